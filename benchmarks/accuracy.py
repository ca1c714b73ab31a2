"""Error and coverage of the default method, on distributions whose true levels are known."""

import numpy as np

from .distributions import BENCHMARK, HELD_OUT, UNTIDY
from .peers import PAPER, PEERS
from .scoring import SIZES, error_ratio, score
from .tables import table, with_error

#: The sample size at which every method is shown on every distribution.
DETAILED_SIZE = 500


def accuracy():
    """Score the default against its peers and the paper's methods, on the twelve distributions."""
    return {
        "error": _error_ratios(BENCHMARK, PEERS + PAPER),
        "coverage": _range_of_coverage(),
        "by-distribution": f"{_error_of_each()}\n\n{_coverage_of_each()}",
    }


def held_out():
    """Score the default on the distributions that it was not tuned on."""
    rows = []
    for distribution in HELD_OUT:
        ratios = [f"{error_ratio([distribution], n, 'exponential')[0]:.2f}" for n in SIZES]
        coverages = [f"{score(distribution, n, 'shifted').coverage[0]:.3f}" for n in SIZES]
        rows.append([distribution.name, *ratios, *coverages])
    header = [f"{what}, n = {n}" for what in ("Error / exponential's", "Coverage") for n in SIZES]
    by_distribution = table(["Distribution", *header], rows)
    return {"held-out": f"{_error_ratios(HELD_OUT, PEERS)}\n\n{by_distribution}"}


def untidy():
    """Score the default on rounded data, on data with dry days, and on a short sample."""
    rows = []
    for distribution, n in UNTIDY:
        result = score(distribution, n, "shifted")
        figures = f"{result.error:.3f}", f"{result.refused:.1%}", with_error(*result.coverage)
        rows.append([distribution.name, n, *figures])
    return {"untidy": table(["Data", "n", "Error", "Refused", "Coverage"], rows)}


def _error_ratios(distributions, rivals):
    """Tabulate the default's error divided by each rival's, averaged over the distributions."""
    rows = []
    for rival in rivals:
        rows.append([rival, *(with_error(*error_ratio(distributions, n, rival)) for n in SIZES)])
    return table(["Error of the default divided by that of", *(f"n = {n}" for n in SIZES)], rows)


def _range_of_coverage():
    """Tabulate the default's lowest, mean and highest coverage among the twelve distributions."""
    rows = []
    for n in SIZES:
        coverages = {each.name: score(each, n, "shifted").coverage for each in BENCHMARK}
        worst = min(coverages, key=coverages.get)
        lowest = f"{with_error(*coverages[worst])}, {worst}"
        shares = [share for share, _ in coverages.values()]
        rows.append([n, lowest, f"{np.mean(shares):.3f}", f"{max(shares):.3f}"])
    return table(["n", "Lowest coverage", "Mean", "Highest"], rows)


def _error_of_each():
    """Tabulate each method's error on each distribution, with the smallest of a row in bold."""
    methods = ("shifted", *PEERS, *PAPER)
    rows = []
    for distribution in BENCHMARK:
        results = [score(distribution, DETAILED_SIZE, method) for method in methods]
        least = min(result.error for result in results)
        cells = []
        for result in results:
            text = f"{result.error:.3f}"
            if result.error == least:
                text = f"**{text}**"
            if result.refused:
                text += f" ({result.refused:.1%} refused)"
            cells.append(text)
        rows.append([distribution.name, *cells])
    return table(["Error", *methods], rows)


def _coverage_of_each():
    """Tabulate the coverage, on each distribution, of each method that gives an interval."""
    methods = ("shifted", "exponential", *PAPER)
    rows = []
    for distribution in BENCHMARK:
        shares = [score(distribution, DETAILED_SIZE, method).coverage[0] for method in methods]
        rows.append([distribution.name, *(f"{share:.3f}" for share in shares)])
    return table(["Coverage", *methods], rows)
