"""What contributors rely on: one hook for a format, and errors that know their cause."""

import pytest

import weibull_lib as wl
from weibull_lib._reading import cause_of, formats
from weibull_lib._reading.formats.base import Format, table_of


def recognise_logbook(file):
    """An invented format: the line LOGBOOK, and then lines such as 19900131=125."""
    if file.lines[0] != "LOGBOOK":
        return None
    filled = [index for index in range(1, len(file.lines)) if file.lines[index]]
    rows = [file.lines[index].split("=") for index in filled]
    numbers = [file.lines.number(index) for index in filled]
    table = table_of(["date", "level"], rows, numbers, units={"level": "cm"})
    return Format(table=table, value_names=["level"], kind="peaks", notes=["From a logbook."])


def test_a_format_is_one_function_in_one_table(read, monkeypatch):
    monkeypatch.setattr(formats, "FORMATS", (recognise_logbook, *formats.FORMATS))
    text = "LOGBOOK\n19900131=125\n19910215=140\n19921103=98\n"
    record = read(text)
    assert (record.values.tolist(), record.unit, record.kind) == ([125, 140, 98], "cm", "peaks")
    assert record.notes[0] == "From a logbook."
    assert read(text, missing=98).values.tolist() == [125, 140]
    with pytest.raises(wl.DataError, match="on line 3"):
        read(text.replace("140", "1.4.0"))
    with pytest.raises(wl.DataError, match="no values below it"):
        read("LOGBOOK\n")


def test_an_error_gives_its_whole_cause_without_the_advice(read):
    with pytest.raises(wl.DataError, match="Correct it") as caught:
        read("year,flow\n1990,12\n1991,14\n1992,15\n1993,ca. 16\n")
    assert caught.type is wl.DataError
    assert cause_of(caught.value).endswith("the first 'ca. 16' on line 5 ('1993,ca. 16').")
