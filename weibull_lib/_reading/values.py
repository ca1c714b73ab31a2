"""Read the measurements in the chosen rows, with NaN for those that are missing."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from .._core.display import counted, listed
from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import FloatArray, IntArray
from . import numerals
from .codes import find_codes, is_among, written
from .lines import Cells, distinct
from .numerals import Quote
from .table import Column, Table

_ROWS_FOR_A_TOTAL = 10
_TOTAL_OVER_LARGEST = 3
_TOTAL_ROUNDING = 1e-4
_MOST_ADVISED = 5  # unreadable cells; more are not codes
_TRACE = ("t", "tr", "trace", "ip")  # the last is Spanish: inapreciable


def read_values(
    table: Table,
    column: Column,
    text: Cells,
    rows: IntArray,
    missing: list[str] | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[FloatArray, Callable[[int], str] | None, list[object]]:
    """Return a value for each of `rows`, whose cells are `text`.

    Also returns a look-up of the mark on a value, if most values do not carry that mark, and the
    entries with which `missing` would give this same result.
    """
    # Each different cell is read once: all but the last lines work on those.
    cells, which = distinct(text)
    counts = np.bincount(which)

    def quote(at: int) -> str:
        return table.quote(rows[np.argmax(which == at)])

    named = set(missing or ())
    measured = ["" if cell.strip() in named else cell for cell in cells] if named else cells
    decimal = decimal or numerals.decimal_mark(measured, lambda: table.decimal_marks, quote, notes)
    values, flags, unreadable = numerals.read_numbers(cells, decimal, notes)
    entries = _split_entries(missing or [], cells, decimal)
    _note_words(cells, values, counts, entries, notes)
    unused = _drop_listed(entries, cells, values, flags, counts, notes)
    unreadable = [at for at in unreadable if cells[at].strip() not in entries]

    found = find_codes(values, counts)
    # Naming a flag says nothing about the codes, which are then still recognised.
    if missing is None or (entries and set(entries) <= set(flags.values())):
        codes = found.sure
        notes += found.notes
    else:
        codes, found = [], found._replace(ambiguous={})
        if missing and found.sure:
            notes.append(
                f"Kept {listed(map(written, found.sure))}, which may be a code for a missing "
                f"value: it is not in {option('missing')}."
            )
    known = [*map(_as_given, entries), *map(written, codes)]
    if unreadable:
        raise _unreadable(column, cells, unreadable, counts, quote, known)
    for code, why in found.ambiguous.items():
        raise DataError(
            f"The value {code:.10g}, first on {quote(int(np.argmax(values == code)))}, {why}. If "
            f"it is a code for a missing value, give {option('missing', [written(code), *known])}; "
            f"if it was measured, give {option('missing', known)}."
        )
    _drop_codes(codes, values, counts, notes)
    if unused:
        notes.append(f"No value matches {listed(unused)}, given in {option('missing')}.")
    if np.isnan(values).all():
        raise DataError(
            f"The column {column} holds no measurements, only text, blanks or codes, as on "
            f"{quote(0)}. Give {option('column')} another, or {option('missing', [])} if the "
            "codes are real values."
        )
    flags = {at: flag for at, flag in flags.items() if not np.isnan(values[at])}
    kept: Counter[str] = Counter()
    for at, flag in flags.items():
        kept[flag] += int(counts[at])
    if kept:
        notes.append(f"Kept {counted(kept.total(), 'value')} with a mark: {_tally(kept)}.")
    half = counts[~np.isnan(values)].sum() / 2
    rare = {at: flag for at, flag in flags.items() if kept[flag] <= half}
    values = values[which]
    _refuse_total(values, table.quote(rows[-1]))
    return values, (lambda at: rare.get(which[at], "")) if rare else None, [*known]


def _split_entries(missing: list[str], cells: list[str], decimal: str) -> list[str]:
    """Split "-9,-99" in two, but not "999,9" where that is how the file writes one number."""
    entries = []
    for entry in missing:
        one_number = decimal == "," and re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", entry)
        if "," not in entry or one_number or entry in map(str.strip, cells):
            entries.append(entry)
        else:
            entries += [part.strip() for part in entry.split(",")]
    return entries


def _number(entry: str) -> float:
    return float(numerals.floats([entry.replace(",", ".").replace("−", "-")])[0])


def _as_given(entry: str) -> float | str:
    return written(_number(entry)) if np.isfinite(_number(entry)) else entry


def _drop_listed(
    entries: list[str],
    cells: list[str],
    values: FloatArray,
    flags: dict[int, str],
    counts: IntArray,
    notes: list[str],
) -> list[str]:
    """Drop the codes and flags that the user listed, and return the entries that match nothing."""
    if not entries:
        return []
    texts = {cell.strip(): value for cell, value in zip(cells, values.tolist(), strict=True)}
    codes = {entry: texts.get(entry, _number(entry)) for entry in entries}
    codes = {entry: code for entry, code in codes.items() if is_among(values, code).any()}
    # 12.5E, given whole, is that cell alone and not every 12.5.
    whole = {cells[at].strip() for at in flags}
    _drop_codes(
        [code for entry, code in codes.items() if entry not in whole], values, counts, notes
    )
    dropped: Counter[str] = Counter()
    for at, flag in flags.items():
        if (flag in entries or cells[at].strip() in entries) and not np.isnan(values[at]):
            dropped[flag] += int(counts[at])
            values[at] = np.nan
    if dropped:
        notes.append(f"Skipped {counted(dropped.total(), 'value')} with a mark: {_tally(dropped)}.")
    used = {*codes, *flags.values(), ""}
    return [entry for entry in entries if entry not in used and entry not in texts]


def _drop_codes(codes: list[float], values: FloatArray, counts: IntArray, notes: list[str]) -> None:
    coded = np.flatnonzero(is_among(values, codes))
    found: Counter[float] = Counter()
    for at in coded.tolist():
        found[written(float(values[at]))] += int(counts[at])
    if found:
        each = ", ".join(f"{code:.10g} ({count})" for code, count in found.most_common())
        notes.append(f"Skipped {counted(found.total(), 'missing-value code')}: {each}.")
    values[coded] = np.nan


def _note_words(
    cells: list[str], values: FloatArray, counts: IntArray, entries: list[str], notes: list[str]
) -> None:
    """Count the cells that hold no number. Among rain, which has zeros, a trace is one more."""
    skipped: Counter[str] = Counter()
    traces, dry = 0, bool(np.any(values == 0))
    for at in np.flatnonzero(np.isnan(values)).tolist():
        word = cells[at].strip()
        if dry and word.casefold() in _TRACE and word not in entries:
            values[at] = 0
            traces += int(counts[at])
        else:
            skipped[word] += int(counts[at])
    if traces:
        notes.append(f"Took {counted(traces, 'trace amount')} as 0.")
    if skipped:
        notes.append(f"Skipped {counted(skipped.total(), 'missing value')}: {_tally(skipped)}.")


def _unreadable(
    column: Column,
    cells: list[str],
    unreadable: list[int],
    counts: IntArray,
    quote: Quote,
    known: list[float | str],
) -> DataError:
    texts = list(dict.fromkeys(cells[at].strip() for at in unreadable))
    if texts[0].startswith(">"):
        remedy = (
            "A value known only to be above a limit belongs to the tail, and leaving it out "
            "would lower the return levels: replace it with an estimate."
        )
    elif len(texts) <= _MOST_ADVISED:
        remedy = f"Correct it, or give {option('missing', [*texts, *known])} if it is no value."
    else:
        remedy = (
            f"Write each as a number alone, all in one unit; or give {option('delimiter')} if the "
            f"cells are wrongly split, or {option('decimal')} if the marks are misread."
        )
    return DataError(
        f"The column {column} has {counted(int(counts[unreadable].sum()), 'cell')} that cannot be "
        f"read as a number, the first {texts[0][:40]!r} on {quote(unreadable[0])}. {remedy}"
    )


def _tally(counts: Counter[str]) -> str:
    return listed(
        f"{repr(text[:20]) if text else 'blank'} ({n})" for text, n in counts.most_common()
    )


def _refuse_total(values: FloatArray, last_line: str) -> None:
    others, last = values[:-1], values[-1]
    if values.size <= _ROWS_FOR_A_TOTAL:
        return
    stands_out = 0 < _TOTAL_OVER_LARGEST * np.fmax.reduce(others, initial=0) < last
    if stands_out and np.isclose(last, np.nansum(others), rtol=_TOTAL_ROUNDING):
        raise DataError(
            f"The value on {last_line} is the sum of all the others. Remove that row, or write "
            "Total in front of it."
        )
