"""Read a column of numbers, however its decimals and thousands are marked."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import FloatArray
from .cells import GROUPING, LAKHS

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_FLAGGED = re.compile(
    r"(?P<before>[<$€£₹*~]?) ?(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"\s*(?P<after>[^\d\s.,:/+-].*)?"
)
_FLAG = re.compile(r"[*#?!†]+|[(\[]?[A-JL-Za-jl-z][)\]]?|#.*")  # k could mean thousands
Quote = Callable[[int], str]  # names the line of a cell


def floats(cells: list[str]) -> FloatArray:
    """Convert plain numbers exactly, and all else to NaN."""
    with suppress(ValueError):
        return np.fromiter(map(float, cells), np.float64, len(cells))
    return np.fromiter(map(_float, cells), np.float64, len(cells))


def _float(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def shown_decimal(text: str) -> dict[str, int]:
    """Return each decimal mark that some number in the lines proves, and where."""
    found = {}
    for mark, other in _OTHER.items():
        this, that = re.escape(mark), re.escape(other)
        # A mark is decimal if it cannot be grouping thousands, or if the other one must be.
        proofs = []
        if mark in text:
            proofs += [
                rf"{this}(?:\d\d?(?![\d.,])|\d{{4}}|\d{{3}}[eE][-+\d]|(?<=\d{{4}}.)\d)",
                rf"{this}(?:(?<=\D0.)|(?<=[\s-].))\d",
            ]
        if other in text:
            proofs.append(rf"{that}\d{{3}}{this}\d|{that}\d{{2,3}}{that}\d{{3}}")
        for proof in proofs:
            if match := re.search(proof, "\n" + text):
                found[mark] = text.count("\n", 0, match.start())
                break
    return found


def decimal_mark(
    cells: list[str], of_table: Callable[[], set[str]], quote: Quote, notes: list[str]
) -> str:
    """Decide on the decimal mark from a column, or else from the numbers in the others."""
    text = "\n".join(cells)
    shown = shown_decimal(text)
    if len(shown) == 2:
        raise DataError(
            f"The values have a decimal point on {quote(shown['.'])} and a decimal comma on "
            f"{quote(shown[','])}. Correct the file so that it uses one."
        )
    ambiguous = re.search(r"\d([.,])\d{3}", text)
    if shown:
        return next(iter(shown))
    elsewhere = of_table()
    if ambiguous is None:
        return "," if elsewhere == {","} and "." not in text else "."
    mark = ambiguous[1]
    # Among 1,234 and 987 the mark groups thousands. 999 may be a code, and proves nothing.
    hundreds = re.search(r"^\s*(?!999)[1-9]\d\d\s*$", text, re.MULTILINE) is not None
    mixed = _OTHER[mark] in text
    if len(elsewhere) == 1 and not (hundreds and mark in elsewhere):
        return next(iter(elsewhere))
    if not mixed and not elsewhere and hundreds == (mark == ","):
        if mark == ".":
            notes.append(guessed_point())
        return "."
    raise DataError(
        f"On {quote(text.count(chr(10), 0, ambiguous.start()))} the {_NAMES[mark]} could mark "
        f"decimals or thousands. Give {option('decimal', '.')} or {option('decimal', ',')}."
    )


def guessed_point() -> str:
    """Say that 25.000 was read as 25."""
    return (
        "The point was read as the decimal mark, although three digits always follow it. If it "
        f"groups thousands, give {option('decimal', ',')}; if not, give {option('decimal', '.')}."
    )


def _plain_numerals(cells: list[str], decimal: str, notes: list[str]) -> list[str]:
    """Rewrite cells with a decimal point and no grouping. Misplaced marks stay, and fail."""
    original = text = "\n".join(cells)
    marks = "".join(mark for mark in _OTHER[decimal] + GROUPING if mark in text)
    if marks:
        grouped = rf"(?<![\d.,])(?:{LAKHS}|[1-9]\d{{0,2}})(?:[{marks}]\d{{3}})+(?!\d)"
        remove = str.maketrans("", "", marks)
        text, count = re.subn(grouped, lambda match: match[0].translate(remove), text)
        if count:
            notes.append("Thousands separators were removed.")
    if decimal == ",":
        if "," in text:
            notes.append("The comma was read as the decimal mark.")
        text = text.replace(".", ":").replace(",", ".")
    text = text.replace("−", "-").replace("–", "-").replace("_", "/")  # float takes 1_0 for 10
    return cells if text == original else text.split("\n")


def _is_word(cell: str) -> bool:
    """Whether a cell has no digit, or is a spreadsheet's error such as #DIV/0!."""
    return not re.search(r"\d", cell) or bool(re.fullmatch(r"#DIV/0!|.*#\w+", cell.strip()))


def read_numbers(
    cells: list[str], decimal: str, notes: list[str]
) -> tuple[FloatArray, dict[int, str], list[int]]:
    """Return the values (NaN if none), their flags, and the cells whose digits make no number."""
    numerals = _plain_numerals(cells, decimal, notes)
    values = floats(numerals)
    values[np.isinf(values)] = np.nan
    odd = [at for at in np.flatnonzero(np.isnan(values)).tolist() if not _is_word(cells[at])]
    marked = {at: match for at in odd if (match := _FLAGGED.fullmatch(numerals[at].strip()))}
    is_unit = len({match["after"] for match in marked.values()}) == 1 and np.isnan(values).all()
    flags = {}
    for at, match in marked.items():
        usable = is_unit or not match["after"] or _FLAG.fullmatch(match["after"])
        if usable and np.isfinite(value := float(match["number"])):
            values[at], flags[at] = value, match["before"] + (match["after"] or "")
    return values, flags, [at for at in odd if at not in flags]
