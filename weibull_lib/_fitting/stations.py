"""The fits of many stations, and their table."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._core import options
from .._core.display import Report, counted, listed
from .._core.errors import DataError, TailWarning, Warnings, warn
from .._core.model import Options
from .._core.spelling import for_the_shell, in_the_shell
from .._core.types import FloatArray
from .._core.workers import Workers, run_in_order
from .._methods.bayesian.empirical_bayes import learn_prior
from .._methods.bayesian.generalised_weibull import theta_log_likelihood
from .._methods.bayesian.priors import MixturePrior, Prior, as_mixture, for_variable
from .._records import sources
from .._records.record import Record
from .fit import explaining, fit_quietly, independent_events, yearly_record
from .levels import USUAL_PERIODS
from .methods import WITH_PRIOR, chosen_method
from .observations import observe
from .result import Fit, theta_of

if TYPE_CHECKING:
    import pandas as pd


# The fits of many stations, and their table.

_LEVELS = ("level", "low", "high", "predictive")
_MOST_SHOWN = 10


class Network(Report, Mapping[Any, Fit]):
    """What `fit_stations` returns: a mapping from each station's name to its `Fit`.

    Attributes
    ----------
    prior : Prior
        The prior that was learnt. It also serves a new station of the same kind, in `fit`.
    refused : dict
        The reason for each station that could not be fitted.
    """

    def __init__(
        self, prior: Prior, fits: Mapping[Hashable, Fit], refused: Mapping[Hashable, str]
    ) -> None:
        self.prior = prior
        self.refused: dict[Any, str] = dict(refused)
        self._fits = dict(fits)

    def __getitem__(self, name: Hashable) -> Fit:
        if name in self.refused:
            raise KeyError(f"{name!r} could not be fitted. {self.refused[name]}")
        return self._fits[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def table(self, periods: ArrayLike = USUAL_PERIODS) -> "pd.DataFrame":
        """Return a table indexed by ``station`` and ``period``, without the refused stations.

        The columns are ``level``, the ends ``low`` and ``high`` of its interval, ``predictive``,
        ``theta`` and ``warning_codes``. The codes are joined by spaces. They stand in station of
        warnings, and include those of the row's period, such as ``far_beyond``. With a covariate,
        the column ``covariate`` holds the value that each level belongs to.
        """
        import pandas as pd

        wanted = options.reals("The return period", periods, above=0).ravel()
        levels = np.empty((len(self), wanted.size, len(_LEVELS)))
        codes = []
        for station, fit in enumerate(self.values()):
            levels[station], warnings = station_levels(fit, wanted)
            codes += [" ".join(dict.fromkeys(each.code for each in row)) for row in warnings]
        names = pd.Index(list(self), tupleize_cols=False)
        index = pd.MultiIndex.from_product([names, np.ravel(periods)], names=["station", "period"])
        table = pd.DataFrame(levels.reshape(-1, len(_LEVELS)), index=index, columns=list(_LEVELS))
        thetas = np.repeat([theta_of(fit).value for fit in self.values()], wanted.size)
        table = table.assign(theta=thetas, warning_codes=codes)
        covariates = [each.at for fit in self.values() if (each := fit._covariate)]
        return table.assign(covariate=np.repeat(covariates, wanted.size)) if covariates else table

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [("stations", listed(self)), ("prior learnt", str(MixturePrior(self.prior)))]
        if tally := warning_tally(self):
            rows.append(("warnings", tally))
        refused = list(self.refused.items())
        rows += [("refused", f"{name}: {reason}") for name, reason in refused[:_MOST_SHOWN]]
        if len(refused) > _MOST_SHOWN:
            rows.append(("refused", f"and {len(refused) - _MOST_SHOWN} more"))
        return f"Network of {counted(len(self), 'station')}", rows


def warning_tally(network: Network) -> str:
    """Say at how many stations each warning code occurs."""
    codes = Counter(code for fit in network.values() for code in {w.code for w in fit.warnings})
    return ", ".join(f"{code} at {count}" for code, count in sorted(codes.items()))


def station_levels(fit: Fit, periods: FloatArray) -> tuple[FloatArray, list[Warnings]]:
    """Return a row of level, low, high and predictive for each period, and each row's warnings.

    A period that is too short for this one station leaves its row NaN, with a warning.
    """
    levels, warnings = np.full((periods.size, len(_LEVELS)), np.nan), []
    for row, period in zip(levels, periods, strict=True):
        try:
            columns, found = fit._columns(period)
            row[: len(columns)] = np.ravel(list(columns.values()))
        except ValueError as error:
            found = (TailWarning(str(error), code="period_too_short"),)
        warnings.append(fit._warnings + found)
    return levels, warnings


# `fit_stations`: learn a prior from many stations, and fit each with it.

Result = TypeVar("Result")

_NOT_STATIONS = ("station", "site", "year", "date", "time", "index")
_BLOCK = 16  # stations that go to a worker together


def fit_stations(
    stations: Mapping[Any, object] | Any,
    *,
    prior: str | Prior | None = None,
    years: float | None = None,
    kind: str | None = None,
    history: Mapping[Any, Any] | None = None,
    bounds: Mapping[Any, Any] | None = None,
    covariate: object = None,
    effect: str | None = None,
    confidence_level: float = 0.95,
    workers: Workers = 1,
) -> Network:
    """Learn what θ is like at many stations of one variable, and fit each with that prior.

    Each station is fitted by ``"generalised_weibull"``. One that cannot be is listed in
    `Network.refused`, and does not stop the rest. A run of over five seconds shows its progress.

    Parameters
    ----------
    stations : mapping or pandas.DataFrame
        A record for each name, or a column for each station: series (whose peaks are taken),
        peaks, annual maxima or annual minima. NaN in a DataFrame is a missing value, and an index
        of years shows annual maxima.
    prior : str or Prior, optional
        What is known beforehand of the stations' mean θ, as in `fit`; ``"any"`` by default. It
        matters only for a few stations.
    years, kind : optional
        As for `Record`, for every station. Undated values need one of them.
    history, bounds : dict, optional
        From the name of each station that has any to what `fit` takes.
    covariate, effect : optional
        As in `fit`. The stations share the covariate, and each has its own slope.
    confidence_level : float
        The nominal coverage of the intervals.
    workers : int, pool, Dask client or map-like callable
        A number means processes (−1 for every core), so a script must make the call under
        ``if __name__ == "__main__":``. The results do not depend on it.

    Returns
    -------
    Network

    Raises
    ------
    DataError
        If no station can be fitted.

    Warns
    -----
    TailWarning
        Once if some stations were refused, and once if some have warnings. Their own warnings are
        in ``network[name].warnings``, and the codes in `Network.table`.

    Notes
    -----
    The stations count as independent. Neighbours share their storms, so a dense network knows
    less about θ than the prior claims.

    Examples
    --------
    >>> import numpy as np
    >>> import weibull_lib as wl
    >>> maxima = np.random.default_rng(1).gumbel(100, 30, size=(20, 40))
    >>> network = wl.fit_stations(dict(enumerate(maxima)), kind="annual_maxima")
    >>> abs(network.prior.mean - 1) < 0.5  # the Gumbel distribution has θ = 1
    True
    >>> network.table([10, 100]).shape
    (40, 6)
    """
    confidence_level = options.real("confidence_level", confidence_level, above=0, below=1)
    Record([0.0], years=years, kind=kind)  # a wrong option is no fault of a station's
    given = Options(prior=prior, history=history, bounds=bounds, covariate=covariate, effect=effect)
    prepare = partial(_events, years, kind)
    network = fit_network(_by_name(stations), prepare, given, confidence_level, workers)
    warn(_summary(network))
    return network


def fit_network(
    stations: Mapping[Hashable, object],
    prepare: Callable[[Any], Record],
    given: Options,
    confidence_level: float,
    workers: Workers,
) -> Network:
    """Do the same, with `prepare` to give each station's events, and only keep the warnings."""
    chosen_method(WITH_PRIOR.name, given)
    as_mixture(given.prior)
    own = _options_by_station(given, stations)
    refused: dict[Hashable, str] = {}
    tasks = {name: (data, own[name]) for name, data in stations.items()}
    scans = dict(_each(partial(_scanned, prepare), tasks, refused, workers, "Learning"))
    if not scans:
        name, reason = next(iter(refused.items()))
        raise DataError(
            f"None of the {counted(len(refused), 'station')} can be fitted. {name}: {reason}"
        )
    minima = [name for name, (record, _) in scans.items() if record.kind == "annual_minima"]
    if 0 < len(minima) < len(scans):
        raise DataError(
            f"Some stations hold minima ({listed(minima)}) and the others do not, so they cannot "
            "share a prior. Fit the two groups separately."
        )
    prior = as_mixture(given.prior, bool(minima))
    learnt = learn_prior(np.array([row for _, row in scans.values()]), prior)
    learnt = for_variable(learnt, prior.variable)
    tasks = {
        name: (
            record._replace(name=str(name)),
            own[name]._replace(prior=learnt),
        )
        for name, (record, _) in scans.items()
    }
    del scans
    fits = dict(_each(partial(_fitted, confidence_level), tasks, refused, workers, "Fitting"))
    return Network(learnt, fits, {name: refused[name] for name in stations if name in refused})


def _options_by_station(given: Options, names: Collection[Hashable]) -> dict[Hashable, Options]:
    """Give each station its own history and bounds."""
    for choice in ("history", "bounds"):
        by_station = getattr(given, choice)
        if by_station is not None and not isinstance(by_station, Mapping):
            raise ValueError(
                f"Each station has its own {choice}, so give a dict from the stations' names to "
                f"what fit takes, not {by_station!r}."
            )
        if unknown := [name for name in by_station or () if name not in names]:
            raise ValueError(
                f"{choice} must be a dict by station, and there is no station {listed(unknown)}."
            )
    history, bounds = given.history or {}, given.bounds or {}
    return {
        name: given._replace(history=history.get(name), bounds=bounds.get(name)) for name in names
    }


def _by_name(stations: Any) -> Mapping[Hashable, object]:
    if hasattr(stations, "columns") and hasattr(stations, "iloc"):
        if stations.columns.has_duplicates:
            twice = listed(stations.columns[stations.columns.duplicated()])
            raise DataError(f"Several columns have the same name ({twice}). Rename them.")
        dated = sources.times_of(stations) is not None
        if labels := [name for name in stations.columns if str(name).lower() in _NOT_STATIONS]:
            raise DataError(
                f"Each column must be a station, and these are not: {listed(labels)}. Move the "
                "times to the index with set_index. If the stations are stacked in one column, "
                "use pivot(index=..., columns=..., values=...)."
            )
        stations = {name: each if dated else each.dropna() for name, each in stations.items()}
    if not isinstance(stations, Mapping):
        raise DataError(
            "The stations must be a dict of records, or a DataFrame with a column for each, not "
            f"{type(stations).__name__}. For a file, use read_records; for one record, use fit."
        )
    if not stations:
        raise DataError("There are no stations. Pass at least one.")
    return stations


def _events(years: float | None, kind: str | None, data: object) -> Record:
    return independent_events(yearly_record(data, years, kind), fewest=WITH_PRIOR.fewest)


def _scanned(
    prepare: Callable[[Any], Record], task: tuple[object, Options]
) -> tuple[Record, FloatArray]:
    data, given = task
    events = prepare(data)
    prior = as_mixture(given.prior, events.kind == "annual_minima")
    observations = observe(events, WITH_PRIOR, given, prior)
    sample = observations.sample
    with explaining(observations):
        return events, theta_log_likelihood(sample, given.k, prior)


def _fitted(confidence_level: float, task: tuple[Record, Options]) -> Fit:
    events, given = task
    return fit_quietly(events, WITH_PRIOR, given, confidence_level)


def _each(
    work: Callable[[Any], Result],
    stations: Mapping[Hashable, object],
    refused: dict[Hashable, str],
    workers: Workers,
    title: str,
) -> Iterator[tuple[Hashable, Result]]:
    """Yield each name with its result, and put the reason in `refused` where there is none."""
    data = list(stations.values())
    blocks = [_Block(data[start : start + _BLOCK]) for start in range(0, len(data), _BLOCK)]
    job = partial(_block_results, work, in_the_shell())
    done = run_in_order(job, blocks, workers, processes=True, title=title)
    for name, result in zip(stations, (each for block in done for each in block), strict=True):
        if isinstance(result, str):
            refused[name] = result
        else:
            yield name, result


class _Block:
    """Some stations. Dask would take a plain list apart, and rebuild the records in it."""

    def __init__(self, stations: list[object]) -> None:
        self.stations = stations


def _block_results(work: Callable[[Any], Result], shell: bool, block: _Block) -> list[Result | str]:
    results: list[Result | str] = []
    with for_the_shell(shell):
        for data in block.stations:
            try:
                results.append(work(data))
            except ValueError as error:
                results.append(str(error))
    return results


def _summary(network: Network) -> list[TailWarning]:
    warnings = []
    if network.refused:
        message = (
            f"{counted(len(network.refused), 'station')} could not be fitted "
            f"({listed(network.refused)}). The reasons are in network.refused."
        )
        warnings.append(TailWarning(message, code="stations_refused"))
    if tally := warning_tally(network):
        message = f"Some stations have warnings: {tally}. Read them in network[name].warnings."
        warnings.append(TailWarning(message, code="station_warnings"))
    return warnings
