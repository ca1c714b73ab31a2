"""Checks that a record is what every method assumes: independent events from one distribution."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from .._core.display import counted, number
from .._core.errors import TailWarning, Warnings
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .._methods.bayesian.shifted import FEWEST_VALUES
from .._methods.excesses import rule_of_thumb_k
from .._records.coverage import give_years, season_of, years_if_filtered
from .._records.record import Record, needs_events
from .._records.time_steps import (
    ANNUAL_KINDS,
    DAYS_PER_YEAR,
    TimeArray,
    day_numbers,
    steps,
    year_labels,
)
from .._records.timeline import show_time
from .._records.years import year_names
from .history import HistoricalPeriod, history_option

# Checks that a record is what every method assumes: independent events from one distribution.

_QUIET_ENDS = 10  # mean waits that may go by before the first event and after the last


def record_warnings(record: Record, stationary: bool = True) -> Warnings:
    """Return every warning about the record itself, whatever is fitted to it.

    A trend is looked for only if the fit is `stationary`.
    """
    clustered = dependent(record)
    codes = {each.code for each in record._warnings}
    # What the reading found explains the gaps, and its advice is the better informed.
    explained = "constant_run" in codes or "historic" in codes
    isolated, hole = ((), ()) if explained else (historic(record), long_wait(record))
    # Clusters, old floods and outages would all look like a trend.
    skip_trend = not stationary or clustered or isolated or hole or explained
    return (
        *record._warnings,
        *years_mismatch(record),
        *clustered,
        *seasonal(record),
        *many_gaps(record),
        *(isolated or (hole if record._counted_coverage else ())),
        *(() if skip_trend else trend(record)),
    )


def years_mismatch(record: Record) -> Warnings:
    """Warn if the years given are not those of the annual maxima, or far exceed the dates."""
    n, coverage, years = len(record), record._coverage, record.years or 0
    said = f"yet the record is said to last {years:g} years, which rescales every return period."
    if record.kind in ANNUAL_KINDS and years != n:
        message = (
            f"These are {n} {record.kind.replace('_', ' ')}, {said} A year without a value does "
            f"not count as observed: leave {option('years')} out."
        )
        if years < n and record.kind == "annual_maxima":
            message += f" If they are peaks, keep it and give {option('kind', 'peaks')}."
    elif coverage and 0 < coverage.span * (1.1 + _QUIET_ENDS / n) < years - 1:
        message = (
            f"The dates span {number(coverage.span)} years, {said} Unless the rest was observed "
            f"and had no events, leave {option('years')} out."
        )
    else:
        return ()
    return (TailWarning(message, code="years_mismatch"),)


def many_gaps(record: Record) -> Warnings:
    """Warn if a series seems to list its high values only, unless the user has given the years."""
    coverage = record._counted_coverage
    if coverage is None or not (years := years_if_filtered(coverage)):
        return ()
    message = (
        f"The series has {coverage.starts.size - 1} gaps, so that only {number(coverage.years)} of "
        f"its {number(years)} years count as observed. If low values were left out, every return "
        f"period is {number(years / coverage.years, 2)} times too short and the levels too high: "
        f"give {give_years(years, coverage)}. If readings were lost by chance, the count is right."
    )
    return (TailWarning(message, code="gaps"),)


def long_wait(record: Record) -> Warnings:
    """Warn if a list of events spans a stretch that is too long to have had none."""
    coverage = record._coverage
    if record.kind != "peaks" or record.times is None or len(record) < FEWEST_DATED:
        return ()
    if coverage is None or coverage.starts.size > 1:
        return ()
    waits = steps(record.times) / DAYS_PER_YEAR
    rate = len(record) / max(coverage.years - waits.max(), 1.0)
    long = (waits >= HISTORIC_GAP) & (len(record) * np.exp(-rate * waits) < GAP_PROBABILITY)
    if not long.any():
        return ()
    start, end = map(show_time, record.times[waits.argmax() :][:2])
    message = (
        f"There is no event between {start} and {end}, though the rest of the record has "
        f"{number(rate, 2)} a year. If nothing was being recorded then, the levels are too low: "
        f"give {give_years(coverage.years - waits[long].sum(), coverage)}."
    )
    return (TailWarning(message, code="gaps"),)


def seasonal(record: Record) -> Warnings:
    """Warn if the same months are missing every year, unless the user has given the years."""
    coverage = record._counted_coverage
    if coverage is None or not (season := season_of(coverage)):
        return ()
    message = (
        f"The same months are missing every year ({season.closed}), so {season.years} seasons "
        f"count as {number(coverage.years)} years observed. If the extremes come in the season "
        f"that was kept, every return period is {number(season.years / coverage.years, 2)} times "
        f"too short and the levels too high: give {give_years(season.years, coverage)}, or take "
        "annual maxima. If they also come in the other months, this record cannot tell their size."
    )
    return (TailWarning(message, code="seasonal"),)


# The check that the largest values are separate events.

_TEST_SIZE = 0.005
_LEAST_EXCESS = 0.2  # share of the largest values that follow another, beyond what chance gives
_SAME_EVENT = 3.0  # days, in a list of events
_WEEK = 7  # days: the default separation of peaks
_READINGS_A_YEAR = 12  # undated values that come this often may be readings, in order of time
_TOO_MANY_EVENTS = 200  # a year
_FEWEST_WET_DAYS = 20  # a year: fewer than in a dry climate, and more than in most lists of peaks
_LEAST_IN_SPELLS = 0.1  # share of wet days that follow another; declustered peaks have almost none


def dependent(record: Record) -> Warnings:
    """Warn if one event seems to give several of the largest values."""
    if record.kind in ANNUAL_KINDS or not record.years:
        return ()
    per_year = len(record) / record.years
    if needs_events(record):
        found = "These data are a daily or finer series, in which one event counts many times."
    elif record.times is None and per_year >= _TOO_MANY_EVENTS:
        found = (
            f"These are {number(per_year)} values a year, which look like readings and not like "
            "separate events, so one event may count many times."
        )
    elif (shares := _followers(record, record.years)) is not None:
        found = (
            f"The largest values cluster in time: {shares[0]:.0%} of them come just after another, "
            f"where chance would give {shares[1]:.0%}. So one event counts several times."
        )
    else:
        return ()
    effect = "Frequent levels come out too high, and every interval too narrow."
    return (TailWarning(f"{found} {effect} {_remedy(record)}", code="dependent"),)


def wet_days(record: Record) -> Warnings:
    """Warn about a record that may be the wet days of a rain gauge, fitted by the paper's methods.

    Those methods do well on all the wet days and badly on a few peaks a year, so the advice of
    `dependent` would do harm. Their intervals are too narrow even where the largest values do not
    cluster, so this warning does not depend on that test if the dates show wet spells.
    """
    if record.kind != "peaks" or not record.years:
        return ()
    per_year = len(record) / record.years
    if per_year < _FEWEST_WET_DAYS:
        return ()
    if record.times is None:
        looks_wet = bool(dependent(record))
    else:
        a_day_apart = np.abs(steps(record.times) - 1) < 0.05  # a change of the clocks is 0.04
        looks_wet = bool(a_day_apart.mean() >= _LEAST_IN_SPELLS)
    if not looks_wet:
        return ()
    with_prior = spelled(
        python="wl.fit(record.peaks(), prior='rain')",
        shell="--prior rain in place of --method, --threshold and --separation",
    )
    if record.times is None:
        with_prior += ", which needs the dates"
    message = (
        f"These {number(per_year)} values a year are not all separate events. If they are the wet "
        "days of a rain gauge, chosen on purpose, keep them all, because this method needs them. "
        "But do not quote its confidence intervals: they allow neither for bias nor for wet "
        f"spells, and are too narrow. Take the interval from {with_prior}. If the values are "
        f"anything else, one event counts several times. {_remedy(record)}"
    )
    return (TailWarning(message, code="dependent"),)


def separation_for(record: Record) -> str:
    """Return a separation that joins neighbouring readings of a dated record into one event."""
    if record.times is None or record.kind != "series" or len(record) < 2:
        return f"{_WEEK}D"
    step = float(np.median(steps(record.times)))
    return f"{_WEEK if step <= _WEEK else math.ceil(1.5 * step)}D"


def _remedy(record: Record) -> str:
    if record.times is None:
        dates = spelled(python="Record(values, times).peaks()", shell="a column of dates")
        return f"Give the time of each value, so that independent events can be taken: {dates}."
    apart = option("separation", separation_for(record))
    how = spelled(
        python=f"Record.peaks({apart}) or Record.annual_maxima()",
        shell=f"{apart} or --annual-maxima",
    )
    return f"Reduce the record to independent events first, with {how}."


def _followers(record: Record, years: float) -> tuple[float, float] | None:
    """Return the share of the largest values that closely follow another, and that by chance.

    Return None unless the first is both clearly and materially the greater.
    """
    values, n = record.values, len(record)
    if n < 20:
        return None
    rank = n - 1 - rule_of_thumb_k(n)
    top = np.flatnonzero(values > np.partition(values, rank)[rank])
    if top.size < 5:
        return None
    if record.times is not None and record.kind == "peaks":
        if np.all(record.times == record.times.astype("datetime64[M]")):
            return None  # dated by the month or the year alone
        close = steps(record.times[top]) <= _SAME_EVENT
        by_chance = -math.expm1(-_SAME_EVENT * top.size / (years * DAYS_PER_YEAR))
    else:
        change = np.diff(values)
        in_order_of_size = np.all(change >= 0) or np.all(change <= 0)
        if record.times is None and (n < _READINGS_A_YEAR * years or in_order_of_size):
            return None
        close, by_chance = np.diff(top) == 1, top.size / n
    share = float(close.mean())
    p_value = special.bdtrc(int(close.sum()) - 1, close.size, by_chance)
    material = share - by_chance >= _LEAST_EXCESS * (1 - by_chance)
    return (share, by_chance) if material and p_value < _TEST_SIZE else None


# The check that neither the size nor the rate of dated events has changed.
#
# Both come down to scores in order of time, which have mean 0 and known variances if nothing has
# changed: the normal scores of the sizes, and each year's count less its expectation. A drift shows
# in their correlation with time, and a step in the largest of their partial sums.

# For each of size and rate. Together they give about 2% of false alarms.
_DRIFT_TEST_SIZE = 0.008
_STEP_TEST_SIZE = 0.005
_FEWEST_YEARS = 10
_EVENT_NAMES = {"annual_maxima": "annual maximum", "annual_minima": "annual minimum"}


class _Change(NamedTuple):
    """The p-value over the size of its test, and where the later part starts."""

    relative_p: float
    split: int


def trend(record: Record) -> Warnings:
    """Warn of a drift or a step, say how large it is, and name the recent part."""
    times = record.times
    if times is None or len(record) < _FEWEST_YEARS:
        return ()
    when = day_numbers(times) / DAYS_PER_YEAR
    if when[-1] - when[0] < _FEWEST_YEARS - 1.5:
        return ()
    found = _in_size(record, times, when) or _in_rate(record, times)
    if found is None:
        return ()
    change, split = found
    message = (
        f"The record shows a trend: {change}. The levels are an average over the record, and may "
        "not hold today."
    )
    message += f" To fit the trend, give {option('covariate', 'year')} with a prior."
    if len(record) > FEWEST_VALUES:
        start = _year(times[min(split, len(record) - FEWEST_VALUES)])
        message += f" Or compare with a fit to the recent years alone, by {from_year(start)}."
    return (TailWarning(message, code="trend"),)


def from_year(year: int) -> str:
    """Spell the way to keep a record from this year on."""
    return spelled(python=f'record.between("{year}", None)', shell=f"--from {year}")


def up_to_year(year: int) -> str:
    """Spell the way to keep a record up to this year."""
    return spelled(python=f'record.between(None, "{year}")', shell=f"--to {year}")


def _in_size(record: Record, times: TimeArray, when: FloatArray) -> tuple[str, int] | None:
    values, ordered = record.values, np.sort(record.values)
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2
    scores = special.ndtri(ranks / (values.size + 1))
    if np.ptp(scores) == 0:
        return None
    change = _change(scores - scores.mean(), np.full(scores.size, scores.var(ddof=1)), when)
    if change.relative_p >= 1:
        return None
    early, late = values[: change.split].mean(), values[change.split :].mean()
    what = _EVENT_NAMES.get(record.kind, "event")
    digits = 3 if abs(late - early) > 0.02 * abs(late) else 5
    return (
        f"the mean {what} {'rose' if late > early else 'fell'} from {number(early, digits)} "
        f"before {_year(times[change.split])} to {number(late, digits)} since then"
    ), change.split


def _in_rate(record: Record, times: TimeArray) -> tuple[str, int] | None:
    coverage = record._coverage
    if record.kind != "peaks" or coverage is None:
        return None
    first, last = coverage.months()[[0, -2]].astype("datetime64[Y]").astype(np.int64)
    edges = np.arange(first, last + 2).astype("datetime64[Y]").astype(times.dtype)
    observed = coverage.between(edges) / DAYS_PER_YEAR
    # Part of a year may be all in or all out of the season for events.
    whole = observed > 0.8 * observed.max()
    if np.count_nonzero(whole) < _FEWEST_YEARS:
        return None
    starts = times.searchsorted(edges)
    counts, observed, years = np.diff(starts)[whole], observed[whole], np.flatnonzero(whole)
    expected = observed * max(counts.sum(), 1) / observed.sum()
    # Wet and dry years make counts vary more than Poisson counts do.
    excess = counts - expected
    dispersion = max(float(np.mean(excess**2 / expected)), 1.0)
    change = _change(excess, dispersion * expected, years.astype(np.float64))
    if change.relative_p >= 1:
        return None
    early, late = (
        counts[part].sum() / observed[part].sum()
        for part in (slice(change.split), slice(change.split, None))
    )
    return (
        f"the number of events a year {'rose' if late > early else 'fell'} from "
        f"{number(early, 2)} before {_year(edges[years[change.split]])} to {number(late, 2)} "
        "since then"
    ), int(starts[years[change.split]])


def _change(scores: FloatArray, variances: FloatArray, when: FloatArray) -> _Change:
    """Test scores that add up to 0 for a drift and for a step."""
    centred = when - np.average(when, weights=variances)
    drift = abs(centred @ scores) / np.sqrt(centred**2 @ variances)
    # The partial sums are a Brownian bridge, whose largest size has Kolmogorov's distribution.
    bridge = np.abs(np.cumsum(scores)[:-1]) / np.sqrt(variances.sum())
    relative_p = min(
        2 * special.ndtr(-drift) / _DRIFT_TEST_SIZE,
        special.kolmogorov(bridge.max()) / _STEP_TEST_SIZE,
    )
    return _Change(float(relative_p), int(bridge.argmax()) + 1)


def _year(time: np.datetime64) -> int:
    return int(time.astype("datetime64[Y]").astype(np.int64)) + 1970


# The check for historical events that stand in a record as if they had been gauged.

HISTORIC_GAP = 4.0  # years
_HISTORIC_SHARE = 0.25  # of the values, at most
_HISTORIC_DENSITY = 0.35  # of the rate of values in the rest of the record, at most
_HISTORIC_RANK = 0.75  # mean share of the other values that they exceed, at least
_LONG_GAP = 15.0  # years; across a shorter one, that share must also be beyond chance
_RANK_SCORE = 1.55  # standard deviations
GAP_PROBABILITY = 1e-4
FEWEST_DATED = 10
_MISSED_YEAR = 1.9  # years; a wait this long between events that are one year apart skips one


def historic(record: Record) -> Warnings:
    """Warn of a few extreme values that stand apart in time, and were noted for their size."""
    if record.times is None or record.kind == "series" or len(record) < FEWEST_DATED:
        return ()
    waits = steps(record.times) / DAYS_PER_YEAR
    if waits.max() < HISTORIC_GAP:
        return ()
    sign = -1 if record.kind == "annual_minima" else 1
    calendar, named = year_labels(record.times, 1), year_names(record, record.times)
    for side, order in (("before", slice(None)), ("after", slice(None, None, -1))):
        values = sign * record.values[order]
        if not (count := _isolated(record, values, waits[order])):
            continue
        old, rest, years = values[:count], values[count:], named[order].tolist()
        first, last = sorted([years[0], years[count - 1]])
        when = f"in {first}" if first == last else f"from {first} to {last}"
        edge = int(calendar[order][count])
        keep = from_year(edge) if side == "before" else up_to_year(edge)
        message = (
            f"The record has {counted(count, 'isolated value')} {when}, long {side} the rest, "
            f"reaching {number(sign * old.max())} where the rest reach "
            f"{number(sign * rest.max())}. "
        )
        if np.median(old) > np.median(rest):
            ends = (first, years[count] - 1) if side == "before" else (years[count] + 1, last)
            period = HistoricalPeriod(*ends, float(sign * old.min()))
            message += (
                "Such events are usually noted because they were extreme, so counting them as an "
                "ordinary part of the record distorts every level. If every event of that size in "
                f"those years is known, give {history_option(period)} with a prior, and correct "
                "the years and the perception threshold from your sources. Otherwise keep the "
                f"systematic record with {keep}."
            )
        else:
            message += (
                "Counting the years between as an ordinary part of the record distorts every "
                f"level. Keep the systematic record with {keep}."
            )
        return (TailWarning(message, code="historic"),)
    return ()


def _isolated(record: Record, values: FloatArray, waits: FloatArray) -> int:
    """Return how many values at the start are sparse, end in a long gap, and are not ordinary."""
    n = values.size
    # A list of events counts the whole of its span as observed, gaps included.
    coverage = record._counted_coverage
    gap_counts = coverage is not None and coverage.starts.size == 1
    gaps = np.flatnonzero(waits[: int(_HISTORIC_SHARE * n)] >= HISTORIC_GAP)
    for count in (gaps[::-1] + 1).tolist():
        rate = (n - count) / max(waits[count:].sum(), 1.0)
        if count / waits[:count].sum() > _HISTORIC_DENSITY * rate:
            continue
        rank = np.sort(values[count:]).searchsorted(values[:count]).mean() / (n - count)
        unlikely_gap = n * np.exp(-rate * waits[count - 1]) < GAP_PROBABILITY
        clear = waits[count - 1] >= _LONG_GAP or (rank - 0.5) * np.sqrt(12 * count) >= _RANK_SCORE
        if (rank >= _HISTORIC_RANK and clear) or (gap_counts and unlikely_gap):
            # A large value that follows them, and is itself followed by a gap, is one of them.
            large = np.quantile(values[count:], _HISTORIC_RANK)
            while waits[count] >= _MISSED_YEAR and values[count] > large and count < n // 2:
                count += 1
            return int(count)
    return 0
