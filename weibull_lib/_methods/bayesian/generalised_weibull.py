"""The posterior of the generalised Weibull tail on a scale of years, and the levels from it."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._core.display import number
from ..._core.errors import TailWarning, Warnings
from ..._core.model import Band, Fitted, Model, Parameter
from ..._core.options import require_memory
from ..._core.sample import Effect, Sample
from ..._core.spelling import option
from ..._core.types import FloatArray, IntArray
from .likelihood import (
    LOG_Q_RANGE,
    SCAN,
    YEAR_HAZARD,
    ScaledSample,
    Scan,
    between_scans,
    evaluate,
    scaled,
    scan,
)
from .posterior import (
    LevelMixture,
    Marginal,
    across_ridge,
    likely_range,
    marginal,
    median_and_ends,
    newton_root,
    stagger,
    theta_rows,
    weighted_quantiles,
)
from .priors import NAMED, MixturePrior, log_normal
from .selection import selected, too_long
from .slope import first_guess, slope_grid, slope_unit

# The posterior of the generalised Weibull tail on a scale of years, and the levels from it.

_V_NODES, _V_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_V_STRATA = 32


class Trend(NamedTuple):
    """The slope at each node and its marginal posterior, and the covariate that is described."""

    effect: Effect
    slopes: FloatArray
    marginal: Marginal
    covariate: float = 0.0


@dataclass(frozen=True)
class YearlyTail(Model):
    """A mixture over `nodes`, at each of which v = 1 / H(u) is normal."""

    interval: ClassVar[str] = "credible"

    k: int
    theta_marginal: Marginal
    nodes: LevelMixture
    v: FloatArray
    v_error: FloatArray
    slope: float = 0.0
    trend: Trend | None = None

    def at(self, covariate: float) -> "YearlyTail":
        """Move each node by its own slope."""
        if self.trend is None:
            return self
        nodes, change = self.nodes, self.trend.slopes * (covariate - self.trend.covariate)
        if self.trend.effect == "shift":
            nodes = replace(nodes, u=nodes.u + change / nodes.unit)
        else:
            zero, factor = nodes.zero / nodes.unit, np.exp(np.clip(change, -100, 100))
            nodes = replace(nodes, u=(zero + nodes.u) * factor - zero, g=nodes.g * factor)
        return replace(self, nodes=nodes, trend=self.trend._replace(covariate=covariate))

    def theta(self, confidence_level: float) -> Parameter:
        """Return the posterior median of θ and its equal-tailed interval."""
        return self.theta_marginal.summary(confidence_level)

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return the posterior median of each parameter, with its equal-tailed interval."""
        value, low, high = np.ravel(self.level(np.zeros(1), confidence_level)).tolist()
        # Quantiles need many equally likely v at each node, staggered from one node to the next.
        below = (np.arange(_V_STRATA) + 0.5 + 0.99 * stagger(self.v.size)).T / _V_STRATA
        v = np.maximum(self.v + self.v_error * ndtri(below), self.v / 10)
        weight = np.broadcast_to(self.nodes.weight, v.shape)
        # σ is the derivative of the level in y, at y = 0.
        scale = self.nodes.unit * self.nodes.g * v * (YEAR_HAZARD * v) ** (self.nodes.theta - 1)
        parameters = {
            "location": (value, low, high),
            "scale": weighted_quantiles(scale, weight).summary(confidence_level),
            "theta": self.theta(confidence_level),
        }
        if self.trend is not None:
            parameters["slope"] = self.trend.marginal.summary(confidence_level)
        return parameters

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Return the posterior median of each level, and its equal-tailed interval."""
        hazards = (YEAR_HAZARD + y).tolist()
        return Band(
            *(
                np.array([self.nodes.quantile(h * self.v, h * self.v_error, q) for h in hazards])
                for q in median_and_ends(confidence_level)
            )
        )

    def predictive_level(self, y: FloatArray) -> FloatArray:
        """Return the levels whose posterior mean probability of exceedance is 1 - exp(-e^-y)."""
        return np.array([self._predictive(each) for each in y.tolist()])

    def _predictive(self, y: float) -> float:
        """Solve mean(1 - exp(-e^(t - H(x)))) = 1 - exp(-e^-y), with H(x) = R(x) / v."""
        v = np.maximum(self.v + self.v_error * _V_NODES[:, None], self.v / 10)
        weight, hazard = np.outer(_V_WEIGHTS / _V_WEIGHTS.sum(), self.nodes.weight), YEAR_HAZARD + y
        target = math.log(-math.expm1(-math.exp(YEAR_HAZARD - min(hazard, 600))))

        def residual(x: float) -> tuple[float, float]:
            ratio, slope = self.nodes.ratio(x)
            rate = np.exp(YEAR_HAZARD - ratio / v)
            probability = float(np.vdot(weight, -np.expm1(-rate))) + 1e-300
            fall = float(np.vdot(weight, np.exp(-rate) * rate * slope / v))
            return target - math.log(probability), fall / probability

        alone = self.nodes.levels(hazard * v)
        middle = self.nodes.levels(hazard * self.v)[self.nodes.weight.argmax()]
        root = newton_root(residual, alone.min(), middle, alone.max())
        return self.nodes.zero + self.nodes.unit * root


# Fitting the generalised Weibull tail on a scale of years: its posterior, on a grid.

GRID = (33, 15)
_COLUMNS_WITH_SLOPE = 9  # there are many more rows, and each is staggered
_CONFLICT = 10.0  # times as likely under "any"
_FINE = np.linspace(SCAN[0], SCAN[-1], 801)


def theta_log_likelihood(sample: Sample, k: int | None, prior: MixturePrior) -> FloatArray:
    """Return the log-likelihood of each θ of `SCAN`, with μ and σ integrated out.

    With a covariate, the slope is held at its posterior median.
    """
    slopes = None if sample.effect is None else np.array([fit_yearly(sample, k, prior).model.slope])
    return scan(scaled(_within_memory(selected(sample, k, prior)), slopes)).log_likelihood


def fit_yearly(sample: Sample, k: int | None, prior: MixturePrior) -> Fitted:
    """Integrate the posterior on a grid that covers where θ may be, and follows the ridge."""
    used, own = _within_memory(selected(sample, k, prior)), prior.normal
    fine = np.union1d(_FINE, np.clip(own.mean + own.sd * np.linspace(-6, 6, 49), *SCAN[[0, -1]]))
    slope = None if sample.effect is None else first_guess(sample)
    data = scaled(used, slope)
    scanned = Scan(*between_scans(np.array(scan(data)), fine))
    ends = likely_range(fine, scanned.log_likelihood + prior.log_density(fine))
    if sample.effect is None or slope is None:
        theta = theta_rows(*ends, own.sd, GRID[0])
        ridge = Scan(*(np.interp(theta, fine, each) for each in scanned))
        model, _, _, smaller = _integrate(data, theta, ridge, prior.log_density(theta), theta)
        log_likelihood = scanned.log_likelihood
    else:
        grid = slope_grid(used, slope_unit(sample), prior, ends, float(slope[0]), fine, scanned)
        model, weight, rows, smaller = _integrate(*grid.rows(), grid.theta, _COLUMNS_WITH_SLOPE)
        marginal = grid.marginal(weight)
        trend = Trend(sample.effect, grid.slopes.ravel()[rows], marginal)
        model = replace(model, slope=marginal.summary(0.95)[0], trend=trend)
        at_median = scan(scaled(used, np.array([model.slope])))
        log_likelihood = between_scans(at_median.log_likelihood, fine)
    if used.values.size == sample.values.size:  # nothing was censored, so bounded years count too
        model = replace(model, k=model.k + data.intervals)
    warnings = too_long(smaller, float(sample.values.max()), data.k)
    return Fitted(model, _conflict(fine, log_likelihood, prior) + warnings)


def _integrate(
    data: ScaledSample,
    theta: FloatArray,
    ridge: Scan,
    log_prior: FloatArray,
    theta_axis: FloatArray,
    columns: int = GRID[1],
) -> tuple[YearlyTail, FloatArray, IntArray, float]:
    """Spread nodes across the ridge of each row, and weigh them.

    Return the model, the weight of each row, the row of each node of the model, and the posterior
    probability of a maximum no larger than the one seen.
    """
    log_q, area = across_ridge(ridge.ridge, np.exp(ridge.log_spread), columns, reach=1.8)
    log_q = np.clip(log_q, *LOG_Q_RANGE)
    nodes = evaluate(data, theta, log_q, np.maximum(ridge.c, 0.01))
    log_weight = nodes.log_density + log_prior[:, None]
    weight = np.exp(log_weight - log_weight.max()) * area
    kept = weight > 1e-10 * weight.sum()
    share, rows = weight[kept] / weight[kept].sum(), kept.nonzero()[0]
    zero, unit = float(np.mean(data.lowest)), float(np.mean(data.span))
    u: FloatArray | float = 0.0
    g = nodes.g[kept]
    if data.span.size > 1:  # each slope has a scale of its own
        u, g = (data.lowest[rows] - zero) / unit, g * data.span[rows] / unit
    levels = LevelMixture(theta[rows], u, g, share, zero, unit)
    of_theta = marginal(theta_axis, weight.reshape(theta_axis.size, -1))
    model = YearlyTail(data.k, of_theta, levels, nodes.v[kept], nodes.v_error[kept])
    rate_at_top = np.exp(YEAR_HAZARD - np.exp(np.exp(log_q[kept])) / model.v)
    return model, weight.sum(axis=1), rows, float(np.exp(-data.years * rate_at_top) @ share)


def _within_memory(sample: Sample) -> Sample:
    if sample.annual or sample.effect is not None:
        nodes = math.prod(GRID) * (1 if sample.effect is None else 10)
        levels = sample.values.size + sample.exposure.years.size
        require_memory(8.0 * nodes * levels, "Check that these are annual maxima, or lower k.")
    return sample


def _conflict(theta: FloatArray, log_likelihood: FloatArray, prior: MixturePrior) -> Warnings:
    """Warn if the data are far more likely under "any" than under the prior's own normal part."""
    widths = np.gradient(theta)
    wide, own = (log_likelihood + log_normal(theta, each) for each in (NAMED["any"], prior.normal))
    marginals = [each.max() + math.log(np.exp(each - each.max()) @ widths) for each in (wide, own)]
    log_ratio = float(marginals[0] - marginals[1])
    if log_ratio <= math.log(_CONFLICT):
        return ()
    found = float(theta[wide.argmax()])
    side = "low" if found > prior.normal.mean else "high"
    times = number(math.exp(log_ratio), 2) if log_ratio < math.log(1000) else "over 1000"
    message = (
        f"The data disagree with the prior ({prior}): they point to θ near {found:.1f}, and are "
        f"{times} times as likely under the wide prior. Far levels may be too {side}. Check the "
        f"variable and the largest values, and compare with {option('prior', 'any')}."
    )
    return (TailWarning(message, code="prior_conflict"),)
