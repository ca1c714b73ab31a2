"""Rounding is undone, and a gauge that tops out is told from chance ties."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from weibull_lib._methods.excesses import capped_run, untied_top


def test_a_run_is_spread_over_the_gap_to_its_nearer_neighbour():
    values = np.array([10.0, 20, 20, 20, 20, 24, 40, 40])
    np.testing.assert_allclose(untied_top(values, 8), [44, 36, 24, 21.5, 20.5, 19.5, 18.5, 10])


def test_distinct_values_are_only_sorted():
    values = np.random.default_rng(0).normal(size=100)
    np.testing.assert_array_equal(untied_top(values, 30), np.sort(values)[::-1][:30])


def test_a_run_that_goes_far_below_the_threshold_is_counted_whole():
    values = np.repeat([0.0, 1, 2], [2000, 1000, 1])
    np.testing.assert_allclose(untied_top(values, 3), [2, 1.4995, 1.4985])


def test_floating_point_noise_does_not_hide_a_tie():
    rng = np.random.default_rng(0)
    rain = np.round(rng.exponential(2, 500), 1)
    differenced = np.diff(np.cumsum(rain), prepend=0)
    assert np.unique(differenced).size > np.unique(rain).size
    np.testing.assert_allclose(untied_top(differenced, 150), untied_top(rain, 150), atol=1e-9)


def test_a_few_precise_readings_do_not_hide_the_rounding_step():
    values = np.append(np.repeat([10.0, 20, 30], [80, 40, 20]), 20.01)
    top = untied_top(values, 61)
    assert top[-1] == pytest.approx(15.125)
    assert -np.diff(top).min() < 0.51


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.integers(-8, 8), min_size=10, max_size=80).filter(lambda x: len(set(x)) > 1))
def test_spreading_removes_ties_and_commutes_with_a_change_of_scale(whole_numbers):
    values, count = np.array(whole_numbers, dtype=float), len(whole_numbers) // 2
    top = untied_top(values, count)
    assert top.size == count
    assert np.all(np.diff(top) <= 0)
    assert top[0] > top[-1]
    np.testing.assert_allclose(untied_top(0.3 * values[::-1] - 7, count), 0.3 * top - 7)


@pytest.mark.parametrize("step", [0.01, 0.1, 0.5, 1])
@pytest.mark.parametrize("distribution", ["normal", "exponential"])
def test_rounding_is_seldom_taken_for_a_cap(distribution, step):
    samples = getattr(np.random.default_rng(0), distribution)(size=(500, 500))
    assert sum(capped_run(x) > 0 for x in np.round(samples / step) * step) <= 2


@pytest.mark.parametrize(("step", "run"), [(1e-9, 4), (1e-9, 41), (0.1, 41)])
def test_a_cap_is_found_with_its_length(step, run):
    values = np.round(np.random.default_rng(0).exponential(size=500) / step) * step
    cap = np.sort(values)[-run]
    assert capped_run(np.minimum(values, cap)) == np.sum(values >= cap)


def test_constant_data_are_one_run():
    assert capped_run(np.full(30, 2.5)) == 30
