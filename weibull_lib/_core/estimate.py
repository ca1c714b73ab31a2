"""A number with its interval."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from .display import Report, rounded
from .types import FloatArray

Value = TypeVar("Value", float, FloatArray)


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(Report, Generic[Value]):
    """An estimate and its interval: floats, or arrays of one shape.

    Attributes
    ----------
    value : float or numpy.ndarray
        The point estimate.
    low : float or numpy.ndarray
        The lower end of the interval.
    high : float or numpy.ndarray
        Its upper end.
    confidence_level : float
        The nominal coverage of the interval.
    unit : str
        The unit of all three numbers, if they have one.
    interval : str
        Which kind of interval it is: ``"credible"`` (Bayesian) or ``"confidence"``.
    at : str
        The value of the covariate that it belongs to, such as ``"in 2050"``, if there is one.

    Examples
    --------
    As a number, or with a format, it stands for its value.

    >>> import weibull_lib as wl
    >>> level = wl.Estimate(359.46, 275.8, 590.6, unit="m³/s")
    >>> float(level), f"{level:.1f}", f"{level}"
    (359.46, '359.5', '359 m³/s (95% interval 276 to 591)')
    """

    value: Value
    low: Value
    high: Value
    confidence_level: float = 0.95
    unit: str = ""
    interval: str = field(default="", kw_only=True)
    at: str = field(default="", kw_only=True)
    #: What a level is, such as "mean over 7 days", if it is not a single reading.
    _statistic: str = field(default="", kw_only=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Estimate) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("value", "low", "high", "confidence_level", "unit")
        )

    def __float__(self) -> float:
        if np.size(self.value) != 1:
            raise TypeError(f"This Estimate holds {np.size(self.value)} values. Use its .value.")
        return float(np.ravel(self.value)[0])

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        return ", ".join(format(value, spec) for value in np.ravel(self.value).tolist())

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        lines = self._lines()
        if len(lines) == 1:
            return "Estimate", [("", lines[0])]
        return "Estimate", [(str(position), line) for position, line in enumerate(lines)]

    def _lines(self) -> list[str]:
        """Write a line for each value, such as "359 m³/s (95% credible interval 276 to 591)"."""
        interval = _words(f"{100 * self.confidence_level:g}%", self.interval, "interval")
        what = f"as a {self._statistic}" if self._statistic else ""
        lines = []
        for row in zip(np.ravel(self.value), np.ravel(self.low), np.ravel(self.high), strict=True):
            value, low, high = rounded(*row)
            lines.append(_words(value, self.unit, what, self.at, f"({interval} {low} to {high})"))
        return lines


def _words(*words: str) -> str:
    """Join the words that are not empty with spaces."""
    return " ".join(word for word in words if word)
