"""The checked exercises of chapter 12."""

from functools import cache

import numpy as np
from scipy import stats

from .._core.types import FloatArray
from .._fitting.fit import fit
from .._fitting.result import Fit
from .._reading import read_record, read_records
from .._records.datasets import example_file
from ._exercise import Exercise


def _probabilities(
    level: float, location: float, scale: float, slope: float, years: int
) -> FloatArray:
    """Return the annual exceedance probabilities in the years 0, 1, ..., `years`."""
    return np.asarray(stats.gumbel_r.sf(level, location + slope * np.arange(years + 1), scale))


def _risk(probabilities: FloatArray) -> float:
    return float(-np.expm1(np.log1p(-probabilities).sum()))


@cache
def _venice(covariate: str | None = "year") -> Fit:
    return fit(read_record(example_file("venice.csv")), prior="sea", covariate=covariate)


@cache
def _holly(first: int | None, *, trend: bool) -> Fit:
    record = read_records(example_file("colorado-rain.csv"), by="station")["Holly"]
    if trend:
        return fit(record.between(first, None), prior="any", covariate="year", effect="scale")
    return fit(record.between(first, None), prior="any")


EXERCISES = {
    "rising-risk": Exercise(
        lambda *case: _risk(_probabilities(*case)[1:]),
        {
            "That holds today's probability for the whole life. Let the location rise each year.": (
                lambda *case: _risk(np.full(case[-1], _probabilities(*case)[0]))
            ),
            "That is the expected number of years with a flood. Multiply the probabilities of no "
            "flood, and subtract from 1.": lambda *case: _probabilities(*case)[1:].sum(),
            "That is the probability of no flood. Subtract it from 1.": (
                lambda *case: 1 - _risk(_probabilities(*case)[1:])
            ),
            "The first year of the life is year 1, when the location has already risen once.": (
                lambda *case: _risk(_probabilities(*case)[:-1])
            ),
        },
        "Find each year's probability of no flood from its own location, and multiply them.",
        lambda: [(200, 125, 15, 0.3, 50), (9, 3, 1, 0.1, 20)],
    ),
    "quay-height": Exercise(
        lambda: _venice().at(2041).predictive_level(200),
        {
            "That level belongs to 2011. The probability is greatest in the last year, 2041.": (
                lambda: _venice().predictive_level(200)
            ),
            "That is the posterior median in the right year. Design to the predictive level.": (
                lambda: _venice().at(2041).return_level(200).value
            ),
            'That is the stationary fit. Fit the trend, with covariate="year".': (
                lambda: _venice(None).predictive_level(200)
            ),
        },
        "Find the year in which a flood is most likely, and design for that year with fit.at.",
    ),
    "steepest-trend": Exercise(
        lambda: _holly(None, trend=False).predictive_level(100),
        {
            "That extrapolates the steepest of 40 short trends. Do the earlier years support it?": (
                lambda: _holly(1966, trend=True).at(2040).predictive_level(100)
            ),
            "That is a defensible precaution, but look at the slope's credible interval: the whole "
            "record does not show a trend convincingly.": (
                lambda: _holly(None, trend=True).at(2040).predictive_level(100)
            ),
            "Without a trend there is no reason to discard the years before 1966.": (
                lambda: _holly(1966, trend=False).predictive_level(100)
            ),
            "That is the posterior median of the right fit. Design to the predictive level.": (
                lambda: _holly(None, trend=False).return_level(100).value
            ),
        },
        "Fit a trend to the whole record too, and let the interval of its slope decide.",
    ),
}
