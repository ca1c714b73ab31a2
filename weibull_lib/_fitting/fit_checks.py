"""The checks on a record that depend on the options with which it was fitted."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from .._core.display import counted, listed, number, rounded
from .._core.errors import DataError, TailWarning, Warnings
from .._core.model import Model
from .._core.sample import Sample
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .._records.years import observed_by_year, start_month, year_names
from .record_checks import HISTORIC_GAP, record_warnings, trend, wet_days
from .result import Fit

# The checks on a record that depend on the options with which it was fitted.

_DRY_L_CV = 0.5
_HISTORY_TEST_SIZE = 0.005


def observation_warnings(fit: Fit) -> Warnings:
    """Check the systematic record, for whatever the history and the covariate do not explain."""
    observations = fit._observations
    warnings = record_warnings(observations.systematic, stationary=fit._covariate is None)
    if fit._method.family == "paper" and (on_wet_days := wet_days(observations.systematic)):
        warnings = (*(each for each in warnings if each.code != "dependent"), *on_wet_days)
    # A file's own warnings advise these options, and are answered once they are given.
    followed = {"historic": fit._history, "censored_value": fit._bounds}
    own = fit.record._warnings
    warnings = tuple(each for each in warnings if not (each in own and followed.get(each.code)))
    warnings += _lone_bounds(fit) + _blank_history(fit) + _incomplete_history(fit)
    return warnings + _remaining_trend(fit)


def _lone_bounds(fit: Fit) -> Warnings:
    """Bounds alone add a year to the systematic record, which is wrong for an old flood."""
    record = fit.record
    if not fit._bounds or record.times is None:
        return ()
    events, recorded = fit._observations.events, year_names(record, record.times)
    added = events.year[~events.historical & ~np.isin(events.year, recorded)].tolist()
    lone = [year for year in added if np.abs(recorded - year).min() >= HISTORIC_GAP]
    if not lone:
        return ()
    message = (
        f"The year {lone[0]} has bounds, lies far from the rest of the record, and is in no "
        "historical period, so it counts as an ordinary year. If it was noted because it was "
        f"extreme, that distorts every level: say with {option('history')} in which years such an "
        "event would have been noted."
    )
    return (TailWarning(message, code="historic"),)


def _blank_history(fit: Fit) -> Warnings:
    """Warn of a historical year that is listed without a value, as an unmeasured flood often is."""
    record, warnings = fit.record, []
    if not fit._history or record._blanks is None or record.times is None:
        return ()
    listed_years = year_names(
        record._replace(_start_month=start_month(record, record.times)), record._blanks
    )
    answered = fit._observations.events.year.tolist() if fit._sample.annual else []
    for first, last, threshold in fit._history:
        years = sorted({y for y in listed_years.tolist() if first <= y <= last} - {*answered})
        if not years:
            continue
        limit, year = f"{threshold:.15g}", years[0]
        remedy = "write an estimate of its size in the record"
        if fit._sample.annual:
            pair, words = (
                (f"None, {limit}", f"-inf {limit}")
                if fit._minima
                else (f"{limit}, None", f"{limit} inf")
            )
            bounds = spelled(
                python=f"bounds={{{year}: ({pair})}}", shell=f"--bounds {year} {words}"
            )
            remedy = f"give {bounds}, or closer bounds if you know them"
        message = (
            f"The record has a row without a value in {listed(years)}, within the historical "
            f"period {first} to {last}, so the fit assumes that no event there went beyond the "
            f"perception threshold of {threshold:g}. If one did, the return periods are too long: "
            f"{remedy}. If none did, remove the row; if nobody knows, leave that year out of "
            f"{option('history')}."
        )
        warnings.append(TailWarning(message, code="historic"))
    return tuple(warnings)


def _incomplete_history(fit: Fit) -> Warnings:
    """Warn of a period with far fewer events than the systematic record has beyond its threshold.

    If the rate is the same in both, then given their total the period's count is binomial.
    """
    events, sign, warnings = fit._observations.events, -1 if fit._minima else 1, []
    for first, last, threshold in fit._history:
        beyond, length = sign * events.value >= sign * threshold, last - first + 1
        old = int(np.count_nonzero(beyond & (events.year >= first) & (events.year <= last)))
        gauged = int(np.count_nonzero(beyond & ~events.historical))
        if special.bdtr(old, old + gauged, length / (length + fit._years)) < _HISTORY_TEST_SIZE:
            message = (
                f"The historical period {first} to {last} has {counted(old, 'event')} beyond its "
                f"perception threshold of {threshold:g}, where the systematic record has {gauged} "
                f"in {fit._years:.3g} years. If such events went unrecorded then, every return "
                "period is too long. Check the unit of the threshold, and choose one that no "
                "event could have reached without being noted."
            )
            warnings.append(TailWarning(message, code="historic"))
    return tuple(warnings)


def _remaining_trend(fit: Fit) -> Warnings:
    """Look for a trend in annual extremes that a covariate other than the year leaves over."""
    observations, covariate = fit._observations, fit._covariate
    record = observations.systematic
    if covariate is None or covariate.name == "year" or not fit._sample.annual:
        return ()
    change = -covariate.centred(year_names(fit.record, record._require_times("Trends")))
    scaled = fit._sample.moved(
        observations.transform.forward(record.values), fit._model.slope, change
    )
    remaining = record._replace(values=observations.transform.back(scaled))
    return tuple(
        TailWarning(f"The covariate does not explain all the change. {each}", code=each.code)
        for each in trend(remaining)
    )


def dry_river(fit: Fit) -> Warnings:
    """Warn if the prior "river" is used on annual maxima that vary as those of dry lands do."""
    if fit._prior is None or fit._prior.name != "river" or fit._minima:
        return ()
    maxima = np.sort(_annual_maxima(fit))
    n = maxima.size
    if n < 10 or maxima[0] < 0 or maxima[-1] == 0:
        return ()
    l_cv = (2 * np.arange(n) - n + 1) @ maxima / ((n - 1) * maxima.sum())
    if l_cv <= _DRY_L_CV:
        return ()
    remedy = f"Give {option('prior', 'dry_river')} instead"
    if not fit._sample.annual:
        take = spelled(python="Record.annual_maxima()", shell="--annual-maxima")
        remedy += f", and fit the annual maxima of the series, which {take} takes"
    message = (
        "The annual maxima vary as those of a river in a dry climate do: their L-CV is "
        f"{l_cv:.2f}, which is above {_DRY_L_CV}. On such rivers the levels of the prior 'river' "
        f"are too low, and are exceeded two or three times as often as they say. {remedy}."
    )
    return (TailWarning(message, code="dry_river"),)


def _annual_maxima(fit: Fit) -> FloatArray:
    """Among peaks, a year that has none is given the smallest, which understates the L-CV."""
    if fit._sample.annual:
        return fit._sample.systematic_values(fit._model.slope)
    record = fit._observations.systematic
    if record.times is None or record._coverage is None or record.kind != "peaks":
        return np.empty(0)
    years, observed = observed_by_year(record._coverage)
    maxima = np.full(years.size, record.values.min())
    rows = np.clip(year_names(record, record.times) - years[0], 0, years.size - 1)
    np.maximum.at(maxima, rows, record.values)
    return np.compress(observed > 0.8 * observed.max(), maxima)


# Values that lie far from the rest, and how far they move the 100-year level.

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
