"""The estimators from other papers: their formulas, their invariances and their variances."""

from dataclasses import replace
from math import e, log
from statistics import fmean, linear_regression

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from printed_formulas import descending

import weibull_lib as wl
from weibull_lib._methods.paper.other_estimators import OTHER_ESTIMATORS

OTHERS = ["ratio", "mean_excess", "zipf", "mean_excess_slope"]
NIDD = wl.load_nidd().values


def plain_loop(values, k):
    """Return the four estimates at one k, in the order of `OTHERS`, from their formulas."""
    x = descending(values)
    n = len(values)
    ranks = range(1, k + 1)
    excess = {j: fmean(x[i] - x[j + 1] for i in range(1, j + 1)) for j in ranks}
    points = [(log(x[j + 1]), log(excess[j])) for j in ranks if excess[j] > 0]
    from_slope = 0  # if ties leave only one threshold
    if len({threshold for threshold, _ in points}) > 1:
        from_slope = 1 / (1 - linear_regression(*zip(*points, strict=True)).slope)
    plot = [log(log(n / j)) for j in ranks], [log(x[j]) for j in ranks]
    return [
        fmean(log(x[j]) / log(log(n / j)) for j in ranks),
        log(n / k) * excess[k] / x[k + 1],
        linear_regression(*plot).slope,
        from_slope,
    ]


def estimates(values):
    return wl.tail_path(values, estimators=OTHERS).to_frame()[OTHERS]


def untidy_sample(seed):
    """Draw a rounded sample with zeros, negative values and perhaps a tie at the maximum."""
    rng = np.random.default_rng(seed)
    values = np.round(10 * rng.weibull(rng.uniform(0.5, 3), rng.integers(20, 60)) - 1, seed % 3)
    return np.append(values, [values.max()] * (seed % 4))


@pytest.mark.parametrize("values", [NIDD, NIDD + 1e6, *map(untidy_sample, range(12))])
def test_each_agrees_with_its_formula_at_every_k(values):
    found = estimates(values)
    assert_allclose(found, [plain_loop(values, k) for k in found.index], rtol=1e-6, atol=1e-12)


def test_asking_for_them_adds_columns_and_changes_no_other():
    plain = wl.tail_path(NIDD)
    more = wl.tail_path(NIDD, estimators=["zipf", "log_spacing", "ratio", "zipf"])
    assert list(plain.to_frame()) == [
        "log_excess",
        "log_spacing",
        "bias_reduced",
        "b",
        "amse",
        "threshold",
    ]
    assert more.to_frame().drop(columns=["ratio", "zipf"]).equals(plain.to_frame())
    assert plain.zipf is None and "ratio, zipf" in str(more)
    assert_array_equal(wl.tail_path(NIDD, estimators="zipf").zipf, more.to_frame()["zipf"])


@pytest.mark.parametrize("unit", [1e-200, 35.3147, 1e200])
def test_only_the_ratio_depends_on_the_unit(unit):
    before, after = estimates(NIDD), estimates(unit * NIDD)
    assert_allclose(after[OTHERS[1:]], before[OTHERS[1:]], rtol=1e-6)
    weight = fmean(1 / log(log(154 / j)) for j in range(1, 29))
    assert after.loc[28, "ratio"] - before.loc[28, "ratio"] == pytest.approx(weight * log(unit))


@pytest.mark.parametrize("theta", [0.25, 1, 4])
def test_exact_weibull_quantiles_give_theta(theta):
    n = 500
    found = estimates(np.log(n / np.arange(1, n + 1)) ** theta)
    assert_allclose(found["zipf"], theta)
    assert_allclose(found.loc[: n / e, "ratio"], theta)


@pytest.mark.parametrize(("name", "factor"), [("mean_excess", 1), ("zipf", 2)])
@pytest.mark.parametrize("theta", [0.5, 2])
def test_the_variance_far_in_the_tail(name, factor, theta):
    k, size = 1000, 2000
    tail = wl.sample_tail(wl.laws.Weibull(1 / theta), k=k, log_n=600, size=size, rng=1)
    found = OTHER_ESTIMATORS[name](np.exp(tail.log_top), float(np.exp(600)))[:, -1]
    # A sample variance has the relative standard error √(2 / size).
    assert k * found.var() / theta**2 == pytest.approx(factor, rel=4 * np.sqrt(2 / size))
    # The finite-sample bias of a quantile plot's slope is of the order log²(k) / k.
    assert found.mean() == pytest.approx(theta, rel=log(k) ** 2 / k)


def test_the_mean_excess_of_an_exponential_sample_has_no_slope():
    samples = -np.sort(-wl.laws.Gamma(1).sample((200, 5000), rng=1))[:, :2501]
    slopes = 1 - 1 / OTHER_ESTIMATORS["mean_excess_slope"](samples, 5000)[:, -1]
    # The logarithm of a mean of j exponentials is biased by -1 / (2j), which tilts the line by
    # less than 0.02 here.
    assert abs(slopes.mean()) < 0.02 + 4 * slopes.std() / np.sqrt(200)


def test_a_study_averages_the_paths_of_its_samples(monkeypatch):
    law = wl.laws.Gamma(4)
    samples = law.sample((7, 60), rng=1)
    monkeypatch.setattr(type(law), "sample", lambda *_, rng: samples.copy())
    study = wl.simulate(law, n=60, replicates=7, estimators=OTHERS)
    paths = np.array([estimates(sample).loc[study.k] for sample in samples])
    for name, path in zip(OTHERS, paths.T, strict=True):
        assert_allclose(study.mean[name], path.mean(axis=1))
        assert_allclose(study.mse[name], ((path - 1) ** 2).mean(axis=1))


def test_a_study_of_the_paper_s_three_is_unchanged_by_the_others():
    plain, more = (wl.simulate(wl.laws.Gamma(4), rng=1, estimators=e) for e in ((), OTHERS))
    assert list(more.mse) == [*plain.mse, *OTHERS] and more.selection == plain.selection
    for name, mse in plain.mse.items():
        assert_array_equal(more.mse[name], mse)


def test_a_study_reports_the_ratio_only_where_it_has_a_meaning():
    study = wl.simulate(wl.laws.Gamma(4), rng=1, estimators=["ratio"])
    falling = replace(study, mse={"ratio": 1 / study.k})
    assert str(falling).endswith(f"at k = {int(500 / e)}")


def test_a_level_uses_the_weissman_type_formula_once_the_advice_is_followed():
    with pytest.raises(ValueError, match=r"tail_path with estimators=\['zipf'\]"):
        wl.tail_path(NIDD).extreme_quantile(0.001, method="zipf")
    level = wl.tail_path(NIDD, estimators=["zipf"]).extreme_quantile(0.001, method="zipf")[26]
    theta = plain_loop(NIDD, 28)[2]
    assert level == pytest.approx(descending(NIDD)[28] * (log(1000) / log(154 / 28)) ** theta)


@pytest.mark.parametrize(
    ("estimators", "message"),
    [(["hill"], "Unknown estimator 'hill'.*'zipf'"), (3, "list of names"), ([None], "Unknown")],
)
def test_a_bad_request_is_named(estimators, message):
    with pytest.raises(ValueError, match=message):
        wl.tail_path(NIDD, estimators=estimators)
    with pytest.raises(ValueError, match=message):
        wl.simulate(wl.laws.Gamma(4), estimators=estimators)
