"""Invented rivers whose 100-year flood is known exactly, and the untidy files of their gauges.

Storms arrive at random, more often in winter, and each gives a peak of known distribution.
A day's flow is the largest of the base flow and the storms' hydrographs. They are not added, so
every flood's peak is exactly what was drawn.

The constants here are judgements of what looks like a real river. A seed must go on giving the
same files, so neither they nor the order of the random draws may change.
"""

import datetime
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._core.types import FloatArray
from ..._records.record import Record
from ..._records.time_steps import DAYS_PER_YEAR

#: The flaw that a student has to find. A "ceiling" is a gauge that cannot read the largest floods.
Trap = Literal["none", "trend", "ceiling", "heavy_tail"]

PERIOD = 100  # years: the return period of the flood that the students estimate
SETTLED_YEARS = 20  # a trend has ended this long before the record does
_TREND_STARTS = 15  # years into the record
#: A flood's flow as a share of its peak, by the number of days after the peak.
_HYDROGRAPH = {-1: 0.3} | {day: 0.55**day for day in range(12)}
_CAPPED_FLOODS = 10, 17  # the range of the number of floods that exceed a gauge's ceiling
_REPEATED_ROWS = 20


@dataclass(frozen=True)
class River:
    """A river whose peaks are `floor + scale * g(E)`, where E is standard exponential.

    g(E) is E^θ for a Weibull-type tail, and (exp(ξ E) − 1) / ξ for a heavy one.
    """

    trap: Trap
    first_year: int
    last_year: int
    storms: float  # the mean number in a year
    floor: float
    scale: float
    shape: float  # θ, or the Pareto shape ξ of a heavy tail
    growth: float  # the ratio of today's flows to those at the start

    def level(self, period: float = PERIOD) -> float:
        """Return the flow that is exceeded once in `period` years on average, today."""
        # One peak in storms × period exceeds it, and E exceeds log(m) with probability 1/m.
        return float(self._peak(math.log(self.storms * period)))

    def distribution(self) -> str:
        """Describe the distribution of the peaks, for the key."""
        excess = f"E^{self.shape:.2f}"
        if self.trap == "heavy_tail":
            excess = f"(exp({self.shape:.2f} E) − 1) / {self.shape:.2f}"
        return (
            f"{self.storms:g} storms a year, each with the peak {self.floor:g} + {self.scale:g} × "
            f"{excess}, where E is standard exponential"
        )

    def days(self) -> NDArray[np.datetime64]:
        """Return every day of the record."""
        return np.arange(str(self.first_year), str(self.last_year + 1), dtype="datetime64[D]")

    def flows(self, rng: np.random.Generator) -> FloatArray:
        """Draw the true flow of every day."""
        days = self.days().size
        years = np.arange(days) / DAYS_PER_YEAR
        winter = np.cos(2 * np.pi * years)  # 1 in January and −1 in July

        # The base flow follows the seasons, and wanders with a moving average of 60 days of noise.
        weights = 0.15 * 0.95 ** np.arange(60)
        wander = np.convolve(rng.normal(size=days), weights)[:days]
        flows = self.floor * (0.3 + 0.12 * winter) * np.exp(0.5 * np.tanh(wander))

        storm_probability = self.storms / DAYS_PER_YEAR * (1 + 0.6 * winter)
        storm_days = np.flatnonzero(rng.random(days) < storm_probability)
        peaks = self._peak(rng.exponential(size=storm_days.size))
        for lag, share in _HYDROGRAPH.items():
            np.maximum.at(flows, np.clip(storm_days + lag, 0, days - 1), share * peaks)

        # A trend scales all flows by a factor that rises linearly to 1, and then stays there.
        rising_years = [_TREND_STARTS, years[-1] - SETTLED_YEARS]
        return np.asarray(flows * np.interp(years, rising_years, [1 / self.growth, 1]))

    def _peak(self, e: ArrayLike) -> FloatArray:
        """Return the peak flow that corresponds to a standard exponential value `e`."""
        if self.trap == "heavy_tail":
            excess = np.expm1(np.multiply(self.shape, e)) / self.shape
        else:
            excess = np.power(e, self.shape)
        return np.asarray(self.floor + self.scale * excess)


@dataclass(frozen=True)
class Office:
    """One gauging office's layout of a file."""

    description: str
    suffix: str
    top: str  # the lines above the data, a template with {name}
    row: str  # a template with {day} and {flow}
    missing: str  # what stands for the flow of a missing day
    bottom: str = ""
    decimal: str = "."
    encoding: str = "utf-8"
    newline: str = "\n"


OFFICES = [
    Office(
        "comments on top, tabs, a column of flags, and -999 for a missing day",
        suffix="txt",
        top="# {name}\n# Invented data, for teaching\n#\nsite\tdate\tflow (m3/s)\tflag",
        row="4071\t{day:%Y-%m-%d}\t{flow}\tA",
        missing="-999",
    ),
    Office(
        "Windows-1252, semicolons, decimal commas, the day first, and --- for a missing day",
        suffix="csv",
        top="Station;{name}\nRemark;Invented data, for teaching\n\nDate;Flow [m³/s]",
        row="{day:%d.%m.%Y};{flow}",
        missing="---",
        decimal=",",
        encoding="cp1252",
        newline="\r\n",
    ),
    Office(
        "a byte-order mark, a title, the day first, blanks for missing days, and a footer",
        suffix="csv",
        top='{name}: daily flow\n"Invented data, for teaching"\n\nDate,Flow (m³/s),Quality',
        row="{day:%d/%m/%Y},{flow},Checked",
        missing="",
        bottom="\nEnd of the export\n",
        encoding="utf-8-sig",
        newline="\r\n",
    ),
    Office(
        "aligned columns, the date in three of them, and -9999.0 for a missing day",
        suffix="dat",
        top="{name}\nInvented data, for teaching. Flows in m3/s.\n\nYear Month Day      Flow",
        row="{day.year} {day.month:5} {day.day:3} {flow:>9}",
        missing="-9999.0",
    ),
]


def draw_river(trap: Trap, rng: np.random.Generator) -> River:
    """Choose a river's years, size and tail at random."""
    last_year = int(rng.integers(2015, 2025))
    floor = round(math.exp(rng.uniform(math.log(15), math.log(120))))
    length = int(rng.integers(50, 66))
    storms = int(rng.integers(6, 11))
    scale = floor * rng.uniform(0.35, 0.6)
    shape = rng.uniform(0.5, 0.6) if trap == "heavy_tail" else rng.uniform(0.9, 1.4)
    growth = rng.uniform(1.5, 1.8) if trap == "trend" else 1.0
    return River(
        trap,
        first_year=last_year - length + 1,
        last_year=last_year,
        storms=storms,
        floor=floor,
        scale=round(scale, 1),
        shape=round(shape, 2),
        growth=round(growth, 2),
    )


def gauge_readings(river: River, rng: np.random.Generator) -> FloatArray:
    """Draw what the gauge recorded on each day, with NaN where it was out of order."""
    flows = river.flows(rng).round(1)
    # One outage of over a year, four of a month and 15 of three days. The first and the last year
    # of the record have none.
    long_outage = int(rng.integers(370, 700))
    for days, count in (long_outage, 1), (30, 4), (3, 15):
        for start in rng.integers(365, flows.size - 365 - days, count):
            flows[start : start + days] = np.nan
    if river.trap == "ceiling":
        observed = np.isfinite(flows)
        peaks = np.sort(Record(flows[observed], times=river.days()[observed]).peaks().values)
        capped = rng.integers(*_CAPPED_FLOODS)
        ceiling = 10 * np.floor(peaks[-capped] / 10)  # a round number
        flows = np.minimum(flows, ceiling)
    return flows


def published_file(
    name: str, river: River, flows: FloatArray, office: Office, rng: np.random.Generator
) -> bytes:
    """Return the file in which an office publishes these daily flows of the river called `name`.

    Some rows are repeated, as they are where two overlapping downloads have been joined.
    """
    days: list[datetime.date] = river.days().tolist()
    rows = []
    for day, flow in zip(days, flows, strict=True):
        cell = office.missing if np.isnan(flow) else f"{flow:.1f}".replace(".", office.decimal)
        rows.append(office.row.format(day=day, flow=cell))
    joint = int(rng.integers(_REPEATED_ROWS, len(rows)))
    rows = rows[:joint] + rows[joint - _REPEATED_ROWS :]
    text = "\n".join([office.top.format(name=name), *rows, office.bottom])
    return text.replace("\n", office.newline).encode(office.encoding)
