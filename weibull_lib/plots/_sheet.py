"""One sheet with everything needed to judge a fit."""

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
from ._against_k import hill_plot
from ._levels import qq_plot, quantile_plot, return_level_plot
from ._series import series_plot
from ._style import literal, style
from ._thresholds import mean_residual_life_plot, threshold_stability_plot


class Panel(NamedTuple):
    """A title, and a plotting function that lacks only its `ax`."""

    title: str
    plot: Callable[..., Axes]

    def draw(self, ax: Axes) -> None:
        """Draw the panel, or else the reason why these data do not allow it."""
        try:
            self.plot(ax=ax)
        except DataError as error:
            ax.text(0.5, 0.5, literal(textwrap.fill(str(error), 50)), ha="center", va="center")
            ax.set_axis_off()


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
    odd = len(chosen) % 2  # of an odd number, the first takes a whole row
    rows = (len(chosen) + odd) // 2
    with style():
        figure = Figure(figsize=(10, 3.5 * rows))
        for i, panel in enumerate(chosen):
            ax = figure.add_subplot(rows, 2, (i + 1 + odd * (i > 0), i + 1 + odd))
            panel.draw(ax)
            ax.set_title(panel.title, loc="left")
    return figure


def panels(fit: Fit, series: Record | None = None) -> list[Panel]:
    """Return the panels by which to judge a fit: first the record, and last the return levels."""
    # Minima would be lost along the bottom of their series.
    alone = series is None or series is fit.record or fit._minima
    record = partial(series_plot, fit) if alone else partial(series_plot, series, events=fit)
    if fit._method.family == "paper" and not fit._minima:
        diagnostics = [
            Panel(
                "The paper's estimators",
                lambda ax: hill_plot(tail_path(fit.record), k=fit.k, ax=ax),
            ),
            Panel("Quantile plot", partial(quantile_plot, fit)),
        ]
    else:
        diagnostics = [*_threshold_panels(fit), Panel("Q–Q plot", partial(qq_plot, fit))]
    levels = Panel("Return levels", partial(return_level_plot, fit))
    return [Panel("The record", record), *diagnostics, levels]


def _threshold_panels(fit: Fit) -> list[Panel]:
    """Use the fit's own events, so that the panels share its declustering and its adjustment."""
    if fit._minima:
        return []
    positions, marked = fit._positions, None
    values = positions.adjusted[~positions.historical]
    if fit.k < positions.adjusted.size:
        marked = float(positions.adjusted[fit.k])
    elif not fit._sample.annual:
        marked = fit._sample.threshold
    events = fit.record if needs_events(fit.record) else Record(values, unit=fit.record.unit)
    plots = {"Mean residual life": mean_residual_life_plot}
    if not fit._sample.annual:
        plots["Threshold stability"] = threshold_stability_plot
    return [
        Panel(title, partial(plot, events, threshold=marked, confidence_level=fit.confidence_level))
        for title, plot in plots.items()
    ]
