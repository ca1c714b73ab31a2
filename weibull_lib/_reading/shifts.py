"""Stop at rows whose cells may have slid out of their columns."""

import re
from itertools import pairwise

import numpy as np

from .._core.display import counted
from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import IntArray
from .cells import CellType, split, type_of
from .lines import Cells
from .rows import Faults
from .table import Column, Table
from .time_columns import Roles

_MOSTLY_BLANK = 0.6


def shifted(
    table: Table, rows: IntArray, extra: Cells, roles: Roles, value: Column, notes: list[str]
) -> Faults:
    """Return the rows with too many or too few cells for the value to be found for certain.

    `extra` is the column beyond the last that has a name.
    """
    times = {column.index for column in roles.values()}
    least = max(times, default=-1) + 1
    faults: Faults = {row: unaligned_row for row, size in table.misaligned.items() if size > least}
    if value.index >= table.width:
        return faults
    suspect = long = (extra.view(np.uint8)[:: extra.itemsize] > ord(" "))[rows]
    if table.delimiter == ",":
        if value.index < table.width - 1 and table.commas is not None:
            # An empty last cell may have been pushed out, if only some rows are so.
            commas = table.commas[rows]
            suspect = long | (commas > commas.min()) & (commas >= table.width)
        for row in rows[suspect].tolist():
            if _is_cut(split(table.rows[row], ","), table, times, value.index):
                faults[row] = cut_row
        faults |= dict.fromkeys(_cut_into_blank(table, value), cut_row)
    if long.any():
        notes.append(f"Ignored an extra field in {counted(int(long.sum()), 'row')}.")
    return faults


def _cut_into_blank(table: Table, value: Column) -> list[int]:
    """Return the rows in which the end of a number such as 1,250 fills a column of blanks."""
    after = table.columns[value.position + 1 :][:1]
    if not after or after[0].types[CellType.BLANK] < _MOSTLY_BLANK * len(value.sample):
        return []
    cut = rb"(?m)^(?:[^,\n]*,){%d}[1-9]\d?,\d{3}(?:\.\d+)?(?:,|$)" % value.index
    found = table.rows.matching(re.compile(cut)).tolist()
    return found if len(found) >= after[0].types[CellType.NUMBER] / 2 else []


def unaligned_row(table: Table, row: int) -> DataError:
    """Say that a row split by spaces has too few or too many cells."""
    return DataError(
        f"There are {table.misaligned[row]} cells on {table.quote(row)}, unlike the other rows, "
        "and the columns do not line up. Write NA for what is missing and remove spaces within "
        "numbers."
    )


def cut_row(table: Table, row: int) -> DataError:
    """Say that a row split by commas has too many cells."""
    return DataError(
        f"There are more cells on {table.quote(row)} than expected, so a comma may have cut a "
        "number or a name in two. Put such cells in quotes, or save the file with semicolons; if "
        "the last cell is a flag, give it a heading."
    )


def _is_cut(cells: list[str], table: Table, times: set[int], value: int) -> bool:
    if len(cells) <= table.width:
        return False
    last = [column for column in table.columns if column.index < table.width][-1]
    if type_of(cells[table.width]) is CellType.TEXT and last.holds(CellType.NUMBER):
        return False  # words in the margin, which no cut pushed out of a column of numbers
    if type_of(cells[value]) is CellType.TEXT and type_of(cells[value + 1]) is CellType.NUMBER:
        return value > 0
    return any(
        re.fullmatch(r"-?(\d+|\d{1,3}(\.\d{3})+),\d+(\.\d+)?", f"{cells[at]},{cells[at + 1]}")
        for at in set(range(value + 1)) - times
    )


def refuse_spaced_thousands(table: Table) -> None:
    """Stop if "1 234" has become two columns, of which the heading names one at most."""
    for left, right in pairwise(table.columns if table.spaced else []):
        pairs = [f"{a} {b}" for a, b in zip(left.sample, right.sample, strict=True) if a and b]
        grouped = all(re.fullmatch(r"-?[1-9]\d{0,2} \d{3}([.,]\d+)?", pair) for pair in pairs)
        if not (pairs and grouped) or (left.name and right.name):
            continue
        lines = enumerate(table.lines.after(table.start))
        row = next((i for i, line in lines if pairs[0] in line), None)
        if row is not None and (left.name or right.name or any(" 0" in pair for pair in pairs)):
            raise DataError(
                f"On {table.quote(row)}, {pairs[0]} could be one number or two. Remove the spaces "
                f"within numbers, or give {option('delimiter', ' ')} if they are two."
            )
