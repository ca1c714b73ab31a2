"""The paper's three estimators of θ, and the choice of k. Chapters 3 and 5 derive each formula.

Write L_j = log(n/j), and Z_j = j L_j (log X_{n-j+1,n} - log X_{n-j,n}) for the scaled log-spacings.
The paper's regression model gives Z_j the mean θ + b r_j, with the regressor r_j = (L_j / L_k)^ρ.

Each estimator is made of sums over j = 1, ..., k, so cumulative sums give it for every k in one
pass. The formulas are in `_estimates`, and `estimate_paths` only hands it the values.

At a single k, each estimator is a weighted sum of the Z_j. A fit uses that form, because the
weights also give its variance. The weights, and the choice of k, are at the end of this file.
"""

from typing import NamedTuple

import numpy as np

from ..._core.types import FloatArray, IntArray

#: A long sample is taken in blocks of this many ranks, which fit in the processor's cache. For ten
#: million values that takes about half the time and half the memory of one pass over them all.
_BLOCK = 16384
#: The square of a number overflows if its logarithm is much above this.
_LARGEST_LOG = 300


class Paths(NamedTuple):
    """The estimates, with one position for each k along the last axis."""

    log_excess: FloatArray
    log_spacing: FloatArray
    bias_reduced: FloatArray
    b: FloatArray
    amse: FloatArray


def estimate_paths(top: FloatArray, n: int, rho: float) -> Paths:
    """Estimate θ at k = 2, ..., K from the K + 1 largest of n values, largest first.

    The values must be positive. Leading axes of `top` are separate samples.
    """
    last_k = top.shape[-1] - 1
    block = _BLOCK
    if _too_steep(n, last_k, rho):
        block = last_k  # the sums of `_slope_by_logarithms` cannot carry on from block to block

    paths = np.empty((len(Paths._fields), *top.shape[:-1], last_k))
    sums = _RunningSums()
    for start in range(0, last_k, block):
        stop = min(start + block, last_k)
        ranks = np.arange(start + 1.0, stop + 1)
        with np.errstate(divide="ignore", invalid="ignore"):  # k = 1 gives 0 / 0, and is dropped
            estimates = _estimates(top[..., start : stop + 1], ranks, n, rho, sums)
        for path, estimate in zip(paths, estimates, strict=True):
            path[..., start:stop] = estimate
    return Paths(*paths[..., 1:])


class _RunningSums:
    """Cumulative sums that remember their totals, so that the next block can carry on from them."""

    def __init__(self) -> None:
        self._totals: dict[str, FloatArray] = {}

    def up_to_k(self, name: str, terms: FloatArray) -> FloatArray:
        """Return the sum of the terms from j = 1 to k, for each k of this block."""
        sums = np.cumsum(terms, axis=-1)
        if name in self._totals:
            sums += self._totals[name]
        self._totals[name] = sums[..., -1:].copy()
        return sums


def _estimates(top: FloatArray, j: FloatArray, n: int, rho: float, sums: _RunningSums) -> Paths:
    """Return the estimates at k = each of the ranks `j`.

    `top` holds the order statistics of those ranks and of the next one, largest first.
    """
    k = j  # a rank is called j in the terms of a sum, and k where the sum ends
    hazards = np.log(n / j)
    # `top` is often a reversed view, and NumPy takes logarithms far faster in memory order.
    log_top = np.log(np.ascontiguousarray(top))
    weighted_spacings = j * (log_top[..., :-1] - log_top[..., 1:])
    z = hazards * weighted_spacings

    # The log-excess estimator is Σ (log X_{n-j+1,n} - log X_{n-k+1,n}) / Σ (log L_j - log L_k).
    # The spacing of rank j is part of j of those log-excesses, if j < k, which gives their sum.
    log_hazards = np.log(hazards)
    log_excesses = sums.up_to_k("spacings", weighted_spacings) - weighted_spacings
    log_excess = log_excesses / (sums.up_to_k("log L", log_hazards) - k * log_hazards)

    # The log-spacing estimator is the mean of Z_1, ..., Z_k.
    log_spacing = sums.up_to_k("Z", z) / k

    # The bias-reduced estimator is the intercept of the least-squares line of Z_j on r_j.
    log_u = rho * (log_hazards - np.log(np.log(n)))
    if _too_steep(n, k[-1], rho):
        b, mean_r = _slope_by_logarithms(z, log_spacing, log_u, k)
    else:
        b, mean_r = _slope(z, log_spacing, log_u, k, sums)
    bias = b * mean_r
    bias_reduced = log_spacing - bias

    # The estimated AMSE of the log-spacing estimator is its variance plus its squared bias.
    amse = bias_reduced**2 / k + bias**2
    return Paths(log_excess, log_spacing, bias_reduced, b, amse)


def _slope(
    z: FloatArray, mean_z: FloatArray, log_u: FloatArray, k: FloatArray, sums: _RunningSums
) -> tuple[FloatArray, FloatArray]:
    """Return the least-squares slope b̂ = Σ (r_j - r̄) Z_j / Σ (r_j - r̄)², and the mean r̄.

    The regressor changes with k, but only by a factor: r_j = u_j / u_k, where u_j = (L_j / L_1)^ρ
    does not depend on k. So we regress Z_j on u_j, and multiply that slope by u_k.
    """
    # v = u - 1 gives the same slope as u, and keeps its digits when ρ is near 0 and u is near 1.
    v = np.expm1(log_u)
    sum_v = sums.up_to_k("v", v)
    mean_v = sum_v / k
    sum_of_products = sums.up_to_k("vZ", v * z) - sum_v * mean_z
    sum_of_squares = sums.up_to_k("vv", v * v) - sum_v * mean_v
    u = v + 1
    return sum_of_products * (u / sum_of_squares), (mean_v + 1) / u


def _too_steep(n: int, k: float, rho: float) -> bool:
    """Return whether ρ is so far below zero that the square of (L_k / L_1)^ρ would overflow."""
    return bool(rho * np.log(np.log(n / k) / np.log(n)) > _LARGEST_LOG)


def _slope_by_logarithms(
    z: FloatArray, mean_z: FloatArray, log_u: FloatArray, k: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the least-squares slope b̂ and the mean r̄, where the u_j of `_slope` would overflow.

    `np.logaddexp.accumulate` is a cumulative sum of numbers that are held as their logarithms.
    """
    mean_r = np.exp(np.logaddexp.accumulate(log_u) - log_u) / k
    mean_rr = np.exp(np.logaddexp.accumulate(2 * log_u) - 2 * log_u) / k
    mean_rz = np.exp(np.logaddexp.accumulate(log_u + np.log(z), axis=-1) - log_u) / k
    return (mean_rz - mean_r * mean_z) / (mean_rr - mean_r**2), mean_r


def plotting_hazards(log_n: float, k: int) -> FloatArray:
    """Return L_j = log(n/j) for j = 1, ..., k: about the cumulative hazard of the j-th largest."""
    return log_n - np.log(np.arange(1, k + 1))


def scaled_log_spacings(log_top: FloatArray, log_n: float) -> FloatArray:
    """Return Z_j = j log(n/j) (log X_{n-j+1,n} - log X_{n-j,n}) along the last axis.

    `log_top` holds the logarithms of the k + 1 largest of n values, largest first.
    """
    k = log_top.shape[-1] - 1
    return np.arange(1, k + 1) * plotting_hazards(log_n, k) * (log_top[..., :-1] - log_top[..., 1:])


def regressor(log_n: float, k: int, rho: float) -> FloatArray:
    """Return r_j = (log(n/j) / log(n/k))^ρ for j = 1, ..., k."""
    hazards = plotting_hazards(log_n, k)
    return np.asarray((hazards / hazards[-1]) ** rho)


def least_squares_weights(r: FloatArray) -> FloatArray:
    """Return the weights that turn the Z_j into their least-squares line on the regressor r_j.

    The result has two rows of k: `weights @ z` is the intercept θ̂ and the slope b̂.
    """
    centred = r - r.mean()
    slope = centred / (centred @ centred)
    intercept = 1 / r.size - r.mean() * slope
    return np.array([intercept, slope])


def log_excess_weights(log_n: float, k: int) -> FloatArray:
    """Return the weights that turn the Z_j into θ̃ = Σ_{j<k} (Z_j / L_j) / Σ_j log(L_j / L_k).

    The last weight is 0, because θ̃ measures the excesses from the k-th largest value.
    """
    hazards = plotting_hazards(log_n, k)
    denominator = np.sum(np.log(hazards / hazards[-1]))
    return np.asarray(np.append(1 / hazards[:-1], 0) / denominator)


def default_k_range(m: int) -> tuple[int, int]:
    """Return the first and last k to search among m positive values: 10 to 0.7 m.

    A small sample starts at half of the last k instead, and never below 2.
    """
    last = max(7 * m // 10, 2)
    first = max(min(10, last // 2), 2)
    return first, last


def least_amse_k(amse: FloatArray, estimate: FloatArray, k_range: tuple[int, int]) -> IntArray:
    """Return the k in `k_range` with the least asymptotic mean squared error (AMSE).

    The last axis of both arrays starts at k = 2. A k whose `estimate` is zero, as ties can make
    it, is skipped.
    """
    first, last = k_range
    window = slice(first - 2, last - 1)
    usable = np.where(estimate[..., window] > 0, amse[..., window], np.inf)
    return np.asarray(first + usable.argmin(axis=-1))


def asymptotic_bias(b: FloatArray, n: int, rho: float) -> FloatArray:
    """Return the asymptotic bias of θ̌ at k = 1, 2, ..., given b(log(n/k)) at each k.

    The bias is b times the mean of r_1, ..., r_k, where r_j = L_j^ρ / L_k^ρ.
    """
    if not b.any():  # ρ is then minus infinity, and the mean would be 0 / 0
        return np.zeros_like(b)
    k = np.arange(1, b.size + 1)
    powers = np.log(n / k) ** rho
    return np.asarray(b * np.cumsum(powers) / (k * powers))
