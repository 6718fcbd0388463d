"""Inputs that are short, or say little, must not take much work."""

import tracemalloc
from random import Random

import numpy as np
import pytest

from rmeptk import RMEP, count, solve, verify
from rmeptk.base.progress import work_share
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.quotient import Quotient
from tests.checker.rechecking import certified, recheck
from tests.problems import with_roots


@pytest.mark.parametrize(("roots", "spread"), [([1, 2], 0), ([1, 1, 2], 1e-10)])
def test_equal_claims_take_little_memory(roots, spread):
    problem = RMEP.linear(np.diag(roots), -np.eye(len(roots)))
    claims = 1 + spread * np.linspace(0, 1, 4000)
    verify(problem)  # loads the modules
    tracemalloc.start()
    try:
        report = verify(problem, claims)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert report.statuses.count("duplicate") == 4000 - roots.count(1)
    assert peak < 4000**2  # less than a byte for each pair


def test_the_checker_takes_equal_claims():
    status, text = recheck(certified(with_roots(1, 2), [1.0] * 4000))
    assert (status, ": 1 of 4000\n" in text) == (1, True)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x - 1; y - x^1000", [[1, 1]]),
        ("x^2 - 1; y - x^1001", [[-1, -1], [1, 1]]),
        ("x + 1; z - y^500*x; y - x^999", [[-1, -1, -1]]),
    ],
)
def test_a_high_power_of_a_known_parameter(text, values):
    problem = RMEP.parse(text)
    quotient = Quotient(problem, PrimeField(1_000_003))
    assert quotient.complete() == 0
    assert quotient.largest_dimension < 300
    with work_share(5):
        assert verify(problem, values).verdict == "verified"
        assert solve(problem).eigenvalues == pytest.approx(np.array(values))


@pytest.mark.parametrize("seed", range(12))
def test_high_multiples_of_other_equations_change_no_count(seed):
    rng = Random(seed)
    a, b, c = (rng.randint(-2, 2) for _ in range(3))
    first = f"(x - {a})*(x - {b})"
    second = rng.choice([f"y^2 - {c}*x", f"x*y - {c}", f"(x - {a})*(y - 1)", "y^3 - x*y"])
    multiple = f"x^{rng.randint(25, 60)}*y^{rng.randint(0, 3)}*{first}"
    plain, high = (count(RMEP.parse(f"{first}; {second}{tail}")) for tail in ("", f" + {multiple}"))
    assert (high.finite, high.distinct, high.dimension) == (
        plain.finite,
        plain.distinct,
        plain.dimension,
    )
