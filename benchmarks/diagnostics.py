"""The default's θ on gamma distributions, and how often the default warns or refuses."""

import numpy as np
from scipy import stats

import weibull_lib as wl
from weibull_lib._core.model import Options
from weibull_lib._core.sample import Sample
from weibull_lib._methods.bayesian.shifted import fit_shifted
from weibull_lib._methods.excesses import capped_run

from .distributions import BENCHMARK, GUMBEL, NORMAL, ROUNDED, WEIBULL, from_scipy, mixture, rounded
from .scoring import SIZES, samples, share
from .tables import table, with_error

_SHORT_TAIL_SAMPLES = 200
_CAPPED_SAMPLES = 5000


def theta():
    """Tabulate the default's median θ on gamma distributions, and how often it covers θ = 1."""
    rows = []
    for shape in (0.25, 1, 4):
        distribution = from_scipy(f"Γ({shape}, 1)", stats.gamma(shape))
        cells = []
        for n in SIZES:
            drawn = [Sample.of(x, None, annual=False) for x in samples(distribution, n)]
            fits = [fit_shifted(sample, Options()).model.theta(0.95) for sample in drawn]
            value, low, high = np.transpose(fits)
            cells += [f"{np.median(value):.2f}", with_error(*share((low <= 1) & (high >= 1)))]
        rows.append([distribution.name, *cells])
    header = [f"{what}, n = {n}" for n in SIZES for what in ("Median θ", "Covers 1")]
    return {"theta": table(["Distribution", *header], rows)}


def warnings():
    return {"heavy": _heavy_tails(), "short": _short_tails(), "capped": _capped_gauges()}


def _warns(data, code):
    return code in [warning.code for warning in wl.fit(data).warnings]


def _heavy_tails():
    """Tabulate how often samples of 500 get `heavy_tail`, and whether two real records do."""
    paretos = [from_scipy(f"Pareto(α = {alpha})", stats.pareto(alpha)) for alpha in (2, 4)]
    rows = []
    for distribution in paretos + BENCHMARK:
        warned = [_warns(x, "heavy_tail") for x in samples(distribution, 500)]
        rows.append([distribution.name, with_error(*share(warned))])
    for record in (wl.load_danish(), wl.load_nidd()):
        rows.append([record.name, "yes" if _warns(record, "heavy_tail") else "no"])
    return table(["Data", "Warned"], rows)


def _short_tails():
    """Tabulate how often samples of each size get the warning `tail_too_long`."""

    def rate(distributions, n):
        drawn = [x for each in distributions for x in samples(each, n, _SHORT_TAIL_SAMPLES)]
        return f"{np.mean([_warns(x, 'tail_too_long') for x in drawn]):.1%}"

    groups = {
        "The twelve distributions together": BENCHMARK,
        "Uniform": [from_scipy("uniform", stats.uniform())],
        "Exp(1), with 20% moved up by 100": [mixture("gap", stats.expon(), stats.expon(100), 0.2)],
    }
    rows = [
        [name, *(rate(distributions, n) for n in SIZES)] for name, distributions in groups.items()
    ]
    return table(["Data", *(f"n = {n}" for n in SIZES)], rows)


def _capped_gauges():
    """Tabulate how often a sample is refused as capped: with no cap, and with a real one."""

    def rate(distribution, n, cap=np.inf):
        drawn = samples(distribution, n, _CAPPED_SAMPLES)
        refused = [capped_run(np.minimum(x, cap)) > 0 for x in drawn]
        return f"{np.mean(refused):.2%}"

    more_cases = [
        (rounded("N(10, 1) to the nearest 1", NORMAL, 1), 500),
        (rounded("W(4, 4) to the nearest 0.5", WEIBULL, 0.5), 150),
        (GUMBEL, 500),
    ]
    rows = []
    for distribution, n in ROUNDED + more_cases:
        # A cap is a reading that the gauge can give, so it is taken from a sample.
        long = next(samples(distribution, 1_000_000))
        caps = np.quantile(long, [1 - 5 / n, 1 - 20 / n], method="nearest")
        capped = [rate(distribution, n, cap) for cap in caps]
        rows.append([distribution.name, n, rate(distribution, n), *capped])
    header = ["Refused with no cap", "Capped near the 5th largest", "Near the 20th"]
    return table(["Data", "n", *header], rows)
