"""Turn the cells of a value column into numbers, with NaN for those that are missing.

cells = distinct_cells(...)             each different text, once
numbers = parse_numbers(plan, cells)    a number for each text, by the plan's decimal mark
values = parse_values(plan, numbers)    a value for each row, less the plan's missing codes
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._core.display import counted, listed
from ..._core.spelling import option
from ..._core.types import FloatArray, IntArray
from ..._records.time_steps import TimeArray
from ..cells import GROUPING, LAKHS, floats
from ..lines import Cells, distinct
from ..plan import Plan
from ..table import Break, Column, Table

OTHER_MARK = {".": ",", ",": "."}  # by decimal mark, the mark that may group thousands
FILL_VALUE = 1e20  # NetCDF and GRIB fill with 1e20 or 9.97e36
_LONGEST_CODE = 1e11  # a larger number is a fill value, which is seldom written exactly
_TRACE = ("t", "tr", "trace", "ip")  # the last is Spanish: inapreciable
# A number with a mark before or after it: <0.1, 12.5E, 12.5 mm.
_MARKED = re.compile(
    r"(?P<before>[<$€£₹*~]?) ?(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"\s*(?P<after>[^\d\s.,:/+-].*)?"
)
_FLAG = re.compile(r"[*#?!†]+|[(\[]?[A-JL-Za-jl-z][)\]]?|#.*")  # k could mean thousands


@dataclass(frozen=True)
class DistinctCells:
    """The cells of a column in some rows: `rows[i]` has the text `texts[which[i]]`."""

    table: Table
    column: Column
    rows: IntArray
    texts: list[str]
    which: IntArray
    counts: IntArray  # how many rows have each text

    def quote(self, index: int) -> str:
        """Quote the first line that has `texts[index]`."""
        return self.table.quote(self.rows[np.argmax(self.which == index)])


@dataclass(frozen=True)
class Numbers:
    """What each of `cells.texts` says. An index here is an index into those texts."""

    cells: DistinctCells
    values: FloatArray  # NaN for a blank, a word, or anything that the user listed as missing
    marks: dict[int, str]  # such as "E" for 12.5E
    unreadable: list[int]  # the texts with digits that make no number
    missing: list[str]  # the user's entries, with "-9,-99" split in two
    unmatched: list[str]  # those of the entries that match no cell


@dataclass(frozen=True, kw_only=True)
class Series:
    """The parsed rows that are to become one record, in the order of the file."""

    plan: Plan
    column: Column
    rows: IntArray
    values: FloatArray
    times: TimeArray | None
    ignored_times: TimeArray | None  # those that time=False set aside
    breaks: dict[int, Break]  # of the whole table, by the row that follows each
    numbers: Numbers  # of the whole series, even in a `part`

    @property
    def table(self) -> Table:
        """The table that the rows are in."""
        return self.plan.table

    def part(self, positions: IntArray) -> "Series":
        """Return the series with only the rows at some positions."""
        return replace(
            self,
            rows=self.rows[positions],
            values=self.values[positions],
            times=None if self.times is None else self.times[positions],
            ignored_times=None if self.ignored_times is None else self.ignored_times[positions],
        )

    def with_plan(self, **changes: Any) -> "Series":
        """Return the series under a changed plan, to see what the checks would say of that."""
        return replace(self, plan=replace(self.plan, **changes))

    def missing_option(self, more: list[str]) -> str:
        """Write the option `missing` that leaves out `more`, besides all that is left out now."""
        now = missing_in_effect(self.plan, self.numbers)
        return option("missing", [*more, *self.plan.dropped_flags, *now])


def distinct_cells(table: Table, column: Column, rows: IntArray, cells: Cells) -> DistinctCells:
    """Gather the `cells` that a column has in `rows`, to parse each different text only once."""
    texts, which = distinct(cells)
    return DistinctCells(table, column, rows, texts, which, np.bincount(which))


def parse_numbers(plan: Plan, cells: DistinctCells) -> tuple[Numbers, list[str]]:
    """Return the number in each different text, less what the user listed as missing, and notes."""
    assert plan.decimal is not None
    numerals, notes = _plain_numerals(cells.texts, plan.decimal)
    values = floats(numerals)
    values[np.isinf(values)] = np.nan
    failed = np.flatnonzero(np.isnan(values)).tolist()
    with_digits = [index for index in failed if not _is_word(cells.texts[index])]

    marks = {}
    has_plain_numbers = len(failed) < values.size
    for index, (value, mark) in _marked_numbers(numerals, with_digits, has_plain_numbers).items():
        values[index] = value
        marks[index] = mark

    missing = _split_entries(plan.missing or [], cells.texts, plan.decimal)
    unreadable = [
        index
        for index in with_digits
        if index not in marks and cells.texts[index].strip() not in missing
    ]
    numbers = Numbers(cells, values, marks, unreadable, missing, unmatched=[])
    numbers, word_notes = _with_traces_as_zero(numbers)
    numbers, listed_notes = _without_listed(numbers)
    return numbers, [*notes, *word_notes, *listed_notes]


def parse_values(plan: Plan, numbers: Numbers) -> tuple[FloatArray, list[str]]:
    """Return the value of each row, with NaN for the codes that were detected, and notes."""
    values, notes = _without_codes(numbers, plan.missing_codes)
    if numbers.unmatched:
        notes.append(f"No value matches {listed(numbers.unmatched)}, given in {option('missing')}.")
    kept: Counter[str] = Counter()
    for index, mark in numbers.marks.items():
        if not np.isnan(values[index]):
            kept[mark] += int(numbers.cells.counts[index])
    if kept:
        notes.append(f"Kept {counted(kept.total(), 'value')} with a mark: {_tally(kept)}.")
    return values[numbers.cells.which], notes


# Numerals


def _plain_numerals(texts: list[str], decimal: str) -> tuple[list[str], list[str]]:
    """Return texts rewritten for `float`, so that 1.234,5 becomes 1234.5, and notes.

    A misplaced mark, as in 1.23,4.5, leaves a text that `float` refuses.
    """
    notes = []
    original = lines = "\n".join(texts)
    separators = "".join(mark for mark in OTHER_MARK[decimal] + GROUPING if mark in lines)
    if separators:
        grouped = rf"(?<![\d.,])(?:{LAKHS}|[1-9]\d{{0,2}})(?:[{separators}]\d{{3}})+(?!\d)"
        removal = str.maketrans("", "", separators)
        lines, count = re.subn(grouped, lambda number: number[0].translate(removal), lines)
        if count:
            notes.append("Thousands separators were removed.")
    if decimal == ",":
        if "," in lines:
            notes.append("The comma was read as the decimal mark.")
        lines = lines.replace(".", ":").replace(",", ".")  # any point that is left is misplaced
    lines = lines.replace("−", "-").replace("–", "-")
    lines = lines.replace("_", "/")  # or float would take 1_0 for 10
    if lines == original:
        return texts, notes
    return lines.split("\n"), notes


def _is_word(text: str) -> bool:
    """Whether a cell has no digit, or is a spreadsheet's error such as #DIV/0!."""
    return not re.search(r"\d", text) or bool(re.fullmatch(r"#DIV/0!|.*#\w+", text.strip()))


def _marked_numbers(
    numerals: list[str], indices: list[int], has_plain_numbers: bool
) -> dict[int, tuple[float, str]]:
    """Return the value and the mark of each numeral, among `indices`, such as <0.1 or 12.5E.

    A longer text after the number is allowed only as a unit, which every number must then have.
    """
    matches = {}
    for index in indices:
        if match := _MARKED.fullmatch(numerals[index].strip()):
            matches[index] = match
    endings = {match["after"] for match in matches.values()}
    ending_is_unit = len(endings) == 1 and not has_plain_numbers
    found = {}
    for index, match in matches.items():
        value, after = float(match["number"]), match["after"] or ""
        if np.isfinite(value) and (not after or ending_is_unit or _FLAG.fullmatch(after)):
            found[index] = (value, match["before"] + after)
    return found


# Missing values


def _with_traces_as_zero(numbers: Numbers) -> tuple[Numbers, list[str]]:
    """Read a trace such as "T" as 0, and note how many cells hold that or no number at all.

    "T" is a trace only in a column that has zeros, as rain does.
    """
    values = numbers.values.copy()
    has_zeros = bool(np.any(values == 0))
    traces = 0
    skipped: Counter[str] = Counter()
    for index in np.flatnonzero(np.isnan(values)).tolist():
        word, count = numbers.cells.texts[index].strip(), int(numbers.cells.counts[index])
        if has_zeros and word.casefold() in _TRACE and word not in numbers.missing:
            values[index] = 0
            traces += count
        else:
            skipped[word] += count
    notes = []
    if traces:
        notes.append(f"Took {counted(traces, 'trace amount')} as 0.")
    if skipped:
        notes.append(f"Skipped {counted(skipped.total(), 'missing value')}: {_tally(skipped)}.")
    return replace(numbers, values=values), notes


def _without_listed(numbers: Numbers) -> tuple[Numbers, list[str]]:
    """Drop the codes and the marked values that the user listed, and note how many there were."""
    entries, marks = numbers.missing, numbers.marks
    if not entries:
        return numbers, []
    texts = [text.strip() for text in numbers.cells.texts]
    value_of = dict(zip(texts, numbers.values.tolist(), strict=True))
    codes = {entry: value_of.get(entry, _entry_as_number(entry)) for entry in entries}
    codes = {entry: code for entry, code in codes.items() if is_among(numbers.values, code).any()}
    # 12.5E, given whole, is that cell alone and not every 12.5.
    marked_texts = {texts[index] for index in marks}
    plain_codes = [code for entry, code in codes.items() if entry not in marked_texts]
    values, notes = _without_codes(numbers, plain_codes)

    dropped: Counter[str] = Counter()
    for index, mark in marks.items():
        if (mark in entries or texts[index] in entries) and not np.isnan(values[index]):
            dropped[mark] += int(numbers.cells.counts[index])
            values[index] = np.nan
    if dropped:
        notes.append(f"Skipped {counted(dropped.total(), 'value')} with a mark: {_tally(dropped)}.")
    matched = {"", *codes, *marks.values(), *texts}
    unmatched = [entry for entry in entries if entry not in matched]
    return replace(numbers, values=values, unmatched=unmatched), notes


def _without_codes(numbers: Numbers, codes: Sequence[float]) -> tuple[FloatArray, list[str]]:
    """Return the numbers' values with NaN in place of `codes`, and a note that counts those."""
    is_code = is_among(numbers.values, codes)
    found: Counter[float] = Counter()
    for index in np.flatnonzero(is_code).tolist():
        found[as_written(float(numbers.values[index]))] += int(numbers.cells.counts[index])
    notes = []
    if found:
        each = ", ".join(f"{code:.10g} ({count})" for code, count in found.most_common())
        notes.append(f"Skipped {counted(found.total(), 'missing-value code')}: {each}.")
    return np.where(is_code, np.nan, numbers.values), notes


def _split_entries(missing: list[str], texts: list[str], decimal: str) -> list[str]:
    """Split the entry "-9,-99" in two, but not "999,9" where the file writes one cell so."""
    entries = []
    for entry in missing:
        is_one_number = decimal == "," and re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", entry)
        if "," not in entry or is_one_number or entry in map(str.strip, texts):
            entries.append(entry)
        else:
            entries += [part.strip() for part in entry.split(",")]
    return entries


def _entry_as_number(entry: str) -> float:
    """Return the number in an entry of `missing`, with either decimal mark; or NaN for a word."""
    return float(floats([entry.replace(",", ".").replace("−", "-")])[0])


def missing_in_effect(plan: Plan, numbers: Numbers) -> list[float | str]:
    """Return the entries with which the option `missing` would leave out what is left out now.

    Advice must repeat them, because giving `missing` stops codes from being recognised.
    """
    entries: list[float | str] = []
    for entry in numbers.missing:
        number = _entry_as_number(entry)
        entries.append(as_written(number) if np.isfinite(number) else entry)
    return [*entries, *map(as_written, plan.missing_codes)]


def is_among(values: ArrayLike, codes: ArrayLike) -> NDArray[np.bool_]:
    """Mark the values that equal one of the codes, exactly or in single precision.

    A program that stores 999.9 in single precision writes it out as 999.9000244.
    """
    if np.size(codes) == 0:
        return np.zeros(np.shape(values), dtype=bool)
    with np.errstate(over="ignore"):
        single_values = np.asarray(values, np.float32)
        single_codes = np.array(codes, np.float32, ndmin=1)
    # 9999.9999 would become 10000, which is a measurement, so whole numbers must match exactly.
    inexact = (single_codes != np.round(single_codes)) | (np.abs(single_codes) > _LONGEST_CODE)
    return np.isin(values, codes) | np.isin(single_values, single_codes[inexact])


def as_written(code: float) -> float:
    """Return a code as a user would write it: 999.9 for 999.9000244, and -99 for -99.0."""
    rounded = float(f"{code:.7g}")  # single precision holds about seven digits
    if not code.is_integer() and is_among(rounded, code):
        code = rounded
    if code.is_integer() and abs(code) < FILL_VALUE:
        return int(code)
    return code


def _tally(counts: Counter[str]) -> str:
    """List texts with their counts, commonest first: 'NA' (12), blank (3)."""
    entries = []
    for text, count in counts.most_common():
        shown = repr(text[:20]) if text else "blank"
        entries.append(f"{shown} ({count})")
    return listed(entries)
