"""The events of a fit in order of rank, for the report and for the command's CSV."""

from typing import Any

from .._fitting.result import Fit
from .._records.timeline import show_time


def ranked_events(fit: Fit) -> list[dict[str, Any]]:
    """Return a row for each event, the most extreme first, with only the columns that apply."""
    positions = fit._positions
    count = positions.value.size
    columns: dict[str, Any] = {
        "rank": range(1, count + 1),
        "time": [None] * count if positions.time is None else map(show_time, positions.time),
        "value": positions.value.tolist(),
        "period": positions.period.tolist(),
    }
    if fit._history:
        columns["historical"] = positions.historical.tolist()
    if fit._bounds:
        columns |= {"low": positions.low.tolist(), "high": positions.high.tolist()}
    if fit._covariate is not None:
        columns["adjusted"] = positions.adjusted.tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
