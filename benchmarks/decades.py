"""Fit the first 30 years of each record of heat, and count the exceedances in each later decade."""

import numpy as np
import pandas as pd

import weibull_lib as wl

from .holdout import P
from .splits import at_each_station
from .stations import FITTED_YEARS, annual_collections
from .tables import table

FITS = ("Stationary", "Trend, level of the last fitted year", "Trend, extrapolated")


def decades(folder):
    """Return the Markdown table by marker. No chapter reads it, so there is no data file."""
    found = []
    for collection in annual_collections(folder):
        if collection.variable == "temperature":
            found += at_each_station(_exceedances, collection)
    if not found:
        return {}, {}
    exceeded = pd.concat(found)
    by_decade = exceeded.groupby(exceeded.index // 10 * 10)
    groups = [(f"{decade}s", own) for decade, own in by_decade] + [("All", exceeded)]
    rows = [[name, len(own), *(f"{x:.1f}" for x in own.mean() / P)] for name, own in groups]
    return {"decades": table(["Decade", "Years scored", *FITS], rows)}, {}


def _exceedances(station):
    """Return whether each later year exceeded the predictive level of each fit."""
    first, later = station.maxima.iloc[:FITTED_YEARS], station.maxima.iloc[FITTED_YEARS:]
    record = wl.Record(first.to_numpy(), first.index.to_numpy(), kind="annual_maxima")
    try:
        stationary = wl.fit(record, prior=station.prior)
        trend = wl.fit(record, prior=station.prior, covariate="year")
    except wl.DataError as error:
        print(f"{station.collection}: left out {station.name}. {error}")
        return []
    # The level is smooth in the year, so five values stand for a hundred.
    nodes = np.linspace(later.index[0], later.index[-1], 5)
    at_nodes = [trend.at(node).predictive_level(1 / P) for node in nodes]
    levels = (
        stationary.predictive_level(1 / P),
        trend.predictive_level(1 / P),
        np.interp(later.index, nodes, at_nodes),
    )
    return [pd.DataFrame({fit: later > level for fit, level in zip(FITS, levels, strict=True)})]
