"""The explorer of the estimators of θ from other papers."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.types import FloatArray
from .._fitting.path import tail_path
from .._methods.paper.other_estimators import OTHER_ESTIMATORS
from ..laws import AbsNormal, Gamma, Law, Weibull
from ..plots._style import LINES
from ._explorer import Choice, Explorer
from ._parts import Samples
from ._titles import name_the_data, title_panel

_MULTIPLIED, _MOVED = "multiplied by 10", "with the median added"


def other_estimators(data: object = None) -> Explorer:
    """Compare an estimator with the log-spacing one, before and after a change of unit or of zero.

    `data` is a sample or a distribution. By default there is a choice of four distributions.
    """
    laws: list[Law] = [Weibull(1), Gamma(0.25), Gamma(4), AbsNormal()]
    sources = [Samples.of(each, 1) for each in (laws if data is None else [data])]
    samples = {source.title: (source.values(1), source.theta) for source in sources}
    first = next(iter(samples))

    def draw(figure: Figure, estimator: str, change: str, sample: str = first) -> None:
        values, theta = samples[sample]
        versions = [("Before", "as measured", values), ("After", change, _changed(values, change))]
        panels = figure.subplots(1, 2)
        for ax, (title, reading, version) in zip(panels, versions, strict=True):
            path = tail_path(version, estimators=[estimator])
            plots.hill_plot(path, methods=["log_spacing", estimator], truth=theta, ax=ax)
            title_panel(ax, title, reading)
        lows, highs = zip(*(ax.get_ylim() for ax in panels), strict=True)
        for ax in panels:  # the same limits, so that a change can be seen
            ax.set_ylim(min(lows), max(highs))
        panels[1].legend().remove()
        name_the_data(figure, sample)

    labels = {LINES[name]["label"]: name for name in OTHER_ESTIMATORS}
    controls = {
        "estimator": Choice("Estimator", labels, "ratio"),
        "change": Choice("Change", [_MULTIPLIED, _MOVED], _MULTIPLIED),
    }
    if data is None:
        controls["sample"] = Choice("Sample", list(samples), first)
    return Explorer(
        draw,
        controls=controls,
        description="Hill-type plots of one sample, before and after a change of unit or of zero.",
    )


def _changed(values: FloatArray, change: str) -> FloatArray:
    # The median of the positive values, which is never zero, however many days were dry.
    return 10 * values if change == _MULTIPLIED else values + np.median(values[values > 0])
