"""The calendars of climate models, whose years have 360, 365 or 366 days.

NumPy has only the real calendar. A model's dates are kept as they are, except at the end of
February: the last real day and any days that follow it in the model share that one day evenly.
In the 360-day calendar, 28, 29 and 30 February 2001 become 00:00, 08:00 and 16:00 on the 28th. So
every value stays in its own month and year, and the time observed is counted in the model's days.
"""

from typing import NamedTuple

import numpy as np

from .._core.types import FloatArray, IntArray
from .time_steps import DAY, TimeArray, durations, month_numbers

_SECONDS_PER_DAY = 86_400
#: This many 31-day months without a 31st show a 360-day year. Fewer could be lost readings.
_FEWEST_LONG_MONTHS = 5


class ModelCalendar(NamedTuple):
    """A calendar in which every year has the same months. `months` holds their days."""

    name: str
    months: tuple[int, ...]


DAYS_360 = ModelCalendar("360-day", (30,) * 12)
NO_LEAP = ModelCalendar("no-leap", (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31))
ALL_LEAP = ModelCalendar("all-leap", (31, 29, *NO_LEAP.months[2:]))
#: By their names in the CF conventions, which NetCDF files follow.
BY_CF_NAME = {
    "360_day": DAYS_360,
    "noleap": NO_LEAP,
    "365_day": NO_LEAP,
    "all_leap": ALL_LEAP,
    "366_day": ALL_LEAP,
}


def placed(months: TimeArray, seconds: IntArray, calendar: ModelCalendar) -> TimeArray:
    """Return the real times for a model's times, given as a month and the seconds into it."""
    last_day_starts, days_sharing = _last_real_day(months, calendar)
    squeezed = last_day_starts + (seconds - last_day_starts) // days_sharing
    seconds = np.where(seconds > last_day_starts, squeezed, seconds)
    return np.asarray(months.astype("datetime64[s]") + seconds.astype("timedelta64[s]"))


def evenly_spaced(times: TimeArray, calendar: ModelCalendar) -> TimeArray:
    """Return real times on the model's own axis, where its days follow one another evenly.

    This undoes `placed`. Only the differences between the results mean anything.
    """
    months = times.astype("datetime64[M]")
    last_day_starts, days_sharing = _last_real_day(months, calendar)
    seconds = (times - months).astype("timedelta64[s]").astype(np.int64)
    stretched = last_day_starts + (seconds - last_day_starts) * days_sharing
    seconds = np.where(seconds > last_day_starts, stretched, seconds)

    year, month = np.divmod(months.astype(np.int64), 12)
    month_starts = _month_starts(calendar)
    # A real day that the model lacks, such as a 31st, shrinks to the end of its month.
    into_year = np.minimum(month_starts[month] + seconds, month_starts[month + 1])
    return np.asarray(year * month_starts[-1] + into_year).astype("datetime64[s]")


def calendar_of(times: TimeArray) -> ModelCalendar | None:
    """Recognise a model's calendar in a series that is daily or finer. None means the real one.

    The sign is the number of readings on the last real day of each month, beside that of the day
    before. It is 0 times as many if the model lacks that day, and 2 or 3 if days were squeezed in.
    """
    if times.size < 2 or times[-1] - times[0] == (times.size - 1) * (times[1] - times[0]):
        return None  # the steps are even in the real calendar
    first, last = times[[0, -1]].astype("datetime64[M]")
    months = np.arange(first, last).astype("datetime64[M]")

    # For each month, count the readings on its last two days and on the first day of the next.
    next_month_starts = (months + 1).astype("datetime64[D]")
    midnights = next_month_starts[:, None] + np.arange(-2, 2) * DAY
    readings = np.diff(np.searchsorted(times, midnights.astype(times.dtype)))
    day_before, last_day, day_after = readings.T

    observed = (day_before > 0) & (day_after > 0)
    ratio = last_day[observed] / day_before[observed]
    length = _real_lengths(months)[observed]
    on_31st = ratio[length == 31]
    on_29_february = ratio[length == 29]
    on_28_february = ratio[length == 28]

    if on_31st.size >= _FEWEST_LONG_MONTHS and np.all(on_31st == 0):
        has_30_february = np.any(on_28_february == 3) or np.any(on_29_february == 2)
        return DAYS_360 if has_30_february else None
    if on_31st.size == 0 or np.median(on_31st) != 1:
        return None
    if on_28_february.size > 0 and np.all(on_28_february == 2):
        return ALL_LEAP
    if on_29_february.size > 0 and np.all(on_29_february == 0) and np.all(on_31st > 0):
        return NO_LEAP
    return None


def real_durations(times: TimeArray, calendar: ModelCalendar) -> FloatArray:
    """Return the real days for which each reading stands. Days that the model lacks are no gaps."""
    # Find where each reading stops on the model's axis, and turn that back into a real time.
    even = evenly_spaced(times, calendar)
    lengths = np.round(durations(even) * _SECONDS_PER_DAY).astype(np.int64)
    month_starts = _month_starts(calendar)
    year, into_year = np.divmod(even.astype(np.int64) + lengths, month_starts[-1])
    month = np.searchsorted(month_starts, into_year, "right") - 1
    months = (12 * year + month).astype("datetime64[M]")
    stops = placed(months, into_year - month_starts[month], calendar)
    return np.asarray((stops - times) / DAY)


def model_years(starts: FloatArray, stops: FloatArray, calendar: ModelCalendar) -> float:
    """Return the model's years in some stretches, whose ends are real day numbers."""

    def on_model_axis(days: FloatArray) -> TimeArray:
        seconds = np.round(days * _SECONDS_PER_DAY).astype(np.int64)
        return evenly_spaced(seconds.astype("datetime64[s]"), calendar)

    model_days = float(np.sum(on_model_axis(stops) - on_model_axis(starts)) / DAY)
    return model_days / sum(calendar.months)


def _month_starts(calendar: ModelCalendar) -> IntArray:
    """Return the second of the model's year at which each month starts, and then the year's end."""
    return np.asarray(_SECONDS_PER_DAY * np.cumsum([0, *calendar.months]))


def _real_lengths(months: TimeArray) -> IntArray:
    """Return the number of days in each of these months of the real calendar."""
    days = (months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")
    return np.asarray(days.astype(np.int64))


def _last_real_day(months: TimeArray, calendar: ModelCalendar) -> tuple[IntArray, IntArray]:
    """Return the second at which each month's last real day starts, and the model days it holds."""
    real_days = _real_lengths(months)
    model_days = np.take(calendar.months, month_numbers(months) % 12)
    return (real_days - 1) * _SECONDS_PER_DAY, 1 + np.maximum(model_days - real_days, 0)
