from collections import Counter
from math import comb

import numpy as np
import pytest

from rmeptk import RMEP, RMEPWarning, TooLargeError, solve, verify
from rmeptk.counts import linearization_size
from rmeptk.models.formulations import arma_problem, lti_problem
from rmeptk.numeric.direct.linearization import linearized
from rmeptk.numeric.direct.substitution import substitution
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.problem.monomials import monomials_up_to
from tests.problems import QUADRATIC, QUADRATIC_PRINTED, distance, random_problem

ARMA11 = [{(0, 2): 1}]
LTI2 = [{(1, 1): 1}, {(2, 0): 1, (0, 2): 1}]
LTI3 = [{(1, 1, 0): 1, (0, 1, 1): 1}, {(1, 0, 1): 1}, {(2, 0, 0): 1, (0, 2, 0): 1, (0, 0, 2): 1}]


def with_forms(forms, n, scales=1):
    """Random linear terms, and one random matrix for each quadratic form."""
    rng = np.random.default_rng(1)
    k = len(next(iter(forms[0])))
    terms = {term: rng.integers(-99, 99, (n + k - 1, n)) for term in monomials_up_to(k, 1)}
    for form in forms:
        matrix = rng.integers(-99, 99, (n + k - 1, n))
        terms |= {term: factor * matrix for term, factor in form.items()}
    return RMEP({term: A * np.prod(np.power(scales, term)) for term, A in terms.items()})


def test_the_quadratic_example():
    spectrum = solve(QUADRATIC, "linearization")
    assert distance(spectrum.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    assert (spectrum.details["matrix_size"], spectrum.details["parameters"]) == (21, 2)


def test_the_pencil_is_that_of_section_5_2():
    A00, A10, A01, A20, A11, A02 = QUADRATIC.stack
    one, zero, top = np.eye(2), np.zeros((2, 2)), np.zeros((3, 2))
    printed = [
        [[A00, A10, A01], [zero, -one, zero], [zero, zero, -one]],
        [[top, A20, A11], [one, zero, zero], [zero, zero, zero]],
        [[top, top, A02], [zero, zero, zero], [one, zero, zero]],
    ]
    pencil = linearized(MatrixPolynomial(QUADRATIC.exponents, QUADRATIC.stack))
    assert np.array_equal(pencil, [np.block(blocks) for blocks in printed])


@pytest.mark.parametrize(
    ("n", "k", "d", "complex_entries"),
    [(4, 3, 1, False), (3, 1, 2, False), (2, 1, 5, True), (4, 2, 2, True), (2, 2, 3, False),
     (1, 2, 5, False), (2, 3, 2, False), (1, 3, 3, False), (1, 4, 2, False)],
)  # fmt: skip
def test_any_number_of_parameters_and_degree(n, k, d, complex_entries):
    problem = random_problem(n, k, d, complex_entries=complex_entries)
    spectrum = solve(problem, "linearization")
    assert verify(problem, spectrum.eigenvalues).verdict == "verified"
    assert spectrum.details["matrix_size"] == linearization_size(n, k, d)


@pytest.mark.parametrize(
    ("forms", "scales"),
    [
        (ARMA11, 1),
        ([{(2, 0): 1}], 1),
        ([{(0, 0, 2): 1}], 1),
        (LTI2, 1),
        (LTI2, (1000.0, 1 / 64)),
        (LTI3, 1),
        (LTI3, (3.0, 50.0, 0.25)),
        ([{(2, 0): 1}, {(0, 2): 1}], 1),
        ([{(2, 0): 1, (0, 2): 1}], 1),
        ([{(2, 0): 1, (1, 1): 3, (0, 2): -5}], 1),
        ([{(1, 1): 1}, {(2, 0): 1, (0, 2): 2j}], 1),
    ],
)
def test_few_quadratic_terms_get_one_parameter_each(forms, scales):
    problem = with_forms(forms, 2, scales)
    spectrum = solve(problem, "linearization")
    assert verify(problem, spectrum.eigenvalues).verdict == "verified"
    assert spectrum.details["parameters"] == problem.k + len(forms)
    assert spectrum.details["matrix_size"] == 2 ** len(forms) * comb(problem.rows, problem.k)


@pytest.mark.parametrize("forms", [ARMA11, LTI2, LTI3])
def test_the_papers_substitutions_are_real_and_exact(forms):
    problem = with_forms(forms, 2)
    found = substitution(MatrixPolynomial(problem.exponents, problem.stack))
    point = np.array([2.0, -3.0, 7.0])[: problem.k]
    values = np.concatenate([[1], point, found.forms @ point @ point])
    *small, large = (np.tensordot(values, pencil, 1) for pencil in found.pencils)
    assert np.array_equal(large, problem(point))
    assert [W[0, 0] * W[1, 1] - W[0, 1] * W[1, 0] for W in small] == [0] * len(forms)
    assert not any(map(np.iscomplexobj, found.pencils))


def test_forms_that_do_not_factor_or_nearly_match_are_left_to_section_5_2():
    sphere = with_forms([{(2, 0, 0): 1, (0, 2, 0): 1, (0, 0, 2): 1}], 1)
    terms = dict(with_forms(LTI2, 2).coefficients)
    terms[2, 0] = terms[2, 0] + 1e-11
    for problem in (sphere, RMEP(terms)):
        spectrum = solve(problem, "linearization")
        assert spectrum.details["parameters"] == problem.k
        assert verify(problem, spectrum.eigenvalues).verdict == "verified"


def multiplicities(spectrum):
    return Counter(Counter(map(tuple, spectrum.eigenvalues)).values())


def real_eigenvalues(spectrum):
    return spectrum.eigenvalues[~spectrum.eigenvalues.imag.any(axis=1)]


@pytest.mark.parametrize(
    ("model", "N", "size", "count"),
    [
        ("arma", 4, 110, 35),
        ("arma", 6, 272, 63),
        ("lti", 4, 112, 51),
        pytest.param("lti", 6, 364, 243, marks=pytest.mark.slow),
    ],
)
def test_the_sizes_and_counts_of_the_papers_model_tables(model, N, size, count):
    y = np.random.default_rng(N).standard_normal(N)
    problem, p = (arma_problem(y, 1, 1), 1) if model == "arma" else (lti_problem(y, 2), 2)
    spectrum = solve(problem, "linearization")
    assert (spectrum.details["matrix_size"], len(spectrum)) == (size, count)
    # Where the banded matrix in the optimality conditions is singular, eigenvalues are 5-fold.
    multiple = 2 * (N - p) ** p
    assert multiplicities(spectrum) == {5: multiple, 1: count - 5 * multiple}


@pytest.mark.slow
def test_the_papers_arma_1_1_example():
    y = "2.4130 1.0033 1.2378 -0.72191 -0.81745 -2.2918 0.18213 0.073557 0.55248 2.0180 2.6593"
    spectrum = solve(arma_problem([*y.split(), "1.1791"], 1, 1), "linearization")
    assert (spectrum.details["matrix_size"], len(spectrum)) == (1190, 147)
    printed = [(0.3224, 0.7799), (-0.5234, 0.0476), (-0.8305, -0.8542)]
    assert distance(real_eigenvalues(spectrum), printed) < 1e-4


@pytest.mark.slow
def test_the_papers_arma_2_1_example():
    y = ["0.41702", "0.72032", "0.01234", "0.30233", "0.14676", "0.09234", "0.18626"]
    with pytest.warns(RMEPWarning, match="dimension 1"):
        spectrum = solve(arma_problem(y, 2, 1), "linearization")
    assert (spectrum.details["matrix_size"], len(spectrum)) == (3542, 29)
    printed = [(0.08749, -0.4354, -0.2483), (0.08843, -0.4188, -0.1575), (0.06827, -0.2921, 0.4172)]
    assert distance(real_eigenvalues(spectrum), printed) < 1e-4


@pytest.mark.slow
def test_the_papers_lti_2_example():
    y = "0.69582 0.68195 -0.24647 0.50437 -0.23207 0.34559 -0.19628 0.20553 -0.17737 0.11543"
    spectrum = solve(lti_problem(y.split(), 2), "linearization", time_budget=3600)
    assert (spectrum.details["matrix_size"], len(spectrum)) == (1300, 1059)
    assert multiplicities(spectrum) == {5: 128, 1: 419}
    real = real_eigenvalues(spectrum)
    assert len(real) == 11
    assert np.abs(real - (0.60076, -0.26572)).max(axis=1).min() < 1e-4


def test_arma_2_1_takes_the_four_parameter_linearization():
    problem = arma_problem([3, 1, -4, 1], 2, 1)
    with pytest.warns(RMEPWarning, match="infinitely many|dimension"):
        details = solve(problem, "linearization").details
    assert (details["parameters"], details["matrix_size"]) == (4, 9 * 10 * 11 // 3)


def test_lti_3_takes_the_six_parameter_linearization():
    found = substitution(Balanced(lti_problem([3, 1, -4, 1, 5, 9, 2], 3)).polynomial)
    assert [pencil.shape for pencil in found.pencils] == [(7, 2, 2)] * 3 + [(7, 19, 17)]


@pytest.mark.parametrize(
    "problem",
    [
        random_problem(30, 3, 2),
        with_forms(LTI3, 60),
        RMEP({(0, 0): [[1], [2]], (0, 9000): [[1], [1]]}),
    ],
)
def test_too_large_a_problem_is_refused_with_advice(problem):
    with pytest.raises(TooLargeError, match=r"Linearization, with matrices of order.*homotopy"):
        solve(problem, "linearization")
