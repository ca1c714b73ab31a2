"""The two plots that help to choose a threshold."""

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._core import options
from .._core.display import number
from .._core.model import Band
from .._core.types import FloatArray
from .._fitting.thresholds import exceedances
from .._records.peaks import Separation
from .._records.record import Record, as_record
from ._style import LINES, add_fonts, axes, drawable_text

_COLOUR = LINES["generalised_pareto"]["color"]


def mean_residual_life_plot(
    data: object,
    *,
    thresholds: ArrayLike | None = None,
    separation: Separation | None = None,
    threshold: float | None = None,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Plot the mean excess over a threshold against the threshold, with a confidence band.

    Where a generalised Pareto distribution holds, the mean excess follows a straight line of slope
    ξ / (1 − ξ). So choose the lowest threshold above which a straight line stays in the band.

    Parameters
    ----------
    data : Record, array_like or pandas.Series
        A series, or independent values.
    thresholds : array_like, optional
        Where to evaluate the plot. By default they run from the smallest value, or from the level
        that a daily series exceeds 10% of the time, to the level that ten events exceed. Of more
        than 5000 independent values, the largest 5000 are used.
    separation : str or timedelta, optional
        As in `Record.peaks`. A daily or finer series is declustered at each threshold, by default
        with ``"7D"``. With ``"0D"``, every value above the threshold counts.
    threshold : float, optional
        A threshold to mark with a vertical line.
    confidence_level : float
        The nominal coverage of the band at each threshold. It is Student's interval for a mean.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> plots.mean_residual_life_plot(wl.load_nidd()).get_ylabel()
    'mean excess (m³/s)'
    """
    confidence_level = options.real("confidence_level", confidence_level, above=0, below=1)
    record = as_record(data)
    found = exceedances(record, thresholds, separation, count=100)
    mean_excess = found.mean_excess(confidence_level)
    ax = _plot_band(ax, record, found.thresholds, mean_excess, confidence_level, threshold)
    ax.set_ylabel(_with_unit("mean excess", record))
    add_fonts([ax.yaxis.label])
    return ax


def threshold_stability_plot(
    data: object,
    *,
    thresholds: ArrayLike | None = None,
    separation: Separation | None = None,
    threshold: float | None = None,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Plot the generalised Pareto shape ξ against the threshold, with a confidence band.

    Where that distribution holds, every higher threshold has the same shape. So choose the lowest
    threshold above which a horizontal line stays in the band. Each fit is by maximum likelihood,
    with a profile-likelihood interval. The arguments are those of `mean_residual_life_plot`.

    Examples
    --------
    >>> import weibull_lib as wl
    >>> from weibull_lib import plots
    >>> ax = plots.threshold_stability_plot(wl.load_nidd(), thresholds=[70, 80, 100])
    >>> ax.lines[0].get_ydata().round(1)
    array([0.3, 0.3, 0. ])
    """
    confidence_level = options.real("confidence_level", confidence_level, above=0, below=1)
    record = as_record(data)
    found = exceedances(record, thresholds, separation, count=20)
    shape = found.shape(confidence_level)
    earlier_lines = 0 if ax is None else len(ax.lines)
    ax = _plot_band(ax, record, found.thresholds, shape, confidence_level, threshold)
    ax.lines[earlier_lines].set_marker("o")
    ax.axhline(0, color="0.6", lw=0.6, ls="-", zorder=0)
    ax.set_ylabel("generalised Pareto shape ξ")
    return ax


def _plot_band(
    ax: Axes | None,
    record: Record,
    thresholds: FloatArray,
    band: Band,
    confidence_level: float,
    marked_threshold: float | None,
) -> Axes:
    """Plot an estimate and its confidence band against the thresholds, and return the axes.

    `marked_threshold`, if there is one, gets a vertical line. `record` supplies the unit.
    """
    if marked_threshold is not None:
        marked_threshold = options.real("threshold", marked_threshold)
    ax = axes(ax)
    ax.plot(thresholds, band.value, color=_COLOUR, ls="-", label="estimate")
    label = f"{100 * confidence_level:g}% confidence interval"
    ax.fill_between(thresholds, band.low, band.high, color=_COLOUR, alpha=0.2, lw=0, label=label)
    if marked_threshold is not None:
        label = f"threshold {number(marked_threshold)}"
        ax.axvline(marked_threshold, color="0.25", lw=0.9, ls="--", label=label)
    ax.set_xlabel(_with_unit("threshold", record))
    add_fonts([ax.xaxis.label])
    ax.legend(loc="best")
    return ax


def _with_unit(name: str, record: Record) -> str:
    """Return an axis label such as "threshold (mm)", or the name alone if the unit is not known."""
    return drawable_text(f"{name} ({record.unit})") if record.unit else name
