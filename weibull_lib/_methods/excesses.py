"""The excesses over a threshold: how many to take, and what to do about equal values."""

from dataclasses import dataclass

import numpy as np

from .._core.types import FloatArray, IntArray

# The excesses over a threshold, in a form whose cost does not grow with their number.

_BIN = 0.35  # in log(excess)
_FEW = 40


@dataclass(frozen=True)
class Excesses:
    """The k excesses over `threshold` in a sample of n, divided by `scale`.

    A sum of a smooth function over them is `f(points) @ counts`. `largest` is exact.
    """

    n: int
    k: int
    threshold: float
    scale: float
    points: FloatArray
    counts: FloatArray
    largest: float


def rule_of_thumb_k(m: int) -> int:
    """Return ⌊min(m / 3, 2 m^0.7)⌋: how many of m values to use, where nothing else decides."""
    return int(min(m / 3, 2 * m**0.7 + 1e-9))  # 1024^0.7 falls just short of 128 in floats


def excesses_of(top: FloatArray, n: int, *, condense: bool = True) -> Excesses:
    """Return the excesses of `top` (k + 1 distinct values, largest first) over its last entry."""
    k = top.size - 1
    scale = top[k // 2] - top[k]
    # Spreading two runs can, very rarely, land a value on the threshold.
    points = np.maximum((top[:k] - top[k]) / scale, 1e-6 / k)
    largest, counts = float(points[0]), np.ones(k)
    if condense and k > _FEW:
        points, counts = _condensed(points)
    return Excesses(n, k, float(top[k]), float(scale), points, counts, largest)


def _condensed(points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Replace the sorted points in each narrow bin by two with the same first three moments."""
    logs = np.log(points)
    # A bin also ends where the rank doubles, since a short tail crowds its largest values.
    bins = np.floor((logs[0] - logs) / _BIN) + np.floor(np.log2(np.arange(1, logs.size + 1)))
    first = np.flatnonzero(np.diff(bins, prepend=-1))
    size = np.diff(first, append=logs.size)
    mean = np.add.reduceat(logs, first) / size
    centred = logs - np.repeat(mean, size)
    squares = centred * centred
    variance = np.add.reduceat(squares, first) / size + 1e-30
    skew = np.add.reduceat(squares * centred, first) / size / (2 * variance)
    reach = np.sqrt(variance + skew**2)
    upper = size * (reach - skew) / (2 * reach)
    nodes = np.concatenate([mean + skew + reach, mean + skew - reach])
    return np.exp(nodes), np.concatenate([upper, size - upper])


# Equal values: rounding, which is undone, and a gauge that tops out, which is detected.

_SHORTEST_CAP = 4
_CHANCE = 1e-3
_UNTIED = 20
_MOST_VOTES = 50  # that one run has on the step, so that the dry days do not decide it


def capped_run(values: FloatArray) -> int:
    """Return the length of the run at the maximum if rounding cannot explain it, or else 0.

    If a share s of the values that reach a rounding step stop there, c values all stop at the
    last step with a chance of about s^c. The share is read off the three steps below, with its
    hazard doubled because a light tail thins ever faster.
    """
    step = values.max()
    run = int(np.count_nonzero(values == step))
    if run < _SHORTEST_CAP:
        return 0
    if run == values.size:
        return run
    below = np.sort(_largest(values, run + _UNTIED))[:-run]
    if below.size == _UNTIED and np.diff(below).all():
        return run
    stopped: list[int] = []
    while len(stopped) < 3 and (lower := values < step).any():
        step = values.max(where=lower, initial=-np.inf)
        stopped.append(int(np.count_nonzero(values == step)))
    share = np.max(np.cumsum(stopped) / np.cumsum(run + np.cumsum(stopped)))
    return run if (1 - (1 - share) ** 2) ** run < _CHANCE else 0


def floor_of(values: FloatArray) -> float | None:
    """Return the smallest value, if the values pile up there and do not merely tie.

    Two zeros are enough, because zero is where a flow or a rainfall stops. Any other run must be
    too long to come from rounding, as at the limit of detection.
    """
    smallest = float(values.min())
    run = int(np.count_nonzero(values == smallest))
    return smallest if run > 1 and (smallest == 0 or capped_run(-values)) else None


def censored_message(run: int, value: float) -> str:
    """Say why a long run at the maximum stops a fit."""
    return (
        f"The {run} largest values all equal {value:.10g}, so the tail has no shape to estimate. "
        f"If the gauge cannot read above {value:.10g}, these values are censored and this method "
        "does not apply. If that number is a code for a missing value, drop them."
    )


def untied_top(values: FloatArray, count: int) -> FloatArray:
    """Return the `count` largest values, largest first, with each run of equal ones spread out.

    A run is spread evenly over its rounding interval. The values must not all be equal.
    """
    steps, sizes = _runs(values, count)
    if sizes.max() == 1:
        return steps[: -count - 1 : -1]
    width = _rounding_widths(steps, sizes)
    kept = np.minimum(sizes, count)
    rank = np.arange(kept.sum()) - np.repeat(np.cumsum(kept) - kept, kept)
    offset = np.repeat(width, kept) * (0.5 - (rank + 0.5) / np.repeat(sizes, kept))
    return np.sort(np.repeat(steps, kept) + offset)[: -count - 1 : -1]


def _largest(values: FloatArray, count: int) -> FloatArray:
    return values if count >= values.size else np.partition(values, -count)[-count:]


def _runs(values: FloatArray, count: int) -> tuple[FloatArray, IntArray]:
    """Return the distinct values, rising, and their counts, to well below the top `count`."""
    top = np.sort(_largest(values, 2 * count))
    threshold = top[-count]
    # 0.1 + 0.2 and 0.3 are the same reading.
    noise = 1e-8 * (top[-2 - count // 8] - threshold) + 4 * np.spacing(abs(threshold))
    first = np.flatnonzero(np.diff(top, prepend=-np.inf) > noise)
    steps, sizes = top[first], np.diff(first, append=top.size)
    if sizes[0] > 1 and top.size < values.size:
        # The lowest run may go on below what was sorted, and needs its lower neighbour.
        lower = values < steps[0] - noise
        sizes[0] += values.size - top.size - np.count_nonzero(lower)
        if lower.any():
            step = values.max(where=lower, initial=-np.inf)
            size = np.count_nonzero(lower & (values >= step - noise))
            steps, sizes = np.append(step, steps), np.append(size, sizes)
    return steps, sizes


def _rounding_widths(steps: FloatArray, sizes: IntArray) -> FloatArray:
    """Return the gap from each run to the nearer run that is not far shorter.

    Passing over short runs keeps a few precise readings in a rounded record from hiding its step.
    """
    width = np.zeros(steps.size)
    octave = np.log2(sizes).astype(np.int64)
    for level in range(octave.max() + 1):
        peers = np.flatnonzero(octave >= level - 2)
        if peers.size == 1:
            peers = np.arange(steps.size)
        gaps = np.diff(steps[peers], prepend=-np.inf, append=np.inf)
        here = (octave[peers] == level) & (sizes[peers] > 1) & (steps.size > 1)
        width[peers[here]] = np.minimum(gaps[:-1], gaps[1:])[here]
    usual = _usual_step(steps, sizes)
    return np.where((sizes > 1) & (width < usual / 3), usual, width)


def _usual_step(steps: FloatArray, sizes: IntArray) -> float:
    """Return the step to which most values were rounded, or 0 if there is none.

    A change of units splits a reading in two, as 98 and 98.1 in a record of whole degrees. Each
    half still has a whole step on its other side, so the step is read off the wider gap.
    """
    if steps.size < 3:
        return 0.0
    gaps = np.diff(steps, prepend=steps[0], append=steps[-1])
    votes = np.minimum(sizes, _MOST_VOTES)
    wider = np.repeat(np.maximum(gaps[:-1], gaps[1:]), np.where(sizes > 2, votes, 0))
    if wider.size == 0:
        return 0.0
    step = float(np.median(wider))
    agreeing = np.count_nonzero(np.abs(wider - step) < step / 4)
    return step if agreeing >= votes.sum() / 2 else 0.0
