"""The likelihood of the generalised Weibull tail on a scale of years.

A level x has a cumulative hazard H(x), and is exceeded exp(t - H(x)) times a year on average, with
t = 5. The model is x = μ + σ t ((H / t)^θ - 1) / θ. Seen from the lowest level in use, u, it reads

    H(x) = c h(x),    h(x) = (1 + θ (x - u) / g)^(1/θ),    c = H(u).

In the likelihood of `Sample`, each exact value then adds log H'(x) - H(x), and each year in which a
level was not exceeded takes away exp(t - H) at that level. Together,

    Σ_values [log c - log g + (1 - θ) log h - c h]  -  Σ_years exp(t - c h).

A maximum between a and b is a year in which b was not exceeded, and adds the logarithm of the
probability that a was: log(1 - exp(-D)), with D = exp(t - c h(a)) - exp(t - c h(b)).

The scale is carried by q = log h(largest value), because any q > 0 is possible whatever the sign
of θ, and its best value hardly moves with θ. With the values put on [0, 1] as z,

    h^θ = 1 - z + z exp(θ q),    g = θ / (exp(θ q) - 1).

The prior, flat in μ and log σ, is dμ dlog σ = g θq / (1 - exp(-θq)) dlog q dlog c. For each (θ, q)
the integral over v = 1 / c is taken by Laplace's method, which leaves v normal.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from ..._core.sample import Sample
from ..._core.types import FloatArray
from ..excesses import excesses_of

# A sample put on a scale from 0 to 1, for the likelihood of the generalised Weibull tail.

_INFINITELY_FAR = 1e100  # the position of an open upper bound


@dataclass(frozen=True)
class ScaledSample:
    """Levels at `lowest` + `span` × `positions`, with a row for each slope that was taken out.

    The columns are the lower ends of the `intervals`, the exact values, the thresholds, and the
    upper ends of the intervals. `counts` values were seen in each column, and the last columns
    were not exceeded in the years of `exposure`. `log_jacobian` makes the densities of different
    rows comparable. If the sample `overhangs`, some positions lie outside [0, 1].
    """

    annual: bool
    lowest: FloatArray
    span: FloatArray
    positions: FloatArray
    counts: FloatArray
    exposure: FloatArray
    intervals: int
    log_jacobian: FloatArray
    overhangs: bool

    @property
    def k(self) -> int:
        """How many values are known exactly."""
        return round(float(self.counts.sum()))

    @property
    def years(self) -> float:
        """How many years the sample covers, those of history included."""
        return float(self.exposure.sum())


def scaled(sample: Sample, slopes: FloatArray | None = None) -> ScaledSample:
    """Carry the sample back to the covariate 0 by each of the slopes, and scale it."""
    values, counts = _values_and_counts(sample)
    (thresholds, years, covariate), (low, high, bounded) = sample.exposure, sample.intervals
    levels = np.concatenate([low, values, thresholds, high])[None]
    if slopes is not None:
        covariates = np.concatenate([bounded, sample.covariate, covariate, bounded])
        levels = sample.moved(levels, -slopes[:, None], covariates)
    # Every distribution that fits the data at all has these two levels within its range.
    lowest = levels[:, low.size :].min(axis=1)
    span = levels[:, : low.size + values.size].max(axis=1) - lowest
    positions = np.minimum((levels - lowest[:, None]) / span[:, None], _INFINITELY_FAR)
    # The density of each value is divided by the span, and the flat prior on μ multiplied by it.
    log_jacobian = np.zeros(1)
    if slopes is not None:
        log_jacobian = (1 - values.size) * np.log(span) + sample.log_jacobian(slopes)
    return ScaledSample(
        sample.annual,
        lowest,
        span,
        positions,
        np.concatenate([np.zeros(low.size), counts, np.zeros(years.size + high.size)]),
        np.concatenate([counts if sample.annual else [], years, np.ones(high.size)]),
        low.size,
        log_jacobian,
        bool(positions.min() < 0 or positions.max() > 1),
    )


def _values_and_counts(sample: Sample) -> tuple[FloatArray, FloatArray]:
    """Condense stationary peaks, so that the cost of a fit does not grow with their number."""
    if sample.annual or sample.effect is not None:
        return sample.values, np.ones(sample.values.size)
    top = np.append(np.sort(sample.values)[::-1], sample.exposure.threshold.min())
    data = excesses_of(top, sample.events)
    points = np.append(data.largest, np.minimum(data.points, data.largest))
    return data.threshold + data.scale * points, np.append(0, data.counts)


# The likelihood of the generalised Weibull tail on a scale of years.
#
# A level x has a cumulative hazard H(x), and is exceeded exp(t - H(x)) times a year on average,
# with
# t = 5. The model is x = μ + σ t ((H / t)^θ - 1) / θ. Seen from the lowest level in use, u, it
# reads
#
#     H(x) = c h(x),    h(x) = (1 + θ (x - u) / g)^(1/θ),    c = H(u).
#
# In the likelihood of `Sample`, each exact value then adds log H'(x) - H(x), and each year in which
# a
# level was not exceeded takes away exp(t - H) at that level. Together,
#
#     Σ_values [log c - log g + (1 - θ) log h - c h]  -  Σ_years exp(t - c h).
#
# A maximum between a and b is a year in which b was not exceeded, and adds the logarithm of the
# probability that a was: log(1 - exp(-D)), with D = exp(t - c h(a)) - exp(t - c h(b)).
#
# The scale is carried by q = log h(largest value), because any q > 0 is possible whatever the sign
# of θ, and its best value hardly moves with θ. With the values put on [0, 1] as z,
#
#     h^θ = 1 - z + z exp(θ q),    g = θ / (exp(θ q) - 1).
#
# The prior, flat in μ and log σ, is dμ dlog σ = g θq / (1 - exp(-θq)) dlog q dlog c. For each (θ,
# q)
# the integral over v = 1 / c is taken by Laplace's method, which leaves v normal.

YEAR_HAZARD = 5.0  # t: the one-year level is the largest of about e^5 independent values
LOG_Q_RANGE = (-8.0, 2.3)
_DIFFERENCE = 0.02  # in log q, for derivatives by differences
_MOST_STEPS = 50
_LARGEST_LOG_H = 30.0

#: Where the likelihood of θ is first worked out: every 0.5 near 1, and from -10 to 30.
SCAN = 1.1 + 3 * np.sinh(np.linspace(math.asinh(-11.1 / 3), math.asinh(28.9 / 3), 31))


class Nodes(NamedTuple):
    """At each (θ, log q): the log density with c integrated out, g, and the mean and sd of v."""

    log_density: FloatArray
    g: FloatArray
    v: FloatArray
    v_error: FloatArray


class Scan(NamedTuple):
    """At each θ: its log-likelihood, with the rest integrated out, and the ridge in log q."""

    log_likelihood: FloatArray
    ridge: FloatArray
    log_spread: FloatArray
    c: FloatArray


def evaluate(data: ScaledSample, theta: FloatArray, log_q: FloatArray, c: FloatArray) -> Nodes:
    """Work out a grid that has a row for each θ. `c` is a first guess for each row."""
    theta, q, k = theta[:, None], np.exp(log_q), data.k
    rise, z = theta * q, data.positions[:, None]
    base = 1 - z + z * np.exp(rise)[..., None]
    if data.overhangs:  # a threshold or a bound may lie beyond an end of the distribution
        log_h = np.minimum(np.log(np.maximum(base, 1e-300)) / theta[..., None], _LARGEST_LOG_H)
    else:
        log_h = np.log(base) / theta[..., None]
    h = np.exp(log_h)
    sum_h, g = h @ data.counts, 1 / (q * exprel(rise))
    h_low, h = h[..., : data.intervals], h[..., -data.exposure.size :]
    c, rate, curvature, bounded = _best_c(data, h, h_low, sum_h, c[:, None])
    values = k * np.log(c / g) + (1 - theta) * (log_h @ data.counts) - c * sum_h + bounded
    c_error = curvature**-0.5
    # Laplace's method gives the height times the width, here in log c.
    log_density = values - rate @ data.exposure + np.log(c_error / c * g / exprel(-rise))
    # The mean of v lies off its mode by f''' / (2 f''²), for the log density f of v.
    third = 2 * (k + 1) / c**3 + (rate * h * h * h) @ data.exposure
    offset = np.clip((6 * curvature / c - third) / (2 * curvature**2), -c_error, c_error)
    return Nodes(log_density + data.log_jacobian[:, None], g, (c + offset) / c**2, c_error / c**2)


def _best_c(
    data: ScaledSample, h: FloatArray, h_low: FloatArray, sum_h: FloatArray, c: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray | float]:
    """Return the c at which v is most likely, and there: the rates, curvature and interval terms.

    It solves gain = Σ h, where gain = (k + 1) / c + Σ_years h exp(t - c h). The logarithm of the
    gain is convex and nearly straight in c, so Newton's method on it needs two or three steps.
    """
    years, shape, c = data.exposure, data.k + 1, np.broadcast_to(c, sum_h.shape)
    loss = sum_h
    bounded: FloatArray | float = 0.0
    for _ in range(_MOST_STEPS):
        rate = np.exp(YEAR_HAZARD - c[..., None] * h)
        first = rate * h
        gain, curvature = shape / c + first @ years, shape / c**2 + (first * h) @ years
        if data.intervals:
            bounded, slope, bend = _interval_terms(c, h_low, h[..., -data.intervals :])
            gain, loss = gain + np.maximum(slope, 0), sum_h - np.minimum(slope, 0)
            curvature = curvature + np.maximum(-bend, -curvature / 2)
        step = np.log(gain / loss) * gain / curvature
        if np.all(step * step * curvature < 1e-4):  # a hundredth of a standard deviation
            break
        c = np.maximum(c + step, c / 2)
    return c, rate, curvature, bounded


def _interval_terms(
    c: FloatArray, h_low: FloatArray, h_high: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return Σ log(1 - exp(-D)) and its first two derivatives in c."""
    c, gap = c[..., None], np.maximum(h_high - h_low, 1e-12)
    # In logarithms, because D underflows far out in the tail.
    log_d = YEAR_HAZARD - c * h_low + np.log(-np.expm1(-c * gap))
    inverse = 1 / np.expm1(np.minimum(c * gap, 700))
    rise, bend = gap * inverse - h_low, -(gap**2) * inverse * (1 + inverse)  # of log D
    d = np.exp(log_d)
    share = 1 / exprel(d)
    second = share * (bend + rise**2 * (1 - d - share))
    return (log_d + np.log(exprel(-d))).sum(-1), (share * rise).sum(-1), second.sum(-1)


def scan(data: ScaledSample, theta: FloatArray = SCAN, start: Scan | None = None) -> Scan:
    """Find the most likely log q at each θ by Newton's method, and integrate it out."""
    if start is None:
        # Start from where u and the largest value would stand in a typical record.
        rate = math.log(1 + data.k) if data.annual else data.k / data.years
        c = np.full(theta.size, YEAR_HAZARD - math.log(rate))
        top = max(YEAR_HAZARD + math.log(data.years) + 0.5, c[0] + 1)
        ridge = np.full(theta.size, math.log(math.log(top / c[0])))
    else:
        ridge, c = start.ridge, start.c
    below, above = np.full(theta.size, -np.inf), np.full(theta.size, np.inf)
    for _ in range(_MOST_STEPS):
        nodes = evaluate(data, theta, ridge[:, None] + [-_DIFFERENCE, 0, _DIFFERENCE], c)
        left, middle, right = nodes.log_density.T
        slope = (right - left) / (2 * _DIFFERENCE)
        curvature = np.maximum((2 * middle - left - right) / _DIFFERENCE**2, 1 + np.abs(slope))
        step = np.clip(ridge + slope / curvature, *LOG_Q_RANGE) - ridge
        settled, c = step * step * curvature < 0.1, 1 / nodes.v[:, 1]
        if settled.all():
            ridge = ridge + step
            break
        # Where the density is not concave, Newton's method can jump to and fro across the ridge.
        below, above = np.where(slope > 0, ridge, below), np.where(slope > 0, above, ridge)
        halve = ~settled & (np.abs(step) > 0.75 * (above - below))
        ridge = ridge + np.where(halve, np.copysign((above - below) / 2, step), step)
    log_spread = -0.5 * np.log(curvature)
    return Scan(middle + settled * slope * step / 2 + log_spread, ridge, log_spread, c)


def between_scans(rows: FloatArray, theta: FloatArray) -> FloatArray:
    """Interpolate one row, or several, of values at the θ of `SCAN`."""
    from scipy.interpolate import PPoly  # slow to import, and only this method needs it

    spline = PPoly.construct_fast(_spline_coefficients() @ rows.T, SCAN)
    return np.asarray(spline(theta).T, dtype=np.float64)


@cache
def _spline_coefficients() -> FloatArray:
    """A cubic spline is linear in its values, so its equations need solving only once."""
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(SCAN, np.eye(SCAN.size)).c, dtype=np.float64)
