"""The posterior of (θ, g) in the model H(u + y) = t (1 + θ y / g)^(1/θ), on a grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._core import options
from ..._core.errors import DataError, Warnings
from ..._core.model import Band
from ..._core.types import FloatArray
from ..excesses import Excesses, censored_message, excesses_of, rule_of_thumb_k, untied_top
from .posterior import NEGLIGIBLE, LevelMixture, across_ridge, marginal, median_and_ends
from .selection import count_above_minimum, require_proportion, too_long

# The posterior of (θ, g) in the model H(u + y) = t (1 + θ y / g)^(1/θ), on a grid.

THETA_RANGE = (0.04, 20.0)
GRID = (49, 25)
_LARGEST_EXPONENT = 500.0


@dataclass(frozen=True)
class Posterior:
    """The posterior above one threshold u, whose hazard H(u) is `t` ± `t_error`.

    `g` has a row for each θ, in the unit of `data.points`; `weight` is the probability of each
    node, and `log_likelihood` the greatest at any of them.
    """

    data: Excesses
    t: float
    t_error: float
    theta: FloatArray
    g: FloatArray
    weight: FloatArray
    log_likelihood: float

    def probability_of_smaller_maximum(self) -> float:
        """Return the probability that k excesses from this tail all stay below the largest seen."""
        theta = self.theta[:, None]
        rise = np.log1p(theta / self.g * self.data.largest) / theta
        below = -np.expm1(-self.t * np.expm1(np.minimum(rise, 100.0)))
        return float(np.sum(self.weight * below**self.data.k))


def log_prior(log_theta: FloatArray) -> FloatArray:
    """Return the log prior density of log θ, up to a constant. That of log g is flat.

    With probability 0.4 the tail is nearly exponential, and otherwise it may be almost anything.
    """
    narrow = 0.4 / 0.25 * np.exp(-0.5 * (log_theta / 0.25) ** 2)
    wide = 0.6 / 1.2 * np.exp(-0.5 * ((log_theta - math.log(0.5)) / 1.2) ** 2)
    return np.log(narrow + wide)


def log_likelihood(data: Excesses, t: float, theta: FloatArray, g: FloatArray) -> FloatArray:
    """Return the log-likelihood at each (θ, g): the H(u + y) - t are standard exponentials."""
    work = np.multiply.outer(theta / g, data.points)
    np.log1p(work, out=work)
    logs = work @ data.counts
    work /= theta[..., None]
    np.exp(np.minimum(work, _LARGEST_EXPONENT, out=work), out=work)
    return data.k * (np.log(t / g) + t) + (1 / theta - 1) * logs - t * (work @ data.counts)


def posterior_of(data: Excesses, grid: tuple[int, int] = GRID) -> Posterior:
    """Integrate on a grid that follows the ridge of the posterior, however narrow it is."""
    ranks = np.array([data.k + 1.0, data.n + 1.0])
    digamma, trigamma = special.digamma(ranks), special.zeta(2, ranks)
    t, t_error = float(digamma[1] - digamma[0]), math.sqrt(trigamma[0] - trigamma[1])

    rows, columns = grid
    log_theta = np.linspace(math.log(THETA_RANGE[0]), math.log(THETA_RANGE[1]), rows)
    log_g = _first_guess(data, t, np.exp(log_theta))
    while True:
        theta = np.exp(log_theta)
        log_g, spread = _ridge(data, t, theta, log_g)
        height = log_likelihood(data, t, theta, np.exp(log_g)) + log_prior(log_theta)
        inside = np.flatnonzero(height >= height.max() - NEGLIGIBLE)
        first, last = max(inside[0] - 1, 0), min(inside[-1] + 1, rows - 1)
        if last - first >= 0.6 * rows:
            break
        closer = np.linspace(log_theta[first], log_theta[last], rows)
        log_theta, log_g = closer, np.interp(closer, log_theta, log_g)

    log_g, area = across_ridge(log_g, spread, columns)
    g = np.exp(log_g)
    fit = log_likelihood(data, t, theta[:, None], g)
    density = fit + log_prior(log_theta)[:, None]
    weight = np.exp(density - density.max()) * area
    return Posterior(data, t, t_error, theta, g, weight / weight.sum(), float(fit.max()))


def _first_guess(data: Excesses, t: float, theta: FloatArray) -> FloatArray:
    """Match the median excess, unless that makes the largest one impossible."""
    median, largest = (
        np.log(theta * y / np.expm1(theta * math.log1p(hazard / t)))
        for y, hazard in [(1.0, math.log(2)), (data.largest, 3 + math.log(data.k))]
    )
    return np.maximum(median, largest)


def _ridge(
    data: Excesses, t: float, theta: FloatArray, log_g: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the most likely log g for each θ, and its standard deviation.

    For an excess y, let r = θ y / g, w = r / (1 + r) and H = t (1 + r)^(1/θ). The derivative of
    the log-likelihood in log g is gain - loss, where

        gain = Σ w (1 + H / θ),      -d gain / dlog g = Σ [w (1 - w) (1 + H / θ) + w² H / θ²],
        loss = k + Σ w / θ,          -d loss / dlog g = Σ w (1 - w) / θ.

    Newton's method runs on log(gain / loss), which is nearly straight, for every θ at once.
    """
    power = 1 / theta[:, None]
    for _ in range(60):
        r = np.multiply.outer(theta * np.exp(-log_g), data.points)
        w = r / (1 + r)
        w_fall = w / (1 + r)  # w (1 - w)
        h_over_theta = t * power * np.exp(np.minimum(power * np.log1p(r), _LARGEST_EXPONENT))
        gain = (w * (1 + h_over_theta)) @ data.counts
        loss = data.k + w @ data.counts / theta
        gain_fall = (w_fall * (1 + h_over_theta) + power * h_over_theta * w**2) @ data.counts
        loss_fall = w_fall @ data.counts / theta
        fall = np.maximum(gain_fall / gain - loss_fall / loss, 1e-3)  # of log(gain / loss)
        step = np.log(gain / loss) / fall
        spread = 1 / np.sqrt(fall * loss)  # at the top, gain = loss, so this is the curvature
        log_g = log_g + np.minimum(np.maximum(step, -3), 3)
        if (np.abs(step) < 0.1 * spread).all():
            break
    return log_g, spread


# The shifted Weibull tail X = a + σ E^θ: posterior quantiles of θ and of high levels.
#
# The model is fitted above three thresholds, and the three posteriors count equally.

FEWEST_VALUES = 20
_FEWEST_ABOVE_MINIMUM = 14


def fit_shifted(values: FloatArray, k: int | None) -> tuple["ShiftedTail", Warnings]:
    """Fit the model to finite values, with its middle threshold below the k largest."""
    model = shifted_tail(values, k)
    probability = model.middle.probability_of_smaller_maximum()
    return model, too_long(probability, float(values.max()), model.k)


def shifted_tail(values: FloatArray, k: int | None) -> "ShiftedTail":
    """Return the model alone."""
    return ShiftedTail([posterior_of(data) for data in tail_excesses(values, k)])


def tail_excesses(values: FloatArray, k: int | None) -> list[Excesses]:
    """Check the data and k, undo the rounding, and return the excesses over each threshold."""
    above = count_above_minimum(values, FEWEST_VALUES, _FEWEST_ABOVE_MINIMUM)
    k = rule_of_thumb_k(above + 1) if k is None else k
    k = options.whole("k", k, least=2, most=above, why=f"{above} values lie above the smallest.")
    largest = float(values.max())
    if (run := int(np.count_nonzero(values == largest))) > k:
        raise DataError(censored_message(run, largest))
    ks = pooled_ks(k, above + 1, run)
    top = untied_top(values, ks[-1] + 1)
    for each in ks:
        require_proportion(values, top[: each + 1])
    return [excesses_of(top[: each + 1], values.size) for each in ks]


def pooled_ks(k: int, m: int, top_run: int = 1) -> tuple[int, int, int]:
    """Return k / 2, k and 2k, kept below a run at the maximum and out of the lowest third."""
    return max(k // 2, top_run, 2), k, max(k, min(2 * k, 2 * m // 3))


@dataclass(frozen=True)
class ShiftedTail:
    """An equal mixture of posteriors, in order of k."""

    posteriors: Sequence[Posterior]

    @property
    def middle(self) -> Posterior:
        """The posterior above the middle threshold."""
        return self.posteriors[len(self.posteriors) // 2]

    @property
    def k(self) -> int:
        """How many values lie above the middle threshold."""
        return self.middle.data.k

    def theta_interval(self, confidence_level: float) -> tuple[float, float, float]:
        """Return the posterior median of θ and its equal-tailed interval."""
        parts = [marginal(np.log(each.theta), each.weight) for each in self.posteriors]
        grid = np.sort(np.concatenate([part.points for part in parts]))
        below = np.mean([np.interp(grid, *part) for part in parts], axis=0)
        value, low, high = (
            math.exp(np.interp(q, below, grid)) for q in median_and_ends(confidence_level)
        )
        return value, low, high

    def pooled_level(self, hazard: FloatArray, confidence_level: float) -> Band:
        """Return the posterior median and interval of the level at each cumulative hazard."""
        return Band(*_quantiles(self.posteriors, hazard, median_and_ends(confidence_level)))

    def level(self, hazard: FloatArray, confidence_level: float) -> Band:
        """Do the same, but up to the highest threshold keep the low end to what the others give.

        Below its own threshold the highest posterior is extrapolating downwards, and its long
        lower tail would take the interval under levels that the data exceed all the time.
        """
        value, low, high = self.pooled_level(hazard, confidence_level)
        highest, *others = self.posteriors
        under = low < highest.data.threshold
        if others and under.any():
            held = np.minimum(hazard[under], highest.t)
            (floor,) = _quantiles(others, held, [(1 - confidence_level) / 2])
            most = np.minimum(value[under], highest.data.threshold)
            low[under] = np.maximum(low[under], np.minimum(floor, most))
        return Band(value, low, high)


def _quantiles(
    posteriors: Sequence[Posterior], hazard: FloatArray, wanted: Sequence[float]
) -> list[FloatArray]:
    """At a node, H(level) / H(threshold) is (hazard ± t_error) / t."""
    zero, unit = posteriors[-1].data.threshold, posteriors[-1].data.scale
    nodes = []
    for each in posteriors:
        kept = each.weight > 4e-6 * min(wanted)
        weight = each.weight[kept] / (each.weight[kept].sum() * len(posteriors))
        u, g = (each.data.threshold - zero) / unit, each.g[kept] * (each.data.scale / unit)
        theta = each.theta[kept.nonzero()[0]]
        nodes.append(np.broadcast_arrays(theta, u, g, weight, each.t, each.t_error))
    theta, thresholds, g, weight, t, t_error = np.concatenate(nodes, axis=1)
    levels = LevelMixture(theta, thresholds, g, weight, zero, unit)
    return [
        np.array([levels.quantile(h / t, t_error / t, probability) for h in hazard.tolist()])
        for probability in wanted
    ]
