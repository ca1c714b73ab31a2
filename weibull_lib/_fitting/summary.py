"""What a printed fit says."""

from typing import TYPE_CHECKING

from .._core.display import counted, listed, number
from .._generalised.priors import SCOPE

if TYPE_CHECKING:
    from .result import Fit

Rows = list[tuple[str, str]]


def summary(fit: "Fit") -> tuple[str, Rows]:
    """Return the title and the rows, without the notes and the warnings."""
    name, label = fit.record.name, fit._method.label
    title = "Weibull-type tail" if fit.theta else f"{label[0].upper()}{label[1:]} fit"
    if fit._minima:
        title += " of minima" if fit.theta else " to minima"
    rows = [*_what_was_fitted(fit), *_estimates(fit), *_meaning(fit)]
    return title + (f": {name}" if name else ""), rows


def _what_was_fitted(fit: "Fit") -> Rows:
    observations, method = fit._observations, fit._method.name
    if fit._method.estimators:
        method += f" by {fit._options.estimator or fit._method.estimators[0]}"
    years, span = observations.systematic.years, ""
    if years is not None:
        span = f" in {years:.3g} years"
    if fit._history:
        span += f" of systematic record and {observations.historical_years} of history"
    rows = [
        ("method", method),
        ("k", f"{fit._model.k} of {observations.events.value.size} values{span}"),
    ]
    if fit._minima:
        rows.append(("fitted to", f"the maxima of {observations.transform}"))
    for first, last, threshold in fit._history:
        count = int(
            ((observations.events.year >= first) & (observations.events.year <= last)).sum()
        )
        side = "below" if fit._minima else "above"
        text = f"{counted(count, 'event')} {side} the perception threshold of {threshold:.10g}"
        rows.append(("history", f"{first} to {last}, {text}"))
    if fit._bounds:
        texts = (f"{year} ({low:.10g} to {high:.10g})" for year, (low, high) in fit._bounds.items())
        rows.append(("bounds", listed(texts)))
    if fit._prior is not None:
        scope = SCOPE.get(fit._prior.name or "")
        rows.append(("prior", f"{fit._prior}; {scope}" if scope else str(fit._prior)))
    return rows


def _estimates(fit: "Fit") -> Rows:
    if fit.theta is not None:
        rows = [("θ", repr(fit.theta))]
    else:
        rows = [(name, repr(each)) for name, each in fit._parameters.items() if name != "slope"]
    model, _, b, rho = fit._fitted
    if b is not None and rho is not None:
        rows += [("b", number(b)), ("ρ", f"{rho:.3g}")]
    if (covariate := fit._covariate) is not None:
        effect = "move by slope" if covariate.effect == "shift" else "are multiplied by exp(slope)"
        rows += [
            ("covariate", f"{covariate.name}; for each unit of it the levels {effect}"),
            ("slope", repr(fit._parameters["slope"])),
        ]
    if model.log_likelihood is not None:
        rows.append(("log-likelihood", f"{model.log_likelihood:.2f}"))
    return rows


def _meaning(fit: "Fit") -> Rows:
    record = fit.record
    if record.years is None:
        return []
    if fit._minima:
        meaning = "is such that a year falls below it with probability 1/T"
    elif fit._sample.annual and record.years == len(record):
        meaning = "has an annual exceedance probability of 1/T"
    else:
        meaning = "is exceeded once in T years on average"
    if (covariate := fit._covariate) is not None:
        meaning += f", under the conditions {covariate.label}"
    return [("T-year level", meaning)]
