"""Explorers of the log-spacings, of the estimators made from them, and of confidence intervals."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.types import FloatArray
from .._fitting.path import tail_path
from .._methods.paper.estimators import least_squares_weights, regressor, scale_spacings
from .._methods.paper.fitting import positive_top
from .._simulation import sample_tail
from ..laws import Gamma, Hall, Law, Weibull, checked_distribution
from ..plots._style import LINES, plain_log_ticks
from ._explorer import Choice, Explorer, Slider
from ._parts import PAIR, Samples, sample_slider
from ._titles import PAIR_TITLES, name_the_data, title_panel

_GROUPS = 7


def log_spacings(law: Law | None = None) -> Explorer:
    """Change the distribution and the sample size, and see log-spacings follow the local slope."""

    def draw(figure: Figure, law: Law, n: int, sample: int) -> None:
        k = 7 * n // 10
        tail, j = sample_tail(law, n=n, k=k, rng=sample), np.arange(1, k + 1)
        z, slope = tail.z[0], law.theta + law.exact_b(np.log(n / j))
        raw, means = figure.subplots(1, 2)
        raw.plot(j[:100], z[:100], ".", color="0.55", ms=4)
        raw.plot(j[:100], slope[:100], color="black", ls="--")
        raw.set(xlabel="rank j", ylabel="Zⱼ")
        title_panel(raw, "Scaled log-spacings", "the first hundred")
        edges = np.unique(np.append(0, np.geomspace(8, k, _GROUPS).astype(int)))
        counts = np.diff(edges)
        mean = np.add.reduceat(z, edges[:-1]) / counts
        middle = edges[:-1] + (counts + 1) / 2
        means.errorbar(middle, mean, 2 * mean / np.sqrt(counts), fmt="o", color="0.4", lw=1)
        means.plot(j, slope, color="black", ls="--", label="local slope")
        means.axhline(law.theta, **LINES["truth"] | {"label": "θ"})
        means.set(xscale="log", xlabel="rank j", ylabel="mean of Zⱼ")
        title_panel(means, "Group means", "with two standard errors")
        means.set_ylim(0, None)
        plain_log_ticks(means.xaxis)
        means.legend(loc="lower left", ncols=2)
        name_the_data(figure, f"{n} values from {law}")

    return Explorer(
        draw,
        controls={
            "law": _few_laws(law),
            "n": Slider("n", [500, 18_000], 500),
            "sample": sample_slider(3),
        },
        description="Scaled log-spacings by rank, and their means beside the local slope.",
    )


def regression(data: object = None) -> Explorer:
    """Move k and ρ, and see the least-squares line and its intercept beside the Hill-type plot.

    `data` is a sample, or a distribution from which 500 values are drawn; by default Γ(4, 1).
    """
    source = Samples.of(data, 2)
    m = positive_top(source.values(1)).size
    ks = [max(int(share * m), 2) for share in (0.05, 0.2, 0.4, 0.7)]

    def draw(figure: Figure, k: int, rho: float, sample: int = 1) -> None:
        values = source.values(sample)
        log_n, path = np.log(values.size), tail_path(values, rho=rho)
        z = scale_spacings(np.log(positive_top(values)[: k + 1]), log_n)
        r = regressor(log_n, k, rho)
        theta, b = least_squares_weights(r) @ z
        line, hill = figure.subplots(1, 2)
        line.plot(r, z, ".", color="0.6", ms=3)
        line.axhline(z.mean(), **LINES["log_spacing"])
        line.plot([0, 1], [theta, theta + b], marker="o", markevery=[0], **LINES["bias_reduced"])
        line.set(xlim=(-0.04, 1.04), xlabel="regressor rⱼ", ylabel="Zⱼ")
        title_panel(line, "Regression", f"mean {z.mean():.2f}, intercept {theta:.2f}")
        plots.hill_plot(path, methods=PAIR, truth=source.theta, k=k, ax=hill)
        hill.legend(handles=hill.lines[:2], loc="upper right")
        title_panel(hill, "Hill-type plot", f"k = {k}, ρ = {rho:g}".replace("-", "−"))
        name_the_data(figure, source.title)

    return Explorer(
        draw,
        controls={
            "k": Slider("k", sorted(set(ks)), ks[1]),
            "rho": Slider("ρ", [-4, -1, -0.5, -0.25], -1),
            **source.controls,
        },
        description="Log-spacings with their mean and least-squares line, and the Hill-type plot.",
    )


def intervals(law: Law | None = None) -> Explorer:
    """Move k, and see which of forty 95% confidence intervals for θ contain the true value."""
    n, count, ks = 500, 40, [20, 100, 350]

    def ends(law: Law, k: int, sample: int) -> FloatArray:
        """Return the intervals, by estimator, end and sample."""
        z, r = sample_tail(law, n=n, k=k, size=count, rng=sample).z, regressor(np.log(n), k, -1)
        weights = least_squares_weights(r)
        theta, b = weights @ z.T
        reduced = theta, np.linalg.norm(weights[0] * (theta[:, None] + b[:, None] * r), axis=1)
        plain = z.mean(axis=1), z.mean(axis=1) / np.sqrt(k)
        return np.array([[at - 1.96 * error, at + 1.96 * error] for at, error in (plain, reduced)])

    def draw(figure: Figure, law: Law, k: int, sample: int) -> None:
        at_each_k = np.stack([ends(law, each, sample) for each in ks], axis=1)
        for ax, every, name in zip(figure.subplots(1, 2), at_each_k, PAIR, strict=True):
            low, high = every[ks.index(k)]
            covers, place = (low < law.theta) & (law.theta < high), np.arange(1, count + 1)
            colours = np.where(covers, "0.7", LINES[name]["color"]).tolist()
            ax.vlines(place, low, high, colors=colours)
            ax.axhline(law.theta, **LINES["truth"])
            # One scale for every k, so that the intervals are seen to shrink.
            ax.update_datalim([(1, every.min()), (1, every.max())])
            ax.autoscale_view()
            ax.set(xlabel="sample", ylabel="95% confidence interval for θ")
            title_panel(ax, PAIR_TITLES[name], f"{covers.sum()} of {count} contain θ")
        name_the_data(figure, f"{count} samples of {n} from {law}")

    return Explorer(
        draw,
        controls={
            "law": _few_laws(law),
            "k": Slider("k", ks, 20),
            "sample": sample_slider(2),
        },
        description="Forty confidence intervals for θ by two estimators. Misses are coloured.",
    )


def _few_laws(law: Law | None) -> Choice[Law]:
    """Offer no bias and a bias of each sign, or the reader's own distribution beside no bias."""
    others = [Gamma(0.25), Gamma(4), Hall(1, 0.5)] if law is None else [checked_distribution(law)]
    laws = [Weibull(1), *others]
    return Choice("Distribution", {str(each): each for each in laws}, law or laws[0])
