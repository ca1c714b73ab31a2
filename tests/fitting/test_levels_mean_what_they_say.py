"""A level is what its label says, or a warning says why it may not be."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

import weibull_lib as wl
from weibull_lib import plots
from weibull_lib._core.sample import Exposure
from weibull_lib._fitting.record_checks import record_warnings

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

YEARS = np.arange(1971, 2011)
DAYS = pd.date_range("1971", "2010-12-31")
MAXIMA = np.random.default_rng(0).gumbel(100, 25, 40)


def codes(fit):
    return [each.code for each in fit.warnings]


def message(fit, code):
    (found,) = [str(each) for each in fit.warnings if each.code == code]
    return found


def river(seed=0):
    """Return daily flows that are lowest in late August and highest in late February."""
    season = np.cos(2 * np.pi * (DAYS.day_of_year - 55) / 365)
    noise = np.random.default_rng(seed).normal(0, 0.3, DAYS.size)
    return pd.Series(np.exp(3 + 1.5 * season + noise), DAYS)


def test_totals_are_those_of_pandas_and_a_mean_says_that_it_is_one():
    hours = pd.date_range("1991", "2010-12-31 23:00", freq="h")
    rain = pd.Series(np.random.default_rng(1).gamma(0.05, 3, hours.size), hours)
    series = wl.Record(rain, unit="mm")
    totals = series.annual_maxima(window="24h", total=True)
    assert_allclose(totals.values, rain.rolling(24).sum().groupby(hours.year).max())

    of_totals, of_means = (
        wl.fit(x, prior="rain") for x in (totals, series.annual_maxima(window="24h"))
    )
    assert of_totals.return_level(100).value == pytest.approx(24 * of_means.return_level(100).value)
    assert "total=True" in message(of_means, "mean_of_rain")
    assert "mean_of_rain" not in codes(of_totals)
    for fit, words in ((of_totals, "total over 1 day"), (of_means, "mean over 1 day")):
        labels = [plot(fit).get_ylabel() for plot in (plots.return_level_plot, plots.qq_plot)]
        shown = [repr(fit), repr(fit.record), repr(fit.return_level(100)), *labels]
        assert all(words in each for each in shown)
    assert of_means.return_level(100).unit == "mm"


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"total": True}, "Give its length"),
        ({"completeness": 80}, "at most 1"),
        ({"total": "y"}, "True"),
    ],
)
def test_a_wrong_option_for_annual_extremes_is_refused(options, text):
    with pytest.raises(ValueError, match=text):
        wl.Record(river()).annual_minima(**options)


@pytest.mark.parametrize("kind", [None, "annual_maxima"])
def test_a_maximum_that_is_reached_twice_in_its_year_counts_once(kind):
    rng = np.random.default_rng(2)
    maxima = pd.Series(
        MAXIMA,
        pd.to_datetime(YEARS.astype(str), format="%Y")
        + pd.to_timedelta(rng.integers(0, 300, 40), "D"),
    )
    again = maxima.iloc[[3, 17, 30]].shift(20, freq="D")
    record = wl.Record(pd.concat([maxima, again]), kind=kind)
    assert (record.kind, record.years, record.values.tolist()) == (
        "annual_maxima",
        40,
        MAXIMA.tolist(),
    )
    # Equal maxima in neighbouring years are two maxima, however close their dates.
    times = [f"{year}-{'12-20' if year % 2 else '01-10'}" for year in YEARS]
    assert len(wl.Record(np.repeat(MAXIMA[:20], 2), times, kind="annual_maxima")) == 40


def test_occasional_readings_are_not_taken_for_peaks_in_silence():
    rng = np.random.default_rng(3)
    readings = pd.Series(rng.lognormal(3, 0.7, 200), np.sort(rng.choice(DAYS, 200, replace=False)))
    assert "kind='peaks'" in message(wl.fit(readings, prior="river"), "not_peaks")
    assert "not_peaks" not in codes(wl.fit(readings, prior="river", kind="peaks"))
    lists = (
        wl.Record(u + rng.exponential(30, 200), readings.index) for u in rng.uniform(30, 300, 200)
    )
    alarms = sum(each.code == "not_peaks" for peaks in lists for each in record_warnings(peaks))
    assert alarms <= stats.binom.isf(1e-3, 200, 0.001)


def test_priors_that_fit_differently_differ_and_can_be_typed_back():
    lows = wl.Record(MAXIMA, YEARS, kind="annual_minima")
    named = wl.fit(lows, prior="river").prior
    plain = wl.Prior(named.mean, named.sd)
    assert named != plain
    assert eval(repr(named), vars(wl)) == named
    assert eval(repr(plain), vars(wl)) == plain == wl.Prior(named.mean, named.sd, variable="any")
    as_logarithms, as_flows = wl.fit(lows, prior=named), wl.fit(lows, prior=plain)
    assert "for the variable river" in repr(as_logarithms)
    assert as_logarithms.parameters.value["location"] < 10 < as_flows.parameters.value["location"]
    with pytest.raises(ValueError, match="Unknown variable"):
        wl.Prior(1, 1, variable="rivers")


@pytest.mark.parametrize("method", ["generalised_weibull", "shifted", "log_spacing", "gev"])
def test_two_different_values_are_refused_by_every_kind_of_method(method):
    with pytest.raises(wl.DataError, match=r"fewer than three|all equal|above the smallest"):
        wl.fit([1.0] * 22 + [12.0] * 18, kind="annual_maxima", method=method)


def test_a_lone_zero_may_be_a_code():
    floods = 3000 + 20 * MAXIMA
    assert "missing=[0]" in message(wl.fit([0, *floods], kind="annual_maxima"), "stray_zero")
    assert "stray_zero" in codes(wl.fit([0, *floods], kind="annual_minima", prior="river"))
    dry_river = np.random.default_rng(4).gamma(0.7, 100, 40)
    assert "stray_zero" not in codes(wl.fit([0, *dry_river], kind="annual_maxima"))


@pytest.mark.parametrize(
    ("take", "gap", "name"),
    [
        (
            lambda x, **given: x.annual_minima(4, window="7D", **given),
            ("1990-08", "1990-09"),
            "1990/1991",
        ),
        (lambda x, **given: x.annual_maxima(10, **given), ("1991-02", "1991-03"), "1990/1991"),
    ],
)
def test_a_gap_in_the_season_of_the_extremes_is_named_with_its_remedy(take, gap, name):
    flows = river()
    whole = take(wl.Record(flows))
    flows[gap[0] : gap[1]] = np.nan
    text = message(wl.fit(take(wl.Record(flows)), prior="river"), "gap_in_season")
    assert f"In {name}," in text
    kept = take(wl.Record(flows), completeness=float(re.search(r"completeness=([\d.]+)", text)[1]))
    assert len(kept) == len(whole) - 1
    assert set(kept.values) < set(whole.values)
    assert "gap_in_season" not in codes(wl.fit(kept, prior="river"))

    out_of_season = river()
    out_of_season["1990-11":"1990-12"] = np.nan
    assert "gap_in_season" not in codes(wl.fit(take(wl.Record(out_of_season)), prior="river"))
    assert len(take(wl.Record(out_of_season), completeness=1)) == len(whole) - 1


def test_the_extremes_of_a_seasonal_gauge_may_not_be_those_of_the_year():
    flows = river()
    spring = wl.Record(flows[flows.index.month <= 6])
    lows = wl.fit(spring.annual_minima(), prior="river")
    assert "levels are too high" in message(lows, "seasonal")
    assert not any("too low" in note for note in lows.record.notes)
    assert "seasonal" not in codes(wl.fit(spring.annual_maxima(), prior="river"))
    summer = wl.Record(flows[flows.index.month.isin(range(4, 11))])
    assert "too low" in message(wl.fit(summer.annual_maxima(), prior="river"), "seasonal")


def persistent_minima(rng, r, n=60):
    scores = signal.lfilter([np.sqrt(1 - r * r)], [1, -r], rng.normal(size=n + 50))[50:]
    return wl.Record(np.exp(3 + 0.3 * scores), 1950 + np.arange(n), kind="annual_minima")


def test_correlated_years_get_a_warning_with_the_right_factor():
    rng = np.random.default_rng(5)
    warned = [record_warnings(persistent_minima(rng, 0)) for _ in range(300)]
    alarms = sum(each.code == "dependent" for found in warned for each in found)
    assert alarms <= stats.binom.isf(1e-3, 300, 0.005)

    def spread_of_ten_year_level(r):
        logs = np.log([persistent_minima(rng, r, 400).values for _ in range(1000)])
        return np.std(logs.mean(axis=1) + stats.norm.ppf(0.1) * logs.std(axis=1))

    text = message(wl.fit(persistent_minima(rng, 0.6, 500), method="gumbel"), "dependent")
    factor = float(re.search(r"about ([\d.]+) times", text)[1])
    true_factor = spread_of_ten_year_level(0.6) / spread_of_ten_year_level(0)
    assert factor == pytest.approx(true_factor, rel=0.2)  # each has a standard error of 3% to 5%
    platte = wl.read_record(wl.example_file("platte.csv")).annual_minima(4, window="7D")
    assert "dependent" in codes(wl.fit(platte, prior="river"))


@pytest.mark.parametrize("wet_years", [0, 4])
def test_a_river_that_is_nearly_always_dry_has_a_low_flow_of_zero(wet_years):
    flows = np.append(np.zeros(40 - wet_years), np.arange(1.0, wet_years + 1))
    fit = wl.fit(flows, kind="annual_minima", prior="river")
    assert codes(fit) == ["mostly_zero"]
    assert not fit.table().to_numpy().any()
    assert fit.risk(0, years=1).value == pytest.approx(1 - wet_years / 40)
    with pytest.raises(wl.DataError, match="cannot be estimated for shorter"):
        fit.return_level(1.01)
    with pytest.raises(wl.DataError, match="only how often the minimum is zero"):
        fit.return_period(0.5)


def test_a_level_below_the_fitted_tail_allows_for_the_error_in_the_slope():
    rng = np.random.default_rng(6)
    truth = stats.gumbel_r.median(0.05 * (2029 - 1971))
    covered = []
    for _ in range(60):
        record = wl.Record(rng.gumbel(0.05 * (YEARS - 1971)), YEARS)
        level = wl.fit(record, prior="any", covariate="year", k=15).at(2029).return_level(2)
        covered.append(level.low <= truth <= level.high)
    assert sum(covered) >= stats.binom.ppf(1e-3, 60, 0.85)


def test_the_quiet_years_of_a_complete_series_are_no_gap():
    for seed in range(5):
        noise = np.random.default_rng(seed).gumbel(size=DAYS.size)
        peaks = wl.Record(noise + np.linspace(0, 12, DAYS.size), DAYS).peaks()
        fit = wl.fit(peaks, prior="any", covariate="year")
        assert not {"historic", "gaps"} & set(codes(fit))
        assert "annual maxima are safer" in " ".join(repr(fit).split())


def test_a_slope_without_a_limit_is_refused_and_stops_no_other_station():
    rng = np.random.default_rng(7)
    times = np.sort(rng.choice(DAYS[:3000], 25, replace=False))
    stations = {i: wl.Record(10 * rng.pareto(0.6, 25) + 2, times, kind="peaks") for i in range(6)}
    stations["plain"] = wl.Record(MAXIMA, YEARS)
    history = dict.fromkeys(range(6), ((1890, 1939, 1e4),))
    network = wl.fit_stations(stations, prior="river", covariate="year", history=history)
    assert "plain" in network
    assert all("DataError" not in why and "failed" not in why for why in network.refused.values())


def test_a_long_history_is_condensed_without_changing_the_answer(monkeypatch):
    record = wl.Record(MAXIMA + 0.3 * (YEARS - 1971), YEARS)
    options = {"prior": "river", "covariate": "year", "history": [(1500, 1970, 220)]}
    condensed = wl.fit(record, **options)
    exposure = condensed._sample.exposure
    assert exposure.condensed().years.size <= 100 < exposure.years.size
    monkeypatch.setattr(Exposure, "condensed", lambda self: self)
    assert_allclose(condensed.table(), wl.fit(record, **options).table(), rtol=1e-3)


@pytest.mark.parametrize("options", [{"method": "gev"}, {"method": "gumbel"}, {"prior": "any"}])
@pytest.mark.parametrize("copy", [np.positive, np.log, lambda x: np.round(x / 3, 2)])
def test_a_covariate_that_is_the_data_is_refused(options, copy):
    with pytest.raises(wl.DataError, match="accounts for the values"):
        wl.fit(wl.Record(MAXIMA, YEARS), covariate=pd.Series(copy(MAXIMA), YEARS), **options)


@pytest.mark.parametrize("method", ["generalised_weibull", "gumbel"])
@pytest.mark.parametrize("effect", ["shift", "scale"])
def test_falling_minima_have_a_negative_slope_by_either_effect(method, effect):
    if effect == "scale":
        truth = -0.02
        lows = (300 - MAXIMA) * np.exp(truth * (YEARS - 1971))
    else:
        truth = -5
        lows = 500 - MAXIMA + truth * (YEARS - 1971)
    fit = wl.fit(
        wl.Record(lows, YEARS, kind="annual_minima"), method=method, covariate="year", effect=effect
    )
    assert fit.slope.low < fit.slope.value < fit.slope.high < 0
    assert fit.slope.value == pytest.approx(truth, rel=0.3)


def test_a_profile_interval_finds_the_longer_corner_of_its_region():
    maxima = np.array([50, 50, 50, 73, 80, 97, 102, 111, 111, 114, 118])
    fit = wl.fit(maxima, kind="annual_maxima", method="gev")
    shape, scale = np.meshgrid(np.linspace(-0.99, -0.1, 200), np.linspace(10, 60, 200))

    def fall_at(level):
        location = level - scale * stats.genextreme.isf(0.01, -shape)
        terms = stats.genextreme.logpdf(maxima[:, None, None], -shape, location, scale)
        return fit.log_likelihood - terms.sum(axis=0).max()

    assert fall_at(fit.return_level(100).high) == pytest.approx(1.92, abs=0.01)


def test_log_pearson_parameters_lie_within_their_intervals():
    table = wl.fit(MAXIMA, kind="annual_maxima", method="log_pearson3").parameters
    assert (table.low < table.value).all()
    assert (table.value < table.high).all()
    half_width = stats.sem(np.log10(MAXIMA)) * stats.t.ppf(0.975, 39)
    assert table.high["location"] - table.low["location"] == pytest.approx(2 * half_width, rel=0.15)


def test_undated_peaks_take_a_threshold():
    excesses = np.random.default_rng(8).exponential(8, 100)
    peaks = wl.Record([12, 30, *(30 + excesses)], years=40).peaks(30)
    fit = wl.fit(peaks, method="generalised_pareto")
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert (fit.k, peaks.years) == (100, 40)
    assert fit.return_level(100).value == pytest.approx(
        stats.genpareto.isf(1 / 250, shape, 30, scale), rel=1e-3
    )
    with pytest.raises(wl.DataError, match="need the time of each value"):
        wl.Record(30 + excesses, years=40).peaks(30, "2D")


@pytest.mark.parametrize("ending", ["SEP", "MAR", "DEC"])
def test_water_years_are_named_as_pandas_names_them(ending):
    maxima = pd.Series(MAXIMA, pd.period_range("1971", periods=40, freq=f"Y-{ending}"))
    fit = wl.fit(maxima, method="gumbel", covariate="year")
    assert fit.return_level(10).at == f"in {maxima.index.year[-1]}"
    assert wl.Record(maxima).between(maxima.index.year[5], maxima.index.year[5]).values == MAXIMA[5]


@pytest.mark.parametrize(("first", "history"), [(1971, 1), (1971, -3000), (1, None)])
def test_any_year_can_be_plotted(first, history):
    options = {} if history is None else {"history": [(history, 1970, 400)]}
    record = wl.Record(MAXIMA, first + np.arange(40), kind="annual_maxima")
    ax = plots.series_plot(wl.fit(record, prior="river", **options))
    ax.figure.canvas.draw()
    assert ax.get_xlim()[0] < (history or first) < first + 39 < ax.get_xlim()[1]


@pytest.mark.parametrize("effect", ["shift", "scale"])
def test_bounds_move_with_their_event_on_a_plot(effect):
    record = wl.Record(MAXIMA + 2 * (YEARS - 1971), YEARS)
    fit = wl.fit(record, prior="any", covariate="year", effect=effect, bounds={1970: (150, 200)})
    (bars,) = [x for x in plots.return_level_plot(fit).collections if "bounds" in x.get_label()]
    ends, change = np.array([150, 200]), fit.slope.value * (2010 - 1970)
    expected = ends + change if effect == "shift" else ends * np.exp(change)
    assert_allclose(bars.get_segments()[0][:, 1], expected)
