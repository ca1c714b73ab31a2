"""The warning about wet days, and what comes of following each part of its advice."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import weibull_lib as wl

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
DAYS = pd.date_range("2001-01-01", "2005-12-31")
WET_SHARE, RECORDS = 0.5, 150
# This tail is of Weibull type, but its quantile plot is slightly bent, so the method has a bias.
AMOUNTS = stats.gengamma(1.6, 0.6, scale=2)
TRUE_LEVEL = AMOUNTS.isf(1 / (100 * 365.25 * WET_SHARE))


def rain(rng, memory=0.5):
    """Five years of daily rain that comes in spells."""
    noise = rng.normal(scale=np.sqrt(1 - memory**2), size=DAYS.size)
    exceedance = stats.norm.sf(signal.lfilter([1], [1, -memory], noise))
    return wl.Record(AMOUNTS.isf(np.minimum(exceedance / WET_SHARE, 1)), DAYS)


def wet_days(record):
    return record.peaks(threshold=0, separation="0h")


def advice(fit):
    (found,) = [str(each) for each in fit.warnings if each.code == "dependent"]
    return found


@pytest.mark.parametrize("method", ["log_excess", "log_spacing", "bias_reduced", "joint_ml"])
@pytest.mark.parametrize("memory", [0, 0.8])
def test_wet_days_are_warned_of_whether_or_not_the_largest_cluster(method, memory):
    fit = wl.fit(wet_days(rain(np.random.default_rng(1), memory)), method=method)
    assert "keep them all" in advice(fit)


def test_undated_wet_days_are_told_that_the_better_interval_needs_dates():
    values = wet_days(rain(np.random.default_rng(1), memory=0.8)).values
    text = advice(wl.fit(values, years=5, method="log_spacing"))
    assert "keep them all" in text and "needs the dates" in text


def test_other_methods_and_other_records_keep_the_usual_advice():
    series = rain(np.random.default_rng(1), memory=0.8)
    assert "keep them" not in advice(wl.fit(wet_days(series), prior="rain"))
    assert "keep them" not in advice(wl.fit(series, method="log_spacing"))
    storms = series.peaks(threshold=0, separation="1D")
    assert len(storms) > 20 * storms.years
    assert all("keep them" not in str(w) for w in wl.fit(storms, method="log_spacing").warnings)


def test_storms_that_were_declustered_from_hourly_rain_are_not_taken_for_wet_days():
    hours, rng = pd.date_range("2001", "2006", freq="h"), np.random.default_rng(1)
    hourly = wl.Record(rng.exponential(size=hours.size) * (rng.random(hours.size) < 0.02), hours)
    storms = hourly.peaks(threshold=0, separation="24h")
    assert len(storms) > 20 * storms.years
    assert all("keep them" not in str(w) for w in wl.fit(storms, method="log_spacing").warnings)


def test_keeping_the_wet_days_gives_a_better_level_than_taking_their_peaks():
    rng, gains = np.random.default_rng(2), []
    for _ in range(RECORDS):
        wet = wet_days(rain(rng))
        fits = [wl.fit(each, method="log_spacing") for each in (wet, wet.peaks())]
        kept, declustered = (np.log(fit.return_level(100).value / TRUE_LEVEL) for fit in fits)
        gains.append(declustered**2 - kept**2)
    assert np.mean(gains) > 2 * stats.sem(gains)


def test_the_advised_interval_covers_the_true_level_and_the_papers_does_not():
    rng, papers, advised = np.random.default_rng(3), 0, 0
    for _ in range(RECORDS):
        record = wet_days(rain(rng))
        fit = wl.fit(record, method="log_spacing")
        call = re.search(r"wl\.fit\(.*?'\)", advice(fit))[0]
        followed = eval(call, {"wl": wl, "record": record})
        assert "dependent" not in [each.code for each in followed.warnings]
        first, second = fit.return_level(100), followed.return_level(100)
        papers += first.low < TRUE_LEVEL < first.high
        advised += second.low < TRUE_LEVEL < second.high
    assert papers < stats.binom.ppf(1e-3, RECORDS, 0.95) <= advised


def test_the_advice_for_other_values_gives_independent_events():
    flows = wet_days(rain(np.random.default_rng(4), memory=0.9))
    call = re.search(r"Record(\.peaks\(.*?\))", advice(wl.fit(flows, method="log_spacing")))[1]
    followed = wl.fit(eval(f"flows{call}", {"flows": flows}), method="log_spacing")
    assert "dependent" not in [each.code for each in followed.warnings]
