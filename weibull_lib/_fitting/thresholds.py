"""The mean excess and the generalised Pareto fit, over a range of thresholds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .._core import options
from .._core.errors import DataError
from .._core.model import Band
from .._core.sample import Sample
from .._core.spelling import option
from .._core.types import FloatArray
from .._methods.classical.maximum_likelihood import ParetoModel
from .._methods.classical.methods import FEWEST_VALUES
from .._records.peaks import Separation, as_duration, peak_positions
from .._records.record import Record, needs_events

_MOST_TIME_ABOVE = 0.1  # lower down, the events of a daily series merge into seasons
_MOST_PEAKS = 5000  # with more, the twenty fits of a stability plot take many seconds


class Exceedances(NamedTuple):
    """Rising thresholds, and the peaks of the independent events above each."""

    thresholds: FloatArray
    peaks: list[FloatArray]

    def mean_excess(self, confidence_level: float) -> Band:
        """Return the mean excess over each threshold, with Student's interval for a mean."""
        rows = [(each.mean(), each.std(ddof=1), each.size) for each in self.peaks]
        mean, sd, count = np.transpose(rows)
        half = stdtrit(count - 1, (1 + confidence_level) / 2) * sd / np.sqrt(count)
        excess = mean - self.thresholds
        return Band(excess, excess - half, excess + half)

    def shape(self, confidence_level: float) -> Band:
        """Return the generalised Pareto shape above each threshold, with its profile interval."""
        rows = [
            ParetoModel.of(Sample.of(peaks, peaks.size, False, threshold)).interval_of(
                lambda curve: curve.shape, confidence_level
            )
            for threshold, peaks in zip(self.thresholds.tolist(), self.peaks, strict=True)
        ]
        return Band(*np.transpose(rows))


def exceedances(
    record: Record, thresholds: ArrayLike | None, separation: Separation | None, count: int
) -> Exceedances:
    """Take the peaks above each threshold, by default `count` evenly spaced ones.

    A daily or finer series is declustered afresh at each, as `Record.peaks` would do it.
    """
    values, times = record.values, record.times
    if separation is not None and times is None:
        raise DataError(
            f"{option('separation')} needs the time of each value, and this record has none. "
            "Leave it out if the values are independent already."
        )
    decluster = separation is not None or needs_events(record)
    apart = as_duration("separation", "7D" if separation is None else separation)

    def above(threshold: float) -> FloatArray:
        if decluster and times is not None:
            return values[peak_positions(values, times, threshold, apart)]
        return values[values > threshold]

    if thresholds is None:
        series = record.kind == "series" and needs_events(record)
        share = _MOST_TIME_ABOVE if series else min(_MOST_PEAKS / values.size, 1)
        lowest = float(np.quantile(values, 1 - share))
        wanted = np.unique(np.linspace(lowest, _highest(above(lowest), lowest), count))
    else:
        wanted = np.unique(options.reals("thresholds", thresholds))
    peaks = [above(each) for each in wanted.tolist()]
    if not peaks:
        raise ValueError("thresholds is empty. Leave it out to have them chosen.")
    for threshold, each in zip(wanted, peaks, strict=True):
        if each.size < FEWEST_VALUES:
            remedy = "a longer record" if thresholds is None else "lower thresholds"
            raise DataError(
                f"The number of independent values above {threshold:.6g} is {each.size}, and at "
                f"least {FEWEST_VALUES} are needed to judge a threshold. Use {remedy}."
            )
        if np.ptp(each) == 0:
            raise DataError(
                f"The values above {threshold:.6g} are all equal, so they have no tail."
            )
    return Exceedances(wanted, peaks)


def _highest(peaks: FloatArray, lowest: float) -> float:
    """Return the highest peak that leaves enough above it, of at least two different sizes."""
    if peaks.size <= FEWEST_VALUES:
        return lowest
    below_top = peaks.max(where=peaks < peaks.max(), initial=lowest)
    last_kept = min(np.sort(peaks)[-FEWEST_VALUES], below_top)
    return float(peaks.max(where=peaks < last_kept, initial=lowest))
