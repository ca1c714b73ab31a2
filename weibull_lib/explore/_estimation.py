"""Explorers of the choice of k, of the simulation study, and of extrapolation."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.display import number
from .._fitting.path import tail_path
from .._methods.paper.estimators import estimate_paths, least_amse_k
from .._methods.paper.quantiles import log_growth
from .._simulation import simulate
from ..laws import Gamma, Law
from ..plots._style import LINES
from ._explorer import Explorer, Slider
from ._parts import PAIR, Samples, law_choice, sample_slider
from ._titles import name_the_data, title_panel


def choice_of_k(data: object = None) -> Explorer:
    """Move the upper limit of the search, and change the sample, to see where k̂ lands.

    `data` is a sample, or a distribution from which samples of 500 are drawn; by default Γ(4, 1).
    """
    source = Samples.of(data, 4)
    m = int(tail_path(source.values(1)).k[-1]) + 1
    limits = [min(max(int(share * m), 2), m - 1) for share in (0.1, 0.3, 0.7, 0.9, 1)]

    def draw(figure: Figure, limit: int, sample: int = 1) -> None:
        path = tail_path(source.values(sample))
        k = int(least_amse_k(path.amse, path.log_spacing, (min(10, limit), limit)))
        amse, hill = figure.subplots(1, 2)
        plots.amse_plot(path, k=k, ax=amse)
        amse.legend(handles=amse.lines[1:], loc="upper center")
        plots.hill_plot(path, methods=PAIR, truth=source.theta, k=k, k_max=m, ax=hill)
        hill.legend(handles=hill.lines[:2], loc="upper right")
        estimate = path.log_spacing[path.k == k].item()
        title_panel(amse, "Estimated AMSE", f"searched up to {limit}, smallest at {k}")
        title_panel(hill, "Hill-type plot", f"log-spacing estimate {estimate:.2f}")
        for ax in (amse, hill):
            ax.axvspan(limit, m, color="0.9", zorder=0)
        name_the_data(figure, source.title)

    return Explorer(
        draw,
        controls={
            "limit": Slider("Largest k searched", sorted(set(limits)), limits[2]),
            **source.controls,
        },
        description="The estimated AMSE and the Hill-type plot, with the chosen k marked on both.",
    )


def simulation(law: Law | None = None) -> Explorer:
    """Change the distribution and the sample size of a study with 100 replicates."""

    def draw(figure: Figure, law: Law, n: int, sample: int) -> None:
        study = simulate(law, n=n, replicates=100, rng=sample)
        mean, mse = figure.subplots(1, 2)
        plots.mean_plot(study, ax=mean).legend().remove()
        plots.mse_plot(study, ax=mse)
        for ax, name, curves in (mean, "Mean", study.mean), (mse, "Mean squared error", study.mse):
            last = number(curves["log_spacing"][-1], 2)
            title_panel(ax, name, f"log-spacing at k = {study.k[-1]}: {last}")
        name_the_data(figure, f"100 samples of {n} from {law}")

    return Explorer(
        draw,
        controls={
            "law": law_choice(law, Gamma(4)),
            "n": Slider("n", [100, 500, 2500], 500),
            "sample": sample_slider(2),
        },
        description="The mean and the mean squared error of the three estimators against k.",
    )


def extrapolation(law: Law | None = None) -> Explorer:
    """Move k, and see the quantile curves from 25 samples of 500 spread around the true one."""
    n, hazards = 500, np.linspace(np.log(25), np.log(1e6), 30)

    def draw(figure: Figure, law: Law, k: int, sample: int) -> None:
        top = np.sort(law.sample((25, n), rng=sample))[:, ::-1][:, : k + 1]
        paths, truth = estimate_paths(top, n, -1.0), law.inverse_hazard(hazards)
        decades = hazards / np.log(10)
        titles = ("Weissman-type estimator", "Bias-reduced estimator")
        for ax, name, title in zip(figure.subplots(1, 2), PAIR, titles, strict=True):
            theta = getattr(paths, name)[:, -1:]
            b = paths.b[:, -1:] if name == "bias_reduced" else 0.0
            levels = top[:, [k - 1]] * np.exp(log_growth(hazards / np.log(n / k), theta, b, -1.0))
            ax.axvspan(decades[0], np.log10(n), color="0.92")
            ax.plot(decades, levels.T, color=LINES[name]["color"], ls="-", lw=0.8, alpha=0.6)
            ax.plot(decades, truth, **{**LINES["truth"], "linewidth": 1.6})
            ax.set(xlabel="log₁₀(1 / p)", ylabel="level", ylim=(0, 2.2 * truth[-1]))
            ratio = np.median(levels[:, -1]) / truth[-1]
            title_panel(ax, title, f"median / truth at p = 10⁻⁶: {number(ratio, 2)}")
        name_the_data(figure, f"25 samples of {n} from {law}")

    return Explorer(
        draw,
        controls={
            "law": law_choice(law, Gamma(4)),
            "k": Slider("k", [20, 150, 350], 150),
            "sample": sample_slider(2),
        },
        description="Quantile curves from 25 samples beside the true curve, for both estimators.",
    )
