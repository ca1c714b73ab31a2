"""Detect the names and units of the columns in the lines above the table."""

import re
from collections.abc import Callable
from itertools import islice, zip_longest
from typing import NamedTuple

from ..cells import (
    SPACES,
    CellType,
    Span,
    column_spans,
    is_comment,
    split,
    split_by_position,
    type_of,
    types_of,
)
from ..lines import Lines
from ..table import Header
from ..words import TIME_WORDS, is_format, is_unit, name_and_unit, names_a_time, words
from .delimiter import RowPattern

_LINES_ABOVE = 12  # the table, which are searched
_HEADER_LINES = 4  # that the names, units and formats may take together
_FIRST_ROWS = 50  # of the table, with which a heading is compared
_MOSTLY_UNITS = 0.7  # the share of its cells that makes a line a row of units
_WIDE = 12  # columns; a wider table may have a title between its names and its rows


class _Line(NamedTuple):
    """A line above the table, split into the cells that would be its names."""

    number: int  # its index among the file's lines
    cells: list[str]


def detect_header(
    lines: Lines, start: int, pattern: RowPattern, spans: list[Span], given: int | None
) -> Header:
    """Return the nearest line of names above line `start`, or the line with the index `given`.

    `spans` are the columns of a table whose cells were placed by position, and otherwise empty.
    """
    nearby = range(max(start - _LINES_ABOVE, 0), start)
    # A line without a letter, a digit or a unit's sign is blank, or a rule such as -----.
    above = [index for index in nearby if re.search(r"[^\W_]|[%°]", lines[index])]
    first_rows = [
        line
        for line in islice(lines.after(start), _FIRST_ROWS)
        if pattern.fits(split(line, pattern.delimiter))
    ]

    def names_on(index: int) -> list[str]:
        return _split_heading(lines[index], pattern, spans, first_rows)

    if given is not None:
        has_row_below = bool(above) and above[-1] > given
        return Header(names_on(given), names_on(above[-1]) if has_row_below else [], given)

    if pattern.delimiter != SPACES:
        above = _without_description_below_names(lines, above, pattern, names_on)
    candidates = [
        _Line(index, [] if _is_legend(lines[index], pattern) else names_on(index))
        for index in above[-_HEADER_LINES:]
    ]
    return _lowest_names(lines, _with_index_name_joined(candidates), pattern)


def _lowest_names(lines: Lines, candidates: list[_Line], pattern: RowPattern) -> Header:
    """Go up through the candidates, past any rows of units, to the first that could be names."""
    below: list[str] = []
    for position in reversed(range(len(candidates))):
        index, cells = candidates[position]
        higher = [line.cells for line in candidates[:position]]
        names_are_higher = any(_could_be_names(row, pattern) for row in higher)
        if names_are_higher and (_is_unit_row(cells) or _is_subheading(cells, higher, pattern)):
            # Of several rows under the names, keep the one with the units.
            if not below or any(map(is_unit, cells)):
                below = cells
        elif _could_be_names(cells, pattern):
            just_above = higher[-1] if higher and lines[index - 1].strip() else []
            return Header(_with_merged_headings(cells, below, just_above), below, index)
        elif not _may_stand_below_names(lines[index], pattern):
            break
    return Header()


def _without_description_below_names(
    lines: Lines, above: list[int], pattern: RowPattern, names_on: Callable[[int], list[str]]
) -> list[int]:
    """Return only the line of names if many comments follow it, and otherwise all of `above`.

    For example:

        date,flow
        # The first of four or more lines of description
    """
    for position in reversed(range(len(above))):
        names = names_on(above[position])
        if len(names) == len(pattern.types) and names_a_time(names[pattern.key]):
            later = above[position + 1 :]
            if len(later) >= _HEADER_LINES and all(is_comment(lines[index]) for index in later):
                return [above[position]]
            break
    return above


def _with_index_name_joined(candidates: list[_Line]) -> list[_Line]:
    """Join the last two lines if, as pandas writes it, the time is named on a line of its own.

    For example:

        ,Alder,Birch
        date,,
    """
    if len(candidates) < 2:
        return candidates
    upper, lower = candidates[-2].cells, candidates[-1].cells
    if len(upper) != len(lower) or len(lower) < 2:
        return candidates
    upper_names_the_rest = not upper[0] and all(upper[1:])
    lower_names_the_time = names_a_time(lower[0]) and not any(lower[1:])
    if upper_names_the_rest and lower_names_the_time:
        return [*candidates[:-2], _Line(candidates[-2].number, [lower[0], *upper[1:]])]
    return candidates


def _with_merged_headings(names: list[str], below: list[str], above: list[str]) -> list[str]:
    """Complete names that repeat with the heading that spans them, as a merged cell does.

    The spanning row is `names` itself or the row `above`. This gives "Alder Flow", "Birch Flow":

        Date,Alder,     ,Birch,
            ,Flow ,Stage,Flow ,Stage
    """
    all_differ = len(set(names) - {""}) == len(names)
    above_spans = sum(map(bool, above)) >= 2 and len(above) <= len(names)
    if "" in names[1:] and any(below) and not _is_unit_row(below):
        upper_row, lower_row = names, below
    elif above_spans and not all_differ:
        upper_row, lower_row = above, names
    else:
        return names
    joined = []
    spanning = ""
    for upper, lower in zip_longest(upper_row, lower_row, fillvalue=""):
        if upper:
            spanning = upper
        if not lower:
            joined.append(upper)
        elif lower_row.count(lower) > 1:
            joined.append(f"{spanning} {lower}".strip())
        else:
            joined.append(lower)
    return joined


# What kind of line is it?


def _could_be_names(cells: list[str], pattern: RowPattern) -> bool:
    """Whether cells name at least half the columns in use, with no date, and no number as key."""
    types = types_of(cells)
    key_is_number = pattern.key < len(types) and types[pattern.key] is CellType.NUMBER
    if CellType.DATE in types or key_is_number:
        return False
    used = [index for index, held in enumerate(pattern.types) if held is not CellType.BLANK]
    named = [index for index in used if index < len(cells) and cells[index]]
    # One cell alone is a title, unless the first column is an index that pandas left unnamed.
    fewest = min(len(used), 2)
    first = used[0] if used[0] < len(cells) else 0
    if len(cells) > 1 and not cells[first]:
        fewest -= 1
    return len(named) >= max(len(used) / 2, fewest)


def _is_unit_row(cells: list[str]) -> bool:
    """Whether most of the filled cells are units or formats, as in "yyyy-mm-dd,m3/s,(m)"."""
    filled = [cell for cell in cells if cell]
    if not filled:
        return False
    units = [is_unit(cell) or is_format(cell) or not name_and_unit(cell)[0] for cell in filled]
    # In a short row, the last cell stands over the values, and so it must be a unit.
    return sum(units) >= _MOSTLY_UNITS * len(filled) and (units[-1] or len(units) > 3)


def _is_subheading(cells: list[str], higher: list[list[str]], pattern: RowPattern) -> bool:
    """Whether cells are a second row of headings, because one of the `higher` rows names the time.

    For example:

        Date,Alder,Birch
            ,Flow ,Flow
    """
    if len(cells) < 2 or any(map(names_a_time, cells)):
        return False
    # Only a line that leaves the time unnamed can be two below the names.
    nearest = higher[-1:] if cells[0] else higher[-2:]
    return any(
        _could_be_names(row, pattern)
        and len(row) >= len(cells)
        and CellType.NUMBER not in types_of(row)
        and any(names_a_time(name) and TIME_WORDS.issuperset(words(name)) for name in row)
        for row in nearest
    )


def _is_legend(line: str, pattern: RowPattern) -> bool:
    """Whether a line is a comment such as "# 5 - missing value" above a table split by spaces."""
    if pattern.delimiter != SPACES or not is_comment(line) or names_a_time(line):
        return False
    return CellType.NUMBER in types_of(split(line.lstrip(" #"), SPACES))


def _may_stand_below_names(line: str, pattern: RowPattern) -> bool:
    """Whether a line is a comment, a row of units, or the title of a wide table's first block."""
    cells = split(line, pattern.delimiter)
    is_title = sum(map(bool, cells)) == 1 and len(pattern.types) > _WIDE
    return is_comment(line) or is_title or _is_unit_row(cells)


# Splitting a line into names


def _split_heading(
    line: str, pattern: RowPattern, spans: list[Span], first_rows: list[str]
) -> list[str]:
    """Split a line above the table into cells that match the columns of its `first_rows`."""
    if is_comment(line):
        # The mark is replaced by spaces, so that the names stay over their columns.
        line = re.sub(r"^ *(#+|//|%+|!)(?![,;\t])", lambda mark: " " * len(mark[0]), line)
    if pattern.delimiter == SPACES:
        return _split_spaced_heading(line, pattern, spans, first_rows)
    return _after_row_names(split(line, pattern.delimiter), pattern, first_rows)


def _after_row_names(names: list[str], pattern: RowPattern, first_rows: list[str]) -> list[str]:
    """Shift the names right if, as R writes it, the first column has no heading.

    For example:

        "year","flow"
        "1",1990,312
    """
    if len(names) != len(pattern.types) - 1 or len(first_rows) < 2:
        return names
    if CellType.DATE in pattern.types and any(map(names_a_time, names)):
        has_row_names = pattern.key > 0 and names_a_time(names[pattern.key - 1])
    elif pattern.types[-1] is CellType.TEXT:
        has_row_names = False  # the column without a heading is more likely the last, of flags
    else:
        first_cells = [split(row, pattern.delimiter)[0] for row in first_rows]
        numbers = [str(number) for number in range(len(first_rows) + 1)]
        counts_rows = first_cells in (numbers[:-1], numbers[1:])  # from 0, or from 1
        has_row_names = counts_rows or first_rows[0].startswith('"')
    return ["", *names] if has_row_names else names


def _split_spaced_heading(
    line: str, pattern: RowPattern, spans: list[Span], first_rows: list[str]
) -> list[str]:
    """Share out the words of a heading among columns split by spaces, or return [] if none fits.

    Names may hold spaces themselves, so several ways of splitting are tried in turn:

        Date        Peak flow (m3/s)
        1990-01-31  312
    """
    width = len(spans or pattern.types)
    by_word = split(line, SPACES)
    with_units = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line.replace('"', ""))
    by_wide_gap = re.split(r"\s{2,}|\t", line.strip())
    has_units = len(with_units) != len(by_word)
    for names in (by_word, with_units, by_wide_gap):
        if CellType.CLOCK in pattern.types and len(names) == width - 1:
            clock = pattern.types.index(CellType.CLOCK)  # one name heads both date and clock
            names = [*names[:clock], "", *names[clock:]]
        elif not spans:
            names = _after_row_names(names, pattern, first_rows)
        unit_became_a_name = has_units and names == by_word
        if len(names) == width and not unit_became_a_name:
            return names

    spans = spans or column_spans(first_rows)
    if len(spans) == width and "  " in line:
        return split_by_position(line, spans)
    if not by_word or not names_a_time(by_word[0]):
        return []
    if width == 2 and len(by_word) > 2:  # "Year Peak flow"
        return [by_word[0], " ".join(by_word[1:])]
    # The last columns may have no names, provided that they hold only flags.
    unnamed = pattern.types[len(with_units) :]
    if len(with_units) < width and CellType.NUMBER not in unnamed:
        return with_units if type_of(by_word[0]) is CellType.TEXT else []
    return []
