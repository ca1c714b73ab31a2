"""Values that lie far from the rest, and how far they move the 100-year level."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._core.display import counted, number, rounded
from .._core.errors import DataError, TailWarning, Warnings
from .._core.model import Model
from .._core.sample import Sample
from .._core.spelling import option
from .result import Fit

#: Fit the same method to a sample, with a k or the default one.
Refit = Callable[[Sample, int | None], Model]

_GAP = 0.75  # of the distance from the top of the gap to the median of the values above it
_MOST_LOW, _FEWEST_ABOVE = 0.4, 8
_EFFECT = 0.1  # of the 100-year level's height above the median
_CENTURY = np.log([100.0])
_FEWEST_GAPS, _MOST_GAPS = 5, 20
_HIGH_TEST_SIZE = 0.002


def low_outliers(fit: Fit, refit: Refit) -> Warnings:
    """Warn if annual maxima below a wide gap move the 100-year level of a fit with a prior."""
    sample, back = fit._sample, fit._observations.transform.back
    if not sample.annual or fit._prior is None or fit._options.k is not None:
        return ()
    rising, n = np.sort(sample.values), sample.values.size
    low = np.arange(1, min(int(_MOST_LOW * n), n - _FEWEST_ABOVE) + 1)
    gap, spread = rising[low] - rising[low - 1], rising[(low + n) // 2] - rising[low]
    apart = low[(gap > _GAP * spread) & (spread > 0)]
    if apart.size == 0:
        return ()
    count = int(apart[-1])
    k = n - count - 1
    if k >= fit._model.k:  # they are censored already
        return ()
    try:
        other = refit(sample, k)
    except DataError:
        return ()
    y = sample.reduced_variate(_CENTURY)
    with_them, without = (float(each.level_value(y)[0]) for each in (fit._model, other))
    if abs(with_them - without) < _EFFECT * (without - np.median(rising[count:])):
        return ()
    start, end = (number(float(each)) for each in back(rising[[count, 0]]))
    found = f"Far below the other maxima, which start at {start}, the record has "
    found += f"{counted(count, 'value')} as low as {end}."
    remedy = f"For real dry years give {option('k', k)}, so that they count only as being lower."
    if fit._minima:
        found = f"Far above the other minima, which end at {start}, the record has "
        found += f"{counted(count, 'value')} as high as {end}."
        remedy = (
            f"If they are real, give {option('k', k)}, so that they count only as being higher."
        )
    before, after = (_century(fit, each) for each in (other, fit._model))
    message = (
        f"{found} That bends the whole curve, and moves the 100-year level from {before} to "
        f"{after}. Drop any that stand for a missing value. {remedy}"
    )
    return (TailWarning(message, code="low_outlier"),)


def high_outlier(fit: Fit, refit: Refit) -> Warnings:
    """Warn of a largest value far above the next, and say how far it moves the level.

    In an exponential tail the gaps j (X_j − X_j+1) below the j-th largest values are independent
    and alike, so the first divided by the mean of the next m has the distribution F(2, 2m).
    """
    sample, transform = fit._sample, fit._observations.transform
    values = sample.systematic_values(fit._model.slope)
    m = min(_MOST_GAPS, values.size // 2)
    if m < _FEWEST_GAPS:
        return ()
    top = np.sort(np.partition(values, -m - 2)[-m - 2 :])[::-1]
    gaps = -np.diff(top) * np.arange(1, m + 2)
    others = float(gaps[1:].sum())
    if others == 0 or m * math.log1p(float(gaps[0]) / others) < -math.log(_HIGH_TEST_SIZE):
        return ()
    systematic = np.flatnonzero(~sample.historical)
    largest, second = systematic[np.argsort(values)[[-1, -2]]]
    if np.any(sample.values[sample.historical] > sample.values[second] + gaps[0] / 2):
        return ()  # history has seen its like
    k = fit._options.k
    try:
        other = refit(sample.without(int(largest)), k and k - 1)
    except ValueError:
        return ()
    before, after = (_century(fit, each) for each in (other, fit._model))
    first, following = (f"{each:.6g}" for each in transform.back(sample.values[[largest, second]]))
    which, side = ("smallest", "below") if fit._minima else ("largest", "above")
    level = "100-year level" if _has_century(fit) else "level reached once in ten such records"
    allowing = "" if fit._covariate is None else ", once the covariate is allowed for"
    message = (
        f"The {which} value, {first}, lies far {side} the next, {following}{allowing}. It alone "
        f"moves the {level} from {before} to {after}. Check it against its source. If it is real "
        "it belongs in the fit, and it may come from a rarer kind of event than the rest, in which "
        "case the fit makes it look less likely than it is."
    )
    return (TailWarning(message, code="high_outlier"),)


def _has_century(fit: Fit) -> bool:
    years = fit._sample.years
    return years is not None and years < 50 * fit._sample.events


def _century(fit: Fit, model: Model) -> str:
    """Write the 100-year level that the curve would have with this model, as the user sees it."""
    other = replace(fit, _fitted=fit._fitted._replace(model=model))
    if _has_century(fit):
        level = other._return_level(100)[0]
    else:
        level = other._extreme_quantile(0.1 / fit._sample.events)[0]
    return rounded(level.value, level.low, level.high)[0]
