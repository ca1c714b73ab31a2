"""Each check finds its fault, is seldom wrong, and gives advice that works."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weibull_lib as wl
from benchmarks import assumptions as made
from weibull_lib._fitting.record_checks import record_warnings

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
COUNT = 200


def message(fit, code):
    (found,) = [str(warning) for warning in fit.warnings if warning.code == code]
    return found


def codes(record):
    return [warning.code for warning in record_warnings(record)]


def followed(record, text):
    """Run the call of `between` or `peaks` that a message names."""
    return eval("record" + re.search(r"\.(between|peaks)\(.*?\)", text)[0], {"record": record})


@pytest.mark.parametrize("case", [c for c in made.CASES if c[4]], ids=lambda c: f"{c[0]}: {c[1]}")
def test_false_alarms_and_power(case):
    code, _, draw, side, target = case
    rng = np.random.default_rng(1)
    warned = sum(code in codes(draw(rng)) for _ in range(COUNT))
    if side == "≤":
        assert warned <= stats.binom.isf(1e-3, COUNT, target)
    else:
        assert warned >= stats.binom.ppf(1e-3, COUNT, target)


def test_a_step_is_measured_and_the_recent_years_give_todays_level():
    years, noise = np.arange(1941, 2021), np.random.default_rng(0).gumbel(100, 10, 80)
    record = wl.Record(noise + 60 * (years >= 1981), years)
    text = message(wl.fit(record), "trend")
    assert f"rose from {noise[:40].mean():.0f} before 1981 to {noise[40:].mean() + 60:.0f}" in text
    recent = wl.fit(followed(record, text), prior="any", confidence_level=0.999)
    assert recent.record.years == 40
    assert recent.return_level(2).low < stats.gumbel_r.median(160, 10) < recent.return_level(2).high


def test_the_recent_part_that_is_named_is_long_enough_to_fit():
    values = np.random.default_rng(0).gumbel(size=40) + 8 * (np.arange(40) >= 25)
    record = wl.Record(values, 1980 + np.arange(40))
    assert len(wl.fit(followed(record, message(wl.fit(record), "trend"))).record) == 20


def test_a_change_of_rate_is_found_and_a_gap_is_not_taken_for_one():
    rng = np.random.default_rng(0)
    assert "events a year rose" in message(wl.fit(made.peaks(rng, rate_change=12)), "trend")
    days = pd.date_range("1960", "2010")
    flows = pd.Series(rng.exponential(size=days.size), days)
    flows["1965":"1985"] = np.nan
    assert codes(wl.Record(flows).peaks()) == []


@pytest.mark.parametrize(("step", "memory"), [(2, 0.95), (7, 0.95), (10, 0.98)])
def test_the_peaks_of_a_persistent_series_no_longer_cluster(step, memory):
    record = made.readings(np.random.default_rng(step), step, memory, years=60)
    assert "dependent" not in codes(followed(record, message(wl.fit(record), "dependent")))


def test_every_exceedance_listed_as_a_peak_is_found():
    series = made.readings(np.random.default_rng(0), 1, 0.9)
    high = series.values > np.quantile(series.values, 0.97)
    listed = wl.Record(series.values[high], series.times[high], kind="peaks")
    assert "dependent" not in codes(followed(listed, message(wl.fit(listed), "dependent")))


def test_undated_values_at_hundreds_a_year_look_like_readings():
    values = np.random.default_rng(0).exponential(size=3650)
    assert "365 values a year" in message(wl.fit(values, years=10), "dependent")
    assert codes(wl.Record(values, years=10, kind="series")) == ["dependent"]
    assert codes(wl.Record(values, years=50)) == codes(wl.Record(np.sort(values), years=50)) == []
    persistent = made.readings(np.random.default_rng(0), 7, 0.95)
    assert codes(wl.Record(persistent.values, years=30)) == ["dependent"]


@pytest.mark.parametrize("months", [[5, 6, 7], [10, 11, 0, 1, 2]])
@pytest.mark.parametrize("blank", [False, True])
def test_a_season_kept_for_forty_years(months, blank):
    days = pd.date_range("1960-05-01", "2000-04-30")
    rain = pd.Series(np.random.default_rng(0).exponential(size=days.size), days)
    kept = np.isin(days.month - 1, months)
    rain = rain.where(kept) if blank else rain[kept]
    assert "years=40" in message(wl.fit(wl.Record(rain).peaks()), "seasonal")
    maxima = wl.Record(rain).annual_maxima(5)
    np.testing.assert_array_equal(maxima.values, rain.resample("YS-MAY").max())
    for events in (wl.Record(rain, years=40).peaks(), maxima):
        fit = wl.fit(events, prior="any", confidence_level=0.999)
        assert "seasonal" not in codes(events)
        assert fit.return_level(20).low < np.log(20 * kept.sum() / 40) < fit.return_level(20).high


@pytest.mark.parametrize("backwards", [False, True])
def test_historic_floods_are_found_and_cut_off(backwards):
    usual = np.random.default_rng(0).gumbel(300, 80, 40)
    values, years = [910, 840, 990, *usual], np.array([1852, 1887, 1913, *range(1981, 2021)])
    record = wl.Record(values, 3900 - years if backwards else years)
    systematic = followed(record, message(wl.fit(record), "historic"))
    assert sorted(systematic.values) == sorted(usual) and systematic.years == 40


def test_an_old_flood_would_stretch_a_list_of_peaks():
    peaks = made.peaks(np.random.default_rng(0))
    record = wl.Record([1, *peaks.values], [np.datetime64("1900-01-05"), *peaks.times])
    assert len(followed(record, message(wl.fit(record), "historic"))) == len(peaks)


def test_the_examples_deserve_no_warning():
    rain = wl.read_record(wl.example_file("rain.csv"))
    for events in (wl.load_nidd(), rain.peaks(), rain.peaks(30, "2D"), rain.annual_maxima()):
        assert wl.fit(events).warnings == wl.fit(events, prior="any").warnings == ()
