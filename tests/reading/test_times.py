"""The rows of the table and the columns of its times are found, and both date paths agree."""

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl

HOURS = pd.date_range("2001-01-30", periods=90, freq="h")
DAYS = pd.date_range("2001-01-01", periods=90)
X = np.round(0.5 + np.arange(90) * 37 % 61 / 9, 2)


def rows(row, times=DAYS):
    return "".join(row.format(t=t, x=x) + "\n" for t, x in zip(times, X, strict=False))


def check(record, times):
    np.testing.assert_array_equal(record.values, X[: len(times)])
    np.testing.assert_array_equal(record.times, times.to_numpy())


@pytest.mark.parametrize(
    ("head", "row", "times"),
    [
        ("年/Year,月/Month,日/Day,雨量/Rain", "{t.year},{t.month},{t.day},{x}", DAYS),
        ("년(Year),월(Month),일(Day),Rain", "{t.year},{t.month},{t.day},{x}", DAYS),
        ("Year/Année,Month/Mois,Day/Jour,mm/day", "{t.year},{t.month},{t.day},{x}", DAYS),
        ("Jahr Year;Monat Month;Tag Day;Q", "{t.year};{t.month};{t.day};{x}", DAYS),
        ("Data;Hora UTC;Rajada", "{t:%Y/%m/%d;%H%M} UTC;{x}", HOURS),
        ("Data;Hora (UTC);Rajada", "{t:%d/%m/%Y;%H%M};{x}", HOURS),
        ("date,q,Hour UTC", "{t:%F},{x},{t:%H} UTC", HOURS),
        ("", "{t:%F},{t:%H%M}Z,{x}", HOURS),
        ("", "{t:%Y%m%d %H%M} {x}", HOURS),
        ("", "{t:%Y%m%d/%H%M} {x}", HOURS),
        ("", "{t:%Y%m%d_%H},{x}", HOURS),
        ("", "{t:%F %H%M},{x}", HOURS),
        ("Time,q", "{t:%T %d/%m/%Y},{x}", HOURS),
        ("time (YYYY-MM-DD-HH); height (m)", "{t:%F-%H}; {x}", HOURS),
        ("", "{t:%F-%H-%M},{x}", HOURS),
        ("", "{t:%Y.%m.%d.%H} {x}", HOURS),
        ("Date;Heure;q", "{t:%F;%H}h;{x}", HOURS),
        ("Date;Hour;q", "{t:%F;%H}:00-{t:%H}:59;{x}", HOURS),
        ("Year,Kk,Pv,q", "{t.year},{t.month},{t.day},{x}", DAYS),
        ("id;from;to;q", "3;{t:%Y%m%d};{t:%Y%m%d};{x}", DAYS),
        ("name,AAAAMM,q", "A,{t:%Y%m},{x}", pd.date_range("1990", periods=90, freq="MS")),
        ("", "{t:%Y%m},{x}", pd.date_range("1990", periods=90, freq="MS")),
    ],
)
def test_time_columns(read, head, row, times):
    check(read(f"{head}\n{rows(row, times)}"), times)


@pytest.mark.parametrize("form", ["%Y-W%W", "%Y_%j", "%j of %Y", "%Y%j", "%d|%m|%Y"])
def test_times_that_cannot_be_read_never_give_undated_values(read, form):
    with pytest.raises(wl.DataError, match="date_format="):
        read("t,q\n" + rows("{t:" + form + "},{x}"), column="q", delimiter=",")


@pytest.mark.parametrize(
    "above",
    [
        "Datum:\n from:;Height:\n 01.01.1971;412.35\nUnit:;m3/s\nValues:\n",
        "01.01.1971;412.35\n01.01.1985;412.40\nPlace:\n01.01.1971;14 11;47 21\nValues:\n",
        "01.01.2001;412.35\ndate;flow\n",
        "01.01.2001;412.35\n[Values]\n",
        "Datum since\n01.01.1971;412.35\n\n",
        "17.05.2024 12:00;412.35\nDaily flows\n",
    ],
)
def test_a_dated_line_above_the_table_is_no_row(read, above):
    record = read(above + rows("{t:%d.%m.%Y};{x}"))
    check(record, DAYS)
    assert any("412.35" in note for note in record.notes)


@pytest.mark.parametrize(
    "between", ["", "gauge moved", "date;flow", "# checked", "Page 2:\ndate;flow"]
)
def test_the_first_rows_survive_a_remark(read, between):
    lines = rows("{t:%F};{x}").splitlines()
    check(read("\n".join(["Page 1:", "date;flow", *lines[:2], between, *lines[2:]])), DAYS)


def test_a_dated_line_that_touches_the_table(read):
    check(read("01.01.1971;412.35\n" + rows("{t:%d.%m.%Y %H:%M};{x}")), DAYS)
    table = "".join(f"{day:%F};{1 + day.day}\n" for day in pd.date_range("2001", periods=200))
    for text in ("1971-01-01;412.35\n" + table, table + "\n2024-05-17;412.35"):
        with pytest.warns(wl.TailWarning, match="412.35.*more than a year") as caught:
            read(text)
        assert caught[0].message.code == "stray_value"
    assert read("2000-12-31;412.35\n" + table)._warnings == ()


def test_historic_floods_above_the_gauged_ones_stay(read):
    years = pd.date_range("1950", periods=60, freq="YS")
    record = read("year,q\n1852,910\n\nGauged from here on\n" + rows("{t.year},{x}", years))
    assert (len(record), record.values[0]) == (61, 910)


@pytest.mark.parametrize(
    "form",
    ["%d/%m/%y", "%d-%b-%y", "%m/%d/%y %I:%M %p", "%Y-%m-%dT%H:%M:%S.%f", "%Y%m%d%H", "%B %d %Y"],
)
@pytest.mark.parametrize("start", ["1890-01-13", "1950-01-13"])
def test_a_format_gives_the_times_that_are_found_without_one(read, form, start):
    times = pd.date_range(start, "2020", periods=90).floor("D")
    text = "date,q\n" + rows("{t:" + form + "},{x}", times)
    check(read(text), times)
    check(read(text, date_format=form), times)


def test_a_format_takes_the_end_of_the_day(read):
    text = "t;q\n2001*001 23:00;1.5\n2001*001 24:00;2.5"
    times = read(text, date_format="%Y*%j %H:%M").times
    assert times.astype(str).tolist() == ["2001-01-01T23:00:00", "2001-01-02T00:00:00"]


def test_a_format_with_an_offset_gives_utc(read):
    text = "t;q\n2020-10-25 02:00 +0200;1.5\n2020-10-25 02:00 +0100;2.5"
    times = read(text, date_format="%Y-%m-%d %H:%M %z").times
    assert times.astype(str).tolist() == ["2020-10-25T00:00:00", "2020-10-25T01:00:00"]


@pytest.mark.parametrize("form", ["%d/%m", "%Y-%Q", "%Y-%Y"])
def test_a_format_that_cannot_give_dates_is_named(read, form):
    with pytest.raises(ValueError, match="date_format="):
        read("date,q\n" + rows("{t:%F},{x}"), date_format=form)


def by_water_year(days, heading, start=10, by_start=False):
    years = days.year + (days.month >= start) - by_start
    columns = {heading: years, "Month": days.month, "Day": days.day}
    return pd.DataFrame(columns | {"q": np.arange(days.size) * 37 % 61 + 0.5})


WATER_DAYS = pd.date_range("2002-10-01", "2006-09-30")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("heading", "start", "by_start", "step"),
    [("Water Year", 10, False, 1), ("Year", 11, False, 1), ("WY", 7, True, 1), ("WY", 10, 0, 47)],
)
def test_water_years_beside_months_give_calendar_dates(read, heading, start, by_start, step, order):
    frame = by_water_year(WATER_DAYS[::step], heading, start, by_start)
    record = read(frame[::order].to_csv(index=False))
    np.testing.assert_array_equal(record.times, WATER_DAYS[::step].to_numpy())
    np.testing.assert_array_equal(record.values, frame["q"])
    assert any(f"start in month {start}" in note for note in record.notes)


def test_water_years_that_only_the_heading_shows(read):
    frame = by_water_year(WATER_DAYS, "Water Year").sort_values(["Water Year", "Month", "Day"])
    with pytest.raises(wl.DataError, match="head the column Year"):
        read(frame.to_csv(index=False))
    frame["Water Year"] -= frame["Month"] >= 10
    mended = read(frame.rename(columns={"Water Year": "Year"}).to_csv(index=False))
    np.testing.assert_array_equal(mended.times, WATER_DAYS.to_numpy())
    maxima = read(by_water_year(WATER_DAYS[20::380], "Water Year").to_csv(index=False))
    assert maxima.years == 4 and any("a year out" in note for note in maxima.notes)


def test_a_summer_series_has_the_same_dates_in_water_years(read):
    days = WATER_DAYS[WATER_DAYS.month.isin([6, 7, 8])]
    record = read(by_water_year(days, "Water Year").to_csv(index=False))
    np.testing.assert_array_equal(record.times, days.to_numpy())
