"""The checks that need a fit: of its history, its covariate, its prior and its outliers.

Each check takes a `Fit` and returns its warnings, which are none if all is well. `fit_warnings`
calls them all. The thresholds are judgements, whose false alarms `benchmarks/assumptions.py` and
`benchmarks/real_warnings.py` measure.
"""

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
from .._records.years import is_whole_year, observed_by_year, start_month, year_names
from .observations import Transform
from .record_checks import SHORTEST_GAP, record_warnings, wet_days
from .result import Fit
from .trends import trend

#: A function that fits the same method to a sample, with a given k or (for None) the default one.
Refit = Callable[[Sample, int | None], Model]

# The significance levels of the tests.
_HISTORY_TEST_SIZE = 0.005
_HIGH_OUTLIER_TEST_SIZE = 0.002

#: The L-CV of annual maxima above which a river counts as dry, as it does in the benchmarks.
_DRY_L_CV = 0.5

#: Low outliers lie below a gap of this fraction of the distance from its top to the median above.
_LOW_OUTLIER_GAP = 0.75
#: They are at most this share of the values, and leave at least this many above the gap.
_MOST_LOW_OUTLIERS = 0.4
_FEWEST_ABOVE_THE_GAP = 8
#: They matter if they move the 100-year level by this fraction of its height above the median.
_LEAST_EFFECT = 0.1

# The largest value's distance from the next is compared with between 5 and 20 other spacings.
_FEWEST_SPACINGS = 5
_MOST_SPACINGS = 20


def fit_warnings(fit: Fit, refit: Refit) -> Warnings:
    """Return every warning about a fit and its record, in the order in which they are shown."""
    warnings = [*_systematic_record_warnings(fit)]
    warnings += _lone_bounds(fit)
    warnings += _blank_history(fit)
    warnings += _incomplete_history(fit)
    warnings += _remaining_trend(fit)

    low_outliers = _low_outliers(fit, refit)
    warnings += low_outliers
    for each in fit._fitted.warnings:  # the method's own
        # Low outliers also set the data against the prior, so their warning replaces that one.
        if low_outliers and each.code == "prior_conflict":
            continue
        remark = scale_remark(fit._observations.transform)
        warnings.append(TailWarning(f"{each}{remark}", code=each.code))

    warnings += _high_outlier(fit, refit)
    warnings += _dry_river(fit)
    warnings += _maybe_maxima(fit)
    return tuple(warnings)


def scale_remark(transform: Transform) -> str:
    """Return what to add to a method's message about minima, which the method saw as maxima."""
    if not transform.minima:
        return ""
    return (
        f" (This describes {transform}, whose maxima were fitted. What is large or too high on "
        "that scale is small or too low among the minima.)"
    )


def _systematic_record_warnings(fit: Fit) -> Warnings:
    """Check the systematic record, and leave out the warnings that the fit's options answer."""
    systematic = fit._observations.systematic
    warnings = list(record_warnings(systematic, stationary=fit._covariate is None))
    if fit._method.family == "paper":
        about_wet_days = wet_days(systematic)
        if about_wet_days:  # its advice replaces the usual advice on dependent values
            warnings = [each for each in warnings if each.code != "dependent"]
            warnings += about_wet_days

    # A file's own warnings advise history= and bounds=, and are answered once those are given.
    answered_codes = []
    if fit._history:
        answered_codes.append("historic")
    if fit._bounds:
        answered_codes.append("censored_value")
    answered = [each for each in fit.record._warnings if each.code in answered_codes]
    return tuple(each for each in warnings if each not in answered)


def _lone_bounds(fit: Fit) -> Warnings:
    """Warn of a year that has bounds, lies far from the record and is in no historical period.

    Bounds alone add an ordinary year to the systematic record, which is wrong for an old flood.
    """
    record = fit.record
    if not fit._bounds or record.times is None:
        return ()
    events = fit._observations.events
    recorded_years = year_names(record, record.times)
    added_years = events.year[~events.historical & ~np.isin(events.year, recorded_years)]
    for year in added_years.tolist():
        if np.abs(recorded_years - year).min() >= SHORTEST_GAP:
            message = (
                f"The year {year} has bounds, lies far from the rest of the record, and is in no "
                "historical period, so it counts as an ordinary year. If it was noted because it "
                f"was extreme, that distorts every level: say with {option('history')} in which "
                "years such an event would have been noted."
            )
            return (TailWarning(message, code="historic"),)
    return ()


def _blank_history(fit: Fit) -> Warnings:
    """Warn of a historical year that is listed without a value, as an unmeasured flood often is."""
    record = fit.record
    if not fit._history or record._blanks is None or record.times is None:
        return ()
    # The blank rows follow the years of the values, and are too few to show where those start.
    month = start_month(record, record.times)
    blank_years = np.unique(year_names(record._replace(_start_month=month), record._blanks))
    if fit._sample.annual:  # a year that has since been given bounds is no longer blank
        blank_years = np.setdiff1d(blank_years, fit._observations.events.year)

    warnings = []
    for period in fit._history:
        first, last, threshold = period
        years = blank_years[period.holds(blank_years)].tolist()
        if not years:
            continue
        if fit._sample.annual:
            bounds = _bounds_beyond(years[0], threshold, fit._minima)
            remedy = f"give {bounds}, or closer bounds if you know them"
        else:
            remedy = "write an estimate of its size in the record"
        message = (
            f"The record has a row without a value in {listed(years)}, within the historical "
            f"period {first} to {last}, so the fit assumes that no event there went beyond the "
            f"perception threshold of {threshold:g}. If one did, the return periods are too long: "
            f"{remedy}. If none did, remove the row; if nobody knows, leave that year out of "
            f"{option('history')}."
        )
        warnings.append(TailWarning(message, code="historic"))
    return tuple(warnings)


def _bounds_beyond(year: int, threshold: float, minima: bool) -> str:
    """Write the option that says only that a year's extreme went beyond a threshold."""
    limit = f"{threshold:.15g}"
    if minima:
        return spelled(
            python=f"bounds={{{year}: (None, {limit})}}", shell=f"--bounds {year} -inf {limit}"
        )
    return spelled(
        python=f"bounds={{{year}: ({limit}, None)}}", shell=f"--bounds {year} {limit} inf"
    )


def _incomplete_history(fit: Fit) -> Warnings:
    """Warn of a period with far fewer events beyond its threshold than the systematic record has.

    If the rate is the same in both, then given their total the period's count is binomial.
    """
    events = fit._observations.events
    warnings = []
    for period in fit._history:
        first, last, threshold = period
        beyond = events.value <= threshold if fit._minima else events.value >= threshold
        old = int(np.count_nonzero(beyond & period.holds(events.year)))
        gauged = int(np.count_nonzero(beyond & ~events.historical))
        share_of_time = period.length / (period.length + fit._years)
        p_value = special.bdtr(old, old + gauged, share_of_time)  # the chance of so few
        if p_value < _HISTORY_TEST_SIZE:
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
    """Warn if annual extremes still have a trend once the effect of the covariate is removed."""
    covariate = fit._covariate
    if covariate is None or covariate.name == "year" or not fit._sample.annual:
        return ()
    record = fit._observations.systematic
    transform = fit._observations.transform
    years = year_names(fit.record, record._require_times("Trends"))
    at_the_mean = fit._sample.moved(
        transform.forward(record.values), fit._model.slope, -covariate.centred(years)
    )
    adjusted = record._replace(values=transform.back(at_the_mean))
    return tuple(
        TailWarning(f"The covariate does not explain all the change. {each}", code=each.code)
        for each in trend(adjusted)
    )


def _low_outliers(fit: Fit, refit: Refit) -> Warnings:
    """Warn if annual maxima below a wide gap move the 100-year level of a fit with a prior."""
    sample = fit._sample
    if not sample.annual or fit._prior is None or fit._options.k is not None:
        return ()
    ascending = np.sort(sample.values)
    count = _count_below_a_gap(ascending)
    k = ascending.size - count - 1  # with this k, they count only as being below the rest
    if count == 0 or k >= fit._model.k:
        return ()
    try:
        censored = refit(sample, k)
    except DataError:
        return ()

    y = sample.reduced_variate(np.log([100.0]))
    with_them = float(fit._model.level_value(y)[0])
    without_them = float(censored.level_value(y)[0])
    height = without_them - np.median(ascending[count:])
    if abs(with_them - without_them) < _LEAST_EFFECT * height:
        return ()

    edge_of_rest, furthest = fit._observations.transform.back(ascending[[count, 0]]).tolist()
    if fit._minima:
        found = (
            f"Far above the other minima, which end at {number(edge_of_rest)}, the record has "
            f"{counted(count, 'value')} as high as {number(furthest)}."
        )
        remedy = (
            f"If they are real, give {option('k', k)}, so that they count only as being higher."
        )
    else:
        found = (
            f"Far below the other maxima, which start at {number(edge_of_rest)}, the record has "
            f"{counted(count, 'value')} as low as {number(furthest)}."
        )
        remedy = (
            f"For real dry years give {option('k', k)}, so that they count only as being lower."
        )
    message = (
        f"{found} That bends the whole curve, and moves the 100-year level from "
        f"{_rare_level(fit, censored)} to {_rare_level(fit, fit._model)}. Drop any that stand for "
        f"a missing value. {remedy}"
    )
    return (TailWarning(message, code="low_outlier"),)


def _count_below_a_gap(ascending: FloatArray) -> int:
    """Return the largest number of low values that a wide gap parts from the rest, or 0."""
    n = ascending.size
    most = min(int(_MOST_LOW_OUTLIERS * n), n - _FEWEST_ABOVE_THE_GAP)
    counts = np.arange(1, most + 1)
    gap = ascending[counts] - ascending[counts - 1]
    spread_above = ascending[(counts + n) // 2] - ascending[counts]
    is_wide = (gap > _LOW_OUTLIER_GAP * spread_above) & (spread_above > 0)
    return int(counts[is_wide].max(initial=0))


def _high_outlier(fit: Fit, refit: Refit) -> Warnings:
    """Warn of a largest value far above the next, and say how far it moves the level.

    Write X_j for the j-th largest value. In an exponential tail the spacings j (X_j − X_j+1) are
    independent and have one exponential distribution. So the first exceeds r times the sum of the
    next m with probability (1 + r)^−m.
    """
    sample = fit._sample
    values = sample.systematic_values(fit._model.slope)
    m = min(_MOST_SPACINGS, values.size // 2)
    if m < _FEWEST_SPACINGS:
        return ()
    top = np.sort(np.partition(values, -m - 2)[-m - 2 :])[::-1]  # the m + 2 largest, in order
    spacings = -np.diff(top) * np.arange(1, m + 2)
    first_spacing = float(spacings[0])
    other_spacings = float(spacings[1:].sum())
    if other_spacings == 0:
        return ()
    log_p_value = -m * math.log1p(first_spacing / other_spacings)
    if log_p_value > math.log(_HIGH_OUTLIER_TEST_SIZE):
        return ()

    systematic_rows = np.flatnonzero(~sample.historical)
    largest, second = systematic_rows[np.argsort(values)[[-1, -2]]]
    halfway = sample.values[second] + first_spacing / 2
    if np.any(sample.values[sample.historical] > halfway):
        return ()  # a historical event was of a like size, so this one is no outlier
    k = None if fit._options.k is None else fit._options.k - 1
    try:
        without_it = refit(sample.without(int(largest)), k)
    except ValueError:
        return ()

    value, next_value = fit._observations.transform.back(sample.values[[largest, second]])
    which, side = ("smallest", "below") if fit._minima else ("largest", "above")
    allowing = "" if fit._covariate is None else ", once the covariate is allowed for"
    level = (
        "100-year level" if _has_100_year_level(fit) else "level reached once in ten such records"
    )
    message = (
        f"The {which} value, {value:.6g}, lies far {side} the next, {next_value:.6g}{allowing}. It "
        f"alone moves the {level} from {_rare_level(fit, without_it)} to "
        f"{_rare_level(fit, fit._model)}. Check it against its source. If it is real it belongs in "
        "the fit, and it may come from a rarer kind of event than the rest, in which case the fit "
        "makes it look less likely than it is."
    )
    return (TailWarning(message, code="high_outlier"),)


def _has_100_year_level(fit: Fit) -> bool:
    """Whether the record's length is known, and it has more than two events a century."""
    years = fit._sample.years
    return years is not None and years < 50 * fit._sample.events


def _rare_level(fit: Fit, model: Model) -> str:
    """Write the 100-year level that the fit would have with this model, rounded as it is printed.

    If there is no 100-year level, write the level that is reached once in ten such records.
    """
    other = replace(fit, _fitted=fit._fitted._replace(model=model))
    if _has_100_year_level(fit):
        level, _ = other._return_level(100)
    else:
        level, _ = other._extreme_quantile(0.1 / fit._sample.events)
    text, _, _ = rounded(level.value, level.low, level.high)
    return text


def _dry_river(fit: Fit) -> Warnings:
    """Warn if the prior "river" is used on annual maxima that vary as those of dry lands do."""
    if fit._prior is None or fit._prior.name != "river" or fit._minima:
        return ()
    maxima = np.sort(_annual_maxima(fit))
    n = maxima.size
    if n < 10 or maxima[0] < 0 or maxima[-1] == 0:
        return ()
    # The L-CV is the second L-moment divided by the first, which is the mean.
    weights = 2 * np.arange(n) - n + 1
    l_cv = weights @ maxima / ((n - 1) * maxima.sum())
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
    """Return the annual maxima of the systematic record, or nothing if its peaks are undated.

    A year without a peak is given the smallest peak. Its true maximum was lower, so these maxima
    vary less than the true ones.
    """
    if fit._sample.annual:
        return fit._sample.systematic_values(fit._model.slope)
    record = fit._observations.systematic
    if record.times is None or record._coverage is None or record.kind != "peaks":
        return np.empty(0)
    years, observed = observed_by_year(record._coverage)
    maxima = np.full(years.size, record.values.min())
    rows = np.clip(year_names(record, record.times) - years[0], 0, years.size - 1)
    np.maximum.at(maxima, rows, record.values)
    return np.asarray(maxima[is_whole_year(observed)])


def _maybe_maxima(fit: Fit) -> Warnings:
    """Warn if undated values, as many as the years, were fitted as peaks with a prior."""
    record = fit.record
    if fit._prior is None or fit._sample.annual:
        return ()
    if record.times is not None or record.years != len(record):
        return ()
    message = (
        f"These {len(record)} values in as many years were fitted as peaks. If they are annual "
        f"maxima, give {option('kind', 'annual_maxima')}: the levels will differ."
    )
    return (TailWarning(message, code="maybe_maxima"),)
