"""The generalised Weibull tail on a scale of years, against a plain grid and a known truth."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

import weibull_lib as wl
from weibull_lib import plots

NIDD = wl.load_nidd()
RAIN = wl.read_record(wl.example_file("rain.csv"))
quietly = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")


def value_and_ends(estimate):
    return np.array([estimate.value, estimate.low, estimate.high])


def level_at(y, theta, mu=100.0, s=20.0):
    """The level that is exceeded exp(-y) times a year."""
    return mu + s * 5 * special.boxcox(1 + y / 5, theta)


def maxima(theta, n, rng):
    """Draw n annual maxima from the model."""
    return wl.Record(level_at(rng.gumbel(size=n), theta), kind="annual_maxima")


def peaks(theta, years, rng):
    """All the levels that come more than four times a year, as a Poisson process."""
    y = rng.exponential(size=rng.poisson(4 * years)) - np.log(4)
    return wl.Record(level_at(y, theta), years=years)


def yearly_rate(draw, period):
    """Return how often a year the level of this return period is exceeded, for maxima or peaks."""
    if draw is maxima:
        return -np.log1p(-1 / period)
    return 1 / period


def codes(fit):
    return [warning.code for warning in fit.warnings]


def plain_grid(record, k, prior):
    """Return nodes (θ, μ, s) and their weights, from the likelihood as the manual writes it."""
    x = np.sort(record.values)[::-1]
    thetas = np.linspace(prior.mean - 5 * prior.sd, prior.mean + 5 * prior.sd, 72) + 1e-3
    mus, scales = 100 + np.linspace(-22, 22, 60), 20 * np.exp(np.linspace(-1, 1, 60))
    theta, mu, s = (a.ravel() for a in np.meshgrid(thetas, mus, scales))
    density = stats.norm.logpdf(theta, prior.mean, prior.sd)
    for rank, value in enumerate(x[: k + 1]):
        base = 1 + theta * (value - mu) / (5 * s)
        density[base <= 0] = -np.inf
        base = np.maximum(base, 1e-9)
        y = 5 * np.expm1(np.minimum(np.log(base) / theta, 50))
        if rank < k:
            density += (1 / theta - 1) * np.log(base) - np.log(s) - y
        if record.kind == "annual_maxima":
            years = 1 if rank < k else x.size - k  # the censored years all count at the threshold
            density -= np.exp(-y) * years
        elif rank == k:
            density -= np.exp(-y) * record.years
    weight = np.exp(density - density.max())
    edges = np.isin(mu, mus[[0, -1]]) | np.isin(s, scales[[0, -1]])
    assert weight[edges].sum() < 2e-3 * weight.sum(), "The plain grid is too small"
    return theta, mu, s, weight / weight.sum()


@quietly
@pytest.mark.parametrize(
    ("draw", "theta", "years", "k"),
    [
        (maxima, 1.5, 50, None),
        (maxima, -0.5, 60, None),
        (maxima, 1.0, 80, 60),
        (peaks, 2.0, 20, None),
        (peaks, 0.0, 40, None),
    ],
)
def test_the_fit_matches_a_plain_fine_grid(draw, theta, years, k):
    record = draw(theta, years, np.random.default_rng(years))
    prior = wl.Prior(theta + 0.3, 0.8)
    fit = wl.fit(record, prior=prior, k=k)
    thetas, mu, s, weight = plain_grid(record, fit.k, prior)
    for period in (5, 100):
        rate = yearly_rate(draw, period)
        levels = level_at(-np.log(rate), thetas, mu, s)
        below = [weight[levels <= x].sum() for x in value_and_ends(fit.return_level(period))]
        assert_allclose(below, [0.5, 0.025, 0.975], rtol=0.01, atol=0.004)
        base = np.maximum(1 + thetas * (fit.predictive_level(period) - mu) / (5 * s), 1e-9)
        rates = np.exp(-5 * np.expm1(np.minimum(np.log(base) / thetas, 50)))
        assert weight @ -np.expm1(-rates) == pytest.approx(-np.expm1(-rate), rel=0.01)
    rows, which = np.unique(thetas, return_inverse=True)
    mass = np.bincount(which, weight)
    expected = np.interp([0.5, 0.025, 0.975], mass.cumsum() - mass / 2, rows)
    assert_allclose(value_and_ends(fit.theta), expected, atol=0.03)


@quietly
@pytest.mark.parametrize("draw", [maxima, peaks])
def test_intervals_and_the_predictive_level_are_calibrated_if_theta_is_from_the_prior(draw):
    rng = np.random.default_rng(7)
    count = 400
    prior = wl.Prior(1.2, 0.9)
    covered, probabilities = [], []
    for theta in rng.normal(prior.mean, prior.sd, count):
        fit = wl.fit(draw(theta, 25, rng), prior=prior, confidence_level=0.8)
        level = fit.return_level(50)
        rate = yearly_rate(draw, 50)
        truth = level_at(-np.log(rate), theta)
        covered.append([level.low <= truth <= level.high, fit.theta.low <= theta <= fit.theta.high])
        # The true probability that the predictive level is exceeded, divided by the stated one.
        y = 5 * (special.inv_boxcox((fit.predictive_level(50) - 100) / 100, theta) - 1)
        probabilities.append(np.nan_to_num(np.expm1(-np.exp(-y)) / np.expm1(-rate)))
    assert np.mean(covered, axis=0) == pytest.approx(0.8, abs=4 * np.sqrt(0.8 * 0.2 / count))
    assert np.mean(probabilities) == pytest.approx(1, abs=4 * stats.sem(probabilities))


@pytest.mark.parametrize(
    ("record", "prior", "k", "level", "predictive", "theta"),
    [
        (NIDD, "river", 87, (389, 282, 649), 418, (2.4, 1.3, 3.6)),
        (RAIN.peaks(), "rain", 120, (97.6, 82.8, 121), 100.0, (1.66, 1.1, 2.2)),
        (RAIN.annual_maxima(), "rain", 48, (98.5, 82.9, 122), 101.0, (1.58, 1.0, 2.1)),
        (RAIN.annual_maxima(), "any", 48, (96.2, 79.7, 131), 100.2, (1.45, 0.5, 2.4)),
    ],
)
def test_values_from_an_independent_implementation(record, prior, k, level, predictive, theta):
    fit = wl.fit(record, prior=prior)
    assert (fit.method, fit.k, fit.warnings) == ("generalised_weibull", k, ())
    assert_allclose(value_and_ends(fit.return_level(100)), level, rtol=0.01)
    assert fit.predictive_level(100) == pytest.approx(predictive, rel=0.01)
    assert_allclose(value_and_ends(fit.theta), theta, atol=0.06)


def test_a_sharp_prior_at_one_is_the_gumbel_distribution():
    x = np.random.default_rng(0).gumbel(100, 20, 2000)
    fit = wl.fit(x, years=2000, prior=wl.Prior(1, 0.001))
    assert fit.record.kind == "annual_maxima"
    expected = stats.gumbel_r.isf([0.5, 0.01], *stats.gumbel_r.fit(x))
    assert_allclose(fit.return_level([2, 100]).value, expected, rtol=1e-3)


@quietly
@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.integers(0, 2**31),
    st.sampled_from([stats.uniform(), stats.pareto(0.7), stats.gumbel_l(), stats.lognorm(2)]),
    st.integers(10, 300),
    st.sampled_from([1, 4]),
    st.sampled_from(["cyclone_sea", "temperature", wl.Prior(9, 0.01), wl.Prior(-4, 50)]),
)
def test_any_sample_gives_ordered_rising_levels_in_any_unit(seed, distribution, n, per_year, prior):
    x, periods = distribution.rvs(n, random_state=seed), np.geomspace(1.01, 1e4, 8)
    table = wl.fit(x, years=n / per_year, prior=prior).table(periods)
    assert np.isfinite(table).all(axis=None)
    assert (table["low"] <= table["level"]).all() and (table["level"] <= table["high"]).all()
    assert table[["level", "predictive"]].diff().min(axis=None) >= -1e-9 * np.ptp(x)
    moved = wl.fit(1e3 * x[::-1] - 40, years=n / per_year, prior=prior).table(periods)
    assert_allclose((moved + 40) / 1e3, table, rtol=1e-5, atol=1e-5)


def test_dry_years_count_only_as_years_without_a_flood():
    floods = maxima(1, 40, np.random.default_rng(1)).values
    dry, low = (np.append(floods, np.full(15, lowest)) for lowest in (0, floods.min() - 5))
    fit = wl.fit(dry, years=55, prior="river")
    assert fit.k == 40
    assert fit.return_level(100).value == pytest.approx(
        wl.fit(low, years=55, prior="river").return_level(100).value, rel=0.08
    )


def test_a_wrong_prior_is_warned_of_and_the_wide_one_is_not():
    record = maxima(3, 150, np.random.default_rng(2))
    with pytest.warns(wl.TailWarning, match="too low.*prior='any'"):
        assert "prior_conflict" in codes(wl.fit(record, prior="temperature"))
    level = wl.fit(record, prior="any", confidence_level=0.999).return_level(100)
    assert level.low < level_at(4.6, 3) < level.high


@quietly
def test_the_data_can_overrule_a_named_prior_and_not_a_bare_one():
    record = maxima(3, 600, np.random.default_rng(3))
    named = wl.fit(record, prior="temperature")
    assert named.theta.value > wl.fit(record, prior=named.prior).theta.value + 0.2


def test_undated_values_in_as_many_years_may_be_maxima():
    x = maxima(1, 40, np.random.default_rng(4)).values
    with pytest.warns(wl.TailWarning, match="kind='annual_maxima'"):
        assert codes(wl.fit(wl.Record(x, years=40), prior="any")) == ["maybe_maxima"]
    followed = wl.fit(wl.Record(x, years=40, kind="annual_maxima"), prior="any")
    assert followed.return_level(100) == wl.fit(x, years=40, prior="any").return_level(100)


def test_shapes_and_plots():
    fit = wl.fit(RAIN.annual_maxima(), method="generalised_weibull")
    assert fit.prior == wl.Prior(1.1, 1.1) and wl.fit(NIDD).prior is None
    assert type(fit.predictive_level(100)) is float
    assert fit.predictive_level([[10, 100]]).shape == (1, 2)
    assert list(fit.table(100)) == ["level", "low", "high", "predictive"]
    sheet = plots.summary_sheet(fit, series=RAIN)
    assert "predictive level" in [line.get_label() for line in sheet.axes[3].lines]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wl.fit(NIDD, prior="snow"), "Unknown prior 'snow'.*'river'"),
        (lambda: wl.fit(NIDD, prior=(1, 2)), "Unknown prior"),
        (lambda: wl.fit(NIDD, prior="river", method="shifted"), "prior does not apply"),
        (lambda: wl.fit(NIDD, prior="river", rho=-1), "rho does not apply"),
        (lambda: wl.fit(NIDD, prior="river", k=154), "from 5 to 153"),
        (lambda: wl.fit(NIDD.values, prior="river"), "years=.*annual_maxima"),
        (lambda: wl.fit(NIDD.values[:9], years=9, prior="river"), "only 9 values"),
        (lambda: wl.fit(NIDD, years=1, prior="river"), "at least 2 are needed"),
        (lambda: wl.fit(np.minimum(NIDD.values, 150), years=35, prior="river"), "censored"),
        (lambda: wl.fit(NIDD).predictive_level(100), "no predictive level.*prior='any'"),
        (lambda: wl.Prior(1, 0), "sd of a prior"),
        (lambda: wl.Prior(np.nan, 1), "mean of a prior"),
    ],
)
def test_what_cannot_be_done_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
