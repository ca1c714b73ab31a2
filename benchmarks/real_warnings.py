"""How often each warning is given on whole real records."""

import numpy as np

import weibull_lib as wl

from .stations import advised_prior, annual_collections, daily_collections
from .tables import table

CODES = (
    "trend",
    "dependent",
    "stray_zero",
    "heavy_tail",
    "tail_too_long",
    "high_outlier",
    "dry_river",
    "prior_conflict",
)


def real_warnings(folder):
    """Tabulate the share of each collection's records that get each warning."""
    rows = []
    for collection in annual_collections(folder) + daily_collections(folder):
        wrong_prior = "rain" if collection.prior == "temperature" else "temperature"
        rightly_named, wrongly_named = [], []
        for station in collection.stations():
            events = station.maxima if station.daily is None else wl.Record(station.daily).peaks()
            prior = advised_prior(collection.name, station.name, station.maxima)
            if prior == "dry_river":  # a user who has not yet been warned calls it "river"
                prior = "river"
            rightly_named.append(_codes(events, prior))
            wrongly_named.append(_codes(events, wrong_prior))
        shares = [np.mean([code in found for found in rightly_named]) for code in CODES]
        shares.append(np.mean(["prior_conflict" in found for found in wrongly_named]))
        name = collection.name if collection.daily is None else f"{collection.name}, daily"
        refused = sum("refused" in found for found in rightly_named)
        rows.append([name, *(f"{share:.1%}" for share in shares), refused])
    header = ["Collection", *(f"`{code}`" for code in CODES), "The same, wrongly named", "Refused"]
    return {"real-warnings": table(header, rows)}, {}


def _codes(events, prior):
    """Return the codes of the warnings of a fit, or {"refused"} if there is no fit."""
    try:
        return {warning.code for warning in wl.fit(events, prior=prior).warnings}
    except wl.DataError:
        return {"refused"}
