"""The advice that the command gives, followed through the command."""

import re
import shlex

import numpy as np
import pytest

import weibull_lib as wl
from benchmarks import assumptions as made

RAIN, BIG_SANDY, VENICE = map(wl.example_file, ["rain.csv", "big-sandy.csv", "venice.csv"])


def advice(result, code, flag, values=1):
    """Return a flag and its values, as they stand in one of the warnings."""
    text = result["warnings"][result["warning_codes"].index(code)]
    return shlex.split(re.search(rf"{flag}( \w+){{{values}}}", text)[0])


def test_the_advised_history_uses_the_historical_floods(run):
    words = BIG_SANDY, "--prior", "river", "--json"
    first = run(*words)
    history = advice(first, "historic", "--history", 3)
    assert history == ["--history", "1897", "1929", "18500"]
    result = run(*words, *history)
    assert "historic" not in result["warning_codes"]
    fit = wl.fit(wl.read_record(BIG_SANDY), prior="river", history=[(1897, 1929, 18500)])
    assert result["return_levels"][-1]["value"] == fit.return_level(100).value
    systematic = run(*words, *advice(first, "historic", "--from"))
    assert systematic["events"]["first"].startswith("1930")
    # The floods of 33 ungauged years raise the level, but by less than if they were 3 of 47 years.
    levels = [each["return_levels"][-1]["value"] for each in (systematic, result, first)]
    assert levels == sorted(levels)


def test_the_advised_covariate_finds_the_trend(run):
    words = VENICE, "--from", 1931, "--to", 1981, "--prior", "any", "--json"
    result = run(*words, *advice(run(*words), "trend", "--covariate"))
    assert "trend" not in result["warning_codes"] and result["covariate"]["at"] == 1981
    # Importance sampling from the posterior gives 0.48 cm a year and a level of 189.3 cm.
    assert result["parameters"]["slope"]["value"] == pytest.approx(0.48, abs=0.02)
    assert result["return_levels"][-1]["value"] == pytest.approx(189.3, rel=0.01)


@pytest.mark.parametrize("extra", [[], ["--method", "log_spacing"]])
def test_the_hint_names_every_prior_and_each_can_be_given(run, extra):
    hint = " ".join(run("--example", *extra).rpartition("Naming the variable")[2].split())
    names = re.findall(r"(?:--prior|,| or) (?!give)(\w+)", hint)
    assert {"river", "rain", "dry_river", "sea", "any"} <= set(names)
    assert ("leave out --method" in hint) == bool(extra)
    for name in names:
        assert run("--example", "--prior", name, "--json")["prior"]["name"] == name


def test_the_hint_for_minima_names_only_their_priors(run):
    hint = " ".join(run(wl.example_file("clemson.csv"), "--annual-minima", 7).split())
    assert "--prior river or temperature. For anything else, give --prior any." in hint


def test_a_prior_needs_fewer_peaks(run, tmp_path):
    four_years = RAIN, "--to", 1917
    assert "16 independent peaks, where 20" in run(*four_years, status=1)
    assert run(*four_years, "--prior", "rain", "--json")["events"]["count"] == 16
    assert "where 10 are needed" in run(RAIN, "--to", 1915, "--prior", "rain", status=1)


@pytest.mark.parametrize(
    ("code", "draw", "years"),
    [("trend", lambda rng: made.maxima(rng, step=6), 35), ("historic", made.with_old_floods, 50)],
)
def test_the_period_that_is_advised_is_the_right_one(run, saved, code, draw, years):
    path = saved(draw(np.random.default_rng(3)))
    result = run(path, *advice(run(path, "--json"), code, "--from"), "--json")
    assert code not in result["warning_codes"] and result["events"]["years"] == years


def test_a_seasonal_record_is_told_its_years(run, saved):
    path = saved(made.readings(np.random.default_rng(0), 1, years=12, months=[5, 6, 7]))
    result = run(path, *advice(run(path, "--json"), "seasonal", "--years"), "--json")
    assert "seasonal" not in result["warning_codes"] and result["events"]["years"] == 12
    assert "--years 12" in run(path, "--to", 1963, status=1)  # the flag is for the whole file


def test_wet_days_are_sent_to_the_prior_for_their_interval(run):
    whole = run(RAIN, "--annual-maxima", "--method", "gev", "--json")["return_levels"][-1]["value"]

    def covers(result):
        return result["return_levels"][-1]["low"] < whole < result["return_levels"][-1]["high"]

    papers = advised = 0
    for first in range(1914, 1959, 5):
        words = RAIN, "--from", first, "--to", first + 4, "--json"
        wet = run(*words, "--threshold", 0, "--separation", "0h", "--method", "log_spacing")
        assert "in place of --method, --threshold and --separation" in wet["warnings"][0]
        followed = run(*words, *advice(wet, "dependent", "--prior"))
        assert "dependent" not in followed["warning_codes"]
        papers, advised = papers + covers(wet), advised + covers(followed)
    assert (papers, advised) == (6, 8)  # of nine stretches


def test_a_persistent_series_read_every_second_day_gives_its_peaks(run, saved):
    record = made.readings(np.random.default_rng(0), 2, 0.95)
    result = run(saved(record), "--json")
    assert result["events"]["count"] == len(record.peaks())
    assert "dependent" not in result["warning_codes"]
