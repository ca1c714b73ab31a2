"""Reading, writing and running notebooks."""

import hashlib
import os
import re
from collections import Counter
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

#: The one kernel here runs in the present environment, whatever others the user has installed.
JUPYTER_PATH = Path(__file__).parent / "jupyter"
_TIMEOUT_SECONDS = 300  # for a cell, as in _config.yml
_TERMINAL_COLOURS = re.compile(r"\x1b\[[0-9;]*m")


class BookError(Exception):
    """Something in the book's sources is wrong. The message says what and where."""


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def read(path: Path) -> NotebookNode:
    """Read a notebook, or raise BookError if the file is missing or is not one."""
    try:
        notebook: NotebookNode = nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
    except (OSError, ValueError, nbformat.ValidationError) as error:
        raise BookError(f"{path} cannot be read as a notebook: {error}") from error
    return notebook


def as_text(notebook: NotebookNode) -> str:
    """Return the contents of a notebook's file."""
    return f"{nbformat.writes(notebook)}\n"


def write(notebook: NotebookNode, path: Path) -> bool:
    """Write a notebook unless the file already holds it, and return whether the file changed."""
    content = as_text(notebook).encode("utf-8")
    if path.exists() and path.read_bytes() == content:
        return False
    path.write_bytes(content)
    return True


def plain_metadata() -> NotebookNode:
    """Return notebook metadata that names no version and no machine."""
    kernel = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
    language = {"file_extension": ".py", "name": "python", "pygments_lexer": "ipython3"}
    metadata: NotebookNode = nbformat.from_dict({"kernelspec": kernel, "language_info": language})
    return metadata


def set_cell_ids(notebook: NotebookNode) -> None:
    """Give each cell an id made from its text, in place of a random one."""
    notebook.nbformat_minor = 5  # the first version of the format that has ids
    # Two cells with the same text need different ids, so the count goes into the hash.
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]


def worker_count() -> int:
    """Return how many notebooks to run at once: one for each core, and at most four."""
    return min(os.cpu_count() or 1, 4)


def execute(path: Path) -> NotebookNode:
    """Run a notebook in its own folder and return it with fresh outputs. The file is untouched."""
    notebook = read(path)
    kernels = KernelSpecManager(kernel_dirs=[str(JUPYTER_PATH / "kernels")])
    started: list[int] = []  # the indices of the cells, to tell which one failed
    client = NotebookClient(
        notebook,
        km=AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels),
        timeout=_TIMEOUT_SECONDS,
        startup_timeout=_TIMEOUT_SECONDS,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        on_cell_execute=lambda cell, cell_index: started.append(cell_index),
    )
    # One thread each, since notebooks run side by side, and figures always inline.
    environment = {"OMP_NUM_THREADS": "1", **os.environ}
    environment.pop("MPLBACKEND", None)
    try:
        client.execute(cwd=str(path.parent), env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise BookError(_failure_message(path, notebook, started[-1], error)) from None
    for index, cell in enumerate(notebook.cells):
        # A value that cannot be displayed prints its traceback, and the cell passes all the same.
        failed = any(output.output_type == "error" for output in cell.get("outputs", []))
        if failed and "raises-exception" not in tags(cell):
            raise BookError(
                _failure_message(path, notebook, index, "Its output could not be shown.")
            )
    return notebook


def _failure_message(path: Path, notebook: NotebookNode, index: int, error: object) -> str:
    """Show the cell at `index` with its traceback, or with `error` if it has no traceback."""
    cell = notebook.cells[index]
    traceback = [line for output in cell.outputs for line in output.get("traceback", [])]
    reason = "\n".join(traceback) if traceback else str(error)
    reason = _TERMINAL_COLOURS.sub("", reason)
    return f"{path.name} failed in cell {index + 1}:\n\n{cell.source}\n\n{reason}"
