"""Detect which rows hold a column's measurements, and what stands between them.

This is done for each value column, and is not part of the file's plan, because the answer depends
on the column: in one file a row may be a total for one station and empty for the next.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._core.display import counted, listed
from ..._core.spelling import option
from ..._core.types import IntArray
from ..._records.time_steps import TimeArray
from ..cells import CellType, is_comment, is_measurement, split, type_of, types_of
from ..findings import data_error
from ..lines import Cells, bytes_of, has_digits, text_of
from ..parse.times import is_monotonic
from ..plan import Plan
from ..table import Break, Column, Table
from ..words import (
    IDENTIFIERS,
    MISSING,
    MONTHS,
    PAGES,
    SERIES_LABELS,
    is_summary,
    names_a_time,
    words,
)
from .columns import advice_on_time, find_column

_MOST_LISTED = 20  # labels in a message
_HEADING_SEARCH = 300  # undated rows, among which a heading that was missed is looked for
_HEADING_SEARCH_IN_A_LIST = 10  # further down a single column, a word is a missing value
# In a series of over 11 rows a year, rows dated by a bare year are totals if under a fifth are so.
_ROWS_A_YEAR, _FEW_BARE_YEARS = 11, 0.2
_MOSTLY_BLANK = 0.6  # the share of blanks in a column that the end of a cut number may fall into
_ROWS_ABOVE_TITLE = 10  # at least; fewer may be historical floods above a remark
_ORDERED_ROWS = 100  # above a break, which show that the times were in order
_SUBTOTAL = re.compile(rb'(?im)^[ \t,;"]*(?:(?:sub-?)?total|sum|mean|average)\b')


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The rows that count for a column.

    A damaged row is only listed here. It stops the record that it is part of, and no other station.
    """

    column: Column
    rows: IntArray
    without_time: list[int]  # damaged rows, with a value and no time that can be read
    shifted: list[int]  # damaged rows, whose cells may have slid out of their columns
    breaks: dict[int, Break]  # by the row that follows each
    notes: list[str]


def detect_rows(
    plan: Plan,
    column: Column,
    cells: dict[int, Cells],
    times: TimeArray | None,
    ignored_times: TimeArray | None,
) -> Selection:
    """Return the rows of a value column, less totals, footers and those that options leave out.

    `cells` and both kinds of times are those of `pipeline.ParsedFile`.
    """
    table = plan.table
    without_time: list[int] = []
    if times is None:
        rows, notes = _undated_rows(plan, column, cells[column.index])
    else:
        rows, without_time, notes = _dated_rows(plan, column, cells, times)

    any_times = ignored_times if times is None else times
    if plan.format.is_rewritten:
        breaks = plan.format.breaks
    elif any_times is None:
        breaks = detect_breaks(table, np.flatnonzero(has_digits(cells[column.index])), None)
    else:
        breaks = detect_breaks(table, np.flatnonzero(~np.isnat(any_times)), any_times)

    rows, where_notes = _rows_where(plan, rows)
    rows, flag_notes = _rows_without_dropped_flags(plan, column, rows)
    shifted, shift_notes = _shifted_rows(plan, column, rows, cells[table.width])
    return Selection(
        column=column,
        rows=rows,
        without_time=without_time,
        shifted=shifted,
        breaks=breaks,
        notes=[*notes, *where_notes, *flag_notes, *shift_notes],
    )


def _skipped_note(table: Table, rows: list[int], which: str) -> list[str]:
    """Return a note that quotes the skipped rows, if any. `which` says what they have in common."""
    if not rows:
        return []
    return [f"Skipped {counted(len(rows), 'line')} {which}: {table.quote_each(rows)}."]


def _has_content(line: str) -> bool:
    """Whether a line holds more than delimiters and quotation marks."""
    return bool(line.strip(' \t,;|"'))


# Rows with times


def _dated_rows(
    plan: Plan, column: Column, cells: dict[int, Cells], times: TimeArray
) -> tuple[IntArray, list[int], list[str]]:
    """Return the rows that have a time or ought to, those of them that have none, and notes.

    A row ought to have a time if it has a value, unless it is a heading, a summary or a footer.
    """
    table = plan.table
    dated = np.flatnonzero(~np.isnat(times))
    first_time_column = next(iter(plan.time_columns.values()))
    time_cells = cells[first_time_column.index]
    without_time, skipped = [], []
    for row in np.flatnonzero(np.isnat(times)).tolist():
        line = table.rows[row]
        if not _has_content(line):
            continue
        value, time = table.cell(row, column), text_of(time_cells[row])
        looks_dated = re.match(r"\d", time) is not None or type_of(time) is CellType.DATE
        is_footer = dated.size > 0 and row > dated[-1] and not looks_dated
        is_heading = value == column.name
        if is_measurement(value) and not (is_footer or is_heading or is_summary(line)):
            without_time.append(row)
        else:
            skipped.append(row)
    if dated.size == 0:
        example = without_time[0] if without_time else 0
        raise data_error(*unreadable_time(table, example, len(without_time)))
    if "date" in plan.time_columns:
        _require_no_yearly_totals(table, times, dated, time_cells)
    rows = np.union1d(dated, without_time) if without_time else dated
    return rows, without_time, _skipped_note(table, skipped, "without a time")


def unreadable_time(table: Table, row: int, count: int) -> tuple[str, str]:
    """Return the cause and the remedy for a row, one of `count`, whose time cannot be read."""
    others = ""
    if count > 1:
        others = f", nor can that of {counted(count - 1, 'other row')} with a value"
    return (
        f"The time on {table.quote(row)} cannot be read{others}.",
        "Correct it, fill in any part that is blank, or remove the row if it is a summary. If the "
        f"times are right as written, give {option('date_format')} (such as '%d/%m/%Y'), or "
        f"{option('time')} the right columns, or {option('time', False)} to read the values "
        "without dates.",
    )


def _require_no_yearly_totals(
    table: Table, times: TimeArray, dated: IntArray, dates: Cells
) -> None:
    """Raise DataError if a few `dated` rows of a series have only a year, as its totals would.

    For example:

        1990-12-31,4.2
        1990,812.5
    """
    has_no_fifth_character = bytes_of(dates)[:, 4] == 0
    bare_years = dated[has_no_fifth_character[dated]]
    years = abs(times[dated[-1]] - times[dated[0]]) / np.timedelta64(365, "D")
    is_series = dated.size > _ROWS_A_YEAR * (years + 1)
    if is_series and 0 < bare_years.size < _FEW_BARE_YEARS * dated.size:
        raise data_error(
            f"Another table, or a summary, seems to start on {table.quote(bare_years[0])}.",
            f"Remove every row that is dated by its year alone: the file has {bare_years.size}.",
        )


# Rows without times


def _undated_rows(plan: Plan, column: Column, cells: Cells) -> tuple[IntArray, list[str]]:
    """Return the rows down to the column's last number, less any such as "Total", and notes."""
    table = plan.table
    line_lengths = np.diff(table.rows.bounds) - 1
    rows = np.flatnonzero(line_lengths > 0)
    footer = []
    while rows.size and not _could_end_table(table, int(rows[-1]), column):
        if _has_content(table.rows[int(rows[-1])]):
            footer.append(int(rows[-1]))
        rows = rows[:-1]
    if rows.size == 0 or _SUBTOTAL.match(table.rows[int(rows[-1])].encode()):
        raise data_error(
            f"The column {column} holds no numbers.", f"Give {option('column')} another."
        )

    if not (plan.header_given or column.name):
        for row in rows[1:_HEADING_SEARCH].tolist():
            if _may_be_missed_heading(table, row, column, cells):
                raise data_error(
                    f"There are numbers above the text on {table.quote(row)}.",
                    f"If that is the heading, give {option('header', table.line_number(row))}; if "
                    f"it is a missing value, give {option('header', 0)}.",
                )

    is_subtotal = np.isin(rows, table.rows.matching(_SUBTOTAL))
    notes = _skipped_note(table, footer[::-1], "below the table")
    notes += _skipped_note(table, rows[is_subtotal].tolist(), "with a total or mean")
    if plan.kind is None:
        notes.append("There are no times, so the values were taken as independent events.")
    if advice := advice_on_time(plan):
        notes.append(advice)
    return rows[~is_subtotal], notes


def _could_end_table(table: Table, row: int, column: Column) -> bool:
    """Whether an undated row could be the last of the table, and is no part of a footer.

    It must have a number or a blank in `column`, and start as the other rows do. The second of
    these lines does not:

        35,12.5
        Source,2020
    """
    line, value = table.rows[row], table.cell(row, column)
    if not _has_content(line) or is_summary(line):
        return False
    if not re.match(r"[<>$€£]?[-+−.,]?\d", value) and type_of(value) is not CellType.BLANK:
        return False
    first = table.columns[0]
    if first is column or not first.holds(CellType.NUMBER):
        return True
    cells = split(line, table.delimiter)
    return first.index < len(cells) and type_of(cells[first.index]) is not CellType.TEXT


def _may_be_missed_heading(table: Table, row: int, column: Column, cells: Cells) -> bool:
    """Whether a row has no digits, and a word that no other of the column's `cells` has.

    Here the first line was taken for a value, and the second may be the real heading:

        39001
        Flow
    """
    if re.search(r"\d", table.rows[row]) or type_of(table.cell(row, column)) is not CellType.TEXT:
        return False
    if len(table.columns) == 1 and row > _HEADING_SEARCH_IN_A_LIST:
        return False
    return bool(np.sum(cells == cells[row]) == 1)


# Rows that options leave out


def _rows_where(plan: Plan, rows: IntArray) -> tuple[IntArray, list[str]]:
    """Return the rows that meet every condition of the option `where`, and notes."""
    notes = []
    for column, wanted in plan.where.items():
        texts, which = plan.table.labels(column, rows)
        if isinstance(wanted, str) or not isinstance(wanted, Iterable):
            wanted = [wanted]
        entries = [str(entry).strip() for entry in wanted]
        absent = [entry for entry in entries if entry not in texts]
        if len(absent) == len(entries):
            sought = " or ".join(map(repr, entries)) if entries else "a value from an empty list"
            raise data_error(
                f"No row has {sought} in the column {column}, which holds "
                f"{listed(map(repr, texts), _MOST_LISTED)}."
            )
        if absent:
            notes.append(f"No row has {listed(absent)} in the column {column}.")
        kept = np.isin(texts, entries)[which]
        either = " or ".join(entries)
        notes.append(f"Kept the {kept.sum()} of {kept.size} rows in which {column} is {either}.")
        rows = rows[kept]
    return rows, notes


def _rows_without_dropped_flags(
    plan: Plan, column: Column, rows: IntArray
) -> tuple[IntArray, list[str]]:
    """Return the rows without a flag that `missing` lists, such as "Q_FLAG=O", and notes."""
    notes = []
    for entry in plan.dropped_flags:
        name, flag = entry.split("=", 1)
        flag_column = find_column(plan.table, name, "missing")
        describes_another = plan.flag_columns.get(flag_column) not in (None, column)
        if describes_another and len(plan.value_columns) > 1:
            continue
        texts, which = plan.table.labels(flag_column, rows)
        flagged = (np.array(texts) == flag)[which]
        if flagged.all():
            raise data_error(
                f"Every row has {flag} in {flag_column}.", f"Take it out of {option('missing')}."
            )
        count = counted(int(flagged.sum()), "row")
        notes.append(f"Skipped {count} in which {flag_column} is {flag}.")
        rows = rows[~flagged]
    return rows, notes


# Rows whose cells may have slid out of their columns


def _shifted_rows(
    plan: Plan, column: Column, rows: IntArray, beyond: Cells
) -> tuple[list[int], list[str]]:
    """Return the rows with too many or too few cells to find the value for certain, and notes.

    `beyond` holds the first byte of any cell after the table's last column.
    """
    table = plan.table
    time_indices = {time.index for time in plan.time_columns.values()}
    # A row that ends with its time has simply lost its values.
    cells_of_time = max(time_indices, default=-1) + 1
    shifted = [row for row, cells in table.misaligned.items() if cells > cells_of_time]
    if column.index >= table.width:
        return shifted, []

    is_long = bytes_of(beyond)[rows, 0] > ord(" ")
    if table.delimiter == ",":
        suspects = is_long
        has_blanks = any(other.types[CellType.BLANK] for other in table.columns)
        if column.index < table.width - 1 and has_blanks:
            # An empty last cell may have been pushed out, if only some rows have an extra comma.
            commas = table.commas[rows]
            suspects = is_long | ((commas > commas.min()) & (commas >= table.width))
        for row in rows[suspects].tolist():
            if _is_cut_by_comma(table, row, column, time_indices):
                shifted.append(row)
        shifted += _rows_cut_into_blank_column(table, column)
    if is_long.any():
        return shifted, [f"Ignored an extra field in {counted(int(is_long.sum()), 'row')}."]
    return shifted, []


def _is_cut_by_comma(table: Table, row: int, column: Column, time_indices: set[int]) -> bool:
    """Whether a row's extra cell may come from an unquoted comma in or before its value.

    Under the heading "site,flow", both of these rows are cut:

        Alder,1,250
        Leeds, Crown Point,312
    """
    cells = split(table.rows[row], ",")
    if len(cells) <= table.width:
        return False
    last = [other for other in table.columns if other.index < table.width][-1]
    if type_of(cells[table.width]) is CellType.TEXT and last.holds(CellType.NUMBER):
        return False  # words in the margin, which no cut pushed out of a column of numbers
    value = column.index
    if type_of(cells[value]) is CellType.TEXT and type_of(cells[value + 1]) is CellType.NUMBER:
        return value > 0  # the end of a name has taken the value's place
    one_number = r"-?(\d+|\d{1,3}(\.\d{3})+),\d+(\.\d+)?"
    return any(
        re.fullmatch(one_number, f"{cells[index]},{cells[index + 1]}")
        for index in range(value + 1)
        if index not in time_indices
    )


def _rows_cut_into_blank_column(table: Table, column: Column) -> list[int]:
    """Return the rows in which the end of a number such as 1,250 fills a mostly blank column.

    For example:

        1990,980,
        1991,1,250
    """
    if column.position + 1 == len(table.columns):
        return []
    following = table.columns[column.position + 1]
    if following.types[CellType.BLANK] < _MOSTLY_BLANK * len(following.sample):
        return []
    cut_number = rb"(?m)^(?:[^,\n]*,){%d}[1-9]\d?,\d{3}(?:\.\d+)?(?:,|$)" % column.index
    rows: list[int] = table.rows.matching(re.compile(cut_number)).tolist()
    # If most of that column's numbers are of another form, it has numbers of its own.
    return rows if len(rows) >= following.types[CellType.NUMBER] / 2 else []


# Text between the rows


def detect_breaks(table: Table, rows: IntArray, times: TimeArray | None) -> dict[int, Break]:
    """Describe each gap between the `rows` of data, by the row that follows it.

    `times` has an entry for each row of the table, or is None if they are undated. A gap surely
    starts another table if its text takes the place of that above the first:

        Station 12           Station 14
        Year,Flow    then    Year,Flow

    The same heading again, as on a new page, is no new table, provided that the values are dated.
    """
    gaps = np.flatnonzero(np.diff(rows) > 1).tolist()
    if not gaps:
        return {}
    top = _top_of(table)
    breaks = {}
    for gap in gaps:
        between = range(table.start + rows[gap] + 1, table.start + rows[gap + 1])
        if times is None and all(_is_row_without_value(table, index) for index in between):
            continue
        breaks[int(rows[gap + 1])] = _describe_gap(
            table,
            top,
            between,
            rows_above=gap + 1,
            is_dated=times is not None,
            times_turn=times is not None and _times_turn(times, rows, gap),
            is_last=gap == gaps[-1],
        )
    return breaks


@dataclass(frozen=True)
class _Top:
    """What stands above a table's first row, with which the text in a gap is compared."""

    lines: dict[str, int]  # the index of each line, by its `_key_words`
    names: str  # the `_key_words` of the columns' names
    uses_titles: bool  # whether a title alone would be enough to start a table in this file
    numeric_columns: int


def _top_of(table: Table) -> _Top:
    """Sum up the lines above a table's first row."""
    lines = {_key_words(table.lines[index]): index for index in range(table.start)}
    lines.pop("", None)
    names = _key_words(" ".join(column.name for column in table.columns))
    ends_in_title = False
    if lines:
        last_line = table.cells_of_line(list(lines.values())[-1])
        ends_in_title = sum(map(bool, last_line)) == 1
    uses_titles = (ends_in_title or not names) and table.width > 1
    numeric_columns = sum(column.holds(CellType.NUMBER) for column in table.columns)
    return _Top(lines, names, uses_titles, numeric_columns)


def _describe_gap(
    table: Table,
    top: _Top,
    between: range,
    *,
    rows_above: int,
    is_dated: bool,
    times_turn: bool,
    is_last: bool,
) -> Break:
    """Decide whether the lines with the indices `between` start another table, or may be a title.

    `times_turn` says that the times change direction there, and `is_last` that no gap follows.
    """
    lines = table.lines
    # Each of these collections holds lines by their key words.
    text = {_key_words(lines[index]): index for index in between if not is_summary(lines[index])}
    has_blank_line = text.pop("", None) is not None
    new = [key for key in text if key not in top.lines and key not in MISSING]
    not_repeated = [key for key in top.lines if key not in text]
    remarks = [key for key in new if not is_comment(lines[text[key]])]
    headings = [
        key
        for key in text
        if key == top.names or (key in remarks and _is_heading(table, text[key]))
    ]

    stands_like_title = has_blank_line or top.uses_titles
    may_be_title = bool(remarks) and stands_like_title and rows_above > _ROWS_ABOVE_TITLE
    replaces_heading = bool(new and headings and not_repeated)
    replaces_title = may_be_title and any(key != top.names for key in not_repeated)
    if is_dated:
        is_new_table = replaces_heading or replaces_title or (bool(remarks) and times_turn)
    else:
        is_new_table = bool(headings) or replaces_title
        if remarks and top.numeric_columns > 1:  # text in place of several numbers
            may_be_title = True

    example = between[0]
    if text:
        example = text[new[0]] if new else next(iter(text.values()))
    if not is_new_table:
        return Break(lines.quote(example), may_be_title=may_be_title)
    first_table = advice = ""
    if not_repeated:
        first_table = f", after that under {lines.quote(top.lines[not_repeated[0]])}"
    if headings and is_last:
        header = option("header", lines.number(text[headings[0]]))
        advice = f"To read that table alone, give {header}."
    description = f"Another table starts on {lines.quote(example)}{first_table}."
    return Break(description, is_new_table=True, may_be_title=may_be_title, advice=advice)


def _times_turn(times: TimeArray, rows: IntArray, gap: int) -> bool:
    """Whether the times are in order down to `rows[gap]`, and the next row goes the other way."""
    if gap <= 1:
        return False
    above = rows[max(gap - _ORDERED_ROWS, 0) : gap + 1]
    return is_monotonic(times[above]) and not is_monotonic(times[rows[[0, gap, gap + 1]]])


def _is_row_without_value(table: Table, index: int) -> bool:
    """Whether a line has only the types of cell that its columns hold, and is not a lone title."""
    cells = table.cells_of_line(index)
    filled = []
    for column in table.columns:
        if column.index >= len(cells):
            break
        cell_type = type_of(cells[column.index])
        if cell_type is CellType.BLANK:
            continue
        if not column.types[cell_type]:
            return False
        filled.append(cell_type)
    return any(cells) and filled != [CellType.TEXT]


def _is_heading(table: Table, index: int) -> bool:
    """Whether a line of several cells names a time, or has a word over each column.

    In a file split by spaces, any remark may have a word over each column, so that does not count.
    """
    cells = table.cells_of_line(index)
    if len(cells) < 2 or not cells[1]:
        return False
    if any(map(names_a_time, cells)):
        return True
    return not table.split_by_spaces and types_of(cells) == (CellType.TEXT,) * table.width


def _key_words(line: str) -> str:
    """Return a line's words without what changes from page to page: its page number and its date.

    A station's number stays, so "Station 12, May 1990, page 3" gives "station 12".
    """
    found = [word for word in words(line) if word not in PAGES and word not in MONTHS]
    kept = []
    for previous, word in pairwise(["", *found]):
        if previous not in SERIES_LABELS and previous not in IDENTIFIERS:
            word = re.sub(r"\d", "", word)
        if word:
            kept.append(word)
    return " ".join(kept)
