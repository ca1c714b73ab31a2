"""The default method: a Bayesian fit of the shifted Weibull tail X = a + σ E^θ (chapter 9).

E is a standard exponential. Above a threshold u, whose cumulative hazard is t, the model reads

    H(u + y) = t (1 + θ y / g)^(1/θ),

for an excess y and a scale g. The H(u + y) - t of the k excesses are independent standard
exponentials, which gives the likelihood of (θ, g). Its posterior is summed on a grid, as
`posterior.py` describes.

The model is fitted above three thresholds, with about k/2, k and 2k excesses, and the three
posteriors count equally. The intervals therefore widen where the thresholds disagree.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from ..._core import options
from ..._core.errors import DataError
from ..._core.model import Band, Fitted, Model, Options, Parameter
from ..._core.sample import Sample
from ..._core.types import FloatArray
from ..excesses import Excesses, censored_message, excesses_of, rule_of_thumb_k, untied_top
from .posterior import (
    NEGLIGIBLE,
    LevelMixture,
    across_ridge,
    indices_around,
    marginal_of_rows,
    median_and_ends,
)
from .selection import checked_count_above_minimum, require_scale, tail_too_long

#: How many values the method needs, and how many of them above the smallest. Both are judgements.
FEWEST_VALUES = 20
_FEWEST_ABOVE_MINIMUM = 14
#: The prior is cut off outside this range.
THETA_RANGE = (0.04, 20.0)
#: The rows of θ and the columns of g. A test checks that a far finer grid moves no answer by more
#: than 1% of the width of its interval.
GRID = (49, 25)
#: The rows are moved closer together until the posterior fills this share of them.
_LEAST_FILLED = 0.6
#: A quantile ignores the nodes whose weight is below this share of its tail probability.
_NEGLIGIBLE_SHARE = 4e-6
_LARGEST_EXPONENT = 500.0  # so that exp() and the sums of it stay finite
_MOST_STEPS = 60  # of Newton's method


@dataclass(frozen=True)
class Posterior:
    """The posterior of (θ, g) above one threshold u, on a grid."""

    data: Excesses
    #: The mean and the standard deviation of the cumulative hazard H(u).
    t: float
    t_error: float
    theta: FloatArray
    #: The g of each node, in the unit of `data.points`, with a row for each θ.
    g: FloatArray
    #: The posterior probability of each node.
    weight: FloatArray
    #: The greatest log-likelihood at any node.
    log_likelihood: float

    def probability_of_smaller_maximum(self) -> float:
        """Return the probability that k excesses from this tail all stay below the largest seen."""
        theta = self.theta[:, None]
        log_ratio = np.log1p(theta / self.g * self.data.largest) / theta  # log(H(largest) / t)
        hazard_above_threshold = self.t * np.expm1(np.minimum(log_ratio, 100.0))
        one_stays_below = -np.expm1(-hazard_above_threshold)
        return float(np.sum(self.weight * one_stays_below**self.data.k))


@dataclass(frozen=True, eq=False)
class ShiftedTail(Model):
    """An equal mixture of the posteriors above several thresholds, the highest threshold first."""

    interval: ClassVar[str] = "credible"

    #: The data, which say how many values make a year.
    sample: Sample
    #: How many values lie above the middle threshold.
    k: int
    posteriors: Sequence[Posterior]

    @property
    def middle(self) -> Posterior:
        """The posterior above the middle threshold."""
        return self.posteriors[len(self.posteriors) // 2]

    def theta(self, confidence_level: float) -> Parameter:
        """Return the posterior median of θ and its equal-tailed interval."""
        marginals = [marginal_of_rows(np.log(each.theta), each.weight) for each in self.posteriors]
        # The distribution function of the mixture is the mean of those of its parts.
        log_theta = np.sort(np.concatenate([each.points for each in marginals]))
        parts = [np.interp(log_theta, each.points, each.below) for each in marginals]
        below = np.mean(parts, axis=0)
        value, low, high = np.interp(median_and_ends(confidence_level), below, log_theta)
        return math.exp(value), math.exp(low), math.exp(high)

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return θ, the only parameter that the three thresholds have in common."""
        return {"theta": self.theta(confidence_level)}

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Return the posterior median of the level at each reduced variate, and its interval.

        Below the highest threshold, the posterior of that threshold is extrapolating downwards. Its
        long lower tail would take the interval under levels that the data exceed all the time. So
        a lower end there is raised to the one that the other posteriors give.
        """
        hazard = self.sample.cumulative_hazard(y)
        value, low, high = self.pooled_level(hazard, confidence_level)

        highest, *others = self.posteriors
        too_low = low < highest.data.threshold
        if others and too_low.any():
            capped_hazard = np.minimum(hazard[too_low], highest.t)
            (low_of_others,) = _quantiles(others, capped_hazard, [(1 - confidence_level) / 2])
            # The end is never raised above the estimate, or above the highest threshold.
            ceiling = np.minimum(value[too_low], highest.data.threshold)
            low[too_low] = np.maximum(low[too_low], np.minimum(low_of_others, ceiling))
        return Band(value, low, high)

    def pooled_level(self, hazard: FloatArray, confidence_level: float) -> Band:
        """Return the mixture's median and equal-tailed interval at each cumulative hazard."""
        return Band(*_quantiles(self.posteriors, hazard, median_and_ends(confidence_level)))


def fit_shifted(sample: Sample, given: Options) -> Fitted:
    """Fit the shifted Weibull tail, with `given.k` values above its middle threshold."""
    highest, middle, lowest = map(posterior_of, tail_excesses(sample.values, given.k))
    model = ShiftedTail(sample, middle.data.k, [highest, middle, lowest])
    largest = float(sample.values.max())
    return Fitted(model, tail_too_long(middle.probability_of_smaller_maximum(), largest, model.k))


def tail_excesses(values: FloatArray, k: int | None) -> list[Excesses]:
    """Return the excesses over the three thresholds, highest threshold first, with ties spread.

    If k is None, the rule of thumb chooses it. Raise DataError if the values cannot be fitted.
    """
    above = checked_count_above_minimum(values, FEWEST_VALUES, _FEWEST_ABOVE_MINIMUM)
    usable = above + 1  # a run at the minimum, such as dry days, counts as one value
    if k is None:
        k = rule_of_thumb_k(usable)
    k = options.whole("k", k, least=2, most=above, why=f"{above} values lie above the smallest.")
    largest = float(values.max())
    run = int(np.count_nonzero(values == largest))
    if run > k:
        raise DataError(censored_message(run, largest))

    ks = pooled_ks(k, usable, run)
    top = untied_top(values, max(ks) + 1)
    for each in ks:
        require_scale(values, top[: each + 1])
    return [excesses_of(top[: each + 1], values.size) for each in ks]


def pooled_ks(k: int, m: int, top_run: int = 1) -> tuple[int, int, int]:
    """Return how many of m values lie above each of the three thresholds: about k/2, k and 2k.

    The highest threshold stays below the `top_run` values that tie at the maximum. The lowest
    stays out of the lowest third of the values, unless k itself reaches there.
    """
    fewest = max(k // 2, top_run, 2)
    most = max(k, min(2 * k, 2 * m // 3))
    return fewest, k, most


def log_prior(log_theta: FloatArray) -> FloatArray:
    """Return the log prior density of log θ, up to a constant. That of log g is flat.

    With probability 0.4 the tail is nearly exponential, and log θ is N(0, 0.25²). Otherwise it may
    be almost anything, and log θ is N(log 0.5, 1.2²).
    """
    narrow = 0.4 / 0.25 * np.exp(-0.5 * (log_theta / 0.25) ** 2)
    wide = 0.6 / 1.2 * np.exp(-0.5 * ((log_theta - math.log(0.5)) / 1.2) ** 2)
    return np.log(narrow + wide)


def log_likelihood(data: Excesses, t: float, theta: FloatArray, g: FloatArray) -> FloatArray:
    """Return the log-likelihood of the excesses at each (θ, g).

    With B = 1 + θ y / g, an excess y has H = t B^(1/θ), and adds log H′ - (H - t). The sum is

        k (log(t / g) + t) + (1/θ - 1) Σ log B - t Σ B^(1/θ).
    """
    log_b = np.log1p(np.multiply.outer(theta / g, data.points))
    powers = np.exp(np.minimum(log_b / theta[..., None], _LARGEST_EXPONENT))
    sum_log_b = log_b @ data.counts
    sum_powers = powers @ data.counts
    return data.k * (np.log(t / g) + t) + (1 / theta - 1) * sum_log_b - t * sum_powers


def posterior_of(data: Excesses, grid: tuple[int, int] = GRID) -> Posterior:
    """Return the posterior of (θ, g), on a grid that follows its ridge however narrow that is."""
    rows, columns = grid
    t, t_error = _hazard_of_threshold(data.n, data.k)

    # Start with rows over the whole range of θ, and close in until the posterior fills them.
    log_theta = np.linspace(math.log(THETA_RANGE[0]), math.log(THETA_RANGE[1]), rows)
    ridge = _first_guess(data, t, np.exp(log_theta))
    while True:
        theta = np.exp(log_theta)
        ridge, spread = _most_likely_log_g(data, t, theta, ridge)
        height = log_likelihood(data, t, theta, np.exp(ridge)) + log_prior(log_theta)
        first, last = indices_around(height >= height.max() - NEGLIGIBLE)
        if last - first >= _LEAST_FILLED * rows:
            break
        closer = np.linspace(log_theta[first], log_theta[last], rows)
        ridge = np.interp(closer, log_theta, ridge)
        log_theta = closer

    # Spread the columns across the ridge, and weigh each node.
    log_g, area = across_ridge(ridge, spread, columns)
    g = np.exp(log_g)
    log_likelihoods = log_likelihood(data, t, theta[:, None], g)
    log_posterior = log_likelihoods + log_prior(log_theta)[:, None]
    weight = np.exp(log_posterior - log_posterior.max()) * area
    weight /= weight.sum()
    return Posterior(data, t, t_error, theta, g, weight, float(log_likelihoods.max()))


def _hazard_of_threshold(n: int, k: int) -> tuple[float, float]:
    """Return the mean and the sd of H(u), where u is the (k + 1)-th largest of n values.

    H(u) is an order statistic of n standard exponentials. Its mean is Σ 1/i and its variance
    Σ 1/i², for i from k + 1 to n. The digamma and Hurwitz zeta functions give those sums.
    """
    mean = special.digamma(n + 1.0) - special.digamma(k + 1.0)
    variance = special.zeta(2, k + 1.0) - special.zeta(2, n + 1.0)
    return float(mean), math.sqrt(variance)


def _first_guess(data: Excesses, t: float, theta: FloatArray) -> FloatArray:
    """Return a first guess at log g for each θ.

    It gives the median excess the probability 1/2 of being exceeded. If the largest excess would
    then be too improbable, g is raised until one of k excesses passes it about once in e³ samples.
    """

    def log_g_for(excess: float, hazard_above_threshold: float) -> FloatArray:
        """Solve H(u + excess) - t = `hazard_above_threshold` for log g."""
        growth = np.expm1(theta * math.log1p(hazard_above_threshold / t))
        return np.asarray(np.log(theta * excess / growth))

    by_median = log_g_for(1.0, math.log(2))  # the excesses are in units of their median
    by_largest = log_g_for(data.largest, 3 + math.log(data.k))
    return np.maximum(by_median, by_largest)


def _most_likely_log_g(
    data: Excesses, t: float, theta: FloatArray, log_g: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the most likely log g for each θ, and its standard deviation. `log_g` is a guess.

    For an excess y, let r = θ y / g, w = r / (1 + r) and H = t (1 + r)^(1/θ). The derivative of
    the log-likelihood in log g is gain - loss, and both of those fall as g rises:

        gain = Σ w (1 + H / θ),      -d gain / dlog g = Σ [w (1 - w) (1 + H / θ) + w² H / θ²],
        loss = k + Σ w / θ,          -d loss / dlog g = Σ w (1 - w) / θ.

    Newton's method runs on log(gain / loss), which is nearly straight, for every θ at once.
    """
    power = 1 / theta[:, None]
    for _ in range(_MOST_STEPS):
        r = np.multiply.outer(theta * np.exp(-log_g), data.points)
        w = r / (1 + r)
        w_fall = w / (1 + r)  # w (1 - w), which is -dw / dlog g
        h_over_theta = t * power * np.exp(np.minimum(power * np.log1p(r), _LARGEST_EXPONENT))

        gain = (w * (1 + h_over_theta)) @ data.counts
        loss = data.k + w @ data.counts / theta
        gain_fall = (w_fall * (1 + h_over_theta) + power * h_over_theta * w**2) @ data.counts
        loss_fall = w_fall @ data.counts / theta

        # The rate at which log(gain / loss) falls is kept positive, so that a step goes uphill.
        fall = np.maximum(gain_fall / gain - loss_fall / loss, 1e-3)
        step = np.log(gain / loss) / fall
        log_g = log_g + np.clip(step, -3, 3)
        curvature = fall * loss  # of the log-likelihood at its maximum, where gain = loss
        spread = 1 / np.sqrt(curvature)
        if (np.abs(step) < 0.1 * spread).all():
            break
    return log_g, spread


def _quantiles(
    posteriors: Sequence[Posterior], hazard: FloatArray, probabilities: Sequence[float]
) -> list[FloatArray]:
    """Return quantiles of the level at each cumulative hazard, in an equal mixture of posteriors.

    The result has an array for each of the `probabilities`. At a node, the level's R, which is
    H(level) / H(threshold), has the mean hazard / t and the standard deviation t_error / t.
    """
    # Each posterior has a scale of its own, so put all the nodes on that of the lowest threshold.
    zero = posteriors[-1].data.threshold
    unit = posteriors[-1].data.scale
    tables = []
    for each in posteriors:
        kept = each.weight > _NEGLIGIBLE_SHARE * min(probabilities)
        theta = each.theta[kept.nonzero()[0]]
        u = (each.data.threshold - zero) / unit
        g = each.g[kept] * (each.data.scale / unit)
        weight = each.weight[kept] / (each.weight[kept].sum() * len(posteriors))
        tables.append(np.broadcast_arrays(theta, u, g, weight, each.t, each.t_error))
    theta, thresholds, g, weight, t, t_error = np.concatenate(tables, axis=1)

    mixture = LevelMixture(theta, thresholds, g, weight, zero, unit)
    return [
        np.array([mixture.quantile(h / t, t_error / t, probability) for h in hazard.tolist()])
        for probability in probabilities
    ]
