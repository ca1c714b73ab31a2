"""Warn of a flag on one of the largest values, and quote the remarks on missing values."""

import re
from collections.abc import Callable
from itertools import product

import numpy as np

from .._core.display import listed
from .._core.errors import TailWarning
from .._core.spelling import option
from .._core.types import FloatArray
from .._records.between import warning_about
from .cells import CellType
from .formats import usgs_peaks
from .one_series import Series
from .table import Column, Table
from .words import FLAGS, is_flag, is_label, name_and_unit, words

_LARGEST = 10  # values
_LONGEST_MARK = 3  # characters
# Under any heading, a column of marks or of words holds flags if so many cells are the same.
_USUAL_MARK, _USUAL_WORD = 0.8, 0.95
_SERIES, _LEGEND = 300, 20  # rows
_RARE = 0.2  # of the rows: a commoner grade describes a period, and not a value


def flag_columns(table: Table) -> dict[Column, Column | None]:
    """Return the columns of flags, each with its column of measurements, or None if for all."""
    names = {f"Q{column.name}" for column in table.columns if column.name}  # QRR grades RR
    flags = [column for column in table.columns if _holds_flags(column, column.name in names)]
    numbers = [c for c in table.columns if c.holds(CellType.NUMBER) and not is_label(c.name)]
    numbers = [column for column in numbers if column not in flags]
    by_name = {"".join(words(name_and_unit(c.name)[0])): c for c in numbers if c.name}
    interleaved = any(flags[0].index < c.index < flags[-1].index for c in numbers if flags)
    owners = {}
    for flag in flags:
        name = "".join(word for word in words(flag.name) if word not in FLAGS)
        left = (c for c in reversed(numbers) if interleaved and c.index < flag.index)
        owners[flag] = by_name.get(name) or by_name.get(name.removeprefix("q")) or next(left, None)
    return owners


def _holds_flags(column: Column, named_as_grade: bool) -> bool:
    if is_flag(column.name) or (named_as_grade and max(map(len, column.sample)) == 1):
        return not column.names_series
    if column.holds(CellType.NUMBER):  # a count that is nearly always 1, as of days in a total
        filled = len(column.sample) - column.sample.count("")
        return column.sample.count("1") >= _USUAL_WORD * filled
    if len(column.sample) > _SERIES and len(column.counts) > 3 and not any(column.sample[_LEGEND:]):
        return False  # a legend beside the first rows, which says nothing of their values
    short = max(map(len, column.sample), default=0) <= _LONGEST_MARK
    usual = max(column.counts.values(), default=0) / max(len(column.sample), 1)
    return usual >= (_USUAL_MARK if short else _USUAL_WORD) or not FLAGS.isdisjoint(
        words(column.name)
    )


def check(
    series: Series,
    value: Column,
    columns: list[Column],
    mark: Callable[[int], str] | None,
    known: list[object],
    notes: list[str],
) -> list[TailWarning]:
    """Look at the `mark` in each large value's cell, and at its flags in some `columns`.

    `known` is what the option `missing` must go on listing.
    """
    table, rows, values = series.table, series.rows, series.values
    end, sizes = ("smallest", -values) if series.kind == "annual_minima" else ("largest", values)
    top = _largest(sizes) if columns or mark else []
    marks = [{at: mark(at) for at in top if mark(at)}] if mark else []
    warnings: list[TailWarning] = []
    for column in columns:
        if (value.name, column.name) == (usgs_peaks.PEAKS, usgs_peaks.CODES):
            warnings = usgs_peaks.interpret(series, column, known, notes)
            continue
        counts = column.counts
        usual = max(counts, key=counts.__getitem__, default="")
        if not usual and column.holds(CellType.NUMBER) and not is_flag(column.name):
            usual = "1"
        most = (_RARE if usual else 0.5) * len(column.sample)
        flags = {at: table.cell(rows[at], column) for at in top}
        rare = [
            at for at, flag in flags.items() if flag not in ("", usual) and counts[flag] <= most
        ]
        marks.append({at: f"{column.label}={flags[at]}" for at in rare})
    for found in filter(None, marks):
        at, names = max(found, key=sizes.__getitem__), sorted(set(found.values()))
        message = (
            f"The {end} values include {len(found)} marked {listed(names)}, such as "
            f"{values[at]:.10g} on {table.quote(rows[at])}. Look up what the mark means: if such "
            f"values are wrong, give {option('missing', [*names, *known])} to leave them out. Keep "
            f"an estimate of a real event, because without it the return levels would be too "
            f"{'low' if sizes is values else 'high'}."
        )
        warnings.append(warning_about(message, "flagged_value", series.times, list(found)))
    return warnings + _remarks_on_missing(series, columns, notes)


def _remarks_on_missing(series: Series, flags: list[Column], notes: list[str]) -> list[TailWarning]:
    """Quote the words in rows without a value, since the largest floods destroy their gauges."""
    table, rows, gaps = series.table, series.rows, np.flatnonzero(np.isnan(series.values))
    columns = dict.fromkeys([*flags, *(key for key in series.keys if key.holds(CellType.TEXT))])
    if not columns:
        return []
    longest = np.argsort(table.rows.bounds[rows[gaps]] - table.rows.bounds[rows[gaps] + 1])
    remarks, sizes = [], {}
    for at, column in product(sorted(gaps[longest[:_LARGEST]]), columns):
        text = table.cell(rows[at], column)
        if re.search(r"[^\W\d]{2}", text) and column.counts[text] <= _RARE * len(column.sample):
            remarks.append(f"{text!r} on line {table.lines.number(table.start + rows[at])}")
            if column in flags and re.search(r"\b\d", text):
                sizes[at] = remarks[-1]
    if remarks:
        notes.append(f"Rows without a value have text, such as {listed(remarks, _LARGEST)}.")
    message = (
        f"A row without a value has a remark with a number: {listed(sizes.values())}. If that is "
        "the size of an event, write it among the values, or the return levels may be too low."
    )
    return [warning_about(message, "flagged_value", series.times, [*sizes])] if sizes else []


def _largest(values: FloatArray) -> list[int]:
    """Return the positions of the few largest values that are in the upper half."""
    count = min(_LARGEST, int(values.size - np.isnan(values).sum() + 1) // 2)
    # Each of that many stretches has a value at least as large as this, which saves a long sort.
    floor = np.fmax.reduceat(values, np.arange(count) * values.size // count).min()
    high = np.flatnonzero(~np.isnan(values) if np.isnan(floor) else values >= floor)
    top = high[np.argpartition(values[high], -count)[-count:]]
    return [int(at) for at in top[values[top] > np.nanmin(values)]]
