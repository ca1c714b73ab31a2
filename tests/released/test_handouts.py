"""The handouts of each release, as students stored them, still run. Never edit them."""

import shutil
from pathlib import Path

import pytest
from the_book import checks, printed

from weibull_lib._book.notebooks import execute

HANDOUTS = sorted(Path(__file__).with_name("handouts").glob("*/*.ipynb"))
WITHOUT_CHECKS = {"standard-theory"}  # its exercises have solutions alone


@pytest.mark.parametrize("handout", HANDOUTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_it_runs_with_its_assertions_and_its_checks(handout, tmp_path):
    notebook = execute(Path(shutil.copy(handout, tmp_path)))
    verdicts = [printed(cell) for cell in checks(notebook)]
    assert bool(verdicts) == (handout.stem not in WITHOUT_CHECKS)
    assert all("Not answered yet" in verdict for verdict in verdicts)
