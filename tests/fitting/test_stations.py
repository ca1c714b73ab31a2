"""Many stations: the prior that they teach, their table, and the workers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import weibull_lib as wl
from weibull_lib import plots
from weibull_lib._core import workers as running
from weibull_lib._methods.bayesian.empirical_bayes import learn_prior
from weibull_lib._methods.bayesian.likelihood import SCAN
from weibull_lib._methods.bayesian.priors import as_mixture

pytestmark = pytest.mark.filterwarnings("ignore:Some stations have warnings")


def network_of(count, years=50, mean=1.5, sd=0.5, seed=0):
    rng = np.random.default_rng(seed)
    y, theta = rng.gumbel(size=(years, count)), rng.normal(mean, sd, count)
    maxima = rng.uniform(10, 1000, count) * (1 + special.boxcox(1 + y / 5, theta))
    return pd.DataFrame(maxima, index=1950 + np.arange(years)).add_prefix("s")


def test_learning_matches_the_closed_form_for_normal_likelihoods():
    rng = np.random.default_rng(0)
    errors = rng.uniform(0.3, 0.9, 25)
    seen = rng.normal(2, np.hypot(0.5, errors))
    m, sigma = np.meshgrid(np.linspace(0, 4, 400), np.linspace(0.2, 1.3, 200))
    each = stats.norm.pdf(seen, m[..., None], np.hypot(sigma[..., None], errors))
    weight = np.prod(0.99 * each + 0.01 / 40, axis=-1) * stats.norm.pdf(m, 1, 0.5)
    mean = np.average(m, weights=weight)
    sd = np.sqrt(np.average(sigma**2 + (m - mean) ** 2, weights=weight))
    rows = stats.norm.logpdf(SCAN, seen[:, None], errors[:, None])
    learnt = learn_prior(rows, as_mixture(wl.Prior(1, 0.5)))
    assert (learnt.mean, learnt.sd) == pytest.approx((mean, sd), abs=0.01)


@pytest.mark.parametrize(("mean", "sd"), [(0, 0.4), (2, 0.9)])
def test_the_law_of_theta_is_recovered(mean, sd):
    count = 200
    prior = wl.fit_stations(network_of(count, 80, mean, sd)).prior
    error = np.hypot(sd, 0.6) / np.sqrt(count)  # 80 years tell θ to within about 0.6
    assert prior.mean == pytest.approx(mean, abs=4 * error)
    assert prior.sd == pytest.approx(sd, abs=4 * error)


def test_one_station_teaches_little():
    assert wl.fit_stations(network_of(1)).prior.sd > 0.7


def test_each_station_is_what_fit_gives_with_the_learnt_prior():
    frame = network_of(6)
    frame.iloc[:15, 2] = np.nan
    network = wl.fit_stations(frame, prior="rain", confidence_level=0.9)
    table = network.table([10, 100])
    assert table.index.names == ["station", "period"] and list(network) == list(frame)
    assert network["s2"].record.years == 35
    for name in frame:
        alone = wl.fit(frame[name], prior=network.prior, confidence_level=0.9)
        pd.testing.assert_frame_equal(table.loc[name].iloc[:, :4], alone.table([10, 100]))
    assert "far_beyond" in network.table(900).loc[("s2", 900), "warning_codes"]
    assert "far_beyond" not in network.table(900).loc[("s1", 900), "warning_codes"]
    assert pickle.loads(pickle.dumps(network)).table(10).equals(network.table(10))


def test_a_series_gives_its_peaks_and_peaks_stay():
    rain = wl.read_record(wl.example_file("rain.csv"))
    network = wl.fit_stations({"daily": rain, "peaks": rain.peaks(), "max": rain.annual_maxima()})
    assert network["daily"].return_level(100) == network["peaks"].return_level(100)
    assert network["max"].k == 48
    table = network.table([0.5, 100])
    assert table.loc[("max", 0.5), "warning_codes"] == "period_too_short"
    assert table["level"].isna().tolist() == [False] * 4 + [True, False]


def test_a_bad_station_is_listed_and_changes_nothing_for_the_rest():
    good = dict(network_of(5).items())
    bad = {"short": good["s0"][:4], "flat": good["s0"] * 0, "text": ["a"], "bare": np.arange(40.0)}
    with pytest.warns(wl.TailWarning, match="4 stations could not be fitted"):
        network = wl.fit_stations(bad | good)
    reasons = ["only 4 values", "all equal 0", "not numbers", "years="]
    assert all(map(str.__contains__, network.refused.values(), reasons))
    assert network.table().equals(wl.fit_stations(good).table())
    assert "short" not in network and "only 4 values" in repr(network)
    with pytest.raises(KeyError, match="only 4 values"):
        network["short"]


def test_warnings_are_per_station():
    frame = network_of(8)
    frame["s3"] += np.linspace(0, 5 * frame["s3"].std(), len(frame))
    with pytest.warns(wl.TailWarning, match="trend at"):
        network = wl.fit_stations(frame)
    assert str(network["s3"].warnings[0]).endswith("(Record: s3.)")
    assert "trend" in network.table(100).loc[("s3", 100), "warning_codes"]
    assert "with a warning" in [line.get_label() for line in plots.theta_plot(network).lines]


def test_one_wild_station_does_not_mislead_the_rest():
    frame = network_of(40, sd=0.2)
    clean = wl.fit_stations(frame).prior
    frame.iloc[:4, 0] *= [1e6, 1e4, 1e3, 1e2]
    wild = wl.fit_stations(frame).prior
    assert (wild.mean, wild.sd) == pytest.approx((clean.mean, clean.sd), abs=0.06)


def test_processes_give_the_same_table():
    frame = network_of(20)
    assert wl.fit_stations(frame, workers=2).table(100).equals(wl.fit_stations(frame).table(100))


def test_a_dask_client_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    frame, distribution = network_of(20), wl.laws.Gamma(4)
    cluster = distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        tables = [wl.fit_stations(frame, workers=each).table(100) for each in (client, client.map)]
        study = wl.simulate(distribution, rng=1, workers=client.map)
    assert all(table.equals(wl.fit_stations(frame).table(100)) for table in tables)
    assert study.selection == wl.simulate(distribution, rng=1).selection


def test_a_long_run_shows_its_progress(capsys, monkeypatch):
    monkeypatch.setattr(running, "_QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    wl.fit_stations(network_of(2))
    assert "Fitting" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("stations", "options", "message"),
    [
        ([[1, 2]], {}, "dict of records"),
        ({}, {}, "no stations"),
        ({"a": [1, 2]}, {"years": 2}, "No station can be fitted|None of the"),
        (network_of(2).set_axis(["a", "a"], axis=1), {}, "same name"),
        (network_of(2), {"years": -1}, "^years must be"),
        (network_of(2), {"prior": "snow"}, "^Unknown prior"),
        (network_of(2), {"workers": 0}, "^workers"),
    ],
)
def test_bad_requests_are_named(stations, options, message):
    with pytest.raises(ValueError, match=message):
        wl.fit_stations(stations, **options)
