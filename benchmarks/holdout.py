"""Fit 30 years of each real station, and score the 100-year level on the years held out."""

import zlib
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import weibull_lib as wl
from weibull_lib._methods.bayesian.priors import as_mixture

from . import guidelines
from .peers import PAPER
from .stations import FITTED_YEARS

P = 0.01
#: The mean time between exceedances of the level whose annual exceedance probability is P.
PERIOD_AMONG_PEAKS = -1 / np.log1p(-P)
SPLITS = 1200  # of each collection, at least
RESAMPLES = 1000
BASE = "GEV by L-moments"
GUMBEL, PENALISED, REGIONAL = "Gumbel by L-moments", "Martins and Stedinger's GEV", "Regional GEV"
ANY, NAMED, HIERARCHICAL = "Prior `any`", "Prior named", "Hierarchical prior"
SAME_PRIOR, WRONG = "GEV with the named prior", "Prior wrongly named"
_PLAIN = {
    BASE: guidelines.gev_l_moments,
    "GEV by maximum likelihood": guidelines.gev_likelihood,
    GUMBEL: guidelines.gumbel,
    "Generalised logistic": guidelines.generalised_logistic,
    "Log-Pearson III": guidelines.log_pearson,
    PENALISED: guidelines.martins_stedinger,
}


def predictive(name):
    return f"{name}, predictive level"


@dataclass(frozen=True)
class Scores:
    """Tables with a row for each station and a column for each method: means over its splits."""

    loss: pd.DataFrame
    exceeded: pd.DataFrame
    expected: pd.Series
    refused: pd.Series | None = None  # the share of all splits

    @property
    def worst_station(self):
        """Each method's largest loss at one station, divided by the mean loss of the GEV."""
        return self.loss.max() / self.loss[BASE].mean()


def quantile_loss(above, p=P):
    """Return the quantile (pinball) loss of values that lie this far above the level."""
    return np.maximum((1 - p) * above, -p * above)


def scores(collection, *, in_order=False, levels=None):
    """Split at random, or fit the first years and score the later ones.

    `levels` takes the place of `fitted_levels`, to score other methods on the same splits.
    """
    rng = np.random.default_rng(zlib.crc32(collection.name.encode()))
    rounds = 1 if in_order else -(-SPLITS // len(collection.maxima))
    loss, exceeded, refused = [], [], []
    for _ in range(rounds):
        orders = {
            name: own if in_order else own.iloc[rng.permutation(len(own))]
            for name, own in collection.maxima.items()
        }
        fitted = {name: own.iloc[:FITTED_YEARS].sort_index() for name, own in orders.items()}
        found = (levels or fitted_levels)(collection, fitted)
        refused.append(found.isna().mean())
        found = found.apply(lambda column, base=found[BASE]: column.fillna(base))
        above = {
            name: own.to_numpy()[FITTED_YEARS:, None] - found.loc[name].to_numpy()
            for name, own in orders.items()
        }
        scale = [guidelines.l_moments(own.to_numpy())[1] for own in orders.values()]
        pinball = [quantile_loss(x).mean(axis=0) for x in above.values()]
        like = partial(pd.DataFrame, index=found.index, columns=found.columns)
        loss.append(like(pinball).div(scale, axis=0))
        exceeded.append(like([np.sum(x > 0, axis=0) for x in above.values()]))
    expected = pd.Series({n: P * (len(own) - FITTED_YEARS) for n, own in collection.maxima.items()})
    return Scores(sum(loss) / rounds, sum(exceeded) / rounds, expected, sum(refused) / rounds)


def fitted_levels(collection, fitted):
    """Return the level of each method at each station, or NaN where the method refuses."""
    if collection.daily is not None:
        rows = {name: _from_peaks(collection, name, own) for name, own in fitted.items()}
        return pd.DataFrame.from_dict(rows, orient="index")
    samples = {name: own.to_numpy() for name, own in fitted.items()}
    skewness = np.mean([guidelines.l_moments(x)[2] for x in samples.values()])
    records = {name: wl.Record(x, kind="annual_maxima") for name, x in samples.items()}
    hierarchical = wl.fit_stations(records, prior=collection.prior).prior
    wrong = "rain" if collection.prior == "temperature" else "temperature"
    priors = {ANY: "any", NAMED: collection.prior, HIERARCHICAL: hierarchical, WRONG: wrong}
    rows = {}
    for name, x in samples.items():
        row = rows[name] = {label: fit(x, P) for label, fit in _PLAIN.items()}
        row[REGIONAL] = guidelines.gev_l_moments(x, P, skewness)
        row[SAME_PRIOR], row[predictive(SAME_PRIOR)] = guidelines.gev_with_prior(
            x, P, as_mixture(collection.prior).log_density
        )
        for method in ("shifted", *PAPER):
            row |= library_levels(f"`{method}`", records[name], 1 / P, method=method)
        for label, prior in priors.items():
            row |= library_levels(label, records[name], 1 / P, prior=prior)
    return pd.DataFrame.from_dict(rows, orient="index")


def _from_peaks(collection, name, maxima):
    series = collection.daily[name]
    peaks = wl.Record(series.where(series.index.year.isin(maxima.index))).peaks()
    return (
        {BASE: guidelines.gev_l_moments(maxima.to_numpy(), P)}
        | library_levels("`shifted`", peaks, PERIOD_AMONG_PEAKS)
        | library_levels(NAMED, peaks, PERIOD_AMONG_PEAKS, prior=collection.prior)
    )


def library_levels(label, record, period, **options):
    labels = [label, predictive(label)] if "prior" in options else [label]
    try:
        fit = wl.fit(record, **options)
    except wl.DataError:
        return dict.fromkeys(labels, np.nan)
    levels = {label: fit.return_level(period).value}
    return levels | {each: fit.predictive_level(period) for each in labels[1:]}


def resampled(result, base=BASE):
    """Return two ratios for bootstrap resamples of the stations, which give their standard errors.

    They are the loss divided by that of `base`, and the exceedances divided by those expected.
    The first row of each is for the stations as they are.
    """
    size = len(result.loss)
    counts = np.random.default_rng(size).multinomial(size, np.full(size, 1 / size), RESAMPLES)
    counts = np.vstack([np.ones(size), counts])
    loss, exceeded = (
        pd.DataFrame(counts @ each.to_numpy(), columns=each.columns)
        for each in (result.loss, result.exceeded)
    )
    return loss.div(loss[base], axis=0), exceeded.div(counts @ result.expected.to_numpy(), axis=0)


def summed_up(draws):
    """Return the figure in the first row, and the standard deviation of the others."""
    return draws.iloc[0], draws.iloc[1:].std()
