"""What was removed from a record, which a fit with historical floods must know.

A historical period says that its years had no flood above a threshold, except those in the record.
If an old flood was cut off or left out on the way to the fit, that would be false, and the levels
would be far too low. So every operation that drops values keeps a note of them.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.types import FloatArray, IntArray
from .time_steps import TimeArray, year_labels

#: Why values were dropped: they lay outside the period kept, they are the extreme of a year that
#: is incomplete, they lay below the threshold for peaks, or they have no running mean or total.
Cause = Literal["period", "incomplete", "threshold", "window"]


class Removed(NamedTuple):
    """Values that were dropped for one cause, in order of time. NaN is a size that is not known."""

    cause: Cause
    values: FloatArray
    times: TimeArray

    def where(self, chosen: NDArray[np.bool_] | IntArray) -> "Removed":
        """Return some of these values."""
        return Removed(self.cause, self.values[chosen], self.times[chosen])

    def yearly_extremes(self) -> "Removed":
        """Keep the largest and the smallest value of each year, which is enough of a series."""
        years = year_labels(self.times, 1)
        edges = np.flatnonzero(np.diff(years)) + 1
        kept = set()
        for start, of_year in zip([0, *edges], np.split(self.values, edges), strict=True):
            kept |= {start + of_year.argmin(), start + of_year.argmax()}
        return self.where(np.array(sorted(kept)))
