"""The records of many stations in one file: a column each, or rows labelled by a column."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._core.errors import DataError
from .._core.spelling import option
from .._core.types import IntArray
from .._records.record import Record
from .reading import Reading
from .request import Request, with_call
from .table import Column
from .unpack import Source, within_memory
from .words import SUMMARIES, name_and_unit

_UNNAMED = "(blank)"
_TOTALS = ("total", "totals", "sum", "mean", "average", "median")
Stations = Iterator[tuple[str, Callable[[], Record]]]


@within_memory()
def read_stations(
    path: Source, *, columns: Sequence[str | int] | None, by: str | int | None, **options: Any
) -> tuple[dict[str, Record], dict[str, str]]:
    """Return the record of each station, and the reason for each that has none."""
    if by is not None and columns and len(columns) > 1:
        raise ValueError(f"With {option('by')}, give {option('column')} one column.")
    reading = Reading(path, Request(**options), columns or (), by, every=by is None)
    records, refused = {}, {}
    stations = dict(_by_label(reading, reading.key) if reading.key else _by_column(reading))
    # Among a maximum and a minimum, a mean is one more measurement.
    among_stations = len(stations) > 2 * sum(name.casefold() in SUMMARIES for name in stations)
    for name, read in stations.items():
        if name.casefold() in _TOTALS and among_stations and (reading.key or not columns):
            refused[name] = "Its name shows that it sums up the other stations."
            continue
        try:
            records[name] = read()
        except DataError as error:
            refused[name] = str(error)
    if not records:
        name, reason = next(iter(refused.items()))
        raise DataError(f"No station can be read. For {name}: {reason}")
    if reading.request.kind is None:
        records |= _maxima_with_gaps(records, reading.request.years)
    given = {"by": by, "column": columns} | options
    return {k: with_call(x, "read_records", given, f"[{k!r}]") for k, x in records.items()}, refused


def _maxima_with_gaps(records: dict[str, Record], years: float | None) -> dict[str, Record]:
    """Among annual maxima, a station with many years missing has annual maxima too."""
    if 2 * sum(record.kind == "annual_maxima" for record in records.values()) < len(records):
        return {}
    found = {}
    for name, record in records.items():
        if record.kind != "annual_maxima" and (times := record.times) is not None:
            by_year = np.array_equal(np.unique(times.astype("datetime64[Y]")), times)
            if by_year:
                maxima = Record(record, years=years, kind="annual_maxima")
                found[name] = maxima._replace(_origin=record._origin)
    return found


def _by_column(reading: Reading) -> Stations:
    def read(column: Column, name: str) -> Record:
        return reading.record(column, reading.rows(column), name)

    # A name gains its position only if another would be the same.
    short = [name_and_unit(column.name)[0] for column in reading.columns]
    repeated = {name for name, count in Counter(short).items() if count > 1}
    for column, name in zip(reading.columns, short, strict=True):
        if not name or name in repeated:
            name = f"{column.name or 'column'} ({column.position})"
        yield name, partial(read, column, name)


def _by_label(reading: Reading, key: Column) -> Stations:
    (value,) = reading.columns
    rows = reading.rows(value)
    names, which = reading.table.labels(key, rows.kept)
    groups = np.split(rows.kept[np.argsort(which, kind="stable")], np.cumsum(np.bincount(which)))

    def read(name: str, group: IntArray) -> Record:
        if not name:
            raise DataError(
                f"The column {key} names no station on {reading.table.quote(group[0])}. Fill it "
                "in on every row."
            )
        return reading.record(value, rows._replace(kept=group), name)

    for name, group in zip(names, groups, strict=False):
        yield name or _UNNAMED, partial(read, name, group)
