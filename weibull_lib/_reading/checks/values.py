"""Checks on single values: unreadable cells, codes, totals, strays, and flags on the extremes."""

import re
from collections import Counter

import numpy as np

from ..._core.display import counted, listed
from ..._core.spelling import option
from ..._core.types import FloatArray
from ..cells import CellType
from ..detect.numbers import doubtful_point_message
from ..findings import Finding, note, refusal, warning
from ..parse.values import Numbers, Series, as_written, is_among, missing_in_effect
from ..plan import Plan
from ..table import Column
from ..words import is_flag

_MOST_ADVISED = 5  # different unreadable cells; more are not codes
# The last of over 10 values is a total if it is their sum, and over 3 times the largest of them.
_ROWS_FOR_A_TOTAL, _TOTAL_OVER_LARGEST = 10, 3
_TOTAL_ROUNDING = 1e-4  # relative
_LONG_SERIES = 100  # rows, which show where in time a series lies
_STRAY_ROWS = 3  # at either end of the file
_STRAY_DISTANCE = np.timedelta64(366, "D")
_EXTREMES = 10  # values whose flags are looked at
_REMARK_ROWS = 10  # the longest rows without a value, whose text is looked at
_RARE = 0.2  # of the rows: a commoner flag describes a period, and not a value
_RARE_AMONG_BLANKS = 0.5  # the same share, where most rows have no flag


# Numbers that cannot be used


def unreadable_cells(plan: Plan, numbers: Numbers) -> list[Finding]:
    """Refuse cells whose digits make no number, such as 1.2.3 or >250."""
    if not numbers.unreadable:
        return []
    cells = numbers.cells
    texts = list(dict.fromkeys(cells.texts[index].strip() for index in numbers.unreadable))
    if texts[0].startswith(">"):
        remedy = (
            "A value known only to be above a limit belongs to the tail, and leaving it out "
            "would lower the return levels: replace it with an estimate."
        )
    elif len(texts) <= _MOST_ADVISED:
        missing = option("missing", [*texts, *missing_in_effect(plan, numbers)])
        remedy = f"Correct it, or give {missing} if it is no value."
    else:
        remedy = (
            f"Write each as a number alone, all in one unit; or give {option('delimiter')} if the "
            f"cells are wrongly split, or {option('decimal')} if the marks are misread."
        )
    count = counted(int(cells.counts[numbers.unreadable].sum()), "cell")
    cause = (
        f"The column {cells.column} has {count} that cannot be read as a number, the first "
        f"{texts[0][:40]!r} on {cells.quote(numbers.unreadable[0])}."
    )
    return [refusal("unreadable_number", cause, remedy)]


def doubtful_codes(plan: Plan, numbers: Numbers, doubtful: dict[float, str]) -> list[Finding]:
    """Refuse each value that could be either a code or a measurement. `doubtful` says why."""
    findings = []
    for code, reason in doubtful.items():
        line = numbers.cells.quote(int(np.argmax(numbers.values == code)))
        others = missing_in_effect(plan, numbers)
        remedy = (
            "If it is a code for a missing value, give "
            f"{option('missing', [as_written(code), *others])}; if it was measured, give "
            f"{option('missing', others)}."
        )
        cause = f"The value {code:.10g}, first on {line}, {reason}."
        findings.append(refusal("doubtful_code", cause, remedy))
    return findings


def no_measurements(plan: Plan, numbers: Numbers) -> list[Finding]:
    """Refuse a column in which every value is missing."""
    is_missing = np.isnan(numbers.values) | is_among(numbers.values, plan.missing_codes)
    if not is_missing.all():
        return []
    cause = (
        f"The column {numbers.cells.column} holds no measurements, only text, blanks or codes, as "
        f"on {numbers.cells.quote(0)}."
    )
    remedy = (
        f"Give {option('column')} another, or {option('missing', [])} if the codes are real values."
    )
    return [refusal("no_measurements", cause, remedy)]


def doubtful_decimal_mark(series: Series) -> list[Finding]:
    """Warn if 25.000 was read as 25 among semicolons, where points often group thousands."""
    if series.plan.decimal_is_doubtful and series.table.delimiter == ";":
        return [warning("decimal_mark", doubtful_point_message())]
    return []


# Rows that may be no measurements


def last_is_total(series: Series) -> list[Finding]:
    """Refuse a last value that is the sum of all the others, with no word to say so."""
    if series.values.size <= _ROWS_FOR_A_TOTAL:
        return []
    others, last = series.values[:-1], series.values[-1]
    largest = np.fmax.reduce(others, initial=0)  # which ignores NaN
    stands_out = largest > 0 and last > _TOTAL_OVER_LARGEST * largest
    if not (stands_out and np.isclose(last, np.nansum(others), rtol=_TOTAL_ROUNDING)):
        return []
    cause = f"The value on {series.table.quote(series.rows[-1])} is the sum of all the others."
    return [refusal("total", cause, "Remove that row, or write Total in front of it.")]


def stray_largest(series: Series) -> list[Finding]:
    """Warn if the largest value of a series is at one end of the file, years from the rest.

    For example:

        1972-11-01,499.87
        2010-01-01,1.25
    """
    times, values = series.times, series.values
    if times is None or values.size < _LONG_SERIES:
        return []
    top = int(np.argmax(values == np.fmax.reduce(values)))  # nanargmax would copy them all
    if _STRAY_ROWS <= top < values.size - _STRAY_ROWS:
        return []
    if np.abs(times[_STRAY_ROWS:-_STRAY_ROWS] - times[top]).min() <= _STRAY_DISTANCE:
        return []
    text = (
        f"The largest value, on {series.table.quote(series.rows[top])}, is more than a year from "
        "the rest of the series. If that line describes the station and is no reading, remove it."
    )
    return [warning("stray_value", text, times, [top])]


def undated_among_dated(series: Series) -> list[Finding]:
    """Warn of values that have no time, where the others have times that time=False set aside."""
    if series.ignored_times is None:
        return []
    undated = np.flatnonzero(np.isnat(series.ignored_times) & ~np.isnan(series.values)).tolist()
    if not undated:
        return []
    text = (
        f"Most rows have a time, but {counted(len(undated), 'value')} without one counted too: "
        f"{series.table.quote_each(series.rows[undated].tolist())}. Remove any such row that is a "
        "total or a remark."
    )
    return [warning("stray_value", text, None, undated)]


# Flags and remarks


def flagged_extremes(series: Series) -> list[Finding]:
    """Warn of a rare mark or flag on the largest values, or on the smallest of annual minima."""
    explained = series.plan.format.explained_flags
    columns = [
        column
        for column in _flag_columns_of(series)
        if explained.get(column.name) != series.column.name
    ]
    if not columns and not series.numbers.marks:
        return []
    if series.plan.kind == "annual_minima":
        end, bias, severity = "smallest", "high", -series.values
    else:
        end, bias, severity = "largest", "low", series.values
    extremes = _largest_positions(severity)

    flag_sets = [_rare_marks(series, extremes)]
    flag_sets += [_rare_flags(series, extremes, column) for column in columns]
    findings = []
    for flags in flag_sets:
        if not flags:
            continue
        worst = max(flags, key=lambda position: severity[position])
        names = sorted(set(flags.values()))
        text = (
            f"The {end} values include {len(flags)} marked {listed(names)}, such as "
            f"{series.values[worst]:.10g} on {series.table.quote(series.rows[worst])}. Look up "
            f"what the mark means: if such values are wrong, give {series.missing_option(names)} "
            "to leave them out. Keep an estimate of a real event, because without it the return "
            f"levels would be too {bias}."
        )
        findings.append(warning("flagged_value", text, series.times, list(flags)))
    return findings


def _flag_columns_of(series: Series) -> list[Column]:
    """Return the columns of flags that describe a series' values and have no other use.

    A column that the format explains counts even if the user also chose rows by it.
    """
    plan = series.plan
    in_other_use = (series.column, *plan.index_columns)
    return [
        column
        for column, described in plan.flag_columns.items()
        if described in (None, series.column)
        and (column not in in_other_use or column.name in plan.format.explained_flags)
    ]


def _largest_positions(values: FloatArray) -> list[int]:
    """Return the positions of the few largest values: at most half, and none equal to the least."""
    present = int(values.size - np.isnan(values).sum())
    count = min(_EXTREMES, (present + 1) // 2)
    # Cut the values into `count` stretches. Each has a value as large as the least of their
    # maxima, so nothing below that floor is among the largest, and it need not be sorted.
    floor = np.fmax.reduceat(values, np.arange(count) * values.size // count).min()
    if np.isnan(floor):  # a stretch has no values
        candidates = np.flatnonzero(~np.isnan(values))
    else:
        candidates = np.flatnonzero(values >= floor)
    top = candidates[np.argpartition(values[candidates], -count)[-count:]]
    return [int(position) for position in top[values[top] > np.nanmin(values)]]


def _rare_marks(series: Series, positions: list[int]) -> dict[int, str]:
    """Return the marks at some positions, such as the E of 12.5E, unless most values have them."""
    marks, cells = series.numbers.marks, series.numbers.cells
    if not marks:
        return {}
    kept = np.bincount(cells.which[~np.isnan(series.values)], minlength=len(cells.texts))
    counts: Counter[str] = Counter()
    for index, mark in marks.items():
        counts[mark] += int(kept[index])
    found = {position: marks.get(cells.which[position], "") for position in positions}
    return {
        position: mark
        for position, mark in found.items()
        if mark and counts[mark] <= kept.sum() / 2
    }


def _rare_flags(series: Series, positions: list[int], column: Column) -> dict[int, str]:
    """Return the unusual flags that a column has at some positions, written as "Q_FLAG=O"."""
    usual = max(column.counts, key=lambda flag: column.counts[flag], default="")
    if not usual and column.holds(CellType.NUMBER) and not is_flag(column.name):
        usual = "1"  # a count, as of the days in a total, that is often left blank
    most_rows = (_RARE if usual else _RARE_AMONG_BLANKS) * len(column.sample)
    found = {}
    for position in positions:
        flag = series.table.cell(series.rows[position], column)
        if flag not in ("", usual) and column.counts[flag] <= most_rows:
            found[position] = f"{column.label}={flag}"
    return found


def remarks_on_missing(series: Series) -> list[Finding]:
    """Note unusual words in rows without a value, and warn if a remark there holds a number.

    The largest floods destroy their gauges, and then appear only so:

        1967,310,
        1968,,"Gauge lost, about 900"
    """
    table = series.table
    flag_columns = _flag_columns_of(series)
    text_columns = [column for column in series.plan.spare_columns if column.holds(CellType.TEXT)]
    columns = list(dict.fromkeys([*flag_columns, *text_columns]))
    if not columns:
        return []
    missing = np.flatnonzero(np.isnan(series.values))
    rows = series.rows[missing]
    lengths = table.rows.bounds[rows + 1] - table.rows.bounds[rows]
    longest = missing[np.argsort(-lengths)[:_REMARK_ROWS]]

    remarks = []
    with_number = {}
    for position in sorted(longest.tolist()):
        row = series.rows[position]
        for column in columns:
            text = table.cell(row, column)
            has_word = re.search(r"[^\W\d]{2}", text) is not None
            if has_word and column.counts[text] <= _RARE * len(column.sample):
                remarks.append(f"{text!r} on line {table.line_number(row)}")
                if column in flag_columns and re.search(r"\b\d", text):
                    with_number[position] = remarks[-1]
    findings = []
    if remarks:
        text = f"Rows without a value have text, such as {listed(remarks, _REMARK_ROWS)}."
        findings.append(note("remarks", text))
    if with_number:
        text = (
            f"A row without a value has a remark with a number: {listed(with_number.values())}. If "
            "that is the size of an event, write it among the values, or the return levels may be "
            "too low."
        )
        findings.append(warning("flagged_value", text, series.times, list(with_number)))
    return findings
