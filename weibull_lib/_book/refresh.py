"""Re-run chapters and store their outputs, in a form that does not vary from run to run."""

import base64
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nbformat import NotebookNode

from ..explore._display import WIDGET_MIME_TYPE
from ..explore._pictures import read_on_white, small_png
from . import chapters, notebooks

#: The keys of a cell's metadata in which an editor notes its own view of the cell.
_EDITOR_KEYS = ("collapsed", "execution", "ExecuteTime", "scrolled", "trusted", "vscode")


def refresh(paths: Sequence[Path]) -> bool:
    """Execute and store each notebook, print a line about it, and return whether all ran.

    A notebook that fails is left as it was, and does not stop the others.
    """
    all_ran = True
    with ThreadPoolExecutor(notebooks.worker_count()) as pool:
        jobs = [pool.submit(_refresh_one, path) for path in paths]
        for job in jobs:
            try:
                print(job.result(), flush=True)
            except notebooks.BookError as error:
                print(error, flush=True)
                all_ran = False
    return all_ran


def _refresh_one(path: Path) -> str:
    """Execute and store a notebook. Return a line with its time, its size and if it changed."""
    start = time.perf_counter()
    before = path.read_bytes() if path.is_file() else None  # `execute` reports a missing file
    notebook = notebooks.execute(path)
    if path.read_bytes() != before:
        raise notebooks.BookError(f"{path.name} was edited while it ran. Refresh it again.")
    normalise(notebook)
    _shrink_pictures(notebook)
    changed = notebooks.write(notebook, path)

    seconds = time.perf_counter() - start
    kilobytes = path.stat().st_size / 1000
    state = "updated" if changed else "unchanged"
    return f"{path.name:<36}{seconds:6.1f} s{kilobytes:6.0f} kB  {state}"


def normalise(notebook: NotebookNode) -> None:
    """Remove from an executed notebook all that depends on the run or the editor, in place."""
    metadata = notebooks.plain_metadata()
    if "mystnb" in notebook.metadata:  # the author's own settings
        metadata["mystnb"] = notebook.metadata["mystnb"]
    notebook.metadata = metadata
    notebooks.set_cell_ids(notebook)
    chapters.collapse_solutions_and_assertions(notebook)
    for cell in notebook.cells:
        for key in _EDITOR_KEYS:
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            # A widget lives only as long as its kernel. The explorer's still picture remains.
            output.get("data", {}).pop(WIDGET_MIME_TYPE, None)


def _shrink_pictures(notebook: NotebookNode) -> None:
    """Replace each PNG among the notebook's outputs by one in 256 colours."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "image/png" in data:
                picture = read_on_white(base64.b64decode(data["image/png"]))
                data["image/png"] = base64.b64encode(small_png(picture)).decode("ascii")
