"""The standard methods, as entries for the table of methods: what each refuses, and warns of."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from ..._core import options
from ..._core.errors import DataError, TailWarning, Warnings
from ..._core.model import LIKELIHOOD_OPTIONS, Fitted, Method, Options
from ..._core.sample import Sample
from ..._core.spelling import option
from ..._core.types import FloatArray
from ..excesses import capped_run, censored_message, rule_of_thumb_k, untied_top
from . import moments
from .maximum_likelihood import SHAPE_LIMITS, LikelihoodModel, ParetoModel
from .moments import LogPearsonModel, MomentModel

FEWEST_VALUES = 10
_FEWEST_EXCESSES = 5
_IRREGULAR_SHAPE = -0.5  # below it, the likelihood ratio is not chi-squared
_INFINITE_VARIANCE_SHAPE = 0.5
_GUMBEL_TEST_SIZE = 0.01
_WIDEST_RANGE = 1e12  # in typical gaps between values; beyond it the other values round together
_NEVER = 690.0  # a reduced variate so large that its level is the upper end of the support


def _gev(sample: Sample, given: Options) -> Fitted:
    _require_usable(sample.values, "GEV")
    if given.estimator == "l_moments":
        by_moments = MomentModel.of(moments.GEV, sample.values)
        return Fitted(by_moments, _heavy(by_moments.estimate[2]) + _ends_early(by_moments, sample))
    _require_maximum(sample)
    model = LikelihoodModel.of(sample)
    return Fitted(model, _irregular(model) + _heavy(model.shape))


def _gumbel(sample: Sample, given: Options) -> Fitted:
    _require_usable(sample.values, "Gumbel")
    model = LikelihoodModel.of(sample, free_shape=False)
    if given.estimator == "l_moments":
        return Fitted(MomentModel.of(moments.GUMBEL, sample.values), _not_gumbel(model))
    return Fitted(model, _irregular(model) + _not_gumbel(model))


def _log_pearson3(sample: Sample, _: Options) -> Fitted:
    _require_usable(sample.values, "log-Pearson III")
    model = LogPearsonModel.of(moments.PEARSON3, sample.values)
    return Fitted(model, _ends_early(model, sample))


def _generalised_pareto(sample: Sample, given: Options) -> Fitted:
    """Fit every peak above a threshold that the user gave, or else the k largest."""
    values = sample.values
    _require_usable(values, "generalised Pareto")
    if sample.years is None:  # time is then counted in events
        sample = Sample.of(values, values.size, False, sample.threshold)
    all_peaks = sample
    if given.k is not None or sample.threshold is None:
        above = int(np.count_nonzero(values > values.min()))
        k = rule_of_thumb_k(above + 1) if given.k is None else given.k
        if given.k is None and k < _FEWEST_EXCESSES:
            raise DataError(
                f"Only {above} of the {values.size} peaks are above the smallest, and the default "
                "threshold keeps a third of them: too few for a generalised Pareto distribution. "
                "Use a longer record."
            )
        why = f"{above} values lie above the smallest."
        k = options.whole("k", k, least=_FEWEST_EXCESSES, most=above, why=why)
        if (run := int(np.count_nonzero(values == values.max()))) > k:
            raise DataError(censored_message(run, float(values.max())))
        sample = sample.largest(k, untied_top(values, k + 1))
    model = replace(ParetoModel.of(sample), all_peaks=all_peaks)
    return Fitted(model, _irregular(model))


def _require_usable(values: FloatArray, name: str) -> None:
    if values.size < FEWEST_VALUES:
        raise DataError(
            f"A {name} distribution needs at least {FEWEST_VALUES} values that are known exactly, "
            f"and there are {values.size}. Use a longer record."
        )
    distinct = np.unique(values)
    if distinct.size < 3:
        raise DataError(
            f"The {values.size} values take fewer than three different sizes, so a {name} "
            "distribution has nothing to fit. Check that this is the right column."
        )
    if run := capped_run(values):
        raise DataError(censored_message(run, float(distinct[-1])))
    if not np.ptp(distinct) / _WIDEST_RANGE < np.median(np.diff(distinct)):
        raise DataError(
            f"The values run from {distinct[0]:.10g} to {distinct[-1]:.10g}, and one of these is "
            "out of all proportion to the rest. If it is a code for a missing value, drop it."
        )


def _require_maximum(sample: Sample) -> None:
    tied, n = int(np.count_nonzero(sample.values == sample.values.min())), sample.values.size
    if tied * (1 + SHAPE_LIMITS[1]) < n:
        return
    raise DataError(
        f"{tied} of the {n} annual values equal the smallest, so the likelihood of a "
        f"GEV distribution has no maximum. Fit with a prior, such as {option('prior', 'any')}, "
        "which treats those years as censored."
    )


def _irregular(model: LikelihoodModel) -> Warnings:
    warnings = []
    if model.shape < _IRREGULAR_SHAPE:
        message = (
            f"The shape is {model.shape:.2f}, which is a sharply bounded tail. Below "
            f"{_IRREGULAR_SHAPE:g} the likelihood is irregular, so the confidence intervals cannot "
            "be relied on."
        )
        warnings.append(TailWarning(message, code="bounded_tail"))
    if not model.converged:
        message = (
            "The search for the maximum of the likelihood did not converge, so neither the levels "
            "nor their intervals can be relied on. Look for wrong values in the record."
        )
        warnings.append(TailWarning(message, code="not_converged"))
    return tuple(warnings)


def _heavy(shape: float) -> Warnings:
    if shape <= _INFINITE_VARIANCE_SHAPE:
        return ()
    message = (
        f"The shape is {shape:.2f}, which is a tail so heavy that its variance is infinite. A few "
        "very small values can cause this, so check the fit on the Q–Q plot."
    )
    return (TailWarning(message, code="heavy_tail"),)


def _ends_early(model: MomentModel, sample: Sample) -> Warnings:
    """Moments, unlike a likelihood, can give a distribution under which the data are impossible."""
    if model.level_value(np.array([_NEVER]))[0] > sample.values.max():
        return ()
    message = (
        "The fitted distribution has an upper bound below the largest value in the record, so its "
        "rare levels are too low. A few very small values can cause this. Compare "
        f"it with {option('method', 'gev')} by maximum likelihood, which always covers the data."
    )
    return (TailWarning(message, code="bounded_tail"),)


def _not_gumbel(gumbel: LikelihoodModel) -> Warnings:
    """Test ξ = 0 by the likelihood ratio, because a Gumbel interval takes it as known."""
    gev = LikelihoodModel.of(gumbel.likelihood.sample)
    deviance = 2 * max(gev.log_likelihood - gumbel.log_likelihood, 0)
    if special.chdtrc(1, deviance) >= _GUMBEL_TEST_SIZE:
        return ()
    tail, effect = ("longer", "too low") if gev.shape > 0 else ("shorter", "too high")
    message = (
        f"A GEV distribution with a {tail} tail fits far better than the Gumbel distribution, so "
        f"rare levels are probably {effect}, and their intervals do not allow for that."
    )
    return (TailWarning(message, code="not_gumbel"),)


_of_annual = partial(Method, events=("annual",), fewest=FEWEST_VALUES)
_ESTIMATORS = ("mle", "l_moments")
STANDARD_METHODS: tuple[Method, ...] = (
    _of_annual("gev", "GEV", _gev, LIKELIHOOD_OPTIONS, estimators=_ESTIMATORS),
    _of_annual("gumbel", "Gumbel", _gumbel, LIKELIHOOD_OPTIONS, estimators=_ESTIMATORS),
    _of_annual("log_pearson3", "log-Pearson III", _log_pearson3, (), logarithms=True),
    Method(
        "generalised_pareto",
        "generalised Pareto",
        _generalised_pareto,
        ("k", *LIKELIHOOD_OPTIONS),
        events=("peaks",),
        estimators=("mle",),
        fewest=FEWEST_VALUES,
    ),
)
