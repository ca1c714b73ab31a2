"""Read, take events and fit, for one record or for many, keeping every warning."""

from argparse import Namespace
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from .._core import options
from .._core.display import counted
from .._core.errors import DataError
from .._core.model import Options
from .._fitting.compare import Row, compared_rows
from .._fitting.fit import fit_quietly, independent_events
from .._fitting.levels import USUAL_PERIODS
from .._fitting.methods import METHODS
from .._fitting.result import Fit
from .._fitting.stations import Network, fit_network
from .._reading import read_quietly, read_stations
from .._records.datasets import load_nidd
from .._records.record import Origin, Record, as_record
from .._report.results import Analysis
from .covariates import by_year, read_covariate


class NetworkAnalysis(NamedTuple):
    """All that is reported of many stations. `refused` includes those that could not be read."""

    network: Network
    stations: dict[str, Analysis]
    refused: dict[str, str]


@dataclass(frozen=True)
class Outcome:
    """The result of a run, and the record of the covariate if that came from a file."""

    result: Analysis | NetworkAnalysis
    covariate: Record | None

    @property
    def stations(self) -> dict[str, Analysis]:
        """The analyses by name, of which a single record has one."""
        result = self.result
        return {result.record.name: result} if isinstance(result, Analysis) else result.stations

    @property
    def origin(self) -> Origin | None:
        """The file that the records were read from."""
        return next(iter(self.stations.values())).record._origin

    @property
    def covariate_origin(self) -> Origin | None:
        """The file that the covariate was read from."""
        return None if self.covariate is None else self.covariate._origin


def analyse(arguments: Namespace) -> Outcome:
    """Do what the command line asks."""
    confidence = options.real("--confidence-level", arguments.confidence_level, above=0, below=1)
    given, covariate = arguments.options, None
    if arguments.covariate_file is not None:
        covariate = read_covariate(arguments.covariate_file)
        given = given._replace(covariate=by_year(covariate))
    notes = [] if covariate is None else [f"The covariate: {note}" for note in covariate.notes]
    result = (_network if arguments.many else _one)(arguments, given, confidence, notes)
    return Outcome(result, covariate)


def comparison(analysis: Analysis) -> dict[str, Row]:
    """Return every method's level for the longest period."""
    fit, (given, at) = analysis.fit, analysis.options_to_compare()
    period, maxima = analysis.longest.period, analysis.maxima_to_compare()
    return compared_rows(fit.record, period, fit.confidence_level, given, maxima, at)


def interval_kind(row: str) -> str:
    """Say which kind of interval a row of the comparison has."""
    return "credible" if row in METHODS and METHODS[row].family == "weibull" else "confidence"


def _one(arguments: Namespace, given: Options, confidence: float, notes: list[str]) -> Analysis:
    if arguments.example:
        record = as_record(load_nidd(), arguments.years)
    else:
        column = arguments.column[0] if arguments.column else None
        record = read_quietly(
            arguments.file, column=column, years=arguments.years, **arguments.reading
        )
    events = _events(arguments, notes, record)
    fit = _at(arguments, fit_quietly(events, arguments.chosen, given, confidence))
    if arguments.periods:  # for one record, a period that is too short is an error
        fit._return_level(min(arguments.periods))
    record = _within_dates(arguments, record)
    return Analysis.of(record, fit, arguments.periods, arguments.level or ())


def _network(
    arguments: Namespace, given: Options, confidence: float, notes: list[str]
) -> NetworkAnalysis:
    periods = arguments.periods or USUAL_PERIODS
    options.reals("The return period", periods, above=0)
    records, unread = read_stations(
        arguments.file,
        columns=arguments.column,
        by=arguments.by,
        years=arguments.years,
        **arguments.reading,
    )
    workers = 1 if arguments.workers is None else arguments.workers
    prepare = partial(_events, arguments, notes)
    network = fit_network(dict(records.items()), prepare, given, confidence, workers)
    stations = {
        name: Analysis.of(_within_dates(arguments, records[name]), _at(arguments, fit), periods)
        for name, fit in network.items()
    }
    return NetworkAnalysis(network, stations, unread | network.refused)


def _at(arguments: Namespace, fit: Fit) -> Fit:
    return fit if arguments.at is None else fit._at(arguments.at)


def _within_dates(arguments: Namespace, record: Record) -> Record:
    if arguments.start is None and arguments.end is None:
        return record
    return record.between(arguments.start, arguments.end)


def _events(arguments: Namespace, notes: list[str], whole: Record) -> Record:
    record = _within_dates(arguments, whole)._with_notes(notes)
    if record.years is None:
        kind = "annual_maxima" if arguments.annual_minima is None else "annual_minima"
        raise DataError(
            f"Read {counted(len(record), 'value')} without dates. Return levels need the length "
            f"of the record: give --years, or --kind {kind} if that is what they are."
        )
    if arguments.annual_maxima is not None:
        return record.annual_maxima(arguments.annual_maxima, window=arguments.window)
    if arguments.annual_minima is not None:
        return record.annual_minima(arguments.annual_minima, window=arguments.window)
    fewest = arguments.chosen.fewest
    return independent_events(record, arguments.threshold, arguments.separation, fewest)
