"""The checked exercises of chapter 14."""

from functools import cache

import numpy as np

from .._core.types import FloatArray
from .._fitting.path import tail_path
from .._methods.paper.estimators import scale_spacings
from .._simulation import top_exponentials
from ..laws import Gamma
from ._exercise import Exercise


def _quantile_plot(values: FloatArray, k: int) -> tuple[FloatArray, FloatArray]:
    """Return the cumulative hazards log(n/j), and the logarithms of the k largest values."""
    return np.log(values.size / np.arange(1, k + 1)), np.log(np.sort(values)[::-1][:k])


def _slope(across: FloatArray, up: FloatArray) -> float:
    return float(np.polyfit(across, up, 1)[0])


def _zipf(values: FloatArray, k: int) -> float:
    return float(tail_path(values, estimators=["zipf"]).to_frame()["zipf"][k])


def _axes_swapped(values: FloatArray, k: int) -> float:
    hazards, log_top = _quantile_plot(values, k)
    return _slope(log_top, np.log(hazards))


def _unsorted(values: FloatArray, k: int, order: FloatArray) -> float:
    return _slope(np.log(_quantile_plot(values, k)[0]), np.log(order[:k]))


@cache
def _power(n: int, k: int, critical: float | None = None) -> float:
    """Return how often the Jackson test rejects a Pareto tail, by default at the 5% level."""
    hazards, _ = top_exponentials(np.log(n), k, 20_000, np.random.default_rng(1))
    weights = -1 - np.log(np.arange(1, k + 1) / (k + 1))
    # The logarithm of a Pareto variable is exponential.
    spacings = (scale_spacings(log_top, np.log(n)) for log_top in (np.log(hazards), hazards))
    null, pareto = (np.sqrt(k) * (z @ weights) / z.sum(axis=1) for z in spacings)
    return float(np.mean(pareto > (np.quantile(null, 0.95) if critical is None else critical)))


EXERCISES = {
    "zipf-slope": Exercise(
        _zipf,
        {
            "The horizontal axis is log log(n/j): take the logarithm twice.": (
                lambda values, k: _slope(*_quantile_plot(values, k))
            ),
            "The axes are swapped. Regress the log of the value on log log(n/j).": _axes_swapped,
            "Those are the smallest values. Reverse the sorted sample.": (
                lambda values, k: _unsorted(values, k, np.sort(values))
            ),
            "Sort the sample first, with the largest value first.": (
                lambda values, k: _unsorted(values, k, values)
            ),
        },
        "Fit a line through the points (log log(n/j), log of the j-th largest), for j = 1 to k.",
        lambda: [(Gamma(4).sample(n, rng=1), k) for n, k in ((200, 40), (500, 100))],
    ),
    "judge-a-test": Exercise(
        lambda: _power(154, 28),
        {
            "That is the power with 500 values and k = 100. Use the consultant's n and k.": (
                lambda: _power(500, 100)
            ),
            "That is how often the test rejects a true Weibull tail. The argument depends on how "
            "often it rejects a heavy one.": lambda: 0.05,
            "That uses the critical value of a normal table. Calibrate the test with p_value.": (
                lambda: _power(154, 28, critical=1.645)
            ),
        },
        "Find how often the consultant's test would reject if the tail really were heavy.",
        tolerance=0.095,  # 2,000 samples give the answer with a standard error of about 2% of it
    ),
}
