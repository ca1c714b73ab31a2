"""Fits by L-moments or by moments, with confidence intervals from a parametric bootstrap.

The bootstrap is the implicit one of Orso, Karemera, Victoria-Feser and Guerrier (arXiv:2405.05403).
It draws 2000 samples of uniform numbers from a fixed seed. For each it finds the parameters that
would turn those numbers into data with the observed statistics, and an interval is a pair of
percentiles over those parameters. The usual bootstrap, which refits samples from the fitted
distribution, ignores that a low estimate of the shape also has a low spread, and covers too seldom.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np
from scipy import special

from ..._core.model import Band, Model, Parameter
from ..._core.options import require_memory
from ..._core.types import FloatArray

REPLICATES = 2000
_SEED = 0
_LEAST_SKEW = 1e-4  # below it the distribution is normal to four digits, and the formula is 0 / 0
_TABLE = np.linspace(-3.5, 20, 300)  # of y; a draw falls outside it once in 500 million


@dataclass(frozen=True, eq=False)
class Family:
    """Distributions with a location, a scale and a shape, and how they are estimated."""

    #: The level at a reduced variate y and a shape, when the location is 0 and the scale is 1.
    level: Callable[[FloatArray, FloatArray], FloatArray]
    #: The centre, the spread and the skewness of each sample, which is sorted along the last axis.
    statistics: Callable[[FloatArray], FloatArray]
    #: The location, the scale and the shape that have these statistics.
    estimate: Callable[[float, float, float], tuple[float, float, float]]
    #: The shapes between which the bootstrap interpolates.
    shapes: FloatArray


def _l_moments(x: FloatArray) -> FloatArray:
    from scipy import stats  # slow to import, and most fits do not need it

    return np.asarray(stats.lmoment(x, order=[1, 2, 3], axis=-1, sorted=True))


def _moments(x: FloatArray) -> FloatArray:
    from scipy import stats

    return np.array([x.mean(axis=-1), x.std(axis=-1, ddof=1), stats.skew(x, axis=-1, bias=False)])


def _gev_level(y: FloatArray, shape: FloatArray) -> FloatArray:
    return np.asarray(y * special.exprel(shape * y))


def _pearson3_level(y: FloatArray, skew: FloatArray) -> FloatArray:
    """Invert the gamma distribution itself, since `stats.pearson3.isf` rounds a small p to 0."""
    p = -np.expm1(-np.exp(-y))
    skew = np.where(np.abs(skew) < _LEAST_SKEW, _LEAST_SKEW, skew)
    order = 4 / skew**2
    gamma = np.where(skew > 0, special.gammainccinv(order, p), special.gammaincinv(order, p))
    return np.asarray(gamma * skew / 2 - 2 / skew)


def _gumbel_estimate(mean: float, l_scale: float, _: float) -> tuple[float, float, float]:
    scale = l_scale / math.log(2)
    return mean - np.euler_gamma * scale, scale, 0.0


def _gev_estimate(mean: float, l_scale: float, l_skewness: float) -> tuple[float, float, float]:
    """Solve Hosking's equations, that of the shape exactly and not by his approximation."""
    from scipy.optimize import brentq

    def residual(shape: float) -> float:
        return float(2 * special.boxcox(3, shape) / special.boxcox(2, shape) - 3 - l_skewness)

    shape = brentq(residual, -60, 1)
    if abs(shape) < 1e-7:
        return _gumbel_estimate(mean, l_scale, l_skewness)
    gamma = math.gamma(1 - shape)
    scale = l_scale / (gamma * float(special.boxcox(2, shape)))
    return mean - scale * (gamma - 1) / shape, scale, shape


def _pearson3_estimate(mean: float, sd: float, skew: float) -> tuple[float, float, float]:
    return mean, sd, skew


GEV = Family(_gev_level, _l_moments, _gev_estimate, np.sinh(np.linspace(-1.8, 1.8, 37)))
GUMBEL = Family(_gev_level, _l_moments, _gumbel_estimate, np.zeros(1))
PEARSON3 = Family(
    _pearson3_level, _moments, _pearson3_estimate, np.sinh(np.linspace(-2.5, 2.5, 31))
)


@dataclass(frozen=True)
class MomentModel(Model):
    """A distribution of annual maxima that has the `statistics` of the k that were observed."""

    family: Family
    k: int
    statistics: FloatArray

    @classmethod
    def of(cls, family: Family, maxima: FloatArray) -> "MomentModel":
        """Fit the family to these maxima."""
        require_memory(8.0 * REPLICATES * maxima.size, "Check that these are annual maxima.")
        zero, unit = maxima.min(), np.ptp(maxima)
        centre, spread, skewness = family.statistics(np.sort(maxima - zero) / unit)
        return cls(family, maxima.size, np.array([zero + unit * centre, unit * spread, skewness]))

    @cached_property
    def estimate(self) -> FloatArray:
        """The location, the scale and the shape."""
        return np.array(self.family.estimate(*self.statistics))

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return each parameter with its bootstrap interval."""
        names = ["location", "scale", "shape"][: 2 if self.family.shapes.size == 1 else 3]
        rows = np.transpose(_band(self.estimate, self._replicates, confidence_level)).tolist()
        return {name: tuple(row) for name, row in zip(names, rows, strict=False)}

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Return the level at each reduced variate, with its bootstrap interval."""
        replicates = self._level(y[:, None], self._replicates)
        return _band(self.level_value(y), replicates, confidence_level)

    def level_value(self, y: FloatArray) -> FloatArray:
        """Return the level alone, which needs no bootstrap."""
        return self._level(y, self.estimate)

    def _level(self, y: FloatArray, parameters: FloatArray) -> FloatArray:
        location, scale, shape = parameters
        with np.errstate(over="ignore"):
            return np.asarray(location + scale * self.family.level(y, shape))

    @cached_property
    def _replicates(self) -> FloatArray:
        """The location, the scale and the shape of each replicate, as three rows."""
        family, (centre, spread, skewness) = self.family, self.statistics
        centres, spreads, skewnesses = _simulated_statistics(family, self.k)
        shape = np.array([np.interp(skewness, row, family.shapes) for row in skewnesses])

        def at_shape(rows: FloatArray) -> FloatArray:
            pairs = zip(shape, rows, strict=True)
            return np.array([np.interp(each, family.shapes, row) for each, row in pairs])

        scale = spread / np.exp(at_shape(np.log(spreads)))
        return np.array([centre - spread * at_shape(centres / spreads), scale, shape])


@dataclass(frozen=True)
class LogPearsonModel(MomentModel):
    """Pearson III for natural logarithms, whose parameters are given to base 10, as is usual."""

    signed: ClassVar[tuple[str, ...]] = ("location", "shape")

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return the mean, the standard deviation and the skewness of the logarithms to base 10."""
        found = super().parameters(confidence_level)
        for name in ("location", "scale"):
            value, low, high = (each / math.log(10) for each in found[name])
            found[name] = value, low, high
        return found


@lru_cache(maxsize=8)
def _simulated_statistics(family: Family, n: int) -> FloatArray:
    """Return each statistic by replicate and shape. A replicate's skewness rises with the shape."""
    draws = np.sort(np.random.default_rng(_SEED).gumbel(size=(REPLICATES, n)))
    samples = (np.interp(draws, _TABLE, family.level(_TABLE, shape)) for shape in family.shapes)
    return np.stack([family.statistics(each) for each in samples], axis=-1)


def _band(value: FloatArray, replicates: FloatArray, confidence_level: float) -> Band:
    """Take percentiles along the last axis. A narrow interval is widened to hold the estimate."""
    tail = (1 - confidence_level) / 2
    low, high = np.quantile(replicates, [tail, 1 - tail], axis=-1, method="closest_observation")
    return Band(value, np.minimum(low, value), np.maximum(high, value))
