"""The standard methods, fitted to the same events and set beside the fit that is reported."""

from typing import NamedTuple

from .._fitting.compare import compared_fits
from .._fitting.methods import METHODS
from .results import Analysis
from .tables import Table, level_cells, parameter_cells

_PARAMETERS = ("location", "scale", "shape", "rate", "slope")
_OF_MAXIMA = "This is fitted to the maxima of calendar years, so 1/T is its annual probability."


class SideBySide(NamedTuple):
    """The analysis by each method, two tables with a column for each, and the notes on them."""

    fitted: dict[str, Analysis]
    levels: Table
    parameters: Table
    notes: list[str]


def side_by_side(analysis: Analysis) -> SideBySide:
    """Fit each standard method that is meant for these events, with each of its estimators."""
    fit, periods = analysis.fit, [level.period for level in analysis.levels]
    given, at = analysis.options_to_compare()
    maxima = analysis.maxima_to_compare()
    compared = compared_fits(fit.record, given, fit.confidence_level, maxima, ["standard"], at)
    fitted: dict[str, Analysis] = {}
    notes: dict[str, list[str]] = {}  # the methods that each note applies to
    for name, (label, standard, remark) in compared.items():
        if fit._sample.annual and name in METHODS and "annual" not in METHODS[name].events:
            continue
        remarks = [remark if standard else f"Not fitted. {remark}"]
        if standard is not None:
            fitted[label] = other = Analysis.of(standard.record, standard, periods)
            remarks += [_OF_MAXIMA] if other.fit._sample.annual != fit._sample.annual else []
            remarks += [str(each) for each in other.warnings if each not in analysis.warnings]
        for each in filter(None, remarks):
            notes.setdefault(each, []).append(label)
    listed = [f"{', '.join(labels)}: {note}" for note, labels in notes.items()]
    return SideBySide(fitted, _levels(analysis, fitted), _parameters(fitted), listed)


def _levels(analysis: Analysis, fitted: dict[str, Analysis]) -> Table:
    columns = [analysis, *fitted.values()]
    rows: list[list[str | list[str]]] = [
        [f"{levels[0].period:g}", *(level_cells(x[1:4]) for x in levels)]
        for levels in zip(*(each.levels for each in columns), strict=True)
    ]
    return Table(["Return period (years)", "This report's fit", *fitted], rows if fitted else [])


def _parameters(fitted: dict[str, Analysis]) -> Table:
    rows: list[list[str | list[str]]] = []
    for name in _PARAMETERS:
        estimates = [each.fit._parameters.get(name) for each in fitted.values()]
        if any(estimates):
            rows.append([name, *("-" if x is None else parameter_cells(x) for x in estimates)])
    maxima = [each.fit.log_likelihood for each in fitted.values()]
    if any(maxima):
        rows.append(["log-likelihood", *("-" if x is None else f"{x:.2f}" for x in maxima)])
    return Table(["Parameter", *fitted], rows)
