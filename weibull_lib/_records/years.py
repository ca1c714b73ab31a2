"""The year to which each event belongs, for options that are given by year.

Annual extremes often follow a water year, such as October to September. Historical periods, bounds
and covariates must name their years in the same way as the record does.
"""

import calendar

import numpy as np
from numpy.typing import NDArray

from .._core.types import FloatArray, IntArray
from .coverage import Coverage
from .record import Record
from .time_steps import ANNUAL_KINDS, DAYS_PER_YEAR, TimeArray, year_labels

#: The months in which a year may start, the more usual ones first.
_USUAL_STARTS = (1, 10, 4, 7, 9, 11, 8, 12, 6, 5, 3, 2)
#: A year that starts after July lies mostly in the next calendar year, and is named by that one.
_LAST_NAMED_BY_START = 7


def start_month(record: Record, times: TimeArray) -> int:
    """Return the month in which the record's years start. Peaks use calendar years.

    If annual extremes do not state the month, it is the most usual of those months that put the
    fewest pairs of values in the same year.
    """
    if record.kind not in ANNUAL_KINDS:
        return 1
    if record._start_month is not None:
        return record._start_month

    def shared_years(month: int) -> int:
        return int(np.sum(np.diff(year_labels(times, month)) == 0))

    return min(_USUAL_STARTS, key=shared_years)


def year_names(record: Record, times: TimeArray) -> IntArray:
    """Name each event's year by the calendar year that holds most of it, as the USGS does."""
    month = start_month(record, times)
    if month > _LAST_NAMED_BY_START:
        return year_labels(times, month) + 1
    return year_labels(times, month)


def years_like(record: Record, own_times: TimeArray, times: TimeArray) -> IntArray:
    """Name the years of other `times` as the record names those of its own."""
    return year_names(record._replace(_start_month=start_month(record, own_times)), times)


def naming_note(record: Record, times: TimeArray) -> list[str]:
    """Say how the years are named, unless they are calendar years."""
    month = start_month(record, times)
    if month == 1:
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
    years_of_months = year_labels(coverage.month_edges()[:-1], 1)
    edges = np.arange(years_of_months[0], years_of_months[-1] + 2)
    return edges[:-1], coverage.days_between(new_year(edges)) / DAYS_PER_YEAR


def is_whole_year(observed: FloatArray) -> NDArray[np.bool_]:
    """Mark the years that were observed for more than 80% as long as the best year was."""
    return np.asarray(observed > 0.8 * observed.max())
