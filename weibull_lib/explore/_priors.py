"""The explorer of priors on θ."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._core.errors import Warnings
from .._fitting.methods import WITH_PRIOR
from .._fitting.result import theta_of
from .._methods.bayesian.generalised_weibull import theta_log_likelihood
from .._methods.bayesian.likelihood import between_scans
from .._methods.bayesian.priors import as_mixture
from .._reading import read_records
from .._records.datasets import example_file
from .._records.record import Record
from ..plots._style import INDIGO, literal
from ._controls import Control
from ._explorer import Choice, Explorer, Slider
from ._parts import level_limits, quiet_fit, with_messages
from ._records import _record
from ._titles import name_the_data, title_panel

_STATIONS = ("Chama", "Durango", "Cheyenne")
_SHARES = {"last sixth": 1 / 6, "last third": 1 / 3, "all": 1.0}


def priors(data: object = None, *, years: float | None = None) -> Explorer:
    """Change the prior and the length of a record, and see which of them decides θ and the levels.

    The default is three Colorado rain gauges. `data` is annual maxima, or peaks with their `years`.
    """
    if data is None:
        network = read_records(example_file("colorado-rain.csv"), by="station")
        stations = {name: network[name] for name in _STATIONS}
    else:
        own = _record(data, years)
        stations = {own.name: own}
    first = next(iter(stations))
    theta = np.linspace(-3, 5, 200)

    @with_messages
    def draw(figure: Figure, prior: str, share: float, station: str = first) -> Warnings:
        whole = stations[station]
        record = _latest(whole, share)
        fitted = quiet_fit(record, WITH_PRIOR.name, prior=prior)
        log_prior = as_mixture(prior).log_density(theta)
        scanned = theta_log_likelihood(fitted._sample, None, as_mixture(prior))
        log_likelihood = between_scans(scanned, theta)
        densities, levels = figure.subplots(1, 2)
        for name, height, colour, dashes in [
            ("prior", log_prior, "black", "--"),
            ("likelihood", log_likelihood, "0.4", ":"),
            ("posterior", log_prior + log_likelihood, INDIGO, "-"),
        ]:
            density = np.exp(height - height.max())
            densities.plot(
                theta, density / np.trapezoid(density, theta), c=colour, ls=dashes, label=name
            )
        densities.set(xlabel="θ", ylabel="density")
        reading = f"posterior median {theta_of(fitted).value:.2f}"
        title_panel(densities, "Prior and posterior of θ", reading)
        densities.legend(loc="upper right")
        plots.return_level_plot(fitted, max_period=min(300, 20 * fitted._years), ax=levels)
        levels.set(ylabel=literal(f"level ({whole.unit})" if whole.unit else "level"))
        highest = whole.values.max() + np.ptp(whole.values)
        levels.set_ylim(level_limits([levels], whole.values.min(), highest))
        levels.legend().remove()
        row, warnings = fitted._columns(100)
        reading = f"100 years: {row['level'][0]:.3g}, predictive {row['predictive'][0]:.3g}"
        title_panel(levels, "Return levels", reading)
        name_the_data(figure, literal(f"{station or 'The record'}: {record.years:.0f} years"))
        return fitted._warnings + warnings

    controls: dict[str, Control[Any]] = {
        "prior": Choice("Prior", ["any", "rain", "temperature"], "any"),
        "share": Slider("Part of the record", _SHARES, 1 / 3 if data is None else 1),
    }
    if data is None:
        controls["station"] = Choice("Station", _STATIONS, first)
    return Explorer(
        draw,
        controls=controls,
        description="The prior, likelihood and posterior of θ, and the return levels that follow.",
    )


def _latest(record: Record, share: float) -> Record:
    """Keep the last values, and their share of the years."""
    count = max(round(share * len(record)), 1)
    years = (record.years or 0) * count / len(record)
    return Record(record.values[-count:], years=years, kind=record.kind, unit=record.unit)
