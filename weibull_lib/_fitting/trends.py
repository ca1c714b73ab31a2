"""The test that a record is stationary: neither the size nor the rate of its events has changed.

Both come down to scores in order of time, which have mean 0 and known variances if nothing has
changed: the normal scores of the sizes, and each year's count less its expectation. A drift shows
in their correlation with time, and a step in the largest of their partial sums (a CUSUM test).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._core.display import number
from .._core.errors import TailWarning, Warnings
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .._methods.bayesian.shifted import FEWEST_VALUES
from .._records.record import Record
from .._records.time_steps import DAYS_PER_YEAR, TimeArray, day_numbers, year_labels
from .._records.years import is_whole_year, new_year, observed_by_year

# The significance levels, for each of size and rate. Together they give about 2% of false alarms.
_DRIFT_TEST_SIZE = 0.008
_STEP_TEST_SIZE = 0.005
#: A shorter record cannot tell a trend from a few wet or dry years.
_FEWEST_YEARS = 10
_EVENT_NAMES = {"annual_maxima": "annual maximum", "annual_minima": "annual minimum"}


class _Change(NamedTuple):
    """A change in words, and the position of the first event after it."""

    description: str
    first_after: int


def trend(record: Record) -> Warnings:
    """Warn of a drift or a step, say how large it is, and name the recent part of the record."""
    times = record.times
    if times is None or len(record) < _FEWEST_YEARS:
        return ()
    years = day_numbers(times) / DAYS_PER_YEAR
    # Ten annual maxima span nine years, give or take some months.
    if years[-1] - years[0] < _FEWEST_YEARS - 1.5:
        return ()
    change = _change_in_size(record, times, years)
    if change is None:
        change = _change_in_rate(record, times)
    if change is None:
        return ()

    message = (
        f"The record shows a trend: {change.description}. The levels are an average over the "
        f"record, and may not hold today. To fit the trend, give {option('covariate', 'year')} "
        "with a prior."
    )
    if len(record) > FEWEST_VALUES:
        first_recent = min(change.first_after, len(record) - FEWEST_VALUES)  # leave enough to fit
        start = int(year_labels(times, 1)[first_recent])
        message += f" Or compare with a fit to the recent years alone, by {from_year(start)}."
    return (TailWarning(message, code="trend"),)


def normal_scores(values: FloatArray) -> FloatArray:
    """Return the normal quantile at each value's rank. One huge flood cannot dominate these."""
    ascending = np.sort(values)
    lowest_rank = ascending.searchsorted(values, "left") + 1
    highest_rank = ascending.searchsorted(values, "right")
    ranks = (lowest_rank + highest_rank) / 2  # equal values share their ranks
    return np.asarray(special.ndtri(ranks / (values.size + 1)))


def _change_in_size(record: Record, times: TimeArray, years: FloatArray) -> _Change | None:
    """Test whether the events have grown or shrunk. `years` holds their times, in years."""
    values = record.values
    scores = normal_scores(values)
    if np.ptp(scores) == 0:
        return None

    variances = np.full(scores.size, scores.var(ddof=1))
    split = _change_point(scores - scores.mean(), variances, years)
    if split is None:
        return None
    early, late = values[:split].mean(), values[split:].mean()
    digits = 3 if abs(late - early) > 0.02 * abs(late) else 5  # enough to show the difference
    description = (
        f"the mean {_EVENT_NAMES.get(record.kind, 'event')} {'rose' if late > early else 'fell'} "
        f"from {number(early, digits)} before {year_labels(times, 1)[split]} to "
        f"{number(late, digits)} since then"
    )
    return _Change(description, split)


def _change_in_rate(record: Record, times: TimeArray) -> _Change | None:
    """Test whether the number of peaks a year has risen or fallen."""
    if record.kind != "peaks" or record._coverage is None:
        return None
    # Part of a year may be all in or all out of the season for events, so only whole years count.
    years, observed = observed_by_year(record._coverage)
    whole = is_whole_year(observed)
    years, observed = years[whole], observed[whole]
    if years.size < _FEWEST_YEARS:
        return None
    first_event = times.searchsorted(new_year(years))
    counts = times.searchsorted(new_year(years + 1)) - first_event

    expected = observed * max(counts.sum(), 1) / observed.sum()
    excess = counts - expected
    # Wet and dry years make the counts vary more than Poisson counts do.
    dispersion = max(float(np.mean(excess**2 / expected)), 1.0)
    split = _change_point(excess, dispersion * expected, years.astype(np.float64))
    if split is None:
        return None
    early = counts[:split].sum() / observed[:split].sum()
    late = counts[split:].sum() / observed[split:].sum()
    description = (
        f"the number of events a year {'rose' if late > early else 'fell'} from "
        f"{number(early, 2)} before {years[split]} to {number(late, 2)} since then"
    )
    return _Change(description, int(first_event[split]))


def _change_point(scores: FloatArray, variances: FloatArray, years: FloatArray) -> int | None:
    """Test scores that add up to 0 for a drift and for a step.

    If either is significant, return the position that best splits them into an early and a late
    part. Otherwise return None.
    """
    # Without a drift, the sum of the scores times the centred years is normal with mean 0.
    centred = years - np.average(years, weights=variances)
    z = abs(centred @ scores) / np.sqrt(centred**2 @ variances)
    drift_p_value = 2 * special.ndtr(-z)

    # The partial sums are a Brownian bridge, whose largest size has Kolmogorov's distribution.
    bridge = np.abs(np.cumsum(scores)[:-1]) / np.sqrt(variances.sum())
    step_p_value = special.kolmogorov(bridge.max())

    if drift_p_value < _DRIFT_TEST_SIZE or step_p_value < _STEP_TEST_SIZE:
        return int(bridge.argmax()) + 1
    return None


def from_year(year: int) -> str:
    """Write the call or the flag that keeps a record from this year on."""
    return spelled(python=f'record.between("{year}", None)', shell=f"--from {year}")


def up_to_year(year: int) -> str:
    """Write the call or the flag that keeps a record up to this year."""
    return spelled(python=f'record.between(None, "{year}")', shell=f"--to {year}")
