"""Explorers of return levels from real records."""

import numpy as np
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from .. import plots
from .._core import options
from .._core.display import number, rounded
from .._core.errors import Warnings
from .._fitting.levels import known_years
from .._fitting.methods import WITH_PRIOR
from .._fitting.result import theta_of
from .._methods.bayesian.priors import Prior
from .._reading import read_record
from .._records.datasets import example_file, load_nidd
from .._records.peaks import peaks_of
from .._records.record import Record, as_record
from ..plots._style import LINES, literal
from ._explorer import Choice, Explorer, Slider
from ._parts import level_limits, quiet_fit, with_messages
from ._titles import name_the_data, title_panel

_ZERO_TITLES = ("Log-spacing estimator", "Shifted model")


def zero_of_scale(data: object = None, *, years: float | None = None) -> Explorer:
    """Add a constant to the data, and see which of two methods changes its answer.

    The default is the Nidd. `years` is the length of the record, if `data` does not carry it.
    """
    record = _record(data, years)
    lowest, spread = float(record.values.min()), float(np.ptp(record.values))
    power = 10 ** np.floor(np.log10(spread))
    # The first puts the smallest value just above zero.
    near_zero = -(np.ceil(lowest * 100 / power) - 1) * power / 100
    shifts = sorted({0.0, float(near_zero), *(float(power * times) for times in (1, 10, 100))})
    fixed_k = quiet_fit(_moved(record, max(near_zero, 0)), "log_spacing").k

    @with_messages
    def draw(figure: Figure, shift: float, k: int | None) -> Warnings:
        moved = _moved(record, shift)
        found: Warnings = ()
        fits = quiet_fit(moved, "log_spacing", k=k), quiet_fit(moved)
        panels = figure.subplots(1, 2)
        for ax, fitted, name in zip(panels, fits, _ZERO_TITLES, strict=True):
            fit = fitted
            plots.return_level_plot(fitted, max_period=max(100, 3 * fit._years), ax=ax)
            level, warnings = fit._return_level(100)
            found += fit._warnings + warnings
            estimates = f"k = {fitted.k}, θ = {theta_of(fitted).value:.2g}"
            title_panel(ax, name, f"{estimates}, 100 years: {number(level.value - shift)}")
        limits = np.subtract(level_limits(panels, shift + lowest, shift + lowest + spread), shift)
        for ax in panels:
            # The ticks are labelled without the constant, so that every setting reads alike.
            ticks = ax.yaxis.get_major_locator().tick_values(*limits)
            ax.set_yticks(np.add(ticks, shift), [f"{tick:g}" for tick in ticks])
            ax.set_ylim(*(limits + shift))
        sign = "minus" if shift < 0 else "plus"
        name_the_data(figure, literal(f"{record.name or 'Your data'}, {sign} {abs(shift):g}"))
        return found

    return Explorer(
        draw,
        controls={
            "shift": Slider("Constant added", shifts, 0.0),
            "k": Choice(
                "k of the log-spacing fit",
                {"chosen afresh": None, f"fixed at {fixed_k}": fixed_k},
                None,
            ),
        },
        description="Return-level curves of two methods after a constant is added to the data.",
    )


def events(
    data: object = None, *, period: float = 100, prior: str | Prior | None = None
) -> Explorer:
    """Move the threshold and the separation with which a dated series is declustered.

    The default is the daily rain of chapter 10, with the prior for rain. Your own `data` are
    fitted with `prior`, as in `fit`, or else by the default method.
    """
    record = read_record(example_file("rain.csv")) if data is None else as_record(data)
    options.real("period", period, above=0)
    prior = "rain" if data is None and prior is None else prior
    method = "shifted" if prior is None else WITH_PRIOR.name
    base = record.peaks().values
    digits = 1 - int(np.floor(np.log10(np.ptp(base) or 1)))
    thresholds = sorted({round(float(x), digits) for x in np.quantile(base, [0, 0.28, 0.7])})

    @with_messages
    def draw(figure: Figure, threshold: float, separation: str) -> Warnings:
        series, levels = figure.subplots(1, 2)
        peaks = peaks_of(record, threshold, separation)
        fitted = quiet_fit(peaks, method, prior=prior)
        plots.series_plot(_around_the_largest(record), ax=series)
        series.set(xlim=series.get_xlim(), ylim=series.get_ylim())
        series.plot(peaks.times, peaks.values, "o", color=LINES[method]["color"])
        series.axhline(threshold, **LINES["truth"])
        series.xaxis.set_major_formatter(ConciseDateFormatter(series.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
        title_panel(series, "Peaks over threshold", f"{len(peaks)} in the whole record")
        plots.return_level_plot(fitted, ax=levels)
        levels.set_ylim(level_limits([levels], base.min(), 2 * base.max()))
        level, warnings = fitted._return_level(period)
        reading = "{} ({} to {})".format(*rounded(level.value, level.low, level.high))
        title_panel(levels, "Return levels", f"{period:g} years: {reading}")
        name_the_data(figure, literal(record.name or "Your data"))
        return fitted._warnings + warnings

    return Explorer(
        draw,
        controls={
            "threshold": Slider("Threshold", thresholds, thresholds[0]),
            "separation": Slider("Separation", ["1D", "7D", "30D"], "7D"),
        },
        description="The peaks in the year around the largest value, and the fitted return levels.",
    )


def _moved(record: Record, shift: float) -> Record:
    return record._replace(values=record.values + shift)


def _record(data: object, years: float | None) -> Record:
    record = as_record(load_nidd() if data is None else data, years)
    known_years(record)
    return record


def _around_the_largest(record: Record) -> Record:
    """Return the year of a dated record that has its largest value in the middle."""
    times = record._require_times("Events")
    near = np.abs(times - times[record.values.argmax()]) <= np.timedelta64(182, "D")
    return record._take(np.flatnonzero(near))
