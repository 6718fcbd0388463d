"""Counts modulo a prime, which check what floating point took for infinite or for singular."""

from random import Random

from rmeptk.base.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.primes import fingerprint, random_primes
from rmeptk.exact.staircase import staircase_order
from rmeptk.numeric.direct.linearization import linearized
from rmeptk.numeric.pencils.operators import operator_determinants
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem import Problem, System

# Below this, sums of products of two residues are exact in doubles.
_PRIME_LIMIT = 2**21


def probable_bound(problem: Problem, seed: int) -> int | None:
    """The rank of a square system's Δ₀ modulo a random prime; None for another problem.

    Δ₀ is injective on the invariant subspace of the finite eigenvalues, so its rank bounds their
    number. Modulo a prime the rank is seldom less, so this is no proof.
    """
    if not isinstance(problem, System) or any(rows != n for rows, n in problem.shapes):
        return None
    try:
        field, pencils = _modular_pencils(problem, seed)
        for pencil in pencils:
            pencil[0] = 0  # Δ₀ does not depend on it, and the other determinants are then spared
        return len(field.echelon(operator_determinants(pencils, reduce=field.reduce)[0])[0])
    except InconclusiveError:  # no number field holds the entries, or the budget has run out
        return None


def probable_regular_count(problem: Problem, seed: int) -> int | None:
    """The number of a system's finite regular eigenvalues modulo a random prime, or None.

    As in floating point, they are those of one pencil: Δ₀ and a random combination of the others.
    """
    try:
        field, pencils = _modular_pencils(problem, seed)
        first, *others = operator_determinants(pencils, reduce=field.reduce)
        random = Random(seed)
        combination = field.zeros(*first.shape)
        for each in others:
            combination = field.reduce(combination + random.randrange(_PRIME_LIMIT) * each)
        return staircase_order([first, combination], field.kernel, field.product)
    except InconclusiveError:
        return None


def _modular_pencils(problem: Problem, seed: int) -> tuple[PrimeField, list[Array]]:
    primes = random_primes(problem, Random(fingerprint(problem, seed)), _PRIME_LIMIT)
    field = PrimeField(next(primes))
    residues = MatrixPolynomial(problem.exponents, field.coefficients(problem), problem.shapes)
    return field, [linearized(block, smallest=True) for block in residues.blocks]
