"""The statistics that the paper's three theorems speak of, computed on a `sample_tail`.

Each function returns one value for each replicate. Where b appears, it is b(log(n/k)) for the
exact rate function, or for the leading term of Table 1 if ``exact_b=False``.
"""

from dataclasses import dataclass

import numpy as np

from ._core import options
from ._core.display import Report, number
from ._core.types import FloatArray
from ._methods.paper.estimators import least_squares_weights, regressor, scaled_log_spacings
from ._methods.paper.fitting import checked_rho
from ._simulation import TailSample

__all__ = ["Remainder", "remainder", "standardised_bias_reduced", "standardised_log_spacing"]


@dataclass(frozen=True, repr=False, eq=False)
class Remainder(Report):
    """What `remainder` returns: suprema over j, not yet divided by abs(b).

    Attributes
    ----------
    total : numpy.ndarray
        That of abs(Z_j − (θ + b r_j) f_j), which Theorem 1 bounds.
    power_part : numpy.ndarray
        That of the part due to h^θ, less θ f_j (Lemma 1).
    slow_part : numpy.ndarray
        That of the part due to ℓ, less b r_j f_j (Lemma 2).
    b : float
        b(log(n/k)). The theorem says that all three become negligible beside it.
    """

    total: FloatArray
    power_part: FloatArray
    slow_part: FloatArray
    b: float

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        parts = ("total", "power_part", "slow_part")
        rows = [(name, number(float(np.median(getattr(self, name))))) for name in parts]
        return "Median remainder of Theorem 1", [*rows, ("b", number(self.b))]


def remainder(tail: TailSample, *, rho: float | None = None, exact_b: bool = True) -> Remainder:
    """Measure how far the Z_j are from the regression model (θ + b r_j) f_j.

    Parameters
    ----------
    tail : TailSample
        The replicates.
    rho : float, optional
        The exponent in r_j: by default the distribution's own (Theorem 1), or −1 for the corollary.
    exact_b : bool
        Which b to use.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> tail = wl.sample_tail(wl.laws.Hall(1, 0.5), log_n=1e5, k=100, size=50, rng=1)
    >>> left = wl.theory.remainder(tail)
    >>> print((left.total < abs(left.b) / 10).all())
    True
    """
    theta = tail.law.theta
    b = _b(tail, exact_b)
    rho = tail.law.rho if rho is None else checked_rho(rho)
    r = regressor(tail.log_n, tail.k, rho)

    # Since log X = θ log h + log ℓ(h), each Z_j is the sum of a part from h^θ and a part from ℓ.
    z_from_power = theta * scaled_log_spacings(np.log(tail.hazards), tail.log_n)
    z_from_ell = tail.z - z_from_power
    power_remainder = z_from_power - theta * tail.f
    slow_remainder = z_from_ell - b * r * tail.f
    return Remainder(
        total=np.abs(power_remainder + slow_remainder).max(axis=1),
        power_part=np.abs(power_remainder).max(axis=1),
        slow_part=np.abs(slow_remainder).max(axis=1),
        b=b,
    )


def standardised_log_spacing(
    tail: TailSample, *, exact_b: bool = True, remove_bias: bool = True
) -> FloatArray:
    """Return √k (θ̌ − θ − b r̄) / θ, which tends to N(0, 1) by Theorem 2.

    With ``remove_bias=False`` the term b r̄ is left out.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> tail = wl.sample_tail(wl.laws.AbsNormal(), log_n=1000, k=200, size=2000, rng=1)
    >>> print(wl.theory.standardised_log_spacing(tail).std().round(1))
    1.0
    """
    theta = tail.law.theta
    error = tail.z.mean(axis=1) - theta
    if remove_bias:
        mean_r = regressor(tail.log_n, tail.k, tail.law.rho).mean()
        error = error - _b(tail, exact_b) * mean_r
    return np.asarray(np.sqrt(tail.k) * error / theta)


def standardised_bias_reduced(tail: TailSample, *, rho: float = -1.0) -> FloatArray:
    """Return √k (θ̂ − θ) / (θ log(n/k)), for least squares with the given ρ.

    Let Δ be the limit of √k b / log(n/k). By Theorem 3 the statistic tends to N(0, 1) for ρ = −1,
    if that is the true ρ or if Δ = 0. Otherwise its mean tends to Δ (1 + the true ρ) / θ. With
    another `rho` its standard deviation tends to 1 / abs(rho).

    Examples
    --------
    >>> import weibull_lib as wl
    >>> tail = wl.sample_tail(wl.laws.AbsNormal(), log_n=1000, k=1000, size=1000, rng=1)
    >>> print(wl.theory.standardised_bias_reduced(tail).std().round(1))
    1.0
    """
    options.whole("k", tail.k, least=2, why="A line needs two points.")
    theta = tail.law.theta
    r = regressor(tail.log_n, tail.k, checked_rho(rho))
    intercept_weights, _ = least_squares_weights(r)
    error = tail.z @ intercept_weights - theta
    rate = np.sqrt(tail.k) / (tail.log_n - np.log(tail.k))
    return np.asarray(rate * error / theta)


def _b(tail: TailSample, exact: bool) -> float:
    """Return b(log(n/k)) for the sampled distribution: exactly, or else its leading term."""
    hazard = tail.log_n - np.log(tail.k)
    if exact:
        return float(tail.law.exact_b(hazard))
    return float(tail.law.b(hazard))
