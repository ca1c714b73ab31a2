"""Fit 30 years of each river's 7-day minima, and score the 100-year low flow on the others."""

import numpy as np
import pandas as pd
from scipy import stats

import weibull_lib as wl

from . import guidelines, holdout
from .holdout import BASE, P, predictive, resampled, summed_up
from .splits import Split, score_splits
from .stations import FITTED_YEARS, daily_collections, minima_collections, minima_of
from .tables import at_most, table, with_error

TARGET = 0.90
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
    rows, stored = [], []
    for zeros in (False, True):
        for each in collections(folder, with_zeros=zeros):
            result = holdout.scores(each, levels=_levels)
            loss, exceeded = resampled(result)
            for method in loss:
                figure, below = summed_up(loss[method]), summed_up(exceeded[method])
                judged = method in (LOW_FLOW, predictive(LOW_FLOW)) and not zeros
                start = [each.name, len(each.maxima)]
                cells = with_error(*figure), with_error(*below, digits=2)
                worst, refused = result.worst_station[method], result.refused[method]
                verdict = at_most(TARGET, *figure) if judged else ""
                rows.append([*start, method, *cells, f"{worst:.2f}", f"{refused:.1%}", verdict])
                stored.append([*start, method.replace("`", ""), *figure, below[0]])
    header = ["Loss", "Years below / expected", "Worst station", "Refused", f"Loss ≤ {TARGET}"]
    frame = pd.DataFrame(
        stored, columns=["collection", "stations", "method", "loss", "error", "below"]
    )
    in_order = pd.DataFrame([row for each in collections(folder) for row in _in_order(each)])
    blocks = {
        "low-flows": table(["Collection", "Stations", "Method", *header], rows),
        "low-flows-in-order": _in_order_table(in_order),
    }
    files = {"low-flow-scores.csv": frame, "low-flow-scores-in-order.csv": in_order}
    return blocks, {name: own.set_index("collection").round(3) for name, own in files.items()}


def _in_order(collection):
    """Fit 30 years in a row, and score the others. A shuffle would hide runs of dry years."""
    correlations = [own.rank().autocorr() for own in collection.maxima.values()]
    # The collection holds −x, so a low flow rises where its value falls.
    rising = [stats.spearmanr(own.index, own).statistic < 0 for own in collection.maxima.values()]
    for part, years in ("first", slice(FITTED_YEARS)), ("last", slice(-FITTED_YEARS, None)):
        fitted = {name: own.iloc[years] for name, own in collection.maxima.items()}
        levels, splits = _levels(collection, fitted), []
        for name, own in collection.maxima.items():
            unit = guidelines.l_moments(own.to_numpy())[1]
            splits.append(Split(name, dict(levels.loc[name]), own.drop(fitted[name].index), unit))
        scores = score_splits(collection, splits, P)
        for method in (BASE, LOG_PEARSON, LOW_FLOW, predictive(LOW_FLOW)):
            row = {"collection": collection.name, "autocorrelation": np.median(correlations)}
            row |= {"rising": np.mean(rising), "fitted": part, "method": method.replace("`", "")}
            row["loss"], row["error"] = summed_up(scores.loss[method] / scores.loss[BASE])
            row["below"], row["below_error"] = summed_up(scores.exceeded[method])
            yield row


def _in_order_table(frame):
    rows = [
        [
            row.collection,
            f"{row.autocorrelation:.2f}",
            f"{row.rising:.0%}",
            f"{row.fitted} {FITTED_YEARS}",
            row.method,
            with_error(row.loss, row.error, 2),
            with_error(row.below, row.below_error, 1),
        ]
        for row in frame.itertuples()
    ]
    header = ["Collection", "Autocorrelation", "Rising", "Years fitted", "Method", "Loss"]
    return table([*header, "Years below / expected"], rows)


def _levels(collection, fitted):
    """The collection holds −x, so each low flow is returned with its sign changed."""
    rows = {}
    for name, own in fitted.items():
        flows = 0 - own.to_numpy()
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
