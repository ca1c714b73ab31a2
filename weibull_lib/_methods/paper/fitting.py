"""Fitting a tail by one of the paper's four methods: which k, and whether the fit can be used."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ..._core import options
from ..._core.errors import DataError, TailWarning
from ..._core.model import TailFit
from ..._core.spelling import option, spelled
from ..._core.types import FloatArray
from ..excesses import capped_run, censored_message, rule_of_thumb_k
from .estimators import (
    default_k_range,
    estimate_paths,
    least_amse_k,
    least_squares_weights,
    log_excess_weights,
    regressor,
    scale_spacings,
)
from .joint_ml import likelihood_weights, maximise_likelihood
from .quantiles import RegressionTail, joint_covariance

# Fitting a tail by one of the paper's four methods: which k, and whether the fit can be used.

# A shorter run at the maximum leaves a tail to fit below it, and gets a warning.
_LONGEST_CAPPED_RUN = 30


def fit_plain(
    values: FloatArray,
    estimator: Literal["log_excess", "log_spacing"],
    k: int | None,
    k_range: tuple[int, int] | None,
    rho: float,
) -> TailFit:
    """Fit θ̃ or θ̌ at the given k, or where the estimated AMSE is least."""
    n, (top, warnings) = values.size, _usable_top(values, least_k=2)
    if k is None:
        searched = default_k_range(top.size) if k_range is None else k_range
        searched = options.whole_range(
            "k_range", searched, least=2, most=top.size - 1, why=_limit_on_k(top, n)
        )
        paths = estimate_paths(top[: searched[1] + 1], n, rho)
        k = int(least_amse_k(paths.amse, getattr(paths, estimator), searched))
    z = _spacings(top, n, k, least_k=2)
    k, log_n = z.size, float(np.log(n))
    weights = log_excess_weights(log_n, k) if estimator == "log_excess" else np.full(k, 1 / k)
    theta = float(weights @ z)
    if theta == 0:
        raise constant_top(top)
    covariance = joint_covariance(np.array([weights, np.zeros(k)]), np.full(k, theta), n)
    tail = RegressionTail(n, k, float(top[k - 1]), theta, theta / np.sqrt(k), covariance)
    return TailFit(tail, warnings)


def fit_least_squares(values: FloatArray, k: int | None, rho: float) -> TailFit:
    """Fit θ̂ and b̂ at a given ρ."""
    n, (top, warnings) = values.size, _usable_top(values, least_k=2)
    z = _spacings(top, n, k, least_k=2)
    x = regressor(float(np.log(n)), z.size, rho)
    if np.ptp(x) < 1e-9:
        raise ValueError(f"rho = {rho!r} is too close to 0 to tell b from θ. Try -1.")
    weights = least_squares_weights(x)
    theta, b = (weights @ z).tolist()
    return TailFit(_sloping_tail(top, n, theta, b, rho, weights), warnings, b, rho)


def fit_jointly(values: FloatArray, k: int | None) -> TailFit:
    """Fit θ, b and ρ by maximum likelihood."""
    # One more spacing than the model has parameters, so that the fit is not exact.
    n, (top, warnings) = values.size, _usable_top(values, least_k=4)
    z = _spacings(top, n, k, least_k=4)
    log_n = float(np.log(n))
    theta, b, rho, on_bounds = maximise_likelihood(z, log_n)
    if on_bounds:
        message = (
            f"The likelihood is greatest on a bound of the search ({' and '.join(on_bounds)}), "
            "so the data do not determine θ, b and ρ together. "
            f"Fix ρ with {option('method', 'bias_reduced')}."
        )
        warnings += (TailWarning(message, code="on_bound"),)
    x = regressor(log_n, z.size, rho)
    means = theta + b * x
    tail = _sloping_tail(top, n, theta, b, rho, likelihood_weights(x, means))
    # A steep ρ would give a narrow interval, yet the data never rule out the canonical one.
    cautious = max(rho, -1.0)
    weights = likelihood_weights(regressor(log_n, z.size, cautious), means)
    covariance = joint_covariance(weights, means, n)
    return TailFit(replace(tail, covariance=covariance, covariance_rho=cautious), warnings, b, rho)


def _usable_top(values: FloatArray, least_k: int) -> tuple[FloatArray, tuple[TailWarning, ...]]:
    top, run = positive_top(values), capped_run(values)
    if run >= min(_LONGEST_CAPPED_RUN, max(top.size // 3, 1)):
        raise constant_top(top)
    if top.size <= least_k:
        raise DataError(
            f"There are too few positive values for this method, which needs k ≥ {least_k}. "
            + _limit_on_k(top, values.size)
        )
    return top, (TailWarning(censored_message(run, top[0]), code="censored"),) if run else ()


def _limit_on_k(top: FloatArray, n: int) -> str:
    return f"The top k + 1 values must be positive, and {top.size} of the {n} are."


def _spacings(top: FloatArray, n: int, k: int | None, least_k: int) -> FloatArray:
    """Return Z_1, ..., Z_k. Without a k, take the rule of thumb."""
    k = max(rule_of_thumb_k(top.size), least_k) if k is None else k
    k = options.whole("k", k, least=least_k, most=top.size - 1, why=_limit_on_k(top, n))
    if top[0] == top[k]:
        raise constant_top(top)
    return scale_spacings(np.log(top[: k + 1]), float(np.log(n)))


def _sloping_tail(
    top: FloatArray, n: int, theta: float, b: float, rho: float, weights: FloatArray
) -> RegressionTail:
    """Return the tail of a fit whose θ and b are, to first order, `weights` @ Z."""
    k = weights.shape[1]
    if theta <= 0 or theta + b <= 0:
        all_of_them = spelled(python="tail_path shows them all", shell="--plot shows them all")
        raise DataError(
            f"At k = {k} the bias-reduced fit has θ = {theta:.3g} and θ + b = {theta + b:.3g}. "
            "Both must be positive, or the levels would not increase with the return period. "
            f"Try another k, or {option('method', 'log_spacing')} ({all_of_them})."
        )
    means = theta + b * regressor(float(np.log(n)), k, rho)
    # As in the paper's theorem, the Z_j count as independent exponentials for θ alone.
    theta_error = float(np.linalg.norm(weights[0] * means))
    covariance = joint_covariance(weights, means, n)
    return RegressionTail(n, k, float(top[k - 1]), theta, theta_error, covariance, b, rho, rho)


# What the paper's methods need of the data, and of ρ.


def checked_rho(rho: float | None) -> float:
    """Return ρ, or the canonical -1 for None."""
    if rho is None:
        return -1.0
    if options.real("rho", rho, below=0) > -1e-100:
        raise ValueError(f"rho = {rho!r} is too close to 0 to tell b from θ. Try -1.")
    return float(rho)


def positive_top(values: FloatArray) -> FloatArray:
    """Return the positive values, largest first, if the paper's methods can use them."""
    if values.size < 3:
        raise DataError(
            f"There are too few values: {values.size}. The estimators need at least 3, and "
            "dozens to be of any use. Use a longer record."
        )
    ascending = np.sort(values)
    top = ascending[np.searchsorted(ascending, 0, side="right") :][::-1]
    if top.size < 3:
        raise DataError(
            f"Too few values are positive: {top.size} of {values.size}. The paper's methods take "
            f"logarithms and need at least 3. Use {option('method', 'shifted')}, which works "
            "with any sign."
        )
    if top[0] == top[-1]:
        raise constant_top(top)
    return top


def constant_top(top: FloatArray) -> DataError:
    """Return the error for a tail that consists of one repeated value."""
    return DataError(censored_message(int(np.sum(top == top[0])), float(top[0])))
