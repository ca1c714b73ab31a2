"""Signs of several series in times and values: the times start again or repeat, or sizes jump."""

from typing import NamedTuple

import numpy as np

from .._core.display import counted
from .._core.types import FloatArray, IntArray
from .._records.time_steps import DAY, TimeArray, infer_kind, matches_step, steps
from .calendars import is_monotonic

UNDATED = "undated"  # as a kind: the times will not be used, so they may repeat
_SHORTEST_RUN = 5  # rows on average, for a file to count as being in order of time
_FEW = 2  # so many rows out of place, or in conflict, are slips
_CONFLICTS = 0.05  # the share of times that may have two values
_MOST = 0.7  # of the steps, or of the repeated times, which makes them regular
_ENOUGH = 1000  # times in order, to show their step
_FEWEST_COMPARED = 8  # values on either side of a break
_PLAIN, _SCORE = 0.25, 3.3  # a share of pairs beyond a half; standard deviations, for p = 0.001
_STRETCHES, _LEAP = 16, 10
_EVENTS_A_YEAR = (1.2, 50)


class Sign(NamedTuple):
    """What was found, as the start of a sentence, and the position of a row that shows it."""

    found: str
    at: int


def sign_in_times(times: TimeArray, values: FloatArray, kind: str | None) -> Sign | None:
    """Look at the rows in the order of the file. Peaks may share a time, but not regularly."""
    if np.all(times[1:] > times[:-1]) or np.all(times[1:] < times[:-1]):
        return None
    order = np.argsort(times, kind="stable")
    order = order[~np.isnan(values[order])]
    same = np.diff(times[order]) == np.timedelta64(0)
    conflicts = order[1:][same & (np.diff(values[order]) != 0)]
    starts, overlap = _restarts(times) if not is_monotonic(values) else ([], 0)
    if starts:
        # Rows that were downloaded twice, or a series listed month by month, are still one.
        agree = conflicts.size <= max(_FEW, _CONFLICTS * same.sum())
        if not (agree and (same.sum() > overlap / 2 or is_regular(times))):
            return Sign(f"The times start again {counted(len(starts), 'time')}", starts[0])
    slips = min(_FEW, order.size // _SHORTEST_RUN)
    if kind == UNDATED or conflicts.size <= max(slips, _CONFLICTS * (order.size - same.sum())):
        return None
    counts = np.unique(times, return_counts=True)[1]
    as_next = (np.diff(counts) == 0)[counts[:-1] > 1]
    regular = as_next.size >= _SHORTEST_RUN and as_next.mean() >= _MOST
    regular |= counts.size > 1 and np.ptp(counts) == 0
    if not regular and (kind == "peaks" or (kind is None and is_event_list(times))):
        return None
    found = f"{conflicts.size} rows have the time of another row and a different value"
    return Sign(found, int(conflicts.min()))


def is_event_list(times: TimeArray) -> bool:
    """Whether the rows are dated by their year alone, and a year often has several."""
    fewest, most = _EVENTS_A_YEAR
    if np.all(times[1:] > times[:-1]) or np.any(times != times.astype("datetime64[Y]")):
        return False
    years = np.unique(times).size
    return years > _FEW and fewest < times.size / years < most


def _restarts(times: TimeArray) -> tuple[list[int], int]:
    """Return where the times go back over a period already covered, and how many rows do so."""
    direction = np.sign(steps(times))
    forward = 1 if direction.sum() >= 0 else -1
    turns: IntArray = np.flatnonzero(direction == -forward) + 1
    if _SHORTEST_RUN * turns.size > times.size:
        return [], 0
    days = forward * ((times - times[0]) / DAY)
    edges = np.concatenate([[0], turns, [times.size]])
    first, last = days[edges[:-1]], days[edges[1:] - 1]
    low, high = np.maximum(first[:-1], first[1:]), np.minimum(last[:-1], last[1:])
    starts, overlap = [], 0
    for turn in np.flatnonzero(high - low > 1):  # the end of summer time goes back only an hour
        runs = np.split(days[edges[turn] : edges[turn + 2]], [turns[turn] - edges[turn]])
        shared = min(int(np.sum((run >= low[turn]) & (run <= high[turn]))) for run in runs)
        if shared > _FEW:
            starts.append(int(turns[turn]))
            overlap += shared
    return starts, overlap


def is_regular(times: TimeArray) -> bool:
    """Whether times come once a year, or at one step as nearly as months do."""
    times = np.unique(times[:_ENOUGH] if is_monotonic(times) else times)
    if times.size <= _FEW:
        return False
    days = np.sort(steps(times))
    even = matches_step(days, days[days.size // 2])
    return bool(even.mean() >= _MOST or infer_kind(times) == "annual_maxima")


def differ(
    values: FloatArray, times: TimeArray | None, first: slice, second: slice, titled: bool
) -> bool:
    """Whether two stretches differ by a title, in their ranking, or in size (Mann–Whitney)."""
    before, after = (part[~np.isnan(part)] for part in (values[first], values[second]))
    m, n = before.size, after.size
    if m * n == 0 or is_monotonic(np.append(before, after)):
        return titled and m * n > 0
    if titled or (times is None and is_monotonic(before) and len({*before}) >= _FEWEST_COMPARED):
        return True
    if min(m, n) < _FEWEST_COMPARED:
        return False
    before.sort()
    if times is not None and min(np.ptp(times[first]), np.ptp(times[second])) < 365 * DAY:
        return False  # seasons differ too
    below = np.searchsorted(before, after) + np.searchsorted(before, after, "right")
    share = below.mean() / (2 * m)  # of the pairs in which the later value is the larger
    return bool(abs(share - 0.5) > max(_PLAIN, _SCORE * np.sqrt((m + n + 1) / (12 * m * n))))


def leap(values: FloatArray) -> int:
    """Return about where the largest values become ten times larger or smaller for good, or 0."""
    if values.size < _STRETCHES:
        return 0
    starts = np.arange(_STRETCHES) * values.size // _STRETCHES
    tops = np.fmax.reduceat(values, starts)
    if not np.fmax.reduce(tops) > _LEAP * np.fmin.reduce(tops) or is_monotonic(values):
        return 0
    for at in range(_FEW + 1, _STRETCHES - _FEW):
        for low, high in ((tops[:at], tops[at:]), (tops[at:], tops[:at])):
            if low.min() > 0 and high.min() > _LEAP * low.max():
                return int(starts[at])
    return 0
