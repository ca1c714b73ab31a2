"""Detect the delimiter, and what a typical row looks like, from a sample of the lines."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from ..._core.errors import DataError
from ..._core.spelling import option
from ..cells import (
    COMMENT_MARKS,
    NO_DELIMITER,
    READABLE,
    SPACES,
    CellType,
    count_digits,
    is_comment,
    split,
    type_of,
    types_of,
)
from ..findings import data_error
from ..lines import Lines
from ..table import sample_positions
from ..words import YEAR

_DELIMITERS = ("\t", ";", "|", ",", SPACES, NO_DELIMITER)  # the earlier wins a tie
_RARE_MARKS = ("\t", ";", "|")  # which seldom occur except as delimiters
_SAMPLE_RUNS, _SAMPLE_RUN_LENGTH = 20, 15  # lines
_SAMPLE_LETTERS = 1_000_000  # very long lines are sampled more thinly, to keep to about so many
_LINE_START = 2000  # characters, which are enough to show the delimiter
_DATED_WEIGHT = 5  # of a row with a date and a number, against one of numbers alone
_PROSE = 0.4  # a line with a smaller share of numbers among its words is prose
_PROSE_WEIGHT = 0.2  # of the digits in prose
_RARE_MARK_WEIGHT = 3  # of a rare mark that divides most lines
_FEW_LINES, _MOST_LINES = 0.2, 0.8  # shares of the sample


@dataclass(frozen=True)
class RowPattern:
    """The delimiter, and the types of cell in the commonest kind of row."""

    delimiter: str
    types: tuple[CellType, ...]
    key: int  # the index of the cell that every row fills, usually its date or year
    first_cells: frozenset[str]  # of the sample's rows

    def fits(self, cells: list[str]) -> bool:
        """Whether some cells could be a row, perhaps with its values missing: its key must fit."""
        if len(cells) <= self.key:
            return False
        cell = cells[self.key]
        if self.types[self.key] is CellType.DATE and re.fullmatch(r"\d{4}", cell):
            return CellType.NUMBER in types_of(cells[self.key + 1 :])  # a flood known by its year
        return type_of(cell) is self.types[self.key]

    def is_typical(self, cells: list[str]) -> bool:
        """Whether cells are surely a row, and not a title that starts with a date or number."""
        if not self.fits(cells) or len(cells) < len(self.types) / 2:
            return False
        types = types_of(cells)
        for found, usual in zip(types, self.types, strict=False):
            if usual in READABLE and found not in (usual, CellType.BLANK):
                return False
        # Without a date, one of the two numbers is probably the year.
        numbers_needed = 1 if CellType.DATE in self.types else 2
        numbers_needed = min(numbers_needed, self.types.count(CellType.NUMBER))
        return types.count(CellType.NUMBER) >= numbers_needed

    def is_comment(self, line: str) -> bool:
        """Whether a line is a comment, and not a row whose name starts with a comment mark.

        In a table that starts with names, the second of these lines is a row:

            Alder,1990,31.5
            #2 Weir,1990,12.0
        """
        if not is_comment(line):
            return False
        if self.types[0] is not CellType.TEXT:
            return True
        cells = split(line, self.delimiter)
        if len(cells) != len(self.types) or not self.fits(cells):
            return True
        name = cells[0].lstrip("".join(COMMENT_MARKS))
        space_follows_mark = not name[:1].strip()
        is_row_commented_out = name in self.first_cells
        return space_follows_mark or is_row_commented_out


def detect_row_pattern(lines: Lines, delimiter: str | None, decimal: str | None) -> RowPattern:
    """Return the pattern of the table's rows. `delimiter` and `decimal` are the user's, or None."""
    sampled = sample_positions(len(lines), _SAMPLE_RUNS, _SAMPLE_RUN_LENGTH)
    sample = [lines[i] for i in sampled if lines[i].strip() and not is_comment(lines[i])]
    starts = [line[:_LINE_START] for line in sample]
    if delimiter is None:
        delimiter = _best_delimiter(starts, decimal)

    step = 1 + sum(map(len, sample)) // _SAMPLE_LETTERS
    thinned = sample[::-step][::-1]  # counted from the end, so that the last line stays in
    thinned = [line[:_SAMPLE_LETTERS] for line in thinned]
    rows = [split(line, delimiter) for line in thinned if count_digits(line)]
    types = _commonest_types(rows)
    if types is None:
        raise _no_table(lines, has_digits=any(map(count_digits, starts)))

    key = _key_index(types, [row for row in rows if types_of(row) == types])
    if delimiter == SPACES and len(types) == 1:
        delimiter = NO_DELIMITER
    return RowPattern(delimiter, types, key, frozenset(row[0] for row in rows))


def _best_delimiter(sample: list[str], decimal: str | None) -> str:
    """Return the delimiter under which the most digits fall into numbers, dates and clocks."""
    numeric = [line for line in sample if count_digits(line)]
    present = [
        delimiter
        for delimiter in _DELIMITERS
        if delimiter == NO_DELIMITER or any(delimiter in line for line in numeric)
    ]
    best = max(present, key=lambda delimiter: _score(numeric, delimiter))
    if best in (",", SPACES) and _is_one_column(sample, best, decimal):
        return NO_DELIMITER
    return best


def _score(lines: list[str], delimiter: str) -> float:
    """Return a weighted count of the digits that a delimiter puts into readable cells."""
    rows = [split(line, delimiter) for line in lines]
    share_divided = sum(len(row) > 1 for row in rows) / max(len(rows), 1)
    # Spaces that divide only a few lines are those of a title.
    if delimiter == SPACES and share_divided < _FEW_LINES:
        return 0
    score = 0.0
    for row in rows:
        if len(row) == 1 and delimiter in _RARE_MARKS:
            continue  # or one such mark in a heading would make 1950,312 a single number
        types = types_of(row)
        readable = [cell for cell, held in zip(row, types, strict=True) if held in READABLE]
        digits = count_digits("".join(readable))
        # Spaces also pick the numbers out of prose, which is no table.
        if delimiter == SPACES and _share_readable(types) < _PROSE:
            score += _PROSE_WEIGHT * digits
        else:
            score += digits
    # A rare mark that is in nearly every row comes first, whatever else could split the cells.
    if delimiter in _RARE_MARKS and share_divided > _MOST_LINES:
        return _RARE_MARK_WEIGHT * score
    return score


def _share_readable(types: tuple[CellType, ...]) -> float:
    """Return the share of a row's filled cells that are numbers, dates or clocks."""
    filled = len(types) - types.count(CellType.BLANK)
    return sum(held in READABLE for held in types) / max(filled, 1)


def _is_one_column(sample: list[str], delimiter: str, decimal: str | None) -> bool:
    """Whether the lines are one number each, although a comma or a space could split them in two.

    For example:

        12,05
        14
    """
    is_number = [type_of(line.strip().strip('"')) is CellType.NUMBER for line in sample]
    numbers, others = [], []  # the lines that could be one number, and the rest; each split
    for line, could_be_one in zip(sample, is_number, strict=True):
        if could_be_one:
            numbers.append(split(line, delimiter))
        else:
            others.append(split(line, delimiter))

    # Lines such as 12,5,7 or 12,NA are surely rows of several cells.
    divided = [set(types_of(row)) for row in others if len(row) > 1]
    if sum(CellType.NUMBER in types for types in divided) >= len(numbers):
        return False
    if any(types <= {CellType.NUMBER, CellType.BLANK} for types in divided):
        return False
    if decimal == delimiter:
        return True

    # Two headings, or a first column of years, dates or row numbers, show two columns.
    above = sample[: is_number.index(True)]
    heading = split(above[-1], delimiter) if above else []
    if delimiter == "," and len([name for name in heading if name]) > 1:
        return False
    first_cells = [row[0] for row in numbers]
    if all(re.fullmatch(YEAR + r"(\d{4})?", cell) for cell in first_cells):
        return False
    if first_cells[:5] in (list("01234"), list("12345")):
        return False

    lengths_differ = len({len(row) for row in numbers}) > 1
    has_leading_zero = any(re.match(r"0\d", cell) for row in numbers for cell in row[1:])
    return lengths_differ or has_leading_zero or len(heading) == 1


def _commonest_types(rows: list[list[str]]) -> tuple[CellType, ...] | None:
    """Return the types of cell in the commonest kind of row with a number or a date, or None.

    Rows of dates and numbers weigh most, and rows that are largely words least, so that a short
    table outweighs a long description above it:

        Altitude, 30
        1990-01-31, 12.5
    """
    weights: dict[tuple[CellType, ...], float] = {}
    for types, count in Counter(map(types_of, rows)).items():
        if CellType.DATE in types and CellType.NUMBER in types:
            weights[types] = _DATED_WEIGHT * count
        elif CellType.DATE in types or CellType.NUMBER in types:
            weights[types] = count * _share_readable(types) ** 2
    # In a tie the later kind wins, because a description comes before its table.
    return max(reversed(weights), key=lambda types: weights[types], default=None)


def _key_index(types: tuple[CellType, ...], examples: list[list[str]]) -> int:
    """Return the index of the cell that every row fills: the date, or else the first number.

    If the first number is a station's, which repeats, the key is the year that follows it:

        39001,1990,312
        39001,1991,288
    """
    if CellType.DATE in types:
        return types.index(CellType.DATE)
    first, *later = [index for index, held in enumerate(types) if held is CellType.NUMBER]
    first_varies = len({row[first] for row in examples}) > len(examples) / 2
    if len(later) < 2 or first_varies:
        return first
    for index in (first, later[0]):
        if all(re.fullmatch(YEAR, row[index]) for row in examples):
            return index
    return first


def _no_table(lines: Lines, *, has_digits: bool) -> DataError:
    """Return the error for a file in which no table was found: it is empty, text, or garbled.

    `has_digits` says whether the lines that were sampled have digits near their starts.
    """
    # The first hundred lines that are not blank are enough to choose an example from.
    filled = list(islice((index for index, line in enumerate(lines) if line.strip()), 100))
    if not filled:
        return data_error("The file is empty.", "Download or save it again.")
    if not has_digits:
        return data_error(
            "No table of numbers was found: the file holds only text, as on "
            f"{lines.quote(filled[0])}.",
            "Check the period asked for, and download it again.",
        )
    past_the_header = filled[len(filled) // 2]
    return layout_not_understood(lines, past_the_header)


def layout_not_understood(lines: Lines, example: int) -> DataError:
    """Return the error for digits that make no table, quoting the line with index `example`."""
    return data_error(
        f"No table of numbers was found: the layout of {lines.quote(example)} is not understood.",
        "Save the data with one time and its values on each line; or, if they are so already, "
        f"give the character between the cells as {option('delimiter')}.",
    )
