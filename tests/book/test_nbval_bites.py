"""A chapter fails under nbval when an estimator is one per cent out, and passes when it is not."""

import os
import shutil
import subprocess
import sys

from the_book import ROOT

CHAPTER = "chapters/07-river-nidd.ipynb"
MUTATION = """

_correct_paths = estimate_paths


def estimate_paths(*args, **kwargs):
    paths = _correct_paths(*args, **kwargs)
    return paths._replace(log_spacing=1.01 * paths.log_spacing)
"""


def nbval_on_a_copy(folder, addition):
    for name in "weibull_lib", "data":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "chapters").mkdir()
    for name in "pyproject.toml", "conftest.py", CHAPTER:
        shutil.copy(ROOT / name, folder / name)
    with open(folder / "weibull_lib/_methods/paper/estimators.py", "a", encoding="utf-8") as file:
        file.write(addition)
    # No option is given: the project's own settings must be what makes the comparison strict.
    return subprocess.run(
        [sys.executable, "-m", "pytest", CHAPTER],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )


def test_the_unchanged_copy_passes(tmp_path):
    result = nbval_on_a_copy(tmp_path, "")
    assert result.returncode == 0, result.stdout


def test_a_changed_estimator_fails_the_chapter(tmp_path):
    result = nbval_on_a_copy(tmp_path, MUTATION)
    assert result.returncode == 1, result.stdout
    assert "Cell outputs differ" in result.stdout
