"""Do one piece of work for each of many items, in order, on any number of workers."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any, Protocol, TypeAlias, TypeVar, cast

from . import options

Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool(Protocol):
    """A pool of processes, an executor or a Dask client."""

    def map(self, work: Any, items: Any, /) -> Iterable[Any]:
        """Return the results in order, or a future for each."""


Workers: TypeAlias = int | Pool | Callable[[Any, Any], Iterable[Any]]


#: An executor queues all that it is given, so it is given this many items at a time.
_BATCH = 256
#: The progress bar appears after this long.
_QUIET_SECONDS = 5.0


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
            from .processes import process_map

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
