"""Do one piece of work for each of many items, in order, on any number of workers.

The worker processes are our own, because those of the standard library's pools do not stop with
the program. They each print a traceback at Ctrl-C, wait for ever if the program is killed, and
share queues whose locks a killed worker can leave held. Here each worker has a pipe of its own, so
either end sees at once that the other has gone.
"""

import os
import signal
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing import get_context, resource_tracker
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any, Protocol, TypeAlias, TypeVar, cast

from . import options
from .spelling import option, spelled

Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool(Protocol):
    """A pool of processes, an executor or a Dask client."""

    def map(self, work: Any, items: Any, /) -> Iterable[Any]:
        """Return the results in order, or a future for each."""


Workers: TypeAlias = int | Pool | Callable[[Any, Any], Iterable[Any]]

#: What a worker process sends back: a result and None, or None and an exception.
_Reply = tuple[Any, Exception | None]

#: An executor queues all that it is given, so it is given this many items at a time.
_BATCH = 256
#: The progress bar appears after this long.
_QUIET_SECONDS = 5.0
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


def local_count(workers: Workers) -> int:
    """Return how many workers are to be started here: 1 if the caller brings their own."""
    if callable(workers) or hasattr(workers, "map"):
        return 1
    if workers == -1:
        return os.cpu_count() or 1
    why = "It may also be -1 for every core, a pool, a Dask client or a map-like callable."
    return options.whole("workers", workers, least=1, why=why)


def run_in_order(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    workers: Workers,
    *,
    processes: bool = False,
    title: str | None = None,
) -> Iterator[Result]:
    """Yield work(item) for each item. In a terminal, a long run shows a progress bar.

    A count of workers means threads, which need no `__main__` guard in a script. Work that holds
    the interpreter lock most of the time must ask for `processes`.
    """
    from tqdm import tqdm

    with ExitStack() as stack:
        count = min(local_count(workers), len(items))
        mapper: Any
        if count > 1 and processes:
            mapper = stack.enter_context(process_map(count))
        elif count > 1:
            mapper = stack.enter_context(ThreadPoolExecutor(count)).map
        elif hasattr(workers, "map"):  # the user's pool
            mapper = workers.map
        elif callable(workers):
            mapper = workers
        else:
            mapper = map
        bar = stack.enter_context(
            tqdm(
                desc=title,
                total=len(items),
                delay=_QUIET_SECONDS,
                unit="block",
                leave=False,
                disable=None,  # which means "unless standard error is a terminal"
            )
        )
        for start in range(0, len(items), _BATCH):
            for result in mapper(work, items[start : start + _BATCH]):
                pending = callable(getattr(result, "result", None))  # Dask returns futures
                yield cast(Result, result.result() if pending else result)
                bar.update()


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
