"""A posterior on a grid, and the quantiles of θ and of high levels that follow from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..._core.model import Parameter
from ..._core.sample import GOLDEN_RATIO
from ..._core.types import FloatArray

# Newton's method for a level.
#
# SciPy's bracketing solvers have no derivative, and take about twice as long here.
# `make bench ARGS=speed` measures that.

_CLOSE = 1e-7  # one more step from a residual this small leaves only rounding


def newton_root(
    residual: Callable[[float], tuple[float, float]], low: float, guess: float, high: float
) -> float:
    """Return the x from `low` to `high` at which a rising function is 0.

    `residual` gives the function and its derivative. The search is in asinh(x), since levels can
    span many orders of magnitude. It halves the bracket whenever a step would leave it or fails to
    shrink.
    """
    low, at, high = math.asinh(low), math.asinh(guess), math.asinh(high)
    step = high - low
    while high - low > 1e-13 * (1 + abs(at)):
        value, slope = residual(math.sinh(at))
        low, high = (at, high) if value < 0 else (low, at)
        newton = -value / (slope * math.cosh(at)) if slope > 0 else math.inf
        if abs(value) < _CLOSE and low <= at + newton <= high:
            return math.sinh(at + newton)
        usable = low < at + newton < high and abs(newton) < abs(step)
        step = newton if usable else (low + high) / 2 - at
        at += step
    return math.sinh(at)


# The posterior of a high level, as a mixture over the nodes of a grid.
#
# At a node with parameters θ, u and g, the level is
#
#     x = u + g (R^θ - 1) / θ,    that is,    R(x) = (1 + θ (x - u) / g)^(1/θ),
#
# where R is the cumulative hazard of the level divided by that of u. R is uncertain too: normal
# with
# mean m and standard deviation s, and cut off below 0. So the true level is below x with
# probability
#
#     P(x) = Σ weight × [Φ((R(x) - m) / s) - Φ(-m / s)] / [1 - Φ(-m / s)].
#
# P rises smoothly with x and falls with m, so every quantile rises with the period, on any grid.

_TINY = 1e-300
_NOT_CUT = 1e-20
_LARGEST_LOG_RATIO = 100.0


def median_and_ends(confidence_level: float) -> tuple[float, float, float]:
    """Return the probabilities below the median and the ends of the equal-tailed interval."""
    return 0.5, (1 - confidence_level) / 2, (1 + confidence_level) / 2


@dataclass(frozen=True)
class LevelMixture:
    """The nodes, whose weights add up to 1. `u` and `g` count in `unit`, and `u` from `zero`.

    No θ may be exactly 0.
    """

    theta: FloatArray
    u: FloatArray | float
    g: FloatArray
    weight: FloatArray
    zero: float
    unit: float

    def ratio(self, x: float) -> tuple[FloatArray, FloatArray]:
        """Return R(x) and its derivative. R is 0 below a node's range, and huge above it."""
        base = np.maximum(1 + self.theta * (x - self.u) / self.g, _TINY)
        ratio = np.exp(np.minimum(np.log(base) / self.theta, _LARGEST_LOG_RATIO))
        return ratio, ratio * (base > _TINY) / (base + _TINY**0.5) / self.g

    def levels(self, ratio: FloatArray) -> FloatArray:
        """Return the level x at each node's R."""
        rise = self.theta * np.log(np.maximum(ratio, _TINY))
        return self.u + self.g * np.expm1(np.minimum(rise, 600)) / self.theta

    def quantile(self, m: FloatArray, s: FloatArray, probability: float) -> float:
        """Solve P(x) = probability, and return x in the unit of the data."""
        cut = ndtr(-m / s)
        weight = self.weight / (1 - cut)
        below_zero, target, weight_over_s = (
            float(weight @ cut),
            float(ndtri(probability)),
            weight / s,
        )

        def residual(x: float) -> tuple[float, float]:
            """Φ⁻¹(P(x)) - Φ⁻¹(probability), which is nearly straight, and its derivative."""
            ratio, rate = self.ratio(x)
            z = np.minimum(np.maximum((ratio - m) / s, -30), 30)
            score = float(ndtri(min(max(float(ndtr(z) @ weight) - below_zero, 1e-100), 1 - 1e-16)))
            density = float((np.exp(-0.5 * z * z) * rate) @ weight_over_s)
            return score - target, density * math.exp(score**2 / 2)

        # Each node alone has a closed answer, and the mixture's lies among them.
        cut_off = cut > _NOT_CUT
        z = np.full(cut.shape, target)
        z[cut_off] = ndtri(np.minimum(probability + cut[cut_off] * (1 - probability), 1 - 1e-15))
        alone = self.levels(m + s * z)
        order = alone.argsort()
        guess = order[
            min(int(self.weight[order].cumsum().searchsorted(probability)), order.size - 1)
        ]
        root = newton_root(residual, alone[order[0]], alone[guess], alone[order[-1]])
        return self.zero + self.unit * root


# Grids of θ against a scale, whose rows follow the ridge of a posterior.

NEGLIGIBLE = 12.0  # fall in log density beyond which a grid need not reach


def likely_range(points: FloatArray, log_density: FloatArray) -> tuple[float, float]:
    """Return the points on either side of all those at which the density is not negligible."""
    inside = np.flatnonzero(log_density >= log_density.max() - NEGLIGIBLE)
    return float(points[max(inside[0] - 1, 0)]), float(points[min(inside[-1] + 1, points.size - 1)])


def theta_rows(first: float, last: float, sd: float, fewest: int) -> FloatArray:
    """Return evenly spaced θ, none of them 0, close enough to resolve a prior with this sd."""
    theta = np.linspace(first, last, max(fewest, min(math.ceil((last - first) / sd), 200)))
    return np.where(np.abs(theta) < 1e-6, 1e-6, theta)


def stagger(rows: int) -> FloatArray:
    """Return a column of shifts from -1/2 to 1/2, of which any few in a row are evenly spread."""
    return (np.arange(rows)[:, None] * GOLDEN_RATIO) % 1 - 0.5


def across_ridge(
    ridge: FloatArray, spread: FloatArray, columns: int, reach: float = 2.2
) -> tuple[FloatArray, FloatArray]:
    """Return nodes at ridge + 2 spread sinh(z), |z| ≤ reach, and the area that each stands for.

    They lie closest at the ridge, and by default reach nine standard deviations from it. Each row
    is shifted by a different part of a step, so that no curve of equal level meets many at once.
    """
    z = (np.arange(columns) + stagger(ridge.size) - (columns - 1) / 2) * (2 * reach / (columns - 1))
    area = spread[:, None] * np.cosh(z)
    area[[0, -1]] /= 2  # the trapezium rule along θ
    return ridge[:, None] + spread[:, None] * 2 * np.sinh(z), area


class Marginal(NamedTuple):
    """The marginal posterior of a parameter: rising points, and the probability below each."""

    points: FloatArray
    below: FloatArray

    def summary(self, confidence_level: float) -> Parameter:
        """Return the median and the equal-tailed interval."""
        wanted = median_and_ends(confidence_level)
        value, low, high = np.interp(wanted, self.below, self.points).tolist()
        return value, low, high


def marginal(rows: FloatArray, weight: FloatArray) -> Marginal:
    """Sum the weights in each of the evenly spaced `rows`, and interpolate on a finer grid."""
    density = weight.sum(axis=1)
    density[[0, -1]] *= 2
    fine = np.linspace(rows[0], rows[-1], 8 * rows.size)
    density = np.exp(np.interp(fine, rows, np.log(density + 1e-300)))
    below = np.cumsum(density) - (density + density[0]) / 2
    return Marginal(fine, below / below[-1])


def weighted_quantiles(points: FloatArray, weight: FloatArray) -> Marginal:
    """Return the distribution of many scattered points."""
    order = points.argsort(axis=None)
    share = weight.ravel()[order] / weight.sum()
    return Marginal(points.ravel()[order], share.cumsum() - share / 2)
