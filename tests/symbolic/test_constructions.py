from functools import reduce

import numpy as np
import pytest
import scipy.sparse
import sympy

from rmeptk import InputError, TooLargeError, symbolic
from rmeptk.symbolic import MatrixPolynomial
from tests.problems import LINEAR, QUADRATIC, A, B, C

t, lam, mu = sympy.symbols("t lambda mu")


def kron(*factors):
    return sympy.ImmutableMatrix(reduce(np.kron, (np.array(list(each)) for each in factors)))


def monomials(symbols, degree):
    found = sympy.itermonomials(symbols, degree)
    return sorted(
        found, key=lambda m: (sympy.total_degree(m), [-sympy.degree(m, s) for s in symbols])
    )


def test_every_way_to_give_a_problem_agrees():
    matrix, symbols = LINEAR.to_sympy()
    forms = [
        MatrixPolynomial([A, np.array(B), scipy.sparse.csr_array(C)]),
        MatrixPolynomial({(0, 1): sympy.Matrix(C), (1, 0): B, (0, 0): A, (2, 0): [[0, 0]] * 3}),
        MatrixPolynomial.from_sympy(matrix, symbols),
        MatrixPolynomial(MatrixPolynomial(LINEAR)),
    ]
    assert {*forms} == {MatrixPolynomial(LINEAR)}
    assert all(each.matrix == matrix and each.degree == 1 for each in forms)
    assert MatrixPolynomial([A, C, B]) != forms[0]


def test_other_symbols_stay_in_the_coefficients():
    problem = MatrixPolynomial.from_sympy(sympy.Matrix([t * lam**2 + 0.5, mu]), [lam, mu])
    assert problem.coefficients[2, 0] == sympy.Matrix([t, 0])
    assert problem.coefficients[0, 0][0] is sympy.S.Half
    assert repr(problem) == "MatrixPolynomial(2 × 1, degree 2 in lambda, mu)"


def test_a_generic_problem_has_a_symbol_for_each_entry():
    problem = symbolic.generic_problem(11, 2, exponents=[(0, 0), (1, 11), (11, 1)])
    assert len(set().union(*(m.free_symbols for m in problem.coefficients.values()))) == 3 * 12 * 11
    assert len(symbolic.generic_problem(2, 3, 2).coefficients) == 10
    assert symbolic.generic_problem(2, 3, rows=2).shape == (2, 2)


@pytest.mark.parametrize(("n", "k", "d"), [(2, 1, 3), (3, 2, 1), (2, 2, 2), (2, 3, 2), (2, 2, 3)])
def test_the_vandermonde_matrices_do_what_they_say(n, k, d):
    x, parameters = sympy.symbols(f"x:{n}"), sympy.symbols(f"l:{k}")
    u, v = monomials(parameters, d - 1), monomials(parameters, k * (d - 1))
    w = [m for m in monomials(x, k) if sympy.total_degree(m) == k]
    found, z = symbolic.vandermonde_compression(n, k, d), kron(u, x)
    assert found.K * z == kron(x, u)
    assert found.S * kron(*[u] * k, *[x] * k) == kron(*[z] * k) == found.T * kron(v, w)
    assert found.R * kron(v) == kron(*[u] * k)
    assert symbolic.right_compression(n, k) * kron(w) == kron(*[x] * k)
    if d == 1:
        assert symbolic.left_compression(n, k) == found.L


@pytest.mark.parametrize(("n", "k", "d"), [(2, 2, 1), (2, 1, 3), (1, 3, 2), (2, 2, 3)])
def test_the_linearization_acts_as_the_problem_on_vandermonde_vectors(n, k, d):
    problem, x = symbolic.generic_problem(n, k, d), sympy.Matrix(sympy.symbols(f"x:{n}"))
    pencil = symbolic.linearize(problem)
    found = pencil.matrix * kron(monomials(problem.parameters, d - 1), x)
    assert (found[: problem.rows, :] - problem.matrix * x).expand().is_zero_matrix
    assert not any(found[problem.rows :, :])
    assert pencil.degree == 1
    assert pencil.matrix[problem.rows :, n:].det() ** 2 == 1


@pytest.mark.parametrize(
    ("value", "new"),
    [
        (lam + 2 * mu, 0),
        (lam + mu**2, 1),
        (lam**2 + lam * mu, 1),
        (lam**2 + mu**2, 2),
        (lam**2 + mu**2 + 3 * lam * mu, 2),
        (lam**2 + mu**2 + lam * mu, 3),
        (lam**2 * mu**2 + 5 * mu**2 + sympy.Symbol("xi1"), 3),
    ],
)
def test_the_mixed_system_forces_its_definitions(value, new):
    problem = MatrixPolynomial.from_sympy(sympy.Matrix([value, lam - 1]), [lam, mu])
    system = symbolic.mixed_linearization(problem)
    *pencils, last = system.equations
    assert len(pencils) == new
    assert all(each.degree == 1 for each in system.equations)
    assert (last.matrix.subs(dict(system.definitions)) - problem.matrix).expand().is_zero_matrix
    if new:
        forced = sympy.solve([each.matrix.det() for each in pencils], list(system.definitions))
        assert forced in (dict(system.definitions), [tuple(system.definitions.values())])


def test_macaulay_rows_are_what_their_labels_say():
    found, (M, (a, b)) = symbolic.macaulay_matrix(QUADRATIC, 4), QUADRATIC.to_sympy()
    residual = M * sympy.Matrix(sympy.symbols("x1:3"))
    expected = sympy.Matrix([a**p * b**q * residual[i] for (p, q), i in found.rows])
    assert (found.matrix * found.null_vector() - expected).expand().is_zero_matrix
    assert repr(found) == "MacaulayMatrix(18 × 30, degree 4)"
    vector = found.null_vector([2, "1/3"], sympy.Matrix([3, 0]))
    assert vector[:8] == [3, 0, 6, 0, 1, 0, 12, 0]


def test_results_go_to_latex_and_to_notebooks():
    pencil = MatrixPolynomial([[[t]], [[2]]], [mu])
    assert sympy.latex(pencil) == (
        r"\left[\begin{matrix}t\end{matrix}\right] + \mu \left[\begin{matrix}2\end{matrix}\right]"
    )
    assert sympy.latex(symbolic.macaulay_matrix(pencil, 1)) == (
        r"\begin{array}{c|cc} &  x_{1} & \mu x_{1} \\ \hline  M_{1} & t & 2\end{array}"
    )
    assert "a^{10}_{21}" in symbolic.generic_problem(1, 2)._repr_latex_()
    assert r"\xi_{1} = \lambda_{1}^{2}" in symbolic.mixed_linearization(QUADRATIC)._repr_latex_()
    assert r"\widetilde L" in symbolic.vandermonde_compression(1)._repr_latex_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MatrixPolynomial(sympy.eye(2)), "expected an RMEP"),
        (lambda: MatrixPolynomial({}), "expected exponents"),
        (lambda: MatrixPolynomial([A, [[1]]]), "shapes of the matrices differ"),
        (lambda: MatrixPolynomial([A, [[1, 2], [3]]]), "row 2 has 1 entries"),
        (lambda: MatrixPolynomial([[1], [2]]), "list of rows"),
        (lambda: MatrixPolynomial([[["t + 1"]], [[1]]]), "row 1, column 1: .* not a number"),
        (lambda: MatrixPolynomial([[[t * sympy.oo]], [[1]]]), "not finite"),
        (lambda: MatrixPolynomial([[[sympy.Symbol("X", commutative=False)]], [[1]]]), "commutes"),
        (lambda: MatrixPolynomial([[[t]], [[1]]], [t]), "holds the parameter t"),
        (lambda: MatrixPolynomial([A, B, C], [t, t]), "2 distinct"),
        (lambda: MatrixPolynomial({(0,): A, (1, 0): B}), "must have 1 components"),
        (lambda: MatrixPolynomial({(-1,): A}), "at least 0"),
        (lambda: symbolic.generic_problem(0, 2), "n must be"),
        (lambda: symbolic.right_compression(2, 1.5), "k must be"),
        (lambda: symbolic.project(LINEAR, [[1, 2]]), "P has 2 columns"),
        (lambda: symbolic.linearize(QUADRATIC, [(1, 0)]), r"must hold the exponent \(0, 0\)"),
        (lambda: symbolic.linearize(QUADRATIC, [(0, 0), (0, 1)]), r"\(2, 0\) is no parameter"),
        (lambda: symbolic.macaulay_matrix(QUADRATIC, 1), "at least 2"),
        (lambda: symbolic.macaulay_matrix(LINEAR, 1).null_vector([1]), "2 components"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: symbolic.generic_problem(100, 10, 10),
        lambda: symbolic.generic_problem(10**30, 2),
        lambda: symbolic.right_compression(np.int64(1000), np.int64(1000)),
        lambda: symbolic.left_compression(10, 10),
        *(lambda n=n: getattr(symbolic.vandermonde_compression(50, 5, 5), n) for n in "KSRTL"),
        lambda: symbolic.macaulay_matrix(LINEAR, 500),
        lambda: symbolic.linearize({(900, 900): A}),
        lambda: symbolic.mixed_linearization({(900, 900): A}),
        lambda: MatrixPolynomial([scipy.sparse.eye_array(10**5)] * 2),
    ],
)
def test_large_work_is_refused(call):
    with pytest.raises(TooLargeError):
        call()
