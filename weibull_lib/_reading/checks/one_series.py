"""The check that the rows of a record are one series, and the advice if they are not.

Two rivers read as one give return levels that belong to neither. A sure sign of that is refused: a
second table, times that start again or repeat, or a column that groups the rows. An option is
advised only if the rows that it would give pass this same check. `changes.py` has the weaker signs.
"""

from dataclasses import dataclass, replace
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ..._core.display import counted, listed
from ..._core.spelling import option, spelled
from ..._core.types import IntArray
from ..._records.time_steps import DAY, TimeArray, infer_kind, matches_step, steps
from ..cells import CellType
from ..detect.columns import advice_on_time, is_counter
from ..detect.time_columns import next_part
from ..findings import Finding, refusal
from ..parse.times import is_monotonic
from ..parse.values import Series
from ..plan import TimeColumns
from ..table import Column, positions_by_label
from ..words import duration_in, is_flag, is_label, names_a_group, names_a_part

SEVERAL_SERIES = "several_series"
SMALLEST_GROUP = 3  # rows, for a group to count as a series

_SHORTEST_RUN = 5  # rows on average, for a file to count as being in order of time
_SLIPS = 2  # so many rows out of place, or in conflict, are slips
_CONFLICTS = 0.05  # the share of times that may have two values
_REGULAR = 0.7  # the share of steps, or of repeated times, that must be alike
_ENOUGH_TIMES = 1000  # if the times are in order, the first so many show their step
_EVENTS_A_YEAR = (1.2, 50)  # on average, in a list of events that are dated by their year
_IN_REGULAR_GROUPS = 0.9  # the share of the rows that shows interleaved series
_MOST_LABELS = 0.75  # a column with more different texts for each row labels no groups
_SUCCESSORS = 3  # different numbers that may follow each, on average, in a column of labels
_MOST_TRIED, _MOST_TOGETHER = 8, 3  # columns that are tried as labels, and in one combination
_FAULTY = 0.1  # the share of the groups that may fail, as one damaged station does


class _Sign(NamedTuple):
    """A sentence that says what shows several series, and any advice that is peculiar to it."""

    cause: str
    advice: str = ""


def several_series(series: Series) -> list[Finding]:
    """Refuse rows that are surely several series, with the options that would give one."""
    if series.ignored_times is not None:
        dated = np.flatnonzero(~np.isnat(series.ignored_times))
        series = replace(series, times=series.ignored_times).part(dated)
    if series.rows.size == 0:
        return []
    sign = _sign_of_several(series)
    if sign is None:
        return []
    sentences = [sign.advice, "A record must be one series.", *_advice(series)]
    sentences.append(advice_on_time(series.plan))
    return [refusal(SEVERAL_SERIES, sign.cause, " ".join(sentences).strip())]


def _sign_of_several(series: Series) -> _Sign | None:
    """Return the first sure sign that the rows are several series, or None."""
    for row, gap in series.breaks.items():
        if gap.is_new_table and series.rows[0] < row <= series.rows[-1]:
            return _Sign(gap.description, gap.advice)
    if series.times is not None:
        sign = _sign_in_times(series, series.times)
        if sign is not None:
            return sign
    return _sign_in_columns(series)


# Signs in the times


def _sign_in_times(series: Series, times: TimeArray) -> _Sign | None:
    """Return a sign if the times start again, or if too many of them have different values."""
    if np.all(times[1:] > times[:-1]) or np.all(times[1:] < times[:-1]):
        return None
    values = series.values
    by_time = np.argsort(times, kind="stable")
    by_time = by_time[~np.isnan(values[by_time])]
    repeats_time = np.diff(times[by_time]) == np.timedelta64(0)
    repeats = repeats_time.sum()
    conflicts = by_time[1:][repeats_time & (np.diff(values[by_time]) != 0)]

    # Events that are listed by size are in no order of time, so their times cannot start again.
    restarts, overlap = ([], 0) if is_monotonic(values) else _restarts(times)
    if restarts:
        # Rows that were downloaded twice, or a series listed month by month, are still one.
        values_agree = conflicts.size <= max(_SLIPS, _CONFLICTS * repeats)
        if not (values_agree and (repeats > overlap / 2 or _is_evenly_timed(times))):
            count, line = (
                counted(len(restarts), "time"),
                series.table.quote(series.rows[restarts[0]]),
            )
            return _Sign(f"The times start again {count}, first on {line}.")

    if series.plan.ignore_times:  # times that will not be used may repeat
        return None
    slips = min(_SLIPS, by_time.size // _SHORTEST_RUN)
    if conflicts.size <= max(slips, _CONFLICTS * (by_time.size - repeats)):
        return None
    kind = series.plan.kind
    are_events = kind == "peaks" or (kind is None and is_event_list(times))
    if are_events and not _repeat_regularly(times):
        return None
    return _Sign(
        f"{conflicts.size} rows have the time of another row and a different value, first on "
        f"{series.table.quote(series.rows[conflicts.min()])}."
    )


def _restarts(times: TimeArray) -> tuple[list[int], int]:
    """Return the positions at which times go back over a period already covered.

    Also return how many rows overlap in this way. Times in no order at all have no restarts.
    """
    direction = np.sign(steps(times))
    forward = 1 if direction.sum() >= 0 else -1
    turns = np.flatnonzero(direction == -forward) + 1
    if _SHORTEST_RUN * turns.size > times.size:
        return [], 0
    days = forward * ((times - times[0]) / DAY)  # these rise within each run between two turns
    edges = np.concatenate([[0], turns, [times.size]])
    first, last = days[edges[:-1]], days[edges[1:] - 1]
    # The period that each run shares with the next.
    shared_from = np.maximum(first[:-1], first[1:])
    shared_to = np.minimum(last[:-1], last[1:])
    restarts = []
    overlap = 0
    for i in np.flatnonzero(shared_to - shared_from > 1):  # summer time goes back only an hour
        runs = (days[edges[i] : edges[i + 1]], days[edges[i + 1] : edges[i + 2]])
        shared = min(int(np.sum((run >= shared_from[i]) & (run <= shared_to[i]))) for run in runs)
        if shared > _SLIPS:
            restarts.append(int(turns[i]))
            overlap += shared
    return restarts, overlap


def _repeat_regularly(times: TimeArray) -> bool:
    """Whether repeated times mostly have as many rows as the next, unlike events on one date."""
    counts = np.unique(times, return_counts=True)[1]
    if counts.size > 1 and np.ptp(counts) == 0:
        return True
    same_as_next = (np.diff(counts) == 0)[counts[:-1] > 1]
    return bool(same_as_next.size >= _SHORTEST_RUN and same_as_next.mean() >= _REGULAR)


def is_event_list(times: TimeArray) -> bool:
    """Whether the rows are dated by their year alone, and a year often has several."""
    if np.all(times[1:] > times[:-1]) or np.any(times != times.astype("datetime64[Y]")):
        return False
    years = np.unique(times).size
    fewest, most = _EVENTS_A_YEAR
    return years > 2 and fewest < times.size / years < most


def _is_evenly_timed(times: TimeArray) -> bool:
    """Whether times come once a year, or at a fixed step. Months count as a fixed step."""
    times = np.unique(times[:_ENOUGH_TIMES] if is_monotonic(times) else times)
    if times.size <= 2:
        return False
    days = np.sort(steps(times))
    median_step = days[days.size // 2]
    if matches_step(days, median_step).mean() >= _REGULAR:
        return True
    return infer_kind(times) == "annual_maxima"


# Signs in the other columns


def _sign_in_columns(series: Series) -> _Sign | None:
    """Return a sign if a spare column divides the rows into groups, or counts them anew."""
    spare = series.plan.spare_columns
    named = [column for column in spare if column.names_series]
    others = [column for column in spare if not (column.names_series or column.has_decimals)]
    if others and series.times is not None and _is_evenly_timed(series.times):
        others = []  # a regular series is one, unless a heading says otherwise
    for column in named + others:
        if _is_grouped_by(series, column):
            return _Sign(f"The column {column} divides the rows into groups.")
        row = _count_restarts_at(series, column) if series.times is None else None
        if row is not None:
            line = series.table.quote(row)
            return _Sign(f"The count in the column {column} starts again on {line}.")
    return None


def _is_grouped_by(series: Series, column: Column) -> bool:
    """Whether a column's texts divide the rows into series, as a column of stations does."""
    if len(column.counts) > len(column.sample) / 2:
        return False
    texts, which = series.table.labels(column, series.rows)
    if not 1 < len(texts) <= series.rows.size / SMALLEST_GROUP:
        return False
    if column.names_series:
        return True
    if is_flag(column.name) or names_a_part(column.name) or not _could_label(series, column):
        return False
    if series.times is None:
        return _count_successions(which) < 2 * len(texts)  # in blocks, or in strict rotation
    # Interleaved stations look like one list of events, although each is regular.
    in_regular_groups = sum(
        group.size
        for group in positions_by_label(which)
        if group.size > SMALLEST_GROUP and _is_evenly_timed(series.times[group])
    )
    return in_regular_groups > _IN_REGULAR_GROUPS * series.rows.size


def _could_label(series: Series, column: Column) -> bool:
    """Whether a column holds names, or numbers that change too seldom to be measurements."""
    if series.times is None and is_counter(column):
        return False
    texts, which = series.table.labels(column, series.rows)
    if not 1 < len(texts) <= _MOST_LABELS * which.size:
        return False
    if is_label(column.name) or not column.holds(CellType.NUMBER):
        return True
    return _count_successions(which) <= _SUCCESSORS * len(texts)


def _count_successions(labels: IntArray) -> int:
    """Count the different pairs of a row's label and the next row's: 3 for [0, 0, 0, 1, 1]."""
    pair_numbers = labels[:-1] * (labels.max() + 1) + labels[1:]  # one number for each pair
    return np.unique(pair_numbers).size


def _count_restarts_at(series: Series, column: Column) -> int | None:
    """Return the row at which a column that numbers or ranks the rows starts again, or None.

    For example:

        35,12.5
        1,310.0
    """
    if names_a_part(column.name) or not is_counter(column):
        return None
    _, which = series.table.labels(column, series.rows)
    # The labels are numbered in order of appearance, so 0 is where the count began.
    before_restart = np.flatnonzero((which[1:] == 0) & (which[:-1] > SMALLEST_GROUP))
    return int(series.rows[before_restart[0] + 1]) if before_restart.size else None


# Advice


@dataclass(frozen=True)
class _Grouping:
    """Columns whose texts divide the rows into groups that each pass as one series."""

    columns: list[Column]
    example: IntArray  # the rows of the first group that passes
    failures: int  # how many of the groups do not


def _advice(series: Series) -> list[str]:
    """Return sentences with the options, or the changes to the file, that would give one series."""
    sentences = []
    grouping = _find_grouping(series)
    parts: TimeColumns = {}
    if grouping is not None:
        parts = _missing_parts_of_time(series, grouping.columns)
        if parts:
            time = [
                column.label for column in (*series.plan.time_columns.values(), *parts.values())
            ]
            roles = " and ".join(
                f"{column} is the {part.replace('_', ' ')}" for part, column in parts.items()
            )
            sentences.append(f"If the column {roles}, give {option('time', time)}.")
        labels = [column for column in grouping.columns if column not in parts.values()]
        if len(grouping.columns) == 1:  # numbers from 1 to 12 could be months, or stations
            labels = grouping.columns
        if labels:
            sentences += _advice_on_labels(series, labels, grouping.example)
    if not parts and _sign_of_several(series.with_plan(kind="peaks")) is None:
        sentences.append(f"If these are separate events, give {option('kind', 'peaks')}.")
    elif grouping is None:
        sentences.append(
            "Save each series in a file of its own, or add a column that names it. If they are "
            "one series after all, remove any text between them, and put the rows in order, each "
            "with its full date and time."
        )
    return sentences


def _advice_on_labels(series: Series, columns: list[Column], example: IntArray) -> list[str]:
    """Return the advice to give `where` or `by`, for columns that tell the series apart.

    `example` holds the rows of one series, whose labels are shown.
    """
    plan = series.plan
    sentences = [f"The column {each} holds {listed(_texts(series, each))}." for each in columns]
    one = {column: series.table.labels(column, example)[0][0] for column in columns}
    sentences.append(
        f"If those are stations or quantities, keep one with {plan.where_option(one)}."
    )

    # A column that `where` names is no longer spare, so it would no longer be a sign.
    still_spare = [column for column in plan.spare_columns if column not in columns]
    could_join = series.times is not None or not columns[0].names_series
    if could_join and _sign_of_several(series.with_plan(spare_columns=still_spare)) is None:
        sentences.append("That option can list several, if they make up one record.")
    # Stations are fitted together, as the same quantity, which several durations are not.
    if not any(_holds_durations(series, column) for column in columns):
        read_all = spelled(python="use read_records with", shell="give")
        sentences.append(f"For them all, {read_all} {plan.by_option(columns)}.")
    return sentences


def _holds_durations(series: Series, column: Column) -> bool:
    """Whether a column's heading or its labels, such as 1h and 24h, show that it has durations."""
    is_named = bool(duration_in(column.name)) and not names_a_part(column.name)
    return is_named or all(map(duration_in, _texts(series, column)))


def _missing_parts_of_time(series: Series, columns: list[Column]) -> TimeColumns:
    """Return those of `columns` that could be the next smaller parts of the time, by role."""
    # A part of the time is missing only if the times are used, and stay in order.
    if series.plan.ignore_times or series.times is None or not is_monotonic(series.times):
        return {}
    parts: TimeColumns = {}
    for _ in range(2):  # a day that stands before its month is found only in the second pass
        for column in columns:
            roles = [*series.plan.time_columns, *parts]
            part = next_part(roles[-1], column, _texts(series, column))
            if part and column not in parts.values():
                parts[part] = column
    return parts


def _find_grouping(series: Series) -> _Grouping | None:
    """Return the fewest spare columns that divide the rows into single series, or None."""
    # Headings such as "station" are tried first, and flags last.
    likeliest = sorted(
        series.plan.spare_columns,
        key=lambda column: (not column.names_series, is_flag(column.name)),
    )
    possible = (column for column in likeliest if _could_label(series, column))
    tried = list(islice(possible, _MOST_TRIED))
    for size in range(1, _MOST_TOGETHER + 1):
        trials = [_try_grouping(series, list(columns)) for columns in combinations(tried, size)]
        successes = [grouping for grouping in trials if grouping is not None]
        if successes:
            best = min(successes, key=lambda grouping: grouping.failures)
            return _with_rest_of_key(series, best, tried)
    return None


def _with_rest_of_key(series: Series, grouping: _Grouping, tried: list[Column]) -> _Grouping:
    """Add each of the `tried` columns that shows a group to be still more than one station.

    Here the column "number" alone passes, and would join two rivers whose years do not overlap:

        basin,number,year,flow
        3,7,1979,409.0
        8,7,1985,97.6
    """
    if _missing_parts_of_time(series, grouping.columns):
        return grouping
    for column in tried:
        if column in grouping.columns or is_flag(column.name) or names_a_part(column.name):
            continue
        groups = series.table.groups(grouping.columns, series.rows).values()
        divided = [_comes_in_blocks(series.part(group), column) for group in groups]
        # What changes at every station, as the instrument may, is unlikely to be part of its name.
        names_a_place = is_label(column.name) or names_a_group(column.name)
        parts_stations = any(divided) and (names_a_place or not all(divided))
        if not (parts_stations or grouping.failures):
            continue
        in_order = sorted([*grouping.columns, column], key=lambda each: each.position)
        finer = _try_grouping(series, in_order)
        if finer is not None and (parts_stations or finer.failures < grouping.failures):
            grouping = finer
    return grouping


def _comes_in_blocks(series: Series, column: Column) -> bool:
    """Whether a column has several labels, each on one unbroken run of rows."""
    texts, which = series.table.labels(column, series.rows)
    if len(texts) < 2 or "" in texts or np.bincount(which).min() < SMALLEST_GROUP:
        return False
    return bool(np.count_nonzero(np.diff(which)) + 1 == len(texts))


def _try_grouping(series: Series, columns: list[Column]) -> _Grouping | None:
    """Group the rows by their texts in some columns, and return None if too many groups fail."""
    groups = series.table.groups(columns, series.rows).values()
    # Only the parts of a time may leave a row or two in a group.
    could_be_hours = all(next_part("date", column, _texts(series, column)) for column in columns)
    fewest_rows = 1 if could_be_hours and series.times is not None else SMALLEST_GROUP

    passed = []
    failures = 0
    for group in groups:
        if group.size >= fewest_rows and _sign_of_several(series.part(group)) is None:
            passed.append(group)
            continue
        failures += 1
        if failures > _FAULTY * len(groups):
            return None
    return _Grouping(columns, series.rows[passed[0]], failures)


def _texts(series: Series, column: Column) -> list[str]:
    """Return the different texts that the series' rows have in a column."""
    return series.table.labels(column, series.rows)[0]
