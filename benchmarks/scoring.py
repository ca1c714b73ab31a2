"""Draw samples from a distribution, run the methods on them, and sum up with Monte-Carlo errors."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np

from . import peers

REPLICATES = 1000
SIZES = (150, 500, 5000)


def samples(distribution, n, replicates=REPLICATES):
    """Yield the same samples to every method, from a seed set by the distribution's name and n."""
    rng = np.random.default_rng([zlib.crc32(distribution.name.encode()), n])
    for _ in range(replicates):
        yield distribution.sample(n, rng)


@dataclass(frozen=True)
class Score:
    """One method's log(estimate / truth) and interval on each sample; NaN where it refused."""

    log_error: np.ndarray
    covered: np.ndarray

    @property
    def error(self):
        return np.sqrt(np.nanmean(self.log_error**2))

    @property
    def coverage(self):
        """The share of intervals that hold the truth, and its standard error. A refusal misses."""
        return share(self.covered)

    @property
    def refused(self):
        return np.isnan(self.log_error).mean()


def share(events):
    """Return how often something happened, and the standard error of that."""
    mean = np.mean(events)
    return mean, np.sqrt(mean * (1 - mean) / len(events))


@cache
def score(distribution, n, method):
    """Return the `Score` of a method, for the level exceeded with probability 1 / (10 n)."""
    p = 1 / (10 * n)
    if method in peers.PEERS:
        levels = [each[method] for each in _peer_levels(distribution, n)]
    else:
        levels = [peers.library_level(sample, p, method) for sample in samples(distribution, n)]
    value, low, high = np.transpose(levels)
    truth = distribution.level(p)
    log_error = np.log((value - distribution.zero) / (truth - distribution.zero))
    return Score(log_error, (low <= truth) & (truth <= high))


@cache
def _peer_levels(distribution, n):
    """Return every peer's level on each sample. The peers share work, so they are run together."""
    return [peers.peer_levels(sample, 1 / (10 * n)) for sample in samples(distribution, n)]


def error_ratio(distributions, n, rival):
    """Return the default's error divided by a rival's, and the standard error of that ratio.

    The ratio is a geometric mean over the distributions, on the samples that neither method
    refused. Its standard error is by the delta method.
    """
    logs, variances = [], []
    for distribution in distributions:
        ours = score(distribution, n, "shifted").log_error ** 2
        theirs = score(distribution, n, rival).log_error ** 2
        answered = ~np.isnan(ours) & ~np.isnan(theirs)
        ours, theirs = ours[answered], theirs[answered]
        logs.append(np.log(ours.mean() / theirs.mean()) / 2)
        variances.append(np.var(ours / ours.mean() - theirs / theirs.mean()) / (4 * ours.size))
    ratio = np.exp(np.mean(logs))
    return ratio, ratio * np.sqrt(np.sum(variances)) / len(distributions)
