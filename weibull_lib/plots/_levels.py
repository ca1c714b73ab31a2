"""Plots that set a fitted distribution against the events that it was fitted to."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from numpy.typing import NDArray
from scipy.special import betaincinv

from .._core import options
from .._core.errors import about, warn
from .._core.types import FloatArray
from .._fitting.levels import FAR_BEYOND
from .._fitting.result import Fit
from ._style import LINES, add_fonts, axes, literal, plain_log_ticks, quantity

# Plots that set a fitted distribution against the events that it was fitted to.

_FIRST_FOR_MINIMA = 1.25  # years; the wettest years would flatten the droughts
_MOST_RANKS = 150  # beyond these, a Q–Q plot interpolates the fitted quantiles


def qq_plot(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Plot each event in the fitted tail against the fitted quantile at its plotting position.

    If the model holds, the points lie near the diagonal. The band shows how far one point would
    stray from it by chance, at the fit's confidence level, if the fitted distribution were the
    true one. With a covariate, the events are first adjusted to the fit's value of it. Where
    the band reaches below the fitted tail, it uses the sample's own quantiles.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> ax = plots.qq_plot(wl.fit(wl.load_nidd(), prior="river"))
    >>> len(ax.lines[0].get_xdata())
    87
    """
    p = _tail_positions(fit)
    rank = np.arange(1.0, p.size + 1)
    some = np.union1d(rank[:_MOST_RANKS], np.geomspace(1, p.size).round()).astype(int) - 1

    def quantile(probability: FloatArray) -> FloatArray:
        levels = fit._quantile_value(probability[some])
        return np.asarray(np.interp(np.log(rank), np.log(rank[some]), levels))

    # The j-th largest of n values has a Beta(j, n + 1 − j) probability of being exceeded.
    tail = (1 - fit.confidence_level) / 2
    high, low = [quantile(betaincinv(rank, rank / p - rank, q)) for q in (tail, 1 - tail)]
    fitted, line = quantile(p), LINES[fit.method]
    ax = axes(ax)
    draw_events(ax, fit, fitted, adjusted=True)
    ax.plot(fitted, fitted, color=line["color"], lw=1.2, ls="-", label="perfect fit", zorder=1.5)
    ax.set_ylim(ax.get_ylim())  # the band at the largest value would flatten all the rest
    label = f"{100 * fit.confidence_level:g}% band"
    ax.fill_between(fitted, low, high, color=line["color"], alpha=0.2, lw=0, label=label)
    unit = f" ({fit.record.unit})" if fit.record.unit else ""
    ax.set_xlabel(literal(f"fitted quantile{unit}{_where(fit)}"))
    ax.set_ylabel(literal(f"observed{unit}"))
    legend = _legend(ax, "upper left")
    add_fonts([ax.xaxis.label, ax.yaxis.label, *legend.get_texts()])
    return ax


def quantile_plot(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the paper's Weibull quantile plot of the k largest values, with the fitted tail.

    The points are (log log(n/j), log X_{n−j+1,n}), and lie near a line of slope θ if the model
    holds. If some are not positive, which the paper's methods do not allow, the values are drawn
    without the logarithm.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> ax = plots.quantile_plot(wl.fit(wl.load_nidd(), method="log_spacing"))
    >>> len(ax.lines[0].get_xdata())
    28
    """
    ax = axes(ax)
    p, n = fit._positions.probability[: fit.k], fit._positions.probability.size
    p = np.minimum(p if fit._history else p * (n + 1) / n, fit._tail_probability)
    seen, fitted = fit._positions.adjusted[: fit.k], fit._quantile_value(p)
    label = quantity(fit.record) + _where(fit)
    if min(seen.min(), fitted.min()) > 0:
        seen, fitted, label = np.log(seen), np.log(fitted), f"log of {label}"
    position, end = np.log(-np.log(p)), "smallest" if fit._minima else "largest"
    ax.plot(position, seen, "o", color="0.25", label=f"the {fit.k} {end}")
    ax.plot(position, fitted, **{**LINES[fit.method], "label": "fitted tail"})
    ax.set_xlabel("log of the cumulative hazard, log log(n / j)")
    add_fonts([ax.set_ylabel(literal(label))])
    ax.legend(loc="upper right" if fit._minima else "upper left")
    return ax


def return_level_plot(fit: Fit, *, max_period: float | None = None, ax: Axes | None = None) -> Axes:
    """Plot the return level against the return period, with its band and the observations.

    The j-th largest of n values stands at a period of years × (n + 1) / (n j). With a history the
    plotting positions are those of Hirsch and Stedinger, and the perception thresholds are shown.
    With a covariate, the events are adjusted to the fit's value of it. The curve runs from the
    start of the fitted tail to `max_period`, by default ten times the record. A fit with a prior
    also shows its posterior predictive return level. For minima the plot starts at 1.25 years.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> plots.return_level_plot(wl.fit(wl.load_nidd())).get_xlabel()
    'return period (years)'
    """
    first = max(fit._shortest_period, _FIRST_FOR_MINIMA if fit._minima else 0)
    last = FAR_BEYOND / 2 * fit._years if max_period is None else max_period
    periods = np.geomspace(first, options.real("max_period", last, above=first), 40)
    columns, _ = fit._columns(periods)
    line, ax = LINES[fit.method], axes(ax)
    ax.plot(periods, columns["level"], **line)
    if "predictive" in columns:
        thin = {"color": line["color"], "lw": 0.9, "ls": "-", "label": "predictive level"}
        ax.plot(periods, columns["predictive"], **thin)
    observed = fit._positions.period[: 3 * fit.k]
    if fit._minima:
        observed = observed[observed >= _FIRST_FOR_MINIMA]
    draw_events(ax, fit, observed, adjusted=True)
    _draw_thresholds(ax, fit)
    estimates = ax.dataLim.intervaly.copy()
    band = f"{100 * fit.confidence_level:g}% {fit._interval} interval"
    ax.fill_between(
        periods, columns["low"], columns["high"], color=line["color"], alpha=0.2, lw=0, label=band
    )
    ax.set(xscale="log", xlabel="return period (years)")
    # A very wide band runs off the axes, so that it does not flatten the data.
    (bottom, top), room = ax.get_ylim(), 1.5 * np.ptp(estimates)
    if top > estimates[1] + room or bottom < estimates[0] - room:
        low, high = np.clip(ax.dataLim.intervaly, estimates[0] - room, estimates[1] + room)
        ax.set_ylim(low - 0.03 * (high - low), high + 0.03 * (high - low))
    plain_log_ticks(ax.xaxis)
    legend = _legend(ax, "upper right" if fit._minima else "upper left")
    add_fonts([ax.set_ylabel(literal(quantity(fit.record) + _where(fit))), *legend.get_texts()])
    if max_period is not None:
        warn(about(fit.record.name, fit._far_beyond(periods)))
    return ax


def _draw_thresholds(ax: Axes, fit: Fit) -> None:
    """Draw each perception threshold, adjusted from the middle of its period like the events."""
    for i, (first, last, threshold) in enumerate(fit._history):
        if (covariate := fit._covariate) is not None:
            then = np.interp((first + last) / 2, covariate.years, covariate.values)
            transform = fit._observations.transform
            level = transform.forward(np.array([threshold]))
            moved = fit._sample.moved(level, fit._model.slope, covariate.at - then)
            threshold = float(transform.back(moved)[0])
        label = None if i else "perception threshold"
        ax.axhline(threshold, color="0.4", lw=0.9, ls=":", label=label)


def _legend(ax: Axes, corner: Literal["upper left", "upper right"]) -> Legend:
    """Shrink a long legend, which would hide the band."""
    if len(ax.get_legend_handles_labels()[1]) <= 4:
        return ax.legend(loc=corner)
    return ax.legend(loc=corner, fontsize="small", labelspacing=0.2)


def _tail_positions(fit: Fit) -> FloatArray:
    """Return the plotting positions of the events that the model describes."""
    p = fit._positions.probability
    return p[p <= max(fit._tail_probability * (1 + 1e-9), p[0])]


def _where(fit: Fit) -> str:
    return "" if fit._covariate is None else f" {fit._covariate.label}"


# The events of a fit as markers, which look the same on every plot.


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
