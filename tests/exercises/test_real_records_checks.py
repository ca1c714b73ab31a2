"""Answers to chapter 15's exercises as a student might write them."""

import numpy as np
import pytest
from scipy import stats

from weibull_lib.exercises import check


def smev(theta, scale, per_year, period):
    return stats.exponweib(per_year, 1 / theta, scale=scale).isf(1 / period)


def smev_of_one_day(theta, scale, per_year, period):
    return smev(theta, scale, 1, period)


def slope_by_rank(values, low, high):
    descending = np.sort(values)[::-1]
    lower, upper = (descending[int(len(values) * np.exp(-h))] for h in (low, high))
    return (np.log(upper) - np.log(lower)) / (np.log(high) - np.log(low))


def slope_against_h(values, low, high):
    lower, upper = np.percentile(values, [100 - 100 * np.exp(-h) for h in (low, high)])
    return np.log(upper / lower) / (high - low)


def by_poisson(years, period, factor):
    return np.exp(-years * factor / period)


@pytest.mark.parametrize(
    ("name", "answer", "verdict"),
    [
        ("smev-level", smev, "Correct."),
        ("smev-level", smev_of_one_day, "one wet day"),
        ("measured-slope", slope_by_rank, "Correct."),
        ("measured-slope", slope_against_h, "difference of the logarithms"),
        ("unseen-failure", by_poisson, "Correct."),
    ],
)
def test_the_verdict_fits_the_answer(name, answer, verdict, capsys):
    check(name, answer)
    assert verdict in capsys.readouterr().out
