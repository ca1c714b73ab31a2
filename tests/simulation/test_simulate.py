"""`simulate`, against the paper's Table 2 and a plain loop."""

import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from multiprocessing import get_context

import numpy as np
import printed_formulas as printed
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import weibull_lib as wl
from weibull_lib._core import workers as running
from weibull_lib.laws import PAPER_LAWS, Gamma

# Table 2 from an independent implementation: the mean and standard deviation of each entry over
# 200 repetitions with N = 100, and k_opt.
TABLE_2 = [
    ([109.7, 66.9, 1.687, 0.342, 1.29], [6.6, 5.4, 0.036, 0.039, 0.07], 186),
    ([232.2, 82.0, 0.542, 0.055, 1.14], [8.0, 4.0, 0.005, 0.009, 0.03], 184),
    ([240.6, 84.9, 0.684, 0.074, 1.28], [8.5, 5.2, 0.008, 0.015, 0.06], 189),
    ([313.4, 46.8, 3.987, 0.235, 1.47], [4.5, 5.6, 0.023, 0.072, 0.48], 350),
    ([312.9, 47.1, 0.249, 0.015, 1.54], [4.7, 6.3, 0.002, 0.006, 0.56], 350),
    ([288.7, 62.4, 0.784, 0.053, 1.11], [6.9, 5.8, 0.006, 0.014, 0.05], 43),
]


@pytest.mark.parametrize(("law", "row"), list(zip(PAPER_LAWS, TABLE_2, strict=True)))
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_table_two(law, row, seed):
    mean, sd, k_opt = row
    # Two entries have long tails at N = 100, so it is their mean over repetitions that is tested.
    rng, count = np.random.default_rng(seed), 50
    rows = np.array([astuple(wl.simulate(law, rng=rng).selection) for _ in range(count)])
    error = np.maximum(sd, rows[:, :5].std(axis=0)) * np.sqrt(1 / count + 1 / 200)
    rounding = np.array([0.05, 0.05, 0.0005, 0.0005, 0.005])
    assert (np.abs(rows[:, :5].mean(axis=0) - mean) < 4.5 * error + rounding).all()
    assert (rows[:, 5] == k_opt).all()


def test_the_study_is_a_plain_loop_over_its_samples():
    drawn = []

    class RecordingGamma(Gamma):
        def _draw(self, shape, rng):
            samples = super()._draw(shape, rng)
            drawn.extend(samples.copy())
            return samples

    study = wl.simulate(
        RecordingGamma(4), n=1000, replicates=70, rho=-2, k_max=20, k_range=(5, 15), rng=1
    )
    assert len({x[0] for x in drawn}) == 70
    loop = [[printed.estimates(printed.descending(x), k, -2) for k in range(2, 21)] for x in drawn]
    found = {name: np.array([[at[name] for at in row] for row in loop]) for name in loop[0][0]}
    for name in study.mean:
        assert_allclose(study.mean[name], found[name].mean(axis=0))
        assert_allclose(study.mse[name], ((found[name] - 1) ** 2).mean(axis=0))
    k = 5 + found["amse"][:, 3:14].argmin(axis=1)
    theta = found["log_spacing"][np.arange(70), k - 2]
    ratio = np.sqrt(np.mean((theta - 1) ** 2) / study.mse["log_spacing"][3:14].min())
    expected = [k.mean(), k.std(), theta.mean(), theta.std(), ratio]
    assert_allclose(astuple(study.selection)[:5], expected)


def test_results_do_not_depend_on_the_workers():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        first, *others = (
            wl.simulate(Gamma(4), replicates=300, rng=1, workers=workers)
            for workers in (1, 2, -1, map, pool.map, pool)
        )
    for other in others:
        assert other.selection == first.selection
        assert_array_equal(list(other.mse.values()), list(first.mse.values()))


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        wl.simulate(Gamma(4), replicates=replicates, rng=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(5000) < 1.2 * peak(250)


def test_only_a_long_run_shows_a_bar(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    wl.simulate(Gamma(4), rng=1)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(running, "_QUIET_SECONDS", 0)
    wl.simulate(Gamma(4), rng=1)
    assert "block" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("law", "options", "message"),
    [
        ("gamma", {}, "weibull_lib.laws"),
        (Gamma(4), {"n": 10**12}, "limit is .* GB"),
        (Gamma(4), {"replicates": 0}, "replicates"),
        (Gamma(4), {"k_max": 500}, "k_max .* 2 to 499"),
        (Gamma(4), {"k_max": 100, "k_range": (2, 200)}, "end of k_range"),
        (Gamma(4), {"workers": 0}, "workers"),
        (Gamma(1e-4), {}, "underflow"),
    ],
)
def test_bad_requests_are_named(law, options, message):
    with pytest.raises(ValueError, match=message):
        wl.simulate(law, rng=1, **options)
