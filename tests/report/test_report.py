"""What the report holds, and that an analysis can be repeated from the report alone."""

import gzip
import hashlib
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from scipy import stats

import weibull_lib as wl
from weibull_lib._cli import main
from weibull_lib._fitting.methods import METHODS
from weibull_lib._report import figures

BIG_SANDY, VENICE, PLATTE, RAIN = (
    wl.example_file(f"{name}.csv") for name in ("big-sandy", "venice", "platte", "rain")
)
HISTORY = {"history": [(1890, 1929, 18000)], "bounds": {1897: (20000, np.inf)}}
pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")


class Page:
    """A report as a reader sees it."""

    def __init__(self, path):
        self.soup = BeautifulSoup(Path(path).read_text(encoding="utf-8"), "html.parser")

    def text(self, selector="main"):
        return " ".join(self.soup.select_one(selector).get_text().split())

    def rows(self, name):
        rows = self.soup.select(f"#{name} tbody tr")
        return [[cell.get_text() for cell in row.find_all("td")] for row in rows]

    def numbers(self, name):
        """Return each row's numbers, with both ends of an interval."""
        found = (
            re.findall(r"(?<!\S)-?\d[\d.e+-]*", " ".join(row).replace(",", ""))
            for row in self.rows(name)
        )
        return [list(map(float, row)) for row in found]

    def code(self, name):
        return self.soup.select_one(f"pre#{name}").get_text()


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Write a fit's report and read it. The figures, which take most of the time, are left out."""
    monkeypatch.setattr(
        figures, "_picture", lambda panel, _: figures.Picture(panel.code, panel.title, "")
    )

    def report(fit, **options):
        fit.report(tmp_path / "report.html", **options)
        return Page(tmp_path / "report.html")

    return report


def recent_floods():
    return wl.read_record(BIG_SANDY).between(1930, None)


def warming():
    return pd.Series(np.linspace(0, 1, 200) ** 2, range(1850, 2050), name="warming")


FITS = {
    "history": lambda: wl.fit(wl.read_record(BIG_SANDY), prior="river", **HISTORY),
    "covariate": lambda: wl.fit(wl.read_record(VENICE), prior="sea", covariate=warming()).at(0.9),
    "low flows": lambda: wl.fit(
        wl.read_record(PLATTE).annual_minima(4, window="7D"), prior="river"
    ),
    "peaks": lambda: wl.fit(wl.read_record(RAIN).peaks(30, "2D"), prior="rain", years=60, k=90),
    "no file": lambda: wl.fit(wl.load_nidd(), method="bias_reduced", k=np.int64(40), rho=-0.5),
    "threshold, no file": lambda: wl.fit(
        wl.Record(wl.read_record(RAIN).to_frame()["value"]).peaks(30), method="generalised_pareto"
    ),
    "dated, no file": lambda: wl.fit(
        recent_floods().to_frame()["value"], prior=wl.Prior(1 / 3, 0.7), confidence_level=0.8
    ),
}


@pytest.mark.parametrize("make", FITS.values(), ids=FITS)
def test_the_page_holds_the_levels_and_its_python_repeats_them(report, make):
    fit = make()
    page, names = report(fit, periods=[10, 100]), {"print": lambda table: None}
    table = fit.table([10, 100])
    shown = np.array(page.numbers("levels"))
    columns = [name for name in ("level", "low", "high", "predictive") if name in table]
    np.testing.assert_allclose(shown[:, 2:], table[columns], rtol=0.005)
    annual = 1 - np.exp([-0.1, -0.01]) if fit.record.kind == "peaks" else np.array([0.1, 0.01])
    np.testing.assert_allclose(shown[:, :2], np.transpose([[10, 100], 100 * annual]), rtol=0.005)
    for shown, expected in zip(page.numbers("parameters"), fit.parameters.values, strict=True):
        assert shown == pytest.approx(expected[: len(shown)], rel=0.005)  # a fixed one has no ends
    exec(page.code("python"), names)
    np.testing.assert_allclose(names["fit"].table([10, 100])[columns], table[columns], rtol=1e-9)
    assert "does not repeat" not in page.text()


def test_the_script_repeats_a_fit_of_low_flows_with_a_learnt_prior(report):
    lows = np.exp(np.random.default_rng(0).normal(size=(3, 40)))
    network = wl.fit_stations(dict(enumerate(lows)), kind="annual_minima", prior="river")
    page, names = report(network[0]), {}
    assert "does not repeat" not in page.text()
    exec(page.code("python"), names)
    assert names["fit"].return_level(10).value == pytest.approx(network[0].return_level(10).value)


def test_a_long_sample_is_said_to_be_cut_short(report):
    page = report(wl.fit(wl.load_danish(), years=11), periods=10)
    assert len(page.rows("events")) == 1000 and "first 1000 of the 2167 events" in page.text()
    assert "does not repeat the fit exactly" in page.text()


def test_the_command_in_the_report_makes_the_same_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    content = gzip.compress(BIG_SANDY.read_bytes())
    Path("Big Sandy's.csv.gz").write_bytes(content)
    options = "--prior river --history 1890 1929 18000 --level 20000 --report a.html"
    assert main(["Big Sandy's.csv.gz", *options.split()]) == 0
    page, first = Page("a.html"), Path("a.html").read_bytes()
    assert "Big Sandy's.csv.gz" in page.text("#source")
    assert hashlib.sha256(content).hexdigest() in page.text("#source")
    assert f"weibull-lib {wl.__version__}" in page.text()
    assert [row[0] for row in page.numbers("levels")] == [2, 5, 10, 20, 25, 50, 100, 200, 500]
    assert page.rows("periods")[0][0] == "20000"
    Path("a.html").unlink()
    assert main(shlex.split(page.code("command"))[1:]) == 0
    assert Path("a.html").read_bytes() == first


@pytest.fixture
def usgs_peaks(tmp_path):
    """November peaks, which belong to the next water year, and are regulated from 1960 on."""
    head = "# Sites in this file include:\n#  USGS 01234567 DRY CREEK AT NOWHERE, TX\n#\n"
    head += "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"
    peaks = enumerate(recent_floods().values, 1930)
    rows = "".join(
        f"USGS\t01234567\t{year}-11-05\t{flow:g}\t{6 if year >= 1960 else ''}\n"
        for year, flow in peaks
    )
    (tmp_path / "peaks.txt").write_text(head + rows)
    return wl.read_record(tmp_path / "peaks.txt")


def test_the_sensitivity_is_that_of_fits_made_by_hand(report, usgs_peaks):
    page, x = report(wl.fit(usgs_peaks, prior="river"), periods=100), usgs_peaks.values
    expected = {
        "As reported": (x, {}),
        "Natural peaks, 1931 to 1960": (x[:30], {}),
        "Regulated or altered peaks, 1961 to 1974": (x[30:], {}),
        "Without the largest event": (np.sort(x)[:-1], {}),
        "With the 5 smallest censored": (x, {"k": 39}),
        "With a nearly flat prior on θ (standard deviation 10)": (x, {"prior": wl.Prior(1.5, 10)}),
    }
    assert [row[0] for row in page.rows("sensitivity")] == list(expected)
    for row, (values, options) in zip(page.numbers("sensitivity"), expected.values(), strict=True):
        level = wl.fit(values, kind="annual_maxima", **{"prior": "river"} | options).return_level(
            100
        )
        assert row[-4:] == pytest.approx(
            [values.size, level.value, level.low, level.high], rel=0.001
        )
    period = wl.fit(usgs_peaks, prior="river").return_period(17000).value
    assert f"return period of {period:.2g} years" in page.text("#extreme")
    assert "Neither is a basis for design" in page.text()


def test_a_usgs_station_is_named_at_the_top_and_its_peaks_by_water_year(report, usgs_peaks):
    page = report(wl.fit(usgs_peaks, prior="river"), periods=100)
    assert "DRY CREEK AT NOWHERE" in page.text(".subject")
    assert page.rows("events")[0][:4] == ["1", "1936", "1935-11-05", "17000"]
    coded = sorted(int(row[1]) for row in page.rows("events") if row[-1] == "code 6")
    assert coded == list(range(1961, 1975))


def test_a_window_is_stated_at_the_top(report):
    page = report(FITS["low flows"](), periods=10)
    assert "7 days" in page.text(".subject") and "annual minimum" in page.text("#headline")
    assert "non-exceedance" in page.text("#levels")


def test_data_without_a_file_are_said_to_have_no_checksum(report):
    assert "cannot give a file's name" in report(wl.fit(wl.load_nidd())).text("#source")


def test_every_note_and_warning_is_given(report):
    fit = wl.fit(wl.read_record(BIG_SANDY), prior="river")
    page = report(fit, periods=[100, 5000])
    codes = [each.get_text() for each in page.soup.select("#warnings code")]
    assert codes == [*(each.code for each in fit.warnings), "far_beyond"] and "historic" in codes
    assert "Read the warnings" in page.text("#headline")
    assert fit.record.notes and all(note in page.text("#notes") for note in fit.record.notes)
    assert "1898 to 1918, 1920 to 1926, 1928 to 1929" in page.text()


def test_the_statistics_and_the_ranks_are_those_of_the_systematic_record(report):
    page, x = report(FITS["history"]()), recent_floods().values
    n, ordered = x.size, np.sort(x)
    l_scale = np.abs(x[:, None] - x).sum() / (2 * n * (n - 1))
    moments = [n, x.mean(), x.std(ddof=1), stats.skew(x, bias=False), l_scale]
    assert page.numbers("statistics")[0][:5] == pytest.approx(moments, rel=0.001)
    trend = stats.kendalltau(range(n), x)
    assert page.numbers("tests")[0] == pytest.approx([trend.statistic, trend.pvalue], rel=0.05)
    events = page.rows("events")
    assert [float(row[2]) for row in events] == [25000, 21000, 18500, *ordered[::-1]]
    assert [row[-1] for row in events[:4]] == ["historical, 20000 to inf", *["historical"] * 2, ""]


def test_a_year_that_has_only_bounds_adds_nothing_to_the_statistics(report):
    fit = wl.fit(recent_floods(), prior="river", bounds={1975: (0, 90000)})
    page = report(fit, periods=100)
    assert page.numbers("statistics")[0][:2] == pytest.approx([44, fit.record.values.mean()])
    assert page.rows("bounds") == [["1975", "0", "90000"]]


@pytest.mark.parametrize("name", METHODS)
def test_every_method_is_described(report, name):
    events = wl.load_nidd() if name == "generalised_pareto" else recent_floods()
    page = report(wl.fit(events, method=name), periods=[100])
    first = page.text("#method p")
    assert "was fitted" in first or "taken to" in first
    assert re.search(r"\((.*?(19|20)\d\d|Diebolt)", first), "the description cites no source"


@pytest.mark.parametrize("minima", [False, True])
def test_the_formula_and_the_parameters_give_the_level(report, minima):
    record = wl.Record(recent_floods(), kind="annual_minima" if minima else None)
    page = report(wl.fit(record, method="gev"), periods=[100])
    (location, *_), (scale, *_), (shape, *_) = page.numbers("parameters")
    sign = {"+": 1, "−": -1}[re.fullmatch(r"x = μ (.) σ \[exp.*", page.text(".formula"))[1]]
    level = location + sign * scale * np.expm1(shape * -np.log(-np.log(0.99))) / shape
    assert page.numbers("levels")[0][2] == pytest.approx(level, abs=0.002 * scale)


def test_the_standard_methods_are_fitted_to_the_same_information(report):
    record = wl.read_record(BIG_SANDY)
    page = report(FITS["history"](), periods=[100])
    headings = [cell.get_text() for cell in page.soup.select("#standard th")][1:]
    found = dict(zip(headings, np.reshape(page.numbers("standard")[0][1:], (-1, 3)), strict=True))
    expected = {
        "GEV": wl.fit(record, method="gev", **HISTORY),
        "GEV by L-moments": wl.fit(recent_floods(), method="gev", estimator="l_moments"),
        "log-Pearson III": wl.fit(recent_floods(), method="log_pearson3"),
    }
    for heading, fit in expected.items():
        level = fit.return_level(100)
        assert found[heading] == pytest.approx([level.value, level.low, level.high], rel=0.005)
    assert "systematic record" in page.text("#standard-notes")


def test_the_report_never_replaces_the_data(tmp_path):
    path = tmp_path / "download.html"  # some services give their tables this ending
    path.write_bytes(BIG_SANDY.read_bytes())
    fit = wl.fit(wl.read_record(path))
    with pytest.raises(ValueError, match="holds the data that were fitted"):
        fit.report(path)
    with pytest.raises(ValueError, match=r"must end in \.html"):
        fit.report(tmp_path / "report.pdf")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == BIG_SANDY.read_bytes()


def test_a_report_needs_the_length_of_the_record(tmp_path):
    with pytest.raises(wl.DataError, match="Give years="):
        wl.fit(wl.load_nidd().values).report(tmp_path / "report.html")


def test_each_row_of_the_sensitivity_table_is_the_fit_that_it_names(report):
    record = wl.read_record(VENICE).between(1950, 2009)
    options = {"method": "gumbel", "covariate": "year"}
    rows = report(wl.fit(record, **options).at(2030)).rows("sensitivity")
    others = record.values != record.values.max()
    without = wl.Record(record.values[others], record.times[others])
    expected = {
        "As reported": wl.fit(record, **options).at(2030),
        "Earlier half, 1950 to 1979": wl.fit(record.between(None, 1979), method="gumbel"),
        "Later half, 1980 to 2009": wl.fit(record.between(1980), method="gumbel"),
        "Without the largest event": wl.fit(without, **options).at(2030),
    }
    for row, (label, fit) in zip(rows, expected.items(), strict=True):
        assert row[0].startswith(label)
        assert float(row[2]) == pytest.approx(fit.return_level(100).value, abs=0.51)


def test_the_test_for_a_trend_is_on_values_without_the_fitted_one(report):
    years = np.arange(1951, 2011)
    maxima = np.random.default_rng(3).gumbel(100 + 3 * (years - 1951), 20)
    fit = wl.fit(wl.Record(maxima, years), prior="any", covariate="year")
    tau = stats.kendalltau(years, maxima - fit.slope.value * years).statistic
    assert report(fit).numbers("tests")[0][0] == pytest.approx(tau, abs=0.002)
