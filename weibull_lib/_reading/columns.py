"""Choose the column of measurements, and look columns up by name or position."""

import re
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

from .._core import display
from .._core.errors import DataError
from .._core.spelling import option
from .cells import CellType, type_of
from .table import Column, Table
from .time_columns import could_be_a_part, holds_dates, holds_years
from .words import is_flag, is_label, name_and_unit, names_a_part, words

_NUMERAL = re.compile(r"\W*\d")
_MOST_LISTED = 200  # columns in a message; more are stations, to be read together
_SUCCESSIVE = 0.9  # the share of steps of one in a column that counts the rows


def find_column(table: Table, wanted: object, name: str) -> Column:
    """Look a column up, for the option `name`, ignoring case and spaces or by position from 0."""
    if isinstance(wanted, bool) or not isinstance(wanted, str | Integral):
        raise ValueError(f"{name} takes a column's name or position, not {wanted!r}.")
    exact = [column for column in table.columns if column.name == wanted]
    for spelling in _SPELLINGS if isinstance(wanted, str) else ():
        found = exact or [c for c in table.columns if _key(str(wanted)) in map(_key, spelling(c))]
        if len(found) == 1:
            return found[0]
        if found:
            raise DataError(
                f"Several columns are called {wanted!r}: {listed(found)}. Give {option(name)} the "
                "position of one."
            )
    size = len(table.columns)
    if re.fullmatch(r"-?(0|[1-9]\d*)", str(wanted)) and -size <= int(str(wanted)) < size:
        return table.columns[int(str(wanted))]
    choices = _candidates(table, []).measured if name == "column" else []
    raise DataError(
        f"There is no column {wanted!r}. Give {option(name)} a name or position from: "
        f"{listed(choices or table.columns)}. If those are not the columns, give "
        f"{option('header')} (the line with the names) or {option('delimiter')}."
    )


class _Candidates(NamedTuple):
    numeric: list[Column]
    measured: list[Column]  # those that are neither codes nor parts of the date
    varying: list[Column]  # and neither counters nor constants
    unnumbered: list[Column]  # named like measurements, with no number in the sample


def _candidates(table: Table, used: list[Column]) -> _Candidates:
    others = [c for c in table.columns if c not in used and not holds_dates(c)]
    others = [
        c for c in others if c.index < table.width or 2 * c.types[CellType.BLANK] < len(c.sample)
    ]
    numeric = [column for column in others if _has_numbers(column)]
    measured = [column for column in numeric if not _is_label(column, used) or len(others) == 1]
    measured = [c for c in measured if not (names_a_part(c.name) and holds_years(c))]
    varying = [c for c in measured if not is_counter(c) and len(c.counts) != 1]
    unnumbered = [
        c for c in others if c.name and not c.types[CellType.NUMBER] and not is_label(c.name)
    ]
    return _Candidates(numeric, measured, varying, unnumbered)


def _measurements(table: Table, columns: _Candidates) -> list[Column]:
    # With a named column empty, a row count or a station's number is all that would be left.
    found = columns.varying or ([] if columns.unnumbered else columns.measured)
    if not found:
        remedy = "Check that the download holds values"
        if choices := sorted({*columns.numeric, *columns.unnumbered}, key=lambda c: c.position):
            remedy += f", or give {option('column')} one of: {listed(choices)}"
        raise DataError(
            f"No column of measurements was found in rows such as {table.quote(0)}. {remedy}. If "
            f"the cells are wrongly split, give {option('delimiter')}."
        )
    return found


def unused_columns(table: Table, used: list[Column]) -> list[str]:
    """Return a note that names the columns of numbers or times that are not read, if any are."""
    skip = set(used)
    rest = [
        c
        for c in table.columns
        if c not in skip and 2 * sum(bool(_NUMERAL.match(x)) for x in c.counts) >= len(c.counts) > 0
    ]
    count = display.counted(len(rest), "other column")
    return [f"Took no values from {count} of numbers: {display.listed(rest, 20)}."] if rest else []


def likely_measurements(table: Table, used: list[Column]) -> list[Column]:
    """Return the columns among which to look for the one that holds the measurements."""
    return _measurements(table, _candidates(table, used))


def several_columns(table: Table, found: list[Column], other: str) -> DataError:
    """List the columns of measurements, and add `other` advice or any that their form suggests."""
    if table.delimiter == "," and len(table.columns) == 2 and not found[1].name:
        other = f"If {table.quote(0)} is one number, give {option('decimal', ',')}."
    elif len(found) == len(table.columns) and not any(column.name for column in found):
        other += " If they are one list, put each value on a line of its own."
    elif len(found) >= 12 and not any(re.search(r"[^\W\d]", c.name) for c in found[:12]):
        other += " If they are months or hours, head them Jan, Feb, ... or H00, H01, ..., and "
        other += "name the columns before them too, as Year or Day."
    return DataError(
        f"Several columns hold measurements: {listed(found)}. Give {option('column')} the name or "
        f"position of one. {other}".strip()
    )


def every_measurement(table: Table, used: list[Column]) -> list[Column]:
    """Return the columns of measurements, and those whose few values the sample may have missed."""
    columns = _candidates(table, used)
    blank = [c for c in columns.unnumbered if c.types[CellType.BLANK] == len(c.sample)]
    coded = [
        c for c in columns.measured if re.fullmatch(r"-?9{2,}\.?[09]*", "".join(set(c.sample)))
    ]
    varying = {*columns.varying, *blank, *coded} if columns.varying else set()
    ordered = [column for column in table.columns if column in varying]
    return _measurements(table, columns._replace(varying=ordered))


def _name_or_cell(column: Column) -> str:
    if not column.name:
        return f"({next(filter(None, column.sample), '')}, ...)"
    return repr(f"{column.name} {column.below}".strip() if column.shares_name else column.name)


def listed(columns: list[Column]) -> str:
    """List columns by position and name, or by a cell if they have no name."""
    shown = [f"{column.position} {_name_or_cell(column)}" for column in columns[:_MOST_LISTED]]
    if len(columns) > _MOST_LISTED:
        shown.append(f"and so on to {columns[-1].position} {columns[-1].name!r}")
    return ", ".join(shown)


def _key(name: str) -> str:
    return "".join(name.split()).casefold()


_SPELLINGS = (
    lambda column: [column.name],
    lambda column: [name_and_unit(column.name)[0], f"{column.name} {column.below}", column.below],
    lambda column: ["".join(words(column.name)), "".join(words(name_and_unit(column.name)[0]))],
)


def _has_numbers(column: Column) -> bool:
    """Whether it holds numbers, perhaps among a few words such as "Ice" or with a unit."""
    cells = set(column.sample)
    numbers = sum(type_of(cell.split(" ")[0]) is CellType.NUMBER for cell in cells)
    return numbers > sum(type_of(cell.split(" ")[0]) is CellType.TEXT for cell in cells) or (
        column.holds(CellType.NUMBER)
    )


def _is_label(column: Column, used: list[Column]) -> bool:
    """Whether it is a code or a part of the date, by its heading and by its values too."""
    if is_label(column.name):
        position = words(column.name)[-1].startswith(("lat", "lon"))
        measured = column.has_decimals and not (position or is_flag(column.name))
        return not measured and could_be_a_part(column)
    dates = [date for date in used if date.holds(CellType.DATE)]
    return any(_repeats_part(column, date) for date in dates)


def _repeats_part(column: Column, date: Column) -> bool:
    for cell, text in zip(column.sample, date.sample, strict=True):
        if not cell.isdecimal() or int(cell) not in map(int, re.findall(r"\d+", text)):
            return False
    return len(column.counts) > 1 and names_a_part(column.name)


def is_counter(column: Column) -> bool:
    """Whether it numbers the rows, as the index that pandas or R writes does."""
    if column.position > 0 or not all(cell.isdecimal() for cell in column.sample):
        return False
    steps = [abs(int(b) - int(a)) for a, b in pairwise(column.sample)]
    rising = all(int(b) > int(a) for a, b in pairwise(column.sample))
    return steps.count(1) > _SUCCESSIVE * len(steps) or (rising and not column.name)
