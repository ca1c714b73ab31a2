"""Detect the column, or the columns, that say when each value was measured."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..._core.spelling import option
from ..cells import ANY_CLOCK, CellType, month_number, split_day_and_month
from ..findings import data_error
from ..parse.times import is_monotonic
from ..plan import TimeColumns
from ..table import Column, Table
from ..words import (
    DATE,
    IDENTIFIERS,
    PARTS,
    YEAR,
    before_brackets,
    is_label,
    is_unit,
    names_a_part,
    names_a_time,
    words,
)

_MONTH = r"(0[1-9]|1[0-2])"
_COMPACT_DATE = rf"[12]\d{{3}}{_MONTH}[0-3]\d(\d\d){{0,3}}"  # 19950131, perhaps with a clock
_SECONDS_SINCE_1970 = r"([3-9]\d{8}|1\d{9})(\d{3}){0,3}"  # or thousandths of them, and so on
# Other numbers and texts that look like dates: 199501, 1995031, 950131; 31:JAN:1995, 1995Q1.
_NUMBERED_DATE = rf"{YEAR}({_MONTH}|[0-3]\d\d)|\d\d{_MONTH}[0-3]\d(\d\d){{0,2}}"
_WRITTEN_DATE = rf".*\d+[-/.:]\w+[-/.:]\d+.*|{YEAR}(\d*[^\d.,]+\d.*)|\d+[^\d.,].*{YEAR}\b.*"
# Headings of years with their words run together, such as fractionaldate or yearfrac.
_TIME_HEADING = r"\w*date|(dec\w*|frac\w*|water|hydro\w*|calendar)?(year|yr|time)(dec\w*|frac\w*)?"
_HHMM = r"([01]\d|2[0-4])[0-5][05]"
_ZONES = frozenset(["utc", "gmt", "lst", "local"])

_NEARLY_ALL = 0.9  # of the cells; a slip in the others is reported with its line
_DISTINCT = 0.75  # times of which a smaller share are distinct lack a part
_LEADING_COLUMNS = 4  # among which a year without a name is looked for
_DECIMAL_YEAR_ROWS = 20  # which show that rising numbers near 2000 are years
_LAST_HHMM = 2400
_NEXT_SMALLER = {"year": "month", "month": "day", "hour": "minute", "minute": "second"}
_LARGEST = {"month": 12, "day": 31, "day_of_year": 366, "hour": 24, "minute": 59, "second": 60}


def detect_time_columns(table: Table, taken: list[Column]) -> tuple[TimeColumns, list[str]]:
    """Return the time columns by role, or none if the values are undated, and any notes.

    `taken` are the columns that already have another use. Whole dates are looked for first, then a
    year with its smaller parts, and then any other column that looks like times.
    """
    if len(table.columns) == 1:
        return {}, []
    skipped = set(taken)
    columns = [column for column in table.columns if column not in skipped]
    named = named_parts(columns)

    # A date that is the same in every row is probably that of the download.
    dated = [
        column
        for column in columns
        if holds_dates(column)
        and (len(column.counts) > 1 or len(column.sample) == 1 or _is_named(column, DATE))
    ]
    with_day = _year_and_day_month(columns, named)
    if with_day and set(dated) <= set(with_day.values()):  # Jul-23 passes for a date by itself
        return with_day | _clock_beside(columns, with_day["day_month"]), []
    if dated:
        date = max(dated, key=_variety)
        notes = []
        if len(dated) > 1:
            notes.append(
                f"Of {len(dated)} columns of dates, took {date}; {option('time')} names another."
            )
        return {"date": date} | _time_of_day(columns, date, named), notes

    found = _year_and_parts(columns, named, values_are_taken=bool(taken))
    if not found:
        found = _other_time_column(columns)
    if not found and ("day" in named or any(column.holds(CellType.CLOCK) for column in columns)):
        raise data_error(
            f"There is a part of a time on {table.quote(0)}, and no full date was found.",
            f"Give {option('time')} and {option('date_format')}, with {option('delimiter')} if the "
            f"cells are wrongly split; or {option('time', False)}.",
        )
    return found, []


def given_time_columns(columns: list[Column]) -> TimeColumns:
    """Give roles to the columns that the user listed: date and clock, or year, month, day, ..."""
    first = columns[0]
    if len(columns) == 1:
        return {_role_of_only_column(first): first}
    roles = ["date"] if holds_dates(first) else ["year", "month", "day"]
    if "year" in roles and _nearly_all(columns[1], split_day_and_month):
        roles = ["year", "day_month"]
    roles += ["hour", "minute", "second"]
    if len(columns) > len(roles):
        raise data_error(
            f"{option('time')} takes at most these columns, in order: {', '.join(roles)}."
        )
    found = {}
    for role, column in zip(roles, columns, strict=False):
        if role == "month" and len(columns) == 2 and not _holds_months(column):
            role = "day_of_year"
        elif role == "hour":
            role = _role_of_hours(column)
        found[role] = column
    return found


def next_part(last_role: str, column: Column, texts: list[str]) -> str:
    """Return the part of the time that a column could add after `last_role`, or "" if none.

    `texts` are the column's different cells. After "year", texts from 1 to 12 give "month".
    """
    if column.names_series:
        return ""
    numbers = [int(text) for text in texts if text.isdecimal()]
    largest = max(numbers, default=0)
    if last_role in ("date", "day"):
        are_clocks = all(map(ANY_CLOCK.fullmatch, texts)) and largest <= _LAST_HHMM
        return "hour" if are_clocks else ""
    if last_role not in _NEXT_SMALLER or len(numbers) < len(texts):
        return ""
    if last_role == "year" and 0 in numbers:
        return ""
    if last_role == "year" and _LARGEST["day"] < largest <= _LARGEST["day_of_year"]:
        return "day_of_year"
    part = _NEXT_SMALLER[last_role]
    return part if largest <= _LARGEST[part] else ""


# One column of times


def _variety(column: Column) -> int:
    """Return log2 of the number of different dates, rounded so that similar columns tie.

    The date of each reading varies more than that of a download or of a water year.
    """
    different = len(set(column.sample) - {""})
    return round(math.log2(max(different, 1)))


def _other_time_column(columns: list[Column]) -> TimeColumns:
    """Return the first column that is headed like a date, counts time, or looks like dates."""
    for column in columns:
        if _is_named(column, DATE) and any(column.sample):
            return {_role_of_only_column(column): column}
        if column.position == 0 and _holds_decimal_years(column):
            return {"count": column}
        if _rises(column, _SECONDS_SINCE_1970):
            return {"count": column}
        if _looks_like_dates(column):
            return {"date": column}  # if the form is unknown, the error asks for it
    return {}


def _role_of_only_column(column: Column) -> str:
    """Return "year", "count" or "date" for a column that gives the whole time by itself."""
    if _nearly_all_match(column, r"\d\d") and _is_named(column, PARTS["year"]):
        return "year"
    is_numeric_date = _nearly_all_match(column, rf"1\d{{3}}|{YEAR}{_MONTH}?|{_COMPACT_DATE}")
    if column.holds(CellType.NUMBER) and not is_numeric_date:
        return "count"
    return "date"


def _looks_like_dates(column: Column) -> bool:
    """Whether a column seems to hold dates in a form that is not known, such as 1995Q1."""
    if _is_named(column, PARTS["year"]) and _nearly_all_match(column, r".*\d\d.*"):
        return column.holds(CellType.TEXT)
    if column.types[CellType.TEXT]:
        return _nearly_all_match(column, _WRITTEN_DATE)
    return _rises(column, _NUMBERED_DATE)


def _holds_decimal_years(column: Column) -> bool:
    """Whether a column holds numbers such as 1995.08 in order: many, or under the heading Year."""
    cells = [cell for cell in column.sample if re.fullmatch(YEAR + r"\.\d+", cell)]
    if len(cells) <= _NEARLY_ALL * len(column.sample):
        return False
    if not is_monotonic(np.array(cells, dtype=float)):
        return False
    return len(cells) > _DECIMAL_YEAR_ROWS or _is_named(column, PARTS["year"])


# A year and its smaller parts


def _year_and_parts(
    columns: list[Column], named: TimeColumns, *, values_are_taken: bool
) -> TimeColumns:
    """Return a column of years with any columns of its month, day and time of day; or none.

    `named` are the parts that their headings show. `values_are_taken` says whether the values may
    be in a column other than `columns`.
    """
    parts = named
    if "year" not in named:
        parts = _unnamed_parts(columns)
    elif "month" not in named and _times_repeat(named):
        # The month and day may be headed in an unknown language.
        guessed = _unnamed_parts(columns)
        is_whole_date = guessed.get("year") is named["year"] and "day" in guessed
        leaves_values = values_are_taken or len(guessed) < len(columns)
        if is_whole_date and _are_in_order(guessed) and leaves_values:
            parts = guessed
    if "day" in parts or ("day_of_year" in parts and "hour" not in parts):
        last = max(parts.values(), key=lambda column: column.index)
        return parts | _time_of_day(columns, last, {})
    return parts


def _year_and_day_month(columns: list[Column], named: TimeColumns) -> TimeColumns:
    """Return a column of years and one that has both the day and the month; or none.

    `named` are the parts that their headings show. For example:

        Year,Date,Rain
        1985,23/07,42.8
    """
    if "month" in named or "day_of_year" in named:
        return {}
    day_month = next(filter(_holds_day_and_month, columns), None)
    if day_month is None:
        return {}
    year = named.get("year") or _unnamed_parts(columns).get("year")
    if year is None or not _nearly_all_match(year, YEAR):
        return {}
    # Beside 2023, Jul-23 is the month and the year again.
    pairs = list(zip(day_month.sample, year.sample, strict=True))
    repeats_year = sum(cell[-2:] == written[-2:] for cell, written in pairs)
    if repeats_year > _NEARLY_ALL * len(pairs):
        return {}
    return {"year": year, "day_month": day_month}


def _holds_day_and_month(column: Column) -> bool:
    """Whether a column holds cells such as 23 Jul, or such as 23/07 under a heading that agrees."""
    if not _nearly_all(column, split_day_and_month):
        return False
    if _nearly_all_match(column, r".*[^\W\d].*"):  # the name of a month leaves no doubt
        return True
    if column.holds(CellType.NUMBER):  # 23.07 could be a measurement, or a time of day
        return _is_named(column, DATE - {"time", "zeit", "tid"})
    if not column.name:  # 5-2 could name a station
        return _nearly_all_match(column, r".*/.*")
    return names_a_time(column.name) or names_a_part(column.name)


def named_parts(columns: list[Column]) -> TimeColumns:
    """Return the columns whose headings and values both make them parts of a time.

    For example:

        Year,Month,Day,Flow
        1995,1,31,12.5
    """
    found: TimeColumns = {}
    for column in columns:
        for part, names in PARTS.items():
            if part in found or not _is_named(column, names):
                continue
            if _values_fit_part(column, part, found):
                found[part] = column
                break
            if part == "day" and _nearly_all_within(column, 1, _LARGEST["day_of_year"]):
                found["day_of_year"] = column
    # Keep one whole way of giving the day.
    if "day" in found and "month" in found:
        found.pop("day_of_year", None)
    elif "day_of_year" in found:
        found.pop("month", None)
        found.pop("day", None)
    elif "month" not in found:
        found.pop("day", None)
    return found


def _values_fit_part(column: Column, part: str, found: TimeColumns) -> bool:
    """Whether a column's values could be this part of a time, after the parts already `found`."""
    if part == "year":
        return _nearly_all_match(column, r"\d\d?|\d{4}")
    if part == "month":  # "mm" is also a minute, and a depth of rain
        return _holds_months(column) and "hour" not in found
    if (part == "minute" and "hour" not in found) or (part == "second" and "minute" not in found):
        return False
    return _nearly_all_within(column, 0, _LARGEST[part])


def _unnamed_parts(columns: list[Column]) -> TimeColumns:
    """Find a column of years and the parts of the time beside it, without using any heading.

    For these rows the result has the first three columns as "year", "month" and "day". It is empty
    if no column holds years in order.

        1995 1 30 12.5
        1995 1 31 14.0
    """
    for position, year in enumerate(columns[:_LEADING_COLUMNS]):
        before = columns[max(position - 2, 0) : position]
        after = columns[position + 1 :]
        years = np.array(_whole_numbers(year))
        has_two_digits = position == 0 and not year.name and _nearly_all_match(year, r"\d\d")
        if has_two_digits and _start_with_month_and_day(after):
            years = np.unwrap(years, period=100)  # 99, 00, 01 become 99, 100, 101
        elif not _nearly_all_match(year, YEAR):
            continue
        if not is_monotonic(years):
            continue
        parts = _with_parts_after({"year": year} | _day_and_month(before), after)
        if len(parts) > 1:
            return parts
        # Alone, a constant near 2000 is no year, and a last column is more likely the values.
        varies = np.ptp(years) > 0
        is_last_of_several = position > 0 and not after
        if varies and not is_last_of_several:
            return parts
    return {}


def _with_parts_after(parts: TimeColumns, after: list[Column]) -> TimeColumns:
    """Add the columns `after` a year as its month, day, hour and minute, while the times repeat."""
    lacking = [part for part in ("month", "day", "hour", "minute") if part not in parts]
    for part, column in zip(lacking, after, strict=False):
        if part == "month":
            fits = _holds_months(column)
        else:
            fits = _nearly_all_within(column, 0, _LARGEST[part])
        # Annual maxima do not repeat their year, and may come with a month and day too.
        dates_a_maximum = part in ("month", "day") and _start_with_month_and_day(after)
        if not (fits and (_times_repeat(parts) or dates_a_maximum)):
            break
        parts = parts | {part: column}
    return parts


def _start_with_month_and_day(columns: list[Column]) -> bool:
    """Whether some columns are a month, a day and then something more, such as the values."""
    return len(columns) > 2 and _holds_months(columns[0]) and _nearly_all_within(columns[1], 1, 31)


def _day_and_month(columns: list[Column]) -> TimeColumns:
    """Recognise two columns as a day and a month, in either order, if only one could be months."""
    if len(columns) < 2 or len(columns[0].counts) == 1:
        return {}
    for day, month in (columns, reversed(columns)):
        if _holds_months(month) and _nearly_all_within(day, 1, 31) and not _holds_months(day):
            return {"month": month, "day": day}
    return {}


def _are_in_order(parts: TimeColumns) -> bool:
    """Whether the times that some columns give together never go backwards in the sample."""
    times = zip(*map(_whole_numbers, parts.values()), strict=False)
    return all(earlier <= later for earlier, later in pairwise(times))


def _times_repeat(parts: TimeColumns) -> bool:
    """Whether the times that some columns give repeat so often that a smaller part is lacking."""
    times = list(zip(*(column.sample for column in parts.values()), strict=True))
    return len(set(times)) < _DISTINCT * len(times)


# The time of day


def _time_of_day(columns: list[Column], date: Column, named: TimeColumns) -> TimeColumns:
    """Return the columns that give the time of day for a `date`, unless it has its own.

    A clock such as 13:05 is taken if it is beside the date or headed like a time. Plain numbers,
    including the `named` parts, are taken only if the dates repeat without them.
    """
    if any(":" in cell and not re.search(r" 00:00(:00)?$", cell) for cell in date.sample):
        return {}
    if clock := _clock_beside(columns, date):
        return clock
    if not _times_repeat({"date": date}):
        return {}
    if "hour" in named:
        return {part: named[part] for part in ("hour", "minute", "second") if part in named}
    for column in columns:
        if _is_named(column, DATE | PARTS["hour"] | {"hhmm"}):
            role = _role_of_hours(column)
            if role != "clock" or _nearly_all(column, ANY_CLOCK.fullmatch):
                return {role: column}
        looks_like_hhmm = _nearly_all_match(column, _HHMM) and "0000" in column.sample
        if column.index == date.index + 1 and looks_like_hhmm and not is_label(column.name):
            return {"hhmm": column}
    return {}


def _clock_beside(columns: list[Column], date: Column) -> TimeColumns:
    """Return a column of clocks such as 13:05 that is beside the date or headed like a time."""
    for column in columns:
        is_beside = abs(column.index - date.index) == 1
        if column.holds(CellType.CLOCK) and (is_beside or _is_named(column, DATE | PARTS["hour"])):
            return {"clock": column}
    return {}


def _role_of_hours(column: Column) -> str:
    """Return how a column writes the time of day: "hour" (13), "hhmm" (1305) or "clock" (13:05)."""
    if _nearly_all_within(column, 0, _LARGEST["hour"]):
        return "hour"
    if _nearly_all_within(column, 0, _LAST_HHMM):
        return "hhmm"
    return "clock"


# Questions about one column's heading and sample


def holds_dates(column: Column) -> bool:
    """Whether a column holds dates that are known by their form alone, such as 19950131."""
    return column.holds(CellType.DATE) or _nearly_all_match(column, _COMPACT_DATE)


def holds_years(column: Column) -> bool:
    """Whether a column holds years, in rising or falling order."""
    return _nearly_all_match(column, YEAR) and is_monotonic(np.array(_whole_numbers(column)))


def could_be_years(column: Column) -> bool:
    """Whether a column holds numbers such as 1995 or 1995.08, in any order, that may be times.

    Its heading must be blank, or name a time, as year_id and fractionaldate do.
    """
    if len(column.counts) < 2 or not _nearly_all_match(column, YEAR + r"(\.\d+)?"):
        return False
    if not column.name:
        return not column.has_decimals
    # "Rain per year" and "Year total" are measurements, and may well be near 2000.
    name = [word for word in words(before_brackets(column.name)) if word not in IDENTIFIERS]
    return re.fullmatch(_TIME_HEADING, "".join(name)) is not None


def could_be_a_part(column: Column) -> bool:
    """Whether a column's values fit the part of a time that its heading names; True if none is."""
    # A "day" may be a day of the year, and an "hour" may be written as 1305.
    limits = _LARGEST | {"year": 9999, "day": _LARGEST["day_of_year"], "hour": _LAST_HHMM}
    possible = [limits[part] for part, names in PARTS.items() if _is_named(column, names)]
    return not possible or _nearly_all_within(column, 0, max(possible))


def _holds_months(column: Column) -> bool:
    """Whether a column holds the numbers or the names of months. 0 is a month that is unknown."""
    return _nearly_all_within(column, 0, 12) or _nearly_all(column, month_number)


def _is_named(column: Column, names: frozenset[str]) -> bool:
    """Whether a heading is made of `names`, or ends in a long one, as "Observation date" does."""
    for heading in _wordings(column.name):
        if names.issuperset(heading) or "".join(heading) in names:
            return True
        if len(heading) <= 3 and len(heading[-1]) > 3 and heading[-1] in names:
            return True
    return False


@lru_cache(maxsize=256)
def _wordings(heading: str) -> list[list[str]]:
    """Return a heading's words, and its words in each language if it has two, as "Jahr/Year" has.

    Brackets and the names of time zones are left out.
    """
    plain = before_brackets(heading)
    texts = [plain]
    if not is_unit(plain.strip()):  # mm/day is one unit, and not a month or a day
        texts += re.split(r"[/|]", plain)
    if not re.match(r"[\x00-\u024f]", heading):  # it starts in another script than Latin
        texts.append(re.sub(r"[^A-Za-z]", " ", heading))
    wordings = ([word for word in words(text) if word not in _ZONES] for text in texts)
    return [wording for wording in wordings if wording]


def _rises(column: Column, pattern: str) -> bool:
    """Whether a column holds whole numbers that match a pattern and rise at nearly every step.

    A few steps may fall, as 991231 does to 000101. A column headed as an identifier never counts.
    """
    if is_label(column.name) or not _nearly_all_match(column, pattern):
        return False
    numbers = _whole_numbers(column)
    return len(numbers) > 3 and bool(np.mean(np.diff(numbers) > 0) > _NEARLY_ALL)


def _nearly_all(column: Column, test: Callable[[str], object]) -> bool:
    """Whether over nine tenths of the sample's filled cells pass a test; False with none."""
    cells = _filled_cells(column)
    too_many_failures = len(cells) - int(_NEARLY_ALL * len(cells))
    failures = 0
    for cell in cells:
        if not test(cell):
            failures += 1
            if failures == too_many_failures:
                return False
    return bool(cells)


def _nearly_all_match(column: Column, pattern: str) -> bool:
    """Whether nearly all of the sample's filled cells match a regular expression."""
    return _nearly_all(column, re.compile(pattern).fullmatch)


def _nearly_all_within(column: Column, low: int, high: int) -> bool:
    """Whether nearly all of the sample's filled cells are whole numbers from `low` to `high`."""
    return _nearly_all(column, lambda cell: cell.isdecimal() and low <= int(cell) <= high)


def _filled_cells(column: Column) -> list[str]:
    """Return the sample's cells that are not empty, with a spreadsheet's 1995.0 written as 1995."""
    return [cell.removesuffix(".0") for cell in column.sample if cell]


def _whole_numbers(column: Column) -> list[int]:
    """Return the sample's cells that are whole numbers without a sign."""
    return [int(cell) for cell in _filled_cells(column) if cell.isdecimal()]
