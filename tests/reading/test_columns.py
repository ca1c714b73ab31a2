"""What a column is taken for: part of a station's name or of a date, a measurement, or nothing."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl
from weibull_lib._reading import read_stations

RNG = np.random.default_rng(3)
FLOWS = RNG.gamma(6, 70, 80).round(1)
# Two rivers share the number 7, and their years do not overlap.
STATIONS = [(3, 7, 1950), (3, 9, 1955), (8, 4, 1955), (8, 7, 1970)]
ROWS = [(*key, first + i) for *key, first in STATIONS for i in range(20)]


def table(head, rows):
    return "\n".join([head, *(",".join(map(str, row)) for row in rows)]).strip() + "\n"


NETWORK = table("basin,number,year,peak", ((*row, x) for row, x in zip(ROWS, FLOWS, strict=True)))


def refusal(read, text, **options):
    with pytest.raises(wl.DataError) as caught:
        read(text, **options)
    return str(caught.value)


def advised(name, message):
    return eval(re.search(rf"\b{name}=(\[.*?]|{{.*?}}|'.*?'|\d+)", message)[1])


def test_the_advice_names_every_column_of_the_key(read, saved):
    message = refusal(read, NETWORK)
    assert advised("by", message) == ["basin", "number"]
    stations = wl.read_records(saved(NETWORK), by=advised("by", message))
    assert list(stations) == ["3/7", "3/9", "8/4", "8/7"]
    np.testing.assert_array_equal([each.values for each in stations.values()], FLOWS.reshape(4, 20))
    np.testing.assert_array_equal(read(NETWORK, where=advised("where", message)).values, FLOWS[:20])


def test_half_a_key_gets_advice_on_the_rest(saved):
    with pytest.raises(wl.DataError, match=re.escape("by=['basin', 'number']")):
        wl.read_records(saved(NETWORK), by="basin")
    with pytest.warns(wl.TailWarning, match="'basin' changes") as caught:
        wl.read_records(saved(NETWORK), by="number")
    assert len(wl.read_records(saved(NETWORK), by=advised("by", str(caught[0].message)))) == 4


def test_by_as_a_list_of_one_or_of_none(saved):
    path = saved(NETWORK)
    stations, _ = read_stations(path, columns=None, by=["number"], where={"basin": 3})
    assert list(stations) == ["7", "9"]
    with pytest.raises(ValueError, match="empty list"):
        wl.read_records(path, by=[])


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ([("a/b", "c"), ("a", "b/c")], ["a/b c", "a b/c"]),
        ([("a b", "c"), ("a", "b c")], ["a b/c", "a/b c"]),
        (
            [("a/b", "c"), ("a", "b/c"), ("a b", "c"), ("a", "b c")],
            ["'a/b'/'c'", "'a'/'b/c'", "'a b'/'c'", "'a'/'b c'"],
        ),
    ],
)
def test_no_two_stations_share_a_name(saved, keys, names):
    rows = [(*key, 1950 + i, FLOWS[i]) for key in keys for i in range(10)]
    assert list(wl.read_records(saved(table("river,site,year,flow", rows)), by=[0, 1])) == names


def test_a_blank_part_of_the_key_names_no_station(saved):
    with pytest.warns(wl.TailWarning, match="'number' names no station"):
        stations = wl.read_records(saved(NETWORK.replace("8,4,", "8,,")), by=["basin", "number"])
    assert list(stations) == ["3/7", "3/9", "8/7"]


def test_rows_named_by_their_coordinates(read, saved):
    rows = [
        (41.5, 7.25, *FLOWS[:10], *["NA"] * 10),
        (41.5, 19.75, *["NA"] * 10, *FLOWS[10:20]),
        (42.25, 8.5, *FLOWS[20:40]),
    ]
    text = table(",".join(["LAT", "LON", *map(str, range(1961, 1981))]), rows)
    for by in (None, advised("by", refusal(read, text))):
        stations = wl.read_records(saved(text), by=by)
        sizes = {name: len(record) for name, record in stations.items()}
        assert sizes == {"41.5/7.25": 10, "41.5/19.75": 10, "42.25/8.5": 20}


def test_stations_in_turn_with_their_times_ignored(read, saved):
    text = table("year,station,flow", ((1950 + i, "AB"[i // 10], FLOWS[i]) for i in range(20)))
    by = advised("by", refusal(read, text, time=False))
    stations = wl.read_records(saved(text), by=by, time=False)
    np.testing.assert_array_equal(stations["B"].values, FLOWS[10:20])


@pytest.mark.parametrize("head", ["", "rank,year,flow"])
@pytest.mark.parametrize("first", [0, 1], ids=["with ranks", "without"])
def test_ranked_floods_in_two_blocks(read, head, first):
    years = np.random.default_rng(1).permutation(40) + 1950
    floods = list(zip(range(1, 41), years, np.sort(FLOWS[:40])[::-1], strict=True))
    names = head.split(",")[first:] * 2 if head else []
    rows = (floods[i][first:] + floods[i + 20][first:] for i in range(20))
    text = table(",".join(names), rows)
    for options in ({}, {"column": 2 - first}):
        message = refusal(read, text, **options)
        assert "2 blocks side by side" in message
        assert "column=" not in message


def test_a_panel_beside_the_table(read):
    panel = [("mean =", 402.5, "flow"), ("count =", 60, "years"), ("sd", 131.2, "flow")]
    panel += [("", "", "")] * 57
    rows = ((1951 + i, i + 1, FLOWS[i], "", *panel[i]) for i in range(60))
    text = table("year,n,peak,,Variable,Result,Comment", rows)
    for options in ({}, {"column": "peak"}):
        record = read(text, **options)
        assert (record.values.tolist(), record.kind) == (list(FLOWS[:60]), "annual_maxima")


DAYS = pd.to_datetime([f"{1985 + i}-{i % 12 + 1}-{i * 5 % 28 + 1}" for i in range(30)])


@pytest.mark.parametrize("form", ["%d/%m", "%m/%d", "%d.%m.", "%d.%m", "%d-%b", "%b-%d", "%d %B"])
def test_a_year_beside_a_day_and_month(read, form):
    rows = ((day.year, f"{day:{form}}", x) for day, x in zip(DAYS, FLOWS, strict=False))
    text = table("YEAR,DATE,RAIN", rows)
    for options in ({}, {"time": ["YEAR", "DATE"]}):
        record = read(text, **options)
        np.testing.assert_array_equal(record.times, DAYS)
        np.testing.assert_array_equal(record.values, FLOWS[:30])


def test_a_day_and_month_that_are_ambiguous_blank_or_wrong(read):
    text = table("Year,Date,Rain", ((1985 + i, f"0{i % 9 + 1}/11", FLOWS[i]) for i in range(20)))
    assert "dayfirst=True" in refusal(read, text)
    times = read(text.replace("1986,02/11", "1986,"), dayfirst=True).times
    assert [str(time)[:10] for time in times[:2]] == ["1985-11-01", "1986-01-01"]
    assert "line 3" in refusal(read, text.replace("1986,02/11", "1986,42/11"), dayfirst=True)


def test_years_under_an_unknown_heading(read, saved):
    rows = ((1990 + i % 20, 1990.5 + i % 20, FLOWS[i], ["5-2", "7-1"][i // 20]) for i in range(40))
    text = table("year_id,fractionaldate,flow,ID", rows)
    message = refusal(read, text)
    by, time = advised("by", message), advised("time", message)
    record = wl.read_records(saved(text), by=by, time=time)["7-1"]
    assert (record.values.tolist(), record.kind) == (list(FLOWS[20:40]), "annual_maxima")
    assert "time='year_id'" in " ".join(wl.read_records(saved(text), by=by)["7-1"].notes)


def test_only_measurements_are_offered(read):
    rows = (
        (101 + i // 20, 1950 + i % 20, i + 1, 4512 + i // 20, 96.5 * (1 + i // 20), x, x / 100)
        for i, x in enumerate(FLOWS)
    )
    text = table("gauge,year,n,easting,area,flow,stage", rows)
    assert "measurements: 5 'flow', 6 'stage'." in refusal(read, text)
    assert read(text, column="area", where={"gauge": 101}).values.max() == 96.5


@pytest.mark.parametrize(
    ("head", "are_stations"),
    [
        ("Alder,Birch", True),
        ("1h,24h", False),
        ("day,hour", False),
        ("peak,duration", False),
        ("Q (m3/s),H (m)", False),
    ],
)
def test_only_like_quantities_are_offered_as_stations(read, head, are_stations):
    text = table(f"year,{head}", ((1950 + i, FLOWS[i], FLOWS[i + 20]) for i in range(20)))
    assert ("read_records" in refusal(read, text)) == are_stations


def test_a_column_of_durations_is_not_offered_as_stations(read):
    rows = ((1950 + i % 20, ["1h", "24h"][i // 20], FLOWS[i]) for i in range(40))
    text = table("year,window,rain", rows)
    message = refusal(read, text)
    assert "by=" not in message
    np.testing.assert_array_equal(read(text, where=advised("where", message)).values, FLOWS[:20])


def test_a_unit_in_full_width_brackets(read):
    assert read(table("year,rain（mm）", enumerate(FLOWS, 1930))).unit == "mm"


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#VALUE!", '"#NAME?"'])
def test_a_row_that_starts_with_a_spreadsheets_error_is_no_comment(error):
    rows = [f"{1971 + i},{100 + 7 * i % 23}" for i in range(30)]
    rows[12] = f"{error},950"
    with pytest.raises(wl.DataError, match="line 14"):
        wl.read_record(io.StringIO("year,flow\n" + "\n".join(rows)))
