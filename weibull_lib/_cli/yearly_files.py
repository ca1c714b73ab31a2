"""The files that --covariate and --rise name, which have one value for each year."""

from typing import TYPE_CHECKING

import numpy as np

from .._core.display import listed
from .._core.errors import DataError
from .._core.spelling import for_the_shell
from .._reading import cause_of, read_quietly
from .._records.record import Record
from .._records.time_steps import year_labels

if TYPE_CHECKING:
    import pandas as pd

#: What each flag takes in place of the name of a file.
_OTHERWISE = {"--covariate": "the word year", "--rise": "a number"}


def read_yearly(path: str, flag: str) -> Record:
    """Return the values in the file after a flag. Raise DataError unless each year has one."""
    layout = f"The file after {flag} must have two columns: the year, and one value for each year."
    try:
        # The reader's advice would name flags, which apply to the record and not to this file.
        with for_the_shell(False):
            record = read_quietly(path)
    except FileNotFoundError:
        raise DataError(
            f"{flag} takes {_OTHERWISE[flag]}, or the name of a file, and there is no file {path}."
        ) from None
    except DataError as error:
        raise DataError(f"{path}: {cause_of(error)} {layout}") from None
    if record.times is None:
        raise DataError(f"{path} has no column of years. {layout}")
    years, counts = np.unique(_years(record), return_counts=True)
    if counts.max() > 1:
        raise DataError(f"{path} has {counts.max()} values for {years[counts.argmax()]}. {layout}")
    return record


def by_year(record: Record) -> "pd.Series[float]":
    """Return the covariate as `fit` takes it: a pandas Series indexed by year."""
    import pandas as pd

    return pd.Series(record.values, index=_years(record), name=record.name or None)


def values_in(record: Record, years: range, flag: str) -> list[float]:
    """Return the value that the file after a flag gives for each year of a design life."""
    value_of = dict(zip(_years(record), record.values.tolist(), strict=True))
    missing = [year for year in years if year not in value_of]
    if missing:
        raise DataError(
            f"The file after {flag} has no value for {listed(missing)}, and every year of the "
            "design life needs one. Add them, by interpolation if need be."
        )
    return [value_of[year] for year in years]


def _years(record: Record) -> list[int]:
    """Return the calendar year of each value of a dated record."""
    years: list[int] = year_labels(record._require_times("Yearly values"), 1).tolist()
    return years
