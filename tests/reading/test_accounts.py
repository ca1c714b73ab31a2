"""Nothing is dropped or trusted in silence: every column is named, and flags are looked at."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl

DAYS = pd.date_range("1990", periods=3000, name="date")
RAIN = pd.DataFrame({"rain": np.random.default_rng(2).gamma(0.6, 6, DAYS.size).round(1)}, DAYS)
TOP = RAIN["rain"].idxmax()


def flagged(heading, usual, flag, frame=RAIN, day=TOP):
    return frame.assign(**{heading: np.where(day == DAYS, flag, usual)})


def advised(warning):
    return ast.literal_eval(re.search(r"missing=(\[.*?\])", str(warning.message))[1])


@pytest.mark.parametrize(
    ("heading", "usual", "flag"),
    [
        ("Q_FLAG", "", "O"),
        ("qflag", "", "X"),
        ("rain_cd", "A", "A:e"),
        ("Quality", "Good", "Suspect"),
        ("rain_ATTRIBUTES", ",,N", ",O,N"),
        ("QN_4", "1", "9"),
        ("Qrain", "1", "2"),
        ("Merkintä", "", "*"),
        ("Remarks", "", "gauge overflowed"),
        ("Prüfung", "bestanden", "verworfen"),
        ("Prüfstatus", "geprüft", "roh"),
        ("QUAL", "1", "60"),
        ("Days in the total", "1", "21"),
    ],
)
def test_a_flag_on_the_largest_value_warns_and_the_advice_drops_it(read, heading, usual, flag):
    frame = flagged(heading, usual, flag)
    frame.loc[DAYS[5], "rain"] = -999
    with pytest.warns(wl.TailWarning, match=re.escape(f"{heading}={flag}")) as caught:
        assert len(read(frame.to_csv(), column="rain")) == DAYS.size - 1
    assert [each.message.code for each in caught] == ["flagged_value"]
    for missing in (advised(caught[0]), advised(caught[0])[:1]):
        record = read(frame.to_csv(), column="rain", missing=missing)
        np.testing.assert_array_equal(record.values, RAIN["rain"].drop([TOP, DAYS[5]]))
        assert f"Skipped 1 row in which {heading!r} is {flag}." in record.notes


def test_a_flag_on_a_small_value_or_a_common_grade_gives_no_warning(read):
    assert len(read(flagged("flag", "", "O", day=RAIN["rain"].idxmin()).to_csv())) == DAYS.size
    assert len(read(RAIN.assign(grade=np.where(DAYS.year < 1993, "B", "A")).to_csv())) == DAYS.size


@pytest.mark.parametrize("names", [("a_flag", "b_flag"), ("flag", "code")])
def test_a_flag_belongs_to_its_own_column(saved, names):
    frame = flagged(names[0], "", "O", RAIN.rename(columns={"rain": "a"}))
    path = saved(frame.assign(b=RAIN["rain"], **{names[1]: ""}).to_csv())
    with pytest.warns(wl.TailWarning, match="Record: a") as caught:
        wl.read_records(path)
    assert len(caught) == 1
    records = wl.read_records(path, missing=advised(caught[0]))
    assert {name: len(each) for name, each in records.items()} == {"a": 2999, "b": 3000}


def test_a_legend_beside_the_first_rows_is_no_flag(read):
    frame = RAIN.assign(legend=["Sites:", "Alder", "Units:", "mm", *[""] * (DAYS.size - 4)])
    frame.loc[DAYS[1], "rain"] = 60.125
    assert len(read(frame.to_csv())) == DAYS.size
    frame.insert(1, "QUAL", 130)
    assert read(frame.to_csv().replace(",legend", "")).values.max() == 60.125


def test_among_minima_it_is_the_smallest_whose_flags_matter(read):
    text = "year,q,flag\n" + MAXIMA.replace("\n", ",\n") + "2001,3,X\n"
    assert len(read(text)) == 21
    with pytest.warns(wl.TailWarning, match="smallest values include 1 marked flag=X") as caught:
        read(text, kind="annual_minima")
    assert read(text, kind="annual_minima", missing=advised(caught[0])).values.min() == 300


def test_a_flag_that_names_no_column_or_every_row_is_an_error(read):
    text = RAIN.assign(flag="A").to_csv()
    with pytest.raises(wl.DataError, match="no column 'grade'"):
        read(text, missing="grade=A")
    with pytest.raises(wl.DataError, match="Every row has A"):
        read(text, missing="flag=A")


@pytest.mark.parametrize("column", [None, "rain"])
def test_every_column_of_numbers_is_used_or_named(read, column):
    frame = RAIN.assign(id=7, lat=51.5, month=DAYS.month, place="Leeds")
    notes = read(frame.to_csv(), column=column).notes
    assert "Took no values from 3 other columns of numbers: 'id', 'lat', 'month'." in notes


def test_a_part_of_the_time_that_is_not_used_is_named(read):
    rows = (f"{1981 + i},{i:02}:30,05--{i + 1:02},{i * 37 % 60}.5\n" for i in range(20))
    notes = " ".join(read("Year,HH:MM,MM--DD,MAX\n" + "".join(rows)).notes)
    assert "'HH:MM', 'MM--DD'" in notes


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_heading_alone_does_not_set_a_column_aside(saved, scale):
    values = np.random.default_rng(3).gamma(9, 4 * scale, (30, 3)).round(1 if scale == 1 else 0)
    frame = pd.DataFrame(values, pd.RangeIndex(1950, 1980, name="year"), ["day", "hour", "month"])
    records = wl.read_records(saved(frame.to_csv()))
    np.testing.assert_array_equal([each.values for each in records.values()], values.T)


MAXIMA = "".join(f"{1981 + i},{300 + i * 37 % 600}\n" for i in range(20))


@pytest.mark.parametrize("heading", ["year", "date"])
@pytest.mark.parametrize("time", [None, False])
def test_the_total_of_a_period_is_no_value(read, heading, time):
    record = read(f"{heading},q\n{MAXIMA}1981-2000,9000\n", time=time, column="q")
    assert (len(record), record.values.max()) == (20, 892)
    assert any("1981-2000" in note for note in record.notes)


def test_a_year_with_a_footnote_is_a_year(read):
    assert read("year,q\n" + MAXIMA.replace("1988", "1988*")).years == 20


@pytest.mark.parametrize("end", ["\n", ",\n"])
def test_the_end_of_a_number_is_not_taken_for_a_remark(read, end):
    text = "year,q,remarks\n" + MAXIMA.replace("\n", end)
    with pytest.raises(wl.DataError, match=r"line 22 .*cut a number"):
        read(text + "2001,1,250\n")
    assert len(read(text + "2001,12,moved\n")) == 21


def test_a_column_of_years_alone_is_no_record(read):
    with pytest.raises(wl.DataError, match="No column of measurements"):
        read("year\n" + "\n".join(map(str, range(1950, 1990))))


@pytest.mark.parametrize("top", ["year,flow m3/s; gauged", "Gauge 27001 | Nidd\nyear,flow"])
def test_a_mark_in_a_heading_is_no_delimiter(read, top):
    record = read(f"{top}\n{MAXIMA}")
    assert (record.years, record.values.max()) == (20, 892)


def test_each_different_line_that_is_skipped_is_quoted(read):
    text = MAXIMA.replace("1985", "moved\n# one\n1985").replace("1995", "rebuilt\n# two\n1995")
    notes = " ".join(read("year,q\n" + text).notes)
    assert all(f"({line!r})" in notes for line in ("moved", "rebuilt", "# one", "# two"))


@pytest.mark.parametrize("cell", ["", "NA", "-999"])
def test_a_remark_on_a_missing_value_is_quoted_and_a_number_in_it_warns(read, cell):
    text = "year,q,remarks\n" + MAXIMA.replace("\n", ",\n") + "2001,{},{}\n2002,400,\n"
    assert "'gauge lost' on line 22" in " ".join(read(text.format(cell, "gauge lost")).notes)
    with pytest.warns(wl.TailWarning, match="'about 1250' on line 22"):
        record = read(text.format(cell, "about 1250"))
    assert not record.between(None, 1999)._warnings
    assert read(text.format(1250, "")).values.max() == 1250


def test_a_point_that_could_group_thousands_is_noted_and_the_advice_reads_them(read):
    flows = np.random.default_rng(3).integers(1000, 90_000, 30)
    text = "Jahr;Abfluss\n" + "".join(f"{1980 + i};{x / 1000:.3f}\n" for i, x in enumerate(flows))
    with pytest.warns(wl.TailWarning, match="If it groups thousands, give decimal=','"):
        read(text)
    assert "If it groups thousands" in " ".join(read(text.replace(";", ",")).notes)
    np.testing.assert_array_equal(read(text, decimal=".").values, flows / 1000)
    np.testing.assert_array_equal(read(text, decimal=",").values, flows)
    assert "thousands" not in " ".join(read(text + "2010;0.512\n").notes)


def test_events_that_share_a_date_are_noted_and_the_advice_keeps_them(read):
    days = DAYS[np.cumsum(np.random.default_rng(4).integers(1, 90, 50))]
    events = pd.DataFrame({"loss": np.arange(52) * 7 % 52 + 1.5}, days.append(days[[3, 30]]))
    text = events.sort_index().to_csv()
    assert "are separate, give kind='peaks'." in " ".join(read(text).notes)
    assert read(text, kind="peaks").values.size == 52
    assert "kind=" not in " ".join(read(events[:50].to_csv()).notes)


def test_subtotals_without_a_date_warn_when_the_times_are_set_aside(read):
    years = [rain.to_csv(header=False) for _, rain in RAIN.groupby(DAYS.year)]
    totals = RAIN["rain"].groupby(DAYS.year).sum().round(1)
    text = "".join(f"{rows},{total}\n" for rows, total in zip(years, totals, strict=True))
    with pytest.warns(wl.TailWarning, match=f"but {len(years)} values without one counted too"):
        read("date,rain\n" + text, time=False)
    assert read("date,rain\n" + "".join(years), time=False).values.max() == RAIN["rain"].max()


@pytest.mark.parametrize("hour", [0, 9])
def test_two_instruments_in_one_table_each_count_their_own_step(read, hour):
    rain = RAIN.set_axis(DAYS + pd.Timedelta(hours=hour))
    times = pd.date_range(DAYS[0], periods=4 * DAYS.size, freq="6h", name="date")
    flow = pd.DataFrame({"flow": np.random.default_rng(6).gamma(2, 9, times.size).round(1)}, times)
    text = pd.concat([flow, rain.drop(rain.index[100:130])], axis=1, sort=True).to_csv()
    assert read(text, column="flow").years == pytest.approx(DAYS.size / 365.25)
    assert read(text, column="rain").years == pytest.approx((DAYS.size - 30) / 365.25)


@pytest.mark.parametrize("lost", [0.1, 0.5, 0.9])
def test_readings_lost_at_random_are_gaps_and_no_longer_step(read, lost):
    rain = RAIN.mask(np.random.default_rng(7).random(RAIN.shape) < lost)
    assert read(rain.to_csv()).years == pytest.approx(rain["rain"].count() / 365.25)


def test_a_list_that_is_wrapped_over_lines_is_told_how_to_be_read(read):
    flows = np.random.default_rng(8).integers(100, 3000, (6, 8))
    with pytest.raises(wl.DataError, match="one list, put each value on a line of its own"):
        read("\n".join("  ".join(map(str, row)) for row in flows))
    np.testing.assert_array_equal(read("\n".join(map(str, flows.flat))).values, flows.ravel())


def test_both_levels_of_a_header_from_pandas_name_the_columns(read):
    rivers = RAIN.assign(twice=2 * RAIN["rain"]).set_axis(["Alder", "Birch"], axis=1)
    table = rivers.groupby(DAYS.year.rename("year")).agg(["mean", "max"])
    record = read(table.to_csv(), column="Birch max")
    np.testing.assert_allclose(record.values, table["Birch", "max"])


def test_a_footer_that_counts_when_the_times_are_set_aside_is_quoted(read):
    with pytest.warns(wl.TailWarning, match=r"1 value without one counted too: line 3002 .*Design"):
        read(RAIN.to_csv() + "Design depth,12.5\n", time=False)


def test_hours_since_a_starting_date_are_refused_with_advice_to_write_dates(read):
    hours = (DAYS - pd.Timestamp("1900")) // pd.Timedelta(hours=1)
    with pytest.raises(wl.DataError, match="write them as dates"):
        read(RAIN.set_axis(hours.rename("time")).to_csv())
    assert read(RAIN.rename_axis("time").to_csv()).years == pytest.approx(DAYS.size / 365.25)
