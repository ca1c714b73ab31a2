"""Fill in the report's template, and write the page."""

import os
import platform
import shlex
from collections.abc import Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .. import __version__
from .._core.files import has_sha256, write_whole
from .._fitting.history import years_of
from .._fitting.result import Fit, summary
from .._methods.bayesian.priors import NAMED
from .._methods.bayesian.slope import SLOPE_PRIOR_SCALE
from .._methods.classical.moments import REPLICATES
from .._records.record import Origin, Record
from .._records.years import naming_note, year_names
from . import standard, tables
from .repeating import python_code, repeats_exactly
from .results import Analysis
from .sensitivity import sensitivity

SUFFIXES = (".html", ".htm")
_MORE_PERIODS = (25.0, 200.0, 500.0)  # a flood study usually gives these too
_DESIGN_PERIOD, _DESIGN_LIFE = 100, 50  # years
_LONGEST_SHOWN = 100_000  # years
_WIDEST_HEAD = 110  # characters


def write_report(
    fit: Fit,
    path: str | os.PathLike[str],
    periods: ArrayLike | None = None,
    series: Record | None = None,
) -> None:
    """See `Fit.report`."""
    target, origin = Path(path).expanduser(), fit.record._origin
    if target.suffix.lower() not in SUFFIXES:
        raise ValueError(f"The report is a web page, so its name must end in .html: {target}.")
    if origin is not None and has_sha256(target, origin.sha256):
        raise ValueError(f"{target} holds the data that were fitted. Give the report another name.")
    if periods is not None:
        fit._return_level(periods)  # this refuses a period that is too short
    record = fit.record if series is None else series
    analysis = Analysis.of(record, fit, periods)
    write_whole({target: report_html(with_more_periods(analysis) if periods is None else analysis)})


def with_more_periods(analysis: Analysis) -> Analysis:
    """Add the 25-, 200- and 500-year levels, unless they lie far beyond the record."""
    fit = analysis.fit
    periods = [level.period for level in analysis.levels]
    periods += [period for period in _MORE_PERIODS if not fit._far_beyond(np.array(period))]
    levels = [each.level for each in analysis.periods]
    return Analysis.of(analysis.record, analysis.fit, sorted(periods), levels)


def report_html(
    analysis: Analysis, words: Sequence[str] | None = None, covariate_origin: Origin | None = None
) -> bytes:
    """Return the page. `words` are the arguments of the command, if it made the analysis."""
    import jinja2

    from . import figures  # this loads matplotlib

    fit, events = analysis.fit, analysis.fit.record
    by_period = {level.period: level for level in analysis.levels}
    headline = by_period.get(_DESIGN_PERIOD, analysis.longest)
    probability = tables.annual_probability(fit, headline.period)
    title = f"Frequency analysis: {events.name}" if events.name else "Frequency analysis"
    others = standard.side_by_side(analysis)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        analysis=analysis,
        fit=fit,
        events=events,
        tables=tables,
        headline=headline,
        sensitivity=sensitivity(analysis, headline),
        extreme=_most_extreme(fit),
        subject_notes=analysis.fit.record._subject_notes,
        running_head=_css_text(
            ". ".join([title, *analysis.fit.record._subject_notes[:1]])[:_WIDEST_HEAD]
        ),
        title=title,
        wide_prior=NAMED["any"],
        design_life=_DESIGN_LIFE,
        risk=f"{1 - (1 - probability) ** _DESIGN_LIFE:.1%}",
        origin=events._origin,
        covariate_origin=covariate_origin,
        record_facts=_record_facts(analysis),
        fit_facts=_fit_facts(fit),
        replicates=REPLICATES,
        slope_prior_scale=SLOPE_PRIOR_SCALE,
        pictures=figures.pictures(analysis),
        standard=others,
        standard_picture=figures.curves(analysis, others.fitted),
        versions=_versions(),
        command=None if words is None else shlex.join(["weibull-tail", *words]),
        python=python_code(analysis),
        repeats_exactly=repeats_exactly(analysis),
    )
    return page.encode(errors="replace")  # a file's name may hold bytes that are not text


def _css_text(text: str) -> str:
    """Escape every character, so that a user's text cannot end the string or the style sheet."""
    return "".join(f"\\{ord(each):06x}" for each in text)


def _most_extreme(fit: Fit) -> list[str]:
    """Write the most extreme event, its fitted return period and that period's interval."""
    positions = fit._positions
    years = fit._return_period(positions.adjusted[0])[0]
    value, low, high = (
        f"{float(f'{each:.2g}'):,g}" if each < _LONGEST_SHOWN else f"over {_LONGEST_SHOWN:,}"
        for each in (years.value, years.low, years.high)
    )
    return [f"{positions.value[0]:.7g}", value, f"{low} to {high}"]


def _record_facts(analysis: Analysis) -> list[tuple[str, str]]:
    events, rows = analysis.fit.record, analysis.record_facts()[1]
    if analysis.series is not None:
        kind = events.kind.replace("_", " ")
        rows.append(("events taken", f"{len(events)} {kind}, in {events.years:.4g} years"))
    if events.times is not None:
        rows += [("naming of years", note) for note in naming_note(events, events.times)]
    if missing := _missing_years(analysis.fit):
        rows.append(("years with no value", missing))
    return rows


def _missing_years(fit: Fit) -> str:
    """List the gaps in a record of annual extremes, such as "1903, 1905 to 1906"."""
    record = fit.record
    if not fit._sample.annual or record.times is None:
        return ""
    years = np.union1d(year_names(record, record.times), list(fit._bounds))
    years = np.union1d(years, years_of(fit._history)[0]).astype(int).tolist()
    gaps = [(before + 1, after - 1) for before, after in pairwise(years) if after > before + 1]
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in gaps)


def _fit_facts(fit: Fit) -> list[tuple[str, str]]:
    """Return those rows of the printed fit that no table or paragraph of the report repeats."""
    labels = {"k": "values fitted, k", "b": "b", "ρ": "ρ", "log-likelihood": "log-likelihood"}
    return [(labels[label], text) for label, text in summary(fit)[1] if label in labels]


def _versions() -> list[tuple[str, str]]:
    packages = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy"))
    return [
        ("software", f"weibull-lib {__version__}"),
        ("run with", f"Python {platform.python_version()}, {packages}"),
    ]
