"""Tell the table from lines above it that look like its rows, such as a gauge's dated datum."""

import re
from dataclasses import dataclass, field
from itertools import islice, pairwise

from .cells import CellType, split, type_of, types_of
from .layout import Layout
from .lines import Lines
from .words import YEAR

_MOST_ROWS = 30  # that a preamble may hold
_LONGER = 3  # the table has so many times the rows of a preamble
_SERIES = 12  # rows, which within two years are a series and not a list of floods
_SEARCHED = 500  # lines
_WORD, _NUMBER = re.compile(r"[^\W\d]+"), re.compile(r"\d+")
_YEAR = re.compile(r"(?<!\d)" + YEAR)


@dataclass
class _Block:
    """Rows with nothing between them, and the lines of text since the block before."""

    start: int
    above: list[str]
    rows: list[list[str]] = field(default_factory=list)


def table_start(lines: Lines, start: int, layout: Layout) -> int:
    """Return the first row of the long regular block; `start` is the first that could be one."""
    if len(layout.row) == 1:
        return start
    blocks = _blocks(lines, start, layout)
    longest = max(len(block.rows) for block in blocks)
    seen = {_shape(lines[index]) for index in range(start)}
    passed = 0
    for before, block in pairwise(blocks):
        passed += len(before.rows)
        if passed > min(_MOST_ROWS, longest / _LONGER):
            break
        again = any(_shape(line) in seen for line in block.above[-1:])  # the same heading
        if not again and _is_new_table(before, block, layout):
            start = block.start
    return start


def _blocks(lines: Lines, start: int, layout: Layout) -> list[_Block]:
    blocks = [_Block(start, [])]
    text: list[str] = []
    broken, form = False, None
    for index, line in enumerate(islice(lines.after(start), _SEARCHED), start):
        cells = split(line, layout.delimiter)
        if layout.is_comment(line) or not any(cells):
            broken = True
        elif layout.fits(cells) or _is_damaged(cells, layout):
            above, form = form, _form(cells, layout)
            if broken or above not in (None, form):
                blocks.append(_Block(index, text))
            blocks[-1].rows.append(cells)
            text, broken = [], False
        else:
            text.append(line)
            broken = True
    return blocks


def _is_damaged(cells: list[str], layout: Layout) -> bool:
    if len(cells) != len(layout.row):
        return False
    cell = cells[layout.key]
    return CellType.NUMBER in types_of(cells) and (
        cell[:1].isdigit() or type_of(cell) is CellType.BLANK
    )


def _is_new_table(before: _Block, block: _Block, layout: Layout) -> bool:
    """Whether a block starts afresh, and does not carry on after a remark or a page break."""
    if not before.rows:
        return False
    if _leaps(before, block, layout):
        return True
    if not (text := block.above):
        return False
    cells = [cell for cell in split(text[-1], layout.delimiter) if cell]
    heading = len(cells) == len(layout.row) and set(types_of(cells)) == {CellType.TEXT}
    label = re.search(r"[:\]][\s,;]*$", text[-1]) is not None
    unlike = _form(before.rows[-1], layout) != _form(block.rows[0], layout)
    return len(text) > 1 or heading or label or unlike


def _leaps(before: _Block, block: _Block, layout: Layout) -> bool:
    """Whether a series starts years away from the row above it."""
    found = [_YEAR.search(row[layout.key]) for row in (before.rows[-1], *block.rows[:_SERIES])]
    last, *years = [int(match[0]) for match in found if match] or [0]
    return len(years) == _SERIES and max(years) - min(years) <= 1 and abs(years[0] - last) > 1


def _form(cells: list[str], layout: Layout) -> str:
    """Return the way in which a row writes its time."""
    return _WORD.sub("a", _shape(cells[layout.key]))


def _shape(line: str) -> str:
    return _NUMBER.sub("9", line.strip())
