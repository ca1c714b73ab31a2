"""From what a user passes to the parts of a record, and the years that they cover."""

import calendar
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._core.display import counted, number
from .._core.errors import DataError, TailWarning
from .._core.spelling import option, spelled
from .._core.types import FloatArray, IntArray
from .._core.values import as_values, with_gaps
from . import model_calendars, sources, time_steps, timeline
from .coverage import Coverage
from .gaps import years_if_filtered
from .time_steps import ANNUAL_KINDS, DAYS_PER_YEAR, Kind, TimeArray
from .zones import Zone

_NEARLY_ALL = 0.99  # a series with this share observed has no gaps worth a note
_MOST = 0.8
_MOST_MAXIMA_A_YEAR = 1.2
_YEARS_TO_SHOW_SEASONS = 3


class Origin(NamedTuple):
    """The file that a record was read from, and the Python calls that make the record again."""

    file: str  # as it was given; "-" or "" for a stream
    sha256: str  # of the bytes as they are stored
    steps: tuple[str, ...]


class DatedWarning(TailWarning):
    """A warning that holds only while the record keeps a value from each group of its `times`."""

    times: tuple[TimeArray, ...] = ()


def warning_about(message: str, code: str, times: TimeArray | None, *groups: Any) -> TailWarning:
    """Return a warning about the values at some positions, which `between` may leave out."""
    warning = DatedWarning(message, code=code)
    warning.times = () if times is None else tuple(times[group] for group in groups)
    return warning


class Parts(NamedTuple):
    """All that a `Record` holds. The values are finite and the times sorted."""

    values: FloatArray
    times: TimeArray | None
    years: float | None
    kind: Kind
    unit: str = ""
    name: str = ""
    notes: tuple[str, ...] = ()
    coverage: Coverage | None = None  # None for undated values and annual extremes
    warnings: tuple[TailWarning, ...] = ()  # found in reading or in taking events
    year_notes: tuple[str, ...] = ()  # those of `notes` that explain `years`
    threshold: float | None = None  # above which the user asked for peaks
    start_month: int | None = None  # of the years of annual extremes, where it is known
    origin: Origin | None = None
    remarks: Mapping[np.datetime64, str] | None = None  # what the file says of a value, by its time
    zone: Zone | None = None  # if the times came with one
    blanks: TimeArray | None = None  # the times of events that were listed without a value

    @property
    def counted_coverage(self) -> Coverage | None:
        """The coverage, if `years` was counted from it and not given by the user."""
        coverage = self.coverage
        return coverage if coverage is not None and self.years == coverage.years else None

    def dated(
        self,
        what: str,
        otherwise: str = "or fit the values as they are if they are independent already",
    ) -> TimeArray:
        """Return the times, or say that `what` need them."""
        if self.times is None:
            raise DataError(
                f"{what} need the time of each value, and this record has none. Give "
                f"{spelled(python='times=', shell=option('time'))}, {otherwise}."
            )
        return self.times

    def evenly(self, times: TimeArray) -> TimeArray:
        """Return times whose differences are the time that passed, in a model's calendar too."""
        model = self.coverage and self.coverage.calendar
        return model_calendars.unbroken(times, model) if model else times

    def after(self, call: str) -> "Parts":
        """Add a call, such as ``.peaks()``, to the steps that make this record from its file."""
        if self.origin is None:
            return self
        return self._replace(origin=self.origin._replace(steps=(*self.origin.steps, call)))

    def rows(self, at: IntArray) -> "Parts":
        """Keep some of the values, as events taken from the same time observed."""
        times = None if self.times is None else self.times[at]
        return self._replace(values=self.values[at], times=times)

    def lasting(self, years: float | None) -> "Parts":
        """Give another length, which the notes on the old one do not explain."""
        return self._replace(years=years, year_notes=())

    def noted(
        self,
        notes: Iterable[str] = (),
        warnings: Iterable[TailWarning] = (),
        year_notes: Iterable[str] = (),
    ) -> "Parts":
        """Add notes and warnings. A year note also joins `notes`, unless it is there already."""
        given, on_years = (*self.notes, *notes), tuple(year_notes)
        return self._replace(
            notes=(*given, *(note for note in on_years if note not in given)),
            warnings=tuple(dict.fromkeys((*self.warnings, *warnings))),
            year_notes=tuple(dict.fromkeys((*self.year_notes, *on_years))),
        )

    def revised(self, times: object, years: float | None, kind: Kind | None) -> "Parts":
        """Return the parts of `Record(record, times, years, kind)`."""
        if times is None and kind in (None, self.kind):
            return self if years is None else self.lasting(years)
        if years is None and times is None and self.times is None and kind not in ANNUAL_KINDS:
            years = self.years
        new = assemble(self.values, self.times if times is None else times, years, kind)
        notes = tuple(note for note in self.notes if note not in self.year_notes) + new.notes
        new = new if times is not None else new._replace(zone=self.zone, blanks=self.blanks)
        return new._replace(unit=self.unit, name=self.name, notes=notes, warnings=self.warnings)


def assemble(data: object, times: object, years: float | None, kind: Kind | None) -> Parts:
    """Check and copy the data, and work out whatever of `times`, `years` and `kind` is None."""
    data = sources.column_of(data)
    notes = []
    if times is None:
        times = sources.times_of(data, years, annual=kind in ANNUAL_KINDS)
        notes = sources.index_notes(data, times) if kind is None else []
    if times is None:
        values = as_values(data).copy()
        if years is None and kind in ANNUAL_KINDS:
            years = float(values.size)
        parts = Parts(values, None, years, kind or "peaks")
    else:
        parts = _dated(with_gaps(data), timeline.as_timeline(times, kind), kind)
        parts = _counted(parts) if years is None else parts.lasting(years)
    parts = parts.noted(year_notes=notes)
    return parts._replace(unit=sources.unit_of(data), name=sources.name_of(data))


def _dated(values: FloatArray, given: timeline.Timeline, kind: Kind | None) -> Parts:
    """Put the rows in order, and turn those that hold NaN into gaps in the coverage."""
    times, zone, model = given
    if times.size != values.size:
        raise DataError(
            f"There are {values.size} values and {times.size} times. Pass one time for each value."
        )
    values, times, kind, notes = _ordered(values, times, kind)
    seen = ~np.isnan(values)
    when = times if seen.all() else times[seen]
    if kind in ANNUAL_KINDS:
        _refuse_many_a_year(when, kind)
    coverage = None
    if kind == "series":
        if model := model or model_calendars.calendar_of(times):
            notes.append(
                f"The years were counted in the {model.name} calendar that the dates follow."
            )
        coverage = Coverage.of_series(times, seen, model)
    elif kind == "peaks":
        coverage = Coverage.of_events(when)
    parts = Parts(values[seen], when, None, kind, notes=tuple(notes), coverage=coverage, zone=zone)
    return parts._replace(blanks=None if kind == "series" else times[~seen])


def _ordered(
    given: FloatArray, when: TimeArray, declared: Kind | None
) -> tuple[FloatArray, TimeArray, Kind, list[str]]:
    """Return the rows that count, in order of time, with their kind and any notes."""
    values, times, notes = timeline.in_order(given, when, declared)
    kind = declared or time_steps.infer_kind(times)  # rows without a value still show the step
    if kind == "peaks" and not declared and values.size < given.size:
        if timeline.in_order(given, when, kind)[0].size > values.size:
            notes.append(f"If events that share a time are separate, give {option('kind', kind)}.")
    elif kind == "series" and time_steps.has_own_step(times, seen := ~np.isnan(values)):
        notes.append("The values keep a step of their own, so the rows between them are no gaps.")
        values, times = values[seen], times[seen]
        kind = declared or time_steps.infer_kind(times)
    return values, times, kind, notes


def _refuse_many_a_year(times: TimeArray, kind: Kind) -> None:
    years = int(np.ptp(time_steps.year_labels(times, 1))) + 1
    if times.size > _MOST_MAXIMA_A_YEAR * (years + 1):
        take = spelled(python=f"call {kind}()", shell=f"give --{kind.replace('_', '-')}")
        raise DataError(
            f"These cannot be {kind.replace('_', ' ')}: there are {times.size} values in "
            f"{counted(years, 'calendar year')}. To take one from each year, leave "
            f"{option('kind')} out and {take}."
        )


def _counted(parts: Parts) -> Parts:
    """Count the years of dated values, and say what that assumes."""
    coverage = parts.coverage
    if coverage is None:
        note = f"One value a year: taken as {parts.kind.replace('_', ' ')}, a year each."
        return parts.lasting(float(parts.values.size)).noted(year_notes=[note])
    if parts.values.size == 1 or coverage.years == 0:
        return parts
    if parts.kind == "series":
        return parts.lasting(coverage.years).noted(year_notes=gap_notes(coverage))
    note = (
        f"Taken as a list of events over the {number(coverage.years)} years from the first to the "
        f"last. If the time observed was different, give {option('years')}."
    )
    return parts.lasting(coverage.years).noted(year_notes=[note])


def gap_notes(coverage: Coverage) -> list[str]:
    """Say how much of a series is missing, and whether that depends on the season."""
    years, span = coverage.years, coverage.span
    if years >= _NEARLY_ALL * span:
        return []
    scale, unit = (1, "years") if span >= 1 else (DAYS_PER_YEAR, "days")
    note = (
        f"Gaps and missing values take {scale * (span - years):.3g} of the "
        f"{scale * span:.3g} {unit} spanned, and do not count as observed."
    )
    if years < _MOST * span:
        note += f" If rows were left out because nothing happened, give {option('years')}."
    if span < _YEARS_TO_SHOW_SEASONS or years_if_filtered(coverage):
        return [note]
    share = coverage.share_by_month()
    thin = [calendar.month_abbr[m + 1] for m in range(12) if share[m] < _MOST * share.max()]
    if not thin:
        return [note]
    return [
        note,
        f"The gaps are seasonal ({', '.join(thin)}; as little as {share.min():.0%} "
        "observed). Return levels are too low if the extremes come in those months, "
        "and too high if they never do.",
    ]
