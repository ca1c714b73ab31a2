"""Gaps that may mean "nothing happened", and readings that may mean "nobody was looking"."""

import calendar

import numpy as np

from .._core.display import counted, number
from .._core.errors import TailWarning
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .coverage import Coverage
from .time_steps import DAYS_PER_YEAR, TimeArray, day_numbers
from .timeline import show_time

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
