"""The explorer of short records of daily rain."""

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl
from weibull_lib import explore

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
DAYS = pd.date_range("1990-01-01", "2001-12-31")
RNG = np.random.default_rng(1)
INCHES = pd.Series(RNG.weibull(0.8, DAYS.size) * (RNG.random(DAYS.size) < 0.3) / 4, DAYS).round(2)


def test_each_curve_ends_at_the_hundred_year_level_of_its_stretch():
    explorer = explore.wet_days(INCHES)
    assert list(explorer.controls["length"].values) == [3, 5, 10]
    threshold = explorer.controls["threshold"].values[-1]
    figure = explorer.figure(length=5, threshold=threshold, method="bias_reduced")
    period = -1 / np.log(0.99)
    for curve, first in enumerate([1990, 1995]):
        stretch = wl.Record(INCHES).between(first, first + 4)
        paper = wl.fit(stretch.peaks(threshold, "0h"), method="bias_reduced")
        for ax, fit in zip(
            figure.axes, [paper, wl.fit(stretch.peaks(), prior="rain")], strict=True
        ):
            assert len(ax.lines) == 3  # two stretches, and the maxima
            assert ax.lines[curve].get_ydata()[-1] == pytest.approx(fit.return_level(period).value)


def test_data_that_it_cannot_use_are_refused_at_once():
    with pytest.raises(wl.DataError, match="daily series"):
        explore.wet_days(INCHES.to_numpy())
    with pytest.raises(wl.DataError, match="five complete years, and there are 4"):
        explore.wet_days(INCHES[:"1993"])
    with pytest.raises(wl.DataError, match="above zero"):
        explore.wet_days(0 * INCHES)
