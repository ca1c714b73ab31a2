"""Find the column, or the columns, that say when each value was measured."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import filterfalse, islice, pairwise
from typing import TypeAlias

import numpy as np

from .._core.errors import DataError
from .._core.spelling import option
from .calendars import is_monotonic
from .cells import CellType
from .dates import ANY_CLOCK, month_number
from .table import Column, Table
from .words import DATE, PARTS, YEAR, is_label, is_unit, words

# What each column gives: "date", "clock", "hhmm", "count" (a number such as 1995.08) or a part.
Roles: TypeAlias = dict[str, Column]

_MONTH = r"(0[1-9]|1[0-2])"
_COMPACT = rf"[12]\d{{3}}{_MONTH}[0-3]\d(\d\d){{0,3}}"
_EPOCH = r"([3-9]\d{8}|1\d{9})(\d{3}){0,3}"  # seconds since 1970, or their thousandths
_NUMBERED_DATE = rf"{YEAR}({_MONTH}|[0-3]\d\d)|\d\d{_MONTH}[0-3]\d(\d\d){{0,2}}"
_WRITTEN_DATE = rf".*\d+[-/.:]\w+[-/.:]\d+.*|{YEAR}(\d*[^\d.,]+\d.*)|\d+[^\d.,].*{YEAR}\b.*"
_HHMM = r"([01]\d|2[0-4])[0-5][05]"
_ZONES = frozenset(["utc", "gmt", "lst", "local"])
_NEARLY_ALL = 0.9  # of the cells; a slip in the others is reported with its line
_DISTINCT = 0.75  # times of which a smaller share are distinct lack a part
_LEADING_COLUMNS = 4  # among which a year without a name is looked for
_DECIMAL_YEARS = 20  # rows, which show that rising numbers near 2000 are years
_LAST_HHMM = 2400
_SMALLER = {"year": "month", "month": "day", "hour": "minute", "minute": "second"}
_RANGES = {"month": 12, "day": 31, "day_of_year": 366, "hour": 24, "minute": 59, "second": 60}


def find_times(table: Table, used: list[Column], notes: list[str]) -> Roles:
    """Return the time columns by role; none if the values are undated."""
    if len(table.columns) == 1:
        return {}
    skip = set(used)
    columns = [column for column in table.columns if column not in skip]
    dated = [c for c in columns if holds_dates(c)]
    dated = [c for c in dated if len(c.counts) > 1 or len(c.sample) == 1 or _named(c, DATE)]
    parts = parts_named = named_parts(columns)
    if dated:
        # The date of each reading varies more than that of a download or of a water year.
        date = max(dated, key=lambda column: round(np.log2(len(set(column.sample) - {""}) or 1)))
        if len(dated) > 1:
            notes.append(
                f"Of {len(dated)} columns of dates, took {date}; {option('time')} names another."
            )
        return {"date": date} | _time_of_day(columns, date, parts)
    if "year" not in parts:
        parts = _unnamed_parts(columns)
    elif "month" not in parts and _repeats(parts):  # the month and day in an unknown language
        guessed = _unnamed_parts(columns)
        whole = guessed.get("year") is parts["year"] and "day" in guessed
        if whole and _in_order(guessed) and (used or len(guessed) < len(columns)):
            parts = guessed
    if "year" in parts:
        last = max(parts.values(), key=lambda column: column.index)
        daily = "day" in parts or ("day_of_year" in parts and "hour" not in parts)
        return parts | (_time_of_day(columns, last, {}) if daily else {})
    for column in columns:
        if _named(column, DATE) and any(column.sample):
            return given_times([column])
        if (column.position == 0 and _is_decimal_year(column)) or _rises(column, _EPOCH):
            return {"count": column}
        if _looks_like_dates(column):
            return {"date": column}  # if the form is unknown, the error asks for it
    for column in columns:
        if column.holds(CellType.CLOCK) or (column is parts_named.get("day")):
            raise DataError(
                f"There is a part of a time on {table.quote(0)}, and no full date was found. Give "
                f"{option('time')} and {option('date_format')}, with {option('delimiter')} if the "
                f"cells are wrongly split; or {option('time', False)}."
            )
    return {}


def given_times(columns: list[Column]) -> Roles:
    """Give roles to columns in the order date and clock, or year, month, day, hour, ..."""
    first, *rest = columns
    if not rest:
        if _all_match(first, r"\d\d") and _named(first, PARTS["year"]):
            return {"year": first}
        is_date = _all_match(first, rf"1\d{{3}}|{YEAR}{_MONTH}?|{_COMPACT}")
        return {"count" if first.holds(CellType.NUMBER) and not is_date else "date": first}
    whole = holds_dates(first)
    names = ["date"] if whole else ["year", "month", "day"]
    names += ["hour", "minute", "second"]
    if len(columns) > len(names):
        raise DataError(
            f"{option('time')} takes at most these columns, in order: {', '.join(names)}."
        )
    roles = {}
    for name, column in zip(names, columns, strict=False):
        if name == "month" and len(columns) == 2 and not _is_month(column):
            name = "day_of_year"
        roles[_form_of_hour(column) if name == "hour" else name] = column
    return roles


def _form_of_hour(column: Column) -> str:
    if _within(column, 0, 24):
        return "hour"
    return "hhmm" if _within(column, 0, _LAST_HHMM) else "clock"


def next_part(last: str, column: Column, texts: list[str]) -> str:
    """Name the part of the time that a column could add after the role `last`, if there is one."""
    numbers = [int(text) for text in texts if text.isdecimal()]
    if column.names_series:
        return ""
    if last in ("date", "day"):
        fits = all(map(ANY_CLOCK.fullmatch, texts)) and max(numbers, default=0) <= _LAST_HHMM
        return "hour" if fits else ""
    if last not in _SMALLER or len(numbers) < len(texts) or (last == "year" and 0 in numbers):
        return ""
    if last == "year" and _RANGES["day"] < max(numbers) <= _RANGES["day_of_year"]:
        return "day_of_year"
    return _SMALLER[last] if max(numbers) <= _RANGES[_SMALLER[last]] else ""


def _named(column: Column, names: frozenset[str]) -> bool:
    """Whether the heading is one of `names`, perhaps with a word or two more."""
    return any(
        names.issuperset(found)
        or "".join(found) in names
        or (len(found) <= 3 and len(found[-1]) > 3 and found[-1] in names)
        for found in _wordings(column.name)
    )


@lru_cache(maxsize=256)
def _wordings(heading: str) -> list[list[str]]:
    """Return the words of a heading, and those in each language if it is in two."""
    plain = re.sub(r"[(\[].*", "", heading)
    texts = [plain]
    if not is_unit(plain.strip()):
        texts += re.split(r"[/|]", plain)
    if not re.match(r"[\x00-\u024f]", heading):  # it starts in another script
        texts.append(re.sub(r"[^A-Za-z]", " ", heading))
    found = ([word for word in words(text) if word not in _ZONES] for text in texts)
    return [each for each in found if each]


def holds_dates(column: Column) -> bool:
    """Whether it holds dates that are known by their form alone."""
    return column.holds(CellType.DATE) or _all_match(column, _COMPACT)


def holds_years(column: Column) -> bool:
    """Whether it holds years, in order."""
    return _all_match(column, YEAR) and is_monotonic(np.array(_numbers(column)))


def could_be_a_part(column: Column) -> bool:
    """Whether its values could be the part of a time that its heading names, if it names one."""
    largest = [_RANGES.get(part, 9999) for part in PARTS if _named(column, PARTS[part])]
    largest += [366] * _named(column, PARTS["day"]) + [_LAST_HHMM] * _named(column, PARTS["hour"])
    return not largest or _within(column, 0, max(largest))


def _looks_like_dates(column: Column) -> bool:
    if _named(column, PARTS["year"]) and _all_match(column, r".*\d\d.*"):
        return column.holds(CellType.TEXT)
    if column.types[CellType.TEXT]:
        return _all_match(column, _WRITTEN_DATE)
    return _rises(column, _NUMBERED_DATE)


def _rises(column: Column, pattern: str) -> bool:
    """Whether the cells match and are whole numbers that rise, but for the turn of a century."""
    if is_label(column.name) or not _all_match(column, pattern):
        return False
    numbers = _numbers(column)
    return len(numbers) > 3 and bool(np.mean(np.diff(numbers) > 0) > _NEARLY_ALL)


def _filled(column: Column) -> list[str]:
    return [cell.removesuffix(".0") for cell in column.sample if cell]


def _nearly_all(column: Column, test: Callable[[str], object]) -> bool:
    cells = _filled(column)
    allowed = len(cells) - int(_NEARLY_ALL * len(cells))
    return len(list(islice(filterfalse(test, cells), allowed))) < allowed


def _all_match(column: Column, pattern: str) -> bool:
    return _nearly_all(column, re.compile(pattern).fullmatch)


def _within(column: Column, low: int, high: int) -> bool:
    return _nearly_all(column, lambda cell: cell.isdecimal() and low <= int(cell) <= high)


def _numbers(column: Column) -> list[int]:
    return [int(cell) for cell in _filled(column) if cell.isdecimal()]


def _is_month(column: Column) -> bool:
    return _within(column, 0, 12) or _nearly_all(column, month_number)


def named_parts(columns: list[Column]) -> Roles:
    """Return the columns whose headings and values make them parts of a time."""
    roles: Roles = {}
    for column in columns:
        for part, names in PARTS.items():
            if part in roles or not _named(column, names):
                continue
            if part == "year":
                fits = _all_match(column, r"\d\d?|\d{4}")
            elif part == "month":  # "mm" is also a minute, and a depth of rain
                fits = _is_month(column) and "hour" not in roles
            else:
                larger = {"minute": "hour", "second": "minute"}.get(part)
                fits = _within(column, 0, _RANGES[part]) and (larger is None or larger in roles)
            if fits:
                roles[part] = column
                break
            if part == "day" and _within(column, 1, 366):
                roles["day_of_year"] = column
    if "day" in roles and "month" in roles:
        roles.pop("day_of_year", None)
    elif "day_of_year" in roles:
        roles = {part: c for part, c in roles.items() if part not in ("month", "day")}
    elif "month" not in roles:
        roles.pop("day", None)
    return roles


def _unnamed_parts(columns: list[Column]) -> Roles:
    """Recognise a year by its values, and its neighbours by theirs."""
    for at, year in enumerate(columns[:_LEADING_COLUMNS]):
        before, after = columns[max(at - 2, 0) : at], columns[at + 1 :]
        years = np.array(_numbers(year))
        if at == 0 and not year.name and _all_match(year, r"\d\d") and _month_and_day(after):
            years = np.unwrap(years, period=100)
        elif not _all_match(year, YEAR):
            continue
        if not is_monotonic(years):
            continue
        roles = {"year": year} | _parts_before(before)
        wanted = [part for part in ("month", "day", "hour", "minute") if part not in roles]
        for part, column in zip(wanted, after, strict=False):
            fits = _is_month(column) if part == "month" else _within(column, 0, _RANGES[part])
            # Annual maxima do not repeat their year, and may come with a month and day too.
            needed = _repeats(roles) or (part in ("month", "day") and _month_and_day(after))
            if not (fits and needed):
                break
            roles[part] = column
        if len(roles) > 1 or ((after or at == 0) and np.ptp(years) > 0):
            return roles
    return {}


def _month_and_day(after: list[Column]) -> bool:
    """Whether the columns after a year are a month, a day and then something more."""
    return len(after) > 2 and _is_month(after[0]) and _within(after[1], 1, 31)


def _parts_before(before: list[Column]) -> Roles:
    """Recognise a day and a month, in either order, in the two columns before a year."""
    if len(before) < 2 or len(before[0].counts) == 1:
        return {}
    day, month = sorted(before, key=_is_month)
    known = _is_month(month) and _within(day, 1, 31) and not _is_month(day)
    return {"month": month, "day": day} if known else {}


def _in_order(roles: Roles) -> bool:
    parts = zip(*map(_numbers, roles.values()), strict=False)
    return all(earlier <= later for earlier, later in pairwise(parts))


def _repeats(roles: Roles) -> bool:
    times = list(zip(*(column.sample for column in roles.values()), strict=True))
    return len(set(times)) < _DISTINCT * len(times)


def _time_of_day(columns: list[Column], date: Column, parts: Roles) -> Roles:
    if any(":" in cell and not re.search(r" 00:00(:00)?$", cell) for cell in date.sample):
        return {}
    for column in columns:
        beside = abs(column.index - date.index) == 1
        if column.holds(CellType.CLOCK) and (beside or _named(column, DATE | PARTS["hour"])):
            return {"clock": column}
    if not _repeats({"date": date}):
        return {}
    if "hour" in parts:
        return {part: parts[part] for part in ("hour", "minute", "second") if part in parts}
    for column in columns:
        if _named(column, DATE | PARTS["hour"] | {"hhmm"}):
            form = _form_of_hour(column)
            if form != "clock" or _nearly_all(column, ANY_CLOCK.fullmatch):
                return {form: column}
        padded = _all_match(column, _HHMM) and "0000" in column.sample
        if column.index == date.index + 1 and padded and not is_label(column.name):
            return {"hhmm": column}
    return {}


def _is_decimal_year(column: Column) -> bool:
    cells = [cell for cell in column.sample if re.fullmatch(YEAR + r"\.\d+", cell)]
    if len(cells) <= _NEARLY_ALL * len(column.sample):
        return False
    years = np.array(cells, dtype=float)
    return is_monotonic(years) and (len(cells) > _DECIMAL_YEARS or _named(column, PARTS["year"]))
