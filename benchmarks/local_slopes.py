"""The local slope θ + b(h) of real daily values, which says where the paper's method can work."""

import numpy as np
import pandas as pd

import weibull_lib as wl

from .record_length import SHORT
from .stations import daily_collections
from .tables import table

#: The slope is measured between these cumulative hazards. Below the first, the rounding of small
#: values decides it. Above the last, a record of 60 years has only about ten days left.
HAZARDS = np.array([0.5, 0.8, 1.3, 2, 3, 4.5, 7])


def local_slopes(folder):
    """Return the Markdown table by marker, and the data file by name."""
    middles = np.sqrt(HAZARDS[:-1] * HAZARDS[1:])
    stored, rows = [], []
    for collection in daily_collections(folder):
        if collection.variable not in ("rain", "wind", "river"):
            continue
        stations = collection.stations()
        slopes = [slopes_of(each.daily[each.daily > 0]) for each in stations]
        low, median, high = np.quantile(slopes, [0.25, 0.5, 0.75], axis=0)
        shares = np.concatenate([_shares_used(each) for each in stations])
        figures = {
            "wet": np.median([np.mean(each.daily.dropna() > 0) for each in stations]),
            "share_used": np.median(shares),
            "over_half": np.mean(shares > 0.5),
        }
        columns = {"collection": collection.name, "h": middles}
        stored.append(pd.DataFrame(columns | {"slope": median, "low": low, "high": high} | figures))
        rows.append([collection.name, *(f"{x:.2f}" for x in [*median, *figures.values()])])
    if not rows:
        return {}, {}
    header = ["Collection", *(f"h = {h:.1f}" for h in middles), "Wet", "k/n", "k > n/2"]
    frame = pd.concat(stored).set_index("collection").round(3)
    return {"local-slopes": table(header, rows)}, {"local-slopes.csv": frame}


def slopes_of(values):
    """Return the slope of the Weibull quantile plot between each pair of `HAZARDS`."""
    levels = np.quantile(values, 1 - np.exp(-HAZARDS))
    return np.diff(np.log(levels)) / np.diff(np.log(HAZARDS))


def _shares_used(station):
    """Return k/n by the adaptive rule, in each short stretch of the record."""
    complete = station.maxima.index
    shares = []
    for start in range(0, len(complete) - SHORT + 1, SHORT):
        days = station.days_in(complete[start : start + SHORT])
        wet = days[days > 0].to_numpy()
        shares.append(wl.fit(wet, method="log_spacing").k / wet.size)
    return shares
