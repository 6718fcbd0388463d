import pytest

from rmeptk import RMEP, Verdict, solve, verify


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
    assert "no correct digit" in verify(problem, [[large, 0]]).reason
    assert "no correct digit" not in verify(problem, [[large, 5]]).reason
    assert "no correct digit" not in verify(problem, [[large, 0]], atol=6).reason
