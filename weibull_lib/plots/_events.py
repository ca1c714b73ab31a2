"""The events of a fit as markers, which look the same on every plot."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._fitting.result import Fit
from ._text import literal


def draw_events(ax: Axes, fit: Fit, x: NDArray[Any], *, adjusted: bool) -> None:
    """Draw the most extreme events, one at each `x`, as recorded or adjusted for the covariate.

    A historical event is an open square, and an event known within bounds has a vertical bar.
    """
    events, shown = fit._positions, slice(x.size)
    y, historical = (events.adjusted if adjusted else events.value)[shown], events.historical[shown]
    label = "systematic record" if historical.any() else "observed"
    if adjusted and fit._covariate is not None:
        label = literal(f"{label}, as if {fit._covariate.label}")
    ax.plot(x[~historical], y[~historical], "o", color="0.25", markersize=3, label=label)
    if historical.any():
        ax.plot(x[historical], y[historical], "s", color="0.1", mfc="w", ms=5, label="historical")
    if not (bounded := (events.low < events.high)[shown]).any():
        return
    x, y, value = x[bounded], y[bounded], events.value[shown][bounded]
    ends = np.array([events.low[shown][bounded], events.high[shown][bounded]])
    scaled = fit._covariate is not None and fit._covariate.effect == "scale"
    ends = ends * (y / value) if scaled else ends + (y - value)
    closed = np.where(np.isfinite(ends), ends, y)
    ax.vlines(x, *closed, color="0.25", lw=1, label="known within bounds", zorder=1.8)
    for is_open, marker in zip(np.isinf(ends), "v^", strict=True):
        if is_open.any():
            side = "lower" if marker == "v" else "upper"
            ax.plot(x[is_open], y[is_open], marker, color="0.25", ms=7, label=f"no {side} bound")
