"""The checks on a record that depend on the options with which it was fitted."""

import numpy as np
from scipy import special

from .._core.display import counted, listed
from .._core.errors import TailWarning, Warnings
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .checks import record_warnings
from .clusters import wet_days
from .historic import HISTORIC_GAP
from .result import Fit
from .trends import trend
from .years import observed_by_year, start_month, year_names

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
