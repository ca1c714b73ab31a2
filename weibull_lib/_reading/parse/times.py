"""Turn the cells of the time columns into times, in two steps.

`split_times` takes each cell apart into numbered fields: year, month, day and so on. Unlike
`strptime`, it leaves the order of day and month open, and it accepts 24:00 and 1913-00-00.
`parse_times` puts the fields together in the style that `detect/dates.py` found in them.
"""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._core.display import counted
from ..._core.spelling import option
from ..._core.types import FloatArray, IntArray
from ..._records.model_calendars import ModelCalendar, placed
from ..._records.time_steps import TimeArray
from ..._records.timeline import CALENDAR_YEARS, UTC, Zone, steady_times
from ..cells import ANY_CLOCK, date_pattern, floats, month_number, split_day_and_month
from ..lines import Cells, bytes_of, distinct, has_digits, text_of
from ..plan import DateOrder, DateStyle, Plan, WaterYears
from ..table import positions_by_label

# An array for each field that some row has, with an entry for every row. The fields are:
#   year, month, day, day_of_year, hour, minute, second
#   fraction         of a second, in microseconds
#   offset           from UTC, in minutes
#   first, middle    the first two numbers of 01/02/1995, whose order is still open
#   two_digit_year   1 where the year lacks its century
#   day_in_month     the day, where another column gives the month as a date such as 1995-01
#   count            a time that is a plain number, and leading_zero, where that starts with 0
Fields: TypeAlias = dict[str, NDArray[Any]]

ABSENT = -(10**6)  # a field that a row does not write; it takes its default, such as hour 0
_UNREADABLE = -1  # a field that a row writes wrongly; it has no default, and makes the time NaT
_NAT = np.iinfo(np.int64).min  # the integer that NumPy reads as "not a time"

# Rows at a time, which keeps the work in the processor's cache. Two million rows are read in half
# the time that they take as one block.
BLOCK = 16_384
FIRST_YEAR = 1500  # a column that is mostly at least this holds years with their centuries
_LARGEST_PART = 10**5  # no part of a time is as large, and a larger number could overflow
_DAY = 86_400  # seconds
_CLOCK_PARTS = {
    "hour": (3600, 24),
    "minute": (60, 59),
    "second": (1, 60),
}  # seconds in one; largest

# Under each order, which field of 01/02/03 is the day, the month and the year.
_ORDERS = {
    "day first": {"day": "first", "month": "middle", "year": "year"},
    "month first": {"day": "middle", "month": "first", "year": "year"},
    "year first": {"day": "year", "month": "middle", "year": "first"},
}


@dataclass(frozen=True)
class ParsedTimes:
    """A time for each row, or NaT; their zone, if they state one; and notes on what was assumed."""

    times: TimeArray
    zone: Zone | None
    notes: list[str]


# From cells to fields


def split_times(plan: Plan, cells: dict[int, Cells]) -> Fields:
    """Return the fields of every row's time, from the `cells` of the plan's time columns."""
    by_role = {role: cells[column.index] for role, column in plan.time_columns.items()}
    if plan.dates.format is not None:
        return _split_by_format(list(by_role.values()), plan.dates.format)
    if "count" in by_role:
        texts, which = distinct(by_role["count"])
        counts = floats([text.replace(",", ".") for text in texts])[which]
        return {"count": counts, "leading_zero": np.strings.startswith(by_role["count"], b"0")}

    fields = split_dates(by_role["date"]) if "date" in by_role else {}
    for role, column in by_role.items():
        if role == "day" and "date" in by_role:
            fields["day_in_month"] = _whole_numbers(column)
        elif role != "date":
            fields |= _split_part(role, column)
    if "year" in by_role:
        year = fields["year"]
        if np.count_nonzero(year >= FIRST_YEAR) > year.size / 2:
            year[year < CALENDAR_YEARS[0]] = _UNREADABLE  # among years such as 1995, 10 is a slip
        two_digits = (year >= 0) & (year < 100)
        if two_digits.any():
            fields["two_digit_year"] = two_digits.astype(np.int64)
    return fields


def split_dates(cells: Cells, *, are_clocks: bool = False) -> Fields:
    """Return the fields of written dates, or of times of day, with ABSENT where a cell has none.

    Cells are grouped by shape (31/01/1995 has the shape 99/99/9999), so a pattern is matched once
    for each shape, and NumPy reads the digits of all its cells together.
    """
    fields: Fields = {"hour" if are_clocks else "year": np.full(cells.size, ABSENT, dtype=np.int32)}
    for shape, rows in _rows_by_shape(cells):
        match = ANY_CLOCK.fullmatch(shape) if are_clocks else date_pattern(shape)
        if match is None:
            continue
        for name, value in _fields_of_shape(match, cells[rows]).items():
            if name not in fields:
                fields[name] = np.full(cells.size, ABSENT, dtype=np.int32)
            fields[name][rows] = value
    return fields


def _rows_by_shape(cells: Cells) -> Iterator[tuple[str, IntArray | slice]]:
    """Yield shapes, such as 99/99/9999, each with the rows that have it, block by block."""
    for start in range(0, cells.size, BLOCK):
        letters = bytes_of(cells[start : start + BLOCK])
        is_digit = (letters >= ord("0")) & (letters <= ord("9"))
        nines = np.maximum(letters, is_digit * np.uint8(ord("9")))  # each digit is raised to 9
        shapes = nines.view(cells.dtype)[:, 0]
        if np.array_equal(nines[1:], nines[:-1]):  # usually so, and then no sort is needed
            yield shapes[0].decode(errors="ignore"), slice(start, start + BLOCK)
            continue
        different, which = np.unique(shapes, return_inverse=True)
        for shape, rows in zip(different, positions_by_label(which), strict=True):
            yield shape.decode(errors="ignore"), start + rows


def _fields_of_shape(match: re.Match[str], cells: Cells) -> dict[str, Any]:
    """Return the fields of cells that all have the shape that `match` matched.

    Each field is an array, or one number if the shape itself fixes it, as a month's name does.
    """
    written = {name: text for name, text in match.groupdict().items() if text}
    fields: dict[str, Any] = {}
    for name, text in written.items():
        if text.isdecimal():
            start = len(match.string[: match.start(name)].encode())  # in bytes
            fields[name] = _number_at(cells, start, len(text))
    if "until" in written:  # 1950-1951 is a water year, and 1981-2020 is no date
        is_period = fields.pop("until") > fields["year"] + 1
        fields["year"] = np.where(is_period, ABSENT, fields["year"])
    if "name" in written:
        fields["month"] = month_number(written["name"])
    if len(written.get("year", "")) == 2:
        fields["two_digit_year"] = 1
    if "half" in written:  # am or pm
        fields["hour"] = fields["hour"] % 12
        if written["half"].lower() == "p":
            fields["hour"] += 12
    if "fraction" in written:
        fields["fraction"] = fields["fraction"] * 10 ** (6 - len(written["fraction"]))
    if "sign" in written:
        minutes = 60 * fields.pop("zone_hour") + fields.pop("zone_minute", 0)
        fields["offset"] = minutes if written["sign"] == "+" else -minutes
    elif "utc" in written:
        fields["offset"] = 0
    return fields


def _number_at(cells: Cells, start: int, length: int) -> NDArray[np.int32]:
    """Return the number that each cell has in the `length` digits from byte `start`."""
    letters = bytes_of(cells)
    numbers = np.zeros(cells.size, dtype=np.int32)
    for place in range(start, start + length):
        numbers *= 10
        numbers += letters[:, place] - np.uint8(ord("0"))
    return numbers


def _split_part(role: str, cells: Cells) -> Fields:
    """Return the fields of a column that gives a time of day, or one part such as the month."""
    if role == "clock":
        fields = split_dates(cells, are_clocks=True)
        hour = fields["hour"]
        hour[(hour == ABSENT) & has_digits(cells)] = _UNREADABLE  # but a blank is midnight
        return fields
    if role == "day_month":
        return _split_days_and_months(cells)
    numbers = _whole_numbers(cells, month_names=role == "month")
    if role == "hhmm":
        return {"hour": numbers // 100, "minute": numbers % 100}
    return {role: numbers}


def _split_days_and_months(cells: Cells) -> Fields:
    """Return the fields of cells such as 23/07. A cell without digits leaves the year alone."""
    texts, which = distinct(cells)
    fields: Fields = {name: np.full(len(texts), ABSENT) for name in ("month", "day")}
    for index, text in enumerate(texts):
        found = split_day_and_month(text.strip())
        if not found and re.search(r"\d", text):
            found = {"month": _UNREADABLE}
        for name, number in found.items():
            fields.setdefault(name, np.full(len(texts), ABSENT))[index] = number
    return {name: field[which] for name, field in fields.items()}


def _whole_numbers(cells: Cells, *, month_names: bool = False) -> IntArray:
    """Return each cell as an integer, or _UNREADABLE. With `month_names`, "Jan" is 1."""
    texts, which = distinct(cells)
    numbers = floats([text.rstrip("*† ") for text in texts])  # marks for footnotes
    if month_names:
        for index in np.flatnonzero(np.isnan(numbers)):
            if month := month_number(texts[index]):
                numbers[index] = month
    usable = (numbers == np.round(numbers)) & (np.abs(numbers) < _LARGEST_PART)
    return np.where(usable, numbers, _UNREADABLE).astype(np.int64)[which]


def _split_by_format(columns: list[Cells], date_format: str) -> Fields:
    """Return the fields of times in the user's `strptime` format, joining columns by a space."""
    import pandas

    if not re.search("%[yYGcx]", date_format):
        raise ValueError(f"{option('date_format', date_format)} has no year (%Y or %y).")

    def parse(texts: list[str], form: str) -> TimeArray:
        """Return the times in UTC, with NaT where a text does not have this form."""
        try:
            times = pandas.to_datetime(texts, format=form, errors="coerce", utc=True)
        except (ValueError, re.error) as error:
            raise ValueError(
                f"{option('date_format', date_format)} is no format: {error}"
            ) from None
        return np.array(times.tz_localize(None), dtype="datetime64[us]")

    texts = [" ".join(map(text_of, row)) for row in zip(*columns, strict=True)]
    times = parse(texts, date_format)
    failed = np.flatnonzero(np.isnat(times))
    if failed.size and "%H" in date_format:  # %H does not take 24:00, the end of a day
        starts_of_day = parse([texts[row] for row in failed], date_format.replace("%H", "24"))
        times[failed] = starts_of_day + np.timedelta64(1, "D")

    moments = pandas.DatetimeIndex(times)
    parts = {name: getattr(moments, name) for name in ("year", "month", "day", *_CLOCK_PARTS)}
    parts["fraction"] = moments.microsecond
    fields = {name: np.array(part.fillna(ABSENT), dtype=np.int64) for name, part in parts.items()}
    if "%y" in date_format:  # drop pandas's century, so that it is chosen as for any other date
        known = ~np.isnat(times)
        fields["two_digit_year"] = known.astype(np.int64)
        fields["year"][known] %= 100
    return fields


# From fields to times


def parse_times(fields: Fields, style: DateStyle) -> ParsedTimes:
    """Put the fields of each row together into a time, or NaT if they make none."""
    if style.count_unit is not None:
        return ParsedTimes(_times_from_counts(fields["count"], style.count_unit), None, [])
    fields = calendar_fields(fields, style)
    if style.calendar is None:
        times = times_from(fields)
    else:
        times = _times_in_model_calendar(fields, style.calendar)
    notes = _notes_on_incomplete_dates(fields, times)

    if "day_in_month" in fields:
        months = times.astype("datetime64[M]")
        times = months.astype(times.dtype) + (fields["day_in_month"] - 1).astype("timedelta64[D]")
        times[times.astype(months.dtype) != months] = np.datetime64("NaT")  # such as 31 April

    if style.format is not None and "%z" in style.format:
        return ParsedTimes(times, UTC, notes)
    if not style.offsets_are_zones or np.isnat(times).all():
        return ParsedTimes(times, None, notes)
    in_utc = times - _field(fields, "offset", default=0).astype("timedelta64[m]")
    steady, zone = steady_times(times, in_utc)
    if not np.array_equal(steady, times, equal_nan=True) and zone.ahead.size == 1:
        hours = zone.ahead[0] / np.timedelta64(1, "h")
        notes.append(f"Times in several zones were all put in UTC{hours:+g}.")
    return ParsedTimes(steady, zone, notes)


def _times_from_counts(counts: FloatArray, unit: str) -> TimeArray:
    """Return the times, to the second, for plain numbers in the unit that was detected."""
    known = np.isfinite(counts)
    counts = np.where(known, counts, 0)
    if unit == "decimal years":
        seconds = (counts - 1970) * 365.2425 * _DAY
    elif unit == "Excel's day numbers":
        seconds = (counts - 25_569) * _DAY  # that is Excel's number for 1 January 1970
    elif unit == "milliseconds since 1970":
        seconds = counts / 1000
    else:
        seconds = counts
    times = np.round(seconds).astype(np.int64).astype("datetime64[s]")
    times[~known] = np.datetime64("NaT", "s")
    return times


def calendar_fields(fields: Fields, style: DateStyle) -> Fields:
    """Return the fields with "year", "month" and "day" made those of the calendar, by `style`."""
    if "first" in fields:
        assert style.order is not None
        fields = with_order(fields, style.order)
    if style.water_years is not None:
        fields = fields | {"year": _calendar_years(fields, style.water_years)}
    if style.split_years:
        kept = ("year", "offset", "day_in_month")
        return {name: field for name, field in fields.items() if name in kept}
    return fields


def with_order(fields: Fields, order: DateOrder) -> Fields:
    """Return the fields with each date such as 01/02/03 read in the order given."""
    is_open = fields["first"] != ABSENT
    ordered = {
        name: np.where(is_open, fields[source], fields.get(name, ABSENT))
        for name, source in _ORDERS[order].items()
    }
    return fields | ordered


def are_split_years(fields: Fields) -> bool:
    """Whether every "month" is the next year's last two digits, so 2001-02 is not February."""
    if "month" not in fields or "day" in fields or "first" in fields:
        return False
    dated = fields["year"] != ABSENT
    return bool(np.all((fields["year"][dated] + 1) % 100 == fields["month"][dated]))


def _calendar_years(fields: Fields, water_years: WaterYears) -> IntArray:
    """Return the calendar year of each row, for a field "year" that holds water years."""
    year, month = fields["year"].copy(), fields["month"]
    dated = (year >= 0) & (month > 0)
    before_new_year = month >= water_years.start_month
    if water_years.named_by_start:
        year[dated & ~before_new_year] += 1
    else:
        year[dated & before_new_year] -= 1
    if "two_digit_year" in fields:
        year[dated & (fields["two_digit_year"] == 1)] %= 100
    return year


def times_from(fields: Fields) -> TimeArray:
    """Return the times in the real calendar, with NaT where the fields make no date."""
    fields = with_centuries(fields)
    seconds = np.empty(fields["year"].size, dtype=np.int64)
    for start in range(0, seconds.size, BLOCK):
        block = {name: field[start : start + BLOCK] for name, field in fields.items()}
        seconds[start : start + BLOCK] = _seconds_since_1970(block)
    times = seconds.view("datetime64[s]")
    fraction = _field(fields, "fraction", default=0)
    if np.any(fraction):
        times = times + fraction.astype("timedelta64[us]")
    return times


def _seconds_since_1970(fields: Fields) -> IntArray:
    """Return each row's time in seconds, or _NAT. A month or day of 00 is taken as the first."""
    year = fields["year"]
    month = _field(fields, "month", default=1)
    day = _field(fields, "day", default=1)
    valid = (year >= 1) & (year <= 9999) & (month >= 0) & (month <= 12) & (day >= 0)
    months_since_1970 = np.where(valid, 12 * (year - 1970) + np.maximum(month, 1) - 1, 0)

    months_spanned = 1  # a day must fall within its month, and a day of the year within twelve
    if "day_of_year" in fields:
        day = fields["day_of_year"]
        months_spanned = 12
        valid &= day >= 1
    days = _first_day(months_since_1970) + (np.maximum(day, 1) - 1)
    valid &= days < _first_day(months_since_1970 + months_spanned)

    since_midnight = 0
    for name, (seconds_in_one, largest) in _CLOCK_PARTS.items():
        part = _field(fields, name, default=0)
        valid &= (part >= 0) & (part <= largest)
        since_midnight += seconds_in_one * part
    return np.where(valid, _DAY * days + since_midnight, _NAT)


def _first_day(months: IntArray) -> IntArray:
    """Return the day on which each month starts, with both counted from January 1970."""
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _field(fields: Fields, name: str, default: int) -> Any:
    """Return a field with `default` where it is ABSENT, or just `default` if no row has it."""
    if name not in fields:
        return default
    return np.where(fields[name] == ABSENT, default, fields[name])


def with_centuries(fields: Fields) -> Fields:
    """Return the fields with two-digit years in the latest century that is not in the future."""
    if "two_digit_year" not in fields:
        return fields
    year = fields["year"].astype(np.int64)
    short = fields["two_digit_year"] == 1
    if short.any():
        now = datetime.date.today().year
        running = np.unwrap(year[short], period=100)  # 99, 00, 01 become 99, 100, 101
        if is_monotonic(running):  # in order, they may cover more than a century
            year[short] = running + (now - running.max()) // 100 * 100
        else:
            year[short] = now - (now - year[short]) % 100
    others = {name: field for name, field in fields.items() if name != "two_digit_year"}
    return others | {"year": year}


def on_first_of_month(fields: Fields) -> TimeArray:
    """Return each time with its day replaced by the first, which every calendar has."""
    return times_from(fields | {"day": np.ones(fields["day"].size, np.int64)})


def _times_in_model_calendar(fields: Fields, calendar: ModelCalendar) -> TimeArray:
    """Return real times for dates in a climate model's calendar, which may have a 30 February."""
    times = on_first_of_month(fields)
    known = ~np.isnat(times)
    months = times[known].astype("datetime64[M]")
    since_midnight = (times[known] - months).astype("timedelta64[s]").astype(np.int64)
    days_passed = _field(fields, "day", default=1)[known].astype(np.int64) - 1
    times[known] = placed(months, since_midnight + _DAY * days_passed, calendar)
    return times


def _notes_on_incomplete_dates(fields: Fields, times: TimeArray) -> list[str]:
    """Return notes on the centuries that were supplied, and on any month or day of 00."""
    notes = []
    known = ~np.isnat(times)
    if "two_digit_year" in fields and known.any():
        years = times[known].astype("datetime64[Y]")
        notes.append(f"Two-digit years were taken to run from {years.min()} to {years.max()}.")
    has_zero = (fields.get("month", 1) == 0) | (fields.get("day", 1) == 0)
    count = int(np.count_nonzero(has_zero & known))
    if count:
        notes.append(f"In {counted(count, 'date')} a month or day of 00 was taken as the first.")
    return notes


def is_monotonic(values: np.ndarray) -> bool:
    """Whether the values only rise or only fall, ties apart."""
    return bool(np.all(values[1:] >= values[:-1]) or np.all(values[1:] <= values[:-1]))
