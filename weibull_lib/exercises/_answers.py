"""The right answer to each coding exercise, and the wrong ones that students usually give.

Where it can, an answer here takes another route than the solution in the chapter, so that the
two check each other.
"""

from . import (
    _decisions,
    _estimation,
    _floods_and_droughts,
    _other_estimators,
    _practice,
    _real_records,
    _standard_models,
    _theory,
    _trends,
)

EXERCISES = (
    _theory.EXERCISES
    | _estimation.EXERCISES
    | _practice.EXERCISES
    | _other_estimators.EXERCISES
    | _decisions.EXERCISES
    | _standard_models.EXERCISES
    | _floods_and_droughts.EXERCISES
    | _trends.EXERCISES
    | _real_records.EXERCISES
)
