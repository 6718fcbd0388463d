import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rmeptk import InconclusiveError, InputError, OutOfTimeError, RMEPWarning
from rmeptk.base.progress import seconds_left, showing, time_budget
from rmeptk.parallel import connect, local, map_batches, using
from tests.parallel.batch_functions import meet, power, product, wait_for

SQUARES = [0, 1, 4, 9, 16]


def squares(**options):
    return map_batches(power, 2, range(5), "squaring", **options)


class Failing(Executor):
    """Loses the first `losses` batches; a broken one takes no work after that."""

    def __init__(self, losses, broken=False):
        self.losses, self.broken, self.calls = losses, broken, 0

    def submit(self, function, /, *arguments):
        self.calls += 1
        future = Future()
        if self.calls <= self.losses:
            future.set_exception(BrokenProcessPool("a worker died"))
        elif self.broken:
            raise BrokenProcessPool("the pool is not usable")
        else:
            future.set_result(function(*arguments))
        return future


def test_results_are_in_order_and_reported():
    seen, stages = {}, []

    @contextmanager
    def display(label, total):
        stages.append((label, total))
        yield stages.append

    with showing(display):
        assert squares(finished=seen.__setitem__) == SQUARES
    assert seen == dict(enumerate(SQUARES))
    assert stages == [("squaring", 5), 1, 1, 1, 1, 1]
    assert map_batches(power, 2, [], "squaring") == []


def test_batches_have_one_blas_thread_and_the_setting_returns():
    matrix = np.random.default_rng(0).standard_normal((200, 200))
    with threadpool_limits(2):
        before = threadpool_info()
        here = map_batches(product, matrix, range(6), "multiplying")
        with ThreadPoolExecutor(3) as pool, using(executor=pool):
            there = map_batches(product, matrix, range(6), "multiplying")
        assert threadpool_info() == before
    for (first, threads), (second, more) in zip(here, there, strict=True):
        assert np.array_equal(first, second)
        assert threads | more <= {1}


def test_a_small_job_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(local, "_START_DELAY", 60)  # however slow this machine is
    monkeypatch.setattr(local.Helper, "_start", lambda self: started.append(self))
    with using(workers=-1):
        assert squares() == SQUARES
    assert not started


def test_a_dead_helper_costs_only_its_batch_and_none_outlives_the_block(tmp_path):
    with using(workers=2), using():
        results = map_batches(meet, (tmp_path, os.getpid(), "die"), range(6), "meeting")
    assert (tmp_path / "died").exists()
    assert [task for task, _, _ in results] == list(range(6))
    assert sorted((tmp_path / "log").read_text().split()) == list("012345")
    ((helper, threads),) = {result[1:] for result in results if result[1] != os.getpid()}
    assert threads == "1"
    assert not psutil.pid_exists(helper)


@pytest.mark.slow
def test_an_exception_on_a_helper_is_passed_on(tmp_path):
    with using(workers=2), pytest.raises(ZeroDivisionError, match="from a helper"):
        map_batches(meet, (tmp_path, os.getpid(), "raise"), range(4), "meeting")


UNGUARDED = """
import os, pathlib, time
from rmeptk.parallel import map_batches, using

def nap(caller, task):
    if os.getpid() != caller:
        pathlib.Path("partial").write_text(str(os.getpid()))
        os.rename("partial", "helper")
    time.sleep(100)

print("began", flush=True)
try:
    with using(workers=2):
        map_batches(nap, os.getpid(), range(4), "napping")
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("ending", ["ctrl-c", pytest.param("kill", marks=pytest.mark.slow)])
def test_a_script_without_a_guard_runs_once_and_leaves_no_process(tmp_path, ending):
    (tmp_path / "script.py").write_text(UNGUARDED)
    with subprocess.Popen(
        [sys.executable, "script.py"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        try:
            wait_for(tmp_path / "helper")
            if ending == "kill":
                script.kill()
            else:
                os.killpg(script.pid, signal.SIGINT)
            # The helper shares these pipes, so they close only when it has ended too.
            output, errors = script.communicate(timeout=30)
        finally:
            script.kill()
    if ending == "kill":
        assert output == "began\n"
    else:
        assert (output, errors) == ("began\nstopped\n", "")


def test_an_executor_gets_a_lost_batch_again():
    executor = Failing(losses=2)
    with using(executor=executor):
        assert squares() == SQUARES
    assert executor.calls == 7


def test_a_batch_that_is_always_lost_is_reported():
    with using(executor=Failing(100)), pytest.raises(InconclusiveError, match="a worker died"):
        squares()


def test_this_process_takes_over_from_a_broken_executor():
    with using(executor=Failing(2, broken=True)), pytest.warns(RMEPWarning, match="broke down"):
        assert squares() == SQUARES


def test_an_executor_that_closes_during_a_computation_costs_no_later_stage():
    with ThreadPoolExecutor(1) as executor, using(executor=executor):
        assert squares() == SQUARES
        executor.shutdown()
        with pytest.warns(RMEPWarning, match="broke down") as caught:
            assert [squares(), squares()] == [SQUARES, SQUARES]
    assert len(caught) == 1


def test_an_exception_of_the_work_is_not_retried():
    executor = Failing(0)
    with using(executor=executor), pytest.raises(ZeroDivisionError):
        map_batches(power, -1, [1, 0], "inverting")
    assert executor.calls == 2


def test_the_time_budget_cancels_waiting_batches():
    futures = []

    class Idle(Executor):
        def submit(self, function, /, *arguments):
            futures.append(Future())
            return futures[-1]

    with using(executor=Idle()), time_budget(0.3), pytest.raises(OutOfTimeError, match="squaring"):
        squares()
    assert [future.cancelled() for future in futures] == [True] * 5
    with time_budget(0.01), pytest.raises(OutOfTimeError):
        map_batches(lambda _, seconds: time.sleep(seconds), None, [0.02, 100], "napping")


def test_results_that_have_arrived_outlast_the_time_budget():
    futures, seen = [], {}

    class AllAtOnce(Executor):
        def submit(self, function, /, *arguments):
            futures.append((Future(), function(*arguments)))
            if len(futures) == len(SQUARES):
                time.sleep(max(0, seconds_left()) + 0.01)
                for future, result in futures[:3]:
                    future.set_result(result)
            return futures[-1][0]

    with using(executor=AllAtOnce()), time_budget(0.5), pytest.raises(OutOfTimeError):
        squares(finished=seen.__setitem__)
    assert seen == dict(enumerate(SQUARES[:3]))


@pytest.mark.parametrize("workers", [0, -2, 1.5, "2", None, True])
def test_bad_workers(workers):
    with pytest.raises(InputError, match="workers must be"), using(workers):
        pass


def test_bad_executors():
    with pytest.raises(InputError, match="not str"), using(executor="dask"):
        pass
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match="both"), using(2, pool):
        pass
    with using(executor=pool), pytest.raises(InputError, match="takes no work"):
        squares()


def test_a_missing_dask_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as owned:
        owned.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{owned.getsockname()[1]}"
        with pytest.raises(InputError, match=r"dask\[distributed\]"), connect(address):
            pass


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "pigeon://127.0.0.1:{}", ""])
def test_an_unreachable_scheduler_is_named(form):
    pytest.importorskip("distributed")
    with socket.socket() as owned:  # bound, so nobody else has the port, and not listening
        owned.bind(("127.0.0.1", 0))
        address = form.format(owned.getsockname()[1])
        with pytest.raises(InputError, match="scheduler"), connect(address, timeout=0.3):
            pass
