"""The Python that repeats an analysis."""

import re
import textwrap
from collections.abc import Iterable

import numpy as np

from .._fitting.fit import fit_quietly
from .._fitting.result import Fit
from .._methods.bayesian.priors import Prior
from .._records.peaks import peaks_of
from .._records.record import Record
from .._records.timeline import show_time
from .results import Analysis
from .tables import MOST_EVENTS

_WIDTH = 88


def python_code(analysis: Analysis) -> str:
    """Return a script that makes the events, fits them and prints the table of levels."""
    fit = analysis.fit
    lines = ["import weibull_lib as wl", "", f"events = {_events(fit.record)}"]
    lines.append(_call("fit = wl.fit", ["events", *_options(fit)]))
    if fit._covariate is not None:
        lines[-1] += f".at({fit._covariate.at!r})"
    periods = ", ".join(f"{level.period:.15g}" for level in analysis.levels)
    lines.append(f"print(fit.table([{periods}]))")
    if re.search(r"\binf\b", "".join(lines)):  # an open bound
        lines.insert(0, "from math import inf")
    return "\n".join(lines)


def repeats_exactly(analysis: Analysis) -> bool:
    """Whether that script gives the same levels. It is tried, if it leaves anything out."""
    fit = analysis.fit
    record, given = fit.record, fit._options
    if _file_steps(record) is None:
        if len(record) > MOST_EVENTS:
            return False
        threshold = record._threshold
        record = Record(record.values, record.times, record.years, record.kind)
        record = record if threshold is None else peaks_of(record, threshold, "0D")
    elif not isinstance(given.prior, Prior):
        return True
    if isinstance(given.prior, Prior):
        given = given._replace(prior=Prior(given.prior.mean, given.prior.sd))
    if fit._covariate is not None:
        given = given._replace(effect=fit._covariate.effect)
    periods = [level.period for level in analysis.levels]
    try:
        again = fit_quietly(record, fit._method, given, fit.confidence_level)
        again = again if fit._covariate is None else again._at(fit._covariate.at)
        levels = again._return_level(periods)[0]
    except ValueError:
        return False
    reported = [(level.value, level.low, level.high) for level in analysis.levels]
    found = np.transpose([levels.value, levels.low, levels.high])
    return np.allclose(found, reported, rtol=1e-6, atol=0)


def _file_steps(record: Record) -> str | None:
    origin = record._origin
    return None if origin is None or origin.file in ("", "-") else "".join(origin.steps)


def _events(record: Record) -> str:
    """Read the file again if there was one, and otherwise list the events themselves."""
    if steps := _file_steps(record):
        return steps
    if len(record) > MOST_EVENTS:
        return f"...  # the same {len(record)} values, which are too many to list"
    entries = [repr(record.values.tolist())]
    if record.times is not None:
        entries.append(f"times={[show_time(time) for time in record.times]}")
    listed = _call("wl.Record", [*entries, f"years={record.years!r}", f"kind={record.kind!r}"])
    threshold = record._threshold
    return listed if threshold is None else f"{listed}.peaks({threshold!r}, '0D')"


def _options(fit: Fit) -> list[str]:
    """Spell each option from what the fit made of it, since the user's own object may not print."""
    given = {"method": fit._method.name} | fit._options._asdict()
    given |= {"history": [tuple(each) for each in fit._history] or None}
    given |= {"bounds": dict(fit._bounds) or None, "confidence_level": fit.confidence_level}
    record = fit.record
    counted = record.years == len(record) if fit._sample.annual else record._counted_coverage
    if not counted:
        given["years"] = record.years
    if (covariate := fit._covariate) is not None:
        given["effect"] = covariate.effect
        if not isinstance(given["covariate"], str):
            years, values = map(int, covariate.years), covariate.values.tolist()
            given["covariate"] = dict(zip(years, values, strict=True))
    return [f"{name}={_literal(value)}" for name, value in given.items() if value is not None]


def _literal(value: object) -> str:
    if isinstance(value, Prior):  # its own repr is rounded
        return f"wl.Prior({value.mean!r}, {value.sd!r})"
    with np.printoptions(legacy="1.25"):  # 3, and not np.int64(3)
        return repr(value)


def _call(function: str, entries: Iterable[str]) -> str:
    """Write a call on one line if it fits, and otherwise with a line for each argument."""
    entries = list(entries)
    if len(line := f"{function}({', '.join(entries)})") <= _WIDTH:
        return line
    wrapper = textwrap.TextWrapper(_WIDTH, "    ", "        ", break_on_hyphens=False)
    # A line may break only after a comma, and never within a date.
    joined = (each.replace(" ", "\0").replace(",\0", ", ") for each in entries)
    lines = [wrapper.fill(f"{each},").replace("\0", " ") for each in joined]
    return "\n".join([f"{function}(", *lines, ")"])
