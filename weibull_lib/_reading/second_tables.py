"""Find a second table in a file: below the first under a new heading, or beside it."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._core.display import listed
from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import IntArray
from .._records.time_steps import TimeArray
from .calendars import is_monotonic
from .cells import SPACES, CellType, is_comment, quote, split, type_of, types_of
from .columns import is_counter
from .header import names_a_time
from .rows import is_summary
from .table import Column, Table
from .time_columns import Roles, holds_dates, holds_years
from .words import IDENTIFIERS, MISSING, MONTHS, PAGES, PARTS, SERIES_LABELS, YEAR, words

_FEWEST_ROWS = 10  # above a title; fewer may be historical floods above a remark
_ORDERED_ROWS = 100  # above a break, which show that the times were in order


class Break(NamedTuple):
    """Lines between rows of data, which `surely` start another table, or are a `title` that may."""

    found: str
    surely: bool
    title: bool = False


def find_breaks(table: Table, rows: IntArray, times: TimeArray | None) -> dict[int, Break]:
    """Describe the text between the `rows` of data, by the row that follows it.

    The same heading again, as on a new page, is no new table, provided that the values are dated.
    """
    if not (gaps := np.flatnonzero(np.diff(rows) > 1).tolist()):
        return {}
    above = {_gist(table.lines[index]): index for index in range(table.start)}
    above.pop("", None)
    names = _gist(" ".join(column.name for column in table.columns))
    # A title right above the first row shows that this file separates its tables by titles alone.
    by_titles = any(sum(map(bool, _cells(table, i))) == 1 for i in list(above.values())[-1:])
    by_titles = (by_titles or not names) and table.width > 1
    numeric = sum(column.holds(CellType.NUMBER) for column in table.columns)
    found = {}
    for at in gaps:
        between = range(table.start + rows[at] + 1, table.start + rows[at + 1])
        if times is None and all(_is_row(table, index) for index in between):
            continue
        text = {_gist(table.lines[i]): i for i in between if not is_summary(table.lines[i])}
        spaced = text.pop("", None) is not None
        new = [gist for gist in text if gist not in above and gist not in MISSING]
        lost = [gist for gist in above if gist not in text]
        plain = [gist for gist in new if not is_comment(table.lines[text[gist]])]
        headings = [g for g in text if g == names or (g in plain and _is_heading(table, text[g]))]
        titled = bool((spaced or by_titles) and plain and at >= _FEWEST_ROWS)
        surely = bool(new and ((headings and lost) or (titled and set(lost) - {names})))
        if times is None:
            surely |= bool(headings)
            titled |= bool(plain) and numeric > 1
        elif plain and at > 1 and is_monotonic(times[rows[max(at - _ORDERED_ROWS, 0) : at + 1]]):
            surely |= not is_monotonic(times[rows[[0, at, at + 1]]])
        said = quote(table.lines, text[(new or [*text])[0]] if text else between[0])
        if surely:
            first = f", after that under {quote(table.lines, above[lost[0]])}" if lost else ""
            said = f"Another table starts on {said}{first}."
        if surely and headings and at == gaps[-1]:
            header = option("header", table.lines.number(text[headings[0]]))
            said += f" To read that table alone, give {header}."
        found[int(rows[at + 1])] = Break(said, surely, titled)
    return found


def _is_row(table: Table, index: int) -> bool:
    """Whether a line without a value is still a row, and no blank line, title or heading."""
    cells = _cells(table, index)
    found = [(c, type_of(cells[c.index])) for c in table.columns if c.index < len(cells)]
    filled = [held for _, held in found if held is not CellType.BLANK]
    fits = all(held is CellType.BLANK or column.types[held] for column, held in found)
    return any(cells) and fits and filled != [CellType.TEXT]


def _cells(table: Table, index: int) -> list[str]:
    return split(table.lines[index], SPACES if table.spaced else table.delimiter)


def _is_heading(table: Table, index: int) -> bool:
    """Whether a line has a word over each column; split by spaces, so may any remark."""
    cells = _cells(table, index)
    whole = not table.spaced and types_of(cells) == (CellType.TEXT,) * table.width
    return len(cells) > 1 and bool(cells[1]) and (whole or any(map(names_a_time, cells)))


def _gist(line: str) -> str:
    """Return a line's words, less its page and its date but with any number of a station."""
    found = [word for word in words(line) if word not in PAGES and word not in MONTHS]
    numbered = SERIES_LABELS | IDENTIFIERS
    kept = (
        w if before in numbered else re.sub(r"\d", "", w) for before, w in pairwise(["", *found])
    )
    return " ".join(filter(None, kept))


def refuse_blocks(table: Table, roles: Roles, named: list[Column]) -> None:
    """Stop if blocks of columns have times of their own, unless one block is surely meant."""
    order = ("count", "date", *PARTS, "hhmm", "clock")
    times = [roles[role] for role in order if role in roles]
    for own in (times, times[-1:]) if "clock" in roles else (times,):  # or only a time of day
        if len(blocks := _blocks(table, *own)) < 2:
            continue
        # A program that reads Flow twice calls the second Flow.1.
        names = Counter(re.sub(r"\.\d+$", "", c.name) for values in blocks.values() for c in values)
        if named and all(c in blocks.get(own[0], ()) and names[c.name] == 1 for c in named):
            continue
        remedy = "If they are one record, put each block below the one before."
        if 1 in names.values() or any(_overlap(*pair) for pair in pairwise(blocks)):
            pairs = [(twin, column) for twin, values in blocks.items() for column in values]
            twin, value = max(pairs, key=lambda pair: pair[1] in named)
            time = [c.position + (twin.position - own[0].position) * (c in own) for c in times]
            remedy += (
                " If they are separate records, read one at a time, as with "
                f"{option('time', time if time[1:] else time[0])} and "
                f"{option('column', value.position)}."
            )
        starts = listed(f"column {twin.position} from {twin.sample[0]}" for twin in blocks)
        raise DataError(
            f"The table is {len(blocks)} blocks side by side, each with its own times: {starts}. "
            f"{remedy}"
        )


def _blocks(table: Table, time: Column, *parts: Column) -> dict[Column, list[Column]]:
    """Return the columns of numbers that go with a column of times, and with each one like it."""
    twins = [column for column in table.columns if column is time or _is_twin(column, time)]
    last = twins[-1] is table.columns[-1]  # then the values stand before their times
    edges = [column.position - last * twins[0].position for column in twins]
    times = {c.position + twin.position - time.position for c in (time, *parts) for twin in twins}
    numeric = {c for c in table.columns if c.holds(CellType.NUMBER) and c.position not in times}
    blocks = {
        twin: [c for c in table.columns[start:stop] if c in numeric and not is_counter(c)]
        for twin, (start, stop) in zip(twins, pairwise([*edges, None]), strict=True)
    }
    return {twin: values for twin, values in blocks.items() if values}


def _is_twin(column: Column, time: Column) -> bool:
    """Whether a column holds other times in the same form, from the top and under a like name."""
    alike = column.name == time.name or {*words(column.name)} & {*words(time.name)}
    if not (alike or names_a_time(re.sub(r"\d", "", column.name))) or column.sample == time.sample:
        return False
    filled = len(column.sample) - column.sample.count("")
    if holds_dates(time):
        same_form = holds_dates(column)
    elif time.holds(CellType.CLOCK):
        same_form = column.holds(CellType.CLOCK)
    else:
        same_form = holds_years(column)
    return same_form and len(column.counts) > 2 and all(column.sample[: filled // 2 + 1])


def _overlap(one: Column, other: Column) -> bool:
    """Whether two columns of times share a time or some years, as no parts of one record do."""
    years = [set(re.findall(YEAR, " ".join(column.sample))) for column in (one, other)]
    return bool({*one.sample} & {*other.sample} - {""}) or len(years[0] & years[1]) > 1
