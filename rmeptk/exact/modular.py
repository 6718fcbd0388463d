"""The eigenvalues modulo one prime, and agreement among several primes."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import dropwhile, islice
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, spend
from rmeptk.errors import InconclusiveError
from rmeptk.exact import costs
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.finite import FinitePart
from rmeptk.exact.groebner.quotient import ENTRY_BYTES, Quotient
from rmeptk.exact.pieces import Form, Piece, forms, total
from rmeptk.exact.primes import random_primes
from rmeptk.problem import RMEP

# A random prime is unlucky about once in a million, so this many cannot disagree by chance.
_MOST_PRIMES = 12
_STEPS_A_CHECK = 16
_LABEL = "telling the eigenvalues apart modulo a prime"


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
        self._span = self.field.zeros(0, 0)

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

    def parametrize(self, form: Form, degree: int | None = None) -> list[Piece] | None:
        """The points of `part` as functions of t = Σ cᵢλᵢ, with the denominator f′; or None.

        This is Wiedemann's method. For a random vector w and functional u, the series
        Σ u(tʲaw)/Tʲ⁺¹ is a polynomial A(a) over the minimal polynomial of t. Where t separates
        the points, a = A(a)/A(1) at each; the powers of a random a test that.

        Each piece has, in place of its multiplicity, its power in the minimal polynomial, whose
        degree may be given to save work.
        """
        field, action = self.field, self.part.action
        if not action.size:
            return []
        require_memory(ENTRY_BYTES * action.size**2, f"{action.size:,} eigenvalues")
        k = len(form)
        start = field.random(self._generator, action.size)[None]
        functionals = self._functionals(form, 2 * (degree or action.size))
        sequence = field.product(start, functionals.T)[0].astype(np.int64).tolist()
        recurrence = flint.fmpz_mod_poly_ctx(field.prime).minpoly(sequence)
        minimal = field.polynomial(field.from_flint(recurrence.coeffs()))
        order = minimal.degree()
        if order < 1:
            return None
        self._span = functionals[:order]
        factors = sorted(minimal.factor_squarefree()[1], key=lambda pair: pair[1])

        def multiples(vector: Array) -> Array:
            return np.vstack([action.times(i, vector) for i in range(k)])

        weights, shifted = field.random(self._generator, k)[None], multiples(start)
        probes = [shifted, start, field.product(weights, shifted)]
        for _ in range(factors[-1][1]):
            check_time(_LABEL)
            probes.append(field.product(weights, multiples(probes[-1])))
        series = field.product(np.vstack(probes), self._span.T)
        tops = [(minimal * field.polynomial(row[::-1])).right_shift(order) for row in series]
        numerators, moments = tops[:k], tops[k:]
        pieces = []
        for factor, power in factors:
            common, inverse, _ = (moments[0] % factor).xgcd(factor)
            value = moments[1] * inverse % factor
            if common.degree() or not _has_one_value(moments[: power + 2], value, factor**power):
                return None
            derivative = factor.derivative()
            scale = inverse * derivative % factor
            scaled = tuple(each * scale % factor for each in numerators)
            pieces.append(Piece(factor, derivative, scaled, power))
        return pieces

    def _characteristic(self, form: Form, pieces: list[Piece]) -> Any:
        """That of t: its minimal polynomial, times the one on the kernel of its functionals."""
        field = self.field
        kernel, free = field.kernel(self._span)
        rest = field.product(kernel.T, self.part.action.matrix(form)[:, free])
        powers = (piece.polynomial**piece.multiplicity for piece in pieces)
        return math.prod(powers, start=field.to_flint(rest).charpoly())

    def _functionals(self, form: Form, count: int) -> Array:
        """The rows u, u∘t, u∘t², … for a random functional u."""
        field, action = self.field, self.part.action
        prime, size = field.prime, action.size
        weights = np.array([weight for weight in form if weight], dtype=np.int64)
        places = action.places[np.flatnonzero(form)]
        used, positions = np.unique(~places[places < 0], return_inverse=True)
        places[places < 0] = size + positions
        multiply, plain = field.multiplier(action.forms[used]), sum(form) == 1
        spend(count * (costs.arrays(5, size) + costs.arrays(1, len(used) * size)))
        # A functional's values on the basis, and then on the forms.
        values = np.empty(size + len(used), dtype=np.int64)
        rows = np.empty((count, size))
        rows[0] = field.random(self._generator, size) % prime
        for index in range(1, count):
            if index % _STEPS_A_CHECK == 0:
                check_time(_LABEL)
            values[:size] = row = rows[index - 1]
            values[size:] = multiply(row)
            rows[index] = values[places[0]] if plain else weights @ values[places] % prime
        for batch in batches(count, size):
            check_time(_LABEL)
            field.reduce(rows[batch])
        return rows


def _has_one_value(moments: list[Any], value: Any, modulus: Any) -> bool:
    """Whether A((a − value)ᵐ) is 0 modulo a factor of the minimal polynomial, from A(1), …, A(aᵐ).

    The whole power of the factor is needed: modulo the factor alone, a point with a long Jordan
    chain hides the others that have the same t.
    """
    last, result = len(moments) - 1, 0 * value
    for power, moment in enumerate(moments):
        check_time(_LABEL)
        result = (moment * (math.comb(last, power) % value.modulus()) - result * value) % modulus
    return not result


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
