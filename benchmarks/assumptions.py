"""False alarms and power of the checks on a record: trend, clusters, seasons and old floods."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import signal

import weibull_lib as wl
from weibull_lib._fitting.record_checks import record_warnings

from .scoring import REPLICATES, share
from .tables import table, with_error

START = np.datetime64("1960-01-01")
GUMBEL_SD = np.pi / np.sqrt(6)


def maxima(rng, n=70, drift=0.0, step=0.0, lost=slice(0), rounding=1e-9):
    """Simulate n Gumbel annual maxima, with a steady drift or a step at half time.

    `drift` and `step` are in standard deviations. The years in `lost` have no maximum.
    """
    time = np.linspace(0, 1, n)
    values = rng.gumbel(size=n) + GUMBEL_SD * (drift * time + step * (time > 0.5))
    values = np.round(values / rounding) * rounding
    return wl.Record(np.delete(values, lost), np.delete(1950 + np.arange(n), lost))


def peaks(rng, years=50, rate_change=1.0, wet_years=0.0):
    """Simulate four peaks a year on average, all in winter and at least eight days apart.

    The rate ends `rate_change` times as high as it starts. `wet_years` is the standard deviation
    of its logarithm from year to year.
    """
    rate = np.linspace(1, rate_change, years)
    rate *= rng.lognormal(0, wet_years, years)
    year = np.repeat(np.arange(years), rng.poisson(4 * rate / rate.mean()))
    days = np.unique((365.25 * year).astype(int) + 8 * rng.integers(0, 15, year.size))
    return wl.Record(rng.exponential(size=days.size), START + days, kind="peaks")


def readings(rng, step=2, memory=0.0, years=30, season=0.0, months=range(12)):
    """Simulate a lognormal daily series, read every `step` days in some `months` (0 is January).

    Its logarithm has the lag-one correlation `memory`, and a yearly cycle of amplitude `season`.
    """
    days = np.arange(int(365.25 * years))
    noise = rng.normal(size=days.size) * np.sqrt(1 - memory**2)
    values = signal.lfilter([1], [1, -memory], noise) + season * np.sin(days * 2 * np.pi / 365.25)
    times = (START + days)[::step]
    kept = np.isin(times.astype("datetime64[M]").astype(int) % 12, months)
    return wl.Record(np.exp(values[::step][kept]), times[kept])


def with_old_floods(rng, count=3):
    """Simulate fifty annual maxima, after a century of which the `count` largest were noted."""
    values, years = rng.gumbel(size=150), 1850 + np.arange(150)
    kept = np.append(np.sort(values[:100].argsort()[-count:]), np.arange(100, 150))
    return wl.Record(values[kept], years[kept])


class Case(NamedTuple):
    """A kind of record, and the code of the warning that is counted on it.

    The tests require the share that is warned of to be "≤" or "≥" the `bound`, where there is one.
    """

    code: str
    name: str
    draw: Callable[[np.random.Generator], wl.Record]
    side: str = ""
    bound: float | None = None


CASES = [
    Case("trend", "30 maxima, no change", lambda r: maxima(r, 30), "≤", 0.03),
    Case("trend", "70 maxima, no change", maxima, "≤", 0.03),
    Case("trend", "The same, coarsely rounded", lambda r: maxima(r, rounding=1), "≤", 0.03),
    Case("trend", "50 years of winter peaks, no change", peaks, "≤", 0.03),
    Case("trend", "The same, with wet and dry years", lambda r: peaks(r, wet_years=0.5), "≤", 0.03),
    Case("trend", "70 maxima that drift by 2 sd", lambda r: maxima(r, drift=2), "≥", 0.9),
    Case("trend", "70 maxima that drift by 1 sd", lambda r: maxima(r, drift=1)),
    Case("trend", "70 maxima with a step of 1 sd", lambda r: maxima(r, step=1)),
    Case("trend", "Peaks whose rate triples", lambda r: peaks(r, rate_change=3)),
    Case("dependent", "Independent, every second day", readings, "≤", 0.05),
    Case("dependent", "Independent, every 30 days", lambda r: readings(r, 30), "≤", 0.05),
    Case("dependent", "The same, with seasons", lambda r: readings(r, 30, season=0.5), "≤", 0.05),
    Case("dependent", "50 years of winter peaks", peaks, "≤", 0.05),
    Case("dependent", "Daily correlation 0.9, every second day", lambda r: readings(r, 2, 0.9)),
    Case("dependent", "The same, every week", lambda r: readings(r, 7, 0.9)),
    Case("seasonal", "A whole year", lambda r: readings(r, 1, years=10)),
    Case("seasonal", "Winters only", lambda r: readings(r, 1, years=10, months=[11, 0, 1])),
    Case("historic", "70 maxima with 15 years lost", lambda r: maxima(r, lost=slice(8, 23))),
    Case("historic", "Three old floods before 50 years", with_old_floods),
]


def assumptions():
    """Tabulate the share of each kind of record that gets its warning."""
    rows = []
    for case in CASES:
        rng = np.random.default_rng(zlib.crc32(case.name.encode()))
        warned = []
        for _ in range(REPLICATES):
            codes = [warning.code for warning in record_warnings(case.draw(rng))]
            warned.append(case.code in codes)
        rows.append([f"`{case.code}`", case.name, with_error(*share(warned))])
    return {"assumptions": table(["Code", "Record", "Warned"], rows)}
