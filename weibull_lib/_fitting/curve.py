"""The frequency curve of a fit. It returns its warnings, where `Fit` issues them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import options
from .._core.errors import TailWarning, Warnings
from .._core.estimate import Estimate
from .._core.method import Method, Options
from .._core.model import Fitted, Model, WithoutIntervals
from .._core.sample import Sample
from .._core.spelling import option
from .._core.types import FloatArray
from .._generalised.priors import SIGNED_VARIABLES, MixturePrior
from .._records.record import Record
from .covariate import Covariate
from .history import HistoricalPeriod
from .levels import Levels
from .observations import Observations
from .periods import exceedance_probability, far_beyond, known_years
from .positions import PlottingPositions, plotting_positions
from .summary import summary
from .upper_tail import UpperTail

_OVERFLOW = "A level or an end of its interval overflows. Ask for a less extreme one."
_NEVER = (
    "A return period or an end of its interval is infinite: the fit cannot rule out that this "
    "level is never reached. Rely on the low end alone."
)


@dataclass(frozen=True, eq=False)
class FrequencyCurve:
    """Levels against return periods, in the unit of the data. `options` are as they were given."""

    observations: Observations
    method: Method
    options: Options
    prior: MixturePrior | None
    fitted: Fitted
    confidence_level: float
    covariate: Covariate | None = None
    warnings: Warnings = ()

    @property
    def model(self) -> Model:
        """The fitted model, on the scale of the sample and at the mean of any covariate."""
        return self.fitted.model

    @property
    def interval(self) -> str:
        """Which kind the intervals are: "credible" or "confidence"."""
        return self.model.interval

    @property
    def record(self) -> Record:
        """The events that were fitted, historical ones included."""
        return self.observations.record

    @property
    def sample(self) -> Sample:
        """The events as the method saw them."""
        return self.observations.sample

    @property
    def minima(self) -> bool:
        """Whether this is a lower tail, whose levels fall as the period grows."""
        return self.observations.transform.minima

    @property
    def history(self) -> tuple[HistoricalPeriod, ...]:
        """The historical periods, in order."""
        return self.observations.history

    @property
    def bounds(self) -> dict[int, tuple[float, float]]:
        """The years that are known only within bounds. An open end is infinite."""
        return self.observations.bounds

    @property
    def years(self) -> float:
        """The length of the systematic record. It is an error if that is not known."""
        return known_years(self.observations.systematic)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the fit assumed."""
        return (*self.observations.systematic._year_notes, *self.observations.notes)

    @property
    def tail_probability(self) -> float:
        """The probability with which one event goes beyond the start of the fitted tail."""
        return self._levels.start_probability

    @property
    def shortest_period(self) -> float:
        """The return period at which the fitted tail starts."""
        return self._years_per_event / self.tail_probability

    @cached_property
    def theta(self) -> Estimate[float] | None:
        """The Weibull tail coefficient, if the model has one."""
        theta = self.model.theta(self.confidence_level)
        return theta and Estimate(*theta, self.confidence_level, interval=self.interval)

    @cached_property
    def parameters(self) -> dict[str, Estimate[float]]:
        """The parameters at this value of the covariate. For minima, signs are turned back."""
        model, estimates = self._levels.tail.model, {}
        for name, (value, low, high) in model.parameters(self.confidence_level).items():
            # A factor multiplies x and −x alike.
            factor = name == "slope" and self.sample.effect == "scale"
            if self.minima and name in model.signed and not factor:
                value, low, high = -value, -high, -low
            estimates[name] = Estimate(
                value, low, high, self.confidence_level, interval=self.interval
            )
        if self.covariate is not None:
            per = (
                "a year" if self.covariate.name == "year" else f"per unit of {self.covariate.name}"
            )
            unit = self.record.unit if self.covariate.effect == "shift" else ""
            estimates["slope"] = replace(estimates["slope"], unit=f"{unit} {per}".strip())
        return estimates

    @cached_property
    def positions(self) -> PlottingPositions:
        """Where the events stand on a plot of levels against return periods."""
        return plotting_positions(self.observations, self.model.slope, self._centred_covariate)

    def at(self, value: object) -> "FrequencyCurve":
        """Return the curve at another value of the covariate."""
        if self.covariate is None:
            raise ValueError(
                "This fit is stationary, so its levels are the same at every time. Fit with "
                f"{option('covariate', 'year')} to let them change."
            )
        covariate = self.covariate.moved_to(value)
        kept = tuple(each for each in self.warnings if each.code != "extrapolated_covariate")
        return replace(self, covariate=covariate, warnings=kept + covariate.extrapolation())

    def extreme_quantile(self, p: ArrayLike) -> tuple[Estimate[Any], Warnings]:
        """See `Fit.extreme_quantile`."""
        wanted = options.reals("p", p, above=0, below=1)
        levels, warnings = self._levels.level(wanted.ravel())
        if not np.isfinite(levels).all():
            warnings += (TailWarning(_OVERFLOW, code="overflow"),)
        warnings += self._below_zero(levels)
        return self._estimate(levels, wanted.shape, self.record.unit), warnings

    def quantile_value(self, p: FloatArray) -> FloatArray:
        """Return the estimates of `extreme_quantile` alone, which can be far quicker."""
        tail = self._levels.tail
        levels = Levels(replace(tail, model=WithoutIntervals(tail.model)), self.observations)
        return np.asarray(levels.level(p)[0][0])

    def return_level(self, period: ArrayLike) -> tuple[Estimate[Any], Warnings]:
        """See `Fit.return_level`."""
        periods = options.reals("The return period", period, above=0)
        p = exceedance_probability(self.observations.systematic, periods)
        level, warnings = self.extreme_quantile(p)
        return level, self.far_beyond(periods) + warnings

    def predictive_level(self, periods: FloatArray) -> FloatArray | None:
        """See `Fit.predictive_level`. The result is None for a model that has none."""
        p = exceedance_probability(self.observations.systematic, periods)
        return self._levels.predictive_level(p)

    def columns(self, periods: ArrayLike) -> tuple[dict[str, FloatArray], Warnings]:
        """Return the levels of `Fit.table`, by column."""
        flat = options.reals("The return period", periods, above=0).ravel()
        level, warnings = self.return_level(flat)
        columns = {"level": level.value, "low": level.low, "high": level.high}
        if (predictive := self.predictive_level(flat)) is not None:
            columns["predictive"] = predictive
        return columns, warnings

    def return_period(self, level: ArrayLike) -> tuple[Estimate[Any], Warnings]:
        """See `Fit.return_period`."""
        step, wanted = self._years_per_event, options.reals("level", level)
        with np.errstate(divide="ignore", over="ignore"):
            periods = step / self._levels.probability(wanted.ravel())[[0, 2, 1]]
        warnings = self.far_beyond(periods[0])
        if not np.isfinite(periods).all():
            warnings = (TailWarning(_NEVER, code="no_upper_limit"), *warnings)
        return self._estimate(periods, wanted.shape, "years"), warnings

    def risk(self, level: ArrayLike, years: float) -> tuple[Estimate[Any], Warnings]:
        """See `Fit.risk`."""
        events = options.real("years", years, above=0) / self._years_per_event
        wanted = options.reals("level", level)
        p = self._levels.probability(wanted.ravel())
        with np.errstate(divide="ignore", over="ignore"):
            risk = -np.expm1(events * (np.log1p(-p) if self.sample.annual else -p))
            warnings = self.far_beyond(self._years_per_event / p[0])
        return self._estimate(risk + 0.0, wanted.shape, ""), warnings

    def far_beyond(self, periods: FloatArray) -> Warnings:
        """Warn of a period that the data can say little about."""
        return far_beyond(self.observations.systematic, periods, self.observations.historical_years)

    def summary(self) -> tuple[str, list[tuple[str, str]]]:
        """Return the title and the rows of the printed fit, without its notes and warnings."""
        return summary(self)

    @property
    def _years_per_event(self) -> float:
        return self.years / len(self.observations.systematic)

    @property
    def _centred_covariate(self) -> float:
        return 0.0 if self.covariate is None else self.covariate.at - self.covariate.mean

    @cached_property
    def _levels(self) -> Levels:
        at = self._centred_covariate
        model = self.model if self.covariate is None else self.model.at(at)
        return Levels(UpperTail(model, self.sample, at, self.confidence_level), self.observations)

    def _below_zero(self, levels: FloatArray) -> Warnings:
        signed = self.prior is not None and self.prior.variable in SIGNED_VARIABLES
        if not self.minima or signed or not np.any(levels < 0) or self.record.values.min() < 0:
            return ()
        message = (
            "A level or an end of its interval is below zero, although no value of the record is. "
            f"If these are river flows, fit them with {option('prior', 'river')} and its own "
            "method, which never gives a negative flow."
        )
        return (TailWarning(message, code="below_zero"),)

    def _estimate(self, rows: FloatArray, shape: tuple[int, ...], unit: str) -> Estimate[Any]:
        value, low, high = (row.reshape(shape) if shape else float(row[0]) for row in rows)
        at = "" if self.covariate is None else self.covariate.label
        return Estimate(
            value, low, high, self.confidence_level, unit, interval=self.interval, at=at
        )
