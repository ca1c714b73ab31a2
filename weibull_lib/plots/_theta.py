"""Plots of the estimates of the Weibull tail coefficient θ.

Most have k, the number of upper order statistics, on the horizontal axis. `theta_plot` has the
stations of a network there.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._core import options
from .._core.types import ESTIMATORS, FloatArray, IntArray
from .._fitting.path import TailPath, estimates_of
from .._fitting.result import theta_of
from .._fitting.stations import Network
from .._methods.paper.other_estimators import meaningful_count, require_computed
from .._simulation import Study
from ._style import INDIGO, LINES, add_fonts, axes, drawable_text, make_room_above, plain_log_ticks

# The paper's plots of samples of 500 stop at k = 360.
_SHARE_OF_PATH_SHOWN = 0.72
# Below this k the estimates vary so much that they would flatten the rest of the plot.
_FIRST_STABLE_K = 10
# The names of more stations than this are left off the axis, where they would crowd each other.
_MOST_STATIONS_NAMED = 45


class _Curve(NamedTuple):
    """What is drawn for one estimator: a value at each k."""

    k: IntArray
    values: FloatArray


def hill_plot(
    path: TailPath,
    *,
    methods: Sequence[str] = ESTIMATORS,
    truth: float | None = None,
    k: int | None = None,
    k_max: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the estimates of θ against k.

    The vertical limits hold every curve, except for the wild values at the smallest k and the
    spikes of `mean_excess_slope`.

    Parameters
    ----------
    path : TailPath
        From `tail_path`.
    methods : sequence of str
        The estimators to draw; by default the paper's three and any others that the path holds.
    truth : float, optional
        The true θ, drawn as a thin black line.
    k : int, optional
        A value of k to mark.
    k_max : int, optional
        Where to stop; by default at 72% of the path, as in the paper, or at `k` if that is later.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> len(plots.hill_plot(wl.tail_path(wl.load_nidd())).lines)
    3
    """
    if k_max is None:
        k_max = max(int(_SHARE_OF_PATH_SHOWN * (path.k[-1] + 1)), 3)
        if k is not None:
            k_max = max(k_max, k)
    k_shown = path.k[path.k <= options.whole("k_max", k_max, least=2)]
    curves = _chosen_curves(methods, estimates_of(path), k_shown, path.n, "tail_path")
    ax = axes(ax)
    _draw_estimates(ax, curves, truth, "estimate of θ")
    _mark_k(ax, k)
    _add_legend(ax, curves)
    return ax


def amse_plot(path: TailPath, *, k: int | None = None, ax: Axes | None = None) -> Axes:
    """Plot the estimated AMSE of θ̌ against k, on a logarithmic scale, and mark `k` if given.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> plots.amse_plot(wl.tail_path(wl.load_nidd()), k=28).get_yscale()
    'log'
    """
    ax = axes(ax)
    line = LINES["log_spacing"] | {"label": "estimated AMSE"}
    ax.semilogy(path.k, path.amse, **line)
    ax.set(xlabel="k", ylabel="AMSE of log-spacing")
    plain_log_ticks(ax.yaxis)
    _mark_k(ax, k)
    ax.legend()
    return ax


def mean_plot(study: Study, *, methods: Sequence[str] = ESTIMATORS, ax: Axes | None = None) -> Axes:
    """Plot each estimator's mean over the samples of a study against k, with the true θ.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> len(plots.mean_plot(wl.simulate(wl.laws.Gamma(4), rng=1)).lines)
    4
    """
    curves = _chosen_curves(methods, study.mean, study.k, study.n, "simulate")
    ax = axes(ax)
    _draw_estimates(ax, curves, study.law.theta, "mean estimate of θ")
    _add_legend(ax, curves)
    return ax


def mse_plot(study: Study, *, methods: Sequence[str] = ESTIMATORS, ax: Axes | None = None) -> Axes:
    """Plot each estimator's mean squared error in a study against k, on a logarithmic scale.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> len(plots.mse_plot(wl.simulate(wl.laws.Gamma(4), rng=1)).lines)
    3
    """
    curves = _chosen_curves(methods, study.mse, study.k, study.n, "simulate")
    ax = axes(ax)
    for name, curve in curves.items():
        ax.semilogy(curve.k, curve.values, **LINES[name])
    low, high = _range_to_show(curves)
    # The least error is what the reader looks for, at whatever k it lies.
    least_mse = min(curve.values.min() for curve in curves.values())
    ax.set(xlabel="k", ylabel="mean squared error", ylim=(min(low, least_mse) / 1.5, high * 1.5))
    plain_log_ticks(ax.yaxis)
    ax.legend()
    return ax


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
    thetas = [theta_of(fit) for fit in fits]
    value, low, high = np.transpose([(theta.value, theta.low, theta.high) for theta in thetas])
    position = np.arange(1, len(fits) + 1)
    warned = np.array([bool(fit.warnings) for fit in fits])

    prior = network.prior
    ax.axhspan(
        prior.mean - prior.sd, prior.mean + prior.sd, color="0.9", label="prior learnt: mean ± sd"
    )
    ax.axhline(prior.mean, color="0.5", linewidth=0.9)

    width = min(1, 100 / len(fits))  # the bars of hundreds of stations must not merge
    ax.vlines(position, low, high, color=INDIGO, linewidth=width, alpha=0.6)
    label = f"θ and its {100 * fits[0].confidence_level:g}% credible interval"
    ax.plot(position[~warned], value[~warned], "o", color=INDIGO, label=label)
    if warned.any():
        ax.plot(position[warned], value[warned], "o", color=INDIGO, mfc="w", label="with a warning")

    if len(names) <= _MOST_STATIONS_NAMED:
        ax.set_xticks(
            position, [drawable_text(str(name)[:20]) for name in names], rotation=90, size=7
        )
        add_fonts(ax.get_xticklabels())
    ax.set(xlabel="station, in order of θ", ylabel="θ")
    make_room_above(ax, 0.4)
    ax.legend(loc="upper left", fontsize="small", labelspacing=0.2)
    return ax


def _chosen_curves(
    methods: Sequence[str],
    by_estimator: Mapping[str, FloatArray],
    k: IntArray,
    n: int,
    computed_by: str,
) -> dict[str, _Curve]:
    """Return a curve for each estimator in `methods`, cut off where it stops having a meaning.

    `by_estimator` holds each estimator's values, which start at `k[0]`, for samples of size `n`.
    `computed_by` is the function that the error tells the user to call if an estimator is missing.
    """
    if methods is ESTIMATORS:  # the default also takes in any others that were computed
        methods = list(by_estimator)
    elif isinstance(methods, str):
        methods = [methods]
    curves = {}
    for method in methods:
        name = require_computed(method, by_estimator, computed_by)
        count = meaningful_count(name, k, n)
        if count > 0:
            curves[name] = _Curve(k[:count], by_estimator[name][:count])
    if not curves:
        raise ValueError(f"methods leaves nothing to draw. Choose from {', '.join(ESTIMATORS)}.")
    return curves


def _draw_estimates(ax: Axes, curves: dict[str, _Curve], truth: float | None, ylabel: str) -> None:
    """Draw estimates of θ against k, and the true θ if it is known, and set the vertical limits."""
    for name, curve in curves.items():
        ax.plot(curve.k, curve.values, **LINES[name])
    low, high = _range_to_show(curves)
    if truth is not None:
        ax.axhline(truth, **LINES["truth"])
        low, high = min(low, truth), max(high, truth)
    span = max(high - low, 0.1 * abs(high), 1e-6)  # a flat curve still needs some height
    # The room above the curves is for the legend.
    ax.set(xlabel="k", ylabel=ylabel, ylim=(low - 0.08 * span, high + 0.4 * span))


def _range_to_show(curves: dict[str, _Curve]) -> tuple[float, float]:
    """Return the least and the greatest value of the curves, leaving out their wild parts.

    The smallest k are left out of every curve: those below 10, or below a twentieth of the
    largest k if that is more, but never more than half of the curve.
    """
    largest_k = max(curve.k[-1] for curve in curves.values())
    first_stable_k = max(_FIRST_STABLE_K, largest_k // 20)
    extremes: list[float] = []
    for name, (k, values) in curves.items():
        middle_k = k[k.size // 2]
        stable = values[k >= min(first_stable_k, middle_k)]
        if name == "ratio":
            # This estimator diverges as k nears n/e, so its last quarter is left out too.
            stable = stable[: max(3 * stable.size // 4, 1)]
        if name == "mean_excess_slope":
            # This estimator is a reciprocal, with poles that no limits could hold.
            extremes.extend(np.quantile(stable, [0.25, 0.75]))
        else:
            extremes.extend(np.quantile(stable, [0, 1]))
    return float(min(extremes)), float(max(extremes))


def _add_legend(ax: Axes, curves: dict[str, _Curve]) -> None:
    """Add a legend of two columns, or of three if there are more curves than the paper's three."""
    ax.legend(ncols=2 if len(curves) <= len(ESTIMATORS) else 3)


def _mark_k(ax: Axes, k: int | None) -> None:
    """Draw a dotted vertical line at `k`, unless it is None."""
    if k is not None:
        ax.axvline(k, color="0.45", linestyle=":", linewidth=1.2, label=f"k = {k}")
