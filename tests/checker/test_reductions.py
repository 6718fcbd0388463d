"""Certificates of reduced models, and forgeries of them."""

import json
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy import signal

from benchmarks.problems import damped_modes, rod
from rmeptk import reduce_h2
from rmeptk.io.certificates import write_certificate
from tests.checker.rechecking import recheck
from tests.cli.running import run
from tests.models.h2.local import random_system

TWO_MODES = [7, 1, 25, 30], [1, 2.2, 50.4, 11.8, 49]


def certified(*arguments, **options):
    return json.loads(write_certificate(reduce_h2(*arguments, **options)))


@cache
def two_modes():
    return certified(*TWO_MODES, 2)


def quotient(b, a):
    return {"numerator": list(map(str, b)), "denominator": list(map(str, a))}


@pytest.mark.parametrize(
    "arguments",
    [
        (rod(30), 1),
        (damped_modes(24), 2),
        (*random_system(4, 0), 3),
        (*random_system(14, 0), 4),
        (signal.dlti([2, 1, 0, 3], np.poly([0.7, -0.6, 0.1])), 2),
        ([Fraction(10**100, 3)], [1, 3 * 10**9, 2 * 10**18], 1),
    ],
)
def test_the_checker_confirms_the_results_own_bound(arguments):
    reduction = reduce_h2(*arguments)
    status, text = recheck(write_certificate(reduction))
    assert status == 0
    assert f"has an H2 error below {reduction.lower_bound!r}" in text


def test_the_command_writes_one(tmp_path):
    path = tmp_path / "proof.json"
    assert run("h2", "1 / (z^2 - 0.7z + 0.1)", "-r", 1, "--certificate", path).status == 0
    outcome = run("recheck", path)
    assert (outcome.status, "Proved: no stable model is better" in outcome.out) == (0, True)


def test_an_open_gap_is_not_proved():
    status, text = recheck(certified(*random_system(8, 0), 2, time_budget=1e-9))
    assert (status, "a gap of 100% is left" in text) == (3, True)
    lower = repr(0.99 * float(two_modes()["lower_bound"]))
    status, text = recheck(two_modes() | {"lower_bound": lower})
    assert (status, "a gap of 1% is left" in text) == (3, True)


def test_the_second_best_model_cannot_be_passed_off_as_the_best():
    second = reduce_h2(*TWO_MODES, 2).models[1]
    forged = two_modes() | {"model": quotient(second.numerator, second.denominator)}
    assert "FALSE: the model's error is above" in recheck(forged).text
    forged["error"] = repr(second.error * (1 + 1e-9))
    assert recheck(forged).status == 3
    forged["lower_bound"] = repr(second.error * (1 - 1e-9))
    assert "FALSE: the lower bound fails" in recheck(forged).text


def forgeries():
    document = two_modes()
    cover, vectors = document["cover"], document["vectors"]
    return [
        ({"lower_bound": repr(float(document["error"]) * (1 + 1e-9))}, 1, "bound fails"),
        ({"cover": cover[:-1], "vectors": vectors[:-1]}, 1, "do not cover"),
        ({"cover": ".", "vectors": vectors[:1]}, 1, "bound fails"),
        ({"vectors": vectors[:-1]}, 1, "one vector for each box"),
        ({"vectors": [None, *vectors[1:]]}, 1, "has no vector"),
        ({"vectors": [[0] * 4, *vectors[1:]]}, 1, "bound fails"),
        ({"vectors": [["1e999"] * 4, *vectors[1:]]}, 1, "bound fails"),
        ({"vectors": [["x"] * 4, *vectors[1:]]}, 2, "4 decimals"),
        ({"exponent": document["exponent"] + 3}, 1, "bound fails"),
        ({"discrete": True}, 1, "system is not stable"),
        ({"system": quotient([1], [1, 1, -2])}, 1, "system is not stable"),
        ({"system": quotient([1], [1, 0, 4])}, 1, "system is not stable"),
        ({"model": quotient([1], [1, -1, 2])}, 1, "model is not stable"),
        ({"model": quotient([1, 0, 0], [1, 1, 2])}, 1, "degree is too high"),
        ({"model": quotient([1], [0])}, 2, "degree is not in"),
        ({"lower_bound": "-1"}, 2, "negative"),
        ({"cover": None}, 2, "must be text"),
    ]


def test_forgeries_are_rejected():
    for changes, status, reason in forgeries():
        outcome = recheck(two_modes() | changes)
        assert (outcome.status, reason in outcome.text) == (status, True), (reason, outcome)
