"""The explorer of historical floods."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.display import rounded
from .._core.errors import DataError, Warnings
from .._fitting.history import checked_history
from .._fitting.methods import WITH_PRIOR
from .._methods.bayesian.priors import Prior
from .._reading import read_record
from .._records.datasets import example_file
from .._records.record import as_record
from ..plots._style import LINES, literal
from ._explorer import Explorer, Slider
from ._parts import level_limits, quiet_fit, with_messages
from ._titles import name_the_data, title_panel

_BIG_SANDY = [(1890, 1929, 18_000)]
_LONGEST_PERIOD = 200


def historical_floods(
    data: object = None,
    *,
    history: list[tuple[int, int, float]] | None = None,
    prior: str | Prior = "river",
) -> Explorer:
    """Change what is assumed about a historical period, and see how far the return levels move.

    The default is the Big Sandy River. Your own `data` are dated annual maxima, and need a
    `history` of one period before the systematic record, written as for `fit`.
    """
    record = read_record(example_file("big-sandy.csv")) if data is None else as_record(data)
    periods = checked_history(_BIG_SANDY if data is None and history is None else history)
    if len(periods) != 1:
        raise ValueError(
            "This explorer needs one historical period, such as history=[(1890, 1929, 18000)]."
        )
    start, last, stated = periods[0]
    times = record._require_times("Historical floods")
    years = times.astype("datetime64[Y]").astype(int) + 1970
    if years.min() < start or years.max() <= last:
        raise DataError(
            f"The record runs from {years.min()} to {years.max()}. This explorer needs the "
            "historical period to come first, and the systematic record to follow it."
        )
    widest = quiet_fit(record, WITH_PRIOR.name, prior=prior, history=periods)
    highest = 1.1 * float(widest._return_level(_LONGEST_PERIOD)[0].high)
    length = last - start + 1
    starts = {start - 4 * length, start - length, start, min(int(years.min()), last)}
    thresholds = {float(f"{share * stated:.3g}") for share in (1 / 2, 2 / 3)} | {stated}

    @with_messages
    def draw(figure: Figure, first: int, threshold: float) -> Warnings:
        fitted = quiet_fit(record, WITH_PRIOR.name, prior=prior, history=[(first, last, threshold)])
        series, levels = figure.subplots(1, 2)
        series.fill_between([first - 0.5, last + 0.5], 0, threshold, color="0.85", lw=0)
        series.plot(years, record.values, "o", color="0.25", ms=3)
        series.hlines(threshold, first - 0.5, last + 0.5, color=LINES["truth"]["color"], lw=0.9)
        series.set(xlabel="year", xlim=(min(starts) - 5, years.max() + 5), ylim=(0, None))
        below = last - first + 1 - np.count_nonzero(years <= last)
        title_panel(series, "The record", f"{below} years below the threshold")
        plots.return_level_plot(fitted, max_period=_LONGEST_PERIOD, ax=levels)
        levels.set_ylim(level_limits([levels], 0, highest))
        series.set_ylabel(levels.get_ylabel())
        level, warnings = fitted._return_level(100)
        reading = "{} ({} to {})".format(*rounded(level.value, level.low, level.high))
        title_panel(levels, "Return levels", f"100 years: {reading}")
        name_the_data(figure, literal(record.name if data is not None else "Big Sandy River"))
        return fitted._warnings + warnings

    return Explorer(
        draw,
        controls={
            "first": Slider("First year", {str(year): year for year in sorted(starts)}, start),
            "threshold": Slider("Perception threshold", sorted(thresholds), stated),
        },
        description="A record with its historical period shaded, and the return levels from it.",
    )
