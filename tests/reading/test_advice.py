"""A refusal names an option; given in Python or in a shell, that option gives the right reading."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import weibull_lib as wl
from weibull_lib._cli.arguments import parse
from weibull_lib._core.spelling import for_the_shell, option
from weibull_lib._reading import read_quietly

DAYS = pd.date_range("2001-01-01", periods=60)
HOURS = pd.date_range("2001-01-01", periods=60, freq="h")
SPRINGS = DAYS[30:].append(DAYS[30:] + pd.DateOffset(years=1))
SOME_TWICE = DAYS[:30].repeat([1, 3, 2] * 10)
X = np.round(0.5 + np.arange(60) * 37 % 61 / 9, 2)
FLOWS = list(range(20, 440, 7))


def table(head, row, times=DAYS, values=X):
    rows = (row.format(t=t, x=x, i=i) for i, (t, x) in enumerate(zip(times, values, strict=False)))
    return "\n".join([head, *rows]).strip() + "\n"


def daily(*values):
    return table("date;x", "{t:%F};{x}", pd.date_range("2001-01-01", periods=999), values)


PLAIN = table("date,flow", "{t:%F},{x}")
TWO = table("date,flow,level", "{t:%F},{x},{i}.5")
MIXED = table("date,gauge,flow", "{t:%F},A b,{x}\n{t:%F},C,1{x}")
WORDY = table("when;flow", "{t:%a %b %d %H:%M:%S %Y};{x}")
SEMI = table("date;flow", "{t:%F};{x}")
# The file, the options at first, those advised with a value, those advised by name, and the result.
CASES = {
    "two measurements": (TWO, {}, {}, {"column": "flow"}, X, DAYS),
    "no such column": (TWO, {"column": "rain"}, {}, {"column": "1"}, X, DAYS),
    "one name twice": (
        TWO.replace("level", "flow"),
        {"column": "flow"},
        {},
        {"column": 1},
        X,
        DAYS,
    ),
    "empty column": (
        table("date,a,b", "{t:%F},,{x}"),
        {"column": "a"},
        {},
        {"column": "b"},
        X,
        DAYS,
    ),
    "only codes": (daily(*[999] * 5), {}, {"missing": []}, {}, [999] * 5, DAYS[:5]),
    "mixed stations": (MIXED, {}, {"where": {"gauge": "A b"}}, {}, X, DAYS),
    "stations one after another": (
        table("site,date,flow", "07,{t:%F},{x}") + table("", "08,{t:%F},1{x}"),
        *({}, {"where": {"site": "07"}}, {}, X, DAYS),
    ),
    "stations and quantities": (
        table(
            "date,site,what,v", "{t:%F},A,Q,{x}\n{t:%F},A,H,1{x}\n{t:%F},B,Q,2{x}\n{t:%F},B,H,3{x}"
        ),
        *({}, {"where": {"site": "A", "what": "Q"}}, {}, X, DAYS),
    ),
    "hour in another language": (
        table("date,godzina,flow", "{t:%F},{t.hour},{x}", HOURS),
        *({"column": "flow"}, {"time": ["date", "godzina"]}, {}, X, HOURS),
    ),
    "month and day in another language": (
        table("year,paiva,kuukausi,flow", "{t.year},{t.day},{t.month},{x}", DAYS[:59]),
        *({"column": "flow"}, {"time": ["year", "kuukausi", "paiva"]}, {}, X[:59], DAYS[:59]),
    ),
    "hour with a point": (
        table("dato;kl;flow", "{t:%F;%H.%M};{x}", HOURS),
        *({"column": "flow"}, {"time": ["dato", "kl"]}, {}, X, HOURS),
    ),
    "day of the year without a name": (
        table("", "{t.year} {t.day_of_year} {x}", SPRINGS),
        *(
            {"column": 2},
            {"time": [0, 1]},
            {},
            X,
            SPRINGS,
        ),
    ),
    "numbered gauges": (
        table("date,g,flow", "{t:%F},1,{x}\n{t:%F},2,1{x}"),
        *({"column": "flow"}, {"where": {"g": "1"}}, {}, X, DAYS),
    ),
    "events on one date": (
        table("date,loss", "{t:%F},{x}", SOME_TWICE, np.sort(X)[::-1]),
        *({}, {"kind": "peaks"}, {}, np.sort(X)[::-1], SOME_TWICE),
    ),
    "day or month": (
        table("date,flow", "{t:%d/%m/%Y},{x}", DAYS[:12]),
        *({}, {"dayfirst": True}, {}, X[:12], DAYS[:12]),
    ),
    "month or day": (
        table("date,flow", "{t:%m/%d/%Y},{x}", DAYS[:12]),
        *({}, {"dayfirst": False}, {}, X[:12], DAYS[:12]),
    ),
    "dates in words": (WORDY, {}, {}, {"date_format": "%a %b %d %H:%M:%S %Y"}, X, DAYS),
    "dates ignored": (WORDY, {}, {"time": False}, {}, X, None),
    "day of the year": (table("", "{t:%Y%j},{x}"), {}, {}, {"date_format": "%Y%j"}, X, DAYS),
    "odd stamps": (table("", "{t:%Y*%j} {x}"), {}, {}, {"date_format": "%Y*%j"}, X, DAYS),
    "six digits": (table("d,q", "{t:%y%m%d},{x}"), {}, {}, {"date_format": "%y%m%d"}, X, DAYS),
    "no year": (table("month,day,q", "{t.month},{t.day},{x}"), {}, {"time": False}, {}, X, None),
    "times that count": (table("time,q", "{i},{x}"), {}, {"time": False}, {}, X, None),
    "clock and no date": (
        table("a;b;q", "d{t:%j'%y};{t:%H:%M};{x}", HOURS),
        *({}, {}, {"time": ["a", "b"], "date_format": "d%j'%y %H:%M"}, X, HOURS),
    ),
    "format and no dates": (
        table("a;q", "d{t:%j'%y};{x}"),
        *({"date_format": "d%j'%y"}, {}, {"time": "a"}, X, DAYS),
    ),
    "comma or thousands": (
        daily("1,234", "2,345"),
        {},
        {"decimal": ","},
        {},
        [1.234, 2.345],
        DAYS[:2],
    ),
    "point or thousands": (daily("1.234", "987"), {}, {"decimal": "."}, {}, [1.234, 987], DAYS[:2]),
    "one number or two": ("12,5\n13,7\n11,2\n", {}, {"decimal": ","}, {}, [12.5, 13.7, 11.2], None),
    "two numbers or one": (
        "date        flow\n2001-01-01 1 034\n2001-01-02 2 567\n",
        *({"column": 1}, {"delimiter": " "}, {}, [1, 2], DAYS[:2]),
    ),
    "a code, beside another": (
        daily(*FLOWS, 999, -999),
        {},
        {"missing": [999, -999]},
        {},
        FLOWS,
        DAYS,
    ),
    "no code, beside one": (
        daily(*FLOWS[1:], 999, -999),
        {},
        {"missing": [-999]},
        {},
        [*FLOWS[1:], 999],
        DAYS,
    ),
    "no code": (daily(*FLOWS[1:], 999), {}, {"missing": []}, {}, [*FLOWS[1:], 999], DAYS),
    "a new code": (daily(*X, 555, 555, 555), {}, {"missing": [555]}, {}, X, DAYS),
    "a slip, beside a code": (
        daily(*X, "1.2k", 9999),
        {},
        {"missing": ["1.2k", 9999]},
        {},
        X,
        DAYS,
    ),
    "a number above the heading": (
        "12345\nflow\n1.5\n2.5\n3\n",
        {},
        {"header": 2},
        {},
        [1.5, 2.5, 3],
        None,
    ),
    "a word among numbers": (
        "4.5\nIce\n1.5\n2.5\n3\n",
        {},
        {"header": 0},
        {},
        [4.5, 1.5, 2.5, 3],
        None,
    ),
    "a heading below blank lines": (
        "12345" + "\n" * 500 + "flow\n1.5\n2.5\n3\n",
        *({}, {"header": 501}, {}, [1.5, 2.5, 3], None),
    ),
    "a second table": (
        SEMI + "\nPeaks\nday;peak\n2001-01-09;12.5",
        *({}, {}, {"header": 64}, [12.5], DAYS[8:9]),
    ),
    "an unusual delimiter": (PLAIN.replace(",", "~"), {}, {}, {"delimiter": "~"}, X, DAYS),
    "a wrong encoding": (
        PLAIN.replace("flow", "Расход").encode("cp1251"),
        *({"encoding": "utf-8"}, {}, {"encoding": "cp1251"}, X, DAYS),
    ),
}


def by_flags(path, options):
    words = [word for pair in options.items() for word in shlex.split(option(*pair))]
    arguments = parse([str(path), *words])
    return read_quietly(path, column=(arguments.column or [None])[0], **arguments.reading)


@pytest.mark.parametrize("shell", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_the_advice_works(saved, case, shell):
    content, first, advised, named, values, times = CASES[case]
    path, read = (
        saved(content),
        by_flags if shell else lambda path, given: read_quietly(path, **given),
    )
    with for_the_shell(shell):
        with pytest.raises(wl.DataError) as refusal:
            read(path, first)
        for advice in [*(option(*pair) for pair in advised.items()), *map(option, named)]:
            assert advice in str(refusal.value)
        record = read(path, first | advised | named)
    if shell:
        assert not re.search(r"\b[a-z_]+=", re.sub(r"--where \S+", "", str(refusal.value)))
    np.testing.assert_array_equal(record.values, values)
    np.testing.assert_array_equal(record.times, None if times is None else times.to_numpy())


def test_an_error_counts_the_rows_whose_times_cannot_be_read(read):
    with pytest.raises(wl.DataError, match=r"line 33 .*nor can that of 8 other rows"):
        read(PLAIN.replace("2001-02-0", "2001-22-0"))


def test_a_missed_hour_is_not_called_separate_events(read):
    with pytest.raises(wl.DataError) as refusal:
        read(CASES["hour in another language"][0], column="flow")
    assert "kind=" not in str(refusal.value)


def test_the_advice_to_read_every_station_works():
    for content, options, advice in [(MIXED, {"by": "gauge"}, "by='gauge'"), (TWO, {}, "")]:
        with pytest.raises(wl.DataError, match=f"read_records.*{advice}"):
            wl.read_record(io.StringIO(content))
        first, _ = wl.read_records(io.StringIO(content), **options).values()
        np.testing.assert_array_equal(first.values, X)


def test_a_list_of_columns_is_complete_and_has_only_measurements(read):
    names = [f"q{i}" for i in range(45)]
    head = ",".join(["LOCAL_DATE,LOCAL_YEAR,LOCAL_MONTH,LOCAL_DAY,q_ATTRIBUTES,q_flag", *names])
    text = table(head, '{t:%F},{t.year},{t.month},{t.day},"{i},Z",{i}' + ",{x}" * 45)
    for column in (None, "rain"):
        with pytest.raises(wl.DataError) as refusal:
            read(text, column=column)
        assert re.findall(r"\d+ '(\w+)'", str(refusal.value)) == names


def test_a_layout_that_is_not_understood_lists_no_columns(read):
    packed = "[RKS]\nTYD;20010101;0000;60;min\n[WRD]\n" + "-7/0:80/0:50/0:75/0:71/0:\n" * 20
    with pytest.raises(wl.DataError, match=r"line \d+ .* is not understood") as refusal:
        read(packed)
    assert "column" not in str(refusal.value)


def test_a_flag_among_the_largest_warns_and_can_be_dropped(read):
    text = daily(*X, "9.400M", "-99.000N", "-99.000N", "0.1E")
    with pytest.warns(wl.TailWarning, match=r"9\.4 on line 62 .*missing=\['M', -99\]") as caught:
        notes = " ".join(read(text).notes)
    assert [each.message.code for each in caught] == ["flagged_value"]
    assert "Kept 2 values with a mark: 'M' (1), 'E' (1)." in notes
    assert "'N'" not in notes
    for missing in (["M", -99], ["M"], "M,N"):
        assert read(text, missing=missing).values.tolist() == [*X, 0.1]


def test_flags_that_are_the_rule_or_on_small_values_give_no_warning(read):
    assert read(daily(*(f"{x}A" for x in X), 1))._warnings == ()
    assert read(daily(*X, "<0.1"))._warnings == ()


@pytest.mark.parametrize("rows", [1, 900])
@pytest.mark.parametrize(
    ("codes", "missing", "mark"),
    [
        (["555,5"], "555,5", ","),
        (["555,5"], 555.5, ","),
        (["555.5"], "555.5", ","),
        (["-9", "-99"], "-9,-99", ","),
        (["-9", "-99"], "-9,-99", "."),
        (["77", "88"], "77,88", "."),
        (["-1e+30"], "-1e30", "."),
        (["555.9000244", "555.90002"], 555.9, "."),
        (["999.9000244", "-99.90000153"], None, "."),
    ],
)
def test_codes_match_however_they_are_written(read, codes, missing, mark, rows):
    real = [*X, 5] * rows
    cells = [str(x).replace(".", mark) for x in real] + codes
    assert (
        read("n;x\n" + "".join(f"a;{x}\n" for x in cells), missing=missing).values.tolist() == real
    )


def test_a_round_number_is_no_code_in_single_precision(read):
    assert read(daily(*range(1000, 6000, 100), 10_000)).values.max() == 10_000


def test_notes_say_when_the_codes_given_do_not_fit(read):
    notes = " ".join(read(daily(*X, 9999), missing=[-1, "Ice"]).notes)
    assert "No value matches -1, Ice" in notes
    assert "Kept 9999" in notes


def test_where_keeps_any_of_several_values(read):
    text = table("date,flow,grade", "{t:%F},{x},{t.day_of_week}")
    kept = read(text, where={"grade": [0, "3"]}).values
    np.testing.assert_array_equal(kept, X[np.isin(DAYS.day_of_week, [0, 3])])
    np.testing.assert_array_equal(read(text, where={"grade": 3}).values, X[DAYS.day_of_week == 3])


def test_the_advice_to_keep_several_labels_can_be_pasted_into_a_shell(saved):
    rows = (f"{1950 + i},{x},{'old one' if i < 30 else 'new'}\n" for i, x in enumerate(X))
    path = saved("year,flow,source\n" + "".join(rows))
    with for_the_shell():
        (warning,) = read_quietly(path)._warnings
    advice = shlex.split(str(warning).rpartition("give ")[2].removesuffix("."))
    record = read_quietly(path, **parse([str(path), *advice]).reading)
    assert (record.values.tolist(), record._warnings) == (X.tolist(), ())
