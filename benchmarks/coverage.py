"""Coverage of the credible interval on maxima simulated from the model, with history or a trend."""

import zlib
from functools import partial

import numpy as np
from scipy import special

import weibull_lib as wl

from .scoring import share
from .tables import table, with_error

REPLICATES = 500
LOCATION, SCALE, T = 100.0, 25.0, 5.0
LAST_YEAR = 2020
GAUGED, HISTORICAL, TRENDING = 40, 100, 60  # lengths, in years
#: A flood known only within bounds is known to lie in one step of a geometric scale.
BOUND_RATIO = 1.4


def level(y, theta):
    """Return the level of the generalised Weibull model at the reduced variate y."""
    return LOCATION + SCALE * T * special.boxcox(1 + y / T, theta)


def return_level(period, theta):
    return level(-np.log(-np.log1p(-1 / period)), theta)


def with_history(rng, theta, period, bounded=False):
    """Fit a gauged record, after a century whose floods above the `period`-year level are known.

    With `bounded`, those floods are known only within bounds.
    """
    years = LAST_YEAR - np.arange(HISTORICAL + GAUGED)[::-1]
    values, threshold = level(rng.gumbel(size=years.size), theta), return_level(period, theta)
    old = np.arange(years.size) < HISTORICAL
    noted = old & (values > threshold)
    options = {"history": [(int(years[0]), int(years[HISTORICAL - 1]), threshold)]}
    if bounded and noted.any():
        steps = np.floor(np.log(values[noted] / threshold) / np.log(BOUND_RATIO))
        lows = threshold * BOUND_RATIO**steps
        values[noted] = lows * np.sqrt(BOUND_RATIO)
        pairs = zip(years[noted].tolist(), lows, strict=True)
        options["bounds"] = {year: (low, low * BOUND_RATIO) for year, low in pairs}
    record = wl.Record(values[noted | ~old], years[noted | ~old], kind="annual_maxima")
    return wl.fit(record, prior="river", **options), None


def with_trend(rng, theta, change, effect):
    """Fit a record with a trend, whose last year has the model's own distribution.

    `change` is the total over the record: in scales for a shift, or else the log of the factor.
    """
    years_before_last = np.arange(TRENDING)[::-1]
    values = level(rng.gumbel(size=TRENDING), theta)
    if effect == "shift":
        slope = change * SCALE / (TRENDING - 1)
        values = values - slope * years_before_last
    else:
        slope = change / (TRENDING - 1)
        values = values * np.exp(-slope * years_before_last)
    record = wl.Record(values, LAST_YEAR - years_before_last, kind="annual_maxima")
    return wl.fit(record, prior="any", covariate="year", effect=effect), slope


#: Each has a name, the true θ, and a function that returns a fit and the true slope, or None.
CASES = [
    *(
        ("History above the 25-year level", theta, partial(with_history, period=25))
        for theta in (0.5, 1.5, 2.5)
    ),
    ("The same, known within bounds", 1.5, partial(with_history, period=25, bounded=True)),
    ("History above the 500-year level", 1.5, partial(with_history, period=500)),
    ("A shift fitted, where there is none", 1.0, partial(with_trend, change=0, effect="shift")),
    ("A shift of one scale", 1.0, partial(with_trend, change=1, effect="shift")),
    ("A shift of four scales", 0.3, partial(with_trend, change=4, effect="shift")),
    ("A growth of 20%", 1.5, partial(with_trend, change=np.log(1.2), effect="scale")),
    ("A doubling", 1.5, partial(with_trend, change=np.log(2), effect="scale")),
]


def coverage():
    """Tabulate how often the credible intervals hold the true 100-year level and the true slope."""
    rows = []
    for name, theta, draw in CASES:
        rng = np.random.default_rng(zlib.crc32(f"{name} {theta}".encode()))
        true_level = return_level(100, theta)
        level_covered, slope_covered = [], []
        for _ in range(REPLICATES):
            fit, true_slope = draw(rng, theta)
            estimate = fit.return_level(100)
            level_covered.append(estimate.low <= true_level <= estimate.high)
            if true_slope is not None:
                slope_covered.append(fit.slope.low <= true_slope <= fit.slope.high)
        of_slope = with_error(*share(slope_covered)) if slope_covered else ""
        rows.append([name, theta, with_error(*share(level_covered)), of_slope])
    header = ["Record", "θ", "Coverage of the level", "Coverage of the slope"]
    return {"history-and-trend": table(header, rows)}
