"""The checked exercises of chapters 9 to 11."""

from functools import cache

import numpy as np
from scipy import special

from .._core.types import FloatArray
from .._fitting.fit import fit
from .._fitting.result import Fit
from .._fitting.stations import fit_stations
from .._reading import read_record, read_records
from .._records.datasets import example_file
from .._records.record import Record
from ..laws import Gamma
from ._exercise import Exercise


def _pinball(level: float, values: FloatArray, p: float) -> float:
    return float(np.mean(np.maximum((1 - p) * (values - level), p * (level - values))))


@cache
def _rain() -> Record:
    return read_record(example_file("rain.csv"))


def _recent_rain() -> Record:
    return _rain().between(1938, None)


def _level(events: Record, prior: str | None = None) -> float:
    return float(fit(events, prior=prior).return_level(100))


@cache
def _boulder(prior: str | None = None, file: str = "colorado-heat.csv") -> Fit:
    """Fit with the prior that is named, or else with the hierarchical prior of the network."""
    stations = read_records(example_file(file), by="station")
    if prior is None:
        return fit_stations(stations)["Boulder"]
    return fit(stations["Boulder"], prior=prior)


EXERCISES = {
    "shifted-level": Exercise(
        lambda u, g, theta, tau: u + g * special.boxcox(tau, theta),
        {
            "That is the excess over the threshold. Add u to it.": (
                lambda u, g, theta, tau: g * special.boxcox(tau, theta)
            ),
            "The power is θ, and not 1/θ.": (
                lambda u, g, theta, tau: u + g * (tau ** (1 / theta) - 1) / theta
            ),
            "The excess must also be divided by θ.": (
                lambda u, g, theta, tau: u + g * (tau**theta - 1)
            ),
            "Subtract 1 from the power of τ, so that the level equals u when τ = 1.": (
                lambda u, g, theta, tau: u + g * tau**theta / theta
            ),
            "That is the limit as θ tends to 0. The function must use the theta that is given.": (
                lambda u, g, theta, tau: u + g * np.log(tau)
            ),
        },
        "Set the cumulative hazard at the level equal to τ L, solve for the excess, and add u.",
        lambda: [(90, 35, 1.3, 5.5), (10, 2, 0.4, 3)],
    ),
    "recent-years": Exercise(
        lambda: _level(_recent_rain().peaks(), "rain"),
        {
            "That is the answer from the whole record. Cut the series with between first.": (
                lambda: _level(_rain().peaks(), "rain")
            ),
            'Your peaks are right, but you fitted them without a prior. Give prior="rain".': (
                lambda: _level(_recent_rain().peaks())
            ),
            "Your fit is right, but that is its predictive level. The exercise asks for the "
            "return level.": (
                lambda: fit(_recent_rain().peaks(), prior="rain").predictive_level(100)
            ),
            "Your fit is right, but that is the upper end of the credible interval. Give the "
            "estimate, its .value.": (
                lambda: fit(_recent_rain().peaks(), prior="rain").return_level(100).high
            ),
            "That is from the annual maxima of those years. Use their peaks.": (
                lambda: _level(_recent_rain().annual_maxima(), "rain")
            ),
            "Those are the years up to 1938. The first argument of between is the start.": (
                lambda: _level(_rain().between(None, 1938).peaks(), "rain")
            ),
        },
        "The answer is the 100-year return level of the peaks of the series from 1938 on, "
        'fitted with prior="rain". Check each of those choices in your code.',
    ),
    "shrinkage": Exercise(
        lambda estimate, error, mean, sd: mean + (estimate - mean) / (1 + (error / sd) ** 2),
        {
            "The weights are swapped: the more precise source should count for more.": (
                lambda estimate, error, mean, sd: (
                    estimate + (mean - estimate) / (1 + (error / sd) ** 2)
                )
            ),
            "The weights are the reciprocals of the variances, not of the standard deviations.": (
                lambda estimate, error, mean, sd: mean + (estimate - mean) / (1 + error / sd)
            ),
            "You gave the two equal weights. Weight each by the reciprocal of its variance.": (
                lambda estimate, error, mean, sd: (estimate + mean) / 2
            ),
            "Your weights are right, but you must divide by their sum.": (
                lambda estimate, error, mean, sd: estimate / error**2 + mean / sd**2
            ),
            "That is the standard deviation of the posterior. The exercise asks for its mean.": (
                lambda estimate, error, mean, sd: (error**-2 + sd**-2) ** -0.5
            ),
        },
        "The posterior mean is a weighted mean of the estimate and the prior mean. Add the "
        "exponents of the two normal curves to find the weights.",
        lambda: [(2.5, 0.8, 1.1, 0.3), (-0.5, 0.4, 1.1, 1.1)],
    ),
    "design-to-the-network": Exercise(
        lambda: _boulder().predictive_level(500),
        {
            "Your fit is right, but that is its return level. Design to the predictive level.": (
                lambda: _boulder().return_level(500).value
            ),
            "Your fit is right, but that is the upper end of the credible interval. Design to "
            "the predictive level.": lambda: _boulder().return_level(500).high,
            "That is the 100-year level. The plant may fail in only one year out of 500.": (
                lambda: _boulder().predictive_level(100)
            ),
            'That is with the wide prior "any". Let fit_stations estimate a prior from hottest.': (
                lambda: _boulder("any").predictive_level(500)
            ),
            'That is with the named prior "temperature". Let fit_stations estimate a prior from '
            "hottest.": lambda: _boulder("temperature").predictive_level(500),
            "That is from the network of rain gauges. Fit the stations in hottest.": (
                lambda: _boulder(file="colorado-rain.csv").predictive_level(500)
            ),
        },
        "Pass hottest to fit_stations, take the fit for Boulder from the result, and ask it for "
        "the 500-year predictive level.",
    ),
    "pinball-loss": Exercise(
        _pinball,
        {
            "The weights are swapped: an exceedance should cost 1 − p times its distance.": (
                lambda level, values, p: _pinball(level, values, 1 - p)
            ),
            "That is the total cost. Take the mean over the values.": (
                lambda level, values, p: _pinball(level, values, p) * values.size
            ),
            "The values below the level are subtracting from your cost. A distance is never "
            "negative, so take its absolute value.": (
                lambda level, values, p: np.mean(
                    np.where(values > level, 1 - p, p) * (values - level)
                )
            ),
            "That counts only the exceedances. A value below the level also costs p times its "
            "distance.": lambda level, values, p: (1 - p) * np.maximum(values - level, 0).mean(),
            "That is the mean of the weights. Multiply each weight by its value's distance from "
            "the level.": lambda level, values, p: np.where(values > level, 1 - p, p).mean(),
        },
        "Each value costs its distance from the level, multiplied by 1 − p if it exceeds the "
        "level and by p if it does not. Return the mean of those costs.",
        lambda: [(level, Gamma(4).sample(50, rng=1), p) for level, p in ((6, 0.1), (9, 0.01))],
    ),
    "water-years": Exercise(
        lambda: _level(_rain().annual_maxima(10)),
        {
            "Those are calendar years. Start the year in October, with start_month=10.": (
                lambda: _level(_rain().annual_maxima())
            ),
            "That is the answer from the peaks. Use the annual maxima.": (
                lambda: _level(_rain().peaks())
            ),
            "Your maxima are right, but you gave a prior. This exercise asks for the default "
            "method, which is wl.fit with no options.": (
                lambda: _level(_rain().annual_maxima(10), "rain")
            ),
            "Your fit is right, but that is the upper end of the credible interval. Give the "
            "estimate, its .value.": lambda: fit(_rain().annual_maxima(10)).return_level(100).high,
        },
        "The answer is the 100-year return level of the maxima of years that start in October, "
        "fitted by wl.fit with no options. Check each of those choices in your code.",
    ),
}
