"""The annual peaks of the US Geological Survey: as a table, or as WATSTORE's cards for PeakFQ.

A table from the National Water Information System has the peaks in the column peak_va, and their
codes, which its header defines, in peak_cd. The Survey's years are water years, which end on
30 September of the year that names them.

In WATSTORE, the first column gives the type of a card, and columns 2 to 16 the station. A card of
type 3 is a peak: the date is in columns 17 to 24, the discharge in ft³/s in 25 to 31, its codes in
32 to 43 and the stage in feet in 44 to 51. Columns 56 to 59 give the year since which it is the
highest. The fields touch, and a month or day that is unknown is blank.
"""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..._core.display import counted, listed
from ..._core.spelling import spelled
from ..._core.types import FloatArray, IntArray
from ..._records.record import Record
from ..._records.time_steps import TimeArray, year_labels
from ..findings import Finding, data_error, note, warning
from ..lines import Lines
from ..parse.values import Series
from .base import Format, UnknownFile, table_of

_PEAKS, _CODES = "peak_va", "peak_cd"
_OCTOBER = 10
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
_NEEDS_DATES = "That can be allowed for only if the peaks are read with their dates."

# A WATSTORE file starts with a card that names a station, and reaches a peak by known cards alone.
_STATION_CARD = re.compile(rb"\s*(?:[*#].*\n\s*)*(?:[ZHNY][ \w]\d{7}|3[ \d]\d{7}[ \d]{7}[12])")
_FIRST_PEAK = re.compile(rb"\s*(?:[ZHNYI2*#].*\n\s*)*3[ \w]{15}[12]\d{3}[ \d]{4}[ \d.-]{7}")
_PEAK_CARD = re.compile(
    r"3(?P<station>[ \w]{15})(?P<year>[12]\d{3})(?P<month>[ \d]{2})(?P<day>[ \d]{2})"
    r"(?P<peak>[ \d.-]{7})(?P<codes>[ \w,]{12})(?P<stage>[ \d.-]{8}).*"
)
_CARD_WIDTH = 51  # down to the stage
_OTHER_CARDS = "ZHNYI24*#"  # the station's description, partial peaks and comments


def recognise_peak_table(file: UnknownFile) -> Format | None:
    """Recognise any ordinary table that has the Survey's column of peaks, or of their codes."""
    table = file.table
    if not any(column.name in (_PEAKS, _CODES) for column in table.columns):
        return None
    return _Peaks(
        table=table,
        based_on=table,
        value_names=[] if file.request.every_column else [_PEAKS],
        column_kinds={_PEAKS: "annual_maxima"},
        explained_flags={_CODES: _PEAKS},
        lines=file.lines,
    )


def recognise_watstore(file: UnknownFile) -> Format | None:
    """Return the peaks of a WATSTORE file, under the names that the Survey's tables use."""
    lines = file.lines
    if not (_STATION_CARD.match(lines.data) and _FIRST_PEAK.match(lines.data)):
        return None
    rows, line_numbers = [], []
    skipped: Counter[str] = Counter()
    for index, line in enumerate(lines):
        if not line.strip():
            continue
        if line[0] in _OTHER_CARDS:
            skipped[line[0]] += 1
            continue
        card = _PEAK_CARD.fullmatch(line.ljust(_CARD_WIDTH))
        if card is None:
            raise data_error(
                f"The file is WATSTORE, but {lines.quote(index)} is not a card with a peak in "
                "columns 25 to 31.",
                "Correct it, or download the file again.",
            )
        date = f"{card['year']}-{card['month']}-{card['day']}".replace(" ", "0")
        cells = [card[field].strip() for field in ("peak", "codes", "stage", "station")]
        highest_since = line[55:59].strip()
        rows.append([date, *cells, highest_since])
        line_numbers.append(lines.number(index))
    notes = []
    if skipped:
        count = counted(skipped.total(), "card")
        notes.append(f"Skipped {count} with no annual peak: {listed(skipped, len(_OTHER_CARDS))}.")
    names = ["peak_dt", _PEAKS, _CODES, "gage_ht", "site_no", "year_last_pk"]
    return _Peaks(
        table=table_of(names, rows, line_numbers, {_PEAKS: "ft³/s", "gage_ht": "ft"}),
        value_names=[_PEAKS],
        kind="annual_maxima",
        explained_flags={_CODES: _PEAKS},
        notes=notes,
        lines=lines,
    )


@dataclass(frozen=True, kw_only=True)
class _Peaks(Format):
    """A file of the Survey's peaks, whose codes are explained and whose station is named."""

    lines: Lines  # of the whole file, with its description

    def check(self, series: Series) -> list[Finding]:
        """Note every code on the peaks, and warn of each that should change the analysis."""
        describes_peaks = any(
            flags.name == _CODES and described in (None, series.column)
            for flags, described in series.plan.flag_columns.items()
        )
        if series.column.name != _PEAKS or not describes_peaks:
            return []
        return _explain_codes(_with_values(series))

    def add_metadata(self, record: Record, series: Series) -> Record:
        """Add the unit, the water years, each peak's codes, and what is said of the station."""
        if series.column.name != _PEAKS:
            return super().add_metadata(record, series)
        peaks = _with_values(series)
        notes = []
        site = _cells(peaks, "site_no")[0]
        if site:
            notes.append(f"The station is USGS {_site_with_name(site, self.lines)}.")
            record = record._with_subject(notes[-1])
        retrieved = re.search(rb"(?m)^# +Retrieved: +([\d-]+)", self.lines.data)
        if retrieved:
            notes.append(f"The file was retrieved on {retrieved[1].decode()}.")
        if not record.unit:
            record = record._replace(unit="ft³/s")
        if peaks.times is not None and record.kind == "annual_maxima":
            notes += _highest_since(peaks, _water_years(peaks.times))
            coded = zip(peaks.times, map(_split_codes, _cells(peaks, _CODES)), strict=True)
            remarks = {time: f"code {', '.join(codes)}" for time, codes in coded if codes}
            record = record._replace(_start_month=_OCTOBER, _remarks=remarks)
        return super().add_metadata(record._with_notes(notes), series)


def _with_values(series: Series) -> Series:
    """Return a series without its rows that have no peak, such as those with only a stage."""
    return series.part(np.flatnonzero(~np.isnan(series.values)))


def _cells(peaks: Series, name: str) -> list[str]:
    """Return each peak's cell in the column of this name, or "" if there is no such column."""
    columns = {column.name: column for column in peaks.table.columns}
    if name not in columns:
        return [""] * peaks.rows.size
    return [peaks.table.cell(row, columns[name]) for row in peaks.rows]


def _split_codes(cell: str) -> list[str]:
    """Return the codes in a cell: "2,Bd" and "2Bd" both give 2 and Bd."""
    return re.findall(r"B[dm]|[^\W_]", cell.removesuffix(".0"))


def _water_years(times: TimeArray) -> IntArray:
    """Return the water year of each time: October 1990 is in 1991."""
    return year_labels(times, _OCTOBER) + 1


def _site_with_name(site: str, lines: Lines) -> str:
    """Return a station's number, with its name if a comment or a card of type N gives that."""
    name = re.search(rb"(?m)^(?:# +USGS|N) ?%b +(\S.*)" % re.escape(site.encode()), lines.data)
    if name is None:
        return site
    return f"{site}, {' '.join(name[1].decode().split())}"


def _highest_since(peaks: Series, years: IntArray) -> list[str]:
    """Note the peak that is known to be the highest for the longest time before the record."""
    since = {
        position: int(cell[:4])
        for position, cell in enumerate(_cells(peaks, "year_last_pk"))
        if cell[:4].isdecimal()
    }
    if not since:
        return []
    peak = min(since, key=lambda position: since[position])
    first, last = since[peak] + 1, int(years.min()) - 1
    if first > last:
        return []
    history = _history_option([(first, last, _int_if_whole(peaks.values[peak]))])
    return [
        f"The file says that the peak of {years[peak]} is the highest since {since[peak]}. If so, "
        f"{history} adds the years before the record, in which none was higher."
    ]


def _explain_codes(peaks: Series) -> list[Finding]:
    """Return a note that counts every code, and a warning for each group that calls for action."""
    values, times = peaks.values, peaks.times
    cells = _cells(peaks, _CODES)
    positions_of: dict[str, list[int]] = defaultdict(list)
    for position, cell in enumerate(cells):
        for code in _split_codes(cell):
            positions_of[code].append(position)
    if not positions_of:
        return []

    def described(*codes: str) -> str:
        """Return a sentence with the meaning and the count of each of these codes that occurs."""
        counts = "; ".join(
            f"code {code} ({_MEANINGS.get(code, 'not a known code')}) is on "
            f"{counted(len(positions_of[code]), 'peak')}"
            for code in codes
            if code in positions_of
        )
        return f"In the USGS peak codes, {counts}."

    def having(*codes: str) -> list[int]:
        """Return the positions of the peaks that have any of these codes."""
        return sorted({position for code in codes for position in positions_of.get(code, ())})

    findings = [note("peak_codes", described(*sorted(positions_of)))]
    years = None if times is None else _water_years(times)
    if unnatural := having("3", "O"):
        flags = sorted({f"{_CODES}={cells[position]}" for position in unnatural})
        text = (
            f"{described('3', 'O')} The largest is {values[unnatural].max():.10g}. Such a peak is "
            f"no sample of the river's ordinary floods: give {peaks.missing_option(flags)} to "
            "leave it out."
        )
        findings.append(warning("flagged_value", text, times, unnatural))
    if historical := having("7"):
        advice = _advice_on_history(years, values, historical)
        findings.append(warning("historic", f"{described('7')} {advice}", times, historical))
    if censored := having("4", "8"):
        advice = _advice_on_bounds(years, values, below=having("4"), above=having("8"))
        text = f"{described('4', '8')} {advice}"
        findings.append(warning("censored_value", text, times, censored))
    altered = having("5", "6", "C")
    natural = np.delete(np.arange(values.size), altered).tolist()
    if altered and natural:
        text = f"{described('5', '6', 'C')} {_advice_on_regulation(years, altered)}"
        findings.append(warning("regulated", text, times, altered, natural))
    return findings


def _advice_on_history(years: IntArray | None, values: FloatArray, historical: list[int]) -> str:
    """Advise a period for each stretch of ungauged years that holds a historical peak.

    `historical` holds the positions of those peaks in `years` and `values`.
    """
    if years is None:
        return _NEEDS_DATES
    gauged = np.unique(np.delete(years, historical))
    # Stretch i lies between gauged[i - 1] and gauged[i].
    stretch_of = np.searchsorted(gauged, years[historical])
    periods = []
    for stretch in np.unique(stretch_of).tolist():
        inside = np.array(historical)[stretch_of == stretch]
        first = gauged[stretch - 1] + 1 if stretch > 0 else years[inside].min()
        last = gauged[stretch] - 1 if stretch < gauged.size else years[inside].max()
        if first <= last:
            periods.append((int(first), int(last), _int_if_whole(values[inside].min())))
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


def _history_option(periods: list[tuple[int, int, float]]) -> str:
    """Write the option `history`, for periods of a first year, a last year and a threshold."""
    flags = " ".join(f"--history {first} {last} {level}" for first, last, level in periods)
    return spelled(python=f"history={periods}", shell=flags)


def _advice_on_bounds(
    years: IntArray | None, values: FloatArray, below: list[int], above: list[int]
) -> str:
    """Advise the option `bounds`, given the positions of peaks `below` or `above` their value."""
    if years is None:
        return _NEEDS_DATES
    bounds: dict[int, tuple[float, float]] = {}
    for position in below:
        bounds[int(years[position])] = (0, _int_if_whole(values[position]))
    for position in above:
        bounds[int(years[position])] = (_int_if_whole(values[position]), math.inf)
    given = spelled(
        python=f"bounds={bounds}".replace("inf", "float('inf')"),
        shell=" ".join(f"--bounds {year} {low} {high}" for year, (low, high) in bounds.items()),
    )
    return f"These values are only bounds, and would be taken as exact. Give {given} and a prior."


def _advice_on_regulation(years: IntArray | None, altered: list[int]) -> str:
    """Advise keeping the years before or after a change, if the `altered` peaks are the latest."""
    mixed = "The record therefore mixes natural and altered floods, whose distributions may differ."
    if years is None:
        return mixed
    first, last = int(years[altered].min()), int(years[altered].max())
    if np.count_nonzero(years >= first) > len(altered):
        return f"{mixed} The altered water years are {listed(years[altered], 10)}, up to {last}."
    since = spelled(python=f"between('{first - 1}-10', None)", shell=f"--from {first - 1}-10")
    until = spelled(python=f"between(None, '{first - 1}-09')", shell=f"--to {first - 1}-09")
    return f"{mixed} Keep the river as it is now with {since}, or as it was with {until}."


def _int_if_whole(value: float) -> float:
    """Return 18000.0 as 18000, which reads better in an option, and any other value as a float."""
    return int(value) if value == int(value) else float(value)
