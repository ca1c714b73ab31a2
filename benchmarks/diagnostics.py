"""The default's θ on gamma distributions, and how often the default warns or refuses."""

import numpy as np
from scipy import stats

import weibull_lib as wl
from weibull_lib._methods.bayesian.shifted import shifted_tail
from weibull_lib._methods.excesses import capped_run

from .distributions import BENCHMARK, UNTIDY, Distribution, from_scipy, mixture, rounded
from .scoring import SIZES, samples, share
from .tables import at_least, at_most, table, with_error

LOOK_HEAVY = ("Γ(0.25, 1)", "W(0.25, 0.25)")


def theta():
    rows = []
    for shape in (0.25, 1, 4):
        distribution, cells = from_scipy(f"Γ({shape}, 1)", stats.gamma(shape)), []
        for n in SIZES:
            fits = [shifted_tail(x, None).theta_interval(0.95) for x in samples(distribution, n)]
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
    def rate(distribution):
        return share([_warns(x, "heavy_tail") for x in samples(distribution, 500)])

    rows = []
    for alpha in (2, 4):
        warned = rate(distribution := from_scipy(f"Pareto(α = {alpha})", stats.pareto(alpha)))
        verdict = ["≥ 0.85", at_least(0.85, *warned)] if alpha == 2 else ["none", ""]
        rows.append([distribution.name, with_error(*warned), *verdict])
    for distribution in BENCHMARK:
        warned = rate(distribution)
        verdict = (
            ["none", ""] if distribution.name in LOOK_HEAVY else ["≤ 0.05", at_most(0.05, *warned)]
        )
        rows.append([distribution.name, with_error(*warned), *verdict])
    for record, wanted in [(wl.load_danish(), "yes"), (wl.load_nidd(), "no")]:
        warned = "yes" if _warns(record, "heavy_tail") else "no"
        rows.append([record.name, warned, wanted, "met" if warned == wanted else "**missed**"])
    return table(["Data", "Warned", "Target", "Result"], rows)


def _short_tails():
    def rate(distributions, n):
        drawn = [x for distribution in distributions for x in samples(distribution, n, 200)]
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
    def rate(distribution, n, cap=np.inf):
        runs = [capped_run(np.minimum(x, cap)) > 0 for x in samples(distribution, n, 5000)]
        return f"{np.mean(runs):.2%}"

    coarse: list[tuple[Distribution, int]] = [
        (rounded("N(10, 1) to the nearest 1", BENCHMARK[8], 1), 500),
        (rounded("W(4, 4) to the nearest 0.5", BENCHMARK[4], 0.5), 150),
        (BENCHMARK[7], 500),
    ]
    rows = []
    for distribution, n in UNTIDY[:-1] + coarse:
        # A cap is a reading that the gauge can give, so it is taken from a sample.
        long = next(samples(distribution, 1_000_000))
        caps = np.quantile(long, [1 - 5 / n, 1 - 20 / n], method="nearest")
        rows.append(
            [
                distribution.name,
                n,
                rate(distribution, n),
                *(rate(distribution, n, cap) for cap in caps),
            ]
        )
    header = ["Refused with no cap", "Capped near the 5th largest", "Near the 20th"]
    return table(["Data", "n", *header], rows)
