"""Results as CSV, for a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Iterator

from .._core.errors import Warnings
from .._report.results import Analysis, ranked_events
from .analysis import NetworkAnalysis, Outcome

# A new column goes last, so that a program that counts the columns keeps working.
_LEVEL_COLUMNS = (
    *("station", "period", "level", "low", "high", "predictive", "period_low", "period_high"),
    *("theta", "unit", "warning_codes", "refused"),
    *("events", "method", "estimator", "interval", "shape", "history", "bounds", "window"),
    *("covariate", "effect", "at", "slope", "slope_low", "slope_high"),
)
_EVENT_COLUMNS = (
    *("station", "rank", "time", "value", "period"),
    *("historical", "low", "high", "adjusted"),
)
_FORMULA_STARTS = ("=", "+", "-", "@")

Cells = dict[str, object]


def levels_csv(outcome: Outcome, window: str | None) -> str:
    """Return a row for each station and period, and one for each station that was refused."""
    rows = [row for name, each in outcome.stations.items() for row in _level_rows(name, each)]
    if window is not None:
        rows = [row | {"window": window} for row in rows]
    if isinstance(result := outcome.result, NetworkAnalysis):
        rows += [{"station": name, "refused": reason} for name, reason in result.refused.items()]
        rows[0].setdefault("refused", "")  # so that the columns do not depend on the data
    return _as_csv(_LEVEL_COLUMNS, rows)


def events_csv(outcome: Outcome) -> str:
    """Return the events, the most extreme first, with their empirical return periods."""
    rows = [
        {"station": name} | event
        for name, analysis in outcome.stations.items()
        for event in ranked_events(analysis.fit)
    ]
    return _as_csv(_EVENT_COLUMNS, rows)


def _level_rows(name: str, analysis: Analysis) -> Iterator[Cells]:
    common = {"station": name} | _settings(analysis)

    def row(warnings: Warnings, **numbers: float | None) -> Cells:
        codes = " ".join(dict.fromkeys(warning.code for warning in warnings))
        known = {column: value for column, value in numbers.items() if value is not None}
        return common | known | {"warning_codes": codes}

    for period, value, low, high, predictive, warnings in analysis.levels:
        yield row(warnings, period=period, level=value, low=low, high=high, predictive=predictive)
    for level, years, warnings in analysis.periods:
        yield row(
            warnings, period=years.value, level=level, period_low=years.low, period_high=years.high
        )


def _settings(analysis: Analysis) -> Cells:
    """Return the cells that all the rows of a station share, and that say what its levels mean."""
    fit = analysis.fit
    cells: Cells = {"theta": fit.theta and fit.theta.value, "unit": fit.record.unit}
    cells |= {"events": fit.record.kind, "method": fit.method, "interval": fit._interval}
    if analysis.estimator is not None:
        cells["estimator"] = analysis.estimator
    if fit.theta is None and "shape" in fit._parameters:
        cells["shape"] = fit._parameters["shape"].value
    if fit._history:
        cells["history"] = _triples(fit._history)
    if fit._bounds:
        cells["bounds"] = _triples((year, *ends) for year, ends in fit._bounds.items())
    if (covariate := fit._covariate) is not None and (slope := fit.slope) is not None:
        cells |= {"covariate": covariate.name, "effect": covariate.effect, "at": covariate.at}
        cells |= {"slope": slope.value, "slope_low": slope.low, "slope_high": slope.high}
    return cells


def _triples(triples: Iterable[Iterable[float]]) -> str:
    return "; ".join(" ".join(f"{number:.12g}" for number in triple) for triple in triples)


def _as_csv(possible: Iterable[str], rows: list[Cells]) -> str:
    columns = [name for name in possible if any(name in row for row in rows)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return text.getvalue().removesuffix("\n")


def _cell(entry: object) -> object:
    """An apostrophe keeps a spreadsheet from taking a user's text for a formula."""
    if isinstance(entry, float):
        return "" if math.isnan(entry) else f"{entry:.12g}"
    if isinstance(entry, str):
        text = " ".join("".join(c if c.isprintable() else " " for c in entry).split())
        return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    return entry
