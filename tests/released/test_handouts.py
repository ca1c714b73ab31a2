"""The handouts of each release, as students stored them, still run. Never edit them."""

from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_notebook
from the_book import checks, printed, read, run_handout

from weibull_lib._book.notebooks import BookError

HANDOUTS = sorted(Path(__file__).with_name("handouts").glob("*/*.ipynb"))
WITHOUT_CHECKS = {"standard-theory"}  # its exercises have solutions alone


@pytest.mark.parametrize("handout", HANDOUTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_it_runs_with_its_assertions_and_its_checks(handout, tmp_path_factory):
    notebook = run_handout(read(handout), tmp_path_factory)
    verdicts = [printed(cell) for cell in checks(notebook)]
    assert bool(verdicts) == (handout.stem not in WITHOUT_CHECKS)
    assert all("Not answered yet" in verdict for verdict in verdicts)


@pytest.mark.parametrize(
    "code",
    [
        r"import matplotlib.pyplot as plt; plt.title('$\\broken$');",
        r"import matplotlib.figure as m; f = m.Figure(); f.suptitle('$\\broken$'); f",
    ],
    ids=["pyplot", "a value"],
)
def test_a_figure_that_cannot_be_drawn_would_be_seen(code, tmp_path_factory):
    with pytest.raises(BookError, match="Unknown symbol"):
        run_handout(new_notebook(cells=[new_code_cell(code)]), tmp_path_factory)
