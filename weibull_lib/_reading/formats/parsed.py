"""What the reader of a format hands over."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..._records.coverage import Coverage
from ..._records.record import Record
from ..._records.time_steps import Kind
from ..lines import Lines
from ..request import Request
from ..second_tables import Break
from ..table import Table, finished_table

_MARKS = re.compile(r'[\t"]')


@dataclass(frozen=True, kw_only=True)
class ParsedTable:
    """A table of text with one time in each row, and what its format says about it."""

    names: list[str]
    units: Mapping[str, str] = field(default_factory=dict)  # by name
    rows: list[list[str]]
    line_numbers: list[int]  # of the rows, in the file
    times: Sequence[str] = ("date",)  # the roles of the first columns
    values: list[str]  # the columns that are read if none is named
    by: int | None = None  # the column that names the stations, if every row is one
    breaks: dict[int, Break] = field(default_factory=dict)
    has_codes: bool = True  # whether missing values may still be written as numbers
    day_first: bool | None = None
    kind: Kind | None = None
    start_month: int | None = None  # of the years of annual maxima
    coverage: Coverage | None = None  # the time observed, if the file states it
    notes: Sequence[str] = ()
    column_notes: Mapping[str, str] = field(default_factory=dict)
    year_notes: Sequence[str] = ()

    def table(self) -> Table:
        """Return the rows as the general reader's table."""
        lines = ("\t".join(_MARKS.sub(" ", cell) for cell in row) for row in self.rows)
        return finished_table(
            self.names, self.units, Lines.joining(lines, np.array(self.line_numbers))
        )

    def settling(self, request: Request) -> Request:
        """Fill in the options that the format settles and the user did not give."""
        if request.missing is None and not self.has_codes:
            request = replace(request, missing=[])
        if request.dayfirst is None and request.date_format is None:
            request = replace(request, dayfirst=self.day_first)
        if request.time is False and self.kind == "series":
            return request
        return replace(request, kind=request.kind or self.kind)

    def completing(self, record: Record, column: str, request: Request) -> Record:
        """Add what the format knows of a column, and of the time observed."""
        if record.kind == "annual_maxima" and self.start_month:
            record = record._replace(_start_month=self.start_month)
        if column in self.column_notes:
            record = record._with_notes([self.column_notes[column]])
        if self.coverage is not None and record.kind == self.kind:
            notes = tuple(note for note in record.notes if note not in record._year_notes)
            coverage = None if record.times is None else self.coverage
            record = record._replace(notes=notes, _coverage=coverage)
            record = record._with_years(request.years or self.coverage.years)
            if request.years is not None:
                return record
        return record._with_notes(year_notes=self.year_notes)
