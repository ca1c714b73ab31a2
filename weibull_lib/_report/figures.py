"""The report's figures, as pictures that are part of the page."""

import base64
import io
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._fitting.levels import exceedance_probability
from .._fitting.result import Fit
from ..plots import LINES, style
from ..plots._levels import draw_events
from ..plots._sheet import Panel, panels
from ..plots._style import add_fonts, drawable_text, plain_log_ticks, quantity_label
from .results import Analysis, percent
from .tables import annual_probability, probability_name

_INCHES = (7.4, 3.2)  # wider than the printed column, so that the text shrinks to the page's size
_DOTS_PER_INCH = 200
_MARKED_PERIODS = (2, 5, 10, 25, 100, 500, 2000)  # years
#: The codes of the panels that have the return period on their horizontal axis.
_FREQUENCY_PLOTS = ("return_levels", "methods_compared")


class Picture(NamedTuple):
    """A figure that is ready for the page."""

    code: str  # that of its panel, by which the template chooses a caption
    title: str
    url: str  # a data URL, which holds the whole image


def pictures(analysis: Analysis) -> list[Picture]:
    """Return the plot of the record, and then the diagnostics."""
    fit = analysis.fit
    chosen = panels(fit, analysis.series)
    if fit._sample.annual:
        # This plot serves to choose a threshold, which annual extremes do not have.
        chosen = [panel for panel in chosen if panel.code != "mean_residual_life"]
    return [_picture(panel, fit) for panel in chosen]


def methods_compared(analysis: Analysis, others: dict[str, Analysis]) -> Picture:
    """Return a picture of the reported frequency curve and the `others`, named by their keys."""
    plot = partial(_plot_frequency_curves, analysis, others)
    return _picture(Panel("methods_compared", "The methods compared", plot), analysis.fit)


def _plot_frequency_curves(reported: Analysis, others: dict[str, Analysis], ax: Axes) -> Axes:
    """Plot each fit's return level against the return period, over the reported fit's events."""
    event_periods = reported.fit._positions.period
    longest_period = max(reported.longest.period, 2 * event_periods[0])
    analyses = {"this report's fit": reported} | others
    for label, analysis in analyses.items():
        fit = analysis.fit
        line: dict[str, Any] = LINES[fit.method] | {"label": label}
        if analysis is reported:
            line |= {"color": "black", "linestyle": "-"}
        elif analysis.estimator == "l_moments":
            # It shares its colour with the same distribution fitted by maximum likelihood.
            line |= {"linewidth": 0.7, "linestyle": "-"}
        periods = np.geomspace(fit._shortest_period, longest_period, 60)
        p = exceedance_probability(fit._observations.systematic, periods)
        ax.plot(periods, fit._quantile_value(p), **line)
    draw_events(ax, reported.fit, event_periods, adjusted=True)
    ax.set(xscale="log", xlabel="return period (years)")
    plain_log_ticks(ax.xaxis)
    legend = ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_ylabel(drawable_text(quantity_label(reported.fit.record)))
    add_fonts([ax.yaxis.label, *legend.get_texts()])
    return ax


def _picture(panel: Panel, fit: Fit) -> Picture:
    """Draw a panel of this fit as a PNG, in which no text from a user's file can act as markup."""
    png = io.BytesIO()
    with style():
        figure = Figure(figsize=_INCHES)
        ax = figure.subplots()
        drawn = panel.draw(ax)
        if drawn and panel.code in _FREQUENCY_PLOTS:
            _add_probability_axis(ax, fit)
        figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    encoded = base64.b64encode(png.getvalue()).decode()
    return Picture(panel.code, panel.title, f"data:image/png;base64,{encoded}")


def _add_probability_axis(ax: Axes, fit: Fit) -> None:
    """Give a plot against the return period a grid, and a top axis of annual probabilities."""
    shortest, longest = ax.get_xlim()
    periods = [period for period in _MARKED_PERIODS if shortest <= period <= longest]
    # An axis that runs far beyond the marked periods keeps its own ticks, which reach its end.
    if longest < 2 * _MARKED_PERIODS[-1]:
        ax.set_xticks(periods)
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    top = ax.secondary_xaxis("top")
    top.set_xticks(periods, [percent(annual_probability(fit, period)) for period in periods])
    top.minorticks_off()
    top.set_xlabel(probability_name(fit).lower())
