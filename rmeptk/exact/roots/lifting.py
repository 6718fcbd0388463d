"""From eigenvalues modulo many primes to eigenvalues over Q.

The coefficients of a piece are fractions with one denominator. A short vector of a lattice finds
it from a few combinations of them, with little more than half of the primes that each fraction
would need on its own. A result counts only if it also holds modulo the primes of the witnesses,
which take no part in finding it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, spend, stage
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.exact import costs
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.groebner.finite import FinitePart
from rmeptk.exact.groebner.quotient import Quotient
from rmeptk.exact.groebner.trace import Recorder, Trace
from rmeptk.exact.modular import Image
from rmeptk.exact.pieces import Piece, monic, total
from rmeptk.exact.primes import random_primes
from rmeptk.exact.wiedemann import krylov_functionals, parametrize
from rmeptk.problem import RMEP

# Smaller than the witnesses' primes, so that a product of matrices takes two calls of BLAS.
_PRIME_LIMIT = 2**28
# With m combinations the primes must have 1 + 1/m times the bits of the coefficients.
_COMBINATIONS = 8
_WEIGHT_LIMIT = 256
# The lattice takes in new primes when they are this share of all, or this many.
_NEW_SHARE, _MOST_NEW = 0.08, 16
# So many unlucky primes in a row mean that the witnesses were the unlucky ones.
_MOST_UNLUCKY = 20
# Primes are taken in batches: of at least this many, and of at most this many numbers in all.
_FIRST_BATCH = 4
_BATCH_ENTRIES = 4_000_000
_RECORDINGS = 3
_LABEL = "lifting the eigenvalues from primes to Q"


def lift(problem: RMEP, witnesses: Sequence[Image], generator: Random, least: int) -> list[Piece]:
    """The isolated eigenvalues of a real problem over Q, from images of it that agree.

    Those whose multiplicity is below `least` may be left out.
    """
    wanted = [piece for piece in witnesses[0].isolated if piece.multiplicity >= least]
    pattern = witnesses[0].separated[1]
    pending = {
        index: _Residues([(w.field.prime, w.separated[1][index]) for w in witnesses], generator)
        for index, piece in enumerate(pattern)
        if any(piece.polynomial.gcd(kept.polynomial).degree() for kept in wanted)
    }
    lifted, unlucky = [], 0
    images = _more_images(problem, witnesses[0], generator)
    with stage(_LABEL) as advance:
        while pending:
            prime, pieces = next(images)
            if pieces is None or shape(pieces) != shape(pattern):
                unlucky += 1
                if unlucky == _MOST_UNLUCKY:
                    raise InconclusiveError("the primes do not agree; try another seed")
                continue
            unlucky = 0
            for index, residues in list(pending.items()):
                if piece := residues.add(prime, pieces[index]):
                    lifted += _with_multiplicities(piece, witnesses)
                    del pending[index]
            advance(1)
    return lifted


def shape(pieces: Sequence[Piece]) -> tuple[tuple[int, int], ...]:
    """What the pieces modulo two lucky primes have in common."""
    return tuple((piece.degree, piece.multiplicity) for piece in pieces)


def _more_images(
    problem: RMEP, witness: Image, generator: Random
) -> Iterator[tuple[int, list[Piece] | None]]:
    """One prime after another, with the pieces for the witness's form, or else None."""
    primes = random_primes(problem, generator, _PRIME_LIMIT)
    (form, pattern), (_, places, known) = witness.separated, witness.part.action
    length, taken = 2 * total(pattern), 0
    trace = _checked_trace(problem, witness, generator)
    while trace is None:
        image = Image(problem, next(primes), generator)
        is_same = (image.dimension, image.part.action.size) == (witness.dimension, known.shape[1])
        yield image.field.prime, image.parametrize(form) if is_same else None
    most = max(1, _BATCH_ENTRIES // (trace.entries + length * known.shape[1]))
    while True:
        batch = list(islice(primes, min(most, _FIRST_BATCH + taken // 4)))
        taken += len(batch)
        forms, failed = trace.replay(batch)
        functionals = krylov_functionals(batch, places, forms, form, length, generator)
        for index, prime in enumerate(batch):
            action = Action(PrimeField(prime), places, forms[index])
            yield (
                prime,
                None if failed[index] else parametrize(action, functionals[index], generator),
            )


def _checked_trace(problem: RMEP, witness: Image, generator: Random) -> Trace | None:
    """A trace that gives the witness's action. None if it is too large, or none is found."""
    field, places, forms = witness.field, *witness.part.action[1:]
    for prime in islice(random_primes(problem, generator), _RECORDINGS):
        try:
            quotient = Quotient(problem, recorder := Recorder(prime))
            action = FinitePart(quotient, quotient.complete()).action
        except TooLargeError:
            break
        if np.array_equal(action.places, places) and action.forms.shape == forms.shape:
            trace = recorder.trace(action.forms)
            (replayed,), (failed,) = trace.replay([field.prime])
            if not (failed or field.difference(replayed, forms).any()):
                return trace
    return None


class _Residues:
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

    def add(self, prime: int, piece: Piece) -> Piece | None:
        """Take in one more prime. Returns the piece over Q once it is known."""
        self._primes.append(prime)
        self._rows.append(row := _coefficients(piece))
        spend(costs.conversions(len(row)))
        primes, rows = self._primes[self._used :], self._rows[self._used :]
        if len(primes) < min(_NEW_SHARE * self._used, _MOST_NEW):
            return None
        self._used = len(self._primes)
        require_memory(64 * self._used * len(row), _LABEL)
        spend(costs.lattice(self._used, len(primes)))
        combinations = _chinese_remainders(primes, np.array(rows) @ self._weights, 1)
        self._lattice = _sublattice(self._lattice, [1, *combinations], math.prod(primes))
        denominator, *short = self._lattice.tolist()[0]
        if not self._confirms(short, denominator, self._weights):
            return None
        coefficients = _chinese_remainders(self._primes, np.array(self._rows), denominator)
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


def _chinese_remainders(primes: list[int], rows: Array, factor: Any) -> list[Any]:
    """The integers nearest to 0 that are `factor` times each row, modulo that row's prime."""
    modulus, scaled = flint.fmpz(math.prod(primes)), []
    for prime in primes:
        check_time(_LABEL)
        others = modulus // prime
        scaled.append(others * (factor % prime * pow(int(others % prime), -1, prime) % prime))
    basis, half, sums = flint.fmpz_mat([scaled]), modulus // 2, []
    for batch in batches(rows.shape[1], 16 * len(primes)):
        check_time(_LABEL)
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
