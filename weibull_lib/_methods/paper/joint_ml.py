"""θ, b and ρ together, by maximum likelihood in the regression model (chapter 3).

The Z_j are taken to be independent exponentials with the means

    θ + b r_j = θ m_j,    m_j = 1 + (ratio - 1) r_j,    ratio = (θ + b) / θ.

Since 0 < r_j ≤ 1, any positive ratio keeps every mean positive. Given the ratio and ρ, the most
likely θ is the mean of Z_j / m_j. So the search is in two dimensions, over the points
(log ratio, log(-ρ)).
"""

from typing import NamedTuple

import numpy as np

from ..._core.types import FloatArray
from .estimators import regressor

#: As ρ → 0, θ and b cannot be told apart; as ρ → -∞, b fits the last spacing alone.
RHO_BOUNDS = (-5.0, -0.2)
#: Without a floor on the ratio, one tie (Z_k = 0) would make the likelihood unbounded.
RATIO_BOUNDS = (0.05, 20.0)
#: The lowest and the highest value of each coordinate of the search.
_BOUNDS = np.log([RATIO_BOUNDS, [-RHO_BOUNDS[1], -RHO_BOUNDS[0]]])
#: A coordinate as close as this to a bound is reported as lying on it.
_ON_BOUND = 1e-6
_GRID_POINTS = 13


class JointFit(NamedTuple):
    """The estimates. `on_bounds` describes each bound of the search that they lie on."""

    theta: float
    b: float
    rho: float
    on_bounds: tuple[str, ...]


def maximise_likelihood(z: FloatArray, log_n: float) -> JointFit:
    """Return the most likely θ, b and ρ for Z_1, ..., Z_k, which must not all be zero."""
    from scipy.optimize import minimize  # slow to import, and only this method needs it

    log_hazard_ratios = np.log(regressor(log_n, z.size, rho=1.0))  # log(L_j / L_k)
    searches = [
        minimize(  # type: ignore[call-overload]
            _cost_and_gradient,
            start,
            args=(z, log_hazard_ratios),
            jac=True,
            method="L-BFGS-B",
            bounds=_BOUNDS,
            options={"ftol": 1e-15, "gtol": 1e-10},
        )
        for start in _starting_points(z, log_hazard_ratios)
    ]
    best = min(searches, key=lambda search: search.fun).x

    ratio = float(np.exp(best[0]))
    rho = float(np.clip(-np.exp(best[1]), *RHO_BOUNDS))
    m = 1 + (ratio - 1) * np.exp(rho * log_hazard_ratios)
    theta = float(np.mean(z / m))

    on_bounds = []
    if np.abs(_BOUNDS[0] - best[0]).min() < _ON_BOUND:
        on_bounds.append(f"(θ + b) / θ = {ratio:.3g}")
    if np.abs(_BOUNDS[1] - best[1]).min() < _ON_BOUND:
        on_bounds.append(f"ρ = {rho:.3g}")
    return JointFit(theta, theta * (ratio - 1), rho, tuple(on_bounds))


def _cost_and_gradient(
    point: FloatArray, z: FloatArray, log_hazard_ratios: FloatArray
) -> tuple[float, FloatArray]:
    """Return the cost to minimise at `point` = (log ratio, log(-ρ)), and its gradient there.

    The cost is log mean(Z_j / m_j) + mean(log m_j). Apart from a constant, that is minus the
    log-likelihood per spacing, with θ at its most likely value.
    """
    ratio = np.exp(point[0])
    rho = -np.exp(point[1])
    r = np.exp(rho * log_hazard_ratios)
    m = 1 + (ratio - 1) * r
    scaled = z / m
    cost = np.log(scaled.mean()) + np.log(m).mean()

    # The derivative of the cost in the ratio is the mean of these terms.
    terms = (1 - scaled / scaled.mean()) * r / m
    by_log_ratio = ratio * terms.mean()
    by_log_rho = (ratio - 1) * rho * (terms * log_hazard_ratios).mean()
    return float(cost), np.array([by_log_ratio, by_log_rho])


def _starting_points(z: FloatArray, log_hazard_ratios: FloatArray) -> list[FloatArray]:
    """Return five points from which to search: at each of five ρ, the best ratio on a grid.

    The likelihood is a long flat ridge that can have several local maxima, so one start would not
    be enough.
    """
    log_ratios, log_rhos = np.linspace(_BOUNDS[:, 0], _BOUNDS[:, 1], _GRID_POINTS).T
    starts = []
    for log_rho in log_rhos[::3]:
        points = [np.array([log_ratio, log_rho]) for log_ratio in log_ratios]
        starts.append(min(points, key=lambda at: _cost_and_gradient(at, z, log_hazard_ratios)[0]))
    return starts


def likelihood_weights(r: FloatArray, means: FloatArray) -> FloatArray:
    """Return two rows of weights that turn the Z_j into θ and b, to first order and at a fixed ρ.

    `r` is the regressor, and `means` holds the θ + b r_j. The likelihood equations are those of
    weighted least squares, with the weights 1 / mean².
    """
    design = np.array([np.ones_like(r), r]) / means
    return np.asarray(np.linalg.solve(design @ design.T, design / means), dtype=np.float64)
