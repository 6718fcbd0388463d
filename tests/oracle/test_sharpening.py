from fractions import Fraction

import numpy as np
import pytest

from rmeptk import RMEP, RMEPWarning, Verdict, solve, verify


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
        ("[x - 1e15, 1e15; 1e15, x - 1e15 - 2]", [1, 2e15], [-1, 2e15]),
    ],
)
def test_entries_that_were_not_rounded_excuse_no_component(text, right, wrong):
    problem = RMEP.parse(text)
    assert verify(problem, right).verdict is Verdict.VERIFIED
    assert verify(problem, wrong).verdict is Verdict.REFUTED


@pytest.mark.parametrize("scale", [1, Fraction(1, 3), 2**70, 10**100, Fraction(1, 10**100)])
@pytest.mark.parametrize("third", [Fraction(0.1 + 0.2), Fraction("0.30000000000000004")])
def test_rounded_entries_excuse_a_component_with_a_note(third, scale):
    constant = [[-third * scale], [-Fraction("0.3") * scale]]  # x + y = 0.3 + 4e-17, x = 0.3
    problem = RMEP.linear(constant, [[scale], [scale]], [[scale], [0]])
    report = verify(problem, [[0.3, -1e-17]])
    assert (report.verdict, "no correct digit" in report.reason) == ("verified", True)
    assert "no correct digit" not in verify(problem).reason


def test_a_component_below_the_range_of_doubles_warns():
    with pytest.warns(RMEPWarning, match="too small for doubles"):
        solve(RMEP.parse("x = 1e-200; y = x^2"))


@pytest.mark.parametrize("power", range(48, 57))
def test_a_power_of_two_does_not_hide_that_an_entry_was_rounded(power):
    A, B = np.array([[1, 1], [1, 1 + 2.0**-52]]), -np.eye(2)
    assert verify(RMEP.linear(A * 2.0**power, B * 2.0**power), [0, 2]).verdict is Verdict.VERIFIED


@pytest.mark.parametrize(("error", "verdict"), [(0.09, "verified"), (0.1, None), (0.11, "refuted")])
def test_an_error_at_the_edge_of_a_scale_is_not_verified(error, verdict):
    # x = 2e-17 is negligible where y = 1, and a tenth of its size where y = 0 is allowed there.
    problem = RMEP.parse("x + (1 + 1e-40)*y^2 - (1 + 1e-40)*y = 2e-17; y^2 = y")
    for excess in (1, 1 + Fraction(1, 10**15)):
        x = Fraction("2e-17") * (1 + Fraction(str(error)) * excess)
        found = verify(problem, [["2e-17", 0], [x, 1]], tol=1e-4).verdict
        assert found == verdict if verdict else found != "verified"
