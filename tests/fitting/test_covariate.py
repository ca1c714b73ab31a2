"""Non-stationary fits: a reference value, what each level belongs to, refusals and advice."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weibull_lib as wl

VENICE = wl.read_record(wl.example_file("venice.csv"))
FIT = wl.fit(VENICE.between(1931, 1981), prior="any", covariate="year")
YEARS = np.arange(1961, 2021)
NOISE = np.random.default_rng(0).gumbel(50, 10, YEARS.size)
RISING = wl.Record(NOISE * np.exp(0.012 * (YEARS - 1990)), YEARS)
quietly = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")


def ends(estimate):
    return np.array([estimate.value, estimate.low, estimate.high])


def test_values_from_an_independent_implementation():
    assert_allclose(FIT.table(100).iloc[0], (189.3, 170.6, 224.6, 193.8, 1981), rtol=0.003)
    assert_allclose(ends(FIT.slope), (0.48, 0.14, 0.78), atol=0.01)
    assert_allclose(FIT.parameters.loc["slope"], ends(FIT.slope))


def test_every_answer_says_which_year_it_belongs_to():
    later = FIT.at(2000)
    assert "cm in 1981 (95% credible interval" in repr(FIT.return_level(100))
    assert {later.return_level(10).at, later.return_period(180).at, later.risk(180, 5).at} == {
        "in 2000"
    }
    assert "in 2000" in repr(later) and (later.table()["covariate"] == 2000).all()
    assert pickle.loads(pickle.dumps(later)).at(1981).return_level(100) == FIT.return_level(100)
    rise = later.return_level(100).value - FIT.return_level(100).value
    assert rise == pytest.approx(19 * FIT.slope.value, rel=0.05)
    assert later.return_period(later.return_level(30).value).value == pytest.approx(30)


def test_the_events_are_carried_to_the_year_that_is_described():
    positions = FIT._positions
    years = positions.time.astype("datetime64[Y]").astype(int) + 1970
    assert_allclose(positions.adjusted, positions.value + FIT.slope.value * (1981 - years))
    assert np.all(np.diff(positions.adjusted) <= 0)


@pytest.mark.parametrize(("safe", "far"), [(2006, 2006.1), (1906, 1905.9)])
def test_going_beyond_the_range_by_more_than_half_is_warned_of(safe, far):
    with pytest.warns(wl.TailWarning, match="1931 to 1981"):
        beyond = FIT.at(far)
    assert [each.code for each in beyond.warnings] == ["extrapolated_covariate"]
    assert beyond.at(safe).warnings == ()


@pytest.mark.parametrize("form", [dict, pd.Series, "dates", "record"])
def test_a_series_that_is_linear_in_the_year_gives_the_same_levels(form):
    years = np.arange(1900, 2000)
    values = (1950 - years) / 20
    if form == "dates":
        series = pd.Series(values, pd.to_datetime(years.astype(str)))
    elif form == "record":
        series = wl.Record(values, years)
    else:
        series = form(dict(zip(years, values, strict=True)))
    fit = wl.fit(FIT.record, prior="any", covariate=series)
    assert_allclose(ends(fit.return_level(100)), ends(FIT.return_level(100)), rtol=1e-3)
    assert fit.slope.value == pytest.approx(-20 * FIT.slope.value, rel=0.01)
    assert fit.return_level(100).at == "at covariate = -1.55"


def test_the_default_effect_follows_the_variable():
    scale, shift = (wl.fit(RISING, prior=name, covariate="year") for name in ("wind", "any"))
    assert scale.slope == wl.fit(RISING, prior="wind", covariate="year", effect="scale").slope
    assert shift.slope == wl.fit(RISING, prior="any", covariate="year", effect="shift").slope
    assert scale.slope.low < 0.012 < scale.slope.high < shift.slope.low


def test_the_advice_of_the_trend_warning_works():
    with pytest.warns(wl.TailWarning, match="covariate='year'"):
        stationary = wl.fit(RISING, prior="any")
    median_today = (50 - 10 * np.log(np.log(2))) * np.exp(0.012 * 30)
    level = wl.fit(RISING, prior="any", covariate="year").return_level(2)
    assert stationary.return_level(2).high < level.low < median_today < level.high


def test_a_covariate_that_leaves_the_trend_unexplained_is_warned_of():
    unrelated = pd.Series(np.random.default_rng(1).normal(size=YEARS.size), YEARS, name="index")
    with pytest.warns(wl.TailWarning, match="does not explain all the change"):
        wl.fit(RISING, prior="any", covariate=unrelated)


@quietly
def test_a_very_skewed_record_without_a_trend_is_given_none():
    for seed in range(8):
        x = np.random.default_rng(seed).lognormal(1, 1.8, YEARS.size)
        slope = wl.fit(wl.Record(x, YEARS), prior="river", covariate="year").slope
        standard_error = 1.8 / (YEARS.std() * np.sqrt(YEARS.size))  # of least squares on log x
        assert abs(slope.value) < 3.5 * standard_error
        assert slope.high - slope.low > standard_error


@quietly
@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(0, 2**31), st.integers(10, 60), st.floats(5, 300), st.sampled_from([-1, 1]))
def test_a_clear_trend_of_any_size_is_found(seed, n, size, sign):
    slope = sign * 3 * size / n
    x = np.random.default_rng(seed).gumbel(size=n) + slope * np.arange(n)
    fit = wl.fit(wl.Record(x, YEARS[:n]), prior="any", covariate="year", confidence_level=0.9999)
    assert fit.slope.low < slope < fit.slope.high
    assert fit.slope.high - fit.slope.low < 20 * 1.3 / (np.arange(n).std() * np.sqrt(n))


def test_stations_share_the_covariate_and_have_their_own_slopes():
    stations = {"rising": RISING, "steady": wl.Record(NOISE[:50], YEARS[:50])}
    network = wl.fit_stations(stations, prior="wind", covariate="year")
    assert network["steady"].slope.low < 0 < network["steady"].slope.high
    assert network["rising"].slope.low < 0.012 < network["rising"].slope.high
    assert network.table(100)["covariate"].tolist() == [2020, 2010]
    assert wl.fit(RISING, prior=network.prior, covariate="year").slope == network["rising"].slope


@pytest.mark.parametrize(
    ("record", "options", "message"),
    [
        (RISING, {"covariate": {y: y for y in YEARS if y != 1977}}, "no value for 1977"),
        (RISING, {"covariate": pd.Series(YEARS, YEARS).mask(YEARS == 1980)}, "no value for 1980"),
        (RISING, {"covariate": dict.fromkeys(YEARS, 2)}, "is 2 in every year"),
        (RISING, {"covariate": dict.fromkeys(YEARS, "warm")}, "covariate cannot be used"),
        (RISING, {"covariate": pd.Series(1.0, [1961, 1961])}, "several values for 1961"),
        (RISING, {"covariate": YEARS}, "must be 'year', or a Series"),
        (RISING, {"covariate": "time"}, "not 'time'"),
        (RISING, {"covariate": dict(zip(YEARS, RISING.values, strict=True))}, "exactly"),
        (RISING, {"effect": "shift"}, "there is none"),
        (RISING, {"covariate": "year", "effect": "add"}, "Unknown effect"),
        (wl.Record(NOISE - 50, YEARS), {"covariate": "year", "effect": "scale"}, "true zero"),
        (wl.load_nidd(), {"covariate": "year"}, "need the time"),
        (RISING, {"covariate": "year", "prior": None}, "covariate does not apply.*prior='any'"),
    ],
)
def test_a_contradiction_is_named(record, options, message):
    with pytest.raises(ValueError, match=message):
        wl.fit(record, **{"prior": "any"} | options)


def test_what_at_cannot_do_is_named():
    stationary = wl.fit(wl.load_nidd())
    assert stationary.slope is None
    for fit, value, message in [
        (stationary, 2050, "stationary"),
        (FIT, 50, "Check the unit"),
        (FIT, "2050", "finite number"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit.at(value)
