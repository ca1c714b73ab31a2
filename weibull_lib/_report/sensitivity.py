"""How one level moves when the same method is given other data or another prior."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._core.model import Options
from .._fitting.fit import fit_quietly
from .._fitting.result import Fit
from .._methods.bayesian.priors import Prior, for_variable
from .._records.between import DatedWarning
from .._records.record import Record
from .._records.time_steps import ANNUAL_KINDS
from .._records.years import year_names
from .results import Analysis, Level
from .tables import Table, level_cells

_FLAT_SD = 10.0  # of a prior on θ, which lies between about −2 and 6 on real records
_CENSORED_SHARE = 0.1

Variant = tuple[str, Record, Options]


def sensitivity(analysis: Analysis, reported: Level) -> Table:
    """Refit for each variant. One that cannot be fitted, such as too short a half, has dashes."""
    fit, (given, at) = analysis.fit, analysis.options_to_compare()
    rows: list[list[str | list[str]]] = [
        ["As reported", str(len(fit.record)), *level_cells(reported[1:4])]
    ]
    for label, events, options in (*_parts_of_the_record(fit, given), *_others(fit, given)):
        try:
            other = fit_quietly(events, fit._method, options, fit.confidence_level)
            other = other if options.covariate is None else other._at(at)
            level = other._return_level(reported.period)[0]
            cells = level_cells((level.value, level.low, level.high))
        except ValueError:
            cells = ["-", "-"]
        rows.append([label, str(len(events)), *cells])
    heading = ["Fit", "Events", f"{reported.period:g}-year level", analysis.interval_name]
    return Table(heading, rows if len(rows) > 1 else [])


def _parts_of_the_record(fit: Fit, given: Options) -> Iterator[Variant]:
    """Part the annual extremes where regulation changed them, or else into two halves."""
    record = fit._observations.systematic
    if not fit._sample.annual or record.times is None:
        return
    early = np.arange(len(record)) < len(record) // 2
    groups = {"Earlier half": early, "Later half": ~early}
    for warning in record._warnings:
        if isinstance(warning, DatedWarning) and warning.code == "regulated" and warning.times:
            altered = np.isin(record.times, warning.times[0])
            groups = {"Natural peaks": ~altered, "Regulated or altered peaks": altered}
    alone = Options(prior=given.prior, estimator=given.estimator, rho=given.rho)
    plain = (
        ", as a plain stationary record" if fit._history or fit._bounds or fit._covariate else ""
    )
    for label, kept in groups.items():
        if kept.any():
            first, last = year_names(record, record.times)[kept][[0, -1]]
            yield f"{label}, {first} to {last}{plain}", _subset(record, kept), alone


def _others(fit: Fit, given: Options) -> Iterator[Variant]:
    record, count, positions = fit.record, len(fit.record), fit._positions
    if not positions.historical[0] and positions.low[0] == positions.high[0]:
        extreme = np.abs(record.values - positions.value[0]).argmin()
        label = f"Without the {'smallest' if fit._minima else 'largest'} event"
        fewer = given._replace(k=given.k and given.k - 1)
        yield label, _subset(record, np.arange(count) != extreme), fewer
    if fit._prior is None:
        return
    if fit._sample.annual and fit._model.k == count and not fit._bounds:
        censored = math.ceil(_CENSORED_SHARE * count)
        label = f"With the {censored} {'largest' if fit._minima else 'smallest'} censored"
        yield label, record, given._replace(k=count - censored)
    flat = for_variable(Prior(fit._prior.normal.mean, _FLAT_SD), fit._prior.variable)
    label = f"With a nearly flat prior on θ (standard deviation {_FLAT_SD:g})"
    yield label, record, given._replace(prior=flat)


def _subset(record: Record, kept: NDArray[np.bool_]) -> Record:
    """Keep some events. An annual extreme takes its year with it, and a peak does not."""
    part = record._take(np.flatnonzero(kept))
    if record.kind in ANNUAL_KINDS and record.years is not None:
        part = part._replace(years=record.years * kept.sum() / len(record))
    return part
