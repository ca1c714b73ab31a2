"""Re-run chapters and store their outputs, in a form that does not vary from run to run."""

import base64
import hashlib
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nbformat import NotebookNode

from ..explore._live import MIME_TYPE as WIDGET
from ..explore._pictures import compact
from . import notebooks, solutions

# What a front end notes about its own view of a cell.
_VIEW_STATE = ("collapsed", "execution", "ExecuteTime", "scrolled", "trusted", "vscode")


def refresh(paths: Sequence[Path]) -> bool:
    """Refresh each notebook that runs to its end, report on all, and say whether all did."""
    succeeded = True
    with ThreadPoolExecutor(notebooks.workers()) as pool:
        for job in [pool.submit(_refresh_one, path) for path in paths]:
            try:
                print(job.result(), flush=True)
            except notebooks.BookError as error:
                print(error, flush=True)
                succeeded = False
    return succeeded


def _refresh_one(path: Path) -> str:
    start = time.perf_counter()
    before = path.read_bytes() if path.is_file() else None
    notebook = notebooks.execute(path)
    if path.read_bytes() != before:
        raise notebooks.BookError(f"{path.name} was edited while it ran. Refresh it again.")
    settle(notebook)
    _shrink_pictures(notebook)
    state = "updated" if notebooks.write(notebook, path) else "unchanged"
    seconds, size = time.perf_counter() - start, path.stat().st_size / 1000
    return f"{path.name:<36}{seconds:6.1f} s{size:6.0f} kB  {state}"


def settle(notebook: NotebookNode) -> None:
    """Remove from an executed notebook all that depends on the run or the editor."""
    kept = {key: notebook.metadata[key] for key in ["mystnb"] if key in notebook.metadata}
    notebook.metadata = notebooks.plain_metadata()
    notebook.metadata.update(kept)
    name_cells(notebook)
    solutions.fold(notebook)
    for cell in notebook.cells:
        for key in _VIEW_STATE:
            cell.metadata.pop(key, None)
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)


def _shrink_pictures(notebook: NotebookNode) -> None:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "image/png" in data:
                png = compact(base64.b64decode(data["image/png"]))
                data["image/png"] = base64.b64encode(png).decode("ascii")


def name_cells(notebook: NotebookNode) -> None:
    """Give each cell an id made from its text, in place of a random one."""
    notebook.nbformat_minor = 5
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
