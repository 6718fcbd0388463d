from fractions import Fraction

import numpy as np
import pytest

from rmeptk import RMEP, System, verify
from tests.drivers.test_singular import PENCIL
from tests.numeric.products import product_problem, product_system

HINT = "The list would be verified "
PROBLEM, POINTS = product_problem(3, 2)


def hint(*arguments, **options):
    report = verify(*arguments, **options)
    assert report.verdict == "refuted"
    return report.reason.partition(HINT)[2]


@pytest.mark.parametrize("complete", [True, False])
@pytest.mark.parametrize(
    ("claimed", "expected"),
    [
        (POINTS[:, ::-1], "with its components swapped (read as lambda2, lambda1)."),
        (-POINTS, "with every sign flipped."),
        (POINTS * [1, -1], "with the sign of lambda2 flipped."),
        (
            POINTS[:, ::-1] * [1, -1],
            "with its components swapped (read as lambda2, lambda1) and with the sign of lambda1 "
            "flipped.",
        ),
    ],
)
def test_order_and_signs(claimed, expected, complete):
    assert hint(PROBLEM, claimed if complete else claimed[:2], complete=complete) == expected


def test_a_rotation_names_what_the_columns_hold():
    system, points = product_system([(2, 1, 1)] * 3)
    named = System(system, parameters="a, b, c")
    assert hint(named, points[:, [1, 2, 0]]) == "with its components reordered (read as b, c, a)."


def test_many_parameters():
    problem, points = product_problem(2, 6)
    assert "reordered" in hint(problem, points[:, ::-1])


@pytest.mark.parametrize(
    "claimed",
    [
        -POINTS[1:],
        -POINTS[[0, 0, 2, 3, 4, 5]],
        -POINTS * (1 + 2e-8),
        np.vstack([-POINTS[1:], POINTS[:1]]),
        POINTS[1:],
        POINTS + 1,
    ],
)
def test_nothing_is_said_of_a_list_that_would_still_be_wrong(claimed):
    assert not hint(PROBLEM, claimed)


def test_the_tolerances_are_those_of_the_caller():
    assert hint(PROBLEM, -POINTS * (1 + 1e-4), tol=1e-3)
    assert hint(PROBLEM, 1e-4 - POINTS, atol=1e-3)
    assert hint(RMEP.parse("3*x - 1"), [Fraction(-1, 3)], tol=1e-40)
    assert not hint(RMEP.parse("3*x - 1"), [Fraction(-1 / 3)], tol=1e-40)


def test_multiplicities_tell_a_flip():
    assert hint(RMEP.parse("(x - 1)^2 * (x + 1)"), [-1, -1, 1]) == "with every sign flipped."


@pytest.mark.parametrize(
    ("root", "basis"), [(np.sqrt(3 / 4), "Chebyshev"), (np.sqrt(3 / 5), "Legendre")]
)
def test_a_basis(root, basis):
    assert hint(RMEP({3: [[1]]}), [0, root, -root]).startswith(f"in the {basis} basis")
    assert not hint(RMEP({3: [[1]]}), [root, -root])


def test_a_basis_with_another_order():
    claimed = [[5, np.sqrt(0.5)], [5, -np.sqrt(0.5)]]
    assert "(read as y, x) and in the Chebyshev" in hint(RMEP.parse("x^2; y - 5"), claimed)


def test_the_sign_of_a_singular_pencil():
    assert hint(PENCIL, [-4, -8], singular=True) == "with every sign flipped."
