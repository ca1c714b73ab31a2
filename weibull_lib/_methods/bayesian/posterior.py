"""A posterior on a grid, and the quantiles of a parameter or of a high level that follow from it.

The grid has a row for each θ, and its columns are values of a scale parameter. The two parameters
are strongly correlated, so the posterior lies along a narrow *ridge*: the most likely scale at each
θ. Each row is therefore centred on the ridge. A point of the grid is called a *node*, and its
*weight* is its posterior probability.

At a node with parameters θ, u and g, a level is

    x = u + g (R^θ - 1) / θ,    that is,    R(x) = (1 + θ (x - u) / g)^(1/θ),

where R is the cumulative hazard of the level divided by that of u. For a given return period R is
uncertain too: normal with mean m and standard deviation s, and cut off below 0. So the true level
is below x with probability

    P(x) = Σ weight × [Φ((R(x) - m) / s) - Φ(-m / s)] / [1 - Φ(-m / s)].

P rises smoothly with x and falls with m, so every quantile rises with the period, on any grid.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..._core.model import Parameter
from ..._core.sample import GOLDEN_RATIO
from ..._core.types import FloatArray

#: A grid need not reach where the log density has fallen by this much, to 6 millionths of its peak.
NEGLIGIBLE = 12.0
#: Stands in for zero under a logarithm.
TINY = 1e-300
_MOST_ROWS = 200  # so that a very sharp prior cannot make a fit slow
#: R is capped at e^100, and R^θ at e^600, so that nothing overflows.
_LARGEST_LOG_RATIO = 100.0
_LARGEST_LOG_POWER = 600.0
#: One more step of Newton's method from a residual this small leaves only rounding.
_SMALL_RESIDUAL = 1e-7


@dataclass(frozen=True)
class LevelMixture:
    """The posterior of high levels, as a mixture over the nodes of a grid.

    Each array has an entry for each node. The weights add up to 1, and no θ may be exactly 0.
    `u`, `g` and the levels x are scaled: in the unit of the data, x stands for `zero + unit * x`.
    """

    theta: FloatArray
    u: FloatArray | float
    g: FloatArray
    weight: FloatArray
    zero: float
    unit: float

    def hazard_ratio(self, x: FloatArray | float) -> tuple[FloatArray, FloatArray]:
        """Return R(x) = (1 + θ (x - u) / g)^(1/θ) at each node, and its derivative in x.

        Outside the support of a node, R is practically 0 below and huge above, with derivative 0.
        """
        base = np.maximum(1 + self.theta * (x - self.u) / self.g, TINY)
        ratio = np.exp(np.minimum(np.log(base) / self.theta, _LARGEST_LOG_RATIO))
        ratio_in_support = np.where(base > TINY, ratio, 0.0)
        derivative = ratio_in_support / (base + TINY**0.5) / self.g  # R / (base g), kept finite
        return ratio, derivative

    def levels(self, ratio: FloatArray) -> FloatArray:
        """Return the scaled level x = u + g (R^θ - 1) / θ at each node, given R there."""
        log_power = np.minimum(self.theta * np.log(np.maximum(ratio, TINY)), _LARGEST_LOG_POWER)
        return self.u + self.g * np.expm1(log_power) / self.theta

    def quantile(self, m: FloatArray, s: FloatArray, probability: float) -> float:
        """Return the posterior quantile of a level, in the unit of the data.

        `m` and `s` are the mean and the standard deviation of that level's R at each node. The
        quantile solves P(x) = `probability`, for the P at the head of this module.
        """
        below_zero = ndtr(-m / s)  # the part of each normal distribution that is cut off
        weight = self.weight / (1 - below_zero)
        total_below_zero = float(weight @ below_zero)
        weight_over_s = weight / s
        target = float(ndtri(probability))

        def residual(x: float) -> tuple[float, float]:
            """Return Φ⁻¹(P(x)) - Φ⁻¹(probability), which is nearly straight, and its derivative."""
            ratio, ratio_derivative = self.hazard_ratio(x)
            z = np.minimum(np.maximum((ratio - m) / s, -30), 30)  # lest exp(-z²/2) underflow
            p = float(ndtr(z) @ weight) - total_below_zero
            score = float(ndtri(min(max(p, 1e-100), 1 - 1e-16)))  # so that the score is finite
            # The derivative is P′(x) / φ(score), in which the factors √(2π) cancel.
            density = float((np.exp(-0.5 * z * z) * ratio_derivative) @ weight_over_s)
            return score - target, density * math.exp(score**2 / 2)

        # The quantile of each node alone has a closed form, and the mixture's lies among them.
        z = np.full(m.shape, target)
        cut = below_zero > 1e-20  # at the other nodes the cut changes no digit
        uncut_probability = probability + below_zero[cut] * (1 - probability)
        z[cut] = ndtri(np.minimum(uncut_probability, 1 - 1e-15))
        node_quantiles = self.levels(m + s * z)

        # Start from the weighted quantile of the nodes' own quantiles.
        order = node_quantiles.argsort()
        ascending = node_quantiles[order]
        position = int(self.weight[order].cumsum().searchsorted(probability))
        guess = ascending[min(position, order.size - 1)]
        root = newton_root(residual, ascending[0], guess, ascending[-1])
        return self.zero + self.unit * root


def newton_root(
    residual: Callable[[float], tuple[float, float]], low: float, guess: float, high: float
) -> float:
    """Return the x from `low` to `high` at which a rising function is 0, by Newton's method.

    `residual(x)` returns the function and its derivative. The search is in a = asinh(x), since
    levels can span many orders of magnitude. It bisects the bracket whenever a step would leave
    the bracket, or would be no shorter than the last step.
    """
    # SciPy's `brentq` cannot use the derivative. With it, a fit and its table of levels took about
    # 30% longer, and `fit_stations` 10% longer.
    left = math.asinh(low)
    right = math.asinh(high)
    a = math.asinh(guess)
    last_step = right - left
    while right - left > 1e-13 * (1 + abs(a)):
        value, derivative = residual(math.sinh(a))
        if value < 0:
            left = a
        else:
            right = a

        step = math.inf
        if derivative > 0:
            step = -value / (derivative * math.cosh(a))  # cosh(a) is dx/da
        if abs(value) < _SMALL_RESIDUAL and left <= a + step <= right:
            return math.sinh(a + step)
        if not (left < a + step < right and abs(step) < abs(last_step)):
            step = (left + right) / 2 - a
        a += step
        last_step = step
    return math.sinh(a)


class Marginal(NamedTuple):
    """The marginal posterior of a parameter: rising points, and the probability below each."""

    points: FloatArray
    below: FloatArray

    def summary(self, confidence_level: float) -> Parameter:
        """Return the median and the equal-tailed interval."""
        probabilities = median_and_ends(confidence_level)
        value, low, high = np.interp(probabilities, self.below, self.points).tolist()
        return value, low, high


def median_and_ends(confidence_level: float) -> tuple[float, float, float]:
    """Return the probabilities below the median and the two ends of the equal-tailed interval.

    At the confidence level 0.95 they are 0.5, 0.025 and 0.975.
    """
    return 0.5, (1 - confidence_level) / 2, (1 + confidence_level) / 2


def marginal_of_rows(rows: FloatArray, weight: FloatArray) -> Marginal:
    """Return the marginal posterior of the parameter that has the evenly spaced values `rows`.

    `weight` has a row of nodes for each value. The density is interpolated onto a finer grid, and
    integrated by the trapezium rule.
    """
    density = weight.sum(axis=1)
    density[[0, -1]] *= 2  # `across_ridge` gave the end rows half of the area
    fine = np.linspace(rows[0], rows[-1], 8 * rows.size)
    density = np.exp(np.interp(fine, rows, np.log(density + TINY)))
    below = np.cumsum(density) - (density + density[0]) / 2
    return Marginal(fine, below / below[-1])


def marginal_of_points(points: FloatArray, weight: FloatArray) -> Marginal:
    """Return the distribution of weighted points, in any order and in arrays of any shape.

    Half of a point's own weight counts as lying below it.
    """
    order = points.argsort(axis=None)
    share = weight.ravel()[order] / weight.sum()
    return Marginal(points.ravel()[order], share.cumsum() - share / 2)


def indices_around(likely: np.ndarray) -> tuple[int, int]:
    """Return the index before the first True and the index after the last, kept within the array.

    For [False, False, True, True, False, False] they are 1 and 4.
    """
    inside = np.flatnonzero(likely)
    return max(inside[0] - 1, 0), min(inside[-1] + 1, likely.size - 1)


def likely_range(points: FloatArray, log_density: FloatArray) -> tuple[float, float]:
    """Return the two of the rising `points` outside which the density is negligible."""
    first, last = indices_around(log_density >= log_density.max() - NEGLIGIBLE)
    return float(points[first]), float(points[last])


def theta_rows(first: float, last: float, fewest: int, prior_sd: float = math.inf) -> FloatArray:
    """Return at least `fewest` evenly spaced θ from `first` to `last`, none of them exactly 0.

    There are more if that is needed to have about one in each standard deviation of the prior.
    """
    to_resolve_prior = min(math.ceil((last - first) / prior_sd), _MOST_ROWS)
    theta = np.linspace(first, last, max(fewest, to_resolve_prior))
    return np.where(np.abs(theta) < 1e-6, 1e-6, theta)  # the formulas divide by θ


def across_ridge(
    ridge: FloatArray, spread: FloatArray, columns: int, reach: float = 2.2
) -> tuple[FloatArray, FloatArray]:
    """Return a row of nodes across each point of the ridge, and the relative area of each node.

    `spread` is the posterior's standard deviation across the ridge. The nodes are at
    ridge + 2 spread sinh(z), for evenly spaced z from -reach to reach. So they lie closest together
    at the ridge, and by default reach nine standard deviations from it.
    """
    # Each row is shifted by a different part of a step. Otherwise whole columns of nodes would give
    # nearly the same level, and its distribution would be lumpy.
    steps_from_ridge = np.arange(columns) + stagger(ridge.size) - (columns - 1) / 2
    z = steps_from_ridge * (2 * reach / (columns - 1))
    nodes = ridge[:, None] + spread[:, None] * 2 * np.sinh(z)
    area = spread[:, None] * np.cosh(z)
    area[[0, -1]] /= 2  # the trapezium rule along θ
    return nodes, area


def stagger(rows: int) -> FloatArray:
    """Return a shift from -1/2 to 1/2 for each row of a grid, as a column.

    The shifts are multiples of the golden ratio, so any few successive ones are evenly spread.
    """
    return (np.arange(rows)[:, None] * GOLDEN_RATIO) % 1 - 0.5
