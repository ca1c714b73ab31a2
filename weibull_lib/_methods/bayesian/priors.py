"""What is known of θ before a record is seen."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._core import options
from ..._core.display import number
from ..._core.spelling import spelled
from ..._core.types import FloatArray

#: The θ that a prior may be centred on. Real records lie from about -2 to 6.
MEAN_RANGE = (-5.0, 10.0)
_SHARE_OF_ANY = 0.1  # that a named prior keeps, so that the data can overrule it


@dataclass(frozen=True, repr=False)
class Prior:
    """A normal prior on the θ of ``"generalised_weibull"``.

    Parameters
    ----------
    mean : float
        From -5 to 10. The Gumbel distribution has θ = 1; a smaller θ is a shorter tail.
    sd : float
        How far a station's θ may lie from the mean.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> wl.Prior(mean=1.5, sd=0.4)
    Prior(mean=1.5, sd=0.4)
    """

    mean: float
    sd: float
    _variable: str | None = field(default=None, init=False, compare=False)

    def __post_init__(self) -> None:
        low, high = MEAN_RANGE
        mean = options.real("The mean of a prior", self.mean, above=low, below=high)
        sd = options.real("The sd of a prior", self.sd, above=1e-4, below=100)
        object.__setattr__(self, "mean", mean)
        object.__setattr__(self, "sd", sd)

    def __repr__(self) -> str:
        return f"Prior(mean={self.mean:.4g}, sd={self.sd:.4g})"


def for_variable(prior: Prior, variable: str | None) -> Prior:
    """Mark a prior with the variable that it is for, which decides how that is fitted."""
    marked = Prior(prior.mean, prior.sd)
    object.__setattr__(marked, "_variable", variable)
    return marked


def _named(**priors: tuple[float, float]) -> dict[str, Prior]:
    return {name: for_variable(Prior(*numbers), name) for name, numbers in priors.items()}


#: docs/benchmarks.md derives these from real records, and says how many each rests on.
NAMED = _named(
    river=(1.5, 1.1),
    dry_river=(3.3, 1.0),
    rain=(1.6, 0.3),
    wind=(0.7, 0.5),
    temperature=(-0.1, 0.4),
    sea=(0.2, 0.6),
    cyclone_sea=(1.7, 0.8),
    any=(1.1, 1.1),
)
#: Low flows are fitted as −log x, and the others as −x.
NAMED_FOR_MINIMA = _named(river=(-0.3, 0.5), temperature=(0.1, 0.7), any=(1.1, 1.1))
#: These cannot be negative, and a covariate multiplies them unless the user says otherwise.
POSITIVE_VARIABLES = ("river", "dry_river", "rain", "wind")
#: For these zero is a value like any other.
SIGNED_VARIABLES = ("temperature", "sea", "cyclone_sea")
#: The limits of a prior that its name does not give away. A printed fit shows them.
SCOPE = {
    "dry_river": "by default only the upper half of the annual maxima is fitted",
    "rain": "for daily totals, not for shorter durations",
    "sea": "for coasts without tropical cyclones",
}


class MixturePrior(NamedTuple):
    """A prior as it is used: its own normal part, with some weight on "any" if it has a name."""

    normal: Prior
    name: str | None = None

    @property
    def variable(self) -> str | None:
        """The named variable that the prior is for. A prior learnt from a named one keeps it."""
        return self.normal._variable

    def log_density(self, theta: FloatArray) -> FloatArray:
        """Return the logarithm of the prior density."""
        own = log_normal(theta, self.normal)
        if self.name is None:
            return own
        wide = log_normal(theta, NAMED["any"])
        return np.logaddexp(own + math.log1p(-_SHARE_OF_ANY), wide + math.log(_SHARE_OF_ANY))

    def __str__(self) -> str:
        text = f"θ = {number(self.normal.mean, 2)} ± {number(self.normal.sd, 2)}"
        return text if self.name is None else f"{self.name}, {text}"


def log_normal(theta: FloatArray, prior: Prior) -> FloatArray:
    """Return the log density of the normal distribution alone."""
    return -0.5 * ((theta - prior.mean) / prior.sd) ** 2 - math.log(prior.sd * math.tau**0.5)


def as_mixture(prior: object, minima: bool = False) -> MixturePrior:
    """Accept a name, a `Prior`, or None for "any"."""
    if isinstance(prior, MixturePrior):
        return prior
    if isinstance(prior, Prior):
        return MixturePrior(prior)
    name, table = "any" if prior is None else prior, NAMED_FOR_MINIMA if minima else NAMED
    if isinstance(name, str) and name in table:
        return MixturePrior(table[name], name)
    fault = f"Unknown prior {prior!r}."
    if isinstance(name, str) and name in NAMED:
        fault = f"The prior {name!r} describes maxima, and these are minima."
    own = spelled(python=", or give a Prior(mean, sd)", shell="")
    raise ValueError(f"{fault} Choose from {', '.join(map(repr, table))}{own}.")
