"""Block maxima: the largest (or smallest) value of each year of a series.

A year with long gaps may have missed its true maximum, so it is left out. With a window, the
extremes are those of the running mean, as in the 7-day low flow.
"""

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
from .coverage import (
    Coverage,
    Season,
    constant_run_warnings,
    season_of,
    years_if_filtered,
    years_option,
)
from .peaks import Separation, as_duration, duration_text, group_maxima
from .time_steps import (
    ANNUAL_KINDS,
    DAY,
    Kind,
    TimeArray,
    day_numbers,
    month_numbers,
    steps,
    year_labels,
)

if TYPE_CHECKING:  # record.py imports this module
    from .record import Record

#: A year counts if at least this share of it was observed.
LEAST_SHARE_OF_A_YEAR = 0.8
#: A note is added if more than this share of the minima fall in the first or last month of their
#: year. It is twice the share that two months would get by chance.
_MOST_AT_THE_TURN_OF_THE_YEAR = 1 / 3


def annual_extremes(
    series: "Record", kind: Kind, start_month: int, window: Separation | None
) -> "Record":
    """Return each year's maximum or minimum, with notes on the years that were left out."""
    start_month = options.whole("start_month", start_month, least=1, most=12)
    length = None if window is None else as_duration("window", window)
    name = kind.replace("_", " ")
    minima = kind == "annual_minima"

    if series.kind == kind and window is None:
        note = f"These were {name} already, and keep the years of their source."
        return series._with_notes([note])
    if series.kind in ANNUAL_KINDS:
        wanted = name if window is None else "means over a window"
        raise DataError(
            f"These are {series.kind.replace('_', ' ')}, one value a year, so {wanted} cannot be "
            f"taken from them. Use the whole series, or give {option('kind', kind)} if that is "
            "what they are."
        )
    otherwise = f"or, if they are {name.removeprefix('annual ')} already, {option('kind', kind)}"
    times = series._require_times(name.capitalize(), otherwise)
    if minima and series.kind != "series":
        raise DataError(
            "This record is a list of events, which does not show how low each year fell. Use the "
            f"whole series, or give {option('kind', kind)} if these are the minima already."
        )

    warnings = constant_run_warnings(series.values, times) if series.kind == "series" else []
    call = f".{kind}({start_month})"
    if window is not None and length is not None:
        series = _running_means(series, times, length)
        times = series._require_times(name)
        call = f".{kind}({start_month}, window={duration_text(window)!r})"
    extremes = _extreme_of_each_year(series, times, start_month, minima)
    extremes = extremes._replace(
        kind=kind, _coverage=None, _threshold=None, _start_month=start_month
    )
    return extremes._with_notes(warnings=warnings)._with_step(call)


def _extreme_of_each_year(
    series: "Record", times: TimeArray, start_month: int, minima: bool
) -> "Record":
    """Keep the maximum (or minimum) of each year that was observed well enough."""
    signed = -series.values if minima else series.values
    year_of_value = year_labels(times, start_month)
    all_years = np.arange(year_of_value[0], year_of_value[-1] + 1)
    starts_year = np.append(True, np.diff(year_of_value) > 0)
    positions = group_maxima(signed, np.flatnonzero(starts_year))

    extreme = "minimum" if minima else "maximum"
    notes = [f"Took the {extreme} of each year from 1 {calendar.month_name[start_month]}."]
    year_notes = []
    lists_events = series.kind != "series" or (not minima and _gaps_were_quiet(series))
    if lists_events or series._coverage is None:
        empty_years = all_years.size - positions.size
        if empty_years > 0:
            raise DataError(
                f"This list of events has none in {counted(empty_years, 'year')}, "
                "whose maxima are unknown. Fit the peaks as they are, or take annual maxima "
                "from the whole series."
            )
        notes.append("Every year of the list of events was taken to be complete.")
    else:
        season = season_of(series._coverage)
        if season is not None:
            year_notes.append(
                f"The same months are missing every year ({season.closed}), so these are the "
                f"{'minima' if minima else 'maxima'} of the season that was kept."
            )
        complete = _complete_years(series._coverage, all_years, start_month, season, minima)
        positions = positions[np.isin(year_of_value[positions], all_years[complete])]
        if not complete.all():
            notes.append(_left_out_note(all_years[~complete], start_month))
        if signed[positions].max() < signed.max():
            notes.append(_lost_extreme_note(series.values[signed.argmax()], minima))

    if minima:
        year_notes += _split_season_notes(times[positions], start_month)
    extremes = series._take(positions)._with_years(float(positions.size))
    return extremes._with_notes(notes, year_notes=year_notes)


def _gaps_were_quiet(series: "Record") -> bool:
    """Whether the series lists high values only, and the user's `years` count its gaps in."""
    if series._coverage is None or series.years is None:
        return False
    years_with_gaps = years_if_filtered(series._coverage)
    return years_with_gaps is not None and series.years > LEAST_SHARE_OF_A_YEAR * years_with_gaps


def _complete_years(
    coverage: Coverage, years: IntArray, start_month: int, season: Season | None, minima: bool
) -> NDArray[np.bool_]:
    """Mark the years that were observed well enough, or raise DataError if none was.

    At a gauge that is kept for a season, a year is measured against the length of that season.
    """
    first_month = (years[0] - 1970) * 12 + start_month - 1
    months = first_month + np.arange(12 * years.size + 1)
    edges = months.astype("datetime64[M]").astype("datetime64[D]")
    days_observed = coverage.days_between(edges).reshape(-1, 12).sum(axis=1)
    if season is None:
        share = days_observed / steps(edges[::12])
    else:
        # The upper quartile is a full season, even if many years have gaps.
        share = days_observed / np.quantile(days_observed[days_observed > 0], 0.75)

    if share.max() < LEAST_SHARE_OF_A_YEAR:
        if minima:
            remedy = "Use a longer or more complete series."
        else:
            remedy = spelled(python="Use peaks() instead.", shell="Leave out --annual-maxima.")
            years_with_gaps = years_if_filtered(coverage)
            if years_with_gaps:
                given = years_option(years_with_gaps, coverage)
                remedy += f" If the gaps hold only low values, give {given}."
        raise DataError(
            f"No year is at least {LEAST_SHARE_OF_A_YEAR:.0%} observed (the best has "
            f"{share.max():.0%}), so there are no annual {'minima' if minima else 'maxima'}. "
            f"{remedy}"
        )
    return np.asarray(share >= LEAST_SHARE_OF_A_YEAR)


def _left_out_note(years: IntArray, start_month: int) -> str:
    """Name the incomplete years: as 1990, or as 1990/1991 if they do not start in January."""
    names = [f"{year}" if start_month == 1 else f"{year}/{year + 1}" for year in years]
    return (
        f"Left out {counted(len(names), 'year')} less than {LEAST_SHARE_OF_A_YEAR:.0%} "
        f"observed: {listed(names, 10)}."
    )


def _lost_extreme_note(value: float, minima: bool) -> str:
    """Say that the most extreme value of the whole series lies in an incomplete year."""
    if minima:
        return f"The smallest value of all, {value:.10g}, is in a year that was left out."
    return (
        f"The largest value of all, {value:.10g}, is in a year that was left out. Peaks over a "
        "threshold would keep it."
    )


def _split_season_notes(times: TimeArray, start_month: int) -> list[str]:
    """Say so if the year starts in the low season, because one long spell then counts twice.

    `times` are those of the annual minima.
    """
    month = month_numbers(times) % 12  # January is 0
    month_of_year = (month - (start_month - 1)) % 12
    share_at_the_turn = np.mean((month_of_year == 0) | (month_of_year == 11))

    # Months lie on a circle, so their mean is the direction of the sum of their points on the unit
    # circle. The best start is opposite that.
    on_circle = np.exp(2j * np.pi * month / 12)
    mean_month = np.angle(on_circle.sum()) * 6 / np.pi
    best_start = round(float(mean_month) + 6) % 12 + 1
    if share_at_the_turn <= _MOST_AT_THE_TURN_OF_THE_YEAR or best_start == start_month:
        return []
    better = spelled(python=f"start_month={best_start}", shell=f"--annual-minima {best_start}")
    return [
        f"{share_at_the_turn:.0%} of the minima fall in the first or last month of their year, so "
        "one low spell can count in two years. Start the year outside the low season, with "
        f"{better}."
    ]


def _running_means(series: "Record", times: TimeArray, window: np.timedelta64) -> "Record":
    """Return the mean of every window that has no gap, dated by its last reading."""
    if series.kind != "series" or times.size < 2:
        raise DataError(
            f"{option('window')} takes means of a regular series, and this record is a list of "
            "events. Use the whole series, or leave it out."
        )
    elapsed = series._elapsed(times)
    days = float(window / DAY)
    step = float(np.median(steps(elapsed)))
    count = round(days / step)  # of the readings in a window
    if count < 1 or abs(days / step - count) > 0.05:
        raise DataError(
            f"The window of {_length_in_words(days)} is not a whole number of the series' steps, "
            f"which last {_length_in_words(step)}. Give a multiple of that."
        )

    # A window has no gap if its first and last readings are count − 1 steps apart.
    when = day_numbers(elapsed)
    last_reading = when[count - 1 :]
    first_reading = when[: last_reading.size]
    complete = np.abs(last_reading - first_reading - (count - 1) * step) < step / 2
    if not complete.any():
        raise DataError(
            f"The series never runs for {_length_in_words(days)} without a gap, so it has no mean "
            f"over that time. Give a shorter {option('window')}."
        )

    # A cumulative sum would be faster, but its rounding would turn zero flows into tiny ones.
    means = sliding_window_view(series.values, count).mean(axis=1)[complete]
    ends = times[count - 1 :][complete]
    coverage = Coverage.of_readings(ends, np.full(ends.size, step))
    note = (
        f"Took means over {_length_in_words(days)}, each dated by its last reading. A window with "
        "a gap in it has no mean."
    )
    smoothed = series._replace(values=means, times=ends, _coverage=coverage)
    return smoothed._with_years(coverage.years)._with_notes([note])._with_subject(note)


def _length_in_words(days: float) -> str:
    """Write a length of time in days, or in hours if it is less than a day."""
    size, unit = (days, "day") if days >= 1 else (24 * days, "hour")
    return f"1 {unit}" if size == 1 else f"{float(number(size)):g} {unit}s"
