"""The checked exercises of the primer and chapters 1 to 4."""

import numpy as np
from scipy import special

from .._core.types import FloatArray
from .._methods.paper.estimators import least_squares_weights, regressor, scale_spacings
from ..laws import AbsNormal, Gamma, Hall, Law
from ._exercise import Exercise

_INVERTED_REGRESSOR = (
    "Your regressor r_j is the reciprocal of the right one. It should equal 1 at j = k, and be "
    "smaller at the other ranks."
)


def _log_level_ratio(law: Law, p: float, q: float) -> float:
    return float(np.diff(law.log_inverse_hazard(-np.log([p, q])))[0])


def _log_hazard_ratio(p: float, q: float) -> float:
    return float(np.log(np.log(q) / np.log(p)))


def _from_gaps(f: FloatArray, power: int = 1) -> FloatArray:
    return np.asarray(
        np.triu(np.ones((f.size, f.size))) @ (f / np.arange(1.0, f.size + 1) ** power)
    )


def _variance_factor(n: int, k: int, rho: float = -1, parameter: int = 0) -> float:
    """Return k times the sum of the squared weights of the intercept (0) or the slope (1)."""
    return float(k * np.sum(least_squares_weights(regressor(np.log(n), k, rho))[parameter] ** 2))


def _standardised_bias(law: Law, n: int, k: int) -> FloatArray:
    return np.asarray(np.sqrt(k) * law.exact_b(np.log(n / k)) / law.theta)


def _coverage(shift: FloatArray) -> float:
    return float(np.diff(special.ndtr(shift + np.array([-1.96, 1.96])))[0])


def _gev(location: float, scale: float, shape: float, rate: float) -> float:
    return float(location + scale * special.boxcox(1 / rate, shape))


def _spacings(values: FloatArray, k: int, n: int | None = None) -> FloatArray:
    return scale_spacings(np.log(np.sort(values)[::-1][: k + 1]), float(np.log(n or values.size)))


def _line(z: FloatArray, n: int, rho: float) -> FloatArray:
    return np.asarray(least_squares_weights(regressor(np.log(n), z.size, rho)) @ z)


EXERCISES = {
    "lifetime-period": Exercise(
        lambda life, risk: -1 / np.expm1(np.log1p(-risk) / life),
        {
            "life / risk is only an approximation for a small risk. Solve the equation for T.": (
                lambda life, risk: life / risk
            ),
            "That is the annual exceedance probability. The return period is its reciprocal.": (
                lambda life, risk: -np.expm1(np.log1p(-risk) / life)
            ),
            "The risk is the probability of at least one flood, so that of none is 1 − risk.": (
                lambda life, risk: -1 / np.expm1(np.log(risk) / life)
            ),
            "That solves the Poisson formula, 1 − exp(−life / T). Here each year has one "
            "maximum, so the probability of no flood is (1 − 1/T) to the power of the life.": (
                lambda life, risk: -life / np.log1p(-risk)
            ),
            "To undo the power of the life, raise 1 − risk to the power 1 / life, not life.": (
                lambda life, risk: 1 / (1 - (1 - risk) ** life)
            ),
        },
        "The probability of no flood in all those years is (1 − 1/T) to the power of the life. "
        "Set that equal to 1 − risk, and solve for T.",
        lambda: [(50, 0.1), (10, 0.6), (100, 0.3)],
    ),
    "gev-level": Exercise(
        lambda mu, sigma, xi, period: _gev(mu, sigma, xi, -np.log1p(-1 / period)),
        {
            "The sign of ξ is reversed, as it is in SciPy. Here ξ > 0 is a heavy tail.": (
                lambda mu, sigma, xi, period: _gev(mu, sigma, -xi, -np.log1p(-1 / period))
            ),
            "That is close for long periods, but G must equal 1 − 1/T, and not exp(−1/T).": (
                lambda mu, sigma, xi, period: _gev(mu, sigma, xi, 1 / period)
            ),
            "You solved G = 1/T. The level is exceeded with probability 1/T, so G = 1 − 1/T.": (
                lambda mu, sigma, xi, period: _gev(mu, sigma, xi, np.log(period))
            ),
            "That is the Gumbel level, which is right only for ξ = 0. Use the xi that is given.": (
                lambda mu, sigma, xi, period: _gev(mu, sigma, 0, -np.log1p(-1 / period))
            ),
            "That is the height of the level above the location. Add mu to it.": (
                lambda mu, sigma, xi, period: _gev(0, sigma, xi, -np.log1p(-1 / period))
            ),
        },
        "Set G equal to 1 − 1/T, take the logarithm, and raise both sides to the power −ξ.",
        lambda: [(100, 35, 0.3, 100), (10, 2, -0.2, 2), (0, 1, 0.1, 5)],
    ),
    "power-of-rarity": Exercise(
        lambda level, p, q, theta: level * np.exp(theta * _log_hazard_ratio(p, q)),
        {
            "That extrapolates a Pareto tail. Use the ratio of the cumulative hazards −log q and "
            "−log p, and not the ratio of the probabilities.": (
                lambda level, p, q, theta: level * (p / q) ** theta
            ),
            "The ratio is inverted: a level that is exceeded less often must be higher.": (
                lambda level, p, q, theta: level * (np.log(p) / np.log(q)) ** theta
            ),
            "The power is θ, and not 1/θ.": (
                lambda level, p, q, theta: level * (np.log(q) / np.log(p)) ** (1 / theta)
            ),
            "That is right only for θ = 1. Raise the ratio of the logarithms to the power θ.": (
                lambda level, p, q, theta: level * np.log(q) / np.log(p)
            ),
            "That is the factor by which the level grows. Multiply the given level by it.": (
                lambda level, p, q, theta: (np.log(q) / np.log(p)) ** theta
            ),
        },
        "The level is proportional to the cumulative hazard −log p, raised to the power θ.",
        lambda: [(150, 0.1, 0.002, 0.9), (3, 0.01, 1e-6, 0.5), (20, 0.05, 1e-4, 2)],
    ),
    "scaled-spacings": Exercise(
        _spacings,
        {
            "The signs are reversed: subtract the smaller logarithm from the larger.": (
                lambda values, k: -_spacings(values, k)
            ),
            "n is the size of the whole sample, and not the k + 1 values that you kept.": (
                lambda values, k: _spacings(values, k, k + 1)
            ),
            "Those are the unscaled log-spacings. Multiply each by j log(n/j).": (
                lambda values, k: -np.diff(np.log(np.sort(values)[::-1][: k + 1]))
            ),
            "The factor j is missing. Each log-spacing is multiplied by j as well as log(n/j).": (
                lambda values, k: _spacings(values, k) / np.arange(1, k + 1)
            ),
            "The factor log(n/j) is missing. Each log-spacing is multiplied by it as well as j.": (
                lambda values, k: _spacings(values, k) / np.log(values.size / np.arange(1, k + 1))
            ),
            "The factor is log(n/j), which changes with the rank j, and not log(n/k).": (
                lambda values, k: (
                    _spacings(values, k)
                    * np.log(values.size / k)
                    / np.log(values.size / np.arange(1, k + 1))
                )
            ),
            "Those are differences of the values. Take the differences of their logarithms.": (
                lambda values, k: scale_spacings(
                    np.sort(values)[::-1][: k + 1], np.log(values.size)
                )
            ),
            "The sample arrives unsorted, so sort it, with the largest value first.": (
                lambda values, k: scale_spacings(np.log(values[: k + 1]), np.log(values.size))
            ),
            "You took the smallest values. np.sort puts them first, so reverse its result.": (
                lambda values, k: scale_spacings(
                    np.log(np.sort(values)[: k + 1]), np.log(values.size)
                )
            ),
        },
        "Z_j is j log(n/j) times the logarithm of the j-th largest value divided by the next "
        "largest, for j from 1 to k. Compare your function with that, one factor at a time.",
        lambda: [(Gamma(4).sample(n, rng=1), k) for n, k in ((20, 4), (100, 30))],
    ),
    "intercept": Exercise(
        lambda z, n, rho: _line(z, n, rho)[0],
        {
            "That is the slope, which estimates b. The estimate of θ is the intercept.": (
                lambda z, n, rho: _line(z, n, rho)[1]
            ),
            _INVERTED_REGRESSOR: lambda z, n, rho: _line(z, n, -rho)[0],
            "That is the answer for ρ = −1. Use the rho that is given.": (
                lambda z, n, rho: _line(z, n, -1)[0]
            ),
            "That is the mean of z, the log-spacing estimate. Fit the line, and take its value "
            "at r = 0.": lambda z, n, rho: z.mean(),
            "The intercept is the mean of z minus the slope times the mean of r. You added it.": (
                lambda z, n, rho: 2 * z.mean() - _line(z, n, rho)[0]
            ),
        },
        "Regress z on r_j = (log(n/j) / log(n/k)) to the power ρ, where k is len(z), and return "
        "the intercept.",
        lambda: [(_spacings(Gamma(4).sample(500, rng=1), 100), 500, rho) for rho in (-0.5, -2)],
    ),
    "k-for-a-margin": Exercise(
        lambda margin: (special.ndtri(0.975) / margin) ** 2,
        {
            "That is √k. Square it.": lambda margin: 1.96 / margin,
            "You set the margin to one standard error, but a 95% confidence interval reaches "
            "1.96 standard errors on either side.": lambda margin: margin**-2,
            "The margin is the distance on each side of the estimate, and not the whole width.": (
                lambda margin: (2 * 1.96 / margin) ** 2
            ),
            "The 1.96 must be squared, as well as the margin.": lambda margin: 1.96 / margin**2,
            "That is for a 90% confidence interval. For 95%, use 1.96 in place of 1.645.": (
                lambda margin: (1.645 / margin) ** 2
            ),
        },
        "The confidence interval reaches 1.96 / √k times the estimate on either side. Set that "
        "equal to the margin, and solve for k.",
        lambda: [(0.1,), (0.05,), (0.02,)],
        tolerance=5e-3,
    ),
    "apparent-theta": Exercise(
        lambda law, p, q: _log_level_ratio(law, p, q) / _log_hazard_ratio(p, q),
        {
            "You divided by the change in the cumulative hazard. The slope is against its "
            "logarithm.": lambda law, p, q: _log_level_ratio(law, p, q) / np.log(p / q),
            "That is the limiting θ. The question asks for the slope between p and q.": (
                lambda law, p, q: law.theta
            ),
            "That is the reciprocal of the slope. The change in the log of the level goes in the "
            "numerator.": lambda law, p, q: _log_hazard_ratio(p, q) / _log_level_ratio(law, p, q),
            "The sign is reversed. Take p and q in the same order in both differences.": (
                lambda law, p, q: -_log_level_ratio(law, p, q) / _log_hazard_ratio(p, q)
            ),
            "You used the change in the level. The slope needs the change in its logarithm.": (
                lambda law, p, q: np.diff(law.extreme_quantile([p, q])) / _log_hazard_ratio(p, q)
            ),
        },
        "Divide the change in the logarithm of the level by the change in the logarithm of the "
        "cumulative hazard, which goes from −log p to −log q.",
        lambda: [(Gamma(4), 0.2, 0.002), (AbsNormal(), 0.1, 1e-6)],
    ),
    "sorted-without-sorting": Exercise(
        _from_gaps,
        {
            "The values are right, but the largest should come first.": (
                lambda f: _from_gaps(f)[::-1]
            ),
            "Each f_j is j times a gap, so divide it by j before adding.": (
                lambda f: _from_gaps(f, 0)
            ),
            "Each f_j is already j times a gap, so divide it by j. You multiplied.": (
                lambda f: _from_gaps(f, -1)
            ),
            "The sum runs the wrong way: the j-th largest value adds the gaps from j to n.": (
                lambda f: np.cumsum(f / np.arange(1, f.size + 1))
            ),
            "Reversing the finished sums is not enough. Reverse the gaps before you add them, so "
            "that the sum starts from f_n / n.": (
                lambda f: np.cumsum(f / np.arange(1, f.size + 1))[::-1]
            ),
            "Those are the gaps between the values. Add them up to get the values themselves.": (
                lambda f: f / np.arange(1, f.size + 1)
            ),
        },
        "The smallest value is f_n / n, and the next adds f_(n−1) / (n − 1) to it.",
        lambda: [(np.random.default_rng(1).standard_exponential(n),) for n in (3, 8)],
    ),
    "noise-factor": Exercise(
        lambda n, k: np.sqrt(_variance_factor(n, k)),
        {
            "That is the ratio of the variances. Take its square root.": _variance_factor,
            _INVERTED_REGRESSOR: lambda n, k: np.sqrt(_variance_factor(n, k, 1)),
            "That is the standard deviation of the bias-reduced estimate alone. Divide it by "
            "that of the mean, which is 1 / √k.": lambda n, k: np.sqrt(_variance_factor(n, k) / k),
            "The ratio is inverted. The bias-reduced estimate goes in the numerator.": (
                lambda n, k: _variance_factor(n, k) ** -0.5
            ),
            "You used the weights of the slope. The bias-reduced estimate is the intercept.": (
                lambda n, k: np.sqrt(_variance_factor(n, k, parameter=1))
            ),
        },
        "The variance of a weighted sum is proportional to Σ w_j², and the mean has w_j = 1 / k.",
        lambda: [(500, 100), (154, 28)],
    ),
    "predicted-coverage": Exercise(
        lambda law, n, k: _coverage(_standardised_bias(law, n, k)),
        {
            "The bias must be divided by the standard deviation θ / √k, and you left out θ.": (
                lambda law, n, k: _coverage(law.theta * _standardised_bias(law, n, k))
            ),
            "The bias must be divided by the standard deviation θ / √k, and you left out √k.": (
                lambda law, n, k: _coverage(_standardised_bias(law, n, k) / np.sqrt(k))
            ),
            "The argument of b is log(n/k), and not n/k.": (
                lambda law, n, k: _coverage(np.sqrt(k) * law.exact_b(n / k) / law.theta)
            ),
            "That is the probability that the confidence interval misses. Subtract it from 1.": (
                lambda law, n, k: 1 - _coverage(_standardised_bias(law, n, k))
            ),
            "That allows for a miss on one side only. Subtract the normal probability at the "
            "lower end from that at the upper end.": (
                lambda law, n, k: special.ndtr(1.96 - _standardised_bias(law, n, k))
            ),
        },
        "Express the bias in standard deviations, and find the probability that a normal "
        "variable with that mean and variance 1 lies between −1.96 and 1.96.",
        lambda: [(Hall(1, 0.5), 500, 30), (AbsNormal(), 500, 10)],
    ),
}
