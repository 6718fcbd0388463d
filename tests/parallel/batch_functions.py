"""Batches for the tests, in a module that worker processes can import."""

import os
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info


def power(exponent, base):
    return base**exponent


def product(matrix, seed):
    threads = {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}
    return matrix @ np.random.default_rng(seed).standard_normal(matrix.shape), threads


def wait_for(path, seconds=60):
    end = time.monotonic() + seconds
    while not Path(path).exists():
        assert time.monotonic() < end, f"{path} did not appear"
        time.sleep(0.02)


def meet(shared, task):
    """The caller's process waits until another one has done a batch, and that one acts."""
    folder, caller, action = shared
    if os.getpid() == caller:
        wait_for(folder / "met")
    elif action == "die" and not (folder / "died").exists():
        (folder / "died").touch()
        os._exit(1)
    else:
        (folder / "met").touch()
        if action == "raise":
            raise ZeroDivisionError("from a helper")
    with open(folder / "log", "a") as log:
        print(task, file=log)
    return task, os.getpid(), os.environ.get("OPENBLAS_NUM_THREADS")
