"""Weak signs of several series: a label that changes, or values that change in size.

One series can show these too, so they give a warning, where `one_series.py` gives a refusal.
"""

from itertools import groupby

import numpy as np

from ..._core.types import FloatArray
from ..._records.time_steps import DAY
from ..detect.time_columns import holds_years
from ..findings import Finding, warning
from ..parse.times import is_monotonic
from ..parse.values import Series
from ..table import Break, Column
from ..words import is_flag, names_a_part
from .one_series import SEVERAL_SERIES, SMALLEST_GROUP

_MOST_BLOCKS = 6  # a column with more numbers seasons or events
_FEWEST_COMPARED = 8  # values on either side of a break
_LARGE_EFFECT = 0.25  # beyond a half: at least three pairs in four differ in the same direction
_SIGNIFICANT = 3.3  # standard deviations, for a two-sided probability of 0.001
# A leap is a change by a factor of 10, as a new unit gives. It is sought among the maxima of 16
# stretches of the rows, with at least 3 stretches on either side.
_LEAP, _STRETCHES, _STRETCHES_BESIDE = 10, 16, 3


def perhaps_several_series(series: Series) -> list[Finding]:
    """Warn of the first weak sign that the rows are several series, if there is one."""
    for column in series.plan.spare_columns:
        if _labels_blocks(series, column):
            return [_label_warning(series, column)]
    return _changes_in_size(series)


def _labels_blocks(series: Series, column: Column) -> bool:
    """Whether a column that is no flag and no time divides the rows into a few unbroken blocks.

    For example:

        1989,41.0,24h
        1990,12.5,1h
    """
    if is_flag(column.name) or names_a_part(column.name):
        return False
    # The first and last rows, and the sample, usually save reading the whole column.
    first, last = (series.table.cell(row, column) for row in series.rows[[0, -1]])
    runs_in_sample = len(list(groupby(column.sample)))
    most_runs = len(column.counts) + len(series.breaks)
    if series.plan.label_columns:  # the labels may come again among the rows of other stations
        most_runs = max(most_runs, len(column.sample) // SMALLEST_GROUP)
    if first == last or runs_in_sample > most_runs:
        return False
    texts, which = series.table.labels(column, series.rows)
    blocks = np.count_nonzero(np.diff(which)) + 1
    if blocks != len(texts) or not 1 < blocks <= _MOST_BLOCKS:
        return False
    if "" in texts or np.bincount(which).min() < SMALLEST_GROUP:
        return False
    # Years come in blocks, and so do the classes of values that are sorted by size.
    return not (holds_years(column) or is_monotonic(series.values))


def _label_warning(series: Series, column: Column) -> Finding:
    """Return the warning that a column's label changes, with the `where` for either meaning."""
    texts, which = series.table.labels(column, series.rows)
    change = int(np.argmax(which > 0))
    keep_one = series.plan.where_option({column: texts[-1]})
    keep_all = series.plan.where_option({column: texts})
    text = (
        f"The column {column} changes from {texts[0]} to {texts[1]} on "
        f"{series.table.quote(series.rows[change])}. If it tells stations or quantities apart, "
        f"these are several series: keep one, as with {keep_one}. If they are one, give {keep_all}."
    )
    if series.plan.station_columns:
        text += f" To read each as a station, give {series.plan.by_option([column])}."
    return warning(SEVERAL_SERIES, text, series.times, slice(change), slice(change, None))


def _changes_in_size(series: Series) -> list[Finding]:
    """Warn of the first break between the rows, or leap in the values, where two sides differ."""
    rows, values = series.rows, series.values
    by_row = dict(series.breaks)
    leap = _find_leap(values)
    if leap is not None:
        by_row.setdefault(int(rows[leap]), Break(f"about {series.table.quote(rows[leap])}"))
    by_position = {int(np.searchsorted(rows, row)): by_row[row] for row in sorted(by_row)}

    edges = [0, *by_position, rows.size]
    for i, gap in enumerate(by_position.values()):
        before, after = slice(edges[i], edges[i + 1]), slice(edges[i + 1], edges[i + 2])
        if _sides_differ(series, before, after, gap.may_be_title):
            text = (
                f"The median value is {np.nanmedian(values[before]):.4g} before {gap.description}, "
                f"and {np.nanmedian(values[after]):.4g} after it. If another table, station or "
                "unit starts there, these are several series: keep the rows of one, because the "
                "levels would describe neither."
            )
            return [warning(SEVERAL_SERIES, text, series.times, before, after)]
    return []


def _sides_differ(series: Series, first: slice, second: slice, has_title: bool) -> bool:
    """Whether two stretches of a series are parted by a title, or differ in ranking or in size."""
    before, after = (
        side[~np.isnan(side)] for side in (series.values[first], series.values[second])
    )
    if before.size == 0 or after.size == 0:
        return False
    if has_title:
        return True
    if is_monotonic(np.append(before, after)):  # one list, sorted by size
        return False
    times = series.times
    if times is None and is_monotonic(before) and len(set(before)) >= _FEWEST_COMPARED:
        return True  # a ranked list ends at the break
    if min(before.size, after.size) < _FEWEST_COMPARED:
        return False
    if times is not None and min(np.ptp(times[first]), np.ptp(times[second])) < 365 * DAY:
        return False  # seasons differ too
    return _differ_in_size(before, after)


def _differ_in_size(before: FloatArray, after: FloatArray) -> bool:
    """Whether the Mann–Whitney test finds a difference that is both large and significant.

    Its statistic is the share of the m n pairs in which the later value is the larger, with ties
    counting a half. For one distribution, that has mean 1/2 and variance (m + n + 1) / (12 m n).
    """
    m, n = before.size, after.size
    ranked = np.sort(before)
    smaller = np.searchsorted(ranked, after, "left")
    smaller_or_equal = np.searchsorted(ranked, after, "right")
    share = (smaller + smaller_or_equal).mean() / (2 * m)
    standard_deviation = np.sqrt((m + n + 1) / (12 * m * n))
    return bool(abs(share - 0.5) > max(_LARGE_EFFECT, _SIGNIFICANT * standard_deviation))


def _find_leap(values: FloatArray) -> int | None:
    """Return about where the largest values grow or shrink tenfold for good, or else None."""
    if values.size < _STRETCHES:
        return None
    starts = np.arange(_STRETCHES) * values.size // _STRETCHES
    maxima = np.fmax.reduceat(values, starts)
    if np.fmax.reduce(maxima) <= _LEAP * np.fmin.reduce(maxima):  # as in most records
        return None
    for split in range(_STRETCHES_BESIDE, _STRETCHES - _STRETCHES_BESIDE + 1):
        earlier, later = maxima[:split], maxima[split:]
        for low, high in ((earlier, later), (later, earlier)):
            if low.min() > 0 and high.min() > _LEAP * low.max():
                return None if is_monotonic(values) else int(starts[split])
    return None
