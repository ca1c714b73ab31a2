"""The year to which each event belongs, for options that are given by year."""

import calendar

import numpy as np

from .._core.types import FloatArray, IntArray
from .coverage import Coverage
from .record import Record
from .time_steps import ANNUAL_KINDS, DAYS_PER_YEAR, TimeArray, year_labels

_USUAL_STARTS = (1, 10, 4, 7, 9, 11, 8, 12, 6, 5, 3, 2)
_LAST_NAMED_BY_START = 7  # a year that starts later lies mostly in the next calendar year


def start_month(record: Record, times: TimeArray) -> int:
    """Return the month in which the years start: as stated, or else one that parts the events."""
    if record.kind not in ANNUAL_KINDS:
        return 1
    if record._start_month is not None:
        return record._start_month
    return min(_USUAL_STARTS, key=lambda month: np.sum(np.diff(year_labels(times, month)) == 0))


def year_names(record: Record, times: TimeArray) -> IntArray:
    """Name each event's year by the calendar year that holds most of it, as the USGS does."""
    month = start_month(record, times)
    return year_labels(times, month) + (month > _LAST_NAMED_BY_START)


def naming_note(record: Record, times: TimeArray) -> list[str]:
    """Say how the years are named, unless they are calendar years."""
    if (month := start_month(record, times)) == 1:
        return []
    end = "ends" if month > _LAST_NAMED_BY_START else "starts"
    return [
        f"Years run from 1 {calendar.month_name[month]}, and each is named by the calendar year in "
        f"which it {end}."
    ]


def new_year(years: IntArray) -> TimeArray:
    """Return 1 January of each year."""
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[s]")


def observed_by_year(coverage: Coverage) -> tuple[IntArray, FloatArray]:
    """Return the calendar years that a record touches, and the time observed in each, in years."""
    first, last = year_labels(coverage.months()[[0, -2]], 1)
    edges = np.arange(first, last + 2)
    return edges[:-1], coverage.between(new_year(edges)) / DAYS_PER_YEAR
