"""The times of a record: from whatever a user passes to one sorted array of NumPy datetimes.

NumPy's times have no zone. So times that come with one are put in local time, and the record keeps
a `Zone`, with which a later date, such as the end of a period, can be put on the same clock.
"""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.display import counted
from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import FloatArray, IntArray
from .model_calendars import ALL_LEAP, BY_CF_NAME, ModelCalendar, placed
from .time_steps import ANNUAL_KINDS, DAY, Kind, TimeArray

#: Whole numbers outside this range are more likely to count days or rows than to be years.
CALENDAR_YEARS = (367, 2500)
#: The end of a time such as "1995-01-31T12:00+01:00". The groups are the end of the clock time,
#: and the sign, hours and minutes of the offset from UTC.
OFFSET = re.compile(r"(\d[T ]\d[\d:.]*) ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)$", re.MULTILINE)

_HOUR = np.timedelta64(1, "h")
_LAST_YEAR = 9999
#: If more than this share of the times have two different values, the data are not one series.
_MOST_CONFLICTS = 0.05


class Zone(NamedTuple):
    """How far a record's clock is `ahead` of UTC, from each of the instants `since` (in UTC)."""

    since: TimeArray
    ahead: np.ndarray

    def local(self, utc: np.datetime64) -> np.datetime64:
        """Return the time that the record's clock shows at an instant."""
        last_change = max(int(np.searchsorted(self.since, utc, "right")) - 1, 0)
        return np.datetime64(utc + self.ahead[last_change])


UTC = Zone(np.zeros(1, "datetime64[s]"), np.zeros(1, "timedelta64[s]"))


class Timeline(NamedTuple):
    """Times, with the zone or the climate model's calendar that they came with."""

    times: TimeArray
    zone: Zone | None = None
    calendar: ModelCalendar | None = None


def show_time(time: np.datetime64) -> str:
    """Write a time in ISO form, without the parts that are zero."""
    return str(np.datetime_as_string(time, unit="auto")).replace("T", " ")


def as_timeline(times: Any, kind: Kind | None = None) -> Timeline:
    """Convert datetimes, ISO dates or years to a new array, in seconds unless they are finer."""
    clock, utc = _clock_and_utc(times)
    if clock.dtype.kind == "O" and clock.size > 0:
        dates = clock.ravel().tolist()
        if all(hasattr(date, "calendar") for date in dates):
            return _from_cftime(dates)
    are_numbers = clock.dtype.kind in "iuf"
    if are_numbers and np.all((clock >= 1) & (clock % 1 == 0)):
        clock = _as_years(clock, kind)
    local = _as_datetimes(clock)
    if utc is None or local.size == 0:
        return Timeline(local)
    return Timeline(*steady_times(local, utc.astype(local.dtype)))


def _clock_and_utc(times: Any) -> tuple[NDArray[Any], TimeArray | None]:
    """Return what the local clock showed, and the same moments in UTC if there is a zone."""
    times = getattr(times, "array", times)  # the contents of a pandas Series or Index
    if hasattr(times, "to_timestamp"):  # pandas periods, such as months
        if times.freqstr.startswith("Y") and not times.isna().any():
            # Pandas names a water year by the year in which it ends, whose 1 January lies in it.
            return np.asarray(times.year), None
        times = times.to_timestamp()
    if getattr(times, "tz", None) is not None:  # pandas times with a zone
        return np.asarray(times.tz_localize(None)), np.asarray(times.tz_convert(None))
    if getattr(getattr(times, "dtype", None), "time_zone", None):  # polars times with a zone
        return np.asarray(times.dt.replace_time_zone(None)), np.asarray(times)

    array = np.asarray(times)
    holds_objects_or_text = array.dtype.kind in "OU"
    if not holds_objects_or_text or array.ndim != 1 or array.size == 0:
        return array, None
    entries = array.tolist()
    if all(getattr(each, "tzinfo", None) for each in entries):  # Python datetimes with a zone
        clock = np.array([each.replace(tzinfo=None) for each in entries], dtype="datetime64[us]")
        ahead = np.array([each.utcoffset() for each in entries], dtype="timedelta64[us]")
        return clock, clock - ahead
    if OFFSET.search("\n".join(each for each in entries if isinstance(each, str))):
        return _split_offsets([str(each) for each in entries])
    return array, None


def _split_offsets(texts: list[str]) -> tuple[TimeArray, TimeArray]:
    """Return the clock times and the UTC times of ISO texts that end in Z or as in +01:00."""
    clock_texts = []
    minutes_ahead = []
    for position, text in enumerate(texts):
        offset = OFFSET.search(text)
        if offset is None:
            raise DataError(
                f"Some times have an offset from UTC, and {text!r} at position {position} "
                "(counting from 0) has none. Write them all in one way."
            )
        _, sign, hours, minutes = offset.groups(default="0")
        size = 60 * int(hours) + int(minutes)
        clock_texts.append(text[: offset.end(1)])
        minutes_ahead.append(-size if sign == "-" else size)
    clock = _as_datetimes(np.array(clock_texts))
    return clock, clock - np.array(minutes_ahead, dtype="timedelta64[m]")


def _from_cftime(dates: list[Any]) -> Timeline:
    """Convert the `cftime` dates that xarray gives to the output of a climate model."""
    calendar = BY_CF_NAME.get(dates[0].calendar)
    months = np.array([12 * (date.year - 1970) + date.month - 1 for date in dates])
    seconds = [
        86_400 * (date.day - 1) + 3600 * date.hour + 60 * date.minute + date.second
        for date in dates
    ]
    if calendar is not None:
        times = placed(months.astype("datetime64[M]"), np.array(seconds), calendar)
        return Timeline(times, calendar=calendar)

    # The Julian calendar has a 29 February in some years that lack one in NumPy's, such as 1900.
    # In those months it shares the 28th, as it does in the all-leap calendar.
    with_29_february = [date.month == 2 and date.day == 29 for date in dates]
    squeezed = placed(months.astype("datetime64[M]"), np.array(seconds), ALL_LEAP)
    plain = months.astype("datetime64[M]") + np.array(seconds).astype("timedelta64[s]")
    times = np.where(np.isin(months, months[with_29_february]), squeezed, plain)
    microseconds = np.array([date.microsecond for date in dates], dtype="timedelta64[us]")
    return Timeline(_as_datetimes(times + microseconds))


def _as_years(numbers: NDArray[Any], kind: Kind | None) -> TimeArray:
    """Convert whole numbers to calendar years, or raise DataError if they cannot be years."""
    first, last = CALENDAR_YEARS
    if kind in ANNUAL_KINDS:  # simulated maxima are often numbered from year 1
        first, last = 1, _LAST_YEAR
    if np.any((numbers < first) | (numbers > last)):
        raise DataError(
            f"The times cannot be read: they run from {numbers.min():.0f} to {numbers.max():.0f}, "
            "which are not calendar years. If they count days, pass dates, such as "
            "numpy.datetime64('2000-01-01') + times. If they number the years of annual maxima, "
            f"up to {_LAST_YEAR}, give {option('kind', 'annual_maxima')}."
        )
    return (numbers.astype(np.int64) - 1970).astype("datetime64[Y]")


def _as_datetimes(array: NDArray[Any]) -> TimeArray:
    """Convert to seconds, or to microseconds if some time needs them. All must be valid times."""
    unit = "s" if array.dtype == "datetime64[s]" else "us"
    try:
        if array.ndim != 1 or array.dtype.kind not in "MOU":  # datetimes, objects or text
            raise TypeError(f"they are {array.dtype} of shape {array.shape}")
        times = array.astype(f"datetime64[{unit}]")
    except (TypeError, ValueError) as error:
        raise DataError(
            f"The times cannot be read: {error}. Pass one column of datetimes, of dates such as "
            "'1995-01-31', or of whole years."
        ) from None
    missing = np.isnat(times)
    if missing.any():
        raise DataError(
            f"{missing.sum()} of the times are missing, the first at position "
            f"{missing.argmax()} (counting from 0). Drop those rows."
        )
    # NumPy reads "19950131" as a year.
    if times.size > 0 and times.max() >= np.datetime64("100000"):
        raise DataError(f"The time {array[times.argmax()]} is not a date. Write it as 1995-01-31.")
    if unit == "us" and np.all(times.view(np.int64) % 10**6 == 0):
        return times.astype("datetime64[s]")
    return times


def steady_times(clock: TimeArray, utc: TimeArray) -> tuple[TimeArray, Zone]:
    """Return local times whose steps are even, and their zone. Some times may be NaT.

    `clock` and `utc` are the same moments. Readings that follow the local clock once a day keep
    its time, so that each stays on its own date. All others are put in standard time, because
    summer time would skip one hour and repeat another.
    """
    known = ~np.isnat(clock)
    ahead = (clock - utc)[known]
    if ahead.min() == ahead.max():  # there is no summer time
        return clock, Zone(utc[known][:1], ahead[:1])

    usual_time, share_by_clock = _usual_time_of_day(clock[known])
    _, share_by_utc = _usual_time_of_day(utc[known])
    follows_clock = share_by_clock > 0.5 and share_by_clock >= share_by_utc
    # When the clock is put back, it can show the same time for two different readings.
    if not follows_clock or np.unique(clock).size != np.unique(utc).size:
        times = utc + ahead.min()
    elif usual_time == np.timedelta64(0):
        # Where summer time begins at midnight, that day's value is dated an hour from midnight.
        midnight = (clock + _HOUR).astype("datetime64[D]").astype(clock.dtype)
        times = np.where(abs(clock - midnight) <= _HOUR, midnight, clock)
    else:
        times = clock

    order = np.argsort(utc[known], kind="stable")
    ahead = (times - utc)[known][order]
    changes = np.append(True, ahead[1:] != ahead[:-1])
    return times, Zone(utc[known][order][changes], ahead[changes])


def _usual_time_of_day(times: TimeArray) -> tuple[np.timedelta64, float]:
    """Return the median time of day, and the share of the times that have it."""
    time_of_day = (times - np.datetime64(0, "D")) % DAY
    middle = time_of_day.size // 2
    usual = np.partition(time_of_day, middle)[middle]
    return usual, float(np.mean(time_of_day == usual))


def in_order(
    values: FloatArray, times: TimeArray, kind: Kind | None
) -> tuple[FloatArray, TimeArray, list[str]]:
    """Sort the rows by time, keep one row for each time, and return notes on what was done.

    Of the rows that share a time, the most extreme value is kept. Peaks are the exception: two
    different peaks may have the same date.
    """
    if np.all(times[1:] > times[:-1]):
        return values, times, []
    notes = []
    if np.any(times[1:] < times[:-1]):
        notes.append("The values were put in order of time.")

    # Within one time, the most extreme value comes first, and a missing one (NaN) last.
    minima = kind == "annual_minima"
    order = np.lexsort((values if minima else -values, times))
    values, times = values[order], times[order]
    repeated = np.append(False, times[1:] == times[:-1])
    conflicting = repeated & np.append(False, values[1:] != values[:-1]) & ~np.isnan(values)

    if kind != "peaks":
        _refuse_many_conflicts(values, times, np.flatnonzero(conflicting), int(np.sum(~repeated)))
        dropped = repeated
    elif np.all(times == times.astype("datetime64[Y]")):
        dropped = np.zeros_like(repeated)  # two events dated by the same year may well be equal
    else:
        dropped = repeated & ~conflicting

    if dropped.any():
        note = f"{counted(int(dropped.sum()), 'repeated time')} counted once"
        conflicts = int(np.sum(dropped & conflicting))
        if conflicts > 0:
            kept = "smaller" if minima else "larger"
            note += f"; {conflicts} had different values, and the {kept} was kept"
        notes.append(f"{note}.")
    return values[~dropped], times[~dropped], notes


def _refuse_many_conflicts(
    values: FloatArray, times: TimeArray, conflicts: IntArray, distinct_times: int
) -> None:
    """Raise DataError if so many times have two values that the rows must be several series.

    `conflicts` holds the position of each row that has the time of the row before it and another
    value. Up to two are always allowed, since a file may have a correction or two.
    """
    if conflicts.size > max(2, _MOST_CONFLICTS * distinct_times):
        first = conflicts[0]
        raise DataError(
            f"{conflicts.size} values share their time with a different value, such as "
            f"{values[first - 1]:g} and {values[first]:g} at {show_time(times[first])}. If several "
            "stations or quantities are mixed, keep one. If these are separate events, give "
            f"{option('kind', 'peaks')}."
        )
