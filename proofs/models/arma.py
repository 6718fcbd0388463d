"""Section 6: the ARMA problems, their mixed linearizations and operator determinants."""

from typing import Any

import flint
import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from proofs.algebra import SMALLEST, array, indeterminates, kron, times
from proofs.claims import Check, Method, claim, same
from proofs.instances import modular, singular_pencils
from proofs.models.matrices import (
    ARMA11_SERIES,
    ARMA21_SERIES,
    SERIES,
    arma,
    filter_matrix,
    printed_arma11,
    whole,
)
from proofs.models.mixed import (
    E12,
    E21,
    EYE,
    ZERO,
    Compressed,
    Eigenpair,
    Mixed,
    check_compression,
    check_determinants,
    check_pencils,
)
from rmeptk import fit_arma, symbolic
from rmeptk.base.arrays import Array
from rmeptk.models import arma_problem
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.symbolic.kronecker import delta_matrices


def _mixed(p: int) -> Mixed:
    pencil = [E21, *[ZERO] * p, EYE, E12]
    return Mixed(p + 1, [pencil], lambda *point: [point[-1] ** 2], lambda *point: [point[-1]])


def _printed_determinants(matrices: Any) -> list[Array]:
    """Δ̃₀, …, Δ̃₃ of section 6.1. "02 10" stands for A₀₂ ⊗ A₁₀ − A₁₀ ⊗ A₀₂."""
    named = dict(zip(("00", "10", "01", "02"), matrices, strict=True))

    def block(text: str) -> Array:
        a, b = (named[each] for each in (text or "00 00").split())
        return kron(a, b) - kron(b, a)

    printed = [
        [["02 10", "10 01"], ["", "02 10"]],
        [["00 02", "01 00"], ["02 01", "00 02"]],
        [["", "10 00"], ["02 10", ""]],
        [["10 00", ""], ["01 00", "10 00"]],
    ]
    return [np.block([[block(text) for text in row] for row in each]) for each in printed]


def _both_determinants(n: int) -> tuple[Array, list[Array], list[Array]]:
    """Symbolic matrices, their printed operator determinants, and those of the definition."""
    (matrices,) = indeterminates((4, n + 1, n))
    defined = delta_matrices([*_mixed(1).pencils, list(matrices), list(matrices)])
    return matrices, _printed_determinants(matrices), defined


def _printed_gives(n: int, i: int) -> bool:
    """Whether the printed Δ̃ᵢ gives the i-th parameter at every eigenpair."""
    pair = Eigenpair(_mixed(1), n)
    z, deltas = kron(pair.v, pair.x, pair.x), _printed_determinants(pair.matrices)
    return same(times(deltas[i], z), [pair.point[i - 1] * entry for entry in times(deltas[0], z)])


def _smallest_image(i: int) -> Array:
    """The rows (1, 2) of the printed Δ̃ᵢz for [α − 2, γ − 3]ᵀ, where z = [3, −1]."""
    return (_printed_determinants([*SMALLEST, 0 * SMALLEST[0]])[i] @ [3, -1])[[1, 5]]


@claim("arma.quadratic", "6", Method.EXACT, [(1, 1), (2, 1), (1, 2), (2, 2)])
def quadratic(check: Check, p: int, q: int) -> None:
    """The optimality conditions of ARMA(p,q) are a quadratic RMEP in p + q parameters; N is 5."""
    for problem in (arma(SERIES[:5], p, q), arma_problem(SERIES[:5], p, q)):
        check.equal([problem.k, problem.degree], [p + q, 2], "the parameters and the degree")
        check.equal(problem.rows, problem.n + p + q - 1, "the rows")


@claim("arma11.matrices", "6.1", Method.IDENTITY, [3, 4, 5])
def arma11_matrices(check: Check, N: int) -> None:
    """The printed (3N−1) × (3N−2) matrices are the optimality conditions of the cost, for all y."""
    y = sympy.symbols(f"y:{N}")
    derived = arma(y, 1)
    check.identity(lambda y: printed_arma11(y) == derived, y, sign_flipped=[-y[0], *y[1:]])
    check.equal(derived.shape, (3 * N - 1, 3 * N - 2), "the shape")


@claim("arma11.columns", "6.1", Method.EXACT, [4, 12], misprint=True)
def arma11_columns(check: Check, N: int) -> None:
    """The matrices are (n+1) × n with n = 3N − 2, not n = 3N − 1."""
    shape = printed_arma11(SERIES[:N]).shape
    check.refute(shape == (3 * N, 3 * N - 1), "n = 3N − 1")
    check.equal(shape, (3 * N - 1, 3 * N - 2), "n = 3N − 2")
    check.equal(arma_problem(SERIES[:N], 1, 1).shape, shape, "`arma_problem`")


@claim("arma11.linearization", "6.1", Method.IDENTITY, [1, 2, 3])
def arma11_linearization(check: Check, n: int) -> None:
    """The 2 × 2 pencil has the null vector v = [γ, −1] just when ξ = γ². The operator determinants
    of the mixed system give α, γ and ξ at z = v ⊗ x ⊗ x."""
    check_pencils(check, _mixed(1), printed_arma11(SERIES[:3]))
    check_determinants(check, _mixed(1), Eigenpair(_mixed(1), n))


@claim("arma11.delta0-delta1", "6.1", Method.IDENTITY, [1, 2, 3])
def first_determinants(check: Check, n: int) -> None:
    """The printed Δ̃₀ and Δ̃₁ are the operator determinants, of shape 2(n+1)² × 2n², and give α."""
    _, printed, defined = _both_determinants(n)
    check.identity(
        lambda two: same(two, defined[:2]), printed[:2], sign_flipped=[printed[0], -printed[1]]
    )
    check.equal(printed[0].shape, (2 * (n + 1) ** 2, 2 * n**2), "the shape")
    check.that(_printed_gives(n, 1), "Δ̃₁z = αΔ̃₀z")


@claim("arma11.delta2", "6.1", Method.IDENTITY, [1, 2, 3], misprint=True)
def second_determinant(check: Check, n: int) -> None:
    """The printed Δ̃₂ has the wrong sign, and gives −γ."""
    _, printed, defined = _both_determinants(n)
    check.refute(_printed_gives(n, 2), "Δ̃₂z = γΔ̃₀z")
    check.equal([_smallest_image(0), _smallest_image(2)], [[-1, 0], [3, 0]], "the counterexample")
    check.identity(lambda delta: same(delta, defined[2]), -printed[2], as_printed=printed[2])


@claim("arma11.delta3", "6.1", Method.IDENTITY, [1, 2, 3], misprint=True)
def third_determinant(check: Check, n: int) -> None:
    """The lower left block of Δ̃₃ is A₀₁ ⊗ A₁₀ − A₁₀ ⊗ A₀₁; the paper has A₀₀ for A₁₀."""
    (_, A10, A01, _), printed, defined = _both_determinants(n)
    check.refute(_printed_gives(n, 3), "Δ̃₃z = ξΔ̃₀z")
    check.equal(_smallest_image(3), [-9, 9], "the counterexample")
    corrected = printed[3].copy()
    corrected[(n + 1) ** 2 :, : n**2] = kron(A01, A10) - kron(A10, A01)
    check.identity(lambda delta: same(delta, defined[3]), corrected, as_printed=printed[3])


@claim("arma.eigenvector", "6.1", Method.IDENTITY, [(1, 2), (1, 3), (2, 2)], misprint=True)
def compressed_eigenvector(check: Check, p: int, n: int) -> None:
    """The eigenvector of the D̃ᵢ = (I₂ ⊗ L)·Δ̃ᵢ·(I₂ ⊗ T) of ARMA(p,1) is u = v ⊗ w.

    The printed v ⊗ Tw is z, which is too long.
    """
    pair = Eigenpair(_mixed(p), n)
    printed = kron(pair.v, times(array(symbolic.right_compression(n, p + 1)), pair.w))
    check.refute(len(printed) == pair.T.shape[1], "D̃ᵢ can multiply v ⊗ Tw")
    check_compression(check, pair)


@claim("arma.singular", "6.1", Method.MODULAR, [(1, 4), (2, 3)], slow=[(1, 6), (2, 4)])
def singular(check: Check, p: int, N: int) -> None:
    """For the matrices of ARMA(p,1), each of the compressed GEPs is singular."""
    D = symbolic.compressed_matrices(*symbolic.mixed_linearization(arma(SERIES[:N], p)).equations)
    check.equal(singular_pencils(D), [True] * (p + 2), "which pencils are singular")
    expected = Compressed(arma_problem(SERIES[:N], p, 1)).D.toarray()
    check.equal(array(D[0]), expected, "D̃₀ is (I₂ ⊗ L)·Δ̃₀·(I₂ ⊗ T)")


@claim("example7.sizes", "6.1", Method.MODULAR)
def example7_sizes(check: Check) -> None:
    """The shapes in Example 7. D̃₀ has nullity 996, so the staircase's second step is on
    1190 × 2988 entries: D̃₁, D̃₂ and D̃₃ times its null space."""
    problem = arma_problem(whole(ARMA11_SERIES), 1, 1)
    found, printed = Compressed(problem), [(35, 34), (1156, 595), (595, 1225)]
    check.equal([problem.shape, found.T.shape, found.L.shape], printed, "the shapes")
    found.check_order(check, 1190)
    nullity = 1190 - modular(found.D.toarray()).rank()
    check.equal(3 * nullity, 2988, "the columns of the second step")


@claim("arma21.linearization", "6.2", Method.IDENTITY, [1, 2])
def arma21_linearization(check: Check, n: int) -> None:
    """The operator determinants of the mixed system give α₁, α₂, γ and ξ at z = v ⊗ x ⊗ x ⊗ x."""
    check_pencils(check, _mixed(2), arma(SERIES[:4], 2))
    check_determinants(check, _mixed(2), Eigenpair(_mixed(2), n))


@claim("arma21.order", "6.2", Method.EXACT, [5, 6], slow=range(7, 11), misprint=True)
def arma21_order(check: Check, N: int) -> None:
    """The matrices are (4N−5) × (4N−7), and D̃₀ has the listed orders (4N−7)(4N−6)(4N−5)/3.

    The printed formula has 6 for 3.
    """
    problem, n = arma_problem(SERIES[:N], 2, 1), 4 * N - 7
    check.equal(problem.shape, (4 * N - 5, n), "the shape")
    check.equal(problem.exponents, [*monomials_up_to(3, 1), (0, 0, 2)], "the monomials")
    found, product = Compressed(problem), n * (n + 1) * (n + 2)
    check.equal(found.T.shape, (n**3, product // 6), "the shape of T")
    check.equal(found.L.shape, (product // 6, (n + 2) ** 3), "the shape of L")
    found.check_order(check, (910, 1938, 3542, 5850, 8990, 13090)[N - 5])
    check.refute(6 * found.D.shape[0] == product, "the formula")
    check.equal(3 * found.D.shape[0], product, "the corrected formula")


@claim("example9.sizes", "6.2", Method.EXACT)
def example9_sizes(check: Check) -> None:
    """The shapes in Example 9, from the matrices themselves."""
    problem = arma_problem(whole(ARMA21_SERIES), 2, 1)
    found, printed = Compressed(problem), [(23, 21), (9261, 1771), (1771, 12167)]
    check.equal([problem.shape, found.T.shape, found.L.shape], printed, "the shapes")
    found.check_order(check, 3542)


@claim("arma.global-minimizer", "6", Method.EXACT, misprint=True)
def global_minimizer(check: Check) -> None:
    """The stationary points need not include a global minimizer of an ARMA cost.

    In Example 9 every real stationary point costs more than 0.055, and the admissible model
    (α₁, α₂, γ) = (0.07, −0.5, −0.99) costs less than 0.04. The least cost for |γ| ≤ 1 is at γ = −1.
    """
    gamma, y = sympy.Symbol("gamma"), [sympy.Rational(each) for each in ARMA21_SERIES]
    C = filter_matrix([gamma], 5)
    G, Y = (C * C.T).expand(), sympy.Matrix([y[i : i + 3] for i in range(5)])

    def bordered(columns: Any) -> Any:
        """± det G · det(columnsᵀ·G⁻¹·columns)."""
        corner = sympy.zeros(columns.cols)
        matrix = DomainMatrix.from_Matrix(G.row_join(columns).col_join(columns.T.row_join(corner)))
        coefficients = sympy.Poly(matrix.domain.to_sympy(matrix.det()), gamma).all_coeffs()
        return flint.fmpq_poly([flint.fmpq(c.p, c.q) for c in reversed(coefficients)])

    # The cost is a positive definite quadratic in α, and its least value is top / bottom.
    top, bottom = -bordered(Y), bordered(Y[:, :2])
    slope = top.derivative() * bottom - top * bottom.derivative()
    real = [root.real for root, _ in slope.complex_roots() if root.imag.is_zero()]
    costs = [flint.arb_poly(top)(root) / flint.arb_poly(bottom)(root) for root in real]
    check.that(len(costs) == 3 and all(cost > flint.arb("0.055") for cost in costs), "the costs")
    check.that(all(top(-1) / bottom(-1) < c for c in [*costs, top(1) / bottom(1)]), "at γ = −1")
    fitted = [point.cost for point in fit_arma(ARMA21_SERIES, 2, 1).points]
    expected = sorted(map(float, costs))
    check.that(len(fitted) == 3 and np.allclose(fitted, expected, 1e-12, 0), "those of `fit_arma`")
    alpha1, alpha2 = sympy.Rational("0.07"), sympy.Rational("-0.5")
    check.that(bool(abs(alpha1) < 1 + alpha2 < 2), "the AR roots lie in the unit disk")
    r = Y * sympy.Matrix([alpha2, alpha1, 1])
    cost = r.dot(G.subs(gamma, sympy.Rational("-0.99")).solve(r))
    check.that(bool(cost < sympy.Rational("0.04")), "the cost of the admissible model")
    least = flint.fmpq(cost.p, cost.q)
    check.refute(not all(each > least for each in costs), "a stationary point is as good")
