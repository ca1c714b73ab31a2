"""The checked exercises of chapters 5 to 8, on choosing k, simulation and the river Nidd."""

from functools import cache

import numpy as np

from .._core.types import Estimator, FloatArray
from .._fitting.fit import fit
from .._fitting.path import TailPath, tail_path
from .._fitting.result import Fit
from .._records.datasets import load_nidd
from .._simulation import Study, simulate
from ..laws import AbsNormal, Gamma, Hall, Law
from ._marking import Exercise

# ---- Chapter 5 -----------------------------------------------------------------------------------


def _best_k(law: Law, n: int, bias_power: int = 2, theta_power: int = 2) -> int:
    """Return the k from 2 to n // 2 that minimises the AMSE, θ² / k + b(log(n/k))².

    A power other than 2 imitates a mistake.
    """

    def amse(k: int) -> float:
        return float(law.theta**theta_power / k + abs(law.exact_b(np.log(n / k))) ** bias_power)

    return min(range(2, n // 2 + 1), key=amse)


# The k that minimises the exact AMSE of the log-spacing estimator.
BEST_K = Exercise(
    right=_best_k,
    mistakes={
        "That is the index in your array, whose first entry is for k = 2. Return k itself.": (
            lambda law, n: _best_k(law, n) - 2
        ),
        "The bias must be squared.": lambda law, n: _best_k(law, n, bias_power=1),
        "The variance is θ² / k, so θ must be squared.": (
            lambda law, n: _best_k(law, n, theta_power=1)
        ),
        "The variance is θ² / k, and you left out θ². Use law.theta.": (
            lambda law, n: _best_k(law, n, theta_power=0)
        ),
        "The argument of b is log(n/k), and not n/k.": lambda law, n: min(
            range(2, n // 2 + 1), key=lambda k: law.theta**2 / k + law.exact_b(n / k) ** 2
        ),
    },
    hint="For each k from 2 to n // 2, add θ² / k to the square of law.exact_b(log(n/k)). Return "
    "the k at which that sum is smallest.",
    cases=lambda: [(Hall(1, 0.5), 500), (AbsNormal(), 500), (Gamma(0.25), 2000)],
    tolerance=0,
)


def _smoothed_k(path: TailPath, lag: int = 0, first: int = 20, last: int = 340) -> int:
    """Return the k from `first` to `last` with the least mean AMSE over a window of 21 values.

    The window is centred on k − `lag`. Anything but the defaults imitates a mistake.
    """

    def mean_amse(k: int) -> float:
        in_window = np.abs(path.k - (k - lag)) <= 10
        return float(path.amse[in_window].mean())

    return min(range(first, last + 1), key=mean_amse)


# The k from 20 to 340 with the least estimated AMSE, after smoothing over k − 10 to k + 10.
SMOOTHED_AMSE = Exercise(
    right=_smoothed_k,
    mistakes={
        "That is the index in the array, whose first entry is for k = 2. Return k itself.": (
            lambda path: _smoothed_k(path) - 2
        ),
        "That is the index within the range from 20 to 340. Return k itself, as idxmin does.": (
            lambda path: _smoothed_k(path) - 20
        ),
        "That k minimises the raw AMSE. Average it over the window first.": (
            lambda path: 20 + path.amse[(path.k >= 20) & (path.k <= 340)].argmin()
        ),
        "Your window ends at k, and it should be centred on k. Give rolling center=True.": (
            lambda path: _smoothed_k(path, lag=10, first=22)
        ),
        "You searched every k. Search only from k = 20 to k = 340.": (
            lambda path: _smoothed_k(path, first=12, last=int(path.k[-1]) - 10)
        ),
    },
    hint="Average the AMSE from k − 10 to k + 10, for each k from 20 to 340, and return the k "
    "with the smallest average.",
    cases=lambda: [(tail_path(x),) for x in Gamma(0.25).sample((4, 500), rng=1)],
    tolerance=0,
)


def _analysts_sample() -> FloatArray:
    return Gamma(0.25).sample(500, rng=1)


def _analysts_estimate(method: Estimator, k: int) -> float:
    """Return an estimate of θ from the sample that the three analysts share."""
    estimates = tail_path(_analysts_sample()).to_frame()
    return float(estimates[method][k])


def _adaptive_k(last: int) -> int:
    """Return the k that the paper's adaptive rule picks for the analysts, from 10 to `last`."""
    return fit(_analysts_sample(), method="log_spacing", k_range=(10, last)).k


# The estimate of θ to report, of those by three analysts who choose k in different ways.
THREE_ANALYSTS = Exercise(
    right=lambda: _analysts_estimate("bias_reduced", 154),
    mistakes={
        "That is Analyst A's estimate. Where does the adaptive rule end up when its range is "
        "not limited?": lambda: _analysts_estimate("log_spacing", _adaptive_k(last=499)),
        "That is Analyst B's estimate. The adaptive rule picks a k at which the two estimators "
        "agree, so what has the bias reduction gained there?": (
            lambda: _analysts_estimate("bias_reduced", _adaptive_k(last=350))
        ),
    },
    hint="Decide whose procedure is sound, and give the value of θ that it finds for the sample.",
)


# ---- Chapter 6 -----------------------------------------------------------------------------------


# The number of samples that measures a coverage near `share` with the standard error `error`.
SAMPLES_NEEDED = Exercise(
    right=lambda share, error: share * (1 - share) / error**2,
    mistakes={
        "The standard error falls like 1 / √N, so the error must be squared.": (
            lambda share, error: share * (1 - share) / error
        ),
        "One sample covers or misses, so its variance is share × (1 − share), not share.": (
            lambda share, error: share / error**2
        ),
        "That is √N. Square it.": lambda share, error: np.sqrt(share * (1 - share)) / error,
        "The error is one standard error, and not the margin of a 95% confidence interval, "
        "so leave out the 1.96.": (lambda share, error: share * (1 - share) * (1.96 / error) ** 2),
    },
    hint="The number of the N samples that cover is binomial, so their share has the variance "
    "share × (1 − share) / N. Set that equal to the square of the error.",
    cases=lambda: [(0.95, 0.01), (0.5, 0.02), (0.8, 0.005)],
    tolerance=5e-3,
)


def _variance(study: Study, k: int, method: Estimator = "bias_reduced") -> FloatArray:
    """Return an estimator's variance at k, its MSE less its squared bias, as an array of one."""
    bias = study.mean[method] - study.law.theta
    variance = study.mse[method] - bias**2
    return np.asarray(variance[study.k == k])


# The Monte-Carlo standard error of a study's mean bias-reduced estimate at k.
ERROR_OF_THE_MEAN = Exercise(
    right=lambda study, k: np.sqrt(_variance(study, k) / study.replicates),
    mistakes={
        "That is the standard deviation of one estimate. For the mean of N, divide it by √N.": (
            lambda study, k: np.sqrt(_variance(study, k))
        ),
        "The MSE includes the squared bias. Subtract that to get the variance.": (
            lambda study, k: np.sqrt(study.mse["bias_reduced"][k - 2] / study.replicates)
        ),
        "That is the variance of the mean. The standard error is its square root.": (
            lambda study, k: _variance(study, k) / study.replicates
        ),
        "You used k as an index, but the arrays start at k = 2. Find where study.k equals k.": (
            lambda study, k: np.sqrt(_variance(study, k + 2) / study.replicates)
        ),
        'That is for the log-spacing estimator. The question asks about "bias_reduced".': (
            lambda study, k: np.sqrt(_variance(study, k, "log_spacing") / study.replicates)
        ),
    },
    hint="The variance of one estimate is its MSE minus its squared bias. Divide that by the "
    "number of replicates, and take the square root.",
    cases=lambda: [(simulate(AbsNormal(), replicates=400, rng=1), k) for k in (20, 200)],
)


def _error_of_difference(*, paired: bool) -> float:
    """Return the standard error of the difference between two estimators' means over 100 samples.

    The estimators are log-spacing and log-excess, at k = 100. They share their samples, so their
    covariance counts. With `paired=False` it is left out, which imitates a mistake.
    """
    paths = [tail_path(sample) for sample in Gamma(4).sample((100, 500), rng=1)]
    log_spacing = [path.log_spacing[path.k == 100].item() for path in paths]
    log_excess = [path.log_excess[path.k == 100].item() for path in paths]
    covariance = np.cov(log_spacing, log_excess)
    variance = covariance[0, 0] + covariance[1, 1]
    if paired:
        variance -= 2 * covariance[0, 1]
    return float(np.sqrt(variance / len(paths)))


# The standard error of the difference between the means of two estimators on the same samples.
REAL_DIFFERENCE = Exercise(
    right=lambda: _error_of_difference(paired=True),
    mistakes={
        "That adds the two variances, as if the estimators had been run on separate samples. "
        "They share their samples, so take the difference within each sample first.": (
            lambda: _error_of_difference(paired=False)
        ),
        "That is the standard deviation of one difference. We need that of the mean of 100.": (
            lambda: 10 * _error_of_difference(paired=True)
        ),
    },
    hint="Find the difference between the two estimates in each sample, and the standard error of "
    "the mean of those differences.",
    tolerance=0.01,  # a divisor of N or of N − 1
)


# ---- Chapter 7 -----------------------------------------------------------------------------------


# The mean excess of the values over a level.
MEAN_EXCESS = Exercise(
    right=lambda values, level: np.maximum(values - level, 0).sum() / np.sum(values > level),
    mistakes={
        "That is the mean of the floods above the level. Subtract the level from it.": (
            lambda values, level: values[values > level].mean()
        ),
        "Divide by the number of floods that exceed the level, not by the number of all.": (
            lambda values, level: np.maximum(values - level, 0).mean()
        ),
        "That includes the floods below the level. Keep only those that exceed it.": (
            lambda values, level: values.mean() - level
        ),
        "That is the sum of the excesses. Take their mean.": (
            lambda values, level: np.maximum(values - level, 0).sum()
        ),
    },
    hint="The mean excess is the mean of value − level, over the values that exceed the level.",
    cases=lambda: [(load_nidd().values, level) for level in (70.005, 110, 150)],
)


@cache
def _nidd_fit(
    method: str | None = "log_spacing",
    k: int | None = 28,
    prior: str | None = None,
    extra_floods: tuple[float, ...] = (),
    years: float = 35,
) -> Fit:
    """Fit the Nidd's peaks, with any `extra_floods`. The defaults give the chapters' own fit."""
    flows = np.append(load_nidd().values, extra_floods)
    return fit(flows, method=method, k=k, prior=prior, years=years)


def _revised_flood(method: str | None = "log_spacing", k: int | None = 28) -> float:
    """Return the Nidd's 100-year flood after a 36th year with one peak of 400 m³/s."""
    return float(_nidd_fit(method, k, extra_floods=(400,), years=36).return_level(100))


# The Nidd's 100-year flood, if a 36th year brings one peak of 400 m³/s.
ONE_MORE_FLOOD = Exercise(
    right=_revised_flood,
    mistakes={
        "You kept years=35, but the record is now 36 years long.": (
            lambda: _nidd_fit(extra_floods=(400,)).return_level(100).value
        ),
        "That is the old estimate. np.append returns a new array, so fit what it returns.": (
            lambda: _nidd_fit().return_level(100).value
        ),
        'That is by the default method. Fit with method="log_spacing" and k=28.': (
            lambda: _revised_flood(method=None, k=None)
        ),
        'You gave k=28 to the default method. Give method="log_spacing" as well.': (
            lambda: _revised_flood(method=None)
        ),
    },
    hint="The answer is the 100-year return level of the 155 peaks, fitted with "
    'method="log_spacing", k=28 and years=36.',
)


def _flood_with_largest(largest: float | None) -> float:
    """Return the Nidd's 100-year flood with this as its largest peak. None deletes that peak."""
    flows = np.sort(load_nidd().values)[:-1]
    if largest is not None:
        flows = np.append(flows, largest)
    return float(fit(flows, years=35, method="log_spacing", k=28).return_level(100))


# The Nidd's 100-year flood, if a survey shows that the peak of 305.75 m³/s was really 270 m³/s.
DOUBTFUL_FLOOD = Exercise(
    right=lambda: _flood_with_largest(270),
    mistakes={
        "That deletes the flood. It did happen, and it is still the largest on record, so "
        "leaving it out makes the level too low.": lambda: _flood_with_largest(None),
        "That keeps a value which the survey has shown to be wrong.": (
            lambda: _flood_with_largest(305.75)
        ),
    },
    hint="Decide what the largest value should be, and fit again with k=28 and years=35.",
)


# ---- Chapter 8 -----------------------------------------------------------------------------------


def _hazard_ratio(n: int, k: int, years: float, period: float) -> float:
    """Return τ: the cumulative hazard at the return level, divided by that at the threshold."""
    return float(np.log(n * period / years) / np.log(n / k))


# The factor by which a return level is too high, if the estimate of θ is too high by `delta`.
ERROR_BUDGET = Exercise(
    right=lambda n, k, years, period, delta: np.exp(
        delta * np.log(_hazard_ratio(n, k, years, period))
    ),
    mistakes={
        "One peak exceeds the level with probability p = years / (n T), and not 1 / T.": (
            lambda n, k, years, period, delta: _hazard_ratio(n, k, n, period) ** delta
        ),
        "That is τ. The error in θ is an error in its exponent, so raise τ to delta.": (
            lambda n, k, years, period, delta: _hazard_ratio(n, k, years, period)
        ),
        "That is the relative error. The question asks for the factor, which is 1 more.": (
            lambda n, k, years, period, delta: _hazard_ratio(n, k, years, period) ** delta - 1
        ),
        "The ratio is inverted. Divide the wrong level by the right one.": (
            lambda n, k, years, period, delta: _hazard_ratio(n, k, years, period) ** -delta
        ),
        "τ is the ratio of the two cumulative hazards, −log p and log(n/k), and not the "
        "ratio of the probabilities.": (
            lambda n, k, years, period, delta: (k * period / years) ** delta
        ),
    },
    hint="The level is the threshold times τ to the power θ. Divide the level with θ + delta by "
    "the level with θ.",
    cases=lambda: [(154, 28, 35, 100, 0.17), (500, 100, 50, 1000, 0.5)],
)


#: The return period whose level has a probability of 10% of being exceeded in 50 years.
_DESIGN_PERIOD = 50 / np.log(10 / 9)


# The flow that the Nidd exceeds within 50 years with a probability of 10%.
DESIGN_LIFE = Exercise(
    right=lambda: _nidd_fit().return_level(_DESIGN_PERIOD).value,
    mistakes={
        "That is the 50-year flood, which is more likely than not to be exceeded in 50 years. "
        "Find the return period T for which that probability is only 10%.": (
            lambda: _nidd_fit().return_level(50).value
        ),
        "That is close, but 50 / 0.1 only approximates T. Solve exp(−50 / T) = 0.9.": (
            lambda: _nidd_fit().return_level(500).value
        ),
        "That flow has a probability of 90% of being exceeded. The probability of no "
        "exceedance, exp(−50 / T), must be 0.9 and not 0.1.": (
            lambda: _nidd_fit().return_level(50 / np.log(10)).value
        ),
        "That is the return period. The question asks for the flow with that period.": (
            lambda: _DESIGN_PERIOD
        ),
        "Your return period is right, but that flow is from the default fit. Use the fit "
        'called nidd, which has method="log_spacing".': (
            lambda: _nidd_fit(method=None, k=None).return_level(_DESIGN_PERIOD).value
        ),
        "Your return period is right, but that flow is from the fit with a prior. Use the "
        'fit called nidd, which has method="log_spacing".': (
            lambda: _nidd_fit(method=None, k=None, prior="river").return_level(_DESIGN_PERIOD).value
        ),
        "That is the predictive level of the fit with a prior. This exercise asks for the "
        "return level of the fit called nidd.": (
            lambda: _nidd_fit(method=None, k=None, prior="river").predictive_level(_DESIGN_PERIOD)
        ),
        "That is the upper end of the confidence interval. Give the estimate, its .value.": (
            lambda: _nidd_fit().return_level(_DESIGN_PERIOD).high
        ),
    },
    hint="There are two steps to check. T must solve exp(−50 / T) = 0.9, and the flow must be the "
    "T-year return level of the fit called nidd.",
)


# The flow that the Nidd exceeds in one year out of three. The fit is to peaks, so the period T must
# solve 1 − exp(−1/T) = 1/3.
WHICH_PERIOD = Exercise(
    right=lambda: _nidd_fit().return_level(1 / np.log(1.5)).value,
    mistakes={
        "That flow is exceeded once in three years on average. Some years have two such "
        "floods, so fewer than one year in three loses its crop.": (
            lambda: _nidd_fit().return_level(3).value
        ),
        "That converts in the wrong direction. You know the period among annual maxima, and "
        "the fit needs the period among peaks.": (
            lambda: _nidd_fit().return_level(-1 / np.expm1(-1 / 3)).value
        ),
    },
    hint="The annual exceedance probability is 1/3. Find the period among peaks that gives it.",
)
