"""The eigenvalues modulo one prime, and agreement among several primes."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from random import Random
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.finite import FinitePart
from rmeptk.exact.groebner.quotient import Quotient
from rmeptk.exact.pieces import Form, Piece, forms, total
from rmeptk.exact.primes import random_primes
from rmeptk.exact.wiedemann import characteristic_polynomial, krylov_functionals, parametrize
from rmeptk.problem import RMEP

# A random prime is unlucky about once in a million, so this many cannot disagree by chance.
_MOST_PRIMES = 12


class _Separation(NamedTuple):
    """The points as functions of a form t, and the functionals u∘tʲ that are independent."""

    form: Form
    pieces: list[Piece]
    functionals: Array


class ModularImage:
    """A problem modulo a prime, with its Gröbner basis.

    The forms in `failed` are not tried, and those that fail here are added.
    """

    def __init__(
        self, problem: RMEP, prime: int, generator: Random, failed: set[Form] | None = None
    ) -> None:
        self.field = PrimeField(prime)
        self.quotient = Quotient(problem, self.field)
        self.dimension = self.quotient.complete()
        self._generator, self._failed = generator, set() if failed is None else failed
        self._last: _Separation | None = None

    @cached_property
    def finite_part(self) -> FinitePart:
        """What lies at finitely many points."""
        return FinitePart(self.quotient, self.dimension)

    @cached_property
    def distinct(self) -> int:
        """The number of points of `finite_part`."""
        return sum(piece.degree for piece in (self._last or self._separation(False)).pieces)

    @property
    def separated(self) -> tuple[Form, list[Piece]]:
        """A form with small weights for which `parametrize` succeeds, and its result."""
        return self._small_separation[:2]

    @cached_property
    def isolated(self) -> list[Piece]:
        """The isolated eigenvalues, with their true multiplicities."""
        pieces = self._small_separation.pieces
        if total(pieces) < self.finite_part.action.size:
            factors = self._characteristic().factor_squarefree()[1]
            pieces = [
                piece.restricted(common, multiplicity)
                for piece in pieces
                for factor, multiplicity in sorted(factors, key=lambda pair: pair[1])
                if (common := piece.polynomial.gcd(factor)).degree() > 0
            ]
        return self.finite_part.isolated(pieces)

    def parametrize(self, form: Form) -> list[Piece] | None:
        """The points of `finite_part` as functions of t = Σ cᵢλᵢ; see `wiedemann.parametrize`."""
        separation = self._attempt(form)
        return None if separation is None else separation.pieces

    @cached_property
    def _small_separation(self) -> _Separation:
        return self._separation(True)

    def _separation(self, small: bool) -> _Separation:
        candidates = forms(self.quotient.order.k, small)
        while True:
            if (form := next(candidates)) in self._failed:
                continue
            if self._last is None or self._last.form != form:
                self._last = self._attempt(form)
            if self._last is not None:
                return self._last
            self._failed.add(form)

    def _attempt(self, form: Form) -> _Separation | None:
        action, generator = self.finite_part.action, self._generator
        if not action.size:
            return _Separation(form, [], self.field.zeros(0, 0))
        (functionals,) = krylov_functionals(
            [self.field.prime], action.places, action.forms[None], form, 2 * action.size, generator
        )
        if (pieces := parametrize(action, functionals, generator)) is None:
            return None
        return _Separation(form, pieces, functionals[: total(pieces)].copy())

    def _characteristic(self) -> Any:
        """That of t: its minimal polynomial, times the one on the kernel of its functionals."""
        field, (form, pieces, functionals) = self.field, self._small_separation
        pivots, rows = field.echelon(functionals)
        matrix = np.delete(self.finite_part.action.matrix(form), pivots, axis=1)
        factors = field.negative(np.delete(rows, pivots, axis=1).T)
        rest = field.product(factors, matrix[pivots], np.delete(matrix, pivots, axis=0))
        powers = (piece.polynomial**piece.multiplicity for piece in pieces)
        start = characteristic_polynomial(field, rest, len(pivots), self._generator)
        return math.prod(powers, start=start)


def images_of(problem: RMEP, generator: Random) -> Iterator[ModularImage]:
    """The problem modulo one random prime after another."""
    failed: set[Form] = set()
    for prime in random_primes(problem, generator):
        yield ModularImage(problem, prime, generator, failed)


def majority(
    images: Iterable[ModularImage], answer: Callable[[ModularImage], Hashable]
) -> list[ModularImage]:
    """The images that give the first answer to lead every other by two primes."""
    seen = []
    for image in islice(images, _MOST_PRIMES):
        seen.append((answer(image), image))
        (best, votes), *others = Counter(given for given, _ in seen).most_common(2)
        if votes >= 2 + sum(rival for _, rival in others):
            return [each for given, each in seen if given == best]
    raise InconclusiveError(f"the results modulo {_MOST_PRIMES} random primes do not agree")
