"""The controls of an explorer, declared apart from whatever displays them."""

import math
import operator
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")


class Control(Generic[T]):
    """A label, a few values with the text shown for each, and the one to start from."""

    def __init__(self, label: str, options: Sequence[T] | Mapping[str, T], default: T) -> None:
        if not isinstance(label, str) or not label.strip():
            raise ValueError(f"A control needs a label in words, not {label!r}.")
        if isinstance(options, Mapping):
            values = list(options.values())
            texts = [str(text) for text in options]
        else:
            values = list(options)
            texts = [_text(value) for value in values]
        if not values:
            raise ValueError(f"The control {label!r} has no options. Give it at least one.")
        if len(set(texts)) < len(texts):
            raise ValueError(
                f"Two options of {label!r} read the same: {', '.join(texts)}. "
                "Drop the repeat, or pass a mapping from distinct texts to the values."
            )
        self.label = label
        self.texts: tuple[str, ...] = tuple(texts)
        self.values: tuple[T, ...] = tuple(values)
        start = _position(default, values)
        if start is None:
            raise ValueError(
                f"The default of {label!r}, {default!r}, is not one of its values "
                f"(shown as {', '.join(texts)}). Choose one of them, or add it to the options."
            )
        self.start = start  # the index of the default among the values

    @property
    def default(self) -> T:
        """The value that the control starts from."""
        return self.values[self.start]

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"<{name} {self.label}: {', '.join(self.texts)}; starts at {self.texts[self.start]}>"


class Slider(Control[T]):
    """A slider that steps through a few values.

    Parameters
    ----------
    label : str
        Plain text shown beside the control.
    options : sequence or mapping
        The values in order, or a mapping from the text to show to the value.
    default : object
        The value to start from. It must be one of the values.

    Examples
    --------
    >>> from weibull_lib.explore import Slider
    >>> Slider("k", [10, 20, 50], 20)
    <Slider k: 10, 20, 50; starts at 20>
    """


class Choice(Control[T]):
    """A drop-down list of a few values.

    Parameters
    ----------
    label : str
        Plain text shown beside the control.
    options : sequence or mapping
        The values in order, or a mapping from the text to show to the value.
    default : object
        The value to start from. It must be one of the values.

    Examples
    --------
    >>> from weibull_lib.explore import Choice
    >>> Choice("Tail", {"light": 0.5, "exponential": 1.0}, 1.0).default
    1.0
    """


def _text(value: object) -> str:
    """Return the text that a control shows for a value. A number gets a true minus sign."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    digits = str(value) if isinstance(value, Integral) else f"{float(value):g}"
    return digits.replace("-", "−")


def _position(wanted: object, values: Sequence[object]) -> int | None:
    """Return the index of `wanted` among `values`, or None if it is not there.

    The same object is preferred to an equal one, and an equal one to a number that differs only
    by rounding, as the 0.3 in a grid from np.linspace does.
    """
    for matches in (operator.is_, _equal, _close):
        for position, value in enumerate(values):
            if matches(value, wanted):
                return position
    return None


def _equal(a: object, b: object) -> bool:
    """Return a == b as a single truth value, even if either is an array."""
    return bool(np.array_equal(np.asarray(a, dtype=object), np.asarray(b, dtype=object)))


def _close(a: object, b: object) -> bool:
    """Return whether both are numbers, and agree to nine significant digits."""
    return isinstance(a, Real) and isinstance(b, Real) and math.isclose(a, b, rel_tol=1e-9)
