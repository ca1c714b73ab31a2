"""Published layouts, written here from their descriptions with invented values."""

import io

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl

MAXIMA = """[STATION NUMBER]
99001
[END]
[AM Details]
Year Type,Water Year,Oct
[End]
[AM Rejected]
1971,1971
1974,1975
[END]
[AM Values]
03 Jan 1971,   31.663,    1.407
10 Apr 1972,  190.500,    3.451
05 Nov 1972,   27.915,-9999.000
19 Jan 1974,   35.526,    1.404
02 Nov 1974,  132.669,    1.429
01 Oct 1976,  121.515,    1.160
10 Dec 1976,   30.579,    1.382
[END]
"""
PEAKS = """[STATION NUMBER]
99001
[END]
[POT Details]
Record Period,01 Jan 1980,31 Dec 1999
Threshold,   20.000
[End]
[POT Gaps]
01 Jan 1984,31 Dec 1987
[End]
[POT Rejected]
01 Jan 1986,31 Dec 1991
[End]
[POT Values]
01 Feb 1981,   32.108,    1.417
22 Jun 1982,   30.450,    1.380
24 Aug 1990,  238.281,    4.547
28 Mar 1995,   24.115,    1.228
[End]
"""


@pytest.mark.parametrize("iso", [False, True])
def test_winfap_annual_maxima(read, iso):
    lines = MAXIMA.splitlines()
    if iso:
        lines[11:-1] = [f"{pd.Timestamp(x[:11]):%F %T}Z{x[11:]}" for x in lines[11:-1]]
    record = read("\r\n".join(lines))
    assert record.values.tolist() == [31.663, 27.915, 35.526, 30.579]
    assert (record.name, record.unit, record.kind, record.years) == (
        "flow",
        "m³/s",
        "annual_maxima",
        4,
    )
    assert any("rejected, starting in 1971, 1974, 1975" in note for note in record._year_notes)
    stage = read("\n".join(lines), column="stage")
    assert (stage.values.tolist(), stage.unit, stage.years) == ([1.407, 1.404, 1.382], "m", 3)


def test_winfap_calendar_years(read):
    record = read(MAXIMA.replace("Water Year,Oct", "Calendar Year,Jan"))
    assert record.values.tolist() == [190.5, 27.915, 121.515, 30.579]


def test_winfap_peaks_count_the_stated_period_less_its_gaps(read):
    record = read(PEAKS)
    assert (record.values.tolist(), record.kind) == ([32.108, 30.45, 24.115], "peaks")
    assert record.years == pytest.approx(12)
    assert record.between(1980, 1991).years == pytest.approx(4)
    assert not any("first to the last" in note for note in record.notes)
    assert read(PEAKS, years=15).years == 15
    assert read(PEAKS, time=False).years == pytest.approx(12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MAXIMA[:-9], r"no \[END\]"),
        (MAXIMA * 2, "second station"),
        (MAXIMA.replace("19 Jan", "39 Jan"), "line 15 "),
        (MAXIMA.replace("35.526", "35.5.6"), "line 15 "),
        (MAXIMA.replace("1974,1975", "1974,x"), "line 9 "),
        (MAXIMA.replace("1974,1975", "1900,2000"), "Every peak"),
        (PEAKS.replace("01 Jan 1984,", ""), "line 9 "),
        ("[STATION NUMBER]\n99001\n[END]\n[CDS DETAILS]\nAREA,12.5\n[END]", r"\.AM or \.PT"),
    ],
)
def test_damaged_winfap_files(read, text, message):
    with pytest.raises(wl.DataError, match=message):
        read(text)


DAYS = pd.date_range("2000-01-01", "2000-03-31")
RAIN = pd.Series(np.arange(DAYS.size) * 7 % 40, DAYS).replace(39, 999)


def dly(series, element, station="ZZ000000001", failed=()):
    lines = []
    for month, part in series.groupby(series.index.to_period("M")):
        cells = {t.day: f"{x:5} {'O' if t in failed else ' '}E" for t, x in part.items()}
        days = (cells.get(day, "-9999   ") for day in range(1, 32))
        lines.append(f"{station}{month.year}{month.month:02}{element}{''.join(days)}".rstrip())
    return "\n".join(lines) + "\n"


def test_ghcn_daily(read):
    text = dly(RAIN.drop(DAYS[3]), "PRCP", failed=[DAYS[5]]) + dly(-RAIN[:31], "TMIN")
    with pytest.raises(wl.DataError, match=r"1 'PRCP', 2 'TMIN'\. Give column="):
        read(text)
    record, expected = read(text, column="prcp"), RAIN.drop(DAYS[[3, 5]])
    np.testing.assert_array_equal(record.values, expected)
    np.testing.assert_array_equal(record.times, expected.index.to_numpy())
    assert (record.unit, record.years) == ("0.1 mm", pytest.approx(89 / 365.25))
    assert any("1 value that failed a quality check, the largest 35" in x for x in record.notes)
    cold = read(text, column="TMIN")
    assert (cold.values.tolist(), cold.unit) == (list(-RAIN[:31]), "0.1 °C")
    with pytest.raises(wl.DataError, match="line 4 "):
        read(text[:-20], column="PRCP")


def test_ghcn_daily_of_several_stations(read):
    text = dly(RAIN, "PRCP") + dly(RAIN + 1, "PRCP", "ZZ000000002")
    with pytest.raises(wl.DataError, match="by='station'"):
        read(text)
    stations = wl.read_records(io.StringIO(text), by="station")
    np.testing.assert_array_equal(stations["ZZ000000002"].values, RAIN + 1)


MONTHS = pd.date_range("1970-10-01", "1985-09-01", freq="MS")
TOTALS = pd.Series(np.random.default_rng(3).gamma(4, 20, MONTHS.size).round(1), MONTHS)
WIDE = TOTALS.groupby([MONTHS.year.rename("Year"), MONTHS.month]).sum().unstack()
NAMES = [f"{pd.Timestamp(2000, month, 1):%b}" for month in range(1, 13)]
NAMED = WIDE.set_axis(NAMES, axis=1)
WATER = pd.DataFrame(
    TOTALS.to_numpy().reshape(-1, 12), pd.Index(range(1971, 1986), name="WY"), NAMES[9:] + NAMES[:9]
)
ANNUAL = WIDE.sum(axis=1).round(1)
BY_MONTH = {
    "plain": NAMED.to_csv(),
    "with totals": NAMED.assign(Annual=ANNUAL).to_csv() + "Mean" + ",80.1" * 13,
    "aligned": NAMED.assign(Annual=ANNUAL).reset_index().to_string(index=False, na_rep=""),
    "codes": "Rain in mm\n\n" + NAMED.to_csv(sep=" ", na_rep="-99.9"),
    "decimal commas": NAMED.rename(columns={"Mar": "März"}).to_csv(sep=";", decimal=","),
    "initials": WIDE.set_axis(list("JFMAMJJASOND"), axis=1).to_csv(),
    "alphabetical": NAMED.sort_index(axis=1).to_csv(),
    "prefixed": NAMED.add_prefix("RAIN_").to_csv(),
    "numbered": WIDE.assign(Total=ANNUAL).to_csv(),
    "no heading": WIDE.assign(Total=ANNUAL).to_csv(header=False, sep=" ", na_rep="-999"),
    "water years": WATER.to_csv(),
    "split years": WATER.rename(lambda year: f"{year - 1}/{year % 100}").to_csv(),
}


@pytest.mark.parametrize("style", BY_MONTH)
def test_a_column_for_each_month(read, style):
    record = read(BY_MONTH[style])
    np.testing.assert_array_equal(record.values, TOTALS)
    np.testing.assert_array_equal(record.times, MONTHS.to_numpy())
    assert record.years == pytest.approx(15, rel=0.001)


def test_one_month_or_the_total_can_be_read_alone(read):
    np.testing.assert_array_equal(read(BY_MONTH["with totals"], column="Annual").values, ANNUAL)
    np.testing.assert_array_equal(read(BY_MONTH["plain"], column="Jan").values, WIDE[1].dropna())


def test_twelve_numbered_columns_are_not_taken_for_months(read):
    with pytest.raises(wl.DataError, match="head them Jan"):
        read(WIDE.to_csv())


def test_months_of_several_stations(saved):
    text = pd.concat({"01": NAMED, "02": NAMED * 2}, names=["gauge"]).to_csv()
    np.testing.assert_array_equal(wl.read_records(saved(text), by="gauge")["02"].values, 2 * TOTALS)


def test_a_row_for_each_day_and_a_column_for_each_month(read):
    days = pd.date_range("1999-01-01", "2000-12-31")
    rain = pd.Series(np.arange(days.size) * 7 % 40 / 4, days)
    wide = rain.groupby([days.year.rename("year"), days.day.rename("day"), days.month]).sum()
    record = read(wide.unstack().set_axis(NAMES, axis=1).to_csv(na_rep="-999"))
    np.testing.assert_array_equal(record.values, rain)
    np.testing.assert_array_equal(record.times, days.to_numpy())


# The units of section III of NOAA's readme.txt for GHCN-Daily.
GHCN_UNITS = {
    **dict.fromkeys(["PRCP", "EVAP", "MDEV", "MDPR", "THIC", "WESD", "WESF"], "0.1 mm"),
    **dict.fromkeys(["AWND", "WSF1", "WSF2", "WSF5", "WSFG", "WSFI", "WSFM"], "0.1 m/s"),
    **dict.fromkeys(["TMAX", "TMIN", "TAVG", "TOBS", "MDTN", "MDTX", "MNPN", "MXPN"], "0.1 °C"),
    **dict.fromkeys(["FRGB", "FRGT", "FRTH", "GAHT"], "cm"),
    **{"SNOW": "mm", "SNWD": "mm", "MDWM": "km", "WDMV": "km", "TSUN": "min", "WT01": ""},
}


def test_every_ghcn_element_has_its_own_values_and_unit():
    text = "".join(dly(RAIN + i, element) for i, element in enumerate(GHCN_UNITS))
    records = wl.read_records(io.StringIO(text))
    assert {name: record.unit for name, record in records.items()} == GHCN_UNITS
    for i, record in enumerate(records.values()):
        np.testing.assert_array_equal(record.values, RAIN + i)


@pytest.mark.parametrize(("clock", "kept"), [("03:00", False), ("09:00", True)])
def test_a_winfap_water_year_starts_at_nine(read, clock, kept):
    # The water year 1975 is rejected, and no later peak shows to which year this one belongs.
    text = MAXIMA.replace("01 Oct 1976", f"1976-10-01 {clock}:00Z").replace("c 1976", "c 1977")
    assert (121.515 in read(text).values) == kept
    peaks = read(PEAKS.replace("22 Jun 1982", f"1982-10-01 {clock}:00Z"))
    assert (30.45 in peaks.between("1982-10", None).values) == kept


YEARLY = pd.DataFrame(
    np.random.default_rng(4).gamma(4, 90, (2, 12)).round(),
    pd.Index(["Alder", "Birch"], name="river"),
    range(1981, 1993),
)
YEARS_ACROSS = {
    "plain": YEARLY.to_csv(),
    "as R writes them": YEARLY.add_prefix("X").to_csv(),
    "newest first": YEARLY.iloc[:, ::-1].to_csv(),
    "with a title and a mean": "Floods\n\n" + YEARLY.assign(Mean=YEARLY.mean(axis=1)).to_csv(),
}


@pytest.mark.parametrize("style", YEARS_ACROSS)
def test_a_column_for_each_year(read, saved, style):
    records = wl.read_records(saved(YEARS_ACROSS[style]))
    assert list(records) == ["Alder", "Birch"]
    for name, record in records.items():
        assert (record.kind, str(record.times[0])[:4]) == ("annual_maxima", "1981")
        np.testing.assert_array_equal(record.values, YEARLY.loc[name])
    with pytest.raises(wl.DataError, match=r"where=\{'river': 'Alder'"):
        read(YEARS_ACROSS[style])
    assert read(YEARS_ACROSS[style], where={"river": "Birch"}).years == 12


def test_stations_numbered_like_years_stay_stations(saved):
    text = YEARLY.set_axis(pd.Index([1950, 1951], name="year")).to_csv()
    assert list(wl.read_records(saved(text))) == list(map(str, YEARLY.columns))


@pytest.mark.parametrize(
    ("step", "down", "across", "heading"),
    [
        ("D", ["year", "month"], "day", "{}"),
        ("D", ["month", "day"], "year", "{}"),
        ("MS", ["month"], "year", "{}"),
        ("h", ["date"], "hour", "H{:02}"),
    ],
)
def test_a_column_for_each_part_of_the_time(read, step, down, across, heading):
    times = pd.date_range("1990", periods={"D": 2191, "MS": 72, "h": 240}[step], freq=step)
    series = pd.Series(np.arange(times.size) * 7 % 41 / 4, times)
    keys = [pd.Index(getattr(times, part), name=part) for part in (*down, across)]
    record = read(series.groupby(keys).sum().unstack().rename(columns=heading.format).to_csv())
    np.testing.assert_array_equal(record.values, series)
    np.testing.assert_array_equal(record.times, times.to_numpy())


TWO_YEARS = pd.date_range("1999", "2000-12-31")
DAILY = pd.Series(np.arange(TWO_YEARS.size) * 7 % 41 / 4, TWO_YEARS)


def yearbook(names):
    text = ""
    for name, (year, part) in zip(names, DAILY.groupby(TWO_YEARS.year), strict=True):
        block = part.groupby([part.index.day, part.index.month]).sum().unstack()
        block.loc["Total"] = block.sum()
        text += f"River {name}, {year}\n{block.set_axis(NAMES, axis=1).to_csv(index_label='Day')}\n"
    return text


def test_other_ways_to_lay_out_days(read):
    months = TWO_YEARS.strftime("%Y-%m-01")
    by_month = DAILY.groupby([months, TWO_YEARS.day]).sum().unstack().add_prefix("Rain")
    along = DAILY.set_axis(TWO_YEARS.strftime("%F")).to_frame("Alder").assign(Birch=1.5).T
    for text in (yearbook(["Alder"] * 2), by_month.to_csv(index_label="Date"), along.to_csv()):
        record = next(iter(wl.read_records(io.StringIO(text)).values()))
        np.testing.assert_array_equal(record.values, DAILY)
        np.testing.assert_array_equal(record.times, TWO_YEARS.to_numpy())
    with pytest.raises(wl.DataError, match=r"Another table.*Birch.*Alder"):
        read(yearbook(["Alder", "Birch"]))


def test_a_yearbook_with_a_row_for_each_month(read):
    text = "".join(f",{day}日" for day in range(1, 32)) + "\n"
    for year, part in DAILY.groupby(TWO_YEARS.year):
        block = part.groupby([part.index.month, part.index.day]).sum().unstack()
        text += f"{year}年\n{block.rename('{}月'.format).to_csv(header=False)}"
    record = read(text)
    np.testing.assert_array_equal(record.values, DAILY)
    np.testing.assert_array_equal(record.times, TWO_YEARS.to_numpy())


def test_the_corner_of_a_table_may_name_the_years_beside_it(saved):
    records = wl.read_records(saved(YEARLY.rename_axis("year").to_csv()))
    np.testing.assert_array_equal(records["Birch"].values, YEARLY.loc["Birch"])


def test_a_row_for_each_decade(read):
    maxima = np.arange(40) * 7 % 41 + 0.5
    record = read(
        pd.DataFrame(maxima.reshape(4, 10), range(1960, 2000, 10)).to_csv(index_label="d")
    )
    assert (record.values.tolist(), str(record.times[-1])[:4]) == (list(maxima), "1999")
