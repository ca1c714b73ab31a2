"""The checked exercises of chapter 13."""

from functools import cache

from .._fitting.fit import fit
from .._fitting.result import Fit
from .._reading import read_record
from .._records.datasets import example_file
from .._records.record import Record
from ._exercise import Exercise

_KNOWN = (1890, 1929, 18_000)
_BELOW_THE_CHURCH = (1790, 1889, 30_000)


@cache
def _record(file: str) -> Record:
    return read_record(example_file(file))


def _big_sandy(*history: tuple[int, int, float], start: str | None = None) -> Fit:
    record = _record("big-sandy.csv")
    events = record if start is None else record.between(start, None)
    return fit(events, prior="river", history=list(history) or None)


def _platte(window: str | None = "30D", start: str = "1942-04-01", month: int = 4) -> Fit:
    flows = _record("platte.csv").between(start, None)
    return fit(flows.annual_minima(start_month=month, window=window), prior="river")


EXERCISES = {
    "a-quiet-century": Exercise(
        lambda: _big_sandy(_BELOW_THE_CHURCH, _KNOWN).return_level(100).value,
        {
            "That is the level without the new information. Add a second period to history.": (
                lambda: _big_sandy(_KNOWN).return_level(100).value
            ),
            "You gave the earlier century the threshold of 18,000. The church shows only that no "
            "flood exceeded 30,000, so that century needs a period of its own.": (
                lambda: _big_sandy((1790, 1929, 18_000)).return_level(100).value
            ),
            "You left out the period from 1890 to 1929, so its three floods counted as ordinary "
            "years. Give both periods.": (
                lambda: _big_sandy(_BELOW_THE_CHURCH).return_level(100).value
            ),
            "Your fit is right, but that is its predictive level. Give the return level.": (
                lambda: _big_sandy(_BELOW_THE_CHURCH, _KNOWN).predictive_level(100)
            ),
        },
        'The answer is the 100-year return level of sandy, with prior="river" and a history of '
        "two periods. Each period is (first year, last year, perception threshold).",
    ),
    "zero-flow-years": Exercise(
        lambda period, zero_share: max(1 - (1 - 1 / period) / (1 - zero_share), 0),
        {
            "A probability cannot be negative. If 1 / period is at most the share of zero years, "
            "the low flow is zero, so return 0.": (
                lambda period, zero_share: (1 / period - zero_share) / (1 - zero_share)
            ),
            "You subtracted the zero years, but the result must also be divided by the share of "
            "the years that have some flow.": (
                lambda period, zero_share: max(1 / period - zero_share, 0)
            ),
            "That is the adjustment for floods, where a zero year is never extreme. For low "
            "flows every zero year lies below the level, so subtract their share first.": (
                lambda period, zero_share: 1 / period / (1 - zero_share)
            ),
            "That ignores the zero years, which use up part of the probability 1 / period.": (
                lambda period, zero_share: 1 / period
            ),
        },
        "A year falls below the level if it is a zero year, or if it has some flow and that flow "
        "is below the level. Add those two probabilities, and set the sum equal to 1 / period.",
        lambda: [(2, 0.2), (10, 0.04), (10, 0.15), (5, 0.1)],
    ),
    "thirty-day-low-flow": Exercise(
        lambda: _platte().return_level(5).value,
        {
            'That is the 7-day low flow. Give window="30D".': (
                lambda: _platte("7D").return_level(5).value
            ),
            'That is from the lowest single days. Give window="30D".': (
                lambda: _platte(None).return_level(5).value
            ),
            "That includes the years before the dam. Start from regulated, and not from platte.": (
                lambda: _platte(start="1939").return_level(5).value
            ),
            "Those are calendar years. Give start_month=4.": (
                lambda: _platte(month=1).return_level(5).value
            ),
            "That is the 10-year low flow. The 5 in 30Q5 is the return period.": (
                lambda: _platte().return_level(10).value
            ),
        },
        "The answer is the 5-year return level of the lowest 30-day means of regulated, in years "
        'that start in April, fitted with prior="river". Check each of those choices.',
    ),
    "which-history": Exercise(
        lambda: _big_sandy((1860, 1929, 18_000)).predictive_level(100),
        {
            "You started the period in 1897, with the first flood. That drops 37 years in which "
            "a flood would have been reported and none came, so the level is too high.": (
                lambda: _big_sandy((1897, 1929, 18_000)).predictive_level(100)
            ),
            "You started the period in 1890, but the newspaper shows that it is complete from an "
            "earlier year.": lambda: _big_sandy(_KNOWN).predictive_level(100),
            "You started the period in 1820. Before the newspaper, a flood could have gone "
            "unrecorded, so the lack of reports says nothing about those years.": (
                lambda: _big_sandy((1820, 1929, 18_000)).predictive_level(100)
            ),
            "You used the gauged years alone, which leaves out the three largest floods known.": (
                lambda: _big_sandy(start="1930").predictive_level(100)
            ),
            "You counted the three old floods as ordinary years. Give history as well.": (
                lambda: _big_sandy().predictive_level(100)
            ),
            "Your period is right, but that is the return level. Design to the predictive level.": (
                lambda: _big_sandy((1860, 1929, 18_000)).return_level(100).value
            ),
        },
        "Ask from which year a flood above 18,000 would certainly have been recorded. Fit sandy "
        'with that period and prior="river", and take the 100-year predictive level.',
    ),
}
