"""What the user asked for (`Request`), and how the file is to be read (`Plan`).

Both are frozen. Detection fills in a plan, an option takes the place of a guess, and parsing
follows the plan. To see what another option would give, read `dataclasses.replace(plan, ...)`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Literal, TypeAlias

from .._core import options
from .._core.spelling import option
from .._records.model_calendars import ModelCalendar
from .._records.time_steps import KINDS
from .table import Column, Table

if TYPE_CHECKING:
    from .formats.base import Format

Missing = float | str | Iterable[float | str]

# The columns that give the time, by role. A role is "date", "clock" (13:05), "hhmm" (1305),
# "count" (a number such as 1995.08), "day_month" (23/07), or a key of `words.PARTS` such as "year".
TimeColumns: TypeAlias = dict[str, Column]
DateOrder: TypeAlias = Literal["day first", "month first", "year first"]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `read_record` and `read_records`, checked before the file is opened."""

    columns: Sequence[str | int] = ()
    by: Sequence[str | int] = ()
    every_column: bool = False  # whether each column of measurements is wanted, as a station
    time: str | int | Sequence[str | int] | Literal[False] | None = None
    where: Mapping[str | int, object] | None = None
    missing: Missing | None = None
    years: float | None = None
    kind: str | None = None
    unit: str | None = None
    dayfirst: bool | None = None
    date_format: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    header: int | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        # `missing` may be an iterator, which can be read only once, so keep its entries.
        object.__setattr__(self, "missing", missing_entries(self.missing))
        if self.where is not None and not isinstance(self.where, Mapping):
            raise ValueError(f"where must be a dict such as {{'PARAM': 1}}, not {self.where!r}.")
        if self.years is not None:
            options.real(_option_name("years"), self.years, above=0)
        if self.kind is not None:
            options.one_of("kind", self.kind, KINDS)
        self._check_date_options()
        if self.decimal is not None:
            options.one_of("decimal", self.decimal, (".", ","))
        if self.delimiter is not None and not _can_be_delimiter(self.delimiter):
            raise ValueError(
                f"{_option_name('delimiter')} must be one character such as ';', not "
                f"{self.delimiter!r}."
            )
        if self.header is not None:
            options.whole(_option_name("header"), self.header, least=0)

    def _check_date_options(self) -> None:
        """Raise ValueError if `dayfirst` or `date_format` is malformed, or both are given."""
        if not isinstance(self.dayfirst, bool | None):
            raise ValueError(f"dayfirst must be True or False, not {self.dayfirst!r}.")
        if self.date_format is None:
            return
        if not isinstance(self.date_format, str) or "%" not in self.date_format:
            raise ValueError(
                f"{_option_name('date_format')} must be like '%d/%m/%Y', not {self.date_format!r}."
            )
        if self.dayfirst is not None:
            raise ValueError(
                f"Give {option('dayfirst', self.dayfirst)} or {option('date_format')}, not both."
            )


@dataclass(frozen=True)
class WaterYears:
    """How a column of years that do not start in January is to be read."""

    start_month: int
    named_by_start: bool  # whether October 1990 to September 1991 is called 1990, and not 1991


@dataclass(frozen=True, kw_only=True)
class DateStyle:
    """How the cells of the time columns are to be understood."""

    format: str | None = None  # the user's `strptime` format
    order: DateOrder | None = None  # of dates such as 01/02/03
    count_unit: str | None = None  # of times that are plain numbers, such as "decimal years"
    water_years: WaterYears | None = None
    split_years: bool = False  # whether 2001-02 is the year 2001/02, and not February
    calendar: ModelCalendar | None = None  # a climate model's, in place of the real one
    offsets_are_zones: bool = False  # False if 09:00-10:00 is an interval, and not UTC−10


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Everything that has been decided about how to read a file."""

    # Stage 1, the layout. The format holds the table: its delimiter, header and rows.
    format: "Format"
    header_given: bool

    # Stage 2, the columns.
    time_columns: TimeColumns
    dates: DateStyle
    ignore_times: bool  # time=False
    ignored_time_columns: TimeColumns = field(default_factory=dict)  # used only by the checks
    value_columns: list[Column]
    station_columns: list[Column]  # by=
    where: dict[Column, object]
    # Each column of flags, with the value column that it describes, or None if it describes all.
    flag_columns: dict[Column, Column | None]
    # The varying columns with no other use, any of which might tell several series apart.
    spare_columns: list[Column] = field(default_factory=list)

    # The numbers. Unless given, they are detected anew for each record: see `detect/numbers.py`.
    decimal: str | None
    marks_in_table: set[str]  # the decimal marks that the sample of any column proves
    decimal_is_doubtful: bool = False  # whether 25.000 was read as 25 with no proof
    missing: list[str] | None  # the user's codes, words and marks
    dropped_flags: list[str]  # the user's entries such as "Q_FLAG=O"
    missing_codes: Sequence[float] = ()  # the codes that were recognised

    # What the record is told.
    kind: str | None
    unit: str | None
    years: float | None

    @property
    def table(self) -> Table:
        """The table that is read."""
        return self.format.table

    @property
    def label_columns(self) -> list[Column]:
        """The columns that choose the rows: those named in `where` and `by`."""
        return [*self.where, *self.station_columns]

    @property
    def index_columns(self) -> list[Column]:
        """The columns that say when or where a value was measured, and so hold no values."""
        times = [*self.time_columns.values(), *self.ignored_time_columns.values()]
        return [*times, *self.label_columns]

    def where_option(self, more: Mapping[Column, object]) -> str:
        """Write the option `where` for a message: what the user gave, with `more` added."""
        conditions = self.where | dict(more)
        return option("where", {column.label: wanted for column, wanted in conditions.items()})

    def by_option(self, more: list[Column]) -> str:
        """Write the option `by` for a message: what the user gave, with `more` added."""
        labels = [column.label for column in (*self.station_columns, *more)]
        return option("by", labels[0] if len(labels) == 1 else labels)


def order_of(dayfirst: bool | None) -> DateOrder | None:
    """Return the order of dates that the option `dayfirst` stands for, or None if not given."""
    if dayfirst is None:
        return None
    return "day first" if dayfirst else "month first"


def missing_entries(missing: Missing | None) -> list[str] | None:
    """Check the option `missing`, and return its entries as text."""
    if missing is None:
        return None
    if isinstance(missing, str) or not isinstance(missing, Iterable):
        missing = [missing]
    entries = list(missing)
    for entry in entries:
        if isinstance(entry, bool) or not isinstance(entry, str | Real):
            raise ValueError(f"missing takes numbers or words, such as [-999], not {entry!r}.")
    return [str(entry).strip() for entry in entries]


def _option_name(name: str) -> str:
    """Return an option's name as the user types it: years in Python, and --years in a shell."""
    return option(name).removesuffix("=")


def _can_be_delimiter(value: object) -> bool:
    """Whether a value is a tab, a space, or one ASCII punctuation mark that is no quote or _."""
    return isinstance(value, str) and re.fullmatch(r'(?![\w"])[\t -~]', value) is not None
