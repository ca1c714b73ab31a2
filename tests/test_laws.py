"""The test distributions, against SciPy, mpmath and the paper's Table 1."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from weibull_lib.laws import PAPER_LAWS, AbsNormal, Gamma, Hall, Weibull, k_rho

PEERS = [
    (Gamma(0.25), stats.gamma(0.25)),
    (Gamma(4, 3), stats.gamma(4, scale=3)),
    (AbsNormal(), stats.halfnorm()),
    (AbsNormal(-3, 2), stats.foldnorm(1.5, scale=2)),
    (Weibull(0.25, 0.25), stats.weibull_min(0.25, scale=0.25)),
]
BIASED = [Gamma(0.25), Gamma(4), AbsNormal(), AbsNormal(2, 3), Hall(1, 0.5), Hall(3, 0.3)]


@pytest.mark.parametrize(("law", "peer"), PEERS)
def test_quantiles_agree_with_scipy(law, peer):
    p = np.array([0.999, 0.9, 0.5, 0.01, 1e-6])
    assert_allclose(law.extreme_quantile(p), peer.isf(p), rtol=1e-8)


@pytest.mark.parametrize("law", [*PAPER_LAWS, AbsNormal(-3, 2), Gamma(2, 5)], ids=str)
def test_samples_exceed_the_quantiles_as_often_as_they_should(law):
    n, p = 50_000, np.array([0.9, 0.5, 0.1, 0.01])
    share = (law.sample(n, rng=1)[:, None] > law.extreme_quantile(p)).mean(axis=0)
    assert (np.abs(share - p) < 4.5 * np.sqrt(p * (1 - p) / n)).all()


def precise_hazard(law, y):
    """Return the cumulative hazard of a gamma or folded normal distribution, by mpmath."""
    if isinstance(law, Gamma):
        return -mp.log(mp.gammainc(law.shape, y / law.scale, regularized=True))
    return -mp.log(mp.ncdf((law.mu - y) / law.sigma) + mp.ncdf((-law.mu - y) / law.sigma))


@pytest.mark.parametrize(
    "law", [*BIASED[:4], Gamma(0.01), Gamma(300.5, 2), AbsNormal(20), AbsNormal(1e-3)], ids=str
)
@pytest.mark.parametrize("x", [0.05, 5, 39, 42, 800, 1e5])
def test_inverse_hazard_and_exact_b_agree_with_mpmath_far_out(law, x):
    with mp.workdps(40):
        log_y = mp.mpf(float(law.log_inverse_hazard(x)))
        hazard = precise_hazard(law, mp.exp(log_y))
        slope = mp.diff(lambda t: precise_hazard(law, mp.exp(t)), log_y)
    assert abs((hazard - x) / slope) < 1e-13 * max(1, abs(log_y))
    assert law.exact_b(x) == pytest.approx(float(hazard / slope - law.theta), rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("law", [Hall(1, 0.5), Hall(2, 0.5), Weibull(4, 4), Gamma(1, 2)], ids=str)
def test_exact_b_is_the_log_derivative_of_ell(law):
    x, step = np.array([0.5, 7, 1e4]), 1e-5
    slope = np.log(law.slowly_varying(x * np.exp(step)) / law.slowly_varying(x / np.exp(step)))
    assert_allclose(law.exact_b(x), slope / (2 * step), atol=1e-8)
    assert_allclose(law.inverse_hazard(x), x**law.theta * law.slowly_varying(x))


def test_table_one():
    assert [(law.theta, law.rho) for law in PAPER_LAWS] == [
        (1, -1), (1, -1), (0.5, -1), (4, -np.inf), (0.25, -np.inf), (1, -0.5),
    ]  # fmt: skip
    log = np.log(9)
    assert_allclose([law.b(9) for law in PAPER_LAWS], [log / 12, -log / 3, log / 36, 0, 0, -1 / 6])
    assert Hall(2, 0.5).inverse_hazard(4) == pytest.approx(3)
    assert (Gamma(4).exact_b(5), Gamma(4).b(5)) == pytest.approx((-0.366, -0.966), abs=5e-4)


def test_a_shifted_normal_has_its_own_rate():
    law = AbsNormal(-2, 3)
    assert law.rho == -0.5
    assert law.b(1e10) == pytest.approx(law.exact_b(1e10), rel=1e-3)


@pytest.mark.parametrize("rho", [-2, -1, -1e-12, 0])
def test_k_rho_is_the_integral(rho):
    assert k_rho(3, rho) == pytest.approx(integrate.quad(lambda t: t ** (rho - 1), 1, 3)[0])


@pytest.mark.parametrize("law", BIASED, ids=str)
@pytest.mark.parametrize("exact", [True, False])
def test_the_supremum_is_that_of_a_plain_loop_and_falls(law, exact):
    b = law.exact_b(50) if exact else law.b(50)
    plain = max(
        abs(np.log(law.slowly_varying(50 * a) / law.slowly_varying(50)) / b / k_rho(a, law.rho) - 1)
        for a in np.linspace(1.00001, 3, 50)
    )
    assert law.second_order_error(50, upper=3, exact_b=exact) == pytest.approx(plain, rel=1e-3)
    assert (np.diff(law.second_order_error([1e3, 1e5, 1e7], exact_b=exact)) < 0).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Gamma(0), "shape"),
        (lambda: Weibull(1, np.nan), "scale"),
        (lambda: AbsNormal(0, -1), "sigma"),
        (lambda: Hall(1, 1), "beta"),
        (lambda: Hall(4, 0.5), "at most 1"),
        (lambda: Gamma(4).b(0), "x must be"),
        (lambda: Gamma(4).extreme_quantile(1), "p must be"),
        (lambda: Gamma(4).sample(10**13), "limit is"),
        (lambda: Weibull(2).second_order_error(10), "divides by b"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
