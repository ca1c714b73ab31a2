"""The paper's four methods, as functions for the table of methods, and their checks on the data.

Each takes the same steps. It sorts the positive values into `top`, largest first, chooses k, and
computes the scaled log-spacings Z_1, ..., Z_k. Its estimates are weighted sums of the Z_j, exactly
or to first order, and the weights give their covariance.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from ..._core import options
from ..._core.errors import DataError, TailWarning, Warnings
from ..._core.model import Fitted, Options
from ..._core.sample import Sample
from ..._core.spelling import option, spelled
from ..._core.types import FloatArray
from ..excesses import capped_run, censored_message, require_three_sizes, rule_of_thumb_k
from .estimators import (
    default_k_range,
    estimate_paths,
    least_amse_k,
    least_squares_weights,
    log_excess_weights,
    regressor,
    scaled_log_spacings,
)
from .joint_ml import likelihood_weights, maximise_likelihood
from .quantiles import RegressionTail, joint_covariance

#: The paper's choice of ρ where it is not known.
_CANONICAL_RHO = -1.0
#: A line needs two points.
_LEAST_K = 2
#: One more spacing than the joint model has parameters, so that its fit is not exact.
_LEAST_JOINT_K = 4
#: A gauge that tops out this often, or in a third of the positive values, stops a fit. A shorter
#: run at the maximum leaves a tail to fit below it, and gets a warning. Both are judgements.
_REFUSED_RUN = 30


def fit_log_excess(sample: Sample, given: Options) -> Fitted:
    """Fit the tail with the log-excess estimator θ̃."""
    return _fit_without_bias_term(sample, given, "log_excess")


def fit_log_spacing(sample: Sample, given: Options) -> Fitted:
    """Fit the tail with the log-spacing estimator θ̌, the mean of the Z_j."""
    return _fit_without_bias_term(sample, given, "log_spacing")


def fit_bias_reduced(sample: Sample, given: Options) -> Fitted:
    """Fit the tail with θ̂ and b̂, the least-squares line of Z_j on r_j at the given ρ."""
    rho = checked_rho(given.rho)
    n = sample.values.size
    top, warnings = _checked_top(sample.values, _LEAST_K)
    z = _scaled_spacings(top, n, given.k, _LEAST_K)
    r = regressor(float(np.log(n)), z.size, rho)
    if np.ptp(r) < 1e-9:  # the regressor is constant, apart from rounding
        raise _rho_too_close_to_zero(rho)
    weights = least_squares_weights(r)
    theta, b = (weights @ z).tolist()
    return Fitted(_tail_with_bias_term(sample, top, theta, b, rho, weights), warnings, b, rho)


def fit_joint_ml(sample: Sample, given: Options) -> Fitted:
    """Fit the tail with θ, b and ρ estimated together, by maximum likelihood."""
    n = sample.values.size
    top, warnings = _checked_top(sample.values, _LEAST_JOINT_K)
    z = _scaled_spacings(top, n, given.k, _LEAST_JOINT_K)
    log_n = float(np.log(n))
    theta, b, rho, on_bounds = maximise_likelihood(z, log_n)
    if on_bounds:
        message = (
            f"The likelihood is greatest on a bound of the search ({' and '.join(on_bounds)}), "
            "so the data do not determine θ, b and ρ together. "
            f"Fix ρ with {option('method', 'bias_reduced')}."
        )
        warnings += (TailWarning(message, code="on_bound"),)
    r = regressor(log_n, z.size, rho)
    means = theta + b * r
    tail = _tail_with_bias_term(sample, top, theta, b, rho, likelihood_weights(r, means))

    # A very negative ρ would give a level a narrow interval, yet the data never rule out ρ = -1.
    cautious_rho = max(rho, _CANONICAL_RHO)
    weights = likelihood_weights(regressor(log_n, z.size, cautious_rho), means)
    covariance = joint_covariance(weights, means, n)
    tail = replace(tail, covariance=covariance, covariance_rho=cautious_rho)
    return Fitted(tail, warnings, b, rho)


def _fit_without_bias_term(
    sample: Sample, given: Options, estimator: Literal["log_excess", "log_spacing"]
) -> Fitted:
    """Fit a tail with b = 0, at the given k or else at the k whose estimated AMSE is least."""
    rho = checked_rho(given.rho)
    n = sample.values.size
    top, warnings = _checked_top(sample.values, _LEAST_K)
    k = given.k
    if k is None:
        k = _adaptive_k(top, n, estimator, given.k_range, rho)
    z = _scaled_spacings(top, n, k, _LEAST_K)
    k = z.size  # checked, and now certainly an int

    if estimator == "log_excess":
        weights = log_excess_weights(float(np.log(n)), k)
    else:
        weights = np.full(k, 1 / k)
    theta = float(weights @ z)
    if theta == 0:
        raise _constant_top(top)

    weights_for_b = np.zeros(k)
    covariance = joint_covariance(np.array([weights, weights_for_b]), np.full(k, theta), n)
    tail = RegressionTail(
        sample,
        k,
        threshold=float(top[k - 1]),
        theta_estimate=theta,
        theta_error=theta / np.sqrt(k),
        covariance=covariance,
    )
    return Fitted(tail, warnings)


def _adaptive_k(
    top: FloatArray, n: int, estimator: str, k_range: tuple[int, int] | None, rho: float
) -> int:
    """Return the k in `k_range` whose estimated AMSE is least, which is the rule of chapter 5."""
    if k_range is None:
        k_range = default_k_range(top.size)
    first, last = options.whole_range(
        "k_range", k_range, least=_LEAST_K, most=top.size - 1, why=_why_k_is_limited(top, n)
    )
    paths = estimate_paths(top[: last + 1], n, rho)
    return int(least_amse_k(paths.amse, getattr(paths, estimator), (first, last)))


def _tail_with_bias_term(
    sample: Sample, top: FloatArray, theta: float, b: float, rho: float, weights: FloatArray
) -> RegressionTail:
    """Return the model for estimates θ and b that are, to first order, `weights @ Z`.

    Raise DataError if its levels would not rise with the return period.
    """
    n = sample.values.size
    k = weights.shape[1]
    if theta <= 0 or theta + b <= 0:
        all_of_them = spelled(python="tail_path shows them all", shell="--plot shows them all")
        raise DataError(
            f"At k = {k} the bias-reduced fit has θ = {theta:.3g} and θ + b = {theta + b:.3g}. "
            "Both must be positive, or the levels would not increase with the return period. "
            f"Try another k, or {option('method', 'log_spacing')} ({all_of_them})."
        )
    means = theta + b * regressor(float(np.log(n)), k, rho)
    # As in the paper's theorem, the standard error of θ treats the Z_j as independent exponentials,
    # each of which has a standard deviation equal to its mean.
    theta_error = float(np.linalg.norm(weights[0] * means))
    return RegressionTail(
        sample,
        k,
        threshold=float(top[k - 1]),
        theta_estimate=theta,
        theta_error=theta_error,
        covariance=joint_covariance(weights, means, n),
        b=b,
        rho=rho,
        covariance_rho=rho,
    )


def _scaled_spacings(top: FloatArray, n: int, k: int | None, least_k: int) -> FloatArray:
    """Check k and return Z_1, ..., Z_k. If k is None, the rule of thumb chooses it."""
    if k is None:
        k = max(rule_of_thumb_k(top.size), least_k)
    k = options.whole("k", k, least=least_k, most=top.size - 1, why=_why_k_is_limited(top, n))
    if top[0] == top[k]:
        raise _constant_top(top)
    return scaled_log_spacings(np.log(top[: k + 1]), float(np.log(n)))


def checked_rho(rho: float | None) -> float:
    """Return ρ as a float, or the canonical -1 for None. Raise ValueError unless it is negative."""
    if rho is None:
        return _CANONICAL_RHO
    if options.real("rho", rho, below=0) > -1e-100:  # well short of where ρ² would underflow
        raise _rho_too_close_to_zero(rho)
    return float(rho)


def positive_top(values: FloatArray) -> FloatArray:
    """Return the positive values, largest first.

    Raise DataError if there are fewer than three of them, or if they are all equal.
    """
    if values.size < 3:
        raise DataError(
            f"There are too few values: {values.size}. The estimators need at least 3, and "
            "dozens to be of any use. Use a longer record."
        )
    ascending = np.sort(values)
    first_positive = np.searchsorted(ascending, 0, side="right")
    top = ascending[first_positive:][::-1]
    if top.size < 3:
        raise DataError(
            f"Too few values are positive: {top.size} of {values.size}. The paper's methods take "
            f"logarithms and need at least 3. Use {option('method', 'shifted')}, which works "
            "with any sign."
        )
    if top[0] == top[-1]:
        raise _constant_top(top)
    return top


def _checked_top(values: FloatArray, least_k: int) -> tuple[FloatArray, Warnings]:
    """Return the positive values, largest first, and a warning if the gauge seems to top out.

    Raise DataError if it tops out often, or if too few values are positive for k = `least_k`.
    """
    top = positive_top(values)
    run = capped_run(values)
    if run >= min(_REFUSED_RUN, top.size // 3):
        raise _constant_top(top)
    if top.size <= least_k:
        raise DataError(
            f"There are too few positive values for this method, which needs k ≥ {least_k}. "
            + _why_k_is_limited(top, values.size)
        )
    require_three_sizes(values, "a model of the tail")
    if run == 0:
        return top, ()
    return top, (TailWarning(censored_message(run, top[0]), code="censored"),)


def _why_k_is_limited(top: FloatArray, n: int) -> str:
    return f"The top k + 1 values must be positive, and {top.size} of the {n} are."


def _rho_too_close_to_zero(rho: float) -> ValueError:
    return ValueError(f"rho = {rho!r} is too close to 0 to tell b from θ. Try -1.")


def _constant_top(top: FloatArray) -> DataError:
    """Return the error for a tail that consists of one repeated value."""
    run = int(np.count_nonzero(top == top[0]))
    return DataError(censored_message(run, float(top[0])))
