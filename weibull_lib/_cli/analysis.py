"""The command's work: read the file, take the events and fit them, for one station or for many.

Nothing here prints or issues a warning. The warnings are kept in the results.
"""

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
        """The analyses by the name of the station. A single record counts as one station."""
        if isinstance(self.result, NetworkAnalysis):
            return self.result.stations
        return {self.result.record.name: self.result}

    @property
    def origin(self) -> Origin | None:
        """The file that the records were read from, or None for --example."""
        first = next(iter(self.stations.values()))
        return first.record._origin

    @property
    def covariate_origin(self) -> Origin | None:
        """The file that the covariate was read from, if there was one."""
        return None if self.covariate is None else self.covariate._origin


def analyse(arguments: Namespace) -> Outcome:
    """Read and fit the record or the stations that the parsed command line names."""
    options.real("--confidence-level", arguments.confidence_level, above=0, below=1)
    fit_options = arguments.options
    covariate, covariate_notes = None, []
    if arguments.covariate_file is not None:
        covariate = read_covariate(arguments.covariate_file)
        fit_options = fit_options._replace(covariate=by_year(covariate))
        covariate_notes = [f"The covariate: {note}" for note in covariate.notes]
    if arguments.many_stations:
        return Outcome(_analyse_network(arguments, fit_options, covariate_notes), covariate)
    return Outcome(_analyse_record(arguments, fit_options, covariate_notes), covariate)


def _analyse_record(arguments: Namespace, fit_options: Options, notes: list[str]) -> Analysis:
    """Read one record, fit its events and find the levels. `notes` are added to the record's."""
    if arguments.example:
        record = as_record(load_nidd(), arguments.years)
    else:
        column = arguments.column[0] if arguments.column else None
        record = read_quietly(
            arguments.file, column=column, years=arguments.years, **arguments.reading
        )
    events = _take_events(arguments, notes, record)
    fit = fit_quietly(events, arguments.chosen_method, fit_options, arguments.confidence_level)
    fit = _at_covariate(arguments, fit)
    if arguments.periods:
        # This raises for a period that is too short. In a network, that is only a warning.
        fit._return_level(min(arguments.periods))
    levels = arguments.level or ()
    return Analysis.of(_within_dates(arguments, record), fit, arguments.periods, levels)


def _analyse_network(
    arguments: Namespace, fit_options: Options, notes: list[str]
) -> NetworkAnalysis:
    """Read many stations, and fit each with the prior that they give together.

    `notes` are added to those of every station's record.
    """
    periods = arguments.periods or USUAL_PERIODS
    options.reals("The return period", periods, above=0)  # refuse a bad one before the long work
    records, unread = read_stations(
        arguments.file,
        columns=arguments.column,
        by=arguments.by,
        years=arguments.years,
        **arguments.reading,
    )
    workers = 1 if arguments.workers is None else arguments.workers
    take_events = partial(_take_events, arguments, notes)
    network = fit_network(
        dict(records.items()), take_events, fit_options, arguments.confidence_level, workers
    )
    stations = {}
    for name, fit in network.items():
        record = _within_dates(arguments, records[name])
        stations[name] = Analysis.of(record, _at_covariate(arguments, fit), periods)
    return NetworkAnalysis(network, stations, refused=unread | network.refused)


def _take_events(arguments: Namespace, notes: list[str], whole_record: Record) -> Record:
    """Return the events to fit, with the `notes` added: annual extremes, or independent peaks."""
    record = _within_dates(arguments, whole_record)._with_notes(notes)
    if record.years is None:
        kind = "annual_maxima" if arguments.annual_minima is None else "annual_minima"
        raise DataError(
            f"Read {counted(len(record), 'value')} without dates. Return levels need the length "
            f"of the record: give --years, or --kind {kind} if that is what they are."
        )
    # The value of each of these two flags is the month in which the year starts.
    if arguments.annual_maxima is not None:
        return record.annual_maxima(arguments.annual_maxima, window=arguments.window)
    if arguments.annual_minima is not None:
        return record.annual_minima(arguments.annual_minima, window=arguments.window)
    fewest = arguments.chosen_method.fewest
    return independent_events(record, arguments.threshold, arguments.separation, fewest)


def _within_dates(arguments: Namespace, record: Record) -> Record:
    """Return the part of the record between --from and --to."""
    if arguments.start is None and arguments.end is None:
        return record
    return record.between(arguments.start, arguments.end)


def _at_covariate(arguments: Namespace, fit: Fit) -> Fit:
    """Return the fit at the value of the covariate that --at gives, if it gives one."""
    return fit if arguments.at is None else fit._at(arguments.at)


def comparison(analysis: Analysis) -> dict[str, Row]:
    """Return every method's level for the longest period, by the name of the method."""
    fit = analysis.fit
    fit_options, covariate_at = analysis.options_to_compare()
    maxima = analysis.maxima_to_compare()
    return compared_rows(
        fit.record, analysis.longest.period, fit.confidence_level, fit_options, maxima, covariate_at
    )


def interval_kind(name: str) -> str:
    """Return "credible" if this row of `comparison` is Bayesian, and otherwise "confidence"."""
    # A row for a second estimator of a method, such as L-moments, is not in METHODS.
    is_bayesian = name in METHODS and METHODS[name].family == "weibull"
    return "credible" if is_bayesian else "confidence"
