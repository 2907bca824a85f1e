"""Workers stop when they are told to, or left alone, and a death takes no harmless run along."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

import mmopt
from mmopt.limits import catch_interrupt
from mmopt.parallel import run_tasks
from mmopt.study.comparison import compare

distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

LOCAL = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
PARENT = """
import os, sys, time
from pathlib import Path
from mmopt.limits import Limits
from mmopt.parallel import run_tasks

def work(task):
    folder, kind, number = task
    limits = Limits(100)
    Path(folder, f"began-{number}-{os.getpid()}").touch()
    while limits.elapsed < 100 and (kind == "deaf" or not limits.reached()):
        time.sleep(0.01)
    Path(folder, f"ended-{number}-{limits.stopped_by}").touch()
    return limits.stopped_by

if __name__ == "__main__":
    folder, kind, *address = sys.argv[1:]
    where = {"scheduler": address[0]} if address else {"jobs": 2}
    tasks = [(folder, kind, number) for number in range(4)]
    try:
        print(*(future.result() for _, future in run_tasks(work, tasks, **where)))
    except KeyboardInterrupt:
        print("aborted")
"""


def eventually(holds):
    for _ in range(1200):
        if holds():
            return True
        time.sleep(0.05)
    return False


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture
def cluster():
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **LOCAL) as c:
        yield c


@pytest.fixture
def start(tmp_path):
    """Start a program of four long tasks, and return it once two of them run."""
    (script := tmp_path / "parent.py").write_text(PARENT)
    started = []

    def start_parent(*words):
        parent = psutil.Popen(
            [sys.executable, script, tmp_path, *words],
            env=os.environ | {"PYTHONPATH": str(Path(mmopt.__file__).parents[1])},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(parent)
        assert eventually(lambda: len(list(tmp_path.glob("began-*"))) == 2)
        started.extend(parent.children())
        return parent

    yield start_parent
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def test_workers_end_when_their_parent_is_killed(start):
    parent = start("deaf")
    workers = parent.children()
    parent.kill()
    assert len(workers) >= 2
    assert eventually(lambda: all(map(has_ended, workers)))


@pytest.mark.parametrize("send", [os.kill, getattr(os, "killpg", None)], ids=["parent", "terminal"])
def test_the_first_interrupt_winds_up_every_task(start, send):
    parent = start("heeding")
    send(parent.pid, signal.SIGINT)
    assert parent.communicate() == ("interrupt interrupt interrupt interrupt\n", "")


def test_the_second_interrupt_ends_tasks_that_ignore_the_first(start, tmp_path):
    parent = start("deaf")
    for _ in range(2):
        os.killpg(parent.pid, signal.SIGINT)
        time.sleep(0.5)
    assert parent.communicate()[0] == "aborted\n"
    assert not list(tmp_path.glob("ended-*"))


def test_a_dead_process_is_a_plain_error():
    [(_, future)] = run_tasks(os._exit, [1], jobs=2)
    with pytest.raises(mmopt.InputError, match="A worker process died"):
        future.result()


def test_the_first_interrupt_reaches_a_clusters_workers(start, cluster):
    parent = start("heeding", cluster.scheduler_address)
    parent.send_signal(signal.SIGINT)
    assert parent.communicate() == ("interrupt interrupt interrupt interrupt\n", "")


def test_a_cluster_drops_the_work_of_a_killed_parent(start, cluster, tmp_path):
    start("heeding", cluster.scheduler_address).kill()
    assert eventually(lambda: len(list(tmp_path.glob("ended-*-interrupt"))) >= 2)


def test_an_interrupt_leaves_later_work_on_the_cluster_alone(cluster):
    def stopped(_):
        return mmopt.limits.Limits().reached()

    with catch_interrupt() as pressed:
        pressed.set()
        [(_, first)] = run_tasks(stopped, [0], scheduler=cluster.scheduler_address)
    [(_, second)] = run_tasks(stopped, [0], scheduler=cluster.scheduler_address)
    assert (first.result(), second.result()) == (True, False)


def test_a_cluster_that_closes_is_a_plain_error(cluster):
    finishing = run_tasks(time.sleep, [0.2] * 200, scheduler=cluster.scheduler_address)
    next(finishing)
    (closing := threading.Thread(target=cluster.close)).start()
    with pytest.raises(mmopt.InputError, match="closed, or cancelled the work"):
        [future.result() for _, future in finishing]
    closing.join()


@pytest.mark.slow
def test_a_scheduler_that_is_killed_logs_no_traceback(caplog):
    serve = (
        "import distributed, sys; "
        f"cluster = distributed.LocalCluster(n_workers=1, processes=False, **{LOCAL}); "
        "print(cluster.scheduler_address, flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    logging.getLogger("distributed.client").addHandler(caplog.handler)
    with subprocess.Popen([sys.executable, "-c", serve], text=True, **pipes) as server:
        finishing = run_tasks(time.sleep, [0.2] * 200, scheduler=server.stdout.readline().strip())
        next(finishing)
        server.kill()
        with pytest.raises(mmopt.InputError, match="closed, or cancelled the work"):
            list(finishing)
    logging.getLogger("distributed.client").removeHandler(caplog.handler)
    assert "Traceback" not in caplog.text


@pytest.mark.slow
def test_a_run_that_kills_a_clusters_worker_fails_alone(paper):
    def fatal(task):
        time.sleep(0.2 if task.seed == 1 else 1)
        return os._exit(1) if task.seed == 1 else task.random_keys(1)

    with distributed.LocalCluster(n_workers=1, threads_per_worker=3, **LOCAL) as cluster:
        where = cluster.scheduler_address
        runs = compare(paper, {"fatal": fatal}, seeds=3, evaluations=20, scheduler=where).runs
    assert runs["status"].tolist() == ["feasible", "failed", *["feasible"] * 4]
