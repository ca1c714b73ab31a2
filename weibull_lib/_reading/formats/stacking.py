"""Give each cell a row of its own, in a table that has a column for each part of a time."""

import re
from collections.abc import Callable

import numpy as np

from ..._core.display import counted
from ..cells import CellType, split
from ..dates import month_number
from ..rows import is_summary
from ..second_tables import find_breaks
from ..shifts import cut_row, unaligned_row
from ..table import Column, Table
from ..time_columns import Roles
from ..words import PARTS
from .parsed import ParsedTable

_TITLE_YEAR = re.compile(r"(?<![\d.,])(?:1[89]|2[01])\d\d(?![.,]?\d)")


def stacked(
    table: Table,
    across: dict[Column, int],
    part: str,
    roles: Roles,
    others: list[Column],
    first_row: int = 0,
    year_of: Callable[[str, int], str] = lambda year, number: year,
) -> ParsedTable | None:
    """The columns `across` give one `part` of the time, `roles` the rest, and `others` are kept.

    `year_of` may work out a cell's year from that of its row and the number of its column. If no
    column gives a year, the titles must.
    """
    titled = not {"date", "year"} & {part, *roles}
    titles = _years_in_titles(table, *roles.values()) if titled else {}
    if titled and not titles:
        return None
    order = [x for x in ("date", *PARTS) if x in (part, *roles) or (x == "year" and titled)]
    rows: list[list[str]] = []
    numbers, skipped = [], 0
    starts: dict[int, int] = {}  # for each row of numbers, the first of the rows that it becomes
    for row, line in enumerate(table.rows.after(first_row), first_row):
        cells = split(line, table.delimiter)
        if row in table.misaligned:
            raise unaligned_row(table, row)
        if table.delimiter == "," and any(cells[table.width :]) and line[:1].isdigit():
            raise cut_row(table, row)
        cells += [""] * (table.columns[-1].index + 1 - len(cells))
        found = [cells[column.index] for column in across]
        if not any(found) or found == [c.name for c in across] or (titled and row not in titles):
            skipped += any(cells)
            continue
        starts[row] = len(rows)
        of_row = {"year": titles.get(row, "")} | {role: cells[c.index] for role, c in roles.items()}
        for column, number in across.items():
            when = of_row | {part: column.name if part == "date" else str(number)}
            if when.get("day") in ("29", "30", "31") and not cells[column.index]:
                continue  # which the month may not have
            when["year"] = year_of(when["year"], number)
            rows.append([*(when[x] for x in order), *(cells[c.index] for c in (*others, column))])
            numbers.append(table.lines.number(table.start + row))
    in_order = np.arange(len(table.rows)).astype("datetime64[D]")  # the times are checked later
    breaks = find_breaks(table, np.array(list(starts)), in_order)
    notes = [f"The {len(across)} columns, one for each {part}, were read in order of time."]
    if titled:
        notes.append("Each block's year was taken from its title.")
    if skipped:
        notes.append(f"Skipped {counted(skipped, 'line')} of the table without a value.")
    # If the rows have no times, they are stations, named by the column that best tells them apart.
    labels = [c for c in others if not (roles or (c.has_decimals and c.holds(CellType.NUMBER)))]
    station = max(labels, key=lambda c: (len(c.counts), c.names_series), default=None)
    return ParsedTable(
        names=[*order, *(column.name or str(column.position) for column in others), "value"],
        units={"value": next(iter(across)).unit},
        rows=rows,
        line_numbers=numbers,
        times=order,
        values=["value"],
        by=None if station is None else len(order) + others.index(station),
        breaks={starts[row]: found for row, found in breaks.items()},
        notes=notes,
    )


def _years_in_titles(table: Table, label: Column) -> dict[int, str]:
    """Return the year of each row of a yearbook, which has days or months under each title."""
    years: dict[int, str] = {}
    named: set[str] = set()
    for row, line in enumerate(table.lines, -table.start):
        cell = "" if row < 0 else table.cell(row, label)
        if not (re.fullmatch(r"\d\d?", cell) or month_number(cell)):
            if not is_summary(line):
                named = set(_TITLE_YEAR.findall(line)) or named
        elif len(named) == 1:
            years[row] = min(named)
        else:
            return {}
    return years
