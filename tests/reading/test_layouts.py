"""One series, written in the manner of many publishers and programs, must read the same."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import weibull_lib as wl

DAYS = pd.date_range("1999-12-01", periods=130)
FLOWS = np.round(np.random.default_rng(0).gamma(2, 400, DAYS.size) + 20, 1)
GAPS = [0, 17, 18, 129]
SEEN = np.delete(np.arange(DAYS.size), GAPS)


def table(head, row, gap, *, foot="", number=str, flags=""):
    """Write the series; `row` has the fields t (time), v (value), i (row number), f (flag)."""
    lines = [
        row.format(t=t, v=gap if i in GAPS else number(v), i=i, f=flags * (i % 7 == 3), w=v / 7)
        for i, (t, v) in enumerate(zip(DAYS, FLOWS, strict=True))
    ]
    return "\n".join([head] * bool(head) + lines + [foot])


def comma(value):
    return str(value).replace(".", ",")


def grouped(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


PLAIN = table("date,flow", "{t:%F},{v}", "")
STYLES = {
    "plain": PLAIN,
    "no header": table("", "{t:%F},{v}", "NA"),
    "nrfa": table(
        "file,timestamp,2021-03-04T10:00:00\nstation,id,27001\nstation,easting,442800\n"
        "dataType,units,m3/s\ndata,first,1999-12-01\ndata,last,2000-04-08",
        "{t:%F},{v}{f}",
        "",
        flags=",M",
    ),
    "environment agency": table(
        '"measure","dateTime","date","value","completeness","quality","qcode"',
        '"flow-m-86400-m3s","{t:%F}T00:00:00","{t:%F}","{v}","Complete","Good",""',
        "",
    ),
    "grdc": table(
        "# Title: STATION DATA FILE\n# Catchment area (km²): 1234.0\n# Data lines: 130\n# DATA\n"
        "YYYY-MM-DD;hh:mm; Value",
        "{t:%F};--:--;{v:>11}",
        "-999.000",
    ),
    "bom water": table(
        '#Station Name,"A RIVER, UPPER"\n#Station Number,410730\n#Timestamp,Value,Quality Code',
        "{t:%F}T00:00:00.000+10:00,{v},1{i}",
        "",
    ),
    "bom rain": table(
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount "
        "(millimetres),Quality",
        "IDCJAC0009,066062,{t:%Y,%m,%d},{v},Y",
        "",
    ),
    "knmi": table(
        "BRON: EEN INSTITUUT\n\nYYYYMMDD = Datum (YYYY=jaar)\nRH = neerslag (in 0.1 mm)\n\n"
        "# STN,YYYYMMDD,   RH\n",
        "  260,{t:%Y%m%d},{v:>7}",
        "",
    ),
    "smhi": table(
        "Stationsnamn;Stationsnummer;Höjd\nLund;53430;2.0\n\nFr.o.m;T.o.m;Höjd;Latitud;Longitud\n"
        "1961-01-01 00:00:00;2020-12-31 23:59:59;73.0;55.7;13.2\n\n"
        "Datum;Tid (UTC);Vattenföring;Kvalitet;;Tidsutsnitt:",
        "{t:%F};00:00:00;{v};G{f}",
        "",
        flags=";;Data från 1961",
    ),
    "eca&d": table(
        "A DATASET, file created on 22-01-2021\n01-06 STAID: Station identifier\n"
        "24-28 RR   : amount in 0.1 mm\n\nSTAID, SOUID,    DATE,   RR, Q_RR",
        "  162,100522,{t:%Y%m%d},{v:>7},    {t.day_of_week}",
        "-9999",
    ),
    "tides": table("Date Time, Water Level, Quality ", "{t:%F %H:%M},{v},v", ""),
    "nve": table(
        "#Vannføring, versjon 1 fra målestasjon 2.11.0\nTidspunkt;Vannføring (m³/s);Kontrollert",
        "{t:%F} 00:00:00Z;{v};2",
        "",
        number=comma,
    ),
    "meteoswiss": table(
        "station_abbr;reference_timestamp;rre150d0", "BER;{t:%d.%m.%Y %H:%M};{v}", "-"
    ),
    "logger": table(
        '"TOA5","Site","CR1000"\n"TIMESTAMP","RECORD_NO","Flow"\n"TS","RN","m3/s"\n"","","Avg"',
        '"{t:%F %T}",{i},{v}',
        '"NAN"',
    ),
    "tabs and formats": table(
        "# A river\n#\nagency_cd\tsite_no\tdatetime\t1_00060\t1_00060_cd\n5s\t15s\t20d\t14n\t10s",
        "AB\t0123\t{t:%F}\t{v}\tA",
        "Ice",
    ),
    "buoy": table(
        "#YY  MM DD hh mm FLOW\n#yr  mo dy hr mn m3/s", "{t:%Y %m %d} 00 00 {v}", "9999.0"
    ),
    "two-digit years": table("YY MM DD hh FLOW", "{t:%y %m %d} 00 {v}", "MM"),
    "unnamed parts": table("", "{t.year} {t.month:2} {t.day:2} {v:>8}", "-99.9"),
    "unnamed parts, day first": table("", "{t.day},{t.month},{t.year},{v}", "-99"),
    "day of year": table("year,doy,flow", "{t.year},{t.day_of_year},{v}", ""),
    "month names under MMM": table("DD,MMM,YYYY,Flow", "{t:%d,%b,%Y},{v}", ""),
    "month names in a column": table("Day,Month,Year,Flow", "{t.day},{t:%B},{t.year},{v}", ""),
    "aligned with blanks": table(
        "A river\nLocation 4500E 2072N, 63 metres\n   date        mean flow  flag\n" + "-" * 30,
        "{t:%F} {v:>12}  {f}",
        "",
        flags="Provisional",
    ),
    "aligned with marks": table(
        "  yyyy mm dd  flow\n              m3/s", "  {t:%Y %m %d} {v:>7}{f}", "---", flags="*"
    ),
    "spaces and flags": table("date flow", "{t:%F} {v}{f}", "", flags=" E"),
    "spaces and clock": table("Date Flow (m3/s)", "{t:%F %H:%M} {v}", "NaN"),
    "spaces and month names": table("Date  Flow", "{t.day} {t:%b %Y}  {v}", "n/a"),
    "r write.csv": table('"","date","flow"', '"{i}",{t:%F},{v}', "NA"),
    "r write.table": table('"date" "flow"', '"{i}" {t:%F} {v}', "NA"),
    "r write.csv2": table('"date";"flow"', '"{i}";{t:%F};{v}', "NA", number=comma),
    "pandas index": table(",date,flow", "{i},{t:%F},{v}", ""),
    "pandas series": table(",0", "{t:%F},{v}", ""),
    "spreadsheet": table(
        ",Flows at the weir,,\n,,,\n,Date,Flow,\n,,m3/s,",
        ",{t:%d/%m/%Y},{v},",
        "#N/A",
        foot=",,,\n,Total,98765.4,\n,,760.1,\n,Printed 2020,,",
    ),
    "excel sep line": table(
        "sep=;\nDatum;Abfluss", "{t:%d.%m.%y};{v}", "", number=grouped(".", ",")
    ),
    "american": table(
        "Date,Flow", '{t.month}/{t.day}/{t.year} 12:00 AM,"{v}"', "", number=grouped(",", ".")
    ),
    "french": table("Date;Débit", "{t:%d/%m/%Y};{v}", "", number=grouped("\u202f", ",")),
    "swiss": table("Datum\tAbfluss", "{t:%d.%m.%Y}\t{v}", "", number=grouped("'", ".")),
    "quoted commas": table("date,flow", '{t:%F},"{v}"', "", number=comma),
    "long dates": table("date,flow", '"{t:%A, %B} {t.day}, {t.year}",{v}', ""),
    "short month": table("date,flow", "{t:%d-%b-%y},{v}", ""),
    "short year first": table("date,flow", "{t:%y-%m-%d},{v}", ""),
    "compact hours": table("id;MESS_DATUM;R1;eor", "3;{t:%Y%m%d%H};{v};eor", "-999"),
    "seconds since 1970": table("timestamp,flow", "{t.value:.0f},{v}", "").replace(
        "000000000,", ","
    ),
    "markdown": table("| date | flow |\n|---|---|", "| {t:%F} | {v} |", ""),
    "value first": table("flow,date", "{v},{t:%F}", ""),
    "units in cells": table("date,flow", "{t:%F},{v}", "", number=lambda v: f"{v} m3/s"),
    "exponents": table("date,flow", "{t:%F},{v}", "9.96921e+36", number=lambda v: f"{v:.6E}"),
    "stray quote": table("date,flow,remark", "{t:%F},{v},{f}", "", flags='"about'),
    "two-line remarks": table("date,remark,flow", "{t:%F},{f},{v}", "", flags='"gauge\nmoved"'),
    "header repeated": PLAIN.replace("2000-01-01", "\ndate,flow\n# 2000-01-01,5000\n2000-01-01"),
    "newest first": "\n".join(["date,flow", *PLAIN.split()[:0:-1]]),
    "rows twice": PLAIN + "\n".join(PLAIN.split()[5:]),
}


def read(tmp_path, content, **options):
    path = tmp_path / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return wl.read_record(path, **options)


def check(record):
    np.testing.assert_array_equal(record.values, FLOWS[SEEN])
    np.testing.assert_array_equal(record.times, DAYS[SEEN].to_numpy())
    assert record.kind == "series"
    assert record.years == pytest.approx(SEEN.size / 365.25)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.filterwarnings("ignore:The largest values include")
def test_layout(tmp_path, style):
    check(read(tmp_path, STYLES[style]))


@pytest.mark.parametrize(
    ("style", "name", "unit"),
    [
        ("no header", "", ""),
        ("nrfa", "", ""),
        ("grdc", "Value", ""),
        ("bom water", "Value", ""),
        ("bom rain", "Rainfall amount", "millimetres"),
        ("knmi", "RH", ""),
        ("nve", "Vannføring", "m³/s"),
        ("logger", "Flow", "m3/s"),
        ("tabs and formats", "1_00060", ""),
        ("buoy", "FLOW", "m3/s"),
        ("aligned with blanks", "mean flow", ""),
        ("aligned with marks", "flow", "m3/s"),
        ("spaces and clock", "Flow", "m3/s"),
        ("r write.table", "flow", ""),
        ("r write.csv2", "flow", ""),
        ("spreadsheet", "Flow", "m3/s"),
        ("markdown", "flow", ""),
    ],
)
@pytest.mark.filterwarnings("ignore:The largest values include")
def test_names_and_units(tmp_path, style, name, unit):
    record = read(tmp_path, STYLES[style], column=f" {name.upper()}" if name else None)
    assert (record.name, record.unit) == (name, unit)
    check(record)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, end):
    record = read(tmp_path, STYLES["nve"].replace("\n", end).encode(encoding))
    check(record)
    assert record.name == "Vannføring"
    assert any("Windows-1252" in note for note in record.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("mark", ["", "# "])
def test_a_description_below_the_names_is_no_heading(tmp_path, mark):
    prose = "# Gauged at the weir, upstream\n" * 5
    record = read(tmp_path, PLAIN.replace("date,flow\n", f"{mark}date,flow\n{prose}"))
    check(record)
    assert record.name == "flow"


def test_a_time_of_day_after_the_day_of_the_year(tmp_path):
    times = pd.date_range("1999-12-30", periods=FLOWS.size, freq="30min")
    rows = (f"{t:%Y,%j,%H%M},{flow}\n" for t, flow in zip(times, FLOWS, strict=True))
    record = read(tmp_path, "Year,DOY,hhmm,flow\n" + "".join(rows))
    np.testing.assert_array_equal(record.times, times.to_numpy())


def test_a_legend_of_flags_is_no_heading(tmp_path):
    legend = "# 3 - doubtful value\n# 4 - isolated spike or wrong value\n# 5 - missing value\n#"
    record = read(tmp_path, table(legend, "{t:%Y/%m/%d %T}  {v:>9} 1 1", "-99.9999"))
    check(record)
    assert record.name == ""


def test_another_code_page(tmp_path):
    content = PLAIN.replace("flow", "Расход").encode("cp1251")
    check(read(tmp_path, content))
    check(read(tmp_path, content, encoding="cp1251", column="расход"))


def test_packed(tmp_path):
    check(read(tmp_path, gzip.compress(PLAIN.encode())))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("flows.csv", PLAIN)
    check(wl.read_record(tmp_path / "a.zip"))


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Downloaded in", 2020])
    sheet = book.create_sheet("Flows")
    sheet["A1"], sheet["C4"], sheet["D4"] = "A title", "Date", "Flow\n(m³/s)"
    for i, (day, flow) in enumerate(zip(DAYS, FLOWS, strict=True)):
        sheet.cell(5 + i, 3, day.to_pydatetime())
        sheet.cell(5 + i, 4, None if i in GAPS else flow)
    path = tmp_path / "book.xlsx"
    book.save(path)
    check(wl.read_record(path))
    assert wl.read_record(path, column=1).unit == "m³/s"
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(wl.DataError, match=r"Several sheets.*sheet=.*'Flows'"):
        wl.read_record(path)
    check(wl.read_record(path, sheet="flows"))
    check(record := wl.read_record(path, sheet=2))
    assert "Read the sheet 'Flows Copy' alone, of 'Sheet', 'Flows', 'Flows Copy'." in record.notes


def test_blank_cells_do_not_shift_aligned_columns(tmp_path):
    text = table("date             flow     level", "{t:%F} {v:>10} {w:9.2f}", "")
    check(read(tmp_path, text, column="flow"))
    np.testing.assert_allclose(read(tmp_path, text, column="level").values, FLOWS / 7, atol=0.005)


def test_blank_cells_in_unaligned_columns_are_refused(tmp_path):
    text = table("date flow level", "{t:%F} {v} {w:.2f}", "")
    with pytest.raises(wl.DataError, match=r"line 2 .*do not line up"):
        read(tmp_path, text, column="flow")


def test_several_quantities_in_one_column(tmp_path):
    text = table("", "US01,{t:%Y%m%d},PRCP,{v},,,E\nUS01,{t:%Y%m%d},TMAX,{t.day},,,E", "-9999")
    with pytest.raises(wl.DataError, match=r"where=\{2: 'PRCP'\}"):
        read(tmp_path, text)
    check(read(tmp_path, text, where={2: "PRCP"}))


def test_several_measurements_are_listed(tmp_path):
    text = table("date,flow,level", "{t:%F},{v},{w:.2f}", "")
    with pytest.raises(wl.DataError, match=r"1 'flow', 2 'level'.*column="):
        read(tmp_path, text)
    with pytest.raises(wl.DataError, match=r"no column 'rain'.*1 'flow'"):
        read(tmp_path, text, column="rain")
    check(read(tmp_path, text, column=1))
    check(read(tmp_path, text, column=-2))


def test_options_settle_an_unknown_layout(tmp_path):
    text = table("when~flow", "{t:%Y*%j}~{v}", "")
    check(read(tmp_path, text, delimiter="~", header=1, time="when", date_format="%Y*%j"))
    text = table("a,b,c,flow", "{t:%d,%y,%m},{v}", "")
    check(read(tmp_path, text, time=["b", "c", "a"]))
    assert read(tmp_path, PLAIN, time=False).times is None


def test_notes_count_what_was_skipped(tmp_path):
    notes = " ".join(read(tmp_path, STYLES["spreadsheet"]).notes)
    for words in ("4 missing values: '#N/A' (4)", "3 lines without a time", "day first"):
        assert words in notes
    assert "Skipped 4 missing-value codes: -999 (4)." in read(tmp_path, STYLES["grdc"]).notes


def test_japanese_text(tmp_path):
    text = table("観測所名,利根川\n年月日,流量(m3/s)", "{t:%Y/%m/%d},{v}", "欠測")
    record = read(tmp_path, text.encode("cp932"))
    check(record)
    assert (record.name, record.unit) == ("流量", "m3/s")
    western = PLAIN.replace("flow", "“Débit” – été").encode("cp1252")
    assert read(tmp_path, western).name == "“Débit” – été"


@pytest.mark.parametrize("upper", [1, 2])
def test_merged_headings(tmp_path, upper):
    book = openpyxl.Workbook()
    book.active.append(["Date" if upper == 1 else None, "Alder", None, "Birch", None])
    book.active.append(["Date" if upper == 2 else None, *["Flow (m3/s)", "Stage (m)"] * 2])
    for i, (day, flow) in enumerate(zip(DAYS, FLOWS, strict=True)):
        book.active.append([day.to_pydatetime(), flow / 3, 1.5, None if i in GAPS else flow, 2.5])
    for cells in ["B1:C1", "D1:E1", "A1:A2"][: 4 - upper]:
        book.active.merge_cells(cells)
    book.save(tmp_path / "book.xlsx")
    record = wl.read_record(tmp_path / "book.xlsx", column="Birch Flow")
    check(record)
    assert (record.name, record.unit) == ("Birch Flow", "m3/s")
