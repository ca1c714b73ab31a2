"""WINFAP's annual maxima (.AM) and peaks over a threshold (.PT), as published for Britain.

A file is a list of sections, each from a line such as [AM Values] to [END]. A row of values is a
date, a flow in m³/s and a stage in metres. A water year is named after the year in which it starts.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core.display import counted, listed, number
from ..._records.coverage import Coverage
from ..._records.time_steps import TimeArray, day_numbers, year_labels
from ..cells import month_number
from ..findings import data_error
from ..lines import Lines
from ..parse.times import are_split_years, parse_times, split_dates
from ..plan import DateStyle
from ..table import Table
from .base import Format, UnknownFile, table_of

_FIRST_LINE = re.compile(rb'\s*"?\[(station number|(am|pot) (details|values))]', re.IGNORECASE)
_OCTOBER = 10
_WATER_DAY_START = np.timedelta64(9, "h")


class _Entry(NamedTuple):
    """A line within a section."""

    line: int  # its index
    cells: list[str]


_Sections = dict[str, list[_Entry]]  # by name, in lower case
_Period = tuple[int, int]  # the first and the last day, counted from 1970


def recognise(file: UnknownFile) -> Format | None:
    """Return the annual maxima or the peaks of a WINFAP file, less those that it rejects."""
    lines = file.lines
    if not _FIRST_LINE.match(lines.data):
        return None
    sections = _sections(lines)
    if "am values" in sections:
        return _annual_maxima(lines, sections)
    if "pot values" in sections:
        return _peaks(lines, sections)
    raise data_error(
        "This WINFAP file has no [AM Values] or [POT Values].",
        "Name the station's .AM or .PT file.",
    )


def _sections(lines: Lines) -> _Sections:
    """Return the lines of each section. Those outside any section are under "end"."""
    sections: _Sections = {}
    name = "end"
    for index, line in enumerate(lines):
        cells = [cell.strip(' \t"') for cell in line.strip().rstrip(",").split(",")]
        if cells[0].startswith("["):
            name = cells[0].strip("[]").casefold()
            if name.endswith("values") and name in sections:
                raise data_error(
                    f"A second station starts by {lines.quote(index)}.", "Split the file."
                )
            sections.setdefault(name, [])
        elif any(cells):
            sections.setdefault(name, []).append(_Entry(index, cells))
    if name in ("am values", "pot values"):
        raise data_error("The values of this WINFAP file have no [END].", "Download it again.")
    return sections


def _annual_maxima(lines: Lines, sections: _Sections) -> Format:
    """Return the format of an .AM file, without the years listed under [AM Rejected]."""
    start_month = _start_month(sections.get("am details", []))
    entries, notes = _by_water_day(lines, sections["am values"], start_month)
    years = _years_of_maxima(_times(lines, entries), start_month)
    rejected = _within(years, _rejected_years(lines, sections.get("am rejected", [])))
    year_notes = []
    if rejected.any():
        year_notes.append(
            f"Left out {counted(int(rejected.sum()), 'year')} that the file marks as rejected, "
            f"starting in {listed(years[rejected], 20)}."
        )
    return Format(
        table=_table(lines, entries, rejected),
        value_names=["flow"],
        date_order="day first",
        kind="annual_maxima",
        start_month=start_month,
        notes=notes,
        year_notes=year_notes,
    )


def _start_month(details: list[_Entry]) -> int:
    """Return the month in which years start, from a line such as "Year Type,Water Year,Oct"."""
    month = _OCTOBER
    for _, cells in details:
        if cells[0].casefold() != "year type":
            continue
        month = month_number(cells[-1])
        if month == 0:
            month = 1 if "calendar" in "".join(cells).casefold() else _OCTOBER
    return month


def _years_of_maxima(times: TimeArray, start_month: int) -> NDArray[np.int64]:
    """Return the water year of each annual maximum.

    A flood on a year's first day, with no time of day, may have come before 9:00. It is taken to
    belong to the year before if the next flood would otherwise share its year.
    """
    years = year_labels(times, start_month)
    on_first_day = year_labels(times - np.timedelta64(1, "D"), start_month) < years
    has_no_clock = times == times.astype("datetime64[D]")
    shares_year_with_next = np.append(years[:-1] == years[1:], False)
    return np.where(on_first_day & has_no_clock & shares_year_with_next, years - 1, years)


def _rejected_years(lines: Lines, entries: list[_Entry]) -> list[tuple[int, int]]:
    """Return the first and last year of each rejected period, from lines such as "1968,1970"."""
    periods = []
    for line, cells in entries:
        if not all(re.fullmatch(r"\d{4}", cell) for cell in cells):
            raise data_error(f"The rejected years on {lines.quote(line)} cannot be read.")
        for start in range(0, len(cells), 2):
            years = [int(cell) for cell in cells[start : start + 2]]
            periods.append((min(years), max(years)))
    return periods


def _peaks(lines: Lines, sections: _Sections) -> Format:
    """Return the format of a .PT file: observed for its stated period, less gaps and rejections."""
    entries, notes = _by_water_day(lines, sections["pot values"], _OCTOBER)
    peak_days = np.floor(day_numbers(_times(lines, entries)))
    stated = [
        _Entry(line, cells[1:])
        for line, cells in sections.get("pot details", [])
        if cells[0].casefold() == "record period"
    ]
    if stated:
        periods, source = _periods(lines, stated), "the stated period"
    else:
        periods, source = [(int(peak_days.min()), int(peak_days.max()))], "the span of the peaks"
    rejected_periods = _periods(lines, sections.get("pot rejected", []))
    gaps = _periods(lines, sections.get("pot gaps", []))
    rejected = _within(peak_days, rejected_periods)
    table = _table(lines, entries, rejected)

    days = np.arange(np.min(periods), np.max(periods) + 1)
    observed = days[_within(days, periods) & ~_within(days, gaps + rejected_periods)]
    if observed.size == 0:
        raise data_error("The gaps and rejected periods of this WINFAP file cover all of it.")
    coverage = Coverage.of_readings(observed.astype("datetime64[D]"), np.ones(observed.size))

    if rejected.any():
        notes.append(f"Left out {counted(int(rejected.sum()), 'peak')} in rejected periods.")
    unobserved = int(np.sum(~rejected & ~np.isin(peak_days, observed)))
    if unobserved:
        notes.append(f"Kept {counted(unobserved, 'peak')} in a gap or outside the stated period.")
    first, last = days[[0, -1]].astype("datetime64[D]")
    year_note = (
        f"The {number(coverage.years)} years are {source}, {first} to {last}, less "
        f"{counted(days.size - observed.size, 'day')} in gaps or rejected."
    )
    return Format(
        table=table,
        value_names=["flow"],
        date_order="day first",
        kind="peaks",
        coverage=coverage,
        notes=notes,
        year_notes=[year_note],
    )


def _periods(lines: Lines, entries: list[_Entry]) -> list[_Period]:
    """Return the period on each line such as "01 Oct 1968,30 Sep 1969"."""
    periods = []
    for line, cells in entries:
        dates = [_Entry(line, [cell]) for cell in cells or [""]]
        days = np.floor(day_numbers(_times(lines, dates)))
        if days.size != 2 or days[0] > days[1]:
            raise data_error(f"The period on {lines.quote(line)} needs a first and a last date.")
        periods.append((int(days[0]), int(days[1])))
    return periods


def _within(numbers: np.ndarray, ranges: list[tuple[int, int]]) -> NDArray[np.bool_]:
    """Mark the days or years that lie in any of the ranges, both ends included."""
    inside = np.zeros(numbers.size, dtype=bool)
    for first, last in ranges:
        inside |= (numbers >= first) & (numbers <= last)
    return inside


def _by_water_day(
    lines: Lines, entries: list[_Entry], start_month: int
) -> tuple[list[_Entry], list[str]]:
    """Return the entries with a peak from early on a water year's first day redated, and a note.

    A water day starts at 9:00, so such a peak belongs to the earlier year, and is dated 23:59 the
    day before. Midnight stands for a time that is not known.
    """
    times = _times(lines, entries)
    days = times.astype("datetime64[D]")
    early = year_labels(times - _WATER_DAY_START, start_month) < year_labels(times, start_month)
    early &= times > days
    if start_month == 1 or not early.any():  # a calendar year starts at midnight
        return entries, []
    minute_before = (days - np.timedelta64(1, "m")).astype(times.dtype)
    redated = list(entries)
    for position in np.flatnonzero(early):
        line, cells = entries[position]
        redated[position] = _Entry(line, [str(minute_before[position]), *cells[1:]])
    note = (
        f"Dated {counted(int(early.sum()), 'peak')} from before 9:00 on the first day of a water "
        f"year at 23:59 the day before, in the year to which it belongs: {listed(days[early])}."
    )
    return redated, [note]


def _times(lines: Lines, entries: list[_Entry]) -> TimeArray:
    """Return the time in the first cell of each entry, or raise DataError if one has none."""
    if not entries:
        raise data_error("This WINFAP file lists no peaks.", "Name another station's.")
    fields = split_dates(np.array([entry.cells[0].encode() for entry in entries], dtype="S64"))
    style = DateStyle(order="day first", split_years=are_split_years(fields))
    times = parse_times(fields, style).times
    if np.isnat(times).any():
        line = lines.quote(entries[np.isnat(times).argmax()].line)
        raise data_error(f"The date on {line} cannot be read.", "Write it as 31 Jan 1995.")
    return times


def _table(lines: Lines, entries: list[_Entry], rejected: NDArray[np.bool_]) -> Table:
    """Return the date, flow and stage of the entries that are not marked as `rejected`."""
    kept = [entries[position] for position in np.flatnonzero(~rejected)]
    if not kept:
        raise data_error("Every peak of this WINFAP file is marked as rejected.")
    return table_of(
        names=["date", "flow", "stage"],
        rows=[entry.cells[:3] for entry in kept],
        line_numbers=[lines.number(entry.line) for entry in kept],
        units={"flow": "m³/s", "stage": "m"},
    )
