"""The stretches of time during which a record was being kept."""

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
from .time_steps import DAYS_PER_YEAR, TimeArray, day_numbers, durations, steps
from .timeline import show_time

# The stretches of time during which a record was being kept.

_SLIVER = 1e-7  # of a day: a shorter gap is an error of rounding


@dataclass(frozen=True, eq=False)
class Coverage:
    """Stretches from `starts` to `stops`, in order, in days since the start of 1970.

    Peaks keep the coverage of their series, so they know when none could have been seen.
    """

    starts: FloatArray
    stops: FloatArray
    share_kept: float = 1.0  # of the time observed before any period was cut out of it
    calendar: ModelCalendar | None = None  # in which the years are counted, if not the real one

    @classmethod
    def of_readings(cls, times: TimeArray, durations: FloatArray) -> "Coverage":
        """Join readings, each of which stands for some days from its time on."""
        last = np.flatnonzero(np.append(steps(times) > durations[:-1] + _SLIVER, True))
        first = np.append(0, last[:-1] + 1)
        return cls(day_numbers(times[first]), day_numbers(times[last]) + durations[last])

    @classmethod
    def of_series(
        cls, times: TimeArray, seen: NDArray[np.bool_], calendar: ModelCalendar | None
    ) -> "Coverage":
        """Join the readings that were `seen`. The others still show the step."""
        lasting = durations(times) if calendar is None else real_durations(times, calendar)
        found = cls.of_readings(times if seen.all() else times[seen], lasting[seen])
        return replace(found, calendar=calendar)

    @classmethod
    def of_events(cls, times: TimeArray) -> "Coverage":
        """Span a list of events. If it is dated by the year alone, the last year counts whole."""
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
    def span(self) -> float:
        """The years from the start to the end, gaps included."""
        return float(self.stops[-1] - self.starts[0]) / DAYS_PER_YEAR

    def before(self, times: TimeArray) -> FloatArray:
        """Return the days observed before each time."""
        total = np.cumsum(self.stops - self.starts)
        knots = np.column_stack([self.starts, self.stops]).ravel()
        observed = np.column_stack([np.append(0, total[:-1]), total]).ravel()
        return np.asarray(np.interp(day_numbers(times), knots, observed))

    def between(self, edges: TimeArray) -> FloatArray:
        """Return the days observed from each edge to the next."""
        return np.diff(self.before(edges))

    def clipped(self, start: float, stop: float) -> "Coverage":
        """Keep what lies between two day numbers."""
        inside = (self.stops >= start) & (self.starts < stop)
        starts, stops = np.maximum(self.starts[inside], start), np.minimum(self.stops[inside], stop)
        kept = replace(self, starts=starts, stops=stops)
        return replace(kept, share_kept=self.share_kept * kept.years / self.years)

    def months(self) -> TimeArray:
        """Return the first day of each month that is touched, and of the month after the last."""
        ends = np.floor([self.starts[0], self.stops[-1] - _SLIVER]).astype(np.int64)
        first, last = ends.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        return np.arange(first, last + 2).astype("datetime64[M]").astype("datetime64[D]")

    def share_by_month(self) -> FloatArray:
        """Return the share of January, February, ... observed, over a span of several years."""
        edges = self.months()[1:-1]
        month = edges[:-1].astype("datetime64[M]").astype(np.int64) % 12
        return np.bincount(month, self.between(edges), 12) / np.bincount(month, steps(edges), 12)


# Gaps that may mean "nothing happened", and readings that may mean "nobody was looking".

_FEWEST_STRETCHES, _FEWEST_YEARS = 10, 2.2
_SHORT_STRETCH = 30  # days
_OUTAGE = 3 * DAYS_PER_YEAR  # a longer gap is not taken for a quiet spell
_MOST = 0.8
_DRY_SEASON, _WHOLE_YEAR = 120, 360  # days without a change
_NEARLY_ALL = 0.99  # a series with this share observed has no gaps worth a note
_MOST = 0.8
_YEARS_TO_SHOW_SEASONS = 3


def years_if_filtered(coverage: Coverage) -> float | None:
    """Return the years with the gaps, if this looks like a series that lists high values only.

    Such a series comes in short stretches, and has no month that is usually whole.
    """
    if coverage.starts.size < _FEWEST_STRETCHES or coverage.span < _FEWEST_YEARS:
        return None
    if np.median(coverage.stops - coverage.starts) > _SHORT_STRETCH:
        return None
    gaps = coverage.starts[1:] - coverage.stops[:-1]
    years = coverage.span - float(gaps[gaps > _OUTAGE].sum()) / DAYS_PER_YEAR
    return years if coverage.share_by_month().max() < _MOST * years / coverage.span else None


def give_years(years: float, coverage: Coverage) -> str:
    """Spell the option that sets these years. The command's is for the whole of its file."""
    return spelled(python=f"years={years:.3g}", shell=f"--years {years / coverage.share_kept:.3g}")


def constant_runs(values: FloatArray, times: TimeArray) -> list[TailWarning]:
    """Warn of whole years without a change, unless long dry spells are usual in this series."""
    same = np.flatnonzero(values[1:] == values[:-1])
    if same.size == 0:
        return []
    breaks = np.diff(same) > 1
    first, last = same[np.append(True, breaks)], same[np.append(breaks, True)] + 1
    days = day_numbers(times[last]) - day_numbers(times[first])
    # Two equal readings on either side of a gap are no run.
    days[last - first < days / _SHORT_STRETCH] = 0
    whole = days >= _WHOLE_YEAR
    if whole.sum() <= np.sum((days >= _DRY_SEASON) & ~whole):
        return []
    at, years = days.argmax(), number(days[whole].sum() / DAYS_PER_YEAR, 2)
    remedy = spelled(python="make those values NaN", shell="empty those cells")
    message = (
        f"The series stays at one value for a year or more, {counted(int(whole.sum()), 'time')}: "
        f"at {values[first[at]]:g} from {show_time(times[first[at]])} to "
        f"{show_time(times[last[at]])}. That counts as {years} years observed without an event. "
        f"If nothing was being recorded, {remedy}: the levels will rise."
    )
    return [TailWarning(message, code="constant_run")]


def gap_notes(coverage: Coverage) -> list[str]:
    """Say how much of a series is missing, and whether that depends on the season."""
    years, span = coverage.years, coverage.span
    if years >= _NEARLY_ALL * span:
        return []
    scale, unit = (1, "years") if span >= 1 else (DAYS_PER_YEAR, "days")
    note = (
        f"Gaps and missing values take {scale * (span - years):.3g} of the "
        f"{scale * span:.3g} {unit} spanned, and do not count as observed."
    )
    if years < _MOST * span:
        note += f" If rows were left out because nothing happened, give {option('years')}."
    if span < _YEARS_TO_SHOW_SEASONS or years_if_filtered(coverage):
        return [note]
    share = coverage.share_by_month()
    thin = [calendar.month_abbr[m + 1] for m in range(12) if share[m] < _MOST * share.max()]
    if not thin:
        return [note]
    return [
        note,
        f"The gaps are seasonal ({', '.join(thin)}; as little as {share.min():.0%} "
        "observed). Return levels are too low if the extremes come in those months, "
        "and too high if they never do.",
    ]


# A series that is kept for the same few months of every year, such as a summer gauge.

_YEARS_TO_SHOW_A_SEASON = 2.2  # spanned, so that a gap has come round again
_OFF_SEASON = 0.25  # of the share observed in the best month
_SEEN = 0.1  # of a season; a year with less was not observed


class Season(NamedTuple):
    """Which of January, February, ... are kept, and the number of years in which they were."""

    months: NDArray[np.bool_]
    years: int

    @property
    def closed(self) -> str:
        """The months that are missing."""
        return ", ".join(calendar.month_abbr[m + 1] for m in range(12) if not self.months[m])


def season_of(coverage: Coverage) -> Season | None:
    """Return the season, if some months are missing from nearly every year."""
    if coverage.span < _YEARS_TO_SHOW_A_SEASON or coverage.years > 0.95 * coverage.span:
        return None
    if years_if_filtered(coverage):
        return None
    share = coverage.share_by_month()
    months = share >= _OFF_SEASON * share.max()
    if months.all() or share.max() == 0:
        return None
    # Count in years that start in the quietest month, so that a winter is not cut in two.
    edges = coverage.months()
    year = (edges[:-1].astype("datetime64[M]").astype(np.int64) - share.argmin()) // 12
    observed = np.bincount(year - year[0], coverage.between(edges))
    usual = np.median(observed[observed >= _SEEN * observed.max()])
    count = round(float(np.minimum(observed / usual, 1).sum()))
    return Season(months, count) if count >= 3 else None
