"""From eigenvalues modulo many primes to eigenvalues over Q.

The coefficients of a piece are fractions with one denominator. A short vector of a lattice finds
it from a few combinations of them, with little more than half of the primes that each fraction
would need on its own. A result counts only if it also holds modulo the primes of the witnesses,
which take no part in finding it.
"""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, stage
from rmeptk.errors import InconclusiveError
from rmeptk.exact.modular import Image
from rmeptk.exact.pieces import Piece, monic, total
from rmeptk.exact.primes import random_primes
from rmeptk.problem import RMEP

# Smaller than the witnesses' primes, so that a product of matrices takes two calls of BLAS.
_PRIME_LIMIT = 2**28
# With m combinations the primes must have 1 + 1/m times the bits of the coefficients.
_COMBINATIONS = 8
_WEIGHT_LIMIT = 256
# A reconstruction is tried each time that the primes have grown by this factor.
_GROWTH = 1.08
# So many unlucky primes in a row mean that the witnesses were the unlucky ones.
_MOST_UNLUCKY = 20
_LABEL = "lifting the eigenvalues from primes to Q"


def lift(problem: RMEP, witnesses: Sequence[Image], generator: Random, least: int) -> list[Piece]:
    """The isolated eigenvalues of a real problem over Q, from images of it that agree.

    Those whose multiplicity is below `least` may be left out.
    """
    first = witnesses[0]
    wanted = [piece for piece in first.isolated if piece.multiplicity >= least]
    form, pattern = first.separated
    degree = total(pattern)
    pending = {
        index: _Residues([(each.field.prime, each.separated[1][index]) for each in witnesses])
        for index, piece in enumerate(pattern)
        if any(piece.polynomial.gcd(kept.polynomial).degree() for kept in wanted)
    }
    lifted, unlucky = [], 0
    primes = random_primes(problem, generator, _PRIME_LIMIT)
    with stage(_LABEL) as advance:
        while pending:
            image = Image(problem, next(primes), generator)
            same = image.dimension == first.dimension and (
                image.part.action.size == first.part.action.size
            )
            pieces = image.parametrize(form, degree) if same else None
            if pieces is None or shape(pieces) != shape(pattern):
                unlucky += 1
                if unlucky == _MOST_UNLUCKY:
                    raise InconclusiveError("the primes do not agree; try another seed")
                continue
            unlucky = 0
            for index, residues in list(pending.items()):
                if piece := residues.add(image.field.prime, pieces[index], generator):
                    lifted += _with_multiplicities(piece, witnesses)
                    del pending[index]
            advance(1)
    return lifted


def shape(pieces: Sequence[Piece]) -> tuple[tuple[int, int], ...]:
    """What the pieces modulo two lucky primes have in common."""
    return tuple((piece.degree, piece.multiplicity) for piece in pieces)


class _Residues:
    """The coefficients of one piece modulo more and more primes."""

    def __init__(self, witnesses: list[tuple[int, Piece]]) -> None:
        self._witnesses = [(prime, _coefficients(piece)) for prime, piece in witnesses]
        self._degree = witnesses[0][1].degree
        self._primes: list[int] = []
        self._rows: list[Array] = []
        self._tried = 0

    def add(self, prime: int, piece: Piece, generator: Random) -> Piece | None:
        """Take in one more prime. Returns the piece over Q once it is known."""
        self._primes.append(prime)
        self._rows.append(_coefficients(piece))
        if len(self._primes) < _GROWTH * self._tried:
            return None
        self._tried = len(self._primes)
        require_memory(64 * self._tried * len(self._rows[0]), _LABEL)
        modulus = flint.fmpz(math.prod(self._primes))
        basis = [modulus // p * pow(int(modulus // p % p), -1, p) for p in self._primes]
        rows = np.array(self._rows)

        def numerators(residues: Array, denominator: Any) -> list[Any]:
            scaled = flint.fmpz_mat([[each * denominator % modulus for each in basis]])
            half = modulus // 2
            sums = (scaled * flint.fmpz_mat(residues.tolist())).entries()
            return [(each + half) % modulus - half for each in sums]

        random = np.random.default_rng(generator.getrandbits(64))
        weights = random.integers(_WEIGHT_LIMIT, size=(rows.shape[1], _COMBINATIONS))
        lattice = flint.fmpz_mat(_COMBINATIONS + 1, _COMBINATIONS + 1)
        lattice[0, 0] = 1
        for j, combination in enumerate(numerators(rows @ weights, 1), 1):
            lattice[0, j], lattice[j, j] = combination, modulus
        denominator, *short = lattice.lll().tolist()[0]
        if not self._confirms(short, denominator, weights):
            return None
        check_time(_LABEL)
        coefficients = numerators(rows, denominator)
        if not self._confirms(coefficients, denominator, None):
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


def _coefficients(piece: Piece) -> Array:
    """Those of f but the leading one, and those of each gᵢ."""
    table = np.zeros((1 + len(piece.numerators), piece.degree), dtype=np.int64)
    for row, polynomial in zip(table, (piece.polynomial, *piece.numerators), strict=True):
        coefficients = polynomial.coeffs()[: piece.degree]
        row[: len(coefficients)] = list(map(int, coefficients))
    return table.ravel()


def _with_multiplicities(piece: Piece, witnesses: Sequence[Image]) -> list[Piece]:
    """The piece's isolated points. Those of one irreducible factor have the same multiplicity."""

    def multiplicity(factor: Any) -> int | None:
        """The one that all roots have for all witnesses, 0 for points that are not isolated."""
        found = set()
        for witness in witnesses:
            rest = monic(flint.nmod_poly(factor.numer(), witness.field.prime))
            for known in witness.isolated:
                if (common := rest.gcd(known.polynomial)).degree():
                    found.add(known.multiplicity)
                    rest //= common
            if rest.degree():
                found.add(0)
        return found.pop() if len(found) == 1 else None

    if (same := multiplicity(piece.polynomial)) is not None:
        return [piece._replace(multiplicity=same)] if same else []
    pieces = []
    for factor, _ in piece.polynomial.factor()[1]:
        if (own := multiplicity(factor)) is None:
            raise InconclusiveError("the primes do not agree on a multiplicity; try another seed")
        if own:
            pieces.append(piece._replace(polynomial=monic(factor), multiplicity=own))
    return pieces
