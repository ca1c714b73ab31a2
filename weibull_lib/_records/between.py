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
from .time_steps import TimeArray, day_numbers
from .timeline import OFFSET, Zone, as_timeline, show_time

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record


_ISO = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d{1,6})?)?)?)?)?)?")
_FINEST = "datetime64[us]"


class DatedWarning(TailWarning):
    """A warning that holds only while the record keeps a value from each group of its `times`."""

    times: tuple[TimeArray, ...] = ()


def warning_about(message: str, code: str, times: TimeArray | None, *groups: Any) -> TailWarning:
    """Return a warning about the values at some positions, which `between` may leave out."""
    warning = DatedWarning(message, code=code)
    warning.times = () if times is None else tuple(times[group] for group in groups)
    return warning


def between(record: "Record", times: TimeArray, start: object, end: object) -> "Record":
    """Keep the rows from the beginning of `start` to the end of `end`; None leaves an end open."""
    if start is None and end is None:
        return record
    opens = -math.inf if start is None else _extent("start", start, record._zone)[0]
    closes = math.inf if end is None else _extent("end", end, record._zone)[1]
    if opens >= closes:
        raise ValueError(f"The start of the period, {start}, is after its end, {end}.")
    period = " ".join(f"{w} {t}" for w, t in (("from", start), ("up to", end)) if t is not None)
    days = day_numbers(times)
    first, stop = np.searchsorted(days, [opens, closes])
    if first == stop:
        raise DataError(
            f"There are no values {period}: the record runs from {show_time(times[0])} to "
            f"{show_time(times[-1])}. Choose a period that holds some."
        )
    still = (each for each in record._warnings if _still_holds(each, times[first], times[stop - 1]))
    kept = record._take(np.arange(first, stop))._replace(_warnings=tuple(still))
    note = f"Kept the {counted(int(stop - first), 'value')} {period}"
    if record._zone is None and any(_in_utc(each) is not None for each in (start, end)):
        note += ", ignoring the zone because the record's times have none"
    if record.years is None or (record._coverage is not None and record._coverage.years == 0):
        return kept._with_notes([f"{note}."])
    if record._coverage is None:  # annual maxima
        years = record.years * kept.values.size / times.size
        return kept._with_years(years)._with_notes(year_notes=[f"{note}."])
    if record.kind == "series":  # a reading counts whole or not at all
        opens, closes = days[first], days[stop] if stop < days.size else math.inf
    coverage = record._coverage.clipped(opens, closes)
    if record.years == record._coverage.years:
        years = coverage.years
        notes = [f"{note}, with {number(years)} years observed.", *gap_notes(coverage)]
    else:
        years = record.years * coverage.years / record._coverage.years
        notes = [f"{note}, and their share of the {record.years:g} years given: {number(years)}."]
    return (
        kept._replace(_coverage=coverage)._with_years(years or None)._with_notes(year_notes=notes)
    )


def _still_holds(warning: TailWarning, first: np.datetime64, last: np.datetime64) -> bool:
    groups = warning.times if isinstance(warning, DatedWarning) else ()
    return all(np.any((times >= first) & (times <= last)) for times in groups)


def _extent(name: str, when: Any, zone: Zone | None) -> tuple[float, float]:
    """Return the day numbers at which a year, month, day or moment begins and ends."""
    if hasattr(when, "start_time"):  # a pandas Period
        begins, ends = (_extent(name, each.start_time, zone)[0] for each in (when, when + 1))
        return begins, ends
    time = _as_time(when)
    if time is None or np.isnat(time):
        raise ValueError(
            f"The {name} of the period must be a year or a date such as '1990', '1990-06' or "
            f"'1990-06-30', not {when!r}."
        )
    unit = np.datetime_data(time.dtype)[0]
    if zone is not None and (utc := _in_utc(when)) is not None:
        time = zone.local(utc)
    begins, ends = day_numbers(np.array([time, time + np.timedelta64(1, unit)], dtype=_FINEST))  # type: ignore[call-overload]
    return begins, max(ends, np.nextafter(begins, math.inf))


def _in_utc(when: object) -> np.datetime64 | None:
    """Return the instant that a time with a zone or an offset stands for."""
    if isinstance(when, str) and OFFSET.search(when := when.strip()):
        when = datetime.datetime.fromisoformat(re.sub(" ?UTC$", "Z", when))
    if not isinstance(when, datetime.datetime) or when.tzinfo is None:
        return None
    return _as_time(when.astimezone(datetime.UTC))


def _as_time(when: object) -> np.datetime64 | None:
    if hasattr(when, "calendar"):  # cftime
        return np.datetime64(as_timeline([when]).times[0])
    if isinstance(when, str):
        when = OFFSET.sub(r"\1", when.strip())
    if isinstance(when, Integral) and not isinstance(when, bool):
        when = f"{int(when):04d}"
    if isinstance(when, datetime.datetime):
        when = when.replace(tzinfo=None).isoformat(timespec="microseconds")
    elif isinstance(when, datetime.date):
        when = when.isoformat()
    if isinstance(when, str) and _ISO.fullmatch(when.strip()):
        try:
            return np.datetime64(when.strip())
        except ValueError:  # such as 30 February
            return None
    return when if isinstance(when, np.datetime64) else None
