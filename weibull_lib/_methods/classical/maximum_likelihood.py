"""Maximum-likelihood fits of the GEV, Gumbel and generalised Pareto distributions.

All three say that a level x is exceeded Λ(x) = (1 + ξ (x − μ) / σ)^(−1/ξ) times a year on average,
so they use the likelihood that `Sample` shares among the methods.

The search does not use μ and σ, because most of their values put some observation outside the
support. It uses the reduced variates y = −log Λ of the lowest and the highest observation, for
which any rising pair is possible. With s running from 0 to 1 between those two observations,

    y = y_low + log(1 + s (exp(ξ d) − 1)) / ξ,    d = y_high − y_low.

A set of parameters is (y_low, log d, ξ, β), where β is the slope in the covariate.

`Likelihood` turns such parameters into a `Curve` of levels, and into a log-likelihood. The two
models search it with `profile.py`, for the estimates and for each end of each interval.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from scipy.special import exprel

from ..._core.errors import TailWarning, Warnings
from ..._core.model import Band, Model, OfRates, Parameter, first_crossing
from ..._core.sample import Sample
from ..._core.types import FloatArray
from .profile import LOWER, UPPER, Optimum, Surface

#: The likelihood has no maximum below -1, nor above (n - m) / m if m values share the minimum.
SHAPE_LIMITS = (-1.0, 2.0)
#: A shape above this counts as having been stopped by its upper limit.
_SHAPE_AT_LIMIT = SHAPE_LIMITS[1] - 1e-3
#: A short record can have a second maximum near either limit, so the search starts there too.
_STARTING_SHAPES = (0.1, -0.8, 0.9)
# The other limits are generous judgements, which only keep the search from wandering.
_Y_LOW_LIMITS = (-25.0, 25.0)
_LOG_D_LIMITS = (-4.0, math.log(30))  # no observation is as rare as once in e^30 years
_STEEPEST_SLOPE = 50  # in the unit of `Likelihood._slope_unit`

# These four keep every number finite while the search is outside the support, or far from the data.
_LEAST_BASE = 1e-14  # of the power in Λ
_LARGEST_LOG_RATE = 50.0
_LARGEST_EXPONENT = 300.0
_IMPOSSIBLE = -1e30  # a log-likelihood

#: The uncertainty in the rate of peaks counts in full up to the first of these reduced variates
#: above the threshold's, and not at all from the second on: see `ParetoModel`. They are judgements.
_RATE_PHASED_OUT = (2.0, 4.0)
#: The reduced variate of a level that is far out in the tail: once in three million years.
_FAR_Y = 15.0


class Curve(NamedTuple):
    """The level x as a function of the reduced variate y, at the covariate 0.

    The curve passes through the level `low` at `y_low`, where dx/dy is `scale_at_low`. `shape` is
    ξ, and `slope` is the effect of the covariate.
    """

    low: float
    y_low: float
    scale_at_low: float
    shape: float
    slope: float

    def level(self, y: float, largest_exponent: float = math.inf) -> float:
        """Return x = low + scale_at_low (exp(ξ (y − y_low)) − 1) / ξ, with the exponent capped."""
        rise = y - self.y_low
        growth = float(exprel(min(self.shape * rise, largest_exponent)))
        return self.low + self.scale_at_low * rise * growth

    def scale(self, y: float) -> float:
        """Return dx/dy, which is σ at y = 0, and the generalised Pareto scale at a threshold."""
        return self.scale_at_low * math.exp(self.shape * (y - self.y_low))

    def log_rate(self, x: FloatArray) -> FloatArray:
        """Return log Λ(x) = −y, by inverting `level`. It is kept finite outside the support."""
        z = (x - self.low) / self.scale_at_low
        if self.shape == 0:
            rise = z
        else:
            rise = np.log1p(np.maximum(self.shape * z, _LEAST_BASE - 1)) / self.shape
        return np.minimum(-self.y_low - rise, _LARGEST_LOG_RATE)

    def log_intensity(self, x: FloatArray) -> FloatArray:
        """Return log λ(x), where λ = −Λ′ = Λ^(1 + ξ) / σ."""
        log_sigma = math.log(self.scale_at_low) - self.shape * self.y_low
        return (1 + self.shape) * self.log_rate(x) - log_sigma


#: A quantity that can be read off a curve, such as its shape or one of its levels.
Formula: TypeAlias = Callable[[Curve], float]


@dataclass(frozen=True)
class Likelihood:
    """The likelihood of a sample, as a function of the parameters (y_low, log d, ξ, β).

    Unless `free_shape`, ξ is left out of the parameters and is 0, which is the Gumbel case. Without
    a covariate, β is left out.
    """

    sample: Sample
    free_shape: bool = True

    def curve(self, parameters: FloatArray) -> Curve:
        """Return the curve that a set of parameters describes."""
        y_low, log_d, *optional = parameters.tolist()
        shape = optional[0] if self.free_shape else 0.0
        slope = 0.0 if self.sample.effect is None else optional[-1]
        if slope == 0:
            low, high = self._stationary_range
        else:
            low, high = self._range(slope)
        # The scale is the one at which the curve rises from `low` to `high` while y rises by d.
        d = math.exp(log_d)
        scale_at_low = (high - low) / (d * float(exprel(shape * d)))
        return Curve(low, y_low, scale_at_low, shape, slope)

    def log_likelihood(self, parameters: FloatArray) -> float:
        """Return the log-likelihood, with a finite stand-in where the data are impossible."""
        curve = self.curve(parameters)
        value = self.sample.log_likelihood(curve.log_rate, curve.log_intensity, curve.slope)
        return max(value, _IMPOSSIBLE)

    @cached_property
    def surface(self) -> Surface:
        """The log-likelihood, with the limits, rough errors and guesses of the free parameters."""
        steepest = _STEEPEST_SLOPE * self._slope_unit
        limits = np.array([_Y_LOW_LIMITS, _LOG_D_LIMITS, SHAPE_LIMITS, (-steepest, steepest)])
        # The standard errors only scale the search, so their order of magnitude is enough.
        errors = np.array([3, 1, 0.8, self._slope_unit]) / math.sqrt(self.sample.values.size)
        free = [True, True, self.free_shape, self.sample.effect is not None]
        return Surface(self.log_likelihood, limits[free], errors[free], self._guesses()[:, free])

    def _guesses(self) -> FloatArray:
        """Return a row of all four parameters for each starting shape.

        The lowest and the highest value start at the reduced variates that they have in a typical
        record of this length, and the slope starts at 0.
        """
        k = self.sample.values.size
        if self.sample.annual:
            years = float(k)
            rate_at_lowest = math.log(k + 1)  # its F = exp(−Λ) is about 1 / (k + 1)
        else:
            years = float(self.sample.exposure.years.sum())
            rate_at_lowest = k / years
        y_low = -math.log(rate_at_lowest)
        y_high = math.log(years) + 1
        shapes = _STARTING_SHAPES if self.free_shape else (0.0,)
        return np.array([[y_low, math.log(y_high - y_low), shape, 0] for shape in shapes])

    def _range(self, slope: float) -> tuple[float, float]:
        """Return the lowest and the highest observation, after moving them to the covariate 0."""
        levels, covariate = self._levels_in_support
        moved = self.sample.moved(levels, -slope, covariate)
        return float(moved.min()), float(moved.max())

    @cached_property
    def _stationary_range(self) -> tuple[float, float]:
        """The lowest and the highest observation, which a search without a slope needs often."""
        return self._range(0.0)

    @cached_property
    def _levels_in_support(self) -> tuple[FloatArray, FloatArray]:
        """The levels that the support must hold, and the covariate of each.

        They are the exact values and, for peaks, any threshold that lies below all of those.
        """
        sample = self.sample
        if sample.annual:
            return sample.values, sample.covariate
        below_all = sample.exposure.threshold <= sample.values.min()
        levels = np.append(sample.values, sample.exposure.threshold[below_all])
        covariate = np.append(sample.covariate, sample.exposure.covariate[below_all])
        return levels, covariate

    @property
    def _slope_unit(self) -> float:
        """The slope at which the covariate would explain about all the spread of the values."""
        if self.sample.effect is None:
            return 1.0
        spread = self.sample.values.std()
        if self.sample.effect == "scale":  # the slope is then a relative change
            spread /= np.abs(self.sample.values).mean()
        _, covariate = self._levels_in_support
        return float(spread / covariate.std())


@dataclass(frozen=True)
class LikelihoodModel(Model):
    """A GEV or Gumbel distribution, with profile-likelihood confidence intervals."""

    likelihood: Likelihood
    #: The maximum-likelihood estimate.
    best: Optimum
    k: int
    shape: float
    # `field()` keeps these two from taking the defaults that `Model` gives them.
    slope: float = field()
    log_likelihood: float = field()
    #: The value of the covariate that the model describes, measured from its mean.
    covariate: float = 0.0
    #: The ends of levels' intervals found so far, by (y, side, confidence level). Both `level` and
    #: `level_warnings` need them, and each takes a search.
    _level_ends: dict[tuple[float, int, float], Optimum] = field(init=False, default_factory=dict)

    @classmethod
    def of(cls, sample: Sample, *, free_shape: bool = True) -> Self:
        """Fit the sample. For peaks, the log-likelihood is that of the excesses alone, as in R."""
        likelihood = Likelihood(sample, free_shape)
        best = likelihood.surface.maximum()
        curve = likelihood.curve(best.parameters)
        k = sample.values.size + sample.intervals.low.size
        log_likelihood = likelihood.log_likelihood(best.parameters)
        if not sample.annual:  # take out the part that is due to the Poisson number of peaks
            rate = k / sample.exposure.years.sum()
            log_likelihood -= k * (math.log(rate) - 1)
        return cls(likelihood, best, k, curve.shape, curve.slope, log_likelihood)

    @property
    def converged(self) -> bool:
        """Whether the search found a maximum, and was not stopped by the largest shape allowed."""
        return self.best.converged and self.shape < _SHAPE_AT_LIMIT

    def at(self, covariate: float) -> Self:
        """Return the model at another value of the covariate, which is measured from its mean."""
        return replace(self, covariate=covariate)

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return each parameter with its profile-likelihood interval."""
        formulas = self._location_and_scale_formulas()
        if self.likelihood.free_shape:
            formulas["shape"] = lambda curve: curve.shape
        if self.likelihood.sample.effect is not None:
            formulas["slope"] = lambda curve: curve.slope
        return {name: self.interval_of(each, confidence_level) for name, each in formulas.items()}

    def slope_ends(self, confidence_level: float) -> tuple[float, float]:
        """Return the ends of the slope's profile-likelihood interval."""
        _, low, high = self.interval_of(lambda curve: curve.slope, confidence_level)
        return low, high

    def interval_of(self, formula: Formula, confidence_level: float) -> Parameter:
        """Return the estimate of a function of the curve, with its profile-likelihood interval."""
        lower = self._interval_end(formula, LOWER, confidence_level)
        upper = self._interval_end(formula, UPPER, confidence_level)
        value, low, high = (formula(self._curve(point)) for point in (self.best, lower, upper))
        return value, low, high

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Return the level at each reduced variate, with its profile-likelihood interval."""
        return Band(
            value=self.level_value(y),
            low=self._band_edge(y, LOWER, confidence_level),
            high=self._band_edge(y, UPPER, confidence_level),
        )

    def level_value(self, y: FloatArray) -> FloatArray:
        """Return the levels without intervals, which needs no search."""
        curve = self._curve(self.best)
        with np.errstate(over="ignore"):
            return np.array([self._level(curve, each) for each in y.tolist()])

    def reduced_variate(self, levels: FloatArray, start: float, confidence_level: float) -> Band:
        """Return the reduced variate of each level, with its interval: the inverse of `level`.

        Each edge of the band is inverted by itself, which takes a third of the searches that
        `Model.reduced_variate` would.
        """
        lower_edge = partial(self._band_edge, side=LOWER, confidence_level=confidence_level)
        upper_edge = partial(self._band_edge, side=UPPER, confidence_level=confidence_level)
        # The upper edge of the band reaches a level first, and so gives the lower end.
        return Band(
            value=first_crossing(self.level_value, levels, start),
            low=first_crossing(upper_edge, levels, start),
            high=first_crossing(lower_edge, levels, start),
        )

    def interval_of_rates(
        self,
        function: OfRates,
        levels: FloatArray,
        covariates: FloatArray,
        start: float,
        confidence_level: float,
    ) -> Parameter:
        """Return a function of the levels' rates, with its profile-likelihood interval."""
        likelihood = self.likelihood

        def rates(parameters: FloatArray) -> FloatArray:
            curve = likelihood.curve(parameters)
            return np.exp(curve.log_rate(likelihood.sample.moved(levels, -curve.slope, covariates)))

        def value(parameters: FloatArray) -> float:
            return float(function(rates(parameters)))

        def log_value(parameters: FloatArray) -> float:
            return math.log(min(max(value(parameters), 1e-30), 1e30))

        # Above a curve's upper bound every rate is 0, and a search has no slope to follow. So it
        # starts from the ends of the intervals of two levels, which are always found: one as rare
        # as the level of the worst year, and one far out.
        best = self.best.parameters
        best_rates = rates(best)
        worst_year = self.at(float(covariates[best_rates.argmax()]))
        y = min(-math.log(best_rates.max() + 1e-300), _FAR_Y)
        ends = []
        for side in (LOWER, UPPER):
            points = [best]
            for each in (max(y, start), _FAR_Y):
                points.append(worst_year._level_end(each, side, confidence_level).parameters)
            furthest = points[int(np.argmax([side * value(point) for point in points]))]
            found = likelihood.surface.interval_end(
                log_value, side, best, confidence_level, start=furthest
            )
            ends.append(side * max(side * value(found.parameters), side * value(furthest)))
        return value(best), ends[0], ends[1]

    def level_warnings(self, y: FloatArray, confidence_level: float) -> Warnings:
        """Warn of an interval that a limit of the search has cut short, or that was not found."""
        ends = [
            self._level_end(each, side, confidence_level)
            for each in y.tolist()
            for side in (LOWER, UPPER)
        ]
        warnings = []
        if any(self._curve(end).shape > _SHAPE_AT_LIMIT for end in ends):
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

    def _location_and_scale_formulas(self) -> dict[str, Formula]:
        """Return how to read μ and σ off a curve: they are the level and dx/dy at y = 0."""
        return {
            "location": lambda curve: self._level(curve, 0.0),
            "scale": lambda curve: self._scale(curve, 0.0),
        }

    def _curve(self, optimum: Optimum) -> Curve:
        return self.likelihood.curve(optimum.parameters)

    def _level(self, curve: Curve, y: float, largest_exponent: float = math.inf) -> float:
        """Return a curve's level at the reduced variate y, moved to this model's covariate."""
        level = np.array(curve.level(y, largest_exponent))
        return float(self.likelihood.sample.moved(level, curve.slope, self.covariate))

    def _scale(self, curve: Curve, y: float) -> float:
        """Return a curve's dx/dy at the reduced variate y, moved to this model's covariate."""
        if self.likelihood.sample.effect == "scale":
            return curve.scale(y) * math.exp(curve.slope * self.covariate)
        return curve.scale(y)

    def _band_edge(self, y: FloatArray, side: int, confidence_level: float) -> FloatArray:
        """Return the `LOWER` or the `UPPER` end of the level's interval at each reduced variate."""
        levels = []
        for each in y.tolist():
            curve = self._curve(self._level_end(each, side, confidence_level))
            with np.errstate(over="ignore"):
                levels.append(self._level(curve, each))
        return np.array(levels)

    def _level_end(self, y: float, side: int, confidence_level: float) -> Optimum:
        """Return the parameters at one end of the interval of the level at the reduced variate y.

        A level can grow very fast, so the search is for the extreme of its asinh. That has the same
        ends, and is logarithmic far from the data.
        """
        values = self.likelihood.sample.values
        mean = float(values.mean())
        sd = float(values.std())

        def asinh_of_level(curve: Curve) -> float:
            return math.asinh((self._level(curve, y, _LARGEST_EXPONENT) - mean) / sd)

        key = (y, side, confidence_level)
        if key not in self._level_ends:
            self._level_ends[key] = self._interval_end(asinh_of_level, side, confidence_level)
        return self._level_ends[key]

    def _interval_end(self, formula: Formula, side: int, confidence_level: float) -> Optimum:
        """Return the parameters at the `LOWER` or the `UPPER` end of a formula's interval."""

        def quantity(parameters: FloatArray) -> float:
            return formula(self.likelihood.curve(parameters))

        surface = self.likelihood.surface
        return surface.interval_end(quantity, side, self.best.parameters, confidence_level)


@dataclass(frozen=True)
class ParetoModel(LikelihoodModel):
    """Peaks that come at a Poisson rate, with generalised Pareto excesses over a threshold.

    The uncertain rate of peaks dominates the interval of a level near the threshold, and hardly
    affects that of a rare level. R's evd and the released handouts take the rate as known. So
    with one threshold and no covariate, its uncertainty is phased out as the level gets rarer.

    An interval that reaches below the threshold is held at the smallest of `all_peaks`, since the
    data say nothing of lower levels.
    """

    #: The sample before all but its k largest values were censored, if they were.
    all_peaks: Sample | None = None

    @property
    def threshold(self) -> float:
        """The level above which the peaks were fitted."""
        return float(self.likelihood.sample.exposure.threshold.min())

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return the parameters. The location is the threshold, and "rate" its peaks in a year."""

        def rate(curve: Curve) -> float:
            return math.exp(-self._y_of_threshold(curve))

        return {
            "location": (self.threshold, self.threshold, self.threshold),
            **super().parameters(confidence_level),
            "rate": self.interval_of(rate, confidence_level),
        }

    def level_warnings(self, y: FloatArray, confidence_level: float) -> Warnings:
        """Warn of an interval that is cut short, was not found, or is held at the smallest peak."""
        warnings = super().level_warnings(y, confidence_level)
        if np.all(self._band_edge(y, LOWER, confidence_level) > self._smallest_peak):
            return warnings
        message = (
            "A confidence interval stops at the smallest peak, because the record says nothing of "
            "lower levels. Read that end as open."
        )
        return (*warnings, TailWarning(message, code="open_end"))

    @property
    def _smallest_peak(self) -> float:
        """The smallest peak of the systematic record, moved to this model's covariate."""
        sample = self.likelihood.sample if self.all_peaks is None else self.all_peaks
        return float(sample.systematic_values(self.slope, self.covariate).min())

    def _band_edge(self, y: FloatArray, side: int, confidence_level: float) -> FloatArray:
        """Return one end of each level's interval, held at or above the smallest peak.

        Where the estimate itself lies below the smallest peak, the end is held at the estimate.
        """
        floor = np.minimum(self._smallest_peak, self.level_value(y))
        return np.asarray(np.maximum(super()._band_edge(y, side, confidence_level), floor))

    def _level(self, curve: Curve, y: float, largest_exponent: float = math.inf) -> float:
        """Return a curve's level at y. For a rare level, its rate of peaks is set to the estimate.

        That is how the uncertainty in the rate is phased out of the level's interval.
        """
        sample = self.likelihood.sample
        if sample.effect is None and np.ptp(sample.exposure.threshold) == 0:
            # The curve then starts at the threshold, so its y_low is −log(the rate of peaks).
            best_y_low = float(self.best.parameters[0])
            share = float(np.interp(y - best_y_low, _RATE_PHASED_OUT, (1, 0)))
            curve = curve._replace(y_low=best_y_low + share * (curve.y_low - best_y_low))
        return super()._level(curve, y, largest_exponent)

    def _location_and_scale_formulas(self) -> dict[str, Formula]:
        """Return how to read the scale off a curve. The location is not estimated."""
        return {"scale": lambda curve: self._scale(curve, self._y_of_threshold(curve))}

    def _y_of_threshold(self, curve: Curve) -> float:
        """Return the threshold's reduced variate on a curve, at this model's covariate."""
        sample = self.likelihood.sample
        at_covariate_zero = sample.moved(np.array(self.threshold), -curve.slope, self.covariate)
        return -float(curve.log_rate(at_covariate_zero))
