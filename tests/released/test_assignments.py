"""A class's assignments and their key, as each release wrote them, still work.

Each archive holds six students, with every trap among them and several layouts of file. Its JSON
file holds what that release read from each student's file. Never edit either.
"""

import csv
import json
import re
import tarfile
from pathlib import Path

import pytest
from the_book import printed

import weibull_lib as wl
from weibull_lib._book.notebooks import execute

HERE = Path(__file__).parent
RELEASES = sorted(path.stem for path in HERE.glob("assignments-*.json"))


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def readings(release):
    return json.loads((HERE / f"{release}.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("a stored class")
    with tarfile.open(HERE / f"{release}.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


@pytest.fixture(scope="module")
def records(stored):
    return {path.name: wl.read_record(path) for path in stored.glob("assignments/*/river-*")}


@pytest.mark.parametrize("student", range(6))
def test_a_student_s_file_is_read_as_it_was(student, readings, records):
    name = sorted(readings)[student]
    record = records[name]
    count, total, years, first, last = readings[name].values()
    assert [str(time)[:10] for time in record.times[[0, -1]]] == [first, last]
    assert [len(record), record.values.sum(), record.years] == pytest.approx([count, total, years])


@pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
def test_the_code_in_the_stored_key_gives_its_answers(stored, records):
    text = (stored / "assignments-key" / "key.md").read_text(encoding="utf-8")
    table = (stored / "assignments-key" / "key.csv").read_text(encoding="utf-8")
    functions = {}
    exec(re.search(r"```python\n(.*)```", text, re.DOTALL)[1], functions)
    names = re.findall(r"\(`(\w+)`, below\)", text)
    assert len(set(names)) == 4
    for row, name in zip(csv.DictReader(table.splitlines()), names, strict=True):
        wanted = [float(row[column]) for column in ("model_level", "low", "high")]
        assert functions[name](records[row["file"]]) == pytest.approx(wanted, rel=0.005)


def test_a_stored_task_runs(stored, readings):
    notebook = execute(stored / "assignments" / "student-01" / "task.ipynb")
    assert str(readings[min(readings)]["count"]) in printed(notebook.cells[2])
