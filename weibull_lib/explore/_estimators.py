"""Explorers of the estimators of θ and of extreme quantiles: their bias, variance and k."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.display import number
from .._core.types import Estimator, FloatArray
from .._fitting.path import tail_path
from .._methods.paper.estimators import (
    estimate_paths,
    least_amse_k,
    least_squares_weights,
    regressor,
    scaled_log_spacings,
)
from .._methods.paper.fitting import positive_top
from .._methods.paper.other_estimators import OTHER_ESTIMATORS
from .._methods.paper.quantiles import log_growth
from .._simulation import sample_tail, simulate
from ..laws import AbsNormal, Gamma, Law, Weibull
from ..plots._style import LINES
from ._controls import Choice, Slider
from ._explorer import Explorer
from ._shared import (
    ESTIMATOR_TITLES,
    SAMPLE_SIZE,
    TWO_ESTIMATORS,
    choice_of_laws_by_bias,
    choice_of_paper_laws,
    sample_slider,
    sample_source,
    title_figure,
    title_panel,
)

_RHO = -1.0  # the value at which the paper fixes the second-order parameter
_MULTIPLIED = "multiplied by 10"
_SHIFTED = "with the median added"


def regression(data: object = None) -> Explorer:
    """Move k and ρ, and see the least-squares line and its intercept beside the Hill-type plot.

    `data` is a sample, or a distribution from which 500 values are drawn; by default Γ(4, 1).
    """
    source = sample_source(data, seeds=2)
    usable = positive_top(source.values(1)).size
    k_options = [max(int(share * usable), 2) for share in (0.05, 0.2, 0.4, 0.7)]

    def draw(figure: Figure, k: int, rho: float, sample: int = 1) -> None:
        values = source.values(sample)
        path = tail_path(values, rho=rho)
        log_n = np.log(values.size)
        z = scaled_log_spacings(np.log(positive_top(values)[: k + 1]), log_n)
        r = regressor(log_n, k, rho)
        theta, b = least_squares_weights(r) @ z
        line, hill = figure.subplots(1, 2)

        line.plot(r, z, ".", color="0.6", ms=3)
        line.axhline(z.mean(), **LINES["log_spacing"])
        line.plot([0, 1], [theta, theta + b], marker="o", markevery=[0], **LINES["bias_reduced"])
        line.set(xlim=(-0.04, 1.04), xlabel="regressor rⱼ", ylabel="Zⱼ")
        title_panel(line, "Regression", f"mean {z.mean():.2f}, intercept {theta:.2f}")

        plots.hill_plot(path, methods=TWO_ESTIMATORS, truth=source.theta, k=k, ax=hill)
        hill.legend(handles=hill.lines[:2], loc="upper right")
        title_panel(hill, "Hill-type plot", f"k = {k}, ρ = {rho:g}".replace("-", "−"))
        title_figure(figure, source.title)

    return Explorer(
        draw,
        controls={
            "k": Slider("k", sorted(set(k_options)), k_options[1]),
            "rho": Slider("ρ", [-4, -1, -0.5, -0.25], -1),
            **source.controls,
        },
        description="Log-spacings with their mean and least-squares line, and the Hill-type plot.",
    )


def intervals(law: Law | None = None) -> Explorer:
    """Move k, and see which of forty 95% confidence intervals for θ contain the true value."""
    n = SAMPLE_SIZE
    count = 40
    k_options = [20, 100, 350]

    def draw(figure: Figure, law: Law, k: int, sample: int) -> None:
        spacings = [sample_tail(law, n=n, k=each, size=count, rng=sample).z for each in k_options]
        for ax, name in zip(figure.subplots(1, 2), TWO_ESTIMATORS, strict=True):
            at_every_k = np.array([_confidence_intervals(z, n, name) for z in spacings])
            low, high = at_every_k[k_options.index(k)]
            covers = (low < law.theta) & (law.theta < high)
            colours = np.where(covers, "0.7", LINES[name]["color"]).tolist()
            ax.vlines(np.arange(1, count + 1), low, high, colors=colours)
            ax.axhline(law.theta, **LINES["truth"])
            # One scale for every k, so that the intervals are seen to shrink.
            ax.update_datalim([(1, at_every_k.min()), (1, at_every_k.max())])
            ax.autoscale_view()
            ax.set(xlabel="sample", ylabel="95% confidence interval for θ")
            title_panel(ax, ESTIMATOR_TITLES[name], f"{covers.sum()} of {count} contain θ")
        title_figure(figure, f"{count} samples of {n} from {law}")

    return Explorer(
        draw,
        controls={
            "law": choice_of_laws_by_bias(law),
            "k": Slider("k", k_options, 20),
            "sample": sample_slider(2),
        },
        description="Forty confidence intervals for θ by two estimators. Misses are coloured.",
    )


def _confidence_intervals(
    z: FloatArray, n: int, estimator: Estimator
) -> tuple[FloatArray, FloatArray]:
    """Return the lower and the upper ends of a 95% confidence interval for θ from each row of `z`.

    A row holds the first k scaled log-spacings of a sample of n. They are about exponential, so
    the standard deviation of each equals its mean: θ for the log-spacing estimator, and θ + b r_j
    for the bias-reduced one.
    """
    k = z.shape[1]
    if estimator == "log_spacing":
        theta = z.mean(axis=1)
        standard_error = theta / np.sqrt(k)
    else:
        r = regressor(np.log(n), k, _RHO)
        weights = least_squares_weights(r)
        theta, b = weights @ z.T
        fitted_means = theta[:, None] + b[:, None] * r
        standard_error = np.linalg.norm(weights[0] * fitted_means, axis=1)
    return theta - 1.96 * standard_error, theta + 1.96 * standard_error


def choice_of_k(data: object = None) -> Explorer:
    """Move the upper limit of the search, and change the sample, to see where k̂ lands.

    `data` is a sample, or a distribution from which samples of 500 are drawn; by default Γ(4, 1).
    """
    source = sample_source(data, seeds=4)
    largest_k = int(tail_path(source.values(1)).k[-1])
    usable = largest_k + 1
    limits = [min(max(int(share * usable), 2), largest_k) for share in (0.1, 0.3, 0.7, 0.9, 1)]

    def draw(figure: Figure, limit: int, sample: int = 1) -> None:
        path = tail_path(source.values(sample))
        k = int(least_amse_k(path.amse, path.log_spacing, (min(10, limit), limit)))
        amse, hill = figure.subplots(1, 2)

        plots.amse_plot(path, k=k, ax=amse)
        amse.legend(handles=amse.lines[1:], loc="upper center")
        title_panel(amse, "Estimated AMSE", f"searched up to {limit}, smallest at {k}")

        plots.hill_plot(
            path, methods=TWO_ESTIMATORS, truth=source.theta, k=k, k_max=usable, ax=hill
        )
        hill.legend(handles=hill.lines[:2], loc="upper right")
        estimate = path.log_spacing[path.k == k].item()
        title_panel(hill, "Hill-type plot", f"log-spacing estimate {estimate:.2f}")

        for ax in (amse, hill):
            ax.axvspan(limit, usable, color="0.9", zorder=0)  # the k that were not searched
        title_figure(figure, source.title)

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
        at_last_k = f"log-spacing at k = {study.k[-1]}"
        last_mean = number(study.mean["log_spacing"][-1], 2)
        last_mse = number(study.mse["log_spacing"][-1], 2)
        title_panel(mean, "Mean", f"{at_last_k}: {last_mean}")
        title_panel(mse, "Mean squared error", f"{at_last_k}: {last_mse}")
        title_figure(figure, f"100 samples of {n} from {law}")

    return Explorer(
        draw,
        controls={
            "law": choice_of_paper_laws(law),
            "n": Slider("n", [100, 500, 2500], 500),
            "sample": sample_slider(2),
        },
        description="The mean and the mean squared error of the three estimators against k.",
    )


def extrapolation(law: Law | None = None) -> Explorer:
    """Move k, and see the quantile curves from 25 samples of 500 spread around the true one."""
    n = SAMPLE_SIZE
    hazards = np.linspace(np.log(25), np.log(1e6), 30)  # log(1/p), for p from 1/25 to 10⁻⁶
    decades = hazards / np.log(10)
    titles = ("Weissman-type estimator", "Bias-reduced estimator")

    def draw(figure: Figure, law: Law, k: int, sample: int) -> None:
        descending = np.sort(law.sample((25, n), rng=sample))[:, ::-1]
        truth = law.inverse_hazard(hazards)
        for ax, name, title in zip(figure.subplots(1, 2), TWO_ESTIMATORS, titles, strict=True):
            levels = _extreme_quantiles(descending, k, hazards, name)
            ax.axvspan(decades[0], np.log10(n), color="0.92")  # the range of the data
            ax.plot(decades, levels.T, color=LINES[name]["color"], ls="-", lw=0.8, alpha=0.6)
            ax.plot(decades, truth, **LINES["truth"] | {"linewidth": 1.6})
            ax.set(xlabel="log₁₀(1 / p)", ylabel="level", ylim=(0, 2.2 * truth[-1]))
            ratio = np.median(levels[:, -1]) / truth[-1]
            title_panel(ax, title, f"median / truth at p = 10⁻⁶: {number(ratio, 2)}")
        title_figure(figure, f"25 samples of {n} from {law}")

    return Explorer(
        draw,
        controls={
            "law": choice_of_paper_laws(law),
            "k": Slider("k", [20, 150, 350], 150),
            "sample": sample_slider(2),
        },
        description="Quantile curves from 25 samples beside the true curve, for both estimators.",
    )


def _extreme_quantiles(
    descending: FloatArray, k: int, hazards: FloatArray, estimator: Estimator
) -> FloatArray:
    """Estimate the quantiles at the cumulative hazards log(1/p), from the k largest values.

    Each row of `descending` is a sample, largest value first, and gives one row of the result.
    """
    n = descending.shape[1]
    paths = estimate_paths(descending[:, : k + 1], n, _RHO)
    # A path's last column is its estimate at k.
    theta = getattr(paths, estimator)[:, -1:]
    b = paths.b[:, -1:] if estimator == "bias_reduced" else 0.0
    kth_largest = descending[:, [k - 1]]
    return kth_largest * np.exp(log_growth(hazards / np.log(n / k), theta, b, _RHO))


def other_estimators(data: object = None) -> Explorer:
    """Compare an estimator with the log-spacing one, before and after a change of unit or of zero.

    `data` is a sample or a distribution. By default there is a choice of four distributions.
    """
    offered = [Weibull(1), Gamma(0.25), Gamma(4), AbsNormal()] if data is None else [data]
    sources = [sample_source(each, seeds=1) for each in offered]
    samples = {source.title: (source.values(1), source.theta) for source in sources}
    first = sources[0].title

    def draw(figure: Figure, estimator: str, change: str, sample: str = first) -> None:
        values, theta = samples[sample]
        before, after = figure.subplots(1, 2)
        for ax, version in (before, values), (after, _changed(values, change)):
            path = tail_path(version, estimators=[estimator])
            plots.hill_plot(path, methods=["log_spacing", estimator], truth=theta, ax=ax)
        title_panel(before, "Before", "as measured")
        title_panel(after, "After", change)
        # The same limits in both panels, so that a change can be seen.
        limits = [*before.get_ylim(), *after.get_ylim()]
        for ax in (before, after):
            ax.set_ylim(min(limits), max(limits))
        after.legend().remove()
        title_figure(figure, sample)

    labels = {LINES[name]["label"]: name for name in OTHER_ESTIMATORS}
    controls = {
        "estimator": Choice("Estimator", labels, "ratio"),
        "change": Choice("Change", [_MULTIPLIED, _SHIFTED], _MULTIPLIED),
    }
    if data is None:
        controls["sample"] = Choice("Sample", list(samples), first)
    return Explorer(
        draw,
        controls=controls,
        description="Hill-type plots of one sample, before and after a change of unit or of zero.",
    )


def _changed(values: FloatArray, change: str) -> FloatArray:
    """Return the values multiplied by 10, or else with their median added, as `change` says."""
    if change == _MULTIPLIED:
        return 10 * values
    # The median of the positive values, which is never zero, however many days were dry.
    return np.asarray(values + np.median(values[values > 0]))
