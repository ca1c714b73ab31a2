"""Explorers of the model and of its limit theorems."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import special

from .. import theory
from .._core.types import FloatArray
from .._methods.paper.estimators import regressor
from .._simulation import sample_tail
from ..laws import AbsNormal, Gamma, Law, Weibull, checked_distribution
from ..plots._style import LINES
from ._explorer import Choice, Explorer, Slider
from ._parts import PAIR, sample_slider
from ._titles import PAIR_TITLES, name_the_data, title_panel

_LEVEL_TICKS = [-1, 0, 1, 3, 10, 30, 100, 300]


def tail_shape(law: Law | None = None) -> Explorer:
    """Move θ, and see the tail change while the median and the 90% quantile stay where they are.

    `law` is drawn for comparison on the same scale; by default it is the exponential.
    """
    other = Gamma(1) if law is None else checked_distribution(law)
    p = np.geomspace(0.9, 1e-6, 150)

    def standard(of: Law, at: FloatArray) -> FloatArray:
        median, ninety = of.extreme_quantile([0.5, 0.1])
        return np.asarray((of.extreme_quantile(at) - median) / (ninety - median))

    def draw(figure: Figure, theta: float, sample: int) -> None:
        curve, dots = figure.subplots(1, 2)
        moved = Weibull(1 / theta)
        curve.plot(1 / p, standard(other, p), color="0.5", ls="--", label=str(law or "exponential"))
        curve.plot(1 / p, standard(moved, p), color="black", ls="-", label=f"θ = {theta:g}")
        curve.set(xscale="log", xlabel="exceeded by one draw in")
        curve.set_xticks([1, 10, 1e3, 1e6], ["1", "10", "1000", "a million"])
        curve.set_xticks([], minor=True)
        curve.legend(loc="upper left")
        rare = standard(moved, np.array(1e-3))
        title_panel(curve, "Quantiles", f"one draw in a thousand exceeds {rare:.1f}")
        drawn = standard(moved, np.random.default_rng(sample).random(1000))
        dots.plot(drawn, ".", color="0.4", ms=3)
        dots.set(xlabel="draw")
        reading = f"{np.sum(drawn > 1)} exceed 1; the largest is {drawn.max():.1f}"
        title_panel(dots, "A thousand draws", reading)
        for ax in (curve, dots):
            ax.axhline(1, color="black", lw=0.9)
            ax.set(yscale="asinh", ylim=(-3, 300), ylabel="level (compressed scale)")
            ax.set_yticks(_LEVEL_TICKS, [f"{tick}".replace("-", "−") for tick in _LEVEL_TICKS])
            ax.set_yticks([], minor=True)
        name_the_data(figure, f"A Weibull distribution with θ = {theta:g}")

    return Explorer(
        draw,
        controls={"theta": Slider("θ", [0.25, 0.5, 1, 2, 3], 0.5), "sample": sample_slider(3)},
        description="The quantiles of a Weibull distribution, and a thousand draws from it.",
    )


def remainder(law: Law | None = None) -> Explorer:
    """Raise log n, and see the remainder of the regression model shrink relative to b.

    The default distribution is Γ(4, 1).
    """
    chosen = Gamma(4) if law is None else checked_distribution(law)
    if not np.isfinite(chosen.rho):
        raise ValueError(
            f"{chosen} has b = 0, so it has no bias to model. Choose another distribution."
        )

    def draw(figure: Figure, log_n: float, exact_b: bool, sample: int) -> None:
        k = round(4 * np.sqrt(log_n))
        tail = sample_tail(chosen, log_n=log_n, k=k, size=30, rng=sample)
        terms = theory.remainder(tail, exact_b=exact_b)
        model = (chosen.theta + terms.b * regressor(log_n, k, chosen.rho)) * tail.f
        match, rest = figure.subplots(1, 2)
        top = 6 * chosen.theta
        match.plot([0, top], [0, top], **LINES["truth"])
        match.plot(model.ravel()[:600], tail.z.ravel()[:600], ".", color="0.4", ms=3)
        match.set(xlim=(0, top), ylim=(0, top), xlabel="model: (θ + b r) f", ylabel="observed Z")
        title_panel(match, "Observed against model", f"k = {k}, b = {terms.b:.2g}")
        gap = ((tail.z - model) / abs(terms.b)).ravel()[:4000]
        rest.axhline(0, **LINES["truth"])
        rest.plot(np.arange(gap.size) % k + 1, gap, ".", color="0.4", ms=3)
        rest.set(ylim=(-2, 2), xlabel="rank j", ylabel="(Z − model) / |b|")
        rest.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        supremum = np.median(terms.total) / abs(terms.b)
        title_panel(rest, "Remainder", f"median supremum {supremum:.2f}")
        name_the_data(figure, f"30 samples from {chosen}")

    return Explorer(
        draw,
        controls={
            "log_n": Slider("log n", [6.2, 50, 1000, 100_000], 6.2),
            "exact_b": Choice("Rate b", {"exact": True, "leading term": False}, True),
            "sample": sample_slider(2),
        },
        description="Log-spacings against the regression model, and the remainder, as n grows.",
    )


def normal_limit(law: Law | None = None) -> Explorer:
    """Raise log n, and see the histograms of two standardised estimators approach the normal curve.

    The default distribution is the absolute normal.
    """
    chosen = AbsNormal() if law is None else checked_distribution(law)
    edges, size = np.linspace(-6, 6, 41), 1000

    @cache
    def statistics(log_n: float, k: int, sample: int) -> tuple[FloatArray, FloatArray]:
        tail = sample_tail(chosen, log_n=log_n, k=k, size=size, rng=sample)
        return theory.standardised_log_spacing(tail), theory.standardised_bias_reduced(tail)

    def draw(figure: Figure, log_n: float, k: int, sample: int) -> None:
        grid = np.linspace(-6, 6, 120)
        panels = zip(figure.subplots(1, 2), statistics(log_n, k, sample), PAIR, strict=True)
        for ax, values, name in panels:
            heights = np.histogram(values, edges)[0] / (size * np.diff(edges))
            ax.stairs(heights, edges, fill=True, color=LINES[name]["color"], alpha=0.7)
            ax.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), **LINES["truth"])
            gaps = special.ndtr(np.sort(values)) - (np.arange(size) + 0.5) / size
            distance = np.abs(gaps).max() + 0.5 / size
            ax.set(ylim=(0, 0.8), xlabel="standardised estimate", ylabel="density")
            title_panel(ax, PAIR_TITLES[name], f"Kolmogorov distance {distance:.2f}")
        name_the_data(figure, f"{size} samples from {chosen}")

    return Explorer(
        draw,
        controls={
            "log_n": Slider("log n", [6.2, 10, 30, 1000], 6.2),
            "k": Slider("k", [2, 10, 100], 100),
            "sample": sample_slider(2),
        },
        description="Histograms of two standardised estimators beside the normal density.",
    )
