"""One look for every figure: colours for the colour-blind, and a line style to go with each."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from .._fitting.methods import METHODS
from .._records.record import Record

# One look for every figure: colours for the colour-blind, and a line style to go with each.

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INDIGO, WINE, OLIVE = "#332288", "#882255", "#999933"

_LOOKS: dict[str, dict[str, Any]] = {
    "log_excess": {"color": ORANGE, "linestyle": "--"},
    "log_spacing": {"color": BLUE, "linestyle": "-"},
    "bias_reduced": {"color": GREEN, "linestyle": "-."},
    "joint_ml": {"color": PURPLE, "linestyle": ":"},
    "shifted": {"color": RED, "linestyle": (0, (6, 1))},
    "generalised_weibull": {"color": INDIGO, "linestyle": (0, (3, 1, 1, 1, 1, 1))},
    "gev": {"color": "#117733", "linestyle": "-"},
    "gumbel": {"color": "#AA4499", "linestyle": "--"},
    "generalised_pareto": {"color": "#44AA99", "linestyle": "-"},
    "log_pearson3": {"color": "#661100", "linestyle": "-."},
}
_OTHER_LOOK = {"color": SKY, "linestyle": "-"}

#: Keyword arguments for ``Axes.plot``: an entry for each method, each estimator and the truth.
LINES: dict[str, dict[str, Any]] = {
    name: _LOOKS.get(name, _OTHER_LOOK) | {"label": method.label}
    for name, method in METHODS.items()
} | {
    "ratio": {"color": "0.45", "linestyle": (0, (1, 1)), "label": "ratio"},
    "mean_excess": {"color": WINE, "linestyle": (0, (4, 1, 1, 1)), "label": "mean excess"},
    "zipf": {"color": SKY, "linestyle": (0, (8, 2)), "label": "Zipf"},
    "mean_excess_slope": {"color": OLIVE, "linestyle": (0, (2, 1)), "label": "mean-excess slope"},
    "truth": {"color": "black", "linewidth": 0.9, "label": "truth"},
}

_SETTINGS: Any = {
    "axes.prop_cycle": mpl.rcsetup.cycler(
        color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY],
        linestyle=["-", "--", "-.", ":", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1))],
    ),
    "axes.facecolor": "white",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.figsize": (6.6, 3.5),
    "font.size": 10,
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.framealpha": 0.9,
    "lines.linewidth": 1.7,
    "lines.markersize": 4,
    "savefig.facecolor": "white",
}


def style() -> AbstractContextManager[None]:
    """Return a context in which figures have the look of the book."""
    return mpl.rc_context(_SETTINGS)


def use_style() -> None:
    """Give all later figures the look of the book."""
    import matplotlib.pyplot as plt

    plt.get_backend()  # Jupyter's backend sets a style of its own when it starts
    mpl.rcParams.update(_SETTINGS)


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots()[1]


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with ordinary numbers, which read easily and draw quickly."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,), numticks=8))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(NullLocator())


# A user's text on a figure: not read as mathematics, and in fonts that can draw it.

_NO_GLYPH = "□"


def quantity(record: Record) -> str:
    """Name what a record measures, with its unit."""
    name = record.name
    if not any(each.isalpha() and _can_draw(each) for each in name) and not name.isascii():
        name = ""  # a row of empty boxes would say less than "value"
    stated = not record.unit or f"{record.unit})" in name or f"{record.unit}]" in name
    return (name or "value") + ("" if stated else f" ({record.unit})")


def literal(text: str) -> str:
    """Escape dollar signs, and put a box for each character that no installed font has.

    Matplotlib would draw a box too, but with a warning for every character.
    """
    return "".join(each if _can_draw(each) else _NO_GLYPH for each in text).replace("$", r"\$")


def add_fonts(texts: Iterable[Text]) -> None:
    """Let each text fall back on the installed fonts that have what its own font lacks."""
    for text in texts:
        lacking = {each for each in text.get_text() if not _in_own_font(each)}
        if others := sorted(set(filter(None, map(_installed_family, lacking)))):
            text.set_fontfamily([*text.get_fontfamily(), *others])


def _can_draw(character: str) -> bool:
    return _in_own_font(character) or _installed_family(character) is not None


def _in_own_font(character: str) -> bool:
    if character == "\n":
        return True
    return any(_has(_file(family), character) for family in mpl.rcParams["font.family"])


@cache
def _installed_family(character: str) -> str | None:
    regular = {
        font.name
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400)
        and not font.name.replace(" ", "").lstrip(".").startswith("LastResort")  # only boxes
    }
    return next((name for name in sorted(regular) if _has(_file(name), character)), None)


def _file(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


def _has(file: str, character: str) -> bool:
    try:
        return font_manager.get_font(file).get_char_index(ord(character)) != 0
    except (OSError, RuntimeError):  # a font that is listed, and cannot be opened
        return False
