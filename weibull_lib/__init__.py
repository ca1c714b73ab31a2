"""Weibull-type tails: the coefficient θ, extreme quantiles and return levels."""

from . import _startup, laws, theory  # noqa: F401  # _startup must come before NumPy is imported
from ._core.errors import DataError, TailWarning
from ._core.estimate import Estimate
from ._fitting.compare import compare
from ._fitting.fit import fit
from ._fitting.path import TailPath, tail_path
from ._fitting.result import Fit
from ._fitting.stations import Network, fit_stations
from ._methods.bayesian.priors import Prior
from ._reading import read_record, read_records
from ._records.datasets import example_file, load_danish, load_nidd
from ._records.record import Record
from ._simulation import Selection, Study, TailSample, sample_tail, simulate

__version__ = "0.3.0"

__all__ = [
    "DataError",
    "Estimate",
    "Fit",
    "Network",
    "Prior",
    "Record",
    "Selection",
    "Study",
    "TailPath",
    "TailSample",
    "TailWarning",
    "compare",
    "example_file",
    "fit",
    "fit_stations",
    "laws",
    "load_danish",
    "load_nidd",
    "read_record",
    "read_records",
    "sample_tail",
    "simulate",
    "tail_path",
    "theory",
]

# Reprs, tracebacks and pickles then name a class by its public path, which does not move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
