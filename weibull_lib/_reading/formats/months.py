"""A table with a column for each month, and a row for each year or for each day of a year."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..dates import month_number
from ..numerals import floats
from ..table import Column, Table
from ..words import PARTS, is_label, name_and_unit, words
from .parsed import ParsedTable
from .stacking import stacked

_YEAR = re.compile(r"([12]\d{3})(?:\.0|[-/–](\d\d|\d{4}))?\*?")
_NUMBERED = re.compile(r"(?:m|month|mon|mes|monat|mois)[ _]?(0?[1-9]|1[0-2])", re.IGNORECASE)
_MOST = 0.7  # of the rows, which must agree
_ROUNDING = 0.01  # of an annual total or mean


def from_month_columns(table: Table) -> ParsedTable | None:
    """Return a row for each cell."""
    months = _named_months(table.columns) or _months_before_total(table.columns)
    others = [column for column in table.columns if column not in months]
    year = next((column for column in others if _holds_years(column)), None)
    days = [c for c in others if c is not year and PARTS["day"].issuperset(words(c.name) or "?")]
    if not months or not (year or days):
        return None
    roles = {role: c for role, c in zip(("year", "day"), (year, *days), strict=False) if c}
    others = [column for column in others if column not in roles.values()]
    order = list(months.values())
    in_turn = all(later == month % 12 + 1 for month, later in pairwise(order))
    first = order[0] if in_turn else 1
    found = stacked(table, months, "month", roles, others, 0, partial(_calendar_year, first))
    spanning = ["A year that spans two was taken to end in the year that names it."]
    if found is None:
        return None
    return replace(found, kind="series", notes=[*found.notes, *(spanning if first > 1 else [])])


def _named_months(columns: list[Column]) -> dict[Column, int]:
    """Return the month of each column, if the headings name each of the twelve once."""
    months = {column: month for column in columns if (month := _month(column.name))}
    months = {column: month for column, month in months.items() if not is_label(column.name)}
    if sorted(months.values()) == list(range(1, 13)):
        return months
    initials = "".join(column.name.upper() if len(column.name) == 1 else "-" for column in columns)
    at = initials.find("JFMAMJJASOND")
    return {} if at < 0 else dict(zip(columns[at:], range(1, 13), strict=False))


def _month(heading: str) -> int:
    name = name_and_unit(heading)[0]
    if numbered := _NUMBERED.fullmatch(name):
        return int(numbered[1])
    found = set(map(month_number, words(name))) - {0}
    return found.pop() if len(found) == 1 else 0


def _months_before_total(columns: list[Column]) -> dict[Column, int]:
    """Recognise twelve columns, numbered or unnamed, by the sum or mean that follows them."""
    months = columns[-13:-1]
    names = [column.name.lstrip("0") for column in months]
    if len(columns) < 14 or (any(names) and names != [str(month) for month in range(1, 13)]):
        return {}
    *values, last = (floats([x.replace(",", ".") for x in c.sample]) for c in columns[-13:])
    with np.errstate(all="ignore"):
        total = np.sum(values, axis=0)
        agree = [np.isclose(total / n, last, rtol=_ROUNDING, atol=0.06) for n in (1, 12)]
    known = max(np.sum(each) for each in agree) > _MOST * last.size
    return dict(zip(months, range(1, 13), strict=True)) if known else {}


def _holds_years(column: Column) -> bool:
    years = sum(_YEAR.fullmatch(cell) is not None for cell in column.sample)
    named = not PARTS["year"].isdisjoint(words(column.name))
    return years > _MOST * len(column.sample) and (named or not is_label(column.name))


def _calendar_year(first_month: int, cell: str, month: int) -> str:
    """Return the year of a month in a row that may run from October to September."""
    match = _YEAR.fullmatch(cell)
    if match is None:
        return cell
    last = int(match[1]) + bool(match[2])
    if match[2] and (first_month == 1 or not str(last).endswith(match[2])):
        return cell
    return str(last - (1 < first_month <= month))
