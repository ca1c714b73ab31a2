"""Historical floods and bounds: what is known of events that a gauge did not measure.

Before a gauge is built, only the extreme events are noted. A historical period says that every
event beyond a perception threshold is in the record, so its other years had none. Bounds say that
a year's extreme is known only to lie in an interval.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import options
from .._core.display import counted, listed
from .._core.errors import DataError
from .._core.spelling import option, spelled
from .._core.types import FloatArray, IntArray
from .._records.record import Record
from .._records.removed import Removed
from .._records.time_steps import TimeArray
from .._records.years import new_year, years_like

_EARLIEST_YEAR = -20_000  # palaeofloods reach back to the last glaciation
_LATEST_YEAR = 9999


class HistoricalPeriod(NamedTuple):
    """From the year `first` to `last`, every event beyond `threshold` is in the record."""

    first: int
    last: int
    threshold: float

    @property
    def length(self) -> int:
        """The number of years, with both ends included."""
        return self.last - self.first + 1

    def holds(self, years: IntArray) -> NDArray[np.bool_]:
        """Mark the years that lie in this period."""
        return (years >= self.first) & (years <= self.last)

    def perceives(self, values: FloatArray, minima: bool) -> NDArray[np.bool_]:
        """Mark the values that reach the threshold, and so would have been noted."""
        return values <= self.threshold if minima else values >= self.threshold


class Events(NamedTuple):
    """The events, in order of time and in the unit of the data.

    An event is known exactly if `low` equals `high`. Otherwise `value` only places it on a plot.
    `perception` is the threshold of its historical period, and NaN in the systematic record.
    """

    value: FloatArray
    low: FloatArray
    high: FloatArray
    perception: FloatArray
    time: TimeArray | None
    year: IntArray

    @classmethod
    def exact(cls, values: FloatArray, times: TimeArray | None) -> "Events":
        """Return events that are all gauged and known exactly. Their years are left at 0."""
        # These two arrays take no memory, which matters for millions of values.
        no_perception = np.broadcast_to(np.nan, values.size)
        no_year = np.broadcast_to(np.int64(0), values.size)
        return cls(values, values, values, no_perception, times, no_year)

    @property
    def historical(self) -> NDArray[np.bool_]:
        """Which events lie in a historical period."""
        return np.asarray(~np.isnan(self.perception))


def checked_year(name: str, value: object, earliest: int = _EARLIEST_YEAR) -> int:
    """Return a year that the user gave as an int, or raise a ValueError that calls it `name`."""
    return options.whole(name, value, least=earliest, most=_LATEST_YEAR)


def checked_history(history: Any) -> tuple[HistoricalPeriod, ...]:
    """Check the option `history`, and return its periods in order. They must not overlap."""
    if history is None:
        return ()
    try:
        triples = [(first, last, threshold) for first, last, threshold in history]
    except (TypeError, ValueError):
        raise ValueError(
            "history must be a list of (first year, last year, perception threshold), such as "
            f"[(1890, 1929, 18000)], not {history!r}."
        ) from None
    periods = []
    for first, last, threshold in triples:
        first = checked_year("The first year of a historical period", first)
        last = checked_year(f"The last year of the historical period from {first}", last, first)
        threshold = options.real("A perception threshold", threshold)
        periods.append(HistoricalPeriod(first, last, threshold))
    periods.sort()
    for earlier, later in pairwise(periods):
        if later.first <= earlier.last:
            raise ValueError(
                f"The historical periods {earlier.first} to {earlier.last} and {later.first} to "
                f"{later.last} overlap. Both ends are included, and a year has one threshold."
            )
    return tuple(periods)


def checked_bounds(bounds: Any) -> dict[int, tuple[float, float]]:
    """Check the option `bounds`, and return (low, high) by year. An open end becomes infinite."""
    if bounds is None:
        return {}
    try:
        triples = [(year, low, high) for year, (low, high) in bounds.items()]
    except (AttributeError, TypeError, ValueError):
        raise ValueError(
            "bounds must map each year to (low, high), such as {1897: (20000, 35000)}, not "
            f"{bounds!r}."
        ) from None
    checked = {}
    for year, low, high in triples:
        year = checked_year("A year with bounds", year)
        name = f"A bound of {year}"
        low = -math.inf if low in (None, -math.inf) else options.real(name, low)
        high = math.inf if high in (None, math.inf) else options.real(name, high)
        if low >= high or (math.isinf(low) and math.isinf(high)):
            raise ValueError(
                f"The bounds of {year} are {low:g} and {high:g}. The lower must be below the "
                "upper, and one of them must be finite."
            )
        checked[year] = (low, high)
    return dict(sorted(checked.items()))


def reconciled(
    record: Record, times: TimeArray, history: tuple[HistoricalPeriod, ...]
) -> tuple[Record, tuple[HistoricalPeriod, ...], list[str]]:
    """Make a history agree with what was removed from the record. Return both, and notes.

    A period says that every event beyond its threshold is in the record. Each way of removing an
    event from those years would make that false, and has its own answer:

        peaks were taken above a higher threshold      the perception threshold rises to it
        the event's year was left out as incomplete    the event is put back
        anything else                                  DataError
    """
    notes = []
    cut_at = record._peaks_above
    if cut_at is not None and any(period.threshold < cut_at for period in history):
        history = tuple(each._replace(threshold=max(each.threshold, cut_at)) for each in history)
        notes.append(
            f"The perception threshold was raised to {cut_at:.10g}, because the peaks were taken "
            "above that, and any smaller historical flood is no longer in the record."
        )

    minima = record.kind == "annual_minima"
    still_removed = []
    restored = []
    for removed in record._removed:
        years = years_like(record, times, removed.times)
        missed = np.zeros(years.size, dtype=np.bool_)
        for period in history:
            could_be_noted = np.isnan(removed.values) | period.perceives(removed.values, minima)
            missed |= period.holds(years) & could_be_noted
        if removed.cause == "threshold" or not missed.any():
            still_removed.append(removed)
        elif removed.cause == "incomplete":
            still_removed.append(removed.where(~missed))
            restored.append(removed.where(missed))
            notes.append(
                f"The incomplete years {listed(years[missed], 10)} lie in a historical period, so "
                "their extremes were put back as historical events."
            )
        else:
            raise _removed_events_error(removed.where(missed), years[missed])

    record = record._replace(_removed=tuple(still_removed))
    for removed in restored:
        record = _with_events(record, removed)
    return record, history, notes


def _with_events(extremes: Record, more: Removed) -> Record:
    """Return a record of annual extremes with some more years, in order of time."""
    times = np.append(extremes._require_times("Historical floods"), more.times)
    order = np.argsort(times)
    return extremes._replace(
        values=np.append(extremes.values, more.values)[order],
        times=times[order],
        years=(extremes.years or 0) + more.values.size,
    )


def _removed_events_error(removed: Removed, years: IntArray) -> DataError:
    """Return the error for events of a historical period that are no longer in the record."""
    if np.isnan(removed.values).any():
        found = f"the readings of {listed(np.unique(years), 10)}, whose extremes are not known"
    else:
        events = [
            f"{value:.10g} in {year}" for value, year in zip(removed.values, years, strict=True)
        ]
        found = (
            f"{counted(len(events), 'event')} beyond the perception threshold: {listed(events, 10)}"
        )
    if removed.cause == "window":
        remover = f"Taking values over {option('window')}"
        remedy = f"Leave those years out of {option('history')}."
    else:
        remover = spelled(python="Record.between", shell="--from or --to")
        remedy = f"Keep those years in the record, or leave them out of {option('history')}."
    return DataError(
        f"{remover} removed from a historical period {found}. Those years would count as having "
        f"had no such event, which makes the levels far less extreme. {remedy}"
    )


def with_bounds(events: Events, bounds: Mapping[int, tuple[float, float]]) -> Events:
    """Give the events of these years their bounds, and add an event for each year that has none."""
    if not bounds or events.time is None:
        return events
    added_years = np.array([year for year in bounds if year not in events.year], dtype=np.int64)
    years = np.append(events.year, added_years)
    times = np.append(events.time, new_year(added_years))
    values = np.append(events.value, np.zeros(added_years.size))
    lows, highs = values.copy(), values.copy()

    for year, (low, high) in bounds.items():
        rows = np.flatnonzero(years == year)
        if rows.size > 1:
            raise DataError(
                f"The record has {rows.size} values in {year}, so its bounds could belong to "
                "either. Correct their dates, or give the years alone as the times."
            )
        row = rows[0]
        if year in added_years:  # plot it in the middle of its bounds, or at the finite one
            values[row] = np.mean([end for end in (low, high) if math.isfinite(end)])
        elif not low <= values[row] <= high:
            raise DataError(
                f"The value of {year}, {values[row]:g}, lies outside its bounds, {low:g} to "
                f"{high:g}. Correct one or the other."
            )
        lows[row], highs[row] = low, high

    order = np.argsort(years, kind="stable")
    perception = np.full(years.size, np.nan)
    return Events(values[order], lows[order], highs[order], perception, times[order], years[order])


def with_history(events: Events, history: tuple[HistoricalPeriod, ...], minima: bool) -> Events:
    """Give each event in a historical period the perception threshold of that period.

    Raise DataError if a value falls short of its threshold, since it would not have been noted.
    """
    perception = np.full(events.value.size, np.nan)
    exact = events.low == events.high
    for period in history:
        first, last, threshold = period
        inside = period.holds(events.year)
        falls_short = ~period.perceives(events.value, minima)
        wrong_years = events.year[inside & exact & falls_short]
        if wrong_years.size > 0:
            side, move = ("above", "raise") if minima else ("below", "lower")
            raise DataError(
                f"The historical period {first} to {last} has values {side} its perception "
                f"threshold of {threshold:g}, in {listed(dict.fromkeys(wrong_years))}. If "
                "those years belong to the systematic record, leave them out of "
                f"{option('history')}. Otherwise {move} the threshold."
            )
        perception[inside] = threshold
    return events._replace(perception=perception)


def years_of(history: tuple[HistoricalPeriod, ...]) -> tuple[IntArray, FloatArray]:
    """Return every year of the historical periods, and the perception threshold of each year."""
    years: list[int] = []
    thresholds: list[float] = []
    for period in history:
        years += range(period.first, period.last + 1)
        thresholds += [period.threshold] * period.length
    return np.array(years, dtype=np.int64), np.array(thresholds, dtype=np.float64)


def history_option(periods: Sequence[HistoricalPeriod]) -> str:
    """Write the option that gives these periods, so that a user can paste it from a message."""
    numbers = [(first, last, f"{threshold:.15g}") for first, last, threshold in periods]
    tuples = ", ".join(f"({first}, {last}, {threshold})" for first, last, threshold in numbers)
    flags = " ".join(f"--history {first} {last} {threshold}" for first, last, threshold in numbers)
    return spelled(python=f"history=[{tuples}]", shell=flags)


def with_period(
    history: tuple[HistoricalPeriod, ...], new: HistoricalPeriod
) -> list[HistoricalPeriod]:
    """Return the periods in order, with those parts of a `new` one that no other covers."""
    periods = list(history)
    first = new.first
    for period in history:
        last = min(period.first - 1, new.last)
        if first <= last:
            periods.append(new._replace(first=first, last=last))
        first = max(first, period.last + 1)
    if first <= new.last:
        periods.append(new._replace(first=first))
    return sorted(periods)
