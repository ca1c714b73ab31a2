"""The options for reading a file, checked before it is opened."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from .._core import options
from .._core.spelling import option
from .._records.record import Record
from .._records.time_steps import KINDS
from .codes import Missing, missing_entries


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `read_record` that apply to every column of a file."""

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
        object.__setattr__(self, "missing", missing_entries(self.missing))  # it may be an iterator
        if self.where is not None and not isinstance(self.where, Mapping):
            raise ValueError(f"where must be a dict such as {{'PARAM': 1}}, not {self.where!r}.")
        if self.years is not None:
            options.real(_name("years"), self.years, above=0)
        if self.kind is not None:
            options.one_of("kind", self.kind, KINDS)
        if not isinstance(self.dayfirst, bool | None):
            raise ValueError(f"dayfirst must be True or False, not {self.dayfirst!r}.")
        if self.date_format is not None and not _fits("%", self.date_format):
            raise ValueError(
                f"{_name('date_format')} must be like '%d/%m/%Y', not {self.date_format!r}."
            )
        if self.dayfirst is not None and self.date_format is not None:
            raise ValueError(
                f"Give {option('dayfirst', self.dayfirst)} or {option('date_format')}, not both."
            )
        if self.decimal is not None:
            options.one_of("decimal", self.decimal, (".", ","))
        if self.delimiter is not None and not _fits(r'\A(?![\w"])[\t -~]\Z', self.delimiter):
            raise ValueError(
                f"{_name('delimiter')} must be one character such as ';', not {self.delimiter!r}."
            )
        if self.header is not None:
            options.whole(_name("header"), self.header, least=0)


def with_call(
    record: Record, function: str, given: Mapping[str, object], after: str = ""
) -> Record:
    """Keep in a record the Python call that reads it again, for the report of a fit."""
    assert record._origin is not None
    options = "".join(f", {name}={value!r}" for name, value in given.items() if value is not None)
    return record._with_step(f"wl.{function}({record._origin.file!r}{options}){after}")


def _name(name: str) -> str:
    return option(name).removesuffix("=")


def _fits(pattern: str, value: object) -> bool:
    return isinstance(value, str) and re.search(pattern, value) is not None
