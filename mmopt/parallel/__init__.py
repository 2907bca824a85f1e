"""Where independent pieces of work run: here, in spawned processes, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future
from functools import partial

from mmopt.limits import catch_interrupt
from mmopt.parallel.cluster import run_on_cluster
from mmopt.parallel.finishing import Task, Value, WorkerDiedError, settled
from mmopt.parallel.processes import run_in_processes
from mmopt.problem.errors import InputError

__all__ = ["WorkerDiedError", "run_tasks"]


def run_tasks(
    work: Callable[[Task], Value],
    tasks: Iterable[Task],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Generator[tuple[Task, Future[Value]], None, None]:
    """Yield each task with its finished future, as they finish.

    The first Ctrl-C reaches the `Limits` of every task, wherever it runs. So does closing, which
    also drops the tasks not begun. A task that was lost with its worker has a `WorkerDiedError`.
    """
    if jobs < 1:
        raise InputError(f"Cannot run {jobs} jobs. Give 1 or more.")
    if jobs > 1 and scheduler is not None:
        raise InputError("Give either jobs or scheduler: a cluster has workers of its own.")
    with catch_interrupt() as pressed:
        if scheduler is not None:
            yield from run_on_cluster(work, tasks, scheduler, pressed)
        elif jobs > 1:
            yield from run_in_processes(work, tasks, jobs, pressed)
        else:
            yield from ((task, settled(partial(work, task))) for task in tasks)
