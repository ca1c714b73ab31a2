"""Panels are stacked for a phone, in their order and with nothing lost."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from weibull_lib.explore._pictures import NARROW_INCHES, in_256_colours, render, stack_panels

COLOURS = [(255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 0, 255)]
DPI = 50


def panels(rows, columns, **shared):
    figure = Figure(figsize=(7.5, 3), layout="constrained")
    for ax, colour in zip(
        np.ravel(figure.subplots(rows, columns, **shared)), COLOURS, strict=False
    ):
        ax.set_facecolor(np.divide(colour, 255))
    return figure


def for_a_phone(figure):
    return np.asarray(stack_panels(figure, in_256_colours(render(figure, DPI))).convert("RGB"))


@pytest.mark.parametrize("shared", [{}, {"sharey": True, "sharex": True}])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (1, 3), (2, 2)])
def test_each_panel_lies_under_the_last(shape, shared):
    pixels, bottom = for_a_phone(panels(*shape, **shared)).astype(int), -1
    assert pixels.shape[1] <= 1.15 * NARROW_INCHES * DPI
    for colour in COLOURS[: np.prod(shape)]:
        rows, columns = np.nonzero(np.abs(pixels - colour).max(axis=2) < 10)
        assert rows.min() > bottom and np.ptp(columns) > 0.6 * pixels.shape[1]
        bottom = rows.max()


def test_shared_labels_a_long_title_and_the_figure_s_legend_all_show():
    figure = panels(2, 2, sharex=True, sharey=True)
    figure.axes[0].set_ylabel("level")
    figure.axes[3].set_xlabel("k")
    figure.axes[1].set_title("right")
    figure.suptitle("A title that is much too long for the narrow screen of a phone")
    lines = [figure.axes[0].plot([0, 1], label=f"the estimator number {i}")[0] for i in range(4)]
    figure.legend(handles=lines, loc="outside upper center", ncols=4)
    for_a_phone(figure)
    for ax in figure.axes:
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("k", "level")
        assert ax.get_xticklabels() and ax.get_yticklabels()
    assert [ax.get_title() for ax in figure.axes] == ["", "right", "", "right"]
    assert len(figure.legends[0].get_texts()) == 4
    for part in *figure.legends, *figure.texts, *figure.axes:
        box = part.get_tightbbox()
        assert figure.bbox.padded(1).count_contains(box.corners()) == 4, part


def test_a_figure_that_is_not_a_grid_is_left_as_it_is():
    figure = panels(1, 2)
    figure.add_axes((0.1, 0.1, 0.2, 0.2))
    assert for_a_phone(figure).shape[1] == 7.5 * DPI
