"""Checks that a record is what every method assumes: independent events from one distribution."""

import numpy as np

from .._core.display import number
from .._core.errors import TailWarning, Warnings
from .._core.spelling import option
from .._records.gaps import give_years, years_if_filtered
from .._records.record import Record
from .._records.seasons import season_of
from .._records.time_steps import ANNUAL_KINDS, DAYS_PER_YEAR, steps
from .._records.timeline import show_time
from .clusters import dependent
from .historic import FEWEST_DATED, GAP_PROBABILITY, HISTORIC_GAP, historic
from .trends import trend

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
