"""The check that the rows of a record are one series, and the advice if they are not.

An option is advised only if the rows that it would give pass this same check.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, groupby, islice

import numpy as np

from .._core.display import listed
from .._core.errors import DataError, TailWarning
from .._core.spelling import option, spelled
from .._core.types import FloatArray, IntArray
from .._records.between import warning_about
from .._records.time_steps import TimeArray
from .calendars import is_monotonic
from .cells import CellType
from .columns import is_counter
from .repeats import differ, is_regular, leap, sign_in_times
from .second_tables import Break
from .table import Column, Table
from .time_columns import Roles, holds_years, next_part
from .words import is_flag, is_label, names_a_part

_SMALLEST_GROUP = 3  # rows on average
_MOST_KEYS, _MOST_TOGETHER = 8, 3  # columns that are tried, and in one combination
_MOST_BLOCKS = 6  # a column with more numbers seasons or events
ONE_SERIES = "A record must be one series."
_CODE = "several_series"
_FAULTY = 0.1  # the share of the groups that may fail, as one damaged station does


@dataclass(frozen=True)
class Series:
    """Rows of a table that are to become one record."""

    table: Table
    rows: IntArray
    times: TimeArray | None
    values: FloatArray
    kind: str | None
    breaks: dict[int, Break]
    keys: list[Column]  # the columns that could label the rows, and are not in other use

    def sign_of_several(self) -> str | None:
        """Say what shows that these are several series, if anything does."""
        for row, (found, surely, _) in self.breaks.items():
            if surely and self.rows[0] < row <= self.rows[-1]:
                return found
        if self.times is not None and (sign := sign_in_times(self.times, self.values, self.kind)):
            return f"{sign.found}, first on {self.table.quote(self.rows[sign.at])}."
        times = self.times  # a regular series is one, unless a heading says otherwise
        others = [key for key in self.keys if not (key.names_series or key.has_decimals)]
        others = [] if others and times is not None and is_regular(times) else others
        for key in [*(key for key in self.keys if key.names_series), *others]:
            if self._is_grouped_by(key):
                return f"The column {key} divides the rows into groups."
            if times is None and (row := self._count_restarts(key)):
                return f"The count in the column {key} starts again on {self.table.quote(row)}."
        return None

    def weak_signs(self, where: dict[object, object]) -> list[TailWarning]:
        """Warn of a label that changes, of a title, or of values that change at a break or leap."""
        rows, values = self.rows, self.values
        places = dict(self.breaks)
        if at := leap(values):
            places.setdefault(int(rows[at]), Break(f"about {self.table.quote(rows[at])}", False))
        starts = {int(np.searchsorted(rows, row)): found for row, found in sorted(places.items())}
        for key in filter(self._changes_in_blocks, self.keys):
            texts, which = self.table.labels(key, rows)
            at = int(np.argmax(which > 0))
            one, every = (option("where", where | {key.label: x}) for x in (texts[-1], texts))
            message = (
                f"The column {key} changes from {texts[0]} to {texts[1]} on "
                f"{self.table.quote(rows[at])}. If it tells stations or quantities apart, these "
                f"are several series: keep one, as with {one}. If they are one, give {every}."
            )
            return [warning_about(message, _CODE, self.times, slice(at), slice(at, None))]
        for first, at, stop in zip([0, *starts], starts, [*starts, rows.size][1:], strict=False):
            before, after = slice(first, at), slice(at, stop)
            found, _, title = starts[at]
            if differ(values, self.times, before, after, title):
                message = (
                    f"The median value is {np.nanmedian(values[before]):.4g} before {found}, and "
                    f"{np.nanmedian(values[after]):.4g} after it. If another table, station or "
                    "unit starts there, these are several series: keep the rows of one, because "
                    "the levels would describe neither."
                )
                return [warning_about(message, _CODE, self.times, before, after)]
        return []

    def refusal(self, found: str, roles: Roles, where: dict[object, object], by: bool) -> DataError:
        """Add the options that give one series. `where` and `by` are what was given already."""
        keys, first = self._separating_keys()
        said = [found, ONE_SERIES]
        parts: Roles = {}
        # A part of the time is missing only if the times stay in order. A day may precede a month.
        for key in keys * 2 if self.times is not None and is_monotonic(self.times) else ():
            part = next_part([*roles, *parts][-1], key, self._texts(key))
            if part and key not in parts.values():
                parts[part] = key
        if parts:
            time = [column.label for column in (*roles.values(), *parts.values())]
            named = " and ".join(f"{c} is the {p.replace('_', ' ')}" for p, c in parts.items())
            said.append(f"If the column {named}, give {option('time', time)}.")
        if len(keys) == 1 or len(keys) > len(parts):
            keys = [key for key in keys if key not in parts.values()] or keys
            one = where | {key.label: self.table.labels(key, first)[0][0] for key in keys}
            said += [f"The column {key} holds {listed(self._texts(key))}." for key in keys]
            said.append(
                f"If those are stations or quantities, keep one with {option('where', one)}."
            )
            others = replace(self, keys=[key for key in self.keys if key not in keys])
            joinable = self.times is not None or not keys[0].names_series
            if joinable and others.sign_of_several() is None:
                said.append("That option can list several, if they make up one record.")
            if len(keys) == 1 and not by:
                every = spelled(python="use read_records with", shell="give")
                said.append(f"For them all, {every} {option('by', keys[0].label)}.")
        if not parts and replace(self, kind="peaks").sign_of_several() is None:
            said.append(f"If these are separate events, give {option('kind', 'peaks')}.")
        elif not keys:
            said.append(
                "Save each series in a file of its own, or add a column that names it. If they "
                "are one series after all, remove any text between them, and put the rows in "
                "order, each with its full date and time."
            )
        return DataError(" ".join(said))

    def _is_grouped_by(self, key: Column) -> bool:
        if len(key.counts) > len(key.sample) / 2:
            return False
        texts, which = self.table.labels(key, self.rows)
        if not 1 < len(texts) <= self.rows.size / _SMALLEST_GROUP:
            return False
        if key.names_series:
            return True
        if is_flag(key.name) or names_a_part(key.name) or not self._could_label(key):
            return False
        if self.times is None:
            return _changes(which) < 2 * len(texts)  # in blocks, or in strict rotation
        # Interleaved stations look like one list of events, although each is regular.
        regular = [at for at in _split(which) if is_regular(self.times[at])]
        return sum(at.size for at in regular if at.size > _SMALLEST_GROUP) > 0.9 * self.rows.size

    def _changes_in_blocks(self, key: Column) -> bool:
        """Whether a column that is no flag and no time labels a few blocks of the rows."""
        if is_flag(key.name) or names_a_part(key.name):
            return False
        # The first and last rows, and the sample, usually save reading the whole column.
        first, last = (self.table.cell(row, key) for row in self.rows[[0, -1]])
        if first == last or len(list(groupby(key.sample))) > len(key.counts) + len(self.breaks):
            return False
        texts, which = self.table.labels(key, self.rows)
        blocks = np.count_nonzero(np.diff(which)) + 1
        few = 1 < blocks == len(texts) <= _MOST_BLOCKS
        few &= np.bincount(which).min() >= _SMALLEST_GROUP
        return bool(few and all(texts) and not (holds_years(key) or is_monotonic(self.values)))

    def _count_restarts(self, key: Column) -> int:
        """Return the row at which a column that numbers or ranks the rows goes back, or 0."""
        if names_a_part(key.name) or not is_counter(key):
            return 0
        which = self.table.labels(key, self.rows)[1]
        again = np.flatnonzero((which[1:] == 0) & (which[:-1] > _SMALLEST_GROUP))
        return int(self.rows[again[0] + 1]) if again.size else 0

    def _could_label(self, key: Column) -> bool:
        """Whether a column holds names, or numbers that change too seldom to be measurements."""
        if self.times is None and is_counter(key):
            return False
        texts, which = self.table.labels(key, self.rows)
        named = is_label(key.name) or not key.holds(CellType.NUMBER)
        return 1 < len(texts) <= 0.75 * which.size and (named or _changes(which) <= 3 * len(texts))

    def _separating_keys(self) -> tuple[list[Column], IntArray]:
        """Return the fewest columns whose groups pass the check, and the rows of one such group."""
        keys = sorted(self.keys, key=lambda key: (not key.names_series, is_flag(key.name)))
        keys = list(islice(filter(self._could_label, keys), _MOST_KEYS))
        for size in range(1, _MOST_TOGETHER + 1):
            if trials := list(self._trials(keys, size)):
                return min(trials, key=lambda trial: trial[0])[1:]
        return [], self.rows

    def _trials(
        self, keys: list[Column], size: int
    ) -> Iterator[tuple[int, list[Column], IntArray]]:
        for chosen in combinations(keys, size):
            codes = [self.table.labels(key, self.rows)[1] for key in chosen]
            groups = _split(np.ravel_multi_index(codes, [each.max() + 1 for each in codes]))
            # Only the parts of a time may leave a row or two in a group.
            timelike = all(next_part("date", key, self._texts(key)) for key in chosen)
            fewest = 1 if timelike and self.times is not None else _SMALLEST_GROUP
            parts = enumerate(map(self.part, groups))
            failing = (i for i, part in parts if part.rows.size < fewest or part.sign_of_several())
            failed = list(islice(failing, int(_FAULTY * len(groups)) + 1))
            if len(failed) <= _FAULTY * len(groups):
                good = next(at for i, at in enumerate(groups) if i not in failed)
                yield len(failed), list(chosen), self.rows[good]

    def part(self, at: IntArray) -> "Series":
        """Keep the rows at some positions."""
        times = None if self.times is None else self.times[at]
        return replace(self, rows=self.rows[at], times=times, values=self.values[at])

    def _texts(self, key: Column) -> list[str]:
        return self.table.labels(key, self.rows)[0]


def _split(which: IntArray) -> list[IntArray]:
    order = np.argsort(which, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(which[order])) + 1)


def _changes(which: IntArray) -> int:
    """Count the different pairs of a row's label and the next row's."""
    return np.unique(which[:-1] * (which.max() + 1) + which[1:]).size
