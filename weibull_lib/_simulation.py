"""Samples from distributions whose tail is known, on which to try the estimators.

`sample_tail` draws only the largest values of a sample of any size, by Rényi's representation
(chapter 2). `simulate` runs the paper's simulation study (chapter 6).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._core import options
from ._core.display import Report, number
from ._core.errors import DataError
from ._core.options import require_memory
from ._core.types import ESTIMATORS, FloatArray, IntArray, Seed
from ._core.workers import Workers, local_count, run_in_order
from ._methods.paper.estimators import (
    asymptotic_bias,
    estimate_paths,
    least_amse_k,
    scaled_log_spacings,
)
from ._methods.paper.fitting import checked_rho
from ._methods.paper.other_estimators import OTHER_ESTIMATORS, meaningful_count, requested_others
from .laws import Law, checked_distribution

#: Beyond this log n, a gamma variable of shape n equals n to the last digit.
_CERTAIN_LOG_N = 80
#: The spacings shrink like 1 / (k log n), and beyond this rounding swamps the theorems' remainders.
_LARGEST_LOG_N = 1e6
#: A study draws about this many values at a time, which fit in the processor's cache. Each block
#: has a seed of its own, so changing this number changes the samples.
_VALUES_PER_BLOCK = 32_000


@dataclass(frozen=True, repr=False, eq=False)
class TailSample(Report):
    """What `sample_tail` returns: arrays with one row for each replicate.

    Attributes
    ----------
    law : Law
        The distribution that was sampled.
    log_n : float
        The logarithm of the sample size.
    k : int
        The number of spacings.
    z : numpy.ndarray
        The scaled log-spacings Z_1, ..., Z_k.
    f : numpy.ndarray
        The standard exponentials f_1, ..., f_k from which they were built.
    log_top : numpy.ndarray
        The logarithms of the k + 1 largest values, largest first.
    hazards : numpy.ndarray
        H at those values: the top k + 1 of n standard exponentials.
    """

    law: Law
    log_n: float
    k: int
    z: FloatArray
    f: FloatArray
    log_top: FloatArray
    hazards: FloatArray

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [
            ("log n", f"{self.log_n:.6g}"),
            ("k", str(self.k)),
            ("replicates", str(len(self.z))),
        ]
        return f"The top of samples from {self.law}", rows


def sample_tail(
    law: Law,
    *,
    k: int,
    n: int | None = None,
    log_n: float | None = None,
    size: int = 1,
    rng: Seed = None,
) -> TailSample:
    """Draw the k + 1 largest of n values without the others, by Rényi's representation.

    The result is exact in distribution, and takes time and memory in proportion to k × size
    whatever n is.

    Parameters
    ----------
    law : Law
        One of `weibull_lib.laws`.
    k : int
        The number of spacings, from 1 to n − 1.
    n : int, optional
        The size of the whole sample.
    log_n : float, optional
        Its natural logarithm instead, up to 10⁶.
    size : int
        The number of independent replicates.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    TailSample

    Examples
    --------
    >>> import weibull_lib as wl
    >>> tail = wl.sample_tail(wl.laws.AbsNormal(), log_n=1000, k=500, size=200, rng=1)
    >>> print(tail.z.shape, tail.z.mean().round(1))
    (200, 500) 0.5
    """
    law = checked_distribution(law)
    log_n = _checked_log_n(n, log_n)
    most = math.inf
    if log_n < 30:  # beyond that, n is larger than any k that fits in memory
        most = math.floor(math.exp(log_n) * (1 + 1e-14)) - 1  # exp(log n) can fall just short of n
    k = options.whole("k", k, least=1, most=most, why="There must be k + 1 values in the sample.")
    size = options.whole("size", size, least=1)
    require_memory(16.0 * size * (k + 1), "Lower size or k, or draw in several calls.")
    hazards, f = top_exponentials(log_n, k, size, np.random.default_rng(rng))
    log_top = law.log_inverse_hazard(hazards)
    return TailSample(law, log_n, k, scaled_log_spacings(log_top, log_n), f, log_top, hazards)


def _checked_log_n(n: int | None, log_n: float | None) -> float:
    """Return the logarithm of the sample size, which must be given as just one of n and log_n."""
    if (n is None) == (log_n is None):
        raise ValueError("Give the size of the sample once: as n, or as log_n.")
    if isinstance(n, int) and n > 2**53:  # perhaps too large for a float, but not for math.log
        log_n = math.log(n)
    elif n is not None:
        log_n = math.log(options.whole("n", n, least=2))
    return options.real("log_n", log_n, above=0.69, below=_LARGEST_LOG_N + 1)  # log 2 is 0.693


def top_exponentials(
    log_n: float, k: int, size: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Draw the k + 1 largest of n standard exponentials, in each of `size` rows.

    Return E_{n,n} ≥ ... ≥ E_{n-k,n}, and their scaled spacings f_j = j (E_{n-j+1,n} - E_{n-j,n}).
    By Rényi's representation the f_j are independent standard exponentials, and exp(-E_{n-k,n}) is
    an independent Beta(k + 1, n - k) variable.
    """
    f = rng.standard_exponential((size, k))

    # That beta variable is A / (A + B), for gamma variables A and B of shapes k + 1 and n - k. So
    # E_{n-k,n} = log(1 + B / A), which is worked out in logarithms because B can overflow.
    log_a = np.log(rng.standard_gamma(k + 1, size))
    if log_n < _CERTAIN_LOG_N:
        log_b = np.log(rng.standard_gamma(np.exp(log_n) - k, size))
    else:
        log_b = np.full(size, log_n)
    threshold = np.logaddexp(0, log_b - log_a)

    # The j-th largest lies above the threshold by the sum of the spacings from the j-th on.
    spacings = f / np.arange(1, k + 1)
    excesses = np.zeros((size, k + 1))
    excesses[:, :k] = np.cumsum(spacings[:, ::-1], axis=1)[:, ::-1]
    return excesses + threshold[:, None], f


@dataclass(frozen=True, repr=False)
class Selection(Report):
    """A row of the paper's Table 2: how the adaptive k̂ behaves.

    Attributes
    ----------
    mean_k : float
        The mean of k̂ over the replicates.
    sd_k : float
        Its standard deviation.
    mean_theta : float
        The mean of θ̌ at k̂.
    sd_theta : float
        Its standard deviation.
    ratio : float
        R: the root mean squared error of θ̌ at k̂, divided by its least value at a fixed k in the
        range.
    k_opt : int
        The k in the range that minimises the true AMSE, with the b of Table 1.
    """

    mean_k: float
    sd_k: float
    mean_theta: float
    sd_theta: float
    ratio: float
    k_opt: int

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [(name, number(value)) for name, value in vars(self).items() if name != "k_opt"]
        return "The adaptive choice of k", [*rows, ("k_opt", str(self.k_opt))]


@dataclass(frozen=True, repr=False, eq=False)
class Study(Report):
    """What `simulate` returns.

    Attributes
    ----------
    law : Law
        The distribution that was sampled.
    n : int
        The size of each sample.
    replicates : int
        The number of samples.
    rho : float
        The ρ used by the estimators.
    k : numpy.ndarray
        2, 3, ..., `k_max`.
    mean : mapping of str to numpy.ndarray
        The mean at each k of ``"log_excess"``, ``"log_spacing"``, ``"bias_reduced"`` and any
        other estimators that were asked for.
    mse : mapping of str to numpy.ndarray
        Their mean squared errors.
    amse : numpy.ndarray
        The true asymptotic mean squared error of θ̌ at each k, with the b of Table 1.
    selection : Selection
        The behaviour of k̂.
    """

    law: Law
    n: int
    replicates: int
    rho: float
    k: IntArray
    mean: Mapping[str, FloatArray]
    mse: Mapping[str, FloatArray]
    amse: FloatArray
    selection: Selection

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = []
        for name, mse in self.mse.items():
            count = meaningful_count(name, self.k, self.n)
            if count > 0:
                best = mse[:count].argmin()
                rows.append((name, f"least MSE {number(mse[best])} at k = {self.k[best]}"))
        return f"{self.replicates} samples of {self.n} from {self.law}", rows


def simulate(
    law: Law,
    *,
    n: int = 500,
    replicates: int = 100,
    rho: float | None = -1.0,
    k_max: int | None = None,
    k_range: tuple[int, int] | None = None,
    estimators: Sequence[str] = (),
    rng: Seed = None,
    workers: Workers = 1,
) -> Study:
    """Run the paper's simulation study on one distribution.

    Samples are drawn in blocks and only sums are kept, so memory does not grow with
    `replicates`. A run that lasts more than five seconds shows a progress bar in a terminal.

    Parameters
    ----------
    law : Law
        One of `weibull_lib.laws`.
    n, replicates : int
        The size of each sample, and the number of samples.
    rho : float
        The ρ of the bias-reduced estimator and of the estimated AMSE.
    k_max : int, optional
        The largest k; by default 0.72 n, or the end of `k_range` if that is larger.
    k_range : (int, int), optional
        Where k̂ is sought, both ends included; by default 2 to the lesser of 0.7 n and `k_max`.
    estimators : sequence of str
        Estimators to study as well as the paper's three, as in `tail_path`. They are computed on
        the same samples. ``"mean_excess_slope"`` is a reciprocal, so a few samples can dominate
        its mean and its mean squared error.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    workers : int or map-like callable
        A number of threads (−1 for every core), a pool, a Dask client, or a function such as
        ``Pool.map``. The results do not depend on it.

    Returns
    -------
    Study

    Examples
    --------
    >>> import weibull_lib as wl
    >>> study = wl.simulate(wl.laws.Gamma(4), replicates=1000, rng=1)
    >>> print(study.selection.k_opt, round(study.selection.mean_theta, 2))
    184 0.54
    """
    law = checked_distribution(law)
    rho = checked_rho(rho)
    names = [*ESTIMATORS, *requested_others(estimators)]
    n = options.whole("n", n, least=4)
    replicates = options.whole("replicates", replicates, least=1)
    require_memory(30.0 * n * local_count(workers), "Lower n, or use sample_tail.")
    k_max, k_range = _checked_k_limits(n, k_max, k_range)
    entropy = np.random.default_rng(rng).integers(2**63, size=2).tolist()
    design = _Design(law, n, replicates, rho, names, k_max, k_range, entropy)

    # Add up the blocks. Each total holds the sums, and then the sums of squares.
    error_totals = np.zeros((2, len(names), k_max - 1))
    choice_totals = np.zeros((2, 2))
    for sums in run_in_order(design.block_sums, range(design.block_count), workers):
        error_totals += sums.errors
        choice_totals += sums.choices
    biases, mses = error_totals / replicates
    mean = dict(zip(names, law.theta + biases, strict=True))
    mse = dict(zip(names, mses, strict=True))

    amse = _true_amse(law, n, k_max)
    selection = _selection(design, choice_totals / replicates, mse["log_spacing"], amse)
    return Study(law, n, replicates, rho, np.arange(2, k_max + 1), mean, mse, amse, selection)


def _checked_k_limits(
    n: int, k_max: int | None, k_range: tuple[int, int] | None
) -> tuple[int, tuple[int, int]]:
    """Check the options `k_max` and `k_range` of a study, and fill in their defaults.

    At n = 500 the defaults are the paper's: k runs to 360, and k̂ is sought up to 350.
    """
    most = n - 1
    if k_max is not None:
        most = options.whole("k_max", k_max, least=2, most=n - 1)
    if k_range is None:
        k_range = (2, min(7 * n // 10, most))
    k_range = options.whole_range("k_range", k_range, least=2, most=most)
    if k_max is None:
        return max(72 * n // 100, k_range[1]), k_range
    return most, k_range


class _BlockSums(NamedTuple):
    """Totals over a block of samples. The first axis holds the sum, then the sum of squares."""

    #: Of the error, estimate - θ, for each estimator and each k.
    errors: FloatArray
    #: Of two numbers: the adaptive k̂, and the error of θ̌ at k̂.
    choices: FloatArray


@dataclass(frozen=True)
class _Design:
    """The checked settings of a study: all that a worker needs to run any block of its samples."""

    law: Law
    n: int
    replicates: int
    rho: float
    estimators: list[str]
    k_max: int
    k_range: tuple[int, int]
    #: The seed from which each block derives its own.
    entropy: list[int]

    @property
    def block_size(self) -> int:
        """How many samples make a block. The last block may have fewer."""
        return max(_VALUES_PER_BLOCK // self.n, 1)

    @property
    def block_count(self) -> int:
        return math.ceil(self.replicates / self.block_size)

    def block_sums(self, block: int) -> _BlockSums:
        """Draw the samples of the block with this number, estimate θ, and total the errors."""
        top = self._draw_tops(block)
        theta = self.law.theta
        paths = estimate_paths(top, self.n, self.rho)

        sums = []
        squares = []
        for name in self.estimators:
            if name in OTHER_ESTIMATORS:
                error = OTHER_ESTIMATORS[name](top, self.n) - theta
            else:
                error = getattr(paths, name) - theta
            sums.append(error.sum(axis=0))
            squares.append((error * error).sum(axis=0))

        k_hat = least_amse_k(paths.amse, paths.log_spacing, self.k_range)
        at_k_hat = paths.log_spacing[np.arange(len(top)), k_hat - 2]  # a path starts at k = 2
        choices = np.array([k_hat, at_k_hat - theta])
        return _BlockSums(
            errors=np.array([sums, squares]),
            choices=np.array([choices.sum(axis=1), (choices**2).sum(axis=1)]),
        )

    def _draw_tops(self, block: int) -> FloatArray:
        """Return the k_max + 1 largest values of each sample of a block, in rows, largest first."""
        # The seed depends on the block alone, so the samples do not depend on the workers.
        rng = np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(block,)))
        count = min(self.block_size, self.replicates - block * self.block_size)
        samples = self.law.sample((count, self.n), rng=rng)
        samples.sort()
        top = samples[:, ::-1][:, : self.k_max + 1]
        if not (top[:, -1].min() > 0 and np.isfinite(top[:, 0].max())):
            raise DataError(
                f"Values from {self.law} underflow or overflow in floating point. Lower k_max, or "
                "choose less extreme parameters."
            )
        return top


def _true_amse(law: Law, n: int, k_max: int) -> FloatArray:
    """Return the AMSE of θ̌ at k = 2, ..., k_max: θ² / k + bias², with the b of Table 1."""
    k = np.arange(1, k_max + 1)
    bias = asymptotic_bias(law.b(np.log(n / k)), n, law.rho)
    amse = law.theta**2 / k + bias**2
    return amse[1:]


def _selection(
    design: _Design, choice_moments: FloatArray, mse: FloatArray, amse: FloatArray
) -> Selection:
    """Return the summary of how the adaptive k̂ behaved.

    `choice_moments` is `_BlockSums.choices` averaged over all the samples. `mse` and `amse` are the
    simulated and the asymptotic mean squared error of θ̌, at k = 2, 3, ....
    """
    (mean_k, mean_error), (mean_square_k, mean_square_error) = choice_moments
    first, last = design.k_range
    least_mse = mse[first - 2 : last - 1].min()
    return Selection(
        mean_k=float(mean_k),
        sd_k=_standard_deviation(mean_k, mean_square_k),
        mean_theta=float(design.law.theta + mean_error),
        sd_theta=_standard_deviation(mean_error, mean_square_error),
        ratio=float(np.sqrt(mean_square_error / least_mse)),
        k_opt=int(least_amse_k(amse, amse, design.k_range)),
    )


def _standard_deviation(mean: float, mean_square: float) -> float:
    """Return √(mean_square - mean²), or 0 if rounding makes that difference negative."""
    return math.sqrt(max(mean_square - mean * mean, 0))
