"""Section 5.3: Vandermonde compression."""

from functools import lru_cache
from itertools import combinations, product

import flint
import numpy as np

from proofs.algebra import (
    SMALLEST,
    are_multiples,
    array,
    combination,
    indeterminates,
    is_zero,
    kron,
    leading_one,
    powers,
    rational,
    symmetric_power,
    times,
    vector,
    with_eigenvector,
    with_wrong_row,
)
from proofs.claims import Check, Method, claim, same
from proofs.instances import proved_count, random_problem, singular_pencils
from proofs.quadratic.linearizations import MONOMIALS, printed_pencil
from rmeptk import symbolic
from rmeptk.base.arrays import Array
from rmeptk.symbolic.kronecker import delta_matrices

COLUMNS = (2, 3, 4)


def _matrices(n: int, names: str) -> list[Array]:
    compression = symbolic.vandermonde_compression(n)
    return [array(getattr(compression, name)) for name in names]


def _vectors(n: int) -> tuple[Array, Array, Array]:
    """[1, λ, μ], the six monomials, and x."""
    point, x = indeterminates(2, n)
    return vector([1, *point]), powers(point, MONOMIALS), x


def _at_eigenpair(n: int) -> tuple[list[Array], Array, Array]:
    """The pencil of the general problem with an eigenpair, (λ, μ), and x."""
    matrices, point, x = indeterminates((6, n + 1, n), 2, n)
    x, others = leading_one(x), combination(powers(point, MONOMIALS[1:]), matrices[1:])
    matrices[0] = with_eigenvector(matrices[0], others, x)
    return printed_pencil(matrices), point, x


def _printed_determinants(A: Array, B1: Array, B2: Array) -> list[Array]:
    return [kron(a, b) - kron(b, a) for a, b in ((B1, B2), (B2, A), (B1, A))]


@claim("vandermonde.K", "5.3", Method.IDENTITY, COLUMNS, misprint=True)
def shuffle(check: Check, n: int) -> None:
    """The printed K satisfies x ⊗ [1, λ, μ]ᵀ = K·([1, λ, μ]ᵀ ⊗ x).

    The paper has [x; λx; μx] on the left, which is [1, λ, μ]ᵀ ⊗ x itself.
    """
    (u, _, x), (K,) = _vectors(n), _matrices(n, "K")
    columns = [i for first in range(3) for i in range(first, 3 * n, 3)]
    check.equal(K, np.eye(3 * n, dtype=int)[:, columns], "the printed K")
    stacked = vector(factor * entry for factor in u for entry in x)
    check.refute(same(stacked, times(K, kron(u, x))), "[x; λx; μx] = K·([1, λ, μ]ᵀ ⊗ x)")
    check.identity(lambda K: same(kron(x, u), times(K, kron(u, x))), K, wrong_row=with_wrong_row(K))


@claim("vandermonde.S", "5.3", Method.IDENTITY, COLUMNS)
def permutation(check: Check, n: int) -> None:
    """z ⊗ z = S·([1, λ, μ]ᵀ ⊗ [1, λ, μ]ᵀ ⊗ x ⊗ x) with S = I₃ ⊗ K ⊗ Iₙ, for z = [x; λx; μx]."""
    (u, _, x), (K, S) = _vectors(n), _matrices(n, "KS")
    check.equal(S, kron(np.eye(3, dtype=int), K, np.eye(n, dtype=int)), "S")
    check.identity(
        lambda S: same(kron(u, x, u, x), times(S, kron(u, u, x, x))), S, wrong_row=with_wrong_row(S)
    )


@claim("vandermonde.R", "5.3", Method.IDENTITY)
def monomial_products(check: Check) -> None:
    """[1, λ, μ]ᵀ ⊗ [1, λ, μ]ᵀ = R·[1, λ, μ, λ², λμ, μ²]ᵀ for a 9 × 6 matrix R of zeros and ones."""
    (u, v, _), (R,) = _vectors(1), _matrices(1, "R")
    check.equal([R.shape, set(R.flat)], [(9, 6), {0, 1}], "the shape and the entries")
    check.identity(lambda R: same(kron(u, u), times(R, v)), R, wrong_row=with_wrong_row(R))


@claim("vandermonde.T", "5.3", Method.IDENTITY, COLUMNS)
def right_compression(check: Check, n: int) -> None:
    """z ⊗ z = T̃·([1, λ, μ, λ², λμ, μ²]ᵀ ⊗ w), where T̃ = S·(R ⊗ T) is 9n² × 3n(n+1)."""
    (u, v, x), (S, R, T) = _vectors(n), _matrices(n, "SRT")
    check.equal(T, times(S, kron(R, array(symbolic.right_compression(n, 2)))), "T̃")
    check.equal(T.shape, (9 * n**2, 3 * n * (n + 1)), "the shape")
    compressed = kron(v, symmetric_power(x, 2))
    check.identity(
        lambda T: same(kron(u, x, u, x), times(T, compressed)), T, wrong_row=with_wrong_row(T)
    )


@claim("vandermonde.delta2", "5.3", Method.IDENTITY, [1, 2], slow=[3, 4], misprint=True)
def operator_determinants(check: Check, n: int) -> None:
    """Δ̃₂ is A ⊗ B₁ − B₁ ⊗ A. The printed one has the other sign, and gives −μ."""
    (A, B1, B2), point, x = _at_eigenpair(n)
    z = kron(vector([1, *point]), x)
    printed = _printed_determinants(A, B1, B2)
    corrected = [*printed[:2], -printed[2]]

    def holds(deltas: list[Array]) -> bool:
        return are_multiples([times(delta, kron(z, z)) for delta in deltas], point)

    check.refute(holds(printed), "Δ̃₂·(z ⊗ z) = μ·Δ̃₀·(z ⊗ z)")
    check.identity(holds, corrected, sign_flipped=[corrected[0], -corrected[1], corrected[2]])
    check.equal(delta_matrices([[A, B1, B2]] * 2), corrected, "the definition of section 3.1")
    check.equal(printed[0].shape, ((3 * n + 1) ** 2, 9 * n**2), "the shape")
    first, _, last = _printed_determinants(*printed_pencil([*SMALLEST, *0 * SMALLEST]))
    check.equal([(each @ kron([1, 2, 3], [1, 2, 3]))[11] for each in (first, last)], [1, -3], "−μ")


@lru_cache(maxsize=len(COLUMNS))
def _rows(n: int) -> list[Array]:
    """[Δ̃₀T̃ Δ̃₁T̃ Δ̃₂T̃] in symbols, and the same with the rows of T̃ shifted; indexed by two rows."""
    (matrices,), (T,) = indeterminates((6, n + 1, n)), _matrices(n, "T")
    deltas = delta_matrices([printed_pencil(matrices)] * 2)
    return [
        np.hstack([times(each.T, delta.T).T for delta in deltas]).reshape(3 * n + 1, 3 * n + 1, -1)
        for each in (T, np.roll(T, 1, axis=0))
    ]


def _labels(n: int) -> tuple[range, range, range]:
    """The rows y, s and t."""
    return range(n + 1), range(n + 1, 2 * n + 1), range(2 * n + 1, 3 * n + 1)


def _check_antisymmetry(check: Check, n: int, second: int) -> None:
    right, wrong = _rows(n)
    pairs = list(product(_labels(n)[0], _labels(n)[second]))

    def holds(rows: Array, sign: int = -1) -> bool:
        return all(same(rows[i, j], sign * rows[j, i]) for i, j in pairs)

    check.identity(holds, right, wrong_rows_in_T=wrong)
    check.control(holds(right, sign=1), "without the sign")


def _check_zero(check: Check, n: int, kind: int) -> None:
    (right, wrong), labels = _rows(n), _labels(n)[kind]
    check.identity(lambda rows: is_zero(rows[np.ix_(labels, labels)]), right, wrong_rows_in_T=wrong)


@claim("vandermonde.rows-a", "5.3", Method.IDENTITY, COLUMNS)
def rows_a(check: Check, n: int) -> None:
    """(a) In each Δ̃ᵢT̃, row (yⱼ, yₖ) is minus row (yₖ, yⱼ), and so is zero for j = k."""
    _check_antisymmetry(check, n, 0)


@claim("vandermonde.rows-b", "5.3", Method.IDENTITY, COLUMNS)
def rows_b(check: Check, n: int) -> None:
    """(b) Row (yⱼ, sₚ) is minus row (sₚ, yⱼ)."""
    _check_antisymmetry(check, n, 1)


@claim("vandermonde.rows-c", "5.3", Method.IDENTITY, COLUMNS)
def rows_c(check: Check, n: int) -> None:
    """(c) Row (yⱼ, tₚ) is minus row (tₚ, yⱼ)."""
    _check_antisymmetry(check, n, 2)


@claim("vandermonde.rows-d", "5.3", Method.IDENTITY, COLUMNS)
def rows_d(check: Check, n: int) -> None:
    """(d) Row (s_p, s_q) is zero."""
    _check_zero(check, n, 1)


@claim("vandermonde.rows-e", "5.3", Method.IDENTITY, COLUMNS)
def rows_e(check: Check, n: int) -> None:
    """(e) Row (t_p, t_q) is zero."""
    _check_zero(check, n, 2)


@claim("vandermonde.rows-f", "5.3", Method.IDENTITY, COLUMNS)
def rows_f(check: Check, n: int) -> None:
    """(f) Rows (s_p, t_q) and (s_q, t_p) agree, and are minus rows (t_p, s_q) and (t_q, s_p)."""
    (right, wrong), (_, s, t) = _rows(n), _labels(n)

    def holds(rows: Array, sign: int = -1) -> bool:
        block, mirrored = rows[np.ix_(s, t)], sign * rows[np.ix_(t, s)]
        others = (block.swapaxes(0, 1), mirrored, mirrored.swapaxes(0, 1))
        return all(same(block, other) for other in others)

    check.identity(holds, right, wrong_rows_in_T=wrong)
    check.control(holds(right, sign=1), "without the sign")


@claim("vandermonde.selection", "5.3", Method.IDENTITY, COLUMNS, misprint=True)
def selection(check: Check, n: int) -> None:
    """L̃ selects the rows (s_p, t_q) with p ≤ q, not p < q.

    Only then are there 3n(n+1) rows, and every row of the Δ̃ᵢT̃ is zero or ± a selected one.
    """
    (rows, _), (y, s, t), (L,) = _rows(n), _labels(n), _matrices(n, "L")
    printed = [*combinations(y, 2), *product(y, [*s, *t])]
    printed += [(s[p], t[q]) for p, q in combinations(range(n), 2)]
    corrected = sorted([*printed, *zip(s, t, strict=True)])

    def misses_nothing(chosen: list[tuple[int, int]]) -> bool:
        kept = [row.tolist() for pair in chosen for row in (rows[pair], -rows[pair])]
        return all(is_zero(row) or row.tolist() in kept for row in np.concatenate(rows))

    check.refute(len(printed) == 3 * n * (n + 1), "p < q gives 3n(n+1) rows")
    check.refute(misses_nothing(printed), "p < q keeps every row")
    check.identity(misses_nothing, corrected, wrong_row_in_L=[(0, 0), *corrected[1:]])
    check.equal(L.shape, (3 * n * (n + 1), (3 * n + 1) ** 2), "the shape of L̃")
    check.equal([divmod(column, 3 * n + 1) for column in np.nonzero(L)[1]], corrected, "L̃")


@claim("vandermonde.eigenvector", "5.3", Method.IDENTITY, [1, 2, 3])
def eigenvector(check: Check, n: int) -> None:
    """At every eigenpair, D̃₁u = λD̃₀u and D̃₂u = μD̃₀u for u = [1, λ, μ, λ², λμ, μ²]ᵀ ⊗ w."""
    (pencil, point, x), (L, T) = _at_eigenpair(n), _matrices(n, "LT")
    u = kron(powers(point, MONOMIALS), symmetric_power(x, 2))
    selected = [times(L, delta) for delta in delta_matrices([pencil] * 2)]
    check.identity(
        lambda T: are_multiples([times(delta, times(T, u)) for delta in selected], point),
        T,
        wrong_row=with_wrong_row(T),
    )


@claim("vandermonde.regular", "5.3", Method.INSTANCES, [1, 2, 3], slow=[4, 5], misprint=True)
def regular(check: Check, n: int) -> None:
    """D̃₀ and the pencil D̃₁ − λD̃₀ are singular, but the pencil D̃₂ − μD̃₀ is regular.

    Its determinant has degree 2n(n+1), the number of eigenvalues: none is redundant.
    """
    problem = random_problem(n, 2, 2)
    D = symbolic.compressed_matrices(problem)
    (D0, D1, D2), order = map(rational, D), 3 * n * (n + 1)
    check.refute(singular_pencils(D)[1], "D̃₂ − μD̃₀ is singular")
    # The determinant has degree at most rank D̃₀, so that many zeros and one more show it is zero.
    values = [(D1 - D0 * value).det() for value in range(D0.rank() + 1)]
    check.that(D0.rank() < order and not any(values), "D̃₁ − λD̃₀ is singular")
    reciprocals = D2.solve(D0).charpoly()
    finite = flint.fmpq_poly(reciprocals.coeffs()[::-1]).degree()
    check.equal([finite, proved_count(problem)[0]], [2 * n * (n + 1)] * 2, "the finite eigenvalues")
