"""The checked exercises of chapters 1 to 4, on Weibull-type tails and the paper's estimators."""

from functools import partial

import numpy as np
from scipy import special

from .._core.types import Estimator, FloatArray
from .._fitting.fit import fit
from .._fitting.path import tail_path
from .._fitting.result import theta_of
from .._methods.paper.estimators import least_squares_weights, regressor, scaled_log_spacings
from ..laws import AbsNormal, Gamma, Hall, Law
from ._marking import Exercise

# ---- Chapter 1 -----------------------------------------------------------------------------------


def _log_hazard_ratio(p: float, q: float) -> float:
    """Return the rise in log H from the exceedance probability p to q, where H = −log p."""
    return float(np.log(np.log(q) / np.log(p)))


def _log_level_ratio(law: Law, p: float, q: float) -> float:
    """Return log(x_q / x_p), where `law` exceeds x_p with probability p, and x_q with q."""
    log_x_p, log_x_q = law.log_inverse_hazard(-np.log([p, q]))
    return float(log_x_q - log_x_p)


# Extrapolate from the `level` with exceedance probability p to the level with q.
POWER_OF_RARITY = Exercise(
    right=lambda level, p, q, theta: level * np.exp(theta * _log_hazard_ratio(p, q)),
    mistakes={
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
    hint="The level is proportional to the cumulative hazard −log p, raised to the power θ.",
    cases=lambda: [(150, 0.1, 0.002, 0.9), (3, 0.01, 1e-6, 0.5), (20, 0.05, 1e-4, 2)],
)


# The slope of log level against log cumulative hazard, between the probabilities p and q.
APPARENT_THETA = Exercise(
    right=lambda law, p, q: _log_level_ratio(law, p, q) / _log_hazard_ratio(p, q),
    mistakes={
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
    hint="Divide the change in the logarithm of the level by the change in the logarithm of the "
    "cumulative hazard, which goes from −log p to −log q.",
    cases=lambda: [(Gamma(4), 0.2, 0.002), (AbsNormal(), 0.1, 1e-6)],
)


# Extrapolate from 12.2, which Γ(4, 1) exceeds with probability 0.002, to the probability 0.0001.
# The student chooses between the local slope of 0.59 and the limit θ = 1.
WHICH_SLOPE = Exercise(
    right=lambda: 12.2 * (np.log(1e-4) / np.log(0.002)) ** 0.59,
    mistakes={
        "That uses θ = 1. Look at the figure of local slopes: how near to θ is the slope of "
        "Γ(4, 1) at these probabilities?": lambda: 12.2 * np.log(1e-4) / np.log(0.002),
        "That raises the ratio of the probabilities to the slope. Use the ratio of their "
        "cumulative hazards.": lambda: 12.2 * 20**0.59,
        "That is the true level, which you could not know. Extrapolate from 12.2.": (
            lambda: Gamma(4).extreme_quantile(1e-4)
        ),
    },
    hint="Multiply 12.2 by the ratio of the two cumulative hazards, raised to the slope you chose.",
)


# ---- Chapter 2 -----------------------------------------------------------------------------------


def _spacings(values: FloatArray, k: int, n: int | None = None) -> FloatArray:
    """Return the scaled log-spacings Z_1, ..., Z_k of an unsorted sample.

    `n` replaces the size of the sample in the factor log(n/j), to imitate a mistake.
    """
    if n is None:
        n = values.size
    largest = np.sort(values)[::-1][: k + 1]
    return scaled_log_spacings(np.log(largest), float(np.log(n)))


# The scaled log-spacings Z_1, ..., Z_k of an unsorted sample.
SCALED_SPACINGS = Exercise(
    right=_spacings,
    mistakes={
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
            lambda values, k: scaled_log_spacings(
                np.sort(values)[::-1][: k + 1], np.log(values.size)
            )
        ),
        "The sample arrives unsorted, so sort it, with the largest value first.": (
            lambda values, k: scaled_log_spacings(np.log(values[: k + 1]), np.log(values.size))
        ),
        "You took the smallest values. np.sort puts them first, so reverse its result.": (
            lambda values, k: scaled_log_spacings(
                np.log(np.sort(values)[: k + 1]), np.log(values.size)
            )
        ),
    },
    hint="Z_j is j log(n/j) times the logarithm of the j-th largest value divided by the next "
    "largest, for j from 1 to k. Compare your function with that, one factor at a time.",
    cases=lambda: [(Gamma(4).sample(n, rng=1), k) for n, k in ((20, 4), (100, 30))],
)


def _from_gaps(f: FloatArray, power: int = 1) -> FloatArray:
    """Return the sorted values, largest first, whose scaled gaps are f_1, ..., f_n.

    The i-th largest is the sum of f_j / j^power over j ≥ i. Any power but 1 imitates a mistake.
    """
    gaps = f / np.arange(1.0, f.size + 1) ** power
    return np.array([gaps[i:].sum() for i in range(f.size)])


# Sorted exponential variables, rebuilt from their scaled gaps.
SORTED_WITHOUT_SORTING = Exercise(
    right=_from_gaps,
    mistakes={
        "The values are right, but the largest should come first.": (lambda f: _from_gaps(f)[::-1]),
        "Each f_j is j times a gap, so divide it by j before adding.": (
            lambda f: _from_gaps(f, power=0)
        ),
        "Each f_j is already j times a gap, so divide it by j. You multiplied.": (
            lambda f: _from_gaps(f, power=-1)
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
    hint="The smallest value is f_n / n, and the next adds f_(n−1) / (n − 1) to it.",
    cases=lambda: [(np.random.default_rng(1).standard_exponential(n),) for n in (3, 8)],
)


# The k, of 15, 30, 60 and 120, over which to average the Nidd's scaled log-spacings.
WHERE_THE_TAIL_BEGINS = Exercise(
    right=lambda: 30,
    mistakes={
        "That is safe, but it wastes data. Does the mean of the next 15 log-spacings differ by "
        "more than two standard errors?": lambda: 15,
        "That mixes two different slopes. Compare the mean of each further group of 15 "
        "log-spacings with the mean of the first 30.": lambda: 60,
        "That includes many small floods, whose log-spacings have a far smaller mean. Compare "
        "the groups of 15 with each other.": lambda: 120,
    },
    hint="Choose one of the four values of k: the largest over which the mean of the log-spacings "
    "stays the same, to within its standard error.",
    tolerance=0,
)


# ---- Chapter 3 -----------------------------------------------------------------------------------


_INVERTED_REGRESSOR = (
    "Your regressor r_j is the reciprocal of the right one. It should equal 1 at j = k, and be "
    "smaller at the other ranks."
)


def _intercept(z: FloatArray, n: int, rho: float) -> float:
    """Return the bias-reduced estimate of θ: the intercept of the regression of Z_j on r_j."""
    intercept_weights, _ = least_squares_weights(regressor(np.log(n), z.size, rho))
    return float(intercept_weights @ z)


def _slope(z: FloatArray, n: int, rho: float) -> float:
    """Return the estimate of b: the slope of the regression of Z_j on r_j."""
    _, slope_weights = least_squares_weights(regressor(np.log(n), z.size, rho))
    return float(slope_weights @ z)


# The bias-reduced estimate, from the scaled log-spacings `z` of a sample of size n.
INTERCEPT = Exercise(
    right=_intercept,
    mistakes={
        "That is the slope, which estimates b. The estimate of θ is the intercept.": _slope,
        _INVERTED_REGRESSOR: lambda z, n, rho: _intercept(z, n, -rho),
        "That is the answer for ρ = −1. Use the rho that is given.": (
            lambda z, n, rho: _intercept(z, n, -1)
        ),
        "That is the mean of z, the log-spacing estimate. Fit the line, and take its value "
        "at r = 0.": lambda z, n, rho: z.mean(),
        "The intercept is the mean of z minus the slope times the mean of r. You added it.": (
            lambda z, n, rho: 2 * z.mean() - _intercept(z, n, rho)
        ),
    },
    hint="Regress z on r_j = (log(n/j) / log(n/k)) to the power ρ, where k is len(z), and return "
    "the intercept.",
    cases=lambda: [(_spacings(Gamma(4).sample(500, rng=1), 100), 500, rho) for rho in (-0.5, -2)],
)


def _variance_factor(n: int, k: int, rho: float = -1, *, of_slope: bool = False) -> float:
    """Return the variance of the bias-reduced estimate, divided by that of the mean of the Z_j.

    The estimate is Σ w_j Z_j. If the Z_j are independent with equal variances, the ratio is
    k Σ w_j². With `of_slope`, the weights are those of the slope, which imitates a mistake.
    """
    intercept_weights, slope_weights = least_squares_weights(regressor(np.log(n), k, rho))
    weights = slope_weights if of_slope else intercept_weights
    return float(k * np.sum(weights**2))


# The standard deviation of the bias-reduced estimate, divided by that of the log-spacing estimate.
NOISE_FACTOR = Exercise(
    right=lambda n, k: np.sqrt(_variance_factor(n, k)),
    mistakes={
        "That is the ratio of the variances. Take its square root.": _variance_factor,
        _INVERTED_REGRESSOR: lambda n, k: np.sqrt(_variance_factor(n, k, rho=1)),
        "That is the standard deviation of the bias-reduced estimate alone. Divide it by "
        "that of the mean, which is 1 / √k.": lambda n, k: np.sqrt(_variance_factor(n, k) / k),
        "The ratio is inverted. The bias-reduced estimate goes in the numerator.": (
            lambda n, k: _variance_factor(n, k) ** -0.5
        ),
        "You used the weights of the slope. The bias-reduced estimate is the intercept.": (
            lambda n, k: np.sqrt(_variance_factor(n, k, of_slope=True))
        ),
    },
    hint="The variance of a weighted sum is proportional to Σ w_j², and the mean has w_j = 1 / k.",
    cases=lambda: [(500, 100), (154, 28)],
)


def _gamma_estimate(method: Estimator) -> float:
    """Return an estimate of θ at k = 100, from the exercise's sample of Γ(0.25, 1)."""
    estimates = tail_path(Gamma(0.25).sample(500, rng=1)).to_frame()
    return float(estimates[method][100])


# The estimate by the estimator that does best in the worse of two cases, Weibull(1) and Γ(0.25, 1).
LEAST_BAD_ESTIMATOR = Exercise(
    right=lambda: _gamma_estimate("bias_reduced"),
    mistakes={
        f"That is the {name.replace('_', '-')} estimate. It does well on the Weibull "
        "distribution, but what is its error on the gamma distribution?": (
            partial(_gamma_estimate, name)
        )
        for name in ("log_excess", "log_spacing")
    },
    hint="Simulate both distributions, find the estimator whose larger error at k = 100 is least, "
    "and apply it to the sample.",
)


# ---- Chapter 4 -----------------------------------------------------------------------------------


# The k at which the 95% confidence interval for θ reaches `margin` times the estimate on each side.
K_FOR_A_MARGIN = Exercise(
    right=lambda margin: (special.ndtri(0.975) / margin) ** 2,
    mistakes={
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
    hint="The confidence interval reaches 1.96 / √k times the estimate on either side. Set that "
    "equal to the margin, and solve for k.",
    cases=lambda: [(0.1,), (0.05,), (0.02,)],
    tolerance=5e-3,
)


def _standardised_bias(law: Law, n: int, k: int) -> FloatArray:
    """Return the log-spacing estimator's bias b(log(n/k)), in standard deviations θ / √k."""
    return np.asarray(np.sqrt(k) * law.exact_b(np.log(n / k)) / law.theta)


def _coverage(bias: FloatArray) -> float:
    """Return the coverage of a 95% interval about a normal estimate with this standardised bias.

    It is Φ(bias + 1.96) − Φ(bias − 1.96), where Φ is the standard normal distribution function.
    """
    return float(special.ndtr(bias + 1.96) - special.ndtr(bias - 1.96))


# The coverage of the log-spacing interval, according to the normal approximation with its bias.
PREDICTED_COVERAGE = Exercise(
    right=lambda law, n, k: _coverage(_standardised_bias(law, n, k)),
    mistakes={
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
    hint="Express the bias in standard deviations, and find the probability that a normal "
    "variable with that mean and variance 1 lies between −1.96 and 1.96.",
    cases=lambda: [(Hall(1, 0.5), 500, 30), (AbsNormal(), 500, 10)],
)


def _upper_end(method: str, k: int) -> float:
    """Return the upper end of the interval for θ, from the exercise's sample of D(1, 0.5)."""
    sample = Hall(1, 0.5).sample(500, rng=1)
    return float(theta_of(fit(sample, method=method, k=k)).high)


# The upper end of the interval for θ whose simulated coverage is at least 0.85.
WHICH_INTERVAL = Exercise(
    right=lambda: _upper_end("bias_reduced", 154),
    mistakes={
        "That is the narrowest of the three intervals. Look up how often it contains θ.": (
            lambda: _upper_end("log_spacing", 100)
        ),
        "That is the log-spacing interval at k = 20, whose coverage on this distribution is "
        "below what the referee asks for.": lambda: _upper_end("log_spacing", 20),
    },
    hint="Choose a method by the row for D(1, 0.5) in the table of coverage, and give the upper "
    "end of its interval, fit.theta.high.",
)
