"""Distributions with a Weibull-type tail, for which the truth is known.

"Law" is an older word for a distribution. Each is given by its inverse cumulative hazard,
H⁻¹(h) = h^θ ℓ(h): the level that is exceeded with probability exp(−h). The paper writes x for the
cumulative hazard h, and so the argument is named `x`. It is a positive number or an array of them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._core import options
from ._core.options import require_memory
from ._core.types import FloatArray, Seed
from ._methods.paper.quantiles import box_cox

__all__ = ["PAPER_LAWS", "AbsNormal", "Gamma", "Hall", "Law", "Weibull", "k_rho"]

#: Beyond this cumulative hazard the gamma distribution's continued fraction needs few terms.
_FAR_HAZARD = 40.0
_MOST_STEPS = 1000  # of Newton's method


def k_rho(ratio: ArrayLike, rho: float) -> FloatArray:
    """Return K_ρ(τ), the integral of v^(ρ−1) from 1 to τ = `ratio`.

    Examples
    --------
    >>> from weibull_lib import laws
    >>> print(laws.k_rho(2, -1))
    0.5
    """
    return box_cox(options.reals("ratio", ratio, above=0), options.real("rho", rho))


class Law(ABC):
    """What the four families have in common. Use one of them, not this class.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> law = wl.laws.Gamma(4)
    >>> print(f"{law.b(5):.3f} {law.exact_b(5):.3f} {law.extreme_quantile(0.001):.2f}")
    -0.966 -0.366 13.06
    """

    @property
    @abstractmethod
    def theta(self) -> float:
        """The Weibull tail coefficient θ."""

    @property
    @abstractmethod
    def rho(self) -> float:
        """The second-order index ρ; minus infinity where ℓ is constant."""

    def b(self, x: ArrayLike) -> FloatArray:
        """Return the leading term of the rate function, as Table 1 of the paper has it."""
        return _elementwise(self._b, x)

    def exact_b(self, x: ArrayLike) -> FloatArray:
        """Return the exact rate function, h ℓ′(h) / ℓ(h)."""
        return _elementwise(self._exact_b, x)

    def slowly_varying(self, x: ArrayLike) -> FloatArray:
        """Return ℓ(h) = H⁻¹(h) / h^θ."""
        return np.exp(_elementwise(self._log_ell, x))

    def inverse_hazard(self, x: ArrayLike) -> FloatArray:
        """Return H⁻¹(h), the level exceeded with probability exp(−h)."""
        return np.exp(self.log_inverse_hazard(x))

    def log_inverse_hazard(self, x: ArrayLike) -> FloatArray:
        """Return log H⁻¹(h), which stays accurate long after exp(−h) has underflowed."""
        return _elementwise(lambda x: self.theta * np.log(x) + self._log_ell(x), x)

    def extreme_quantile(self, p: ArrayLike) -> FloatArray:
        """Return the level exceeded with probability `p`."""
        return self.inverse_hazard(-np.log(options.reals("p", p, above=0, below=1)))

    def sample(self, size: int | tuple[int, ...], *, rng: Seed = None) -> FloatArray:
        """Draw independent values; `rng` is a seed or a NumPy generator."""
        sizes = size if isinstance(size, tuple) else (size,)
        shape = tuple(options.whole("size", each, least=0) for each in sizes)
        require_memory(
            3 * np.prod(shape, dtype=float), "Draw fewer values, or only the top with sample_tail."
        )
        return self._draw(shape, np.random.default_rng(rng))

    def second_order_error(
        self, x: ArrayLike, *, upper: float = 2.0, exact_b: bool = False
    ) -> FloatArray:
        """Return the supremum in the condition R_ℓ(b, ρ), which must vanish as h grows.

        It is the largest value of abs(log(ℓ(τh) / ℓ(h)) / (b(h) K_ρ(τ)) − 1) for τ from 1 to
        A = `upper`, taken over 64 values of τ and the limit at τ = 1.

        Parameters
        ----------
        x : array_like
            The cumulative hazards h at which to evaluate it.
        upper : float
            The bound A > 1.
        exact_b : bool
            Whether b is `exact_b` or the leading term.

        Examples
        --------
        >>> from weibull_lib import laws
        >>> laws.Hall(1, 0.5).second_order_error([1e2, 1e4]).round(3)
        array([0.091, 0.01 ])
        """
        upper = options.real("upper", upper, above=1)
        tau = np.geomspace(1, upper, 65)[1:, None]

        def supremum(x: FloatArray) -> FloatArray:
            b = self._exact_b(x) if exact_b else self._b(x)
            if np.any(b == 0):
                raise ValueError(
                    f"The condition divides by b(x), which is zero for {self} at "
                    f"x = {x[b == 0][0]:g}. Choose a distribution and an x at which ℓ varies."
                )
            log_ell_ratio = _elementwise(self._log_ell, tau * x) - self._log_ell(x)
            at_each_tau = log_ell_ratio / box_cox(tau, self.rho)
            limit_at_one = self._exact_b(x)
            quotients = np.vstack([limit_at_one, at_each_tau]) / b
            return np.asarray(np.abs(quotients - 1).max(axis=0))

        return _elementwise(supremum, x)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
        """Draw an array of values as H⁻¹(E), for standard exponentials E."""
        return self.inverse_hazard(rng.standard_exponential(shape))

    # A family defines these three, each for a one-dimensional array of cumulative hazards.

    @abstractmethod
    def _log_ell(self, x: FloatArray) -> FloatArray:
        """Return log ℓ(x), the logarithm of the slowly varying function."""

    @abstractmethod
    def _b(self, x: FloatArray) -> FloatArray:
        """Return the leading term of the rate function b(x)."""

    @abstractmethod
    def _exact_b(self, x: FloatArray) -> FloatArray:
        """Return b(x) = x ℓ′(x) / ℓ(x), which is dlog H⁻¹ / dlog x less θ."""


def _elementwise(function: Callable[[FloatArray], FloatArray], x: ArrayLike) -> FloatArray:
    """Check that x is positive, and apply a function of one-dimensional arrays to it.

    The result has the shape of x, and is a scalar if x is.
    """
    array = options.reals("x", x, above=0)
    return function(array.ravel()).reshape(array.shape)[()]


@dataclass(frozen=True)
class Gamma(Law):
    """The gamma distribution: θ = 1, b(h) = (1 − shape) log(h) / h and ρ = −1.

    With shape 1 it is the exponential distribution, and b = 0.

    Parameters
    ----------
    shape, scale : float
        Both positive. The mean is their product.
    """

    shape: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        options.real("shape", self.shape, above=0)
        options.real("scale", self.scale, above=0)

    def __str__(self) -> str:
        return f"Γ({self.shape:g}, {self.scale:g})"

    @property
    def theta(self) -> float:
        return 1.0

    @property
    def rho(self) -> float:
        return -np.inf if self.shape == 1 else -1.0

    def _log_ell(self, x: FloatArray) -> FloatArray:
        return np.log(self.scale * _gamma_inverse_hazard(self.shape, x) / x)

    def _b(self, x: FloatArray) -> FloatArray:
        return (1 - self.shape) * np.log(x) / x

    def _exact_b(self, x: FloatArray) -> FloatArray:
        if self.shape == 1:
            return np.zeros_like(x)
        return _gamma_log_slope(self.shape, x) - self.theta

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
        return rng.gamma(self.shape, self.scale, shape)


@dataclass(frozen=True)
class AbsNormal(Law):
    """The absolute value of a normal variable: θ = ½.

    For μ = 0, b(h) = log(h) / (4h) and ρ = −1, as in the paper. For any other μ the location
    dominates: b(h) = −abs(μ) / (2σ √(2h)) and ρ = −½.

    Parameters
    ----------
    mu, sigma : float
        The mean and the standard deviation of the normal variable.
    """

    mu: float = 0.0
    sigma: float = 1.0

    def __post_init__(self) -> None:
        options.real("mu", self.mu)
        options.real("sigma", self.sigma, above=0)

    def __str__(self) -> str:
        variance = "1" if self.sigma == 1 else f"{self.sigma:g}²"
        return f"|N|({self.mu:g}, {variance})"

    @property
    def theta(self) -> float:
        return 0.5

    @property
    def rho(self) -> float:
        return -1.0 if self.mu == 0 else -0.5

    @property
    def _standard_mean(self) -> float:
        """abs(μ) / σ. The variable is σ times the absolute value of N(this mean, 1)."""
        return abs(self.mu) / self.sigma

    def _log_ell(self, x: FloatArray) -> FloatArray:
        y = _folded_normal_inverse_hazard(self._standard_mean, x)
        return np.log(self.sigma * y / np.sqrt(x))

    def _b(self, x: FloatArray) -> FloatArray:
        if self.mu == 0:
            return np.log(x) / (4 * x)
        return np.asarray(-self._standard_mean / (2 * np.sqrt(2 * x)))

    def _exact_b(self, x: FloatArray) -> FloatArray:
        y = _folded_normal_inverse_hazard(self._standard_mean, x)
        _, hazard_rate = _folded_normal_hazard(self._standard_mean, y)
        log_slope = x / (y * hazard_rate)  # dlog y / dlog x
        return np.asarray(log_slope - self.theta)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
        return np.abs(rng.normal(self.mu, self.sigma, shape))


@dataclass(frozen=True)
class Weibull(Law):
    """The Weibull distribution, H(x) = (x / scale)^shape: θ = 1 / shape, and b = 0.

    Parameters
    ----------
    shape, scale : float
        Both positive.
    """

    shape: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        options.real("shape", self.shape, above=0)
        options.real("scale", self.scale, above=0)

    def __str__(self) -> str:
        return f"W({self.shape:g}, {self.scale:g})"

    @property
    def theta(self) -> float:
        return 1 / self.shape

    @property
    def rho(self) -> float:
        return -np.inf

    def _log_ell(self, x: FloatArray) -> FloatArray:
        return np.full_like(x, np.log(self.scale))

    def _b(self, x: FloatArray) -> FloatArray:
        return np.zeros_like(x)

    def _exact_b(self, x: FloatArray) -> FloatArray:
        return np.zeros_like(x)

    def _draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
        return self.scale * rng.standard_exponential(shape) ** self.theta


@dataclass(frozen=True)
class Hall(Law):
    """The paper's class D(α, η): H⁻¹(h) = h^(1/α) (1 + h^(−η)).

    It has θ = 1 / α, b(h) = −η h^(−η) and ρ = −η.

    Parameters
    ----------
    alpha, beta : float
        α and η, with α > 0, 0 < η < 1 and αη ≤ 1. The last makes H⁻¹ increasing.
    """

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        options.real("alpha", self.alpha, above=0)
        options.real("beta", self.beta, above=0, below=1)
        if self.alpha * self.beta > 1:
            raise ValueError(
                f"alpha * beta is {self.alpha * self.beta:g}. It must be at most 1, or the "
                "quantile function would not increase: lower one of them."
            )

    def __str__(self) -> str:
        return f"D({self.alpha:g}, {self.beta:g})"

    @property
    def theta(self) -> float:
        return 1 / self.alpha

    @property
    def rho(self) -> float:
        return -self.beta

    def _log_ell(self, x: FloatArray) -> FloatArray:
        return np.log1p(x**self.rho)

    def _b(self, x: FloatArray) -> FloatArray:
        return self.rho * x**self.rho

    def _exact_b(self, x: FloatArray) -> FloatArray:
        return self.rho / (1 + x**self.beta)


#: The six distributions of the paper's simulation study, in the order of its Table 2.
PAPER_LAWS: tuple[Law, ...] = (
    Gamma(0.25),
    Gamma(4),
    AbsNormal(),
    Weibull(0.25, 0.25),
    Weibull(4, 4),
    Hall(1, 0.5),
)


def checked_distribution(law: object) -> Law:
    """Return `law`, or raise ValueError if it is not one of this module's distributions."""
    if not isinstance(law, Law):
        raise ValueError(f"law must come from weibull_lib.laws, such as Gamma(4), not {law!r:.60}.")
    return law


# SciPy's quantile functions need the probability exp(−x), which underflows beyond x = 745. So the
# gamma and folded normal distributions solve H(y) = x for the level y themselves. The functions
# below all take and return one-dimensional arrays.


def _gamma_inverse_hazard(shape: float, x: FloatArray) -> FloatArray:
    """Return the level y at which H(y) = x, for the gamma distribution of unit scale."""
    below_median = x < np.log(2)
    far = x > _gamma_far_start(shape)
    between = ~(below_median | far)

    # SciPy inverts whichever of F and 1 − F is the smaller, and so has all its digits.
    y = np.empty_like(x)
    y[below_median] = special.gammaincinv(shape, -np.expm1(-x[below_median]))
    y[between] = special.gammainccinv(shape, np.exp(-x[between]))

    above_root = x[far] + shape + np.sqrt(2 * shape * x[far])
    y[far] = _invert_hazard(lambda y: _gamma_far_hazard(shape, y), x[far], start=above_root)
    return y


def _gamma_log_slope(shape: float, x: FloatArray) -> FloatArray:
    """Return dlog y / dlog x = x / (y H′(y)), where y is the gamma level with H(y) = x."""
    y = _gamma_inverse_hazard(shape, x)
    far = x > _gamma_far_start(shape)
    y_times_rate = np.empty_like(x)

    _, far_rate = _gamma_far_hazard(shape, y[far])
    y_times_rate[far] = y[far] * far_rate

    # Elsewhere H′ is the density divided by exp(−x), so y H′ = y^shape exp(x − y) / Γ(shape).
    near = y[~far]
    y_times_rate[~far] = np.exp(shape * np.log(near) - near - special.gammaln(shape) + x[~far])
    return x / y_times_rate


def _gamma_far_start(shape: float) -> float:
    """Return the cumulative hazard beyond which `_gamma_far_hazard` is used.

    A shape below 1 adds about −log(shape) to the hazard of every high level, so it adds that here.
    """
    return float(_FAR_HAZARD - min(np.log(shape), 0))


def _gamma_far_hazard(shape: float, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the cumulative hazard H(y) and the hazard rate H′(y), far out in a gamma tail.

    With a for the shape, Legendre's continued fraction for the incomplete gamma function is

        C = y^a e^(−y) / Γ(a, y) = y + 1 − a − 1 (1 − a) / (y + 3 − a − 2 (2 − a) / (y + 5 − ...)).

    Then H = y − a log y + log Γ(a) + log C, and H′ = C / y.
    """
    # Work the fraction out from the bottom up, and double its depth until it stops changing.
    depth = 4
    previous = np.full_like(y, np.inf)
    fraction = y
    while np.any(np.abs(fraction - previous) > 1e-14 * fraction):
        previous = fraction
        fraction = y + 2 * depth + 1 - shape
        for i in range(depth, 0, -1):
            fraction = y + (2 * i - 1 - shape) - i * (i - shape) / fraction
        depth *= 2
    hazard = y - shape * np.log(y) + special.gammaln(shape) + np.log(fraction)
    return hazard, fraction / y


def _folded_normal_hazard(mean: float, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the cumulative hazard H(y) and the hazard rate H′(y) of |N(mean, 1)|, for mean ≥ 0.

    The variable exceeds y with probability Φ(mean − y) + Φ(−mean − y). SciPy's
    erfcx(z) = exp(z²) erfc(z) gives such a probability divided by its density, without underflow.
    """
    if mean == 0:  # the two terms are equal, and one special function does the work of four
        scaled_tail = special.erfcx(y / np.sqrt(2))
        return y**2 / 2 - np.log(scaled_tail), np.sqrt(2 / np.pi) / scaled_tail
    hazard = -np.logaddexp(special.log_ndtr(mean - y), special.log_ndtr(-mean - y))

    # H′ is the density divided by that probability, with φ(y − mean) cancelled from both.
    density_ratio = np.exp(-2 * mean * y)  # φ(y + mean) / φ(y − mean)
    upper_tail = special.erfcx((y - mean) / np.sqrt(2))
    lower_tail = density_ratio * special.erfcx((y + mean) / np.sqrt(2))
    return hazard, (1 + density_ratio) / (np.sqrt(np.pi / 2) * (upper_tail + lower_tail))


def _folded_normal_inverse_hazard(mean: float, x: FloatArray) -> FloatArray:
    """Return the level y at which H(y) = x, for |N(mean, 1)| with mean ≥ 0."""
    # Start from the normal's upper tail alone. It holds from half to all of the probability
    # exp(−x), and exactly half if the mean is 0.
    log_upper_tail = -x
    if mean == 0:
        log_upper_tail = -x - np.log(2)
    start = np.maximum(mean - special.ndtri_exp(log_upper_tail), 0)
    return _invert_hazard(lambda y: _folded_normal_hazard(mean, y), x, start)


def _invert_hazard(
    hazard_and_rate: Callable[[FloatArray], tuple[FloatArray, FloatArray]],
    x: FloatArray,
    start: FloatArray,
) -> FloatArray:
    """Solve H(y) = x by Newton's method from `start`. `hazard_and_rate(y)` returns H and H′."""
    y = start
    for _ in range(_MOST_STEPS):
        hazard, rate = hazard_and_rate(y)
        step = (hazard - x) / rate
        y = y - step
        # Convergence is quadratic, so after a step this small only rounding is left.
        if np.all(np.abs(step) <= 1e-9 * y + 1e-14):
            return y
    raise ArithmeticError("The inverse cumulative hazard did not converge for these parameters.")
