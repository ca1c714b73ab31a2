"""A quick maximum-likelihood fit of the generalised Pareto distribution (GPD), with no interval.

Every fit of a Weibull-type tail runs it to check for a heavy tail, and SciPy's `genpareto.fit`
takes about 90 times as long, which is three times the cost of the default fit. The method
"generalised_pareto" is in `mle.py`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._core.types import FloatArray
from ..excesses import Excesses

# A quick maximum-likelihood fit of the generalised Pareto distribution (GPD), with no interval.
#
# Every fit of a Weibull-type tail runs it to check for a heavy tail, and SciPy's `genpareto.fit`
# takes about 90 times as long, which is three times the cost of the default fit. The method
# "generalised_pareto" is in `mle.py`.

_GRID = 49


@dataclass(frozen=True)
class ParetoTail:
    """A GPD fitted to excesses. `scale` and `log_likelihood` are in the unit of `data.points`."""

    data: Excesses
    shape: float
    scale: float
    log_likelihood: float

    def level(self, hazard: float) -> float:
        """Return the level exceeded with probability exp(-hazard), which is below k / n."""
        beyond = hazard - math.log(self.data.n / self.data.k)
        excess = self.scale * beyond * float(special.exprel(self.shape * beyond))
        return self.data.threshold + self.data.scale * excess


def pareto_tail(data: Excesses) -> ParetoTail:
    """Fit a GPD with shape at least -1; below that the likelihood has no maximum.

    For a given ratio of shape to scale the best shape is a mean of logarithms, so the search is
    over one number: log(1 + ratio × largest excess).
    """

    def solve(log_stretch: FloatArray) -> tuple[FloatArray, FloatArray]:
        ratio = np.expm1(np.where(np.abs(log_stretch) < 1e-12, 1e-12, log_stretch)) / data.largest
        shape = np.log1p(np.multiply.outer(ratio, data.points)) @ data.counts / data.k
        shape = np.maximum(shape, -1.0)
        return shape, shape / ratio

    def height(log_stretch: FloatArray) -> FloatArray:
        shape, scale = solve(log_stretch)
        return -data.k * (np.log(scale) + shape + 1)

    log_stretch, best = maximise(
        height, -20.0, 10 + 2 * math.log(data.largest), points=_GRID, rounds=4
    )
    shape, scale = solve(np.array([log_stretch]))
    return ParetoTail(data, float(shape[0]), float(scale[0]), float(best))


# The highest point of a function of one number, by grids that close in on it.


def maximise(
    height: Callable[[FloatArray], FloatArray],
    low: FloatArray | float,
    high: FloatArray | float,
    *,
    points: int,
    rounds: int,
) -> tuple[FloatArray, FloatArray]:
    """Return where `height` is greatest, and its value there. Grids do not stop at a lesser peak.

    With arrays for `low` and `high` there is one search for each entry, all made at once: `height`
    is given each search's grid along a last axis.
    """
    fractions = np.arange(points) / (points - 1)
    start, width = np.asarray(low)[..., None], np.subtract(high, low)[..., None]
    for _ in range(rounds):
        heights = height(start + width * fractions)
        best = heights.argmax(axis=-1, keepdims=True)
        position = start + width * fractions[best]
        left, right = (
            fractions[np.maximum(best - 1, 0)],
            fractions[np.minimum(best + 1, points - 1)],
        )
        start, width = start + width * left, width * (right - left)
    return position[..., 0], heights.max(axis=-1)
