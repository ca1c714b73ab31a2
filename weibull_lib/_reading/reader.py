"""The public readers, which issue the warnings that reading has kept."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from .._core.errors import TailWarning, about, warn
from .._records.record import Record
from .codes import Missing
from .reading import Reading
from .request import Request, with_call
from .stations import read_stations
from .unpack import Source, within_memory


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
    record = read_quietly(**locals())  # which are the arguments, and nothing else yet
    warn(about(record.name, record._warnings))
    return record


def read_quietly(path: Source, *, column: str | int | None = None, **options: Any) -> Record:
    """Do the same, and only keep the warnings."""
    names = [] if column is None else [column]
    with within_memory():
        reading = Reading(path, Request(**options), names)
        (value,) = reading.columns
        record = reading.record(value, reading.rows(value))
    return with_call(record, "read_record", {"column": column} | options)


def read_records(
    path: Source,
    *,
    by: str | int | None = None,
    column: str | int | Sequence[str | int] | None = None,
    **options: Any,
) -> dict[str, Record]:
    """Read the records of many stations from one file, which is read once.

    Parameters
    ----------
    path : str, path-like or file object
        As for `read_record`.
    by : str or int, optional
        The column that names the station of each row. Without it, each column of measurements
        is a station.
    column : str, int or list, optional
        The columns to read; with `by`, the one that holds the measurements.
    **options
        The other options of `read_record`. They apply to every station.

    Returns
    -------
    dict of str to Record
        In the order of the file. Names are text, and keep their leading zeros.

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
    if isinstance(column, str) or not isinstance(column, Iterable):
        columns = None if column is None else [column]
    elif not (columns := list(column)):
        raise ValueError("column is an empty list. Name a column, or leave it out for all.")
    records, refused = read_stations(path, columns=columns, by=by, **options)
    warnings = [found for name, each in records.items() for found in about(name, each._warnings)]
    for name, reason in refused.items():
        warnings.append(
            TailWarning(f"Station {name} was left out. {reason}", code="station_skipped")
        )
    warn(warnings)
    return records
