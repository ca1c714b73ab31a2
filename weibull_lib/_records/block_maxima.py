"""Block maxima: the largest (or smallest) value of each year of a series.

A year with long gaps may have missed its true maximum, so it is left out. With a window, the
extremes are those of the running mean, as in the 7-day low flow, or of the running total, as in the
24-hour rainfall.
"""

import calendar
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._core import options
from .._core.display import counted, listed, number
from .._core.errors import DataError, TailWarning
from .._core.spelling import option, spelled
from .._core.types import FloatArray, IntArray
from .between import warning_about
from .coverage import (
    Coverage,
    Season,
    constant_run_warnings,
    season_of,
    years_if_filtered,
    years_option,
)
from .peaks import Separation, as_duration, duration_text, group_maxima
from .removed import Removed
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

#: By default a year counts if at least this share of it was observed.
USUAL_COMPLETENESS = 0.8
#: A note is added if more than this share of the minima fall in the first or last month of their
#: year. It is twice the share that two months would get by chance.
_MOST_AT_THE_TURN_OF_THE_YEAR = 1 / 3
#: A year gets a warning if its gaps take more than this share of the season of the extremes. It is
#: above the fifth that the usual completeness allows where the extremes have no season.
_MOST_OF_THE_SEASON_MISSED = 0.25


class Statistic(NamedTuple):
    """What each value of a record is, if it stands for several readings."""

    is_total: bool
    #: The length of the window in words, such as "3 days".
    length: str

    def __str__(self) -> str:
        return f"{'total' if self.is_total else 'mean'} over {self.length}"


def annual_extremes(
    series: "Record",
    kind: Kind,
    start_month: int,
    window: Separation | None,
    total: bool,
    completeness: float,
) -> "Record":
    """Return each year's maximum or minimum, with notes on the years that were left out."""
    start_month = options.whole("start_month", start_month, least=1, most=12)
    length = None if window is None else as_duration("window", window)
    _check_options(window, total, completeness)
    name = kind.replace("_", " ")
    minima = kind == "annual_minima"

    if series.kind != "series" and completeness != USUAL_COMPLETENESS:
        raise DataError(
            f"{option('completeness')} is for a series, whose gaps are known, and these are "
            f"{series.kind.replace('_', ' ')}. Leave it out."
        )
    if series.kind == kind and window is None:
        note = f"These were {name} already, and keep the years of their source."
        return series._with_notes([note])
    if series.kind in ANNUAL_KINDS:
        wanted = name if window is None else f"{'totals' if total else 'means'} over a window"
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
    arguments = [str(start_month)]
    if window is not None and length is not None:
        series = _over_window(series, times, length, total)
        times = series._require_times(name)
        arguments.append(f"window={duration_text(window)!r}")
    if total:
        arguments.append("total=True")
    if completeness != USUAL_COMPLETENESS:
        arguments.append(f"completeness={float(completeness)}")

    extremes = _extreme_of_each_year(series, times, start_month, minima, completeness)
    extremes = extremes._replace(
        kind=kind, _coverage=None, _threshold=None, _start_month=start_month
    )
    return extremes._with_notes(warnings=warnings)._with_step(f".{kind}({', '.join(arguments)})")


def _check_options(window: Separation | None, total: object, completeness: float) -> None:
    """Raise ValueError for a `total` without a window, or a `completeness` that is no share."""
    if not isinstance(total, bool | np.bool_):
        raise ValueError(f"total must be True or False, not {total!r}.")
    if total and window is None:
        raise ValueError(
            f"{option('total', True)} sums the readings over a window. Give its length, as in "
            f"{option('window', '24h')}."
        )
    if not 0 < options.real("completeness", completeness) <= 1:
        raise ValueError(
            f"completeness is a share of the year, above 0 and at most 1, not {completeness!r}."
        )


def _extreme_of_each_year(
    series: "Record", times: TimeArray, start_month: int, minima: bool, completeness: float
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
    warnings = []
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
        observed = _observed_years(series._coverage, all_years, start_month, season)
        complete = _complete_years(series._coverage, observed, completeness, minima)
        is_kept = np.isin(year_of_value[positions], all_years[complete])
        left_out = positions[~is_kept]
        positions = positions[is_kept]
        series = series._with_removed(
            Removed("incomplete", series.values[left_out], times[left_out])
        )

        if season is not None:
            year_notes.append(
                f"The same months are missing every year ({season.closed}), so these are the "
                f"{'minima' if minima else 'maxima'} of the season that was kept."
            )
            warnings += _closed_season_warnings(times[positions], season, minima)
        if not complete.all():
            notes.append(
                f"Left out {counted(int(np.sum(~complete)), 'year')} less than "
                f"{100 * completeness:.4g}% observed: "
                f"{_year_names(all_years[~complete], start_month)}."
            )
        if signed[positions].max() < signed.max():
            notes.append(_lost_extreme_note(series.values[signed.argmax()], minima))
        rows = year_of_value[positions] - all_years[0]
        warnings += _gap_in_season_warnings(times[positions], observed, rows, start_month, minima)

    if minima:
        year_notes += _split_season_notes(times[positions], start_month)
    extremes = series._take(positions)._with_years(float(positions.size))
    return extremes._with_notes(notes, warnings, year_notes)


def _gaps_were_quiet(series: "Record") -> bool:
    """Whether the series lists high values only, and the user's `years` count its gaps in."""
    if series._coverage is None or series.years is None:
        return False
    years_with_gaps = years_if_filtered(series._coverage)
    return years_with_gaps is not None and series.years > USUAL_COMPLETENESS * years_with_gaps


class _ObservedYears(NamedTuple):
    """How much of each year was observed: in all, and in each of its twelve months."""

    share: FloatArray
    share_by_month: FloatArray


def _observed_years(
    coverage: Coverage, years: IntArray, start_month: int, season: Season | None
) -> _ObservedYears:
    """Measure how much of each year was observed. At a seasonal gauge, a season is a whole year."""
    first_month = (years[0] - 1970) * 12 + start_month - 1
    months = first_month + np.arange(12 * years.size + 1)
    edges = months.astype("datetime64[M]").astype("datetime64[D]")
    days_by_month = coverage.days_between(edges).reshape(-1, 12)
    days = days_by_month.sum(axis=1)
    if season is None:
        share = days / steps(edges[::12])
    else:
        # The upper quartile is a full season, even if many years have gaps.
        share = days / np.quantile(days[days > 0], 0.75)
    return _ObservedYears(share, days_by_month / steps(edges).reshape(-1, 12))


def _complete_years(
    coverage: Coverage, observed: _ObservedYears, completeness: float, minima: bool
) -> NDArray[np.bool_]:
    """Mark the years that were observed well enough, or raise DataError if none was."""
    complete = observed.share >= completeness - 1e-9  # rounding must not fail a whole year
    if complete.any():
        return np.asarray(complete)
    if completeness > USUAL_COMPLETENESS:
        remedy = f"Give a lower {option('completeness')}."
    elif minima:
        remedy = "Use a longer or more complete series."
    else:
        remedy = spelled(python="Use peaks() instead.", shell="Leave out --annual-maxima.")
        years_with_gaps = years_if_filtered(coverage)
        if years_with_gaps:
            given = years_option(years_with_gaps, coverage)
            remedy += f" If the gaps hold only low values, give {given}."
    best = min(round(100 * observed.share.max()), 99)  # an incomplete year must not read as 100%
    raise DataError(
        f"No year is at least {100 * completeness:.4g}% observed (the best has {best}%), so there "
        f"are no annual {'minima' if minima else 'maxima'}. {remedy}"
    )


def _gap_in_season_warnings(
    times: TimeArray, observed: _ObservedYears, rows: IntArray, start_month: int, minima: bool
) -> list[TailWarning]:
    """Warn of years that count, although their gaps lie in the season of the extremes.

    `times` are those of the extremes that were kept, and `rows` their years' rows in `observed`.
    """
    if times.size < 10:  # too few to show a season
        return []
    month_of_year = (month_numbers(times) - (start_month - 1)) % 12
    share_of_extremes = np.bincount(month_of_year, minlength=12) / times.size
    # A month that is usually partial, as at the ends of a gauge's season, is no gap in one year.
    by_month = observed.share_by_month[rows]
    missed = np.maximum(np.median(by_month, axis=0) - by_month, 0) @ share_of_extremes
    doubtful = np.flatnonzero(missed > _MOST_OF_THE_SEASON_MISSED)
    if doubtful.size == 0:
        return []

    years = _year_names(year_labels(times[doubtful], start_month), start_month)
    enough = min(math.floor(100 * observed.share[rows[doubtful]].max()) + 1, 100) / 100
    extremes, error = ("minima", "high") if minima else ("maxima", "low")
    message = (
        f"In {years}, gaps take up to {missed.max():.0%} of the season in which the annual "
        f"{extremes} come. Such a year may have missed its own, which makes the levels too "
        f"{error}. Fill the gaps from another gauge, or give {option('completeness', enough)} to "
        "leave such years out."
    )
    return [warning_about(message, "gap_in_season", times, doubtful)]


def _closed_season_warnings(times: TimeArray, season: Season, minima: bool) -> list[TailWarning]:
    """Warn that the extremes of a seasonal gauge may not be those of the year.

    A gauge is usually kept in the season of the floods, so maxima get the warning only if most of
    them, and more than chance would give, fall in a month next to the closed season.
    """
    next_to_closed = season.months & ~(np.roll(season.months, 1) & np.roll(season.months, -1))
    share_at_edge = next_to_closed[month_numbers(times) % 12].mean()
    by_chance = next_to_closed.sum() / season.months.sum()
    if not minima and share_at_edge <= max(0.5, 1.5 * by_chance):
        return []
    extreme, error = ("lowest", "high") if minima else ("highest", "low")
    message = (
        f"The same months are missing every year ({season.closed}). If the {extreme} values of the "
        f"year can come in those months, the levels are too {error}: they describe only the season "
        "that was kept. For the whole year, use a record that covers it."
    )
    return [TailWarning(message, code="seasonal")]


def _year_names(years: IntArray, start_month: int) -> str:
    """List some years for a message: as 1990, or as 1990/1991 if they do not start in January."""
    return listed((f"{year}" if start_month == 1 else f"{year}/{year + 1}" for year in years), 10)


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


def _over_window(
    series: "Record", times: TimeArray, window: np.timedelta64, total: bool
) -> "Record":
    """Return the mean, or the total, of every window that has no gap, dated by its last reading."""
    name = "total" if total else "mean"
    if series.kind != "series" or times.size < 2:
        raise DataError(
            f"{option('window')} takes {name}s of a regular series, and this record is a list of "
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
            f"The series never runs for {_length_in_words(days)} without a gap, so it has no "
            f"{name} over that time. Give a shorter {option('window')}."
        )

    # A cumulative sum would be faster, but its rounding would turn zero flows into tiny ones.
    windows = sliding_window_view(series.values, count)
    values = (windows.sum(axis=1) if total else windows.mean(axis=1))[complete]
    ends = times[count - 1 :][complete]
    coverage = Coverage.of_readings(ends, np.full(ends.size, step))
    note = (
        f"Took {name}s over {_length_in_words(days)}, each dated by its last reading. A window "
        f"with a gap in it has no {name}."
    )
    result = series._replace(values=values, times=ends, _coverage=coverage)
    if count > 1:
        # Nothing is known of the mean or the total for what was removed before, nor in a year
        # whose readings make no whole window.
        unknown = [each._replace(values=each.values * np.nan) for each in series._removed]
        years, first_readings = np.unique(year_labels(times, 1), return_index=True)
        lost = times[first_readings[~np.isin(years, year_labels(ends, 1))]]
        result = result._replace(
            _statistic=Statistic(total, _length_in_words(days)), _removed=tuple(unknown)
        )
        result = result._with_removed(Removed("window", np.full(lost.size, np.nan), lost))
    return result._with_years(coverage.years)._with_notes([note])._with_subject(note)


def _length_in_words(days: float) -> str:
    """Write a length of time in days, or in hours if it is less than a day."""
    size, unit = (days, "day") if days >= 1 else (24 * days, "hour")
    return f"1 {unit}" if size == 1 else f"{float(number(size)):g} {unit}s"
