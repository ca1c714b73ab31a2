"""How often each warning is given on whole real records."""

import numpy as np

import weibull_lib as wl

from .stations import advised_prior, annual_collections, daily_collections
from .tables import at_most, table

CODES = ("trend", "heavy_tail", "tail_too_long", "high_outlier", "dry_river", "prior_conflict")
HIGH_OUTLIER_TARGET = 0.02


def real_warnings(folder):
    rows, outliers = [], []
    for each in annual_collections(folder) + daily_collections(folder):
        wrong = "rain" if each.prior == "temperature" else "temperature"
        own, other = [], []
        for station, maxima in each.maxima.items():
            events = maxima if each.daily is None else wl.Record(each.daily[station]).peaks()
            # A user who has not yet been warned calls a dry river "river".
            prior = advised_prior(each.name, station, maxima)
            if prior == "dry_river":  # so that the warning of that name can be given
                prior = "river"
            own.append(_codes(events, prior))
            other.append(_codes(events, wrong))
        outliers += ["high_outlier" in found for found in own]
        shares = [np.mean([code in found for found in own]) for code in CODES]
        shares.append(np.mean(["prior_conflict" in found for found in other]))
        name = each.name if each.daily is None else f"{each.name}, daily"
        refused = sum("refused" in found for found in own)
        rows.append([name, *(f"{share:.1%}" for share in shares), refused])
    header = ["Collection", *(f"`{code}`" for code in CODES), "The same, wrongly named", "Refused"]
    share = np.mean(outliers)
    total = (
        f"`high_outlier` is given on {sum(outliers)} of these {len(outliers):,} records, which is "
        f"{share:.1%}. The target of {HIGH_OUTLIER_TARGET:.0%} at most is "
        f"{at_most(HIGH_OUTLIER_TARGET, share)}."
    )
    return {"real-warnings": f"{table(header, rows)}\n\n{total}"}, {}


def _codes(events, prior):
    try:
        return {warning.code for warning in wl.fit(events, prior=prior).warnings}
    except wl.DataError:
        return {"refused"}
