"""The codes that the US Geological Survey gives its annual peaks, in the column peak_cd.

The header of every peak file from the National Water Information System defines them. The
Survey's years are water years, which end on 30 September of the year that names them.
"""

import math
import re
from collections import defaultdict

import numpy as np

from ..._core.display import counted, listed
from ..._core.errors import TailWarning
from ..._core.spelling import option, spelled
from ..._core.types import FloatArray, IntArray
from ..._records.between import warning_about
from ..._records.record import Record
from ..._records.time_steps import TimeArray, year_labels
from ..lines import Lines
from ..one_series import Series
from ..table import Column

PEAKS, CODES = "peak_va", "peak_cd"
_MEANINGS = {
    "1": "a daily mean",
    "2": "an estimate",
    "3": "a dam failure",
    "4": "less than the value given",
    "5": "regulated to an unknown degree",
    "6": "regulated or diverted",
    "7": "a historical peak",
    "8": "greater than the value given",
    "9": "snowmelt, a hurricane or the break-up of a jam",
    "A": "year uncertain",
    "B": "month or day uncertain",
    "Bd": "day uncertain",
    "Bm": "month uncertain",
    "C": "a changed catchment or channel",
    "F": "from another agency",
    "O": "outside the systematic record",
    "R": "revised",
}
FIRST_MONTH = 10


def completing(record: Record, series: Series, lines: Lines) -> Record:
    """Add the unit, each peak's codes, and what else the file says about the station."""
    peaks = series.part(np.flatnonzero(~np.isnan(series.values)))
    columns = {column.name: column for column in peaks.table.columns}

    def cells(name: str) -> list[str]:
        return [
            peaks.table.cell(row, columns[name]) if name in columns else "" for row in peaks.rows
        ]

    notes = []
    if site := cells("site_no")[0]:
        # A comment above a tab-separated table, or WATSTORE's card of type N.
        named = re.search(rb"(?m)^(?:# +USGS|N) ?%b +(\S.*)" % re.escape(site.encode()), lines.data)
        name = f", {' '.join(named[1].decode().split())}" if named else ""
        notes.append(f"The station is USGS {site}{name}.")
        record = record._with_subject(notes[-1])
    if retrieved := re.search(rb"(?m)^# +Retrieved: +([\d-]+)", lines.data):
        notes.append(f"The file was retrieved on {retrieved[1].decode()}.")
    record = record._replace(unit=record.unit or "ft³/s")
    if peaks.times is None or record.kind != "annual_maxima":
        return record._with_notes(notes)
    notes += _highest_since(cells("year_last_pk"), _water_years(peaks.times), peaks.values)
    coded = zip(peaks.times, map(_codes, cells(CODES)), strict=True)
    remarks = {time: f"code {', '.join(codes)}" for time, codes in coded if codes}
    return record._with_notes(notes)._replace(_start_month=FIRST_MONTH, _remarks=remarks)


def _codes(cell: str) -> list[str]:
    return re.findall(r"B[dm]|[^\W_]", cell.removesuffix(".0"))


def _water_years(times: TimeArray) -> IntArray:
    return year_labels(times, FIRST_MONTH) + 1


def _highest_since(cells: list[str], years: IntArray, values: FloatArray) -> list[str]:
    """Note the peak that is known to be the highest for the longest time before the record."""
    since = {at: int(cell[:4]) for at, cell in enumerate(cells) if cell[:4].isdecimal()}
    at = min(since, key=since.__getitem__, default=None)
    if at is None or since[at] + 1 >= years.min():
        return []
    period = (since[at] + 1, int(years.min()) - 1, _plain(values[at]))
    return [
        f"The file says that the peak of {years[at]} is the highest since {since[at]}. If so, "
        f"{_history_option([period])} adds the years before the record, in which none was higher."
    ]


def _history_option(periods: list[tuple[int, int, float]]) -> str:
    flags = " ".join(f"--history {first} {last} {level}" for first, last, level in periods)
    return spelled(python=f"history={periods}", shell=flags)


def interpret(
    series: Series, column: Column, known: list[object], notes: list[str]
) -> list[TailWarning]:
    """Note every code in a column, and warn of each that should change the analysis.

    `known` is what the option `missing` must go on listing.
    """
    peaks = series.part(np.flatnonzero(~np.isnan(series.values)))
    values, times = peaks.values, peaks.times
    cells = [peaks.table.cell(row, column) for row in peaks.rows]
    found: dict[str, list[int]] = defaultdict(list)
    for at, cell in enumerate(cells):
        for code in _codes(cell):
            found[code].append(at)
    if not found:
        return []

    def described(codes: str | list[str]) -> str:
        return "; ".join(
            f"code {code} ({_MEANINGS.get(code, 'not a known code')}) is on "
            f"{counted(len(found[code]), 'peak')}"
            for code in codes
            if code in found
        )

    def having(codes: str) -> list[int]:
        return sorted({at for code in codes for at in found.get(code, ())})

    advice = {}
    if unnatural := having("3O"):
        marks = sorted({f"{CODES}={cells[at]}" for at in unnatural})
        advice["3O", "flagged_value"] = (
            f"The largest is {values[unnatural].max():.10g}. Such a peak is no sample of the "
            f"river's ordinary floods: give {option('missing', [*marks, *known])} to leave it out."
        )
    years = None if times is None else _water_years(times)
    undated = "That can be allowed for only if the peaks are read with their dates."
    if historical := having("7"):
        advice["7", "historic"] = undated if years is None else _history(years, values, historical)
    if having("48"):
        bounds = undated if years is None else _bounds(years, values, having("4"), having("8"))
        advice["48", "censored_value"] = bounds
    if 0 < len(changed := having("56C")) < values.size:
        advice["56C", "regulated"] = _one_regime(years, changed)
    notes.append(f"In the USGS peak codes, {described(sorted(found))}.")
    warnings = []
    for (codes, code), text in advice.items():
        natural = [np.delete(np.arange(values.size), changed)] if code == "regulated" else []
        message = f"In the USGS peak codes, {described(codes)}. {text}"
        warnings.append(warning_about(message, code, times, having(codes), *natural))
    return warnings


def _history(years: IntArray, values: FloatArray, historical: list[int]) -> str:
    """Advise a period for each stretch of ungauged years that holds a historical peak."""
    gauged = np.unique(np.delete(years, historical))
    stretch = np.searchsorted(gauged, years[historical])
    periods = []
    for index in np.unique(stretch).tolist():
        inside = np.array(historical)[stretch == index]
        first = gauged[index - 1] + 1 if index else years[inside].min()
        last = gauged[index] - 1 if index < gauged.size else years[inside].max()
        if first <= last:
            periods.append((int(first), int(last), _plain(values[inside].min())))
    harm = (
        "Such floods were recorded because they were large, so counting them as ordinary years "
        "makes the return levels too high."
    )
    if not periods:
        return f"{harm} They share their water years with gauged peaks: check their dates."
    return (
        f"{harm} Fit with {_history_option(periods)} and a prior. That "
        "says that no other flood of those years exceeded the smallest historical peak: change the "
        "years or that perception threshold if you know better."
    )


def _bounds(years: IntArray, values: FloatArray, below: list[int], above: list[int]) -> str:
    bounds: dict[int, tuple[float, float]] = {
        int(years[at]): (0, _plain(values[at])) for at in below
    }
    bounds |= {int(years[at]): (_plain(values[at]), math.inf) for at in above}
    given = spelled(
        python=f"bounds={bounds}".replace("inf", "float('inf')"),
        shell=" ".join(f"--bounds {year} {low} {high}" for year, (low, high) in bounds.items()),
    )
    return f"These values are only bounds, and would be taken as exact. Give {given} and a prior."


def _one_regime(years: IntArray | None, changed: list[int]) -> str:
    mixed = "The record therefore mixes natural and altered floods, whose distributions may differ."
    if years is None:
        return mixed
    first, last = int(years[changed].min()), int(years[changed].max())
    if np.count_nonzero(years >= first) > len(changed):
        return f"{mixed} The altered water years are {listed(years[changed], 10)}, up to {last}."
    since = spelled(python=f"between('{first - 1}-10', None)", shell=f"--from {first - 1}-10")
    until = spelled(python=f"between(None, '{first - 1}-09')", shell=f"--to {first - 1}-09")
    return f"{mixed} Keep the river as it is now with {since}, or as it was with {until}."


def _plain(value: float) -> float:
    return int(value) if value == int(value) else float(value)
