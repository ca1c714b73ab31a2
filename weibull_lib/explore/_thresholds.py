"""The explorer of the second primer."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.display import number
from .._core.errors import Warnings
from .._reading import read_record
from .._records.datasets import example_file
from .._records.peaks import peaks_of
from .._records.record import as_record
from ..plots._style import literal
from ._explorer import Explorer, Slider
from ._parts import quiet_fit, with_messages
from ._titles import name_the_data, title_panel

# About how many values exceed each threshold of the slider.
_COUNTS = (2000, 800, 350, 150, 80, 40, 20)


def threshold_choice(data: object = None) -> Explorer:
    """Move the threshold of a generalised Pareto fit, and trade its bias against its variance.

    The default is the daily rainfall of the second primer. `data` is a dated series, in which
    every value above the threshold counts as an exceedance.
    """
    series = read_record(example_file("rain.csv")) if data is None else as_record(data)
    falling = np.sort(series.values)[::-1]
    thresholds = sorted({float(number(falling[min(n, falling.size // 2)], 2)) for n in _COUNTS})

    @with_messages
    def draw(figure: Figure, threshold: float) -> Warnings:
        fitted = quiet_fit(peaks_of(series, threshold, "0D"), "generalised_pareto")
        fit = fitted
        quantiles, levels = figure.subplots(1, 2)
        plots.qq_plot(fitted, ax=quantiles)
        shape = fit._parameters["shape"].value
        title_panel(quantiles, "Q–Q plot", f"{fitted.k} exceedances, ξ = {shape:.2f}")
        plots.return_level_plot(fitted, max_period=100, ax=levels)
        level, warnings = fit._return_level(100)
        ends = f"{number(level.low)} to {number(level.high)}"
        title_panel(levels, "Return levels", f"100 years: {number(level.value)} ({ends})")
        name_the_data(figure, literal(f"{series.name or 'Your data'} above {threshold:g}"))
        return fit._warnings + warnings

    return Explorer(
        draw,
        controls={"threshold": Slider("Threshold", thresholds, thresholds[len(thresholds) // 2])},
        description="The Q–Q plot and the return levels of a generalised Pareto fit.",
    )
