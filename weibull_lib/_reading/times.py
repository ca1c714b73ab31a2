"""Read the time of every row from the columns that hold it."""

import re

import numpy as np

from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import IntArray
from .._records.time_steps import TimeArray
from .._records.timeline import CALENDAR_YEARS, UTC, Zone, steady_times
from .calendars import UnknownOrder, assemble
from .cells import is_measurement
from .dates import ABSENT, BLOCK, Fields, date_fields, month_number
from .lines import Cells, distinct, has_digits, text_of
from .numerals import floats
from .request import Request
from .table import Column, Table
from .time_columns import Roles

_FIRST_YEAR, _LAST_YEAR = 1500, 2300
_BEYOND_A_MONTH_NUMBER = 0.125  # 1995.12 may be December
_EXCEL_1970, _LAST_EXCEL_DAY = 25_569, 80_000
_FEWEST_SECONDS, _MOST_SECONDS = 3e8, 5e9  # since 1970
_ZONES = 6  # with more different offsets, 09:00-10:00 is an interval, dated by its start
_WATER_YEAR = re.compile(r"(?i)wa(t|ss)er|\bwy\b|h[iy]dro|abfluss")
_SERIES_ROWS = 50  # in a year; fewer may be the annual maxima of several stations
_UNREADABLE = -1  # unlike ABSENT, this has no default and makes the time NaT


def read_times(
    table: Table,
    roles: Roles,
    cells: dict[int, Cells],
    values: list[Column],
    request: Request,
    notes: list[str],
) -> tuple[TimeArray, Zone | None]:
    """Return a time for each row, or NaT if it has none that can be read, and their zone."""
    texts = {role: cells[column.index] for role, column in roles.items()}
    size = len(table.rows)
    if request.date_format is not None:
        if not re.search("%[yYGcx]", request.date_format):
            raise ValueError(
                f"{option('date_format', request.date_format)} has no year (%Y or %y)."
            )
        times = assemble(_by_format(list(texts.values()), request.date_format), size, None, notes)
        return times, UTC if "%z" in request.date_format else None
    if "count" in texts:
        return _from_count(table, roles, texts["count"], notes), None
    day = _whole_numbers(texts.pop("day"), months=False) if {"date", "day"} <= {*texts} else None
    fields = date_fields(texts.pop("date")) if "date" in texts else {}
    for role, text in texts.items():
        fields |= _part(role, text)
    if "year" in texts and 2 * np.count_nonzero(fields["year"] >= _FIRST_YEAR) > size:
        fields["year"][fields["year"] < CALENDAR_YEARS[0]] = _UNREADABLE  # 10 is no year among them
    if "year" in texts and np.any(short := (fields["year"] >= 0) & (fields["year"] < 100)):
        fields["short"] = short.astype(np.int64)
    if "year" in texts and len(texts) > 1:
        _to_calendar_years(fields, roles["year"], notes)

    def measured(rows: IntArray) -> bool:  # a table padded to 366 days has one code, or blanks
        found = {table.cell(row, column) for row in rows[:100] for column in values[:1]}
        return any(map(is_measurement, found))

    try:
        times = assemble(fields, size, request.dayfirst, notes, measured)
    except UnknownOrder as error:
        remedy = f"{option('dayfirst', True)} or {option('dayfirst', False)}"
        if "short" in fields:
            remedy += f", or {option('date_format')} if the year is first"
        raise DataError(
            f"The dates, such as that on {table.quote(error.row)}, make sense with either the day "
            f"or the month first. Give {remedy}."
        ) from None
    if day is not None:  # the date gives the month
        months = times.astype("datetime64[M]")
        times = months.astype(times.dtype) + (day - 1).astype("timedelta64[D]")
        times[times.astype(months.dtype) != months] = np.datetime64("NaT")
    offsets = fields.get("offset", np.zeros(0, np.int64))
    if np.isnat(times).all() or not 0 < len(set(offsets[:BLOCK].tolist()) - {ABSENT}) <= _ZONES:
        return times, None
    utc = times - np.where(offsets == ABSENT, 0, offsets).astype("timedelta64[m]")
    steady, zone = steady_times(times, utc)
    if not np.array_equal(steady, times, equal_nan=True) and zone.ahead.size == 1:
        hours = zone.ahead[0] / np.timedelta64(1, "h")
        notes.append(f"Times in several zones were all put in UTC{hours:+g}.")
    return steady, zone


def _to_calendar_years(fields: Fields, column: Column, notes: list[str]) -> None:
    """Correct years that do not change in January, as the order of the months shows."""
    year, month = fields["year"], fields.get("month", np.ones_like(fields["year"]))
    named = _WATER_YEAR.search(column.name)
    known = np.flatnonzero((year >= 0) & (month > 0))
    known = known[:: -1 if np.sign(np.diff(year[known])).sum() < 0 else 1]
    turns = np.flatnonzero((np.diff(year[known]) == 0) & (np.diff(month[known]) != 0))
    old, new = month[known[turns]], month[known[turns + 1]]
    wraps = np.sum(old > new) if named else np.sum(old - new == 11) - 1
    start = min((10, *range(3, 13)), key=lambda m: np.sum((old - m) % 12 > (new - m) % 12))
    if wraps > 10 * np.sum((old - start) % 12 > (new - start) % 12):
        leap = year[(month == 2) & (fields.get("day", 1) == 29)] % 4
        by_start = bool(leap.size and np.all(leap == 3))
        year[known] += by_start - (month[known] >= start).astype(int)
        if "short" in fields:
            year[known[fields["short"][known] == 1]] %= 100
        notes.append(
            f"The column {column} was read as water years that start in month {start}, each "
            f"named after the year in which it {'starts' if by_start else 'ends'}."
        )
    elif named and month.max() >= 10 and known.size > _SERIES_ROWS * np.unique(year).size:
        raise DataError(
            f"The column {column} holds water years, and the order of the rows does not show when "
            "they start. Write each row's calendar year there, and head the column Year."
        )
    elif named:
        notes.append(f"The column {column} was read as calendar years: a date may be a year out.")


def _part(role: str, text: Cells) -> Fields:
    if role == "clock":
        fields = date_fields(text, clock=True)
        hour = fields.setdefault("hour", np.full(text.size, ABSENT))
        hour[(hour == ABSENT) & has_digits(text)] = _UNREADABLE
        return fields
    numbers = _whole_numbers(text, months=role == "month")
    if role == "hhmm":
        return {"hour": numbers // 100, "minute": numbers % 100}
    return {role: numbers}


def _whole_numbers(text: Cells, *, months: bool) -> IntArray:
    texts, which = distinct(text)
    numbers = floats([cell.rstrip("*† ") for cell in texts])  # marks for footnotes
    for at in np.flatnonzero(np.isnan(numbers)) if months else ():
        numbers[at] = month_number(texts[at]) or np.nan
    usable = (numbers == np.round(numbers)) & (np.abs(numbers) < 10**5)
    return np.where(usable, numbers, _UNREADABLE).astype(np.int64)[which]


def _by_format(texts: list[Cells], date_format: str) -> Fields:
    """Take dates apart by a format. As with all others, `assemble` chooses the century."""
    import pandas

    def parse(cells: list[str], form: str) -> TimeArray:
        try:
            times = pandas.to_datetime(cells, format=form, errors="coerce", utc=True)
        except (ValueError, re.error) as error:
            raise ValueError(
                f"{option('date_format', date_format)} is no format: {error}"
            ) from None
        return np.array(times.tz_localize(None), dtype="datetime64[us]")

    joined = [" ".join(map(text_of, row)) for row in zip(*texts, strict=True)]
    times = parse(joined, date_format)
    failed = np.flatnonzero(np.isnat(times))
    if failed.size and "%H" in date_format:
        midnight = parse([joined[row] for row in failed], date_format.replace("%H", "24"))
        times[failed] = midnight + np.timedelta64(1, "D")
    moments = pandas.DatetimeIndex(times)
    parts = {name: getattr(moments, name) for name in ("year", "month", "day", "hour", "minute")}
    parts |= {"second": moments.second, "fraction": moments.microsecond}
    fields = {name: np.array(part.fillna(ABSENT), dtype=np.int64) for name, part in parts.items()}
    if "%y" in date_format:
        fields["short"] = (~np.isnat(times)).astype(np.int64)
        fields["year"][~np.isnat(times)] %= 100
    return fields


def _from_count(table: Table, roles: Roles, text: Cells, notes: list[str]) -> TimeArray:
    """Read times that are plain numbers, by their size."""
    texts, which = distinct(text)
    numbers = floats([cell.replace(",", ".") for cell in texts])[which]
    known = np.isfinite(numbers)
    low, high = (numbers[known].min(), numbers[known].max()) if known.any() else (0, 0)
    numbers = np.where(known, numbers, low)
    if low >= _FIRST_YEAR and high < _LAST_YEAR and np.any(numbers % 1 > _BEYOND_A_MONTH_NUMBER):
        what, seconds = "decimal years", (numbers - 1970) * 365.2425 * 86_400
    elif (
        low >= _LAST_YEAR and high < _LAST_EXCEL_DAY and not np.strings.startswith(text, b"0").any()
    ):
        what, seconds = "Excel's day numbers", (numbers - _EXCEL_1970) * 86_400
    elif high > _FEWEST_SECONDS and max(high, -low) < _MOST_SECONDS:
        what, seconds = "seconds since 1970", numbers
    elif high / 1000 > _FEWEST_SECONDS and max(high, -low) / 1000 < _MOST_SECONDS:
        what, seconds = "milliseconds since 1970", numbers / 1000
    else:
        raise DataError(
            f"The column {roles['count']} holds numbers that are not dates, as on "
            f"{table.quote(0)}. If they count from a starting date, write them as dates. Otherwise "
            f"give {option('date_format')}, or {option('time')} the right column, or "
            f"{option('time', False)} with {option('years')} to read the values without dates."
        )
    notes.append(f"The column {roles['count']} was read as {what}.")
    times = np.round(seconds).astype(np.int64).astype("datetime64[s]")
    times[~known] = np.datetime64("NaT", "s")
    return times
