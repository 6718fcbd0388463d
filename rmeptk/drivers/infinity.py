"""A quick check that the eigenvalues which floating point took for infinite are not just huge."""

from collections.abc import Sequence
from random import Random

from rmeptk.base.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.primes import fingerprint, random_primes
from rmeptk.numeric.direct.linearization import linearized
from rmeptk.numeric.pencils.operators import kronecker_sum, operator_determinants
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

    def reduced_sum(terms: Sequence[tuple[int, Array, Array]]) -> Array:
        return field.reduce(kronecker_sum(terms))

    try:
        primes = random_primes(problem, Random(fingerprint(problem, seed)), _PRIME_LIMIT)
        field = PrimeField(next(primes))
        residues = MatrixPolynomial(problem.exponents, field.coefficients(problem), problem.shapes)
        pencils = [linearized(block, smallest=True) for block in residues.blocks]
        for pencil in pencils:
            pencil[0] = 0  # Δ₀ does not depend on it, and the other determinants are then spared
        return len(field.echelon(operator_determinants(pencils, reduced_sum)[0])[0])
    except InconclusiveError:  # no number field holds the entries, or the budget has run out
        return None
