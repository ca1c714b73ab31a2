"""Warnings as data, in threads too, and results as pandas objects."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weibull_lib as wl
from weibull_lib._cli.flags import build_parser
from weibull_lib._fitting.methods import METHODS, Method

NIDD, DANISH = wl.load_nidd(), wl.load_danish()
KINDS = ("peaks", "annual_maxima")


def test_a_warning_is_kept_with_its_code_and_its_record_and_is_printed():
    with pytest.warns(wl.TailWarning) as caught:
        fit = wl.fit(DANISH)
    assert [each.message for each in caught] == list(fit.warnings)
    (warning,) = pickle.loads(pickle.dumps(fit)).warnings
    assert warning.code == "heavy_tail" and "Danish fire losses" in str(warning)
    assert "heavy_tail: A heavy" in repr(fit) and "A heavy" in fit._repr_html_()


def test_a_fit_prints_the_notes_that_explain_its_years():
    days = pd.date_range("1960", "2000")
    flows = pd.Series(np.random.default_rng(0).exponential(size=days.size), days)
    text = repr(wl.fit(wl.Record(flows.mask(days.year == 1970)).peaks()))
    assert "Gaps and missing values" in text and "Took" not in text


def test_threads_give_the_serial_result_and_leave_the_filters_alone():
    def work(record):
        return wl.compare(record), wl.simulate(wl.laws.Gamma(4), rng=1).selection

    filters, serial = list(warnings.filters), [work(NIDD), work(DANISH)]
    with ThreadPoolExecutor(4) as pool:
        for i, (table, selection) in enumerate(pool.map(work, [NIDD, DANISH] * 6)):
            assert table.equals(serial[i % 2][0]) and selection == serial[i % 2][1]
    assert warnings.filters == filters
    with pytest.warns(wl.TailWarning, match="heavy"), ThreadPoolExecutor(4) as pool:
        counts = [len(fit.warnings) for fit in pool.map(wl.fit, [NIDD, DANISH] * 10)]
    assert counts == [0, 1] * 10


def test_one_entry_adds_a_method(monkeypatch):
    monkeypatch.setitem(METHODS, "twin", Method("twin", "twin", METHODS["shifted"].fit))
    assert wl.fit(NIDD, method="twin").theta == wl.fit(NIDD).theta
    assert wl.compare(NIDD).loc["twin", "level"] == wl.fit(NIDD).return_level(100).value
    assert build_parser().parse_args(["--method", "twin"]).method == "twin"


def test_public_classes_have_a_public_path():
    classes = [item for name in wl.__all__ if isinstance(item := getattr(wl, name), type)]
    assert {item.__module__ for item in classes} == {"weibull_lib"}
    assert repr(wl.DataError) == "<class 'weibull_lib.DataError'>"


def test_the_table_of_a_fit():
    fit = wl.fit(NIDD)
    table, level = fit.table([10, 100]), fit.return_level([10, 100])
    assert (table.index.name, list(table.index)) == ("period", [10, 100])
    expected = {"level": level.value, "low": level.low, "high": level.high}
    assert table.equals(pd.DataFrame(expected, index=table.index))
    assert list(fit.table().index) == [2, 5, 10, 20, 50, 100]
    with pytest.warns(wl.TailWarning, match="far beyond"):
        fit.table(10_000)


def test_a_path_is_indexed_by_k():
    path = wl.tail_path(NIDD)
    frame = path.to_frame()
    assert frame.loc[29, "log_excess"] == pytest.approx(0.9192340451)
    frame.loc[2] = 0
    assert path.log_spacing[0] != 0


def test_an_estimate_is_a_number():
    level = wl.Estimate(359.46, 275.8, 590.6, unit="m")
    assert (float(level), f"{level:8.1f}", f"{level}") == (359.46, "   359.5", repr(level))
    several = wl.Estimate(*np.array([[1.0, 2], [0, 1], [2, 3]]))
    assert f"{several:.1f}" == "1.0, 2.0"
    with pytest.raises(TypeError, match="2 values"):
        float(several)


def test_annual_maxima_are_compared_with_the_gev_and_gumbel_distributions():
    x = np.random.default_rng(0).gumbel(100, 20, 60)
    table = wl.compare(x, years=60, prior="rain")
    gev = stats.genextreme(*stats.genextreme.fit(x, 0, loc=100, scale=20))
    expected = [gev.isf(0.01), stats.gumbel_r.isf(0.01, *stats.gumbel_r.fit(x))]
    assert table.loc[["gev", "gumbel"], "level"].tolist() == pytest.approx(expected, rel=1e-3)
    own = wl.fit(x, years=60, prior="rain").return_level(100)
    assert table.loc["generalised_weibull", "high"] == own.high


@pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
def test_risk_is_the_return_period_carried_over_a_design_life():
    peaks, maxima = (wl.fit(NIDD.values[:35], years=35, kind=kind, prior="river") for kind in KINDS)
    for fit, formula in [
        (peaks, lambda t: -np.expm1(-50 / t)),
        (maxima, lambda t: 1 - (1 - 1 / t) ** 50),
    ]:
        levels = fit.return_level([5, 100]).value
        risk, period = fit.risk(levels, years=50), fit.return_period(levels)
        assert risk.value == pytest.approx(formula(np.array([5, 100])))
        assert risk.low == pytest.approx(formula(period.high))
        assert risk.high == pytest.approx(formula(period.low))
    with pytest.raises(ValueError, match="years must be"):
        peaks.risk(300, years=0)


def test_every_result_names_its_interval():
    for method, interval in [("shifted", "credible"), ("log_spacing", "confidence")]:
        fit = wl.fit(NIDD, method=method)
        assert fit.log_likelihood is None
        assert fit.parameters.loc["theta"].tolist() == [
            fit.theta.value,
            fit.theta.low,
            fit.theta.high,
        ]
        for shown in (fit, fit.return_level(100), fit.return_period(250), fit.risk(250, 10)):
            assert f"95% {interval} interval" in repr(shown)
