"""Waiting for work to finish, wherever it runs."""

from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from mmopt.problem.errors import InputError

Task = TypeVar("Task")
Value = TypeVar("Value")

POLL_SECONDS = 0.1


class WorkerDiedError(InputError):
    """A task was lost with its worker. Another task may have been the cause."""


def settled(call: Callable[[], Value]) -> Future[Value]:
    """A finished future, with what the call returns or raises."""
    future: Future[Value] = Future()
    try:
        future.set_result(call())
    except Exception as error:
        future.set_exception(error)
    return future


def as_finished(futures: Collection[Any], meanwhile: Callable[[], None]) -> Iterator[Any]:
    """Python's or Dask's futures as they finish. `meanwhile` is called again and again."""
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    for _ in futures:
        future = None
        while future is None:
            meanwhile()
            with suppress(Empty):
                future = finished.get(timeout=POLL_SECONDS)
        yield future
