"""`compare`: one return level by every method."""

import math
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from .._core import options
from .._core.errors import DataError, TailWarning
from .._core.model import Method, Options
from .._methods.bayesian.priors import Prior, as_mixture
from .._records.record import Record
from .._records.time_steps import ANNUAL_KINDS
from .fit import fit_quietly, yearly_record
from .levels import exceedance_probability
from .methods import DEFAULT, METHODS, WITH_PRIOR, chosen_method
from .observations import observe
from .result import Fit

if TYPE_CHECKING:
    import pandas as pd

_FAMILIES = ("weibull", "standard", "paper")


class Compared(NamedTuple):
    """One method's fit. `remark` says why there is none, or which options it could not use."""

    label: str
    fit: Fit | None
    remark: str = ""


class Row(NamedTuple):
    """One method's answer. `remark` says why there is none, or how it differs from the rest."""

    k: int | None = None
    theta: float = math.nan
    level: float = math.nan
    low: float = math.nan
    high: float = math.nan
    remark: str = ""
    warnings: tuple[TailWarning, ...] = ()

    def entries(self) -> dict[str, object]:
        """Return the row as `compare` shows it."""
        numbers = {name: getattr(self, name) for name in ("k", "theta", "level", "low", "high")}
        return numbers | {"note": " ".join(map(str, filter(None, (self.remark, *self.warnings))))}


def compare(
    data: object,
    *,
    period: float = 100,
    years: float | None = None,
    confidence_level: float = 0.95,
    prior: str | Prior | None = None,
    kind: str | None = None,
    history: Any = None,
    bounds: Any = None,
    covariate: Any = None,
    effect: str | None = None,
) -> "pd.DataFrame":
    """Estimate one return level by the recommended fit, the standard methods and all the others.

    Parameters
    ----------
    data : Record, array_like or pandas.Series
        Independent values, such as flood peaks or annual maxima. A plain array with as many
        values as `years` is taken for annual maxima.
    period : float
        The return period, in years.
    years : float, optional
        The length of the record. It overrides that of a `Record`.
    confidence_level : float
        The nominal coverage of the intervals.
    prior : str or Prior, optional
        That of ``"generalised_weibull"``; ``"any"`` by default.
    kind, history, bounds, covariate, effect : optional
        As in `fit`. A method that cannot use one of them says so in its note.

    Returns
    -------
    pandas.DataFrame
        A row for each method that suits the data, at its default k. ``"generalised_weibull"``
        comes first, then the standard methods, ``"shifted"`` and the paper's estimators. Annual
        extremes also get the rows ``"gev_l_moments"`` and ``"gumbel_l_moments"``. The columns are
        ``k``, ``theta``, ``level``, the ends ``low`` and ``high`` of its confidence or credible
        interval, and ``note``. **Read the notes**: they hold what `fit` would have given as a
        warning, and the reason why a row is empty if its method cannot be used.

    Raises
    ------
    DataError
        If the data are not finite numbers, or the length of the record is unknown.
    ValueError
        If an option is out of range.

    Notes
    -----
    The standard methods have no θ. For annual maxima, the row ``"generalised_pareto"`` treats the
    largest of them as if they were peaks.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> wl.compare(wl.load_nidd()).loc[["shifted", "generalised_pareto"], "level"].round(-1)
    method
    shifted               360.0
    generalised_pareto    390.0
    Name: level, dtype: float64
    """
    import pandas as pd

    confidence_level = options.real("confidence_level", confidence_level, above=0, below=1)
    period = options.real("period", period, above=0)
    given = Options(prior=prior, history=history, bounds=bounds, covariate=covariate, effect=effect)
    rows = compared_rows(yearly_record(data, years, kind), period, confidence_level, given)
    entries = [row.entries() for row in rows.values()]
    return pd.DataFrame(entries, index=pd.Index(list(rows), name="method")).astype({"k": "Int64"})


def compared_rows(
    record: Record,
    period: float,
    confidence_level: float,
    given: Options,
    maxima: Record | None = None,
    at: float | None = None,
) -> dict[str, Row]:
    """Return the level of each of `compared_fits` at one return period."""
    exceedance_probability(record, period)
    fits = compared_fits(record, given, confidence_level, maxima, at=at)
    return {name: _row(each, period) for name, each in fits.items()}


def compared_fits(
    record: Record,
    given: Options,
    confidence_level: float,
    maxima: Record | None = None,
    families: Collection[str] = _FAMILIES,
    at: float | None = None,
) -> dict[str, Compared]:
    """Fit every method of these families at its default k, with the options that it can use.

    `maxima` are those of the series from which peaks were taken, and `at` is a value of the
    covariate.
    """
    given = given._replace(k=None, k_range=None, rho=None, estimator=None)
    chosen_method(WITH_PRIOR.name, given)
    prior = as_mixture(given.prior, record.kind == "annual_minima")

    def fitted(method: Method, estimator: str | None, events: Record) -> tuple[Fit, str]:
        own = given._replace(prior=given.prior if "prior" in method.options else None)
        remark, as_peaks = "", events.kind in ANNUAL_KINDS and "annual" not in method.events
        if as_peaks or "history" not in method.options or estimator == "l_moments":
            own, remark = Options(), _unused(given)
            if given.history is not None:  # historical floods must not pass for ordinary years
                events = observe(events, WITH_PRIOR, given, prior).systematic
        if as_peaks:
            events = events._replace(kind="peaks")
        fit = fit_quietly(events, method, own._replace(estimator=estimator), confidence_level)
        if at is not None and own.covariate is not None:
            fit = fit._at(at)
        return fit, remark

    if any(each is not None for each in (given.history, given.bounds, given.covariate)):
        observe(record, WITH_PRIOR, given, prior)  # a fault in these is an error, not a note
    fits = {}
    for name, label, method, estimator in _candidates(families):
        events = record if "peaks" in method.events or record.kind in ANNUAL_KINDS else maxima
        if events is None or (record.kind == "annual_minima" and "annual" not in method.events):
            continue
        try:
            fits[name] = Compared(label, *fitted(method, estimator, events))
        except DataError as error:
            fits[name] = Compared(label, None, str(error))
    return fits


def _candidates(families: Collection[str]) -> Iterator[tuple[str, str, Method, str | None]]:
    """Yield the name, the label, the method and the estimator of each row, in order."""

    def rank(method: Method) -> tuple[bool, ...]:
        return method is not WITH_PRIOR, method.family != "standard", method is not DEFAULT

    for method in sorted(METHODS.values(), key=rank):
        if method.family in families:
            yield method.name, method.label, method, None
            if "l_moments" in method.estimators:
                label = f"{method.label} by L-moments"
                yield f"{method.name}_l_moments", label, method, "l_moments"


def _unused(given: Options) -> str:
    remarks = (
        (given.history, "This uses the systematic record alone, without the history."),
        (given.bounds, "This ignores the bounds."),
        (given.covariate, "This is a stationary fit, without the covariate."),
    )
    return " ".join(remark for value, remark in remarks if value is not None)


def _row(compared: Compared, period: float) -> Row:
    _, fit, remark = compared
    if fit is None:
        return Row(remark=remark)
    try:
        level, warnings = fit._return_level(period)
    except ValueError as error:  # a period of a year or less, which only peaks allow
        return Row(remark=str(error))
    if level.at:
        remark = f"The level is that {level.at}."
    if fit._method.name == "generalised_pareto" and period < fit._shortest_period:
        remark += " This level is not above the threshold, so it is the sample quantile."
    theta = math.nan if fit.theta is None else fit.theta.value
    numbers = theta, level.value, level.low, level.high
    return Row(fit.k, *numbers, remark.strip(), fit._warnings + warnings)
