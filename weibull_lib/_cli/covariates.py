"""The file that --covariate names."""

from typing import TYPE_CHECKING

import numpy as np

from .._core.errors import DataError
from .._core.spelling import for_the_shell
from .._reading import cause_of, read_quietly
from .._records.record import Record

if TYPE_CHECKING:
    import pandas as pd

_LAYOUT = "The file after --covariate must have two columns: the year, and one value for each year."


def read_covariate(path: str) -> Record:
    """Return the covariate in a file, or raise DataError unless it has one value for each year."""
    try:
        # The reader's advice would name flags, which apply to the record and not to this file.
        with for_the_shell(False):
            record = read_quietly(path)
    except FileNotFoundError:
        raise DataError(
            f"--covariate takes the word year, or the name of a file, and there is no file {path}."
        ) from None
    except DataError as error:
        raise DataError(f"{path}: {cause_of(error)} {_LAYOUT}") from None
    if record.times is None:
        raise DataError(f"{path} has no column of years. {_LAYOUT}")
    years, counts = np.unique(_years(record), return_counts=True)
    if counts.max() > 1:
        raise DataError(f"{path} has {counts.max()} values for {years[counts.argmax()]}. {_LAYOUT}")
    return record


def by_year(record: Record) -> "pd.Series[float]":
    """Return the covariate as `fit` takes it: a pandas Series indexed by year."""
    import pandas as pd

    return pd.Series(record.values, index=_years(record), name=record.name or None)


def _years(record: Record) -> list[int]:
    """Return the calendar year of each value of a dated record."""
    assert record.times is not None
    return [int(year) + 1970 for year in record.times.astype("datetime64[Y]").astype(np.int64)]
