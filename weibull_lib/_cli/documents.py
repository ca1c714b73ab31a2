"""Results as JSON, for programs. A key that has been released is never removed or changed."""

import json
import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import __version__
from .._core.estimate import Estimate
from .._fitting.result import Fit
from .._methods.bayesian.priors import Prior
from .._records.record import Record
from .._report.results import Analysis
from .analysis import NetworkAnalysis, Outcome, comparison, interval_kind


def as_json(outcome: Outcome, arguments: Namespace) -> str:
    """Return strict JSON, in which a number that is not finite is null."""
    result, origin = outcome.result, outcome.origin
    document: dict[str, Any] = {"file": _path(arguments.file)}
    if isinstance(result, NetworkAnalysis):
        document["prior"] = _prior(result.network.prior, None)
        document["stations"] = [
            {"station": name} | _station(each, arguments) for name, each in result.stations.items()
        ]
        document["refused"] = [
            {"station": name, "reason": reason} for name, reason in result.refused.items()
        ]
    else:
        document |= _station(result, arguments)
    document |= {
        "plot": _path(arguments.plot),
        "events_file": _path(arguments.events),
        "report": _path(arguments.report),
        "sha256": origin and origin.sha256,
        "version": __version__,
    }
    return json.dumps(_finite(document), indent=2, allow_nan=False)


def _station(analysis: Analysis, arguments: Namespace) -> dict[str, Any]:
    fit = analysis.fit
    rows = comparison(analysis) if arguments.compare else None
    return {
        "name": fit.record.name,
        "unit": fit.record.unit,
        "record": _described(analysis.record),
        "events": _described(fit.record),
        "window": arguments.window,
        "method": fit.method,
        "estimator": analysis.estimator,
        "prior": fit._prior and _prior(fit._prior.normal, fit._prior.name),
        "k": int(fit.k),
        "history": [period._asdict() for period in fit._history],
        "bounds": [
            {"year": year, "low": low, "high": high} for year, (low, high) in fit._bounds.items()
        ],
        "covariate": _covariate(fit, arguments.covariate_file),
        "confidence_level": fit.confidence_level,
        "interval": fit._interval,
        "theta": fit.theta and _estimate(fit.theta),
        "parameters": {name: _estimate(each) for name, each in fit._parameters.items()},
        "log_likelihood": fit.log_likelihood,
        "return_levels": [
            {"period": period, "value": value, "low": low, "high": high, "predictive": predictive}
            for period, value, low, high, predictive, _ in analysis.levels
        ],
        "return_periods": [
            {"level": level} | _estimate(years) for level, years, _ in analysis.periods
        ],
        "comparison": rows
        and {
            "period": analysis.longest.period,
            "methods": [
                {"method": name} | row.entries() | {"interval": interval_kind(name)}
                for name, row in rows.items()
            ],
        },
        "notes": list(analysis.notes),
        "warnings": [str(warning) for warning in analysis.warnings],
        "warning_codes": [warning.code for warning in analysis.warnings],
    }


def _estimate(estimate: Estimate[float]) -> dict[str, float]:
    return {"value": estimate.value, "low": estimate.low, "high": estimate.high}


def _covariate(fit: Fit, file: str | None) -> dict[str, object] | None:
    if (covariate := fit._covariate) is None:
        return None
    return {"name": covariate.name, "file": file, "effect": covariate.effect, "at": covariate.at}


def _prior(prior: Prior, name: str | None) -> dict[str, object]:
    return {"name": name, "mean": prior.mean, "sd": prior.sd}


def _path(path: Path | str | None) -> str | None:
    return None if path is None else str(path)


def _described(record: Record) -> dict[str, object]:
    at = [0, -1, int(record.values.argmax())]
    first, last, largest = [None] * 3 if record.times is None else map(str, record.times[at])
    return {
        "kind": record.kind,
        "count": len(record),
        "years": record.years,
        "first": first,
        "last": last,
        "min": float(record.values.min()),
        "max": float(record.values.max()),
        "max_time": largest,
    }


def _finite(item: object) -> object:
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    if isinstance(item, list):
        return [_finite(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item
