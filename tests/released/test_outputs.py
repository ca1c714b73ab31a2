"""The JSON and CSV that the command of each release wrote are still what it writes.

A folder such as `outputs-0.2.0` holds each output, and `commands.json` there holds the command that
gave it. Never edit those files. Keys and columns may be added, and sentences may be reworded.
"""

import csv
import io
import json
import shutil
from pathlib import Path

import pytest

import weibull_lib as wl
from weibull_lib._cli import main

COMMANDS = {
    listing.with_name(name): words
    for listing in sorted(Path(__file__).parent.glob("outputs-*/commands.json"))
    for name, words in json.loads(listing.read_text(encoding="utf-8")).items()
}
SENTENCES = {"notes", "warnings", "note", "reason", "refused"}
# Another optimiser or a finer grid may move a number by this much. A new meaning moves it by more.
TOLERANCE = 0.005


def changes(before, now, path=""):
    """Yield the path of everything in a stored document that has gone, or has changed."""
    key = path.rpartition(".")[2]
    if isinstance(before, dict) and isinstance(now, dict):
        for name, value in before.items():
            yield from changes(value, now.get(name, ...), f"{path}.{name}")
    elif isinstance(before, list) and isinstance(now, list):
        if key == "methods":  # a program finds a method by its name, and methods may be added
            by_name = ({row["method"]: row for row in rows} for rows in (before, now))
            yield from changes(*by_name, path)
        elif key in ("notes", "warnings", "warning_codes"):
            kept = set(before) <= set(now) if key == "warning_codes" else bool(now) >= bool(before)
            if not (kept and all(isinstance(each, str) for each in now)):
                yield path
        elif len(before) != len(now):
            yield path
        else:
            for old, new in zip(before, now, strict=True):
                yield from changes(old, new, path)
    elif type(before) is not type(now):
        yield path
    elif key in SENTENCES and isinstance(before, str):
        if before and not now:
            yield path
    elif now != (pytest.approx(before, rel=TOLERANCE) if isinstance(before, float) else before):
        yield path


def as_document(text):
    """Return a CSV file's rows with each cell under its position as well as its column's name."""

    def cell(name, text):
        if name == "warning_codes":
            return text.split()
        try:
            return float(text)
        except ValueError:
            return text

    names, *rows = csv.reader(io.StringIO(text))
    return [{f"{i}.{name}": cell(name, row[i]) for i, name in enumerate(names)} for row in rows]


@pytest.mark.parametrize("stored", COMMANDS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_command_still_writes_what_was_stored(stored, tmp_path, monkeypatch, capsys):
    shutil.copy(stored.with_name("stations.csv"), tmp_path)
    for name in "rain.csv", "big-sandy.csv", "venice.csv", "platte.csv":
        shutil.copy(wl.example_file(name), tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(COMMANDS[stored].split()) == 0
    now = capsys.readouterr().out
    if stored.name.endswith("events.csv"):
        now = Path("events.csv").read_text(encoding="utf-8")
    parse = json.loads if stored.suffix == ".json" else as_document
    assert list(changes(parse(stored.read_text(encoding="utf-8")), parse(now))) == []


@pytest.mark.parametrize(
    ("before", "now"),
    [
        ({"plot": None}, {}),
        ({"k": 29}, {"k": 29.0}),
        ({"theta": {"value": 1.0}}, {"theta": None}),
        ({"levels": [{"low": 100.0}]}, {"levels": [{"low": 101.0}]}),
        ({"levels": [{"low": 100.0}]}, {"levels": []}),
        ({"methods": [{"method": "gev"}]}, {"methods": [{"method": "gumbel"}]}),
        ({"warning_codes": ["trend"]}, {"warning_codes": ["drift"]}),
        ({"reason": "Too few."}, {"reason": ""}),
        (as_document("a,b\n1,2"), as_document("a,new,b\n1,0,2")),
    ],
)
def test_a_change_would_be_seen(before, now):
    assert list(changes(before, now))
