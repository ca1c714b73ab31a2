"""The slope of a covariate: its prior, and a grid of θ against the slope (chapter 12).

Given a slope, the sample can be moved back to the covariate 0, where it is stationary. So each
pair (θ, slope) is one more row for the likelihood of a stationary sample.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._core.errors import DataError
from ..._core.sample import Sample
from ..._core.spelling import option
from ..._core.types import FloatArray
from .likelihood import LEAST_GUESS_OF_C, SCAN, Ridge, ScaledSample, find_ridge, scaled
from .posterior import (
    NEGLIGIBLE,
    TINY,
    Marginal,
    likely_range,
    marginal_of_points,
    stagger,
    theta_rows,
)
from .priors import MixturePrior

#: The scale of the Cauchy prior on slope / `slope_unit`. Its sharp peak ignores a doubtful trend,
#: and its heavy tails follow a clear one.
SLOPE_PRIOR_SCALE = 0.15

# The sizes of the grids, and the rules for adjusting them, are judgements of accuracy against time.
#: A trial grid has this many points on each axis.
_TRIAL_POINTS = 11
_MOST_TRIALS = 25
#: The first trial reaches this many rough standard errors on each side of the guessed slope.
_FIRST_REACH = 7.0
#: An axis is widened if the log density at its end has fallen by less than this.
_FALL_AT_END = NEGLIGIBLE - 4
#: An axis is narrowed, and tried again, if the posterior fills less than this share of it.
_LEAST_FILLED = 0.55
#: The size of the final grid.
_FEWEST_THETAS = 21
_FEWEST_SLOPES = 15
_MOST_SLOPES = 41
#: The search gives up if a slope would multiply the levels of some year by more than e^300.
_LARGEST_LOG_FACTOR = 300.0


class SlopeGrid(NamedTuple):
    """Evenly spaced θ, with a row of slopes for each, and the likelihood at each (θ, slope)."""

    theta: FloatArray
    slopes: FloatArray
    #: The `slope_unit` of the sample.
    unit: float
    #: The log prior density of each pair, in the shape of `slopes`.
    log_prior: FloatArray
    #: `data` has a row, and `ridge` an entry, for each pair, in the order of `slopes.ravel()`.
    data: ScaledSample
    ridge: Ridge

    def slope_marginal(self, weight: FloatArray) -> Marginal:
        """Return the marginal posterior of the slope, given the posterior weight of each pair."""
        fine = np.linspace(self.slopes.min(), self.slopes.max(), 16 * self.slopes.shape[1])
        # The likelihood is smooth enough to interpolate, and the peak of the prior is not. So take
        # the prior out, interpolate each row, and put the prior back.
        log_weight = np.log(weight.reshape(self.slopes.shape) + TINY)
        without_prior = log_weight - _log_slope_prior(self.slopes, self.unit)
        rows = [
            np.interp(fine, slopes, heights)
            for slopes, heights in zip(self.slopes, without_prior, strict=True)
        ]
        density = np.exp(rows + _log_slope_prior(fine, self.unit)).sum(axis=0)
        return marginal_of_points(fine, density)


def slope_grid(
    sample: Sample,
    prior: MixturePrior,
    *,
    unit: float,
    guess: float,
    ridge_at_guess: Ridge,
    theta_range: tuple[float, float],
) -> SlopeGrid:
    """Return a grid of θ against the slope that just covers the posterior.

    A coarse grid is widened or narrowed until it fits, and then filled in. The search starts from
    the slope `guess`, at which θ is likely to lie in `theta_range`. `unit` is the `slope_unit`.
    """

    furthest = np.abs(np.append(sample.covariate, sample.exposure.covariate)).max()

    def evaluated(theta: FloatArray, slopes: FloatArray) -> SlopeGrid:
        if sample.effect == "scale" and np.abs(slopes).max() * furthest > _LARGEST_LOG_FACTOR:
            raise _unbounded()
        data = scaled(sample, slopes.ravel())
        start = ridge_at_guess.by_lines(theta.repeat(slopes.shape[1]))
        ridge = find_ridge(data, start.theta, start.log_q, np.maximum(start.c, LEAST_GUESS_OF_C))
        log_prior = prior.log_density(theta)[:, None] + _log_slope_prior(slopes, unit)
        return SlopeGrid(theta, slopes, unit, log_prior, data, ridge)

    reach = _FIRST_REACH * unit / math.sqrt(sample.values.size)
    slope_range = (guess - reach, guess + reach)
    low, high = theta_range
    margin = (high - low) / 10  # other slopes may favour other θ
    theta_range = (max(low - margin, SCAN[0]), min(high + margin, SCAN[-1]))

    for _ in range(_MOST_TRIALS):
        theta = theta_rows(*theta_range, fewest=_TRIAL_POINTS)
        slopes = np.linspace(*slope_range, _TRIAL_POINTS)
        trial = evaluated(theta, np.tile(slopes, (theta.size, 1)))
        log_density = trial.ridge.log_likelihood.reshape(trial.slopes.shape) + trial.log_prior
        if not np.isfinite(log_density.max()):
            raise _unbounded()
        theta_range, theta_fits = _next_range(theta, log_density.max(axis=1), SCAN[0], SCAN[-1])
        slope_range, slope_fits = _next_range(slopes, log_density.max(axis=0), -math.inf, math.inf)
        if theta_fits and slope_fits:
            break
    else:
        raise _not_identified()

    # The final slopes are about one scale of their prior apart, and staggered from row to row.
    theta = theta_rows(*theta_range, fewest=_FEWEST_THETAS, prior_sd=prior.normal.sd)
    low, high = slope_range
    width = high - low
    count = int(
        np.clip(math.ceil(width / (SLOPE_PRIOR_SCALE * unit)), _FEWEST_SLOPES, _MOST_SLOPES)
    )
    steps = np.arange(count) + 0.5 + stagger(theta.size)
    return evaluated(theta, low + width * steps / count)


def _next_range(
    points: FloatArray, log_density: FloatArray, least: float, most: float
) -> tuple[tuple[float, float], bool]:
    """Return the range for one axis of the next grid, and whether the search on that axis is over.

    The range shrinks to where the density at the `points` is not negligible. At an end where the
    density is still high, it grows instead by half of its width, but not past `least` or `most`.
    """
    first, last = likely_range(points, log_density)
    width = points[-1] - points[0]
    still_high = log_density >= log_density.max() - _FALL_AT_END
    widened = False
    if still_high[0] and first > least:
        first = max(first - width / 2, least)
        widened = True
    if still_high[-1] and last < most:
        last = min(last + width / 2, most)
        widened = True
    fits = not widened and last - first >= _LEAST_FILLED * width
    return (first, last), fits


def slope_unit(sample: Sample) -> float:
    """Return the slope at which one sd of the covariate moves the maxima by their Gumbel scale.

    The prior is stated in this unit, so that it does not depend on the units of the data.
    """
    scale, mean = _gumbel_scale_and_mean(sample)
    if scale <= 0:
        raise _not_identified()
    covariate_sd = _covariate_sd(sample)
    if covariate_sd == 0:
        raise _not_identified()
    if sample.effect == "scale":  # the slope is then a relative change
        return scale / abs(mean) / covariate_sd
    return scale / covariate_sd


def _gumbel_scale_and_mean(sample: Sample) -> tuple[float, float]:
    """Return rough estimates of the Gumbel scale and of the mean of the annual maxima."""
    ascending = np.sort(sample.systematic_values())
    n = ascending.size
    if sample.annual:
        # By L-moments, the scale is the mean absolute difference of two maxima, divided by 2 log 2.
        sum_of_differences = float((2 * np.arange(n) - n + 1) @ ascending)
        return sum_of_differences / (n * (n - 1) * math.log(2)), ascending.mean()

    # For peaks, the Gumbel location is the level that is exceeded about once a year, and the scale
    # is the mean excess over that level. At least five excesses are averaged.
    years = 0 if sample.years is None else round(sample.years)
    count = min(max(years, 5), n - 1)
    location = ascending[-count - 1]
    scale = ascending[-count:].mean() - location
    return scale, location + np.euler_gamma * scale


def _covariate_sd(sample: Sample) -> float:
    """Return the standard deviation of the covariate over all the years that the sample covers."""
    covariate = sample.exposure.covariate
    years = sample.exposure.years
    if sample.annual:
        single_years = np.concatenate([sample.covariate, sample.intervals.covariate])
        covariate = np.append(covariate, single_years)
        years = np.append(years, np.ones(single_years.size))
    return math.sqrt(np.cov(covariate, aweights=years, ddof=0))


def least_squares_slope(sample: Sample) -> float:
    """Return the least-squares slope of the systematic values on the covariate, as a first guess.

    For a scale effect it is divided by the mean of the values.
    """
    values = sample.values[~sample.historical]
    covariate = sample.covariate[~sample.historical]
    if np.ptp(covariate) == 0:
        return 0.0
    covariate = covariate - covariate.mean()
    slope = covariate @ (values - values.mean()) / (covariate @ covariate)
    residuals = values - slope * covariate
    if np.ptp(residuals) <= 1e-9 * np.ptp(values):  # the line is exact, apart from rounding
        raise _not_identified()
    if sample.effect == "scale":
        return float(slope / values.mean())
    return float(slope)


def _log_slope_prior(slopes: FloatArray, unit: float) -> FloatArray:
    """Return the log density of the Cauchy prior on the slope, up to a constant."""
    return -np.log1p((slopes / (unit * SLOPE_PRIOR_SCALE)) ** 2)


def _not_identified() -> DataError:
    return DataError(
        "The slope cannot be estimated, because the covariate accounts for the values exactly or "
        f"too few of them differ. Check the two columns, or leave {option('covariate')} out."
    )


def _unbounded() -> DataError:
    return DataError(
        "The slope cannot be estimated, because these values set no limit to it: they are too few "
        f"for their spread, or cover too little of the covariate. Leave {option('covariate')} out."
    )
