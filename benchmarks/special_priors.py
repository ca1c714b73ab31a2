"""Score the priors of dry rivers and of the sea against the more general ones."""

from functools import partial

import pandas as pd

import weibull_lib as wl

from . import guidelines, holdout
from .holdout import BASE, P, predictive, resampled, summed_up
from .named_priors import dry_rivers, seas
from .stations import annual_collections
from .tables import table, with_error


def special_priors(folder):
    """Tabulate every level on the dry rivers, and the predictive levels on each coast."""
    annual = annual_collections(folder)

    dry_methods = [BASE, "`river`", predictive("`river`"), "`dry_river`", predictive("`dry_river`")]
    dry = [_row(each, ["river", "dry_river"], dry_methods) for each in dry_rivers(annual)]

    sea_priors = ["any", "sea", "cyclone_sea"]
    sea_labels = [f"`{prior}`" for prior in sea_priors]
    sea_methods = [predictive(label) for label in sea_labels]
    sea = [_row(each, sea_priors, sea_methods) for _, each in seas(annual)]

    blocks = {
        "dry-rivers": table(["Collection", "Stations", *dry_methods], dry),
        "seas": table(["Collection", "Stations", *sea_labels], sea),
    }
    return blocks, {}


def _levels(priors, collection, fitted):
    """Return each station's 100-year levels with each of these priors, beside the GEV's."""
    rows = {}
    for name, own in fitted.items():
        record = wl.Record(own.to_numpy(), kind="annual_maxima")
        rows[name] = {BASE: guidelines.gev_l_moments(record.values, P)}
        for prior in priors:
            rows[name] |= holdout.library_levels(f"`{prior}`", record, 1 / P, prior=prior)
    return pd.DataFrame.from_dict(rows, orient="index")


def _row(collection, priors, methods):
    """Fit a collection with these priors, and return the loss and exceedances of these methods."""
    loss, exceeded = resampled(holdout.scores(collection, levels=partial(_levels, priors)))
    cells = [
        f"{with_error(*summed_up(loss[method]))} ({exceeded[method].iloc[0]:.2f})"
        for method in methods
    ]
    return [collection.name, len(collection.maxima), *cells]
