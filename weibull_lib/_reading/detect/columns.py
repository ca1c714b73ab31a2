"""Stage 2 of detection: decide what each column is for, from its heading and a sample of its cells.

`time_columns.py` finds the times. This module finds the measurements and the flags, and looks up
the columns that options name.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise
from numbers import Integral
from typing import TYPE_CHECKING

from ..._core.errors import DataError
from ..._core.spelling import option
from ..cells import CellType, type_of
from ..findings import data_error
from ..plan import DateStyle, Plan, Request, TimeColumns, missing_entries, order_of
from ..table import Column, Table
from ..words import (
    FLAGS,
    is_flag,
    is_label,
    name_and_unit,
    names_a_coordinate,
    names_a_group,
    names_a_part,
    words,
)
from .numbers import marks_in_table
from .time_columns import (
    could_be_a_part,
    could_be_years,
    detect_time_columns,
    given_time_columns,
    holds_dates,
    holds_years,
)

if TYPE_CHECKING:
    from ..formats.base import Format

_COLUMN_FLAG = re.compile(r"([^<>=]+)=(.+)")  # an entry of `missing`, such as "Q_FLAG=O"
_MOST_LISTED = 200  # columns in a message; more are stations, to be read together
_SUCCESSIVE = 0.9  # the share of steps of one in a column that counts the rows
_SHORTEST_COUNT = 10  # rows; fewer measurements could be 1, 2, 3, ... by chance
_ROWS_OF_STATION = 5  # at least; fewer measurements could be equal by chance

# Under any heading, a column holds flags if one entry fills this share of it.
_USUAL_MARK = 0.8  # for marks of up to _LONGEST_MARK characters
_USUAL_WORD = 0.95  # for longer words, and for a count that is nearly always 1
_LONGEST_MARK = 3
# Text beside only the first 20 rows of a table with over 300 is a legend.
_LEGEND_ROWS, _LONG_TABLE = 20, 300


def detect_columns(file_format: "Format", request: Request) -> tuple[Plan, list[str]]:
    """Return the plan for a table, with notes on what was assumed.

    Its value columns are those that the user named. If that leaves none, `detect_value_columns`
    finds them.
    """
    table = file_format.table
    by = request.by
    if not by and request.every_column:
        by = file_format.station_columns
    station_columns = list(dict.fromkeys(find_column(table, name, "by") for name in by))
    where = {
        find_column(table, name, "where"): wanted for name, wanted in (request.where or {}).items()
    }
    named = list(dict.fromkeys(find_column(table, name, "column") for name in request.columns))
    time_columns, notes = _time_columns(file_format, request, [*named, *station_columns])

    missing = missing_entries(request.missing)
    dropped_flags = [entry for entry in missing or [] if _COLUMN_FLAG.fullmatch(entry)]
    if missing and dropped_flags:
        # Flags say nothing about the codes. If nothing else is listed, codes are still recognised.
        missing = [entry for entry in missing if entry not in dropped_flags] or None

    plan = Plan(
        format=file_format,
        header_given=request.header is not None,
        time_columns=time_columns,
        dates=DateStyle(format=request.date_format, order=order_of(request.dayfirst)),
        ignore_times=request.time is False,
        value_columns=named,
        station_columns=station_columns,
        where=where,
        flag_columns=_flag_columns(table),
        decimal=request.decimal,
        marks_in_table=marks_in_table(table),
        missing=missing,
        dropped_flags=dropped_flags,
        kind=request.kind,
        unit=request.unit,
        years=request.years,
    )
    return file_format.with_format_defaults(plan), notes


def _time_columns(
    file_format: "Format", request: Request, taken: list[Column]
) -> tuple[TimeColumns, list[str]]:
    """Return the time columns that the user gave, or the format states, or else are detected.

    `taken` are the columns that already have another use.
    """
    table = file_format.table
    found: TimeColumns = {}
    notes: list[str] = []
    if request.time is None and file_format.is_rewritten:
        found = dict(zip(file_format.time_roles, table.columns, strict=False))
    elif request.time is None and file_format.time_name is not None:
        found = given_time_columns([find_column(table, file_format.time_name, "time")])
    elif request.time is None:
        found, notes = detect_time_columns(table, taken)
    elif request.time is not False:
        names = request.time if isinstance(request.time, list | tuple) else [request.time]
        if names:
            found = given_time_columns([find_column(table, name, "time") for name in names])

    if not found and not file_format.is_rewritten:
        remedy = f"Name it with {option('time')}."
        if request.dayfirst is not None:
            given = option("dayfirst", request.dayfirst)
            raise data_error(f"{given} needs a column of dates.", remedy)
        if request.date_format is not None:
            raise data_error(f"{option('date_format')} needs a column of dates.", remedy)
    return found, notes


def spare_columns(plan: Plan) -> list[Column]:
    """Return the columns that the plan has no use for and whose cells vary."""
    used = {*plan.index_columns, *plan.value_columns, *_side_panel(plan.table)}
    return [
        column for column in plan.table.columns if column not in used and len(column.counts) > 1
    ]


def _side_panel(table: Table) -> list[Column]:
    """Return the columns of a small panel to the right of the table, which describes no row.

    It starts with a list of different words, after an empty column, and ends above the table's
    middle row:

        Year,Flow,,Variable,Result
        1951,467 ,,mean    ,402.5
        1952,243 ,,count   ,60
    """
    panel: list[Column] = []
    for before, column in reversed(list(pairwise(table.columns))):
        if any(column.sample[len(column.sample) // 2 :]):
            break
        entries = [cell for cell in column.sample if cell]
        is_list = len(set(entries)) == len(entries) > 1 and column.holds(CellType.TEXT)
        is_apart = not before.name and not any(before.sample)
        # Stations that are each named once, on their first row, are never on successive rows.
        has_successive = any(upper and lower for upper, lower in pairwise(column.sample))
        if is_list and has_successive and (is_apart or column.names_series):
            panel = table.columns[column.position :]
    return panel


def advice_on_time(plan: Plan) -> str:
    """Return the advice to give `time`, if no times were found and a column could hold them."""
    if plan.time_columns or plan.ignore_times:
        return ""
    for column in plan.table.columns:
        is_only_value = plan.value_columns == [column]
        if not is_only_value and column not in plan.label_columns and could_be_years(column):
            return f"If the column {column} holds the times, give {option('time', column.label)}."
    return ""


# Looking a column up


def find_column(table: Table, wanted: object, option_name: str) -> Column:
    """Return the column that an option names, by its heading or by its position from 0."""
    if isinstance(wanted, bool) or not isinstance(wanted, str | Integral):
        raise ValueError(f"{option_name} takes a column's name or position, not {wanted!r}.")
    found = _columns_called(table, wanted) if isinstance(wanted, str) else []
    if len(found) == 1:
        return found[0]
    if found:
        raise data_error(
            f"Several columns are called {wanted!r}: {_listed(found)}.",
            f"Give {option(option_name)} the position of one.",
        )
    size = len(table.columns)
    if re.fullmatch(r"-?(0|[1-9]\d*)", str(wanted)) and -size <= int(str(wanted)) < size:
        return table.columns[int(str(wanted))]
    choices = []
    if option_name == "column":
        candidates = _candidates(table, [])
        choices = candidates.varying or candidates.measured
    raise data_error(
        f"There is no column {wanted!r}.",
        f"Give {option(option_name)} a name or position from: {_listed(choices or table.columns)}. "
        f"If those are not the columns, give {option('header')} (the line with the names) or "
        f"{option('delimiter')}.",
    )


def _columns_called(table: Table, wanted: str) -> list[Column]:
    """Return the columns with exactly this name, or else those that match it most closely."""
    exact = [column for column in table.columns if column.name == wanted]
    if exact:
        return exact

    def simplified(name: str) -> str:
        return "".join(name.split()).casefold()

    def without_unit(column: Column) -> str:
        return name_and_unit(column.name)[0]

    # The names that a column may go by, from the closest to the loosest.
    spellings: list[Callable[[Column], list[str]]] = [
        lambda column: [column.name],
        lambda column: [without_unit(column), f"{column.name} {column.below}", column.below],
        lambda column: ["".join(words(column.name)), "".join(words(without_unit(column)))],
    ]
    for names_of in spellings:
        found = [
            column
            for column in table.columns
            if simplified(wanted) in map(simplified, names_of(column))
        ]
        if found:
            return found
    return []


def _listed(columns: list[Column]) -> str:
    """List columns for a message by position and name, or by a cell if they have no name."""
    shown = []
    for column in columns[:_MOST_LISTED]:
        if not column.name:
            first_cell = next((cell for cell in column.sample if cell), "")
            description = f"({first_cell}, ...)"
        elif column.shares_name:
            description = repr(f"{column.name} {column.below}".strip())
        else:
            description = repr(column.name)
        shown.append(f"{column.position} {description}")
    if len(columns) > _MOST_LISTED:
        shown.append(f"and so on to {columns[-1].position} {columns[-1].name!r}")
    return ", ".join(shown)


# The measurements


@dataclass(frozen=True)
class _Candidates:
    """The columns that could hold measurements, under ever stricter tests."""

    numeric: list[Column]
    measured: list[Column]  # and neither identifiers, flags nor parts of the date
    varying: list[Column]  # and neither row numbers nor constants
    without_numbers: list[Column]  # named like measurements, with no number in the sample


def detect_value_columns(plan: Plan, every_column: bool) -> list[Column]:
    """Return the format's own value columns, or else all that could hold measurements.

    With `every_column`, each is to be a station, so one that the sample shows as empty counts too.
    """
    table = plan.table
    by_default = [column for column in table.columns if column.name in plan.format.value_names]
    if by_default:
        return by_default
    candidates = _candidates(table, plan.index_columns)
    if candidates.varying and every_column:
        stations = {*candidates.varying, *_seemingly_empty(candidates)}
        return [column for column in table.columns if column in stations]
    if candidates.varying:
        return candidates.varying
    # With a named column empty, a row count or a station's number is all that would be left.
    if candidates.measured and not candidates.without_numbers:
        return candidates.measured

    remedy = "Check that the download holds values"
    choices = {*candidates.numeric, *candidates.without_numbers}
    if choices:
        in_order = sorted(choices, key=lambda column: column.position)
        remedy += f", or give {option('column')} one of: {_listed(in_order)}"
    raise data_error(
        f"No column of measurements was found in rows such as {table.quote(0)}.",
        f"{remedy}. If the cells are wrongly split, give {option('delimiter')}.",
    )


def several_columns(plan: Plan, advice: str) -> DataError:
    """Return the error for a plan with several value columns, where one was wanted.

    It ends with `advice`, and with any other that the form of the columns suggests.
    """
    table, found = plan.table, plan.value_columns
    if table.delimiter == "," and len(table.columns) == 2 and not found[1].name:
        advice = f"If {table.quote(0)} is one number, give {option('decimal', ',')}."
    elif len(found) == len(table.columns) and not any(column.name for column in found):
        advice += " If they are one list, put each value on a line of its own."
    elif len(found) >= 12 and not any(re.search(r"[^\W\d]", column.name) for column in found[:12]):
        advice += (
            " If they are months or hours, head them Jan, Feb, ... or H00, H01, ..., and name the "
            "columns before them too, as Year or Day."
        )
    if advice_on_time(plan) not in advice:
        advice = f"{advice} {advice_on_time(plan)}".strip()
    return data_error(
        f"Several columns hold measurements: {_listed(found)}.",
        f"Give {option('column')} the name or position of one. {advice}",
    )


def _candidates(table: Table, taken: list[Column]) -> _Candidates:
    """Sort the columns that are not `taken` by how much they look like measurements."""
    others = []
    panel = _side_panel(table)
    for column in table.columns:
        mostly_blank = column.types[CellType.BLANK] >= len(column.sample) / 2
        is_margin = column.index >= table.width and mostly_blank
        if not (column in taken or column in panel or holds_dates(column) or is_margin):
            others.append(column)
    numeric = [column for column in others if _has_numbers(column)]
    measured = [
        column
        for column in numeric
        if (len(others) == 1 or not _is_label_column(column, taken))
        and not (names_a_part(column.name) and holds_years(column))
    ]
    varying = [column for column in measured if not is_counter(column) and len(column.counts) != 1]
    if len(varying) > 1:
        varying = _without_descriptions(table, varying) or varying
    without_numbers = [
        column
        for column in others
        if column.name and not column.types[CellType.NUMBER] and not is_label(column.name)
    ]
    return _Candidates(numeric, measured, varying, without_numbers)


def _without_descriptions(table: Table, columns: list[Column]) -> list[Column]:
    """Return the `columns` less those that count the rows, date them, or describe their station.

    Of these, only "peak" is left:

        n,basin,easting,area,peak
        1,3,451200,96.5,409.0
        2,3,451200,96.5,539.0
    """
    keys = [column for column in table.columns if _names_stations(column, table)]
    stations = list(zip(*(key.sample for key in keys), strict=True))
    return [
        column
        for column in columns
        if column not in keys
        and not names_a_coordinate(column.name)
        and not (column.name and could_be_years(column))
        and not _counts_rows(column)
        and not _is_fixed_at_each_station(column, stations)
    ]


def _names_stations(column: Column, table: Table) -> bool:
    """Whether a column names stations, by its cells and by its heading or its place."""
    if column.names_series:
        return True
    if is_flag(column.name) or names_a_part(column.name) or column.has_decimals:
        return False
    # Numbers under "Gauge" may be measurements, but then they do not come in blocks.
    runs = [len(list(run)) for _, run in groupby(column.sample)]
    if len(runs) < 2 or min(runs) < _ROWS_OF_STATION:
        return False
    if column.name:
        return is_label(column.name) or names_a_group(column.name)
    following = table.columns[column.position + 1 : column.position + 2]
    return any(holds_dates(other) or could_be_years(other) for other in following)


def _is_fixed_at_each_station(column: Column, stations: list[tuple[str, ...]]) -> bool:
    """Whether a column has one value for each station, as an area or a coordinate has.

    `stations` holds the labels of each row of the sample, and is empty if there are none.
    """
    count = len(set(stations))
    if not 1 < count <= len(stations) / _ROWS_OF_STATION:
        return False
    # A quantity that only one station measures is blank at the others.
    if column.types[CellType.BLANK] >= len(stations) / 2:
        return False
    return len(set(zip(stations, column.sample, strict=True))) == count


def _counts_rows(column: Column) -> bool:
    """Whether a column ranks the rows, or numbers them from 0 or 1, perhaps station by station."""
    if len(column.sample) < _SHORTEST_COUNT or not all(map(str.isdecimal, column.sample)):
        return False
    numbers = [int(cell) for cell in column.sample]
    if sorted(numbers) == list(range(1, len(numbers) + 1)):
        return True
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return numbers[0] <= 1 and steps.count(1) > _SUCCESSIVE * len(steps)


def _seemingly_empty(candidates: _Candidates) -> list[Column]:
    """Return the columns whose sample is all blanks, or all one code such as -999.

    Each may be a station whose few values the sample missed.
    """
    blank = [
        column
        for column in candidates.without_numbers
        if column.types[CellType.BLANK] == len(column.sample)
    ]
    coded = [
        column
        for column in candidates.measured
        if re.fullmatch(r"-?9{2,}\.?[09]*", "".join(set(column.sample)))
    ]
    return blank + coded


def _has_numbers(column: Column) -> bool:
    """Whether a column holds numbers, perhaps with a unit or among a few words such as "Ice"."""
    first_words = [type_of(cell.split(" ")[0]) for cell in column.counts]
    more_numbers = first_words.count(CellType.NUMBER) > first_words.count(CellType.TEXT)
    return more_numbers or column.holds(CellType.NUMBER)


def _is_label_column(column: Column, taken: list[Column]) -> bool:
    """Whether a column of numbers is an identifier, a flag or a part of the date.

    Its values must agree with its heading: 35.88 under "day" is a measurement. `taken` holds any
    columns of dates, whose parts a column may repeat.
    """
    if not is_label(column.name):
        dates = [other for other in taken if other.holds(CellType.DATE)]
        return any(_repeats_part_of_date(column, date) for date in dates)
    is_coordinate = words(column.name)[-1].startswith(("lat", "lon"))
    if column.has_decimals and not (is_coordinate or is_flag(column.name)):
        return False
    return could_be_a_part(column)


def _repeats_part_of_date(column: Column, dates: Column) -> bool:
    """Whether a column is named for a part of a time, and holds a number of the date in each row.

    For example:

        Datum,Monat,Abfluss
        31.01.1995,1,12.5
    """
    for cell, date in zip(column.sample, dates.sample, strict=True):
        if not cell.isdecimal() or int(cell) not in map(int, re.findall(r"\d+", date)):
            return False
    return len(column.counts) > 1 and names_a_part(column.name)


def is_counter(column: Column) -> bool:
    """Whether a column is the first and numbers the rows, as the index of pandas or R does."""
    if column.position > 0 or not all(cell.isdecimal() for cell in column.sample):
        return False
    steps = [int(later) - int(earlier) for earlier, later in pairwise(column.sample)]
    if steps.count(1) + steps.count(-1) > _SUCCESSIVE * len(steps):
        return True
    return not column.name and all(step > 0 for step in steps)  # the index of filtered rows


# The flags


def _flag_columns(table: Table) -> dict[Column, Column | None]:
    """Return each column of flags with the measurements that it describes, or None for all.

    A flag describes the column that its heading names. Failing that, if flags and measurements
    alternate, it describes the one on its left:

        date,Alder,flag,Birch,flag
        1990-01-31,12.5,E,3.1,
    """
    grade_names = {f"Q{column.name}" for column in table.columns if column.name}  # QRR grades RR
    flags = [column for column in table.columns if _holds_flags(column, grade_names)]
    panel = _side_panel(table)
    flags = [column for column in flags if column not in panel]
    if not flags:
        return {}
    measurements = [
        column
        for column in table.columns
        if column.holds(CellType.NUMBER) and not is_label(column.name) and column not in flags
    ]
    by_name = {
        "".join(words(name_and_unit(column.name)[0])): column
        for column in measurements
        if column.name
    }
    alternate = any(flags[0].index < column.index < flags[-1].index for column in measurements)
    described = {}
    for flag in flags:
        name = "".join(word for word in words(flag.name) if word not in FLAGS)
        column = by_name.get(name, by_name.get(name.removeprefix("q")))
        if column is None and alternate:
            on_left = (other for other in reversed(measurements) if other.index < flag.index)
            column = next(on_left, None)
        described[flag] = column
    return described


def _holds_flags(column: Column, grade_names: set[str]) -> bool:
    """Whether a column holds flags, by its heading or because its cells are nearly all the same.

    A column of single characters under one of `grade_names` does too.
    """
    sample = column.sample
    longest = max(map(len, sample), default=0)
    if is_flag(column.name) or (column.name in grade_names and longest == 1):
        return not column.names_series
    if column.holds(CellType.NUMBER):  # a count that is nearly always 1, as of days in a total
        filled = len(sample) - sample.count("")
        return sample.count("1") >= _USUAL_WORD * filled
    if len(sample) > _LONG_TABLE and len(column.counts) > 3 and not any(sample[_LEGEND_ROWS:]):
        return False  # a legend beside the first rows, which says nothing of their values
    commonest_share = max(column.counts.values(), default=0) / max(len(sample), 1)
    enough = _USUAL_MARK if longest <= _LONGEST_MARK else _USUAL_WORD
    return commonest_share >= enough or not FLAGS.isdisjoint(words(column.name))
