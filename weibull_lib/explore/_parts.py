"""Pieces that several explorers share."""

import textwrap
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._core.errors import DataError, TailWarning
from .._core.model import Options
from .._core.types import Estimator, FloatArray
from .._fitting.fit import fit_quietly
from .._fitting.methods import chosen_method
from .._fitting.result import Fit
from .._records.record import Record, as_record
from ..laws import PAPER_LAWS, Gamma, Law, checked_distribution
from ..plots._style import literal
from ._explorer import Choice, Slider

PAIR: tuple[Estimator, Estimator] = ("log_spacing", "bias_reduced")
_MARGIN = 0.03  # of the height of a panel


def law_choice(law: Law | None, default: Law) -> Choice[Law]:
    """Offer the paper's six distributions, or the reader's own beside the default."""
    laws = PAPER_LAWS if law is None else (checked_distribution(law), default)
    return Choice("Distribution", {str(each): each for each in laws}, law or default)


def sample_slider(count: int) -> Slider[int]:
    """Offer fresh samples. The value is the seed."""
    return Slider("Sample", range(1, count + 1), 1)


class Samples(NamedTuple):
    """The reader's own values, or samples of 500 from a distribution, chosen by a control."""

    values: Callable[[int], FloatArray]
    theta: float | None
    title: str
    controls: dict[str, Slider[int]]

    @classmethod
    def of(cls, data: object, count: int) -> "Samples":
        """Take Γ(4, 1) if there are no data."""
        if data is None or isinstance(data, Law):
            law, controls = data or Gamma(4), {"sample": sample_slider(count)}
            title = f"500 values from {law}"
            return cls(lambda seed: law.sample(500, rng=seed), law.theta, title, controls)
        record = as_record(data)
        return cls(lambda _: record.values, None, literal(record.name or "Your data"), {})


def level_limits(axes: Iterable[Axes], lowest: float, highest: float) -> tuple[float, float]:
    """Return limits that include these two levels and all that is drawn, such as a whole band."""
    ends = [lowest, highest, *(end for ax in axes for end in ax.dataLim.intervaly)]
    margin = _MARGIN * (max(ends) - min(ends))
    return min(ends) - margin, max(ends) + margin


def with_messages(draw: Callable[..., Iterable[TailWarning] | None]) -> Callable[..., None]:
    """Write the warnings that `draw` returns under the picture, and a refusal in its place."""

    @wraps(draw)
    def guarded(figure: Figure, **values: object) -> None:
        try:
            warnings = dict.fromkeys(map(str, draw(figure, **values) or ()))
        except DataError as error:
            figure.clear()
            figure.text(0.5, 0.5, literal(textwrap.fill(str(error), 80)), ha="center")
            return
        if warnings:
            figure.supxlabel(literal(textwrap.fill(" ".join(warnings), 130)), fontsize=7.5)

    return guarded


def quiet_fit(record: Record, method: str = "shifted", **choices: Any) -> Fit:
    """Fit without issuing the warnings, which would pile up under a widget."""
    given = Options(**choices)
    return fit_quietly(record, chosen_method(method, given), given, 0.95)
