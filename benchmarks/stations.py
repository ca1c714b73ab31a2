"""Folders of real records: annual values as `station,year,value`, and daily series in columns."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from weibull_lib._methods.bayesian.priors import NAMED

from .coasts import has_cyclones
from .guidelines import l_moments

FITTED_YEARS, FEWEST_HELD_OUT = 30, 10
FULL_YEAR = 330  # days
#: A river counts as dry if the L-CV of its annual maxima exceeds this.
DRY_L_CV = 0.5
#: This collection holds averages over river basins. The other collections of rain are gauges.
BASIN_AVERAGES = "rain-us-basins"


@dataclass(frozen=True, eq=False)
class Station:
    """One station of a collection, with the named prior of that collection."""

    collection: str
    name: str
    prior: str
    maxima: pd.Series
    daily: pd.Series | None

    def days_in(self, years):
        """Return the daily series from the first of these years to the last, NaN in the others."""
        days = self.daily.loc[str(min(years)) : str(max(years))]
        return days.where(days.index.year.isin(years))


@dataclass(frozen=True, eq=False)
class Collection:
    """The maxima of each station, indexed by year, and its daily series if there is one.

    A collection of minima holds their negatives, so that every collection has an upper tail.
    """

    name: str
    maxima: dict[str, pd.Series]
    daily: dict[str, pd.Series] | None = None

    @property
    def variable(self):
        return variable_of(self.name)

    @property
    def is_general(self):
        """Whether it is in the main tables, which give all of a collection the same prior."""
        return self.name != "sea-world" and self.prior != "dry_river"

    @cached_property
    def prior(self):
        """The named prior that suits most of the stations."""
        priors = [advised_prior(self.name, station, own) for station, own in self.maxima.items()]
        return max(sorted(set(priors)), key=priors.count)

    def stations(self):
        """Return each station by itself, which is all that a worker process needs."""
        daily = self.daily or {}
        return [
            Station(self.name, name, self.prior, maxima, daily.get(name))
            for name, maxima in self.maxima.items()
        ]

    def part(self, label, stations):
        """Return the collection of those of these stations that it holds."""
        kept = {name: own for name, own in self.maxima.items() if name in stations}
        return replace(self, name=f"{self.name}, {label}", maxima=kept)


def variable_of(collection_name):
    """Return the variable with which a collection's name starts: "rain" for "rain-ireland"."""
    return collection_name.removeprefix("rising ").split("-")[0]


def advised_prior(collection_name, station, maxima):
    """Return the prior that the documentation advises for one station with these maxima."""
    variable = variable_of(collection_name)
    if variable == "sea" and has_cyclones(collection_name, station):
        return "cyclone_sea"
    if variable == "river" and is_dry(maxima):
        return "dry_river"
    return variable if variable in NAMED else "any"


def is_dry(maxima):
    mean, scale, _ = l_moments(maxima.to_numpy())
    return scale > DRY_L_CV * mean


def annual_collections(folder):
    """Read the files of maxima in the folder, or in its folder `annual`."""
    folder = folder / "annual" if (folder / "annual").is_dir() else folder
    found = [Collection(_name(path), _by_station(path)) for path in _files(folder)]
    if not found:
        raise SystemExit(f"There is no file of station,year,value in {folder}.")
    return found


def rising_collections(folder):
    """Read the maxima in the folder `rising`, which have a known trend left in."""
    paths = _files(nearby(folder, "rising"))
    return [Collection(f"rising {_name(path)}", _by_station(path)) for path in paths]


def minima_collections(folder):
    """Read the low flows in the folder `minima`."""
    return [
        Collection(_name(path), {name: -own for name, own in _by_station(path).items()})
        for path in _files(nearby(folder, "minima"))
    ]


def daily_collections(folder):
    """Read the series in the folder `daily`."""
    found = []
    for path in _files(nearby(folder, "daily")):
        frame = pd.read_csv(path, index_col=0, parse_dates=True)
        maxima = _long_enough(path.name, _annual_maxima(frame, 1))
        found.append(Collection(_name(path), maxima, {n: frame[n] for n in maxima}))
    return found


def minima_of(collection, start_month, days):
    """Return the lowest `days`-day means of a daily collection, in years that start as given."""
    # Rounding removes the error of a running sum, which would leave a dry week just above zero.
    means = pd.DataFrame(collection.daily).rolling(days).mean().round(9)
    return Collection(
        collection.name, _long_enough(collection.name, _annual_maxima(-means, start_month))
    )


def nearby(folder, name):
    """Return the path of this name in the folder, or else beside it."""
    return folder / name if (folder / name).exists() else folder.parent / name


def _files(folder):
    return sorted([*folder.glob("*.csv"), *folder.glob("*.csv.gz")])


def _name(path):
    return path.name.split(".")[0]


def _by_station(path):
    """Read a file of `station,year,value`, and return each usable station's values by year."""
    rows = pd.read_csv(path, dtype={"station": str})
    if not {"station", "year", "value"} <= set(rows):
        raise SystemExit(f"{path} must have the columns station, year and value.")
    rows = rows.dropna(subset="value").sort_values("year")
    values = {name: own.set_index("year")["value"] for name, own in rows.groupby("station")}
    return _long_enough(path.name, values)


def _annual_maxima(frame, start_month):
    """Return each daily column's maxima, in the full years that start in this month."""
    years = frame.groupby((frame.index - pd.DateOffset(months=start_month - 1)).year)
    largest = years.max().where(years.count() >= FULL_YEAR)
    return {name: largest[name].dropna() for name in frame}


def _long_enough(source, maxima):
    """Keep the stations that have enough years and are not constant. `source` names their file."""
    fewest = FITTED_YEARS + FEWEST_HELD_OUT
    kept = {name: own for name, own in maxima.items() if len(own) >= fewest and own.nunique() > 1}
    if not kept:
        raise SystemExit(f"No station in {source} has {fewest} years.")
    if len(kept) < len(maxima):
        print(f"{source}: left out {len(maxima) - len(kept)} stations of under {fewest} years")
    return kept
