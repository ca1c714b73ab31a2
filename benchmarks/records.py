"""The main tables of the benchmark on real records: every method, on every collection."""

import numpy as np
import pandas as pd

from . import holdout
from .holdout import GUMBEL, HIERARCHICAL, NAMED, PENALISED, REGIONAL, predictive, summed_up
from .stations import annual_collections, daily_collections
from .tables import at_most, between, table, with_error

LARGE = 100  # stations
#: A level counts as calibrated if its exceedances, divided by those expected, lie in this range.
CALIBRATED = (0.7, 1.4)


def annual(folder):
    """Return the Markdown tables by marker, and the data files by name."""
    collections = annual_collections(folder)
    collections = [each for each in collections if each.is_general] or collections
    results = {each: holdout.scores(each) for each in collections}
    loss, exceeded = _together(results)
    in_order = {each: holdout.scores(each, in_order=True) for each in collections}
    blocks = {
        "decide": _decide(results, loss, exceeded),
        "collections": _by_collection(results),
        "record-targets": _targets(results, loss),
        "in-order": _by_collection(in_order),
    }
    scores = pd.DataFrame({"loss": loss.iloc[0], "error": loss.std(), "exceeded": exceeded.iloc[0]})
    return blocks, {"record-scores.csv": scores.rename(index=_key).rename_axis("method").round(3)}


def peaks(folder):
    daily = daily_collections(folder)
    return ({"daily": _daily(daily)} if daily else {}), {}


def _key(method):
    """Return a method's name in the data file, by which released handouts look it up."""
    return method.replace("`", "").replace(HIERARCHICAL, "Prior learnt")


def _together(results):
    """Return the geometric means over the collections of the two ratios."""
    pairs = [holdout.resampled(each) for each in results.values()]
    return (np.exp(sum(np.log(pair[which]) for pair in pairs) / len(pairs)) for which in (0, 1))


def _decide(results, loss, exceeded):
    each = pd.DataFrame([holdout.resampled(result)[0].iloc[0] for result in results.values()])
    worst = pd.DataFrame([result.worst_station for result in results.values()]).max()
    refused = sum(result.refused for result in results.values()) / len(results)
    rows = [
        [
            method,
            with_error(*summed_up(loss[method])),
            with_error(*summed_up(exceeded[method]), digits=2),
            f"{each[method].max():.2f}",
            f"{worst[method]:.3g}" if worst[method] < 1000 else "over 1000",
            f"{refused[method]:.1%}",
        ]
        for method in loss.iloc[0].sort_values().index
    ]
    header = ["Method", "Loss", "Exceedances / expected", "Worst collection", "Worst station"]
    return table([*header, "Refused"], rows)


def _by_collection(results):
    methods = [GUMBEL, PENALISED, REGIONAL, "`shifted`", NAMED, predictive(NAMED), HIERARCHICAL]
    rows = []
    for collection, result in results.items():
        loss, exceeded = (each.iloc[0] for each in holdout.resampled(result))
        cells = [f"{loss[method]:.2f} ({exceeded[method]:.1f})" for method in methods]
        rows.append([collection.name, len(collection.maxima), *cells])
    return table(["Collection", "Stations", *methods], rows)


def _targets(results, loss):
    rows = []
    for what, draws, most in [
        ("Loss, named prior", loss[NAMED], 0.92),
        ("The same, minus the Gumbel's", loss[NAMED] - loss[GUMBEL], 0),
        ("The same, minus Martins and Stedinger's", loss[NAMED] - loss[PENALISED], 0),
        ("Loss, hierarchical prior", loss[HIERARCHICAL], 0.91),
        ("The same, minus the regional GEV's", loss[HIERARCHICAL] - loss[REGIONAL], 0),
    ]:
        figure = summed_up(draws)
        rows.append([what, with_error(*figure), f"≤ {most}", at_most(most, *figure)])
    for collection, result in results.items():
        for prior in (NAMED, HIERARCHICAL) if len(collection.maxima) >= LARGE else ():
            value, error = summed_up(holdout.resampled(result)[1][predictive(prior)])
            low, high = CALIBRATED
            verdict = between(low, high, value, error)
            what = f"Exceedances / expected, predictive level, {prior.lower()}, {collection.name}"
            rows.append([what, with_error(value, error, 2), f"{low} to {high}", verdict])
    return table(["What", "Measured", "Target", "Result"], rows)


def _daily(collections):
    rows = []
    for collection in collections:
        loss, exceeded = holdout.resampled(holdout.scores(collection))
        figure = summed_up(loss[NAMED])
        rows.append(
            [
                collection.name,
                len(collection.maxima),
                with_error(*summed_up(loss["`shifted`"])),
                with_error(*figure),
                at_most(0.94, *figure),
                with_error(*summed_up(exceeded[predictive(NAMED)]), digits=2),
            ]
        )
    header = [
        "Loss, `shifted`",
        "Loss, prior named",
        "Target ≤ 0.94",
        "Exceedances / expected, predictive level",
    ]
    return table(["Collection", "Stations", *header], rows)
