"""Fits of the lower tail: the way back from −x and −log x, and years of zero flow."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import weibull_lib as wl

YEARS = np.arange(1971, 2021)
FLOWS = stats.lognorm(0.5, scale=4).rvs(YEARS.size, random_state=1)
DRYING = np.append(FLOWS[:45], np.zeros(5))[np.random.default_rng(0).permutation(50)]
quietly = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")


def minima(values, **options):
    return wl.fit(wl.Record(values, YEARS[: len(values)], kind="annual_minima"), **options)


def maxima(values, **options):
    return wl.fit(wl.Record(values, YEARS), **options)


def ends(estimate):
    return np.array([estimate.value, estimate.low, estimate.high])


@quietly
@pytest.mark.parametrize("options", [{}, {"prior": "any"}, {"prior": "any", "covariate": "year"}])
def test_minima_are_the_maxima_of_the_negated_values(options):
    x = FLOWS + 0.05 * (YEARS - 2000)
    low, high = minima(x, **options), maxima(-x, **options)
    periods = [1.1, 2, 100]
    assert_allclose(ends(low.return_level(periods)), -ends(high.return_level(periods))[[0, 2, 1]])
    assert_allclose(ends(low.return_period([0.1, 4])), ends(high.return_period([-0.1, -4])))
    for name, row in high.parameters.iterrows():
        turned = -row.to_numpy()[[0, 2, 1]] if name in ("location", "slope") else row
        assert_allclose(low.parameters.loc[name], turned)


@quietly
def test_low_flows_are_the_maxima_of_the_negated_logarithms():
    history, bounds = (1900, 1970, 0.5), {1921: (0.1, 0.4), 1947: (0, 0.5)}
    low = minima(FLOWS, prior="river", covariate="year", history=[history], bounds=bounds)
    high = maxima(
        -np.log(FLOWS),
        prior=wl.Prior(low.prior.mean, low.prior.sd),
        covariate="year",
        history=[(1900, 1970, -np.log(0.5))],
        bounds={1921: (-np.log(0.4), -np.log(0.1)), 1947: (-np.log(0.5), None)},
    )
    same = minima(FLOWS, prior=low.prior, covariate="year", history=[history], bounds=bounds)
    expected = np.exp(-high.table([10, 100])[["level", "high", "low", "predictive"]])
    assert_allclose(same.table([10, 100]).iloc[:, :4], expected, rtol=1e-6)
    assert same.slope.value == pytest.approx(-high.slope.value)
    assert "the maxima of −log x" in repr(low) and "2 events below" in repr(low)


@quietly
@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 2**31), st.floats(0.4, 6), st.integers(0, 20), st.sampled_from([1, 6]))
def test_a_low_flow_is_never_negative_and_falls_with_the_period(seed, shape, zeros, digits):
    x = stats.weibull_min(shape, scale=30).rvs(50, random_state=seed).round(digits)
    x[:zeros] = 0
    table = minima(x, prior="river").table(np.geomspace(1.05, 1e4, 9))
    assert (table >= 0).all(axis=None)
    assert (table["low"] <= table["level"]).all() and (table["level"] <= table["high"]).all()
    assert table[["level", "predictive"]].diff().max(axis=None) <= 1e-9


def test_the_share_of_zero_years_is_allowed_for():
    fit, flowing = minima(DRYING, prior="river"), minima(FLOWS[:45], prior="river")
    assert fit.table([10, 11, 100])[["level", "low", "predictive"]].eq(0).all(axis=None)
    assert fit.return_level(10).high > 0  # the true share may be below a tenth
    assert fit.return_level(4).value == pytest.approx(flowing.return_level(0.9 / 0.15).value)
    assert fit.return_period(fit.return_level(4).value).value == pytest.approx(4)
    assert_allclose(
        1 / ends(fit.return_period(0)), [0.1, *stats.beta(5.5, 45.5).isf([0.025, 0.975])]
    )
    assert fit._positions.value[:6].tolist() == [0, 0, 0, 0, 0, FLOWS[:45].min()]
    assert "5 years at zero" in repr(fit)


def test_a_river_that_has_never_run_dry_has_no_return_period_for_it():
    with pytest.warns(wl.TailWarning) as caught:
        period = minima(FLOWS, prior="river").return_period(0)
    assert "no_upper_limit" in [each.message.code for each in caught]
    assert repr(period).startswith("inf years")


@quietly
def test_zero_is_an_ordinary_temperature():
    assert minima(DRYING.round(), prior="any").return_level(100).value == 0
    cold = np.round(FLOWS - FLOWS.min())
    cold[:2] = 0
    assert minima(cold, prior="temperature").return_level(500).value < 0


@quietly
def test_a_negative_flow_is_warned_of_and_the_advice_works():
    flows = FLOWS[:12] ** 2
    with pytest.warns(wl.TailWarning, match="below zero.*prior='river'"):
        assert minima(flows, prior="any").return_level(100).low < 0
    assert minima(flows, prior="river").return_level(100).low > 0


@quietly
def test_the_interval_of_the_ten_year_low_flow_covers():
    rng, count, flows = np.random.default_rng(2), 200, stats.lognorm(0.5)
    levels = [
        minima(flows.rvs(40, random_state=rng), prior="river").return_level(10)
        for _ in range(count)
    ]
    coverage = np.mean([each.low <= flows.ppf(0.1) <= each.high for each in levels])
    assert coverage == pytest.approx(0.95, abs=3.5 * np.sqrt(0.95 * 0.05 / count))


@quietly
def test_a_prior_learnt_from_low_flows_still_describes_low_flows():
    stations = pd.DataFrame(stats.weibull_min(2).rvs((50, 4), random_state=3), YEARS)
    network = wl.fit_stations(stations, prior="river", kind="annual_minima")
    alone = minima(stations[0].to_numpy(), prior=network.prior)
    assert alone.return_level(100) == network[0].return_level(100)
    assert "−log x" in repr(alone)
    with pytest.raises(wl.DataError, match="cannot share a prior"):
        wl.fit_stations({"low": alone.record, "high": stations[1]})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: minima(FLOWS, prior="rain"), "describes maxima, and these are minima"),
        (lambda: minima(FLOWS - 3, prior="river"), "cannot be negative"),
        (lambda: minima(FLOWS, prior="river", covariate="year", effect="shift"), "below zero"),
        (lambda: minima(FLOWS, prior="river", history=[(1950, 1975, 0.5)]), "above its perception"),
        (lambda: minima(FLOWS, prior="river").return_period(99), "above the largest"),
        (lambda: minima(FLOWS, method="log_spacing"), "describes −x"),
    ],
)
def test_what_cannot_be_done_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
