"""Score levels on the years held out, with standard errors from resampling stations and years.

Neighbouring stations share their storms, so a bootstrap of the stations alone would count one
storm many times. Here each resample draws the stations with replacement and, independently, the
calendar years. A station's year then counts as often as the product of its two draws.
"""

import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

import weibull_lib as wl

from .holdout import draw_counts, quantile_loss


@dataclass(frozen=True)
class Split:
    """The levels that were fitted to some years of a station, and its other annual maxima."""

    station: str
    levels: dict  # by method
    held_out: pd.Series  # by year
    unit: float  # of the loss, so that a large river counts no more than a small one
    part: str | None = None  # of the collection, where the fitted years decide that


@dataclass(frozen=True)
class ResampledScores:
    """Tables with a column for each method.

    In `loss` and `exceeded`, the first row is for the records as they are, and each of the others
    is for one resample. `exceeded` is the number of exceedances divided by that expected.
    """

    loss: pd.DataFrame
    exceeded: pd.DataFrame
    loss_by_station: pd.DataFrame
    expected: float  # the number of exceedances that calibrated levels would have


def score_splits(collection, splits, p, part=None):
    """Score levels whose annual exceedance probability should be p, in all splits or in one part.

    Every call for one collection uses the same resamples, so their rows can be compared in pairs.
    """
    stations = pd.Index(collection.maxima)
    years = pd.concat(collection.maxima.values()).index.unique().sort_values()
    methods = list(splits[0].levels)

    # Add up the splits, in a table of stations by years for each method.
    times_held_out = np.zeros((stations.size, years.size))
    weight = np.zeros_like(times_held_out)
    loss = np.zeros((len(methods), stations.size, years.size))
    exceeded = np.zeros_like(loss)
    for split in splits:
        row, columns = stations.get_loc(split.station), years.get_indexer(split.held_out.index)
        times_held_out[row, columns] += 1
        if part is not None and split.part != part:
            continue
        levels = np.array([split.levels[method] for method in methods])
        if not np.isfinite(levels).all():
            raise ValueError(f"A level of {split.station} is not finite: {split.levels}")
        above = split.held_out.to_numpy() - levels[:, None]
        weight[row, columns] += 1
        loss[:, row, columns] += quantile_loss(above, p) / split.unit
        exceeded[:, row, columns] += above > 0

    # A year counts once, with its mean over the splits that held it out. Otherwise the scores would
    # depend on how often the wettest year happened to be among those.
    # If only some of those splits are in the part, the year counts there by that share.
    for table in weight, loss, exceeded:
        table /= np.maximum(times_held_out, 1)

    rng = generator(collection.name)
    station_counts = draw_counts(stations.size, rng)
    year_counts = draw_counts(years.size, rng)

    def total(table):
        """Sum a table of stations by years in each resample, counting a cell as it is drawn."""
        return np.sum(station_counts @ table * year_counts, axis=-1)

    station_years = total(weight)
    used = weight.any(axis=1)
    by_station = loss[:, used].sum(axis=2) / weight[used].sum(axis=1)
    return ResampledScores(
        loss=pd.DataFrame((total(loss) / station_years).T, columns=methods),
        exceeded=pd.DataFrame((total(exceeded) / (p * station_years)).T, columns=methods),
        loss_by_station=pd.DataFrame(by_station.T, stations[used], methods),
        expected=p * weight.sum(),
    )


def generator(*names):
    """Return a random generator that depends on these names alone, whichever process asks."""
    return np.random.default_rng([zlib.crc32(str(name).encode()) for name in names])


def at_each_station(function, collection):
    """Call `function` on each `Station` of a collection, on all cores, and join its lists."""
    with ProcessPoolExecutor(
        initializer=warnings.simplefilter, initargs=("ignore", wl.TailWarning)
    ) as pool:
        lists = pool.map(function, collection.stations())
        return [result for results in lists for result in results]
