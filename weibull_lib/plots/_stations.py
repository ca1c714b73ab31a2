"""The plot of a network of stations."""

import numpy as np
from matplotlib.axes import Axes

from .._fitting.result import theta_of
from .._fitting.stations import Network
from ._style import INDIGO, add_fonts, axes, literal

_MOST_NAMED = 45


def theta_plot(network: Network, *, ax: Axes | None = None) -> Axes:
    """Plot each station's θ and its credible interval, in rising order, over the learnt prior.

    A station with a warning has an open marker.

    Examples
    --------
    >>> import numpy as np
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> maxima = np.random.default_rng(1).gumbel(100, 30, size=(5, 40))
    >>> network = wl.fit_stations(dict(enumerate(maxima)), kind="annual_maxima")
    >>> len(plots.theta_plot(network).get_xticks())
    5
    """
    ax = axes(ax)
    names = sorted(network, key=lambda name: theta_of(network[name]).value)
    fits = [network[name] for name in names]
    value, low, high = np.transpose(
        [(theta_of(f).value, theta_of(f).low, theta_of(f).high) for f in fits]
    )
    position, warned = np.arange(1, len(fits) + 1), np.array([bool(f.warnings) for f in fits])
    mean, sd = network.prior.mean, network.prior.sd
    ax.axhspan(mean - sd, mean + sd, color="0.9", label="prior learnt: mean ± sd")
    ax.axhline(mean, color="0.5", linewidth=0.9)
    interval = f"θ and its {100 * fits[0].confidence_level:g}% credible interval"
    ax.vlines(position, low, high, color=INDIGO, linewidth=min(1, 100 / len(fits)), alpha=0.6)
    ax.plot(position[~warned], value[~warned], "o", color=INDIGO, label=interval)
    if warned.any():
        ax.plot(position[warned], value[warned], "o", color=INDIGO, mfc="w", label="with a warning")
    if len(names) <= _MOST_NAMED:
        ax.set_xticks(position, [literal(str(name)[:20]) for name in names], rotation=90, size=7)
        add_fonts(ax.get_xticklabels())
    bottom, top = ax.get_ylim()
    ax.set(xlabel="station, in order of θ", ylabel="θ", ylim=(bottom, top + 0.4 * (top - bottom)))
    ax.legend(loc="upper left", fontsize="small", labelspacing=0.2)
    return ax
