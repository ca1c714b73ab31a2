"""The maximum or the minimum of each year of a series."""

import calendar
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._core import options
from .._core.display import counted, listed, number
from .._core.errors import DataError
from .._core.spelling import option, spelled
from .._core.types import IntArray
from . import time_steps
from .coverage import Coverage, Season, constant_runs, give_years, season_of, years_if_filtered
from .peaks import Separation, as_duration, group_maxima
from .time_steps import ANNUAL_KINDS, DAY, Kind, TimeArray

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record


# The maximum or the minimum of each year of a series.

LEAST_SHARE_OF_A_YEAR = 0.8
_MOST_AT_THE_TURN = 1 / 3  # of the minima, in the first and last month of their year


def annual_extremes(
    series: "Record", kind: Kind, start_month: int, window: Separation | None
) -> "Record":
    """Return each year's maximum or minimum, with notes on the years that were left out."""
    month = options.whole("start_month", start_month, least=1, most=12)
    length = None if window is None else as_duration("window", window)
    words, minima = kind.replace("_", " "), kind == "annual_minima"
    if series.kind == kind and window is None:
        return series._with_notes(
            [f"These were {words} already, and keep the years of their source."]
        )
    if series.kind in ANNUAL_KINDS:
        wanted = words if window is None else "means over a window"
        raise DataError(
            f"These are {series.kind.replace('_', ' ')}, one value a year, so {wanted} cannot be "
            f"taken from them. Use the whole series, or give {option('kind', kind)} if that is "
            "what they are."
        )
    otherwise = f"or, if they are {words.split()[1]} already, {option('kind', kind)}"
    times = series._require_times(words.capitalize(), otherwise)
    if minima and series.kind != "series":
        raise DataError(
            "This record is a list of events, which does not show how low each year fell. Use the "
            f"whole series, or give {option('kind', kind)} if these are the minima already."
        )
    warnings = constant_runs(series.values, times) if series.kind == "series" else []
    call = f".{kind}({month})"
    if length is not None:
        series = running_means(series, times, length)
        written = window if isinstance(window, str) else f"{length.astype(np.int64)}s"
        call = f".{kind}({month}, window={written!r})"
    extremes = _of_each_year(series, series._require_times(words), month, minima)
    extremes = extremes._replace(kind=kind, _coverage=None, _threshold=None, _start_month=month)
    return extremes._with_notes(warnings=warnings)._with_step(call)


def _of_each_year(series: "Record", times: TimeArray, start_month: int, minima: bool) -> "Record":
    values = -series.values if minima else series.values
    extreme, extremes = ("minimum", "minima") if minima else ("maximum", "maxima")
    labels = time_steps.year_labels(times, start_month)
    at = group_maxima(values, np.flatnonzero(np.append(True, np.diff(labels) > 0)))
    years = np.arange(labels[0], labels[-1] + 1)
    notes = [f"Took the {extreme} of each year from 1 {calendar.month_name[start_month]}."]
    year_notes = []
    listed_highs = not minima and _gaps_were_quiet(series)
    if series._coverage is None or series.kind != "series" or listed_highs:
        if at.size < years.size:
            raise DataError(
                f"This list of events has none in {counted(years.size - at.size, 'year')}, "
                "whose maxima are unknown. Fit the peaks as they are, or take annual maxima "
                "from the whole series."
            )
        notes.append("Every year of the list of events was taken to be complete.")
    else:
        season = season_of(series._coverage)
        complete = _complete_years(series._coverage, years, start_month, season, minima)
        if season is not None:
            year_notes.append(
                f"The same months are missing every year ({season.closed}), so these are the "
                f"{extremes} of the season that was kept."
            )
        if not complete.all():
            names = [f"{y}" if start_month == 1 else f"{y}/{y + 1}" for y in years[~complete]]
            notes.append(
                f"Left out {counted(len(names), 'year')} less than {LEAST_SHARE_OF_A_YEAR:.0%} "
                f"observed: {listed(names, 10)}."
            )
        at = at[complete[labels[at] - labels[0]]]
        if values[at].max() < values.max():
            notes.append(
                f"The {'smallest' if minima else 'largest'} value of all, "
                f"{series.values[values.argmax()]:.10g}, is in a year that was left out."
                + ("" if minima else " Peaks over a threshold would keep it.")
            )
    if minima:
        year_notes += _split_season(times[at], start_month)
    return series._take(at)._with_years(float(at.size))._with_notes(notes, year_notes=year_notes)


def _split_season(times: TimeArray, start_month: int) -> list[str]:
    """Say so if the year starts in the low season, because one long spell then counts twice."""
    months = times.astype("datetime64[M]").astype(np.int64) % 12
    at_the_turn = np.mean((months - start_month + 2) % 12 < 2)
    middle = np.angle(np.exp(2j * np.pi * months / 12).sum()) * 6 / np.pi
    opposite = round(float(middle) + 6) % 12 + 1
    if at_the_turn <= _MOST_AT_THE_TURN or opposite == start_month:
        return []
    better = spelled(python=f"start_month={opposite}", shell=f"--annual-minima {opposite}")
    return [
        f"{at_the_turn:.0%} of the minima fall in the first or last month of their year, so one "
        f"low spell can count in two years. Start the year outside the low season, with {better}."
    ]


def _gaps_were_quiet(series: "Record") -> bool:
    """Whether this lists high values only, and the years that were given include its gaps."""
    with_gaps = series._coverage and years_if_filtered(series._coverage)
    return bool(with_gaps and (series.years or 0) > LEAST_SHARE_OF_A_YEAR * with_gaps)


def _complete_years(
    coverage: Coverage, years: IntArray, start_month: int, season: Season | None, minima: bool
) -> NDArray[np.bool_]:
    """Mark the years that were observed well enough: all through, or all through their season."""
    months = (years[0] - 1970) * 12 + start_month - 1 + np.arange(12 * years.size + 1)
    edges = months.astype("datetime64[M]").astype("datetime64[D]")
    observed = coverage.between(edges).reshape(-1, 12).sum(axis=1)
    if season is None:
        share = observed / time_steps.steps(edges[::12])
    else:
        share = observed / np.quantile(observed[observed > 0], 0.75)
    if share.max() < LEAST_SHARE_OF_A_YEAR:
        remedy = spelled(python="Use peaks() instead.", shell="Leave out --annual-maxima.")
        if minima:
            remedy = "Use a longer or more complete series."
        elif with_gaps := years_if_filtered(coverage):
            remedy += f" If the gaps hold only low values, give {give_years(with_gaps, coverage)}."
        raise DataError(
            f"No year is at least {LEAST_SHARE_OF_A_YEAR:.0%} observed (the best has "
            f"{share.max():.0%}), so there are no annual {'minima' if minima else 'maxima'}. "
            f"{remedy}"
        )
    return np.asarray(share >= LEAST_SHARE_OF_A_YEAR)


# Means over a moving window, from which n-day minima and maxima are taken.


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
