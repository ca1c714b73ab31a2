"""Four estimators of θ from other papers, at every k, from cumulative sums.

With L_j = log(n/j), and e_j the mean excess of the j largest values over X_{n-j,n},

    ratio               mean of log X_{n-j+1,n} / log L_j,   j = 1, ..., k
    mean_excess         L_k e_k / X_{n-k,n}
    zipf                least-squares slope of log X_{n-j+1,n} on log L_j
    mean_excess_slope   1 / (1 - least-squares slope of log e_j on log X_{n-j,n})

Each function takes the K + 1 largest of n values along the last axis, positive and largest first,
and returns the estimates at k = 2, ..., K. Leading axes are separate samples.
"""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..._core import options
from ..._core.types import ESTIMATORS, FloatArray, IntArray
from .estimators import plotting_hazards


def ratio(top: FloatArray, n: int) -> FloatArray:
    """Return the estimator of Broniatowski (1993), which takes log ℓ to be negligible."""
    j = np.arange(1, top.shape[-1])
    terms = np.log(top[..., :-1]) / np.log(np.log(n / j))
    return np.asarray(np.cumsum(terms, axis=-1) / j)[..., 1:]


def mean_excess(top: FloatArray, n: int) -> FloatArray:
    """Return the estimator of Beirlant, Broniatowski, Teugels and Vynckier (1995)."""
    hazards = plotting_hazards(np.log(n), top.shape[-1] - 1)
    return (hazards * _mean_excesses(top) / top[..., 1:])[..., 1:]


def zipf(top: FloatArray, n: int) -> FloatArray:
    """Return the least-squares slope of the Weibull quantile plot (Gardes and Girard, 2008)."""
    log_hazards = np.log(plotting_hazards(np.log(n), top.shape[-1] - 1))
    log_top = np.log(top[..., :-1])
    covariance, variance = _running_moments(
        log_hazards - log_hazards[0], log_top - log_top[..., :1]
    )
    return covariance / variance


def mean_excess_slope(top: FloatArray, n: int) -> FloatArray:
    """Return θ from the slope 1 - 1/θ that Dierckx, Beirlant, De Waal and Guillou (2009) use.

    A tie at the maximum gives a mean excess of zero, which has no logarithm, so that point is left
    out. Where ties leave fewer than two thresholds there is no slope, and the result is zero, as
    it is for the other estimators on a tied top.
    """
    excesses, log_thresholds = _mean_excesses(top), np.log(top[..., 1:])
    used = excesses > 0
    first = used.argmax(axis=-1, keepdims=True)
    log_excesses = np.log(np.where(used, excesses, 1))
    x, y = (v - np.take_along_axis(v, first, axis=-1) for v in (log_thresholds, log_excesses))
    covariance, variance = _running_moments(x, y, used)
    return np.divide(
        variance, variance - covariance, out=np.zeros_like(variance), where=variance > 0
    )


OTHER_ESTIMATORS: dict[str, Callable[[FloatArray, int], FloatArray]] = {
    each.__name__: each for each in (ratio, mean_excess, zipf, mean_excess_slope)
}
ALL_ESTIMATORS: tuple[str, ...] = (*ESTIMATORS, *OTHER_ESTIMATORS)


def requested_others(estimators: object) -> list[str]:
    """Check the option `estimators`, and return those that are not the paper's, in order."""
    names = [estimators] if isinstance(estimators, str) else estimators
    if not isinstance(names, Iterable):
        raise ValueError(f"estimators must be a list of names, such as ['zipf'], not {names!r}.")
    chosen = {options.one_of("estimator", name, ALL_ESTIMATORS) for name in names}
    return [name for name in OTHER_ESTIMATORS if name in chosen]


def computed(name: object, available: Iterable[str], function: str) -> str:
    """Accept the name of an estimator that `function` was asked to compute."""
    name = options.one_of("method", name, ALL_ESTIMATORS)
    if name not in available:
        raise ValueError(f"{name!r} was not computed. Call {function} with estimators=[{name!r}].")
    return name


def meaningful_count(name: str, k: IntArray, n: int) -> int:
    """Return how many of the ascending `k` give a meaningful estimate.

    `ratio` divides by log log(n/j), which changes sign at j = n/e.
    """
    return int(np.searchsorted(k, n / np.e)) if name == "ratio" else k.size


def _mean_excesses(top: FloatArray) -> FloatArray:
    """Return e_1, ..., e_K. Summing the spacings avoids a difference of two large numbers."""
    j = np.arange(1, top.shape[-1])
    return np.asarray(np.cumsum(j * (top[..., :-1] - top[..., 1:]), axis=-1) / j)


def _running_moments(
    x: FloatArray, y: FloatArray, used: ArrayLike = True
) -> tuple[FloatArray, FloatArray]:
    """Return Σ (x - x̄)(y - ȳ) and Σ (x - x̄)² over the points used among the first 2, 3, ....

    The caller measures x and y from their first point, so that the sums keep their digits.
    """
    weights = np.broadcast_to(used, x.shape)
    x, y = x * weights, y * weights
    count, sum_x, sum_y, sum_xy, sum_xx = (
        np.cumsum(terms, axis=-1)[..., 1:] for terms in (weights, x, y, x * y, x * x)
    )
    mean_x = sum_x / np.maximum(count, 1)
    return sum_xy - mean_x * sum_y, sum_xx - mean_x * sum_x
