"""The library's own exception and warning."""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from types import FrameType
from typing import TypeAlias

_PACKAGE = Path(__file__).parents[1]


class DataError(ValueError):
    """The data cannot be used. The message names the cause and the remedy."""


class TailWarning(UserWarning):
    """A result was computed, and there is a reason to treat it with caution.

    Attributes
    ----------
    code : str
        The kind of warning, such as ``"heavy_tail"``. Test the code, not the wording.
    """

    def __init__(self, *args: object, code: str = "") -> None:
        super().__init__(*args)
        self.code = code

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TailWarning) and (self.code, self.args) == (other.code, other.args)

    def __hash__(self) -> int:
        return hash((self.code, self.args))


Warnings: TypeAlias = tuple[TailWarning, ...]


def about(name: str, found: Iterable[TailWarning]) -> Warnings:
    """Return the warnings with the record's name added, if it has one.

    The name goes at the end, because Python's warning filters match the start of a message.
    """
    if not name:
        return tuple(found)
    return tuple(TailWarning(f"{each} (Record: {name}.)", code=each.code) for each in found)


def warn(found: Iterable[TailWarning]) -> None:
    """Issue warnings that point at the first caller outside the library.

    Only a public function does this, as its last step. All others return their warnings.
    """
    found = list(found)
    if not found:
        return
    # Count the calls between here and the user's code, which `warnings.warn` calls its level.
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and _PACKAGE in Path(frame.f_code.co_filename).parents:
        frame = frame.f_back
        level += 1
    for each in found:
        warnings.warn(each, stacklevel=level)
