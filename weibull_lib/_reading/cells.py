"""Split a line into cells, and tell what type of thing each cell holds."""

import csv
import re
from bisect import bisect_right
from collections.abc import Iterable
from contextlib import suppress
from enum import Enum
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from .._core.types import FloatArray
from .words import MISSING, MONTHS, words

Span: TypeAlias = tuple[int, int]  # the start and end of a column, in characters along a line

SPACES = " "  # as a delimiter: any run of white space
NO_DELIMITER = "\x1f"  # a character that no table holds, so that each line is one cell
COMMENT_MARKS = ("#", "//", "%", "!")
SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
GROUPING = " '’\xa0\u202f\u2009"  # marks between thousands, besides . and ,
LAKHS = r"[1-9]\d?(?:,\d\d)+(?=,\d{3}(?![\d,]))"  # the start of an Indian 1,23,456

_NUMBER = re.compile(
    rf"[<>$€£₹]? ?[-+−]?(?:(?:(?:{LAKHS}|\d{{1,3}})(?:[.,{GROUPING}]\d{{3}})+|\d+)(?:[.,]\d*)?"
    r"|[.,]\d+)(?:[eE][-+]?\d+)?(?:[*#?]+|[A-Zabe])?"
)
_LETTER_OR_QUOTE = re.compile(r'[A-Za-z"]')
_MONTH = f"(?:{'|'.join(MONTHS)})"
# A cell of a line that is split by spaces: a quotation, "3 May 1990", "1:05 pm", or one word.
_TOKEN = re.compile(
    rf'"[^"]*"|(?:\d\d?\.? +{_MONTH}\.?|{_MONTH}\.? +\d\d?,?) +\d{{4}}(?!\S)'
    r"|\d\d?:[\d:]+ [ap]m\b|\S+",
    re.IGNORECASE,
)

# Times are matched by their shape, in which every digit is a 9: 31/01/1995 is 99/99/9999.
_LONGEST_DATE = 60  # characters
_NINES = str.maketrans("012345678", "9" * 9)
# A time of day, with any fraction of a second, am or pm, and zone.
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:h.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)"
    r"(?:[.,](?P<fraction>\d{1,6})\d*)?)?)?(?:\s?(?P<half>[ap])\.?m\.?)?"
    r"(?:\s?(?:(?P<utc>z|utc|gmt)|[a-z]{2,4})?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?)"
)
_SURELY_A_CLOCK = r"(?=\d\d?[:h]\d\d|\d{1,4} ?(?:utc|gmt|lst)|\d{4} ?(?:z|hrs))"
CLOCK = re.compile(rf"\s*{_SURELY_A_CLOCK}{_CLOCK}\s*", re.IGNORECASE)
ANY_CLOCK = re.compile(rf"\s*{_CLOCK}h?\s*", re.IGNORECASE)  # in a column known to hold one
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
# 01/02/1995, where `first` and `middle` are the day and the month in an order not yet known.
_DAY_AND_MONTH = r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<middle>\d\d?)(?P=mark) ?" + _YEAR
_DATES = [
    # These may have a weekday before them, and a time of day after them.
    re.compile(
        rf"\s*'?(?:[a-z]{{3,9}},? )??{date}(?:(?:,?\s+|[t_:/.-]){_CLOCK}|z)?\s*", re.IGNORECASE
    )
    for date in (
        r"(?P<year>\d{4})[-/. ](?P<month>\d\d?)[-/. ](?P<day>\d\d?)",  # 1995-01-31
        r"(?P<year>\d{4})年(?P<month>\d\d?)月(?P<day>\d\d?)日",
        _DAY_AND_MONTH,
        rf"{_DAY}[-/ ]?(?:de )?{_NAME}[-/, ]*(?:de )?{_YEAR}",  # 31 Jan 1995
        rf"{_NAME}[-/ ]+{_DAY}[-/, ]+{_YEAR}",  # January 31, 1995
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ]{_DAY})?",  # 1995-Jan-31
        rf"{_NAME}(?:[-/]|,? (?=\d{{4}})){_YEAR}",  # Jan-95
    )
] + [
    re.compile(rf"\s*{date}\s*", re.IGNORECASE)
    for date in (
        rf"(?=\d\d?:){_CLOCK}\s+{_DAY_AND_MONTH}",  # 13:00 31/01/1995
        r"(?P<year>\d{4})[-/m](?P<month>\d\d?)",  # 1995-01
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",  # 01/1995
        r"(?P<year>\d{4})(?:[-/–](?P<until>\d{4})|\.0)?",  # 1995, or 1995/1996
        # 199501, 19950131 or 19950131/1300
        r"(?P<year>\d{4})(?P<month>\d\d)(?:(?P<day>\d\d)(?:[t :/_-]?(?P<hour>\d\d)"
        r"(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d))?)?(?:z| ?utc| ?gmt)?)?)?(?:\.0)?",
    )
]


class CellType(Enum):
    """What a cell holds."""

    BLANK = "blank"
    NUMBER = "number"
    DATE = "date"
    CLOCK = "clock"
    TEXT = "text"


READABLE = (CellType.NUMBER, CellType.DATE, CellType.CLOCK)


def is_comment(line: str) -> bool:
    """Whether the line starts with a comment mark; a spreadsheet's #REF! is not one."""
    start = line.lstrip(' \t"')
    return start.startswith(COMMENT_MARKS) and not start.startswith(SPREADSHEET_ERRORS)


def split(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line, trimmed and without quotes."""
    if delimiter == SPACES:
        if not _LETTER_OR_QUOTE.search(line):
            return line.split()
        return [token[0].strip('"') for token in _TOKEN.finditer(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)] if line else []
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def cell_at(cells: list[str], index: int) -> str:
    """Return a row's cell, or "" if the row is too short to have it."""
    return cells[index] if index < len(cells) else ""


def column_spans(lines: Iterable[str]) -> list[Span]:
    """Return the columns of a table aligned by spaces: the stretches that any line writes in."""
    written = {token.span() for line in lines for token in _TOKEN.finditer(line)}
    spans: list[Span] = []
    for start, end in sorted(written):
        if spans and start <= spans[-1][1]:  # it touches the last span, so extend that
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
    return spans


def split_by_position(line: str, spans: list[Span]) -> list[str]:
    """Return a cell for each span, giving each word to the span it overlaps most or is nearest."""
    cells = [""] * len(spans)
    starts = [start for start, _ in spans]
    for token in _TOKEN.finditer(line):
        following = bisect_right(starts, token.end() - 1)  # the first span that starts after it
        nearby = range(max(following - 2, 0), min(following + 1, len(spans)))
        # A gap between the word and a span counts as a negative overlap.
        overlaps = [
            (min(token.end(), spans[i][1]) - max(token.start(), spans[i][0]), i) for i in nearby
        ]
        _, best = max(overlaps)
        word = token[0].strip('"')
        cells[best] = f"{cells[best]} {word}".lstrip()
    return cells


@lru_cache(maxsize=4096)
def type_of(cell: str) -> CellType:
    """Classify a trimmed cell. Signs such as NA and --- count as blank."""
    if CLOCK.fullmatch(cell):
        return CellType.CLOCK
    if _NUMBER.fullmatch(cell):
        return CellType.NUMBER
    if date_pattern(cell):
        return CellType.DATE
    letters = "".join(words(cell))
    return CellType.BLANK if not letters or letters in MISSING else CellType.TEXT


def types_of(cells: list[str]) -> tuple[CellType, ...]:
    """Classify the cells of a row."""
    return tuple(map(type_of, cells))


def is_measurement(cell: str) -> bool:
    """Whether a cell holds a number other than a plain code such as -999."""
    return type_of(cell) is CellType.NUMBER and not re.fullmatch(r"-9{2,}(\.\d*)?", cell)


def month_number(name: str) -> int:
    """Return 1 to 12 for a month's name or its abbreviation, and 0 for any other text."""
    return MONTHS.get("".join(words(name)), 0)


def split_day_and_month(cell: str) -> dict[str, int]:
    """Return the fields of a date without a year, or none if the cell is no such date.

    "23 Jul" gives its "day" and "month". 23/07 gives "first" and "middle", as the order is open.
    """
    # A spreadsheet would cut 23.10 to 23.1, so after a point the month must have two digits.
    if match := re.fullmatch(r"(\d\d?)(?:[-/]|\.(?=\d\d|\d\.))(\d\d?)\.?", cell):
        first, middle = int(match[1]), int(match[2])
        if min(first, middle) <= 12 and max(first, middle) <= 31:
            return {"first": first, "middle": middle}
    for pattern in (rf"{_DAY}[-/ ]?(?:de )?{_NAME}", rf"{_NAME}[-/ ]?{_DAY}"):
        match = re.fullmatch(pattern, cell)
        if match and month_number(match["name"]) and int(match["day"]) <= 31:
            return {"day": int(match["day"]), "month": month_number(match["name"])}
    return {}


def date_pattern(cell: str) -> re.Match[str] | None:
    """Match a cell's shape to a way of writing dates, or return None if it is no date.

    The groups of the match say where the year, month and so on stand. Their digits are all 9.
    """
    if len(cell) >= _LONGEST_DATE:
        return None
    return _match_date_shape(cell.translate(_NINES))


@lru_cache(maxsize=4096)
def _match_date_shape(shape: str) -> re.Match[str] | None:
    """Return the match of the first pattern in `_DATES` that fits a shape such as 99/99/9999."""
    if any(letter.isdigit() and letter != "9" for letter in shape):
        return None  # digits of another script, which the parser cannot read
    for pattern in _DATES:
        match = pattern.fullmatch(shape)
        if match and ("name" not in pattern.groupindex or month_number(match["name"])):
            return match
    return None


def count_digits(text: str) -> int:
    """Return how many digits a text has."""
    return len(re.findall(r"\d", text))


def floats(cells: list[str]) -> FloatArray:
    """Convert plain numbers exactly, and all else to NaN."""
    with suppress(ValueError):  # usually every cell is a number
        return np.fromiter(map(float, cells), np.float64, len(cells))
    return np.fromiter(map(_float_or_nan, cells), np.float64, len(cells))


def _float_or_nan(cell: str) -> float:
    """Return the number in a cell, or NaN if `float` cannot read it."""
    try:
        return float(cell)
    except ValueError:
        return np.nan
