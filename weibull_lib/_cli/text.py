"""Results as text, for people."""

import textwrap
from argparse import Namespace
from collections.abc import Iterable

from .._core.display import WIDTH, counted, labelled, number
from .._core.errors import Warnings
from .._fitting.compare import Row
from .._fitting.methods import WITH_PRIOR
from .._fitting.result import summary, theta_of
from .._methods.bayesian.priors import NAMED, NAMED_FOR_MINIMA, MixturePrior
from .._report.results import Analysis, estimate_cells, in_unit
from .analysis import NetworkAnalysis, Outcome, comparison, interval_kind
from .arguments import given_flags
from .overwriting import outputs

_PREDICTIVE = "The predictive level allows for the uncertainty of the fit: use it for design."


def as_text(outcome: Outcome, arguments: Namespace) -> str:
    """Say what was read and assumed, then give the fit, the levels and the warnings."""
    result = outcome.result
    parts = _one(result, arguments.compare) if isinstance(result, Analysis) else _network(result)
    written = [f"Wrote {path}" for path in outputs(arguments).values()]
    return _joined([*parts, *_cautions(outcome, arguments), "\n".join(written)])


def beside_a_table(outcome: Outcome, arguments: Namespace) -> str:
    """Return what a reader of the numbers alone must still be told: the notes and the warnings."""
    shared, own = _notes(outcome.stations)
    return _joined([_listed("Notes", shared + own), *_cautions(outcome, arguments)])


def _notes(stations: dict[str, Analysis]) -> tuple[list[str], list[str]]:
    """Return the notes that all the stations share, and the others under their stations' names."""
    notes = {name: each.notes for name, each in stations.items()}
    shared = [note for note in next(iter(notes.values())) if all(note in x for x in notes.values())]
    own = [f"{name}: {note}" for name in notes for note in notes[name] if note not in shared]
    return shared, own


def _cautions(outcome: Outcome, arguments: Namespace) -> list[str]:
    result, hint = outcome.result, _hint(outcome, arguments)
    if isinstance(result, Analysis):
        return [_listed("Warnings", map(str, result.warnings)), hint]
    warnings = [f"{name}: {w}" for name, each in result.stations.items() for w in each.warnings]
    refused = [f"{name}: {reason}" for name, reason in result.refused.items()]
    return [_listed("Warnings", warnings), _listed("Not fitted", refused), hint]


def _hint(outcome: Outcome, arguments: Namespace) -> str:
    if arguments.prior is not None:
        return ""
    minima = any(each.fit._minima for each in outcome.stations.values())
    names = [name for name in (NAMED_FOR_MINIMA if minima else NAMED) if name != "any"]
    *first, last = ("rain (daily totals)" if name == "rain" else name for name in names)
    hint = f"Naming the variable gives a better answer: --prior {', '.join(first)} or {last}."
    hint += " For anything else, give --prior any."
    if unwanted := given_flags(arguments, "--method", "--estimator"):
        hint += f" Then leave out {' and '.join(unwanted)}."
    return textwrap.fill(hint, WIDTH, break_on_hyphens=False)


def _one(analysis: Analysis, compare: bool) -> list[str]:
    fit, interval, at = analysis.fit, analysis.interval_name, analysis.covariate_label
    unit = in_unit(fit.record)
    heading = ["years", "level", interval, *([] if fit.prior is None else ["predictive"])]
    levels = [[f"{level.period:g}", *level.cells()] for level in analysis.levels]
    parts = [
        labelled(*analysis.record_facts()),
        _listed("Notes", analysis.notes),
        labelled(*summary(analysis.fit)),
        _aligned(_levels_title(analysis.fit._minima, at, unit), [heading, *levels]),
        "" if fit.prior is None else _PREDICTIVE,
    ]
    if analysis.periods:
        rows = [[f"level{unit}", "years", interval], *(each.cells() for each in analysis.periods)]
        parts.append(_aligned(f"Return periods{at}", rows))
    if compare:
        compared = comparison(analysis)
        rows = [["method", "k", "level", f"{100 * fit.confidence_level:g}% interval", "kind"]]
        for name, row in compared.items():
            cells = estimate_cells(row.level, row.low, row.high)
            rows.append([name, str(row.k or "-"), *cells, interval_kind(name)])
        title = f"The {analysis.longest.period:g}-year level{at} by each method{unit}"
        parts.append(_aligned(title, rows, left=1))
        parts.append(_listed("Notes on the methods", _method_notes(compared, analysis.warnings)))
    return parts


def _network(result: NetworkAnalysis) -> list[str]:
    first = next(iter(result.stations.values()))
    units = {each.record.unit for each in result.stations.values()}
    unit = in_unit(first.record) if len(units) == 1 else ""
    shorter = [i for i, level in enumerate(first.levels) if level is not first.longest]
    summary = [
        ("method", WITH_PRIOR.name),
        ("prior learnt", str(MixturePrior(result.network.prior))),
    ]
    heading = ["station", "years", "θ"]
    if (covariate := first.fit._covariate) is not None:
        summary.append(("covariate", f"{covariate.name}, with a {covariate.effect} effect"))
        heading += ["slope", f"at {covariate.name}"]
    heading += [f"{first.levels[i].period:g} y" for i in shorter]
    rows = [[*heading, f"{first.longest.period:g} y", first.interval_name, "predictive"]]
    for name, each in result.stations.items():
        row = [name, number(each.fit._years), f"{theta_of(each.fit).value:.2f}"]
        if (own := each.fit._covariate) is not None and (slope := each.fit.slope) is not None:
            row += [number(slope.value, 2), f"{own.at:g}"]
        row += [each.levels[i].cells()[0] for i in shorter]
        rows.append([*row, *[*each.longest.cells(), "-"][:3]])
    shared, others = _notes(result.stations)
    if others:
        shared.append("Each station's own notes are given with --json or --csv.")
    return [
        labelled(f"Network of {counted(len(result.stations), 'station')}", summary),
        _listed("Notes", shared),
        _aligned(_levels_title(first.fit._minima, "", unit), rows, left=1),
        _PREDICTIVE,
    ]


def _levels_title(minima: bool, at: str, unit: str) -> str:
    return f"Return levels{' of the annual minimum' if minima else ''}{at}{unit}"


def _joined(parts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, parts))


def _aligned(title: str, rows: list[list[str]], left: int = 0) -> str:
    """Lay out a table whose first `left` columns are text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "".join(f"  {cell:{'<' if i < left else '>'}{widths[i]}}" for i, cell in enumerate(row))
        for row in rows
    ]
    return "\n".join([title, *lines])


def _listed(title: str, items: Iterable[str]) -> str:
    wrapper = textwrap.TextWrapper(
        WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False
    )
    lines = [wrapper.fill(item) for item in items]
    return "\n".join([title, *lines]) if lines else ""


def _method_notes(comparison: dict[str, Row], given: Warnings) -> list[str]:
    """Give each note once, after the methods that it applies to."""
    methods: dict[str, list[str]] = {}
    for name, row in comparison.items():
        notes = [
            "See the warnings." if warning in given else str(warning) for warning in row.warnings
        ]
        for note in dict.fromkeys(filter(None, [row.remark, *notes])):
            methods.setdefault(note, []).append(name)
    return [f"{', '.join(names)}: {note}" for note, names in methods.items()]
