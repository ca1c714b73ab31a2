"""Historical floods and bounds: reference values, plotting positions, refusals and advice."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weibull_lib as wl

SANDY = wl.read_record(wl.example_file("big-sandy.csv"))
# A record that never held the old floods, unlike one from which `between` has removed them.
GAUGED = wl.Record(SANDY.values[3:], SANDY.times[3:], kind="annual_maxima")
HISTORY = [(1890, 1929, 18000)]
HISTORY_SHORT = [(1920, 1929, 18000)]
PEAKS = wl.read_record(wl.example_file("rain.csv")).peaks()
quietly = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")


def century(record, **options):
    return wl.fit(record, prior="river", **options).table(100).iloc[0]


@pytest.mark.parametrize(
    ("record", "options", "expected"),
    [
        (GAUGED, {}, (19270, 14100, 31300, 20620)),
        (SANDY, {"history": HISTORY}, (23850, 17800, 35900, 24970)),
        (
            SANDY,
            {"history": HISTORY, "bounds": {1897: (20000, 35000)}},
            (23730, 17700, 35900, 24870),
        ),
    ],
)
def test_values_from_an_independent_implementation(record, options, expected):
    assert_allclose(century(record, **options), expected, rtol=0.01)


def test_a_period_without_a_flood_lowers_the_level_unless_its_threshold_is_out_of_reach():
    alone = century(GAUGED)
    assert (century(GAUGED, history=HISTORY) < century(GAUGED, history=HISTORY_SHORT)).all()
    assert (century(GAUGED, history=HISTORY_SHORT) < alone).all()
    assert_allclose(century(GAUGED, history=[(1890, 1929, 1e9)]), alone, rtol=2e-3)


def test_a_period_may_be_split_and_narrow_bounds_are_a_value():
    whole = century(SANDY, history=HISTORY)
    assert_allclose(century(SANDY, history=[(1910, 1929, 18000), (1890, 1909, 18000)]), whole)
    narrow = {1897: (24999, 25001), 1930: (9099, 9101), 1931: (2059.9, 2060.1)}
    assert_allclose(century(SANDY, history=HISTORY, bounds=narrow), whole, rtol=3e-3)


def test_the_hirsch_stedinger_positions_by_hand():
    values = [50, 32, 25, 40, 22, *range(1, 9)]
    record = wl.Record(values, times=[1905, 1925, 1928, *range(1931, 1941)], kind="annual_maxima")
    fit = wl.fit(record, prior="any", history=[(1901, 1920, 35), (1921, 1930, 20)])
    positions = fit._positions
    # Two floods above 35 in 40 years. Of the 19 other years that would show one above 20, 3 did.
    first = 2 / 40
    second = first + (1 - first) * 3 / 19
    expected = [
        *(first * np.arange(1, 3) / 3),
        *(first + (second - first) * np.arange(1, 4) / 4),
        *(second + (1 - second) * np.arange(1, 9) / 9),
    ]
    assert_allclose(positions.probability, expected)
    assert_allclose(positions.period, 1 / np.array(expected))
    assert positions.value[positions.historical].tolist() == [50, 32, 25]


def test_peaks_with_history_count_the_systematic_years_alone():
    times = np.append(np.datetime64("1880-06-01"), PEAKS.times)
    record = wl.Record(np.append(130, PEAKS.values), times=times, kind="peaks")
    fit = wl.fit(record, prior="rain", history=[(1851, 1900, 100)])
    assert fit._years == pytest.approx(wl.Record(PEAKS.values, PEAKS.times).years)
    assert fit._positions.period[0] == pytest.approx(2 * (50 + fit._years))
    assert fit._positions.period[-1] == pytest.approx(fit._years / len(PEAKS), rel=0.01)


def test_water_years_are_named_by_the_year_in_which_they_end():
    months = np.tile(["11", "03", "03", "12", "09", "10"], 5)
    dates = [f"{1951 + i - (month >= '10')}-{month}-15" for i, month in enumerate(months)]
    values = GAUGED.values[:30]
    bounds = {1951: (9000, 12000)}
    by_date = wl.fit(wl.Record(values, dates, kind="annual_maxima"), prior="river", bounds=bounds)
    by_year = wl.fit(wl.Record(values, range(1951, 1981)), prior="river", bounds=bounds)
    assert by_date.return_level(100) == by_year.return_level(100)
    assert "1 October" in repr(by_date)


def test_the_advice_of_the_historic_warning_works():
    with pytest.warns(wl.TailWarning, match="3 isolated values from 1897 to 1927") as caught:
        wl.fit(SANDY, prior="river")
    message = str(caught[0].message)
    assert "history=[(1897, 1929, 18500)]" in message and 'between("1930", None)' in message
    history = [tuple(map(int, re.search(r"\[\((\d+), (\d+), (\d+)", message).groups()))]
    assert century(SANDY, history=history)["level"] == pytest.approx(23850, rel=0.04)


def test_an_old_flood_with_bounds_alone_is_warned_of():
    with pytest.warns(wl.TailWarning, match="1897 has bounds.*history="):
        century(GAUGED, bounds={1897: (20000, 35000)})
    century(GAUGED, bounds={1897: (20000, 35000)}, history=HISTORY)


@quietly
def test_a_threshold_that_the_gauged_years_often_exceed_is_warned_of():
    with pytest.warns(wl.TailWarning, match="3 events beyond.* 510, .* 44 in 44 years"):
        fit = wl.fit(SANDY, prior="any", history=[(1890, 1929, 510)])  # 18,000 ft³/s in m³/s
    assert "historic" in [each.code for each in fit.warnings]
    assert wl.fit(SANDY, prior="any", history=HISTORY).warnings == ()


def test_history_counts_towards_the_length_of_the_record_and_is_printed():
    fit = wl.fit(SANDY, prior="river", history=HISTORY)
    fit.return_level(20 * 84)
    with pytest.warns(wl.TailWarning, match="84 years"):
        fit.return_level(20 * 84 + 1)
    assert "1890 to 1929, 3 events above the perception threshold of 18000" in repr(fit)


def test_a_year_with_bounds_counts_among_the_values():
    bounds = {1897: (20000, 35000), 1900: (18000, None)}
    assert "48 of 48 values" in repr(wl.fit(SANDY, prior="river", history=HISTORY, bounds=bounds))


def test_each_station_has_its_own_history():
    network = wl.fit_stations({"old": SANDY, "new": GAUGED}, history={"old": HISTORY})
    alone = wl.fit(SANDY, prior=network.prior, history=HISTORY)
    assert network["old"].return_level(100) == alone.return_level(100)
    assert network["new"]._history == ()
    for history, message in [(HISTORY, "give a dict"), ({"odd": HISTORY}, "no station odd")]:
        with pytest.raises(ValueError, match=message):
            wl.fit_stations({"old": SANDY}, history=history)


@quietly
@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 2**31), st.floats(-1, 30), st.floats(0.01, 20), st.sampled_from([None, 8]))
def test_any_history_gives_ordered_levels_in_any_unit(seed, threshold, width, k):
    x = np.random.default_rng(seed).gumbel(size=15)

    def table(zero, unit):
        record = wl.Record(zero + unit * x, range(2000, 2015))
        history = [(1900, 1950, zero + unit * (threshold + x.max()))]
        bounds = {2003: (zero + unit * (x[3] - width), zero + unit * (x[3] + width))}
        return wl.fit(record, prior="any", history=history, bounds=bounds, k=k).table([2, 10, 1e3])

    levels = table(0, 1)
    assert (levels["low"] <= levels["level"]).all() and (levels["level"] <= levels["high"]).all()
    assert levels["level"].is_monotonic_increasing
    assert_allclose((table(-40, 1e3) + 40) / 1e3, levels, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("record", "options", "message"),
    [
        (SANDY, {"history": (1890, 1929, 18000)}, "must be a list of"),
        (SANDY, {"history": [(1929, 1890, 18000)]}, "last year of the historical period from 1929"),
        (SANDY, {"history": [(1890, 1929, np.nan)]}, "perception threshold must be"),
        (SANDY, {"history": [(1890, 1910, 18000), (1910, 1929, 18000)]}, "overlap"),
        (SANDY, {"history": [(1890, 1929, 20000)]}, "below its perception threshold.* in 1927"),
        (SANDY, {"history": [(1890, 1931, 18000)]}, "in 1930, 1931.*systematic record"),
        (SANDY, {"history": [(1890, 1990, 1)]}, "a systematic record needs 5"),
        (SANDY, {"history": HISTORY, "years": 84}, "Leave years= out"),
        (SANDY, {"bounds": [(1897, 1, 2)]}, "must map each year"),
        (SANDY, {"bounds": {1897: (3, 2)}}, "lower must be below"),
        (SANDY, {"bounds": {1897: (None, np.inf)}}, "must be finite"),
        (SANDY, {"bounds": {1897: (26000, 35000)}}, "1897, 25000, lies outside"),
        (PEAKS, {"bounds": {1920: (1, 2)}}, "for annual maxima or minima"),
        (SANDY.values, {"history": HISTORY, "kind": "annual_maxima"}, "need the time"),
        (SANDY, {"history": HISTORY, "prior": None}, "history does not apply.*prior='any'"),
    ],
)
def test_a_contradiction_is_named(record, options, message):
    with pytest.raises(ValueError, match=message):
        wl.fit(record, **{"prior": "river"} | options)
