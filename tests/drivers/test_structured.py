from fractions import Fraction

import numpy as np
import pytest
import sympy

from rmeptk import RMEP, OutOfTimeError, RMEPWarning, exact, solve, verify
from rmeptk.drivers import methods
from rmeptk.numeric.candidates import Candidates
from tests.problems import (
    DOUBLE,
    LINE_AND_POINT,
    LINEAR,
    A,
    B,
    C,
    distance,
    random_problem,
    with_roots,
)

#: λμ = 6 and λ = 2: one eigenvalue, and another at infinity.
HYPERBOLA = RMEP({(1, 1): [[1], [0]], (1, 0): [[0], [1]], (0, 0): [[-6], [-2]]})


@pytest.mark.parametrize("method", ["auto", "compression", "exact"])
def test_multiple_and_infinite_eigenvalues(method):
    assert distance(solve(DOUBLE, method).eigenvalues, [(0, 0), (0, 0), (0, 1)]) < 1e-13
    assert distance(solve(HYPERBOLA, method).eigenvalues, [(2, 3)]) < 1e-13
    assert distance(solve(with_roots(1, 1, 1, 2), method).eigenvalues, [[1], [1], [1], [2]]) < 1e-13


@pytest.mark.parametrize("method", ["auto", "compression", "exact"])
@pytest.mark.parametrize(
    "terms", [{(0, 0): A}, {(0, 0): [[1], [2]], (1, 0): [[1], [1]], (0, 1): [[1], [1]]}]
)
def test_no_eigenvalues(terms, method):
    problem = RMEP(terms)
    spectrum = solve(problem, method)
    assert spectrum.eigenvalues.shape == (0, 2)
    assert spectrum.eigenvectors.shape == (0, problem.n)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_curve_gives_the_isolated_eigenvalues_and_a_warning(method):
    with pytest.warns(RMEPWarning, match="dimension 1"):
        spectrum = solve(LINE_AND_POINT, method)
    assert spectrum.eigenvalues.tolist() == [[1, 2]]
    assert spectrum.warnings


def test_ill_conditioned_eigenvalues_get_all_their_digits():
    wilkinson = solve(with_roots(*range(1, 21))).eigenvalues
    assert distance(wilkinson, np.arange(1, 21)[:, None]) < 1e-10
    close = solve(with_roots(1, 1 + Fraction(1, 10**11), 5)).eigenvalues
    assert distance(close, [[1], [1 + 1e-11], [5]]) < 1e-15


def test_a_large_problem_with_infinite_eigenvalues():
    # With B₁ = B₂ in the last column, M loses rank at infinity in the direction (1, −1) alone.
    constant, first, second = (np.array(m) for m in random_problem(10, 2).coefficients.values())
    second[:, -1] = first[:, -1]
    spectrum = solve(RMEP.linear(constant, first, second))
    assert len(spectrum) == 54
    assert spectrum.backward_errors.max() < 1e-14


def test_a_method_that_drops_an_eigenvalue_warns(monkeypatch):
    whole = methods.compression
    monkeypatch.setattr(methods, "compression", lambda *a: Candidates(whole(*a).points[1:]))
    with pytest.warns(RMEPWarning, match="found 2 eigenvalues, but the problem has 3"):
        solve(LINEAR, "compression")


def test_a_method_that_repeats_an_eigenvalue_warns(monkeypatch):
    whole = methods.compression
    monkeypatch.setattr(methods, "compression", lambda *a: Candidates(whole(*a).points[[0, 0, 1]]))
    with pytest.warns(RMEPWarning, match="2 distinct, but the problem has 3"):
        solve(LINEAR, "compression")


@pytest.mark.parametrize("method", ["auto", "compression"])
def test_without_a_count_the_result_says_so(method, monkeypatch):
    def no_count(*arguments, **options):
        raise OutOfTimeError("the time budget ran out while counting")

    monkeypatch.setattr(exact, "count", no_count)
    with pytest.warns(RMEPWarning, match="cannot tell how many|number that there are is unknown"):
        found = solve(RMEP.parse("(x - 2)^2; y^2 = y"), method).eigenvalues
    assert distance(found, 2 * [(2, 0), (2, 1)]) < 1e-6
    # A linear problem needs none: its double eigenvalue is enclosed as a cluster.
    assert distance(solve(DOUBLE, method).eigenvalues, [(0, 0), (0, 0), (0, 1)]) < 1e-6


@pytest.mark.parametrize("method", ["auto", "compression"])
def test_extra_rows_hold_to_rounding_error(method):
    # λ² = 3, μ = λ, and μ = √3 rounded: no eigenvalue exactly, and one to rounding error.
    terms = {(2, 0): [[1], [0], [0]], (1, 0): [[0], [1], [0]], (0, 1): [[0], [-1], [1]]}
    problem = RMEP({**terms, (0, 0): [[-3], [0], [-(3**0.5)]]})
    spectrum = solve(problem, method)
    assert distance(spectrum.eigenvalues, [(3**0.5, 3**0.5)]) < 1e-15
    assert spectrum.details["exact_count"] == 0
    assert len(solve(problem, "exact")) == 0
    assert len(solve(RMEP({**terms, (0, 0): [[-3], [0], ["-1.73205"]]}), method)) == 0


@pytest.mark.parametrize("method", ["auto", "compression", "exact"])
def test_a_repeated_row_changes_nothing(method):
    taller = RMEP.linear(*([*m, m[0]] for m in (A, B, C)))
    assert distance(solve(taller, method).eigenvalues, solve(LINEAR).eigenvalues) < 1e-13
    double = RMEP({key: [*m, m[1]] for key, m in DOUBLE.coefficients.items()})
    assert distance(solve(double, method).eigenvalues, [(0, 0), (0, 0), (0, 1)]) < 1e-13


def test_eigenvalues_whose_powers_overflow():
    roots = [Fraction(1, 10**150), 1, 10**150]
    spectrum = solve(with_roots(*roots))
    assert spectrum.eigenvalues[1:, 0].real == pytest.approx([1, 1e150], rel=1e-15)
    assert spectrum.backward_errors.max() < 1e-15


def test_an_eigenvalue_past_the_range_of_doubles_is_reported():
    problem = RMEP({(0,): [[1e300]], (1,): [[1e-300]]})
    with pytest.warns(RMEPWarning, match="too large for doubles"):
        assert len(solve(problem)) == 0
    assert verify(problem).verdict == "inconclusive"


@pytest.mark.parametrize("seed", range(3))
def test_extra_rows_list_no_point_of_a_curve(seed):
    x, y = sympy.symbols("x y")
    rows = sympy.Matrix([[y * (y + 1), 0], [x + 1, 0], [0, y], [0, x * y]])
    with pytest.warns(RMEPWarning, match="only isolated ones"):
        assert solve(RMEP.from_sympy(rows, [x, y]), seed=seed).eigenvalues.tolist() == [[-1, -1]]


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_eigenvalue_of_rounded_extra_rows_keeps_its_digits(seed):
    planted, rows = [7e-41, 1.3, 2.1e40], np.random.default_rng(seed).normal(size=(4, 4))
    rows = rows[[0, 1, 2, 3, 3]]
    problem = RMEP.linear(np.c_[[*planted, 0.3, 0]] * rows, np.c_[[-1, -1, -1, 0, 1]] * rows)
    assert solve(problem).eigenvalues[:, 0] == pytest.approx(planted, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["macaulay", "compression", "projection", "linearization"])
def test_a_named_method_lists_no_point_that_holds_only_beside_tiny_entries(method):
    text = (
        "[1, x, -2/10^4*x; -x*y, (1+1/10^17)*x^2, -1; y^2, x^2, 2/10^4*y^2; "
        "2*x*y, x*y/10^30, -1/10^12; -y, -y^2, -1]"
    )
    problem = RMEP.parse(text)
    found = solve(problem, method)
    assert len(found) == 3  # as Singular counts them
    assert verify(problem, found).verdict == "verified"


def test_points_that_hold_to_rounding_error_stand_beside_exact_ones():
    problem = RMEP.parse("(x - 1)*(x - 1/4); (x - 1)*(x - 0.2500000000000001)")
    assert distance(solve(problem).eigenvalues, [[0.25], [1]]) < 1e-12


def test_points_that_hold_only_beside_the_largest_entries_draw_a_warning():
    text = (
        "[1, x, -2/10^4*x; -x*y, (1+1/10^12)*x^2, -1; y^2, x^2, 2/10^4*y^2; "
        "2*x*y, x*y/10^30, -1/10^12; -y, -y^2, -1]"
    )
    with pytest.warns(RMEPWarning, match="the exact entries have 3 eigenvalues"):
        solve(RMEP.parse(text))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_huge_candidate_of_the_combined_rows_overflows_quietly():
    f, g = "(x - 2)*x*(x - 1e60)", "(y - 2e60*x + 5)*(y + 5e-8)"
    assert len(solve(RMEP.parse(f"{f}; {g}; x*{g} + {f}"), seed=100)) == 6
