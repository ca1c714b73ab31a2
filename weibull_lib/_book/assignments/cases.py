"""One student's case: a river, its file, and what the library makes of it."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..._core.errors import DataError, TailWarning
from ..._core.types import FloatArray
from ..._fitting.fit import fit
from ..._methods.excesses import capped_run
from ..._records.record import Record
from ..notebooks import BookError
from . import answers
from .gauges import OFFICES, Office, published, readings
from .rivers import PERIOD, River, Trap, draw_river

# Each run of six students gets these, in an order of its own.
_TRAPS: tuple[Trap, ...] = ("none", "none", "none", "trend", "ceiling", "heavy_tail")
_MOST_DRAWS = 200
METHODS = {
    "none": answers.ordinary,
    "trend": answers.as_of_today,
    "ceiling": answers.censored,
    "heavy_tail": answers.pareto,
}


@dataclass(frozen=True)
class Case:
    """All that the student's folder and the key are written from."""

    label: str
    river: River
    flows: FloatArray
    office: Office
    file: bytes
    record: Record
    plain_level: float | None  # of a fit that ignores the trap, unless the library refuses it
    message: str  # what the library says of that fit
    answer: answers.Answer

    @property
    def file_name(self) -> str:
        """The name of the student's file."""
        return f"river-{self.label}.{self.office.suffix}"


def make_case(seed: int, student: int) -> Case:
    """Return the case of a student, counted from 1. It does not depend on the size of the class."""
    run, place = divmod(student - 1, len(_TRAPS))
    trap = _TRAPS[np.random.default_rng([0, run, seed]).permutation(len(_TRAPS))[place]]
    rng = np.random.default_rng([1, student, seed])
    label, office = f"{student:02}", OFFICES[rng.integers(len(OFFICES))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TailWarning)  # the fits keep theirs
        # It would be unfair to mark a trap that left no trace, or one that chance had faked.
        for _ in range(_MOST_DRAWS):
            river = draw_river(trap, rng)
            flows = readings(river, rng)
            seen = np.isfinite(flows)
            record = Record(flows[seen], times=river.days()[seen], unit="m³/s")
            signs, level, message = _first_look(record)
            if signs == {trap} - {"none"}:
                file = published(f"River {label}", river, flows, office, rng)
                answer = METHODS[trap](record)
                return Case(label, river, flows, office, file, record, level, message, answer)
    raise BookError(f"No record showed the trap {trap!r} in {_MOST_DRAWS} draws.")


def _first_look(record: Record) -> tuple[set[str], float | None, str]:
    """Return the signs of trouble, the level and the message that an ordinary fit gives."""
    peaks = record.peaks()
    try:
        fitted = fit(peaks, prior="river")
    except DataError as error:
        return {"ceiling" if capped_run(peaks.values) else "refused"}, None, str(error)
    # A heavy tail may also strain the prior, which is the same sign twice.
    codes = {warning.code for warning in fitted.warnings}
    if "heavy_tail" in codes:
        codes -= {"prior_conflict", "tail_too_long"}
    return codes, fitted.return_level(PERIOD).value, " ".join(map(str, fitted.warnings))
