"""When a record was being kept, and what its gaps mean.

A return period is counted in years observed, so a gap matters in three ways. It may be an outage,
which does not count. It may be an off-season that comes every year. Or the file may list only the
high values, in which case its gaps were observed and quiet. The thresholds that tell these apart
are judgements.
"""

import calendar
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.display import counted, number
from .._core.errors import TailWarning
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .model_calendars import ModelCalendar, model_years, real_durations
from .time_steps import DAYS_PER_YEAR, TimeArray, day_numbers, durations, month_numbers, steps
from .timeline import show_time

#: In days. A shorter gap is a rounding error.
_ROUNDING = 1e-7
#: In years. A shorter record cannot show that a gap has come round again.
_SHORTEST_SPAN_WITH_A_PATTERN = 2.2
#: A time with at least this share observed counts as well observed.
_WELL_OBSERVED = 0.8

# A list of high values comes in many stretches, each as short as a flood.
_FEWEST_STRETCHES = 10
_LONGEST_TYPICAL_STRETCH = 30  # days
#: In days. A longer gap in such a list is taken for an outage, and not for a quiet spell.
_LONGEST_QUIET_SPELL = 3 * DAYS_PER_YEAR

#: A month is out of season if it is observed less than this fraction as often as the best month.
_OFF_SEASON = 0.25

# A desert gauge may read zero for months on end. A whole year without a change is suspect.
_DRY_SEASON = 120  # days
_WHOLE_YEAR = 360  # days


@dataclass(frozen=True, eq=False)
class Coverage:
    """The stretches of time that were observed. They are in order, and do not overlap.

    Peaks keep the coverage of their series, so they know when none could have been seen.
    """

    #: Where each stretch starts and stops, in days since the start of 1970.
    starts: FloatArray
    stops: FloatArray
    #: The share of the time observed that is left after `clipped`.
    share_kept: float = 1.0
    #: The calendar in which the years are counted, if it is not the real one.
    calendar: ModelCalendar | None = None
    #: Whether the stretches are those of a series' readings, and so are known to be observed.
    from_series: bool = False

    @classmethod
    def of_readings(cls, times: TimeArray, durations: FloatArray) -> "Coverage":
        """Join readings into stretches. Each reading lasts for its duration, in days."""
        gap_follows = steps(times) > durations[:-1] + _ROUNDING
        last = np.flatnonzero(np.append(gap_follows, True))
        first = np.append(0, last[:-1] + 1)
        return cls(day_numbers(times[first]), day_numbers(times[last]) + durations[last])

    @classmethod
    def of_series(
        cls, times: TimeArray, has_value: NDArray[np.bool_], calendar: ModelCalendar | None
    ) -> "Coverage":
        """Return the coverage of a series. Rows without a value are gaps, but show the step."""
        days = durations(times) if calendar is None else real_durations(times, calendar)
        if not has_value.all():
            times, days = times[has_value], days[has_value]
        return replace(cls.of_readings(times, days), calendar=calendar, from_series=True)

    @classmethod
    def of_events(cls, times: TimeArray) -> "Coverage":
        """Return one stretch from the first event to the last.

        If the events are dated by the year alone, the whole of the last year counts.
        """
        start, stop = day_numbers(times[[0, -1]])
        if stop > start and np.all(times == times.astype("datetime64[Y]")):
            stop += DAYS_PER_YEAR
        return cls(np.array([start]), np.array([stop]))

    @property
    def years(self) -> float:
        """The time observed."""
        if self.calendar is not None:
            return model_years(self.starts, self.stops, self.calendar)
        return float(np.sum(self.stops - self.starts)) / DAYS_PER_YEAR

    @property
    def is_assumed(self) -> bool:
        """Whether this is just the span of a list of events, with any outage counted in."""
        return self.starts.size == 1 and not self.from_series

    @property
    def span(self) -> float:
        """The years from the start to the end, gaps included."""
        return float(self.stops[-1] - self.starts[0]) / DAYS_PER_YEAR

    def days_before(self, times: TimeArray) -> FloatArray:
        """Return the days observed before each time."""
        # The total rises steadily during a stretch and is flat in a gap, so it can be interpolated
        # between its values at the start and the stop of every stretch.
        total_at_stop = np.cumsum(self.stops - self.starts)
        total_at_start = np.append(0, total_at_stop[:-1])
        ends = np.column_stack([self.starts, self.stops]).ravel()
        totals = np.column_stack([total_at_start, total_at_stop]).ravel()
        return np.asarray(np.interp(day_numbers(times), ends, totals))

    def days_between(self, edges: TimeArray) -> FloatArray:
        """Return the days observed from each of these times to the next."""
        return np.diff(self.days_before(edges))

    def clipped(self, start: float, stop: float) -> "Coverage":
        """Keep what lies between two day numbers."""
        inside = (self.stops >= start) & (self.starts < stop)
        kept = replace(
            self,
            starts=np.maximum(self.starts[inside], start),
            stops=np.minimum(self.stops[inside], stop),
        )
        return replace(kept, share_kept=self.share_kept * kept.years / self.years)

    def month_edges(self) -> TimeArray:
        """Return the first day of each month of the span, and of the month after it."""
        days = np.floor([self.starts[0], self.stops[-1] - _ROUNDING]).astype(np.int64)
        first, last = month_numbers(days.astype("datetime64[D]"))
        return np.arange(first, last + 2).astype("datetime64[M]").astype("datetime64[D]")

    def share_by_month(self) -> FloatArray:
        """Return the share of January, February, ... observed. The span must be over a year."""
        edges = self.month_edges()[1:-1]  # the first and last months may be incomplete
        month = month_numbers(edges[:-1]) % 12
        observed = np.bincount(month, weights=self.days_between(edges), minlength=12)
        possible = np.bincount(month, weights=steps(edges), minlength=12)
        return observed / possible


def gap_notes(coverage: Coverage) -> list[str]:
    """Return notes that say how much of a series is missing, and whether the gaps are seasonal."""
    years, span = coverage.years, coverage.span
    if years >= 0.99 * span:
        return []
    if span >= 1:
        amount = f"{span - years:.3g} of the {span:.3g} years"
    else:
        amount = f"{DAYS_PER_YEAR * (span - years):.3g} of the {DAYS_PER_YEAR * span:.3g} days"
    note = f"Gaps and missing values take {amount} spanned, and do not count as observed."
    if years < _WELL_OBSERVED * span:
        note += f" If rows were left out because nothing happened, give {option('years')}."

    # In less than three years, one long outage would look like a season.
    if span < 3 or years_if_filtered(coverage):
        return [note]
    share = coverage.share_by_month()
    thin_months = share < _WELL_OBSERVED * share.max()
    if not thin_months.any():
        return [note]
    return [
        note,
        f"The gaps are seasonal ({_month_names(thin_months)}; as little as {share.min():.0%} "
        "observed). If the extremes come in those months, the return levels are not extreme "
        "enough. If they never do, the levels from peaks are too high.",
    ]


def years_if_filtered(coverage: Coverage) -> float | None:
    """Return the years with the gaps counted in, if the series seems to list high values only.

    Such a series comes in short stretches, and has no month that is usually whole. For any other
    series the result is None.
    """
    if coverage.starts.size < _FEWEST_STRETCHES or coverage.span < _SHORTEST_SPAN_WITH_A_PATTERN:
        return None
    if np.median(coverage.stops - coverage.starts) > _LONGEST_TYPICAL_STRETCH:
        return None
    gaps = coverage.starts[1:] - coverage.stops[:-1]
    outages = float(gaps[gaps > _LONGEST_QUIET_SPELL].sum()) / DAYS_PER_YEAR
    years = coverage.span - outages
    if coverage.share_by_month().max() < _WELL_OBSERVED * years / coverage.span:
        return years
    return None


def years_option(years: float, coverage: Coverage) -> str:
    """Write the option that would give a record this many years, for use in a message.

    The command applies --years to the whole file, before --from and --to cut a part out of it.
    """
    return spelled(python=f"years={years:.3g}", shell=f"--years {years / coverage.share_kept:.3g}")


class Season(NamedTuple):
    """The months in which a series is kept every year, as at a gauge that closes in winter."""

    #: True for each of January, February, ... that is in the season.
    months: NDArray[np.bool_]
    #: The number of seasons that were observed.
    years: int

    @property
    def closed(self) -> str:
        """The names of the months that are out of season."""
        return _month_names(~self.months)


def season_of(coverage: Coverage) -> Season | None:
    """Return the season, if the same months are missing from at least three years. Else None."""
    if coverage.span < _SHORTEST_SPAN_WITH_A_PATTERN or coverage.years > 0.95 * coverage.span:
        return None
    if years_if_filtered(coverage):
        return None
    share = coverage.share_by_month()
    in_season = share >= _OFF_SEASON * share.max()
    if in_season.all() or share.max() == 0:
        return None

    # Count in years that start in the quietest month, so that a winter is not cut in two.
    edges = coverage.month_edges()
    year = (month_numbers(edges[:-1]) - share.argmin()) // 12
    days_by_year = np.bincount(year - year[0], weights=coverage.days_between(edges))
    # A year with under a tenth of the best year's days says nothing of a season's length.
    usual_days = np.median(days_by_year[days_by_year >= 0.1 * days_by_year.max()])
    seasons = round(float(np.minimum(days_by_year / usual_days, 1).sum()))
    return Season(in_season, seasons) if seasons >= 3 else None


def _month_names(chosen: NDArray[np.bool_]) -> str:
    """Name the months that are True among twelve, as in "Jan, Feb, Dec"."""
    return ", ".join(calendar.month_abbr[month + 1] for month in range(12) if chosen[month])


def constant_run_warnings(values: FloatArray, times: TimeArray) -> list[TailWarning]:
    """Warn if a series stays at one value for a year, as it does when an outage is filled with 0.

    There is no warning where dry spells of some months are at least as common as such years.
    """
    repeated = np.flatnonzero(values[1:] == values[:-1])  # positions whose next value is the same
    if repeated.size == 0:
        return []
    run_ends = np.diff(repeated) > 1
    first = repeated[np.append(True, run_ends)]
    last = repeated[np.append(run_ends, True)] + 1
    days = day_numbers(times[last]) - day_numbers(times[first])
    # Two equal readings on either side of a gap are no run: it needs a reading a month.
    days[last - first < days / 30] = 0

    lasts_a_year = days >= _WHOLE_YEAR
    is_dry_spell = (days >= _DRY_SEASON) & ~lasts_a_year
    if lasts_a_year.sum() <= is_dry_spell.sum():
        return []
    longest = days.argmax()
    how_often = counted(int(lasts_a_year.sum()), "time")
    years = number(days[lasts_a_year].sum() / DAYS_PER_YEAR, 2)
    remedy = spelled(python="make those values NaN", shell="empty those cells")
    message = (
        f"The series stays at one value for a year or more, {how_often}: "
        f"at {values[first[longest]]:g} from {show_time(times[first[longest]])} to "
        f"{show_time(times[last[longest]])}. That counts as {years} years observed without an "
        f"event. If nothing was being recorded, {remedy}: the levels will rise."
    )
    return [TailWarning(message, code="constant_run")]
