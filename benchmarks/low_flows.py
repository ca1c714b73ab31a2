"""Fit 30 years of each river's 7-day minima, and score the 100-year low flow on the others."""

import numpy as np
import pandas as pd
from scipy import stats

import weibull_lib as wl

from . import guidelines, holdout
from .holdout import BASE, P, predictive, resampled, summed_up
from .splits import Split, score_splits
from .stations import FITTED_YEARS, daily_collections, minima_collections, minima_of
from .tables import table, with_error

START_MONTH, DAYS = 4, 7
LOW_FLOW, NEGATED, LOG_PEARSON = "Prior `river`", "Prior `any` on −x", "Log-Pearson III"


def collections(folder, *, with_zeros=False):
    """Return the rivers that never ran dry for a week, or else those that did."""
    found = minima_collections(folder) + [
        minima_of(each, START_MONTH, DAYS)
        for each in daily_collections(folder)
        if each.variable == "river"
    ]
    parts = [
        each.part(
            "some zero flows" if with_zeros else "no zero flow",
            [name for name, own in each.maxima.items() if (own == 0).any() == with_zeros],
        )
        for each in found
    ]
    return [each for each in parts if each.maxima]


def low_flows(folder):
    """Return the Markdown tables by marker, and the data files by name."""
    rivers = collections(folder)
    shuffled = []
    for collection in rivers + collections(folder, with_zeros=True):
        shuffled += _shuffled(collection)
    shuffled = pd.DataFrame(shuffled)
    in_order = pd.DataFrame([row for collection in rivers for row in _in_order(collection)])
    blocks = {
        "low-flows": _shuffled_table(shuffled),
        "low-flows-in-order": _in_order_table(in_order),
    }
    files = {
        "low-flow-scores.csv": shuffled.drop(columns=["below_error", "worst", "refused"]),
        "low-flow-scores-in-order.csv": in_order,
    }
    for name, frame in files.items():
        plain_names = frame.method.str.replace("`", "")
        files[name] = frame.assign(method=plain_names).set_index("collection").round(3)
    return blocks, files


def _shuffled(collection):
    """Yield each method's scores when 30 random years are fitted."""
    result = holdout.scores(collection, levels=_levels)
    loss, below = resampled(result)
    for method in loss:
        row = {"collection": collection.name, "stations": len(collection.maxima), "method": method}
        row["loss"], row["error"] = summed_up(loss[method])
        row["below"], row["below_error"] = summed_up(below[method])
        row["worst"] = result.worst_station[method]
        row["refused"] = result.refused[method]
        yield row


def _shuffled_table(frame):
    """Tabulate the rows of `_shuffled`, apart from the fits to −x with a prior."""
    shown = frame[~frame.method.str.startswith(NEGATED)]
    rows = [
        [
            row.collection,
            row.stations,
            row.method,
            with_error(row.loss, row.error),
            with_error(row.below, row.below_error, 2),
            f"{row.worst:.2f}",
            f"{row.refused:.1%}",
        ]
        for row in shown.itertuples()
    ]
    header = ["Loss", "Years below / expected", "Worst station", "Refused"]
    return table(["Collection", "Stations", "Method", *header], rows)


def _in_order(collection):
    """Yield each method's scores when the first 30 years are fitted, and then the last 30.

    A shuffle would hide runs of dry years.
    """
    correlations = [own.rank().autocorr() for own in collection.maxima.values()]
    # The collection holds −x, so a low flow rises where its value falls.
    rising = [stats.spearmanr(own.index, own).statistic < 0 for own in collection.maxima.values()]
    for part, years in ("first", slice(FITTED_YEARS)), ("last", slice(-FITTED_YEARS, None)):
        fitted = {name: own.iloc[years] for name, own in collection.maxima.items()}
        levels = _levels(collection, fitted)
        splits = []
        for name, own in collection.maxima.items():
            unit = guidelines.l_moments(own.to_numpy())[1]
            splits.append(Split(name, dict(levels.loc[name]), own.drop(fitted[name].index), unit))
        scores = score_splits(collection, splits, P)
        for method in (BASE, LOG_PEARSON, LOW_FLOW, predictive(LOW_FLOW)):
            row = {"collection": collection.name, "autocorrelation": np.median(correlations)}
            row |= {"rising": np.mean(rising), "fitted": part, "method": method}
            row["loss"], row["error"] = summed_up(scores.loss[method] / scores.loss[BASE])
            row["below"], row["below_error"] = summed_up(scores.exceeded[method])
            yield row


def _in_order_table(frame):
    """Tabulate the rows of `_in_order` for log-Pearson III and the library's predictive level."""
    shown = frame[frame.method.isin([LOG_PEARSON, predictive(LOW_FLOW)])]
    rows = [
        [
            row.collection,
            f"{row.fitted} {FITTED_YEARS}",
            row.method,
            with_error(row.loss, row.error, 2),
            with_error(row.below, row.below_error, 1),
        ]
        for row in shown.itertuples()
    ]
    return table(["Collection", "Years fitted", "Method", "Loss", "Years below / expected"], rows)


def _levels(collection, fitted):
    """Return each method's 100-year low flow at each station, negated as the collection is."""
    rows = {}
    for name, own in fitted.items():
        flows = 0 - own.to_numpy()  # a bare minus sign would turn 0 into -0
        minima = wl.Record(flows, kind="annual_minima")
        negated = wl.Record(-flows, kind="annual_maxima")
        ours = holdout.library_levels(LOW_FLOW, minima, 1 / P, prior="river")
        rows[name] = (
            {BASE: guidelines.gev_l_moments(-flows, P) if np.ptp(flows) else 0.0}
            | {LOG_PEARSON: -guidelines.log_pearson_low_flow(flows, P)}
            | holdout.library_levels(NEGATED, negated, 1 / P, prior="any")
            | {label: -level for label, level in ours.items()}
        )
    return pd.DataFrame.from_dict(rows, orient="index")
