"""How often does an interval from a few years of rain contain the whole record's 100-year level?

The true level is not known, so three estimates from the whole record stand in for it. The first
is by the interval's own method. It shares that method's bias, so it tests only whether the interval
allows for the scatter between stretches. The other two are by other methods, and test for bias too.

A stand-in has errors of its own. To show what they cost, the paper's interval is also tried on
simulated days for which its model is exactly true.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import weibull_lib as wl
from weibull_lib._core.model import Options
from weibull_lib._core.sample import Sample
from weibull_lib._methods.paper.fitting import fit_log_spacing
from weibull_lib._records.time_steps import DAYS_PER_YEAR

from . import guidelines
from .holdout import PERIOD_AMONG_PEAKS, P
from .splits import at_each_station, generator
from .stations import BASIN_AVERAGES, daily_collections
from .tables import table, with_error

LENGTHS = (5, 10, 20)
RESAMPLES = 200
#: These two intervals are in the data file, and not in the table.
INDEPENDENT, PERCENTILE = "the paper's, independent days", "years resampled, percentile"
STAND_INS = {"own": "Own method", "recommended": "Recommended fit", "gev": "GEV"}


def wet_day_intervals(folder):
    """Return the Markdown table by marker, and the data file by name."""
    rows = []
    for collection in daily_collections(folder):
        if collection.variable == "rain":
            rows += at_each_station(_stretches, collection)
            rows += at_each_station(_simulated_stretches, collection)
    if not rows:
        return {}, {}
    keys = ["collection", "years", "interval"]
    by_station = pd.DataFrame(rows).groupby([*keys, "station"], sort=False).mean()
    stations = by_station.groupby(keys, sort=False)
    frame = stations[[*STAND_INS, "too_low"]].mean()
    frame["error"] = stations["recommended"].sem()
    frame["width"] = np.exp(stations["log_width"].median())
    return {"wet-day-intervals": _table(frame)}, {"wet-day-coverage.csv": frame.round(3)}


def log_spacing_level(wet, years):
    """Return the paper's 100-year level, without the checks that take most of the time of `fit`."""
    tail = fit_log_spacing(Sample.of(wet, None, annual=False), Options()).model
    tau = np.log(wet.size * PERIOD_AMONG_PEAKS / years) / np.log(wet.size / tail.k)
    return tail.threshold * tau**tail.theta_estimate


def resampled_intervals(wet_by_year, years, rng):
    """Resample whole years, and return the percentile interval and Student's."""
    count = len(wet_by_year)
    logs = []
    for drawn in rng.integers(count, size=(RESAMPLES, count)):
        wet = np.concatenate([wet_by_year[each] for each in drawn])
        logs.append(np.log(log_spacing_level(wet, years)))
    # A bootstrap of a few things underestimates their variance by the factor (count - 1) / count.
    error = np.std(logs) * np.sqrt(count / (count - 1))
    margin = stats.t.ppf(0.975, count - 1) * error
    level = log_spacing_level(np.concatenate(wet_by_year), years)
    return np.exp(np.quantile(logs, [0.025, 0.975])), level * np.exp([-margin, margin])


def _paper_fit(wet, years, method):
    """Return the 100-year level of the wet days, with its interval, by a method of the paper."""
    return wl.fit(wet, years=years, method=method).return_level(PERIOD_AMONG_PEAKS)


def _recommended_fit(days):
    """Return the 100-year level of the peaks, with its interval, under the prior for rain."""
    return wl.fit(wl.Record(days).peaks(), prior="rain").return_level(PERIOD_AMONG_PEAKS)


def _intervals(days, all_wet, rng):
    """Yield the name of each interval, the name of its method, and its two ends."""
    wet = days[days > 0]
    years = days.count() / DAYS_PER_YEAR
    paper = _paper_fit(wet.to_numpy(), years, "log_spacing")
    yield "the paper's", "log_spacing", paper.low, paper.high

    # A control: as many wet days, drawn from all over the record, have no dependence.
    shuffled = _paper_fit(rng.choice(all_wet, wet.size, replace=False), years, "log_spacing")
    yield INDEPENDENT, "log_spacing", shuffled.low, shuffled.high

    by_year = [own.to_numpy() for _, own in wet.groupby(wet.index.year)]
    percentile, student = resampled_intervals(by_year, years, rng)
    yield PERCENTILE, "log_spacing", *percentile
    yield "years resampled, Student", "log_spacing", *student

    try:
        reduced = _paper_fit(wet.to_numpy(), years, "bias_reduced")
    except wl.DataError:
        yield "bias-reduced", "bias_reduced", np.nan, np.nan  # a refusal counts as a miss
    else:
        yield "bias-reduced", "bias_reduced", reduced.low, reduced.high

    recommended = _recommended_fit(days)
    yield "recommended fit", "recommended", recommended.low, recommended.high


def _simulated_stretches(station):
    """Replace a record's wet days by independent Weibull values, and try the paper's interval."""
    daily = station.days_in(station.maxima.index)
    wet = daily > 0
    tail = fit_log_spacing(Sample.of(daily[wet].to_numpy(), None, annual=False), Options()).model
    hazards = generator("simulated", station.name).exponential(size=tail.n)
    daily[wet] = tail.threshold * (hazards / np.log(tail.n / tail.k)) ** tail.theta_estimate
    maxima = daily.groupby(daily.index.year).max().dropna()

    def papers_interval(days, all_wet, rng):
        level = _paper_fit(days[days > 0].to_numpy(), days.count() / DAYS_PER_YEAR, "log_spacing")
        yield "the paper's, simulated Weibull days", "log_spacing", level.low, level.high

    return _stretches(replace(station, maxima=maxima, daily=daily), papers_interval)


def _stretches(station, intervals=_intervals):
    """Cut a record into stretches that do not overlap, and return a row for each interval."""
    rng = generator(station.collection, station.name)
    complete = station.maxima.index
    days = station.days_in(complete)
    all_wet = days[days > 0].to_numpy()
    years = days.count() / DAYS_PER_YEAR
    whole = {
        "log_spacing": _paper_fit(all_wet, years, "log_spacing").value,
        "bias_reduced": _paper_fit(all_wet, years, "bias_reduced").value,
        "recommended": _recommended_fit(days).value,
        "gev": guidelines.gev_l_moments(station.maxima.to_numpy(), P),
    }
    rows = []
    for length in LENGTHS:
        for start in range(0, len(complete) - length + 1, length):
            stretch = station.days_in(complete[start : start + length])
            for interval, method, low, high in intervals(stretch, all_wet, rng):
                row = {"collection": station.collection, "station": station.name}
                row |= {"years": length, "interval": interval}
                row["own"] = low <= whole[method] <= high
                row["recommended"] = low <= whole["recommended"] <= high
                row["gev"] = low <= whole["gev"] <= high
                row["too_low"] = high < whole["recommended"]
                row["log_width"] = np.log(high / low)
                rows.append(row)
    return rows


def _table(frame):
    """Tabulate the gauges: five years in full, and longer stretches against the recommended fit."""
    shortest, *longer = LENGTHS
    rows = []
    for (name, interval), row in frame.xs(shortest, level="years").iterrows():
        if name == BASIN_AVERAGES or interval in (INDEPENDENT, PERCENTILE):
            continue
        covered = [f"{row.own:.2f}", with_error(row.recommended, row.error, 2), f"{row.gev:.2f}"]
        later = [f"{frame.recommended[name, years, interval]:.2f}" for years in longer]
        rows.append([name, interval, f"{row.width:.2f}", *covered, *later])
    header = ["Collection", "Interval", "High / low", *STAND_INS.values()]
    return table([*header, *(f"From {years} years" for years in longer)], rows)
