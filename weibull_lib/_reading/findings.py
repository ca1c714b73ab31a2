"""What a check reports: a note, a warning or a refusal.

A check only returns findings. The caller decides what to do with them, so it can also try a plan
and see whether that would be refused. Code tests a finding's `code`, and never its wording.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from .._core.errors import DataError, TailWarning
from .._records.between import warning_about
from .._records.time_steps import TimeArray


class Severity(Enum):
    """What becomes of a finding."""

    NOTE = "note"  # goes into `record.notes`
    WARNING = "warning"  # becomes a TailWarning with the same code
    REFUSAL = "refusal"  # becomes a DataError, and there is no record


@dataclass(frozen=True)
class Finding:
    """One thing that a check found. Make it with `note`, `warning` or `refusal`."""

    code: str
    severity: Severity
    text: str
    remedy: str = ""  # what to do about a refusal
    tail_warning: TailWarning | None = None  # a warning in the form that a record keeps


def note(code: str, text: str) -> Finding:
    """Return a finding that tells the user what was skipped or assumed."""
    return Finding(code, Severity.NOTE, text)


def warning(
    code: str, text: str, times: TimeArray | None = None, *positions: list[int] | slice
) -> Finding:
    """Return a finding that lets the record be made, with a caution.

    Each of `positions` picks a group of `times` that the warning is about. `Record.between` drops
    the warning when it leaves out a whole group. With no positions, the warning always stays.
    """
    if positions:
        tail_warning = warning_about(text, code, times, *positions)
    else:
        tail_warning = TailWarning(text, code=code)
    return Finding(code, Severity.WARNING, text, tail_warning=tail_warning)


def refusal(code: str, cause: str, remedy: str) -> Finding:
    """Return a finding that stops the reading. `cause` and `remedy` are whole sentences."""
    return Finding(code, Severity.REFUSAL, cause, remedy)


def stop_at_refusal(findings: Iterable[Finding]) -> list[Finding]:
    """Raise DataError at the first refusal, or return all the findings if none is a refusal."""
    accepted = []
    for finding in findings:
        if finding.severity is Severity.REFUSAL:
            raise data_error(finding.text, finding.remedy) from None
        accepted.append(finding)
    return accepted


def notes_in(findings: Iterable[Finding]) -> list[str]:
    """Return the text of the findings that are notes, in order."""
    return [finding.text for finding in findings if finding.severity is Severity.NOTE]


def warnings_in(findings: Iterable[Finding]) -> list[TailWarning]:
    """Return the findings that are warnings, in order and ready to be kept in a record."""
    return [finding.tail_warning for finding in findings if finding.tail_warning is not None]


def data_error(cause: str, remedy: str = "") -> DataError:
    """Return a DataError that says both sentences, and remembers the first for `cause_of`."""
    error = DataError(f"{cause} {remedy}".strip())
    # An attribute, because a subclass would show its own name in the user's traceback.
    vars(error)["_cause"] = cause
    return error


def cause_of(error: DataError) -> str:
    """Return what an error says is wrong with a file, without the advice that follows.

    An error that was not made by `data_error` gives its whole message.
    """
    return str(vars(error).get("_cause", error))
