"""Rational reconstruction of a piece from its residues modulo many primes.

Its coefficients are fractions with one denominator. A short vector of a lattice finds that from a
few combinations of them, with little more than half of the primes that each fraction would need on
its own. A result counts only if it also holds modulo the primes of the witnesses, which take no
part in finding it.
"""

import math
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, spend
from rmeptk.costs import exact as costs
from rmeptk.exact.pieces import Piece

# With m combinations the primes must have 1 + 1/m times the bits of the coefficients.
_COMBINATIONS = 8
_WEIGHT_LIMIT = 256
# The lattice takes in new primes when they are this share of all, or this many.
_NEW_SHARE, _MOST_NEW = 0.08, 16
LABEL = "lifting the eigenvalues from primes to Q"


class Reconstruction:
    """The coefficients of one piece modulo more and more primes."""

    def __init__(self, witnesses: list[tuple[int, Piece]], generator: Random) -> None:
        self._witnesses = [(prime, _coefficients(piece)) for prime, piece in witnesses]
        self._degree, size = witnesses[0][1].degree, len(self._witnesses[0][1])
        random = np.random.default_rng(generator.getrandbits(64))
        self._weights = random.integers(_WEIGHT_LIMIT, size=(size, _COMBINATIONS))
        self._primes: list[int] = []
        self._rows: list[Array] = []
        # The vectors (d, d·c) modulo the primes that are `_used`, where c are the combinations.
        self._lattice, self._used = _identity(), 0
        # How often the combinations' denominator was not enough for the coefficients.
        self._misses = 0

    def add(self, prime: int, piece: Piece) -> Piece | None:
        """Take in one more prime. Returns the piece over Q once it is known."""
        self._primes.append(prime)
        self._rows.append(row := _coefficients(piece))
        spend(costs.conversions(len(row)))
        primes, rows = self._primes[self._used :], self._rows[self._used :]
        if len(primes) < min(_NEW_SHARE * self._used, _MOST_NEW):
            return None
        self._used = len(self._primes)
        require_memory(64 * self._used * len(row), LABEL)
        spend(costs.lattice(self._used, len(primes)))
        combinations = _chinese_remainders(primes, np.array(rows) @ self._weights, 1)
        self._lattice = _sublattice(self._lattice, [1, *combinations], math.prod(primes))
        denominator, *short = self._lattice.tolist()[0]
        if not self._confirms(short, denominator, self._weights):
            return None
        # A small factor can cancel in all the combinations: 2 does so once in 256 times.
        denominator *= math.factorial(self._misses + 1)
        coefficients = _chinese_remainders(self._primes, np.array(self._rows), denominator)
        if not self._confirms(coefficients, denominator, None):
            self._misses += 1
            return None
        lower, *others = (
            flint.fmpq_poly(flint.fmpz_poly(coefficients[start : start + self._degree]))
            / denominator
            for start in range(0, len(coefficients), self._degree)
        )
        polynomial = lower + flint.fmpq_poly([0, 1]) ** self._degree
        return Piece(polynomial, polynomial.derivative(), tuple(others), piece.multiplicity)

    def _confirms(self, numerators: list[Any], denominator: Any, weights: Array | None) -> bool:
        """Whether the fractions are the witnesses' coefficients, or these combinations of them."""
        for prime, row in self._witnesses:
            expected = row if weights is None else row @ weights % prime
            scale = int(denominator % prime)
            found = [int(each % prime) for each in numerators]
            if not scale or found != (expected * scale % prime).tolist():
                return False
        return True


def _chinese_remainders(primes: list[int], rows: Array, factor: Any) -> list[Any]:
    """The integers nearest to 0 that are `factor` times each row, modulo that row's prime."""
    modulus, scaled = flint.fmpz(math.prod(primes)), []
    for prime in primes:
        check_time(LABEL)
        others = modulus // prime
        scaled.append(others * (factor % prime * pow(int(others % prime), -1, prime) % prime))
    basis, half, sums = flint.fmpz_mat([scaled]), modulus // 2, []
    for batch in batches(rows.shape[1], 16 * len(primes)):
        check_time(LABEL)
        spend(costs.chinese_remainders(len(primes), rows[0, batch].size))
        sums += (basis * flint.fmpz_mat(rows[:, batch].tolist())).entries()
    return [(each + half) % modulus - half for each in sums]


def _sublattice(basis: Any, direction: list[Any], modulus: int) -> Any:
    """A reduced basis of a lattice's vectors that are multiples of `direction` modulo `modulus`.

    The lattice's determinant must be prime to the modulus.
    """
    small = flint.fmpz_mat([[each % modulus for each in row] for row in basis.tolist()])
    solution = small.transpose().solve(flint.fmpz_mat([direction]).transpose()).numer_denom()[0]
    generators = [
        [each % modulus for each in solution.entries()],
        *(_identity() * modulus).tolist(),
    ]
    combinations = flint.fmpz_mat(flint.fmpz_mat(generators).hnf().tolist()[:-1])
    return (combinations.lll() * basis).lll()


def _identity() -> Any:
    return flint.fmpz_mat(np.eye(_COMBINATIONS + 1, dtype=int).tolist())


def _coefficients(piece: Piece) -> Array:
    """Those of f but the leading one, and those of each gᵢ."""
    table = np.zeros((1 + len(piece.numerators), piece.degree), dtype=np.int64)
    for row, polynomial in zip(table, (piece.polynomial, *piece.numerators), strict=True):
        coefficients = polynomial.coeffs()[: piece.degree]
        row[: len(coefficients)] = list(map(int, coefficients))
    return table.ravel()
