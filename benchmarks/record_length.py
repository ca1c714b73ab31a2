"""How many years does each method need? Fit 3 to 30 years of daily values, and score the rest.

The paper's methods are given every wet day. The others are given what they are usually given:
the annual maxima, or four peaks a year. For wind and rivers, every day above zero counts as wet.
"""

import math
from collections import Counter, defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

import weibull_lib as wl
from weibull_lib._methods.classical.pareto import pareto_tail
from weibull_lib._methods.excesses import excesses_of
from weibull_lib._records.time_steps import DAYS_PER_YEAR

from . import guidelines
from .holdout import PERIOD_AMONG_PEAKS, P, library_levels, summed_up
from .smev import smev_level
from .splits import Split, at_each_station, generator, score_splits
from .stations import BASIN_AVERAGES, FITTED_YEARS, daily_collections
from .tables import loss_and_exceedances, table

LENGTHS = (3, 5, 10, 20, 30)
SHORT = 5  # years: the length that the tables show in full
RANDOM, CONSECUTIVE = "random", "consecutive"
#: Agencies call a day wet if it has more than one of these depths, in millimetres.
WET_ABOVE = (0, 0.1, 1)
SPLITS = 1000  # of each collection, at least, for each length and each way of choosing the years
MM_PER_UNIT = {"rain-us-cities": 25.4}  # the other collections of rain are in millimetres
RAIN_SHAPE = 0.1  # the GEV shape that matches the mean of the library's prior for rain
GAUGES = "rain gauges"  # the name of the collections of gauges taken together

LOG_SPACING, RECOMMENDED, GEV, GUMBEL = "log-spacing", "recommended fit", "GEV", "Gumbel"
LESS_THRESHOLD = "log-spacing, threshold subtracted"


class Design(NamedTuple):
    """How the years are chosen, how many they are, and the depth above which a day is wet."""

    order: str
    years: int
    wet_above: float


#: Every loss is divided by that of the GEV in this design, as in the other benchmarks.
REFERENCE = Design(RANDOM, FITTED_YEARS, 0)


def record_length(folder):
    """Return the Markdown tables by marker, and the data file by name."""
    scores = {}
    for collection in daily_collections(folder):
        if collection.variable in ("rain", "wind", "river"):
            scores[collection.name] = _relative_scores(collection)
    if not scores:
        return {}, {}
    gauges = [own for name, own in scores.items() if is_gauges(name)]
    if gauges:
        scores = {GAUGES: _together(gauges)} | scores
    frame = pd.DataFrame(_rows(scores))
    blocks = {"five-years": _five_years(frame), "record-length": _by_length(frame)}
    return blocks, {"record-length-scores.csv": frame.set_index("collection").round(3)}


def is_gauges(collection_name):
    return collection_name.startswith("rain") and collection_name != BASIN_AVERAGES


# Fitting


def choose_years(years, order, count, rng):
    """Return `count` of a station's complete years: a run of them, or a random choice."""
    if order == RANDOM:
        return years[np.sort(rng.choice(len(years), count, replace=False))]
    start = rng.integers(len(years) - count + 1)
    return years[start : start + count]


def wet_day_levels(wet, years):
    """Return the 100-year level by each method that fits a Weibull-type tail to the wet days."""
    record = wl.Record(wet, years=years)
    options = {
        "log-excess": {"method": "log_excess"},
        LOG_SPACING: {"method": "log_spacing"},
        "bias-reduced": {"method": "bias_reduced"},
        "bias-reduced, k = n/2": {"method": "bias_reduced", "k": wet.size // 2},
    }
    levels = {}
    for label, chosen in options.items():
        levels |= library_levels(label, record, PERIOD_AMONG_PEAKS, **chosen)
    levels["SMEV"] = smev_level(wet, years, P, share=0.25)
    return levels


def rival_levels(days, maxima, prior):
    """Return the 100-year level by the recommended fit, the standard models and the controls."""
    years = days.count() / DAYS_PER_YEAR
    wet = days[days > 0].to_numpy()
    peaks = wl.Record(days).peaks()
    levels = library_levels(RECOMMENDED, peaks, PERIOD_AMONG_PEAKS, prior=prior)
    if np.ptp(maxima) > 0:
        levels[GUMBEL] = guidelines.gumbel(maxima, P)
        levels[GEV] = guidelines.gev_l_moments(maxima, P)
    else:  # three rounded maxima can be equal, and both distributions then have no spread
        levels[GUMBEL] = levels[GEV] = maxima[0]
    levels["generalised Pareto"] = pareto_level(peaks.values, len(peaks) - 1, years)

    # These controls give the rivals more of the data, to see whether that is all that they lack.
    levels["generalised Pareto, wet days"] = pareto_level(wet, wet.size // 4, years)
    if prior == "rain":
        spells = wl.Record(days).peaks(threshold=0, separation="1D")  # the peak of each wet spell
        k = min(10 * len(maxima), int(0.8 * len(spells)))
        label = "prior, 10 peaks a year"
        levels |= library_levels(label, spells, PERIOD_AMONG_PEAKS, prior=prior, k=k)
        levels["generalised Pareto, shape 0.1"] = fixed_shape_level(wet, 10 * len(maxima), years)
        # The paper ends its search for k at 0.7 n. These show how much that choice matters.
        for limit in (0.5, 0.9):
            search = {"method": "log_spacing", "k_range": (10, int(limit * wet.size))}
            label = f"log-spacing, k up to {limit} n"
            record = wl.Record(wet, years=years)
            levels |= library_levels(label, record, PERIOD_AMONG_PEAKS, **search)
    return levels


def fixed_shape_level(values, k, years):
    """Fit a generalised Pareto distribution of shape `RAIN_SHAPE` to the mean of the k excesses."""
    descending = np.sort(values)[::-1]
    k = min(k, values.size - 1)  # a desert gauge can have very few wet days
    scale = (1 - RAIN_SHAPE) * np.mean(descending[:k] - descending[k])
    return descending[k] + scale * special.boxcox(k / years * PERIOD_AMONG_PEAKS, RAIN_SHAPE)


def pareto_level(values, k, years):
    """Fit a generalised Pareto distribution to the k largest values, by maximum likelihood."""
    descending = np.sort(values)[::-1]
    k = np.count_nonzero(descending > descending[k])  # a tie with the threshold is no excess
    if k < 2:
        return np.nan
    tail = pareto_tail(excesses_of(descending[: k + 1], values.size, condense=False))
    return tail.level(np.log(values.size * PERIOD_AMONG_PEAKS / years))


def _levels_by_threshold(station, fitted, thresholds):
    """Yield each threshold for a wet day, with the levels that these years then give."""
    days = station.days_in(fitted)
    years = days.count() / DAYS_PER_YEAR
    values = days.dropna().to_numpy()
    rivals = rival_levels(days, station.maxima[fitted].to_numpy(), station.prior)
    for millimetres in thresholds:
        threshold = millimetres / MM_PER_UNIT.get(station.collection, 1)
        wet = values[values > threshold]
        levels = wet_day_levels(wet, years) | rivals
        if threshold > 0:
            excesses = wl.Record(wet - threshold, years=years)
            found = library_levels("excess", excesses, PERIOD_AMONG_PEAKS, method="log_spacing")
            levels[LESS_THRESHOLD] = threshold + found["excess"]
        yield millimetres, levels


def _split_station(station, rounds):
    """Return (design, split) for every design, `rounds` times over."""
    rng = generator(station.collection, station.name)
    unit = guidelines.l_moments(station.maxima.to_numpy())[1]
    found = []
    for order in (RANDOM, CONSECUTIVE):
        for count in LENGTHS:
            vary_threshold = station.prior == "rain" and count == SHORT
            thresholds = WET_ABOVE if vary_threshold else (0,)
            for _ in range(rounds):
                fitted = choose_years(station.maxima.index, order, count, rng)
                held_out = station.maxima.drop(fitted)
                for threshold, levels in _levels_by_threshold(station, fitted, thresholds):
                    split = Split(station.name, levels, held_out, unit)
                    found.append((Design(order, count, threshold), split))
    return found


# Scoring


class Scores(NamedTuple):
    """One design's scores. The first two have a row for each resample, as in `score_splits`."""

    loss: pd.DataFrame
    exceeded: pd.DataFrame
    loss_by_station: pd.DataFrame
    refused: pd.Series


def _relative_scores(collection):
    """Return the `Scores` of each design, with every loss divided by the reference loss."""
    rounds = math.ceil(SPLITS / len(collection.maxima))
    splits = defaultdict(list)
    for design, split in at_each_station(partial(_split_station, rounds=rounds), collection):
        splits[design].append(split)
    refused = {design: _replace_refusals(own) for design, own in splits.items()}
    raw = {design: score_splits(collection, own, P) for design, own in splits.items()}
    reference = raw[REFERENCE].loss[GEV]
    return {
        design: Scores(
            own.loss.div(reference, axis=0),
            own.exceeded,
            own.loss_by_station / reference.iloc[0],
            refused[design],
        )
        for design, own in raw.items()
    }


def _replace_refusals(splits):
    """Give a method that refused the Gumbel's level, and return how often each method did."""
    refusals = Counter(dict.fromkeys(splits[0].levels, 0))
    for split in splits:
        for method, level in split.levels.items():
            if np.isnan(level):
                split.levels[method] = split.levels[GUMBEL]
                refusals[method] += 1
    return pd.Series(refusals) / len(splits)


def _together(collections):
    """Return the `Scores` of each design, as a mean over collections with equal weights."""
    combined = {}
    for design in collections[0]:
        parts = [scores[design] for scores in collections]
        combined[design] = Scores(
            sum(part.loss for part in parts) / len(parts),
            sum(part.exceeded for part in parts) / len(parts),
            pd.concat([part.loss_by_station for part in parts]),
            sum(part.refused for part in parts) / len(parts),
        )
    return combined


def _rows(scores):
    """Yield a row of the data file for each collection, design and method."""
    for name, by_design in scores.items():
        for design, own in by_design.items():
            by_station = own.loss_by_station
            for method in own.loss:
                row = {"collection": name, "stations": len(by_station), **design._asdict()}
                row["method"] = method
                row["loss"], row["error"] = summed_up(own.loss[method])
                difference = own.loss[method] - own.loss[RECOMMENDED]
                row["difference"], row["difference_error"] = summed_up(difference)
                row["exceeded"], row["exceeded_error"] = summed_up(own.exceeded[method])
                row["stations_won"] = np.mean(by_station[method] < by_station[RECOMMENDED])
                row["worst_station"] = by_station[method].max()
                row["refused"] = own.refused[method]
                yield row


# The tables


def _cell(row):
    return loss_and_exceedances(row.loss, row.exceeded)


def _five_years(frame):
    """Tabulate each method on five random years of each collection."""
    own = frame[(frame.order == RANDOM) & (frame.years == SHORT) & (frame.wet_above == 0)]
    own = own[own.collection != GAUGES]
    collections = own.collection.unique()
    rows = []
    for method, group in own.groupby("method", sort=False):
        if len(group) == len(collections):  # this leaves out the controls that are for rain only
            rows.append([method, *map(_cell, group.itertuples())])
    return table(["Method", *collections], rows)


def _by_length(frame):
    """Tabulate each method on the gauges, at each length of record."""
    own = frame[(frame.collection == GAUGES) & (frame.order == RANDOM) & (frame.wet_above == 0)]
    rows = []
    for method, group in own.groupby("method", sort=False):
        worst = group[group.years == SHORT].worst_station.item()
        rows.append([method, *map(_cell, group.itertuples()), f"{worst:.1f}"])
    lengths = [f"{years} years" for years in LENGTHS]
    return table(["Method", *lengths, f"Worst station, {SHORT} years"], rows)
