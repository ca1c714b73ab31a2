"""The standard fits against values from R: evd 2.3-7.1, extRemes 2.2-1 and lmomco 2.5.3.

The estimates are from fgev, fpot and fevd, and the intervals from confint(profile(...)).
"""

import numpy as np
import pytest

import weibull_lib as wl

# The annual maximum sea levels at Port Pirie, 1923 to 1987, in metres: `portpirie` in evd.
PORT_PIRIE = wl.Record(
    [
        4.03, 3.83, 3.65, 3.88, 4.01, 4.08, 4.18, 3.80, 4.36, 3.96, 3.98, 4.69, 3.85,
        3.96, 3.85, 3.93, 3.75, 3.63, 3.57, 4.25, 3.97, 4.05, 4.24, 4.22, 3.73, 4.37,
        4.06, 3.71, 3.96, 4.06, 4.55, 3.79, 3.89, 4.11, 3.85, 3.86, 3.86, 4.21, 4.01,
        4.11, 4.24, 3.96, 4.21, 3.74, 3.85, 3.88, 3.66, 4.11, 3.71, 4.18, 3.90, 3.78,
        3.91, 3.72, 4.00, 3.66, 3.62, 4.33, 4.55, 3.75, 4.08, 3.90, 3.88, 3.94, 4.33,
    ],
    kind="annual_maxima",
)  # fmt: skip


def example(name):
    return wl.read_record(wl.example_file(name))


def numbers(estimate):
    return [estimate.value, estimate.low, estimate.high]


def test_the_gev_at_port_pirie():
    fit = wl.fit(PORT_PIRIE, method="gev")
    assert list(fit.parameters.index) == ["location", "scale", "shape"]
    expected = [
        [3.874751, 3.821028, 3.931284],
        [0.198049, 0.163337, 0.244662],
        [-0.050117, -0.218151, 0.170404],
    ]
    np.testing.assert_allclose(fit.parameters, expected, atol=5e-5)
    assert fit.log_likelihood == pytest.approx(4.339058, abs=1e-6)
    assert numbers(fit.return_level(10)) == pytest.approx([4.29626, 4.20461, 4.44508], abs=1e-4)
    assert numbers(fit.return_level(100)) == pytest.approx([4.68844, 4.49044, 5.26062], abs=2e-4)
    assert fit.theta is None


def test_the_gumbel_at_port_pirie():
    fit = wl.fit(PORT_PIRIE, method="gumbel")
    expected = [[3.869446, 3.819622, 3.921136], [0.194891, 0.162589, 0.237816]]
    np.testing.assert_allclose(fit.parameters, expected, atol=1e-5)
    assert fit.log_likelihood == pytest.approx(4.217682, abs=1e-6)
    # The estimate is that of extRemes. evd stops at 4.76670, short of its own maximum.
    assert numbers(fit.return_level(100)) == pytest.approx([4.76596, 4.59609, 4.98584], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "parameters", "level"),
    [
        ({"method": "gev", "estimator": "l_moments"}, [3.873148, 0.203222, -0.051212], 4.706044),
        ({"method": "gumbel", "estimator": "l_moments"}, [3.868491, 0.194251], 4.762073),
        ({"method": "log_pearson3"}, [0.599188, 0.025797, 0.571526], 4.674700),
    ],
)
def test_the_fits_by_moments_at_port_pirie_are_those_of_lmomco(options, parameters, level):
    fit = wl.fit(PORT_PIRIE, **options)
    assert list(fit.parameters["value"]) == pytest.approx(parameters, abs=2e-6)
    assert fit.return_level(100).value == pytest.approx(level, abs=2e-6)
    assert fit.log_likelihood is None


def test_the_generalised_pareto_for_rain_above_30_mm():
    fit = wl.fit(example("rain.csv").peaks(30, "0D"), method="generalised_pareto")
    assert fit.k == 152
    expected = [[30, 30, 30], [7.440257, 5.738791, 9.525437], [0.184501, 0.013569, 0.415438]]
    np.testing.assert_allclose(
        fit.parameters.loc[["location", "scale", "shape"]], expected, atol=2e-4
    )
    assert fit.parameters.loc["rate", "value"] == pytest.approx(152 / fit.record.years, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-485.093721, abs=1e-5)
    level = fit.return_level(100)
    assert level.value == pytest.approx(106.342, abs=0.01)
    assert [level.low, level.high] == pytest.approx([80.865, 185.036], abs=0.01)


def test_the_gev_with_a_trend_at_venice():
    fit = wl.fit(example("venice.csv").between(1931, 1981), method="gev", covariate="year")
    expected = [125.7638, 14.58399, -0.027407, 0.564372]
    assert list(fit.parameters["value"]) == pytest.approx(expected, rel=1e-4, abs=1e-4)
    assert numbers(fit.slope) == pytest.approx([0.564372, 0.283027, 0.848361], abs=1e-4)
    assert fit.log_likelihood == pytest.approx(-216.062598, abs=1e-5)
