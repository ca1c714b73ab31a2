"""The change of variable that lets every method fit an upper tail, and the way back."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import options
from .._core.display import counted
from .._core.errors import DataError
from .._core.model import LIKELIHOOD_OPTIONS, Method, Options
from .._core.sample import EFFECTS, Effect, Exposure, Intervals, Sample
from .._core.spelling import option
from .._core.types import FloatArray, IntArray
from .._methods.bayesian.priors import POSITIVE_VARIABLES, SIGNED_VARIABLES, MixturePrior
from .._methods.excesses import floor_of
from .._records.coverage import Coverage
from .._records.record import Record
from .._records.time_steps import ANNUAL_KINDS
from .._records.years import naming_note, observed_by_year, year_names
from . import history as historical
from .covariate import Covariate, covariate_of
from .history import Events, HistoricalPeriod

# The change of variable that lets every method fit an upper tail, and the way back.


class Transform(NamedTuple):
    """Minima are fitted as the maxima of −x, or of −log x if x cannot be negative."""

    minima: bool = False
    logarithms: bool = False

    def __str__(self) -> str:
        return ("−" if self.minima else "") + ("log x" if self.logarithms else "x")

    def forward(self, x: ArrayLike) -> FloatArray:
        """Return levels as the method sees them. The logarithm of 0 or less is −∞."""
        levels = np.asarray(x, dtype=np.float64)
        if self.logarithms:
            with np.errstate(divide="ignore"):
                levels = np.log(np.maximum(levels, 0))
        return -levels if self.minima else levels

    def back(self, levels: FloatArray) -> FloatArray:
        """Return the method's levels in the unit of the data."""
        levels = 0.0 - levels if self.minima else levels
        if not self.logarithms:
            return levels
        with np.errstate(over="ignore"):
            return np.exp(levels)

    def band_back(self, rows: FloatArray) -> FloatArray:
        """Do the same for rows of values, lower ends and upper ends, which keep that order."""
        return self.back(rows[[0, 2, 1]] if self.minima else rows)


# From a record and the options of a fit to the sample that a method is given.

_FEWEST_SYSTEMATIC = 5


class Watched(NamedTuple):
    """Time in which an event beyond `threshold` (NaN for any event) would have been recorded.

    For annual extremes these are the historical years without an event. For peaks they are all the
    years. `observed` is the time, in years, that each row stands for.
    """

    year: IntArray
    observed: FloatArray
    threshold: FloatArray


@dataclass(frozen=True, eq=False)
class Observations:
    """All that is known of the events, in the unit of the data, and the `sample` made of it.

    `systematic` is the record without its historical events. The `zeros` are years of zero flow
    that were left out of the sample, and no level can lie below `floor`.
    """

    record: Record
    systematic: Record
    events: Events
    watched: Watched
    history: tuple[HistoricalPeriod, ...]
    bounds: dict[int, tuple[float, float]]
    covariate: Covariate | None
    transform: Transform
    zeros: NDArray[np.bool_]
    floor: float
    notes: list[str]

    @property
    def historical_years(self) -> int:
        """The length of the historical periods."""
        return sum(last - first + 1 for first, last, _ in self.history)

    def centred(self, years: IntArray) -> FloatArray:
        """Return the covariate of these years less its mean, or zeros if there is none."""
        return np.zeros(years.size) if self.covariate is None else self.covariate.centred(years)

    @cached_property
    def sample(self) -> Sample:
        """The events as a likelihood sees them."""
        forward, record = self.transform.forward, self.systematic
        annual, events = record.kind in ANNUAL_KINDS, self.events
        if not (self.history or self.bounds or self.covariate or self.zeros.any()):
            return Sample.of(forward(events.value), record.years, annual, record._threshold)
        exact = (events.low == events.high) & ~self.zeros
        if not exact.any():
            raise DataError("Every year is at zero or has only bounds, so there is nothing to fit.")
        values, historical = forward(events.value[exact]), events.historical[exact]
        bounded = events.low < events.high
        low, high = np.sort(forward([events.low[bounded], events.high[bounded]]), axis=0)
        at, one_sided = self.centred(events.year[bounded]), np.isinf(low)
        thresholds = forward(self.watched.threshold)
        if not annual:  # the systematic record holds every peak above its own threshold
            own = values[~historical].min() if record._threshold is None else record._threshold
            thresholds = np.where(np.isnan(thresholds), own, thresholds)
        exposure = Exposure(
            np.append(thresholds, high[one_sided]),
            np.append(self.watched.observed, np.ones(one_sided.sum())),
            np.append(self.centred(self.watched.year), at[one_sided]),
        )
        count = int(np.count_nonzero(~events.historical & ~self.zeros))
        effect = self.covariate and self.covariate.effect
        return Sample(
            annual,
            values,
            self.centred(events.year[exact]),
            historical,
            (record.years or 0) * count / record.values.size,
            count,
            exposure.merged(),
            Intervals(low[~one_sided], high[~one_sided], at[~one_sided]),
            record._threshold,
            # Multiplying a variable shifts its logarithm.
            "shift" if effect and self.transform.logarithms else effect,
        )


def observe(
    record: Record, method: Method, given: Options, prior: MixturePrior | None
) -> Observations:
    """Check the options against the record, and make the sample."""
    variable = prior and prior.variable
    annual, minima = record.kind in ANNUAL_KINDS, record.kind == "annual_minima"
    history, bounds = historical.checked_history(given.history), {}
    transform = Transform(minima, method.logarithms or (minima and variable in POSITIVE_VARIABLES))
    values, n = record.values, len(record)
    no_years = np.broadcast_to(np.int64(0), n)
    events = Events(values, values, values, np.broadcast_to(np.nan, n), record.times, no_years)
    systematic, covariate, notes = record, None, []
    watched = Watched(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0))
    if by_year := [name for name in LIKELIHOOD_OPTIONS if getattr(given, name) is not None]:
        times = record._require_times(f"Fits with {option(by_year[0])}", "or leave it out")
        years, notes = year_names(record, times), naming_note(record, times)
        bounds = _annual_bounds(given.bounds, annual)
        events = historical.with_bounds(events._replace(year=years), bounds)
        events = historical.with_history(events, history, minima)
        systematic, watched = _divided(record, years, events, history)
        if given.covariate is not None:
            weights = np.append(np.full(events.year.size, float(annual)), watched.observed)
            effect = _effect(given.effect, variable, transform, values)
            fitted = np.append(events.year, watched.year)
            covariate = covariate_of(given.covariate, effect, fitted, weights)
    zeros = _zero_years(events, transform, variable)
    notes += _zero_note(zeros, covariate)
    floor = _floor(record, variable, bool(zeros.any()))
    return Observations(
        record,
        systematic,
        events,
        watched,
        history,
        bounds,
        covariate,
        transform,
        zeros,
        floor,
        notes,
    )


def _annual_bounds(given: object, annual: bool) -> dict[int, tuple[float, float]]:
    bounds = historical.checked_bounds(given)
    if bounds and not annual:
        raise DataError(
            f"{option('bounds')} is for annual maxima or minima, and these are peaks, of which a "
            "year can have several. Fit the annual maxima instead."
        )
    return bounds


def _divided(
    record: Record, years: IntArray, events: Events, history: tuple[HistoricalPeriod, ...]
) -> tuple[Record, Watched]:
    """Return the systematic record, and the time that was watched beside the events themselves."""
    old_years, thresholds = historical.years_of(history)
    kept = record._take(np.flatnonzero(~np.isin(years, old_years)))
    if history and kept.values.size < _FEWEST_SYSTEMATIC:
        raise DataError(
            f"Only {counted(kept.values.size, 'value')} of the record are left outside the "
            f"historical periods, and a systematic record needs {_FEWEST_SYSTEMATIC}. "
            f"{option('history')} is for the years in which only the extreme events were noted."
        )
    if record.years is None:
        raise DataError(f"The length of the record is not known. Give {option('years')}.")
    if record._coverage is None:  # annual extremes
        if history and record.years != len(record):
            raise DataError(
                f"The record is said to last {record.years:g} years, but each value is one year, "
                f"and {option('history')} counts the others. Leave {option('years')} out."
            )
        quiet = ~np.isin(old_years, events.year)
        kept = kept._replace(years=record.years * kept.values.size / len(record))
        return kept, Watched(old_years[quiet], np.ones(quiet.sum()), thresholds[quiet])
    coverage = record._coverage
    if kept.values.size < len(record) and coverage.starts.size == 1:
        coverage = Coverage.of_events(
            kept._require_times("Peaks")
        )  # the span included the old events
    gauged, observed = observed_by_year(coverage)
    own = (observed > 0) & ~np.isin(gauged, old_years)
    gauged, observed = gauged[own], observed[own]
    if history and record._counted_coverage is not None:
        kept = kept._with_years(coverage.years if own.all() else float(observed.sum()))
    watched = Watched(
        np.append(gauged, old_years),
        np.append(observed * (kept.years or 0) / observed.sum(), np.ones(old_years.size)),
        np.append(np.full(gauged.size, np.nan), thresholds),
    )
    return kept._replace(_coverage=coverage), watched


def _effect(
    given: object, variable: str | None, transform: Transform, values: FloatArray
) -> Effect:
    default = "scale" if variable in POSITIVE_VARIABLES else "shift"
    effect = options.one_of("effect", default if given is None else given, EFFECTS)
    if effect == "scale" and values.min() < 0:
        raise DataError(
            f"A covariate that multiplies the values needs a scale with a true zero, and the "
            f"record goes down to {values.min():g}. Give {option('effect', 'shift')}."
        )
    if effect == "shift" and transform.logarithms:
        raise ValueError(
            f"{option('effect', 'shift')} could take a low flow below zero. Give "
            f"{option('effect', 'scale')}, or {option('prior', 'any')} if it is not a flow."
        )
    return effect


def _zero_years(events: Events, transform: Transform, variable: str | None) -> NDArray[np.bool_]:
    """Mark the zeros that have no logarithm, or that show a river running dry."""
    none = np.zeros(events.value.size, dtype=np.bool_)
    if not transform.minima and not transform.logarithms:
        return none
    zeros = np.asarray((events.low == 0) & (events.high == 0))
    if not transform.logarithms:
        dries = events.value.min() == 0 and zeros.sum() > 1 and variable not in SIGNED_VARIABLES
        return zeros if dries else none
    given = np.concatenate([events.value, events.perception, events.high[events.high <= 0]])
    if np.nanmin(given) < 0 or np.any(events.perception == 0):
        raise DataError(
            f"This fit takes logarithms, so it needs values that cannot be negative, and these go "
            f"down to {np.nanmin(given):g}. If that is a code for a missing value, drop it. "
            f"Otherwise fit with {option('prior', 'any')}."
        )
    return zeros


def _zero_note(zeros: NDArray[np.bool_], covariate: Covariate | None) -> list[str]:
    if not zeros.any():
        return []
    note = (
        f"{counted(int(zeros.sum()), 'year')} at zero: the distribution is fitted to the other "
        "years, and the share of zero years is allowed for in every level."
    )
    if covariate is not None:
        note += " That share does not follow the covariate, so a drying trend is understated."
    return [note]


def _floor(record: Record, variable: str | None, has_zeros: bool) -> float:
    """Return the level below which the variable is known not to go."""
    if record.kind == "annual_maxima" and (floor := floor_of(record.values)) is not None:
        return floor
    if record.kind != "annual_minima" and record.values.min() == 0:
        has_zeros = floor_of(record.values) is not None
    positive = variable in POSITIVE_VARIABLES and record.values.min() >= 0
    return 0.0 if positive or has_zeros else -math.inf
