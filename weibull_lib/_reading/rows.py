"""Decide which rows count, and stop at any that would be read wrongly."""

import re
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from .._core.display import counted, listed
from .._core.errors import DataError, TailWarning
from .._core.spelling import option
from .._core.types import FloatArray, IntArray
from .._records.between import warning_about
from .._records.time_steps import TimeArray
from .cells import CellType, is_measurement, quote_each, split, type_of
from .lines import Cells, text_of
from .table import Column, Table
from .time_columns import Roles
from .words import SUMMARIES, words

Faults = dict[int, Callable[[Table, int], DataError]]  # by row, what to raise if it is used

_MOST_LISTED = 20
_HEADING_SEARCH, _HEADING_SEARCH_IN_A_LIST = 300, 10  # rows
_LONG_SERIES = 100  # rows
_FEW_YEARS_ALONE, _ROWS_A_YEAR = 0.2, 11  # in such a series, a bare year is a total
_STRAY_ROWS, _STRAY_DISTANCE = 3, np.timedelta64(366, "D")
_SUBTOTAL = re.compile(rb'(?im)^[ \t,;"]*(?:(?:sub-?)?total|sum|mean|average)\b')


def dated_rows(
    table: Table,
    times: TimeArray,
    roles: Roles,
    cells: dict[int, Cells],
    value: Column,
    notes: list[str],
) -> tuple[IntArray, Faults]:
    """Return the rows with a time, and as faults those that have a value and should have one."""
    dated = np.flatnonzero(~np.isnat(times))
    when = cells[next(iter(roles.values())).index]
    undated = np.flatnonzero(np.isnat(times)).tolist()
    skipped = [row for row in undated if _has_content(table.rows[row])]
    faults: Faults = {}
    for row in skipped:
        cell, time = table.cell(row, value), text_of(when[row])
        below = dated.size > 0 and row > dated[-1] and not re.match(r"\d", time)
        below = below and type_of(time) is not CellType.DATE
        heading = cell == value.name
        if is_measurement(cell) and not (below or heading or is_summary(table.rows[row])):
            faults[row] = lambda table, row: _no_time(table, row, len(faults))
    if dated.size == 0:
        raise _no_time(table, next(iter(faults), 0), len(faults))
    skipped = [row for row in skipped if row not in faults]
    if "date" in roles:
        _refuse_totals(table, times, dated, when)
    _note_skipped(table, skipped, "without a time", notes)
    return (np.union1d(dated, list(faults)) if faults else dated), faults


def undated_rows(
    table: Table, cells: Cells, value: Column, find_header: bool, notes: list[str]
) -> IntArray:
    """Return the rows down to the last number, without summaries such as "Total"."""
    rows = np.flatnonzero(np.diff(table.rows.bounds) > 1)
    skipped = []
    while rows.size:
        last = int(rows[-1])
        line, cell = table.rows[last], table.cell(last, value)
        readable = re.match(r"[<>$€£]?[-+−.,]?\d", cell) or type_of(cell) is CellType.BLANK
        if _has_content(line):
            if readable and not is_summary(line) and _is_like_first(table, last, value):
                break
            skipped.append(last)
        rows = rows[:-1]
    if rows.size == 0 or _SUBTOTAL.match(table.rows[int(rows[-1])].encode()):
        raise DataError(f"The column {value} holds no numbers. Give {option('column')} another.")
    for row in rows[1:_HEADING_SEARCH].tolist() if find_header else ():
        if _is_heading(table, row, cells, value):
            raise DataError(
                f"There are numbers above the text on {table.quote(row)}. If that is the heading, "
                f"give {option('header', table.lines.number(table.start + row))}; if it is a "
                f"missing value, give {option('header', 0)}."
            )
    _note_skipped(table, skipped[::-1], "below the table", notes)
    subtotals = np.isin(rows, table.rows.matching(_SUBTOTAL))
    _note_skipped(table, rows[subtotals].tolist(), "with a total or mean", notes)
    return rows[~subtotals]


def select(
    table: Table, rows: IntArray, where: Mapping[Column, object], notes: list[str]
) -> IntArray:
    """Keep the rows in which each column has the value given."""
    for column, wanted in where.items():
        texts, which = table.labels(column, rows)
        given = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted
        entries = [str(each).strip() for each in given]
        absent = [entry for entry in entries if entry not in texts]
        if len(absent) == len(entries):
            raise DataError(
                f"No row has {' or '.join(map(repr, entries)) or 'a value from an empty list'} in "
                f"the column {column}, which holds {listed(map(repr, texts), _MOST_LISTED)}."
            )
        if absent:
            notes.append(f"No row has {listed(absent)} in the column {column}.")
        kept = np.isin(texts, entries)[which]
        either = " or ".join(entries)
        notes.append(f"Kept the {kept.sum()} of {kept.size} rows in which {column} is {either}.")
        rows = rows[kept]
    return rows


def without_flag(
    table: Table, rows: IntArray, column: Column, flag: str, notes: list[str]
) -> IntArray:
    """Leave out the rows that have a flag in a column."""
    texts, which = table.labels(column, rows)
    flagged = (np.array(texts) == flag)[which]
    if flagged.all():
        raise DataError(f"Every row has {flag} in {column}. Take it out of {option('missing')}.")
    notes.append(f"Skipped {counted(int(flagged.sum()), 'row')} in which {column} is {flag}.")
    return np.asarray(rows[~flagged])


def stray_largest(
    table: Table, rows: IntArray, times: TimeArray, values: FloatArray
) -> list[TailWarning]:
    """Warn of the largest value of a series if it is at one end, and years away from the rest."""
    top = int(np.argmax(values == np.fmax.reduce(values)))  # nanargmax would copy them all
    if values.size < _LONG_SERIES or _STRAY_ROWS <= top < values.size - _STRAY_ROWS:
        return []
    if np.abs(times[_STRAY_ROWS:-_STRAY_ROWS] - times[top]).min() <= _STRAY_DISTANCE:
        return []
    message = (
        f"The largest value, on {table.quote(rows[top])}, is more than a year from the rest of the "
        "series. If that line describes the station and is no reading, remove it."
    )
    return [warning_about(message, "stray_value", times, [top])]


def without_time(
    table: Table, rows: IntArray, times: TimeArray, values: FloatArray
) -> list[TailWarning]:
    """Warn of values that have no time, where the others have times that were set aside."""
    undated = np.flatnonzero(np.isnat(times) & ~np.isnan(values)).tolist()
    if not undated:
        return []
    message = (
        f"Most rows have a time, but {counted(len(undated), 'value')} without one counted too: "
        f"{quote_each(table.lines, (table.start + rows[undated]).tolist())}. Remove any such row "
        "that is a total or a remark."
    )
    return [warning_about(message, "stray_value", None, undated)]


def _refuse_totals(table: Table, times: TimeArray, dated: IntArray, dates: Cells) -> None:
    """Stop at a few rows dated by their year alone within a series, which are its totals."""
    years_alone = dated[(dates.view(np.uint8)[4 :: dates.itemsize] == 0)[dated]]
    span = (times[dated[-1]] - times[dated[0]]) / np.timedelta64(365, "D")
    is_series = dated.size > _ROWS_A_YEAR * (abs(span) + 1)
    if is_series and 0 < years_alone.size < _FEW_YEARS_ALONE * dated.size:
        raise DataError(
            f"Another table, or a summary, seems to start on {table.quote(years_alone[0])}. Remove "
            f"every row that is dated by its year alone: the file has {years_alone.size}."
        )


def _has_content(line: str) -> bool:
    return bool(line.strip(' \t,;|"'))


def is_summary(line: str) -> bool:
    """Whether a line starts with a word such as "Total", or with a period such as 1981-2020."""
    if period := re.match(r"\W*([12]\d{3}) ?[-–] ?([12]\d{3})\b", line):
        return int(period[2]) > int(period[1]) + 1
    return not SUMMARIES.isdisjoint(words(line)[:2]) and not re.match(r"\W*\d", line)


def _is_heading(table: Table, row: int, cells: Cells, value: Column) -> bool:
    """Whether a line of words among undated rows may be the heading that was not found."""
    if value.name or re.search(r"\d", table.rows[row]):
        return False
    if type_of(table.cell(row, value)) is not CellType.TEXT or (
        len(table.columns) == 1 and row > _HEADING_SEARCH_IN_A_LIST
    ):
        return False
    return bool(np.sum(cells == cells[row]) == 1)


def _is_like_first(table: Table, row: int, value: Column) -> bool:
    """Whether a row starts with a number if the table's rows do; "Source, 2020" does not."""
    first = table.columns[0]
    if first is value or not first.holds(CellType.NUMBER):
        return True
    cells = split(table.rows[row], table.delimiter)
    return first.index < len(cells) and type_of(cells[first.index]) is not CellType.TEXT


def _note_skipped(table: Table, rows: list[int], where: str, notes: list[str]) -> None:
    if rows:
        each = quote_each(table.lines, [table.start + row for row in rows])
        notes.append(f"Skipped {counted(len(rows), 'line')} {where}: {each}.")


def _no_time(table: Table, row: int, count: int) -> DataError:
    others = (
        f", nor can that of {counted(count - 1, 'other row')} with a value" if count > 1 else ""
    )
    return DataError(
        f"The time on {table.quote(row)} cannot be read{others}. Correct it, fill in any part that "
        "is blank, or remove the row if it is a summary. If the times are right as written, give "
        f"{option('date_format')} (such as '%d/%m/%Y'), or {option('time')} the right columns, or "
        f"{option('time', False)} to read the values without dates."
    )
