"""The eigenvalues modulo one prime, and agreement among several primes."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from itertools import islice
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.finite import FinitePart
from rmeptk.exact.pieces import Form, Piece, forms
from rmeptk.exact.quotient import ENTRY_BYTES, Quotient
from rmeptk.limits import require_memory
from rmeptk.problem import RMEP
from rmeptk.progress import check_time

# A random prime is unlucky about once in a million, so this many cannot disagree by chance.
_MOST_PRIMES = 12
_LABEL = "telling the eigenvalues apart modulo a prime"


class Image:
    """A problem modulo a prime, with its Gröbner basis."""

    def __init__(self, problem: RMEP, prime: int, generator: Random) -> None:
        self.field = PrimeField(prime)
        self.quotient = Quotient(problem, self.field)
        self.dimension = self.quotient.complete()
        self._generator = generator

    @cached_property
    def part(self) -> FinitePart:
        """What lies at finitely many points."""
        return FinitePart(self.quotient, self.dimension)

    @cached_property
    def separated(self) -> tuple[Form, list[Piece]]:
        """The first form for which `parametrize` succeeds, and its result."""
        results = ((form, self.parametrize(form)) for form in forms(self.quotient.order.k))
        return next((form, pieces) for form, pieces in results if pieces is not None)

    @cached_property
    def isolated(self) -> list[Piece]:
        """The isolated eigenvalues, with their true multiplicities."""
        form, pieces = self.separated
        action = self.part.action
        if sum(piece.degree * piece.multiplicity for piece in pieces) < action.size:
            check_time(_LABEL)
            factors = self.field.to_flint(action.matrix(form)).charpoly().factor_squarefree()[1]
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
        the points, a = A(a)/A(1) at each; a random a and its square test that.

        Each piece has, in place of its multiplicity, its power in the minimal polynomial, whose
        degree may be given to save work.
        """
        field, action = self.field, self.part.action
        if not action.size:
            return []
        require_memory(ENTRY_BYTES * action.size**2, f"{action.size:,} eigenvalues")
        k = len(form)
        weights = field.random(self._generator, k)[None]

        def multiples(vector: Array) -> Array:
            return np.vstack([action.times(i, vector) for i in range(k)])

        start = field.random(self._generator, action.size)[None]
        shifted = multiples(start)
        once = field.product(weights, shifted)
        probes = np.vstack([start, once, field.product(weights, multiples(once)), shifted])
        functionals = self._functionals(form, 2 * (degree or action.size))
        series = field.product(probes, functionals.T)
        context = flint.fmpz_mod_poly_ctx(field.prime)
        recurrence = context.minpoly(series[0].astype(np.int64).tolist())
        minimal = field.polynomial(field.from_flint(recurrence.coeffs()))
        order = minimal.degree()
        if order < 1:
            return None
        one, linear, square, *numerators = (
            (minimal * field.polynomial(row[:order][::-1])).right_shift(order) for row in series
        )
        pieces = []
        for factor, power in sorted(minimal.factor_squarefree()[1], key=lambda pair: pair[1]):
            common, inverse, _ = (one % factor).xgcd(factor)
            if common.degree() or (linear * linear - one * square) % factor:
                return None
            derivative = factor.derivative()
            scale = inverse * derivative % factor
            scaled = tuple(each * scale % factor for each in numerators)
            pieces.append(Piece(factor, derivative, scaled, power))
        return pieces

    def _functionals(self, form: Form, count: int) -> Array:
        """The rows u, u∘t, u∘t², … for a random functional u."""
        field, action = self.field, self.part.action
        prime, size = field.prime, action.size
        weights = np.array([weight for weight in form if weight], dtype=np.int64)
        places = action.places[np.flatnonzero(form)]
        used, positions = np.unique(~places[places < 0], return_inverse=True)
        places[places < 0] = size + positions
        digits, powers = field.digits(action.forms[used])
        digits = digits.reshape(-1, size)
        # A functional's values on the basis, and then on the forms.
        values = np.zeros(size + len(used), dtype=np.int64)
        values[:size] = field.random(self._generator, size) % prime
        rows = np.empty((count, size))
        for row in rows:
            check_time(_LABEL)
            row[:] = values[:size]
            parts: Any = (digits @ row).astype(np.int64) % prime
            if len(powers) > 1:
                parts = powers @ parts.reshape(len(powers), -1) % prime
            values[size:] = parts
            values[:size] = weights @ values[places] % prime
        return field.reduce(rows)


def agreeing(images: Iterable[Image], answer: Callable[[Image], Hashable]) -> list[Image]:
    """The images that give the first answer to lead every other by two primes."""
    seen = []
    for image in islice(images, _MOST_PRIMES):
        seen.append((answer(image), image))
        (best, votes), *others = Counter(given for given, _ in seen).most_common(2)
        if votes >= 2 + sum(rival for _, rival in others):
            return [each for given, each in seen if given == best]
    raise InconclusiveError(f"the results modulo {_MOST_PRIMES} random primes do not agree")
