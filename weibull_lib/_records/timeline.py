"""Times that come with a zone: which clock a record keeps, and how to convert an instant to it."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.display import counted
from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import FloatArray, IntArray
from .model_calendars import BY_CF_NAME, ModelCalendar, placed
from .time_steps import ANNUAL_KINDS, DAY, Kind, TimeArray

# Times that come with a zone: which clock a record keeps, and how to convert an instant to it.

_HOUR = np.timedelta64(1, "h")


class Zone(NamedTuple):
    """From each of the instants `since`, in UTC, a record's times are `ahead` of UTC."""

    since: TimeArray
    ahead: np.ndarray

    def local(self, utc: np.datetime64) -> np.datetime64:
        """Return the time that the record would give an instant."""
        at = max(int(np.searchsorted(self.since, utc, "right")) - 1, 0)
        return np.datetime64(utc + self.ahead[at])


UTC = Zone(np.zeros(1, "datetime64[s]"), np.zeros(1, "timedelta64[s]"))


def steady_times(clock: TimeArray, utc: TimeArray) -> tuple[TimeArray, Zone]:
    """Return local times whose steps are even, and their zone. Some times may be NaT.

    Readings that follow the local clock once a day keep its time, so that each stays on its own
    date. All others are put in standard time, because summer time would skip and repeat an hour.
    """
    known = ~np.isnat(clock)
    ahead = (clock - utc)[known]
    if ahead.min() == ahead.max():
        return clock, Zone(utc[known][:1], ahead[:1])
    usual, share = _usual_time_of_day(clock[known])
    if share > 0.5 and share >= _usual_time_of_day(utc[known])[1] and _distinct(clock, utc):
        # Where summer time begins at midnight, that day's value is dated an hour from it.
        midnight = (clock + _HOUR).astype("datetime64[D]").astype(clock.dtype)
        times = clock if usual else np.where(abs(clock - midnight) <= _HOUR, midnight, clock)
    else:
        times = utc + ahead.min()
    order = np.argsort(utc[known], kind="stable")
    ahead = (times - utc)[known][order]
    changes = np.append(True, ahead[1:] != ahead[:-1])
    return times, Zone(utc[known][order][changes], ahead[changes])


def _usual_time_of_day(times: TimeArray) -> tuple[np.timedelta64, float]:
    """Return the median time of day, and the share of the times that have it."""
    of_day = (times - np.datetime64(0, "D")) % DAY
    usual = np.partition(of_day, of_day.size // 2)[of_day.size // 2]
    return usual, float(np.mean(of_day == usual))


def _distinct(clock: TimeArray, utc: TimeArray) -> bool:
    """Whether the local clock tells the instants apart, as it does not when it is put back."""
    return np.unique(clock).size == np.unique(utc).size


# The times of a record: converting them and putting them in order.

CALENDAR_YEARS = (367, 2500)  # whole numbers outside these are more likely to count days or rows
_LAST_YEAR = 9999
_SHARE_OF_CONFLICTS = 0.05  # of the distinct times; more than this is not one series
OFFSET = re.compile(r"(\d[T ]\d[\d:.]*) ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)$", re.MULTILINE)


def show_time(time: np.datetime64) -> str:
    """Write a time in ISO form, without the parts that are zero."""
    return str(np.datetime_as_string(time, unit="auto")).replace("T", " ")


class Timeline(NamedTuple):
    """Times, with the zone or the climate model's calendar that they came with."""

    times: TimeArray
    zone: Zone | None = None
    calendar: ModelCalendar | None = None


def as_timeline(times: Any, kind: Kind | None = None) -> Timeline:
    """Return a new array of times, to the second unless they are finer."""
    clock, utc = _clock_and_utc(times)
    if clock.dtype.kind == "O" and clock.size and all(hasattr(t, "calendar") for t in clock.flat):
        return _from_cftime(clock.ravel().tolist())
    if clock.dtype.kind in "iuf" and np.all((clock >= 1) & (clock % 1 == 0)):
        clock = _as_years(clock, kind)
    local = _as_datetimes(clock)
    if utc is None or local.size == 0:
        return Timeline(local)
    return Timeline(*steady_times(local, utc.astype(local.dtype)))


def _from_cftime(dates: list[Any]) -> Timeline:
    """Convert the dates that xarray gives the output of a climate model."""
    if (calendar := BY_CF_NAME.get(dates[0].calendar)) is None:
        return Timeline(_as_datetimes(np.array([date.isoformat() for date in dates])))
    months = np.array([12 * (t.year - 1970) + t.month - 1 for t in dates]).astype("datetime64[M]")
    seconds = [((24 * (t.day - 1) + t.hour) * 60 + t.minute) * 60 + t.second for t in dates]
    return Timeline(placed(months, np.array(seconds), calendar), None, calendar)


def _clock_and_utc(times: Any) -> tuple[NDArray[Any], TimeArray | None]:
    """Return what the local clock showed, and the same moments in UTC if there is a zone."""
    times = getattr(times, "array", times)
    if hasattr(times, "to_timestamp"):
        times = times.to_timestamp()
    if getattr(times, "tz", None) is not None:  # pandas
        return np.asarray(times.tz_localize(None)), np.asarray(times.tz_convert(None))
    if getattr(getattr(times, "dtype", None), "time_zone", None):  # polars
        return np.asarray(times.dt.replace_time_zone(None)), np.asarray(times)
    array = np.asarray(times)
    if array.dtype.kind not in "OU" or array.ndim != 1 or array.size == 0:
        return array, None
    entries = array.tolist()
    if all(getattr(t, "tzinfo", None) for t in entries):
        clock = np.array([t.replace(tzinfo=None) for t in entries], dtype="datetime64[us]")
        return clock, clock - np.array([t.utcoffset() for t in entries], dtype="timedelta64[us]")
    if OFFSET.search("\n".join(t for t in entries if isinstance(t, str))):
        return _split_offsets([str(t) for t in entries])
    return array, None


def _split_offsets(texts: list[str]) -> tuple[TimeArray, TimeArray]:
    """Read ISO times that end in Z or in an offset such as +01:00."""
    clocks, minutes = [], []
    for position, text in enumerate(texts):
        if (zone := OFFSET.search(text)) is None:
            raise DataError(
                f"Some times have an offset from UTC, and {text!r} at position {position} "
                "(counting from 0) has none. Write them all in one way."
            )
        clocks.append(text[: zone.end(1)])
        size = 60 * int(zone[3] or 0) + int(zone[4] or 0)
        minutes.append(-size if zone[2] == "-" else size)
    clock = _as_datetimes(np.array(clocks))
    return clock, clock - np.array(minutes, dtype="timedelta64[m]")


def _as_years(numbers: NDArray[Any], kind: Kind | None) -> TimeArray:
    first, last = (1, _LAST_YEAR) if kind in ANNUAL_KINDS else CALENDAR_YEARS
    if np.any((numbers < first) | (numbers > last)):
        raise DataError(
            f"The times cannot be read: they run from {numbers.min():.0f} to {numbers.max():.0f}, "
            "which are not calendar years. If they count days, pass dates, such as "
            "numpy.datetime64('2000-01-01') + times. If they number the years of annual maxima, "
            f"up to {_LAST_YEAR}, give {option('kind', 'annual_maxima')}."
        )
    return (numbers.astype(np.int64) - 1970).astype("datetime64[Y]")


def _as_datetimes(array: NDArray[Any]) -> TimeArray:
    try:
        if array.ndim != 1 or array.dtype.kind not in "MOU":
            raise TypeError(f"they are {array.dtype} of shape {array.shape}")
        fine = array.astype("datetime64[s]" if array.dtype == "datetime64[s]" else "datetime64[us]")
    except (TypeError, ValueError) as error:
        raise DataError(
            f"The times cannot be read: {error}. Pass one column of datetimes, of dates such as "
            "'1995-01-31', or of whole years."
        ) from None
    if np.isnat(fine).any():
        raise DataError(
            f"{np.isnat(fine).sum()} of the times are missing, the first at position "
            f"{np.isnat(fine).argmax()} (counting from 0). Drop those rows."
        )
    if fine.size and fine.max() >= np.datetime64("100000"):
        raise DataError(f"The time {array[fine.argmax()]} is not a date. Write it as 1995-01-31.")
    settled = fine.dtype == "datetime64[s]" or np.any(fine.view(np.int64) % 10**6)
    return fine if settled else fine.astype("datetime64[s]")


def in_order(
    values: FloatArray, times: TimeArray, kind: Kind | None
) -> tuple[FloatArray, TimeArray, list[str]]:
    """Sort by time and count a repeated time once. Missing values are NaN, which sorts last."""
    if np.all(times[1:] > times[:-1]):
        return values, times, []
    notes = ["The values were put in order of time."] if np.any(times[1:] < times[:-1]) else []
    order = np.lexsort((values if kind == "annual_minima" else -values, times))
    values, times = values[order], times[order]
    repeat = np.append(False, times[1:] == times[:-1])
    differs = repeat & np.append(False, values[1:] != values[:-1]) & ~np.isnan(values)
    if kind == "peaks":
        # Events dated by the year alone may well be equal.
        repeat &= ~differs & (times != times.astype("datetime64[Y]")).any()
    elif differs.any():
        _refuse_many(values, times, np.flatnonzero(differs), int(np.sum(~repeat)))
    if repeat.any():
        kept = "smaller" if kind == "annual_minima" else "larger"
        conflicts = int(np.sum(repeat & differs))
        notes.append(
            f"{counted(int(repeat.sum()), 'repeated time')} counted once"
            + (
                f"; {conflicts} had different values, and the {kept} was kept."
                if conflicts
                else "."
            )
        )
    return values[~repeat], times[~repeat], notes


def _refuse_many(values: FloatArray, times: TimeArray, differs: IntArray, distinct: int) -> None:
    if differs.size > max(2, _SHARE_OF_CONFLICTS * distinct):
        at = differs[0]
        raise DataError(
            f"{differs.size} values share their time with a different value, such as "
            f"{values[at - 1]:g} and {values[at]:g} at {show_time(times[at])}. If several stations "
            "or quantities are mixed, keep one. If these are separate events, give "
            f"{option('kind', 'peaks')}."
        )
