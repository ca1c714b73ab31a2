"""The two ways to show an explorer: as ipywidgets in Jupyter, and as stored frames on the site.

A frame is the picture at one setting of the controls. It is identified by its *positions*: for each
control, the index of the chosen option. The site has no kernel, so the build draws every frame in
advance, and the page's script loads "2-0.png" when the positions are (2, 0).
"""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any

from ._controls import Choice, Control

WIDGET_MIME_TYPE = "application/vnd.jupyter.widget-view+json"
#: The build sets this environment variable to the folder for the frames.
FOLDER_VARIABLE = "WEIBULL_BOOK_FRAMES"
#: The build replaces this text by the relative path from each page to that folder.
PLACEHOLDER = "@frames@"
#: At about 0.2 s a frame, an explorer with more would add over 40 s to the build.
MOST_FRAMES = 200
#: The subfolder of the pictures for a phone, and the CSS media query for the screens that get them.
NARROW = "narrow"
PHONE = "screen and (max-width: 540px)"


def live_widgets(
    draw_png: Callable[[Sequence[int]], bytes],
    controls: Sequence[Control[Any]],
    default_png: bytes,
    width: int,
) -> Any:
    """Return a column of ipywidgets: an input for each control, a line for errors, and the picture.

    The picture is `width` pixels wide. Whenever an input moves, `draw_png(positions)` redraws it.
    """
    import ipywidgets

    inputs = []
    for control in controls:
        kind = ipywidgets.Dropdown if isinstance(control, Choice) else ipywidgets.SelectionSlider
        widget = kind(
            options=control.texts,
            index=control.start,
            description=control.label,
            style={"description_width": "initial"},
            layout={"width": "32em", "max_width": "95%"},
        )
        inputs.append(widget)
    message = ipywidgets.HTML(layout={"display": "none"})
    # Replacing the bytes of one image neither flickers nor piles up figures.
    picture = ipywidgets.Image(
        value=default_png, layout={"width": f"{width}px", "max_width": "100%"}
    )
    cached_png = lru_cache(maxsize=64)(draw_png)

    def redraw(_change: object) -> None:
        try:
            picture.value = cached_png(tuple(widget.index for widget in inputs))
        except Exception as error:
            # Jupyter would send the error to a log that nobody reads, and leave the old picture up.
            text = escape(f"{type(error).__name__}: {error}")
            message.value = f'<p role="alert">This frame could not be drawn. {text}</p>'
            message.layout.display = None
            picture.layout.visibility = "hidden"
        else:
            message.value = ""
            message.layout.display = "none"
            picture.layout.visibility = None

    for widget in inputs:
        widget.observe(redraw, names="index")
    return ipywidgets.VBox([*inputs, message, picture])


def widget_reference(widget: Any) -> object:
    """Return the small dictionary by which a Jupyter front end finds and shows a widget."""
    return widget._repr_mimebundle_()[WIDGET_MIME_TYPE]


def write_frames(
    draw_pngs: Callable[[Sequence[int]], tuple[bytes, bytes]],
    controls: Sequence[Control[Any]],
    folder: Path,
) -> str:
    """Write the frame of every combination of options to a subfolder, and return its name.

    `draw_pngs(positions)` returns a frame as two PNGs: for a wide screen, and for a phone.
    """
    indices = [range(len(control.values)) for control in controls]
    count = math.prod(map(len, indices))
    if count > MOST_FRAMES:
        raise ValueError(
            f"This explorer has {count} combinations of options, and the site draws at most "
            f"{MOST_FRAMES}. Give its controls fewer options."
        )
    frames = {
        _file_name(positions): draw_pngs(positions) for positions in itertools.product(*indices)
    }
    # Named by content, so that a browser never shows a cached frame of an older edition.
    content = b"".join(wide + narrow for wide, narrow in frames.values())
    subfolder = hashlib.sha256(content).hexdigest()[:12]
    (folder / subfolder / NARROW).mkdir(parents=True, exist_ok=True)
    for name, (wide, narrow) in frames.items():
        (folder / subfolder / name).write_bytes(wide)
        (folder / subfolder / NARROW / name).write_bytes(narrow)
    return subfolder


def site_html(
    subfolder: str, controls: Sequence[Control[Any]], description: str, width: int, height: int
) -> str:
    """Return the HTML of an explorer whose frames are in `subfolder`, showing its default frame."""
    inputs = "".join(map(_html_input, controls))
    default = _file_name([control.start for control in controls])
    return (
        '<div class="explorer tex2jax_ignore mathjax_ignore">'
        f'<div class="explorer-controls">{inputs}</div>'
        '<p class="explorer-message" role="alert" hidden></p>'
        f'<picture><source media="{PHONE}" srcset="{PLACEHOLDER}/{subfolder}/{NARROW}/{default}">'
        f'<img src="{PLACEHOLDER}/{subfolder}/{default}" alt="{escape(description)}" '
        f'width="{width}" height="{height}"></picture></div>'
    )


def _file_name(positions: Sequence[int]) -> str:
    """Return the name of a frame's file, such as "2-0.png" for the positions (2, 0)."""
    return "-".join(map(str, positions)) + ".png"


def _html_input(control: Control[Any]) -> str:
    """Return a labelled <select> or slider, disabled until the page's script takes charge of it."""
    label = escape(control.label)
    common = f'aria-label="{label}" autocomplete="off" disabled'
    if isinstance(control, Choice):
        options = ""
        for position, text in enumerate(control.texts):
            selected = " selected" if position == control.start else ""
            options += f'<option value="{position}"{selected}>{escape(text)}</option>'
        field = f"<select {common}>{options}</select>"
    else:
        text = escape(control.texts[control.start])
        field = (
            f'<input type="range" min="0" max="{len(control.texts) - 1}" value="{control.start}" '
            f'aria-valuetext="{text}" data-texts="{escape(json.dumps(control.texts))}" {common}>'
            f'<span class="explorer-value" aria-hidden="true">{text}</span>'
        )
    return f"<label><span>{label}</span>{field}</label>"
