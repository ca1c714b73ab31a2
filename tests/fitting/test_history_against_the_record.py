"""A history must agree with the record, and with whatever was removed from the record."""

import ast
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weibull_lib as wl

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

BIG_SANDY = wl.read_record(wl.example_file("big-sandy.csv"))
YEARS = np.arange(1971, 2021)
MAXIMA = wl.Record(np.random.default_rng(0).gumbel(100, 25, 50), YEARS)
OLD = pd.Series([600.0, 520, 700], pd.to_datetime(["1905-03-01", "1927-04-10", "1947-03-20"]))
DAYS = pd.date_range("1971", "2020-12-31")
DAILY = pd.Series(np.random.default_rng(1).lognormal(3, 0.8, DAYS.size), DAYS)
WITH_OLD = wl.Record(pd.concat([OLD, DAILY]))
HISTORY = [(1900, 1970, 500)]


def codes(fit):
    return [each.code for each in fit.warnings]


def listed_peaks():
    rng = np.random.default_rng(2)
    gauged = pd.Series(80 + rng.exponential(30, 150), np.sort(rng.choice(DAYS[::10], 150, False)))
    return wl.Record(pd.concat([OLD / 4 + 25, gauged]), kind="peaks")  # 175, 155 and 200


def test_floods_that_were_cut_off_are_named_and_both_remedies_work():
    with pytest.raises(wl.DataError, match="25000 in 1897, 21000 in 1919, 18500 in 1927"):
        wl.fit(BIG_SANDY.between(1930), prior="river", history=[(1890, 1929, 18000)])
    whole = wl.fit(BIG_SANDY.between(1890), prior="river", history=[(1890, 1929, 18000)])
    assert whole.return_level(100).value == pytest.approx(23_852, abs=1)
    assert wl.fit(BIG_SANDY.between(1900), prior="river", history=[(1900, 1929, 18000)]).k == 46
    # The floods that were cut off are all below this threshold, so the history is true.
    assert wl.fit(BIG_SANDY.between(1930), prior="river", history=[(1890, 1929, 26000)]).k == 44


@pytest.mark.parametrize(
    "take",
    [
        lambda series: series.between(1971).peaks(),
        lambda series: series.peaks().between(1971),
        lambda series: series.between(1971).annual_maxima(),
        lambda series: series.annual_maxima().between(1971),
        lambda series: wl.Record(series.between(1930).between(1971), kind="series").peaks(),
    ],
)
def test_a_cut_is_remembered_in_any_order_of_steps(take):
    with pytest.raises(wl.DataError, match=r"520 in 1927|700 in 1947"):
        wl.fit(take(WITH_OLD), prior="river", history=HISTORY)


def test_a_drought_or_a_later_flood_that_was_cut_off_is_found_too():
    lows = wl.Record([5, *MAXIMA.values], [1940, *YEARS], kind="annual_minima")
    with pytest.raises(wl.DataError, match="5 in 1940"):
        wl.fit(lows.between(1971), prior="river", history=[(1900, 1970, 20)])
    with pytest.raises(wl.DataError, match="beyond the perception threshold"):
        wl.fit(MAXIMA.between(None, 2000), prior="river", history=[(2001, 2020, 110)])


def test_old_floods_in_incomplete_years_count_as_history():
    maxima = WITH_OLD.annual_maxima()
    by_hand = pd.concat([OLD, DAILY]).groupby(lambda time: time.year).max()
    fit = wl.fit(maxima, prior="river", history=HISTORY)
    expected = wl.fit(wl.Record(by_hand), prior="river", history=HISTORY)
    assert (len(maxima), len(fit.record), fit.record.years) == (50, 53, 53)
    assert fit.return_level(100) == expected.return_level(100)
    assert "3 events above" in repr(fit)
    again = wl.fit(fit.record, prior="river", history=HISTORY)
    assert again.return_level(100) == fit.return_level(100)
    # Only the years of the period come back.
    assert len(wl.fit(maxima, prior="river", history=[(1920, 1970, 600)]).record) == 51


def test_an_old_flood_is_no_stray_value_once_it_is_history(tmp_path):
    pd.concat([2 * OLD, DAILY]).rename("flow").rename_axis("date").to_csv(tmp_path / "a.csv")
    series = wl.read_record(tmp_path / "a.csv")
    assert "stray_value" in codes(wl.fit(series.annual_maxima(), prior="river"))
    for events in (series.annual_maxima(), series.peaks()):
        assert "stray_value" not in codes(wl.fit(events, prior="river", history=HISTORY))


def test_old_floods_have_no_mean_over_a_window():
    maxima = WITH_OLD.annual_maxima(window="3D")
    with pytest.raises(wl.DataError, match="1905, 1927, 1947, whose extremes are not known"):
        wl.fit(maxima, prior="river", history=HISTORY)
    assert wl.fit(maxima, prior="river", history=[(1948, 1970, 500)]).k == 50


def test_a_threshold_for_peaks_raises_the_perception_threshold():
    peaks = listed_peaks().peaks(160)
    fit = wl.fit(peaks, method="generalised_pareto", history=[(1900, 1970, 150)])
    honest = wl.fit(peaks, method="generalised_pareto", history=[(1900, 1970, 160)])
    assert fit.return_level(100) == honest.return_level(100)
    assert "was raised to 160" in repr(fit)
    assert "was raised" not in repr(honest)


def test_the_systematic_record_is_as_long_at_any_threshold():
    peaks = listed_peaks()
    span = (peaks.times[-1] - peaks.times[3]) / np.timedelta64(1, "D") / 365.25
    for threshold in (100, 130):
        fit = wl.fit(peaks.peaks(threshold), prior="river", history=[(1900, 1970, 150)])
        assert fit._years == pytest.approx(span)


def test_a_history_of_the_future_gets_a_warning_unless_the_record_is_a_models():
    assert codes(wl.fit(MAXIMA, prior="river", history=[(2300, 2370, 300)])) == ["historic"]
    modelled = wl.Record(MAXIMA.values, YEARS + 400)
    assert codes(wl.fit(modelled, prior="river", history=[(2300, 2370, 300)])) == []


def test_a_year_whose_bounds_lie_below_the_threshold_is_no_event_above_it():
    fit = wl.fit(MAXIMA, prior="river", history=[(1900, 1970, 250)], bounds={1920: (100, 150)})
    assert "0 events above" in repr(fit)


def test_bounds_far_above_the_rest_are_a_high_outlier():
    fit = wl.fit(MAXIMA, prior="river", bounds={1970: (2000, 3000)})
    (warning,) = fit.warnings
    assert warning.code == "high_outlier"
    assert f"from {wl.fit(MAXIMA, prior='river').return_level(100).value:.0f} to" in str(warning)
    as_history = wl.fit(
        MAXIMA, prior="river", bounds={1970: (2000, 3000)}, history=[(1, 1970, 900)]
    )
    assert "high_outlier" not in codes(as_history)


def test_a_gauged_year_between_two_historical_periods_is_not_isolated():
    years = [*range(1931, 1971), 1997]
    record = wl.Record([*MAXIMA.values[:40], 190], years)
    assert "historic" in codes(wl.fit(record, prior="river"))
    assert (
        codes(wl.fit(record, prior="river", history=[(1971, 1996, 250), (1998, 2000, 250)])) == []
    )


def test_the_advice_on_an_isolated_flood_keeps_clear_of_the_periods_given():
    record = wl.Record([400, *MAXIMA.values], [1850, *YEARS])
    fit = wl.fit(record, prior="river", history=[(1900, 1940, 300)])
    advised = ast.literal_eval(re.search(r"history=(\[.*?\])", str(fit.warnings[0]))[1])
    assert advised == [(1850, 1899, 400), (1900, 1940, 300), (1941, 1970, 400)]
    assert "historic" not in codes(wl.fit(record, prior="river", history=advised))


def test_plotting_positions_accumulate_over_several_thresholds():
    """Hirsch and Stedinger by hand: 100 years know of 500, the last 50 of 300, and 10 of all."""
    record = wl.Record(
        [600, 400, 350, *range(100, 200, 10)], [1910, 1960, 1970, *range(1991, 2001)]
    )
    fit = wl.fit(record, prior="river", history=[(1901, 1950, 500), (1951, 1990, 300)])
    above_500 = 1 / 100
    above_300 = above_500 + (1 - above_500) * 2 / 50
    expected = [above_500 / 2, *(above_500 + (above_300 - above_500) * np.array([1, 2]) / 3)]
    expected += list(above_300 + (1 - above_300) * np.arange(1, 11) / 11)
    assert_allclose(fit._positions.probability, expected)


def test_the_rates_of_peaks_accumulate_over_several_thresholds():
    gauged = pd.date_range("1991", "2001", periods=20)
    times = pd.to_datetime(["1910-06-01", "1960-06-01"]).append(gauged)
    record = wl.Record([600, 400, *range(100, 200, 5)], times, years=10, kind="peaks")
    fit = wl.fit(record, prior="river", history=[(1901, 1950, 500), (1951, 1990, 300)])
    rates = [1 / 100 / 2, 1 / 100 + 1 / 50 / 2, 1 / 100 + 1 / 50 + 2 / 21]
    assert_allclose(1 / fit._positions.period[:3], rates)
