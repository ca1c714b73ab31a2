"""What practitioners fit to the top 10% of a sample, and the library's own methods."""

import warnings

import numpy as np
from scipy import special, stats

import weibull_lib as wl
from weibull_lib._methods.bayesian.shifted import tail_excesses
from weibull_lib._methods.classical.pareto import maximise, pareto_tail
from weibull_lib._methods.excesses import excesses_of

PEERS = ("GPD", "GPD or exponential", "exponential", "penalised GPD", "de Valk")
PAPER = ("log_excess", "log_spacing", "bias_reduced", "joint_ml")
PENALTY = 0.15


def top_tenth(sample):
    """Return the values above the threshold, largest first, and then the threshold."""
    descending = np.sort(sample)[::-1]
    return descending[: np.count_nonzero(descending > descending[sample.size // 10]) + 1]


def penalised_pareto(excess):
    """Return the shape and scale that maximise the likelihood times a normal prior on the shape.

    Given their ratio, the best shape is the one real root of a cubic.
    """
    k, low, high = excess.size, -15.0, 25.0
    for _ in range(5):
        reach = np.linspace(low, high, 24)
        ratio = np.expm1(reach) / excess.max()
        logs = np.log1p(np.outer(ratio, excess)).sum(axis=1)
        radius = PENALTY * np.sqrt(k / 3)
        shape = 2 * radius * np.sinh(np.arcsinh(1.5 * logs / (k * radius)) / 3)
        height = -k * np.log(shape / ratio) - (1 + 1 / shape) * logs - (shape / PENALTY) ** 2 / 2
        best = np.nanargmax(height)
        low, high = reach[max(best - 1, 0)], reach[min(best + 1, 23)]
    return shape[best], shape[best] / ratio[best]


def peer_levels(sample, p):
    """Return (level, low, high) for each peer. Only the exponential is given an interval."""
    top = top_tenth(sample)
    k, threshold, excess = top.size - 1, top[-1], top[:-1] - top[-1]
    beyond = np.log(k / (sample.size * p))
    data = excesses_of(top, sample.size, condense=False)
    pareto = pareto_tail(data)
    plain = pareto.level(-np.log(p))
    # The sum of k exponentials is a gamma variable, which gives the exact interval of their mean.
    scales = excess.sum() / np.array([k, *special.gammaincinv(k, [0.975, 0.025])])
    exponential = threshold + scales * beyond
    gain = pareto.log_likelihood + k * (np.log(data.points.mean()) + 1)
    prefers_pareto = _corrected_aic(gain, 2, k) < _corrected_aic(0, 1, k)
    shape, scale = penalised_pareto(excess)
    penalised = threshold + scale * beyond * special.exprel(shape * beyond)
    return {
        "GPD": (plain, np.nan, np.nan),
        "GPD or exponential": (plain if prefers_pareto else exponential[0], np.nan, np.nan),
        "exponential": tuple(exponential),
        "penalised GPD": (penalised, np.nan, np.nan),
        "de Valk": (de_valk(sample, p), np.nan, np.nan),
    }


def de_valk(sample, p):
    """Fit the default's model at its middle threshold, by maximum likelihood over any θ."""
    data = tail_excesses(sample, None)[1]
    t, fractions = np.log(data.n / data.k), np.minimum(data.points / data.largest, 1)

    def height(theta, log_q):  # q is the log of the largest value's cumulative hazard / t
        theta, q = np.where(theta == 0, 1e-9, theta), np.exp(log_q)
        log_h = np.log(1 - fractions + fractions * np.exp(theta * q)[..., None]) / theta[..., None]
        scale = data.k * np.log(q * special.exprel(theta * q))
        return scale + ((1 - theta[..., None]) * log_h - t * np.exp(log_h)) @ data.counts

    def best_q(theta):
        ends = np.full(theta.shape, -2.0), 1.5
        return maximise(lambda log_q: height(theta[..., None], log_q), *ends, points=9, rounds=5)

    theta = maximise(lambda theta: best_q(theta)[1], -5.0, 12.0, points=9, rounds=4)[0]
    q = np.exp(best_q(theta)[0])
    rise = special.boxcox(-np.log(p) / t, theta) / (q * special.exprel(theta * q))
    return float(data.threshold + data.scale * data.largest * rise)


def _corrected_aic(log_likelihood, parameters, k):
    """The small-sample form, by which pyextremes chooses."""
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


def against_scipy(sample):
    """Return our GPD's shape and log-likelihood minus those of `scipy.stats.genpareto.fit`."""
    data = excesses_of(top_tenth(sample), sample.size, condense=False)
    ours, theirs = pareto_tail(data), stats.genpareto.fit(data.points, floc=0)
    their_height = stats.genpareto.logpdf(data.points, *theirs).sum()
    return ours.shape - theirs[0], ours.log_likelihood - their_height
