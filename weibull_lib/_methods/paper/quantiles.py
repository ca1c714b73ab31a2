"""Extreme quantiles by extrapolation from the k-th largest value."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._core.model import Band
from ..._core.types import FloatArray
from .estimators import plotting_hazards

# Extreme quantiles by extrapolation from the k-th largest value.


def box_cox(ratio: FloatArray, rho: float) -> FloatArray:
    """Return K_ρ(ratio) = (ratio^ρ - 1) / ρ, which is log(ratio) at ρ = 0."""
    return np.asarray(special.boxcox(ratio, rho), dtype=np.float64)[()]


def log_growth(
    ratio: FloatArray, theta: FloatArray | float, b: FloatArray | float, rho: float
) -> FloatArray:
    """Return log(x_p / X_{n-k+1,n}) at ratio = log(1/p) / log(n/k).

    With b = 0 this is the Weissman-type estimator, and otherwise the bias-reduced one.
    """
    return theta * np.log(ratio) + b * box_cox(ratio, rho)


def normal_score(confidence_level: float) -> float:
    """Return the number of standard errors on each side of a two-sided interval."""
    return float(special.ndtri((1 + confidence_level) / 2))


@dataclass(frozen=True)
class RegressionTail:
    """A tail fitted by one of the paper's methods.

    `theta_error` is the standard error that the paper's theorems give θ. `covariance` is that of
    θ, b and the logarithm of the threshold, which is the k-th largest value, in a fit with the
    exponent `covariance_rho`.
    """

    n: int
    k: int
    threshold: float
    theta: float
    theta_error: float
    covariance: FloatArray
    b: float = 0.0
    rho: float = -1.0
    covariance_rho: float = -1.0

    def theta_interval(self, confidence_level: float) -> tuple[float, float, float]:
        """Return θ with its normal confidence interval."""
        margin = normal_score(confidence_level) * float(self.theta_error)
        return self.theta, self.theta - margin, self.theta + margin

    def level(self, hazard: FloatArray, confidence_level: float) -> Band:
        """Return the level with a confidence interval that is normal on the log scale."""
        ratio = hazard / np.log(self.n / self.k)
        slope_in_b = box_cox(ratio, self.covariance_rho)
        gradient = np.array([np.log(ratio), slope_in_b, np.ones_like(ratio)])
        variance = np.einsum("ip,ij,jp->p", gradient, self.covariance, gradient)
        margin = normal_score(confidence_level) * np.sqrt(variance)
        growth = log_growth(ratio, self.theta, self.b, self.rho)
        with np.errstate(over="ignore"):
            return Band(*(self.threshold * np.exp([growth, growth - margin, growth + margin])))


# The joint variance of θ, b and the k-th largest value, from which that of a level follows.
#
# Let L_j = log(n/j), and let μ_j = θ + b r_j be the mean of Z_j. By Rényi's representation,
#
#     Z_j ≈ μ_j f_j L_j / E_j   and   log X_{n-k+1,n} ≈ constant + μ_k (E_k - L_k) / L_k,
#
# where f_1, ..., f_n are independent standard exponentials and E_j = Σ_{i≥j} f_i / i. The shared
# E_j make all of these negatively correlated. To first order, Σ w_j Z_j has these slopes in the
# f_i:
#
#     w_i μ_i - (D_i - d_i / 2) / i   for i ≤ k,       -D_k / i   for i > k,
#
# with d_j = w_j μ_j / L_j and D_j = d_1 + ... + d_j. (The half is there because Z_j spans the step
# from E_{j+1} to E_j.) The log threshold, log X_{n-k+1,n}, has the slope μ_k / (L_k i) for i ≥ k.
# Each f_i has variance 1, so a covariance is a sum of products of slopes.


def joint_covariance(weights: FloatArray, means: FloatArray, n: int) -> FloatArray:
    """Return the covariance of the sums `weights` @ Z, and last of log X_{n-k+1,n}.

    `weights` has a row of k for each sum, and `means` holds the μ_j. The cost is O(k) at any n.
    """
    k = means.size
    hazards = plotting_hazards(np.log(n), k)
    d = weights * (means / hazards)
    running = np.cumsum(d, axis=1)
    threshold_slope = means[-1] / hazards[-1]

    slopes = np.zeros((len(weights) + 1, k))
    slopes[:-1] = weights * means - (running - d / 2) / np.arange(1, k + 1)
    slopes[-1, -1] = threshold_slope / k
    # Beyond k each slope is proportional to 1 / i, and Σ 1 / i² is a difference of Hurwitz zetas.
    beyond = np.append(-running[:, -1], threshold_slope)
    inverse_squares = special.zeta(2, k + 1) - special.zeta(2, n + 1)
    return np.asarray(slopes @ slopes.T + np.outer(beyond, beyond) * inverse_squares)
