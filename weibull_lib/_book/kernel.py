"""An IPython extension for the kernels of a build: it draws figures sharp, and again for phones."""

import base64
import copy
import hashlib
import os
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..explore import _frames
from ..explore._pictures import opaque, render, small, stacked

SHARP_DPI = 200  # enough for paper and for a slide
_PHONE_DPI = 170


def load_ipython_extension(shell: Any) -> None:
    """Take the drawing of figures over from the inline backend, if the site is being built."""
    if not os.environ.get(_frames.FOLDER_VARIABLE):
        return
    shell.config.InlineBackend.figure_formats = set()
    shell.display_formatter.mimebundle_formatter.for_type(Figure, _bundle)


def _bundle(figure: Figure) -> tuple[dict[str, object], dict[str, object]]:
    file = BytesIO()
    quickly = {"compress_level": 0}
    figure.savefig(file, format="png", dpi=SHARP_DPI, bbox_inches="tight", pil_kwargs=quickly)
    picture = opaque(file.getvalue())
    png = small(picture)
    # Named as myst-nb names the wide picture, which is how the page finds it.
    name = f"{hashlib.sha256(png).hexdigest()}.png"
    folder = Path(os.environ[_frames.FOLDER_VARIABLE], _frames.NARROW)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(_for_a_phone(figure))
    width = round(picture.width * figure.dpi / SHARP_DPI)
    return {"image/png": base64.b64encode(png).decode("ascii")}, {"image/png": {"width": width}}


def _for_a_phone(figure: Figure) -> bytes:
    # A later cell may show the figure again, so a copy is rearranged. Pyplot is not to know of it.
    manager, figure.canvas.manager = figure.canvas.manager, None
    try:
        twin = copy.deepcopy(figure)
    finally:
        figure.canvas.manager = manager
    return small(stacked(twin, render(twin, _PHONE_DPI)))
