"""What practitioners fit to the top 10% of a sample, and the library's own methods."""

import warnings
from functools import partial

import numpy as np
from scipy import special

import weibull_lib as wl
from weibull_lib._methods.bayesian.shifted import tail_excesses
from weibull_lib._methods.classical.pareto import maximise, pareto_tail
from weibull_lib._methods.excesses import excesses_of

PEERS = ("GPD", "GPD or exponential", "exponential", "penalised GPD", "de Valk")
PAPER = ("log_excess", "log_spacing", "bias_reduced", "joint_ml")
#: The standard deviation of the normal prior on the shape of the penalised GPD.
PENALTY = 0.15


def top_tenth(sample):
    """Return the values above the threshold, largest first, and then the threshold."""
    descending = np.sort(sample)[::-1]
    return descending[: np.count_nonzero(descending > descending[sample.size // 10]) + 1]


def penalised_pareto(excess):
    """Return the shape and scale that maximise the GPD's likelihood times a prior on the shape.

    Let r = shape / scale and S = Σ log(1 + r × excess). For a given r, the best shape ξ is the one
    real root of ξ³ / PENALTY² + k ξ - S = 0. So only r is searched, on grids that close in.
    """
    k = excess.size
    low, high = -15.0, 25.0
    for _ in range(5):
        grid = np.linspace(low, high, 24)  # of log(1 + r × the largest excess)
        ratio = np.expm1(grid) / excess.max()
        logs = np.log1p(np.outer(ratio, excess)).sum(axis=1)
        # The hyperbolic formula for the root of a cubic.
        radius = PENALTY * np.sqrt(k / 3)
        shape = 2 * radius * np.sinh(np.arcsinh(1.5 * logs / (k * radius)) / 3)
        log_likelihood = -k * np.log(shape / ratio) - (1 + 1 / shape) * logs
        best = np.nanargmax(log_likelihood - (shape / PENALTY) ** 2 / 2)
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    return shape[best], shape[best] / ratio[best]


def peer_levels(sample, p):
    """Return each peer's level exceeded with probability p, as (level, low, high).

    Only the exponential is given an interval. The others have NaN for its ends.
    """
    top = top_tenth(sample)
    threshold = top[-1]
    excess = top[:-1] - threshold
    k = excess.size
    hazard_beyond = np.log(k / (sample.size * p))  # the cumulative hazard from threshold to level

    data = excesses_of(top, sample.size, condense=False)
    pareto = pareto_tail(data)
    pareto_level = pareto.level(-np.log(p))

    # The sum of k exponentials is a gamma variable, which gives the exact interval of their mean.
    scales = excess.sum() / np.array([k, *special.gammaincinv(k, [0.975, 0.025])])
    exponential = threshold + scales * hazard_beyond

    exponential_log_likelihood = -k * (np.log(data.points.mean()) + 1)
    pareto_aic = _corrected_aic(pareto.log_likelihood, 2, k)
    exponential_aic = _corrected_aic(exponential_log_likelihood, 1, k)
    chosen = pareto_level if pareto_aic < exponential_aic else exponential[0]

    shape, scale = penalised_pareto(excess)
    penalised = threshold + scale * hazard_beyond * special.exprel(shape * hazard_beyond)
    return {
        "GPD": (pareto_level, np.nan, np.nan),
        "GPD or exponential": (chosen, np.nan, np.nan),
        "exponential": tuple(exponential),
        "penalised GPD": (penalised, np.nan, np.nan),
        "de Valk": (de_valk(sample, p), np.nan, np.nan),
    }


def de_valk(sample, p):
    """Return the level of the default's model at its middle threshold, by maximum likelihood.

    The threshold has the cumulative hazard t = log(n / k). An excess that is the fraction f of the
    largest has the cumulative hazard t h, where h^θ = 1 - f + f exp(θ q). So the parameter q, which
    takes the place of the scale, is log h at the largest value.
    """
    data = tail_excesses(sample, None)[1]
    t = np.log(data.n / data.k)
    fractions = np.minimum(data.points / data.largest, 1)

    def log_likelihood(theta, log_q):
        theta = np.where(theta == 0, 1e-9, theta)
        q = np.exp(log_q)
        log_h = np.log(1 - fractions + fractions * np.exp(theta * q)[..., None]) / theta[..., None]
        scale_term = data.k * np.log(q * special.exprel(theta * q))
        return scale_term + ((1 - theta[..., None]) * log_h - t * np.exp(log_h)) @ data.counts

    def profile(theta):
        """Return the best log q for each θ, and the log-likelihood there."""
        at_theta = partial(log_likelihood, theta[..., None])
        return maximise(at_theta, np.full(theta.shape, -2.0), 1.5, points=9, rounds=5)

    theta, _ = maximise(lambda theta: profile(theta)[1], -5.0, 12.0, points=9, rounds=4)
    log_q, _ = profile(theta)
    q = np.exp(log_q)
    fraction = special.boxcox(-np.log(p) / t, theta) / (q * special.exprel(theta * q))
    return float(data.threshold + data.scale * data.largest * fraction)


def _corrected_aic(log_likelihood, parameters, k):
    """Return Akaike's criterion for k values, in the small-sample form that pyextremes uses."""
    return 2 * parameters * k / (k - parameters - 1) - 2 * log_likelihood


def library_level(sample, p, method):
    """Return (level, low, high), all NaN if the method refuses the sample."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wl.TailWarning)
        try:
            level = wl.fit(sample, method=method).extreme_quantile(p)
        except wl.DataError:
            return np.nan, np.nan, np.nan
    return level.value, level.low, level.high
