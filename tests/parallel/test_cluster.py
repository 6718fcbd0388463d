"""What can befall a Dask cluster. Each test starts its own, on the loopback interface."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

from rmeptk import InconclusiveError, InputError, RMEPWarning
from rmeptk.base.progress import time_budget
from rmeptk.parallel import cluster, connect, map_batches, using

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.extras,
    pytest.mark.skipif(sys.platform == "win32", reason="needs signals"),
]

OPTIONS = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    "silence_logs": 50,
    "n_workers": 1,
    "threads_per_worker": 1,
}
# A cluster in a process that can be killed, or that cannot import rmeptk.
ELSEWHERE = """
import json, sys, distributed
if "rmeptk" in sys.argv:
    sys.modules["rmeptk"] = None
with distributed.LocalCluster(**json.loads(sys.argv[1])) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@contextmanager
def cluster_process(*lacking, **options):
    command = [sys.executable, "-c", ELSEWHERE, json.dumps(OPTIONS | options), *lacking]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def places(executor, finished=None, count=6):
    """For each batch, whether this thread ran it. A hang ends in `OutOfTimeError`."""
    caller = os.getpid(), threading.get_ident()

    def square(_, task):
        time.sleep(0.1)
        return task**2, (os.getpid(), threading.get_ident()) == caller

    with using(executor=executor), time_budget(60):
        results = map_batches(square, None, range(count), "squaring", finished)
    assert [result for result, _ in results] == [task**2 for task in range(count)]
    return [here for _, here in results]


def once(action):
    pending = [action]
    return lambda *_: pending and pending.pop()()


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        (signal.SIGKILL, "the connection to the scheduler is lost"),
        pytest.param(signal.SIGSTOP, "has reported no worker", marks=pytest.mark.slow),
    ],
    ids=["dies", "falls silent"],
)
def test_the_scheduler(monkeypatch, ending, cause):
    monkeypatch.setattr(cluster, "_PATIENCE", 3)
    with (
        cluster_process(processes=False) as (process, address),
        connect(address) as executor,
        pytest.warns(RMEPWarning, match=cause),
    ):
        assert set(places(executor, once(lambda: process.send_signal(ending)))) == {True, False}


@pytest.mark.parametrize("wrapped", [False, True], ids=["client", "its executor"])
def test_no_worker_is_left(monkeypatch, wrapped):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.5)
    with (
        distributed.LocalCluster(processes=False, **OPTIONS) as local,
        local.get_client() as client,
    ):
        executor = client.get_executor() if wrapped else client
        with pytest.warns(RMEPWarning, match="no worker"):
            assert set(places(executor, once(lambda: local.scale(0)), 12)) == {True, False}


def test_workers_that_come_late_take_over(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.5)

    def add_a_worker():
        local.scale(1)
        client.wait_for_workers(1)

    options = OPTIONS | {"n_workers": 0, "processes": False}
    with distributed.LocalCluster(**options) as local, local.get_client() as client:
        with pytest.warns(RMEPWarning, match="no worker"):
            assert set(places(client, once(add_a_worker))) == {True, False}
        client.close()
        with pytest.raises(InputError, match="client is closed"):
            places(client)


def test_a_batch_that_always_kills_its_worker(monkeypatch):
    def die(_, task):
        return task or os._exit(1)

    monkeypatch.setattr(cluster, "_PATIENCE", 60)  # however slowly this machine starts a worker
    options = OPTIONS | {"scheduler_kwargs": OPTIONS["scheduler_kwargs"] | {"allowed_failures": 1}}
    with (
        distributed.LocalCluster(**options) as local,
        local.get_client() as client,
        using(executor=client),
        time_budget(60),
        pytest.raises(InconclusiveError, match="kills its worker while dying: 2 workers died"),
    ):
        map_batches(die, None, range(3), "dying")


def test_the_scheduler_needs_no_rmeptk():
    with cluster_process("rmeptk") as (_, address), connect(address) as executor:
        assert not any(places(executor))


def test_workers_without_rmeptk_are_named():
    with (
        cluster_process("rmeptk", processes=False) as (_, address),
        connect(address) as executor,
        pytest.warns(RMEPWarning, match="every worker needs the same rmeptk"),
    ):
        assert all(places(executor))
