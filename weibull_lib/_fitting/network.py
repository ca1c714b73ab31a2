"""The fits of many stations, and their table."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import options
from .._core.display import Report, counted, listed
from .._core.errors import TailWarning, Warnings
from .._core.types import FloatArray
from .._generalised.priors import MixturePrior, Prior
from .periods import USUAL_PERIODS
from .result import Fit, theta_of

if TYPE_CHECKING:
    import pandas as pd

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
