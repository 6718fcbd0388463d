"""Checkpoints, workers and a Dask cluster change no result."""

import os
import subprocess
import sys
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import pytest

import rmeptk
from rmeptk import RMEP, InputError, RMEPWarning
from rmeptk.numeric.homotopy import paths
from rmeptk.parallel import connect
from rmeptk.problem.degrees import Weights
from tests.problems import LINEAR, QUADRATIC, QUADRATIC_PRINTED, distance

pytestmark = pytest.mark.usefixtures("small_batches")
solve = partial(rmeptk.solve, QUADRATIC, "homotopy")


@cache
def unbroken():
    spectrum = solve()
    assert distance(spectrum.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    return spectrum


def assert_same(spectrum, resumed=0):
    assert np.array_equal(spectrum.eigenvalues, unbroken().eigenvalues)
    assert np.array_equal(spectrum.eigenvectors, unbroken().eigenvectors)
    assert spectrum.details == {**unbroken().details, "resumed": resumed}


def test_a_second_run_reads_every_path(tmp_path):
    folder = tmp_path / "new" / "folder"
    assert_same(solve(checkpoint=folder))
    (folder / "notes.txt").write_text("mine")
    assert_same(solve(checkpoint=str(folder)), resumed=12)
    assert len(list(folder.iterdir())) == 4
    assert solve(seed=1, checkpoint=folder).details["resumed"] == 0
    assert_same(solve(checkpoint=folder), resumed=12)


def test_a_damaged_batch_is_tracked_again(tmp_path):
    solve(checkpoint=tmp_path)
    file, other, _ = sorted(tmp_path.iterdir())
    whole = file.read_bytes()
    flipped = whole[:40] + bytes([whole[40] ^ 1]) + whole[41:]
    for damaged in (whole[:-1], flipped, other.read_bytes()):
        file.write_bytes(damaged)
        assert_same(solve(checkpoint=tmp_path), resumed=8)
        assert file.read_bytes() == whole


def test_another_problem_or_format_is_refused(tmp_path):
    solve(checkpoint=tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    doubled = RMEP({term: 2 * matrix for term, matrix in QUADRATIC.coefficients.items()})
    for problem in (LINEAR, doubled):
        for method in ("homotopy", "auto"):
            with pytest.raises(InputError, match="belongs to another problem"):
                rmeptk.solve(problem, method, checkpoint=tmp_path)
    assert before == {file: file.read_bytes() for file in tmp_path.iterdir()}
    file = min(before)
    file.rename(file.with_name(file.name.replace("paths-1-", "paths-7-")))
    with pytest.raises(InputError, match="has format 7"):
        solve(checkpoint=tmp_path)


def test_paths_of_another_start_system_are_tracked_again(tmp_path, monkeypatch):
    problem = rmeptk.models.h2_problem([2, 1, 4], [1, 6, 11, 6], 2)
    with monkeypatch.context() as released:  # which knew only the degrees of the rows
        released.setattr(paths, "bound_weights", lambda *_: Weights((2,) * 5, (0,) * 4))
        assert rmeptk.solve(problem, "homotopy", checkpoint=tmp_path).details["paths"] > 7
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.warns(RMEPWarning, match="another start system"):
        first = rmeptk.solve(problem, "homotopy", checkpoint=tmp_path)
    second = rmeptk.solve(problem, "homotopy", checkpoint=tmp_path)
    assert (len(first), first.details["resumed"], second.details["resumed"]) == (7, 0, 7)
    assert before == {file: file.read_bytes() for file in before}


def test_what_is_no_folder_is_refused(tmp_path):
    (tmp_path / "file").write_text("mine")
    causes = {tmp_path / "file": "not a folder", tmp_path / "file" / "below": "cannot be used"}
    for folder, cause in {**causes, "": "expected the name", 5: "expected the name"}.items():
        with pytest.raises(InputError, match=cause):
            solve(checkpoint=folder)
    assert (tmp_path / "file").read_text() == "mine"


def test_workers_change_no_result():
    assert_same(solve(workers=2))
    with ThreadPoolExecutor(3) as pool:
        assert_same(solve(executor=pool))


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        yield cluster


def test_a_dask_client_serves_as_the_executor(cluster):
    with cluster.get_client() as client:
        assert_same(solve(executor=client))
        (modules,) = client.run(lambda: set(sys.modules)).values()
    assert "rmeptk.numeric.homotopy" in modules
    assert "numba" not in modules  # a small problem does not wait for the compiler


# Dies with the second batch written, but not yet under its name.
KILLED = """
import contextlib, os, signal, sys
import rmeptk
from rmeptk.numeric.homotopy import effort
from rmeptk.parallel import connect
from tests.problems import QUADRATIC

def replace_once(source, target, replace=os.replace):
    if any(name.endswith(".bin") for name in os.listdir(sys.argv[1])):
        os.kill(os.getpid(), signal.SIGKILL)
    replace(source, target)

effort._MOST_IN_A_BATCH = 4
os.replace = replace_once
with connect(sys.argv[2]) if sys.argv[2:] else contextlib.nullcontext() as executor:
    rmeptk.solve(QUADRATIC, "homotopy", executor=executor, checkpoint=sys.argv[1])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize("begun", ["here", pytest.param("on Dask", marks=pytest.mark.slow)])
def test_a_killed_run_resumes_on_dask(cluster, tmp_path, pytestconfig, begun):
    command = [sys.executable, "-c", KILLED, tmp_path]
    command += [cluster.scheduler_address] * (begun == "on Dask")
    assert subprocess.run(command, cwd=pytestconfig.rootpath, timeout=120).returncode == -9
    with connect(cluster.scheduler_address) as executor:
        assert_same(solve(executor=executor, checkpoint=tmp_path), resumed=4)


def test_a_lost_dask_worker_changes_no_result(cluster, tmp_path):
    log = tmp_path / "log"
    log.touch()

    def die_in_the_second_batch(function, *arguments):
        with log.open("a") as file:
            print(os.getpid(), file=file)
        if len(log.read_text().split()) == 2:
            os._exit(1)
        return function(*arguments)

    with connect(cluster.scheduler_address) as executor:

        class Fatal(Executor):
            submit = staticmethod(partial(executor.submit, die_in_the_second_batch))

        assert_same(solve(executor=Fatal()))
    assert len(set(log.read_text().split())) == 2
