"""The fit with a prior on simulated annual maxima, and the paper's confidence intervals."""

import numpy as np
from scipy import stats

import weibull_lib as wl

from . import guidelines
from .distributions import from_scipy
from .peers import PAPER
from .scoring import samples, share
from .tables import table, with_error

DISTRIBUTIONS = [
    *(from_scipy(f"GEV(ξ = {xi})", stats.genextreme(-xi, 10, 2)) for xi in (-0.2, 0, 0.1)),
    from_scipy("lognormal(0.6)", stats.lognorm(0.6)),
    from_scipy("Pearson III(skew 1)", stats.pearson3(1, 5)),
    from_scipy("GEV(ξ = 0.3)", stats.genextreme(-0.3, 10, 2)),
    from_scipy("generalised logistic(0.2)", stats.fisk(5)),
]
_PEERS = {
    "De Valk": guidelines.de_valk,
    "GEV": guidelines.gev_l_moments,
    "Gumbel": guidelines.gumbel,
}


def maxima():
    """Tabulate the coverage and the error of the 100-year level, beside the errors of its peers."""
    rows = []
    for distribution in DISTRIBUTIONS:
        truth = distribution.level(0.01)
        for n in (30, 60):
            drawn = list(samples(distribution, n))
            ours = [wl.fit(x, years=n, prior="any").return_level(100) for x in drawn]
            covered = share([level.low <= truth <= level.high for level in ours])
            levels = [[level.value for level in ours]]
            levels += [[peer(x, 0.01) for x in drawn] for peer in _PEERS.values()]
            errors = np.sqrt(np.mean(np.log(np.divide(levels, truth)) ** 2, axis=1))
            cells = [f"{error:.3f}" for error in errors]
            rows.append([distribution.name, n, with_error(*covered), *cells])
    header = ["Distribution", "n", "Coverage", "Error, prior `any`", *_PEERS]
    return {"maxima": table(header, rows)}


def paper_intervals():
    """Tabulate the coverage of the paper's intervals, where they are unbiased and where not."""
    weibull = from_scipy("Weibull", stats.weibull_min(1))
    gamma = from_scipy("Γ(4, 1)", stats.gamma(4))
    rows = []
    for distribution in (weibull, gamma):
        for n, k in [(154, 28), (154, 50), (500, 50), (500, 154), (500, 350)]:
            cells = [f"{_coverage(distribution, n, k, method):.3f}" for method in PAPER]
            rows.append([distribution.name, n, k, *cells])
    return {"paper-intervals": table(["Distribution", "n", "k", *PAPER], rows)}


def _coverage(distribution, n, k, method):
    """Return the coverage for the level at p = 1 / (3 n), among the samples that are accepted."""
    p = 1 / (3 * n)
    covered = []
    for x in samples(distribution, n):
        try:
            level = wl.fit(x, method=method, k=k).extreme_quantile(p)
        except wl.DataError:
            continue
        covered.append(level.low <= distribution.level(p) <= level.high)
    return np.mean(covered)
