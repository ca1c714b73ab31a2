"""The assessed work: its truth is true, its files can be read, and its key can be followed."""

import csv
import dataclasses
import re
import shutil

import numpy as np
import pytest
from scipy import stats
from the_book import command, printed, read

import weibull_lib as wl
from weibull_lib._book.assignments import write_assignments
from weibull_lib._book.assignments.cases import make_case
from weibull_lib._book.assignments.rivers import OFFICES, SETTLED_YEARS, draw_river, published_file
from weibull_lib._book.notebooks import BookError, execute

SEED = 2024


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a class")
    result = command("assignments", "--students", 6, "--seed", SEED, "--output", folder)
    assert result.returncode == 0, result.stdout
    return folder


@pytest.fixture(scope="module")
def key(output):
    with open(output / "assignments-key" / "key.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def record_of(row, output):
    return wl.read_record(output / "assignments" / f"student-{row['student']}" / row["file"])


@pytest.mark.parametrize("trap", ["none", "heavy_tail"])
def test_the_true_level_is_passed_in_one_year_of_a_hundred(trap):
    rng = np.random.default_rng(0)
    river = dataclasses.replace(draw_river(trap, rng), first_year=1001, last_year=5000)
    years = river.days().astype("datetime64[Y]")
    starts = np.flatnonzero(np.append(True, years[1:] != years[:-1]))
    maxima = np.concatenate([np.maximum.reduceat(river.flows(rng), starts) for _ in range(5)])
    for period in 10, 100:
        passed = int(np.sum(maxima > river.level(period)))
        assert stats.binomtest(passed, maxima.size, -np.expm1(-1 / period)).pvalue > 0.001


def test_a_trend_ends_at_the_river_whose_level_is_the_truth():
    river = draw_river("trend", np.random.default_rng(0))
    steady = dataclasses.replace(river, growth=1.0)
    ratio = river.flows(np.random.default_rng(1)) / steady.flows(np.random.default_rng(1))
    assert river.level() == steady.level() and ratio[0] == pytest.approx(1 / river.growth)
    assert ratio[-365 * SETTLED_YEARS :] == pytest.approx(1)


@pytest.mark.parametrize("office", OFFICES, ids=lambda office: office.description[:20])
def test_each_kind_of_file_is_read_exactly_with_no_option(office, tmp_path):
    case = make_case(SEED, 1)
    path = tmp_path / f"river.{office.suffix}"
    rng = np.random.default_rng(0)
    path.write_bytes(published_file("River 01", case.river, case.flows, office, rng))
    record, seen = wl.read_record(path), np.isfinite(case.flows)
    assert np.array_equal(record.values, case.flows[seen]) and not seen.all()
    assert np.array_equal(record.times, case.river.days()[seen])


def test_each_trap_shows_in_the_student_s_own_file(output, key):
    assert sorted(row["trap"] for row in key) == ["ceiling", "heavy_tail", *3 * ["none"], "trend"]
    assert len({row["true_level"] for row in key}) == 6
    for row in key:
        peaks = record_of(row, output).peaks()
        if row["trap"] == "ceiling":
            assert peaks.values.max() < float(row["true_level"])
            with pytest.raises(wl.DataError, match="censored"):
                wl.fit(peaks, prior="river")
        elif row["trap"] == "none":
            assert wl.fit(peaks, prior="river").warnings == ()
        else:
            with pytest.warns(wl.TailWarning):
                assert row["trap"] in [
                    doubt.code for doubt in wl.fit(peaks, prior="river").warnings
                ]


@pytest.mark.filterwarnings("ignore::weibull_lib.TailWarning")
def test_the_code_in_the_key_gives_the_answers_in_the_key(output, key):
    text = (output / "assignments-key" / "key.md").read_text(encoding="utf-8")
    functions = {}
    exec(re.search(r"```python\n(.*)```", text, re.DOTALL)[1], functions)
    for row, name in zip(key, re.findall(r"\(`(\w+)`, below\)", text), strict=True):
        wanted = [float(row[column]) for column in ("model_level", "low", "high")]
        assert functions[name](record_of(row, output)) == pytest.approx(wanted, abs=0.051)


def test_the_censored_answer_is_scipy_s_fit(output, key):
    (row,) = (row for row in key if row["trap"] == "ceiling")
    peaks = record_of(row, output).peaks()
    threshold = peaks.values.min() - 0.05
    x = peaks.values - threshold
    law = stats.weibull_min.fit(stats.CensoredData.right_censored(x, x == x.max()), floc=0)
    level = threshold + stats.weibull_min(*law).isf(peaks.years / (100 * x.size))
    assert float(row["model_level"]) == pytest.approx(level, rel=0.01)


def test_the_tasks_give_nothing_away_and_one_runs(output, key, tmp_path):
    tasks = set()
    for row in key:
        folder = output / "assignments" / f"student-{row['student']}"
        assert {path.name for path in folder.iterdir()} == {row["file"], "task.ipynb"}
        text = "\n".join(cell.source for cell in read(folder / "task.ipynb").cells)
        tasks.add(text.replace(row["file"], "").replace(f"River {row['student']}", ""))
    assert len(tasks) == 1 and str(SEED) not in tasks.pop()
    done = execute(shutil.copytree(folder, tmp_path / "mine") / "task.ipynb")
    assert "m³/s" in printed(done.cells[2])


def test_a_seed_fixes_the_files_and_an_earlier_set_is_kept(output, tmp_path):
    first = contents(output)
    for _ in range(2):
        assert "earlier" not in write_assignments(tmp_path, 6, SEED)
        assert contents(tmp_path) == first
    assert "earlier-assignments-1" in write_assignments(tmp_path, 1, SEED + 1)
    assert contents(tmp_path / "earlier-assignments-1") == first
    assert not set(contents(tmp_path / "assignments").values()) & {make_case(SEED, 1).file}
    assert [path.name for path in (tmp_path / "assignments").iterdir()] == ["student-01"]


def test_without_a_seed_the_key_says_how_to_repeat_it_for_a_larger_class(tmp_path):
    write_assignments(tmp_path / "a", 1, None)
    text = (tmp_path / "a" / "assignments-key" / "key.md").read_text(encoding="utf-8")
    write_assignments(tmp_path / "b", 2, int(re.search(r"SEED=(\d+)", text)[1]))
    small, large = (contents(tmp_path / name / "assignments") for name in "ab")
    assert small.items() < large.items()


@pytest.mark.parametrize(("students", "seed", "message"), [(0, 1, "N, the"), (3, -1, "SEED must")])
def test_a_bad_number_is_named(students, seed, message, tmp_path):
    with pytest.raises(BookError, match=message):
        write_assignments(tmp_path, students, seed)
    assert list(tmp_path.iterdir()) == []
