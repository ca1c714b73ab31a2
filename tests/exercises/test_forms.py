"""The forms in which students hand in an answer, tried on every registered exercise."""

import dataclasses
import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weibull_lib as wl
from weibull_lib.exercises import check
from weibull_lib.exercises._check import EXERCISES
from weibull_lib.exercises._marking import Exercise, verdict

pytestmark = pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
TOO_ROUND = "rounded too far"
ROUNDABLE = [name for name, exercise in EXERCISES.items() if exercise.tolerance > 0]


@functools.cache
def tabulated(name):
    """The exercise with each formula worked out once: its cases become the rows of a table."""
    exercise = EXERCISES[name]
    cases = exercise.arguments()

    def table(formula):
        rows = [np.asarray(formula(*case), dtype=float) for case in cases]
        return lambda row=0: rows[row]

    return dataclasses.replace(
        exercise,
        right=table(exercise.right),
        mistakes={hint: table(formula) for hint, formula in exercise.mistakes.items()},
        cases=exercise.cases and (lambda: [(row,) for row in range(len(cases))]),
    )


def said(exercise, formula, form):
    def answer(*case):
        return form(formula(*case))

    return verdict(exercise, answer if exercise.cases else answer())


def significant(count):
    return np.vectorize(lambda x: float(f"{x:.{count}g}"))


def decimals(count):
    return lambda x: np.round(x, count)


ROUNDINGS = [*map(significant, range(1, 6)), *map(decimals, range(-2, 6))]


@pytest.mark.parametrize("name", ROUNDABLE)
def test_a_rounded_answer_is_accepted_or_told_that_it_is_rounded(name):
    exercise = tabulated(name)
    for count in (3, 4, 5):
        assert said(exercise, exercise.right, significant(count)) == "Correct."
    largest = max(np.abs(exercise.right(*case)).max() for case in exercise.arguments())
    first = -int(np.floor(np.log10(largest)))
    for form in [significant(2), *map(decimals, range(first + 1, first + 5))]:
        reply = said(exercise, exercise.right, form)
        assert reply == "Correct." or TOO_ROUND in reply


@pytest.mark.parametrize("name", EXERCISES)
def test_a_usual_mistake_fails_however_it_is_rounded(name):
    exercise = tabulated(name)
    for hint, mistake in exercise.mistakes.items():
        for form in ROUNDINGS:
            if said(exercise, mistake, form).startswith("Correct"):
                # Only if the rounding happens to give the right answer to three digits.
                for case in exercise.arguments():
                    assert form(mistake(*case)) == pytest.approx(exercise.right(*case), rel=5e-3)
        assert said(exercise, mistake, significant(4)) == f"Not yet. {hint}"


@pytest.mark.parametrize("name", EXERCISES)
def test_an_answer_that_is_an_eighth_out_fails_however_it_is_rounded(name):
    exercise = tabulated(name)
    for factor in (0.875, 1.125):
        for count in (1, 2, 3):
            form = significant(count)
            if all(
                np.allclose(
                    form(factor * exercise.right(*case)),
                    significant(2)(exercise.right(*case)),
                    atol=0,
                )
                for case in exercise.arguments()
            ):
                continue  # One digit can land on the right answer.
            reply = said(exercise, exercise.right, lambda x, f=factor, to=form: to(f * x))
            assert reply.startswith("Not yet")


@pytest.mark.parametrize("name", EXERCISES)
def test_an_estimate_stands_for_its_value(name):
    def estimate(x):
        return wl.Estimate(x, x - 1, x + 1)

    exercise = tabulated(name)
    assert said(exercise, exercise.right, estimate).startswith("Correct.")
    for hint, mistake in exercise.mistakes.items():
        assert said(exercise, mistake, estimate).startswith(f"Not yet. {hint}")


@pytest.mark.parametrize("name", EXERCISES)
def test_print_in_place_of_return_is_named(name):
    exercise = tabulated(name)
    reply = said(exercise, exercise.right, print)
    assert reply.startswith("Not") and "print" in reply


@pytest.mark.parametrize("name", EXERCISES)
def test_a_hundred_times_the_answer_fails_and_a_percentage_is_named(name):
    exercise = tabulated(name)
    reply = said(exercise, exercise.right, lambda x: 100 * x)
    assert reply.startswith("Not yet")
    if all(np.all(np.abs(exercise.right(*case)) <= 1) for case in exercise.arguments()):
        assert "percent" in reply or reply.removeprefix("Not yet. ") in exercise.mistakes


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("apparent-theta", decimals(2)),
        ("sorted-without-sorting", decimals(2)),
        ("noise-factor", decimals(1)),
        ("predicted-coverage", decimals(2)),
        ("predicted-coverage", lambda x: f"{x:.0%}"),
        ("error-of-the-mean", decimals(3)),
        ("one-more-flood", decimals(0)),
        ("design-life", lambda x: f"{x:.0f}"),
        ("pinball-loss", decimals(2)),
        ("water-years", decimals(0)),
    ],
)
def test_an_answer_as_the_solution_prints_it_is_accepted(name, form):
    exercise = tabulated(name)
    assert said(exercise, exercise.right, form) == "Correct."


CHANCE = Exercise(lambda: 0.634, {"Wrong.": lambda: 0.366, "Close.": lambda: 0.629}, "Hint.")
FLOW = Exercise(lambda: 423.7, {"Period.": lambda: 474.6}, "Hint.")
COUNT = Exercise(lambda: 28, {}, "Hint.", tolerance=0)
TINY = Exercise(lambda: 2.5e-12, {}, "Hint.")


@pytest.mark.parametrize(
    ("exercise", "answer", "text"),
    [
        (CHANCE, "63.4 %", "Correct."),
        (CHANCE, 63.4, "not a percentage"),
        (CHANCE, 37, "Wrong."),
        (CHANCE, 0.63, TOO_ROUND),
        (CHANCE, 0.6, TOO_ROUND),
        (CHANCE, 0.64, "Hint."),
        (CHANCE, "%", "numbers alone"),
        (FLOW, 420, "Correct."),
        (FLOW, 421, "Hint."),
        (FLOW, 420.01, "Hint."),
        (FLOW, 430, "Hint."),
        (FLOW, 470, "Period."),
        (FLOW, 42370, "Hint."),
        (FLOW, 0, "Hint."),
        (FLOW, np.inf, "Hint."),
        (FLOW, 10**400, "numbers alone"),
        (FLOW, "424 m³/s", "numbers alone"),
        (FLOW, [wl.Estimate(423.7, 400, 450)], "Correct."),
        (COUNT, 28.0, "Correct."),
        (COUNT, 30, "Hint."),
        (TINY, 0, "Hint."),
        (TINY, 2.5e-12, "Correct."),
        (Exercise(lambda: 63.4, {}, "Hint."), 0.634, "ask for a percentage"),
    ],
    ids=lambda value: repr(value)[:12] if not isinstance(value, Exercise) else "",
)
def test_the_verdict_on_a_number(exercise, answer, text):
    assert text in verdict(exercise, answer)


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-8, 1e8), st.sampled_from([-1, 1]), st.integers(2, 8), st.floats(1.12, 50))
def test_any_number_passes_rounded_and_fails_when_far_out(size, sign, count, factor):
    exercise = Exercise(lambda: sign * size, {}, "Hint.")
    assert said(exercise, exercise.right, significant(count)) == "Correct."
    wrong = said(exercise, lambda: factor * sign * size, significant(count))
    assert wrong.startswith("Not yet")


def test_what_a_function_prints_is_shown_and_does_not_fail_it(capsys):
    def talkative(n, k):
        print("k is", k)
        return EXERCISES["noise-factor"].right(n, k)

    check("noise-factor", talkative)
    assert capsys.readouterr().out == "k is 100\nk is 28\nCorrect.\n"


def test_a_function_that_returns_on_one_branch_only_is_told_so():
    reply = verdict(EXERCISES["noise-factor"], lambda n, k: 3.7 if k == 100 else None)
    assert "returns nothing" in reply
