"""The coverage of the standard methods' intervals, on maxima from their own distributions."""

import warnings

import numpy as np
from scipy import stats

import weibull_lib as wl

from .scoring import share
from .tables import table, with_error

YEARS, RECORDS = 40, 400
_GEV = {"method": "gev"}
_BY_L_MOMENTS = _GEV | {"estimator": "l_moments"}
_LOG_PEARSON = {"method": "log_pearson3"}
# For log-Pearson III, the distribution is that of the logarithms.
_CASES = [
    ("GEV by maximum likelihood", "ξ = −0.2", _GEV, stats.genextreme(0.2, 10)),
    ("GEV by maximum likelihood", "ξ = 0.2", _GEV, stats.genextreme(-0.2, 10)),
    ("GEV by L-moments", "ξ = −0.2", _BY_L_MOMENTS, stats.genextreme(0.2, 10)),
    ("GEV by L-moments", "ξ = 0.2", _BY_L_MOMENTS, stats.genextreme(-0.2, 10)),
    ("Log-Pearson III", "skew −0.5", _LOG_PEARSON, stats.pearson3(-0.5, 2, 0.25)),
    ("Log-Pearson III", "skew 0.5", _LOG_PEARSON, stats.pearson3(0.5, 2, 0.25)),
]


def coverage():
    rng = np.random.default_rng(1)
    rows = []
    for name, shape, options, distribution in _CASES:
        records = distribution.rvs((RECORDS, YEARS), random_state=rng)
        truth = distribution.isf(0.01)
        if options is _LOG_PEARSON:
            records, truth = 10**records, 10**truth
        levels = [wl.fit(x, years=YEARS, **options).return_level(100) for x in records]
        covered = share([level.low <= truth <= level.high for level in levels])
        rows.append([name, shape, with_error(*covered)])
    return table(["Method", "Truth", "Coverage"], rows)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=wl.TailWarning):
        print(coverage())
