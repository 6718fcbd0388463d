"""Seeded exact problems, and the facts about them that witnesses need."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import flint
import numpy as np
import sympy

from proofs.algebra import rational
from proofs.claims import Check
from rmeptk import RMEP, Evidence, NormalRankError, symbolic
from rmeptk.base.arrays import Array
from rmeptk.exact import count, locate
from rmeptk.problem.monomials import Exponent, monomials_up_to

#: The prime for ranks, small for FLINT's speed. A full rank modulo it is a full rank over Q.
PRIME = 2**26 - 5
# A value of a parameter with no meaning, at which a regular pencil is all but sure to be regular.
_ANY_VALUE = 31_415_926

Terms = dict[Exponent, Array]


def random_terms(rows: int, n: int, exponents: Sequence[Exponent], seed: int = 0) -> Terms:
    """A matrix of integers from −99 to 99 for each monomial."""
    rng = np.random.default_rng([seed, rows, n, len(exponents)])
    return {key: rng.integers(-99, 100, (rows, n)).astype(object) for key in exponents}


def random_problem(n: int, k: int, d: int = 1) -> Terms:
    """`random_terms` of shape (n + k − 1) × n, with all monomials up to degree d."""
    return random_terms(n + k - 1, n, monomials_up_to(k, d))


def shifted_identities(n: int, k: int) -> list[Array]:
    """The Pⱼ = [0 I 0] of Theorem 1, in which j − 1 columns of zeros come first."""
    return [np.eye(n, n + k - 1, j, dtype=int).astype(object) for j in range(k)]


def proved_count(problem: RMEP | Mapping[Exponent, Array]) -> tuple[int | None, int | None]:
    """The numbers of eigenvalues, with multiplicity and without, from a Gröbner basis."""
    found = count(problem if isinstance(problem, RMEP) else RMEP(problem), prove=True)
    if found.evidence is not Evidence.PROVED:
        raise ArithmeticError(f"the count is only {found.evidence}")
    return found.finite, found.distinct


def has_full_rank_off_zero(homogeneous: Mapping[Exponent, Array]) -> bool:
    """Whether a homogeneous M(λ) has full rank at every λ ≠ 0.

    Its eigenvalues form a cone, so finitely many modulo a prime prove that 0 is the only one.
    """
    try:
        return count(RMEP(homogeneous), prove=False).dimension == 0
    except NormalRankError:
        return False


def characteristic_system(equations: Iterable[Any]) -> RMEP:
    """The determinants of square matrix polynomials, as a problem with one column."""
    polynomials = [symbolic.MatrixPolynomial(each) for each in equations]
    column = sympy.Matrix([symbolic.maximal_minors(each) for each in polynomials])
    return RMEP.from_sympy(column, polynomials[0].parameters)


def enclosed_eigenvalues(problem: RMEP) -> list[tuple[Any, ...]]:
    """Proved balls around the components of each isolated eigenvalue."""
    located = locate(problem, prove=True)
    roots = located.roots(64)
    if located.evidence is not Evidence.PROVED or not all(root.enclosed for root in roots):
        raise ArithmeticError("the enclosures are not proved")
    return [root.point for root in roots]


def rounded_eigenvalues(problem: RMEP) -> list[tuple[complex, ...]]:
    """The exact eigenvalues to four places, sorted. Balls decide each rounding."""

    def rounded(part: Any) -> float:
        return int((part * 10_000 + flint.fmpq(1, 2)).floor().unique_fmpz()) / 10_000

    points = enclosed_eigenvalues(problem)
    return in_order([complex(rounded(z.real), rounded(z.imag)) for z in point] for point in points)


def in_order(points: Iterable[Iterable[complex]]) -> list[tuple[complex, ...]]:
    """The points, sorted."""
    listed = [tuple(map(complex, point)) for point in points]
    return sorted(listed, key=lambda point: [(z.real, z.imag) for z in point])


def modular(matrix: Any) -> Any:
    """An array or SymPy matrix of integers modulo `PRIME`."""
    result = flint.nmod_mat(*matrix.shape, PRIME)
    if isinstance(matrix, np.ndarray):
        entries = {(int(i), int(j)): matrix[i, j] for i, j in np.argwhere(matrix)}
    else:
        entries = matrix.todok()
    for position, value in entries.items():
        result[position] = value.__index__() % PRIME
    return result


def singular_pencils(deltas: Iterable[Any]) -> list[bool]:
    """For each i ≥ 1, whether Δᵢ − tΔ₀ is singular at one t modulo `PRIME`. False is a proof."""
    first, *others = map(modular, deltas)
    return [(other - first * _ANY_VALUE).rank() < first.nrows() for other in others]


def check_joint_spectrum(check: Check, deltas: Iterable[Any], problem: RMEP) -> None:
    """The Gᵢ = Δ₀⁻¹Δᵢ commute, and their joint eigenvalues are simple and are those of `problem`.

    The maximal minors vanish at (G₁, …, Gₖ), so each joint eigenvalue is one of `problem`; and
    there are as many as its exact count.
    """
    first, *others = map(rational, deltas)
    G, order = [first.solve(other) for other in others], first.nrows()
    polynomial = symbolic.MatrixPolynomial(problem)
    minors = [each.as_poly(*polynomial.parameters) for each in symbolic.maximal_minors(polynomial)]

    def commute(G: list[Any]) -> bool:
        return all(a * b == b * a for a, b in combinations(G, 2))

    def minors_vanish(G: list[Any]) -> bool:
        values = {}
        for key in monomials_up_to(len(G), max(each.total_degree() for each in minors)):
            values[key] = G[0] ** key[0]
            for matrix, power in zip(G[1:], key[1:], strict=True):
                values[key] *= matrix**power
        zero = first * 0
        sums = (sum((values[key] * int(c) for key, c in each.terms()), zero) for each in minors)
        return all(each == zero for each in sums)

    check.identity(commute, G, transposed=[G[0].transpose(), *G[1:]])
    check.identity(minors_vanish, G, sign_flipped=[-G[0], *G[1:]])
    characteristic = G[0].charpoly()
    check.equal(characteristic.gcd(characteristic.derivative()), 1, "distinct eigenvalues of G₁")
    check.equal(proved_count(problem), (order, order), "the exact count")


def normal_problem(n: int, k: int, d: int = 1) -> RMEP:
    """Standard normal entries, as in the paper."""
    rng = np.random.default_rng(0)
    return RMEP({term: rng.standard_normal((n + k - 1, n)) for term in monomials_up_to(k, d)})


def as_printed(points: Array) -> set[tuple[complex, ...]]:
    """The points, rounded to four decimal places."""
    return set(map(tuple, np.round(np.array(points, dtype=complex), 4).tolist()))
