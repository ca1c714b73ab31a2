"""`tail_path` and its result: the estimates of θ at every k (chapters 3 and 14)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._core import options
from .._core.display import Report
from .._core.errors import TailWarning, warn
from .._core.types import FloatArray, IntArray
from .._methods.paper.estimators import estimate_paths
from .._methods.paper.fitting import checked_rho, positive_top
from .._methods.paper.other_estimators import (
    ALL_ESTIMATORS,
    OTHER_ESTIMATORS,
    requested_others,
    require_computed,
)
from .._methods.paper.quantiles import log_growth
from .._records.record import values_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class TailPath(Report):
    """What `tail_path` returns: arrays with one entry for each k.

    Attributes
    ----------
    k : numpy.ndarray
        2, 3, ..., m − 1, where m values are positive. `to_frame` indexes by it.
    log_excess : numpy.ndarray
        The estimator θ̃. Ties can make it zero.
    log_spacing : numpy.ndarray
        The estimator θ̌. Ties can make it zero.
    bias_reduced : numpy.ndarray
        The estimator θ̂. It is raw, and can be negative.
    b : numpy.ndarray
        The least-squares estimate of b(log(n/k)).
    amse : numpy.ndarray
        The estimated asymptotic mean squared error of θ̌.
    threshold : numpy.ndarray
        The k-th largest value, from which quantiles are extrapolated.
    n : int
        The size of the sample, zeros and negative values included.
    rho : float
        The value of ρ behind `bias_reduced`, `b` and `amse`.
    ratio, mean_excess, zipf, mean_excess_slope : numpy.ndarray or None
        The estimators from other papers. Each is None unless `tail_path` was asked for it.
    """

    k: IntArray
    log_excess: FloatArray
    log_spacing: FloatArray
    bias_reduced: FloatArray
    b: FloatArray
    amse: FloatArray
    threshold: FloatArray
    n: int
    rho: float
    ratio: FloatArray | None = None
    mean_excess: FloatArray | None = None
    zipf: FloatArray | None = None
    mean_excess_slope: FloatArray | None = None

    def extreme_quantile(self, p: float, *, method: str) -> FloatArray:
        """Return the level exceeded with probability `p`, as `method` estimates it at every k.

        These are the raw formulas, without the checks of `fit`. They extrapolate where
        k > n p, and are not meant for smaller k. Every estimator but `bias_reduced` puts its θ
        into the Weissman-type formula.

        Examples
        --------
        >>> import weibull_lib as wl
        >>> path = wl.tail_path(wl.load_nidd())
        >>> path.extreme_quantile(35 / 15400, method="log_excess")[path.k == 29].round(1)
        array([366.3])
        """
        hazard = -np.log(options.real("p", p, above=0, below=1))
        estimates = estimates_of(self)
        theta = estimates[require_computed(method, estimates, "tail_path")]
        b = self.b if method == "bias_reduced" else 0.0
        tau = hazard / np.log(self.n / self.k)
        with np.errstate(over="ignore"):
            level = self.threshold * np.exp(log_growth(tau, theta, b, self.rho))
        overflows = np.count_nonzero(~np.isfinite(level))
        if overflows:
            message = f"The level overflows at {overflows} values of k. Ignore them."
            warn([TailWarning(message, code="overflow")])
        return level

    def to_frame(self) -> "pd.DataFrame":
        """Return a copy of the arrays as columns, indexed by k.

        Examples
        --------
        >>> import weibull_lib as wl
        >>> estimates = wl.tail_path(wl.load_nidd()).to_frame()
        >>> print(estimates.loc[28, "log_spacing"].round(3))
        0.888
        """
        import pandas as pd

        columns = estimates_of(self) | {"b": self.b, "amse": self.amse, "threshold": self.threshold}
        return pd.DataFrame(columns, index=pd.Index(self.k, name="k", copy=True))

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [("n", str(self.n)), ("k", f"2 to {self.k[-1]}"), ("ρ", f"{self.rho:g}")]
        others = [name for name in estimates_of(self) if name in OTHER_ESTIMATORS]
        if others:
            rows.append(("other estimators", ", ".join(others)))
        return "Estimates of θ at every k", rows


def estimates_of(path: TailPath) -> dict[str, FloatArray]:
    """Return the estimates of θ that a path holds, by name."""
    estimates = {name: getattr(path, name) for name in ALL_ESTIMATORS}
    return {name: values for name, values in estimates.items() if values is not None}


def tail_path(
    data: object, *, rho: float | None = -1.0, estimators: Sequence[str] = ()
) -> TailPath:
    """Compute the paper's three estimators of θ at every k, and others on request.

    With Z_j = j log(n/j) (log X_{n−j+1,n} − log X_{n−j,n}), `log_spacing` is the mean of
    Z_1, ..., Z_k. `bias_reduced` and `b` are the intercept and slope of their least-squares line
    on r_j = (log(n/j) / log(n/k))^ρ. `log_excess` is the sum of the log-excesses over the k-th
    largest value, divided by the same sum for the log(n/j).

    Parameters
    ----------
    data : Record, array_like or pandas.Series
        One column of finite numbers, at least three of them positive. Zeros and negative values
        count in n; masked entries do not.
    rho : float
        The second-order index, below zero.
    estimators : sequence of str
        Estimators to compute as well as the paper's three. Below, e_j is the mean excess of the j
        largest values over X_{n−j,n}, and j runs from 1 to k.

        ``"ratio"``
            The mean of log X_{n−j+1,n} / log log(n/j) (Broniatowski, 1993). It depends on the unit
            of measurement. It is meaningless from k = n/e on, where the divisor changes sign,
            and the plots stop there.
        ``"mean_excess"``
            log(n/k) e_k / X_{n−k,n} (Beirlant, Broniatowski, Teugels and Vynckier, 1995).
        ``"zipf"``
            The least-squares slope of log X_{n−j+1,n} on log log(n/j) (Gardes and Girard, 2008).
        ``"mean_excess_slope"``
            1 / (1 − s), where s is the least-squares slope of log e_j on log X_{n−j,n} (after
            Dierckx, Beirlant, De Waal and Guillou, 2009). It is very large where s is close to 1,
            and negative beyond. A mean excess of zero, from a tie at the maximum, is left out,
            and the estimate is zero while ties leave only one threshold.

    Returns
    -------
    TailPath

    References
    ----------
    Diebolt, Gardes, Girard and Guillou, Bias-reduced estimators of the Weibull tail-coefficient.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> path = wl.tail_path(wl.load_nidd())
    >>> path.log_spacing[path.k == 28].round(3)
    array([0.888])
    >>> estimates = wl.tail_path(wl.load_nidd(), estimators=["zipf"]).to_frame()
    >>> print(estimates.loc[28, "zipf"].round(2))
    0.94
    """
    rho = checked_rho(rho)
    other_names = requested_others(estimators)
    values = values_of(data)
    n = values.size
    top = positive_top(values)
    paths = estimate_paths(top, n, rho)
    others = {name: OTHER_ESTIMATORS[name](top, n) for name in other_names}
    return TailPath(
        k=np.arange(2, top.size),
        log_excess=paths.log_excess,
        log_spacing=paths.log_spacing,
        bias_reduced=paths.bias_reduced,
        b=paths.b,
        amse=paths.amse,
        threshold=top[1:-1],
        n=n,
        rho=rho,
        **others,
    )
