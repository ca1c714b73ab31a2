"""From a record of any kind to independent events, where the caller has not chosen them."""

import math

from .._core.display import counted, number
from .._core.errors import DataError
from .._generalised.shifted import FEWEST_VALUES
from .._records.events import peaks_of
from .._records.gaps import give_years
from .._records.record import Record, needs_events
from .._records.seasons import season_of
from .clusters import dependent, separation_for


def independent_events(
    record: Record,
    threshold: float | None = None,
    separation: str | None = None,
    fewest: int = FEWEST_VALUES,
) -> Record:
    """Take the peaks of a series whose readings are not separate events, and leave all else.

    `fewest` is the number of events that the method needs.
    """
    if threshold is None and separation is None and not needs_events(record):
        return _coarse_events(record, fewest) if record.kind == "series" else record
    peaks = peaks_of(record, threshold, separation or "7D")
    if threshold is None and len(peaks) < fewest and record.years:
        raise _too_short(record, record.years, len(peaks), fewest)
    return peaks


def _coarse_events(series: Record, fewest: int) -> Record:
    if not dependent(series):
        note = "The readings are more than a day apart, and each was taken as an independent event."
        return series._with_notes([note])
    if series.times is None:
        return series
    note = "The largest readings cluster in time, so their peaks were taken."
    peaks = peaks_of(series._with_notes([note]), None, separation_for(series))
    # Too few peaks give no answer. The readings give one, with the warning that they cluster.
    return peaks if len(peaks) >= fewest else series


def _too_short(series: Record, years: float, peaks: int, fewest: int) -> DataError:
    found = f"{counted(peaks, 'independent peak')}, where {fewest} are needed"
    coverage = series._counted_coverage
    if coverage is not None and (season := season_of(coverage)):
        return DataError(
            f"The same months are missing every year ({season.closed}), so {season.years} seasons "
            f"count as {number(years, 2)} years and give {found}. If the extremes come in the "
            f"season that was kept, give {give_years(season.years, coverage)}."
        )
    enough = math.ceil(round(fewest * years / peaks, 1))
    return DataError(
        f"The record is too short for return levels: its {counted(len(series), 'value')} cover "
        f"{number(years, 2)} years and give {found}. About {enough} years of data would do for a "
        "first estimate, and a 100-year level needs several decades. Download a longer period."
    )
