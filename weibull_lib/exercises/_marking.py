"""Mark a student's answer: compare it with the right one, and with the usual wrong ones.

An answer is a number, or a function that is tried on a few cases. Either way it becomes a list
with one array of numbers for each case. So do the right answer and each usual mistake. Students
round their answers, so the comparison counts the digits to which two such lists agree.
"""

import copy
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from .._core.display import counted
from .._core.estimate import Estimate
from .._core.types import FloatArray

# An answer must agree to this many digits, because one digit can be guessed.
_FEWEST_DIGITS = 2
# The count of digits for numbers that agree with no allowance for rounding: all that a float has.
_UNROUNDED = 16
# The relative error that is put down to floating-point arithmetic, even at a tolerance of 0.
_FLOAT_ERROR = 1e-9

_UNANSWERED = "Not answered yet: complete the cell above, run it, and run this one again."
_PRINTED = "Not yet. Your function prints, but returns nothing. Use return in place of print."
_TOO_ROUND = "Not yet. That may be right, but it is rounded too far to tell. Leave it unrounded."
_PERCENTAGE = "Not yet. That is 100 times too large. Give a fraction, and not a percentage."
_FRACTION = "Not yet. That is 100 times too small. Does the exercise ask for a percentage?"

#: The arguments of one trial of a function. An exercise that asks for a number has one case, ().
_Case = tuple[Any, ...]
#: An answer as numbers, with one array for each case.
_Answer = list[FloatArray]


@dataclass(frozen=True)
class Exercise:
    """A question whose answer is a number, or a function that is tried on `cases`."""

    #: The right answer. If that is a number, this is a function of no arguments that returns it.
    right: Callable[..., Any]
    #: For each usual mistake, its hint and a function like `right` that makes the mistake.
    mistakes: Mapping[str, Callable[..., Any]]
    #: Shown for any other wrong answer, so it describes the whole solution and guesses nothing.
    hint: str
    #: Returns the arguments on which a function is tried. It is None if the answer is a number.
    cases: Callable[[], list[_Case]] | None = None
    #: Relative. A rounded answer may lie outside it. Give 0 for a count, which must be exact.
    tolerance: float = 2e-3

    def arguments(self) -> list[_Case]:
        """Return the arguments on which answers are compared."""
        return [()] if self.cases is None else self.cases()


class _Match(Enum):
    """What a student's numbers turn out to be."""

    RIGHT = auto()
    USUAL_MISTAKE = auto()
    TOO_ROUNDED = auto()  # they may be right, but have too few digits to tell
    NOTHING_KNOWN = auto()


def verdict(exercise: Exercise, answer: object) -> str:
    """Return what to tell a student who hands in this answer, whatever kind of object it is."""
    if answer is None:
        return f"{_UNANSWERED}\nIf you used print, take it out: it shows a value but gives None."
    if answer is ...:  # the placeholder in the handout
        return _UNANSWERED
    wants_function = exercise.cases is not None
    if wants_function and not callable(answer):
        return "Not yet. Pass the function itself to check."
    if not wants_function and callable(answer):
        return "Not yet. Pass a number to check."

    cases = exercise.arguments()
    if not callable(answer):
        return _verdict_on_results(exercise, [answer], cases)
    try:
        results, printed = _call_on_cases(answer, cases)
    except Exception as error:
        return f"Not yet. Your function raised {type(error).__name__}: {error}"
    if all(result is ... for result in results):
        return _UNANSWERED
    if all(result is None for result in results):
        return _PRINTED if printed else f"{_UNANSWERED}\nA function must return its result."
    if any(result is None for result in results):
        return "Not yet. For some arguments your function returns nothing."
    return _verdict_on_results(exercise, results, cases)


def _call_on_cases(function: Callable[..., Any], cases: list[_Case]) -> tuple[list[Any], bool]:
    """Return a student's function's result for each case, and whether it printed anything.

    What it prints is still shown. It gets copies of the arguments, because it may change them.
    """
    output = io.StringIO()
    try:
        with redirect_stdout(output):
            results = [function(*copy.deepcopy(case)) for case in cases]
    finally:
        print(output.getvalue(), end="")
    return results, bool(output.getvalue())


def _verdict_on_results(exercise: Exercise, results: list[Any], cases: list[_Case]) -> str:
    """Return the verdict on a student's results, one for each case, which may not be numbers."""
    try:
        given = [_as_array(result) for result in results]
    except (TypeError, ValueError, OverflowError):
        return f"Not yet. The answer should be made of numbers alone, not {results[0]!r:.60}."
    text = _verdict_on_numbers(exercise, given, cases)
    if any(isinstance(result, Estimate) for result in results):
        text += " (You gave an estimate with its interval. Its .value was checked.)"
    return text


def _as_array(result: object) -> FloatArray:
    """Return a result as an array. An `Estimate` gives its value, and the text "82%" gives 0.82."""
    if isinstance(result, list | tuple):
        return np.array([_as_array(item) for item in result], dtype=np.float64)
    if isinstance(result, Estimate):
        result = result.value
    elif isinstance(result, str) and result.rstrip().endswith("%"):
        result = float(result.rstrip().removesuffix("%")) / 100
    return np.asarray(result, dtype=np.float64)


def _verdict_on_numbers(exercise: Exercise, given: _Answer, cases: list[_Case]) -> str:
    """Return the verdict on the numbers that a student has `given` for these cases."""

    def answer_of(formula: Callable[..., Any]) -> _Answer:
        return [_as_array(formula(*case)) for case in cases]

    right = answer_of(exercise.right)
    mistakes = {hint: answer_of(formula) for hint, formula in exercise.mistakes.items()}
    match, hint = _recognise(given, right, mistakes, exercise.tolerance)
    if match is _Match.RIGHT:
        return "Correct."
    if match is _Match.TOO_ROUNDED:
        return _TOO_ROUND
    if match is _Match.USUAL_MISTAKE:
        return f"Not yet. {hint}"

    # The student may have given a percentage for a fraction, or a fraction for a percentage.
    rescalings: list[tuple[float, str]] = []
    if _could_be_fractions(right):
        rescalings.append((0.01, _PERCENTAGE))
    if _could_be_fractions(given):
        rescalings.append((100, _FRACTION))
    for factor, advice in rescalings:
        rescaled = [factor * array for array in given]
        match, hint = _recognise(rescaled, right, mistakes, exercise.tolerance)
        if match is _Match.RIGHT:
            return advice
        if match is _Match.USUAL_MISTAKE:
            return f"Not yet. {hint}"
    return f"Not yet. {_remark_on_form(given, right)}{exercise.hint}"


def _could_be_fractions(answer: _Answer) -> bool:
    """Return whether every number lies between −1 and 1."""
    return all(np.all(np.abs(array) <= 1) for array in answer)


def _remark_on_form(given: _Answer, right: _Answer) -> str:
    """Return a sentence on an answer that has the wrong length or is not finite, or else ""."""
    for numbers, expected in zip(given, right, strict=True):
        if numbers.size != expected.size:
            count = counted(numbers.size, "number")
            return f"Your answer holds {count}, and should hold {expected.size}. "
        if np.isfinite(expected).all() and not np.isfinite(numbers).all():
            return (
                "Your answer holds NaN or infinity, which often comes from a division by zero, or "
                "from a logarithm or a power of a negative number. "
            )
    return ""


def _recognise(
    given: _Answer, right: _Answer, mistakes: dict[str, _Answer], tolerance: float
) -> tuple[_Match, str | None]:
    """Return what the `given` numbers match, and the hint if that is one of the `mistakes`.

    A rounded answer can match several: 0.63 is both a right 0.634 and a mistaken 0.629. It counts
    as right only if it agrees with the right answer better than with every mistake.
    """
    right_digits = _digits_in_agreement(given, right, tolerance)
    digits_by_hint = {
        hint: _digits_in_agreement(given, mistake, tolerance) for hint, mistake in mistakes.items()
    }
    wrong_digits = max(digits_by_hint.values(), default=0)

    if right_digits > max(wrong_digits, _FEWEST_DIGITS):
        return _Match.RIGHT, None
    # The fewest digits are enough only if no mistake agrees at all. An answer of 100 might be a
    # right 104 to two digits, and might as well be a mistaken 96 to one.
    if right_digits == _FEWEST_DIGITS and wrong_digits == 0:
        return _Match.RIGHT, None
    if wrong_digits < _FEWEST_DIGITS:
        if right_digits > 0:
            return _Match.TOO_ROUNDED, None
        return _Match.NOTHING_KNOWN, None

    # Some mistakes agree at least as well as the right answer does. Take the nearest of them.
    best_hints = [hint for hint, digits in digits_by_hint.items() if digits == wrong_digits]
    nearest = min(best_hints, key=lambda hint: _distance(given, mistakes[hint]))
    distance_to_mistake = _distance(given, mistakes[nearest])
    if right_digits == _UNROUNDED and _distance(given, right) <= distance_to_mistake:
        return _Match.RIGHT, None
    if right_digits >= _FEWEST_DIGITS and distance_to_mistake > 0:
        return _Match.TOO_ROUNDED, None
    return _Match.USUAL_MISTAKE, nearest


def _digits_in_agreement(given: _Answer, expected: _Answer, tolerance: float) -> int:
    """Return the most digits to which `expected` can be rounded to get `given`, or 0 if none.

    Digits are significant figures, or for an array also a common number of decimal places. For an
    expected 423.7, 420 gives 2 and 421 gives 0. Numbers within the relative `tolerance` give
    `_UNROUNDED`, which is more than any count. At a tolerance of 0, no rounding is allowed.
    """
    if [array.squeeze().shape for array in given] != [array.squeeze().shape for array in expected]:
        return 0
    x, target = _flatten(given), _flatten(expected)
    # An infinite target must be met exactly, and a finite one needs a finite answer.
    finite = np.isfinite(target)
    if not np.array_equal(x[~finite], target[~finite]) or not np.isfinite(x[finite]).all():
        return 0
    x, target = x[finite], target[finite]

    size = np.where(target == 0, 1, np.abs(target))
    error = np.abs(x - target) - _FLOAT_ERROR * size
    if np.all(error <= tolerance * np.abs(target)):
        return _UNROUNDED
    if tolerance == 0 or np.all(x == 0) or np.all(target == 0):
        return 0
    for digits, step in _rounding_steps(target):
        # A rounded number is a whole number of steps, within half a step of the target.
        in_steps = x / step
        is_whole = np.abs(in_steps - in_steps.round()) < 1e-6
        if np.all(is_whole) and np.all(error <= step / 2):
            return digits
    return 0


def _rounding_steps(values: FloatArray) -> Iterator[tuple[int, FloatArray]]:
    """Yield the ways to round the values, from six digits to one, as (digits, each value's step).

    Each count of digits comes twice: for significant figures, and for a common number of decimal
    places. At two digits, [423.7, 5.12] has the steps [10, 0.1], and then [10, 10].
    """
    size = np.abs(values)
    size = np.where(size > 0, size, size.max())  # zero has no first digit, so borrow one
    first_digit_place = 10 ** np.floor(np.log10(size))
    for digits in range(6, 0, -1):
        steps = first_digit_place / 10 ** (digits - 1)
        yield digits, steps
        yield digits, np.full_like(steps, steps.max())


def _distance(first: _Answer, second: _Answer) -> float:
    """Return the largest absolute difference between two answers of the same shape."""
    return float(np.nanmax(np.abs(_flatten(first) - _flatten(second)), initial=0))


def _flatten(answer: _Answer) -> FloatArray:
    """Return the numbers of all the cases in one array."""
    return np.concatenate([array.ravel() for array in answer])
