"""What a method returns: a model that answers the same few questions whatever the method."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np

from .errors import Warnings
from .sample import Sample
from .types import FloatArray

# What a method returns: a model that answers the same few questions whatever the method.

#: An estimate, and the two ends of its interval.
Parameter = tuple[float, float, float]


class Band(NamedTuple):
    """Estimates, and the two ends of their intervals."""

    value: FloatArray
    low: FloatArray
    high: FloatArray


class Model(ABC):
    """A fitted upper tail. A level that is exceeded Λ times a year has the reduced variate −log Λ.

    With a covariate, a model describes one value of it: at first its mean, which is 0.
    """

    #: "confidence" or "credible".
    interval: ClassVar[str] = "confidence"
    #: The parameters that change sign with the variable, which a fit to minima changes back.
    signed: ClassVar[tuple[str, ...]] = ("location", "slope")

    #: How many of the largest values the fit rests on.
    k: int
    #: The maximum of the log-likelihood, if that is how the model was fitted.
    log_likelihood: float | None = None
    #: The estimated effect of one unit of the covariate.
    slope: float = 0.0

    @abstractmethod
    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        """Return each parameter by its name."""

    def theta(self, confidence_level: float) -> Parameter | None:
        """Return the Weibull tail coefficient, if the model has one."""
        return None

    @abstractmethod
    def level(self, y: FloatArray, confidence_level: float) -> Band:
        """Estimate the level at each reduced variate of a one-dimensional array."""

    def level_value(self, y: FloatArray) -> FloatArray:
        """Return the estimates of `level` alone. A model with slow intervals overrides this."""
        return self.level(y, 0.95).value

    def level_warnings(self, y: FloatArray, confidence_level: float) -> Warnings:
        """Return the warnings that go with these levels."""
        return ()

    def reduced_variate(self, levels: FloatArray, start: float, confidence_level: float) -> Band:
        """Invert `level` from `start` on. The result is infinite where a level is never reached."""

        def crossing(edge: int) -> FloatArray:
            return first_crossing(lambda y: self.level(y, confidence_level)[edge], levels, start)

        # The upper edge of the band reaches a level first, and so gives the lower end.
        return Band(*np.array([crossing(0), crossing(2), crossing(1)]))

    def predictive_level(self, y: FloatArray) -> FloatArray | None:
        """Return the posterior predictive levels, if the model has them."""
        return None

    def at(self, covariate: float) -> "Model":
        """Return the model at a value of the covariate, which is measured from its mean."""
        return self


class WithoutIntervals(Model):
    """A view of a model in which every interval has shrunk to its estimate."""

    def __init__(self, model: Model) -> None:
        self.model, self.k, self.slope = model, model.k, model.slope

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        whole = self.model.parameters(confidence_level)
        return {name: (value, value, value) for name, (value, _, _) in whole.items()}

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        value = self.model.level_value(y)
        return Band(value, value, value)


class Fitted(NamedTuple):
    """The result of a method. `b` and `rho` are for those that estimate the bias."""

    model: Model
    warnings: Warnings = ()
    b: float | None = None
    rho: float | None = None


class TailModel(Protocol):
    """The tail of the distribution of one value, fitted with no regard to time."""

    @property
    def k(self) -> int:
        """How many of the largest values the fit rests on."""

    def theta_interval(self, confidence_level: float) -> Parameter:
        """Return the estimate of θ, and the two ends of its interval."""

    def level(self, hazard: FloatArray, confidence_level: float) -> Band:
        """Estimate the level that one value exceeds with probability exp(-hazard).

        `hazard` is one-dimensional, with log(n / k) <= hazard <= 750.
        """


class TailFit(NamedTuple):
    """A `TailModel` with what `Fitted` holds beside a model."""

    model: TailModel
    warnings: Warnings = ()
    b: float | None = None
    rho: float | None = None


# From a level back to its reduced variate, for any fitted tail.

_FURTHEST = 680.0  # beyond the start of the tail: a probability of about 1e-300
_GRID = 25
_ROUNDING = 1e-6


def first_crossing(
    curve: Callable[[FloatArray], FloatArray], levels: FloatArray, start: float
) -> FloatArray:
    """Return the least argument from `start` on at which a curve reaches each of these levels.

    The result is infinite where the curve never gets there. The lower edge of a wide band can rise
    and fall again, so the first crossing is bracketed on a grid before it is refined.
    """
    from scipy.optimize import brentq  # slow to import, and only return periods need it

    def residual(y: float, level: float) -> float:
        return float(curve(np.array([y]))[0] - level)

    grid = start - 1 + np.geomspace(1, _FURTHEST, _GRID)
    cells = np.maximum.accumulate(curve(grid)).searchsorted(levels)
    crossings = np.full(levels.shape, np.inf)
    for i, (level, cell) in enumerate(zip(levels, cells, strict=True)):
        if cell == 0:
            crossings[i] = start
        elif cell < _GRID:
            # A level computed alone can differ from the grid's in its last digits.
            margin = _ROUNDING * (1 + abs(grid[cell]))
            left, right = max(grid[cell - 1] - margin, start), grid[cell] + margin
            if residual(left, level) >= 0:
                crossings[i] = left
            elif residual(right, level) < 0:  # at an upper bound, to the last digit
                crossings[i] = right
            else:
                crossings[i] = brentq(residual, left, right, args=(level,), xtol=1e-11)
    return crossings


# An entry in the table of methods, and the options that it may take.


class Options(NamedTuple):
    """The options of `fit`, as the user gave them. None means "not given".

    A method receives `estimator` with its default filled in, and `prior` as a `MixturePrior`. It
    finds the last four already worked into its sample.
    """

    k: int | None = None
    k_range: tuple[int, int] | None = None
    rho: float | None = None
    prior: Any = None
    estimator: str | None = None
    history: Any = None
    bounds: Any = None
    covariate: Any = None
    effect: str | None = None


#: The options that only a method with the shared likelihood can take.
LIKELIHOOD_OPTIONS = ("history", "bounds", "covariate")


class Method(NamedTuple):
    """A way to fit a tail. It takes `options` always, and `search_options` when k is not given.

    `events` are the kinds of sample that it fits, and `fewest` the number of them that it needs.
    The first of the `estimators` is the default. A method of `logarithms` is given the logarithms
    of the positive values, and its levels are turned back for it.
    """

    name: str
    label: str
    fit: Callable[[Sample, Options], Fitted]
    options: tuple[str, ...] = ("k",)
    search_options: tuple[str, ...] = ()
    family: Literal["weibull", "standard", "paper"] = "standard"
    events: tuple[Literal["annual", "peaks"], ...] = ("annual", "peaks")
    estimators: tuple[str, ...] = ()
    logarithms: bool = False
    fewest: int = 20
