"""The main tables of the benchmark on real records: every method, on every collection."""

import numpy as np
import pandas as pd

from . import holdout
from .holdout import GUMBEL, HIERARCHICAL, NAMED, PENALISED, REGIONAL, predictive, summed_up
from .stations import annual_collections, daily_collections
from .tables import loss_and_exceedances, table, with_error


def annual(folder):
    """Return the Markdown tables by marker, and the data files by name."""
    collections = annual_collections(folder)
    if any(each.is_general for each in collections):
        collections = [each for each in collections if each.is_general]
    results = {each: holdout.scores(each) for each in collections}
    loss, exceeded = _together(results)
    in_order = {each: holdout.scores(each, in_order=True) for each in collections}
    blocks = {
        "decide": _by_method(results, loss, exceeded),
        "collections": _by_collection(results),
        "in-order": _by_collection(in_order),
    }
    scores = pd.DataFrame({"loss": loss.iloc[0], "error": loss.std(), "exceeded": exceeded.iloc[0]})
    return blocks, {"record-scores.csv": scores.rename(index=_key).rename_axis("method").round(3)}


def peaks(folder):
    """Tabulate the scores of the fits to the peaks of each daily collection."""
    rows = []
    for collection in daily_collections(folder):
        loss, exceeded = holdout.resampled(holdout.scores(collection))
        losses = [with_error(*summed_up(loss[method])) for method in ("`shifted`", NAMED)]
        exceedances = with_error(*summed_up(exceeded[predictive(NAMED)]), digits=2)
        rows.append([collection.name, len(collection.maxima), *losses, exceedances])
    if not rows:
        return {}, {}
    header = ["Loss, `shifted`", "Loss, prior named", "Exceedances / expected, predictive level"]
    return {"daily": table(["Collection", "Stations", *header], rows)}, {}


def _key(method):
    """Return a method's name in the data file, by which released handouts look it up."""
    return method.replace("`", "").replace(HIERARCHICAL, "Prior learnt")


def _together(results):
    """Return the loss and the exceedances of `resampled`, as geometric means over collections."""
    losses, exceedances = zip(*map(holdout.resampled, results.values()), strict=True)
    return _geometric_mean(losses), _geometric_mean(exceedances)


def _geometric_mean(frames):
    return np.exp(sum(np.log(frame) for frame in frames) / len(frames))


def _by_method(results, loss, exceeded):
    """Tabulate each method over all the collections, with the lowest loss first."""
    by_collection = pd.DataFrame(
        [holdout.resampled(result)[0].iloc[0] for result in results.values()]
    )
    worst = pd.DataFrame([result.worst_station for result in results.values()]).max()
    refused = sum(result.refused for result in results.values()) / len(results)
    rows = [
        [
            method,
            with_error(*summed_up(loss[method])),
            with_error(*summed_up(exceeded[method]), digits=2),
            f"{by_collection[method].max():.2f}",
            f"{worst[method]:.3g}" if worst[method] < 1000 else "over 1000",
            f"{refused[method]:.1%}",
        ]
        for method in loss.iloc[0].sort_values().index
    ]
    header = ["Method", "Loss", "Exceedances / expected", "Worst collection", "Worst station"]
    return table([*header, "Refused"], rows)


def _by_collection(results):
    """Tabulate the loss and the exceedances of the main methods in each collection."""
    methods = [GUMBEL, PENALISED, REGIONAL, "`shifted`", NAMED, predictive(NAMED), HIERARCHICAL]
    rows = []
    for collection, result in results.items():
        loss, exceeded = (each.iloc[0] for each in holdout.resampled(result))
        cells = [loss_and_exceedances(loss[method], exceeded[method]) for method in methods]
        rows.append([collection.name, len(collection.maxima), *cells])
    return table(["Collection", "Stations", *methods], rows)
