"""Stage 1 of detection: find the table among a file's lines.

That means its delimiter, its first row, its header, and a sample of its rows. Above the table there
may be titles, prose, comments, and even lines that look like its rows.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice, pairwise

import numpy as np

from ..._core.display import counted
from ..._core.spelling import option
from ..cells import (
    COMMENT_MARKS,
    READABLE,
    SPACES,
    SPREADSHEET_ERRORS,
    CellType,
    Span,
    column_spans,
    count_digits,
    is_comment,
    split,
    split_by_position,
    type_of,
    types_of,
)
from ..findings import data_error
from ..lines import Lines
from ..plan import Request
from ..table import (
    MOST_COLUMNS,
    SAMPLE_RUN_LENGTH,
    SAMPLE_RUNS,
    Header,
    Table,
    make_columns,
    sample_positions,
)
from ..words import YEAR
from .delimiter import RowPattern, detect_row_pattern, layout_not_understood
from .header import detect_header

_LONG_LINE = 2000  # cells, which on a line or two are one series and not so many stations
_SAMPLE_CELLS = 400_000  # a table of over 200 columns has fewer rows sampled, to keep to this
_LONG_RUN = 12  # rows such as "Leeds, 12" that are surely the table, and not its description
_DIGIT_SHARE = 0.4  # a line with a larger share of digits is data of some kind, and not prose
_STRAYS = 3  # the rows found are strays if so many times more lines of data do not fit

# A description above the table may hold lines that look like rows.
_DESCRIPTION_ROWS = 30  # at most so many
_TABLE_OVER_DESCRIPTION = 3  # and the table has at least so many times more
_SERIES_ROWS = 12  # so many rows within two years are a series, and not a list of floods
_LINES_SEARCHED = 500

_ANY_ERROR, _ANY_MARK = "|".join(map(re.escape, SPREADSHEET_ERRORS)), "|".join(COMMENT_MARKS)
_COMMENT = re.compile(rf'^[ \t"]*(?!{_ANY_ERROR})(?:{_ANY_MARK}).*'.encode(), re.MULTILINE)
_NUMBER_AND_WORD = re.compile(r"\s*(?:[a-z~.]* ?\d+[.,]\d+|\d+[.,]\d+ ?\S+)\s*")


@dataclass(frozen=True)
class _Rows:
    """The lines from the table's first row on, in a form that a plain split can read."""

    lines: Lines
    delimiter: str
    spans: list[Span] = field(default_factory=list)  # the columns, if cells were placed by position
    misaligned: dict[int, int] = field(default_factory=dict)  # as in `Table`


def detect_layout(lines: Lines, request: Request) -> tuple[Table, list[str]]:
    """Return the table that the lines hold, and notes on the lines that were skipped."""
    skipped = lines.count_to(request.header or 0)  # the lines down to a header that was given
    if skipped >= len(lines):
        raise data_error(
            f"There is nothing below line {request.header}, which was given as {option('header')}."
        )
    pattern = detect_row_pattern(lines.after(skipped), request.delimiter, request.decimal)
    if len(pattern.types) > MOST_COLUMNS:
        raise data_error(
            f"A line has more than {MOST_COLUMNS} cells.",
            "Put each value on a line of its own, with its time, and with its station if there "
            f"are several (see {option('by')}).",
        )

    notes = []
    first = skipped + _first_row(lines.after(skipped), pattern)
    start = first if request.header else _after_description(lines, first, pattern)
    if start > first:
        notes.append(f"Took {lines.quote(first)} for a part of the description, and no row.")
    if len(pattern.types) > _LONG_LINE and len(lines) - start <= 2:
        raise data_error("The values run along a line.", "Put each on a line of its own.")

    uncommented, comment_notes = _without_comments(lines, start, pattern)
    notes += comment_notes
    rows = _Rows(uncommented, pattern.delimiter)
    if pattern.delimiter == SPACES and not _has_even_rows(uncommented, pattern):
        rows = _with_tabs(uncommented, pattern)

    if request.header == 0:
        header = Header()
    else:
        given = None if request.header is None else max(skipped - 1, 0)
        header = detect_header(lines, start, pattern, rows.spans, given)
    above = [index for index in range(start) if index != header.line and lines[index].strip()]
    if above:
        notes.append(
            f"Skipped {counted(len(above), 'line')}; the data start at line {lines.number(start)}."
        )

    table = Table(
        lines=lines,
        start=start,
        rows=rows.lines,
        delimiter=rows.delimiter,
        columns=make_columns(header, _sample_rows(lines, start, rows, pattern)),
        width=len(header.names or rows.spans or pattern.types),
        split_by_spaces=pattern.delimiter == SPACES,
        misaligned=rows.misaligned,
    )
    return table, notes


def _without_comments(lines: Lines, start: int, pattern: RowPattern) -> tuple[Lines, list[str]]:
    """Return the lines from `start` on with the comments left blank, and a note on those."""
    rows = lines.after(start)
    if not any(rows.has(mark.encode()) for mark in COMMENT_MARKS):
        return rows, []

    def blank_if_comment(line: re.Match[bytes]) -> bytes:
        return b"" if pattern.is_comment(line[0].decode()) else line[0]

    notes = []
    comments = [row for row in rows.matching(_COMMENT).tolist() if pattern.is_comment(rows[row])]
    if comments:
        quoted = lines.quote_each(start + row for row in comments)
        notes.append(f"Skipped {counted(len(comments), 'comment line')} in the table: {quoted}.")
    return Lines.of(bytes(_COMMENT.sub(blank_if_comment, rows.body))), notes


def _sample_rows(lines: Lines, start: int, rows: _Rows, pattern: RowPattern) -> list[list[str]]:
    """Return the cells of rows from all over the table, less any lines that are no rows.

    Raise DataError if the rows are only a few strays among lines of digits that make no cells:

        1990 1
        199001 12.513.214.0
    """
    run_length = _SAMPLE_CELLS // (SAMPLE_RUNS * len(pattern.types))
    run_length = min(max(run_length, 1), SAMPLE_RUN_LENGTH)
    sample, unreadable = [], []
    for row in sample_positions(len(rows.lines), SAMPLE_RUNS, run_length):
        line = rows.lines[row]
        cells = split(line, rows.delimiter)
        placed_by_position = bool(rows.spans) and any(cells[1:])
        if placed_by_position or pattern.fits(cells):
            sample.append(cells)
        elif count_digits(line) > _DIGIT_SHARE * len("".join(line.split())):
            unreadable.append(row)
    if len(unreadable) > _STRAYS * len(sample):
        raise layout_not_understood(lines, start + unreadable[len(unreadable) // 2])
    return sample


# The first row


def _first_row(lines: Lines, pattern: RowPattern) -> int:
    """Return the index of the line that starts the first run of rows with a typical one in it."""
    # Rows such as "Leeds, 12" look like "Altitude, 30" above them, so take the longest run.
    starts_with_name = (
        CellType.DATE not in pattern.types and CellType.TEXT in pattern.types[: pattern.key]
    )
    start = None
    longest = run_length = run_start = 0
    for index, line in enumerate(lines):
        cells = split(line, pattern.delimiter)
        if pattern.is_comment(line) or not any(cells):
            continue
        if not pattern.fits(cells):
            run_length = 0
            continue
        if run_length == 0:
            run_start = index
        run_length += 1
        if run_length > longest and pattern.is_typical(cells):
            start = run_start
            longest = run_length
            if not starts_with_name or run_length >= _LONG_RUN:
                break
    if start is None:
        raise data_error(
            "The table's first row was not found.",
            f"Give {option('header')} and {option('delimiter')}.",
        )
    if start > 0 and _is_mistyped_first_row(lines[start - 1], pattern):
        return start - 1
    return start


def _is_mistyped_first_row(line: str, pattern: RowPattern) -> bool:
    """Whether the line just above the rows is a row with a slip in it, and so not the header.

    For example:

        1990-01-3x,250
        1990-02-01,12.5
    """
    if is_comment(line):
        return False
    if CellType.DATE not in pattern.types:  # in a bare list, a number with a word: "ca. 12.5"
        return len(pattern.types) == 1 and _NUMBER_AND_WORD.fullmatch(line) is not None
    cells = split(line, pattern.delimiter)
    if len(cells) != len(pattern.types) or CellType.NUMBER not in types_of(cells):
        return False
    date = cells[pattern.key]
    return count_digits(date) >= 4 and date[0].isdigit()


# A description that looks like rows


@dataclass
class _Block:
    """Rows with nothing between them, and the lines of text since the block before."""

    start: int
    text_above: list[str]
    rows: list[list[str]] = field(default_factory=list)


def _after_description(lines: Lines, first: int, pattern: RowPattern) -> int:
    """Return where the table starts, passing over a few lines from `first` that only look like it.

    In this file the table starts below the heading, and the first line gives the gauge's datum:

        1972-11-01;499.87
        Date;Level
    """
    if len(pattern.types) == 1:
        return first
    blocks = _blocks_of_rows(lines, first, pattern)
    longest = max(len(block.rows) for block in blocks)
    most_passed = min(_DESCRIPTION_ROWS, longest / _TABLE_OVER_DESCRIPTION)
    headings = {_without_numbers(lines[index]) for index in range(first)}
    start = first
    passed = 0
    for before, block in pairwise(blocks):
        passed += len(before.rows)
        if passed > most_passed:
            break
        if block.text_above and _without_numbers(block.text_above[-1]) in headings:
            continue  # the same heading again, as on a new page
        if _starts_afresh(before, block, pattern):
            start = block.start
    return start


def _blocks_of_rows(lines: Lines, first: int, pattern: RowPattern) -> list[_Block]:
    """Divide the first rows into blocks, at each other line and each change in the form of time."""
    blocks = [_Block(first, [])]
    text: list[str] = []
    interrupted = False
    previous_form = None
    for index, line in enumerate(islice(lines.after(first), _LINES_SEARCHED), first):
        cells = split(line, pattern.delimiter)
        if pattern.is_comment(line) or not any(cells):
            interrupted = True
        elif pattern.fits(cells) or _is_row_with_bad_key(cells, pattern):
            form = _form_of_key(cells, pattern)
            if interrupted or previous_form not in (None, form):
                blocks.append(_Block(index, text))
            blocks[-1].rows.append(cells)
            text = []
            interrupted = False
            previous_form = form
        else:
            text.append(line)
            interrupted = True
    return blocks


def _is_row_with_bad_key(cells: list[str], pattern: RowPattern) -> bool:
    """Whether a line has a row's cells and a number, with a time that is blank or mistyped."""
    if len(cells) != len(pattern.types) or CellType.NUMBER not in types_of(cells):
        return False
    key = cells[pattern.key]
    return key[:1].isdigit() or type_of(key) is CellType.BLANK


def _starts_afresh(before: _Block, block: _Block, pattern: RowPattern) -> bool:
    """Whether `block` starts the table, and does not just carry on from `before` after a remark."""
    if not before.rows:
        return False
    if _is_years_away(before, block, pattern):
        return True
    if not block.text_above:
        return False
    line = block.text_above[-1]
    cells = [cell for cell in split(line, pattern.delimiter) if cell]
    is_heading = types_of(cells) == (CellType.TEXT,) * len(pattern.types)
    is_section_name = re.search(r"[:\]][\s,;]*$", line) is not None  # "Values:" or "[Data]"
    form_changes = _form_of_key(before.rows[-1], pattern) != _form_of_key(block.rows[0], pattern)
    return len(block.text_above) > 1 or is_heading or is_section_name or form_changes


def _is_years_away(before: _Block, block: _Block, pattern: RowPattern) -> bool:
    """Whether `block` is a daily or monthly series that starts years from the row above it."""
    years = []
    for row in (before.rows[-1], *block.rows[:_SERIES_ROWS]):
        if year := re.search(r"(?<!\d)" + YEAR, row[pattern.key]):
            years.append(int(year[0]))
    if len(years) != 1 + _SERIES_ROWS:
        return False
    year_above, *series = years
    return max(series) - min(series) <= 1 and abs(series[0] - year_above) > 1


def _form_of_key(cells: list[str], pattern: RowPattern) -> str:
    """Return the way in which a row writes its time: "31 Jan 1995" has the form "9 a 9"."""
    return re.sub(r"[^\W\d]+", "a", _without_numbers(cells[pattern.key]))


def _without_numbers(line: str) -> str:
    """Replace each number by 9, so that "Page 1" equals "Page 12"."""
    return re.sub(r"\d+", "9", line.strip())


# Tables split by spaces, where a blank cell leaves no mark and would shift its neighbours


def _has_even_rows(rows: Lines, pattern: RowPattern) -> bool:
    """Whether a plain split at white space gives each line that is not blank a row's cells."""
    starts_word = np.frombuffer(rows.body, np.uint8) > ord(" ")  # so far, every printed byte
    starts_word[1:] &= ~starts_word[:-1]
    words = rows.count_each(starts_word)
    return bool(np.all((words == 0) | (words == len(pattern.types))))


def _with_tabs(lines: Lines, pattern: RowPattern) -> _Rows:
    """Rewrite rows that are split by spaces with tabs, placing cells by position if they line up.

    Here the blank in the second row shows only by position:

        1990   12.5   3.1
        1991          2.7
    """
    cells = [split(line, SPACES) for line in lines]
    rows = [index for index, row in enumerate(cells) if pattern.fits(row)]
    spans: list[Span] = []
    misaligned = {}
    if len({len(cells[row]) for row in rows}) > 1:
        spans = column_spans(lines[row] for row in rows)
        placed = {row: split_by_position(lines[row], spans) for row in rows}
        most_numbers = max(_count_readable(cells[row]) for row in rows)
        if _lines_up(placed.values(), most_numbers):
            cells = [placed.get(index, row) for index, row in enumerate(cells)]
        else:
            spans = []
            misaligned = {
                row: len(cells[row]) for row in rows if _may_have_shifted(cells[row], pattern)
            }
    return _Rows(Lines.joining(map("\t".join, cells)), "\t", spans, misaligned)


def _count_readable(cells: Iterable[str]) -> int:
    """Count the cells that are numbers, dates or clocks."""
    return sum(type_of(cell) in READABLE for cell in cells)


def _lines_up(rows: Iterable[list[str]], most_numbers: int) -> bool:
    """Whether placing by position put no two numbers in one cell, and cut no column in two.

    A column was cut if more columns hold numbers than `most_numbers`, the most in any one row.
    """
    numeric_columns = set()
    for row in rows:
        for index, cell in enumerate(row):
            count = _count_readable(split(cell, SPACES) if " " in cell else [cell])
            if count > 1:
                return False
            if count == 1:
                numeric_columns.add(index)
    return len(numeric_columns) <= most_numbers


def _may_have_shifted(cells: list[str], pattern: RowPattern) -> bool:
    """Whether a row has a number more or fewer than usual. A flag more or fewer shifts nothing."""
    shared = min(len(cells), len(pattern.types))
    extra = types_of(cells[shared:])
    lacking = pattern.types[shared:]
    return CellType.NUMBER in extra or CellType.NUMBER in lacking
