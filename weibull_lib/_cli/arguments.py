"""Parse the command line, and make the checks that need no file to be read."""

import argparse
import re
from collections.abc import Sequence
from typing import Any

from .._core.model import Options
from .._fitting.methods import WITH_PRIOR, chosen_method
from .._report import SUFFIXES
from .flags import UsageError, build_parser
from .overwriting import clash

PLOT_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
_READING = (
    *("time", "where", "missing", "kind", "unit", "dayfirst", "date_format"),
    *("decimal", "delimiter", "header", "encoding", "sheet"),
)
_NEGATIVE = re.compile(r"-\.?\d[-+\d.,eE]*|-inf")
_FOR_ONE_STATION = ("--compare", "--level", "--history", "--bounds", "--report")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the options, with what follows from them.

    That is `reading` for the reader, `many` if there are many stations, the `chosen` method and
    its `options`, the `covariate_file` if there is one, and the `words` as they were typed.
    """
    # Without the space, argparse would take -1e30 or -99,-999 for an option.
    words = [f" {word}" if _NEGATIVE.fullmatch(word) else word for word in argv]
    arguments = build_parser().parse_args(words)
    arguments.column = arguments.column and list(dict.fromkeys(arguments.column))
    arguments.many = arguments.all_columns or arguments.by is not None
    arguments.many |= len(arguments.column or ()) > 1
    arguments.reading = _reading(arguments)
    if arguments.periods:
        arguments.periods = [period for entry in arguments.periods for period in entry]
    arguments.words = list(argv)
    arguments.covariate_file = None if arguments.covariate == "year" else arguments.covariate
    for check in (_check_input, _check_events, _check_stations, _check_fit, _check_outputs):
        check(arguments)
    arguments.options = _options(arguments)
    try:
        name = WITH_PRIOR.name if arguments.many else arguments.method
        arguments.chosen = chosen_method(name, arguments.options)
    except ValueError as error:
        raise UsageError(str(error)) from None
    return arguments


def _reading(arguments: argparse.Namespace) -> dict[str, Any]:
    given = vars(arguments)
    reading: dict[str, Any] = {name: given[name] for name in _READING if given[name] is not None}
    if "where" in reading:
        if not all("=" in pair for pair in reading["where"]):
            raise UsageError("--where takes COLUMN=VALUE.")
        wanted: dict[str, list[str]] = {}
        for column, _, value in (pair.partition("=") for pair in reading["where"]):
            wanted.setdefault(column, []).append(value)
        reading["where"] = wanted
    if reading.get("missing") == ["none"]:
        reading["missing"] = []
    return reading


def _options(arguments: argparse.Namespace) -> Options:
    history = [
        (_year("--history", first), _year("--history", last), threshold)
        for first, last, threshold in arguments.history or ()
    ]
    bounds: dict[int, tuple[float, float]] = {}
    for year, low, high in arguments.bounds or ():
        if year in bounds:
            raise UsageError(f"--bounds is given twice for {year:g}. Keep one pair of bounds.")
        bounds[_year("--bounds", year)] = low, high
    same = ("k", "prior", "estimator", "covariate", "effect")
    given = {name: getattr(arguments, name) for name in same}
    return Options(history=history or None, bounds=bounds or None, **given)


def _year(flag: str, number: float) -> int:
    if not number.is_integer():
        raise UsageError(f"{flag} takes whole years, and {number:g} is not one.")
    return int(number)


def given_flags(arguments: argparse.Namespace, *flags: str) -> list[str]:
    """Return those of the flags that are on the command line."""
    values = {flag: getattr(arguments, flag[2:].replace("-", "_")) for flag in flags}
    return [flag for flag, value in values.items() if value is not None and value is not False]


def _check_input(arguments: argparse.Namespace) -> None:
    if (arguments.file is None) != arguments.example:
        raise UsageError("Name one file, or give --example to use the river Nidd.")
    if arguments.example and (arguments.reading or arguments.column or arguments.many):
        raise UsageError("The options for reading a file do not apply to --example.")
    if arguments.file == arguments.covariate == "-":
        raise UsageError("Standard input cannot hold both the record and the covariate.")


def _check_events(arguments: argparse.Namespace) -> None:
    annual = given_flags(arguments, "--annual-maxima", "--annual-minima")
    if len(annual) > 1:
        raise UsageError("Give --annual-maxima or --annual-minima, and not both.")
    if annual and given_flags(arguments, "--threshold", "--separation"):
        raise UsageError(f"--threshold and --separation do not apply to {annual[0]}.")
    if arguments.window is not None and not annual:
        raise UsageError("--window applies only to --annual-maxima and --annual-minima.")


def _check_stations(arguments: argparse.Namespace) -> None:
    if arguments.all_columns and given_flags(arguments, "--column", "--by"):
        raise UsageError("--column and --by do not apply to --all-columns.")
    if arguments.by is not None and len(arguments.column or ()) > 1:
        raise UsageError("--by takes one --column of measurements.")
    if arguments.many and (flags := given_flags(arguments, *_FOR_ONE_STATION)):
        one = "--column" if arguments.by is None else "--where COLUMN=VALUE, in place of --by"
        raise UsageError(f"{flags[0]} is for one station. Name that station with {one}.")
    if not arguments.many and arguments.workers is not None:
        raise UsageError("--workers is for several stations, as with --all-columns or --by.")


def _check_fit(arguments: argparse.Namespace) -> None:
    if arguments.method not in (None, WITH_PRIOR.name) and (arguments.many or arguments.prior):
        what = "Several stations are" if arguments.many else "With --prior the record is"
        other = "" if arguments.many else ", or else --prior"
        raise UsageError(f"{what} fitted by {WITH_PRIOR.name}. Leave out --method{other}.")
    if arguments.covariate is None and (flags := given_flags(arguments, "--effect", "--at")):
        raise UsageError(f"{flags[0]} needs a covariate, such as --covariate year.")


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.csv and arguments.compare:
        raise UsageError("--compare does not fit in the table of --csv. Use --json.")
    if message := clash(arguments):
        raise UsageError(message)
    if arguments.plot is not None and arguments.plot.suffix[1:].lower() not in PLOT_FORMATS:
        raise UsageError("The name after --plot must end in .png, .pdf, .svg or .jpg.")
    if arguments.report is not None and arguments.report.suffix.lower() not in SUFFIXES:
        raise UsageError("The name after --report must end in .html. For a PDF, print that page.")
