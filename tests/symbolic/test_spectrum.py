"""The mpmath oracle, against closed forms."""

import json
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy

from rmeptk import RMEP, InputError, OutOfTimeError, System, TooLargeError, reference, symbolic
from rmeptk.cli import main


def assert_rows(found, expected, digits=50):
    """The same rows, with `digits` significant digits in each component, and exact zeros."""
    assert len(found) == len(expected)
    with mpmath.workdps(digits + 20):
        left = [
            [mpmath.mpc(*sympy.N(value, digits + 20).as_real_imag()) for value in row]
            for row in sympy.sympify(expected)
        ]
        tolerance = mpmath.mpf(10) ** -digits
        for row in found:
            near = [
                true
                for true in left
                if all(abs(a - b) <= tolerance * abs(b) for a, b in zip(row, true, strict=True))
            ]
            assert near, row
            left.remove(near[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 = 2; x*y = 1", [("sqrt(2)", "1/sqrt(2)"), ("-sqrt(2)", "-1/sqrt(2)")]),
        ("x^2 = 1; y^2 = -4", [(x, y) for x in (1, -1) for y in ("2*I", "-2*I")]),
        ("(x - 1/3)^7*(x - 2)^2*x", [("1/3",)] * 7 + [(2,)] * 2 + [(0,)]),
        ("(x^2 - 2)^2; (y - x)^2", [("sqrt(2)",) * 2, ("-sqrt(2)",) * 2] * 4),
        ("[x - 1, 0; 0, x - 1]", [(1,), (1,)]),
        ("x - 1; y - x^9; z - x*y - 1", [(1, 1, 2)]),
        ("x^2 = 1; x^3 = 1", [(1,)]),
        ("x; x - 1", []),
        ("3*x = 10^80; 3*y = 10^80; z = 10^80*(x - y) + 3", [("10**80/3", "10**80/3", 3)]),
        ("(x - 1)^2 = 10^-400; y = x - 1", [(1, "10**-200"), (1, "-10**-200")]),
        ("(x - 10^-300)*(x - 1)", [("10**-300",), (1,)]),
        ("(x - sqrt(2))^2; y = I*x", [("sqrt(2)", "I*sqrt(2)")] * 2),
        ("x^2 = pi", [("sqrt(pi)",), ("-sqrt(pi)",)]),
    ],
)
def test_closed_forms(text, expected):
    assert_rows(symbolic.eigenvalues(RMEP.parse(text)), expected)


def test_a_system_with_eigenvalues_at_infinity():
    system = System.parse("[x^2 - y, 1; 0, x - 3], [y - 2, x; 0, 1]")
    expected = [("sqrt(2)", 2), ("-sqrt(2)", 2), (3, 2)]
    assert_rows(symbolic.eigenvalues(system, 300), expected, 300)


def test_the_callers_precision_is_neither_used_nor_changed():
    with mpmath.workdps(5):
        found = symbolic.eigenvalues([[[0, 2], [1, 0]], [[-1, 0], [0, -1]]], 40)
        assert mpmath.mp.dps == 5
    assert_rows(found, [("sqrt(2)",), ("-sqrt(2)",)], 40)
    assert isinstance(found[0][0], mpmath.mpc)


def test_it_loads_no_solver_and_no_proof():
    code = (
        "import sys, rmeptk.symbolic as s; s.eigenvalues([[[1]], [[2]]]);"
        "print([m for m in ('numeric', 'exact', 'oracle') if 'rmeptk.' + m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize(
    ("problem", "digits"),
    [
        (RMEP.linear(*np.random.default_rng(0).standard_normal((3, 31, 30))), 50),
        (RMEP.parse("x^20 = 2"), 100_000),
        (RMEP.parse("x*y; x*(y - 1)"), 50),
        (RMEP.parse("x = sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11)"), 50),
    ],
)
def test_long_work_is_refused_with_a_pointer(problem, digits):
    with pytest.raises(TooLargeError, match="default method"):
        symbolic.eigenvalues(problem, digits)


def test_bad_input():
    problem = RMEP.parse("x = 1")
    with pytest.raises(InputError, match="must be numbers"):
        symbolic.eigenvalues(symbolic.generic_problem(1, 1))
    with pytest.raises(InputError, match="digits"):
        symbolic.eigenvalues(problem, 0)
    with pytest.raises(InputError, match="auto, mpmath"):
        reference(problem, method="flint")
    with pytest.raises(InputError, match="proves nothing"):
        reference(problem, method="mpmath", prove=True)


def test_the_time_budget_stops_mpmath():
    with pytest.raises(OutOfTimeError):
        reference(RMEP.parse("x^40 = x + 2"), method="mpmath", time_budget=0.3)


def test_the_command_says_that_it_is_numerical(capsys):
    assert not main(["reference", "x^3 = x^2", "--method", "mpmath", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert (result["evidence"], result["multiplicities"]) == ("numerical", [2, 1])
    assert [[float(part) for part in row[0]] for row in result["eigenvalues"]] == [[0, 0], [1, 0]]


@pytest.mark.parametrize("large", [10**120, 10**300])
def test_a_term_that_rounding_drops_in_every_run_is_not_lost(large):
    problem = RMEP.parse(f"(x - {large})*(x - 1); y - 1")
    assert_rows(symbolic.eigenvalues(problem, 20), [(1, 1), (large, 1)], 20)


@pytest.mark.parametrize(("x", "large", "small"), [(2, -(10**60), 3), (-5, -5 * 10**60, 2)])
def test_a_small_eigenvalue_beside_a_huge_one_survives_deflation(x, large, small):
    problem = RMEP.parse(f"(x - ({x}))^2; (y - ({large}))*(y - {small})")
    assert_rows(symbolic.eigenvalues(problem, 15), [(x, large), (x, small)] * 2, 15)
