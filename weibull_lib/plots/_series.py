"""The plot of a record in order of time."""

import numpy as np
from matplotlib.axes import Axes

from .._fitting.result import Fit
from .._records.record import Record, as_record
from .._records.time_steps import TimeArray
from ._levels import draw_events
from ._style import LINES, RED, add_fonts, axes, literal, quantity

_MOVING_PERIODS = {2: ":", 10: "--", 100: "-"}


def series_plot(
    data: object, *, events: Record | Fit | None = None, ax: Axes | None = None
) -> Axes:
    """Plot a record in order of time, and mark the `events` taken from it.

    A `Fit`, as `data` or as `events`, stands for the events that it was fitted to. It also shows
    its historical periods, each shaded up to its perception threshold, and its bounds. With a
    covariate it shows the 2-year, 10-year and 100-year levels at each year's value of it.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> plots.series_plot(wl.load_nidd()).get_ylabel()
    'River Nidd (m³/s)'
    """
    fit = next((each for each in (events, data) if isinstance(each, Fit)), None)
    record = data.record if isinstance(data, Fit) else as_record(data)
    marked = events.record if isinstance(events, Fit) else events
    if marked is not None and (marked.times is None or record.times is None):
        raise ValueError("Events can be marked only on dated records. Leave events out.")
    ax = axes(ax)
    if fit is not None and marked is None and _more_than_values(fit):
        draw_events(ax, fit, np.asarray(fit._positions.time), adjusted=False)
    else:
        _draw_record(ax, record)
    if marked is not None and marked.times is not None:
        ax.plot(marked.times, marked.values, "o", color=RED, ms=3, label=f"{len(marked)} events")
    ax.set_xlabel("position in the record" if record.times is None else "date")
    add_fonts([ax.set_ylabel(literal(quantity(record)))])
    if fit is not None and _more_than_values(fit):
        _draw_moving_levels(ax, fit)
        _draw_history(ax, fit)
        bottom, top = ax.get_ylim()
        ax.set_ylim(bottom, top + 0.25 * (top - bottom))  # room for the legend
        ax.legend(loc="upper left", ncols=2, fontsize="small", labelspacing=0.2)
    elif marked is not None:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97))
    return ax


def _more_than_values(fit: Fit) -> bool:
    return bool(fit._history or fit._bounds or fit._covariate)


def _draw_record(ax: Axes, record: Record) -> None:
    when = np.arange(1, len(record) + 1) if record.times is None else record.times
    if record.kind == "series" and record.times is not None and len(record) > 2:
        # The line breaks at a gap, so that a missing decade does not look like a quiet one.
        steps = np.diff(when).astype(np.float64)
        gaps = np.flatnonzero(steps > max(3 * np.median(steps), steps.sum() / 500)) + 1
        broken = np.insert(when, gaps, when[gaps]), np.insert(record.values, gaps, np.nan)
        ax.plot(*broken, color="0.45", linewidth=0.5)
    else:
        ax.plot(when, record.values, "o", color="0.25", markersize=3)


def _draw_moving_levels(ax: Axes, fit: Fit) -> None:
    if (covariate := fit._covariate) is None:
        return
    step = fit._shortest_period * fit._tail_probability
    periods = [period for period in _MOVING_PERIODS if period >= fit._shortest_period]
    p = step / np.array(periods)
    levels = np.transpose(
        [fit._at(value)._quantile_value(p) for value in covariate.values.tolist()]
    )
    colour, when = LINES[fit._method.name]["color"], _dates(covariate.years.tolist())
    for period, level in zip(periods, levels, strict=True):
        label = f"{period}-year level in each year"
        ax.plot(when, level, color=colour, lw=1.2, ls=_MOVING_PERIODS[period], label=label)


def _draw_history(ax: Axes, fit: Fit) -> None:
    """Shade the levels at which an event could have gone unrecorded."""
    for i, (first, last, threshold) in enumerate(fit._history):
        label = None if i else "perception threshold"
        ax.plot(_dates([first, last + 1]), [threshold] * 2, color="0.4", lw=1, ls=":", label=label)
    limits = ax.get_ylim()
    for first, last, threshold in fit._history:
        edge = limits[1 if fit._minima else 0]
        ax.fill_between(_dates([first, last + 1]), threshold, edge, color="0.92", lw=0, zorder=0)
    ax.set_ylim(limits)


def _dates(years: list[int]) -> TimeArray:
    return np.asarray(np.subtract(years, 1970).astype("datetime64[Y]"), dtype="datetime64[D]")
