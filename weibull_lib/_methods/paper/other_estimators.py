"""Four estimators of θ from other papers, at every k, from cumulative sums. Chapter 14 has them.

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
    """Return the mean of log X_{n-j+1,n} / log L_j, the estimator of Broniatowski (1993)."""
    j = np.arange(1, top.shape[-1])
    terms = np.log(top[..., :-1]) / np.log(np.log(n / j))
    return np.asarray(np.cumsum(terms, axis=-1) / j)[..., 1:]


def mean_excess(top: FloatArray, n: int) -> FloatArray:
    """Return L_k e_k / X_{n-k,n}, after Beirlant, Broniatowski, Teugels and Vynckier (1995)."""
    hazards = plotting_hazards(np.log(n), top.shape[-1] - 1)
    return (hazards * _mean_excesses(top) / top[..., 1:])[..., 1:]


def zipf(top: FloatArray, n: int) -> FloatArray:
    """Return the least-squares slope of the Weibull quantile plot (Gardes and Girard, 2008)."""
    log_hazards = np.log(plotting_hazards(np.log(n), top.shape[-1] - 1))
    log_top = np.log(top[..., :-1])
    products, squares = _running_sums_of_products(
        log_hazards - log_hazards[0], log_top - log_top[..., :1]
    )
    return products / squares


def mean_excess_slope(top: FloatArray, n: int) -> FloatArray:
    """Return 1 / (1 - s), where s is the least-squares slope of log e_j on log X_{n-j,n}.

    Dierckx, Beirlant, De Waal and Guillou (2009) use that this slope tends to 1 - 1/θ.

    A tie at the maximum gives a mean excess of zero, which has no logarithm, so that point is left
    out. Where ties leave fewer than two thresholds there is no slope, and the result is zero, as
    it is for the other estimators on a tied top.
    """
    excesses = _mean_excesses(top)
    used = excesses > 0
    log_thresholds = np.log(top[..., 1:])
    log_excesses = np.log(np.where(used, excesses, 1))

    first_used = used.argmax(axis=-1, keepdims=True)
    x = log_thresholds - np.take_along_axis(log_thresholds, first_used, axis=-1)
    y = log_excesses - np.take_along_axis(log_excesses, first_used, axis=-1)
    products, squares = _running_sums_of_products(x, y, used)
    # With s = products / squares, 1 / (1 - s) = squares / (squares - products).
    return np.divide(squares, squares - products, out=np.zeros_like(squares), where=squares > 0)


OTHER_ESTIMATORS: dict[str, Callable[[FloatArray, int], FloatArray]] = {
    "ratio": ratio,
    "mean_excess": mean_excess,
    "zipf": zipf,
    "mean_excess_slope": mean_excess_slope,
}
ALL_ESTIMATORS: tuple[str, ...] = (*ESTIMATORS, *OTHER_ESTIMATORS)


def requested_others(estimators: object) -> list[str]:
    """Check the option `estimators`, and return its names that are in `OTHER_ESTIMATORS`."""
    names = [estimators] if isinstance(estimators, str) else estimators
    if not isinstance(names, Iterable):
        raise ValueError(f"estimators must be a list of names, such as ['zipf'], not {names!r}.")
    chosen = {options.one_of("estimator", name, ALL_ESTIMATORS) for name in names}
    return [name for name in OTHER_ESTIMATORS if name in chosen]


def require_computed(name: object, available: Iterable[str], function: str) -> str:
    """Return the name of an estimator, or raise ValueError if it is unknown or not `available`.

    `function` names the public function that the message tells the user to call again.
    """
    name = options.one_of("method", name, ALL_ESTIMATORS)
    if name not in available:
        raise ValueError(f"{name!r} was not computed. Call {function} with estimators=[{name!r}].")
    return name


def meaningful_count(name: str, k: IntArray, n: int) -> int:
    """Return how many of the ascending `k` give a meaningful estimate.

    That is all of them, unless the estimator `name` is "ratio", which divides by log log(n/j).
    That divisor changes sign at j = n/e.
    """
    if name == "ratio":
        return int(np.searchsorted(k, n / np.e))
    return k.size


def _mean_excesses(top: FloatArray) -> FloatArray:
    """Return e_1, ..., e_K, where e_j is the mean excess of the j largest values over the next.

    The i-th spacing is part of i excesses, so j e_j = Σ_{i≤j} i × (the i-th spacing). That sum
    avoids taking the difference of two large numbers.
    """
    j = np.arange(1, top.shape[-1])
    spacings = top[..., :-1] - top[..., 1:]
    return np.asarray(np.cumsum(j * spacings, axis=-1) / j)


def _running_sums_of_products(
    x: FloatArray, y: FloatArray, used: ArrayLike = True
) -> tuple[FloatArray, FloatArray]:
    """Return Σ (x - x̄)(y - ȳ) and Σ (x - x̄)² over the first 2, 3, ... points of the last axis.

    Their ratio is the least-squares slope of y on x. Only the points marked `used` count. The
    caller measures x and y from their first point, so that the sums keep their digits.
    """

    def running_sum(terms: ArrayLike) -> FloatArray:
        return np.asarray(np.cumsum(terms, axis=-1)[..., 1:])

    x = np.where(used, x, 0.0)
    y = np.where(used, y, 0.0)
    count = running_sum(np.broadcast_to(used, x.shape))
    sum_x = running_sum(x)
    mean_x = sum_x / np.maximum(count, 1)
    return running_sum(x * y) - mean_x * running_sum(y), running_sum(x * x) - mean_x * sum_x
