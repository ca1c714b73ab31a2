"""Plotting positions: the return period at which each event stands, by the data alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.types import FloatArray, IntArray
from .._records.time_steps import TimeArray
from .observations import Observations


class PlottingPositions(NamedTuple):
    """The events, from the most extreme down. `period` is NaN if the record has no length.

    `probability` is that with which one event is more extreme. An event that is known only within
    bounds has those in `low` and `high`. `adjusted` is the value carried to the fit's value of the
    covariate, and is what the fitted curve should be compared with.
    """

    value: FloatArray
    period: FloatArray
    probability: FloatArray
    time: TimeArray | None
    historical: NDArray[np.bool_]
    low: FloatArray
    high: FloatArray
    adjusted: FloatArray


def plotting_positions(
    observations: Observations, slope: float, covariate: float
) -> PlottingPositions:
    """Rank the events, once they are carried to a value of the centred covariate."""
    events, watched, sample = observations.events, observations.watched, observations.sample
    transform, systematic = observations.transform, observations.systematic

    def carried(levels: FloatArray, years: IntArray) -> FloatArray:
        """Return the levels on the scale of the sample. A missing threshold lets every event in."""
        moved = sample.moved(
            transform.forward(levels), slope, covariate - observations.centred(years)
        )
        return np.where(np.isnan(moved), -np.inf, moved)

    adjusted = events.value
    if observations.covariate is not None:
        adjusted = np.where(observations.zeros, 0, transform.back(carried(adjusted, events.year)))
    order = np.argsort(adjusted if transform.minima else -adjusted, kind="stable")
    step = (systematic.years or np.nan) / len(systematic)
    p = np.arange(1, order.size + 1) / (order.size + 1)
    if observations.history:
        ranked, thresholds = (
            transform.forward(adjusted[order]),
            carried(watched.threshold, watched.year),
        )
        if sample.annual:
            own = np.minimum(carried(events.perception, events.year)[order], ranked)
            p = _hirsch_stedinger(ranked, own, thresholds)
        else:
            p = np.minimum(step * _rates(ranked, thresholds, watched.observed), 1)
    time = None if events.time is None else events.time[order]
    return PlottingPositions(
        events.value[order],
        step / p,
        p,
        time,
        events.historical[order],
        events.low[order],
        events.high[order],
        adjusted[order],
    )


def _hirsch_stedinger(ranked: FloatArray, own: FloatArray, quiet: FloatArray) -> FloatArray:
    """Return the exceedance probabilities of Hirsch and Stedinger, with Weibull's spacing.

    `own` is the perception threshold in the year of each event, and `quiet` that of each year
    without one. From the highest threshold down, the probability of falling between one and the
    next is estimated from the years in which such an event would have been noted, and the events
    between them share it evenly. With one threshold of −∞ this is j / (n + 1).
    """
    p, above, exceeded = np.empty(ranked.size), 0, 0.0
    for threshold in np.unique(np.append(own, quiet))[::-1]:
        count = int(np.count_nonzero(ranked[above:] >= threshold))
        years = np.count_nonzero(own[above:] <= threshold) + np.count_nonzero(quiet <= threshold)
        share = (1 - exceeded) * count / max(int(years), 1)
        p[above : above + count] = exceeded + share * np.arange(1, count + 1) / (count + 1)
        above, exceeded = above + count, exceeded + share
    return p


def _rates(ranked: FloatArray, thresholds: FloatArray, observed: FloatArray) -> FloatArray:
    """Do the same for peaks, whose yearly rates add up."""
    rates, above, exceeded = np.empty(ranked.size), 0, 0.0
    for threshold in np.unique(thresholds)[::-1]:
        count = int(np.count_nonzero(ranked[above:] >= threshold))
        rate = count / observed[thresholds <= threshold].sum()
        rates[above : above + count] = exceeded + rate * np.arange(1, count + 1) / (count + 1)
        above, exceeded = above + count, exceeded + rate
    return rates
