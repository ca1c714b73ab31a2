"""The explorer of short records of daily rain."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.errors import DataError
from .._fitting.methods import WITH_PRIOR
from .._fitting.result import Fit
from .._reading import read_record
from .._records.datasets import example_file
from .._records.peaks import peaks_of
from .._records.record import Record, as_record, needs_events
from ..plots._style import LINES, literal, plain_log_ticks
from ._explorer import Choice, Explorer, Slider
from ._parts import PAIR, quiet_fit, with_messages
from ._titles import name_the_data, title_panel

_LENGTHS = (3, 5, 10, 20)
#: The shares of the lightest wet days that the thresholds leave out. Shares suit any unit.
_LEFT_OUT = (0.2, 0.5)
_PERIODS = np.array([2, 3, 5, 10, 20, 50, 100])


def wet_days(data: object = None) -> Explorer:
    """Cut a record of daily rain into short stretches, and fit each in two ways.

    One panel uses an estimator of the paper on the wet days, and the other the prior for rain on
    the peaks. `data` is a dated daily series of at least five years. The default is ``rain.csv``.
    """
    series = read_record(example_file("rain.csv")) if data is None else as_record(data)
    if not needs_events(series):
        raise DataError("This explorer needs a daily series of rain, with the date of each value.")
    if series.values.max() <= 0:
        raise DataError("No day of this series is above zero, so it has no wet days.")
    maxima = series.annual_maxima()
    years = [time.year for time in maxima.to_frame().index]
    lengths = [length for length in _LENGTHS if length <= len(years)]
    if len(lengths) < 2:
        raise DataError(f"This explorer needs five complete years, and there are {len(years)}.")
    depths = np.quantile(series.values[series.values > 0], _LEFT_OUT, method="lower")
    thresholds = {f"{depth:g} {series.unit}".strip(): float(depth) for depth in (0, *depths)}

    @with_messages
    def draw(figure: Figure, length: int, threshold: float, method: str) -> None:
        stretches = [
            series.between(years[first], years[first + length - 1])
            for first in range(0, len(years) - length + 1, length)
        ]
        on_wet_days = [quiet_fit(peaks_of(each, threshold, "0h"), method) for each in stretches]
        on_peaks = [quiet_fit(peaks_of(each), WITH_PRIOR.name, prior="rain") for each in stretches]
        first, second = figure.subplots(1, 2)
        _draw_levels(first, "Wet days, no prior", on_wet_days, maxima)
        _draw_levels(second, "Peaks, with the prior", on_peaks, maxima)
        name_the_data(figure, literal(f"{series.name or 'Your data'}, {length} years at a time"))

    return Explorer(
        draw,
        controls={
            "length": Slider("Years in a stretch", lengths, 5),
            "threshold": Slider("A wet day has more than", thresholds, 0.0),
            "method": Choice("Estimator", {LINES[name]["label"]: name for name in PAIR}, PAIR[0]),
        },
        description="Return levels from short stretches of daily rain, by two methods.",
    )


def _draw_levels(ax: Axes, title: str, fits: list[Fit], maxima: Record) -> None:
    """Draw a curve for each fit, and the annual maxima of the whole record as dots."""
    among_peaks = -1 / np.log1p(-1 / _PERIODS)  # the same periods, as the fits count them
    century = []
    for fit in fits:
        levels = fit._columns(among_peaks)[0]["level"]
        ax.plot(_PERIODS, levels, "-", color=LINES[fit.method]["color"], lw=1, alpha=0.7)
        century.append(levels[-1])
    descending = np.sort(maxima.values)[::-1]
    observed_periods = (len(maxima) + 1) / np.arange(1, len(maxima) + 1)
    ax.plot(observed_periods, descending, "o", color="black", ms=3)
    # The limits are the same at every setting, so that a change in the scatter can be seen.
    ax.set(xscale="log", xlim=(1.9, 105), ylim=(0, 2 * descending[0]))
    unit = f" ({maxima.unit})" if maxima.unit else ""
    ax.set(xlabel="return period (years)", ylabel=literal(f"level{unit}"))
    plain_log_ticks(ax.xaxis)
    title_panel(ax, title, f"100 years: {min(century):.3g} to {max(century):.3g}")
