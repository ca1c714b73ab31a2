"""The peaks of a series that stand for independent events, with notes on how they were taken."""

import datetime
import re
from typing import TYPE_CHECKING

import numpy as np

from .._core import options
from .._core.display import counted, number
from .._core.errors import DataError, TailWarning
from .._core.spelling import spelled
from .._core.types import FloatArray, IntArray
from .coverage import constant_runs, season_of, years_if_filtered
from .time_steps import ANNUAL_KINDS, DAY, TimeArray, day_numbers

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record


# The peaks of a series that stand for independent events, with notes on how they were taken.

Separation = str | datetime.timedelta | np.timedelta64

PEAKS_PER_YEAR = 4
_MOST_TIME_ABOVE = 0.05  # the default threshold
_LONG_EVENT = 60  # days
_SECONDS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("w", "week", "weeks"), 604_800),
}
_FIXED = ("W", "D", "h", "m", "s", "ms", "us", "ns")
_PART = r"\s*(\d+\.?\d*)\s*([a-z]+)\s*"


def as_duration(name: str, length: object) -> np.timedelta64:
    """Accept a length of time with its unit: a bare 7 could be days or hours."""
    seconds = -1.0
    if isinstance(length, str) and re.fullmatch(f"(?:{_PART})+", length.lower()):
        parts = re.findall(_PART, length.lower())
        seconds = sum(float(size) * _SECONDS.get(unit, np.nan) for size, unit in parts)
    elif isinstance(length, datetime.timedelta):
        seconds = length.total_seconds()
    elif isinstance(length, np.timedelta64) and np.datetime_data(length.dtype)[0] in _FIXED:
        seconds = float(length / np.timedelta64(1, "s"))
    if not 0 <= seconds < 1e11:
        raise ValueError(
            f"{name} must be a length of time with its unit, such as '7D', '36h' or '90min', "
            f"not {length!r}."
        )
    return np.timedelta64(round(seconds), "s")


def peaks_of(
    series: "Record", threshold: float | None = None, separation: Separation = "7D"
) -> "Record":
    """Do what `Record.peaks` does, but keep the warnings in the result and issue none."""
    if series.kind in ANNUAL_KINDS:
        remedy = spelled(
            python="Fit them as they are.", shell="Leave out --threshold and --separation."
        )
        raise DataError(f"These are {series.kind.replace('_', ' ')}, one event a year. {remedy}")
    dates = series._require_times("Peaks")
    times = series._elapsed(dates)
    values, apart, notes = series.values, as_duration("separation", separation), []
    warnings = constant_runs(values, dates) if series.kind == "series" else []
    if threshold is None:
        level, note = _default_threshold(series, times, apart)
        notes.append(note)
    else:
        level = options.real("threshold", threshold)
    at = peak_positions(values, times, level, apart)
    if at.size == 0:
        raise DataError(
            f"No value is above the threshold {level:.10g}: the largest is {values.max():.10g}. "
            "Lower the threshold, or leave it out to have one chosen."
        )
    days = float(apart / DAY)
    if threshold is not None and series.kind == "series":
        length = typical_length(values, times, level, apart)
        if length > max(_LONG_EVENT, 4 * days):
            message = (
                f"Above the threshold {level:.10g}, a typical event lasts {length:.0f} days, so a "
                "whole season is one event and the other peaks are ripples out of season. Far "
                "levels may be much too high. Raise the threshold, or leave it out to have one "
                "chosen."
            )
            warnings.append(TailWarning(message, code="long_events"))
    rate = f" ({number(at.size / series.years, 2)} a year)" if series.years else ""
    wait = counted(int(days), "day") if days.is_integer() else f"{24 * days:g} hours"
    taken = (
        f"Took {counted(at.size, 'peak')}{rate} above the threshold {level:.10g}; a new event "
        f"starts when exceedances are more than {wait} apart."
    )
    given = None if threshold is None else level
    written = separation if isinstance(separation, str) else f"{apart.astype(np.int64)}s"
    # Peaks of peaks are complete only above the higher of the two thresholds.
    known = [each for each in (given, series._threshold) if each is not None]
    complete = None if given is None else max(known)
    events = series._take(at)._replace(kind="peaks", _threshold=complete)
    return events._with_notes([taken, *notes], warnings)._with_step(f".peaks({given}, {written!r})")


def _default_threshold(
    series: "Record", times: TimeArray, apart: np.timedelta64
) -> tuple[float, str]:
    """Return the threshold, and the note that says how it was chosen."""
    values = series.values
    if values.min() == values.max():
        raise DataError(f"Every value is {values[0]:g}, so there are no peaks. Check the column.")
    years, share = series.years or 0, _MOST_TIME_ABOVE
    if (coverage := series._coverage) is not None:
        if season := season_of(coverage):
            years = max(years, season.years)
        elif with_gaps := years_if_filtered(coverage):
            years, share = max(years, with_gaps), min(share * with_gaps / coverage.years, 1)
    wanted = max(round(PEAKS_PER_YEAR * years), 1)
    # Lower down, a whole summer or snowmelt merges into one event.
    floor = float(np.quantile(values, 1 - share, method="lower"))
    floor = floor if series.kind == "series" else -np.inf
    level = choose_threshold(values, times, apart, wanted, floor)
    if peak_positions(values, times, level, apart).size >= wanted:
        return level, f"The threshold was chosen to give about {PEAKS_PER_YEAR} peaks a year."
    note = "The threshold was chosen to give as many peaks as this record and separation allow"
    if series.kind != "series":
        return level, f"{note}; none gives {PEAKS_PER_YEAR} a year."
    return level, (
        f"{note}, without going below the level that the series exceeds "
        f"{_MOST_TIME_ABOVE:.0%} of the time. Lower down, whole seasons can merge into one event."
    )


# From readings that come in runs to one value per event. Times are sorted.


def group_maxima(values: FloatArray, starts: IntArray) -> IntArray:
    """Return where each group first reaches its maximum; groups begin at `starts`."""
    sizes = np.diff(starts, append=values.size)
    tops = np.flatnonzero(values == np.repeat(np.maximum.reduceat(values, starts), sizes))
    return tops[np.searchsorted(tops, starts)]


def peak_positions(
    values: FloatArray, times: TimeArray, threshold: float, separation: np.timedelta64
) -> IntArray:
    """Return the position of each event's peak.

    A new event starts when two values above `threshold` are more than `separation` apart.
    """
    above = np.flatnonzero(values > threshold)
    if above.size == 0:
        return above
    starts = np.flatnonzero(np.append(True, np.diff(times[above]) > separation))
    return above[group_maxima(values[above], starts)]


def event_counts(
    values: FloatArray, times: TimeArray, separation: np.timedelta64
) -> tuple[FloatArray, IntArray]:
    """Return every distinct value, rising, and the number of events with it as threshold.

    A value starts an event if it is above the threshold and nothing in the `separation`
    before it is, so one pass serves all thresholds.
    """
    thresholds, counts = np.unique(values, return_counts=True)
    followers = np.sort(np.minimum(values, _recent_maximum(values, times, separation)))
    return thresholds, np.searchsorted(followers, thresholds, "right") - np.cumsum(counts)


def choose_threshold(
    values: FloatArray,
    times: TimeArray,
    separation: np.timedelta64,
    events: int,
    floor: float = -np.inf,
) -> float:
    """Return the highest threshold that gives `events` events, or as many as any gives.

    Thresholds below `floor` do not count, unless nothing is above it.
    """
    thresholds, counts = event_counts(values, times, separation)
    counts[thresholds < min(floor, thresholds[max(thresholds.size - 2, 0)])] = -1
    return float(thresholds[counts >= min(events, counts.max())][-1])


def typical_length(
    values: FloatArray, times: TimeArray, threshold: float, separation: np.timedelta64
) -> float:
    """Return the days that an event lasts: the median over the values above `threshold`."""
    days = day_numbers(times[values > threshold])
    starts = np.flatnonzero(np.append(True, np.diff(days) > separation / DAY))
    sizes = np.diff(starts, append=days.size)
    return float(np.median(np.repeat(days[starts + sizes - 1] - days[starts], sizes)))


def _recent_maximum(values: FloatArray, times: TimeArray, span: np.timedelta64) -> FloatArray:
    """Return the largest of the earlier values within `span` of each, or −∞."""
    first = np.searchsorted(times, times - span)
    length = np.arange(values.size) - first
    result = np.full(values.size, -np.inf)
    # blocks[i] is the maximum of `width` values from i on; two blocks cover each window.
    blocks, width = values, 1
    while width <= length.max():
        at = np.flatnonzero((length >= width) & (length < 2 * width))
        result[at] = np.maximum(blocks[first[at]], blocks[at - width])
        blocks, width = np.maximum(blocks[:-width], blocks[width:]), 2 * width
    return result
