"""The functions that the rest of the library calls to read one record, or many stations."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._core.errors import DataError, TailWarning, about, warn
from .._core.spelling import option
from .._records.record import Record
from .detect.rows import Selection
from .findings import data_error
from .pipeline import ParsedFile, make_record, parse_file, select_rows
from .plan import Missing, Request
from .source import Source, within_memory
from .table import Column
from .words import SUMMARIES, name_and_unit

_UNNAMED = "(blank)"  # stands for the station of rows that name none
_TOTALS = ("total", "totals", "sum", "mean", "average", "median")


def read_record(
    path: Source,
    *,
    column: str | int | None = None,
    time: str | int | Sequence[str | int] | Literal[False] | None = None,
    where: Mapping[str | int, object] | None = None,
    missing: Missing | None = None,
    years: float | None = None,
    kind: str | None = None,
    unit: str | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Record:
    """Read a column of measurements, with their times, from a file as it was downloaded.

    Most files need no option, or only `column`. Where a file could be read in two ways, the
    error names the line and the option that settles it.

    Parameters
    ----------
    path : str, path-like or file object
        Delimited or aligned text, a list of numbers, a workbook (xlsx, xls, ods), or a WINFAP,
        WATSTORE or GHCN-Daily file, of at most 1 GB; "-" is standard input. Text
        may be packed with gzip or zip.
    column : str or int, optional
        A name (case and spaces are ignored) or a position, counting from 0.
    time : str, int, list or False, optional
        The column of times; or several, as date and clock or as year, month, day, hour,
        minute, second; or False to read the values without times.
    where : dict, optional
        Keep the rows that have these values in these columns, as in ``{"PARAM": 1}``. A list
        means any of its values.
    missing : number, str or list, optional
        The codes for a missing value, in place of those that would be recognised. ``[]``
        keeps every number. Blanks and words are always missing. A flag drops the values that
        carry it: "M" if it is in their cells, and "Q_FLAG=O" if it is in the column Q_FLAG.
    years : float, optional
        The time observed, in place of what the times show.
    kind : {"series", "peaks", "annual_maxima", "annual_minima"}, optional
        In place of what the times show. Minima must be declared.
    unit : str, optional
        In place of the unit in the heading. Values are never converted.
    dayfirst : bool, optional
        Whether 01/02/1995 is in February.
    date_format : str, optional
        A `strptime` format, for dates in a form that is not recognised.
    decimal : {".", ","}, optional
        The decimal mark.
    delimiter : str, optional
        The character between cells; " " stands for any run of white space.
    header : int, optional
        The line with the column names, counting from 1 as an editor does; 0 if there is none.
    encoding : str, optional
        For text that is not Unicode, Windows-1252 or Japanese cp932.
    sheet : str or int, optional
        The name or position of a workbook's sheet.

    Returns
    -------
    Record
        Its `notes` say what was skipped or assumed.

    Raises
    ------
    DataError
        If the file cannot be read for certain, or its rows are several series.

    Warns
    -----
    TailWarning
        If one of the largest values carries a flag, a USGS peak code should change the analysis,
        the values change in size at a break in the file, or the largest lies years from its series.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> text = "Date;Flow (m³/s)\\n30.01.1995;12,5\\n31.01.1995;-999\\n01.02.1995;14\\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "flows.csv")
    ...     _ = path.write_text(text, encoding="utf-8")
    ...     record = read_record(path)
    >>> record.values, record.unit
    (array([12.5, 14. ]), 'm³/s')
    """
    # At this point the local variables are exactly the arguments.
    record = read_quietly(**locals())
    warn(about(record.name, record._warnings))
    return record


def read_records(
    path: Source,
    *,
    by: str | int | Sequence[str | int] | None = None,
    column: str | int | Sequence[str | int] | None = None,
    **options: Any,
) -> dict[str, Record]:
    """Read the records of many stations from one file, which is read once.

    Parameters
    ----------
    path : str, path-like or file object
        As for `read_record`.
    by : str, int or list, optional
        The column that names the station of each row, or several that do so together, such as
        ``["basin", "number"]``. Without it, each column of measurements is a station.
    column : str, int or list, optional
        The columns to read; with `by`, the one that holds the measurements.
    **options
        The other options of `read_record`. They apply to every station.

    Returns
    -------
    dict of str to Record
        In the order of the file. Names are text, and keep their leading zeros. The labels from
        several columns are joined, as in ``"3/7"``.

    Raises
    ------
    DataError
        If no station can be read.

    Warns
    -----
    TailWarning
        For each station that cannot be read, with the reason (code ``"station_skipped"``), and
        as `read_record` does.

    Examples
    --------
    >>> import io
    >>> text = "station,year,peak\\n007,1990,31.5\\n007,1991,48.0\\n012,1990,5.2\\n012,1991,7.7\\n"
    >>> stations = read_records(io.StringIO(text), by="station")
    >>> list(stations), stations["012"].values
    (['007', '012'], array([5.2, 7.7]))
    """
    columns = None if column is None else _as_list(column)
    if columns == []:
        raise ValueError("column is an empty list. Name a column, or leave it out for all.")
    records, refused = read_stations(path, columns=columns, by=by, **options)
    warnings: list[TailWarning] = []
    for name, record in records.items():
        warnings += about(name, record._warnings)
    for name, reason in refused.items():
        warnings.append(
            TailWarning(f"Station {name} was left out. {reason}", code="station_skipped")
        )
    warn(warnings)
    return records


@within_memory()
def read_quietly(path: Source, *, column: str | int | None = None, **options: Any) -> Record:
    """Read a record as `read_record` does, but leave its warnings in the record, unissued."""
    columns = [] if column is None else [column]
    file = parse_file(path, Request(columns=columns, every_column=False, **options))
    (value_column,) = file.plan.value_columns
    record = make_record(file, select_rows(file, value_column))
    return _with_call(record, "read_record", {"column": column} | options)


@within_memory()
def read_stations(
    path: Source,
    *,
    columns: Sequence[str | int] | None,
    by: str | int | Sequence[str | int] | None,
    **options: Any,
) -> tuple[dict[str, Record], dict[str, str]]:
    """Return the records by station, and the reason for each station that cannot be read.

    With `by`, that column, or that list of columns, names the station of each row. Without it, each
    column of measurements is a station. No warning is issued.
    """
    key = [] if by is None else _as_list(by)
    if by is not None and not key:
        raise ValueError("by is an empty list. Name the column of stations, or leave it out.")
    if by is not None and columns and len(columns) > 1:
        raise ValueError(f"With {option('by')}, give {option('column')} one column.")
    request = Request(columns=columns or (), by=key, every_column=not key, **options)
    file = parse_file(path, request)

    stations: Mapping[str, Column | Selection]
    if not file.plan.station_columns:
        stations = _columns_by_station(file.plan.value_columns)
        totals = [] if columns else _totals_among(list(stations))
    else:
        stations, totals = _rows_by_station(file)

    records, refused = {}, {}
    for name, station in stations.items():
        if name in totals:
            refused[name] = "Its name shows that it sums up the other stations."
            continue
        try:
            records[name] = _read_station(file, name, station)
        except DataError as error:
            refused[name] = str(error)
    if not records:
        name, reason = next(iter(refused.items()))
        raise data_error("No station can be read.", f"For {name}: {reason}")

    if file.plan.kind is None:
        records |= _annual_maxima_with_gaps(records, file.plan.years)
    arguments = {"by": key[0] if len(key) == 1 else key or None, "column": columns} | options
    for name, record in records.items():
        records[name] = _with_call(record, "read_records", arguments, suffix=f"[{name!r}]")
    return records, refused


def _as_list(columns: str | int | Sequence[str | int]) -> list[str | int]:
    """Return an option that takes one column or several as a list."""
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        return [columns]
    return list(columns)


def _columns_by_station(columns: list[Column]) -> dict[str, Column]:
    """Name each column's station by its heading, adding the position if that is blank or shared."""
    names = [name_and_unit(column.name)[0] for column in columns]
    uses = Counter(names)
    stations = {}
    for column, name in zip(columns, names, strict=True):
        if not name or uses[name] > 1:
            name = f"{column.name or 'column'} ({column.position})"
        stations[name] = column
    return stations


def _rows_by_station(file: ParsedFile) -> tuple[dict[str, Selection], list[str]]:
    """Divide the rows of the one value column among the stations that the option `by` names.

    Also return the names of the stations that only sum up the others.
    """
    (value_column,) = file.plan.value_columns
    selection = select_rows(file, value_column)
    groups = file.plan.table.groups(file.plan.station_columns, selection.rows)
    names = _station_names(list(groups))
    stations = {
        name: replace(selection, rows=selection.rows[positions])
        for name, positions in zip(names, groups.values(), strict=True)
    }
    totals = []
    for labels in zip(*groups, strict=True):  # the stations' labels in one column
        summing = _totals_among(list(set(labels)))
        totals += [name for name, label in zip(names, labels, strict=True) if label in summing]
    return stations, totals


def _station_names(keys: list[tuple[str, ...]]) -> list[str]:
    """Join each station's labels into a name that no other station has: ("3", "7") gives "3/7".

    A slash would give ("a/b", "c") and ("a", "b/c") the same name, so a space is tried next. If
    that fails too, the labels are put in quotes.
    """
    for separator in "/ ":
        names = [separator.join(label or _UNNAMED for label in key) for key in keys]
        if len(set(names)) == len(names):
            return names
    return ["/".join(map(repr, key)) for key in keys]


def _read_station(file: ParsedFile, name: str, station: Column | Selection) -> Record:
    """Return the record of a station, which is either a whole column or some rows of one."""
    if isinstance(station, Column):
        return make_record(file, select_rows(file, station), name)
    table = file.plan.table
    for column in file.plan.station_columns:
        if table.labels(column, station.rows[:1])[0] == [""]:
            raise data_error(
                f"The column {column} names no station on {table.quote(station.rows[0])}.",
                "Fill it in on every row.",
            )
    return make_record(file, station, name)


def _totals_among(names: list[str]) -> list[str]:
    """Return the names, such as "Total" or "Mean", that sum up the other stations.

    If half the names are such words, as in Max, Min and Mean, each is a measurement in its own
    right, and none is returned.
    """
    summaries = [name for name in names if name.casefold() in SUMMARIES]
    if len(summaries) >= len(names) / 2:
        return []
    return [name for name in names if name.casefold() in _TOTALS]


def _annual_maxima_with_gaps(records: dict[str, Record], years: float | None) -> dict[str, Record]:
    """Return, as annual maxima, the stations that had too many years missing to look like them.

    This applies if at least half the stations are annual maxima, and then to each other station
    that is dated by distinct years alone.
    """
    maxima = [record for record in records.values() if record.kind == "annual_maxima"]
    if len(maxima) < len(records) / 2:
        return {}
    corrected = {}
    for name, record in records.items():
        if record.kind == "annual_maxima" or record.times is None:
            continue
        distinct_years = np.unique(record.times.astype("datetime64[Y]"))
        if np.array_equal(distinct_years, record.times):
            as_maxima = Record(record, years=years, kind="annual_maxima")
            corrected[name] = as_maxima._replace(_origin=record._origin)
    return corrected


def _with_call(
    record: Record, function: str, arguments: Mapping[str, object], suffix: str = ""
) -> Record:
    """Keep in a record the Python call that reads it again, for the report of a fit.

    An example is `wl.read_records('flows.csv', by='station')['007']`, where `['007']` is `suffix`.
    """
    assert record._origin is not None
    given = "".join(f", {name}={value!r}" for name, value in arguments.items() if value is not None)
    return record._with_step(f"wl.{function}({record._origin.file!r}{given}){suffix}")
