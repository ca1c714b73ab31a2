"""Ctrl-C while the command is still importing NumPy and SciPy, which takes about a second.

The package imports this module first. If it is being run as the command, Ctrl-C then prints one
line in place of a traceback, until `_cli.main` takes the signal over. Any other program that
imports the package keeps its own handling of signals.
"""

import os
import signal
import sys


def stop_at_once(number: int, _frame: object) -> None:
    """End the process. Nothing has been written yet, so there is nothing to tidy up."""
    os.write(2, b"weibull-tail: Stopped by Ctrl-C.\n")
    os._exit(128 + number)


def _is_the_command() -> bool:
    """Whether this process was started as `weibull-tail`, or as `python -m weibull_lib`."""
    program = os.path.basename(sys.argv[0]) if sys.argv else ""
    if program == "-m":  # which Python puts there while it looks for the module
        return sys.orig_argv[-len(sys.argv)] == "weibull_lib"
    return program.removesuffix(".exe") == "weibull-tail"


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, stop_at_once)
