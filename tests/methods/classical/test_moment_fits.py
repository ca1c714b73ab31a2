"""The fits by moments, and their bootstrap intervals."""

import numpy as np
import pytest
from scipy import stats

import weibull_lib as wl
from weibull_lib._methods.classical import moments

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

FLOWS = 10 ** stats.pearson3.rvs(-0.3, 2, 0.25, size=40, random_state=1)


@pytest.mark.parametrize(
    ("family", "distribution"),
    [
        (moments.GEV, stats.genextreme(-0.2)),
        (moments.GUMBEL, stats.gumbel_r()),
        (moments.PEARSON3, stats.pearson3(0.5)),
    ],
)
def test_each_replicate_would_have_given_the_observed_statistics(family, distribution):
    x = distribution.rvs(30, random_state=2)
    model = moments.MomentModel.of(family, x)
    draws = np.sort(np.random.default_rng(0).gumbel(size=(moments.REPLICATES, 30)))
    location, scale, shape = model._replicates[:, :, None]
    found = family.statistics(location + scale * family.level(draws, shape))
    matched = 2 if family is moments.GUMBEL else 3
    error = np.abs(found.T - model.statistics)[:, :matched]
    assert np.quantile(error, 0.99) < 0.01


def test_the_gumbel_interval_is_that_of_its_exact_pivot():
    """(level − mean) / L-scale has one distribution whatever the parameters."""
    fit = wl.fit(FLOWS, kind="annual_maxima", method="gumbel", estimator="l_moments")
    level = fit.return_level(100)
    others = stats.gumbel_r.rvs(size=(20_000, 40), random_state=3)
    pivot = (stats.gumbel_r.isf(0.01) - others.mean(axis=1)) / stats.lmoment(others, 2, axis=1)
    ends = (np.array([level.low, level.high]) - FLOWS.mean()) / stats.lmoment(FLOWS, 2)
    error = np.sqrt(0.025 * 0.975 * (1 / moments.REPLICATES + 1 / 20_000))
    assert np.mean(pivot < ends[:, None], axis=1) == pytest.approx([0.025, 0.975], abs=4 * error)


def test_the_interval_is_the_same_on_every_run():
    first, second = (wl.fit(FLOWS, years=40, method="log_pearson3").table() for _ in range(2))
    assert first.equals(second)
    assert (first["low"] < first["level"]).all() and (first["level"] < first["high"]).all()


@pytest.mark.parametrize(("kind", "p"), [("annual_maxima", 0.9), ("annual_minima", 0.1)])
def test_log_pearson3_has_the_moments_of_the_logarithms(kind, p):
    fit, logs = wl.fit(FLOWS, kind=kind, method="log_pearson3"), np.log10(FLOWS)
    mean, sd, skew = logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False)
    assert list(fit.parameters["value"]) == pytest.approx([mean, sd, skew])
    level = fit.return_level(10).value
    assert level == pytest.approx(10 ** stats.pearson3.ppf(p, skew, mean, sd))
    assert fit.return_period(level).value == pytest.approx(10)


def test_log_pearson3_without_skew_is_lognormal():
    fit = wl.fit(10 ** np.linspace(1, 3, 21), years=21, method="log_pearson3")
    expected = 10 ** stats.norm.isf(0.01, 2, np.linspace(1, 3, 21).std(ddof=1))
    assert fit.return_level(100).value == pytest.approx(expected, rel=1e-3)


def test_years_of_zero_flow_get_the_conditional_probability_adjustment():
    wet = wl.fit(FLOWS, years=40, method="log_pearson3")
    dry = wl.fit(np.append(FLOWS, np.zeros(10)), years=50, method="log_pearson3")
    assert dry.return_level(100).value == pytest.approx(wet.return_level(80).value)
