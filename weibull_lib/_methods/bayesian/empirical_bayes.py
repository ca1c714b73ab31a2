"""Learn a prior on θ from many stations.

The stations' θ are N(m, s²), and station i has the likelihood L_i(θ). The posterior of (m, s) is

    p(m) p(s) Π_i ∫ L_i(θ) N(θ; m, s²) dθ,

with m drawn from the prior given, and s uniform from 0.2 to 1.3. The prior that is learnt is the
normal distribution with the mean and variance of a new station's θ: E m, and E s² + Var m.
"""

import math

import numpy as np

from ..._core.types import FloatArray
from .likelihood import SCAN, between_scans
from .posterior import NEGLIGIBLE
from .priors import MEAN_RANGE, MixturePrior, Prior

#: A few stations cannot show that θ never varies, so s has a floor.
SPREAD_RANGE = (0.2, 1.3)
# One station in a hundred may have any θ at all, so that a wrong value in one misleads no other.
_STRAY = 0.01
_THETA = np.linspace(SCAN[0], SCAN[-1], 401)
_GRID = (41, 12)
_ROUNDS = 3
_BLOCK = 500  # stations at a time


def learn_prior(log_likelihoods: FloatArray, prior: MixturePrior) -> Prior:
    """Return the prior for one more station, given a row of log L at `SCAN` for each."""
    m = np.linspace(MEAN_RANGE[0] + 0.01, MEAN_RANGE[1] - 0.01, 151)
    # A sharp prior on m must not fall between the points.
    near = prior.normal.mean + prior.normal.sd * np.linspace(-4, 4, 9)
    m = np.union1d(m, np.clip(near, m[0], m[-1]))
    s = np.linspace(*SPREAD_RANGE, _GRID[1])
    for round_ in range(_ROUNDS):
        height = _log_evidence(log_likelihoods, m, s) + prior.log_density(m)[:, None]
        if round_ < _ROUNDS - 1:
            likely = height >= height.max() - NEGLIGIBLE
            m = _closer(m, likely.any(axis=1), _GRID[0])
            s = _closer(s, likely.any(axis=0), _GRID[1])
    weight = np.exp(height - height.max())
    weight[:, [0, -1]] /= 2
    weight /= weight.sum()
    mean = float(weight.sum(axis=1) @ m)
    variance = weight.sum(axis=0) @ s**2 + weight.sum(axis=1) @ (m - mean) ** 2
    return Prior(mean, math.sqrt(variance))


def _log_evidence(log_likelihoods: FloatArray, m: FloatArray, s: FloatArray) -> FloatArray:
    """Return Σ_i log ∫ L_i(θ) N(θ; m, s²) dθ, with a row for each m."""
    normal = np.exp(-0.5 * ((_THETA[:, None, None] - m[:, None]) / s) ** 2)
    density = (1 - _STRAY) * normal / normal.sum(axis=0) + _STRAY / _THETA.size
    total = np.zeros(m.size * s.size)
    for start in range(0, len(log_likelihoods), _BLOCK):
        block = between_scans(log_likelihoods[start : start + _BLOCK], _THETA)
        # The floor keeps denormal numbers, which are slow, out of the product.
        likelihood = np.exp(np.maximum(block - block.max(axis=1, keepdims=True), -200))
        total += np.log(likelihood @ density.reshape(_THETA.size, -1)).sum(axis=0)
    return total.reshape(m.size, s.size)


def _closer(grid: FloatArray, likely: np.ndarray, points: int) -> FloatArray:
    inside = np.flatnonzero(likely)
    return np.linspace(
        grid[max(inside[0] - 1, 0)], grid[min(inside[-1] + 1, grid.size - 1)], points
    )
