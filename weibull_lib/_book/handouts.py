"""Student notebooks: the chapters with starter cells in place of the solutions.

A *starter* is the code from which a student begins an exercise, such as "answer = None". The
author writes it in the metadata of the cell that holds the solution.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from . import chapters, notebooks
from .notebooks import BookError
from .plain import Labels, plain

ANSWER_HERE = "*Your answer: double-click to write here, and add code cells as you need them.*"
BEFORE_YOU_START = """\
> **Before you start.** This notebook needs the library `weibull_lib`. If the first code cell stops
> with `ModuleNotFoundError`, download `student-kit.zip` from the page "Getting started" of the
> book, and unpack it. Run `%pip install "FILE[widgets]"` in a new cell, with the path of the kit's
> `.whl` file in place of `FILE`, and restart the kernel. That page gives each step in full.
"""


def write_handout(path: Path, labels: Labels, folder: Path) -> None:
    """Write into `folder` the handout of the chapter at `path`, if the chapter has exercises."""
    folder.mkdir(parents=True, exist_ok=True)
    chapter = notebooks.read(path)
    if not chapters.has_exercises(chapter):
        return
    chapters.number_questions(chapter, path.stem)
    try:
        notebook = handout(chapter, labels)
    except BookError as error:
        raise BookError(f"{path.name}: {error}") from None
    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n\n{BEFORE_YOU_START}\n{rest}"
    notebooks.set_cell_ids(notebook)
    notebooks.write(notebook, folder / path.name)


def write_download_scripts(folder: Path) -> None:
    """Write beside each handout a script that passes its text to `saveHandout` in book.js.

    A page that is opened from a disk may load a script, but may not fetch any other file.
    """
    for path in folder.glob("*.ipynb"):
        arguments = json.dumps([path.name, path.read_text(encoding="utf-8")])
        path.with_suffix(".js").write_text(f"saveHandout(...{arguments});\n", encoding="utf-8")


def handout(chapter: NotebookNode, labels: Labels) -> NotebookNode:
    """Return the student's copy of a chapter.

    Each solution is replaced by its starters, or by a cell to write in if it has none.
    """
    cells: list[NotebookNode] = []
    in_solution = False
    starters: list[NotebookNode] = []  # those of the present solution
    for piece in _cells_and_markers(chapter):
        if piece == "start" and not in_solution:
            in_solution = True
            starters = []
        elif piece == "end" and in_solution:
            in_solution = False
            if starters:
                cells += starters
            else:
                cells.append(new_markdown_cell(ANSWER_HERE))
        elif isinstance(piece, str):
            raise BookError(f"A {{solution-{piece}}} is out of place: starts and ends must pair.")
        elif "starter" in piece.metadata:
            if not in_solution:
                raise BookError(f"This cell has a starter, outside any solution:\n{piece.source}")
            starters.append(new_code_cell("".join(piece.metadata.starter)))
        elif not in_solution:
            cells += _student_cells(piece, labels)
    if in_solution:
        raise BookError("The last {solution-start} has no {solution-end}.")
    notebook: NotebookNode = new_notebook(cells=cells, metadata=notebooks.plain_metadata())
    notebooks.set_cell_ids(notebook)
    return notebook


def _cells_and_markers(chapter: NotebookNode) -> Iterator[NotebookNode | str]:
    """Yield a chapter's cells, with the word "start" or "end" where a solution starts or ends.

    A Markdown cell is cut in pieces at those places. Cells tagged remove-cell are left out.
    """
    for cell in chapter.cells:
        if "remove-cell" in notebooks.tags(cell):
            continue
        if cell.cell_type == "code":
            yield cell
        elif cell.cell_type == "markdown":
            # The split alternates between texts and markers: [text, "start", text, "end", text].
            for position, text in enumerate(chapters.SOLUTION_MARKER.split(cell.source)):
                is_marker = position % 2 == 1
                if is_marker:
                    yield text
                elif text.strip():
                    yield new_markdown_cell(text)


def _student_cells(cell: NotebookNode, labels: Labels) -> list[NotebookNode]:
    """Return the handout's copy of a cell, without outputs, and then its caption if it has one."""
    if cell.cell_type == "markdown":
        return [new_markdown_cell(plain(cell.source, labels))]
    # Of the metadata only the tag "check" is copied, so that no answer can leak through it.
    copy = new_code_cell(cell.source)
    if "check" in notebooks.tags(cell):
        copy.metadata.tags = ["check"]
    cells = [copy]
    captions = {"Figure": chapters.figure_caption(cell), "Table": chapters.table_caption(cell)}
    for kind, caption in captions.items():
        if caption:
            text = f"**{labels.caption(caption, kind)}.** {plain(caption, labels)}"
            cells.append(new_markdown_cell(text))
    return cells
