"""The machinery behind every explorer: controls, live widgets, stills and frames."""

import base64
import sys
from io import BytesIO

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from weibull_lib.explore import Choice, Explorer, Slider, _display
from weibull_lib.explore._pictures import read_on_white, small_png

RED, BLUE, WHITE = (255, 0, 0), (0, 0, 255), (255, 255, 255)


def paint(figure, colour, width):
    """Colour the left of the figure, so that the values can be read back from the pixels."""
    if width == 0.9:
        raise ZeroDivisionError("too <wide>")
    figure.add_artist(plt.Rectangle((0, 0), width, 1, color=colour, linewidth=0))


def painter(widths=(0.2, 0.4, 0.6), description="A bar."):
    controls = {
        "colour": Choice("Colour", {"<red>": "#f00", "blue": "#00f"}, "#00f"),
        "width": Slider('Width "w"', widths, 0.4),
    }
    return Explorer(paint, controls=controls, description=description, size=(2, 1))


def pixels(png):
    return np.asarray(Image.open(BytesIO(png)).convert("RGB"))


def painted(png):
    row = pixels(png)[10]
    return tuple(row[0].tolist()), round(float((row != WHITE).any(axis=1).mean()), 2)


@pytest.fixture
def live(monkeypatch):
    """Show an explorer as Jupyter would, and return its widgets."""

    def show(explorer):
        monkeypatch.setattr(_display, "widget_reference", lambda widget: widget)
        return explorer._repr_mimebundle_()[0][_display.WIDGET_MIME_TYPE].children

    return show


def test_options_read_as_short_text():
    assert Slider("ρ", np.array([-2.0, -0.5]), -2).texts == ("−2", "−0.5")
    assert Slider("n", [1_000_000, 1_000_001], 1_000_001).texts == ("1000000", "1000001")


def test_the_default_is_found_among_any_kind_of_value():
    assert Slider("x", np.linspace(0, 1, 11), 0.3).start == 3
    assert Slider("p", [1e-12, 1e-11], 1e-11).start == 1
    assert Choice("k", [None, 5], 5).start == 1
    assert Choice("data", {"a": np.ones(2), "b": np.ones(3)}, np.ones(3)).start == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Slider("", [1], 1), "needs a label"),
        (lambda: Slider("k", [], 1), "no options"),
        (lambda: Slider("k", [1, 1], 1), "read the same"),
        (lambda: Slider("k", [1, 2], 3), "3, is not one of its values"),
        (lambda: Explorer(paint, controls={}, description="A bar."), "Slider or a Choice"),
        (lambda: Explorer(paint, controls={"k": [1]}, description="A bar."), "Slider or a Choice"),
        (lambda: Explorer(None, controls=painter().controls, description="A"), "be a function"),
        (lambda: painter(description=" "), "what the figure shows"),
        (lambda: painter().figure(height=1), "no control 'height'"),
    ],
)
def test_a_wrong_declaration_is_explained(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_figure_fills_in_defaults_and_leaves_matplotlib_as_it_was():
    before = plt.get_fignums(), dict(mpl.rcParams)
    (bar,) = painter().figure(width=0.35).artists
    assert (bar.get_width(), bar.get_facecolor()) == (0.35, (0, 0, 1, 1))
    assert (plt.get_fignums(), dict(mpl.rcParams)) == before


def test_a_preview_gets_the_default_frame_and_stable_text():
    data, _ = painter()._repr_mimebundle_()
    assert data.keys() == {"text/plain", "image/png", _display.WIDGET_MIME_TYPE}
    assert data["text/plain"] == "<Explorer: A bar.>"
    assert painted(base64.b64decode(data["image/png"])) == (BLUE, 0.4)


def test_each_widget_redraws_the_one_picture(live):
    colour, width, _, picture = live(painter())
    assert (colour.description, width.value) == ("Colour", "0.4")
    assert painted(picture.value) == (BLUE, 0.4)
    width.index = 2
    assert painted(picture.value) == (BLUE, 0.6)
    colour.index = 0
    assert painted(picture.value) == (RED, 0.6)


def test_an_error_in_a_redraw_replaces_the_picture_until_the_next(live):
    _, width, message, picture = live(painter(widths=[0.4, 0.9]))
    width.index = 1
    assert "ZeroDivisionError: too &lt;wide&gt;" in message.value
    assert (message.layout.display, picture.layout.visibility) == (None, "hidden")
    width.index = 0
    assert (message.value, picture.layout.visibility) == ("", None)


def test_without_ipywidgets_there_is_a_still_and_a_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    data, _ = painter()._repr_mimebundle_()
    assert _display.WIDGET_MIME_TYPE not in data
    assert "pip install ipywidgets" in data["text/html"]
    assert data["image/png"] in data["text/html"]


def test_the_site_gets_every_frame_under_the_positions_of_the_controls(tmp_path, monkeypatch):
    monkeypatch.setenv(_display.FOLDER_VARIABLE, str(tmp_path))
    data, _ = painter(description='A "bar" <here>.')._repr_mimebundle_()
    (folder,) = tmp_path.iterdir()
    assert {path.name: painted(path.read_bytes()) for path in folder.glob("*.png")} == {
        f"{i}-{j}.png": (colour, width)
        for i, colour in enumerate([RED, BLUE])
        for j, width in enumerate([0.2, 0.4, 0.6])
    }
    html = BeautifulSoup(data["text/html"], "html.parser")
    assert html.img["src"].endswith(f"/{folder.name}/1-1.png")
    assert html.img["alt"] == 'A "bar" <here>.'
    assert [option.text for option in html.select("option")] == ["<red>", "blue"]
    assert (html.input["aria-label"], html.input["value"]) == ('Width "w"', "1")


def test_the_site_refuses_too_many_frames(tmp_path, monkeypatch):
    monkeypatch.setenv(_display.FOLDER_VARIABLE, str(tmp_path))
    with pytest.raises(ValueError, match="202 combinations"):
        painter(widths=np.linspace(0, 1, 101))._repr_mimebundle_()


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(0, 2**32))
def test_compacting_keeps_the_ground_white_and_a_lone_marker_its_colour(seed):
    rng = np.random.default_rng(seed)
    image = np.full((60, 60, 3), 255, dtype=np.uint8)
    # Edges blend a few colours into white, as antialiased lines do.
    blend = rng.random((30, 60, 1))
    image[30:] = (
        255 * (1 - blend) + blend * rng.integers(0, 256, (6, 3))[rng.integers(0, 6, (30, 60))]
    )
    image[5, 5] = RED
    file = BytesIO()
    Image.fromarray(image).save(file, format="png")
    result = pixels(small_png(read_on_white(file.getvalue())))
    assert tuple(result[0, 0]) == WHITE
    assert np.abs(result.astype(int) - image).max() <= 16
