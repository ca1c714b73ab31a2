"""The steps of a read, in order. Each detects, then parses, then checks.

    file = parse_file(source, request)       once: the layout, the columns and the times
    selection = select_rows(file, column)    for each column: which rows count
    record = make_record(file, selection)    for each record: its numbers, and the checks

A step returns its notes beside its result. They reach the record in the order of the steps.
"""

import os
from dataclasses import dataclass, replace

import numpy as np

from .._core.errors import DataError
from .._core.spelling import spelled
from .._records.record import Origin, Record
from .._records.time_steps import TimeArray
from .._records.timeline import Zone
from .checks import check_numbers, check_record, check_series
from .checks.one_series import SEVERAL_SERIES, is_event_list
from .checks.table import damaged_rows, side_by_side_blocks, uncalculated_formulas, unused_columns
from .detect.columns import detect_columns, detect_value_columns, several_columns, spare_columns
from .detect.dates import detect_date_style
from .detect.numbers import detect_decimal_mark, detect_missing_codes
from .detect.rows import Selection, detect_rows
from .detect.time_columns import detect_time_columns
from .findings import Severity, notes_in, stop_at_refusal, warnings_in
from .formats import detect_format
from .lines import Cells, Lines
from .parse.times import parse_times, split_times
from .parse.values import Series, distinct_cells, parse_numbers, parse_values
from .plan import Plan, Request
from .source import Source, read_text
from .table import Column
from .words import duration_in, name_and_unit
from .workbooks import UNCALCULATED


@dataclass(frozen=True)
class ParsedFile:
    """What all the records of one file share. The arrays have an entry for each row."""

    plan: Plan
    cells: dict[int, Cells]  # the columns that the plan uses, by `Column.index`
    notes: list[str]
    times: TimeArray | None = None  # NaT in a row whose time cannot be read
    zone: Zone | None = None
    ignored_times: TimeArray | None = None  # those that time=False set aside
    origin: Origin | None = None


def parse_file(source: Source, request: Request) -> ParsedFile:
    """Open a file, detect its plan, and parse its times."""
    text = read_text(source, request.encoding, request.sheet)
    try:
        plan, detection_notes = _detect(text.lines, request)
        file = _parse_columns(plan)
    except DataError:
        # Formulas without results leave a table without numbers, so they are the likelier cause.
        stop_at_refusal(uncalculated_formulas(text.lines))
        raise
    if text.lines.has(UNCALCULATED.encode()) and _formulas_could_matter(file, request):
        stop_at_refusal(uncalculated_formulas(text.lines))
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    notes = [*text.notes, *detection_notes, *file.notes]
    return replace(file, notes=notes, origin=Origin(path, text.sha256, ()))


def select_rows(file: ParsedFile, column: Column) -> Selection:
    """Return the rows that hold the measurements of one of the plan's value columns."""
    return detect_rows(file.plan, column, file.cells, file.times, file.ignored_times)


def make_record(file: ParsedFile, selection: Selection, name: str | None = None) -> Record:
    """Parse and check the values in some rows, and return them as a record.

    Without a `name`, the record is named after its column.
    """
    series, value_notes = _parse_series(file, selection)
    findings = stop_at_refusal(check_series(series))
    notes = [*file.notes, *selection.notes, *value_notes, *notes_in(findings)]

    plan, column, times, values = series.plan, series.column, series.times, series.values
    kind = plan.kind
    if times is None:
        values = values[~np.isnan(values)]  # a gap says nothing without its time
    elif kind is None and is_event_list(times):
        kind = "peaks"
    unit = column.unit if plan.unit is None else plan.unit
    if name is None:
        name = name_and_unit(column.name)[0]
    record = Record(values, times, plan.years, kind, unit, name, notes=notes)

    later = stop_at_refusal(check_record(series, record))
    record = record._replace(_origin=file.origin, _zone=file.zone)
    record = record._with_notes(notes_in(later), warnings_in(findings + later))
    return plan.format.add_metadata(record, series)


def _detect(lines: Lines, request: Request) -> tuple[Plan, list[str]]:
    """Return the plan as far as a sample of the rows can show it, and notes on what was assumed."""
    file_format, layout_notes = detect_format(lines, request)
    plan, column_notes = detect_columns(file_format, request)

    # A user who names both the times and the values has chosen a block already.
    block_chosen = request.time is not None and bool(request.columns)
    if not (block_chosen or file_format.is_rewritten):
        stop_at_refusal(side_by_side_blocks(plan))

    if not plan.value_columns:
        plan = replace(plan, value_columns=detect_value_columns(plan, request.every_column))
    if len(plan.value_columns) > 1 and not request.every_column:
        raise several_columns(plan, _advice_on_stations(plan))
    return plan, layout_notes + column_notes


def _advice_on_stations(plan: Plan) -> str:
    """Return the advice to read each of several value columns as a station, if that could work.

    The column with the most different values is tried. If its rows are themselves several series,
    the refusal that says so is returned in place of the advice.
    """
    if plan.station_columns:
        return ""
    column = max(plan.value_columns, key=lambda column: len(column.counts))
    try:
        file = _parse_columns(replace(plan, value_columns=[column]))
        series, _ = _parse_series(file, select_rows(file, column))
        refusals = (found for found in check_series(series) if found.severity is Severity.REFUSAL)
        refusal = next(refusals, None)
    except DataError:
        refusal = None  # a fault in this one column says nothing about the others
    if refusal is not None and refusal.code == SEVERAL_SERIES:
        return f"{refusal.text} {refusal.remedy}"
    # Stations are fitted together, so they must all measure the same quantity.
    units = {column.unit for column in plan.value_columns} - {""}
    if len(units) > 1 or _differ_in_duration(plan.value_columns):
        return ""
    read_all = spelled(python="use read_records", shell="give --all-columns")
    return f"If each is a station, {read_all}."


def _differ_in_duration(columns: list[Column]) -> bool:
    """Whether headings name different durations, as 1h and 24h do, or Peak and Duration."""
    return len({duration_in(column.name) for column in columns}) > 1


def _parse_columns(plan: Plan) -> ParsedFile:
    """Read the whole of each column that the plan uses, and turn the time columns into times."""
    notes = notes_in(unused_columns(plan))
    cells = plan.table.read([*plan.value_columns, *plan.time_columns.values()], plan.label_columns)
    file = ParsedFile(plan, cells, notes)
    if plan.time_columns:
        file = _with_times(file)
    elif plan.ignore_times:
        file = _with_ignored_times(file)
    return replace(file, plan=replace(file.plan, spare_columns=spare_columns(file.plan)))


def _with_times(file: ParsedFile) -> ParsedFile:
    """Return the file with the style of its dates in its plan, and with its times parsed."""
    # The order of day and month shows only in a whole column, so the dates are split into their
    # fields first. Detection and parsing then share that work.
    fields = split_times(file.plan, file.cells)
    dates, style_notes = detect_date_style(file.plan, fields)
    parsed = parse_times(fields, dates)
    return replace(
        file,
        plan=replace(file.plan, dates=dates),
        times=parsed.times,
        zone=parsed.zone,
        notes=[*file.notes, *style_notes, *parsed.notes],
    )


def _with_ignored_times(file: ParsedFile) -> ParsedFile:
    """Add the times that time=False set aside, because they can still show several series.

    They are left out if they cannot be read, or if half the rows have none.
    """
    plan = file.plan
    try:
        found, _ = detect_time_columns(plan.table, [*plan.index_columns, *plan.value_columns])
        if not found:
            return file
        file = replace(file, plan=replace(plan, ignored_time_columns=found))
        cells = plan.table.read(list(found.values()), [])
        times = _with_times(ParsedFile(replace(plan, time_columns=found), cells, [])).times
    except DataError:
        return file
    if times is None or np.isnat(times).mean() >= 0.5:
        return file
    return replace(file, ignored_times=times)


def _formulas_could_matter(file: ParsedFile, request: Request) -> bool:
    """Whether a workbook's uncalculated formulas could change what is read.

    They cannot if the user named the values, times were found, and no column in use holds one.
    """
    if not (request.columns and file.plan.time_columns):
        return True
    beyond_the_table = file.plan.table.width
    in_use = [cells for index, cells in file.cells.items() if index != beyond_the_table]
    return any(np.any(cells == UNCALCULATED.encode()) for cells in in_use)


def _parse_series(file: ParsedFile, selection: Selection) -> tuple[Series, list[str]]:
    """Return the values and times of the selected rows, and notes on how the values were read."""
    plan, column, rows = file.plan, selection.column, selection.rows
    stop_at_refusal(damaged_rows(plan.table, selection))
    # Most selections are one run of rows, and a slice takes those without copying them.
    is_one_run = rows[-1] - rows[0] + 1 == rows.size
    selected = slice(rows[0], rows[-1] + 1) if is_one_run else rows

    cells = distinct_cells(plan.table, column, rows, file.cells[column.index][selected])
    plan, decimal_notes = detect_decimal_mark(plan, cells)
    numbers, number_notes = parse_numbers(plan, cells)
    codes = detect_missing_codes(plan, numbers)
    plan = replace(plan, missing_codes=codes.certain)
    stop_at_refusal(check_numbers(plan, numbers, codes.doubtful))
    values, value_notes = parse_values(plan, numbers)

    series = Series(
        plan=replace(plan, kind=plan.kind or plan.format.column_kinds.get(column.name)),
        column=column,
        rows=rows,
        values=values,
        times=None if file.times is None else file.times[selected],
        ignored_times=None if file.ignored_times is None else file.ignored_times[selected],
        breaks=selection.breaks,
        numbers=numbers,
    )
    series, format_notes = plan.format.without_unusable(series)
    return series, [*decimal_notes, *number_notes, *codes.notes, *value_notes, *format_notes]
