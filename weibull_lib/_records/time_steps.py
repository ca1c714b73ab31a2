"""The steps between the times of a record, and what they show.

They show the kind of a record: a series keeps a regular step, annual maxima come once a year, and
events come at irregular times. They also show which steps of a series are gaps. Throughout, the
times are sorted and distinct, and steps are measured in days. The thresholds are judgements, which
the tests hold against awkward series.
"""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.types import FloatArray, IntArray

TimeArray: TypeAlias = NDArray[np.datetime64]
Kind: TypeAlias = Literal["series", "peaks", "annual_maxima", "annual_minima"]

ANNUAL_KINDS: tuple[Kind, ...] = ("annual_maxima", "annual_minima")
KINDS: tuple[Kind, ...] = ("series", "peaks", *ANNUAL_KINDS)
DAY = np.timedelta64(1, "D")
DAYS_PER_YEAR = 365.25
#: In days. A daily reading may be an hour or two late, as it is when the clocks change.
ABOUT_A_DAY = 1.1

#: Steps that differ by less than this fraction are equal, so that 28 and 31 days are both a month.
_STEP_TOLERANCE = 0.11
#: The usual step at a time is judged from this many steps around it.
_NEARBY_STEPS = 31
#: This many equal long steps in a row are a change of step. Fewer are gaps.
_STEPS_IN_A_NEW_STEP = 6


def steps(times: TimeArray) -> FloatArray:
    """Return the days from each time to the next."""
    ticks = np.diff(times.view(np.int64))  # several times faster than dividing timedeltas
    return np.asarray(ticks / _ticks_per_day(times), dtype=np.float64)


def day_numbers(times: TimeArray) -> FloatArray:
    """Return the days since the start of 1970. The unit of `times` is a day or finer."""
    return np.asarray(times.view(np.int64) / _ticks_per_day(times), dtype=np.float64)


def _ticks_per_day(times: TimeArray) -> float:
    """Return how many of the array's units of time make a day: 86,400 for seconds."""
    unit, _ = np.datetime_data(times.dtype)
    return float(DAY.astype(f"timedelta64[{unit}]").astype(np.int64))


def month_numbers(times: TimeArray) -> IntArray:
    """Return the months since January 1970. Modulo 12, they are 0 for January, 1 for February..."""
    return times.astype("datetime64[M]").astype(np.int64)


def year_labels(times: TimeArray, start_month: int) -> IntArray:
    """Return the calendar year in which the year that holds each time began.

    With years that start in October, March 1995 belongs to 1994.
    """
    return (month_numbers(times) - (start_month - 1)) // 12 + 1970


def infer_kind(times: TimeArray) -> Kind:
    """Return the kind of record that has these times: a series, annual maxima or peaks."""
    days = steps(times)
    if days.size == 0:
        return "peaks"
    if np.count_nonzero(days <= ABOUT_A_DAY) > days.size / 2:
        return "series"
    # Annual maxima are a year apart on average, and half-yearly readings only 183 days.
    if np.median(days) > 200 and _is_one_a_year(times):
        return "annual_maxima"
    return "series" if _is_regular(days) else "peaks"


def _is_one_a_year(times: TimeArray) -> bool:
    """Whether the times fall one in each year, for years that start in any one month."""
    # A flood at the turn of the year is sometimes booked to the neighbouring year, so a few
    # years may hold two. Other years may be missing.
    most_shared = times.size // 25
    for month in range(1, 13):
        years_apart = np.diff(year_labels(times, month))
        if np.sum(years_apart == 0) <= most_shared and np.mean(years_apart == 1) >= 0.6:
            return True
    return False


def _is_regular(days: FloatArray) -> bool:
    """Whether these steps tend to repeat, which the waits between events do not."""
    if np.sum(_equals_previous(days)) >= max((days.size - 1) / 2, 2):
        return True
    # With a fixed step and many lost readings, few neighbours are equal, but the shortest step is
    # still common: it makes up 30% of the steps, and at least five of them if there are so many.
    shortest = np.sum(days == days.min())
    return bool(shortest >= max(0.3 * days.size, min(days.size, 5), 2))


def _equals_previous(days: FloatArray) -> NDArray[np.bool_]:
    """Mark each step, from the second on, that is about as long as the one before it."""
    ratio = days[1:] / days[:-1]
    return (ratio > 0.9) & (ratio < 1.11)  # 28/31 and 31/28 are just inside


def matches_step(days: FloatArray, step: float) -> NDArray[np.bool_]:
    """Mark the steps that are about as long as `step`."""
    return np.abs(days / step - 1) < _STEP_TOLERANCE


def has_own_step(times: TimeArray, has_value: NDArray[np.bool_]) -> bool:
    """Whether the rows with a value keep a regular step that is longer than that of the rows.

    Daily rain does so in a table that it shares with hourly flows. Its empty rows are no gaps.
    """
    rows = np.flatnonzero(has_value)
    if rows.size <= _STEPS_IN_A_NEW_STEP or rows.size == has_value.size:
        return False
    stride = rows.size // 20_000 + 1  # that many pairs of neighbours are enough to judge by
    earlier, later = rows[:-1:stride], rows[1::stride]
    days = (times[later] - times[earlier]) / DAY
    is_usual = matches_step(days, float(np.median(days)))
    skips_rows = later - earlier > 1
    return bool(is_usual.mean() >= 0.7 and np.any(skips_rows & is_usual))


def durations(times: TimeArray) -> FloatArray:
    """Return the days for which each reading of a series stands.

    That is the time to the next reading, unless a gap follows. Then it is the usual step nearby.
    """
    days = steps(times)
    if days.size == 0:
        return np.zeros(times.size)
    if days.min() == days.max():
        return np.full(times.size, days[0])
    from scipy.ndimage import percentile_filter  # slow to import, and most series never get here

    largest_odd_size = days.size - 1 if days.size % 2 == 0 else days.size
    window = min(_NEARBY_STEPS, largest_odd_size)
    if _is_regular(days):
        # The shortest steps show a fixed step, however many readings are lost. One lost reading
        # doubles the step, so the limit lies halfway to that.
        usual = percentile_filter(days, 20, size=window, mode="mirror")
        is_long = days > 1.5 * usual
    else:
        # A logger that writes only when the value changes is quiet for hours without being out
        # of order, so here a gap must also last more than a day.
        usual = percentile_filter(days, 50, size=window, mode="mirror")
        is_long = days > np.maximum(2.5 * usual, 1)

    run_of_equal_steps = np.cumsum(np.append(False, ~_equals_previous(days)))
    run_length = np.bincount(run_of_equal_steps)[run_of_equal_steps]
    gaps = np.flatnonzero(is_long & (run_length < _STEPS_IN_A_NEW_STEP))
    gaps = gaps[~_is_daily_pause(times, days, gaps)]
    days[gaps] = usual[gaps]
    return np.append(days, days[-1])


def _is_daily_pause(times: TimeArray, days: FloatArray, gaps: IntArray) -> NDArray[np.bool_]:
    """Mark those of the steps at the positions `gaps` that recur on the day before and after.

    The night between readings at 8:00 and 16:00 is such a pause. It is routine, and not a gap.
    """
    recurs = days[gaps] < 1
    for shift in (-DAY, DAY):
        same_time = times[gaps] + shift
        nearest = np.minimum(np.searchsorted(times, same_time), days.size - 1)
        recurs &= (times[nearest] == same_time) & (days[nearest] == days[gaps])
    return recurs
