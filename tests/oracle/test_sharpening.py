import numpy as np
import pytest

from rmeptk import RMEP, RMEPWarning, Verdict, reference, solve, verify


@pytest.mark.parametrize("large", [10**20, 10**83])
def test_a_negligible_component_is_told_from_its_value_in_another_eigenvalue(large):
    # The eigenvalues are (−L, L), (2, 0) and (2, L). In the last, 2 is below the rounding of L.
    constant = [[-2 * large - 2, -6], [-2 * large, -4], [large - 2, 2]]
    problem = RMEP.linear(constant, [[1, 3], [0, 2], [1, -1]], [[3, 1], [2, 0], [0, 1]])
    assert sorted(solve(problem).eigenvalues[:, 0].real) == pytest.approx([-large, 2, 2], rel=0.01)
    assert verify(problem).verdict is Verdict.VERIFIED


@pytest.mark.parametrize("large", [10**15, 10**20, 10**150])
def test_a_component_that_remains_when_entries_cancel_gets_its_digits(large):
    problem = RMEP.parse(f"x + y = {large + 5}; x = {large}")
    for found in (solve(problem).eigenvalues, verify(problem, [[1, 1]]).missing):
        assert found[0] == pytest.approx([large, 5])
    assert verify(problem, [[large, 0]]).verdict is Verdict.REFUTED
    assert verify(problem, [[large, 0]], atol=6).verdict is Verdict.VERIFIED


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        ("y = (x - 10)^14 + 3; x = 10", [(10, 3)], [(10, -3)]),
        (
            "y = (x - 1000)^5 + 3; (x - 1000)*(x - 1001)",
            [(1000, 3), (1001, 4)],
            [(1000, 4), (1001, 3)],
        ),
    ],
)
def test_cancellation_excuses_no_component(text, right, wrong):
    problem = RMEP.parse(text)
    assert verify(problem, right).verdict is Verdict.VERIFIED
    assert verify(problem, wrong).verdict is Verdict.REFUTED


def test_a_component_below_the_range_of_doubles_warns():
    with pytest.warns(RMEPWarning, match="too small for doubles"):
        solve(RMEP.parse("x = 1e-200; y = x^2"))


@pytest.mark.parametrize("power", range(48, 57))
def test_a_power_of_two_does_not_hide_that_an_entry_was_rounded(power):
    A, B = np.array([[1, 1], [1, 1 + 2.0**-52]]), -np.eye(2)
    assert verify(RMEP.linear(A * 2.0**power, B * 2.0**power), [0, 2]).verdict is Verdict.VERIFIED


@pytest.mark.parametrize("power", [20, 80, 300])
@pytest.mark.parametrize("z", [3, 3e-200])
def test_a_ball_that_holds_zero_is_not_a_zero(power, z):
    problem = RMEP.parse(f"3*x = 10^{power}; 3*y = 10^{power}; z = 10^{power}*(x - y) + {z}")
    if z == 3 or power == 20:
        assert solve(problem).eigenvalues[0, 2] == pytest.approx(z, rel=1e-9, abs=0)
    else:  # over its own scale, z is below the range of doubles
        with pytest.warns(RMEPWarning, match="not told from 0"):
            solve(problem)
    assert verify(problem).verdict is Verdict.VERIFIED
    assert verify(problem).eigenvalues[0, 2] == pytest.approx(z, rel=1e-9, abs=0)
    assert complex(reference(problem, 10).eigenvalues[0][2]) == pytest.approx(z, rel=1e-9, abs=0)


def test_a_component_that_cancels_deeper_than_any_entry_is_long():
    problem = RMEP.parse("3*x = 1; y = (3*x - 1 + 1e-30)*z; z = 3*x - 1 + 1e-60*w; w = 1e-60")
    assert solve(problem).eigenvalues[0].real == pytest.approx(
        [1e-60, 1 / 3, 1e-150, 1e-120], rel=1e-9, abs=0
    )
