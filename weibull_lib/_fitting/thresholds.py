"""The numbers behind two plots that help to choose a threshold.

Above a threshold at which the generalised Pareto distribution holds, the mean excess is a straight
line (the mean residual life plot), and the fitted shape is constant (the stability plot).
"""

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
        mean = np.array([each.mean() for each in self.peaks])
        sd = np.array([each.std(ddof=1) for each in self.peaks])
        count = np.array([each.size for each in self.peaks])
        half_width = stdtrit(count - 1, (1 + confidence_level) / 2) * sd / np.sqrt(count)
        excess = mean - self.thresholds
        return Band(excess, excess - half_width, excess + half_width)

    def shape(self, confidence_level: float) -> Band:
        """Return the generalised Pareto shape above each threshold, with its profile interval."""
        rows = []
        for threshold, peaks in zip(self.thresholds.tolist(), self.peaks, strict=True):
            # The shape does not depend on the length of the record, so any length will do.
            sample = Sample.of(peaks, years=peaks.size, annual=False, threshold=threshold)
            model = ParetoModel.of(sample)
            rows.append(model.interval_of(lambda curve: curve.shape, confidence_level))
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
        share = _MOST_TIME_ABOVE if needs_events(record) else min(_MOST_PEAKS / values.size, 1)
        lowest = float(np.quantile(values, 1 - share))
        wanted = np.unique(np.linspace(lowest, _highest_threshold(above(lowest), lowest), count))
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


def _highest_threshold(peaks: FloatArray, lowest: float) -> float:
    """Return the highest peak that has enough peaks above it to fit, of at least two sizes.

    `peaks` are those above the threshold `lowest`, which is returned if no peak will do.
    """
    if peaks.size <= FEWEST_VALUES:
        return lowest
    second_size = peaks[peaks < peaks.max()].max(initial=lowest)
    smallest_to_keep = min(np.sort(peaks)[-FEWEST_VALUES], second_size)
    return float(peaks[peaks < smallest_to_keep].max(initial=lowest))
