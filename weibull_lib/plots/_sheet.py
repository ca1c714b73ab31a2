"""One sheet with everything needed to judge a fit."""

import math
import textwrap
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.errors import DataError
from .._fitting.path import tail_path
from .._fitting.result import Fit
from .._records.record import Record, needs_events
from ._levels import qq_plot, quantile_plot, return_level_plot
from ._series import series_plot
from ._style import drawable_text, style
from ._theta import hill_plot
from ._thresholds import mean_residual_life_plot, threshold_stability_plot


class Panel(NamedTuple):
    """One plot of the sheet or of the report."""

    code: str  # by which the report knows the panel, whatever its title says
    title: str
    plot: Callable[..., Axes]  # a plotting function that has been given all but its `ax`

    def draw(self, ax: Axes) -> bool:
        """Draw the plot and return True, or write why the data do not allow it and return False."""
        try:
            self.plot(ax=ax)
        except DataError as error:
            ax.text(
                0.5, 0.5, drawable_text(textwrap.fill(str(error), 50)), ha="center", va="center"
            )
            ax.set_axis_off()
            return False
        return True


def summary_sheet(fit: Fit, *, series: Record | None = None) -> Figure:
    """Return a figure with the record, the diagnostic plots and the return levels.

    The diagnostics are the Q–Q plot, for an upper tail also the mean residual life plot, and for
    peaks the threshold stability plot. For one of the paper's methods they are its estimators
    against k, and its Weibull quantile plot. `series` is the record from which the fitted events
    were taken, if there is one. A panel that these data do not allow gives the reason instead.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> [ax.get_title("left") for ax in plots.summary_sheet(wl.fit(wl.load_nidd())).axes]
    ['The record', 'Mean residual life', 'Threshold stability', 'Q–Q plot', 'Return levels']
    """
    chosen = panels(fit, series)
    rows = math.ceil(len(chosen) / 2)
    # Each panel's first and last cell in a grid of two columns, counted from 1 along the rows.
    places = [(cell, cell) for cell in range(1, 2 * rows + 1)]
    if len(chosen) % 2 == 1:
        places = [(1, 2), *places[2:]]  # the record takes the whole first row
    with style():
        figure = Figure(figsize=(10, 3.5 * rows))
        for panel, place in zip(chosen, places, strict=True):
            ax = figure.add_subplot(rows, 2, place)
            panel.draw(ax)
            ax.set_title(panel.title, loc="left")
    return figure


def panels(fit: Fit, series: Record | None = None) -> list[Panel]:
    """Return the panels by which to judge a fit: first the record, and last the return levels.

    `series` is the record from which the fitted events were taken, if there is one.
    """
    # Minima are drawn without their series, because they would be lost along the bottom of it.
    if series is None or series is fit.record or fit._minima:
        plot_record = partial(series_plot, fit)
    else:
        plot_record = partial(series_plot, series, events=fit)
    chosen = [Panel("record", "The record", plot_record)]

    if fit._method.family == "paper" and not fit._minima:
        chosen.append(Panel("hill", "The paper's estimators", partial(_hill_plot_of_fit, fit)))
        chosen.append(Panel("quantile", "Quantile plot", partial(quantile_plot, fit)))
    else:
        if not fit._minima:
            chosen += _threshold_panels(fit)
        chosen.append(Panel("qq", "Q–Q plot", partial(qq_plot, fit)))

    chosen.append(Panel("return_levels", "Return levels", partial(return_level_plot, fit)))
    return chosen


def _hill_plot_of_fit(fit: Fit, ax: Axes) -> Axes:
    """Plot the estimates of θ from the fit's events against k, and mark the fit's own k."""
    return hill_plot(tail_path(fit.record), k=fit.k, ax=ax)


def _threshold_panels(fit: Fit) -> list[Panel]:
    """Return the mean residual life plot, and for peaks also the threshold stability plot.

    They are drawn from the fit's own events, so that they share its declustering and its
    adjustment for a covariate.
    """
    if needs_events(fit.record):
        events = fit.record  # a raw series, which the plots decluster at each threshold
    else:
        positions = fit._positions
        events = Record(positions.adjusted[~positions.historical], unit=fit.record.unit)
    threshold = _threshold_of(fit)

    def panel(code: str, title: str, plot: Callable[..., Axes]) -> Panel:
        ready = partial(plot, events, threshold=threshold, confidence_level=fit.confidence_level)
        return Panel(code, title, ready)

    chosen = [panel("mean_residual_life", "Mean residual life", mean_residual_life_plot)]
    if not fit._sample.annual:
        chosen.append(panel("threshold_stability", "Threshold stability", threshold_stability_plot))
    return chosen


def _threshold_of(fit: Fit) -> float | None:
    """Return the level above which the tail was fitted, or None if all annual maxima were used."""
    ranked = fit._positions.adjusted
    if fit.k < ranked.size:
        return float(ranked[fit.k])  # the largest event that is not among the k
    if fit._sample.annual:
        return None
    return fit._sample.threshold
