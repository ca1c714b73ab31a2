"""The explorer of trends."""

import numpy as np
from matplotlib.figure import Figure

from .._core.errors import DataError, Warnings
from .._core.types import FloatArray
from .._fitting.methods import WITH_PRIOR
from .._fitting.result import Fit
from .._reading import read_record
from .._records.datasets import example_file
from .._records.record import Record, as_record
from ..plots._style import INDIGO, literal, quantity
from ._explorer import Explorer, Slider
from ._parts import level_limits, quiet_fit, with_messages
from ._titles import name_the_data, title_panel

_PERIOD = 10  # short enough for the later exceedances to be counted
_ENDS = (1 / 2, 2 / 3, 5 / 6, 1)  # as shares of the record


def trend(data: object = None, *, prior: str | None = None) -> Explorer:
    """Fit part of a record with and without a trend, and compare both with the years that followed.

    The default is the sea level at Venice. `data` is annual maxima with their years, and `prior`
    is "any" for them unless it is given.
    """
    record = as_record(read_record(example_file("venice.csv")) if data is None else data)
    if record.kind != "annual_maxima" or record.times is None:
        raise DataError(
            "This explorer needs annual maxima with their years. Give the result of "
            "annual_maxima(), or Record(values, years_of_the_values, kind='annual_maxima')."
        )
    named = prior or ("sea" if data is None else "any")
    covariate = (quiet_fit(record, WITH_PRIOR.name, prior=named, covariate="year"))._covariate
    assert covariate is not None
    years, values = np.asarray(covariate.years), record.values
    ends = sorted({int(years[round(share * (years.size - 1))]) for share in _ENDS})

    @with_messages
    def draw(figure: Figure, end: int, length: int) -> Warnings:
        fitted, later = (years <= end) & (years > end - length), years > end
        part = Record(values[fitted], years[fitted].astype(int), kind="annual_maxima")
        shown = years[years > end - length].astype(float)
        stationary, moving = (
            quiet_fit(part, WITH_PRIOR.name, prior=named, covariate=each) for each in (None, "year")
        )
        bands = {
            "Stationary fit": np.tile(_band(stationary), (shown.size, 1)).T,
            "Fit with a trend": np.transpose([_band(moving._at(year)) for year in shown]),
        }
        panels = figure.subplots(1, 2)
        for ax, (title, (level, low, high)) in zip(panels, bands.items(), strict=True):
            ax.fill_between(shown, low, high, color=INDIGO, alpha=0.15, lw=0)
            ax.plot(shown, level, color=INDIGO, ls="-", label=f"{_PERIOD}-year level")
            ax.plot(years[fitted], values[fitted], "o", color="0.15", ms=2.5, label="fitted")
            ax.plot(years[~fitted], values[~fitted], "x", color="0.55", ms=3, label="not fitted")
            ax.set(xlabel="year", ylabel=literal(quantity(record)))
            count = np.sum(values[later] > level[shown > end])
            reading = f"exceeded in {count} of {later.sum()} later years"
            title_panel(ax, title, reading if later.any() else "no later years")
        for ax in panels:
            ax.set_ylim(level_limits(panels, values.min(), values.max()))
        panels[0].legend(loc="upper left")
        name_the_data(figure, literal("Venice" if data is None else record.name or "Your data"))
        return moving._at(shown[-1])._warnings

    span = int(years[-1] - years[0] + 1)
    lengths = {str(each): each for each in (30, 60) if each < span} | {"all": span}
    return Explorer(
        draw,
        controls={
            "end": Slider("Last year fitted", ends, ends[1]),
            "length": Slider("Years fitted", lengths, span),
        },
        description="A stationary fit and a fit with a trend, beside the years that followed them.",
    )


def _band(fit: Fit) -> FloatArray:
    level, _ = fit._return_level(_PERIOD)
    return np.array([level.value, level.low, level.high])
