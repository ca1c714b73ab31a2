"""A file read once, from which the record of any column, or of some of its rows, is taken."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._core.errors import DataError, TailWarning
from .._core.spelling import option, spelled
from .._core.types import IntArray
from .._records.record import Origin, Record
from .._records.time_steps import TimeArray
from . import flags, repeats, shifts
from . import rows as row_checks
from .cells import quote
from .codes import missing_entries
from .columns import (
    every_measurement,
    find_column,
    likely_measurements,
    several_columns,
    unused_columns,
)
from .decode import read_lines
from .formats import ParsedTable, from_month_columns, from_numbered_columns, published, usgs_peaks
from .lines import Cells, Lines, has_digits
from .numerals import guessed_point
from .one_series import ONE_SERIES, Series
from .request import Request
from .second_tables import Break, find_breaks, refuse_blocks
from .table import Column, Table, find_table
from .time_columns import Roles, find_times, given_times
from .times import read_times
from .unpack import Source
from .values import read_values
from .words import name_and_unit
from .workbooks import UNCALCULATED

_FORMULA = UNCALCULATED.encode()
_COLUMN_FLAG = re.compile(r"([^<>=]+)=(.+)")  # an entry of `missing`, such as "Q_FLAG=O"


class Rows(NamedTuple):
    """The rows that count for a column. One with a fault stops any record that it is part of."""

    kept: IntArray
    faults: row_checks.Faults
    breaks: dict[int, Break]
    notes: list[str]


class Reading:
    """The table of a file, with its times and the cells of the columns wanted.

    If no column is named, it takes the one that holds measurements, or `every` one that does.
    """

    def __init__(
        self,
        source: Source,
        request: Request,
        names: Sequence[object],
        by: object = None,
        every: bool = False,
    ) -> None:
        entries = missing_entries(request.missing) or []
        self.flagged = [entry for entry in entries if _COLUMN_FLAG.fullmatch(entry)]
        if self.flagged:  # which say nothing about the codes, so those are still recognised
            request = replace(
                request, missing=[x for x in entries if x not in self.flagged] or None
            )
        self.request = request
        self.notes: list[str] = []
        lines, sha256 = read_lines(source, request.encoding, request.sheet, self.notes)
        self.lines = lines
        file = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
        self.origin = Origin(file, sha256, ())
        try:
            self._take_apart(lines, names, by, every)
        except DataError:
            _refuse_uncalculated(lines)  # the likelier cause
            raise
        used = [cells for index, cells in self.cells.items() if index != self.table.width]
        if lines.has(_FORMULA) and not (names and self.roles and not any(map(_has_formula, used))):
            _refuse_uncalculated(lines)

    def _take_apart(self, lines: Lines, names: Sequence[object], by: object, every: bool) -> None:
        where = self.request.where or {}
        self.table, self.format = self._find_table(lines, names)
        table = self.table
        if by is None and self.format and every:
            by = self.format.by
        self.key = None if by is None else find_column(table, by, "by")
        self.filters = {find_column(table, name, "where"): text for name, text in where.items()}
        self.where: dict[object, object] = {c.label: text for c, text in self.filters.items()}
        named = list(dict.fromkeys(find_column(table, name, "column") for name in names))
        keys = [self.key] if self.key else []
        self.roles = self._time_roles([*named, *keys])
        self.labels = [*self.roles.values(), *self.filters, *keys]
        if self.roles and not self.format and (self.request.time is None or not named):
            refuse_blocks(table, self.roles, named)
        if not (named or every):
            named = [column for column in table.columns if column.name == usgs_peaks.PEAKS]
        if self.format and not named:
            named = [column for column in table.columns if column.name in self.format.values]
        found = named or (every_measurement if every else likely_measurements)(table, self.labels)
        if len(found) > 1 and not every:
            raise several_columns(table, found, "" if self.key else self._tried_as_stations(found))
        self._read(found)

    def _tried_as_stations(self, found: list[Column]) -> str:
        """Advise reading every column, unless the rows of one are several series themselves."""
        value = max(found, key=lambda column: len(column.counts))
        try:
            self._read([value])
            self.record(value, self.rows(value))
        except DataError as error:
            if ONE_SERIES in str(error):
                return str(error)
        every = spelled(python="use read_records", shell="give --all-columns")
        return f"If each is a station, {every}."

    def _read(self, columns: list[Column]) -> None:
        self.columns = columns
        table, keys = self.table, [self.key] if self.key else []
        self.notes += unused_columns(table, [*self.labels, *self.columns])
        self.cells = table.read([*self.columns, *self.roles.values()], [*self.filters, *keys])
        self.flags = flags.flag_columns(table)
        self.times, self.zone = None, None
        if self.roles:
            self.times, self.zone = read_times(
                table, self.roles, self.cells, self.columns, self.request, self.notes
            )
        self.ignored_times = self._ignored_times() if self.request.time is False else None
        used = {*self.labels, *self.columns}
        self.keys = [c for c in table.columns if c not in used and len(c.counts) > 1]

    def rows(self, value: Column) -> Rows:
        """Find the rows that hold a column's measurements."""
        table, cells, notes = self.table, self.cells[value.index], list(self.notes)
        faults: row_checks.Faults = {}
        if self.times is None:
            kept = row_checks.undated_rows(table, cells, value, self.request.header is None, notes)
            if self.request.kind is None:
                notes.append("There are no times, so the values were taken as independent events.")
        else:
            kept, faults = row_checks.dated_rows(
                table, self.times, self.roles, self.cells, value, notes
            )
        times = self.ignored_times if self.times is None else self.times
        data = np.flatnonzero(has_digits(cells) if times is None else ~np.isnat(times))
        breaks = self.format.breaks if self.format else find_breaks(table, data, times)
        kept = row_checks.select(table, kept, self.filters, notes)
        for name, flag in (entry.split("=", 1) for entry in self.flagged):
            column = find_column(table, name, "missing")
            if len(self.columns) == 1 or self.flags.get(column) in (None, value):
                kept = row_checks.without_flag(table, kept, column, flag, notes)
        shifted = shifts.shifted(table, kept, self.cells[table.width], self.roles, value, notes)
        return Rows(kept, shifted | faults, breaks, notes)

    def record(self, value: Column, rows: Rows, name: str | None = None) -> Record:
        """Return the measurements in some rows of a column."""
        table, request, kept, notes = self.table, self.request, rows.kept, list(rows.notes)
        for row in kept.tolist() if rows.faults else ():
            if row in rows.faults:
                raise rows.faults[row](table, row)
        # Most files use a run of rows, and a slice of them is not copied.
        at = slice(kept[0], kept[-1] + 1) if kept[-1] - kept[0] + 1 == kept.size else kept
        cells, missing = self.cells[value.index][at], missing_entries(request.missing)
        values, mark, known = read_values(
            table, value, cells, kept, missing, request.decimal, notes
        )
        times = None if self.times is None else self.times[at]
        is_usgs = value.name == usgs_peaks.PEAKS and request.kind in (None, "annual_maxima")
        kind = "annual_maxima" if is_usgs else request.kind
        series = Series(table, kept, times, values, kind, rows.breaks, self.keys)
        self._refuse_several(series)
        if kind is None and times is not None and repeats.is_event_list(times):
            kind = "peaks"
        warnings = flags.check(
            series, value, self._flags_of(value), mark, [*self.flagged, *known], notes
        )
        warnings += series.weak_signs(self.where)
        if table.delimiter == ";" and guessed_point() in notes:  # usual where points group digits
            notes.remove(guessed_point())
            warnings.append(TailWarning(guessed_point(), code="decimal_mark"))
        unit = value.unit if request.unit is None else request.unit
        name = name_and_unit(value.name)[0] if name is None else name
        data = values[~np.isnan(values)] if times is None else values
        record = Record(data, times, request.years, kind, unit, name, notes=notes)
        if times is not None and record.kind == "series":
            warnings += row_checks.stray_largest(table, kept, times, values)
        if self.ignored_times is not None:
            warnings += row_checks.without_time(table, kept, self.ignored_times[kept], values)
        record = record._replace(_origin=self.origin, _zone=self.zone)._with_notes((), warnings)
        if value.name == usgs_peaks.PEAKS:
            record = usgs_peaks.completing(record, series, self.lines)
        return self.format.completing(record, value.name, request) if self.format else record

    def _flags_of(self, value: Column) -> list[Column]:
        own = (column for column, owner in self.flags.items() if owner in (None, value))
        return [
            column
            for column in own
            if column not in (value, *self.labels) or column.name == usgs_peaks.CODES
        ]

    def _refuse_several(self, series: Series) -> None:
        if self.ignored_times is not None:
            dated = np.flatnonzero(~np.isnat(self.ignored_times[series.rows]))
            series = replace(series, times=self.ignored_times[series.rows], kind=repeats.UNDATED)
            series = series.part(dated)
        if series.rows.size and (found := series.sign_of_several()):
            raise series.refusal(found, self.roles, self.where, self.key is not None)

    def _ignored_times(self) -> TimeArray | None:
        """Read the times that the user set aside, since they can still show several series."""
        with suppress(DataError):
            if roles := find_times(self.table, [*self.labels, *self.columns], []):
                cells = self.table.read(list(roles.values()), [])
                self.labels += roles.values()
                times, _ = read_times(self.table, roles, cells, self.columns, self.request, [])
                return times if np.isnat(times).mean() < 0.5 else None
        return None

    def _find_table(
        self, lines: Lines, names: Sequence[object]
    ) -> tuple[Table, ParsedTable | None]:
        request = self.request
        if parsed := published(lines):
            if request.header is not None or request.delimiter is not None:
                given = f"{option('header')} and {option('delimiter')}"
                self.notes.append(f"The file's format fixes its layout, in place of {given}.")
        else:
            table = find_table(
                lines, request.delimiter, request.decimal, request.header, self.notes
            )
            if request.delimiter is None:
                shifts.refuse_spaced_thousands(table)
            if request.time is not None:
                return table, None
            parsed = from_numbered_columns(table, bool(names))
            parsed = parsed or (None if names else from_month_columns(table))
            if parsed is None:
                return table, None
        self.request = parsed.settling(request)
        self.notes += parsed.notes
        return parsed.table(), parsed

    def _time_roles(self, used: list[Column]) -> Roles:
        request, time = self.request, self.request.time
        if self.format and time is None:
            return dict(zip(self.format.times, self.table.columns, strict=False))
        if time is None:
            roles = find_times(self.table, used, self.notes)
        else:
            names = [] if time is False else time if isinstance(time, list | tuple) else [time]
            columns = [find_column(self.table, name, "time") for name in names]
            roles = given_times(columns) if columns else {}
        if not (roles or self.format) and (request.date_format or request.dayfirst is not None):
            given = option("date_format")
            if request.dayfirst is not None:
                given = option("dayfirst", request.dayfirst)
            raise DataError(f"{given} needs a column of dates. Name it with {option('time')}.")
        return roles


def _has_formula(cells: Cells) -> bool:
    return bool(np.any(cells == _FORMULA))


def _refuse_uncalculated(lines: Lines) -> None:
    """Stop at a formula without a result, unless it is in a row of totals."""
    if not lines.has(_FORMULA):
        return
    for index in lines.matching(re.compile(_FORMULA)).tolist():
        if not row_checks.is_summary(lines[index]):
            raise DataError(
                f"The workbook has formulas that were never calculated, first on "
                f"{quote(lines, index)}. Open it in a spreadsheet program, recalculate it and "
                "save it."
            ) from None
