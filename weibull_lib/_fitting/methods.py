"""The methods that fit the distribution of one value, put on the scale of years of the others."""

import math
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from .._core import options
from .._core.display import number
from .._core.errors import DataError, TailWarning
from .._core.model import (
    LIKELIHOOD_OPTIONS,
    Band,
    Fitted,
    Method,
    Model,
    Options,
    Parameter,
    TailFit,
    TailModel,
)
from .._core.sample import Sample
from .._core.spelling import option, spelled
from .._core.types import FloatArray
from .._methods.bayesian.generalised_weibull import fit_yearly
from .._methods.bayesian.priors import as_mixture
from .._methods.bayesian.selection import FEWEST_WITH_PRIOR
from .._methods.bayesian.shifted import Posterior, fit_shifted, posterior_of, tail_excesses
from .._methods.classical.methods import STANDARD_METHODS
from .._methods.classical.pareto import pareto_tail
from .._methods.paper.fitting import checked_rho, fit_jointly, fit_least_squares, fit_plain

# The methods that fit the distribution of one value, put on the scale of years of the others.


class PerValue(Model):
    """A `TailModel` as a `Model`. The sample says how many values make a year."""

    def __init__(self, tail: TailModel, sample: Sample) -> None:
        self.tail, self.sample, self.k = tail, sample, tail.k

    @classmethod
    def fitted(cls, fit: TailFit, sample: Sample) -> Fitted:
        """Convert the whole result of a method."""
        return Fitted(cls(fit.model, sample), fit.warnings, fit.b, fit.rho)

    def theta(self, confidence_level: float) -> Parameter:
        return self.tail.theta_interval(confidence_level)

    def parameters(self, confidence_level: float) -> dict[str, Parameter]:
        return {"theta": self.theta(confidence_level)}

    def level(self, y: FloatArray, confidence_level: float) -> Band:
        return self.tail.level(self.sample.cumulative_hazard(y), confidence_level)


class BayesianPerValue(PerValue):
    """The same, for a method whose intervals are quantiles of a posterior."""

    interval: ClassVar[str] = "credible"


# The check that a tail is not too heavy for a Weibull-type model.

_HEAVY_SCORE = 3.0  # standard errors by which the Pareto shape must exceed 0
_CLEARLY_WORSE = 2.0  # in log-likelihood


def with_heavy_tail_check(fitted: Fitted, sample: Sample, rival: Posterior | None = None) -> Fitted:
    """Add a warning if a Pareto-type tail cannot be ruled out.

    The generalised Pareto distribution competes with the shifted model on the same excesses.
    `rival` is the posterior of that model, if it has been computed already.
    """
    values = sample.systematic_values(fitted.model.slope)
    try:
        data = tail_excesses(values, None)[1] if rival is None else rival.data
    except DataError:  # too few values to tell
        return fitted
    pareto = pareto_tail(data)
    if pareto.shape * math.sqrt(data.k) <= _HEAVY_SCORE:
        return fitted
    if pareto.log_likelihood < (rival or posterior_of(data)).log_likelihood - _CLEARLY_WORSE:
        return fitted
    hazard = math.log(10 * data.n)
    level = float(fitted.model.level_value(sample.reduced_variate(np.array([hazard])))[0])
    where = "" if sample.effect is None else " at the mean of the covariate"
    message = (
        "A heavy (Pareto-type) tail cannot be ruled out: a generalised Pareto distribution with "
        f"shape {pareto.shape:.2f} fits the {data.k} largest values. It puts the level exceeded "
        f"once in ten times this record at {number(pareto.level(hazard))}{where}, where this fit "
        f"gives {number(level)}. If the tail is heavy, far levels from a Weibull tail are too low. "
        "Look for wrong values among the largest, and weigh both answers (see "
        f"{spelled(python='compare', shell='--compare')})."
    )
    return fitted._replace(warnings=(*fitted.warnings, TailWarning(message, code="heavy_tail")))


# The table of methods, which `fit`, `compare`, the command and the plots all read.


def _generalised_weibull(sample: Sample, given: Options) -> Fitted:
    return with_heavy_tail_check(fit_yearly(sample, given.k, as_mixture(given.prior)), sample)


def _shifted(sample: Sample, given: Options) -> Fitted:
    tail, warnings = fit_shifted(sample.values, given.k)
    fitted = Fitted(BayesianPerValue(tail, sample), warnings)
    return with_heavy_tail_check(fitted, sample, tail.middle)


def _log_excess(values: FloatArray, given: Options) -> TailFit:
    return fit_plain(values, "log_excess", given.k, given.k_range, checked_rho(given.rho))


def _log_spacing(values: FloatArray, given: Options) -> TailFit:
    return fit_plain(values, "log_spacing", given.k, given.k_range, checked_rho(given.rho))


def _bias_reduced(values: FloatArray, given: Options) -> TailFit:
    return fit_least_squares(values, given.k, checked_rho(given.rho))


def _joint_ml(values: FloatArray, given: Options) -> TailFit:
    return fit_jointly(values, given.k)


def _paper(fit: Callable[[FloatArray, Options], TailFit], sample: Sample, given: Options) -> Fitted:
    return with_heavy_tail_check(PerValue.fitted(fit(sample.values, given), sample), sample)


_of_paper = partial(Method, family="paper")
_SEARCH = ("k_range", "rho")
_TABLE = (
    _of_paper("log_excess", "log-excess", partial(_paper, _log_excess), search_options=_SEARCH),
    _of_paper("log_spacing", "log-spacing", partial(_paper, _log_spacing), search_options=_SEARCH),
    _of_paper("bias_reduced", "bias-reduced", partial(_paper, _bias_reduced), ("k", "rho")),
    _of_paper("joint_ml", "joint likelihood", partial(_paper, _joint_ml)),
    Method("shifted", "shifted", _shifted, family="weibull"),
    Method(
        "generalised_weibull",
        "generalised Weibull",
        _generalised_weibull,
        ("k", "prior", *LIKELIHOOD_OPTIONS),
        family="weibull",
        fewest=FEWEST_WITH_PRIOR,
    ),
    *STANDARD_METHODS,
)
METHODS = {method.name: method for method in _TABLE}
DEFAULT, WITH_PRIOR = METHODS["shifted"], METHODS["generalised_weibull"]


def chosen_method(name: object, given: Options) -> Method:
    """Look a method up, and refuse any option that it would ignore."""
    if name is None:
        method = DEFAULT if given.prior is None else WITH_PRIOR
    else:
        method = METHODS[options.one_of("method", name, list(METHODS))]
    if given.effect is not None and given.covariate is None:
        raise ValueError(
            f"{option('effect')} says how a covariate acts, and there is none. Give "
            f"{option('covariate', 'year')}, or leave it out."
        )
    for choice, value in given._asdict().items():
        searching = choice in method.search_options and given.k is None
        if value is not None and not searching and not _takes(method, choice):
            raise ValueError(_does_not_apply(choice, method))
    if given.estimator is not None:
        estimator = options.one_of("estimator", given.estimator, method.estimators)
        for choice in LIKELIHOOD_OPTIONS:
            if estimator != "mle" and getattr(given, choice) is not None:
                raise ValueError(
                    f"{option(choice)} needs a likelihood, which {option('estimator', estimator)} "
                    f"does not use. Give {option('estimator', 'mle')}."
                )
    return method


def require_events(method: Method, annual: bool) -> None:
    """Refuse peaks to a method for annual extremes, and the reverse."""
    if ("annual" if annual else "peaks") in method.events:
        return
    name = option("method", method.name)
    if annual:
        take = spelled(python="with Record.peaks()", shell="by leaving out --annual-maxima")
        raise DataError(
            f"{name} is for peaks over a threshold, and these are annual extremes. Take the peaks "
            f"of the whole series {take}, or choose another method."
        )
    take = spelled(python="Record.annual_maxima()", shell="--annual-maxima")
    raise DataError(
        f"{name} is for annual maxima or minima, and these values are not known to be either. "
        f"Take them from a dated series with {take}, or give {option('kind', 'annual_maxima')} if "
        "that is what they are."
    )


def _takes(method: Method, choice: str) -> bool:
    if choice == "estimator":
        return bool(method.estimators)
    return ("covariate" if choice == "effect" else choice) in method.options


def _does_not_apply(choice: str, method: Method) -> str:
    case = option("method", method.name)
    if choice in method.search_options:
        case += " with a given k"
    served = [each.name for each in METHODS.values() if _takes(each, choice)]
    served += [
        f"the search for k of {each.name}"
        for each in METHODS.values()
        if choice in each.search_options
    ]
    remedy = "Leave it out."
    if choice in LIKELIHOOD_OPTIONS and method is DEFAULT:
        remedy = f"Name the variable with {option('prior')}, or give {option('prior', 'any')}."
    return f"{choice} does not apply to {case}: it serves {', '.join(served)}. {remedy}"
