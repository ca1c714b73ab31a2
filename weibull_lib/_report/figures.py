"""The report's figures, as pictures that are part of the page."""

import base64
import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._fitting.levels import exceedance_probability
from .._fitting.result import Fit
from ..plots import LINES, style
from ..plots._levels import draw_events
from ..plots._sheet import panels
from ..plots._style import add_fonts, literal, plain_log_ticks, quantity
from .results import Analysis
from .tables import annual_probability, percent, probability_name

_INCHES = (7.4, 3.2)  # wider than the printed column, so that the text shrinks to the page's size
_DOTS_PER_INCH = 200
_MARKED_PERIODS = (2, 5, 10, 25, 100, 500, 2000)


class Picture(NamedTuple):
    """A figure's title, and the figure itself as a data URL."""

    title: str
    address: str


def pictures(analysis: Analysis) -> list[Picture]:
    """Return the plot of the record, and then the diagnostics."""
    # The mean residual life plot serves to choose a threshold, which annual extremes do not have.
    unwanted = "Mean residual life" if analysis.fit._sample.annual else None
    chosen = [each for each in panels(analysis.fit, analysis.series) if each.title != unwanted]
    return [_picture(each.title, each.draw, analysis.fit) for each in chosen]


def curves(analysis: Analysis, others: dict[str, Analysis]) -> Picture:
    """Return the reported frequency curve and the others, over the events."""
    positions = analysis.fit._positions
    last = max(analysis.longest.period, 2 * positions.period[0])

    def draw(ax: Axes) -> None:
        for label, each in ({"this report's fit": analysis} | others).items():
            periods = np.geomspace(each.fit._shortest_period, last, 60)
            p = exceedance_probability(each.fit._observations.systematic, periods)
            look: dict[str, Any] = LINES[each.fit.method] | {"label": label}
            if each is analysis:
                look |= {"color": "black", "linestyle": "-"}
            elif each.estimator == "l_moments":
                look |= {"linewidth": 0.7, "linestyle": "-"}
            ax.plot(periods, each.fit._quantile_value(p), **look)
        draw_events(ax, analysis.fit, positions.period, adjusted=True)
        ax.set(xscale="log", xlabel="return period (years)")
        plain_log_ticks(ax.xaxis)
        legend = ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        add_fonts([ax.set_ylabel(literal(quantity(analysis.fit.record))), *legend.get_texts()])

    return _picture("The methods compared", draw, analysis.fit)


def _picture(title: str, draw: Callable[[Axes], None], fit: Fit) -> Picture:
    """Draw one figure. It is a PNG, in which no text from a user's file can act as markup."""
    content = io.BytesIO()
    with style():
        figure = Figure(figsize=_INCHES)
        draw(ax := figure.subplots())
        if ax.get_xlabel().startswith("return period"):
            _add_probabilities(ax, fit)
        figure.savefig(content, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return Picture(title, f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}")


def _add_probabilities(ax: Axes, fit: Fit) -> None:
    """Give a frequency plot a grid, and a second axis of annual probabilities."""
    first, last = ax.get_xlim()
    periods = [each for each in _MARKED_PERIODS if first <= each <= last]
    if last < _MARKED_PERIODS[-1] * 2:
        ax.set_xticks(periods)
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    top = ax.secondary_xaxis("top")
    top.set_xticks(periods, [percent(annual_probability(fit, each)) for each in periods])
    top.minorticks_off()
    top.set_xlabel(probability_name(fit).lower())
