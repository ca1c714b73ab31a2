"""The command's design level, totals and repeated flags give what Python gives."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl
from weibull_lib._report import figures

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")

VENICE, RAIN = wl.example_file("venice.csv"), wl.example_file("rain.csv")
TREND = [VENICE, "--prior", "sea", "--covariate", "year"]
LIFE = range(2012, 2062)
RISE = pd.Series(np.linspace(0, 30, 100), pd.RangeIndex(2001, 2101, name="year"), name="rise")


@pytest.fixture(scope="module")
def fit():
    return wl.fit(wl.read_record(VENICE), prior="sea", covariate="year")


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(figures, "_picture", lambda x, _: figures.Picture(x.code, x.title, ""))


def test_every_output_has_the_design(run, saved, fit, tmp_path, no_pictures, capsys):
    words = [*TREND, "--design-life", 2012, 2061, "--risk", 0.05, "--level", 204]
    words += ["--rise", saved(RISE)]
    life = {"over": LIFE, "rise": RISE.loc[2012:2061]}
    level, risk = fit.design_level(0.05, **life), fit.risk(204, **life)
    predictive = fit.predictive_risk(204, **life)

    design = run(*words, "--json")["design"]
    assert [design[key] for key in ("years", "first", "last", "risk")] == [50, 2012, 2061, 0.05]
    assert design["level"] == pytest.approx(level)
    ends = {"value": risk.value, "low": risk.low, "high": risk.high}
    assert design["risks"] == [pytest.approx({"level": 204, **ends, "predictive": predictive})]

    row = run(*words, "--csv").iloc[-1]
    found = row[["design_level", "risk", "risk_low", "risk_high", "predictive_risk"]].tolist()
    assert found == pytest.approx([level, *ends.values(), predictive])

    text = " ".join(run(*words, "--report", tmp_path / "r.html").split())
    page = " ".join((tmp_path / "r.html").read_text(encoding="utf-8").split())
    risks = [f"{100 * each:.3g}%" for each in (*ends.values(), predictive)]
    assert f"design level {level:.0f} (cm), for a risk of 5%" in text
    assert "204 {} {} to {} {}".format(*risks) in text
    assert f"The design level is <b>{level:.0f} cm</b>" in page
    assert "averaged over the posterior, is 5%" in page
    assert "204 {} {} to {} {}".format(*risks) in " ".join(re.sub("<.*?>", " ", page).split())
    assert all("counted twice" in each for each in (text, page))

    source = (tmp_path / "r.html").read_text(encoding="utf-8")
    exec(html.unescape(re.search(r'(?s)<pre id="python">(.*?)</pre>', source)[1]), {})
    *_, repeated, _, repeated_risk = capsys.readouterr().out.splitlines()
    assert [float(repeated), float(repeated_risk)] == pytest.approx([level, predictive])


def test_a_number_of_years_holds_the_covariate_and_says_so(run, saved, fit):
    held = run(*TREND, "--design-life", 50, "--json")
    assert held["design"]["level"] == pytest.approx(fit.design_level(0.1, 50))
    assert held["warning_codes"] == ["covariate_held"]
    assert "--design-life FIRST LAST" in held["warnings"][0]
    assert run(*TREND, "--design-life", 50, "--rise", 0, "--json")["warning_codes"] == []
    scenario = run(*TREND, "--design-life", 100, "--rise", saved(RISE), "--json")
    assert scenario["design"]["level"] == pytest.approx(fit.design_level(0.1, rise=RISE))
    fall = run(*TREND, "--design-life", 50, "--rise", -5, "--json")
    assert fall["design"]["level"] == pytest.approx(held["design"]["level"] - 5)


def test_a_covariates_file_is_followed_through_the_life(run, saved):
    warming = pd.Series(np.linspace(0, 1.5, 200) ** 2, pd.RangeIndex(1880, 2080, name="year"))
    words = [VENICE, "--prior", "sea", "--covariate", saved(warming.rename("warming"))]
    fit = wl.fit(wl.read_record(VENICE), prior="sea", covariate=warming)
    found = run(*words, "--design-life", 2020, 2039, "--json")["design"]["level"]
    assert found == pytest.approx(fit.design_level(0.1, over=warming.loc[2020:2039]))
    assert "no value for 2080" in run(*words, "--design-life", 2050, 2090, status=1)


def test_a_fit_without_a_prior_gives_the_risk_alone(run):
    design = run("--example", "--design-life", 50, "--level", 400, "--json")["design"]
    assert (design["level"], design["risks"][0]["predictive"]) == (None, None)
    assert design["risks"][0]["value"] == wl.fit(wl.load_nidd()).risk(400, 50).value


def test_each_station_has_its_design_level(run):
    path = wl.example_file("colorado-rain.csv")
    network = wl.fit_stations(wl.read_records(path, by="station"))
    stations = run(path, "--by", "station", "--design-life", 30, "--json")["stations"]
    found = {each["station"]: each["design"]["level"] for each in stations}
    assert found == pytest.approx({name: x.design_level(0.1, 30) for name, x in network.items()})


def test_a_mean_or_a_total_is_named_in_every_output(run, tmp_path, no_pictures):
    words = [RAIN, "--prior", "rain", "--annual-maxima", "--window", "3D"]
    means, totals = run(*words, "--json"), run(*words, "--total", "--json")
    assert (means["statistic"], totals["statistic"]) == ("mean over 3 days", "total over 3 days")
    assert (means["warning_codes"], totals["warning_codes"]) == (["mean_of_rain"], [])
    assert "give --total." in means["warnings"][0]
    depth = totals["return_levels"][-1]["value"]
    assert depth == pytest.approx(3 * means["return_levels"][-1]["value"])

    text = run(*words, "--report", tmp_path / "r.html", "--events", tmp_path / "e.csv")
    assert "Return levels (mm, mean over 3 days)" in text
    assert "mm</b> as a mean over 3 days" in (tmp_path / "r.html").read_text(encoding="utf-8")
    for table in (run(*words, "--csv"), pd.read_csv(tmp_path / "e.csv")):
        assert set(table["statistic"]) == {"mean over 3 days"}
    whole_years = run(*words, "--completeness", 1, "--json")["events"]["count"]
    assert whole_years == len(wl.read_record(RAIN).annual_maxima(window="3D", completeness=1)) < 48


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("--prior river --risk 0.1", "need --design-life"),
        ("--prior river --rise 0", "need --design-life"),
        ("--design-life 50", "needs --prior"),
        ("--design-life 50 --level 300 --risk 0.1", "needs --prior"),
        ("--prior river --design-life 2075 2026", "first year and then the last"),
        ("--prior river --design-life 1 2 3", "a number of years"),
        ("--annual-maxima --total", "--window 24h"),
        ("--completeness 1", "applies only to"),
        ("--k 20 --k 30", "--k takes one value"),
        ("--years 30 --years 35", "--years takes one value"),
        ("--prior river --design-life 50 --design-life 100", "takes one value"),
    ],
)
def test_flags_that_do_not_go_together(run, words, text):
    assert text in run("--example", *words.split(), status=2)


def test_the_file_of_a_rise_is_checked_and_never_overwritten(run, saved):
    words = ["--example", "--prior", "river", "--rise", saved(RISE), "--design-life"]
    assert "has 50 years, and the file after --rise has 100" in run(*words, 50, status=1)
    assert "no value for 2101" in run(*words, 2090, 2110, status=1)
    assert "overwrite the rise's file" in run(*words, 100, "--events", saved(RISE), status=2)
    assert "below 1" in run(*words, 100, "--risk", 10, status=1)


def test_stations_named_by_two_columns_stay_apart(run, tmp_path):
    floods = np.random.default_rng(3).gumbel(300, 80, (4, 20)).round(1)
    keys = [(3, 7), (3, 9), (8, 4), (8, 7)]
    rows = [
        f"{basin},{number},{1950 + 20 * station + year},{flood}\n"
        for station, (basin, number) in enumerate(keys)
        for year, flood in enumerate(floods[station])
    ]
    path = tmp_path / "floods.csv"
    path.write_text("basin,number,year,peak\n" + "".join(rows))
    words = ["--column", "peak", "--by", "basin", "--by", "number", "--prior", "river"]
    stations = run(path, *words, "--json")["stations"]
    assert [station["station"] for station in stations] == ["3/7", "3/9", "8/4", "8/7"]
