"""Extreme quantiles by extrapolation from the k-th largest value. Chapter 8 derives each formula.

With τ = log(1/p) / log(n/k), the level that one value exceeds with probability p is

    log x_p = log X_{n-k+1,n} + θ log τ + b K_ρ(τ),    K_ρ(τ) = (τ^ρ - 1) / ρ.

Its confidence interval comes from the covariance of θ, b and log X_{n-k+1,n}, by the delta method.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._core.model import Band, Model, Parameter
from ..._core.sample import Sample
from ..._core.types import FloatArray
from .estimators import plotting_hazards


@dataclass(frozen=True, eq=False)
class RegressionTail(Model):
    """A tail fitted by one of the paper's methods."""

    #: The data, which say how many values make a year.
    sample: Sample
    k: int
    #: The k-th largest value.
    threshold: float
    theta_estimate: float
    #: The standard error that the paper's theorems give θ.
    theta_error: float
    #: The covariance of θ, b and log(threshold), in a fit whose ρ is `covariance_rho`.
    covariance: FloatArray
    b: float = 0.0
    rho: float = -1.0
    covariance_rho: float = -1.0

    @property
    def n(self) -> int:
        """The size of the sample, zeros and negative values included."""
        return self.sample.values.size

    def theta(self, confidence_level: float) -> Parameter:
        """Return θ with its normal confidence interval."""
        margin = _normal_score(confidence_level) * float(self.theta_error)
        return self.theta_estimate, self.theta_estimate - margin, self.theta_estimate + margin

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return θ, the only parameter that has an interval."""
        return {"theta": self.theta(confidence_level)}

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Return the level at each reduced variate, with an interval that is normal in its log."""
        tau = self.sample.cumulative_hazard(y) / np.log(self.n / self.k)
        growth = log_growth(tau, self.theta_estimate, self.b, self.rho)

        # The delta method: variance = gradientᵀ covariance gradient, for each level. The gradient
        # is that of log x_p in θ, b and log(threshold).
        gradient = np.array([np.log(tau), box_cox(tau, self.covariance_rho), np.ones_like(tau)])
        variance = np.einsum("ip,ij,jp->p", gradient, self.covariance, gradient)
        margin = _normal_score(confidence_level) * np.sqrt(variance)

        with np.errstate(over="ignore"):
            return Band(
                value=self.threshold * np.exp(growth),
                low=self.threshold * np.exp(growth - margin),
                high=self.threshold * np.exp(growth + margin),
            )


def log_growth(
    ratio: FloatArray, theta: FloatArray | float, b: FloatArray | float, rho: float
) -> FloatArray:
    """Return log(x_p / X_{n-k+1,n}) = θ log τ + b K_ρ(τ), at τ = `ratio` = log(1/p) / log(n/k).

    With b = 0 this is the Weissman-type estimator, and otherwise the bias-reduced one.
    """
    return theta * np.log(ratio) + b * box_cox(ratio, rho)


def box_cox(ratio: FloatArray, rho: float) -> FloatArray:
    """Return K_ρ(ratio) = (ratio^ρ - 1) / ρ, which is log(ratio) at ρ = 0."""
    transformed = np.asarray(special.boxcox(ratio, rho), dtype=np.float64)
    return transformed[()]  # a scalar for a scalar, and otherwise the array


def _normal_score(confidence_level: float) -> float:
    """Return the number of standard errors on each side of a two-sided interval: 1.96 for 0.95."""
    return float(special.ndtri((1 + confidence_level) / 2))


def joint_covariance(weights: FloatArray, means: FloatArray, n: int) -> FloatArray:
    """Return the covariance matrix of the weighted sums `weights @ Z`, and of log X_{n-k+1,n}.

    `weights` has a row of k for each sum, and `means` holds μ_j = θ + b r_j, the mean of Z_j.
    The log threshold comes last in the result. The cost is O(k) at any n.

    Let L_j = log(n/j). By Rényi's representation,

        Z_j ≈ μ_j f_j L_j / E_j   and   log X_{n-k+1,n} ≈ constant + μ_k (E_k - L_k) / L_k,

    where f_1, ..., f_n are independent standard exponentials and E_j = Σ_{i≥j} f_i / i. The shared
    E_j make all of these negatively correlated. To first order, their derivatives in f_i are

        Σ w_j Z_j         w_i μ_i - (D_i - d_i / 2) / i  for i ≤ k,    -D_k / i  for i > k,
        log X_{n-k+1,n}   0  for i < k,                                μ_k / (L_k i)  for i ≥ k,

    with d_j = w_j μ_j / L_j and D_j = d_1 + ... + d_j. (The half is there because Z_j spans the
    step from E_{j+1} to E_j.) Each f_i has variance 1, so a covariance is a sum of products of
    these derivatives.
    """
    k = means.size
    hazards = plotting_hazards(np.log(n), k)
    d = weights * (means / hazards)
    cumulative_d = np.cumsum(d, axis=1)
    threshold_factor = means[-1] / hazards[-1]

    # The derivatives in f_1, ..., f_k: a row for each sum, and a last row for the log threshold.
    derivatives = np.zeros((len(weights) + 1, k))
    derivatives[:-1] = weights * means - (cumulative_d - d / 2) / np.arange(1, k + 1)
    derivatives[-1, -1] = threshold_factor / k

    # Beyond k each derivative is a factor times 1 / i, and Σ 1 / i² is a difference of two values
    # of the Hurwitz zeta function.
    factors = np.append(-cumulative_d[:, -1], threshold_factor)
    inverse_squares = special.zeta(2, k + 1) - special.zeta(2, n + 1)
    return np.asarray(derivatives @ derivatives.T + np.outer(factors, factors) * inverse_squares)
