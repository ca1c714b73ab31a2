"""False alarms and power of the checks on a record: trend, clusters, seasons and old floods."""

import zlib

import numpy as np
from scipy import signal

import weibull_lib as wl
from weibull_lib._fitting.record_checks import record_warnings

from .scoring import REPLICATES, share
from .tables import at_least, at_most, table, with_error

START = np.datetime64("1960-01-01")
GUMBEL_SD = np.pi / np.sqrt(6)


def maxima(rng, n=70, drift=0.0, step=0.0, lost=slice(0), rounding=1e-9):
    """`drift` and `step` are in standard deviations. The years in `lost` have no maximum."""
    time = np.linspace(0, 1, n)
    values = rng.gumbel(size=n) + GUMBEL_SD * (drift * time + step * (time > 0.5))
    values = np.round(values / rounding) * rounding
    return wl.Record(np.delete(values, lost), np.delete(1950 + np.arange(n), lost))


def peaks(rng, years=50, rate_change=1.0, wet_years=0.0):
    """Four events a year on average, all in winter. `wet_years` is the yearly rate's variation."""
    rate = np.linspace(1, rate_change, years)
    rate *= rng.lognormal(0, wet_years, years)
    year = np.repeat(np.arange(years), rng.poisson(4 * rate / rate.mean()))
    days = np.unique((365.25 * year).astype(int) + 8 * rng.integers(0, 15, year.size))
    return wl.Record(rng.exponential(size=days.size), START + days, kind="peaks")


def readings(rng, step=2, memory=0.0, years=30, season=0.0, months=range(12)):
    """A daily series with this lag-one correlation, read every `step` days in some `months`."""
    days = np.arange(int(365.25 * years))
    noise = rng.normal(size=days.size) * np.sqrt(1 - memory**2)
    values = signal.lfilter([1], [1, -memory], noise) + season * np.sin(days * 2 * np.pi / 365.25)
    times = (START + days)[::step]
    kept = np.isin(times.astype("datetime64[M]").astype(int) % 12, months)
    return wl.Record(np.exp(values[::step][kept]), times[kept])


def with_old_floods(rng, count=3):
    """Fifty years, after a century of which only the largest floods were noted."""
    values, years = rng.gumbel(size=150), 1850 + np.arange(150)
    kept = np.append(np.sort(values[:100].argsort()[-count:]), np.arange(100, 150))
    return wl.Record(values[kept], years[kept])


CASES = [
    ("trend", "30 maxima, no change", lambda r: maxima(r, 30), "≤", 0.03),
    ("trend", "70 maxima, no change", maxima, "≤", 0.03),
    ("trend", "The same, coarsely rounded", lambda r: maxima(r, rounding=1), "≤", 0.03),
    ("trend", "50 years of winter peaks, no change", peaks, "≤", 0.03),
    ("trend", "The same, with wet and dry years", lambda r: peaks(r, wet_years=0.5), "≤", 0.03),
    ("trend", "70 maxima that drift by 2 sd", lambda r: maxima(r, drift=2), "≥", 0.9),
    ("trend", "70 maxima that drift by 1 sd", lambda r: maxima(r, drift=1), "", None),
    ("trend", "70 maxima with a step of 1 sd", lambda r: maxima(r, step=1), "", None),
    ("trend", "Peaks whose rate triples", lambda r: peaks(r, rate_change=3), "", None),
    ("dependent", "Independent, every second day", readings, "≤", 0.05),
    ("dependent", "Independent, every 30 days", lambda r: readings(r, 30), "≤", 0.05),
    ("dependent", "The same, with seasons", lambda r: readings(r, 30, season=0.5), "≤", 0.05),
    ("dependent", "50 years of winter peaks", peaks, "≤", 0.05),
    (
        "dependent",
        "Daily correlation 0.9, every second day",
        lambda r: readings(r, 2, 0.9),
        "",
        None,
    ),
    ("dependent", "The same, every week", lambda r: readings(r, 7, 0.9), "", None),
    ("seasonal", "A whole year", lambda r: readings(r, 1, years=10), "", None),
    ("seasonal", "Winters only", lambda r: readings(r, 1, years=10, months=[11, 0, 1]), "", None),
    ("historic", "70 maxima with 15 years lost", lambda r: maxima(r, lost=slice(8, 23)), "", None),
    ("historic", "Three old floods before 50 years", with_old_floods, "", None),
]


def assumptions():
    rows = []
    for code, name, draw, side, target in CASES:
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        found = [{w.code for w in record_warnings(draw(rng))} for _ in range(REPLICATES)]
        warned = share([code in each for each in found])
        verdict = ["none", ""]
        if target is not None:
            verdict = [f"{side} {target}", (at_most if side == "≤" else at_least)(target, *warned)]
        rows.append([f"`{code}`", name, with_error(*warned), *verdict])
    return {"assumptions": table(["Code", "Record", "Warned", "Target", "Result"], rows)}
