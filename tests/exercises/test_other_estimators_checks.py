"""Answers to chapter 14's exercises as a student might write them."""

import numpy as np
import pytest
from scipy import stats

from weibull_lib.exercises import check


def zipf(values, k):
    points = [
        (np.log(np.log(len(values) / j)), np.log(sorted(values)[-j])) for j in range(1, k + 1)
    ]
    return stats.linregress(*zip(*points, strict=True)).slope


def zipf_without_reversing(values, k):
    hazards = -np.log(np.arange(1, k + 1) / len(values))
    return stats.linregress(np.log(hazards), np.log(sorted(values)[:k])).slope


@pytest.mark.parametrize(
    ("name", "answer", "verdict"),
    [
        ("zipf-slope", zipf, "Correct."),
        ("zipf-slope", zipf_without_reversing, "smallest values"),
    ],
)
def test_the_verdict_fits_the_answer(name, answer, verdict, capsys):
    check(name, answer)
    assert verdict in capsys.readouterr().out
