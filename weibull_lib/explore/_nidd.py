"""The explorer of the paper's return levels."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core import options
from .._core.display import rounded
from .._core.errors import Warnings
from .._core.types import ESTIMATORS, Estimator
from .._fitting.levels import exceedance_probability
from .._fitting.path import tail_path
from .._fitting.result import theta_of
from ..plots._style import LINES, literal
from ._explorer import Choice, Explorer, Slider
from ._parts import quiet_fit, with_messages
from ._records import _record
from ._titles import name_the_data, title_panel


def return_level(
    data: object = None, *, years: float | None = None, period: float = 100
) -> Explorer:
    """Move k, and see the quantile plot and the return level side by side.

    The default is the Nidd. `years` is the length of the record, if `data` does not carry it.
    """
    record = _record(data, years)
    period = options.real("period", period, above=0)
    start = quiet_fit(record, "log_spacing")
    path, p = tail_path(record), float(exceedance_probability(record, period))
    last = max(7 * (int(path.k[-1]) + 1) // 10, start.k)
    shown = (path.k <= last) & (path.k >= min(10, start.k))

    # Round numbers over a factor of about seven, such as 15 to 100.
    steps = [max(round(share * float(f"{last:.1g}")), 2) for share in (0.15, 0.2, 0.4, 0.6, 0.8, 1)]

    @with_messages
    def draw(figure: Figure, k: int, method: Estimator) -> Warnings:
        quantiles, levels = figure.subplots(1, 2)
        fitted = quiet_fit(record, method, k=k)
        plots.quantile_plot(fitted, ax=quantiles)
        title_panel(quantiles, "Weibull quantile plot", f"θ = {theta_of(fitted).value:.2f}")
        level, warnings = fitted._return_level(period)
        curve = path.extreme_quantile(p, method=method)[shown]
        levels.plot(path.k[shown], curve, **LINES[method])
        bars = [[level.value - level.low], [level.high - level.value]]
        levels.errorbar(k, level.value, bars, fmt="o", color="black", capsize=3, lw=1)
        levels.set(xlabel="k", ylabel=f"{period:g}-year level")
        # The curve may leave the panel at a small k, but the confidence interval never does.
        levels.set_ylim(0, max(2.2 * np.median(curve), 1.03 * level.high))
        reading = "{} ({} to {})".format(*rounded(level.value, level.low, level.high))
        title_panel(levels, "Return level against k", literal(reading))
        name_the_data(figure, literal(record.name or "Your data"))
        return fitted._warnings + warnings

    return Explorer(
        draw,
        controls={
            "k": Slider("k", sorted({*(k for k in steps if k <= last), start.k}), start.k),
            "method": Choice(
                "Estimator", {LINES[name]["label"]: name for name in ESTIMATORS}, "log_spacing"
            ),
        },
        description="The Weibull quantile plot at a chosen k, and the return level against k.",
    )
