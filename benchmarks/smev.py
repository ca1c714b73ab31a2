"""The simplified metastatistical extreme value method (SMEV), as a peer on daily rain.

It follows Marra, Zoccatelli, Armon and Morin (2019). Every wet day is an ordinary event. A Weibull
distribution F is fitted to the largest of them by least squares on the Weibull quantile plot, and
the annual maximum has the distribution F to the power of the mean number of events in a year.
"""

import numpy as np


def smev_level(wet, years, p, share):
    """Return the level with annual exceedance probability p, from so many years of wet days.

    Only the largest `share` of them is fitted. The rest are censored: only their number counts.
    """
    wet = np.sort(wet)[::-1]
    ranks = np.arange(1, round(share * wet.size) + 1)
    hazards = np.log((wet.size + 1) / ranks)
    theta, log_scale = np.polyfit(np.log(hazards), np.log(wet[: ranks.size]), 1)
    per_event = -np.expm1(np.log1p(-p) * years / wet.size)
    return np.exp(log_scale) * (-np.log(per_event)) ** theta
