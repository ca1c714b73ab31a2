"""Means over a moving window, from which n-day minima and maxima are taken."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._core.display import number
from .._core.errors import DataError
from .._core.spelling import option
from . import time_steps
from .coverage import Coverage
from .time_steps import DAY, TimeArray

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record


def running_means(series: "Record", times: TimeArray, window: np.timedelta64) -> "Record":
    """Return the mean of every window that has no gap, dated by its last reading."""
    if series.kind != "series" or times.size < 2:
        raise DataError(
            f"{option('window')} takes means of a regular series, and this record is a list of "
            "events. Use the whole series, or leave it out."
        )
    even = series._elapsed(times)
    days, step = float(window / DAY), float(np.median(time_steps.steps(even)))
    count = round(days / step)
    if count < 1 or abs(days / step - count) > 0.05:
        raise DataError(
            f"The window of {length_in_words(days)} is not a whole number of the series' steps, "
            f"which last {length_in_words(step)}. Give a multiple of that."
        )
    when = time_steps.day_numbers(even)
    spans = when[count - 1 :] - when[: max(when.size - count + 1, 0)]
    complete = np.abs(spans - (count - 1) * step) < step / 2
    if not complete.any():
        raise DataError(
            f"The series never runs for {length_in_words(days)} without a gap, so it has no mean "
            f"over that time. Give a shorter {option('window')}."
        )
    # A cumulative sum would be faster, but its rounding would turn zero flows into tiny ones.
    means = sliding_window_view(series.values, count).mean(axis=1)[complete]
    ends = times[count - 1 :][complete]
    note = (
        f"Took means over {length_in_words(days)}, each dated by its last reading. A window with "
        "a gap in it has no mean."
    )
    coverage = Coverage.of_readings(ends, np.full(ends.size, step))
    means_series = series._replace(values=means, times=ends, _coverage=coverage)
    return means_series._with_years(coverage.years)._with_notes([note])._with_subject(note)


def length_in_words(days: float) -> str:
    """Write a length of time in days, or in hours if it is less than a day."""
    size, unit = (days, "day") if days >= 1 else (24 * days, "hour")
    return f"1 {unit}" if size == 1 else f"{float(number(size)):g} {unit}s"
