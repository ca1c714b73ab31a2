"""A quick maximum-likelihood fit of the generalised Pareto distribution (GPD), with no interval.

Every fit of a Weibull-type tail runs it to check for a heavy tail, and SciPy's `genpareto.fit`
takes about 90 times as long, which is three times the cost of the default fit. The method
"generalised_pareto" does not use it: its model is in `maximum_likelihood.py`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._core.types import FloatArray
from ..excesses import Excesses

#: Each round of the search narrows its range 24 times, so four rounds narrow it 330,000 times.
_POINTS = 49
_ROUNDS = 4


@dataclass(frozen=True)
class ParetoTail:
    """A GPD fitted to excesses. `scale` and `log_likelihood` are in the unit of `data.points`."""

    data: Excesses
    shape: float
    scale: float
    log_likelihood: float

    def level(self, hazard: float) -> float:
        """Return the level exceeded with probability exp(-hazard), which must be below k / n.

        Its excess is σ (exp(ξ d) - 1) / ξ, where d is the cumulative hazard above the threshold's.
        """
        d = hazard - math.log(self.data.n / self.data.k)
        excess = self.scale * d * float(special.exprel(self.shape * d))
        return self.data.threshold + self.data.scale * excess


def pareto_tail(data: Excesses) -> ParetoTail:
    """Fit a GPD with a shape ξ of at least -1. Below that the likelihood has no maximum.

    Given the ratio τ = ξ / σ, the most likely ξ is the mean of log(1 + τ y) over the excesses y,
    and the log-likelihood is then -k (log σ + ξ + 1). So the search is over one number. That is
    s = log(1 + τ × the largest excess), because any real s keeps all the excesses in the support.
    """

    def shape_and_scale(s: FloatArray) -> tuple[FloatArray, FloatArray]:
        s = np.where(np.abs(s) < 1e-12, 1e-12, s)  # at 0 the scale would be 0 / 0
        tau = np.expm1(s) / data.largest
        shape = np.log1p(np.multiply.outer(tau, data.points)) @ data.counts / data.k
        shape = np.maximum(shape, -1.0)
        return shape, shape / tau

    def log_likelihood(s: FloatArray) -> FloatArray:
        shape, scale = shape_and_scale(s)
        return -data.k * (np.log(scale) + shape + 1)

    # The range runs from a tail that ends just above the largest excess to a very heavy tail.
    highest_s = 10 + 2 * math.log(data.largest)
    best_s, maximum = maximise(log_likelihood, -20.0, highest_s, points=_POINTS, rounds=_ROUNDS)
    shape, scale = shape_and_scale(np.array([best_s]))
    return ParetoTail(data, float(shape[0]), float(scale[0]), float(maximum))


def maximise(
    function: Callable[[FloatArray], FloatArray],
    low: FloatArray | float,
    high: FloatArray | float,
    *,
    points: int,
    rounds: int,
) -> tuple[FloatArray, FloatArray]:
    """Return where `function` is greatest from `low` to `high`, and its value there.

    Each round evaluates a grid of `points`, and the next grid runs between the two neighbours of
    the best point. Unlike a local search, this does not stop at a lesser peak.

    With arrays for `low` and `high` there is one search for each entry, all made at once:
    `function` is given each search's grid along a last axis.
    """
    fractions = np.arange(points) / (points - 1)
    start = np.asarray(low)[..., None]
    width = np.subtract(high, low)[..., None]
    for _ in range(rounds):
        values = function(start + width * fractions)
        best = values.argmax(axis=-1, keepdims=True)
        position = start + width * fractions[best]
        left = fractions[np.maximum(best - 1, 0)]
        right = fractions[np.minimum(best + 1, points - 1)]
        start = start + width * left
        width = width * (right - left)
    return position[..., 0], values.max(axis=-1)
