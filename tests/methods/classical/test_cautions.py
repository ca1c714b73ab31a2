"""What the standard methods refuse and warn of, and whether their advice works."""

import numpy as np
import pytest
from scipy import optimize, stats

import weibull_lib as wl

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

PROBABILITIES = (np.arange(60) + 0.5) / 60
BOUNDED, PLAIN, HEAVY = (10 + stats.genextreme.ppf(PROBABILITIES, -xi) for xi in (-0.7, 0, 0.8))
EVERY_FIT = [
    {"method": "gev"},
    {"method": "gev", "estimator": "l_moments"},
    {"method": "gumbel"},
    {"method": "gumbel", "estimator": "l_moments"},
    {"method": "log_pearson3"},
    {"method": "generalised_pareto", "kind": "peaks"},
]


def fitted(values, kind="annual_maxima", **options):
    return wl.fit(values, kind=kind, years=len(values), **options)


def codes(fit):
    return [each.code for each in fit.warnings]


@pytest.mark.parametrize("options", EVERY_FIT)
def test_an_ordinary_record_gets_no_warning(options):
    assert codes(fitted(PLAIN, **options)) == []


def test_an_irregular_or_very_heavy_shape_is_named():
    assert codes(fitted(BOUNDED, method="gev")) == ["bounded_tail"]
    assert codes(fitted(PROBABILITIES, "peaks", method="generalised_pareto")) == ["bounded_tail"]
    assert "heavy_tail" in codes(fitted(HEAVY, method="gev"))
    assert "heavy_tail" in codes(fitted(HEAVY, method="gev", estimator="l_moments"))


@pytest.mark.parametrize("estimator", ["mle", "l_moments"])
@pytest.mark.parametrize(("values", "effect"), [(BOUNDED, "too high"), (HEAVY, "too low")])
def test_the_gumbel_fit_says_which_way_it_errs(values, effect, estimator):
    fit = fitted(values, method="gumbel", estimator=estimator)
    assert effect in str(fit.warnings[codes(fit).index("not_gumbel")])


def test_a_shape_at_the_limit_of_the_search_is_not_called_a_maximum():
    fit = fitted(np.exp(np.arange(12.0)), method="gev")
    assert "not_converged" in codes(fit)
    with pytest.warns(wl.TailWarning) as caught:
        fit.return_level(100)
    assert "no_upper_limit" in [each.message.code for each in caught]


def test_a_search_that_stops_early_says_so(monkeypatch):
    converged = fitted(PLAIN, method="gev")
    minimize = optimize.minimize
    monkeypatch.setattr(
        optimize, "minimize", lambda **given: minimize(**given | {"options": {"maxiter": 1}})
    )
    assert "not_converged" in codes(fitted(PLAIN, method="gev"))
    with pytest.warns(wl.TailWarning, match="may be too narrow"):
        converged.return_level(100)


@pytest.mark.parametrize(
    "options", [{"method": "gev", "estimator": "l_moments"}, {"method": "log_pearson3"}]
)
def test_moments_that_make_the_largest_value_impossible_are_named(options):
    values = np.r_[1, 2, np.linspace(9, 10, 27), 12]
    fit = fitted(values, **options)
    assert fit.extreme_quantile(1e-9).value < 12
    assert any("upper bound below the largest" in str(each) for each in fit.warnings)
    assert fitted(values, method="gev").extreme_quantile(1e-9).value > 12


@pytest.mark.parametrize("options", EVERY_FIT)
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (PLAIN[:9], "at least 10"),
        (np.ones(30), "nothing to fit"),
        (np.minimum(PLAIN, 11), "censored"),
    ],
)
def test_unusable_values_are_refused(options, values, cause):
    with pytest.raises(wl.DataError, match=cause):
        fitted(values, **options)


def test_a_code_for_a_missing_value_is_refused():
    with pytest.raises(wl.DataError, match="out of all proportion"):
        fitted(np.append(PLAIN, 9.97e36), method="gev")


def test_many_dry_years_leave_the_gev_without_a_maximum_but_suit_a_prior():
    values = np.append(np.zeros(30), PLAIN)
    with pytest.raises(wl.DataError, match=r"30 of the 90 .*prior='any'"):
        fitted(values, method="gev")
    assert fitted(values, prior="any").k == 60


def test_the_pareto_fit_takes_k_and_needs_no_length_of_record():
    top = np.sort(HEAVY)[-31:]
    shape, _, scale = stats.genpareto.fit(top[1:], floc=top[0])
    fit = wl.fit(HEAVY, method="generalised_pareto", k=30)
    expected = stats.genpareto.isf(0.02, shape, top[0], scale)
    assert fit.extreme_quantile(0.01).value == pytest.approx(expected, rel=1e-3)
    with pytest.raises(wl.DataError, match="too few"):
        wl.fit(PLAIN[::5], method="generalised_pareto")


def test_a_pareto_interval_stays_within_what_the_peaks_can_say():
    peaks = wl.read_record(wl.example_file("platte.csv")).peaks()
    fit = wl.fit(peaks, method="generalised_pareto")
    with pytest.warns(wl.TailWarning, match="stops at the smallest peak"):
        table = fit.table([2, 5, 100])
    assert table["low"].min() == peaks.values.min()
    assert table.loc[100, "low"] > fit.parameters.loc["location", "value"]
