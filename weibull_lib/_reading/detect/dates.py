"""Detect the style of the dates from the whole of their columns.

A sample is not enough here: one 13/01/1995 among a million rows settles the order of them all.
"""

import re
from dataclasses import replace

import numpy as np

from ..._core.spelling import option
from ..._core.types import FloatArray
from ..._records.model_calendars import ALL_LEAP, DAYS_360, ModelCalendar
from ..._records.time_steps import TimeArray
from ..cells import is_measurement
from ..findings import data_error
from ..parse.times import (
    ABSENT,
    BLOCK,
    FIRST_YEAR,
    Fields,
    are_split_years,
    calendar_fields,
    is_monotonic,
    on_first_of_month,
    times_from,
    with_centuries,
    with_order,
)
from ..plan import DateOrder, DateStyle, Plan, WaterYears
from ..table import Column, Table

# Times that are plain numbers are told apart by their size.
_LAST_YEAR = 2300
_BEYOND_A_MONTH_NUMBER = 0.125  # some decimal year must have a larger fraction: 1995.12 is December
_LAST_EXCEL_DAY = 80_000  # in 2119
_FEWEST_SECONDS, _MOST_SECONDS = 3e8, 5e9  # since 1970: from 1979 to 2128

_MOST_ZONES = 6  # with more different offsets, 09:00-10:00 is an interval, dated by its start
_WATER_YEAR_HEADING = re.compile(r"(?i)wa(t|ss)er|\bwy\b|h[iy]dro|abfluss")
_WATER_YEAR_STARTS = (10, *range(3, 13))  # the months that are tried; October wins a tie
_EVIDENCE_OVER_CONFLICTS = 10  # times more steps must show a water year than contradict it
_SERIES_ROWS = 50  # in a year; fewer may be the annual maxima of several stations
_MONTHLY_STEPS, _MONTHLY_SHARE = 23, 0.9  # two years, in which this share of steps are a month
_IMPOSSIBLE_DATES_SEEN = 100  # rows, in which a measurement is looked for
_AS_COMMON = 0.75  # a model's 29 and 30 February are at least this frequent, against the 28th


def detect_date_style(plan: Plan, fields: Fields) -> tuple[DateStyle, list[str]]:
    """Return the plan's style of dates, completed from the `fields` of every row, and notes."""
    style = plan.dates
    if style.format is not None:  # the user's format leaves nothing to guess
        return style, []
    if "count" in fields:
        column = plan.time_columns["count"]
        unit = _count_unit(plan.table, column, fields)
        return replace(style, count_unit=unit), [f"The column {column} was read as {unit}."]

    notes: list[str] = []
    if "first" in fields:
        if style.order is None:
            style = replace(style, order=_date_order(plan.table, fields))
        notes.append(f"Dates were read {style.order}.")
    if "year" in plan.time_columns and len(plan.time_columns) > 1:
        in_order = calendar_fields(fields, style)
        water_years, year_notes = _water_years(in_order, plan.time_columns["year"])
        style = replace(style, water_years=water_years)
        notes += year_notes
    fields = calendar_fields(fields, style)
    style = replace(
        style,
        split_years=are_split_years(fields),
        calendar=_model_calendar(plan, fields),
        offsets_are_zones=_has_zones(fields),
    )
    return style, notes


def _count_unit(table: Table, column: Column, fields: Fields) -> str:
    """Return what times that are plain numbers count, judging by their size."""
    counts: FloatArray = fields["count"]
    counts = counts[np.isfinite(counts)]
    if counts.size:
        low, high = counts.min(), counts.max()
        if low >= FIRST_YEAR and high < _LAST_YEAR and np.any(counts % 1 > _BEYOND_A_MONTH_NUMBER):
            return "decimal years"
        # A number with a leading zero, such as 010195, is a date and not a count of days.
        if low >= _LAST_YEAR and high < _LAST_EXCEL_DAY and not fields["leading_zero"].any():
            return "Excel's day numbers"
        farthest = max(high, -low)
        if high > _FEWEST_SECONDS and farthest < _MOST_SECONDS:
            return "seconds since 1970"
        if high / 1000 > _FEWEST_SECONDS and farthest / 1000 < _MOST_SECONDS:
            return "milliseconds since 1970"
    raise data_error(
        f"The column {column} holds numbers that are not dates, as on {table.quote(0)}.",
        "If they count from a starting date, write them as dates. Otherwise give "
        f"{option('date_format')}, or {option('time')} the right column, or "
        f"{option('time', False)} with {option('years')} to read the values without dates.",
    )


def _has_zones(fields: Fields) -> bool:
    """Whether the first rows have offsets such as +01:00, few enough to be those of time zones."""
    if "offset" not in fields:
        return False
    offsets = set(fields["offset"][:BLOCK].tolist()) - {ABSENT}
    return 0 < len(offsets) <= _MOST_ZONES


def _water_years(fields: Fields, column: Column) -> tuple[WaterYears | None, list[str]]:
    """Return how the years in `column` run if they are water years, or else None, and a note.

    The sign of water years is that the month goes back while the year stays the same:

        1991,12,31,12.5
        1991, 1, 1,14.0
    """
    year = fields["year"]
    month = fields.get("month", np.ones_like(year))
    is_named = _WATER_YEAR_HEADING.search(column.name) is not None
    dated = np.flatnonzero((year >= 0) & (month > 0))
    if np.sign(np.diff(year[dated])).sum() < 0:  # the latest row comes first
        dated = dated[::-1]
    # The steps from one month to another within one written year.
    steps = np.flatnonzero((np.diff(year[dated]) == 0) & (np.diff(month[dated]) != 0))
    earlier, later = month[dated[steps]], month[dated[steps + 1]]

    def conflicts(start_month: int) -> int:
        """Count the steps that go backwards in a year that starts in this month."""
        return int(np.sum((earlier - start_month) % 12 > (later - start_month) % 12))

    # Without a heading to say so, only steps from December to January count, and one may be a slip.
    backwards = np.sum(earlier > later)
    december_to_january = np.sum(earlier - later == 11)
    evidence = backwards if is_named else december_to_january - 1
    start_month = min(_WATER_YEAR_STARTS, key=conflicts)
    if evidence > _EVIDENCE_OVER_CONFLICTS * conflicts(start_month):
        # If 29 February always falls in "1991" and not "1992", years are named by their start.
        with_leap_day = year[(month == 2) & (fields.get("day", 1) == 29)]
        by_start = bool(with_leap_day.size and np.all(with_leap_day % 4 == 3))
        note = (
            f"The column {column} was read as water years that start in month {start_month}, each "
            f"named after the year in which it {'starts' if by_start else 'ends'}."
        )
        return WaterYears(start_month, by_start), [note]
    if not is_named:
        return None, []
    if month.max() >= 10 and dated.size > _SERIES_ROWS * np.unique(year).size:
        raise data_error(
            f"The column {column} holds water years, and the order of the rows does not show when "
            "they start.",
            "Write each row's calendar year there, and head the column Year.",
        )
    return None, [f"The column {column} was read as calendar years: a date may be a year out."]


def _date_order(table: Table, fields: Fields) -> DateOrder:
    """Return the order of dates such as 01/02/1995, or raise DataError if two orders make sense."""
    readings = _plausible_readings(fields)
    order, *others = readings
    # As integers, NaT equals NaT.
    differs = [readings[order].view(np.int64) != readings[other].view(np.int64) for other in others]
    if not np.any(differs):
        return order
    monthly = [order for order, times in readings.items() if _is_monthly(times)]
    if len(monthly) == 1:
        return monthly[0]
    example = int(np.any(differs, axis=0).argmax())
    remedy = f"{option('dayfirst', True)} or {option('dayfirst', False)}"
    if "two_digit_year" in fields:
        remedy += f", or {option('date_format')} if the year is first"
    raise data_error(
        f"The dates, such as that on {table.quote(example)}, make sense with either the day or the "
        "month first.",
        f"Give {remedy}.",
    )


def _plausible_readings(fields: Fields) -> dict[DateOrder, TimeArray]:
    """Return the times under each order that leaves the fewest dates impossible.

    With two-digit years the year may come first too, and then the order of the rows helps.
    """
    orders: list[DateOrder] = ["day first", "month first"]
    if "two_digit_year" in fields:
        orders.append("year first")
    readings = {order: times_from(with_order(fields, order)) for order in orders}
    failures = {order: np.isnat(times).sum() for order, times in readings.items()}
    orders = [order for order in orders if failures[order] == min(failures.values())]
    if "year first" in orders:
        known = {order: readings[order][~np.isnat(readings[order])] for order in orders}
        chronological = [order for order in orders if is_monotonic(known[order])]
        if "year first" in chronological:
            orders = chronological
        elif chronological:
            orders.remove("year first")
    return {order: readings[order] for order in orders}


def _is_monthly(times: TimeArray) -> bool:
    """Whether times are two years of months or more, rather than twelve days each January."""
    days = np.diff(np.unique(times[~np.isnat(times)])) / np.timedelta64(1, "D")
    if days.size < _MONTHLY_STEPS:
        return False
    return bool(np.mean((days >= 28) & (days <= 31)) >= _MONTHLY_SHARE)


def _model_calendar(plan: Plan, fields: Fields) -> ModelCalendar | None:
    """Return a climate model's calendar if the dates keep to it throughout, as a slip would not.

    For example:

        2051-02-29,3.1
        2051-02-30,0.4
    """
    if not {"month", "day"} <= set(fields) or not _has_value_on_impossible_date(plan, fields):
        return None
    firsts = on_first_of_month(fields)
    known = ~np.isnat(firsts)
    day = fields["day"]
    february_days = day[known & (fields["month"] == 2)]
    on_28, on_29, on_30 = (np.count_nonzero(february_days == each) for each in (28, 29, 30))
    if on_30:
        calendar, rarest = DAYS_360, min(on_29, on_30)
    else:
        calendar, rarest = ALL_LEAP, on_29
    if rarest < _AS_COMMON * on_28 or on_28 + on_29 + on_30 < 2:
        return None
    month_of_year = firsts[known].astype("datetime64[M]").astype(np.int64) % 12
    if np.any(day[known] > np.take(calendar.months, month_of_year)):
        return None
    return calendar


def _has_value_on_impossible_date(plan: Plan, fields: Fields) -> bool:
    """Whether a day that February does not have holds a measurement.

    A table that is only padded to the same days in every year has blanks or a code there.
    """
    fields = with_centuries(fields)  # which depend on all the rows
    february = np.flatnonzero(fields["month"] == 2)
    times = times_from({name: field[february] for name, field in fields.items()})
    impossible = february[np.isnat(times)][:_IMPOSSIBLE_DATES_SEEN]
    return any(is_measurement(plan.table.cell(row, plan.value_columns[0])) for row in impossible)
