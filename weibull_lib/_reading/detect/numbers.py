"""Detect how a record writes its numbers: the decimal mark, and the codes for a missing value.

Both are detected for each record, and not once for the file. The stations of one file may come from
different agencies, and 999 is a code beside a brook's flows but a measurement beside a river's.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ..._core.display import listed
from ..._core.spelling import option
from ..._core.types import FloatArray, IntArray
from ..cells import CellType
from ..findings import data_error
from ..parse.values import FILL_VALUE, OTHER_MARK, DistinctCells, Numbers, as_written, is_among
from ..plan import Plan
from ..table import Table

_MARK_NAMES = {".": "point", ",": "comma"}

# The numbers that look like codes: 99, -999.9, 8888, -32768 and the like.
_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 11) for part in range(5)]
_RUNS = [float(digit * length) for digit in "78" for length in range(3, 7)]
_CODES = [
    *(sign * code for code in (*_NINES, 9.99, 9.999, 6999, 7999, 9998, 32767) for sign in (1, -1)),
    *(-code for code in (*_RUNS, 9, 9.9, 998, 32768, 2**31)),
    *(code for code in _RUNS if code > 1000),
    65535,
    2**31 - 1,
]
# How far a number lies outside the other values, in units of their range. See `_judge`.
_NEAR, _APART, _FAR, _VERY_FAR = 0.2, 0.5, 2, 4
_OFTEN = 3  # times that a value occurs
_SPIKE = 10  # a value is a spike if it is 10 times as frequent as the 10 values on either side
_ENOUGH_VALUES = 10  # different ones, to show that an unfamiliar number stands apart
_SURELY_A_CODE = -50  # or less, if it is repeated and is the only negative value
_USUAL_CODE, _CLEAR_OF_IT = -999, 0.8  # it is a code if the rest stay above this share of it


# The decimal mark


def detect_decimal_mark(plan: Plan, cells: DistinctCells) -> tuple[Plan, list[str]]:
    """Return the plan with its decimal mark, and a note if that is only a guess.

    The mark is the user's, or the one that these cells prove, or the one that other columns prove.
    """
    if plan.decimal is not None:
        return plan, []
    texts = cells.texts
    if plan.missing:  # a code may be written in another way than the measurements
        texts = ["" if text.strip() in plan.missing else text for text in texts]
    lines = "\n".join(texts)

    proven = _proven_marks(lines)
    if len(proven) == 2:
        raise data_error(
            f"The values have a decimal point on {cells.quote(proven['.'])} and a decimal comma on "
            f"{cells.quote(proven[','])}.",
            "Correct the file so that it uses one.",
        )
    if proven:
        return replace(plan, decimal=next(iter(proven))), []

    elsewhere = plan.marks_in_table
    ambiguous = re.search(r"\d([.,])\d{3}", lines)  # 1,234 may be about one, or about a thousand
    if ambiguous is None:
        uses_comma = elsewhere == {","} and "." not in lines
        return replace(plan, decimal="," if uses_comma else "."), []
    mark = ambiguous[1]
    # Among 1,234 and 987 the mark groups thousands. 999 may be a code, and proves nothing.
    has_hundreds = re.search(r"^\s*(?!999)[1-9]\d\d\s*$", lines, re.MULTILINE) is not None
    if len(elsewhere) == 1 and not (has_hundreds and mark in elsewhere):
        return replace(plan, decimal=next(iter(elsewhere))), []
    if not elsewhere and OTHER_MARK[mark] not in lines:
        if mark == "," and has_hundreds:
            return replace(plan, decimal="."), []
        if mark == "." and not has_hundreds:
            # With semicolons, the check `doubtful_decimal_mark` gives a warning instead.
            notes = [] if plan.table.delimiter == ";" else [doubtful_point_message()]
            return replace(plan, decimal=".", decimal_is_doubtful=True), notes
    example = lines.count("\n", 0, ambiguous.start())
    raise data_error(
        f"On {cells.quote(example)} the {_MARK_NAMES[mark]} could mark decimals or thousands.",
        f"Give {option('decimal', '.')} or {option('decimal', ',')}.",
    )


def doubtful_point_message() -> str:
    """Return the sentences that say that 25.000 was read as 25."""
    return (
        "The point was read as the decimal mark, although three digits always follow it. If it "
        f"groups thousands, give {option('decimal', ',')}; if not, give {option('decimal', '.')}."
    )


def marks_in_table(table: Table) -> set[str]:
    """Return the decimal marks that the samples of a table's columns of numbers prove."""
    numeric = [column for column in table.columns if column.holds(CellType.NUMBER)]
    cells = {cell for column in numeric for cell in column.counts}
    return set(_proven_marks("\n".join(cells)))


def _proven_marks(lines: str) -> dict[str, int]:
    """Return each decimal mark that a number proves, with the index of that number's line.

    A mark is decimal if it cannot be grouping thousands, or if the other mark must be.
    """
    found = {}
    for mark, other_mark in OTHER_MARK.items():
        this, other = re.escape(mark), re.escape(other_mark)
        proofs = []
        if mark in lines:
            # For a point: 1.5 or 1.25; 1.2345; 1.234e5; 1234.567. Then 0.123 or .123.
            proofs.append(rf"{this}(?:\d\d?(?![\d.,])|\d{{4}}|\d{{3}}[eE][-+\d]|(?<=\d{{4}}.)\d)")
            proofs.append(rf"{this}(?:(?<=\D0.)|(?<=[\s-].))\d")
        if other_mark in lines:
            # For a point: 1,234.567 or 1,234,567.
            proofs.append(rf"{other}\d{{3}}{this}\d|{other}\d{{2,3}}{other}\d{{3}}")
        for proof in proofs:
            if match := re.search(proof, "\n" + lines):
                found[mark] = lines.count("\n", 0, match.start())
                break
    return found


# The codes for a missing value


@dataclass(frozen=True)
class MissingCodes:
    """The values that are surely codes, those that may be, and notes on any that were kept."""

    certain: list[float] = field(default_factory=list)
    doubtful: dict[float, str] = field(default_factory=dict)  # each with the reason for doubt
    notes: list[str] = field(default_factory=list)

    def __add__(self, other: "MissingCodes") -> "MissingCodes":
        """Return the codes and the notes of both."""
        return MissingCodes(
            self.certain + other.certain, self.doubtful | other.doubtful, self.notes + other.notes
        )


def detect_missing_codes(plan: Plan, numbers: Numbers) -> MissingCodes:
    """Return the codes among the numbers; or none, if the user has listed the codes."""
    found = _find_codes(numbers.values, numbers.cells.counts)
    # Naming a mark such as "E" says nothing about the codes, which are then still recognised.
    lists_only_marks = bool(numbers.missing) and set(numbers.missing) <= set(numbers.marks.values())
    if plan.missing is None or lists_only_marks:
        return found
    if plan.missing and found.certain:
        note = (
            f"Kept {listed(map(as_written, found.certain))}, which may be a code for a missing "
            f"value: it is not in {option('missing')}."
        )
        return MissingCodes(notes=[note])
    return MissingCodes()


def _find_codes(values: FloatArray, occurrences: IntArray) -> MissingCodes:
    """Return the values that look like a code and stand apart from the rest.

    `occurrences` says how many rows have each of `values`.
    """
    known = ~np.isnan(values)
    different, which = np.unique(values[known], return_inverse=True)
    counts = np.bincount(which, occurrences[known]).astype(np.int64)
    looks_like_code = is_among(different, _CODES) | (np.abs(different) >= FILL_VALUE)
    ordinary = different[~looks_like_code]
    if ordinary.size == 0:
        return MissingCodes(certain=different[counts >= _OFTEN].tolist())
    found = MissingCodes()
    for index in np.flatnonzero(looks_like_code).tolist():
        found += _judge(different, counts, index, float(ordinary[0]), float(ordinary[-1]))
    if ordinary.size > _ENOUGH_VALUES:
        found += _unfamiliar_codes(ordinary, counts[~looks_like_code])
    return found


def _judge(
    values: FloatArray, counts: IntArray, index: int, low: float, high: float
) -> MissingCodes:
    """Decide whether `values[index]`, which looks like a code, is one.

    `values` are sorted and occur `counts` times each. The ordinary ones run from `low` to `high`.
    Among waves of up to 8 m, 99.00 is a code; among flows of up to 950, 999 is a measurement.
    """
    code, count = float(values[index]), counts[index]
    extent = high - low
    if extent == 0:  # with one ordinary value, its size is the only scale
        extent = abs(high) if high != 0 else 1.0
    distance = max(code - high, low - code) / extent

    if code < low:
        is_only_negative = code < 0 <= low
        is_apart = distance > (_APART if code < 0 else _FAR)
        is_usual_code = code <= _USUAL_CODE and low / _CLEAR_OF_IT > _USUAL_CODE
        if is_only_negative or is_apart or is_usual_code:
            return MissingCodes(certain=[code])
    elif distance > _FAR or (distance > _NEAR and count >= _OFTEN):
        return MissingCodes(certain=[code])
    elif distance > _APART:
        return MissingCodes(doubtful={code: f"is far above the next largest, {high:.10g}"})
    elif _is_spike(counts, index) and code != 99:  # a percentage often stops at 99
        reason = f"occurs {count} times, far more often than the values near it"
        return MissingCodes(doubtful={code: reason})
    elif code == values[-1]:
        note = (
            f"The largest value, {code:.10g}, was kept because others come close to it. If it is "
            f"a code, give {option('missing')}."
        )
        return MissingCodes(notes=[note])
    return MissingCodes()


def _is_spike(counts: IntArray, index: int) -> bool:
    """Whether one of the sorted values is far more frequent than any of its neighbours."""
    below = counts[max(index - _SPIKE, 0) : index]
    above = counts[index + 1 : index + 1 + _SPIKE]
    return bool(counts[index] >= _SPIKE * np.concatenate([below, above]).max())


def _unfamiliar_codes(values: FloatArray, counts: IntArray) -> MissingCodes:
    """Look at both ends of the sorted values for a repeated outlier, such as -77 among flows."""
    found = MissingCodes()
    low, high = float(values[0]), float(values[-1])
    if counts[-1] >= _OFTEN and high - values[-2] > _VERY_FAR * (values[-2] - low):
        found.doubtful[high] = f"occurs {counts[-1]} times and is far above all the others"
    if low < 0 <= values[1] and counts[0] >= _OFTEN:
        if low <= _SURELY_A_CODE:
            found.certain.append(low)
        else:
            found.notes.append(
                f"The only negative value, {low:g}, occurs {counts[0]} times and was kept. If it "
                f"is a code, give {option('missing')}."
            )
    return found
