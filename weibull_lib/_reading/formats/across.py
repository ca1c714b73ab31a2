"""A table with a column for each year, date, day of a month, hour, or year of a decade."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..cells import SPACES, CellType, is_measurement, split, type_of
from ..dates import month_number
from ..table import Column, Table
from ..time_columns import Roles, holds_dates, holds_years, named_parts
from ..words import PARTS, is_flag, words
from .parsed import ParsedTable
from .stacking import stacked

_NUMBERED = re.compile(r"(\D*)(\d{4}|\d\d?)((?:\D.*)?)")
_YEARS = range(1500, 2300)
_FEWEST_YEARS, _SUCCESSIVE = 5, 0.6  # columns, and the share of them that follow the one before
_HOURS = (list(range(24)), list(range(1, 25)))
_WITH_A_31ST = 0.7  # of the rows, at most


def from_numbered_columns(table: Table, chosen: bool) -> ParsedTable | None:
    """Return a row for each cell. If a column was `chosen` by its heading, it is read alone."""
    # Years look like values, so their line may have been taken for the first row.
    in_first_row = not any(column.name for column in table.columns)
    if chosen and not in_first_row:
        return None
    columns = table.columns
    if in_first_row and table.start and (found := _under_dates(table)):
        return found
    if in_first_row:
        columns = [replace(c, name="".join(c.sample[:1]), sample=c.sample[1:]) for c in columns]
    for form, numbered in _by_form(columns).items():
        if len(numbered) < _FEWEST_YEARS or is_flag(form):
            continue
        others = [column for column in columns if column not in numbered]
        roles = _times_of_rows(others)
        part = _part(form, numbered, roles)
        if part == "digit":
            found = stacked(table, numbered, "", roles, [], 0, lambda year, n: year[:-1] + str(n))
            return found and replace(found, notes=["Each row was read as the years of a decade."])
        if part == "year" or (part and not in_first_row):
            others = [column for column in others if column not in roles.values()]
            return stacked(table, numbered, part, roles, others, int(in_first_row))
    return None


def _under_dates(table: Table) -> ParsedTable | None:
    """Read a table whose headings are dates, which the search for a header passes over."""
    names = split(table.lines[table.start - 1], SPACES if table.spaced else table.delimiter)
    columns = [replace(c, name="".join(names[c.index :][:1])) for c in table.columns]
    dates = {column: 0 for column in columns if type_of(column.name) is CellType.DATE}
    if len(dates) < max(_FEWEST_YEARS, len(columns) / 2):
        return None
    return stacked(table, dates, "date", {}, [column for column in columns if column not in dates])


def _by_form(columns: list[Column]) -> dict[str, dict[Column, int]]:
    """Group the headings that differ only in a number, such as X1931 and X1932."""
    found: dict[str, dict[Column, int]] = defaultdict(dict)
    for column in columns:
        if match := _NUMBERED.fullmatch(column.name):
            found[match[1] + re.sub(r"\d", "", match[3])][column] = int(match[2])
    return found


def _times_of_rows(columns: list[Column]) -> Roles:
    roles = named_parts(columns)
    for column in columns:
        if holds_dates(column):
            return {"date": column}
        if holds_years(column) and len(column.counts) > 1:
            roles.setdefault("year", column)
        if column.sample and all(map(month_number, column.sample)):
            roles.setdefault("month", column)
    return roles


def _part(form: str, numbered: dict[Column, int], roles: Roles) -> str:
    """Say which part of the time the columns are. Numbers alone could also be stations."""
    numbers, dated = list(numbered.values()), "date" in roles or "year" in roles
    if not dated and all(number in _YEARS for number in numbers):
        return "year" if np.mean(np.abs(np.diff(numbers)) == 1) >= _SUCCESSIVE else ""
    if numbers == list(range(10)) and set(roles) == {"year"}:
        return "digit" if all(cell.endswith("0") for cell in roles["year"].sample) else ""
    if numbers in _HOURS and dated and ("date" in roles or "day" in roles):
        return "hour" if ":" in form or {"h", *PARTS["hour"]} & {*words(form)} else ""
    if numbers == list(range(1, 32)) and set(roles) in ({"year", "month"}, {"month"}, {"date"}):
        last = list(numbered)[-1].sample  # five months in twelve have no 31st
        return "day" if np.mean([*map(is_measurement, last)]) < _WITH_A_31ST else ""
    return ""
