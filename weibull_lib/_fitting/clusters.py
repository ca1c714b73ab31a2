"""The check that the largest values are separate events."""

import math

import numpy as np
from scipy import special

from .._core.display import number
from .._core.errors import TailWarning, Warnings
from .._core.spelling import option, spelled
from .._records.excesses import rule_of_thumb_k
from .._records.record import Record, needs_events
from .._records.time_steps import ANNUAL_KINDS, DAYS_PER_YEAR, steps

_TEST_SIZE = 0.005
_LEAST_EXCESS = 0.2  # share of the largest values that follow another, beyond what chance gives
_SAME_EVENT = 3.0  # days, in a list of events
_WEEK = 7  # days: the default separation of peaks
_READINGS_A_YEAR = 12  # undated values that come this often may be readings, in order of time
_TOO_MANY_EVENTS = 200  # a year
_FEWEST_WET_DAYS = 20  # a year: fewer than in a dry climate, and more than in most lists of peaks
_LEAST_IN_SPELLS = 0.1  # share of wet days that follow another; declustered peaks have almost none


def dependent(record: Record) -> Warnings:
    """Warn if one event seems to give several of the largest values."""
    if record.kind in ANNUAL_KINDS or not record.years:
        return ()
    per_year = len(record) / record.years
    if needs_events(record):
        found = "These data are a daily or finer series, in which one event counts many times."
    elif record.times is None and per_year >= _TOO_MANY_EVENTS:
        found = (
            f"These are {number(per_year)} values a year, which look like readings and not like "
            "separate events, so one event may count many times."
        )
    elif (shares := _followers(record, record.years)) is not None:
        found = (
            f"The largest values cluster in time: {shares[0]:.0%} of them come just after another, "
            f"where chance would give {shares[1]:.0%}. So one event counts several times."
        )
    else:
        return ()
    effect = "Frequent levels come out too high, and every interval too narrow."
    return (TailWarning(f"{found} {effect} {_remedy(record)}", code="dependent"),)


def wet_days(record: Record) -> Warnings:
    """Warn about a record that may be the wet days of a rain gauge, fitted by the paper's methods.

    Those methods do well on all the wet days and badly on a few peaks a year, so the advice of
    `dependent` would do harm. Their intervals are too narrow even where the largest values do not
    cluster, so this warning does not depend on that test if the dates show wet spells.
    """
    if record.kind != "peaks" or not record.years:
        return ()
    per_year = len(record) / record.years
    if per_year < _FEWEST_WET_DAYS:
        return ()
    if record.times is None:
        looks_wet = bool(dependent(record))
    else:
        a_day_apart = np.abs(steps(record.times) - 1) < 0.05  # a change of the clocks is 0.04
        looks_wet = bool(a_day_apart.mean() >= _LEAST_IN_SPELLS)
    if not looks_wet:
        return ()
    with_prior = spelled(
        python="wl.fit(record.peaks(), prior='rain')",
        shell="--prior rain in place of --method, --threshold and --separation",
    )
    if record.times is None:
        with_prior += ", which needs the dates"
    message = (
        f"These {number(per_year)} values a year are not all separate events. If they are the wet "
        "days of a rain gauge, chosen on purpose, keep them all, because this method needs them. "
        "But do not quote its confidence intervals: they allow neither for bias nor for wet "
        f"spells, and are too narrow. Take the interval from {with_prior}. If the values are "
        f"anything else, one event counts several times. {_remedy(record)}"
    )
    return (TailWarning(message, code="dependent"),)


def separation_for(record: Record) -> str:
    """Return a separation that joins neighbouring readings of a dated record into one event."""
    if record.times is None or record.kind != "series" or len(record) < 2:
        return f"{_WEEK}D"
    step = float(np.median(steps(record.times)))
    return f"{_WEEK if step <= _WEEK else math.ceil(1.5 * step)}D"


def _remedy(record: Record) -> str:
    if record.times is None:
        dates = spelled(python="Record(values, times).peaks()", shell="a column of dates")
        return f"Give the time of each value, so that independent events can be taken: {dates}."
    apart = option("separation", separation_for(record))
    how = spelled(
        python=f"Record.peaks({apart}) or Record.annual_maxima()",
        shell=f"{apart} or --annual-maxima",
    )
    return f"Reduce the record to independent events first, with {how}."


def _followers(record: Record, years: float) -> tuple[float, float] | None:
    """Return the share of the largest values that closely follow another, and that by chance.

    Return None unless the first is both clearly and materially the greater.
    """
    values, n = record.values, len(record)
    if n < 20:
        return None
    rank = n - 1 - rule_of_thumb_k(n)
    top = np.flatnonzero(values > np.partition(values, rank)[rank])
    if top.size < 5:
        return None
    if record.times is not None and record.kind == "peaks":
        if np.all(record.times == record.times.astype("datetime64[M]")):
            return None  # dated by the month or the year alone
        close = steps(record.times[top]) <= _SAME_EVENT
        by_chance = -math.expm1(-_SAME_EVENT * top.size / (years * DAYS_PER_YEAR))
    else:
        change = np.diff(values)
        in_order_of_size = np.all(change >= 0) or np.all(change <= 0)
        if record.times is None and (n < _READINGS_A_YEAR * years or in_order_of_size):
            return None
        close, by_chance = np.diff(top) == 1, top.size / n
    share = float(close.mean())
    p_value = special.bdtrc(int(close.sum()) - 1, close.size, by_chance)
    material = share - by_chance >= _LEAST_EXCESS * (1 - by_chance)
    return (share, by_chance) if material and p_value < _TEST_SIZE else None
