"""The check for historical events that stand in a record as if they had been gauged."""

import numpy as np

from .._core.display import counted, number
from .._core.errors import TailWarning, Warnings
from .._core.types import FloatArray
from .._records.record import Record
from .._records.time_steps import DAYS_PER_YEAR, steps, year_labels
from .history import HistoricalPeriod, history_option
from .trends import from_year, up_to_year
from .years import year_names

HISTORIC_GAP = 4.0  # years
_HISTORIC_SHARE = 0.25  # of the values, at most
_HISTORIC_DENSITY = 0.35  # of the rate of values in the rest of the record, at most
_HISTORIC_RANK = 0.75  # mean share of the other values that they exceed, at least
_LONG_GAP = 15.0  # years; across a shorter one, that share must also be beyond chance
_RANK_SCORE = 1.55  # standard deviations
GAP_PROBABILITY = 1e-4
FEWEST_DATED = 10
_MISSED_YEAR = 1.9  # years; a wait this long between events that are one year apart skips one


def historic(record: Record) -> Warnings:
    """Warn of a few extreme values that stand apart in time, and were noted for their size."""
    if record.times is None or record.kind == "series" or len(record) < FEWEST_DATED:
        return ()
    waits = steps(record.times) / DAYS_PER_YEAR
    if waits.max() < HISTORIC_GAP:
        return ()
    sign = -1 if record.kind == "annual_minima" else 1
    calendar, named = year_labels(record.times, 1), year_names(record, record.times)
    for side, order in (("before", slice(None)), ("after", slice(None, None, -1))):
        values = sign * record.values[order]
        if not (count := _isolated(record, values, waits[order])):
            continue
        old, rest, years = values[:count], values[count:], named[order].tolist()
        first, last = sorted([years[0], years[count - 1]])
        when = f"in {first}" if first == last else f"from {first} to {last}"
        edge = int(calendar[order][count])
        keep = from_year(edge) if side == "before" else up_to_year(edge)
        message = (
            f"The record has {counted(count, 'isolated value')} {when}, long {side} the rest, "
            f"reaching {number(sign * old.max())} where the rest reach "
            f"{number(sign * rest.max())}. "
        )
        if np.median(old) > np.median(rest):
            ends = (first, years[count] - 1) if side == "before" else (years[count] + 1, last)
            period = HistoricalPeriod(*ends, float(sign * old.min()))
            message += (
                "Such events are usually noted because they were extreme, so counting them as an "
                "ordinary part of the record distorts every level. If every event of that size in "
                f"those years is known, give {history_option(period)} with a prior, and correct "
                "the years and the perception threshold from your sources. Otherwise keep the "
                f"systematic record with {keep}."
            )
        else:
            message += (
                "Counting the years between as an ordinary part of the record distorts every "
                f"level. Keep the systematic record with {keep}."
            )
        return (TailWarning(message, code="historic"),)
    return ()


def _isolated(record: Record, values: FloatArray, waits: FloatArray) -> int:
    """Return how many values at the start are sparse, end in a long gap, and are not ordinary."""
    n = values.size
    # A list of events counts the whole of its span as observed, gaps included.
    coverage = record._counted_coverage
    gap_counts = coverage is not None and coverage.starts.size == 1
    gaps = np.flatnonzero(waits[: int(_HISTORIC_SHARE * n)] >= HISTORIC_GAP)
    for count in (gaps[::-1] + 1).tolist():
        rate = (n - count) / max(waits[count:].sum(), 1.0)
        if count / waits[:count].sum() > _HISTORIC_DENSITY * rate:
            continue
        rank = np.sort(values[count:]).searchsorted(values[:count]).mean() / (n - count)
        unlikely_gap = n * np.exp(-rate * waits[count - 1]) < GAP_PROBABILITY
        clear = waits[count - 1] >= _LONG_GAP or (rank - 0.5) * np.sqrt(12 * count) >= _RANK_SCORE
        if (rank >= _HISTORIC_RANK and clear) or (gap_counts and unlikely_gap):
            # A large value that follows them, and is itself followed by a gap, is one of them.
            large = np.quantile(values[count:], _HISTORIC_RANK)
            while waits[count] >= _MISSED_YEAR and values[count] > large and count < n // 2:
                count += 1
            return int(count)
    return 0
