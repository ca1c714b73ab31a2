"""Samples from known distributions: the paper's study, and Rényi's representation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ._core import options
from ._core.display import Report, number
from ._core.errors import DataError
from ._core.options import require_memory
from ._core.types import ESTIMATORS, FloatArray, IntArray, Seed
from ._core.workers import Workers, local_count, run_in_order
from ._methods.paper.estimators import asymptotic_bias, estimate_paths, least_amse_k, scale_spacings
from ._methods.paper.fitting import checked_rho
from ._methods.paper.other_estimators import OTHER_ESTIMATORS, meaningful_count, requested_others
from .laws import Law, checked_distribution

# The top order statistics of an exponential sample of any size, by Rényi's representation.

# Beyond this log n, a gamma variable of shape n equals n to the last digit.
_CERTAIN_LOG_N = 80


def top_exponentials(
    log_n: float, k: int, size: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Draw E_{n,n} >= ... >= E_{n-k,n}, and the f_j = j (E_{n-j+1,n} - E_{n-j,n}).

    The f_j are independent standard exponentials, and exp(-E_{n-k,n}) is an independent
    Beta(k + 1, n - k) variable, drawn here as a ratio of gamma variables on the log scale.
    """
    f = rng.standard_exponential((size, k))
    log_above = np.log(rng.standard_gamma(k + 1, size))
    if log_n < _CERTAIN_LOG_N:
        log_below = np.log(rng.standard_gamma(np.exp(log_n) - k, size))
    else:
        log_below = np.full(size, log_n)
    top = np.zeros((size, k + 1))
    top[:, :k] = np.cumsum((f / np.arange(1, k + 1))[:, ::-1], axis=1)[:, ::-1]
    top += np.logaddexp(0, log_below - log_above)[:, None]
    return top, f


# The top of a sample too large to draw.

# The spacings shrink like 1 / (k log n), and beyond this rounding swamps the theorems' remainders.
_LARGEST_LOG_N = 1e6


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
    if (n is None) == (log_n is None):
        raise ValueError("Give the size of the sample once: as n, or as log_n.")
    if n is not None:
        huge = isinstance(n, int) and n > 2**53  # too large for a float, perhaps, but not for log
        log_n = math.log(n if huge else options.whole("n", n, least=2))
    log_n = options.real("log_n", log_n, above=0.69, below=_LARGEST_LOG_N + 1)
    most = math.floor(math.exp(log_n) * (1 + 1e-14)) - 1 if log_n < 30 else math.inf
    k = options.whole("k", k, least=1, most=most, why="There must be k + 1 values in the sample.")
    size = options.whole("size", size, least=1)
    require_memory(16.0 * size * (k + 1), "Lower size or k, or draw in several calls.")
    hazards, f = top_exponentials(log_n, k, size, np.random.default_rng(rng))
    log_top = law.log_inverse_hazard(hazards)
    return TailSample(law, log_n, k, scale_spacings(log_top, log_n), f, log_top, hazards)


# The paper's simulation study.

_VALUES_PER_BLOCK = 32_000  # small enough for the processor's cache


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
            if count:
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
    law, rho = checked_distribution(law), checked_rho(rho)
    others = requested_others(estimators)
    names = [*ESTIMATORS, *others]
    n = options.whole("n", n, least=4)
    replicates = options.whole("replicates", replicates, least=1)
    require_memory(30.0 * n * local_count(workers), "Lower n, or use sample_tail.")
    last = n - 1 if k_max is None else options.whole("k_max", k_max, least=2, most=n - 1)
    k_range = (2, min(7 * n // 10, last)) if k_range is None else k_range
    k_range = options.whole_range("k_range", k_range, least=2, most=last)
    if k_max is None:
        last = max(72 * n // 100, k_range[1])

    entropy = np.random.default_rng(rng).integers(2**63, size=2).tolist()
    rows = max(_VALUES_PER_BLOCK // n, 1)
    work = partial(_block_sums, law, n, rho, others, last, k_range, entropy, rows, replicates)
    errors, chosen = np.zeros((2, len(names), last - 1)), np.zeros((2, 2))
    for block_errors, block_chosen in run_in_order(work, range(-(-replicates // rows)), workers):
        errors += block_errors
        chosen += block_chosen
    (bias, mse), (first, second) = errors / replicates, chosen / replicates

    k = np.arange(1, last + 1)
    amse = (law.theta**2 / k + asymptotic_bias(law.b(np.log(n / k)), n, law.rho) ** 2)[1:]
    least_mse = mse[names.index("log_spacing"), k_range[0] - 2 : k_range[1] - 1].min()
    sd = np.sqrt(np.maximum(second - first**2, 0))
    selection = Selection(
        mean_k=float(first[0]),
        sd_k=float(sd[0]),
        mean_theta=float(law.theta + first[1]),
        sd_theta=float(sd[1]),
        ratio=float(np.sqrt(second[1] / least_mse)),
        k_opt=int(least_amse_k(amse, amse, k_range)),
    )
    means, mses = (dict(zip(names, each, strict=True)) for each in (law.theta + bias, mse))
    return Study(law, n, replicates, rho, k[1:], means, mses, amse, selection)


def _block_sums(
    law: Law,
    n: int,
    rho: float,
    others: list[str],
    k_max: int,
    k_range: tuple[int, int],
    entropy: list[int],
    rows: int,
    replicates: int,
    block: int,
) -> tuple[FloatArray, FloatArray]:
    """Return sums and sums of squares: of each estimator's error, and of k̂ and the error there."""
    rng = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(block,)))
    samples = law.sample((min(rows, replicates - block * rows), n), rng=rng)
    samples.sort()
    top = samples[:, ::-1][:, : k_max + 1]
    if not (top[:, -1].min() > 0 and np.isfinite(top[:, 0].max())):
        raise DataError(
            f"Values from {law} underflow or overflow in floating point. Lower k_max, or choose "
            "less extreme parameters."
        )
    paths = estimate_paths(top, n, rho)
    k_hat = least_amse_k(paths.amse, paths.log_spacing, k_range)
    chosen = np.array([k_hat, paths.log_spacing[np.arange(len(top)), k_hat - 2] - law.theta])
    errors = [getattr(paths, name) - law.theta for name in ESTIMATORS]
    errors += [OTHER_ESTIMATORS[name](top, n) - law.theta for name in others]
    return (
        np.array([[e.sum(axis=0) for e in errors], [np.einsum("ij,ij->j", e, e) for e in errors]]),
        np.array([chosen.sum(axis=1), (chosen**2).sum(axis=1)]),
    )
