"""The part of a record between two times, and the years observed in it."""

import datetime
import math
import re
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.display import counted, number
from .._core.errors import DataError, TailWarning
from .coverage import gap_notes
from .removed import Removed
from .time_steps import TimeArray, day_numbers
from .timeline import OFFSET, Zone, as_timeline, show_time

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record

#: A year, or a time to any finer precision: "1990", "1990-06", ... "1990-06-30 12:00:00.5".
_ISO_TIME = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d{1,6})?)?)?)?)?)?")


class DatedWarning(TailWarning):
    """A warning about certain values, which lapses if `between` leaves those values out.

    `times` holds one or more groups of times. The warning holds while the record keeps a value
    from every group: one about a jump, for example, needs values from both sides of it.
    """

    times: tuple[TimeArray, ...] = ()


def warning_about(message: str, code: str, times: TimeArray | None, *groups: Any) -> TailWarning:
    """Return a `DatedWarning`. Each of `groups` is an index or a mask into `times`."""
    warning = DatedWarning(message, code=code)
    if times is not None:
        warning.times = tuple(times[group] for group in groups)
    return warning


def between(record: "Record", times: TimeArray, start: object, end: object) -> "Record":
    """Keep the rows from the beginning of `start` to the end of `end`; None leaves an end open."""
    if start is None and end is None:
        return record
    opens, closes = -math.inf, math.inf  # as day numbers
    words = []
    if start is not None:
        opens, _ = _extent("start", start, record._zone)
        words.append(f"from {start}")
    if end is not None:
        _, closes = _extent("end", end, record._zone)
        words.append(f"up to {end}")
    if opens >= closes:
        raise ValueError(f"The start of the period, {start}, is after its end, {end}.")
    period = " ".join(words)

    days = day_numbers(times)
    first, stop = np.searchsorted(days, [opens, closes])
    if first == stop:
        raise DataError(
            f"There are no values {period}: the record runs from {show_time(times[0])} to "
            f"{show_time(times[-1])}. Choose a period that holds some."
        )
    warnings = [w for w in record._warnings if _still_holds(w, times[first], times[stop - 1])]
    kept = record._take(np.arange(first, stop))._replace(_warnings=tuple(warnings))
    kept = _remember_cut(kept, record, times, opens, closes)

    note = f"Kept the {counted(len(kept), 'value')} {period}"
    period_has_zone = _in_utc(start) is not None or _in_utc(end) is not None
    if period_has_zone and record._zone is None:
        note += ", ignoring the zone because the record's times have none"
    if record.kind == "series":  # a reading counts whole or not at all
        opens = days[first]
        closes = days[stop] if stop < days.size else math.inf
    return _with_years_of_period(kept, record, opens, closes, note)


def _remember_cut(
    kept: "Record", whole: "Record", times: TimeArray, opens: float, closes: float
) -> "Record":
    """Make the part `kept` remember all that `whole` had, or had lost, outside two day numbers."""
    kept = kept._replace(_removed=())
    own = Removed("period", whole.values, times)
    for each in (*whole._removed, own):
        days = day_numbers(each.times)
        inside = (days >= opens) & (days < closes)
        if each is not own:
            kept = kept._with_removed(each.where(inside))
        outside = each.where(~inside)._replace(cause="period")
        if each is own and whole.kind == "series" and not inside.all():
            outside = outside.yearly_extremes()
        kept = kept._with_removed(outside)
    return kept


def _with_years_of_period(
    kept: "Record", whole: "Record", opens: float, closes: float, note: str
) -> "Record":
    """Give the part `kept` the years that `whole` has between two day numbers, and end the note."""
    if whole.years is None or (whole._coverage is not None and whole._coverage.years == 0):
        return kept._with_notes([f"{note}."])
    if whole._coverage is None:  # annual extremes, each of which has an equal share of the years
        years = whole.years * len(kept) / len(whole)
        return kept._with_years(years)._with_notes(year_notes=[f"{note}."])

    coverage = whole._coverage.clipped(opens, closes)
    if whole._counted_coverage is not None:
        years = coverage.years
        notes = [f"{note}, with {number(years)} years observed.", *gap_notes(coverage)]
    else:
        years = whole.years * coverage.years / whole._coverage.years
        notes = [f"{note}, and their share of the {whole.years:g} years given: {number(years)}."]
    kept = kept._replace(_coverage=coverage)._with_years(years if years > 0 else None)
    return kept._with_notes(year_notes=notes)


def _still_holds(warning: TailWarning, first: np.datetime64, last: np.datetime64) -> bool:
    """Whether a warning still applies to the part of a record from `first` to `last`."""
    if not isinstance(warning, DatedWarning):
        return True
    return all(np.any((times >= first) & (times <= last)) for times in warning.times)


def _extent(name: str, when: Any, zone: Zone | None) -> tuple[float, float]:
    """Return the day numbers at which a year, month, day or moment begins and ends.

    `name` is "start" or "end", for the error if `when` is not a time.
    """
    if hasattr(when, "start_time"):  # a pandas Period, which ends where the next one begins
        begins, _ = _extent(name, when.start_time, zone)
        ends, _ = _extent(name, (when + 1).start_time, zone)
        return begins, ends
    time = _as_time(when)
    if time is None or np.isnat(time):
        raise ValueError(
            f"The {name} of the period must be a year or a date such as '1990', '1990-06' or "
            f"'1990-06-30', not {when!r}."
        )
    unit, _ = np.datetime_data(time.dtype)  # "Y" for "1990", "M" for "1990-06", and so on
    utc = None if zone is None else _in_utc(when)
    if zone is not None and utc is not None:
        time = zone.local(utc)
    one_unit = np.timedelta64(1, unit)  # type: ignore[call-overload]
    begins, ends = day_numbers(np.array([time, time + one_unit], dtype="datetime64[us]"))
    # A microsecond can be lost in the rounding of a day number, and the end must still come later.
    return begins, max(ends, np.nextafter(begins, math.inf))


def _in_utc(when: object) -> np.datetime64 | None:
    """Return the instant in UTC, if `when` is a time with a zone or an offset. Otherwise None."""
    if isinstance(when, str) and OFFSET.search(when.strip()):
        when = datetime.datetime.fromisoformat(re.sub(" ?UTC$", "Z", when.strip()))
    if not isinstance(when, datetime.datetime) or when.tzinfo is None:
        return None
    return _as_time(when.astimezone(datetime.UTC))


def _as_time(when: object) -> np.datetime64 | None:
    """Convert one time and keep its precision, but not its zone. Return None if it is no time."""
    if hasattr(when, "calendar"):  # a climate model's date
        return np.datetime64(as_timeline([when]).times[0])
    if isinstance(when, np.datetime64):
        return when

    if isinstance(when, str):
        text = OFFSET.sub(r"\1", when.strip()).strip()
    elif isinstance(when, Integral) and not isinstance(when, bool):
        text = f"{int(when):04d}"
    elif isinstance(when, datetime.datetime):
        text = when.replace(tzinfo=None).isoformat(timespec="microseconds")
    elif isinstance(when, datetime.date):
        text = when.isoformat()
    else:
        return None

    if not _ISO_TIME.fullmatch(text):
        return None
    try:
        return np.datetime64(text)
    except ValueError:  # such as 30 February
        return None
