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
from .tables import at_most, table, with_error

LAST_YEARS = (1980, 1990, 2000)
MOST_FITTED, SCORED_YEARS = 60, 20
RISING_TARGET, OTHER_TARGET = 0.96, 1.04
HELD, FOLLOWED = "last year", "each year"
STATIONARY = ("stationary", HELD)
YEAR, FLAT, WARMING = "year", "year, flat prior", "global temperature"
# A Cauchy prior this wide is flat over every slope that a record could have.
_FLAT_PRIOR = mock.patch("weibull_lib._methods.bayesian.slope.SLOPE_PRIOR_SCALE", 1e3)


def trends(folder):
    covariates = {YEAR: "year", FLAT: "year"}
    if (path := nearby(folder, "global-temperature.csv")).exists():
        covariates[WARMING] = pd.read_csv(path, index_col=0).iloc[:, 0]
    rows = []
    for each in rising_collections(folder) + annual_collections(folder):
        if (result := _scores(each, covariates)) is not None:
            loss, exceeded = resampled(result, STATIONARY)
            worst = result.loss.max() / result.loss[STATIONARY].mean()
            for key in loss:
                figures = *summed_up(loss[key]), exceeded[key].iloc[0], worst[key]
                rows.append([each.name, len(result.loss), *key, *figures])
    columns = ["collection", "stations", "fit", "scored_at", "loss", "error", "exceeded", "worst"]
    frame = pd.DataFrame(rows, columns=columns).set_index("collection")
    blocks = {"trends": _held(frame), "trends-followed": _followed(frame)}
    return blocks, {"trend-scores.csv": frame.round(3)}


def splits(maxima):
    """Yield the years to fit and those to score, wherever a station has enough of both."""
    for last in LAST_YEARS:
        fitted = maxima.loc[last - MOST_FITTED + 1 : last]
        later = maxima.loc[last + 1 : last + SCORED_YEARS]
        if len(fitted) >= FITTED_YEARS and len(later) >= FEWEST_HELD_OUT:
            yield fitted, later


def _scores(collection, covariates):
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


def _by_fit(frame, scored_at):
    for name, own in frame[frame.scored_at == scored_at].groupby("collection", sort=False):
        yield name, own.set_index("fit")


def _held(frame):
    rows = []
    for name, own in _by_fit(frame, HELD):
        target = RISING_TARGET if name.startswith("rising") else OTHER_TARGET
        ours, pair = own.loc[YEAR], own.loc[["stationary", YEAR]]
        rows.append(
            [
                name,
                ours.stations,
                *(with_error(row.loss, row.error) for row in own.iloc[1:].itertuples()),
                ", ".join(f"{value:.2f}" for value in pair.exceeded),
                ", ".join(f"{value:.1f}" for value in pair.worst),
                f"≤ {target}",
                at_most(target, ours.loss, ours.error),
            ]
        )
    fits = [f"Loss, {fit}" for fit in frame.fit.unique()[1:]]
    pairs = [f"{what}: stationary, year" for what in ("Exceedances / expected", "Worst station")]
    return table(["Collection", "Stations", *fits, *pairs, "Target for year", "Result"], rows)


def _followed(frame):
    rows = [
        [name, *(f"{row.loss:.2f} ({row.exceeded:.1f})" for row in own.itertuples())]
        for name, own in _by_fit(frame, FOLLOWED)
    ]
    return table(["Collection", *(fit.capitalize() for fit in frame.fit.unique()[1:])], rows)
