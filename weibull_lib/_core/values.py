"""Turn whatever a user calls data into one clean column of floats, or say why not."""

from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from .display import listed
from .errors import DataError
from .types import FloatArray


def as_values(data: object) -> FloatArray:
    """Return undated data as finite floats, without the masked entries.

    NaN is refused: without times, nothing shows how much of the record it stands for. The result
    may share memory with `data`: do not write to it.
    """
    values, masked = _floats(data)
    finite = np.isfinite(values)
    if finite.all():
        return values
    bad = ~finite & ~masked
    if bad.any():
        counts = {"NaN": np.isnan(values[bad]).sum(), "infinite": np.isinf(values).sum()}
        found = " and ".join(f"{count} {what}" for what, count in counts.items() if count)
        raise DataError(
            f"The data hold {found} among {values.size} values, {_where(bad)}. Drop or "
            "mask them (numpy.ma.masked_invalid), and count only the years that were observed."
        )
    return values[finite]


def with_gaps(data: object) -> FloatArray:
    """Return dated data as floats, with NaN for each entry that is masked, None or NaN.

    The result may share memory with `data`: do not write to it.
    """
    values, _ = _floats(data)
    infinite = np.isinf(values)
    if infinite.any():
        raise DataError(
            f"The data hold {infinite.sum()} infinite among {values.size} values, "
            f"{_where(infinite)}. Replace them with NaN, which marks a gap."
        )
    if np.isnan(values).all():
        raise DataError(f"All {values.size} values are missing. Pass at least one measurement.")
    return values


def _floats(data: object) -> tuple[FloatArray, NDArray[np.bool_]]:
    """Return one column of floats with NaN at the masked entries, and the mask.

    If nothing is masked, the mask may be a single False, which saves memory on a long record.
    """
    array = _one_column(data)
    masked = np.asarray(np.ma.getmask(array))
    if array.size == 0 or masked.all():
        raise DataError("There are no values. Pass at least one measurement that is not masked.")
    array = np.asarray(array)
    if array.dtype.kind not in "iufO":  # integers, floats or Python objects
        raise DataError(f"The data are of type {array.dtype}. Pass real-valued measurements.")
    if masked.any():
        array = np.where(masked, np.nan, array)
    if array.dtype.kind == "O":
        return _from_objects(array), masked
    return array.astype(np.float64, copy=False), masked


def _one_column(data: object) -> NDArray[np.generic]:
    """Return the data as a one-dimensional array of any type, and keep their mask."""
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise DataError(f"The data are text, {data!r:.60}. To read a file, use read_record.")
    try:
        if isinstance(data, list | tuple) and any(entry is np.ma.masked for entry in data):
            mask = [entry is np.ma.masked for entry in data]
            filled = [0 if entry is np.ma.masked else entry for entry in data]
            data = np.ma.array(filled, mask=mask)
        array = np.asanyarray(data)
        if array.dtype.kind in "US":  # one text would turn every number into text as well
            array = np.asanyarray(data, dtype=object)
    except ValueError:
        raise DataError("The data are rows of unequal length. Pass one column.") from None
    if array.ndim == 0:
        raise DataError(
            f"The data must be a list, an array, a Series or a Record, not {type(data).__name__}."
        )
    if array.ndim > 1 and array.size != len(array):
        raise DataError(
            f"The data have several columns (shape {array.shape}). Pass the one to be analysed."
        )
    return np.ravel(array)


def _from_objects(array: NDArray[np.generic]) -> FloatArray:
    """Convert Python objects to floats. None and pandas.NA become NaN, and text is refused."""
    entries = [np.nan if x is None or type(x).__name__ == "NAType" else x for x in array]
    bad = np.array([isinstance(x, bool) or not isinstance(x, Real | Decimal) for x in entries])
    if bad.any():
        raise DataError(
            f"{bad.sum()} of the entries are text or otherwise not numbers, such as "
            f"{array[bad][0]!r}, {_where(bad)}. Convert or drop them; read_record "
            "does so for a file."
        )
    return np.array(entries, dtype=np.float64)


def _where(bad: NDArray[np.bool_]) -> str:
    """Write the first few positions that are True, for a message."""
    positions = np.flatnonzero(bad)
    noun = "position" if positions.size == 1 else "positions"
    return f"at {noun} {listed(positions[:6], most=5)} (counting from 0)"
