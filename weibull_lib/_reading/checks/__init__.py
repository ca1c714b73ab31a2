"""Checks on what was parsed. Each returns findings, and none raises or changes anything.

To add a check on a record's rows, write a function from a `Series` to a list of findings, and name
it in `_SERIES_CHECKS`. The checks of `table.py` are called by the pipeline at their own steps.

As in `detect`, the thresholds are judgements, and not promises to the user.
"""

from collections.abc import Callable, Iterator

from ..._records.record import Record
from ..findings import Finding
from ..parse.values import Numbers, Series
from ..plan import Plan
from . import changes, one_series, values


def _format_checks(series: Series) -> list[Finding]:
    """Return what the file's format finds, such as the meaning of its own flags."""
    return series.plan.format.check(series)


# Notes and warnings reach the record in this order, and the first refusal is the one raised.
_SERIES_CHECKS: tuple[Callable[[Series], list[Finding]], ...] = (
    values.last_is_total,
    one_series.several_series,
    _format_checks,
    values.flagged_extremes,
    values.remarks_on_missing,
    changes.perhaps_several_series,
    values.doubtful_decimal_mark,
)


def check_numbers(plan: Plan, numbers: Numbers, doubtful: dict[float, str]) -> Iterator[Finding]:
    """Yield the reasons why a column's numbers cannot be used. `doubtful` ones may be codes."""
    yield from values.unreadable_cells(plan, numbers)
    yield from values.doubtful_codes(plan, numbers, doubtful)
    yield from values.no_measurements(plan, numbers)


def check_series(series: Series) -> Iterator[Finding]:
    """Yield the findings about the rows that are to become a record."""
    for check in _SERIES_CHECKS:
        yield from check(series)


def check_record(series: Series, record: Record) -> Iterator[Finding]:
    """Yield the findings about stray rows, once the record has shown what kind of data they are."""
    if record.kind == "series":
        yield from values.stray_largest(series)
    yield from values.undated_among_dated(series)
