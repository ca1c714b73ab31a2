"""The benchmarks behind chapter 15, against plain loops, the library and known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import weibull_lib as wl
from benchmarks import guidelines, record_length, regions, tail_form, wet_day_intervals
from benchmarks.holdout import PERIOD_AMONG_PEAKS
from benchmarks.local_slopes import slopes_of
from benchmarks.splits import Split, score_splits
from benchmarks.stations import Collection, Station
from benchmarks.tail_posterior import CURVATURES, Form, curvature_likelihood, learn_prior, posterior

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")


@pytest.mark.filterwarnings("ignore:invalid value")  # a resample of so little can be empty
def test_each_year_that_was_held_out_counts_once():
    maxima = {"a": pd.Series([1.0, 5.0, 2.0], [1, 2, 3]), "b": pd.Series([9.0, 3.0], [2, 3])}
    splits = [
        Split("a", {"m": 4.0}, maxima["a"][[1, 2]], unit=1),
        Split("a", {"m": 6.0}, maxima["a"][[2]], unit=1),
        Split("b", {"m": 5.0}, maxima["b"], unit=2),
    ]
    scores = score_splits(Collection("x", maxima), splits, p=0.1)
    by_year = [0.1 * 3, (0.9 * 1 + 0.1 * 1) / 2, 0.9 * 4 / 2, 0.1 * 2 / 2]
    assert scores.loss["m"][0] == pytest.approx(np.mean(by_year))
    assert scores.exceeded["m"][0] == pytest.approx(1.5 / 0.4)
    assert scores.loss_by_station["m"]["b"] == pytest.approx(np.mean(by_year[2:]))


@pytest.mark.filterwarnings("ignore:invalid value")
def test_the_parts_of_a_collection_add_up_to_the_whole():
    years = pd.Series([1.0, 5.0], [1, 2])
    splits = [Split("a", {"m": 4.0}, years, 1, "dry")] + 3 * [
        Split("a", {"m": 6.0}, years, 1, "wet")
    ]
    collection = Collection("x", {"a": years})
    whole, dry, wet = (score_splits(collection, splits, 0.1, part) for part in (None, "dry", "wet"))
    assert [whole.expected, dry.expected, wet.expected] == pytest.approx([0.2, 0.05, 0.15])
    assert whole.loss["m"][0] == pytest.approx(0.25 * dry.loss["m"][0] + 0.75 * wet.loss["m"][0])


def test_copies_of_one_station_do_not_shrink_the_standard_error():
    values = pd.Series(np.random.default_rng(1).normal(size=400))
    copies = {str(number): values for number in range(30)}
    splits = [Split(name, {"m": 0.0}, values, unit=1) for name in copies]
    exceeded = score_splits(Collection("x", copies), splits, p=0.5).exceeded["m"]
    binomial = np.sqrt(0.25 / 400) / 0.5
    assert exceeded[1:].std() == pytest.approx(binomial, rel=0.1)


@pytest.mark.parametrize("order", [record_length.RANDOM, record_length.CONSECUTIVE])
def test_only_the_chosen_years_are_fitted(order):
    days = pd.date_range("1950", "1989-12-31")
    maxima = pd.Series(1.0, range(1950, 1990))
    station = Station("rain-x", "a", "rain", maxima, pd.Series(days.year, days, dtype=float))
    years = record_length.choose_years(maxima.index, order, 5, np.random.default_rng(1))
    assert station.days_in(years).dropna().unique().tolist() == years.tolist()
    assert len(years) == 5 and (years[-1] - years[0] == 4) == (order == record_length.CONSECUTIVE)


def test_every_method_on_wet_days_finds_the_level_of_a_known_weibull_distribution():
    truth, years = stats.weibull_min(0.8, scale=5), 2000
    wet = truth.isf((np.arange(100 * years) + 0.5) / (100 * years))
    levels = record_length.wet_day_levels(wet, years)
    levels["Pareto"] = record_length.pareto_level(wet, years // 2, years)
    assert levels == pytest.approx(dict.fromkeys(levels, truth.ppf(0.99 ** (1 / 100))), rel=0.01)
    assert slopes_of(wet) == pytest.approx(1.25, rel=0.01)


def test_the_fit_of_fixed_shape_finds_the_level_of_a_known_pareto_distribution():
    truth, years = stats.genpareto(record_length.RAIN_SHAPE, scale=5), 2000
    days = truth.isf((np.arange(100 * years) + 0.5) / (100 * years))
    level = record_length.fixed_shape_level(days, 10 * years, years)
    assert level == pytest.approx(truth.ppf(0.99 ** (1 / 100)), rel=0.002)


def test_the_quick_level_is_the_librarys():
    wet = np.random.default_rng(1).gamma(0.7, 8, 900).round(1) + 0.1
    level = wl.fit(wet, years=5, method="log_spacing").return_level(PERIOD_AMONG_PEAKS)
    assert wet_day_intervals.log_spacing_level(wet, 5) == pytest.approx(level.value)


@pytest.mark.parametrize(("zeros", "theta"), [(0, -0.2), (0, 1.5), (6, 3.0)])
def test_the_grid_at_t_5_gives_the_librarys_levels(zeros, theta):
    y = np.sort(np.random.default_rng(1).gumbel(size=30))
    maxima = 5 * ((1 + y / 5) ** theta - 1) / theta
    maxima = np.maximum(maxima - maxima[zeros] + 1e-3, 0)  # the driest years have no flow
    fit = wl.fit(wl.Record(maxima, kind="annual_maxima"), prior=wl.Prior(theta, 0.5))
    hazard = guidelines.CUMULATIVE_HAZARD
    grid = posterior(Form(5), maxima, (theta - 1) / hazard, 0.5 / hazard)
    for period in (100, 10_000):
        ours = np.array([grid.median_level(1 / period), grid.predictive_level(1 / period)])
        library = np.array([fit.return_level(period).value, fit.predictive_level(period)])
        assert ours == pytest.approx(library, rel=0.04)


@pytest.mark.parametrize("shape", [-0.2, 0.3])
def test_the_gev_is_scipys_and_the_limit_of_a_large_t(shape):
    y = np.array([-1.5, 0.3, 7])
    expected = stats.genextreme(-shape).ppf(stats.gumbel_r.cdf(y))
    for form in Form(np.inf), Form(1e7):
        assert form.growth(y, shape) == pytest.approx(expected, rel=1e-4)
        assert form.reduced_variate(expected, shape) == pytest.approx(y, rel=1e-4)
        slope = stats.gumbel_r.pdf(y) / stats.genextreme(-shape).pdf(expected)
        assert np.exp(form.log_slope(y, shape)) == pytest.approx(slope, rel=1e-4)


def test_the_prior_that_is_learnt_is_the_one_that_made_the_stations():
    rng, count = np.random.default_rng(1), 60
    shapes = rng.normal(0.1, 0.15, count)
    records = [stats.genextreme(-shape).rvs(60, random_state=rng) for shape in shapes]
    mean, sd = learn_prior(np.stack([curvature_likelihood(Form(np.inf), x) for x in records]))
    error = np.hypot(0.15, 0.1) / np.sqrt(count)  # 60 years give a shape to about 0.1
    assert abs(mean - 0.1) < 3.5 * error and abs(sd - 0.15) < 3.5 * error


def test_a_prior_is_learnt_from_the_stations_that_its_source_names():
    def stations(collection, region, kind, curvature):
        place = {"collection": collection, "variable": collection.split("-")[0]}
        place |= {"region": region, "kind": kind}
        place["likelihood"] = stats.norm.pdf(CURVATURES, curvature, 0.02)
        return 5 * [place | {"source": each, "form": form.name} for each, form in tail_form.FITS]

    table = pd.DataFrame(
        stations("river-a", "north", "river", 0.4)
        + stations("river-b", "north", "river", 0.5)
        + stations("river-b", "south", "river", 0.1)
        + stations("river-b", "south", "dry_river", 0.3)
        + stations("wind-a", "south", "wind", -0.3)
    )
    priors = tail_form.learn_priors(table, "river-a")
    sources = tail_form.SIMILAR, tail_form.WIDE, tail_form.OWN
    means = [priors["north", "river", source, Form(5)][0] for source in sources]
    assert means == pytest.approx([0.1, 0.2, 0.4], abs=0.01)
    assert tail_form.learn_priors(table, "wind-a") is None


def test_michigan_shares_its_region_with_the_other_rivers_of_the_great_lakes():
    michigan = regions.region_of("river-michigan", "04105500")
    assert michigan == regions.region_of("river-us-reference", "04213000")
    assert michigan != regions.region_of("river-us-reference", "01013500")
