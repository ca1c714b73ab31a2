"""The posterior of the shifted model, against brute force and finer grids."""

import numpy as np
import pytest
from scipy import special, stats

import weibull_lib as wl
from weibull_lib._core.sample import Sample
from weibull_lib._methods.bayesian.shifted import ShiftedTail, pooled_ks, posterior_of
from weibull_lib._methods.excesses import excesses_of, rule_of_thumb_k

PROBABILITIES = [0.5, 0.025, 0.975]


def tail(values, ks, *grid, **options):
    """Return the mixture of the posteriors at these k, on the usual grid unless one is given.

    The sample has no length in years, so the reduced variate of a level is its cumulative hazard.
    """
    top = np.sort(values)[::-1]
    excesses = [excesses_of(top[: k + 1], top.size, **options) for k in ks]
    posteriors = [posterior_of(each, *grid) for each in excesses]
    return ShiftedTail(Sample.of(values, None, annual=False), ks[len(ks) // 2], posteriors)


def brute_force(values, k, hazard, rng, draws=200_000):
    """Draw (θ, level) from a plain grid, with SciPy's shifted Weibull likelihood."""
    n = len(values)
    top = np.sort(values)[::-1][: k + 1]
    excess = top[:k] - top[k]
    t = special.digamma(n + 1) - special.digamma(k + 1)
    edges = np.linspace(np.log(0.04), np.log(20), 201)
    log_g = np.log(excess.mean()) + np.linspace(-4, 4, 240)
    log_theta, log_g = (a.ravel() for a in np.meshgrid((edges[1:] + edges[:-1]) / 2, log_g))
    theta, g = np.exp(log_theta), np.exp(log_g)
    distribution = stats.weibull_min(1 / theta, loc=-g / theta, scale=g / theta / t**theta)
    density = distribution.logpdf(excess[:, None]).sum(axis=0) - k * distribution.logsf(0)
    prior = 0.4 * stats.norm.pdf(log_theta, 0, 0.25) + 0.6 * stats.norm.pdf(
        log_theta, -np.log(2), 1.2
    )
    weight = np.exp(density - density.max()) * prior
    node = rng.choice(weight.size, draws, p=weight / weight.sum())
    theta, g = theta[node], g[node]
    error = np.sqrt(special.polygamma(1, k + 1) - special.polygamma(1, n + 1))
    reached = stats.truncnorm.rvs(-hazard / error, np.inf, hazard, error, draws, random_state=rng)
    within_cell = np.exp((edges[1] - edges[0]) * (rng.random(draws) - 0.5))
    return theta * within_cell, top[k] + g / theta * ((reached / t) ** theta - 1)


@pytest.mark.filterwarnings("ignore:A heavy")
@pytest.mark.parametrize(
    ("distribution", "n", "p"),
    [
        (stats.gumbel_r(5), 20, 0.25),
        (stats.gumbel_r(5), 20, 0.01),
        (stats.norm(-40), 150, 1e-3),
        (stats.weibull_min(0.4), 300, 1e-4),
    ],
)
def test_fit_matches_a_brute_force_posterior(distribution, n, p):
    rng = np.random.default_rng(n)
    values = distribution.rvs(n, random_state=rng)
    fit = wl.fit(values)
    ks = fit.k // 2, fit.k, 2 * fit.k
    draws = np.hstack([brute_force(values, k, -np.log(p), rng) for k in ks])
    for ours, theirs in zip((fit.theta, fit.extreme_quantile(p)), draws, strict=True):
        below = [np.mean(theirs <= x) for x in (ours.value, ours.low, ours.high)]
        if ours is not fit.theta and p * n > ks[0]:
            # Under the highest threshold, the low end is that of the other two.
            below[1] = np.mean(theirs[theirs.size // 3 :] <= ours.low)
        np.testing.assert_allclose(below, PROBABILITIES, rtol=0.004, atol=0.002)


@pytest.mark.parametrize("n", [150, 5000, 1_000_000])
@pytest.mark.parametrize("distribution", [stats.gamma(4), stats.norm(), stats.weibull_min(0.25)])
def test_a_finer_grid_does_not_move_the_answer(distribution, n):
    values = distribution.rvs(n, random_state=np.random.default_rng(n))
    ks = pooled_ks(rule_of_thumb_k(n), n)
    hazard = np.log([n / 10, n, 10 * n])
    usual, fine = tail(values, ks), tail(values, ks, (241, 81))
    for answer in (lambda m: m.level(hazard, 0.95), lambda m: m.theta(0.95)):
        ours, truth = np.array(answer(usual)), np.array(answer(fine))
        assert np.all(np.abs(ours - truth) < 0.01 * (truth[2] - truth[1]))


@pytest.mark.parametrize("distribution", [stats.gamma(4), stats.norm(), stats.weibull_min(0.25)])
def test_condensing_the_excesses_does_not_move_the_answer(distribution):
    values = distribution.rvs(100_000, random_state=np.random.default_rng(0))
    hazard = np.log([1e6])
    ours, truth = (
        np.array(tail(values, [10_000], condense=choice).level(hazard, 0.95))
        for choice in (True, False)
    )
    assert np.all(np.abs(ours - truth) < 0.005 * (truth[2] - truth[1]))


def test_the_model_recovers_its_own_parameters_at_large_k():
    values = -30 + 2 * np.random.default_rng(0).exponential(size=1_000_000) ** 1.7
    model = tail(values, [300_000])
    _, low, high = model.theta(0.9999)
    assert 1.65 < low < 1.7 < high < 1.75
    _, low, high = model.level(np.array([20.0]), 0.9999)
    assert low < -30 + 2 * 20**1.7 < high


@pytest.mark.parametrize(("n", "k"), [(20, 2), (20, 6), (20, 19), (500, 154)])
@pytest.mark.parametrize("confidence_level", [0.1, 0.95, 0.99999])
def test_all_three_curves_rise_and_keep_their_order(n, k, confidence_level):
    model = tail(np.random.default_rng(n).gumbel(size=n), pooled_ks(k, n))
    value, low, high = model.pooled_level(np.geomspace(np.log(n / k), 750, 60), confidence_level)
    assert np.all(np.diff([value, low, high]) > 0)
    assert np.all((low < value) & (value < high))


@pytest.mark.parametrize(
    ("k", "top_run", "expected"),
    [
        (51, 1, (25, 51, 102)),
        (80, 1, (40, 80, 102)),
        (150, 1, (75, 150, 150)),
        (10, 7, (7, 10, 20)),
    ],
)
def test_thresholds_avoid_the_top_run_and_the_lowest_third(k, top_run, expected):
    assert pooled_ks(k, 154, top_run) == expected
