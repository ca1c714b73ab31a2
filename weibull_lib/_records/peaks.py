"""Peaks over threshold (POT): from a series to one value for each independent event.

A flood keeps a river high for days, so the readings above a threshold come in clusters. Runs
declustering starts a new event whenever two exceedances are more than a set time apart, and keeps
the largest value of each event.
"""

import datetime
import re
from typing import TYPE_CHECKING

import numpy as np

from .._core import options
from .._core.display import counted, number
from .._core.errors import DataError, TailWarning
from .._core.spelling import spelled
from .._core.types import FloatArray, IntArray
from .coverage import constant_run_warnings, season_of, years_if_filtered
from .removed import Removed
from .time_steps import ANNUAL_KINDS, DAY, TimeArray, day_numbers

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record

Separation = str | datetime.timedelta | np.timedelta64

#: The default threshold aims at this many peaks a year.
PEAKS_PER_YEAR = 4
#: A series is above the default threshold for at most this share of the time. Lower down, a whole
#: summer or snowmelt merges into one event.
_MOST_TIME_ABOVE = 0.05
#: In days. An event that lasts longer is a season.
_LONGEST_EVENT = 60

_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("w", "week", "weeks"), 604_800),
}
#: NumPy's units of fixed length. Its months and years have none.
_FIXED_UNITS = ("W", "D", "h", "m", "s", "ms", "us", "ns")
_NUMBER_AND_UNIT = r"\s*(\d+\.?\d*)\s*([a-z]+)\s*"


def peaks_of(
    series: "Record", threshold: float | None = None, separation: Separation = "7D"
) -> "Record":
    """Do what `Record.peaks` does, but keep the warnings in the result and issue none."""
    if series.kind in ANNUAL_KINDS:
        remedy = spelled(
            python="Fit them as they are.", shell="Leave out --threshold and --separation."
        )
        raise DataError(f"These are {series.kind.replace('_', ' ')}, one event a year. {remedy}")
    if series.times is None and threshold is not None and separation == "7D":
        return _undated_above(series, options.real("threshold", threshold))
    dates = series._require_times("Peaks")
    times = series._elapsed(dates)
    apart = as_duration("separation", separation)

    notes = []
    if threshold is None:
        level, how_chosen = _default_threshold(series, times, apart)
        notes.append(how_chosen)
    else:
        level = threshold = options.real("threshold", threshold)
    positions = peak_positions(series.values, times, level, apart)
    peaks = _as_peaks(series, positions, level, by_user=threshold is not None)
    notes.insert(0, _peaks_note(positions.size, series.years, level, apart))

    warnings = []
    if series.kind == "series":
        warnings += constant_run_warnings(series.values, dates)
        if threshold is not None:
            warnings += _long_event_warnings(series.values, times, level, apart)
    else:  # the smaller events still show when the list began and ended
        everything = Removed("threshold", series.values, dates)
        peaks = peaks._with_removed(everything.where(series.values <= level))

    call = f".peaks({threshold}, {duration_text(separation)!r})"
    return peaks._with_notes(notes, warnings)._with_step(call)


def _undated_above(events: "Record", threshold: float) -> "Record":
    """Return the values above a threshold, of a list of events that has no times."""
    if events.kind == "series":
        events._require_times("Peaks")
    peaks = _as_peaks(events, np.flatnonzero(events.values > threshold), threshold, by_user=True)
    note = (
        f"Took the {counted(len(peaks), 'value')} above the threshold {threshold:.10g}. They have "
        "no times, so each counts as a separate event."
    )
    return peaks._with_notes([note])._with_step(f".peaks({threshold})")


def _as_peaks(series: "Record", positions: IntArray, threshold: float, by_user: bool) -> "Record":
    """Return the values at some positions as the peaks above a threshold. There must be some."""
    if positions.size == 0:
        raise DataError(
            f"No value is above the threshold {threshold:.10g}: the largest is "
            f"{series.values.max():.10g}. Lower the threshold, or leave it out to have one chosen."
        )

    def higher_of(earlier: float | None) -> float:
        """Peaks of peaks are complete only above the higher of the two thresholds."""
        return threshold if earlier is None else max(threshold, earlier)

    return series._take(positions)._replace(
        kind="peaks",
        _threshold=higher_of(series._threshold) if by_user else None,
        _peaks_above=higher_of(series._peaks_above),
    )


def _peaks_note(count: int, years: float | None, threshold: float, apart: np.timedelta64) -> str:
    """Write the note that says how many peaks were taken, and by what rule."""
    rate = f" ({number(count / years, 2)} a year)" if years else ""
    days = float(apart / DAY)
    wait = counted(int(days), "day") if days.is_integer() else f"{24 * days:g} hours"
    return (
        f"Took {counted(count, 'peak')}{rate} above the threshold {threshold:.10g}; a new event "
        f"starts when exceedances are more than {wait} apart."
    )


def _long_event_warnings(
    values: FloatArray, times: TimeArray, threshold: float, separation: np.timedelta64
) -> list[TailWarning]:
    """Warn if the threshold is so low that a typical event lasts for a whole season."""
    days = typical_length(values, times, threshold, separation)
    # A user who asks for a long separation expects long events.
    if days <= max(_LONGEST_EVENT, 4 * float(separation / DAY)):
        return []
    message = (
        f"Above the threshold {threshold:.10g}, a typical event lasts {days:.0f} days, so a whole "
        "season is one event and the other peaks are ripples out of season. Far levels may be "
        "much too high. Raise the threshold, or leave it out to have one chosen."
    )
    return [TailWarning(message, code="long_events")]


def _default_threshold(
    series: "Record", times: TimeArray, separation: np.timedelta64
) -> tuple[float, str]:
    """Return a threshold that gives about four peaks a year, and a note on how it was chosen."""
    values = series.values
    if values.min() == values.max():
        raise DataError(f"Every value is {values[0]:g}, so there are no peaks. Check the column.")

    years = series.years or 0
    share_above = _MOST_TIME_ABOVE
    coverage = series._coverage
    if coverage is not None:
        season = season_of(coverage)
        years_with_gaps = years_if_filtered(coverage)
        if season is not None:  # each season has a whole year's floods
            years = max(years, season.years)
        elif years_with_gaps:  # the low values are not listed, so more of the rest are high
            years = max(years, years_with_gaps)
            share_above = min(share_above * years_with_gaps / coverage.years, 1)
    wanted = max(round(PEAKS_PER_YEAR * years), 1)

    floor = -np.inf
    if series.kind == "series":
        floor = float(np.quantile(values, 1 - share_above, method="lower"))
    threshold = choose_threshold(values, times, separation, wanted, floor)

    if peak_positions(values, times, threshold, separation).size >= wanted:
        return threshold, f"The threshold was chosen to give about {PEAKS_PER_YEAR} peaks a year."
    note = "The threshold was chosen to give as many peaks as this record and separation allow"
    if series.kind != "series":
        return threshold, f"{note}; none gives {PEAKS_PER_YEAR} a year."
    return threshold, (
        f"{note}, without going below the level that the series exceeds "
        f"{_MOST_TIME_ABOVE:.0%} of the time. Lower down, whole seasons can merge into one event."
    )


def peak_positions(
    values: FloatArray, times: TimeArray, threshold: float, separation: np.timedelta64
) -> IntArray:
    """Return the position of each event's peak, by runs declustering. The times are sorted.

    A new event starts when two values above `threshold` are more than `separation` apart.
    """
    above = np.flatnonzero(values > threshold)
    if above.size == 0:
        return above
    starts_event = np.append(True, np.diff(times[above]) > separation)
    return above[group_maxima(values[above], np.flatnonzero(starts_event))]


def group_maxima(values: FloatArray, starts: IntArray) -> IntArray:
    """Cut the values into groups that begin at `starts`, and return the position of each maximum.

    If a group reaches its maximum twice, the first position is returned.
    """
    maxima = np.maximum.reduceat(values, starts)
    sizes = np.diff(starts, append=values.size)
    at_a_maximum = np.flatnonzero(values == np.repeat(maxima, sizes))
    return at_a_maximum[np.searchsorted(at_a_maximum, starts)]


def typical_length(
    values: FloatArray, times: TimeArray, threshold: float, separation: np.timedelta64
) -> float:
    """Return the length in days of the event that a typical exceedance belongs to.

    It is the median over the exceedances, not over the events, so long events weigh more.
    """
    days = day_numbers(times[values > threshold])
    starts = np.flatnonzero(np.append(True, np.diff(days) > separation / DAY))
    sizes = np.diff(starts, append=days.size)
    lengths = days[starts + sizes - 1] - days[starts]
    return float(np.median(np.repeat(lengths, sizes)))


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
    second_largest = thresholds[max(thresholds.size - 2, 0)]
    allowed = thresholds >= min(floor, second_largest)
    thresholds, counts = thresholds[allowed], counts[allowed]
    enough = counts >= min(events, counts.max())
    return float(thresholds[enough][-1])


def event_counts(
    values: FloatArray, times: TimeArray, separation: np.timedelta64
) -> tuple[FloatArray, IntArray]:
    """Return every distinct value, in rising order, and the number of events with it as threshold.

    An exceedance starts an event unless it follows another within `separation`. A reading follows
    one if both it and the largest reading shortly before it are above the threshold, that is, if
    the smaller of those two is. So one pass over the series serves every threshold.
    """
    thresholds, repeats = np.unique(values, return_counts=True)
    exceedances = values.size - np.cumsum(repeats)
    smaller_of_pair = np.sort(np.minimum(values, _recent_maximum(values, times, separation)))
    followers = values.size - np.searchsorted(smaller_of_pair, thresholds, "right")
    return thresholds, exceedances - followers


def _recent_maximum(values: FloatArray, times: TimeArray, span: np.timedelta64) -> FloatArray:
    """Return, for each reading, the largest earlier value within `span` of it, or −∞ if none.

    The windows differ in length, because of gaps. Each is covered by two overlapping blocks whose
    width is a power of two (a sparse table), which avoids a loop over millions of readings.
    """
    window_start = np.searchsorted(times, times - span)
    window_length = np.arange(values.size) - window_start
    result = np.full(values.size, -np.inf)
    width = 1
    block_maxima = values  # block_maxima[i] is the largest of values[i : i + width]
    while width <= window_length.max():
        rows = np.flatnonzero((window_length >= width) & (window_length < 2 * width))
        result[rows] = np.maximum(block_maxima[window_start[rows]], block_maxima[rows - width])
        block_maxima = np.maximum(block_maxima[:-width], block_maxima[width:])
        width *= 2
    return result


def as_duration(name: str, length: object) -> np.timedelta64:
    """Convert the option `name` to whole seconds. It needs a unit: 7 could be days or hours."""
    seconds = np.nan  # which is refused below
    if isinstance(length, str) and re.fullmatch(f"(?:{_NUMBER_AND_UNIT})+", length.lower()):
        terms = re.findall(_NUMBER_AND_UNIT, length.lower())
        seconds = sum(float(size) * _SECONDS_IN.get(unit, np.nan) for size, unit in terms)
    elif isinstance(length, datetime.timedelta):
        seconds = length.total_seconds()
    elif isinstance(length, np.timedelta64) and np.datetime_data(length.dtype)[0] in _FIXED_UNITS:
        seconds = float(length / np.timedelta64(1, "s"))
    if not 0 <= seconds < 1e11:  # about 3,000 years
        raise ValueError(
            f"{name} must be a length of time with its unit, such as '7D', '36h' or '90min', "
            f"not {length!r}."
        )
    return np.timedelta64(round(seconds), "s")


def duration_text(length: Separation) -> str:
    """Write a valid length of time as text that `as_duration` reads back, such as "7D"."""
    if isinstance(length, str):
        return length
    return f"{as_duration('length', length).astype(np.int64)}s"
