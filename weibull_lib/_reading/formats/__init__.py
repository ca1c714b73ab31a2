"""The files that have rules of their own, each recognised by its content and not by its name.

A format is one function, `recognise(file: UnknownFile) -> Format | None`, named in `FORMATS`.
`base.py` describes both classes, and `ghcn.py` is a short example.
"""

from collections.abc import Callable

from ..._core.spelling import option
from ..lines import Lines
from ..plan import Request
from . import ghcn, usgs, wide, winfap
from .base import Format, UnknownFile

# The first that recognises a file reads it. Those that look only at `file.lines` must come before
# those that ask for `file.table`, because that raises DataError if the lines are no ordinary table.
FORMATS: tuple[Callable[[UnknownFile], Format | None], ...] = (
    winfap.recognise,
    ghcn.recognise,
    usgs.recognise_watstore,
    # These ask for `file.table`.
    wide.recognise_numbered_columns,
    wide.recognise_month_columns,
    usgs.recognise_peak_table,
    usgs.recognise_service_table,
)


def detect_format(lines: Lines, request: Request) -> tuple[Format, list[str]]:
    """Return a file's format, or that of an ordinary table, and notes on its layout."""
    file = UnknownFile(lines, request)
    for recognise in FORMATS:
        found = recognise(file)
        if found is not None:
            break
    else:
        found = Format(table=file.table, based_on=file.table)

    notes = []
    if found.based_on is not None:
        notes += file.layout_notes
    elif request.header is not None or request.delimiter is not None:
        given = f"{option('header')} and {option('delimiter')}"
        notes.append(f"The file's format fixes its layout, in place of {given}.")
    return found, [*notes, *found.notes]
