"""Historical periods and bounds: what they say of each event, and of the years without one."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import options
from .._core.display import listed
from .._core.errors import DataError
from .._core.spelling import option, spelled
from .._core.types import FloatArray, IntArray
from .._records.time_steps import TimeArray
from .._records.years import new_year

_YEARS = (-20_000, 9999)  # palaeofloods reach back to the last glaciation


class HistoricalPeriod(NamedTuple):
    """From the year `first` to `last`, every event beyond `threshold` is in the record."""

    first: int
    last: int
    threshold: float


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

    @property
    def historical(self) -> NDArray[np.bool_]:
        """Which events lie in a historical period."""
        return np.asarray(~np.isnan(self.perception))


def checked_history(history: Any) -> tuple[HistoricalPeriod, ...]:
    """Accept a list of (first year, last year, perception threshold) that do not overlap."""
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
        first = _year("The first year of a historical period", first)
        last = _year(f"The last year of the historical period from {first}", last, first)
        periods.append(
            HistoricalPeriod(first, last, options.real("A perception threshold", threshold))
        )
    periods.sort()
    for earlier, later in pairwise(periods):
        if later.first <= earlier.last:
            raise ValueError(
                f"The historical periods {earlier.first} to {earlier.last} and {later.first} to "
                f"{later.last} overlap. Both ends are included, and a year has one threshold."
            )
    return tuple(periods)


def checked_bounds(bounds: Any) -> dict[int, tuple[float, float]]:
    """Accept a mapping from years to (low, high), in which None or infinity is an open end."""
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
        year = _year("A year with bounds", year)
        low, high = (
            open_end if end in (None, open_end) else options.real(f"A bound of {year}", end)
            for end, open_end in ((low, -math.inf), (high, math.inf))
        )
        if low >= high or (math.isinf(low) and math.isinf(high)):
            raise ValueError(
                f"The bounds of {year} are {low:g} and {high:g}. The lower must be below the "
                "upper, and one of them must be finite."
            )
        checked[year] = (low, high)
    return dict(sorted(checked.items()))


def with_bounds(events: Events, bounds: Mapping[int, tuple[float, float]]) -> Events:
    """Replace the values of these years by their bounds, and add the years that have no value."""
    if not bounds or events.time is None:
        return events
    new = np.array([year for year in bounds if year not in events.year], dtype=np.int64)
    year, time = np.append(events.year, new), np.append(events.time, new_year(new))
    value = np.append(events.value, np.zeros(new.size))
    low, high = value.copy(), value.copy()
    for each, (least, most) in bounds.items():
        (rows,) = np.nonzero(year == each)
        if rows.size > 1:
            raise DataError(
                f"The record has {rows.size} values in {each}, so its bounds could belong to "
                "either. Correct their dates, or give the years alone as the times."
            )
        if each in new:
            value[rows] = np.mean([end for end in (least, most) if math.isfinite(end)])
        elif not least <= value[rows[0]] <= most:
            raise DataError(
                f"The value of {each}, {value[rows[0]]:g}, lies outside its bounds, {least:g} to "
                f"{most:g}. Correct one or the other."
            )
        low[rows], high[rows] = least, most
    order = np.argsort(year, kind="stable")
    none = np.full(year.size, np.nan)
    return Events(value[order], low[order], high[order], none, time[order], year[order])


def with_history(events: Events, history: tuple[HistoricalPeriod, ...], minima: bool) -> Events:
    """Mark the events of each period, none of which may fall short of its threshold."""
    perception = np.full(events.value.size, np.nan)
    for first, last, threshold in history:
        inside = (events.year >= first) & (events.year <= last)
        short = inside & (events.value > threshold if minima else events.value < threshold)
        if (short := short & (events.low == events.high)).any():
            side, move = ("above", "raise") if minima else ("below", "lower")
            raise DataError(
                f"The historical period {first} to {last} has values {side} its perception "
                f"threshold of {threshold:g}, in {listed(dict.fromkeys(events.year[short]))}. If "
                "those years belong to the systematic record, leave them out of "
                f"{option('history')}. Otherwise {move} the threshold."
            )
        perception[inside] = threshold
    return events._replace(perception=perception)


def years_of(history: tuple[HistoricalPeriod, ...]) -> tuple[IntArray, FloatArray]:
    """Return every year of the historical periods, and its perception threshold."""
    years = [np.arange(first, last + 1) for first, last, _ in history]
    thresholds = np.repeat([each.threshold for each in history], [each.size for each in years])
    return np.concatenate([np.empty(0, dtype=np.int64), *years]), thresholds


def history_option(period: HistoricalPeriod) -> str:
    """Spell the option that gives one period, so that it can be pasted."""
    first, last, threshold = period.first, period.last, f"{period.threshold:.15g}"
    return spelled(
        python=f"history=[({first}, {last}, {threshold})]",
        shell=f"--history {first} {last} {threshold}",
    )


def _year(name: str, value: object, least: int = _YEARS[0]) -> int:
    return options.whole(name, value, least=least, most=_YEARS[1])
