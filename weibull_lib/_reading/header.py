"""Find the names and units of the columns in the lines above the table."""

import re
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from . import aligned
from .aligned import Span
from .cells import SPACES, CellType, is_comment, split, type_of, types_of
from .layout import Layout
from .lines import Lines
from .words import DATE, PARTS, is_format, is_unit, name_and_unit, words

_LINES_ABOVE, _HEADING_LINES, _FIRST_ROWS = 12, 4, 50  # how far the search goes
_MOSTLY_UNITS = 0.7
_WIDE = 12  # columns
_TIME_WORDS = DATE | PARTS["year"] | {"data", "day", "utc", "gmt"}


@dataclass(frozen=True)
class Header:
    """The names, the row under them if there is one, and how many lines they take."""

    names: list[str] = field(default_factory=list)
    below: list[str] = field(default_factory=list)
    line: int | None = None


def find_header(
    lines: Lines, start: int, layout: Layout, spans: list[Span], given: int | None
) -> Header:
    """Read the nearest line of names above `start`, or the line with the index `given`."""
    above = [
        i for i in range(max(start - _LINES_ABOVE, 0), start) if re.search(r"[^\W_]|[%°]", lines[i])
    ]
    first = [
        line
        for line in islice(lines.after(start), _FIRST_ROWS)
        if layout.fits(split(line, layout.delimiter))
    ]

    def cells(index: int) -> list[str]:
        line = lines[index]
        if is_comment(line):  # Blanked out, so that the names stay over their columns.
            line = re.sub(r"^ *(#+|//|%+|!)(?![,;\t])", lambda mark: " " * len(mark[0]), line)
        if layout.delimiter == SPACES:
            return _spaced_names(line, layout, spans, first)
        return _after_row_names(split(line, layout.delimiter), layout, first)

    if given is not None:
        return Header(cells(given), cells(above[-1]) if above and above[-1] > given else [], given)
    if layout.delimiter != SPACES:  # a long description, in comments, may stand below the names
        last = [i for i in above if _heads_times(cells(i), layout)][-1:]
        later = above[above.index(last[0]) + 1 :] if last else []
        if len(later) >= _HEADING_LINES and all(is_comment(lines[i]) for i in later):
            above = last
    rows = [(i, [] if _is_legend(lines[i], layout) else cells(i)) for i in above[-_HEADING_LINES:]]
    if len(rows) > 1 and _names_index(rows[-1][1], rows[-2][1]):
        rows[-2:] = [(rows[-2][0], [rows[-1][1][0], *rows[-2][1][1:]])]
    below: list[str] = []
    while rows:
        index, names = rows.pop()
        higher = [row for _, row in rows if _could_be_names(row, layout)]
        if higher and (_is_unit_row(names) or _is_lower_row(names, rows, layout)):
            below = names if not below or any(map(is_unit, names)) else below
        elif _could_be_names(names, layout):
            upper = rows[-1][1] if rows and lines[index - 1].strip() else []
            return Header(_under_merged(names, below, upper), below, index)
        elif not _may_stand_below_names(lines[index], layout):
            break
    return Header()


def _heads_times(names: list[str], layout: Layout) -> bool:
    return len(names) == len(layout.row) and names_a_time(names[layout.key])


def _names_index(cells: list[str], above: list[str]) -> bool:
    """Whether a row names only the first column, which the row above does not, as pandas has it."""
    alone = len(cells) == len(above) > 1 and not (any(cells[1:]) or above[0])
    return alone and all(above[1:]) and names_a_time(cells[0])


def _is_legend(line: str, layout: Layout) -> bool:
    """Whether a line is a comment such as "# 5 - missing value", whose words are no names."""
    numbered = CellType.NUMBER in types_of(split(line.lstrip(" #"), layout.delimiter))
    return is_comment(line) and numbered and layout.delimiter == SPACES and not names_a_time(line)


def _may_stand_below_names(line: str, layout: Layout) -> bool:
    """Whether a line is a comment, a row of units, or the title of a wide table's first block."""
    cells = split(line, layout.delimiter)
    title = sum(map(bool, cells)) == 1 and len(layout.row) > _WIDE
    return is_comment(line) or title or _is_unit_row(cells)


def _under_merged(names: list[str], below: list[str], upper: list[str]) -> list[str]:
    """Join a heading that spans several columns, as a merged cell does, to the names under it."""
    lower = names
    if "" in names[1:] and any(below) and not _is_unit_row(below):
        upper, lower = names, below
    elif len({*names} - {""}) == len(names) or sum(map(bool, upper)) < 2 or len(upper) > len(names):
        return names
    joined, spanning = [], ""
    for high, low in zip_longest(upper, lower, fillvalue=""):
        spanning = high or spanning
        joined.append(f"{spanning} {low}".strip() if lower.count(low) > 1 and low else low or high)
    return joined


def names_a_time(name: str) -> bool:
    """Whether a heading has a word such as "date" or "year"."""
    return not _TIME_WORDS.isdisjoint(words(name))


def _could_be_names(cells: list[str], layout: Layout) -> bool:
    used = [i for i, held in enumerate(layout.row) if held is not CellType.BLANK]
    named = [i for i in used if i < len(cells) and cells[i]]
    index_unnamed = len(cells) > 1 and not cells[used[0] if used[0] < len(cells) else 0]
    enough = len(named) >= max(len(used) / 2, min(len(used), 2) - index_unnamed)
    found = types_of(cells)
    return enough and CellType.DATE not in found and CellType.NUMBER not in found[layout.key :][:1]


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = [is_unit(c) or is_format(c) or not name_and_unit(c)[0] for c in filled]
    return (
        bool(filled) and sum(units) >= _MOSTLY_UNITS * len(filled) and (units[-1] or len(units) > 3)
    )


def _is_lower_row(cells: list[str], above: list[tuple[int, list[str]]], layout: Layout) -> bool:
    """Whether it is a line just above this one that names the time."""
    if any(map(names_a_time, cells)) or len(cells) < 2:
        return False
    # Only a line that leaves the time unnamed can be two below the names.
    return any(
        _could_be_names(higher, layout)
        and len(higher) >= len(cells)
        and CellType.NUMBER not in types_of(higher)
        and any(names_a_time(name) and {*words(name)} <= _TIME_WORDS for name in higher)
        for _, higher in above[-1 if cells[0] else -2 :]
    )


def _after_row_names(names: list[str], layout: Layout, rows: list[str]) -> list[str]:
    """Shift the names right if, as R writes it, the row numbers have no heading."""
    if len(names) != len(layout.row) - 1 or len(rows) < 2:
        return names
    if CellType.DATE in layout.row and any(map(names_a_time, names)):
        shifted = layout.key > 0 and names_a_time(names[layout.key - 1])
    else:
        firsts = [split(row, layout.delimiter)[0] for row in rows]
        shifted = firsts in ([str(i + base) for i in range(len(rows))] for base in (0, 1))
        shifted = (shifted or rows[0].startswith('"')) and layout.row[-1] is not CellType.TEXT
    return ["", *names] if shifted else names


def _spaced_names(line: str, layout: Layout, spans: list[Span], rows: list[str]) -> list[str]:
    """Share out the words of a heading, whose names may hold spaces, among the columns."""
    width = len(spans or layout.row)
    plain = split(line, SPACES)
    with_units = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line.replace('"', ""))
    for names in (plain, with_units, re.split(r"\s{2,}|\t", line.strip())):
        if CellType.CLOCK in layout.row and len(names) == width - 1:
            clock = layout.row.index(CellType.CLOCK)
            names = [*names[:clock], "", *names[clock:]]
        elif not spans:
            names = _after_row_names(names, layout, rows)
        if len(names) == width and (len(with_units) == len(plain) or names != plain):
            return names
    spans = spans or aligned.column_spans(rows)
    if len(spans) == width and "  " in line:
        return aligned.by_position(line, spans)
    if width == 2 and len(plain) > 2 and words(plain[0]) and names_a_time(plain[0]):
        return [plain[0], " ".join(plain[1:])]
    flags_unnamed = all(held is not CellType.NUMBER for held in layout.row[len(with_units) :])
    dated = bool(plain) and type_of(plain[0]) is CellType.TEXT and names_a_time(plain[0])
    return with_units if len(with_units) < width and flags_unnamed and dated else []
