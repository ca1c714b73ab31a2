"""The table of a file: named columns of text, in which each row knows its line in the file.

Detection looks at a sample of each column. Only the columns that are used are read whole.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, cast

import numpy as np

from .._core.spelling import option
from .._core.types import IntArray
from .cells import SPACES, CellType, cell_at, split, type_of
from .findings import data_error
from .lines import Cells, Lines, bytes_of, distinct
from .words import (
    IDENTIFIERS,
    SERIES_LABELS,
    is_flag,
    is_format,
    is_label,
    is_unit,
    name_and_unit,
    words,
)

MOST_COLUMNS = 50_000
SAMPLE_RUNS, SAMPLE_RUN_LENGTH = 40, 50  # the sample is 40 runs of 50 rows, spread over the table
_PIECE = 2**16  # bytes that pandas is handed at a time
_WIDEST_LABEL = 1024  # bytes that are kept of a name, such as a station's
_WIDEST_CELL = 128  # bytes that are kept of any other cell; no number or date is as long


@dataclass(frozen=True)
class Header:
    """The names of a table's columns."""

    names: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)  # the row under the names, often of units
    line: int | None = None  # the index of the line with the names


@dataclass(frozen=True)
class Break:
    """Blank lines or text between two rows of data, where another table may start."""

    description: str  # the line, quoted; or if `is_new_table`, a sentence that says so
    is_new_table: bool = False
    may_be_title: bool = False
    advice: str = ""  # how to read the new table alone


@dataclass(frozen=True, eq=False)
class Column:
    """A column, with its cells in a sample of rows from all over the table."""

    position: int  # within the table, as the user counts
    index: int  # within the line, which may start with empty cells
    name: str
    below: str  # the cell under the name, often a unit
    sample: list[str]
    shares_name: bool  # whether another column has the same name

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"number {self.position}"

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each text is in the sample."""
        return Counter(self.sample)

    @cached_property
    def types(self) -> Counter[CellType]:
        """How many cells of the sample are of each type."""
        found: Counter[CellType] = Counter()
        for cell, count in self.counts.items():
            found[type_of(cell)] += count
        return found

    def holds(self, cell_type: CellType) -> bool:
        """Whether more than half of the sample's cells that are not blank are of this type."""
        filled = len(self.sample) - self.types[CellType.BLANK]
        return self.types[cell_type] > filled / 2

    @cached_property
    def names_series(self) -> bool:
        """Whether its heading, such as "station" or "element_id", says that it labels series."""
        name = [word for word in words(self.name) if word not in IDENTIFIERS]
        if not name or name[-1] not in SERIES_LABELS:
            return False
        if self.holds(CellType.NUMBER):  # numbers under "Gauge" or "River" may be measurements
            return is_label(self.name) and not self.has_decimals
        return True

    @cached_property
    def has_decimals(self) -> bool:
        """Whether a number in the sample has a fraction, as no code or part of a date does."""
        return re.search(r"\d[.,]\d*[1-9]", " ".join(set(self.sample))) is not None

    @property
    def label(self) -> str | int:
        """What an option calls the column: its name, or its position if that is blank or shared."""
        return self.name if self.name and not self.shares_name else self.position

    @property
    def unit(self) -> str:
        """The unit in the heading, or else in the row below it, or else ""."""
        in_heading = name_and_unit(self.name)[1]
        if in_heading:
            return in_heading
        below = self.below if is_unit(self.below) else name_and_unit(self.below)[1]
        return "" if is_format(below) else below


@dataclass(frozen=True, kw_only=True)
class Table:
    """The layout of a file, with its rows still as text. Row i is line `start + i`."""

    lines: Lines  # as the file has them
    start: int
    rows: Lines  # with comments blanked, and with tabs if the file's spaces were uneven
    delimiter: str  # of `rows`
    columns: list[Column]
    width: int  # how many cells a row should have
    split_by_spaces: bool = False  # whether `lines` are
    misaligned: dict[int, int] = field(default_factory=dict)  # row: its unexpected number of cells
    _label_cache: dict[Column, tuple[list[str], IntArray]] = field(default_factory=dict)

    def quote(self, row: int) -> str:
        """Name the line that a row came from, and show its start."""
        return self.lines.quote(self.start + int(row))

    def quote_each(self, rows: Iterable[int]) -> str:
        """Quote the lines that several rows came from."""
        return self.lines.quote_each(self.start + row for row in rows)

    def line_number(self, row: int) -> int:
        """Return the number that an editor shows for a row's line."""
        return self.lines.number(self.start + row)

    def cell(self, row: int, column: Column) -> str:
        """Return one cell, or "" if the row is too short to have it."""
        return cell_at(split(self.rows[row], self.delimiter), column.index)

    def cells_of_line(self, index: int) -> list[str]:
        """Split any line of the file, such as a title above the rows, at the file's delimiter."""
        return split(self.lines[index], SPACES if self.split_by_spaces else self.delimiter)

    @cached_property
    def commas(self) -> IntArray:
        """How many commas each row has."""
        return self.rows.count_each(np.frombuffer(self.rows.body, np.uint8) == ord(","))

    def labels(self, column: Column, rows: IntArray) -> tuple[list[str], IntArray]:
        """Return the different `texts` that some rows have in a column, and `which` each has.

        `rows[i]` has `texts[which[i]]`, and the texts are in order of first appearance.
        """
        import pandas

        if column not in self._label_cache:
            self.read([], [column])
        all_texts, which_of_all = self._label_cache[column]
        which, present = pandas.factorize(which_of_all[rows])
        return [all_texts[index] for index in present], which

    def groups(self, columns: list[Column], rows: IntArray) -> dict[tuple[str, ...], IntArray]:
        """Group some rows by the texts that they have in several columns together.

        Each group holds positions in `rows`, and the groups are in order of first appearance.
        """
        import pandas

        labels = [self.labels(column, rows) for column in columns]
        combined = labels[0][1]
        for texts, which in labels[1:]:
            combined, _ = pandas.factorize(combined * len(texts) + which)  # a number for each pair
        return {
            tuple(texts[which[positions[0]]] for texts, which in labels): positions
            for positions in positions_by_label(combined)
        }

    def read(self, columns: list[Column], labels: list[Column]) -> dict[int, Cells]:
        """Return the whole of `columns` and `labels`, each under its `Column.index`.

        Under the index `self.width` is the first byte of any cell beyond the last column.

        To save memory, cells are read at a little more than the sample's width. A column is read
        again, wider, if that may have cut a label or a cell with digits. Long words may stay cut.
        """
        sizes = {}
        for column in (*columns, *labels):
            longest = max(map(len, column.sample), default=0)
            sizes[column.index] = min(longest // 8 * 8 + 16, _WIDEST_CELL)  # a multiple of 8
        label_indices = {column.index for column in labels}
        cells = self._read_cells({self.width: 1} | sizes)
        while True:
            wider = {
                index: 4 * cells[index].itemsize
                for index in sizes
                if _may_be_cut(cells[index], is_label=index in label_indices)
            }
            if not wider:
                break
            cells |= self._read_cells(wider)
        for column in labels:
            self._label_cache[column] = _as_labels(column, cells[column.index])
        return cells

    def _read_cells(self, sizes: dict[int, int]) -> dict[int, Cells]:
        """Read columns with pandas. `sizes` gives, by index, how many bytes of a cell to keep."""
        import pandas

        types = {index: f"S{size}" for index, size in sizes.items()}
        # Made-up first and last lines tell pandas how wide the table is, whatever its rows are.
        names = self.delimiter.join(map(str, range(max(types) + 1))).encode()
        try:
            frame = pandas.read_csv(
                cast(IO[bytes], _ChainedBytes(names + b"\n", self.rows.body, b"\n" + names)),
                sep=r"\s+" if self.delimiter == SPACES else self.delimiter,
                usecols=sorted(types),
                index_col=False,
                dtype={str(index): name for index, name in types.items()},
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pandas.errors.ParserError as error:
            # pandas's tokenizer has no other sign for a failed allocation than this text.
            if "out of memory" in str(error):
                raise MemoryError from None
            frame = None
        if frame is None or len(frame) != len(self.rows) + 1:
            raise data_error(
                "Quotation marks that do not pair up run some rows together.",
                f"Remove them, or give the character between the cells as {option('delimiter')}.",
            )
        # The last row is the made-up one.
        return {i: np.ascontiguousarray(frame[str(i)], types[i])[:-1] for i in types}


class _ChainedBytes:
    """Blocks of bytes as one file for pandas. Joining them first would copy the whole table."""

    def __init__(self, *blocks: bytes | memoryview) -> None:
        self.pieces = (
            bytes(block[start : start + _PIECE])
            for block in blocks
            for start in range(0, len(block), _PIECE)
        )

    def __iter__(self) -> Iterator[bytes]:
        return self.pieces

    def read(self, size: int) -> bytes:
        """Return the next piece, whatever `size` is, and b"" at the end."""
        return next(self.pieces, b"")


def _may_be_cut(cells: Cells, *, is_label: bool) -> bool:
    """Whether a column should be read again wider, because a cell that matters fills its width.

    Every cell of a label matters. In any other column, only a cell with a digit does.
    """
    if cells.itemsize >= (_WIDEST_LABEL if is_label else _WIDEST_CELL):
        return False
    full = cells[bytes_of(cells)[:, -1] > 0]
    if is_label:
        return full.size > 0
    return re.search(rb"\d", full.tobytes()) is not None


def _as_labels(column: Column, cells: Cells) -> tuple[list[str], IntArray]:
    """Return the different trimmed texts of a column, and which of them each row has.

    If each label is written only once, as in a merged cell, it also holds for the rows below it:

        Alder,1990,31.5
             ,1991,48.0
    """
    untrimmed, which = distinct(cells)
    number_of: dict[str, int] = {}
    numbers = [number_of.setdefault(text.strip(), len(number_of)) for text in untrimmed]
    texts = list(number_of)
    which = np.array(numbers)[which]
    if texts[0] and "" in texts and not is_flag(column.name):
        filled = which != texts.index("")
        each_written_once = filled.sum() == len(texts) - 1
        # If the second row is filled too, the column is more likely a legend beside the table.
        if each_written_once and not filled[1]:
            latest_filled = np.cumsum(filled) - 1
            which = which[filled][latest_filled]
    return texts, which


def make_columns(header: Header, sample: list[list[str]]) -> list[Column]:
    """Return the columns of a sample of rows, less any at either edge with no name and no cells."""
    columns: list[Column] = []
    uses = Counter(header.names)
    width = max(len(row) for row in [header.names, *sample])
    for index in range(min(width, MOST_COLUMNS)):
        name = cell_at(header.names, index)
        cells = [cell_at(row, index) for row in sample]
        if name or any(cells) or columns:
            below = cell_at(header.below, index)
            columns.append(Column(len(columns), index, name, below, cells, uses[name] > 1))
    while columns and not (columns[-1].name or any(columns[-1].sample)):
        columns.pop()
    return columns


def sample_positions(size: int, runs: int, length: int) -> list[int]:
    """Return `runs` runs of `length` positions, spread over `range(size)`; or all, if few."""
    if size <= runs * length:
        return list(range(size))
    starts = (run * (size - length) // (runs - 1) for run in range(runs))
    return [start + i for start in starts for i in range(length)]


def positions_by_label(which: IntArray) -> list[IntArray]:
    """Group positions by their label: [0, 1, 0, 1] gives [0, 2] and [1, 3]."""
    order = np.argsort(which, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(which[order])) + 1)
