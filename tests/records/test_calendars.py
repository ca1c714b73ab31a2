"""Climate models' calendars, time zones, and an index that could be rows or years."""

import io
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import weibull_lib as wl

COMMON = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
MONTHS = {"360_day": [30] * 12, "noleap": COMMON, "all_leap": [31, 29, *COMMON[2:]]}


class ModelDate(NamedTuple):
    """The attributes of a date from the package cftime."""

    calendar: str
    year: int
    month: int
    day: int
    hour: int
    minute: int = 0
    second: int = 0
    microsecond: int = 0


def model_run(calendar, hours, years=range(2041, 2047)):
    dates = [
        ModelDate(calendar, year, month, day, hour)
        for year in years
        for month, length in enumerate(MONTHS[calendar], 1)
        for day in range(1, length + 1)
        for hour in hours
    ]
    return dates, np.random.default_rng(1).gamma(2, 5, len(dates)).round(3)


def from_text(dates, values):
    rows = (
        f"{t.year}-{t.month:02}-{t.day:02} {t.hour:02}:00,{x}\n"
        for t, x in zip(dates, values, strict=True)
    )
    return wl.read_record(io.StringIO("time,pr\n" + "".join(rows)))


def from_objects(dates, values):
    return wl.Record(pd.Series(values, pd.Index(dates, dtype=object, tupleize_cols=False)))


@pytest.mark.parametrize("source", [from_text, from_objects])
@pytest.mark.parametrize("hours", [[0], [12], [0, 6, 12, 18]])
@pytest.mark.parametrize("calendar", MONTHS)
def test_the_years_are_counted_in_the_models_calendar(calendar, hours, source):
    dates, values = model_run(calendar, hours)
    record = source(dates, values)
    assert_array_equal(record.values, values)
    assert (record.kind, record.years) == ("series", pytest.approx(6, rel=1e-9))
    months = record.times.astype("datetime64[M]").astype(int) + 12 * 1970
    assert months.tolist() == [12 * t.year + t.month - 1 for t in dates]
    assert_array_equal(record.annual_maxima().values, values.reshape(6, -1).max(axis=1))
    assert record.between(2043, 2044).years == pytest.approx(2, rel=1e-9)
    assert wl.Record(record.values, record.times).years == record.years
    assert not any("Gaps" in note for note in record.notes)


@pytest.mark.parametrize("calendar", MONTHS)
def test_windows_events_and_gaps_are_measured_in_the_models_days(calendar):
    dates, values = model_run(calendar, [0])
    record = from_objects(dates, values)
    means = pd.Series(values).rolling(7).mean().to_numpy().reshape(6, -1)
    np.testing.assert_allclose(record.annual_minima(window="7D").values, np.nanmin(means, axis=1))
    above = values > 5
    assert len(record.peaks(5, "1D")) == np.sum(above & ~np.append(False, above[:-1]))
    values[500:600] = np.nan
    assert from_objects(dates, values).years == pytest.approx(6 - 100 / sum(MONTHS[calendar]))


def test_a_real_calendar_is_not_taken_for_a_models():
    days = pd.date_range("2001", "2008-12-31")
    text = pd.Series(np.arange(days.size) % 17 + 0.5, days).to_csv()
    assert wl.read_record(io.StringIO(text)).years == days.size / 365.25
    with pytest.raises(wl.DataError, match="2003-02-30"):
        wl.read_record(io.StringIO(text.replace("2003-03-01", "2003-02-30")))
    padded = text + "".join(f"{year}-02-29,-999\n" for year in range(2001, 2008) if year % 4)
    assert wl.read_record(io.StringIO(padded)).years == days.size / 365.25


DAYS = pd.date_range("2014", "2017-12-31")
RAIN = np.random.default_rng(2).gamma(2, 5, DAYS.size).round(2)


@pytest.mark.parametrize("hour", [0, 7])
@pytest.mark.parametrize("missing_hour", ["shift_forward", "shift_backward"])
def test_daily_values_keep_their_dates_where_summer_time_begins_at_midnight(hour, missing_hour):
    clock = DAYS + pd.Timedelta(hours=hour)
    series = pd.Series(RAIN, clock.tz_localize("America/Sao_Paulo", nonexistent=missing_hour))
    for record in (wl.Record(series), wl.read_record(io.StringIO(series.to_csv()))):
        assert_array_equal(record.times, clock.to_numpy())
        assert record.years == pytest.approx(4)
        for day in (40, 291, 400, 550):  # 291 has no midnight
            instant = series.index[day].tz_convert("Asia/Tokyo")
            assert record.between(instant, None).values[0] == RAIN[day]


HOURS = pd.date_range("2020-03-20", "2020-11-05", freq="h", tz="Europe/Berlin")
HOURLY = pd.Series(np.arange(HOURS.size) + 0.5, HOURS)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "UTC", "America/New_York"])
@pytest.mark.parametrize("written", [lambda t: t, pd.Timestamp.isoformat, str])
def test_a_bound_with_a_zone_is_the_same_instant(zone, written):
    start, end = HOURS[[3000, 5400]].tz_convert(zone)  # one in summer time, and one after it
    in_utc = HOURLY.tz_convert("UTC").to_csv(date_format="%Y-%m-%dT%H:%M:%SZ")
    files = [wl.read_record(io.StringIO(text)) for text in (HOURLY.to_csv(), in_utc)]
    for record in (wl.Record(HOURLY), *files):
        assert_array_equal(record.between(written(start), written(end)).values, HOURLY[start:end])


def test_a_zone_is_ignored_with_a_note_if_the_record_has_none():
    kept = wl.Record(RAIN, DAYS).between(pd.Timestamp("2017-12-30", tz="Asia/Tokyo"))
    assert_array_equal(kept.values, RAIN[-2:])
    assert "ignoring the zone" in kept.notes[-1]


LONG = pd.DataFrame({"a": np.arange(5000.0), "b": np.arange(5000.0) % 97})


@pytest.mark.parametrize(
    "part", [LONG["b"][1900:2000], LONG.iloc[1900:2000]["b"], LONG["a"].loc[1900:1999]]
)
def test_a_slice_is_no_century_of_annual_maxima(part):
    record = wl.Record(part)
    assert (record.kind, record.times, record.years) == ("peaks", None, None)
    assert "row numbers" in record.notes[0]
    for years in (wl.Record(part.rename_axis("year")), wl.Record(part, kind="annual_maxima")):
        assert (years.years, str(years.times[0])[:4]) == (100, "1900")


def test_a_range_that_was_given_as_the_index_is_years_with_a_note():
    series = pd.Series(RAIN[:100], index=range(1900, 2000))
    record = wl.Record(series)
    assert (record.kind, record.years) == ("annual_maxima", 100)
    assert "to_numpy" in record.notes[-1]
    assert wl.Record(series.to_numpy()).times is None


def test_the_julian_calendar_keeps_the_leap_day_of_1900():
    lengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    dates = [
        ModelDate("julian", year, month, day, 0)
        for year in range(1898, 1903)
        for month, length in enumerate(lengths, 1)
        for day in range(1, length + 1 + ((year, month) == (1900, 2)))
    ]
    values = np.random.default_rng(1).gamma(2, 5, len(dates))
    values[dates.index(ModelDate("julian", 1900, 2, 29, 0))] = 500
    record = from_objects(dates, values)
    assert_array_equal(record.values, values)
    assert record.years == pytest.approx(5, rel=1e-3)
    assert record.between(1900, 1900).values.max() == 500
