"""How much time a set of dated readings really covers. Times are sorted and distinct."""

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
ABOUT_A_DAY = 1.1  # days
_WINDOW = 31  # readings from which the usual step is judged
_NEW_STEP = 6  # so many equal waits in a row are a change of step, and fewer are gaps
_SAMPLE, _MOST = 20_000, 0.7  # steps that are looked at, and the share of them that must agree


def steps(times: TimeArray) -> FloatArray:
    """Return the days from each time to the next."""
    waits = np.diff(times.view(np.int64))  # several times faster than dividing timedeltas
    return np.asarray(waits / _ticks_per_day(times), dtype=np.float64)


def day_numbers(times: TimeArray) -> FloatArray:
    """Return the days since the start of 1970. The unit of `times` is a day or finer."""
    return np.asarray(times.view(np.int64) / _ticks_per_day(times), dtype=np.float64)


def _ticks_per_day(times: TimeArray) -> float:
    return float(DAY.astype(f"timedelta64[{np.datetime_data(times.dtype)[0]}]").astype(np.int64))


def year_labels(times: TimeArray, start_month: int) -> IntArray:
    """Return the calendar year in which the year that holds each time began."""
    return (times.astype("datetime64[M]").astype(np.int64) - (start_month - 1)) // 12 + 1970


def infer_kind(times: TimeArray) -> Kind:
    """Tell one value a year, readings by the clock and a list of events apart."""
    days = steps(times)
    if days.size == 0:
        return "peaks"
    if np.count_nonzero(days <= ABOUT_A_DAY) > days.size / 2:
        return "series"
    if np.median(days) > 200 and _one_a_year(times):
        return "annual_maxima"
    return "series" if _is_regular(days) else "peaks"


def matches_step(days: FloatArray, step: float) -> NDArray[np.bool_]:
    """Mark the waits that equal a step, as nearly as months do."""
    return np.abs(days / step - 1) < 0.11


def has_own_step(times: TimeArray, seen: NDArray[np.bool_]) -> bool:
    """Whether the values `seen` keep a regular step, within which there are rows without a value.

    Daily rain does so in a table that it shares with hourly flows.
    """
    at = np.flatnonzero(seen)
    if not _NEW_STEP < at.size < seen.size:
        return False
    every = at.size // _SAMPLE + 1
    first, second = at[:-1:every], at[1::every]
    days = (times[second] - times[first]) / DAY
    usual = matches_step(days, float(np.median(days)))
    return bool(usual.mean() >= _MOST and np.any((second - first)[usual] > 1))


def durations(times: TimeArray) -> FloatArray:
    """Return the days for which each reading of a series stands.

    That is the time to the next reading, or the usual step thereabouts if a gap follows.
    """
    days = steps(times)
    if days.size == 0:
        return np.zeros(times.size)
    if days.min() == days.max():
        return np.full(times.size, days[0])
    from scipy.ndimage import percentile_filter

    # With a fixed step the shortest waits show it, however many readings are lost. A logger that
    # writes on change is quiet for hours without being out of order.
    regular = _is_regular(days)
    size = min(_WINDOW, (days.size - 1) | 1)
    usual = percentile_filter(days, 20 if regular else 50, size=size, mode="mirror")
    run = np.cumsum(np.append(False, ~_repeats(days)))
    long = days > (1.5 * usual if regular else np.maximum(2.5 * usual, 1))
    gaps = np.flatnonzero(long & (np.bincount(run)[run] < _NEW_STEP))
    gaps = gaps[~_daily_routine(times, days, gaps)]
    days[gaps] = usual[gaps]
    return np.append(days, days[-1])


def _one_a_year(times: TimeArray) -> bool:
    """Whether, for some first month, the values fill successive years one each."""
    for month in range(1, 13):
        apart = np.diff(year_labels(times, month))
        # A flood at the turn of the year is sometimes booked to the neighbouring year.
        if np.sum(apart == 0) <= times.size // 25 and np.mean(apart == 1) >= 0.6:
            return True
    return False


def _repeats(days: FloatArray) -> NDArray[np.bool_]:
    """Mark each step that equals the one before, as nearly as months do."""
    change = days[1:] / days[:-1]
    return (change > 0.9) & (change < 1.11)


def _is_regular(days: FloatArray) -> bool:
    """Whether steps tend to repeat, which the waits between events do not."""
    if np.sum(_repeats(days)) >= max((days.size - 1) / 2, 2):
        return True
    # A fixed step with many readings lost: the shortest step is still the commonest.
    shortest = np.sum(days == days.min())
    return bool(shortest >= max(0.3 * days.size, min(days.size, 5), 2))


def _daily_routine(times: TimeArray, days: FloatArray, gaps: IntArray) -> NDArray[np.bool_]:
    """Mark pauses that return each day, such as the night between readings at 8 and 16 h."""
    routine = days[gaps] < 1
    for shift in (-1, 1):
        then = times[gaps] + shift * DAY
        at = np.minimum(np.searchsorted(times, then), days.size - 1)
        routine &= (times[at] == then) & (days[at] == days[gaps])
    return routine
