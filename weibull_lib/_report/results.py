"""The answers that are reported of a fit, whether as text, JSON, CSV or HTML."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .._core import options
from .._core.display import interval_digits, number, rounded
from .._core.errors import DataError, Warnings
from .._core.estimate import Estimate
from .._core.model import Options
from .._fitting.levels import usual_periods
from .._fitting.result import Fit
from .._fitting.stations import station_levels
from .._records.record import Record, record_summary
from .._records.timeline import show_time

# The answers that are reported of a fit, whether as text, JSON, CSV or HTML.


class Level(NamedTuple):
    """A return level. `predictive` is None for a fit without a prior."""

    period: float
    value: float
    low: float
    high: float
    predictive: float | None
    warnings: Warnings

    def cells(self) -> list[str]:
        """Write the level, its interval and any predictive level, all rounded alike."""
        cells = estimate_cells(self.value, self.low, self.high)
        if self.predictive is None:
            return cells
        return [*cells, number(self.predictive, interval_digits(self.value, self.low, self.high))]


class Period(NamedTuple):
    """The return period of a level that was asked for."""

    level: float
    years: Estimate[float]
    warnings: Warnings

    def cells(self) -> list[str]:
        """Write the level, its return period and the interval of that period."""
        years = self.years
        return [f"{self.level:.10g}", *estimate_cells(years.value, years.low, years.high)]


@dataclass(frozen=True)
class Analysis:
    """All that is reported of one record. The events that were taken from it are `fit.record`."""

    record: Record
    fit: Fit
    levels: list[Level]
    periods: list[Period]

    @classmethod
    def of(
        cls, record: Record, fit: Fit, periods: ArrayLike | None, levels: Sequence[float] = ()
    ) -> "Analysis":
        """Find the return level of each of the `periods`, and the return period of each level."""
        if periods is None:
            periods = usual_periods(fit._observations.systematic)
        wanted = options.reals("The return period", periods, above=0).ravel()
        rows, warnings = station_levels(fit, wanted)
        found = [
            Level(period, value, low, high, None if math.isnan(predictive) else predictive, own)
            for period, (value, low, high, predictive), own in zip(
                wanted.tolist(), rows.tolist(), warnings, strict=True
            )
        ]
        asked = []
        for level in levels:
            years, own = fit._return_period(level)
            asked.append(Period(level, years, fit._warnings + own))
        return cls(record, fit, found, asked)

    @property
    def series(self) -> Record | None:
        """The record, unless it consists of the events themselves."""
        return None if len(self.record) == len(self.fit.record) else self.record

    @property
    def longest(self) -> Level:
        """The level with the longest period."""
        return max(self.levels, key=lambda level: level.period)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed, in reading the record and in fitting it."""
        return tuple(dict.fromkeys((*self.fit.record.notes, *self.fit._notes)))

    @property
    def warnings(self) -> Warnings:
        """Every warning, once."""
        answers: list[Level | Period] = [*self.levels, *self.periods]
        return tuple(dict.fromkeys(warning for each in answers for warning in each.warnings))

    @property
    def estimator(self) -> str | None:
        """The estimator that was used, if the method has a choice of them."""
        return self.fit._options.estimator or next(iter(self.fit._method.estimators), None)

    @property
    def interval_name(self) -> str:
        """Such as "95% credible interval"."""
        return f"{100 * self.fit.confidence_level:g}% {self.fit._interval} interval"

    @property
    def covariate_label(self) -> str:
        """Such as " in 2050", to follow the word "level"; nothing for a stationary fit."""
        return "" if self.fit._covariate is None else f" {self.fit._covariate.label}"

    def options_to_compare(self) -> tuple[Options, float | None]:
        """Return the options and the covariate's value that make other methods comparable."""
        given, covariate = self.fit._options, self.fit._covariate
        if covariate is None:
            return given, None
        # The default effect follows the prior, which the other methods do not have.
        return given._replace(effect=covariate.effect), covariate.at

    def maxima_to_compare(self) -> Record | None:
        """Return the annual maxima of the series, if it has a complete year."""
        with suppress(DataError):
            return self.record.annual_maxima() if self.record.kind == "series" else None
        return None

    def record_facts(self) -> tuple[str, list[tuple[str, str]]]:
        """Return the title and the rows that describe the record, with its most extreme value."""
        record, (title, rows) = self.record, record_summary(self.record)
        if record.times is not None:
            at = record.values.argmin() if self.fit._minima else record.values.argmax()
            value = f"{record.values[at]:.6g} {record.unit}".strip()
            label = "smallest" if self.fit._minima else "largest"
            rows.append((label, f"{value}, dated {show_time(record.times[at])}"))
        return title, rows


def estimate_cells(value: float, low: float, high: float) -> list[str]:
    """Write an estimate and its interval, or dashes if there is none."""
    if math.isnan(value):
        return ["-", "-"]
    shown, first, last = rounded(value, low, high)
    return [shown, f"{first} to {last}"]


def in_unit(record: Record) -> str:
    """Return such as " (mm)", to follow a heading; nothing if the unit is not known."""
    return f" ({record.unit})" if record.unit else ""


# The events of a fit in order of rank, for the report and for the command's CSV.


def ranked_events(fit: Fit) -> list[dict[str, Any]]:
    """Return a row for each event, the most extreme first, with only the columns that apply."""
    positions = fit._positions
    count = positions.value.size
    columns: dict[str, Any] = {
        "rank": range(1, count + 1),
        "time": [None] * count if positions.time is None else map(show_time, positions.time),
        "value": positions.value.tolist(),
        "period": positions.period.tolist(),
    }
    if fit._history:
        columns["historical"] = positions.historical.tolist()
    if fit._bounds:
        columns |= {"low": positions.low.tolist(), "high": positions.high.tolist()}
    if fit._covariate is not None:
        columns["adjusted"] = positions.adjusted.tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
