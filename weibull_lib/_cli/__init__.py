"""The command `weibull-tail`: from a file to return levels.

A run goes through the modules in this order. `flags` declares the options and `arguments` checks
them. `analysis` reads and fits. `text` or `export` words the results, and `files` writes any plot,
report or list of events. This module deals with the shell: signals, the console, the exit status.
"""

import os
import signal
import sys
import threading
import unicodedata
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import TextIO

from .._core.spelling import for_the_shell
from .._startup import stop_at_once
from . import export, text
from .analysis import analyse
from .arguments import parse
from .files import write_files
from .flags import UsageError

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")  # by name, because Windows lacks the last
_IN_ASCII = {"θ": "theta", "ρ": "rho", "ξ": "xi", "−": "-", "≤": "<=", "≥": ">=", "°": "deg "}


class _Stopped(BaseException):
    """The command got a signal to stop. No `except Exception` can swallow this."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.signal = signal.Signals(number)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status, which docs/command.md lists."""
    try:
        with _stop_on_signals(), for_the_shell():
            _run(parse(sys.argv[1:] if argv is None else argv))
    except UsageError as error:
        return _fail(f"{error} See weibull-tail --help.", status=2)
    except (ValueError, BrokenExecutor) as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename or 'Input or output failed'}: {error.strerror or error}.")
    except MemoryError:
        return _fail("Out of memory. Keep only the time and the column that you need.")
    except _Stopped as stopped:
        return _fail_on_signal(stopped.signal)
    except KeyboardInterrupt:
        return _fail_on_signal(signal.SIGINT)
    return 0


def _run(arguments: Namespace) -> None:
    """Make the analysis, write the files that were asked for, and print the results.

    Nothing is printed until all is worked out, so that an error stands alone.
    """
    outcome = analyse(arguments)
    if arguments.json:
        printed = export.as_json(outcome, arguments)
    elif arguments.csv:
        printed = export.levels_csv(outcome, arguments.window)
    else:
        printed = text.as_text(outcome, arguments)
    write_files(outcome, arguments)
    _print(printed, sys.stdout)
    if arguments.csv:
        # The table has no room for sentences, so they go to standard error.
        remarks = text.notes_and_warnings(outcome, arguments)
        if remarks:
            _print(remarks, sys.stderr)


def _fail(message: str, status: int = 1) -> int:
    """Print an error message, and return the exit status."""
    _print(f"weibull-tail: {message}", sys.stderr)
    return status


def _fail_on_signal(cause: signal.Signals) -> int:
    """Say which signal stopped the command, and return 128 plus its number, as a shell does."""
    name = "Ctrl-C" if cause is signal.SIGINT else cause.name
    return _fail(f"Stopped by {name}.", status=128 + cause)


@contextmanager
def _stop_on_signals() -> Iterator[None]:
    """Within this context, turn a signal to stop into the exception `_Stopped`.

    The exception lets `finally` blocks end the workers and remove half-written files. A signal
    that the caller has chosen to ignore, as `nohup` does, or to handle, is left alone.
    """
    old_handlers = {}
    # Python lets only the main thread set a handler.
    if threading.current_thread() is threading.main_thread():
        for number in [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]:
            handler = signal.getsignal(number)
            if handler in (signal.SIG_DFL, signal.default_int_handler, stop_at_once):
                old_handlers[number] = handler

    def stop(received: int, _frame: object) -> None:
        for number in old_handlers:  # a second signal must not interrupt the tidying up
            signal.signal(number, lambda *_: None)
        raise _Stopped(received)

    try:
        for number in old_handlers:
            signal.signal(number, stop)
        yield
    finally:
        for number, handler in old_handlers.items():
            signal.signal(number, handler)


def _print(message: str, stream: TextIO) -> None:
    """Print to a console that may not show every character, or to a pipe that may have closed."""
    encoding = stream.encoding or "utf-8"
    printable = "".join(_printable(character, encoding) for character in message)
    try:
        print(printable, file=stream, flush=True)
    except BrokenPipeError:
        # The next program, such as `head`, has stopped reading. Python flushes the stream again
        # at exit, so point it at the null device, where that cannot fail.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _printable(character: str, encoding: str) -> str:
    """Return the character, or a stand-in if a console with this encoding cannot safely show it.

    In ASCII, "θ" becomes "theta", "é" becomes "e", and a character with no likeness becomes "?".
    """
    # A control character can come from a user's file, and could give orders to the terminal.
    if character != "\n" and unicodedata.category(character) == "Cc":
        return " "
    try:
        character.encode(encoding)
    except UnicodeError:
        return _in_ascii(character)
    return character


def _in_ascii(character: str) -> str:
    """Return the nearest ASCII text to a character: "" for a lone accent, and "?" if none is."""
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    # This normal form splits "é" into "e" and an accent, and turns "³" into "3".
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    if plain or unicodedata.combining(character):
        return plain
    return "?"
