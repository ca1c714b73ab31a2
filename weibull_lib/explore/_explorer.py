"""One declaration of an interactive figure, shown live in Jupyter and as frames on the site."""

import base64
import os
from collections.abc import Callable, Mapping, Sequence
from html import escape
from importlib.util import find_spec
from pathlib import Path
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from .. import plots
from .._core.options import real
from . import _display
from ._controls import Choice, Control, Slider
from ._pictures import fast_png, in_256_colours, render, small_png, stack_panels

# A picture is shown at 100 pixels to the inch, and drawn finer for the sake of sharp screens.
_SHOWN_DPI = 100
_DRAWN_DPI = 150
_HINT = "To move the controls, install ipywidgets (pip install ipywidgets) and restart Jupyter."


class Explorer:
    """A figure with controls. Make it the last expression of a cell to show it.

    In Jupyter the controls are ipywidgets. On the built site they choose among frames drawn
    during the build. Anywhere else the figure shows at the default values.

    Parameters
    ----------
    draw : callable
        ``draw(figure, **values)`` draws on an empty figure, given one value per control.
    controls : mapping
        A ``Slider`` or a ``Choice`` for each keyword of ``draw``.
    description : str
        What the figure shows, in a sentence. It is the picture's alternative text.
    size : tuple
        Width and height in inches.

    Examples
    --------
    >>> from weibull_lib.explore import Explorer, Slider
    >>> def draw(figure, power):
    ...     figure.subplots().plot([x**power for x in range(4)])
    >>> explorer = Explorer(
    ...     draw, controls={"power": Slider("Power", [1, 2, 3], 2)}, description="A power of x."
    ... )
    >>> explorer.figure(power=3).axes[0].lines[0].get_ydata().tolist()
    [0, 1, 8, 27]
    """

    def __init__(
        self,
        draw: Callable[..., object],
        *,
        controls: Mapping[str, Control[Any]],
        description: str,
        size: tuple[float, float] = (7.5, 3.4),
    ) -> None:
        if not callable(draw):
            raise ValueError(f"draw must be a function draw(figure, **values), not {draw!r}.")
        if not controls or not all(isinstance(c, Slider | Choice) for c in controls.values()):
            raise ValueError(
                "controls must map each keyword of draw to a Slider or a Choice, "
                f"as in {{'k': Slider('k', [10, 20], 10)}}, not {controls!r}."
            )
        if not isinstance(description, str) or not description.strip():
            raise ValueError("description must say in a sentence what the figure shows.")
        if len(size) != 2:
            raise ValueError(f"size must be a width and a height in inches, not {size!r}.")
        self._draw = draw
        self._size = real("The width", size[0], above=0), real("The height", size[1], above=0)
        self.controls: Mapping[str, Control[Any]] = MappingProxyType(dict(controls))
        self.description = description

    def figure(self, **values: object) -> Figure:
        """Draw one frame.

        Parameters
        ----------
        **values
            Values for some of the controls, which need not be among their options.
            The others take their defaults.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, unknown to pyplot.
        """
        unknown = sorted(values.keys() - self.controls.keys())
        if unknown:
            raise ValueError(
                f"This explorer has no control {unknown[0]!r}. "
                f"Choose from {', '.join(map(repr, self.controls))}."
            )
        defaults = {name: control.default for name, control in self.controls.items()}
        with plots.style():
            figure = Figure(figsize=self._size, layout="constrained")
            self._draw(figure, **(defaults | values))
        return figure

    def __repr__(self) -> str:
        return f"<Explorer: {self.description}>"

    def _figure_at(self, positions: Sequence[int]) -> Figure:
        """Draw the frame at `positions`, which holds the index of an option for each control."""
        values = {}
        for (name, control), position in zip(self.controls.items(), positions, strict=True):
            values[name] = control.values[position]
        return self.figure(**values)

    def _png(self, positions: Sequence[int]) -> bytes:
        """Return a PNG for Jupyter of the frame at these indices of the controls' options."""
        with plots.style():
            return fast_png(render(self._figure_at(positions), _DRAWN_DPI))

    def _site_pngs(self, positions: Sequence[int]) -> tuple[bytes, bytes]:
        """Return two PNGs of a frame for the site: one as drawn, and one stacked for a phone."""
        # A fixed height for the titles spares matplotlib a search for what they might overlap.
        # That search took a twentieth of the time of a build.
        with plots.style(), mpl.rc_context({"axes.titley": 1.0}):
            figure = self._figure_at(positions)
            picture = in_256_colours(render(figure, _DRAWN_DPI))
            return small_png(picture), small_png(stack_panels(figure, picture))

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, object], dict[str, object]]:
        """Return the data and the metadata that Jupyter displays, each keyed by MIME type.

        While the site is being built, the data are HTML that chooses among stored frames. At any
        other time they are the default frame, with widgets if ipywidgets is installed.
        """
        controls = list(self.controls.values())
        width, height = (round(inches * _SHOWN_DPI) for inches in self._size)
        data: dict[str, object] = {"text/plain": repr(self)}

        frames_folder = os.environ.get(_display.FOLDER_VARIABLE)
        if frames_folder:
            subfolder = _display.write_frames(self._site_pngs, controls, Path(frames_folder))
            data["text/html"] = _display.site_html(
                subfolder, controls, self.description, width, height
            )
            return data, {}

        default_png = self._png([control.start for control in controls])
        encoded = base64.b64encode(default_png).decode("ascii")
        data["image/png"] = encoded
        if find_spec("ipywidgets"):
            widgets = _display.live_widgets(self._png, controls, default_png, width)
            data[_display.WIDGET_MIME_TYPE] = _display.widget_reference(widgets)
        else:
            data["text/html"] = (
                f'<img src="data:image/png;base64,{encoded}" width="{width}" '
                f'alt="{escape(self.description)}"><p>{_HINT}</p>'
            )
        return data, {"image/png": {"width": width}}
