"""GHCN-Daily's .dly files, as section III of NOAA's readme.txt lays them out.

A line holds one month of one element: the station (11 characters), year (4), month (2) and
element (4), then for each of 31 days a value (5) and flags of measurement, quality and source.
"""

import calendar
import re
from collections import Counter, defaultdict

from ..._core.display import counted, listed
from ..findings import data_error
from .base import Format, UnknownFile, table_of

_VALUE = r"(?: {4}\d| {3}[-\d]\d|  [-\d]\d\d| [-\d]\d{3}|[-\d]\d{4})"
_LINE = re.compile(
    rf"(\w[\w-]{{10}})([12]\d{{3}})(0[1-9]|1[0-2])(\w{{4}})((?:{_VALUE}...){{31}}) *"
)
_START = re.compile(rb"\s*\w[\w-]{10}\d{6}\w{4}(?:[ \d-]{4}\d.{3}){3}")
_LINE_WIDTH, _DAY_WIDTH = 269, 8  # characters
_MISSING = "-9999"
_UNITS = {
    "0.1 mm": "PRCP EVAP MDEV MDPR THIC WESD WESF",
    "mm": "SNOW SNWD",
    "cm": "FRGB FRGT FRTH GAHT",
    "0.1 °C": "TMAX TMIN TAVG TOBS MDTN MDTX MNPN MXPN",
    "0.1 m/s": "AWND WSF1 WSF2 WSF5 WSFG WSFI WSFM",
    "km": "MDWM WDMV",
    "min": "TSUN",
}


def recognise(file: UnknownFile) -> Format | None:
    """Return a row for each day and a column for each element, with values as they are stored."""
    lines = file.lines
    if not _START.match(lines.data):
        return None
    # Both by station and date: the value of each element, and the first line to give one.
    days: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    line_numbers: dict[tuple[str, str], int] = {}
    failed: dict[str, list[tuple[int, str]]] = {}  # by element: each failed value with its flag
    for index, line in enumerate(lines):
        if not line.strip():
            continue
        match = _LINE.fullmatch(line.ljust(_LINE_WIDTH))
        if match is None:
            raise data_error(
                f"The file is GHCN-Daily, but {lines.quote(index)} is not a month of 31 values.",
                "Download it again.",
            )
        station, year, month, element, cells = match.groups()
        failed.setdefault(element, [])
        _, days_in_month = calendar.monthrange(int(year), int(month))
        for day in range(days_in_month):
            cell = cells[_DAY_WIDTH * day : _DAY_WIDTH * (day + 1)]
            value, quality_flag = cell[:5].strip(), cell[6]
            if value == _MISSING:
                value = ""
            elif quality_flag != " ":
                failed[element].append((int(value), quality_flag))
                value = ""
            key = (station, f"{year}-{month}-{day + 1:02}")
            days[key][element] = value
            line_numbers.setdefault(key, lines.number(index))

    elements = list(failed)
    rows = [
        [date, *(values.get(element, "") for element in elements), station]
        for (station, date), values in days.items()
    ]
    units = {name: unit for unit, names in _UNITS.items() for name in names.split()}
    return Format(
        table=table_of(["date", *elements, "station"], rows, list(line_numbers.values()), units),
        value_names=elements,
        has_missing_codes=False,
        kind="series",
        column_notes={name: _note_on(failures) for name, failures in failed.items() if failures},
    )


def _note_on(failures: list[tuple[int, str]]) -> str:
    """Return the note on values that failed a quality check, each given with its flag."""
    largest = max(value for value, _ in failures)
    flags = Counter(flag for _, flag in failures)
    return (
        f"Left out {counted(len(failures), 'value')} that failed a quality check, the largest "
        f"{largest}: flag {listed(f'{flag} ({count})' for flag, count in flags.most_common())}."
    )
