"""The fits by maximum likelihood, against SciPy's distributions and a plain profile."""

import numpy as np
import pytest
from scipy import optimize, stats

import weibull_lib as wl

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

# How far the log-likelihood falls at each end of a 95% profile interval.
DROP = stats.chi2.ppf(0.95, 1) / 2
GEV = stats.genextreme


def draw(shape, n, seed):
    return GEV.rvs(-shape, 100, 20, size=n, random_state=seed)


def annual(values, kind="annual_maxima"):
    return wl.Record(values, np.arange(1950, 1950 + len(values)), kind=kind)


def greatest(log_likelihood, start):
    """Return the maximum of a log-likelihood, by a plain search from `start`."""

    def cost(point):
        with np.errstate(all="ignore"):
            return np.nan_to_num(-log_likelihood(*point), nan=1e9, posinf=1e9)

    return -optimize.minimize(cost, start, method="Nelder-Mead", tol=1e-4).fun


def assert_is_the_profile(fit, log_likelihood, start):
    """Assert that the fit's 100-year level and its interval are those of a plain profile.

    `log_likelihood` takes that level and then the other parameters, which `start(level)` guesses.
    """
    level = fit.return_level(100)
    for x, drop in (level.value, 0), (level.low, DROP), (level.high, DROP):
        profile = greatest(lambda *rest, x=x: log_likelihood(x, *rest), start(x))
        assert fit.log_likelihood - profile == pytest.approx(drop, abs=2e-3)


def gev_with_level(level, location, shape):
    """Return SciPy's arguments for the GEV distribution with this 100-year level."""
    return -shape, location, (level - location) * shape / ((-np.log(0.99)) ** -shape - 1)


@pytest.mark.parametrize(("shape", "n"), [(-0.25, 60), (0.3, 30)])
def test_the_gev_interval_is_a_plain_profile(shape, n):
    x = draw(shape, n, 1)
    assert_is_the_profile(
        wl.fit(annual(x), method="gev"),
        lambda *point: GEV.logpdf(x, *gev_with_level(*point)).sum(),
        lambda level: [100, 0.1],
    )


def test_a_history_and_bounds_enter_the_likelihood():
    record = wl.read_record(wl.example_file("big-sandy.csv"))
    options = {"history": [(1890, 1929, 18000)], "bounds": {1897: (20000, 35000)}}

    def log_likelihood(*point):
        gev = gev_with_level(*point)
        below, low, high = GEV.cdf([18000, 20000, 35000], *gev)
        return GEV.logpdf(record.values[1:], *gev).sum() + 37 * np.log(below) + np.log(high - low)

    fit = wl.fit(record, method="gev", **options)
    assert_is_the_profile(fit, log_likelihood, lambda level: [4000, 0.2])


def test_a_covariate_can_scale_the_distribution():
    since = np.arange(50) - 59  # the fit is carried to 2009
    x = draw(0.1, 50, 2) * np.exp(0.01 * since)

    def log_likelihood(level, location, shape, slope):
        c, location, scale = gev_with_level(level, location, shape)
        factor = np.exp(slope * since)
        return GEV.logpdf(x, c, location * factor, scale * factor).sum()

    fit = wl.fit(annual(x), method="gev", covariate="year", effect="scale").at(2009)
    assert_is_the_profile(fit, log_likelihood, lambda level: [100, 0.1, 0.01])
    location, scale, shape, _ = fit.parameters["value"]
    assert fit.return_level(100).value == pytest.approx(GEV.isf(0.01, -shape, location, scale))


def test_the_pareto_interval_of_a_rare_level_takes_the_rate_as_known():
    excess = stats.genpareto.rvs(0.1, scale=3, size=30, random_state=3)
    days = np.datetime64("1950-01-01") + 365 * np.arange(30)
    peaks = wl.Record(50 + excess, days, years=40, kind="peaks").peaks(50)

    def log_likelihood(level, shape):
        scale = (level - 50) * shape / ((100 * 30 / 40) ** shape - 1)
        return stats.genpareto.logpdf(excess, shape, scale=scale).sum()

    fit = wl.fit(peaks, method="generalised_pareto")
    assert_is_the_profile(fit, log_likelihood, lambda level: [0.1])


def test_the_pareto_interval_of_a_frequent_level_allows_for_the_rate():
    fit = wl.fit(wl.load_nidd(), method="generalised_pareto")
    _, scale, _, rate = fit.parameters["value"]
    level = fit.return_level(1.01 / rate)
    # Just above the threshold, the error is the scale times that of the logarithm of a count.
    assert level.high - level.low == pytest.approx(2 * 1.96 * scale / np.sqrt(fit.k), rel=0.2)
    band = fit.return_level(np.geomspace(1, 100, 15))
    assert (np.diff(band.low) > 0).all() and (np.diff(band.high) > 0).all()


def test_peaks_with_a_trend_give_back_the_parameters_of_their_levels():
    rain = wl.read_record(wl.example_file("rain.csv")).peaks(30)
    fit = wl.fit(rain, method="generalised_pareto", covariate="year").at(1920)
    u, scale, shape, rate = fit.parameters["value"][["location", "scale", "shape", "rate"]]
    expected = stats.genpareto.isf(1 / (100 * rate), shape, u, scale)
    assert fit.return_level(100).value == pytest.approx(expected)
    assert fit.log_likelihood >= wl.fit(rain, method="generalised_pareto").log_likelihood


def test_the_return_period_and_the_risk_invert_the_band():
    fit = wl.fit(annual(draw(0.1, 50, 4)), method="gev")
    level = fit.return_level(50)
    periods = fit.return_period([level.value, level.high, level.low])
    assert [periods.value[0], periods.low[1], periods.high[2]] == pytest.approx([50] * 3, rel=1e-3)
    assert fit.risk(level.value, years=20).value == pytest.approx(1 - 0.98**20)


@pytest.mark.parametrize("method", ["gev", "gumbel"])
@pytest.mark.parametrize("seed", range(3))
def test_levels_follow_the_zero_the_unit_and_the_sign(method, seed):
    rng = np.random.default_rng(seed)
    x = draw(rng.uniform(-0.3, 0.4), rng.integers(15, 70), seed).round()
    zero, unit = rng.normal(0, 1e3), 10 ** rng.uniform(-3, 9)
    plain = wl.fit(annual(x), method=method).table([100]).to_numpy()[0]
    moved = wl.fit(annual(unit * (x + zero)), method=method).table([100]).to_numpy()[0]
    lows = wl.fit(annual(-x, "annual_minima"), method=method).table([100]).to_numpy()[0]
    assert moved / unit - zero == pytest.approx(plain, rel=1e-4)
    assert -lows[[0, 2, 1]] == pytest.approx(plain, rel=1e-6)
    assert plain[1] < plain[0] < plain[2]
