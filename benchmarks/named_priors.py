"""Derive each named prior from the hierarchical priors of the collections that it describes."""

import numpy as np
import pandas as pd

import weibull_lib as wl
from weibull_lib._methods.bayesian.priors import NAMED, NAMED_FOR_MINIMA

from . import coasts, low_flows
from .stations import BASIN_AVERAGES, annual_collections, daily_collections, is_dry, minima_of
from .tables import table

#: How far the mean θ of a variable may differ in a region that no collection covers.
REGIONAL_SD = 0.2
#: The priors whose collections are chosen by their variable alone.
_BY_VARIABLE = ("river", "rain", "wind", "temperature")
_COLD_YEAR_STARTS = 7


def named_priors(folder):
    annual = annual_collections(folder)
    # The prior for rain describes gauges, so an average over a basin is no evidence for it.
    daily = [each for each in daily_collections(folder) if each.name != BASIN_AVERAGES]
    general = pd.DataFrame(
        [_row(each.name, each.variable, each.maxima) for each in annual if each.is_general]
    )
    peaks = pd.DataFrame([_row(f"{each.name}, daily", each.variable, each.daily) for each in daily])
    special = pd.DataFrame(_special_rows(folder, annual, daily), columns=general.columns)
    derived = {name: _derived(own) for name, own in general.groupby("variable")}
    counts, means, sds = np.transpose(list(derived.values()))
    derived = {name: derived[name] for name in _BY_VARIABLE if name in derived}
    derived["any"] = (counts.sum(), *_mixed(means, sds, 0))
    derived |= {name: _derived(own) for name, own in special.groupby("variable", sort=False)}
    thetas = pd.concat([general, peaks]).set_index("collection")
    blocks = {
        "theta-by-variable": _thetas(thetas.reset_index().sort_values("collection"), "Variable"),
        "theta-by-region": _thetas(special, "For the prior"),
        "priors": _against_the_library(derived),
    }
    return blocks, {"theta-by-variable.csv": thetas.round(2)}


def _row(name, variable, stations, **options):
    network = wl.fit_stations(stations, **options)
    prior = {"stations": len(network), "mean": network.prior.mean, "sd": network.prior.sd}
    return {"collection": name, "variable": variable, **prior}


def _special_rows(folder, annual, daily):
    for part in dry_rivers(annual):
        # The name is what makes the fit use only the upper half of the years.
        yield _row(part.name, "dry_river", part.maxima, prior="dry_river")
    for name, part in seas(annual):
        yield _row(part.name, name, part.maxima)
    for each in low_flows.collections(folder):
        flows = {name: -own for name, own in each.maxima.items()}
        yield _row(each.name, "river, minima", flows, kind="annual_minima", prior="river")
    for each in daily:
        if each.variable == "temperature":
            cold = minima_of(each, _COLD_YEAR_STARTS, 1)
            yield _row(f"{each.name}, coldest day", "temperature, minima", cold.maxima)


def dry_rivers(annual):
    """Yield the dry rivers of each collection that has some."""
    for each in (each for each in annual if each.variable == "river"):
        if dry := [name for name, own in each.maxima.items() if is_dry(own)]:
            yield each.part("dry", dry)


def seas(annual):
    """Yield the name of a prior with each coast. No gauge is counted twice."""
    for each in (each for each in annual if each.variable == "sea"):
        if each.name != "sea-world":
            yield each.prior, each
            continue
        for name, coast in [
            ("cyclone_sea", coasts.WEST_PACIFIC),
            ("sea", coasts.EUROPE),
            ("sea", coasts.EAST_PACIFIC),
        ]:
            yield name, each.part(coast, coasts.GAUGES[coast])


def _derived(collections):
    """Give the collections equal weights, however many stations each has."""
    return collections.stations.sum(), *_mixed(collections["mean"], collections.sd, REGIONAL_SD)


def _mixed(means, sds, extra):
    return np.mean(means), np.sqrt(np.mean(np.square(sds)) + np.var(means) + extra**2)


def _thetas(frame, heading):
    rows = [
        [row.collection, row.variable, row.stations, f"{row['mean']:.2f}", f"{row.sd:.2f}"]
        for _, row in frame.iterrows()
    ]
    return table(["Collection", heading, "Stations", "Mean θ", "Standard deviation"], rows)


def _against_the_library(derived):
    library = NAMED | {f"{name}, minima": prior for name, prior in NAMED_FOR_MINIMA.items()}
    rows = []
    for name, (count, mean, sd) in derived.items():
        used = library[name]
        close = abs(used.mean - mean) < sd / 2 and abs(used.sd - sd) < sd / 4
        priors = f"{mean:.2f} ± {sd:.2f}", f"{used.mean} ± {used.sd}"
        label = "`{}`{}{}".format(*name.partition(","))
        rows.append([label, int(count), *priors, "met" if close else "**missed**"])
    return table(["Prior", "Stations", "Derived", "In the library", "Agreement"], rows)
