"""The slope of a covariate: its prior, and a grid of θ against the slope over the posterior.

Given a slope, the sample can be carried back to the covariate 0, where it is stationary. So each
pair (θ, slope) is one more row for the likelihood of a stationary sample.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._core.errors import DataError
from ..._core.sample import Sample
from ..._core.spelling import option
from ..._core.types import FloatArray
from .likelihood import SCAN, ScaledSample, Scan, scaled, scan
from .posterior import NEGLIGIBLE, Marginal, likely_range, stagger, theta_rows, weighted_quantiles
from .priors import MixturePrior

#: The scale of the Cauchy prior on slope / `slope_unit`. Its sharp peak ignores a doubtful trend,
#: and its heavy tails follow a clear one.
SLOPE_PRIOR_SCALE = 0.15
_TRIAL_POINTS, _MOST_TRIALS = 11, 25
_FEWEST_THETAS, _SLOPES = 21, (15, 41)
_FIRST_REACH = 7.0  # on each side of the first guess, in rough standard errors


class SlopeGrid(NamedTuple):
    """Evenly spaced θ, with a row of slopes for each, and the likelihood's ridge at each pair."""

    theta: FloatArray
    slopes: FloatArray
    unit: float
    log_prior: FloatArray
    data: ScaledSample
    ridge: Scan

    def rows(self) -> tuple[ScaledSample, FloatArray, Scan, FloatArray]:
        """Return the data, θ, ridge and log prior density of all the pairs, one after another."""
        return (
            self.data,
            self.theta.repeat(self.slopes.shape[1]),
            self.ridge,
            self.log_prior.ravel(),
        )

    def marginal(self, weight: FloatArray) -> Marginal:
        """Return the posterior of the slope, given the posterior weight of each pair."""
        fine = np.linspace(self.slopes.min(), self.slopes.max(), 16 * self.slopes.shape[1])
        # The likelihood is smooth enough to interpolate, and the peak of the prior is not.
        smooth = np.log(weight.reshape(self.slopes.shape) + 1e-300) - _log_prior(
            self.slopes, self.unit
        )
        rows = [np.interp(fine, *row) for row in zip(self.slopes, smooth, strict=True)]
        return weighted_quantiles(fine, np.exp(rows + _log_prior(fine, self.unit)).sum(axis=0))


def slope_unit(sample: Sample) -> float:
    """Return the slope at which one sd of the covariate moves the maxima by their Gumbel scale."""
    values = np.sort(sample.systematic_values())
    n = values.size
    if sample.annual:  # the mean absolute difference, divided by 2 log 2
        spread = (2 * np.arange(n) - n + 1) @ values / (n * (n - 1) * math.log(2))
        mean = values.mean()
    else:  # from the mean excess over the level that is exceeded about once a year
        count = min(max(round(sample.years or 0), 5), n - 1)
        spread = values[-count:].mean() - values[-count - 1]
        mean = values[-count - 1] + np.euler_gamma * spread
    if spread <= 0:
        raise _not_identified()
    covariate, years = sample.exposure.covariate, sample.exposure.years
    if sample.annual:
        covariate = np.concatenate([covariate, sample.covariate, sample.intervals.covariate])
        years = np.append(years, np.ones(covariate.size - years.size))
    sd = math.sqrt(np.cov(covariate, aweights=years, ddof=0))
    if sd == 0:
        raise _not_identified()
    return float(spread / (abs(mean) if sample.effect == "scale" else 1) / sd)


def first_guess(sample: Sample) -> FloatArray:
    """Return the least-squares slope of the systematic values, as an array of one."""
    values, covariate = sample.values[~sample.historical], sample.covariate[~sample.historical]
    if np.ptp(covariate) == 0:
        return np.zeros(1)
    covariate = covariate - covariate.mean()
    slope = covariate @ (values - values.mean()) / (covariate @ covariate)
    if np.ptp(values - slope * covariate) <= 1e-9 * np.ptp(values):
        raise _not_identified()
    return np.array([slope / values.mean() if sample.effect == "scale" else slope])


def slope_grid(
    sample: Sample,
    unit: float,
    prior: MixturePrior,
    thetas: tuple[float, float],
    guess: float,
    fine: FloatArray,
    scanned: Scan,
) -> SlopeGrid:
    """Widen or narrow a coarse grid until it just holds the posterior, and then fill it in.

    `thetas` is the likely range of θ at the slope `guess`, and `scanned` the ridge there at `fine`.
    """

    def grid(theta: FloatArray, slopes: FloatArray) -> SlopeGrid:
        data, rows = scaled(sample, slopes.ravel()), theta.repeat(slopes.shape[1])
        start = Scan(*(np.interp(rows, fine, each) for each in scanned))
        log_prior = prior.log_density(theta)[:, None] + _log_prior(slopes, unit)
        ridge = scan(data, rows, start._replace(c=np.maximum(start.c, 0.01)))
        return SlopeGrid(theta, slopes, unit, log_prior, data, ridge)

    reach = _FIRST_REACH * unit / math.sqrt(sample.values.size)
    slopes = (guess - reach, guess + reach)
    margin = (thetas[1] - thetas[0]) / 10
    thetas = (max(thetas[0] - margin, SCAN[0]), min(thetas[1] + margin, SCAN[-1]))
    for _ in range(_MOST_TRIALS):
        axis = np.linspace(*slopes, _TRIAL_POINTS)
        trial = grid(theta_rows(*thetas, math.inf, _TRIAL_POINTS), np.tile(axis, (axis.size, 1)))
        height = trial.ridge.log_likelihood.reshape(trial.slopes.shape) + trial.log_prior
        thetas, theta_settled = _next_range(trial.theta, height.max(axis=1), SCAN[0], SCAN[-1])
        slopes, slope_settled = _next_range(axis, height.max(axis=0), -math.inf, math.inf)
        if theta_settled and slope_settled:
            break
    else:
        raise _not_identified()
    theta = theta_rows(*thetas, prior.normal.sd, _FEWEST_THETAS)
    width = slopes[1] - slopes[0]
    count = int(np.clip(math.ceil(width / (SLOPE_PRIOR_SCALE * unit)), *_SLOPES))
    return grid(theta, slopes[0] + width * (np.arange(count) + 0.5 + stagger(theta.size)) / count)


def _next_range(
    points: FloatArray, height: FloatArray, least: float, most: float
) -> tuple[tuple[float, float], bool]:
    """Return a better range than that of these points, and whether it is good enough to keep."""
    first, last = likely_range(points, height)
    width, cut_off = points[-1] - points[0], height >= height.max() - NEGLIGIBLE + 4
    wider_left, wider_right = cut_off[0] and first > least, cut_off[-1] and last < most
    if wider_left:
        first = max(first - width / 2, least)
    if wider_right:
        last = min(last + width / 2, most)
    return (first, last), not (wider_left or wider_right) and last - first >= 0.55 * width


def _log_prior(slopes: FloatArray, unit: float) -> FloatArray:
    return -np.log1p((slopes / (unit * SLOPE_PRIOR_SCALE)) ** 2)


def _not_identified() -> DataError:
    return DataError(
        "The slope cannot be estimated, because the covariate accounts for the values exactly or "
        f"too few of them differ. Check the two columns, or leave {option('covariate')} out."
    )
