"""Every explorer at the ends of its controls, where nbval never takes it.

Drawing is what takes the time, so each frame is drawn once and serves all the checks.
"""

import hashlib
import itertools
import math

import numpy as np
import pytest
from matplotlib.collections import PolyCollection

import weibull_lib as wl
from weibull_lib import explore, plots
from weibull_lib.explore._display import MOST_FRAMES
from weibull_lib.explore._pictures import render

FACTORIES = [name for name in explore.__all__ if name.islower()]
# The panels with a band that the text relies on. These explorers are tried at every setting.
PANELS_WITH_A_BAND = {
    "zero_of_scale": [0, 1],
    "events": [1],
    "priors": [1],
    "historical_floods": [1],
}


def test_there_are_explorers_to_drive():
    assert len(FACTORIES) >= 10 and set(PANELS_WITH_A_BAND) <= set(FACTORIES)


def panel_names(figure):
    return [ax.get_title().split("\n")[0] for ax in figure.axes]


def band_is_whole(ax):
    band = next(each for each in ax.collections if isinstance(each, PolyCollection))
    heights = band.get_paths()[0].vertices[:, 1]
    return ax.get_ylim()[0] < heights.min() < heights.max() < ax.get_ylim()[1]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", FACTORIES)
def test_corners_differ_panels_keep_their_names_and_bands_are_whole(name):
    explorer = getattr(explore, name)()
    sizes = [len(control.values) for control in explorer.controls.values()]
    assert min(sizes) > 1
    assert math.prod(sizes) <= MOST_FRAMES

    names = panel_names(explorer.figure())
    assert all(names) and len(set(names)) == len(names) > 0

    corners = list(itertools.product(*[(0, size - 1) for size in sizes]))
    settings = itertools.product(*map(range, sizes)) if name in PANELS_WITH_A_BAND else corners
    pictures = set()
    for positions in settings:
        figure = explorer._figure_at(positions)
        # The library may refuse a fit at a far setting, and its message then replaces the panels.
        if figure.axes or positions == corners[0]:
            assert panel_names(figure) == names, positions
        for panel in PANELS_WITH_A_BAND.get(name, []):
            assert band_is_whole(figure.axes[panel]), positions
        if positions in corners:
            with plots.style():
                pictures.add(hashlib.sha256(render(figure, dpi=100).tobytes()).digest())
    assert len(pictures) == len(corners)


def test_the_explorer_of_peaks_shows_the_recommended_fit():
    explorer = explore.events()
    rain = wl.read_record(wl.example_file("rain.csv"))
    peaks = rain.peaks(threshold=explorer.controls["threshold"].default, separation="7D")
    expected = wl.fit(peaks, prior="rain").return_level(100)
    shown = explorer.figure().axes[1].get_title().split("100 years: ")[1]
    numbers = [float(word.strip("()")) for word in shown.split() if word != "to"]
    np.testing.assert_allclose(numbers, [expected.value, expected.low, expected.high], atol=0.5)
