"""The checked exercises of chapter 15."""

from functools import cache

import numpy as np
from scipy import stats

from .._core.types import FloatArray
from .._fitting.fit import fit
from .._fitting.result import Fit
from .._reading import read_record
from .._records.datasets import example_file
from ..laws import Gamma, Weibull
from ._exercise import Exercise


def _weibull_level(theta: float, scale: float, p: float) -> float:
    """Return the level that one ordinary event exceeds with probability p."""
    return float(Weibull(1 / theta, scale).extreme_quantile(p))


def _per_event(per_year: float, period: float) -> float:
    return float(1 - (1 - 1 / period) ** (1 / per_year))


def _log_ratio(values: FloatArray, low: float, high: float) -> float:
    """Return the logarithm of the ratio of the sample quantiles at two probabilities."""
    lower, upper = np.quantile(values, [low, high])
    return float(np.log(upper / lower))


def _rise(values: FloatArray, low: float, high: float) -> float:
    """Return how far the Weibull quantile plot rises between two cumulative hazards."""
    return _log_ratio(values, float(stats.expon.cdf(low)), float(stats.expon.cdf(high)))


@cache
def _five_years(with_prior: bool) -> Fit:
    """Fit the rain of 1939 to 1943, by the recommended fit or by the paper's method."""
    years = read_record(example_file("rain.csv")).between(1939, 1943)
    if with_prior:
        return fit(years.peaks(), prior="rain")
    return fit(years.peaks(0, "0h"), method="log_spacing")


EXERCISES = {
    "smev-level": Exercise(
        lambda theta, scale, per_year, period: _weibull_level(
            theta, scale, _per_event(per_year, period)
        ),
        {
            "That level is exceeded by one wet day in T. Allow for the number of them in a year.": (
                lambda theta, scale, per_year, period: _weibull_level(theta, scale, 1 / period)
            ),
            "The power is θ. The Weibull shape is 1/θ.": (
                lambda theta, scale, per_year, period: _weibull_level(
                    1 / theta, scale, _per_event(per_year, period)
                )
            ),
            "That level is exceeded once in T years on average, which is close for a long period. "
            "Solve for an annual exceedance probability of exactly 1/T.": (
                lambda theta, scale, per_year, period: _weibull_level(
                    theta, scale, 1 / (per_year * period)
                )
            ),
        },
        "Set F(x) to the power ν equal to 1 − 1/T, solve for F(x), and then solve for x.",
        lambda: [(1.5, 5.0, 100, 2), (1.2, 8.0, 60, 100)],
    ),
    "measured-slope": Exercise(
        lambda values, low, high: _rise(values, low, high) / np.log(high / low),
        {
            "The horizontal axis is log h, so divide by the difference of the logarithms.": (
                lambda values, low, high: _rise(values, low, high) / (high - low)
            ),
            "exp(−h) is the probability above the level, and np.quantile wants that below it.": (
                lambda values, low, high: (
                    _log_ratio(values, np.exp(-low), np.exp(-high)) / np.log(high / low)
                )
            ),
            "That is the reciprocal. Divide the rise in the log level by the rise in log h.": (
                lambda values, low, high: np.log(high / low) / _rise(values, low, high)
            ),
        },
        "Find the quantiles at 1 − exp(−h), and divide the log of their ratio by log(high / low).",
        lambda: [(Gamma(shape).sample(20_000, rng=1), 1.0, 3.0) for shape in (0.25, 4)],
        tolerance=0.01,  # the definitions of a sample quantile differ slightly
    ),
    "unseen-failure": Exercise(
        lambda years, period, factor: float(stats.binom.pmf(0, years, factor / period)),
        {
            "That is for a calibrated level. This one is exceeded `factor` times too often.": (
                lambda years, period, factor: (1 - 1 / period) ** years
            ),
            "That is the probability of at least one exceedance. Subtract it from 1.": (
                lambda years, period, factor: 1 - (1 - factor / period) ** years
            ),
        },
        "Each year escapes with probability 1 − factor / period, and the years are independent.",
        lambda: [(1000, 10_000, 3), (500, 1000, 2)],
        tolerance=0.005,  # the Poisson approximation is right too
    ),
    "five-year-design": Exercise(
        lambda: _five_years(True).predictive_level(100),
        {
            "That is the paper's estimate. Across the gauges it was exceeded too often, and it "
            "makes no allowance for having only five years.": (
                lambda: _five_years(False).return_level(100).value
            ),
            "That is the upper end of the paper's interval, which is too narrow to rely on.": (
                lambda: _five_years(False).return_level(100).high
            ),
            "That is the posterior median. A design should allow for its uncertainty.": (
                lambda: _five_years(True).return_level(100).value
            ),
        },
        "Fit the peaks() of those five years with the prior for rain, and take the level that was "
        "exceeded less than once a century across the gauges.",
    ),
}
