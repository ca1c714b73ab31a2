"""Speed and memory, as ratios of times taken in one run."""

import time
import tracemalloc
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from scipy import optimize, stats

import weibull_lib as wl
from weibull_lib._core.display import number

from .tables import at_least, at_most, table


def speed():
    rows = [*_tail_path(), *_against_pyextremes(), *_large_fit(), *_with_a_prior()]
    rows += [*_own_solver(), *_elsewhere()]
    return {"speed": table(["Work", "Measured", "Figure", "Target", "Result"], rows)}


def _seconds(*jobs, repeats=5):
    """Return the best time of each job. They take turns, so that a busy spell slows all alike."""
    times = np.empty((repeats, len(jobs)))
    for turn, job in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[job]()
        times[turn, job] = time.perf_counter() - start
    return times.min(axis=0)


def _peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _row(work, measured, figure, *, most=None, least=None, unit="×"):
    text = f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
    if most is None:
        return [work, measured, text + unit, f"≥ {least:,}{unit}", at_least(least, figure)]
    return [work, measured, text + unit, f"≤ {most:,}{unit}", at_most(most, figure)]


def _times(*seconds):
    return " against ".join(
        f"{number(s)} s" if s >= 1 else f"{number(1e3 * s)} ms" for s in seconds
    )


def _sort_and_two_logarithms(values):
    return np.sort(values), np.log(values), np.log(values)


def _tail_path():
    for n, name in [(10**6, "10⁶"), (10**7, "10⁷")]:
        values = np.random.default_rng(1).gamma(4, size=n)
        job = partial(wl.tail_path, values)
        ours, floor = _seconds(job, partial(_sort_and_two_logarithms, values), repeats=7)
        work = f"`tail_path`, n = {name}"
        yield _row(
            f"{work}: time divided by that of one sort and two logarithms",
            _times(ours, floor),
            ours / floor,
            most=4,
        )
        peak = _peak_bytes(job)
        yield _row(
            f"{work}: memory divided by the input's",
            f"{peak / 1e6:.0f} MB",
            peak / values.nbytes,
            most=10,
        )


def _against_pyextremes():
    from pyextremes import EVA

    values = wl.read_record(wl.example_file("rain.csv")).values
    analysis = EVA(pd.Series(values, pd.date_range("1914-01-01", periods=values.size)))
    analysis.get_extremes("POT", threshold=27, r="24h")
    peaks = analysis.extremes.to_numpy()

    def theirs(distribution):
        analysis.fit_model(distribution=distribution)
        analysis.get_return_value(100, alpha=0.95, n_samples=1000)

    def ours():
        wl.fit(peaks, years=values.size / 365.25).return_level(100)

    for distribution, name, least in [("genpareto", "GPD", 1000), ("expon", "exponential", 10)]:
        (slow,), (fast,) = (
            _seconds(partial(theirs, distribution), repeats=2),
            _seconds(ours, repeats=20),
        )
        work = (
            f"Default fit and 100-year interval, {peaks.size} peaks: speed-up on pyextremes, {name}"
        )
        yield _row(work, _times(fast, slow), slow / fast, least=least)


def _large_fit():
    def job(values):
        wl.fit(values).extreme_quantile(0.1 / values.size)

    large, small = (partial(job, np.random.default_rng(1).gamma(4, size=n)) for n in (10**7, 10**6))
    slow, fast = _seconds(large, small)
    yield _row(
        "Default fit: time at n = 10⁷ divided by that at 10⁶",
        _times(slow, fast),
        slow / fast,
        most=12,
    )
    work = "Default fit, n = 10⁷: memory beyond the input"
    yield _row(work, "", _peak_bytes(large) / 1e6, most=500, unit=" MB")


def _with_a_prior():
    maxima = np.random.default_rng(1).gumbel(100, 30, size=(10_000, 50))

    def ours():
        for x in maxima[:20]:
            wl.fit(x, years=50, prior="river").table(100)

    fast, slow = _seconds(ours, lambda: [stats.genextreme.fit(x) for x in maxima[:20]]) / 20
    work = (
        "50 maxima with a prior, interval and predictive level: speed-up on `genextreme.fit` alone"
    )
    yield _row(work, _times(fast, slow), slow / fast, least=5)

    def network(count):
        wl.fit_stations(dict(enumerate(maxima[:count])), years=50).table(100)

    slow, fast = _seconds(partial(network, 10_000), partial(network, 1000), repeats=1)
    work = "`fit_stations` and its table, 10,000 stations"
    yield _row(f"{work}: time divided by that of 1,000", _times(slow, fast), slow / fast, most=12)
    peak = _peak_bytes(partial(network, 10_000)) / 1e6
    yield _row(f"{work}: memory", "", peak, most=500, unit=" MB")


def _own_solver():
    def by_brent(miss, low, guess, high):
        return np.sinh(optimize.brentq(lambda at: miss(np.sinh(at))[0], *np.arcsinh([low, high])))

    ours = partial(wl.fit(wl.load_nidd()).return_level, [10, 100, 500])
    theirs = mock.patch("weibull_lib._methods.bayesian.posterior.newton_root", by_brent)(ours)
    fast, slow = _seconds(ours, theirs, repeats=20)
    work = "Three return levels: speed-up of Newton's method on `scipy.optimize.brentq`"
    yield _row(work, _times(fast, slow), slow / fast, least=1.5)


def _elsewhere():
    from . import reading, simulation

    read = reading.measure()
    work = f"`read_record`, {int(read['rows']):,} rows: time divided by that of `pandas.read_csv`"
    yield _row(work, _times(read["seconds"], read["pandas_seconds"]), read["ratio"], most=3)
    study = simulation.measure()
    work = "`simulate`, six distributions, N = 10,000"
    measured = _times(study["seconds"], study["loop_seconds"])
    yield _row(
        f"{work}: speed-up on a loop over k and samples", measured, study["ratio"], least=300
    )
    yield _row(f"{work}: memory", "", study["megabytes"], most=500, unit=" MB")
