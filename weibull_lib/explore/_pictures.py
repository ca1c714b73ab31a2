"""Small PNG files that hold nothing but the picture."""

import itertools
import textwrap
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.legend import Legend
from PIL import Image

# Small PNG files that hold nothing but the picture.

_NEARLY_WHITE = 245


def render(figure: Figure, dpi: float) -> Image.Image:
    """Draw the whole of a figure on white. `savefig` would draw it twice."""
    figure.set_dpi(dpi)
    figure.set_facecolor("white")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    pixels = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
    return Image.frombuffer("RGBA", pixels.shape[1::-1], pixels).convert("RGB")


def quick(picture: Image.Image) -> bytes:
    """Return a picture as it is, in a file that is quick to make."""
    file = BytesIO()
    picture.save(file, format="png", compress_level=1)
    return file.getvalue()


def in_few_colours(picture: Image.Image) -> Image.Image:
    """Return a plot in 256 colours, unless it is in so few already."""
    if picture.mode == "P":
        return picture
    # This method bounds the error of every colour, so a lone small marker keeps its own.
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # The background may have been merged with a similar colour, which would show on the page.
    palette = picture.getpalette() or []
    colours = [palette[i : i + 3] for i in range(0, len(palette), 3)]
    lightest = max(colours, key=sum)
    if min(lightest) >= _NEARLY_WHITE:
        lightest[:] = [255, 255, 255]
    picture.putpalette([channel for colour in colours for channel in colour])
    return picture


def small(picture: Image.Image) -> bytes:
    """Return the file of a plot, in 256 colours and without metadata: a third of the size."""
    file = BytesIO()
    in_few_colours(picture).save(file, format="png")
    return file.getvalue()


def opaque(png: bytes) -> Image.Image:
    """Return the picture in a file, on white."""
    source = Image.open(BytesIO(png)).convert("RGBA")
    picture = Image.new("RGB", source.size, "white")
    picture.paste(source, mask=source)
    return picture


def compact(png: bytes) -> bytes:
    """Return the file of a plot, on opaque white and made `small`."""
    return small(opaque(png))


# A figure's panels one above another, for a screen too narrow to show them side by side.

NARROW_INCHES = 3.8  # a phone shows this much at about its natural size
_PANEL_INCHES = 2.7
_GAP_PIXELS = 20
_LETTER_WIDTH = 0.56  # of the font's size, on average
_POINTS_PER_INCH = 72


def stacked(figure: Figure, picture: Image.Image) -> Image.Image:
    """Return `picture`, just rendered from `figure`, for a phone. The figure may be changed."""
    panels = _panels(figure)
    if not panels or figure.get_figwidth() <= NARROW_INCHES:
        return picture
    # Cutting takes a tenth of the time of drawing again, and an explorer has dozens of frames.
    if cuts := _cuts(figure, panels, picture):
        parts = [picture.crop((a, 0, b, picture.height)) for a, b in itertools.pairwise(cuts)]
        step = picture.height + _GAP_PIXELS
        size = max(part.width for part in parts), len(parts) * step - _GAP_PIXELS
        column = picture.crop((0, 0, 1, 1)).resize(
            size
        )  # the background, with the picture's palette
        for row, part in enumerate(parts):
            column.paste(part, (column.width - part.width, row * step))
        return column
    dpi = figure.dpi
    _rearrange(figure, panels)
    return render(figure, dpi)


def _panels(figure: Figure) -> list[list[Axes]]:
    """Return the axes in reading order, twins together; or none if they are not on one grid."""
    grids, places = set(), dict[tuple[int, int], list[Axes]]()
    for ax in figure.axes:
        if (spec := ax.get_subplotspec()) is None or ax.figure is not figure:
            return []
        grids.add(spec.get_gridspec())
        if ax.get_visible():
            places.setdefault((spec.rowspan.start, spec.colspan.start), []).append(ax)
    return [places[place] for place in sorted(places)] if len(grids) == 1 else []


def _cuts(figure: Figure, panels: list[list[Axes]], picture: Image.Image) -> list[int]:
    """Return the columns of pixels that part a row of self-contained panels, if there are such."""
    axes = [panel[0] for panel in panels]
    if (
        len(axes) < 2
        or any(text.get_text() for text in figure.texts)
        or figure.legends
        or picture.size != figure.canvas.get_width_height()
        or any(a.bbox.x1 > b.bbox.x0 for a, b in itertools.pairwise(axes))
        or any(_shares_y_axis(ax, axes[0]) for ax in axes[1:])
    ):
        return []
    boxes = [ax.get_tightbbox() for ax in axes[1:]]
    cuts = [int(box.x0) - 2 for box in boxes if box is not None]
    strips = [picture.crop((x - 2, 0, x + 1, picture.height)).convert("L") for x in cuts]
    if any(np.asarray(strip).min() < 255 for strip in strips):
        return []
    edges = [0, *cuts, picture.width]
    return edges if max(np.diff(edges)) <= 1.15 * NARROW_INCHES * figure.dpi else []


def _shares_y_axis(ax: Axes, first: Axes) -> bool:
    return ax.get_shared_y_axes().joined(ax, first)


def _rearrange(figure: Figure, panels: list[list[Axes]]) -> None:
    axes = [panel[0] for panel in panels]
    for ax in axes:
        _label_in_full(ax, axes)
    spec = axes[0].get_subplotspec()
    rows = spec.get_gridspec().nrows if spec else 1
    height = len(panels) * max(_PANEL_INCHES, 0.85 * figure.get_figheight() / rows)
    grid = GridSpec(len(panels), 1, figure=figure)
    for ax in [ax for ax in figure.axes if not ax.get_visible()]:
        figure.delaxes(ax)
    for row, panel in enumerate(panels):
        for ax in panel:
            ax.set_subplotspec(grid[row])
            ax.title.set_text(
                _wrapped(ax.get_title(), ax.title.get_fontsize(), NARROW_INCHES - 0.7)
            )
    for text in figure.texts:
        if text.get_rotation() == 0:
            text.set_text(_wrapped(text.get_text(), text.get_fontsize(), NARROW_INCHES))
            height += _inches(text.get_text().count("\n") + 1, text.get_fontsize())
    for legend in list(figure.legends):
        height += _in_one_column(figure, legend)
    figure.set_size_inches(NARROW_INCHES, height)
    figure.set_layout_engine("constrained")


def _label_in_full(ax: Axes, everyone: list[Axes]) -> None:
    """Give a panel the ticks and labels that it left to others, and the title of its column."""
    column = [other for other in everyone if other.bbox.containsx(ax.bbox.intervalx.mean())]
    if len(column) < len(everyone) and not ax.get_title():
        ax.title.set_text(column[0].get_title())
    for other in sorted(everyone, key=lambda other: abs(other.bbox.y0 - ax.bbox.y0)):
        if other is not ax and ax.get_shared_y_axes().joined(ax, other):
            ax.tick_params(labelleft=True)
            ax.set_ylabel(ax.get_ylabel() or other.get_ylabel())
    for other in sorted(everyone, key=lambda other: abs(other.bbox.x0 - ax.bbox.x0)):
        if other is not ax and ax.get_shared_x_axes().joined(ax, other):
            ax.tick_params(labelbottom=True)
            ax.set_xlabel(ax.get_xlabel() or other.get_xlabel())


def _in_one_column(figure: Figure, legend: Legend) -> float:
    """Put a legend of the whole figure under it, and return the height that it needs."""
    labels = [text.get_text() for text in legend.get_texts()]
    handles = [handle for handle in legend.legend_handles if handle is not None]
    figure.legends.remove(legend)  # in a copy, legend.remove() would act on the original
    figure.legend(handles, labels, loc="outside lower center", title=legend.get_title().get_text())
    return _inches(len(labels) + 1, legend.get_title().get_fontsize())


def _wrapped(text: str, points: float | str, inches: float) -> str:
    if "$" in text.replace(r"\$", ""):  # a formula cannot be broken
        return text
    width = int(inches * _POINTS_PER_INCH / (_LETTER_WIDTH * float(points)))
    if all(len(line) <= width for line in text.split("\n")):
        return text
    return textwrap.fill(text, width)


def _inches(lines: int, points: float | str) -> float:
    return 1.3 * lines * float(points) / _POINTS_PER_INCH
