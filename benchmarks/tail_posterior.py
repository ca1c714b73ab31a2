"""The Bayesian fit to annual maxima for any value of t, and for its limit, the GEV distribution.

The library fixes t = 5, so comparing forms of the tail needs a fit of its own. Every form gets the
same grid and the same kind of prior, and so none is favoured. The level at the reduced variate y is

    x = μ + σ g(y),    g(y) = t ((1 + y/t)^θ - 1) / θ,    or    g(y) = (exp(ξ y) - 1) / ξ.

The forms are put on one scale by their curvature g''/g' at the five-year level, which is
(θ - 1) / (t + log 5) for a finite t, and ξ for the GEV distribution.

The grid does not run over μ and σ, whose likely values change greatly with the curvature. It runs
over the reduced variates of the smallest and of the largest maximum. These two fix μ and σ, they
hardly change with the curvature, and they keep every maximum within the range of the distribution.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import optimize, special, stats

_Y_OF_CURVATURE = np.log(5)
#: Real records lie from about -0.4 to 1. No point is at 0, where the GEV's formulas divide by it.
CURVATURES = np.linspace(-0.995, 2.005, 151)
#: A few stations cannot show that the curvature never varies. This is the library's 0.2 in θ.
_LEAST_SPREAD = 0.03
_STRAY = 0.01  # as in the library, one station in a hundred may have any curvature
_LOWEST_Y = -2.9  # the form with t = 3 has no levels below y = -3
# The points of the grid: for the curvature, the smallest maximum, and the span to the largest.
_CURVATURE_POINTS, _LOW_POINTS, _SPAN_POINTS = 21, 16, 22


@dataclass(frozen=True)
class Form:
    """The generalised Weibull tail with this t. An infinite t is the GEV distribution."""

    t: float

    @property
    def name(self):
        return "GEV" if np.isinf(self.t) else f"t = {self.t:g}"

    def theta(self, curvature):
        return 1 + curvature * (self.t + _Y_OF_CURVATURE)

    def growth(self, y, curvature):
        """Return g(y)."""
        if np.isinf(self.t):
            return np.expm1(curvature * y) / curvature
        return self.t * special.boxcox(1 + y / self.t, self.theta(curvature))

    def log_slope(self, y, curvature):
        """Return log g'(y)."""
        if np.isinf(self.t):
            return curvature * y
        return (self.theta(curvature) - 1) * np.log1p(y / self.t)

    def reduced_variate(self, growth, curvature):
        """Return the y at which g(y) is `growth`. Beyond an end of the range, y is far out."""
        if np.isinf(self.t):
            return np.log(np.maximum(1 + curvature * growth, 1e-300)) / curvature
        theta = self.theta(curvature)
        log_ratio = np.log(np.maximum(1 + theta * growth / self.t, 1e-300)) / theta
        return self.t * np.expm1(np.minimum(log_ratio, 100))


@dataclass(frozen=True)
class Posterior:
    """The parameters at each point of the grid, and its probability."""

    form: Form
    location: np.ndarray
    scale: np.ndarray
    curvature: np.ndarray
    weight: np.ndarray

    def _levels(self, p):
        y = stats.gumbel_r.isf(p)
        return self.location + self.scale * self.form.growth(y, self.curvature)

    def median_level(self, p):
        """Return the posterior median of the level whose annual exceedance probability is p."""
        return np.quantile(self._levels(p), 0.5, weights=self.weight, method="inverted_cdf")

    def predictive_level(self, p):
        """Return the level whose annual exceedance probability has the posterior mean p."""

        def excess_probability(level):
            y = self.form.reduced_variate((level - self.location) / self.scale, self.curvature)
            return self.weight @ -np.expm1(-np.exp(-np.maximum(y, -100))) - p

        levels = self._levels(p)
        return optimize.brentq(excess_probability, levels.min(), levels.max(), rtol=1e-5)


def _grid(form, maxima, curvatures):
    """Return μ, σ and the log of the likelihood times the prior of μ and σ, at each point.

    The first axis is that of `curvatures`. A year of zero flow counts only as a year below the
    smallest flow that was measured.
    """
    zeros = np.count_nonzero(maxima == 0)
    values = maxima[maxima != 0]
    typical_low = stats.gumbel_r.ppf((zeros + 0.7) / (maxima.size + 1))
    lows = np.linspace(max(typical_low - 1.3, _LOWEST_Y), typical_low + 1.1, _LOW_POINTS)
    spans = np.geomspace(1.5, 25, _SPAN_POINTS)
    curvature, low, span = np.meshgrid(curvatures, lows, spans, indexing="ij", sparse=True)
    high = low + span

    growth_low = form.growth(low, curvature)
    rise = form.growth(high, curvature) - growth_low
    scale = np.ptp(values) / rise
    location = values.min() - scale * growth_low

    log_density = -zeros * np.exp(-low) - values.size * np.log(scale)
    for value, count in zip(*np.unique(values, return_counts=True), strict=True):
        y = form.reduced_variate((value - location) / scale, curvature)
        y = np.clip(y, low, high)  # rounding can push it outside, near an end of the distribution
        log_density += count * (-y - np.exp(-y) - form.log_slope(y, curvature))

    # The prior is flat in μ and log σ. This Jacobian carries it over to `low` and log `span`.
    slopes = form.log_slope(low, curvature) + form.log_slope(high, curvature)
    log_density += slopes + np.log(scale * span / rise)
    return location, scale, log_density


def curvature_likelihood(form, maxima):
    """Return the likelihood of each of `CURVATURES`, up to a factor, with μ and σ summed out."""
    log_density = _grid(form, maxima, CURVATURES)[2]
    return np.exp(log_density - log_density.max()).sum(axis=(1, 2))


@cache
def _candidate_priors():
    """Return the (mean, sd) of each prior that is tried, and a column of probabilities for each."""
    pairs = list(product(np.arange(-0.4, 1, 0.005), np.geomspace(_LEAST_SPREAD, 0.5, 40)))
    normal = stats.norm.pdf(CURVATURES[:, None], *np.transpose(pairs))
    return pairs, (1 - _STRAY) * normal / normal.sum(axis=0) + _STRAY / CURVATURES.size


def learn_prior(likelihoods):
    """Return the mean and standard deviation of the curvature that best explain these stations.

    Every candidate is tried, because a local search can stick at a bound of the spread.
    """
    pairs, priors = _candidate_priors()
    return pairs[np.log(likelihoods @ priors).sum(axis=0).argmax()]


def posterior(form, maxima, mean, sd):
    """Return the posterior under a normal prior on the curvature."""
    # The small offset keeps a round mean from putting a point at exactly 0.
    curvatures = mean + sd * np.linspace(-4.5, 4.5, _CURVATURE_POINTS) + 1e-9
    location, scale, log_density = _grid(form, maxima, curvatures)
    curvature = np.broadcast_to(curvatures[:, None, None], log_density.shape)
    log_density += stats.norm.logpdf(curvature, mean, sd)
    weight = np.exp(log_density - log_density.max())
    kept = weight > 1e-9
    share = weight[kept] / weight[kept].sum()
    return Posterior(form, location[kept], scale[kept], curvature[kept], share)
