"""A record is one series: several are refused whatever the options, and one is never refused."""

import ast
import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weibull_lib as wl

RNG = np.random.default_rng(5)
YEARS = np.arange(1950, 1974)
FLOWS = {name: RNG.gamma(4, 40, YEARS.size).round(1) for name in ("Alder", "Birch", "Cedar")}
DAYS = pd.date_range("1990-01-01", periods=120)
OPTIONS = [{}, {"kind": "peaks"}, {"kind": "series"}, {"kind": "annual_maxima"}, {"years": 24}]


def stations(times):
    """Return a long table in which `times(i)` dates the i-th station."""
    parts = [
        pd.DataFrame({"x": name, "time": times(i), "flow": flows})
        for i, (name, flows) in enumerate(FLOWS.items())
    ]
    return pd.concat(parts, ignore_index=True)


def flood_dates(i):
    return pd.to_datetime(YEARS.astype(str)) + pd.to_timedelta(YEARS**2 * (7 + 4 * i) % 301, "D")


def rows(years, flows):
    return "".join(f"{year},{flow}\n" for year, flow in zip(years, flows, strict=False))


TIMES = {
    "the same years": lambda i: YEARS,
    "years that overlap": lambda i: YEARS + 8 * i,
    "the dates of floods": flood_dates,
    "the same days": lambda i: DAYS[:24],
    "other hours": lambda i: DAYS[:24] + pd.Timedelta(hours=i),
}


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("newest_first", [False, True])
def test_stations_one_after_another_are_refused_whatever_the_options(read, times, newest_first):
    frame = stations(TIMES[times])[:: -1 if newest_first else 1]
    text = frame.drop(columns="x").to_csv(index=False)
    for options in [*OPTIONS, {"time": False, "column": "flow"}]:
        with pytest.raises(wl.DataError, match="start again 2 times") as refusal:
            read(text, **options)
        assert "=" not in str(refusal.value)


@pytest.mark.parametrize("times", list(TIMES)[:4])
@pytest.mark.parametrize("order", ["x", "time"])
def test_a_column_under_any_name_that_groups_the_rows_is_advised(read, saved, times, order):
    text = stations(TIMES[times]).sort_values([order], kind="stable").to_csv(index=False)
    for options in OPTIONS[:2]:
        with pytest.raises(wl.DataError, match="by='x'") as refusal:
            read(text, **options)
        assert "kind=" not in str(refusal.value)
    where = ast.literal_eval(re.search(r"where=({.*?})", str(refusal.value))[1])
    np.testing.assert_array_equal(read(text, where=where).values, FLOWS[where["x"]])
    for name, record in wl.read_records(saved(text), by="x").items():
        np.testing.assert_array_equal(record.values, FLOWS[name])


@pytest.mark.parametrize("heading", ["site_no", "x"])
@pytest.mark.parametrize("order", ["x", "time"])
def test_undated_stations_are_refused(read, heading, order):
    frame = stations(lambda i: YEARS).sort_values(order, kind="stable").drop(columns="time")
    frame["x"] = frame["x"].map({"Alder": 701, "Birch": 702, "Cedar": 950})
    text = frame.rename(columns={"x": heading}).to_csv(index=False)
    with pytest.raises(wl.DataError, match=f"by='{heading}'"):
        read(text, column="flow", kind="annual_maxima")


def test_stations_that_follow_one_another_in_time_are_joined_only_on_request(read):
    text = stations(lambda i: YEARS + 24 * i).rename(columns={"x": "gauge"}).to_csv(index=False)
    with pytest.raises(wl.DataError, match="by='gauge'"):
        read(text)
    assert len(read(text, where={"gauge": ["Alder", "Birch"]})) == 48


def test_joining_groups_is_advised_only_if_it_works(read):
    joinable = stations(lambda i: YEARS + 24 * i).rename(columns={"x": "gauge"})
    for frame, works in [(joinable, True), (joinable.assign(time=np.tile(YEARS, 3)), False)]:
        with pytest.raises(wl.DataError) as refusal:
            read(frame.to_csv(index=False))
        assert ("can list several" in str(refusal.value)) == works
    assert len(read(joinable.to_csv(index=False), where={"gauge": list(FLOWS)})) == 72


def test_station_numbers_are_not_offered_as_hours(read):
    frame = stations(lambda i: DAYS[:24]).replace(
        {"Alder": "1033", "Birch": "1034", "Cedar": "1040"}
    )
    with pytest.raises(wl.DataError, match="by='x'") as refusal:
        read(frame.to_csv(index=False), column="flow")
    assert "time=" not in str(refusal.value)


def test_no_option_is_advised_for_a_pivot_table_with_subtotals(read):
    months = pd.date_range("1990", periods=12, freq="MS").strftime("%b")
    text = "".join(
        f"{year},{FLOWS['Alder'].max() + year % 7}\n{rows(months, FLOWS['Alder'] + year % 7)}"
        for year in YEARS
    )
    with pytest.raises(wl.DataError, match="each with its full date") as refusal:
        read("Row Labels,Max of Flow\n" + text, column=1)
    assert "=" not in str(refusal.value)


def test_a_column_that_stations_share_is_not_advised(read):
    frame = stations(lambda i: YEARS).rename(columns={"time": "year"})
    frame.insert(0, "lat", frame["x"].map({"Alder": 42.5, "Birch": 42.5, "Cedar": 43.5}))
    with pytest.raises(wl.DataError, match="by='x'"):
        read(frame.to_csv(index=False))


def test_advice_keeps_the_rows_already_chosen(read):
    frame = stations(lambda i: YEARS)
    text = pd.concat([frame.assign(what="Q"), frame.assign(what="H", flow=frame.flow / 7)])
    with pytest.raises(wl.DataError, match=r"where={'what': 'Q', 'x': 'Alder'}"):
        read(text.to_csv(index=False), where={"what": "Q"})


def test_a_name_written_once_holds_for_the_rows_below(saved):
    frame = stations(lambda i: YEARS)
    frame.loc[frame["x"].duplicated(), "x"] = ""
    records = wl.read_records(saved(frame.to_csv(index=False)), by="x")
    assert {name: list(each) for name, each in FLOWS.items()} == {
        name: list(record.values) for name, record in records.items()
    }


FIRST, SECOND = rows(YEARS, FLOWS["Alder"]), rows(YEARS + 24, FLOWS["Birch"])


@pytest.mark.parametrize(
    ("top", "middle"),
    [
        ("Alder Creek\nYear,Flow", "\nBirch Brook\nYear,Flow"),
        ("# Station 101\nYear,Flow", "# Station 102\nYear,Flow"),
        ("Alder Creek\nYear,Flow", "\nBirch Brook"),
        ("Year,Flow", "Year,Stage"),
    ],
)
def test_a_second_table_is_refused_with_both_titles(read, top, middle):
    with pytest.raises(wl.DataError, match="Another table") as refusal:
        read(f"{top}\n{FIRST}{middle}\n{SECOND}", kind="annual_maxima")
    for lines in (top, middle):
        assert lines.strip().splitlines()[0] in str(refusal.value)
    if advice := re.search(r"header=(\d+)", str(refusal.value)):
        second = read(f"{top}\n{FIRST}{middle}\n{SECOND}", header=int(advice[1]))
        np.testing.assert_array_equal(second.values, FLOWS["Birch"])


@pytest.mark.parametrize("middle", ["flow", "\nBirch", "\nBirch\nflow"])
def test_a_second_undated_list_is_refused(read, middle):
    alder, birch = ("\n".join(map(str, FLOWS[name])) for name in ("Alder", "Birch"))
    with pytest.raises(wl.DataError, match="Another table"):
        read(f"Alder\nflow\n{alder}\n{middle}\n{birch}", kind="annual_maxima")


def test_a_short_first_table_is_not_taken_for_a_description(read):
    top = "Alder Creek\nYear,Flow\n" + rows(YEARS[:6] - 6, FLOWS["Cedar"])
    with pytest.raises(wl.DataError, match="Another table"):
        read(f"{top}\nBirch Brook\nat the mill\nYear,Flow\n{FIRST}")


@pytest.mark.parametrize(
    "middle", ["Year,Flow", "\nAlder Creek (continued), page 2\nYear,Flow", "Mean,160.2\n", "moved"]
)
def test_a_new_page_is_no_new_table(read, middle):
    assert len(read(f"Alder Creek, page 1\nYear,Flow\n{FIRST}{middle}\n{SECOND}")) == 48


def test_titled_tables_are_read_by_their_column_of_stations(saved):
    parts = stations(lambda i: YEARS).groupby("x")
    text = "".join(f"# {name}\n{part.to_csv(index=False)}" for name, part in parts)
    assert list(wl.read_records(saved(text), by="x")) == list(FLOWS)


def beside(head, shift):
    pairs = zip(FIRST.split(), rows(YEARS + shift, FLOWS["Birch"]).split(), strict=True)
    return head + "".join(f"{left},{right}\n" for left, right in pairs)


@pytest.mark.parametrize("head", ["Year,Flow,Year,Flow\n", ""])
def test_blocks_side_by_side_never_give_half_a_record(saved, head):
    path = saved(beside(head, 24))
    for reader, column in [(wl.read_record, 1), (wl.read_record, 3), (wl.read_records, None)]:
        with pytest.raises(wl.DataError, match=r"2 blocks.*from 1950.*from 1974") as refusal:
            reader(path, column=column)
        assert "=" not in str(refusal.value)


def test_a_block_is_never_dated_by_its_neighbour(read):
    text = beside("Year,Alder,Year,Birch\n", 5)
    np.testing.assert_array_equal(read(text, column="Alder").values, FLOWS["Alder"])
    with pytest.raises(wl.DataError, match="time=2 and column=3"):
        read(text, column="Birch")
    assert str(read(text, time=2, column=3).times[0]).startswith("1955")


def test_names_that_start_like_comments(saved):
    frame = stations(lambda i: YEARS).replace({"Alder": "#2 Weir", "Cedar": "%Cover"})
    text = frame.to_csv(index=False) + "#Birch,1990,5000\n# checked,1991,7\n"
    records = wl.read_records(saved(text), by="x")
    assert {name: len(each) for name, each in records.items()} == dict.fromkeys(frame["x"], 24)
    assert any("2 comment lines" in note and "#Birch" in note for note in records["Birch"].notes)


RAIN = pd.Series(RNG.gamma(0.6, 6, 800).round(1), pd.date_range("1990", periods=800), name="rain")
EVENTS = RAIN[RAIN > 8]
CLOCK = pd.date_range("2020-10-24", periods=400, freq="10min", tz="Europe/Paris").tz_localize(None)
ONE_SERIES = {
    "month by month": RAIN.iloc[np.argsort(RAIN.index.month, kind="stable")],
    "the later half first": pd.concat([RAIN[400:], RAIN[:400]]),
    "downloads that overlap": pd.concat([RAIN[:500], RAIN[300:]]),
    "events twice": pd.concat([EVENTS, EVENTS]),
    "events by size": EVENTS.round().sort_values(kind="stable"),
    "an event added late": pd.concat([EVENTS.drop(EVENTS.index[9]), EVENTS[9:10]]),
    "the end of summer time": pd.concat([RAIN[:400].set_axis(CLOCK)]),
}


@pytest.mark.parametrize("case", ONE_SERIES)
def test_one_untidy_series_is_read(read, case):
    series = ONE_SERIES[case]
    record = read(series.rename_axis("date").to_csv())
    np.testing.assert_array_equal(record.values, series.groupby(level=0).max())


def test_columns_that_describe_events_do_not_group_them(read):
    frame = EVENTS.to_frame().assign(wind=RNG.choice(["north", "west", "south"], EVENTS.size))
    frame["observer"] = np.where(frame.index.year == 1990, "Ann", "Bob")
    assert len(read(frame.to_csv(), where={"observer": ["Ann", "Bob"]})) == EVENTS.size
    spells = EVENTS.rename_axis("start date").reset_index()
    spells["end date"] = spells["start date"] + pd.Timedelta(days=2)
    assert len(read(spells.to_csv())) == EVENTS.size
    assert len(read(frame.drop(columns="observer").to_csv(index=False))) == EVENTS.size


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    step=st.sampled_from([1, 30, 365]),
    jitter=st.booleans(),
    labelled=st.booleans(),
    options=st.sampled_from(OPTIONS),
)
def test_two_records_of_one_period_are_never_pooled(seed, step, jitter, labelled, options):
    rng = np.random.default_rng(seed)
    parts = []
    for name in "AB":
        days = step * (rng.integers(5) + np.arange(30)) + jitter * rng.integers(0, step, 30)
        dates = pd.Timestamp("1950") + pd.to_timedelta(days, "D")
        parts.append(pd.DataFrame({"date": dates, "q": rng.gamma(3, 9, 30).round(2), "k": name}))
    text = pd.concat(parts).iloc[:, : 2 + labelled].to_csv(index=False)
    with pytest.raises(wl.DataError, match="one series"):
        wl.read_record(io.StringIO(text), **options)
    assert len(wl.read_record(io.StringIO(parts[0].to_csv(index=False)))) == 30


def lines(values):
    return "".join(f"{value}\n" for value in values)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        (f"[Alder]\n{FIRST}[Birch]\n{SECOND}", "Another table"),
        (f"year,flow\nAlder,\n{FIRST}Birch,\n{SECOND}", "Another table"),
        (f"Flow,Year,Flow,Year\n{lines(f'1.5,{y},2.5,{y + 24}' for y in YEARS)}", "2 blocks"),
        ("rank,flow\n" + "".join(rows(range(1, 25), x) for x in FLOWS.values()), "starts again"),
        (f"year,flow\n{FIRST}\nT,level\n2,150\n10,300\n", "line 28 "),
    ],
)
def test_more_ways_to_write_two_tables(read, text, found):
    with pytest.raises(wl.DataError, match=found):
        read(text, kind="annual_maxima")


def joined(factor):
    flows = [*FLOWS["Alder"], *(factor * FLOWS["Birch"]).round(1)]
    first, second = rows(YEARS, flows), rows(YEARS + 24, flows[24:])
    return {
        "a remark": f"year,flow\n{first}# from here in another unit\n{second}",
        "a blank line": f"flow\n{lines(flows[:24])}\n{lines(flows[24:])}",
        "nothing": f"year,flow\n{first}{second}",
    }


@pytest.mark.parametrize("between", joined(1))
def test_a_change_of_size_gives_a_warning_until_one_side_is_kept(read, between):
    assert len(read(joined(1)[between])) == 48
    with pytest.warns(wl.TailWarning, match=r"line 26 ") as caught:
        record = read(joined(1000 if between == "nothing" else 3)[between])
    assert [each.message.code for each in caught] == ["several_series"]
    if record.times is not None:
        assert record.between(1960)._warnings
        assert not record.between(1974)._warnings


def test_a_label_that_changes_gives_a_warning_whatever_the_sizes(read):
    text = "year,rain,x\n" + FIRST.replace("\n", ",1 h\n") + SECOND.replace("\n", ",24 h\n")
    with pytest.warns(wl.TailWarning, match="from 1 h to 24 h on line 26 ") as caught:
        assert any("'x'" in note for note in read(text, column="rain").notes)
    one, every = map(ast.literal_eval, re.findall(r"where=({.*?})", str(caught[0].message)))
    np.testing.assert_array_equal(read(text, column="rain", where=one).values, FLOWS["Birch"])
    assert len(read(text, column="rain", where=every)) == 48


def test_a_legend_beside_the_table_labels_no_rows(read):
    text = FIRST.replace("\n", ",good data\r", 1).replace("\n", ",no data\r", 1)
    assert len(read("year,flow,legend\n" + text, column="flow")) == 24


def test_a_row_of_totals_is_no_station(saved):
    frame = pd.DataFrame(FLOWS, YEARS).assign(Total=lambda frame: frame.sum(axis=1).round(1))
    for text in (frame.to_csv(), frame.T.to_csv()):
        with pytest.warns(wl.TailWarning, match="Total was left out"):
            assert list(wl.read_records(saved(text))) == list(FLOWS)
    assert len(wl.read_records(saved(frame.to_csv()), column=list(frame))) == 4


RANKED = [*enumerate(sorted(FLOWS["Alder"].tolist(), reverse=True), 1)]
DESIGN = [(2, 150.5), (100, 760.5), (1000, 990.5)]
BLANK, TITLE = (None, None), ("Design floods", None)


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("between", [[BLANK, TITLE], [TITLE], [BLANK]])
def test_design_floods_below_ranked_maxima_are_never_pooled_in_silence(read, form, between):
    def written(table):
        frame, file = pd.DataFrame(table, columns=["Rank", "Q"], dtype=object), io.BytesIO()
        (frame.to_csv if form == "csv" else frame.to_excel)(file, index=False)
        return file.getvalue()

    with pytest.warns(wl.TailWarning, match=r"before line 2[67] .*another table"):
        read(written([*RANKED, *between, *DESIGN]), kind="annual_maxima")
    assert len(read(written([*RANKED[:12], BLANK, *RANKED[12:]]))) == 24


def test_a_remark_below_a_blank_row_is_read_with_a_warning(read):
    text = f"flow\n{lines(FLOWS['Alder'])}\ngauge moved\n{lines(FLOWS['Birch'])}"
    with pytest.warns(wl.TailWarning, match="gauge moved"):
        assert len(read(text)) == 48
    assert len(read(text.replace("gauge moved\n", ""))) == 48


@pytest.mark.parametrize("row", ["nan nan", "12.5 NaN"])
def test_an_undated_row_without_a_value_is_no_title(read, row):
    first, second = (lines(f"{x / 7:.2f} {k * x}" for x in FLOWS["Alder"]) for k in (1, 3))
    assert len(read(f"{first}{row}\n{second}", column=1)) == 48


def test_a_day_before_its_year_is_no_block(read):
    days = pd.date_range("1990", periods=900)
    text = lines(f"{day:%d,%m,%Y},{i % 17}.5,{i % 13}.5" for i, day in enumerate(days))
    record = read("Day,Month,Year,Rain,Flow\n" + text, column="Flow")
    np.testing.assert_array_equal(record.times, days.to_numpy())


def test_the_advice_for_a_block_names_every_part_of_its_times(read):
    first, second = pd.date_range("1950", periods=24, freq="400D"), flood_dates(1)
    both = zip(first, second, FLOWS["Alder"], FLOWS["Birch"], strict=True)
    text = "Day,Month,Year,Alder,Day,Month,Year,Birch\n"
    text += lines(f"{a:%d,%m,%Y},{x},{b:%d,%m,%Y},{y}" for a, b, x, y in both)
    with pytest.raises(wl.DataError, match=r"time=\[6, 5, 4\] and column=7"):
        read(text, column="Birch")
    np.testing.assert_array_equal(read(text, time=[6, 5, 4], column=7).times, second.to_numpy())


def test_a_value_never_takes_the_time_of_day_of_its_neighbour(read):
    tides = DAYS[:24] + pd.to_timedelta(np.arange(24) * 25 + 30, "min")
    later = tides + pd.Timedelta("12h25min")
    both = zip(tides, later, FLOWS["Alder"], FLOWS["Birch"], strict=True)
    text = "Datum;Zeit 1;HW 1;Zeit 2;HW 2\n"
    text += lines(f"{a:%F;%H:%M};{x};{b:%H:%M};{y}" for a, b, x, y in both)
    np.testing.assert_array_equal(read(text, column="HW 1").times, tides.to_numpy())
    with pytest.raises(wl.DataError, match=r"time=\[0, 3\] and column=4"):
        read(text, column="HW 2")
    np.testing.assert_array_equal(read(text, time=[0, 3], column=4).times, later.to_numpy())


def test_a_mean_among_other_statistics_is_a_record(saved):
    frame = pd.DataFrame(FLOWS, YEARS).set_axis(["max", "min", "mean"], axis=1)
    assert list(wl.read_records(saved(frame.to_csv()))) == list(frame)


def test_a_title_among_dated_rows_warns_although_the_first_table_has_none(read):
    with pytest.warns(wl.TailWarning, match="Projections"):
        read(f"year,flow\n{FIRST}\nProjections\n1975,300\n1976,320\n")


def test_every_column_is_advised_only_if_its_rows_are_one_series(read):
    frame = stations(lambda i: YEARS).assign(stage=lambda each: each["flow"] / 80)
    with pytest.raises(wl.DataError, match=r"Several columns.*start again.*by='x'") as refusal:
        read(frame.to_csv(index=False))
    assert "If each is a station" not in str(refusal.value)
    found = wl.read_records(io.StringIO(frame.to_csv(index=False)), by="x", column="flow")
    np.testing.assert_array_equal(found["Birch"].values, FLOWS["Birch"])

    alone = frame[frame["x"] == "Birch"].to_csv(index=False)
    with pytest.raises(wl.DataError, match="If each is a station, use read_records"):
        read(alone)
    assert list(wl.read_records(io.StringIO(alone))) == ["flow", "stage"]
