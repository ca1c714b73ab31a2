"""Find the table in a file's lines: its delimiter, what its rows look like, and its first row."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from .._core.errors import DataError
from .._core.spelling import option
from .cells import (
    COMMENT_MARKS,
    NO_DELIMITER,
    SPACES,
    CellType,
    is_comment,
    quote,
    split,
    type_of,
    types_of,
)
from .lines import Lines
from .words import YEAR

_DELIMITERS = ("\t", ";", "|", ",", SPACES, NO_DELIMITER)  # the earlier wins a tie
_BLOCKS, _BLOCK_LINES, _SAMPLE_LETTERS = 20, 15, 1_000_000  # the sample that shows the layout
_LINE_START = 2000  # characters, which are enough to show the delimiter
_DIGIT_SHARE = 0.4
_DATED_WEIGHT = 5  # of a row with a date and a number, against one of numbers alone
_LONG_RUN = 12  # rows
_PROSE = 0.4  # a line with a smaller share of numbers among its words
_PROSE_WEIGHT, _RARE_MARK_WEIGHT = 0.2, 3
_FEW, _MOST = 0.2, 0.8  # of the lines
_READABLE = (CellType.NUMBER, CellType.DATE, CellType.CLOCK)
_NUMBER_AND_WORD = re.compile(r"\s*(?:[a-z~.]* ?\d+[.,]\d+|\d+[.,]\d+ ?\S+)\s*")
_YEAR = re.compile(YEAR)
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Layout:
    """The delimiter, and the types of cell in the commonest kind of row."""

    delimiter: str
    row: tuple[CellType, ...]
    key: int  # the column that every row fills
    firsts: frozenset[str]  # the first cells of some rows

    def is_comment(self, line: str) -> bool:
        """Whether a line is a comment, and not the row of a station such as "#2 Weir"."""
        if not is_comment(line) or self.row[0] is not CellType.TEXT:
            return is_comment(line)
        cells = split(line, self.delimiter)
        name = cells[0].lstrip("".join(COMMENT_MARKS))
        is_row = len(cells) == len(self.row) and self.fits(cells)
        return not (is_row and name[:1].strip() and name not in self.firsts)

    def fits(self, cells: list[str]) -> bool:
        """Whether these could be a row, perhaps with its values missing."""
        if len(cells) <= self.key:
            return False
        cell = cells[self.key]
        if self.row[self.key] is CellType.DATE and re.fullmatch(r"\d{4}", cell):
            return CellType.NUMBER in types_of(cells[self.key + 1 :])  # a flood known by its year
        return type_of(cell) is self.row[self.key]

    def is_typical(self, cells: list[str]) -> bool:
        """Whether these are surely a row, and not a title that starts with a date or number."""
        if not self.fits(cells):
            return False
        found = types_of(cells)
        agree = all(
            mine is usual or usual not in _READABLE or mine is CellType.BLANK
            for mine, usual in zip(found, self.row, strict=False)
        )
        enough = min(self.row.count(CellType.NUMBER), 1 if CellType.DATE in self.row else 2)
        return agree and found.count(CellType.NUMBER) >= enough and len(self.row) <= 2 * len(found)


def spread(size: int, blocks: int, length: int) -> list[int]:
    """Return positions in short runs from all over a sequence, or all if there are few."""
    if size <= blocks * length:
        return list(range(size))
    starts = (block * (size - length) // (blocks - 1) for block in range(blocks))
    return [start + i for start in starts for i in range(length)]


def find_layout(lines: Lines, delimiter: str | None, decimal: str | None) -> Layout:
    """Choose the delimiter under which most digits fall into numbers and dates."""
    chosen = spread(len(lines), _BLOCKS, _BLOCK_LINES)
    chosen = [i for i in chosen if lines[i].strip() and not is_comment(lines[i])]
    sample = [lines[i][:_LINE_START] for i in chosen]
    numeric = [line for line in sample if _DIGIT.search(line)]
    if delimiter is None:
        present = [d for d in _DELIMITERS if d == NO_DELIMITER or any(d in s for s in numeric)]
        delimiter = max(present, key=lambda d: _digits_understood(numeric, d))
        if delimiter in (",", SPACES) and _is_one_column(sample, delimiter, decimal):
            delimiter = NO_DELIMITER
    step = 1 + sum(len(lines[i]) for i in chosen) // _SAMPLE_LETTERS
    whole = (lines[i][:_SAMPLE_LETTERS] for i in chosen[::-step][::-1])
    cells = [split(line, delimiter) for line in whole if _DIGIT.search(line)]
    kinds = list(map(types_of, cells))
    rows = Counter(kinds)
    usable = [row for row in rows if CellType.NUMBER in row or CellType.DATE in row]
    if not usable:
        shown = list(islice((i for i, line in enumerate(lines) if line.strip()), 100))
        if not shown:
            raise DataError("The file is empty. Download or save it again.")
        if not numeric:
            raise DataError(
                f"No table of numbers was found: the file holds only text, as on "
                f"{quote(lines, shown[0])}. Check the period asked for, and download it again."
            )
        raise not_understood(lines, shown[len(shown) // 2])
    # A short table outweighs a long list of "key, number" lines above it.
    weight = {row: rows[row] * _density(row) ** 2 for row in usable}
    weight |= {
        row: _DATED_WEIGHT * rows[row]
        for row in usable
        if {CellType.DATE, CellType.NUMBER} <= {*row}
    }
    row = max(reversed(usable), key=weight.__getitem__)
    key = _key_column(row, [each for each, kind in zip(cells, kinds, strict=True) if kind == row])
    delimiter = NO_DELIMITER if delimiter == SPACES and len(row) == 1 else delimiter
    return Layout(delimiter, row, key, frozenset(each[0] for each in cells))


def _key_column(row: tuple[CellType, ...], examples: list[list[str]]) -> int:
    """Return the date, or else the first number; but not a station's number before a year."""
    if CellType.DATE in row:
        return row.index(CellType.DATE)
    first, *later = [at for at, held in enumerate(row) if held is CellType.NUMBER]
    if len(later) < 2 or len({cells[first] for cells in examples}) > len(examples) / 2:
        return first
    years = [at for at in (first, later[0]) if all(_YEAR.fullmatch(x[at]) for x in examples)]
    return years[0] if years else first


def not_understood(lines: Lines, index: int) -> DataError:
    """Say that there is no table, with a line that shows what there is."""
    return DataError(
        f"No table of numbers was found: the layout of {quote(lines, index)} is not understood. "
        "Save the data with one time and its values on each line; or, if they are so already, "
        f"give the character between the cells as {option('delimiter')}."
    )


def is_mostly_digits(line: str) -> bool:
    """Whether a line is data of some kind, and not prose."""
    return len(_DIGIT.findall(line)) > _DIGIT_SHARE * len("".join(line.split()))


def first_row(lines: Lines, layout: Layout) -> int:
    """Return the index of the table's first row."""
    labelled = CellType.DATE not in layout.row and CellType.TEXT in layout.row[: layout.key]
    start, longest, run, run_start = None, 0, 0, 0
    for index, line in enumerate(lines):
        cells = split(line, layout.delimiter)
        if layout.is_comment(line) or not any(cells):
            continue
        if not layout.fits(cells):
            run = 0
            continue
        run, run_start = run + 1, run_start if run else index
        if run > longest and layout.is_typical(cells):
            start, longest = run_start, run
            # Rows such as "Leeds, 12" look like "Altitude, 30" above them: wait for a long run.
            if not labelled or run >= _LONG_RUN:
                break
    if start is None:
        raise DataError(
            f"The table's first row was not found. Give {option('header')} and "
            f"{option('delimiter')}."
        )
    return start - _is_damaged_row(lines, start, layout)


def _is_damaged_row(lines: Lines, start: int, layout: Layout) -> bool:
    """Whether the line above `start` is a row with a slip in it, and so no heading."""
    if start == 0 or is_comment(lines[start - 1]):
        return False
    if CellType.DATE not in layout.row:
        return len(layout.row) == 1 and _NUMBER_AND_WORD.fullmatch(lines[start - 1]) is not None
    cells = split(lines[start - 1], layout.delimiter)
    if len(cells) != len(layout.row) or CellType.NUMBER not in types_of(cells):
        return False
    return len(_DIGIT.findall(cells[layout.key])) >= 4 and cells[layout.key][0].isdigit()


def _density(row: tuple[CellType, ...]) -> float:
    """Return the share of the filled cells that are numbers or times."""
    return sum(held in _READABLE for held in row) / (len(row) - row.count(CellType.BLANK) or 1)


def _digits_understood(lines: list[str], delimiter: str) -> float:
    rows = [split(line, delimiter) for line in lines]
    divided = sum(len(row) > 1 for row in rows) / (len(rows) or 1)
    understood = 0.0
    for row in rows:
        if len(row) == 1 and delimiter in "\t;|":
            continue  # or one such mark in a heading would make 1950,312 a single number
        found = types_of(row)
        readable = (cell for cell, held in zip(row, found, strict=True) if held in _READABLE)
        digits = len(_DIGIT.findall("".join(readable)))
        # Spaces also pick the numbers out of prose, which is no table.
        prose = delimiter == SPACES and _density(found) < _PROSE
        understood += digits * (_PROSE_WEIGHT if prose else 1)
    if delimiter == SPACES and divided < _FEW:
        return 0
    # A rare mark that is in every row comes first, whatever else could split the cells.
    return understood * (_RARE_MARK_WEIGHT if delimiter in "\t;|" and divided > _MOST else 1)


def _is_one_column(sample: list[str], delimiter: str, decimal: str | None) -> bool:
    """Whether lines such as 12,5 or 1 234 are one number each, and not two."""
    whole = [type_of(line.strip().strip('"')) is CellType.NUMBER for line in sample]
    rows = [split(line, delimiter) for line, one in zip(sample, whole, strict=True) if one]
    others = [split(line, delimiter) for line, one in zip(sample, whole, strict=True) if not one]
    if sum(len(row) > 1 and CellType.NUMBER in types_of(row) for row in others) >= len(rows):
        return False
    if any(
        len(row) > 1 and set(types_of(row)) <= {CellType.NUMBER, CellType.BLANK} for row in others
    ):
        return False
    if decimal == delimiter:
        return True
    above = sample[: whole.index(True)]
    if delimiter == "," and above and len([c for c in split(above[-1], ",") if c]) > 1:
        return False
    firsts = [row[0] for row in rows]
    if all(re.fullmatch(YEAR + r"(\d{4})?", first) for first in firsts):
        return False
    if firsts[:5] in (list("01234"), list("12345")):
        return False
    ragged = len({len(row) for row in rows}) > 1
    padded = any(re.match(r"0\d", cell) for row in rows for cell in row[1:])
    return ragged or padded or (bool(above) and len(split(above[-1], delimiter)) == 1)
