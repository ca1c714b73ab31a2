"""The likelihood of the GEV, Gumbel and generalised Pareto distributions.

All three say that a level x is exceeded Λ(x) = (1 + ξ (x − μ) / σ)^(−1/ξ) times a year on average,
so they use the likelihood that `Sample` shares among the methods.

The search does not use μ and σ, because most of their values put some observation outside the
support. It uses the reduced variates y = −log Λ of the lowest and the highest observation, for
which any rising pair is possible. With s running from 0 to 1 between those two observations,

    y = y_low + log(1 + s (exp(ξ d) − 1)) / ξ,    d = y_high − y_low.

A set of parameters is (y_low, log d, ξ, β), where β is the slope in the covariate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from scipy.special import exprel

from ..._core.errors import TailWarning, Warnings
from ..._core.model import Band, Model, Parameter, first_crossing
from ..._core.sample import Sample
from ..._core.types import FloatArray
from .profile import Optimum, Surface

# The likelihood of the GEV, Gumbel and generalised Pareto distributions.
#
# All three say that a level x is exceeded Λ(x) = (1 + ξ (x − μ) / σ)^(−1/ξ) times a year on
# average,
# so they use the likelihood that `Sample` shares among the methods.
#
# The search does not use μ and σ, because most of their values put some observation outside the
# support. It uses the reduced variates y = −log Λ of the lowest and the highest observation, for
# which any rising pair is possible. With s running from 0 to 1 between those two observations,
#
#     y = y_low + log(1 + s (exp(ξ d) − 1)) / ξ,    d = y_high − y_low.
#
# A set of parameters is (y_low, log d, ξ, β), where β is the slope in the covariate.

# The likelihood has no maximum below -1, nor above (n - m) / m if m values share the minimum.
SHAPE_LIMITS = (-1.0, 2.0)
_STARTING_SHAPES = (0.1, -0.8, 0.9)  # a short record can have a second maximum near either limit
_LOG_SPAN_LIMITS = (-4.0, math.log(30))  # no observation is as rare as once in e^30 years
_EDGE = 1e-14  # of the support, beyond which a level is never exceeded, or always
_LARGEST_LOG_RATE = 50.0
_IMPOSSIBLE = -1e30  # a log-likelihood that the search can still subtract


class Curve(NamedTuple):
    """The level against the reduced variate at the covariate 0, measured from the level `low`."""

    low: float
    y_low: float
    scale_at_low: float
    shape: float
    slope: float

    def level(self, y: float, largest_exponent: float = math.inf) -> float:
        """Return the level at a reduced variate."""
        rise = y - self.y_low
        growth = float(exprel(min(self.shape * rise, largest_exponent)))
        return self.low + self.scale_at_low * rise * growth

    def scale(self, y: float) -> float:
        """Return dx/dy, which is σ at y = 0, and the generalised Pareto scale at a threshold."""
        return self.scale_at_low * math.exp(self.shape * (y - self.y_low))

    def log_rate(self, x: FloatArray) -> FloatArray:
        """Return log Λ, which is kept finite outside the support."""
        z = (x - self.low) / self.scale_at_low
        if self.shape != 0:
            z = np.log1p(np.maximum(self.shape * z, _EDGE - 1)) / self.shape
        return np.minimum(-self.y_low - z, _LARGEST_LOG_RATE)

    def log_intensity(self, x: FloatArray) -> FloatArray:
        """Return log λ, where λ = −Λ′."""
        constant = self.shape * self.y_low - math.log(self.scale_at_low)
        return (1 + self.shape) * self.log_rate(x) + constant


@dataclass(frozen=True)
class Likelihood:
    """The likelihood of a sample. Unless the shape is free it is 0, which is the Gumbel case."""

    sample: Sample
    free_shape: bool = True

    def curve(self, parameters: FloatArray) -> Curve:
        """Unpack a set of parameters."""
        y_low, log_span, *rest = parameters.tolist()
        shape = rest[0] if self.free_shape else 0.0
        slope = 0.0 if self.sample.effect is None else rest[-1]
        low, high = self._range(slope) if slope else self._stationary_range
        span = math.exp(log_span)
        return Curve(low, y_low, (high - low) / (span * float(exprel(shape * span))), shape, slope)

    def __call__(self, parameters: FloatArray) -> float:
        curve = self.curve(parameters)
        found = self.sample.log_likelihood(curve.log_rate, curve.log_intensity, curve.slope)
        return max(found, _IMPOSSIBLE)

    @cached_property
    def surface(self) -> Surface:
        """The log-likelihood, with what a search needs to know of the parameters."""
        errors = np.array([3, 1, 0.8, self._slope_unit]) / math.sqrt(self.sample.values.size)
        steepest = 50 * self._slope_unit
        limits = np.array([(-25, 25), _LOG_SPAN_LIMITS, SHAPE_LIMITS, (-steepest, steepest)])
        free = [True, True, self.free_shape, self.sample.effect is not None]
        return Surface(self, limits[free], errors[free], self._guesses()[:, free])

    def _guesses(self) -> FloatArray:
        """Start from where the lowest and the highest value stand in a typical record."""
        sample, k = self.sample, self.sample.values.size
        years = k if sample.annual else float(sample.exposure.years.sum())
        y_low = -math.log(math.log(k + 1) if sample.annual else k / years)
        log_span = math.log(math.log(years) + 1 - y_low)
        shapes = _STARTING_SHAPES if self.free_shape else (0.0,)
        return np.array([[y_low, log_span, shape, 0] for shape in shapes])

    def _range(self, slope: float) -> tuple[float, float]:
        levels, covariate = self._reached
        moved = self.sample.moved(levels, -slope, covariate)
        return float(moved.min()), float(moved.max())

    @cached_property
    def _stationary_range(self) -> tuple[float, float]:
        return self._range(0.0)

    @cached_property
    def _reached(self) -> tuple[FloatArray, FloatArray]:
        """The levels that the support must hold, and the covariate of each."""
        sample, exposure = self.sample, self.sample.exposure
        if sample.annual:
            return sample.values, sample.covariate
        lowest = exposure.threshold <= sample.values.min()
        return (
            np.append(sample.values, exposure.threshold[lowest]),
            np.append(sample.covariate, exposure.covariate[lowest]),
        )

    @property
    def _slope_unit(self) -> float:
        """The slope at which the covariate would explain about all the spread of the values."""
        sample = self.sample
        if sample.effect is None:
            return 1.0
        unit = np.abs(sample.values).mean() if sample.effect == "scale" else 1.0
        return float(sample.values.std() / unit / self._reached[1].std())


# The models that maximum likelihood gives, with their profile-likelihood confidence intervals.

Formula: TypeAlias = Callable[[Curve], float]

_SIDES = (-1, 1)
_ON_LIMIT = 1e-3
_RATE_PHASED_OUT = (2.0, 4.0)  # between these reduced variates above the threshold's
_LARGEST_EXPONENT = 300.0  # of a level while it is searched for, so that nothing overflows


@dataclass(frozen=True)
class LikelihoodModel(Model):
    """A GEV or Gumbel distribution, at one value of the centred covariate."""

    likelihood: Likelihood
    best: Optimum
    k: int
    shape: float
    slope: float = field()
    log_likelihood: float = field()
    covariate: float = 0.0
    _searches: dict[tuple[float, int, float], Optimum] = field(init=False, default_factory=dict)

    @classmethod
    def of(cls, sample: Sample, *, free_shape: bool = True) -> Self:
        """Fit the sample. For peaks, the log-likelihood is that of the excesses alone, as in R."""
        likelihood = Likelihood(sample, free_shape)
        best, k = likelihood.surface.maximum(), sample.values.size + sample.intervals.low.size
        curve, height = likelihood.curve(best.parameters), likelihood(best.parameters)
        if not sample.annual:
            height -= k * (math.log(k / sample.exposure.years.sum()) - 1)
        return cls(likelihood, best, k, curve.shape, curve.slope, height)

    @property
    def converged(self) -> bool:
        """Whether the search found a maximum, and was not stopped by the largest shape allowed."""
        return self.best.converged and self.shape < SHAPE_LIMITS[1] - _ON_LIMIT

    def at(self, covariate: float) -> Self:
        """Return the model at another value of the centred covariate."""
        return replace(self, covariate=covariate)

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return each parameter with its profile-likelihood interval."""
        formulas = self._formulas()
        if self.likelihood.free_shape:
            formulas["shape"] = lambda curve: curve.shape
        if self.likelihood.sample.effect is not None:
            formulas["slope"] = lambda curve: curve.slope
        return {name: self.interval_of(each, confidence_level) for name, each in formulas.items()}

    def interval_of(self, formula: Formula, confidence_level: float) -> Parameter:
        """Return any function of the parameters, and the two ends of its interval."""
        ends = (self._end(formula, side, confidence_level) for side in _SIDES)
        value, low, high = (formula(self._curve(point)) for point in (self.best, *ends))
        return value, low, high

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Return the level at each reduced variate, with its profile-likelihood interval."""
        low, high = (self._edge(side, confidence_level, y) for side in _SIDES)
        return Band(self.level_value(y), low, high)

    def reduced_variate(self, levels: FloatArray, start: float, confidence_level: float) -> Band:
        """Invert each edge of the band by itself, which takes a third of the searches."""
        lower, upper = (partial(self._edge, side, confidence_level) for side in _SIDES)
        curves = self.level_value, upper, lower
        return Band(*(first_crossing(curve, levels, start) for curve in curves))

    def level_value(self, y: FloatArray) -> FloatArray:
        """Return the levels alone, which need no search."""
        curve = self._curve(self.best)
        with np.errstate(over="ignore"):
            return np.array([self._level(curve, each) for each in y.tolist()])

    def level_warnings(self, y: FloatArray, confidence_level: float) -> Warnings:
        """Warn of an interval that a limit of the search has cut short, or that was not found."""
        ends = [self._level_end(at, side, confidence_level) for at in y.tolist() for side in _SIDES]
        warnings = []
        if any(self._curve(end).shape > SHAPE_LIMITS[1] - _ON_LIMIT for end in ends):
            message = (
                f"The confidence interval stops where the shape reaches {SHAPE_LIMITS[1]:g}, the "
                "largest that is tried. Read its far end as open."
            )
            warnings.append(TailWarning(message, code="no_upper_limit"))
        if not all(end.converged for end in ends):
            message = (
                "The search for an end of the profile-likelihood confidence interval did not "
                "converge, so the interval may be too narrow."
            )
            warnings.append(TailWarning(message, code="not_converged"))
        return tuple(warnings)

    def _formulas(self) -> dict[str, Formula]:
        return {
            "location": lambda curve: self._level(curve, 0.0),
            "scale": lambda curve: self._scale(curve, 0.0),
        }

    def _level(self, curve: Curve, y: float, largest_exponent: float = math.inf) -> float:
        level = np.array(curve.level(y, largest_exponent))
        return float(self.likelihood.sample.moved(level, curve.slope, self.covariate))

    def _scale(self, curve: Curve, y: float) -> float:
        growth = curve.slope * self.covariate if self.likelihood.sample.effect == "scale" else 0
        return curve.scale(y) * math.exp(growth)

    def _edge(self, side: int, confidence_level: float, y: FloatArray) -> FloatArray:
        curves = [self._curve(self._level_end(each, side, confidence_level)) for each in y.tolist()]
        with np.errstate(over="ignore"):
            return np.array(list(map(self._level, curves, y.tolist())))

    def _level_end(self, y: float, side: int, confidence_level: float) -> Optimum:
        """Search on a scale that is logarithmic far from the data, where a level grows fast."""
        values = self.likelihood.sample.values
        zero, unit = float(values.mean()), float(values.std())

        def compressed(curve: Curve) -> float:
            return math.asinh((self._level(curve, y, _LARGEST_EXPONENT) - zero) / unit)

        if (key := (y, side, confidence_level)) not in self._searches:
            self._searches[key] = self._end(compressed, side, confidence_level)
        return self._searches[key]

    def _end(self, formula: Formula, side: int, confidence_level: float) -> Optimum:
        def quantity(parameters: FloatArray) -> float:
            return formula(self.likelihood.curve(parameters))

        return self.likelihood.surface.end(quantity, side, self.best.parameters, confidence_level)

    def _curve(self, point: Optimum) -> Curve:
        return self.likelihood.curve(point.parameters)


@dataclass(frozen=True)
class ParetoModel(LikelihoodModel):
    """Peaks that come at a Poisson rate, with generalised Pareto excesses over a threshold.

    The uncertain rate of peaks dominates the interval of a level near the threshold, and hardly
    affects that of a rare level. R's evd and the released handouts take the rate as known. So
    with one threshold and no covariate, its uncertainty is phased out as the level gets rarer.

    An interval that reaches below the threshold is held at the smallest of `all_peaks`, since the
    data say nothing of lower levels.
    """

    all_peaks: Sample | None = None

    @property
    def threshold(self) -> float:
        """The level above which the peaks were fitted."""
        return float(self.likelihood.sample.exposure.threshold.min())

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Add the threshold, which is the location, and the number of peaks above it in a year."""
        rate = self.interval_of(lambda curve: math.exp(-self._y(curve)), confidence_level)
        location = self.threshold, self.threshold, self.threshold
        return {"location": location, **super().parameters(confidence_level), "rate": rate}

    def level_warnings(self, y: FloatArray, confidence_level: float) -> Warnings:
        """Also warn of an interval that is held at the smallest peak."""
        warnings = super().level_warnings(y, confidence_level)
        if np.all(self._edge(-1, confidence_level, y) > self._smallest_peak):
            return warnings
        message = (
            "A confidence interval stops at the smallest peak, because the record says nothing of "
            "lower levels. Read that end as open."
        )
        return (*warnings, TailWarning(message, code="open_end"))

    @property
    def _smallest_peak(self) -> float:
        sample = self.all_peaks or self.likelihood.sample
        return float(sample.systematic_values(self.slope, self.covariate).min())

    def _edge(self, side: int, confidence_level: float, y: FloatArray) -> FloatArray:
        floor = np.minimum(self._smallest_peak, self.level_value(y))
        return np.asarray(np.maximum(super()._edge(side, confidence_level, y), floor))

    def _level(self, curve: Curve, y: float, largest_exponent: float = math.inf) -> float:
        sample = self.likelihood.sample
        if sample.effect is None and np.ptp(sample.exposure.threshold) == 0:
            # The curve then starts at the threshold, so its y_low is the rate of peaks alone.
            known = float(self.best.parameters[0])
            share = float(np.interp(y - known, _RATE_PHASED_OUT, (1, 0)))
            curve = curve._replace(y_low=known + share * (curve.y_low - known))
        return super()._level(curve, y, largest_exponent)

    def _formulas(self) -> dict[str, Formula]:
        return {"scale": lambda curve: self._scale(curve, self._y(curve))}

    def _y(self, curve: Curve) -> float:
        """Return the reduced variate of the threshold."""
        moved = self.likelihood.sample.moved(np.array(self.threshold), -curve.slope, self.covariate)
        return -float(curve.log_rate(moved))
