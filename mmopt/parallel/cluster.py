"""Work on a Dask cluster."""

import asyncio
import logging
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from mmopt.limits import catch_interrupt
from mmopt.parallel.finishing import (
    POLL_SECONDS,
    Task,
    Value,
    WorkerDiedError,
    as_finished,
    settled,
)
from mmopt.problem.errors import InputError

_CONNECT_SECONDS = 10
# On a worker: the batches whose user has pressed Ctrl-C.
_interrupted: set[str] = set()


def run_on_cluster(
    work: Callable[[Task], Value], tasks: Iterable[Task], address: str, pressed: threading.Event
) -> Iterator[tuple[Task, Future[Value]]]:
    batch = uuid.uuid4().hex
    closed = InputError(
        f'The Dask cluster at "{address}" closed, or cancelled the work, before it was done. '
        "Start it again and repeat the command; a saved study goes on where it stopped."
    )

    def keep_in_touch() -> None:
        if client.status != "running":
            raise closed
        # Again and again, for the sake of workers that join or restart.
        if pressed.is_set():
            with suppress(OSError):
                client.run(_interrupt, batch, on_error="ignore")

    with _quiet_closing(), _connect(address) as client:
        futures = {}
        for task in tasks:
            keep_in_touch()
            # Wrapped, because Dask would look inside a tuple or a dataclass and rebuild it.
            futures[client.submit(_perform, partial(work, task), batch, pure=False)] = task
        for future in as_finished(futures, keep_in_touch):
            outcome = settled(partial(_value_of, future))
            if (
                isinstance(outcome.exception(), CancelledError | OSError)
                and future.status != "error"
            ):
                raise closed
            # Or else Dask would compute it again if the worker that holds it died.
            future.release()
            yield futures[future], outcome


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('A scheduler needs Dask. Install mmopt with the extra "dask".') from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'No Dask scheduler answers at "{address}". Start one with `dask scheduler`, and '
            "give the address that it prints."
        ) from error


@contextmanager
def _quiet_closing() -> Iterator[None]:
    """A client that is closed while it looks for a lost scheduler would log a traceback."""

    def is_news(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_news)
    try:
        yield
    finally:
        logger.removeFilter(is_news)


def _value_of(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker as error:
        raise WorkerDiedError(
            "The cluster's workers kept dying. If memory ran out, give each of them more, or "
            "fewer threads. Their logs have the cause."
        ) from error


def _interrupt(batch: str) -> None:
    _interrupted.add(batch)


def _perform(call: Callable[[], Value], batch: str) -> Value:
    """Dask cannot stop a running task, so a thread tells it when it is no longer wanted."""
    from distributed import get_worker

    worker, done = get_worker(), threading.Event()
    own = worker.state.tasks[worker.get_current_task()]

    def unwanted() -> bool:
        # The scheduler cancels the tasks of a client that has left, or was killed.
        return batch in _interrupted or own.state == "cancelled"

    def watch() -> None:
        while not done.wait(POLL_SECONDS):
            if unwanted():
                pressed.set()

    with catch_interrupt() as pressed:
        if unwanted():
            pressed.set()
        threading.Thread(target=watch, daemon=True).start()
        try:
            return call()
        finally:
            done.set()
