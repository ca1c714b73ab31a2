"""The check that neither the size nor the rate of dated events has changed.

Both come down to scores in order of time, which have mean 0 and known variances if nothing has
changed: the normal scores of the sizes, and each year's count less its expectation. A drift shows
in their correlation with time, and a step in the largest of their partial sums.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._core.display import number
from .._core.errors import TailWarning, Warnings
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .._generalised.shifted import FEWEST_VALUES
from .._records.record import Record
from .._records.time_steps import DAYS_PER_YEAR, TimeArray, day_numbers

# For each of size and rate. Together they give about 2% of false alarms.
_DRIFT_TEST_SIZE = 0.008
_STEP_TEST_SIZE = 0.005
_FEWEST_YEARS = 10
_EVENT_NAMES = {"annual_maxima": "annual maximum", "annual_minima": "annual minimum"}


class _Change(NamedTuple):
    """The p-value over the size of its test, and where the later part starts."""

    relative_p: float
    split: int


def trend(record: Record) -> Warnings:
    """Warn of a drift or a step, say how large it is, and name the recent part."""
    times = record.times
    if times is None or len(record) < _FEWEST_YEARS:
        return ()
    when = day_numbers(times) / DAYS_PER_YEAR
    if when[-1] - when[0] < _FEWEST_YEARS - 1.5:
        return ()
    found = _in_size(record, times, when) or _in_rate(record, times)
    if found is None:
        return ()
    change, split = found
    message = (
        f"The record shows a trend: {change}. The levels are an average over the record, and may "
        "not hold today."
    )
    message += f" To fit the trend, give {option('covariate', 'year')} with a prior."
    if len(record) > FEWEST_VALUES:
        start = _year(times[min(split, len(record) - FEWEST_VALUES)])
        message += f" Or compare with a fit to the recent years alone, by {from_year(start)}."
    return (TailWarning(message, code="trend"),)


def from_year(year: int) -> str:
    """Spell the way to keep a record from this year on."""
    return spelled(python=f'record.between("{year}", None)', shell=f"--from {year}")


def up_to_year(year: int) -> str:
    """Spell the way to keep a record up to this year."""
    return spelled(python=f'record.between(None, "{year}")', shell=f"--to {year}")


def _in_size(record: Record, times: TimeArray, when: FloatArray) -> tuple[str, int] | None:
    values, ordered = record.values, np.sort(record.values)
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2
    scores = special.ndtri(ranks / (values.size + 1))
    if np.ptp(scores) == 0:
        return None
    change = _change(scores - scores.mean(), np.full(scores.size, scores.var(ddof=1)), when)
    if change.relative_p >= 1:
        return None
    early, late = values[: change.split].mean(), values[change.split :].mean()
    what = _EVENT_NAMES.get(record.kind, "event")
    digits = 3 if abs(late - early) > 0.02 * abs(late) else 5
    return (
        f"the mean {what} {'rose' if late > early else 'fell'} from {number(early, digits)} "
        f"before {_year(times[change.split])} to {number(late, digits)} since then"
    ), change.split


def _in_rate(record: Record, times: TimeArray) -> tuple[str, int] | None:
    coverage = record._coverage
    if record.kind != "peaks" or coverage is None:
        return None
    first, last = coverage.months()[[0, -2]].astype("datetime64[Y]").astype(np.int64)
    edges = np.arange(first, last + 2).astype("datetime64[Y]").astype(times.dtype)
    observed = coverage.between(edges) / DAYS_PER_YEAR
    # Part of a year may be all in or all out of the season for events.
    whole = observed > 0.8 * observed.max()
    if np.count_nonzero(whole) < _FEWEST_YEARS:
        return None
    starts = times.searchsorted(edges)
    counts, observed, years = np.diff(starts)[whole], observed[whole], np.flatnonzero(whole)
    expected = observed * max(counts.sum(), 1) / observed.sum()
    # Wet and dry years make counts vary more than Poisson counts do.
    excess = counts - expected
    dispersion = max(float(np.mean(excess**2 / expected)), 1.0)
    change = _change(excess, dispersion * expected, years.astype(np.float64))
    if change.relative_p >= 1:
        return None
    early, late = (
        counts[part].sum() / observed[part].sum()
        for part in (slice(change.split), slice(change.split, None))
    )
    return (
        f"the number of events a year {'rose' if late > early else 'fell'} from "
        f"{number(early, 2)} before {_year(edges[years[change.split]])} to {number(late, 2)} "
        "since then"
    ), int(starts[years[change.split]])


def _change(scores: FloatArray, variances: FloatArray, when: FloatArray) -> _Change:
    """Test scores that add up to 0 for a drift and for a step."""
    centred = when - np.average(when, weights=variances)
    drift = abs(centred @ scores) / np.sqrt(centred**2 @ variances)
    # The partial sums are a Brownian bridge, whose largest size has Kolmogorov's distribution.
    bridge = np.abs(np.cumsum(scores)[:-1]) / np.sqrt(variances.sum())
    relative_p = min(
        2 * special.ndtr(-drift) / _DRIFT_TEST_SIZE,
        special.kolmogorov(bridge.max()) / _STEP_TEST_SIZE,
    )
    return _Change(float(relative_p), int(bridge.argmax()) + 1)


def _year(time: np.datetime64) -> int:
    return int(time.astype("datetime64[Y]").astype(np.int64)) + 1970
