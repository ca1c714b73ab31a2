"""The shared likelihood, against SciPy's Gumbel distribution taken one year at a time."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from weibull_lib._core.sample import Exposure, Intervals, Sample

RNG = np.random.default_rng(0)
X, C = RNG.gumbel(10, 2, 12), RNG.normal(size=12)
FULL = replace(
    Sample.of(X, 12, annual=True),
    covariate=C,
    exposure=Exposure(np.array([15.0, 8.0]), np.array([30.0, 2.0]), np.array([-1.0, 0.5])),
    intervals=Intervals(np.array([14.0, 7.0]), np.array([np.inf, 13.0]), np.array([0.3, 1.0])),
)


def gumbel_log_likelihood(sample, slope):
    """Return the shared log-likelihood of the Gumbel distribution with location 10 and scale 2."""
    return sample.log_likelihood(lambda x: (10 - x) / 2, lambda x: (10 - x) / 2 - np.log(2), slope)


def gumbel(effect, c):
    """Return SciPy's Gumbel(10, 2), moved to the covariate c by a slope of 0.1."""
    if effect == "shift":
        return stats.gumbel_r(10 + 0.1 * c, 2)
    factor = np.exp(0.1 * c)
    return stats.gumbel_r(10 * factor, 2 * factor)


@pytest.mark.parametrize("effect", ["shift", "scale"])
def test_every_kind_of_row(effect):
    expected = gumbel(effect, C).logpdf(X).sum()
    expected += 30 * gumbel(effect, -1).logcdf(15) + 2 * gumbel(effect, 0.5).logcdf(8)
    expected += gumbel(effect, 0.3).logsf(14) + np.log(np.diff(gumbel(effect, 1).cdf([7, 13]))[0])
    assert gumbel_log_likelihood(replace(FULL, effect=effect), 0.1) == pytest.approx(expected)


def test_censoring_keeps_only_what_is_known_above_the_threshold():
    sample = replace(FULL, effect="shift").largest(5)
    threshold = np.sort(X)[-6]
    assert 8 < threshold < 13
    above = threshold < X
    expected = gumbel("shift", C[above]).logpdf(X[above]).sum()
    expected += gumbel("shift", C[~above]).logcdf(threshold).sum()
    expected += 30 * gumbel("shift", -1).logcdf(15) + 2 * gumbel("shift", 0.5).logcdf(threshold)
    expected += gumbel("shift", 0.3).logsf(14) + gumbel("shift", 1).logcdf(13)
    assert gumbel_log_likelihood(sample, 0.1) == pytest.approx(expected)


def test_peaks_are_a_poisson_process():
    sample = Sample.of(X, 4, annual=False).largest(8)
    threshold = np.sort(X)[3]
    count = stats.poisson(4 * np.exp((10 - threshold) / 2)).logpmf(8)
    sizes = stats.expon(threshold, 2).logpdf(X[threshold < X]).sum()
    constant = np.log(np.arange(1, 9) / 4).sum()  # log(8! / 4^8), which the likelihood leaves out
    assert gumbel_log_likelihood(sample, 0) == pytest.approx(count + sizes + constant)


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-3, 700), st.booleans(), st.sampled_from([None, 0.5, 12, 300]))
def test_the_reduced_variate_and_the_cumulative_hazard_are_inverses(hazard, annual, years):
    sample = Sample.of(X, years, annual)
    y = sample.reduced_variate(np.array([hazard]))
    assert sample.cumulative_hazard(y)[0] == pytest.approx(hazard, rel=1e-9)
