"""The eigenvalues modulo one prime, and agreement among several primes."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import dropwhile, islice
from random import Random
from typing import Any

from rmeptk.base.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.finite import FinitePart
from rmeptk.exact.groebner.quotient import Quotient
from rmeptk.exact.pieces import Form, Piece, forms, total
from rmeptk.exact.primes import random_primes
from rmeptk.exact.wiedemann import krylov_functionals, parametrize
from rmeptk.problem import RMEP

# A random prime is unlucky about once in a million, so this many cannot disagree by chance.
_MOST_PRIMES = 12


class Image:
    """A problem modulo a prime, with its Gröbner basis.

    If there is an `earlier` image, the forms that failed there are not tried.
    """

    def __init__(
        self, problem: RMEP, prime: int, generator: Random, earlier: "Image | None" = None
    ) -> None:
        self.field = PrimeField(prime)
        self.quotient = Quotient(problem, self.field)
        self.dimension = self.quotient.complete()
        self._generator, self._earlier = generator, earlier
        self._span: Array = self.field.zeros(0, 0)

    @cached_property
    def part(self) -> FinitePart:
        """What lies at finitely many points."""
        return FinitePart(self.quotient, self.dimension)

    @cached_property
    def separated(self) -> tuple[Form, list[Piece]]:
        """The first form for which `parametrize` succeeds, and its result."""
        candidates = forms(self.quotient.order.k)
        if self._earlier is not None:
            candidates = dropwhile(self._earlier.separated[0].__ne__, candidates)
        results = ((form, self.parametrize(form)) for form in candidates)
        return next((form, pieces) for form, pieces in results if pieces is not None)

    @cached_property
    def isolated(self) -> list[Piece]:
        """The isolated eigenvalues, with their true multiplicities."""
        form, pieces = self.separated
        if total(pieces) < self.part.action.size:
            factors = self._characteristic(form, pieces).factor_squarefree()[1]
            pieces = [
                piece.restricted(common, multiplicity)
                for piece in pieces
                for factor, multiplicity in sorted(factors, key=lambda pair: pair[1])
                if (common := piece.polynomial.gcd(factor)).degree() > 0
            ]
        return self.part.isolated(pieces)

    def parametrize(self, form: Form) -> list[Piece] | None:
        """The points of `part` as functions of t = Σ cᵢλᵢ; see `wiedemann.parametrize`."""
        action, generator = self.part.action, self._generator
        if not action.size:
            return []
        (functionals,) = krylov_functionals(
            [self.field.prime], action.places, action.forms[None], form, 2 * action.size, generator
        )
        pieces = parametrize(action, functionals, generator)
        self._span = functionals[: total(pieces or ())].copy()
        return pieces

    def _characteristic(self, form: Form, pieces: list[Piece]) -> Any:
        """That of t: its minimal polynomial, times the one on the kernel of its functionals."""
        field = self.field
        kernel, free = field.kernel(self._span)
        rest = field.product(kernel.T, self.part.action.matrix(form)[:, free])
        powers = (piece.polynomial**piece.multiplicity for piece in pieces)
        return math.prod(powers, start=field.to_flint(rest).charpoly())


def images_of(problem: RMEP, generator: Random) -> Iterator[Image]:
    """The problem modulo one random prime after another."""
    image = None
    for prime in random_primes(problem, generator):
        yield (image := Image(problem, prime, generator, image))


def agreeing(images: Iterable[Image], answer: Callable[[Image], Hashable]) -> list[Image]:
    """The images that give the first answer to lead every other by two primes."""
    seen = []
    for image in islice(images, _MOST_PRIMES):
        seen.append((answer(image), image))
        (best, votes), *others = Counter(given for given, _ in seen).most_common(2)
        if votes >= 2 + sum(rival for _, rival in others):
            return [each for given, each in seen if given == best]
    raise InconclusiveError(f"the results modulo {_MOST_PRIMES} random primes do not agree")
