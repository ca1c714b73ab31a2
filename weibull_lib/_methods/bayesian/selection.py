"""What both fits of the generalised Weibull tail ask of the data, before and after."""

import numpy as np

from ..._core import options
from ..._core.display import number
from ..._core.errors import DataError, TailWarning, Warnings
from ..._core.sample import Sample
from ..._core.spelling import option, spelled
from ..._core.types import FloatArray
from ..excesses import capped_run, censored_message, floor_of, untied_top
from .priors import MixturePrior

# What both fits of the generalised Weibull tail ask of the data, before and after.

FEWEST_WITH_PRIOR = 10
_WIDEST_RANGE = 1e60  # largest excess over a typical one; beyond it the grids overflow
_TOO_LONG_PROBABILITY = 1e-4


def count_above_minimum(values: FloatArray, fewest: int, fewest_above: int) -> int:
    """Return how many values exceed the smallest, if there are enough and no gauge topped out."""
    n = values.size
    if n < fewest:
        enough = n >= FEWEST_WITH_PRIOR
        with_prior = (
            f" Or give {option('prior')}, which needs {FEWEST_WITH_PRIOR}." if enough else ""
        )
        raise DataError(
            f"There are only {n} values, too few to estimate a tail: at least {fewest} "
            f"are needed. Use a longer record, or a lower threshold for the peaks.{with_prior}"
        )
    if run := capped_run(values):
        raise DataError(censored_message(run, float(values.max())))
    smallest = float(values.min())
    above = int(np.count_nonzero(values > smallest))
    if above < fewest_above:
        raise DataError(
            f"Only {above} of the {n} values are above the smallest, {smallest:.10g}: too few to "
            f"estimate a tail. At least {fewest_above} are needed; use a longer record."
        )
    return above


def require_proportion(values: FloatArray, top: FloatArray) -> None:
    """Refuse a `top` whose typical excess is nothing, or nothing beside the largest."""
    largest, typical = float(values.max()), float(top[(top.size - 1) // 2] - top[-1])
    if typical == 0:  # the values differ in their last binary digits alone
        raise DataError(censored_message(int(np.count_nonzero(values >= top[-1])), largest))
    if largest - float(top[-1]) > _WIDEST_RANGE * typical:
        raise DataError(
            f"The largest value, {largest:.10g}, is out of all proportion to the rest. If it is "
            "a code for a missing value, drop it."
        )


def too_long(probability_of_smaller_maximum: float, largest: float, k: int) -> Warnings:
    """Warn if the fit would hardly ever give a maximum as small as the one seen."""
    if probability_of_smaller_maximum >= _TOO_LONG_PROBABILITY:
        return ()
    message = (
        "The fitted tail is too long for the data: it expects a maximum well above the "
        f"{number(largest)} that was seen, so far levels may be much too high. The values may "
        f"have an upper bound, or the largest {k} may come from two populations. Look at the "
        f"Q–Q plot, try a smaller k, and see {spelled(python='compare', shell='--compare')}."
    )
    return (TailWarning(message, code="tail_too_long"),)


# Which values of a sample the generalised Weibull tail is fitted to.

PEAKS_PER_YEAR, SHARE_OF_PEAKS = 2.5, 0.9  # the default k is the lesser
_FEWEST_USED = 5
_MOST_PER_YEAR = 20  # far below e^t, the rate at which the model's levels end


def selected(sample: Sample, k: int | None, prior: MixturePrior) -> Sample:
    """Keep the k largest values, with their rounding undone, and censor the rest."""
    if sample.years is None:
        raise DataError(
            "This method works on a scale of years, and the length of the record is not known. "
            f"For peaks give {option('years')}, and for annual maxima "
            f"{spelled(python=option('kind', 'annual_maxima'), shell='--kind annual_maxima')}."
        )
    values = sample.values
    above = count_above_minimum(values, FEWEST_WITH_PRIOR, _FEWEST_USED)
    if sample.annual:
        k = _number_of_maxima(sample, above, k, prior)
    else:
        k = _number_of_peaks(sample, sample.years, above, k)
    count, largest = min(k + 1, values.size), float(values.max())
    if (run := int(np.count_nonzero(values == largest))) >= count:
        raise DataError(censored_message(run, largest))
    top = untied_top(values, count)
    if count > above + 1:
        top = _narrow_lowest_run(values, top, above)
    require_proportion(values, top)
    return sample.largest(k, top)


def _narrow_lowest_run(values: FloatArray, top: FloatArray, above: int) -> FloatArray:
    """Spread a tie at the minimum by no more than the usual gap, however far below it lies."""
    steps = np.unique(values)
    share = min(float(np.median(np.diff(steps)) / (steps[1] - steps[0])), 1.0)
    return np.append(top[:above], steps[0] + share * (top[above:] - steps[0]))


def _number_of_maxima(sample: Sample, above: int, k: int | None, prior: MixturePrior) -> int:
    """By default take all, or all above a floor at which they pile up, such as dry years' zeros."""
    n = sample.values.size
    most = n if floor_of(sample.values) is None else above
    if k is not None:
        why = f"There are {n} maxima, and {above} lie above the smallest."
        return options.whole("k", k, least=_FEWEST_USED, most=most, why=why)
    if prior.variable == "dry_river":  # its dry years say nothing of its floods
        return min(most, (n + int(np.count_nonzero(sample.historical))) // 2)
    return most


def _number_of_peaks(sample: Sample, years: float, above: int, k: int | None) -> int:
    historical = int(np.count_nonzero(sample.historical))
    if k is None:
        # A record of whole years can fall a leap day short of them.
        k = min(int(PEAKS_PER_YEAR * years + 0.01), int(SHARE_OF_PEAKS * sample.events))
        k = min(k + historical, above)
        if k < _FEWEST_USED:
            raise DataError(
                f"The record lasts {number(years, 2)} years, too few to say how often a level "
                f"is exceeded: at least {_FEWEST_USED / PEAKS_PER_YEAR:g} are needed."
            )
    why = f"{above} values lie above the smallest, and at most {_MOST_PER_YEAR} a year can be used."
    most = min(above, int(_MOST_PER_YEAR * years) + historical)
    return options.whole("k", k, least=_FEWEST_USED, most=most, why=why)
