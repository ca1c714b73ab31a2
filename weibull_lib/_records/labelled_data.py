"""The times, name and unit that a pandas or xarray object holds besides its values.

Neither library is imported here: a user who passes one of their objects has imported it already.
"""

import datetime
import re
import sys
from typing import Any

import numpy as np

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ][\d:.]+ ?(Z|UTC|[+-]\d\d(:?\d\d)?)?)?)?")
#: The range is narrow, because an index of whole numbers may just as well number rows.
_YEARS_IN_AN_INDEX = (1500, 2300)
#: Unless an index is named "year", this share of its numbers must follow one another.
_SHARE_OF_SUCCESSIVE_YEARS = 0.6


def column_of(data: Any) -> object:
    """Drop a DataArray's axes of length one, such as the position of a cell taken from a grid."""
    if _is_instance(data, "xarray", "DataArray") and data.size > 1:
        return data.squeeze()
    return data


def name_of(data: Any) -> str:
    """Return the name of a Series or DataArray, or of the one column of a DataFrame."""
    if _is_instance(data, "pandas", "DataFrame"):
        name = data.columns[0]
    else:
        name = getattr(data, "name", None)
    return name if isinstance(name, str) else ""


def unit_of(data: Any) -> str:
    """Return the unit of a DataArray, which NetCDF files keep in the attribute "units"."""
    if _is_instance(data, "xarray", "DataArray"):
        return str(data.attrs.get("units", ""))
    return ""


def times_of(data: Any, years: float | None = None, *, annual: bool = False) -> object | None:
    """Return the index, the level of an index or the coordinate that holds the times, or None.

    Numbers such as 1900 to 1999 could be years or row numbers. Unless the values are known to be
    `annual`, they are taken for row numbers if there are more of them than `years`, or if the data
    are a slice of a longer Series.
    """
    if not annual and _is_slice(data):
        return None
    indexes = [index for index in _indexes_of(data) if len(index) > 0]
    candidates = [index for index in indexes if _holds_dates(index)]
    if not candidates:
        if years is not None and not annual:
            indexes = [index for index in indexes if len(index) <= years + 1]
        candidates = [index for index in map(_as_numbers, indexes) if _holds_years(index)]

    if not candidates:
        return None
    if len(candidates) == 1:
        return candidates[0]  # type: ignore[no-any-return]
    # Of the start of a forecast and the time that it is for, the finer one dates a value.
    return max(candidates, key=lambda index: index.nunique())  # type: ignore[no-any-return]


def index_notes(data: Any, times: object) -> list[str]:
    """Say how an unnamed range such as 1900 to 1999 was taken, since it could be rows or years."""
    if not (_has_unnamed_range(data) and _holds_years(data.index)):
        return []
    index = f"The index, {data.index[0]} to {data.index[-1]},"
    if times is None:
        return [f"{index} was taken for row numbers. If it holds years, name it 'year'."]
    return [f"{index} was taken for years. If it numbers rows, pass .to_numpy() instead."]


def _is_instance(data: object, library: str, class_name: str) -> bool:
    """Do what `isinstance` does for a class of a library, without importing that library."""
    if library not in sys.modules:
        return False
    return isinstance(data, getattr(sys.modules[library], class_name, ()))


def _indexes_of(data: Any) -> list[Any]:
    """Return everything that gives each value a label, each as a pandas Index."""
    if _is_instance(data, "pandas", "Series") or _is_instance(data, "pandas", "DataFrame"):
        return [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    if _is_instance(data, "xarray", "DataArray"):
        along = [each for each in data.coords.values() if each.ndim == 1 and each.size == data.size]
        along.sort(key=lambda each: each.name not in data.dims)  # the dimension itself comes first
        return [sys.modules["pandas"].Index(each.data, name=each.name) for each in along]
    return []


def _has_unnamed_range(data: Any) -> bool:
    """Whether the data have the kind of index that pandas gives them when the user gives none."""
    index = getattr(data, "index", None)
    return _is_instance(index, "pandas", "RangeIndex") and data.index.name is None


def _is_slice(data: Any) -> bool:
    """Whether a Series was cut from a longer one, so that its index holds row numbers.

    Only memory tells `series[1900:2000]` from a Series that was given `index=range(1900, 2000)`.
    The slice is a view, whose values lie as far into a longer array as its index says.
    """
    if not _has_unnamed_range(data) or len(data) < 2:
        return False
    values = np.asarray(data)
    bytes_per_row = values.strides[0]
    if not isinstance(values.base, np.ndarray) or bytes_per_row == 0:
        return False
    rows_before = (values.ctypes.data - values.base.ctypes.data) / bytes_per_row
    return bool(rows_before * data.index.step >= data.index.start > 0)


def _holds_dates(index: Any) -> bool:
    """Whether an index holds dates of any type, to judge by its first label."""
    first = index[0]
    if isinstance(first, str):
        return _ISO_DATE.fullmatch(first) is not None
    if isinstance(first, datetime.date | np.datetime64) or _is_instance(first, "pandas", "Period"):
        return True
    return hasattr(first, "calendar")  # a climate model's date


def _as_numbers(index: Any) -> Any:
    """Convert an index of years written as text, such as "1990". Return any other as it is."""
    if all(isinstance(label, str) and re.fullmatch(r"\d{4}", label) for label in index):
        return index.astype(np.int64)
    return index


def _holds_years(index: Any) -> bool:
    """Whether an index holds distinct calendar years, as it does after grouping by year."""
    first, last = _YEARS_IN_AN_INDEX
    if not 1 < len(index) <= last - first + 1:
        return False
    if index.dtype.kind not in "iuf" or index.hasnans:
        return False
    years = np.sort(np.asarray(index, dtype=np.float64))
    apart = np.diff(years)
    if years[0] < first or years[-1] > last or np.any(years % 1 != 0) or np.any(apart == 0):
        return False
    if "year" in str(index.name).lower():
        return True
    return bool(np.mean(apart == 1) >= _SHARE_OF_SUCCESSIVE_YEARS)
