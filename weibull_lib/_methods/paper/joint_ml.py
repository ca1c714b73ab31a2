"""θ, b and ρ together, by maximum likelihood in the exponential regression model.

The mean of Z_j is θ + b x_j = θ (1 - x_j + r x_j), where r = (θ + b) / θ and 0 < x_j <= 1. Any
r > 0 keeps every mean positive. Given r and ρ the best θ has a closed form, so the search is in
two dimensions.
"""

from typing import NamedTuple

import numpy as np

from ..._core.types import FloatArray
from .estimators import regressor

# As ρ → 0, θ and b cannot be told apart; as ρ → -∞, b fits the last spacing alone.
RHO_BOUNDS = (-5.0, -0.2)
# Without a floor, one tie (Z_k = 0) would make the likelihood unbounded.
RATIO_BOUNDS = (0.05, 20.0)
_GRID = 13


class JointFit(NamedTuple):
    """The maximum, and the bounds that it lies on."""

    theta: float
    b: float
    rho: float
    on_bounds: tuple[str, ...]


def maximise_likelihood(z: FloatArray, log_n: float) -> JointFit:
    """Fit the model to Z_1, ..., Z_k, which must not all be zero."""
    from scipy.optimize import minimize  # slow to import, and only this method needs it

    log_ratio = np.log(regressor(log_n, z.size, 1.0))

    def cost(point: FloatArray) -> tuple[float, FloatArray]:
        """Minus the profile log-likelihood per spacing at (log r, log -ρ), and its gradient."""
        r, rho = np.exp(point[0]), -np.exp(point[1])
        x = np.exp(rho * log_ratio)
        shape = 1 + (r - 1) * x
        scaled = z / shape
        score = (1 - scaled / scaled.mean()) * x / shape
        gradient = np.array([r * score.mean(), (r - 1) * rho * (score * log_ratio).mean()])
        return float(np.log(scaled.mean()) + np.log(shape).mean()), gradient

    bounds = np.log([RATIO_BOUNDS, [-RHO_BOUNDS[1], -RHO_BOUNDS[0]]])
    ratios, rhos = np.linspace(bounds[:, 0], bounds[:, 1], _GRID).T
    # The surface is a long flat ridge that can have several local maxima, so start all along it.
    starts = [
        min((np.array([r, rho]) for r in ratios), key=lambda point: cost(point)[0])
        for rho in rhos[::3]
    ]
    settings = {"ftol": 1e-15, "gtol": 1e-10}
    searches = [
        minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=settings)  # type: ignore[call-overload]
        for start in starts
    ]
    best = min(searches, key=lambda search: search.fun).x

    r, rho = float(np.exp(best[0])), float(np.clip(-np.exp(best[1]), *RHO_BOUNDS))
    x = np.exp(rho * log_ratio)
    shape = 1 + (r - 1) * x
    theta = float(np.mean(z / shape))
    touching = np.abs(bounds - best[:, None]).min(axis=1) < 1e-6
    on_bounds = np.array([f"(θ + b) / θ = {r:.3g}", f"ρ = {rho:.3g}"])[touching]
    return JointFit(theta, theta * (r - 1), rho, tuple(on_bounds.tolist()))


def likelihood_weights(x: FloatArray, means: FloatArray) -> FloatArray:
    """Return the weights that turn the Z_j into θ and b, to first order and at a fixed ρ.

    The likelihood equations are those of least squares with weights 1 / mean².
    """
    design = np.array([np.ones_like(x), x]) / means
    return np.asarray(np.linalg.solve(design @ design.T, design / means), dtype=np.float64)
