"""The quick generalised Pareto fit, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from weibull_lib._methods.classical.pareto import pareto_tail
from weibull_lib._methods.excesses import excesses_of


def fitted(shape, k, **options):
    """Return k excesses drawn from a GPD, and the quick fit to them."""
    excess = stats.genpareto.rvs(shape, scale=3, size=k, random_state=np.random.default_rng(k))
    top = 50 + np.append(np.sort(excess)[::-1], 0)
    return excess, pareto_tail(excesses_of(top, 10 * k, **options))


@pytest.mark.parametrize("k", [40, 200, 5000])
@pytest.mark.parametrize("shape", [-0.3, 0, 0.2, 1.5])
def test_fit_agrees_with_scipy(shape, k):
    excess, ours = fitted(shape, k, condense=False)
    theirs = stats.genpareto(*stats.genpareto.fit(excess, floc=0))
    assert ours.shape == pytest.approx(theirs.args[0], abs=1e-3)
    height = ours.log_likelihood - k * np.log(ours.data.scale)
    assert height == pytest.approx(theirs.logpdf(excess).sum(), abs=1e-4)
    assert ours.level(np.log(1e4)) == pytest.approx(50 + theirs.isf(1e-3), rel=3e-3)


@pytest.mark.parametrize("shape", [-0.3, 0, 1.5])
def test_condensing_the_excesses_does_not_move_the_fit(shape):
    exact, condensed = (fitted(shape, 5000, condense=choice)[1] for choice in (False, True))
    assert condensed.data.points.size < 200
    assert condensed.shape == pytest.approx(exact.shape, abs=2e-3)


def test_a_tail_that_thickens_to_its_end_is_fitted_as_uniform():
    top = np.sqrt(np.linspace(1, 0, 31))
    ours = pareto_tail(excesses_of(top, 300))
    assert ours.shape == -1
    assert ours.level(20.0) == pytest.approx(1)
