"""Wide tables, which have a column for each month, year, date, day, hour, or year of a decade.

Each is stacked into a long table, with a row for each cell:

    Year,Jan,Feb                 year,month,value
    1990,31.5,48.0    becomes    1990,1,31.5
                                 1990,2,48.0
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..._core.display import counted
from ..cells import CellType, cell_at, floats, is_measurement, month_number, split, type_of
from ..checks.table import shifted_row
from ..detect.rows import detect_breaks
from ..detect.time_columns import holds_dates, holds_years, named_parts
from ..findings import stop_at_refusal
from ..plan import TimeColumns
from ..table import Column, Table
from ..words import PARTS, is_flag, is_label, is_summary, name_and_unit, names_a_coordinate, words
from .base import Format, UnknownFile, table_of

_NUMBERED = re.compile(r"(\D*)(\d{4}|\d\d?)((?:\D.*)?)")  # X1931, H01 or 01:00, in three parts
_YEARS = range(1500, 2300)
_FEWEST_COLUMNS = 5  # of years or dates; fewer could be stations or quantities
_SUCCESSIVE = 0.6  # the share of the columns of years that must follow the one before
_HOURS = (list(range(24)), list(range(1, 25)))
_WITH_A_31ST = 0.7  # of the rows, at most: seven months in twelve have one

_MONTHS = range(1, 13)
_NUMBERED_MONTH = re.compile(r"(?:m|month|mon|mes|monat|mois)[ _]?(0?[1-9]|1[0-2])", re.IGNORECASE)
_YEAR_OF_ROW = re.compile(r"([12]\d{3})(?:\.0|[-/–](\d\d|\d{4}))?\*?")  # 1990, or 1990/91
_MOST_ROWS = 0.7  # the share of the rows that must hold a year, or agree with their total
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 0.01, 0.06  # allowed in an annual total or mean
_TITLE_YEAR = re.compile(r"(?<![\d.,])(?:1[89]|2[01])\d\d(?![.,]?\d)")


@dataclass(frozen=True, kw_only=True)
class _Wide:
    """How the cells of a wide table get their times."""

    across: dict[Column, int]  # the columns of values, each with the number in its heading
    part: str  # the role of those numbers, such as "month"; or "date", if the headings are dates
    row_times: TimeColumns  # the columns that give the rest of the time
    labels: list[Column]  # other columns, which are kept
    first_row: int = 0  # 1 if the headings were taken for a row
    # If a cell's year is not its row's, this works it out from that and from the column's number.
    year_of: Callable[[str, int], str] | None = None

    @property
    def needs_titles(self) -> bool:
        """Whether no column gives the year, so that the title of each block of rows must."""
        return {"date", "year"}.isdisjoint([self.part, *self.row_times])

    @property
    def time_roles(self) -> list[str]:
        """The parts of the time that each stacked row starts with, the largest first."""
        present = {self.part, *self.row_times}
        if self.needs_titles:
            present.add("year")
        return [role for role in ("date", *PARTS) if role in present]


# A column for each year, date, day, hour or year of a decade


def recognise_numbered_columns(file: UnknownFile) -> Format | None:
    """Stack a table whose headings are dates, or differ only in a number that is part of a time.

    For example:

        Station,1990,1991,1992,1993,1994
        Alder,31.5,48.0,29.1,35.2,40.7
    """
    table = file.table
    if file.request.time is not None:
        return None
    columns = table.columns
    has_names = any(column.name for column in columns)
    if has_names and file.request.columns:  # a column that is chosen by its heading is read alone
        return None
    if not has_names:
        under_dates = _stack_under_dates(table)
        if under_dates is not None:
            return under_dates
        # Years look like values, so their line may have been taken for the first row.
        columns = [
            replace(column, name=cell_at(column.sample, 0), sample=column.sample[1:])
            for column in columns
        ]

    for form, across in _by_form_of_heading(columns).items():
        if len(across) < _FEWEST_COLUMNS or is_flag(form):
            continue
        others = [column for column in columns if column not in across]
        row_times = _times_of_rows(others)
        if _are_years_of_decade(across, row_times):
            return _stack_decades(table, across, row_times)
        part = _part_of_time(form, across, row_times)
        if part == "year" or (part and has_names):
            wide = _Wide(
                across=across,
                part=part,
                row_times=row_times,
                labels=[column for column in others if column not in row_times.values()],
                first_row=0 if has_names else 1,
            )
            return _stack(table, wide)
    return None


def _stack_under_dates(table: Table) -> Format | None:
    """Stack a table whose headings are dates, which the search for a header passes over."""
    if table.start == 0:
        return None
    names = table.cells_of_line(table.start - 1)
    columns = [replace(column, name=cell_at(names, column.index)) for column in table.columns]
    dates = {column: 0 for column in columns if type_of(column.name) is CellType.DATE}
    if len(dates) < max(_FEWEST_COLUMNS, len(columns) / 2):
        return None
    labels = [column for column in columns if column not in dates]
    return _stack(table, _Wide(across=dates, part="date", row_times={}, labels=labels))


def _by_form_of_heading(columns: list[Column]) -> dict[str, dict[Column, int]]:
    """Group the headings that differ only in a number: X1931 and X1932 both have the form "X"."""
    groups: dict[str, dict[Column, int]] = defaultdict(dict)
    for column in columns:
        if match := _NUMBERED.fullmatch(column.name):
            before, number, after = match.groups()
            groups[before + re.sub(r"\d", "", after)][column] = int(number)
    return groups


def _times_of_rows(columns: list[Column]) -> TimeColumns:
    """Return the columns that date a wide table's rows: a date, or parts such as year and month."""
    found = named_parts(columns)
    for column in columns:
        if holds_dates(column):
            return {"date": column}
        if holds_years(column) and len(column.counts) > 1:
            found.setdefault("year", column)
        if column.sample and all(map(month_number, column.sample)):
            found.setdefault("month", column)
    return found


def _part_of_time(form: str, across: dict[Column, int], row_times: TimeColumns) -> str:
    """Return "year", "hour" or "day" if the numbers of some columns are that, or else "".

    `form` is their heading without its number. Numbers alone could also be stations, so each
    answer needs a further sign.
    """
    numbers = list(across.values())
    roles = set(row_times)
    if roles.isdisjoint({"date", "year"}) and all(number in _YEARS for number in numbers):
        return "year" if np.mean(np.abs(np.diff(numbers)) == 1) >= _SUCCESSIVE else ""
    if numbers in _HOURS and ("date" in roles or {"year", "day"} <= roles):
        names_hours = ":" in form or not {"h", *PARTS["hour"]}.isdisjoint(words(form))
        return "hour" if names_hours else ""
    if numbers == list(range(1, 32)) and roles in ({"year", "month"}, {"month"}, {"date"}):
        day_31 = list(across)[-1]
        share_measured = np.mean([is_measurement(cell) for cell in day_31.sample])
        return "day" if share_measured < _WITH_A_31ST else ""
    return ""


def _are_years_of_decade(across: dict[Column, int], row_times: TimeColumns) -> bool:
    """Whether columns are numbered 0 to 9, and each row is dated by a year that ends in 0.

    For example:

        Decade,0,1,2,3,4,5,6,7,8,9
        1950,31,48,29,35,40,22,51,38,27,33
    """
    if list(across.values()) != list(range(10)) or set(row_times) != {"year"}:
        return False
    return all(year.endswith("0") for year in row_times["year"].sample)


def _stack_decades(
    table: Table, across: dict[Column, int], row_times: TimeColumns
) -> Format | None:
    """Stack a table with a row for each decade, whose columns give the last digit of the year."""
    wide = _Wide(
        across=across,
        part="last digit",
        row_times=row_times,
        labels=[],
        year_of=lambda decade, digit: decade[:-1] + str(digit),
    )
    stacked = _stack(table, wide)
    if stacked is None:
        return None
    return replace(stacked, notes=["Each row was read as the years of a decade."])


# A column for each month


def recognise_month_columns(file: UnknownFile) -> Format | None:
    """Stack a table with a column for each month, and a row for each year or each day of a year."""
    table = file.table
    if file.request.time is not None or file.request.columns:
        return None
    months = _named_months(table.columns)
    if not months:
        months = _months_before_total(table.columns)
    if not months:
        return None
    others = [column for column in table.columns if column not in months]
    row_times = _year_and_day(others)
    if not row_times:
        return None

    in_turn = all(later == month % 12 + 1 for month, later in pairwise(months.values()))
    first_month = next(iter(months.values())) if in_turn else 1
    wide = _Wide(
        across=months,
        part="month",
        row_times=row_times,
        labels=[column for column in others if column not in row_times.values()],
        year_of=partial(_calendar_year, first_month),
    )
    stacked = _stack(table, wide)
    if stacked is None:
        return None
    notes = list(stacked.notes)
    if first_month > 1:
        notes.append("A year that spans two was taken to end in the year that names it.")
    return replace(stacked, kind="series", notes=notes)


def _named_months(columns: list[Column]) -> dict[Column, int]:
    """Return the month of each column, if the headings name each of the twelve once, or else {}."""
    months = {}
    for column in columns:
        month = _month_of_heading(column.name)
        if month and not is_label(column.name):
            months[column] = month
    if sorted(months.values()) == list(_MONTHS):
        return months
    initials = "".join(column.name.upper() if len(column.name) == 1 else "-" for column in columns)
    january = initials.find("JFMAMJJASOND")
    if january < 0:
        return {}
    return dict(zip(columns[january:], _MONTHS, strict=False))


def _month_of_heading(heading: str) -> int:
    """Return the one month that a heading such as "Jan (mm)" or "M01" names, or else 0."""
    name = name_and_unit(heading)[0]
    if numbered := _NUMBERED_MONTH.fullmatch(name):
        return int(numbered[1])
    months = set(map(month_number, words(name))) - {0}
    return months.pop() if len(months) == 1 else 0


def _months_before_total(columns: list[Column]) -> dict[Column, int]:
    """Recognise twelve columns, numbered or unnamed, as months by the sum or mean after them."""
    if len(columns) < 14:  # a year, its months and their total
        return {}
    *months, total = columns[-13:]
    names = [column.name.lstrip("0") for column in months]
    if any(names) and names != [str(month) for month in _MONTHS]:
        return {}

    def numbers_in(column: Column) -> np.ndarray:
        return floats([cell.replace(",", ".") for cell in column.sample])

    stated = numbers_in(total)
    with np.errstate(all="ignore"):
        sums = np.sum([numbers_in(column) for column in months], axis=0)
        for computed in (sums, sums / 12):
            agree = np.isclose(computed, stated, rtol=_RELATIVE_ROUNDING, atol=_ABSOLUTE_ROUNDING)
            if agree.sum() > _MOST_ROWS * stated.size:
                return dict(zip(months, _MONTHS, strict=True))
    return {}


def _year_and_day(columns: list[Column]) -> TimeColumns:
    """Return the first column that holds years, and the first other that is headed "Day"."""
    found = {}
    for column in columns:
        years = sum(_YEAR_OF_ROW.fullmatch(cell) is not None for cell in column.sample)
        name = words(column.name)
        heading_allows_years = not PARTS["year"].isdisjoint(name) or not is_label(column.name)
        if "year" not in found and years > _MOST_ROWS * len(column.sample) and heading_allows_years:
            found["year"] = column
        elif "day" not in found and name and PARTS["day"].issuperset(name):
            found["day"] = column
    return found


def _calendar_year(first_month: int, year_of_row: str, month: int) -> str:
    """Return the calendar year of a month, in a row whose months start with `first_month`.

    If that is October, then in a row called 1991 or 1990/91 it is 1990 for December and 1991 for
    January. Any other cell is returned as it is.
    """
    match = _YEAR_OF_ROW.fullmatch(year_of_row)
    if match is None:
        return year_of_row
    last_year, second_year = int(match[1]), match[2]
    if second_year:
        last_year += 1
        if first_month == 1 or not str(last_year).endswith(second_year):
            return year_of_row
    if first_month > 1 and month >= first_month:
        return str(last_year - 1)
    return str(last_year)


# Stacking


def _stack(table: Table, wide: _Wide) -> Format | None:
    """Return a table with a row for each cell, or None if years are needed and no title has one."""
    title_years = {}
    if wide.needs_titles:
        (label,) = wide.row_times.values()
        title_years = _years_in_titles(table, label)
        if not title_years:
            return None

    rows: list[list[str]] = []
    line_numbers = []
    first_stacked = {}  # for each row of values, the first of the rows that it becomes
    skipped = 0
    headings = [column.name for column in wide.across]
    for row in range(wide.first_row, len(table.rows)):
        cells = _cells_of_row(table, row)
        values = [cells[column.index] for column in wide.across]
        if not any(values) or values == headings or (wide.needs_titles and row not in title_years):
            if any(cells):
                skipped += 1
            continue
        first_stacked[row] = len(rows)
        stacked = _stack_row(wide, cells, title_years.get(row, ""))
        rows += stacked
        line_numbers += [table.line_number(row)] * len(stacked)

    # Stand-in times that never turn back: the real ones are checked when they have been parsed.
    in_order = np.arange(len(table.rows)).astype("datetime64[D]")
    breaks = detect_breaks(table, np.array(list(first_stacked)), in_order)
    notes = [f"The {len(headings)} columns, one for each {wide.part}, were read in order of time."]
    if wide.needs_titles:
        notes.append("Each block's year was taken from its title.")
    if skipped:
        notes.append(f"Skipped {counted(skipped, 'line')} of the table without a value.")
    label_names = [column.name or str(column.position) for column in wide.labels]
    unit = next(iter(wide.across)).unit
    return Format(
        table=table_of(
            [*wide.time_roles, *label_names, "value"], rows, line_numbers, {"value": unit}
        ),
        based_on=table,
        notes=notes,
        time_roles=wide.time_roles,
        value_names=["value"],
        station_columns=_station_positions(wide),
        breaks={first_stacked[row]: gap for row, gap in breaks.items()},
    )


def _cells_of_row(table: Table, row: int) -> list[str]:
    """Return a row's cells, padded to the last column. Raise DataError if they may have shifted."""
    line = table.rows[row]
    cells = split(line, table.delimiter)
    may_be_cut = table.delimiter == "," and any(cells[table.width :]) and line[:1].isdigit()
    if row in table.misaligned or may_be_cut:
        stop_at_refusal([shifted_row(table, row)])
    return cells + [""] * (table.columns[-1].index + 1 - len(cells))


def _stack_row(wide: _Wide, cells: list[str], title_year: str) -> list[list[str]]:
    """Return a row of time, labels and value for each value among the `cells` of one wide row."""
    time_of_row = {"year": title_year}
    time_of_row |= {role: cells[column.index] for role, column in wide.row_times.items()}
    labels = [cells[column.index] for column in wide.labels]
    roles = wide.time_roles
    rows = []
    for column, number in wide.across.items():
        time = time_of_row | {wide.part: column.name if wide.part == "date" else str(number)}
        value = cells[column.index]
        if not value and time.get("day") in ("29", "30", "31"):
            continue  # a day that the month may not have
        if wide.year_of is not None:
            time["year"] = wide.year_of(time["year"], number)
        rows.append([*(time[role] for role in roles), *labels, value])
    return rows


def _station_positions(wide: _Wide) -> list[int]:
    """Return the positions in the stacked table of the columns that name the stations, if any.

    Rows without times of their own are stations, named by the label that best tells them apart,
    or else by their coordinates together.
    """
    if wide.row_times:
        return []
    coordinates = [each for each in wide.labels if names_a_coordinate(each.name)]
    names = [
        column
        for column in wide.labels
        if column not in coordinates and not (column.has_decimals and column.holds(CellType.NUMBER))
    ]
    key = coordinates
    if names:
        key = [max(names, key=lambda column: (len(column.counts), column.names_series))]
    return [len(wide.time_roles) + wide.labels.index(column) for column in key]


def _years_in_titles(table: Table, label: Column) -> dict[int, str]:
    """Return the year of each row of a yearbook, or {} if a row has no title with just one year.

    `label` is the column with each row's day or month:

        Daily flows in 1990
        1,12.5,14.0,...
    """
    years = {}
    in_title: set[str] = set()
    for index, line in enumerate(table.lines):
        row = index - table.start
        cell = table.cell(row, label) if row >= 0 else ""
        if re.fullmatch(r"\d\d?", cell) or month_number(cell):
            if len(in_title) != 1:
                return {}
            years[row] = next(iter(in_title))
        elif not is_summary(line) and _TITLE_YEAR.search(line):
            in_title = set(_TITLE_YEAR.findall(line))
    return years
