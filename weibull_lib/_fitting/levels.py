"""From return periods in years to the probability that one value of a record exceeds the level."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from .._core.display import number
from .._core.errors import DataError, TailWarning, Warnings
from .._core.model import Model
from .._core.sample import Sample
from .._core.spelling import option
from .._core.types import FloatArray
from .._records.record import Record
from .observations import Observations

# From return periods in years to the probability that one value of a record exceeds the level.

USUAL_PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
#: A return period is "very far" beyond the record at more than this many record lengths.
FAR_BEYOND = 20


def usual_periods(record: Record) -> list[float]:
    """Return those of the usual periods that are longer than the wait between two values."""
    wait = known_years(record) / len(record)
    return [period for period in USUAL_PERIODS if period > wait] or list(USUAL_PERIODS)


def known_years(record: Record) -> float:
    """Return the length of the record, or say that it is needed."""
    if record.years is None:
        raise DataError(
            "A return period needs the length of the record, and these data have none. "
            f"Give {option('years')}."
        )
    return record.years


def exceedance_probability(record: Record, periods: FloatArray | float) -> FloatArray:
    """Return p = years / (n × period), which must be below 1."""
    step = known_years(record) / len(record)
    if np.any(periods <= step):
        raise ValueError(
            f"A return period of {np.min(periods):g} years is too short: the record has one "
            f"value every {step:.3g} years, and the period must be longer than that."
        )
    return np.asarray(step / periods)


def far_beyond(record: Record, periods: FloatArray | float, historical_years: int = 0) -> Warnings:
    """Warn of a period that the record can say little about."""
    years = known_years(record) + historical_years
    if not np.any(periods > FAR_BEYOND * years):
        return ()
    message = (
        f"A return period of {number(np.max(periods))} years lies far beyond the {years:.3g} years "
        f"of record (more than {FAR_BEYOND} times). The answer rests on the model, not on the "
        "data, and its interval does not allow for that."
    )
    return (TailWarning(message, code="far_beyond"),)


# Quantiles inside the sample, with intervals that assume no model.
#
# The j-th largest of n values is placed at the exceedance probability j / (n + 1).


def sample_level(
    ascending: FloatArray, p: FloatArray, confidence_level: float
) -> tuple[FloatArray, FloatArray, FloatArray, bool]:
    """Return the level exceeded with probability p, between two order statistics.

    The flag says whether an end of the interval lay beyond the sample and stops at its edge.
    """
    from scipy.stats import binom  # slow to import, and most fits never get here

    n, tail = ascending.size, (1 - confidence_level) / 2
    value = np.interp((1 - p) * (n + 1), np.arange(1, n + 1), ascending)
    # The number of values above the true level is binomial; these are ranks from the top.
    ranks = np.array([binom.isf(tail, n, p) + 1, binom.ppf(tail, n, p)], dtype=np.int64)
    low, high = ascending[n - np.clip(ranks, 1, n)]
    short = bool(np.any((ranks < 1) | (ranks > n)))
    low, high = _rounding_edges(ascending, low)[0], _rounding_edges(ascending, high)[1]
    return value, np.minimum(low, value), np.maximum(high, value), short


def _rounding_edges(ascending: FloatArray, seen: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return what each value may stand for: a tied one reaches halfway to its neighbours."""
    first, after = ascending.searchsorted(seen, "left"), ascending.searchsorted(seen, "right")
    below, above = ascending[np.clip([first - 1, after], 0, ascending.size - 1)]
    reach = (after - first > 1) / 2
    return seen - reach * (seen - below), seen + reach * (above - seen)


def sample_probability(
    ascending: FloatArray, level: FloatArray, confidence_level: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Invert `sample_level`: the exceedance probability, with a Clopper-Pearson interval."""
    n, tail = ascending.size, (1 - confidence_level) / 2
    p = 1 - np.interp(level, ascending, np.arange(1, n + 1)) / (n + 1)
    reach = n - np.searchsorted(ascending, level, side="left")
    above = n - np.searchsorted(ascending, level, side="right")
    low = np.where(above > 0, special.betaincinv(np.maximum(above, 1), n - above + 1, tail), 0)
    high = np.where(reach < n, special.betaincinv(reach + 1, np.maximum(n - reach, 1), 1 - tail), 1)
    return p, np.minimum(low, p), np.maximum(high, p)


# A model above its threshold, joined to the sample's own quantiles below it.

_OPEN_END = (
    "An interval stops at the edge of the sample, which is too small to bound this level at the "
    "stated confidence. Read that end as open."
)


@dataclass(frozen=True, eq=False)
class UpperTail:
    """Levels on the scale of the sample, at one value of the covariate.

    Each p is the probability that one event exceeds a level. An answer with an interval is an
    array of three rows: the estimates, the lower ends and the upper ends.
    """

    model: Model
    sample: Sample
    covariate: float
    confidence_level: float

    @cached_property
    def ascending(self) -> FloatArray:
        """The values of the systematic record in order, carried to this value of the covariate."""
        return np.sort(self.sample.systematic_values(self.model.slope, self.covariate))

    @cached_property
    def start_probability(self) -> float:
        """The probability with which one event exceeds the start of the fitted tail."""
        n, k, historical = self.sample.events, self.model.k, self.sample.historical
        if k >= historical.size:
            return n / (n + 1)
        if not self.sample.plain:  # count the years of the systematic record alone
            threshold = np.sort(self.sample.values)[-k - 1]
            k -= int(np.count_nonzero(self.sample.values[historical] > threshold))
            k += int(np.count_nonzero(self.sample.intervals.low >= threshold))
        return min(max(k, 1) / n, n / (n + 1))

    def level(self, p: FloatArray) -> tuple[FloatArray, Warnings]:
        """Below the fitted tail a level is the sample quantile, held at or below the tail's."""
        in_tail = p <= self.start_probability * (1 + 1e-12)
        levels = np.empty((3, p.size))
        warnings: Warnings = ()
        if in_tail.any():
            y = self._reduced_variate(p[in_tail])
            levels[:, in_tail] = self.model.level(y, self.confidence_level)
            warnings = self.model.level_warnings(y, self.confidence_level)
        if not in_tail.all():
            *inside, open_ended = sample_level(self.ascending, p[~in_tail], self.confidence_level)
            inside[:2] = np.minimum(inside[:2], self._start_level[:2])
            levels[:, ~in_tail] = inside
            if open_ended:
                warnings += (TailWarning(_OPEN_END, code="open_end"),)
        return levels, warnings

    def predictive_level(self, p: FloatArray) -> FloatArray | None:
        """Return the posterior predictive levels, if the model has them."""
        start = self.start_probability
        levels = self.model.predictive_level(self._reduced_variate(np.minimum(p, start)))
        if levels is not None and (inside := p > start).any():
            levels[inside] = np.minimum(levels[inside], self.level(p[inside])[0][0])
        return levels

    def probability(self, levels: FloatArray) -> FloatArray:
        """Invert `level`."""
        rows = np.array(sample_probability(self.ascending, levels, self.confidence_level))
        start = self.start_probability
        rows[0] = np.maximum(rows[0], start)
        never = levels == np.inf
        rows[:, never] = 0
        in_tail = (levels >= self._start_level[0]) & ~never
        if in_tail.any():
            first = float(self._reduced_variate(np.array([start]))[0])
            y = self.model.reduced_variate(levels[in_tail], first, self.confidence_level)
            value, high, low = np.exp(-self.sample.cumulative_hazard(np.array(y)))
            # Where the band already holds the level at the start of the tail, the count decides.
            high = np.where(y.low > first, high, np.maximum(rows[2, in_tail], high))
            rows[:, in_tail] = value, low, high
        return rows

    @cached_property
    def _start_level(self) -> FloatArray:
        y = self._reduced_variate(np.array([self.start_probability]))
        return np.array(self.model.level(y, self.confidence_level))

    def _reduced_variate(self, p: FloatArray) -> FloatArray:
        return self.sample.reduced_variate(-np.log(p))


# The levels of an upper tail, turned back into those of the variable that was measured.


@dataclass(frozen=True, eq=False)
class Levels:
    """What `UpperTail` answers, in the unit of the data and with the years at zero put back.

    If a share s of the years is at zero, and a level has the probability q in the other years,
    then p = (1 − s) q for a maximum, and p = s + (1 − s) q for a minimum. Each end of an interval
    takes the end of the interval of s that widens it.
    """

    tail: UpperTail
    observations: Observations

    @property
    def start_probability(self) -> float:
        """The probability with which one event goes beyond the start of the fitted tail."""
        return float(self._overall(np.array(self.tail.start_probability), self._zero_share[0]))

    def level(self, p: FloatArray) -> tuple[FloatArray, Warnings]:
        """Return the levels that one event goes beyond with these probabilities."""
        transform, floor = self.observations.transform, self.observations.floor
        if not self._zero_share[0]:
            levels, warnings = self.tail.level(p)
            return np.maximum(transform.band_back(levels), floor), warnings
        levels = np.zeros((3, p.size))
        found: Warnings = ()
        for row, share in enumerate(self._zero_share):
            q, positive = self._conditional(p, share)
            band, warnings = self.tail.level(q[positive])
            levels[row, positive] = transform.band_back(band)[row]
            found += warnings
        return np.maximum(levels, floor), tuple(dict.fromkeys(found))

    def predictive_level(self, p: FloatArray) -> FloatArray | None:
        """Return the posterior predictive levels, if the model has them."""
        q, positive = self._conditional(p, self._zero_share[0])
        if (predictive := self.tail.predictive_level(q[positive])) is None:
            return None
        levels = np.zeros(p.size)
        levels[positive] = self.observations.transform.back(predictive)
        return np.maximum(levels, self.observations.floor)

    def probability(self, levels: FloatArray) -> FloatArray:
        """Invert `level`. For minima, the probability of a level includes that level itself."""
        transform, floor = self.observations.transform, self.observations.floor
        scaled, mildest = transform.forward(levels), self.tail.ascending[:1]
        if np.any(scaled < mildest):
            side = "above the largest" if transform.minima else "below the smallest"
            raise ValueError(
                f"The level {levels[scaled.argmin()]:g} is {side} value that was fitted, "
                f"{transform.back(mildest)[0]:g}, so the record cannot say how often it is "
                "reached. Check its unit."
            )
        value, most, least = self._zero_share
        # More years at zero make a low minimum more likely, and a high maximum less so.
        shares = np.array([value, least, most] if transform.minima else [value, most, least])
        p = self._overall(self.tail.probability(scaled), shares[:, None])
        return np.where(transform.minima & (levels < floor), 0, p)

    @cached_property
    def _zero_share(self) -> tuple[float, float, float]:
        """The share of the years at zero, and the upper and lower ends of its Jeffreys interval."""
        observations = self.observations
        if not (zeros := int(np.count_nonzero(observations.zeros))):
            return 0.0, 0.0, 0.0
        # A dry year would have been noted in any historical period of low flows.
        years = observations.zeros.size + observations.watched.year.size
        tail = (1 - self.tail.confidence_level) / 2
        least, most = special.betaincinv(zeros + 0.5, years - zeros + 0.5, [tail, 1 - tail])
        return zeros / years, max(most, zeros / years), min(least, zeros / years)

    def _conditional(self, p: FloatArray, share: float) -> tuple[FloatArray, np.ndarray]:
        """Return q, and where the level is above zero."""
        q = (p - share if self.observations.transform.minima else p) / (1 - share)
        return q, (q > 1e-12 * share) & (q < 1)

    def _overall(self, q: FloatArray, share: FloatArray | float) -> FloatArray:
        return np.asarray((1 - share) * q + (share if self.observations.transform.minima else 0))
