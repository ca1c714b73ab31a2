"""Fit each station up to a past year, with and without a trend, and score the next 20 years."""

from contextlib import nullcontext
from unittest import mock

import numpy as np
import pandas as pd

import weibull_lib as wl

from . import guidelines
from .holdout import P, Scores, quantile_loss, resampled, summed_up
from .stations import (
    FEWEST_HELD_OUT,
    FITTED_YEARS,
    advised_prior,
    annual_collections,
    nearby,
    rising_collections,
)
from .tables import table, with_error

LAST_YEARS = (1980, 1990, 2000)
MOST_FITTED, SCORED_YEARS = 60, 20
#: A later year is scored against the level of the last fitted year, or against its own level.
HELD, FOLLOWED = "last year", "each year"
STATIONARY = ("stationary", HELD)
YEAR, FLAT, WARMING = "year", "year, flat prior", "global temperature"
# A Cauchy prior this wide is flat over every slope that a record could have.
_FLAT_PRIOR = mock.patch("weibull_lib._methods.bayesian.slope.SLOPE_PRIOR_SCALE", 1e3)


def trends(folder):
    """Return the Markdown tables by marker, and the data file by name."""
    covariates = {YEAR: "year", FLAT: "year"}
    path = nearby(folder, "global-temperature.csv")
    if path.exists():
        covariates[WARMING] = pd.read_csv(path, index_col=0).iloc[:, 0]
    rows = []
    for collection in rising_collections(folder) + annual_collections(folder):
        result = _scores(collection, covariates)
        if result is None:
            continue
        loss, exceeded = resampled(result, STATIONARY)
        worst = result.loss.max() / result.loss[STATIONARY].mean()
        for method in loss:
            fit, scored_at = method
            figures = *summed_up(loss[method]), exceeded[method].iloc[0], worst[method]
            rows.append([collection.name, len(result.loss), fit, scored_at, *figures])
    columns = ["collection", "stations", "fit", "scored_at", "loss", "error", "exceeded", "worst"]
    frame = pd.DataFrame(rows, columns=columns).set_index("collection")
    return {"trends": _table(frame)}, {"trend-scores.csv": frame.round(3)}


def splits(maxima):
    """Yield the years to fit and those to score, wherever a station has enough of both."""
    for last in LAST_YEARS:
        fitted = maxima.loc[last - MOST_FITTED + 1 : last]
        later = maxima.loc[last + 1 : last + SCORED_YEARS]
        if len(fitted) >= FITTED_YEARS and len(later) >= FEWEST_HELD_OUT:
            yield fitted, later


def _scores(collection, covariates):
    """Return the `Scores` of every fit, or None if no station has enough years."""
    loss, exceeded, expected = {}, {}, {}
    for name, own in collection.maxima.items():
        above = []
        for fitted, later in splits(own):
            prior = advised_prior(collection.name, name, fitted)
            try:
                levels = _levels(fitted, later.index, prior, covariates)
            except wl.DataError as error:
                print(f"{collection.name}: left out {name} up to {fitted.index[-1]}. {error}")
            else:
                above.append(levels.rsub(later.to_numpy(), axis=0))
        if above:
            above = pd.concat(above)
            loss[name] = quantile_loss(above).mean() / guidelines.l_moments(own.to_numpy())[1]
            exceeded[name], expected[name] = (above > 0).sum(), P * len(above)
    if not loss:
        return None
    return Scores(pd.DataFrame(loss).T, pd.DataFrame(exceeded).T, pd.Series(expected))


def _levels(fitted, years, prior, covariates):
    """Return the 100-year predictive level of each fit, in each of the later years."""
    record = wl.Record(fitted.to_numpy(), fitted.index.to_numpy(), kind="annual_maxima")
    levels = {STATIONARY: wl.fit(record, prior=prior).predictive_level(1 / P)}
    for label, covariate in covariates.items():
        with _FLAT_PRIOR if label == FLAT else nullcontext():
            fit = wl.fit(record, prior=prior, covariate=covariate)
            levels[label, HELD] = fit.predictive_level(1 / P)
            later = np.asarray(years if isinstance(covariate, str) else covariate[years])
            # The level is nearly linear in the covariate, so three values stand for twenty.
            nodes = np.linspace(later.min(), later.max(), 3)
            at_nodes = [fit.at(node).predictive_level(1 / P) for node in nodes]
            levels[label, FOLLOWED] = np.interp(later, nodes, at_nodes)
    return pd.DataFrame(levels, index=years)


def _table(frame):
    """Tabulate the scores of the level of the last fitted year."""
    rows = []
    for name, group in frame[frame.scored_at == HELD].groupby("collection", sort=False):
        own = group.set_index("fit")
        losses = [with_error(row.loss, row.error) for row in own.drop("stationary").itertuples()]
        pair = own.loc[["stationary", YEAR]]
        exceeded = ", ".join(f"{value:.2f}" for value in pair.exceeded)
        worst = ", ".join(f"{value:.1f}" for value in pair.worst)
        rows.append([name, own.stations[YEAR], *losses, exceeded, worst])
    fits = [f"Loss, {fit}" for fit in frame.fit.unique()[1:]]
    pairs = [f"{what}: stationary, year" for what in ("Exceedances / expected", "Worst station")]
    return table(["Collection", "Stations", *fits, *pairs], rows)
