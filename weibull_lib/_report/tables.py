"""The report's tables, as text that is ready to print."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.display import interval_digits, number
from .._core.estimate import Estimate
from .._core.types import FloatArray
from .._fitting.result import Fit
from .._records.timeline import show_time
from .._records.years import year_names
from .results import Analysis, estimate_cells, in_unit, ranked_events

MOST_EVENTS = 1000  # rows, which take about 17 pages
_SYMBOLS = {"location": "μ", "scale": "σ", "shape": "ξ", "theta": "θ", "slope": "β"}
_OF_LOGARITHMS = {"location": "mean", "scale": "standard deviation", "shape": "skewness"}
_FEWEST_FOR_STATISTICS = 5


class Table(NamedTuple):
    """A cell is text, or a value with the interval to print under it."""

    heading: list[str]
    rows: list[list[str | list[str]]]


def annual_probability(fit: Fit, period: float) -> float:
    """Return the probability that the level of this period is exceeded in any one year."""
    return 1 / period if fit._sample.annual else -math.expm1(-1 / period)


def percent(probability: float) -> str:
    """Write a probability as a percentage, to three digits."""
    return f"{100 * probability:.3g}%"


def level_cells(numbers: Sequence[float | None]) -> list[str]:
    """Write a level, its interval and any predictive level, given in that order.

    A long number is rounded like a short one, so that it does not seem more precise than it is.
    """
    value, low, high, *predictive = (each for each in numbers if each is not None)
    digits = interval_digits(value, low, high)

    def written(x: float) -> str:
        if 1e4 <= abs(x) < 1e9 and digits <= math.log10(abs(x)):
            return f"{float(f'{x:.{max(digits, 4)}g}'):,.0f}"
        return number(x, digits)

    if math.isnan(value):
        return ["-", "-"]
    return [written(value), f"{written(low)} to {written(high)}", *map(written, predictive)]


def levels(analysis: Analysis) -> Table:
    """The return levels, by return period and by annual probability."""
    fit, unit = analysis.fit, in_unit(analysis.fit.record)
    heading = ["Return period (years)", probability_name(fit), f"Return level{unit}"]
    heading.append(analysis.interval_name)
    if fit._prior is not None:
        heading.append(f"Predictive level{unit}")
    return Table(
        heading,
        [
            [
                f"{each.period:g}",
                percent(annual_probability(fit, each.period)),
                *level_cells(each[1:5]),
            ]
            for each in analysis.levels
        ],
    )


def periods(analysis: Analysis) -> Table:
    """The return periods of the levels that were asked about."""
    level = f"Level{in_unit(analysis.fit.record)}"
    heading = [level, "Return period (years)", analysis.interval_name]
    return Table(heading, [[*each.cells()] for each in analysis.periods])


def parameters(analysis: Analysis) -> Table:
    """The fitted parameters, with their intervals."""
    fit = analysis.fit
    rows: list[list[str | list[str]]] = [
        [parameter_name(fit, name), *parameter_cells(estimate)]
        for name, estimate in fit._parameters.items()
    ]
    return Table(["Parameter", "Estimate", analysis.interval_name], rows)


def parameter_name(fit: Fit, name: str) -> str:
    """Give a parameter the name and the symbol that it has in the description of the method."""
    if fit._method.logarithms:
        return f"{_OF_LOGARITHMS.get(name, name)} of log₁₀ x"
    if name == "theta":
        return "Weibull tail coefficient θ"
    return f"{name} {_SYMBOLS[name]}" if name in _SYMBOLS else name


def parameter_cells(estimate: Estimate[float]) -> list[str]:
    """Write a parameter with enough digits for a reviewer to compute the levels from it."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if low == high:
        return [f"{value:.10g}", "fixed"]
    digits = interval_digits(value, low, high) + 1
    return [number(value, digits), estimate_cells(value, low, high)[1]]


def history(fit: Fit) -> Table:
    """The historical periods, each with its perception threshold."""
    heading = ["First year", "Last year", f"Perception threshold{in_unit(fit.record)}"]
    return Table(heading, [[f"{entry:.10g}" for entry in period] for period in fit._history])


def bounds(fit: Fit) -> Table:
    """The years whose values are known only within bounds."""
    unit = in_unit(fit.record)
    return Table(
        ["Year", f"Lower bound{unit}", f"Upper bound{unit}"],
        [[f"{entry:.10g}" for entry in (year, *ends)] for year, ends in fit._bounds.items()],
    )


def statistics(fit: Fit) -> Table:
    """The moments and L-moments of the systematic events, and of their logarithms."""
    from scipy import stats  # slow to import

    def row(name: str, x: FloatArray) -> list[str | list[str]]:
        unit_free = (x - x.mean()) / np.ptp(x)  # so that no power of a value overflows
        l_scale, *ratios = stats.lmoment(unit_free, order=[2, 3, 4])
        spreads = np.ptp(x) * np.array([unit_free.std(ddof=1), l_scale])
        mean = number(x.mean(), interval_digits(x.mean(), 0, spreads[0]) + 2)
        sd, l_scale = (number(each, 4) for each in spreads)
        skewness, *ratios = (f"{each:.3f}" for each in (stats.skew(unit_free, bias=False), *ratios))
        return [name, str(x.size), mean, sd, skewness, l_scale, *ratios]

    x = fit._positions.value[_gauged(fit)]
    heading = ["Of", "Count", "Mean", "Standard deviation", "Skewness", "L-scale", "L-skewness"]
    rows = []
    if x.size >= _FEWEST_FOR_STATISTICS and np.ptp(x) > 0:
        rows = [row("x", x), *([row("log₁₀ x", np.log10(x))] if x.min() > 0 else [])]
    return Table([*heading, "L-kurtosis"], rows)


def independence(fit: Fit) -> Table:
    """Rank tests for a trend and for serial correlation, once any covariate's effect is removed."""
    from scipy import stats

    positions, heading = fit._positions, ["Test for", "Statistic", "Value", "Two-sided p-value"]
    if positions.time is None:
        return Table(heading, [])
    systematic = _gauged(fit)
    order = np.argsort(positions.time[systematic])
    x, times = positions.adjusted[systematic][order], positions.time[systematic][order]
    before, after = x[:-1], x[1:]
    if fit._sample.annual:  # the years on the two sides of a gap are not neighbours
        adjacent = np.diff(year_names(fit.record, times)) == 1
        before, after = before[adjacent], after[adjacent]
    if before.size < _FEWEST_FOR_STATISTICS or min(np.ptp(before), np.ptp(after)) == 0:
        return Table(heading, [])
    change = stats.ks_2samp(x[: x.size // 2], x[x.size // 2 :], method="asymp")
    tests = {
        ("A trend (Mann–Kendall)", "Kendall's tau"): stats.kendalltau(np.arange(x.size), x),
        ("Serial correlation", "Spearman's, at lag 1"): stats.spearmanr(before, after),
        ("A change between the halves", "Kolmogorov–Smirnov"): change,
    }
    return Table(
        heading,
        [[*names, f"{test.statistic:.3f}", f"{test.pvalue:.2g}"] for names, test in tests.items()],
    )


def events(analysis: Analysis) -> Table:
    """The events in order of rank, each with its plotting position."""
    fit, unit = analysis.fit, in_unit(analysis.fit.record)
    when = _when(fit)
    heading = ["Rank", *when, f"Value{unit}", "Return period (years)", probability_name(fit)]
    if fit._covariate is not None:
        heading.append(f"Equivalent value{analysis.covariate_label}")
    in_file = fit.record._remarks or {}
    remarked = bool(fit._history or fit._bounds or in_file)
    if remarked:
        heading.append("Remark")
    rows: list[list[str | list[str]]] = []
    for i, event in enumerate(ranked_events(fit)[:MOST_EVENTS]):
        period = event["period"]
        row = [str(i + 1), *(column[i] for column in when.values()), f"{event['value']:.7g}"]
        row += [number(period), percent(annual_probability(fit, period))]
        if fit._covariate is not None:
            row.append(number(event["adjusted"], 4))
        if remarked:
            remarks = ["historical"] if event.get("historical") else []
            if event.get("low") != event.get("high"):
                remarks.append(f"{event['low']:.10g} to {event['high']:.10g}")
            if (times := fit._positions.time) is not None and times[i] in in_file:
                remarks.append(in_file[times[i]])
            row.append(", ".join(remarks))
        rows.append([*row])
    return Table(heading, rows)


def _gauged(fit: Fit) -> NDArray[np.bool_]:
    """Mark the ranked events that are neither historical nor known only within bounds."""
    positions = fit._positions
    return np.asarray(~positions.historical & (positions.low == positions.high))


def _when(fit: Fit) -> dict[str, list[str]]:
    """Return the columns that date the ranked events: the year of an annual extreme, the date."""
    times, columns = fit._positions.time, {}
    if times is None:
        return {}
    if fit._sample.annual:
        order = np.argsort(times)  # year_names takes the events in order of time
        years = year_names(fit.record, times[order])[np.argsort(order)]
        columns["Year"] = [str(year) for year in years]
    if not fit._sample.annual or np.any(times != times.astype("datetime64[Y]")):
        columns["Date"] = [show_time(time) for time in times]
    return columns


def probability_name(fit: Fit) -> str:
    """Name the probability that goes with a return period."""
    return f"Annual {'non-exceedance' if fit._minima else 'exceedance'} probability"
