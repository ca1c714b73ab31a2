"""The time of a fit to 50 annual maxima, and what a history or a covariate adds to it."""

import time

import numpy as np

import weibull_lib as wl

from .tables import table, with_error

ROUNDS = 15
PLAIN = "With a prior"
FITS = {
    "Default": {},
    PLAIN: {"prior": "river"},
    "With a prior and history": {"prior": "river", "history": [(1871, 1970, 250)]},
    "With a prior and a covariate": {"prior": "river", "covariate": "year"},
}


def fit_speed():
    """Tabulate each fit's median time, and its ratio to that of the plain fit with a prior."""
    maxima = np.random.default_rng(1).gumbel(100, 30, (10, 50))
    records = [wl.Record(x, np.arange(1971, 2021), kind="annual_maxima") for x in maxima]

    # The fits take turns, so that a busy spell slows all alike.
    seconds = {name: [] for name in FITS}
    for _ in range(ROUNDS):
        for name, options in FITS.items():
            seconds[name].append(_seconds_per_fit(records, options))

    rows = []
    for name, times in seconds.items():
        ratios = np.divide(times, seconds[PLAIN])
        error = ratios.std(ddof=1) / np.sqrt(ROUNDS)
        ratio = "1" if name == PLAIN else with_error(np.median(ratios), error, 2)
        rows.append([name, f"{1e3 * np.median(times):.1f} ms", ratio])
    return {"fit-speed": table(["Fit", "Time", "Ratio"], rows)}


def _seconds_per_fit(records, options):
    """Return the processor time of a fit and its 100-year level: the best of four passes."""
    passes = []
    for _ in range(4):
        start = time.process_time()
        for record in records:
            wl.fit(record, **options).table(100)
        passes.append(time.process_time() - start)
    return min(passes) / len(records)
