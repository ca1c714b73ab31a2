"""The text of a file, kept as one block of bytes: millions of Python strings would be slow."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.display import listed
from .._core.types import IntArray
from .findings import data_error

Cells: TypeAlias = NDArray[np.bytes_]  # one column, in UTF-8, padded with zero bytes

SIZE_LIMIT = 10**9  # bytes, packed or unpacked
BLOCK = 2**22  # bytes that are read at a time
_QUOTED_LENGTH = 60  # characters of a line that a message shows
_MOST_QUOTED = 10  # lines that one note shows
_FEW_LONG = 0.01  # with this share of cells over 8 bytes, repeated cells are not looked for
_LINES_IN_A_CELL = 20  # a quote that is still open after so many lines is taken as a stray one
_BLANK_RUN = re.compile(rb"\n[ \t,;\n]{56,}\n")
_BLANK_TO_ZERO = bytes.maketrans(b" \t,;\n", bytes(5))
# A line that ends within a quoted cell, and one that starts by closing such a cell.
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])\s*(")(?:[^"]|"")*$')
_CLOSE_QUOTE = re.compile(r'(?:[^"]|"")*"(?:[,;\t|]|$)')


@dataclass(frozen=True)
class Lines:
    """Line i is the UTF-8 in `data` from `bounds[i]` to just before the next bound.

    `numbers` are the lines' numbers in the file, if some were left out or rewritten.
    """

    data: bytes
    bounds: IntArray
    numbers: IntArray | None = None

    @classmethod
    def of(cls, data: bytes, numbers: IntArray | None = None) -> "Lines":
        """Return the lines of UTF-8 text in which every line end is a line feed."""
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        return cls(data, np.concatenate([[-1], ends, [len(data)]]) + 1, numbers)

    @classmethod
    def joining(cls, lines: Iterable[str], numbers: IntArray | None = None) -> "Lines":
        """Return separate strings as `Lines`, one line for each."""
        return cls.of("\n".join(lines).encode(), numbers)

    def __len__(self) -> int:
        return self.bounds.size - 1

    def __getitem__(self, index: int) -> str:
        return self.data[self.bounds[index] : self.bounds[index + 1] - 1].decode()

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self)))

    def number(self, index: int) -> int:
        """Return the number that an editor shows for a line."""
        return index + 1 if self.numbers is None else int(self.numbers[index])

    def count_to(self, number: int) -> int:
        """Return how many of these lines stand in the file at or above line `number`."""
        if self.numbers is None:
            return number
        return int(np.searchsorted(self.numbers, number, "right"))

    def after(self, count: int) -> "Lines":
        """Leave out the first `count` lines."""
        numbers = None if self.numbers is None else self.numbers[count:]
        return Lines(self.data, self.bounds[count:], numbers)

    @property
    def body(self) -> memoryview:
        """The bytes of these lines, not copied."""
        return memoryview(self.data)[self.bounds[0] :]

    def has(self, text: bytes) -> bool:
        """Whether any line holds this text."""
        start = int(self.bounds[0])
        # One byte usually settles it: in two million rows, "/" is sought in 2 ms and "//" in 50.
        return self.data.find(text[:1], start) >= 0 and self.data.find(text, start) >= 0

    def matching(self, pattern: re.Pattern[bytes]) -> IntArray:
        """Return, for each match of a pattern, the index of the line in which it starts."""
        starts = [match.start() for match in pattern.finditer(self.data, int(self.bounds[0]))]
        return np.searchsorted(self.bounds, np.array(starts, dtype=np.int64), "right") - 1

    def count_each(self, marked: NDArray[np.bool_]) -> IntArray:
        """Count the marked bytes in each line. `marked` has an entry for each byte of `body`."""
        line_starts = self.bounds - self.bounds[0]
        marked_before: IntArray = np.searchsorted(np.flatnonzero(marked), line_starts)
        return np.diff(marked_before)

    def quote(self, index: int) -> str:
        """Name a line and show its start, for a message: line 7 ('1990,12.5')."""
        text = " ".join(self[index].split())
        if len(text) > _QUOTED_LENGTH:
            text = text[:_QUOTED_LENGTH] + "..."
        return f"line {self.number(index)} ({text!r})"

    def quote_each(self, indices: Iterable[int]) -> str:
        """Quote several lines for a message. A text that comes again is quoted only once."""
        first_with_text: dict[str, int] = {}
        for index in indices:
            first_with_text.setdefault(self[index], index)
        return listed(map(self.quote, sorted(first_with_text.values())), _MOST_QUOTED)


def blocks(stream: Any) -> Iterator[bytes]:
    """Yield a binary or text stream as blocks of bytes, and raise DataError past the size limit."""
    size = 0
    while block := stream.read(BLOCK):
        if isinstance(block, str):
            block = block.encode(errors="replace")
        size += len(block)
        check_size(size)
        yield block


def check_size(size: int) -> None:
    """Raise DataError if `size` bytes are more than the reader takes."""
    if size > SIZE_LIMIT:
        raise data_error(
            f"The file is too large when unpacked: the limit is {SIZE_LIMIT / 1e9:g} GB.",
            "Keep only the time and the column that you need.",
        )


def split_lines(blocks: Iterable[bytes]) -> Lines:
    """Split UTF-8 at any kind of line end. A quoted cell that spans lines moves up to its first."""
    lines = _without_blank_runs(_with_line_feeds(blocks))
    if not lines.has(b'"'):
        return lines
    quotes = lines.count_each(np.frombuffer(lines.data, np.uint8) == ord('"'))
    unpaired = np.flatnonzero(quotes % 2).tolist()
    return _mend_quotes(lines, unpaired) if unpaired else lines


def _with_line_feeds(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the blocks with every line end (CR, CR LF or CR CR LF) turned into a line feed."""
    held_back = b""
    for block in blocks:
        block = held_back + block
        held_back = b""
        if b"\r" in block:
            # Up to two CRs at the end of a block may belong with an LF that starts the next.
            cut = max(len(block.rstrip(b"\r")), len(block) - 2)
            block, held_back = block[:cut], block[cut:]
            block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield block
    yield held_back.replace(b"\r", b"\n")


def _without_blank_runs(blocks: Iterable[bytes]) -> Lines:
    """Join the blocks into lines, keeping only one line of each long run of blank ones.

    A spreadsheet can export a million rows of bare commas, which would otherwise take memory.
    The lines that remain keep their numbers in the file.
    """
    pieces = []
    size = 0
    dropped: dict[int, int] = {}  # how many lines, by the offset of the line that follows them
    for block in blocks:
        kept_from = 0
        for run in _blank_runs(block):
            pieces.append(block[kept_from : run.start()] + b"\n\n")
            size += len(pieces[-1])
            dropped[size] = block.count(b"\n", *run.span()) - 2
            kept_from = run.end()
        pieces.append(block[kept_from:])
        size += len(pieces[-1])
    data = b"".join(pieces).rstrip(b"\0\x1a")  # padding, and DOS's mark for the end of a file
    pieces.clear()  # frees a copy of the whole text
    lines = Lines.of(data)
    if not dropped:
        return lines
    steps = np.ones(len(lines), dtype=np.int64)
    steps[np.searchsorted(lines.bounds, list(dropped))] += list(dropped.values())
    return Lines(lines.data, lines.bounds, np.cumsum(steps))


def _blank_runs(block: bytes) -> Iterable[re.Match[bytes]]:
    """Find the long runs of lines that hold only spaces, tabs, commas and semicolons."""
    # Among every seventh byte, a run of 56 blanks shows as eight blanks in a row. Looking for
    # those first saves a tenth of the time for a file without such runs.
    every_seventh = block[::7].translate(_BLANK_TO_ZERO)
    if bytes(8) not in every_seventh:
        return ()
    return _BLANK_RUN.finditer(block)


def _mend_quotes(text: Lines, unpaired: list[int]) -> Lines:
    """Join the lines of each quoted cell that spans several, and remove stray opening quotes.

    `unpaired` lists the lines with an odd number of quotation marks, such as both of these:

        1990,310,"Gauge lost,
        level estimated"
    """
    lines = text.data.decode().split("\n")
    for first, last in zip(unpaired, [*unpaired[1:], None], strict=True):
        opening = _OPEN_QUOTE.search(lines[first])
        if opening is None:
            continue
        if (
            last is not None
            and last - first <= _LINES_IN_A_CELL
            and _CLOSE_QUOTE.match(lines[last])
        ):
            joined = " ".join(lines[first : last + 1])
            lines[first : last + 1] = [joined] + [""] * (last - first)
        else:  # Left in, a stray quote would swallow the rows below it.
            lines[first] = lines[first][: opening.start(1)] + lines[first][opening.end(1) :]
    return Lines.joining(lines, text.numbers)


def text_of(cell: bytes) -> str:
    """Return one cell as trimmed text."""
    return cell.decode(errors="ignore").strip()


def bytes_of(cells: Cells) -> NDArray[np.uint8]:
    """View a column as a matrix of bytes with a row for each cell, padded with zeros."""
    return cells.view(np.uint8).reshape(cells.size, cells.itemsize)


def has_digits(cells: Cells) -> NDArray[np.bool_]:
    """Mark the cells that hold a digit."""
    letters = bytes_of(cells)
    return np.asarray(np.any((letters >= ord("0")) & (letters <= ord("9")), axis=1))


def distinct(cells: Cells) -> tuple[list[str], IntArray]:
    """Return `texts` and `which`, such that cell i is `texts[which[i]]`.

    Measurements repeat a great deal, and parsing `texts` in place of every cell halves the time
    to read two million rows. The texts are in order of first appearance. Only cells of up to
    8 bytes are merged, because those can be compared as integers; a longer text may be listed more
    than once.
    """
    import pandas

    padded_size = 8 * math.ceil(cells.itemsize / 8)
    as_integers = cells.astype(f"S{padded_size}", copy=False).view(np.uint64)
    as_integers = as_integers.reshape(cells.size, -1)  # a column for each 8 bytes
    long_cells = np.flatnonzero(as_integers[:, 1:2])
    if long_cells.size >= _FEW_LONG * cells.size:
        return _decoded(cells), np.arange(cells.size)

    which, short_texts = pandas.factorize(as_integers[:, 0], size_hint=1024)
    if long_cells.size:
        # Give each long cell a number of its own, and then renumber in order of appearance.
        which[long_cells] = short_texts.size + np.arange(long_cells.size)
        which = pandas.factorize(which)[0]
    example_of_each = np.empty(which.max() + 1, dtype=np.int64)
    example_of_each[which] = np.arange(cells.size)
    return _decoded(cells[example_of_each]), which


def _decoded(cells: Cells) -> list[str]:
    """Return cells as strings. They are joined first, so that one call decodes them all."""
    return b"\n".join(cells.tolist()).decode(errors="ignore").split("\n")
