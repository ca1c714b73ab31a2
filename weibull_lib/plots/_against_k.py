"""Plots with k, the number of upper order statistics, on the horizontal axis."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from .._core import options
from .._core.types import ESTIMATORS, FloatArray, IntArray
from .._fitting.path import TailPath, estimates_of
from .._methods.paper.other_estimators import computed, meaningful_count
from .._simulation import Study
from ._style import LINES, axes, plain_log_ticks

#: For each estimator, its values of k and what is drawn at them.
_Curves = dict[str, tuple[IntArray, FloatArray]]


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
        k_max = max(int(0.72 * (path.k[-1] + 1)), k or 0, 3)
    shown = path.k[path.k <= options.whole("k_max", k_max, least=2)]
    curves = _curves(methods, estimates_of(path), shown, path.n, "tail_path")
    ax = _estimates(axes(ax), curves, truth, "estimate of θ")
    _mark(ax, k)
    _legend(ax, curves)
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
    ax.semilogy(path.k, path.amse, **{**LINES["log_spacing"], "label": "estimated AMSE"})
    ax.set(xlabel="k", ylabel="AMSE of log-spacing")
    plain_log_ticks(ax.yaxis)
    _mark(ax, k)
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
    curves = _curves(methods, study.mean, study.k, study.n, "simulate")
    ax = _estimates(axes(ax), curves, study.law.theta, "mean estimate of θ")
    _legend(ax, curves)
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
    curves = _curves(methods, study.mse, study.k, study.n, "simulate")
    ax = axes(ax)
    for name, curve in curves.items():
        ax.semilogy(*curve, **LINES[name])
    low, high = _settled_range(curves)
    least = min(mse.min() for _, mse in curves.values())
    ax.set(xlabel="k", ylabel="mean squared error", ylim=(min(low, least) / 1.5, high * 1.5))
    plain_log_ticks(ax.yaxis)
    ax.legend()
    return ax


def _curves(
    methods: Sequence[str], values: Mapping[str, FloatArray], k: IntArray, n: int, function: str
) -> _Curves:
    """Return the chosen curves, each over those of `k` at which it has a meaning."""
    if methods is ESTIMATORS:  # the default, which takes in whatever else was computed
        methods = list(values)
    curves = {}
    for method in [methods] if isinstance(methods, str) else methods:
        name = computed(method, values, function)
        if count := meaningful_count(name, k, n):
            curves[name] = k[:count], values[name][:count]
    if not curves:
        raise ValueError(f"methods leaves nothing to draw. Choose from {', '.join(ESTIMATORS)}.")
    return curves


def _estimates(ax: Axes, curves: _Curves, truth: float | None, label: str) -> Axes:
    for name, curve in curves.items():
        ax.plot(*curve, **LINES[name])
    low, high = _settled_range(curves)
    if truth is not None:
        ax.axhline(truth, **LINES["truth"])
        low, high = min(low, truth), max(high, truth)
    span = max(high - low, 0.1 * abs(high), 1e-6)
    # The room above the curves is for the legend.
    ax.set(xlabel="k", ylabel=label, ylim=(low - 0.08 * span, high + 0.4 * span))
    return ax


def _settled_range(curves: _Curves) -> tuple[float, float]:
    """Return the least and the greatest value that the vertical limits must hold."""
    widest = max((k for k, _ in curves.values()), key=len)
    first = max(10, widest[-1] // 20)
    ends: list[float] = []
    for name, (k, values) in curves.items():
        settled = values[k >= min(first, k[k.size // 2])]
        if name == "ratio":  # it diverges as k nears n/e
            settled = settled[: max(3 * settled.size // 4, 1)]
        # A reciprocal has poles, which no limits could hold.
        ends.extend(np.quantile(settled, [0.25, 0.75] if name == "mean_excess_slope" else [0, 1]))
    return float(min(ends)), float(max(ends))


def _legend(ax: Axes, curves: _Curves) -> None:
    ax.legend(ncols=2 if len(curves) <= len(ESTIMATORS) else 3)


def _mark(ax: Axes, k: int | None) -> None:
    if k is not None:
        ax.axvline(k, color="0.45", linestyle=":", linewidth=1.2, label=f"k = {k}")
