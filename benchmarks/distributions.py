"""The distributions that return levels are scored on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats


@dataclass(frozen=True)
class Distribution:
    """How to draw from a distribution, and its level exceeded with probability p.

    `zero` is a constant that was added to it, and is subtracted before an error is measured.
    """

    name: str
    sample: Callable[[int, np.random.Generator], np.ndarray]
    level: Callable[[float], float]
    zero: float = 0.0


def from_scipy(name, distribution, zero=0.0):
    def sample(n, rng):
        return distribution.rvs(size=n, random_state=rng)

    return Distribution(name, sample, distribution.isf, zero)


def from_inverse_hazard(name, inverse):
    """Return the distribution whose level at the cumulative hazard h is `inverse(h)`."""
    return Distribution(
        name, lambda n, rng: inverse(rng.exponential(size=n)), lambda p: inverse(-np.log(p))
    )


def mixture(name, common, rare, share):
    """Return a mixture of two SciPy distributions, in which `rare` has the weight `share`."""

    def sample(n, rng):
        from_common = common.rvs(size=n, random_state=rng)
        from_rare = rare.rvs(size=n, random_state=rng)
        return np.where(rng.random(n) < share, from_rare, from_common)

    def level(p):
        ends = common.isf(p), rare.isf(p)
        return optimize.brentq(lambda x: (1 - share) * common.sf(x) + share * rare.sf(x) - p, *ends)

    return Distribution(name, sample, level)


def rounded(name, distribution, step):
    """Round the samples to multiples of `step`. The true levels stay those before rounding."""
    return Distribution(
        name, lambda n, rng: np.round(distribution.sample(n, rng) / step) * step, distribution.level
    )


def with_dry_days(distribution, dry):
    """Set each value of a sample to zero with the probability `dry`."""
    return Distribution(
        distribution.name,
        lambda n, rng: distribution.sample(n, rng) * (rng.random(n) >= dry),
        lambda p: distribution.level(p / (1 - dry)),
    )


WEIBULL = from_scipy("W(4, 4)", stats.weibull_min(4, scale=4))
GUMBEL = from_scipy("Gumbel(5)", stats.gumbel_r(5))
NORMAL = from_scipy("N(10, 1)", stats.norm(10))
EXPONENTIAL = from_scipy("65 + Exp(30)", stats.expon(65, 30))

# The paper's six, then six more.
BENCHMARK = [
    from_scipy("Γ(0.25, 1)", stats.gamma(0.25)),
    from_scipy("Γ(4, 1)", stats.gamma(4)),
    from_scipy("abs N(0, 1)", stats.halfnorm()),
    from_scipy("W(0.25, 0.25)", stats.weibull_min(0.25, scale=0.25)),
    WEIBULL,
    from_inverse_hazard("D(1, 0.5)", lambda h: h + np.sqrt(h)),
    from_scipy("logistic(6)", stats.logistic(6)),
    GUMBEL,
    NORMAL,
    EXPONENTIAL,
    from_scipy("gengamma(2, 0.7)", stats.gengamma(2, 0.7)),
    from_scipy("lognormal(0.5)", stats.lognorm(0.5)),
]

# These played no part in setting the method's constants.
HELD_OUT = [
    from_scipy("1000 + W(2.5, 1)", stats.weibull_min(2.5, 1000), zero=1000),
    from_scipy("W(0.6, 1) − 20", stats.weibull_min(0.6, -20), zero=-20),
    from_scipy("W(0.85, 1)", stats.weibull_min(0.85)),
    from_scipy("Γ(20, 1) − 100", stats.gamma(20, -100), zero=-100),
    from_scipy("Γ(0.4, 1)", stats.gamma(0.4)),
    from_scipy("abs N(1.5, 1)", stats.foldnorm(1.5)),
    from_scipy("skew normal(4)", stats.skewnorm(4)),
    from_scipy("generalised logistic(3)", stats.genlogistic(3)),
    from_scipy("generalised normal(1.4)", stats.gennorm(1.4)),
    from_scipy("Birnbaum–Saunders(0.7)", stats.fatiguelife(0.7)),
    from_scipy("gengamma(3, 0.5)", stats.gengamma(3, 0.5)),
    from_inverse_hazard("D(2, 0.3)", lambda h: h**0.5 * (1 + h**-0.3)),
    mixture(
        "W(2, 6) with 25% W(2, 11)", stats.weibull_min(2, 0, 6), stats.weibull_min(2, 0, 11), 0.25
    ),
    mixture("Γ(3, 1) with 10% 2 Γ(4, 1)", stats.gamma(3), stats.gamma(4, 0, 2), 0.1),
]

_WIND = from_scipy("wind", stats.weibull_min(2, scale=8))
_RAIN = from_scipy("rain", stats.gamma(0.7, scale=8))

# Each with its sample size.
ROUNDED = [
    (rounded("N(10, 1) to the nearest 0.5", NORMAL, 0.5), 500),
    (rounded("65 + Exp(30) to the nearest 10", EXPONENTIAL, 10), 500),
    (rounded("wind, W(2, 8), in whole units", _WIND, 1), 5000),
    (rounded("rain, Γ(0.7) × 8 mm, to 0.1 mm, 75% dry", with_dry_days(_RAIN, 0.75), 0.1), 3650),
    (rounded("the same, 90% dry", with_dry_days(_RAIN, 0.9), 0.1), 3650),
]
UNTIDY = [*ROUNDED, (GUMBEL, 20)]
