"""Worker processes that stop with the program, however it stops.

Those of the standard library's pools do not. They each print a traceback at Ctrl-C, wait for ever
if the program is killed, and share queues whose locks a killed worker can leave held. Here each
worker has a pipe of its own, so either end sees at once that the other has gone.

Import this module only when processes are wanted. Python in a browser has no `multiprocessing`.
"""

import os
import signal
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import get_context, resource_tracker
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from .spelling import option, spelled

#: What a worker process sends back: a result and None, or None and an exception.
_Reply = tuple[Any, Exception | None]
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


@contextmanager
def process_map(count: int) -> Iterator[Callable[[Any, Any], Iterator[Any]]]:
    """Give a function like `map` that uses `count` processes, and end them all on leaving."""
    context = get_context("spawn")
    workers: dict[Any, BaseProcess] = {}  # by this end of the pipe
    try:
        with _signals_blocked():
            for _ in range(count):
                ours, theirs = context.Pipe()
                with theirs:
                    worker = context.Process(target=_serve, args=(theirs,), daemon=True)
                    worker.start()
                workers[ours] = worker
        yield partial(_results, workers)
    finally:
        for pipe, process in workers.items():
            process.kill()  # a worker holds nothing that needs saving
            process.join()
            pipe.close()


@contextmanager
def _signals_blocked() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM for a while.

    A process that is started meanwhile inherits that, so it cannot be interrupted while it imports.
    """
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # the first process would start it, which lifts the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Any) -> None:
    """Answer each request with a result or an exception, until the program closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the program gets Ctrl-C too, and ends us
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    with suppress(EOFError, OSError):
        while True:
            work, item = pipe.recv()
            try:
                reply: _Reply = work(item), None
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                reply = None, error
            pipe.send(reply)


def _results(
    workers: dict[Any, BaseProcess], work: Callable[[Any], Any], items: Sequence[Any]
) -> Iterator[Any]:
    """Keep every worker busy with one item, and yield the results in the order of the items."""
    waiting = enumerate(items)
    idle = list(workers)  # of pipes
    busy: dict[Any, int] = {}  # from a pipe to the position of the item that it was sent
    replies: dict[int, _Reply] = {}  # by position, since they may arrive out of order
    for wanted in range(len(items)):
        while wanted not in replies:
            try:
                for pipe, (position, item) in zip(idle, waiting, strict=False):
                    pipe.send((work, item))
                    busy[pipe] = position
                idle = [*wait(busy)]  # the pipes that have a reply
                for pipe in idle:
                    replies[busy.pop(pipe)] = pipe.recv()
            except (EOFError, OSError):
                raise _lost_worker() from None
        result, error = replies.pop(wanted)
        if error is not None:
            raise error
        yield result


def _lost_worker() -> BrokenProcessPool:
    """Return the error for a worker process that has died, with its likely causes."""
    guard = spelled(
        python=' A script must make the call under if __name__ == "__main__":', shell=""
    )
    return BrokenProcessPool(
        "A worker process ended before its work was done, so there is no result. If the system "
        f"killed it for want of memory, give a smaller {option('workers')}.{guard}"
    )
