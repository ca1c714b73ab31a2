"""Checks that a file was cut into the right rows and columns."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ..._core.display import counted, listed
from ..._core.spelling import option
from ..cells import CellType
from ..detect.columns import is_counter
from ..detect.rows import Selection, unreadable_time
from ..detect.time_columns import could_be_years, holds_dates, holds_years
from ..findings import Finding, note, refusal
from ..lines import Lines
from ..plan import Plan
from ..table import Column, Table
from ..words import PARTS, YEAR, is_summary, names_a_time, words
from ..workbooks import UNCALCULATED

_MOST_LISTED = 20  # columns in a note
# In the order that the option `time` takes.
_ROLES = dict.fromkeys(["count", "date", "year", "day_month", *PARTS, "hhmm", "clock"])
_FEWEST_RANKS = 4  # rows in the first block; a shorter count could be measurements
_TIES = 2  # by so much may tied ranks put the end of a count out

# Blocks of columns side by side: the columns of numbers in each, by its first column of times.
_Blocks = dict[Column, list[Column]]


def uncalculated_formulas(lines: Lines) -> list[Finding]:
    """Refuse a workbook that has a formula without a result, unless that is in a row of totals."""
    for index in lines.matching(re.compile(UNCALCULATED.encode())).tolist():
        if not is_summary(lines[index]):
            cause = (
                "The workbook has formulas that were never calculated, first on "
                f"{lines.quote(index)}."
            )
            remedy = "Open it in a spreadsheet program, recalculate it and save it."
            return [refusal("uncalculated_formula", cause, remedy)]
    return []


def spaced_thousands(table: Table) -> list[Finding]:
    """Refuse a table split by spaces in which a number such as 1 050 may have become two columns.

    For example:

        Year Flow
        1990 1 050
    """
    if not table.split_by_spaces:
        return []
    for left, right in pairwise(table.columns):
        pairs = [f"{a} {b}" for a, b in zip(left.sample, right.sample, strict=True) if a and b]
        if not pairs or (left.name and right.name):
            continue
        if not all(re.fullmatch(r"-?[1-9]\d{0,2} \d{3}([.,]\d+)?", pair) for pair in pairs):
            continue
        # The sign is one heading over both columns, or a second number with a leading zero.
        if not (left.name or right.name or any(" 0" in pair for pair in pairs)):
            continue
        for row, line in enumerate(table.lines.after(table.start)):
            if pairs[0] in line:  # with a single space, unlike most aligned columns
                cause = f"On {table.quote(row)}, {pairs[0]} could be one number or two."
                remedy = (
                    f"Remove the spaces within numbers, or give {option('delimiter', ' ')} if they "
                    "are two."
                )
                return [refusal("spaced_thousands", cause, remedy)]
    return []


def unused_columns(plan: Plan) -> list[Finding]:
    """Note the columns of numbers or times that the plan does not read."""
    used = {*plan.index_columns, *plan.value_columns}
    unused = []
    for column in plan.table.columns:
        if column in used or not column.sample:
            continue
        numeric = [text for text in column.counts if re.match(r"\W*\d", text)]
        if len(numeric) >= len(column.counts) / 2:
            unused.append(column)
    if not unused:
        return []
    count = counted(len(unused), "other column")
    text = f"Took no values from {count} of numbers: {listed(unused, _MOST_LISTED)}."
    return [note("unused_columns", text)]


def damaged_rows(table: Table, selection: Selection) -> list[Finding]:
    """Refuse the first selected row that has a value but no time, or whose cells have shifted."""
    damaged = selection.without_time + selection.shifted
    if not damaged:
        return []
    selected = selection.rows[np.isin(selection.rows, damaged)]
    if selected.size == 0:
        return []
    row = int(selected[0])
    if row in selection.without_time:
        cause, remedy = unreadable_time(table, row, len(selection.without_time))
        return [refusal("unreadable_time", cause, remedy)]
    return [shifted_row(table, row)]


def shifted_row(table: Table, row: int) -> Finding:
    """Return the refusal of a row, split by spaces or commas, with the wrong number of cells."""
    if row in table.misaligned:
        return refusal(
            "shifted_row",
            f"There are {table.misaligned[row]} cells on {table.quote(row)}, unlike the other "
            "rows, and the columns do not line up.",
            "Write NA for what is missing and remove spaces within numbers.",
        )
    return refusal(
        "shifted_row",
        f"There are more cells on {table.quote(row)} than expected, so a comma may have cut a "
        "number or a name in two.",
        "Put such cells in quotes, or save the file with semicolons; if the last cell is a flag, "
        "give it a heading.",
    )


def side_by_side_blocks(plan: Plan) -> list[Finding]:
    """Refuse a table in which blocks of columns each have times of their own.

        Year,Flow,Year,Flow
        1950,312,1975,288

    It is allowed if the plan's value columns are all in the block of the plan's times, and each
    has a name that no other block uses.
    """
    ranks = _ranks_that_run_on(plan.table)
    if len(ranks) > 1:
        starts = listed(f"column {first.position} from {first.sample[0]}" for first in ranks)
        cause = f"The table is {len(ranks)} blocks side by side, whose count runs on: {starts}."
        return [refusal("side_by_side", cause, "Put each block below the one before.")]

    times = [plan.time_columns[role] for role in _ROLES if role in plan.time_columns]
    if not times and not plan.ignore_times:
        # Floods that are listed by size have their years in no order, so none were detected.
        times = [column for column in plan.table.columns if could_be_years(column)][:1]
    if not times:
        return []
    # Either each block has the whole time, or they share the date and each has a time of day.
    possibilities = [times, times[-1:]] if "clock" in plan.time_columns else [times]
    for repeated in possibilities:  # the time columns that each block would have anew
        blocks = _find_blocks(plan.table, repeated)
        if len(blocks) < 2:
            continue
        # A program that reads Flow twice calls the second Flow.1.
        names = Counter(
            re.sub(r"\.\d+$", "", column.name) for block in blocks.values() for column in block
        )
        own_block = blocks.get(repeated[0], [])
        chosen = plan.value_columns
        if chosen and all(column in own_block and names[column.name] == 1 for column in chosen):
            continue

        starts = listed(f"column {first.position} from {first.sample[0]}" for first in blocks)
        cause = (
            f"The table is {len(blocks)} blocks side by side, each with its own times: {starts}."
        )
        remedy = "If they are one record, put each block below the one before."
        if 1 in names.values() or any(_times_overlap(a, b) for a, b in pairwise(blocks)):
            example = _options_for_one_block(blocks, times, repeated, chosen)
            remedy += f" If they are separate records, read one at a time, as with {example}."
        return [refusal("side_by_side", cause, remedy)]
    return []


def _ranks_that_run_on(table: Table) -> list[Column]:
    """Return the columns through which one count of the rows runs, from one block to the next.

    Here these are the first and the fourth, in a table of 20 rows:

        1,1959,956,21,1975,416
        2,1973,880,22,1951,409
    """
    found: list[Column] = []
    last = 0
    for column in table.columns:
        cells = [cell.rstrip(".=") for cell in column.sample if cell]  # as in "1." and "2="
        if not cells or not column.sample[0] or not all(map(str.isdecimal, cells)):
            continue
        ranks = [int(cell) for cell in cells]
        is_count = ranks == sorted(ranks) and abs(ranks[-1] - ranks[0] + 1 - len(ranks)) <= _TIES
        if not found:
            follows = ranks[0] <= 1 and len(set(ranks)) >= _FEWEST_RANKS
        else:
            has_values_between = column.position > found[-1].position + 1
            follows = has_values_between and 0 <= ranks[0] - last <= _TIES
        if is_count and follows:
            found.append(column)
            last = ranks[-1]
    return found


def _find_blocks(table: Table, times: list[Column]) -> _Blocks:
    """Divide a table at each column that is like the first of `times`, the parts of one time."""
    first = times[0]
    starts = [
        column for column in table.columns if column is first or _holds_other_times(column, first)
    ]
    edges = [start.position for start in starts]
    if starts[-1] is table.columns[-1]:  # then the values stand before their times
        edges = [edge - starts[0].position for edge in edges]
    time_positions = {
        part.position + start.position - first.position for part in times for start in starts
    }
    blocks = {}
    for start, (left, right) in zip(starts, pairwise([*edges, None]), strict=True):
        numeric = [
            column
            for column in table.columns[left:right]
            if column.holds(CellType.NUMBER)
            and column.position not in time_positions
            and not is_counter(column)
        ]
        if numeric:
            blocks[start] = numeric
    return blocks


def _holds_other_times(column: Column, time: Column) -> bool:
    """Whether a column is named like `time`, and holds different times in the same form."""
    shares_a_word = not set(words(column.name)).isdisjoint(words(time.name))
    is_named_alike = (
        column.name == time.name or shares_a_word or names_a_time(re.sub(r"\d", "", column.name))
    )
    if not is_named_alike or column.sample == time.sample or len(column.counts) <= 2:
        return False
    # A block starts at the top, unlike a column of occasional dates.
    filled = len(column.sample) - column.sample.count("")
    if not all(column.sample[: filled // 2 + 1]):
        return False
    if holds_dates(time):
        return holds_dates(column)
    if time.holds(CellType.CLOCK):
        return column.holds(CellType.CLOCK)
    return holds_years(column) or (could_be_years(column) and not holds_years(time))


def _times_overlap(one: Column, other: Column) -> bool:
    """Whether two columns of times share a time or several years, as no parts of one record do."""
    shared_times = (set(one.sample) & set(other.sample)) - {""}
    years, other_years = (set(re.findall(YEAR, " ".join(c.sample))) for c in (one, other))
    return bool(shared_times) or len(years & other_years) > 1


def _options_for_one_block(
    blocks: _Blocks, times: list[Column], repeated: list[Column], chosen: list[Column]
) -> str:
    """Write the options `time` and `column` that read a `chosen` column, or else the first.

    `times` are the plan's time columns, and `repeated` those of them that each block has anew.
    """
    start_of = {column: start for start, block in blocks.items() for column in block}
    value = next((column for column in start_of if column in chosen), next(iter(start_of)))
    shift = start_of[value].position - repeated[0].position
    positions = [time.position + shift if time in repeated else time.position for time in times]
    time_option = option("time", positions if len(positions) > 1 else positions[0])
    return f"{time_option} and {option('column', value.position)}"
