"""The joint maximum-likelihood fit of θ, b and ρ, against a brute-force search."""

import numpy as np
import printed_formulas as printed
import pytest

import weibull_lib as wl

N, K = 500, 300


def log_likelihood(z, mean):
    return -np.sum(np.log(mean) + z / mean, axis=-1)


@pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
@pytest.mark.parametrize("law", wl.laws.PAPER_LAWS, ids=str)
@pytest.mark.parametrize("seed", [1, 2])
def test_no_point_of_a_brute_force_search_does_better(law, seed):
    values, k = law.sample(200, rng=seed), 100
    fit = wl.fit(values, method="joint_ml", k=k)
    z = np.array(printed.log_spacings(printed.descending(values), k))
    means = fit.theta.value + fit.b * np.array(printed.regressor(200, k, fit.rho))
    assert means.min() > 0 and -5 <= fit.rho <= -0.2

    theta = z.mean() * np.geomspace(0.1, 10, 80)[:, None, None]
    b = theta * (np.geomspace(0.05, 20, 60)[:, None] - 1)
    best = max(
        log_likelihood(z, theta + b * np.array(printed.regressor(200, k, rho))).max()
        for rho in -np.geomspace(0.2, 5, 15)
    )
    assert best - 1e-9 <= log_likelihood(z, means) < best + 0.5


def sample_without_noise(theta, b, rho):
    """Return N values whose K scaled log-spacings exactly equal their means θ + b r_j."""
    j = np.arange(1, K + 1)
    z = theta + b * np.array(printed.regressor(N, K, rho))
    top = np.exp(-np.cumsum(np.append(0, z / (j * np.log(N / j)))))
    return np.append(top, np.zeros(N - K - 1))


def test_it_recovers_spacings_that_equal_their_means():
    values = sample_without_noise(1.5, -0.8, -0.7)
    fit = wl.fit(values, method="joint_ml", k=K)
    assert (fit.theta.value, fit.b, fit.rho) == pytest.approx((1.5, -0.8, -0.7), abs=1e-4)
    ratio = np.log(1e4) / np.log(N / K)
    level = values[K - 1] * ratio**1.5 * np.exp(-0.8 * (ratio**-0.7 - 1) / -0.7)
    assert fit.extreme_quantile(1e-4).value == pytest.approx(level, rel=1e-3)


def test_an_optimum_on_a_bound_is_warned_of():
    with pytest.warns(wl.TailWarning, match=r"on a bound of the search \(ρ = -5\)"):
        wl.fit(sample_without_noise(1.5, -0.8, -8), method="joint_ml", k=K)
