"""The checked exercises of chapters 5 to 8."""

from functools import cache

import numpy as np

from .._core.types import Estimator, FloatArray
from .._fitting.fit import fit
from .._fitting.path import TailPath, tail_path
from .._fitting.result import Fit
from .._records.datasets import load_nidd
from .._simulation import Study, simulate
from ..laws import AbsNormal, Gamma, Hall, Law
from ._exercise import Exercise

#: The return period whose level has a probability of 10% of being exceeded in 50 years.
_DESIGN_PERIOD = 50 / np.log(10 / 9)


def _smoothed_k(path: TailPath, lag: int = 0, first: int = 20, last: int = 340) -> int:
    """Return the k whose window, centred `lag` below it, has the smallest mean AMSE."""
    return min(
        range(first, last + 1), key=lambda k: path.amse[np.abs(path.k - k + lag) <= 10].mean()
    )


def _variance(study: Study, k: int, method: Estimator = "bias_reduced") -> FloatArray:
    variance = study.mse[method] - (study.mean[method] - study.law.theta) ** 2
    return np.asarray(variance)[k - 2 : k - 1]


@cache
def _nidd_fit(
    method: str | None = "log_spacing",
    k: int | None = 28,
    prior: str | None = None,
    extra: tuple[float, ...] = (),
    years: float = 35,
) -> Fit:
    flows = np.append(load_nidd().values, extra)
    return fit(flows, method=method, k=k, prior=prior, years=years)


def _revised_flood(method: str | None = "log_spacing", k: int | None = 28) -> float:
    return float(_nidd_fit(method, k, extra=(400,), years=36).return_level(100))


def _best_k(law: Law, n: int, bias_power: int = 2, theta_power: int = 2) -> int:
    def amse(k: int) -> float:
        return float(law.theta**theta_power / k + abs(law.exact_b(np.log(n / k))) ** bias_power)

    return min(range(2, n // 2 + 1), key=amse)


def _hazard_ratio(n: int, k: int, years: float, period: float) -> float:
    return float(np.log(n * period / years) / np.log(n / k))


EXERCISES = {
    "best-k": Exercise(
        _best_k,
        {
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
        "For each k from 2 to n // 2, add θ² / k to the square of law.exact_b(log(n/k)). Return "
        "the k at which that sum is smallest.",
        lambda: [(Hall(1, 0.5), 500), (AbsNormal(), 500), (Gamma(0.25), 2000)],
        tolerance=0,
    ),
    "samples-needed": Exercise(
        lambda share, error: share * (1 - share) / error**2,
        {
            "The standard error falls like 1 / √N, so the error must be squared.": (
                lambda share, error: share * (1 - share) / error
            ),
            "One sample covers or misses, so its variance is share × (1 − share), not share.": (
                lambda share, error: share / error**2
            ),
            "That is √N. Square it.": lambda share, error: np.sqrt(share * (1 - share)) / error,
            "The error is one standard error, and not the margin of a 95% confidence interval, "
            "so leave out the 1.96.": (
                lambda share, error: share * (1 - share) * (1.96 / error) ** 2
            ),
        },
        "The number of the N samples that cover is binomial, so their share has the variance "
        "share × (1 − share) / N. Set that equal to the square of the error.",
        lambda: [(0.95, 0.01), (0.5, 0.02), (0.8, 0.005)],
        tolerance=5e-3,
    ),
    "mean-excess": Exercise(
        lambda values, level: np.maximum(values - level, 0).sum() / np.sum(values > level),
        {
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
        "The mean excess is the mean of value − level, over the values that exceed the level.",
        lambda: [(load_nidd().values, level) for level in (70.005, 110, 150)],
    ),
    "error-budget": Exercise(
        lambda n, k, years, period, delta: np.exp(
            delta * np.log(_hazard_ratio(n, k, years, period))
        ),
        {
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
        "The level is the threshold times τ to the power θ. Divide the level with θ + delta by "
        "the level with θ.",
        lambda: [(154, 28, 35, 100, 0.17), (500, 100, 50, 1000, 0.5)],
    ),
    "smoothed-amse": Exercise(
        _smoothed_k,
        {
            "That is the index in the array, whose first entry is for k = 2. Return k itself.": (
                lambda path: _smoothed_k(path) - 2
            ),
            "That is the index within the range from 20 to 340. Return k itself, as idxmin does.": (
                lambda path: _smoothed_k(path) - 20
            ),
            "That k minimises the raw AMSE. Average it over the window first.": (
                lambda path: 20 + path.amse[18:339].argmin()
            ),
            "Your window ends at k, and it should be centred on k. Give rolling center=True.": (
                lambda path: _smoothed_k(path, lag=10, first=22)
            ),
            "You searched every k. Search only from k = 20 to k = 340.": (
                lambda path: _smoothed_k(path, first=12, last=int(path.k[-1]) - 10)
            ),
        },
        "Average the AMSE from k − 10 to k + 10, for each k from 20 to 340, and return the k "
        "with the smallest average.",
        lambda: [(tail_path(x),) for x in Gamma(0.25).sample((4, 500), rng=1)],
        tolerance=0,
    ),
    "error-of-the-mean": Exercise(
        lambda study, k: np.sqrt(_variance(study, k) / study.replicates),
        {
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
        "The variance of one estimate is its MSE minus its squared bias. Divide that by the "
        "number of replicates, and take the square root.",
        lambda: [(simulate(AbsNormal(), replicates=400, rng=1), k) for k in (20, 200)],
    ),
    "one-more-flood": Exercise(
        _revised_flood,
        {
            "You kept years=35, but the record is now 36 years long.": (
                lambda: _nidd_fit(extra=(400,)).return_level(100).value
            ),
            "That is the old estimate. np.append returns a new array, so fit what it returns.": (
                lambda: _nidd_fit().return_level(100).value
            ),
            'That is by the default method. Fit with method="log_spacing" and k=28.': (
                lambda: _revised_flood(None, None)
            ),
            'You gave k=28 to the default method. Give method="log_spacing" as well.': (
                lambda: _revised_flood(None)
            ),
        },
        "The answer is the 100-year return level of the 155 peaks, fitted with "
        'method="log_spacing", k=28 and years=36.',
    ),
    "design-life": Exercise(
        lambda: _nidd_fit().return_level(_DESIGN_PERIOD).value,
        {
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
                lambda: _nidd_fit(None, None).return_level(_DESIGN_PERIOD).value
            ),
            "Your return period is right, but that flow is from the fit with a prior. Use the "
            'fit called nidd, which has method="log_spacing".': (
                lambda: _nidd_fit(None, None, "river").return_level(_DESIGN_PERIOD).value
            ),
            "That is the predictive level of the fit with a prior. This exercise asks for the "
            "return level of the fit called nidd.": (
                lambda: _nidd_fit(None, None, "river").predictive_level(_DESIGN_PERIOD)
            ),
            "That is the upper end of the confidence interval. Give the estimate, its .value.": (
                lambda: _nidd_fit().return_level(_DESIGN_PERIOD).high
            ),
        },
        "There are two steps to check. T must solve exp(−50 / T) = 0.9, and the flow must be the "
        "T-year return level of the fit called nidd.",
    ),
}
