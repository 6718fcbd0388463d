"""The eigenvalues over Q, where nothing depends on a prime: every result here is proved."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property, reduce
from itertools import islice
from math import prod
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.progress import check_time, stage
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.exact.characteristic import characteristic, has_simple_eigenvalues
from rmeptk.exact.fields import Rationals
from rmeptk.exact.groebner.finite import FinitePart
from rmeptk.exact.groebner.quotient import Quotient
from rmeptk.exact.pieces import Form, Piece, forms, monic
from rmeptk.problem import RMEP
from rmeptk.problem.entries import common_field
from rmeptk.problem.entries.irrationals import value_of

# A random vector with entries below this is rarely special, and adds little to the numbers.
_ENTRY_LIMIT = 1 << 12
# Forms that are tried modulo a prime, which is cheap, before the points are told apart over Q.
_QUICK_FORMS = 4
_LABEL = "telling the eigenvalues apart over Q"


def copies(problem: RMEP) -> int:
    """How many eigenvalues of the `real_form` each one of the problem stands for."""
    field = common_field(problem.terms.values())
    return field.degree if field else 1 if problem.is_real else 2


def real_form(problem: RMEP) -> RMEP:
    """The problem if it is over Q; otherwise one over Q with a last parameter j.

    The entries are polynomials in a number γ, which is i if their parts are rational. Here j takes
    its place, and its minimal polynomial m gives the further rows m(j)·I. The eigenvalues are
    (λ, γ) for each eigenvalue λ, with its multiplicity, and their images for each other root of m.
    """
    field = common_field(problem.terms.values())
    if problem.is_real and not field:
        return problem
    rows, n = problem.shape
    terms: dict[tuple[int, ...], Any] = {}

    def matrix(exponent: tuple[int, ...]) -> Any:
        return terms.setdefault(exponent, np.zeros((rows + n, n), dtype=object))

    for exponent, term in problem.exact_coefficients.items():
        numbers: Mapping[tuple[int, int], Iterable[Fraction]] = term.rationals()
        if field:
            entries = term.nonzero().items()
            numbers = {at: _fractions(field.element(value_of(entry))) for at, entry in entries}
        for position, number in numbers.items():
            for power, part in enumerate(number):
                matrix((*exponent, power))[position] = part
    for power, value in enumerate(_fractions(field.modulus) if field else (1, 0, 1)):
        np.fill_diagonal(matrix((0,) * problem.k + (power,))[rows:], value)
    try:
        return RMEP(terms)
    except InputError:
        raise InconclusiveError("the entries are too long in their number field") from None


def _fractions(polynomial: Any) -> list[Fraction]:
    return [Fraction(int(each.p), int(each.q)) for each in polynomial.coeffs()]


class RationalQuotient:
    """A real problem with its Gröbner basis over Q."""

    def __init__(self, problem: RMEP) -> None:
        self.field = Rationals()
        self.quotient = Quotient(problem, self.field)
        self.dimension = self.quotient.complete()

    @cached_property
    def finite_part(self) -> FinitePart:
        """What lies at finitely many points."""
        return FinitePart(self.quotient, self.dimension)

    @cached_property
    def matrices(self) -> list[Any]:
        """FLINT's matrix of each parameter on `finite_part`."""
        action = self.finite_part.action
        return [self.field.to_flint(action.vectors(places)) for places in action.places]

    @cached_property
    def pieces(self) -> list[Piece]:
        """The points of `finite_part`, with their multiplicities."""
        if not self.finite_part.action.size:
            return []
        generator = Random(0)
        results = (self._parametrize(form, generator) for form in forms(len(self.matrices)))
        return next(pieces for pieces in results if pieces is not None)

    @property
    def distinct(self) -> int:
        """The number of points of `finite_part`."""
        action = self.finite_part.action
        for form in islice(forms(len(action.places)), _QUICK_FORMS if action.size else 0):
            if has_simple_eigenvalues(self.field.to_flint(action.matrix(form))):
                return action.size
        return sum(piece.degree for piece in self.pieces)

    def _parametrize(self, form: Form, generator: Random) -> list[Piece] | None:
        """The points as functions of t = Σ cᵢλᵢ; None unless it is shown that t separates them.

        Let χ be the characteristic polynomial of t, τ a root of it, and b = w·χ(t)/(t − τ). If τ
        is simple and b is not zero, b is an eigenvector of every λᵢ, which is thus u(λᵢb)/u(b).
        At the multiple roots these ratios, in lowest terms, are checked.
        """
        matrix = self.field.to_flint(self.finite_part.action.matrix(form))
        size = matrix.nrows()
        polynomial = characteristic(matrix)
        start, functional = (
            flint.fmpq_mat(*shape, [generator.randrange(_ENTRY_LIMIT) for _ in range(size)])
            for shape in ((1, size), (size, 1))
        )
        probes = [functional, *(each * functional for each in self.matrices)]
        columns = flint.fmpq_mat([probe.entries() for probe in probes]).transpose()
        vector, values = start, []
        with stage(_LABEL, size) as advance:
            for coefficient in reversed(polynomial.coeffs()[:-1]):
                values.append((vector * columns).entries())
                vector = vector * matrix + start * coefficient
                advance(1)
        tops = [flint.fmpq_poly(list(column)) for column in zip(*values[::-1], strict=True)]
        common = reduce(flint.fmpq_poly.gcd, tops, polynomial)
        one, *numerators = (top // common for top in tops)
        factors = polynomial.factor_squarefree()[1]
        # A simple root of the common factor is one where b may be zero.
        simple = [factor for factor, power in factors if power == 1]
        if one.gcd(polynomial).degree() or any(common.gcd(each).degree() for each in simple):
            return None
        whole = Piece(polynomial, one, tuple(numerators), 1)
        if len(simple) < len(factors) and not self._holds_at_multiple_roots(whole, matrix, factors):
            return None
        return [whole.restricted(monic(factor), power) for factor, power in factors]

    def _holds_at_multiple_roots(
        self, whole: Piece, matrix: Any, factors: list[tuple[Any, int]]
    ) -> bool:
        """Whether h(t)·λᵢ − gᵢ(t) vanishes at every point at which t has a multiple eigenvalue.

        Its matrix is then nilpotent on their invariant subspace. The coefficients of h and gᵢ are
        long, so the matrices are first restricted to that subspace, which is mostly small.
        """
        multiple: Any = prod(factor for factor, power in factors if power > 1)
        highest, parameters = max(power for _, power in factors), self.matrices
        if any(power == 1 for _, power in factors):
            vanishing = self._evaluator(matrix, multiple.degree())(multiple) ** highest
            matrix, *parameters = self._on_kernel(vanishing, [matrix, *parameters])
        size, value = matrix.nrows(), self._evaluator(matrix, multiple.degree() - 1)
        denominator = value(whole.denominator % multiple)
        for parameter, numerator in zip(parameters, whole.numerators, strict=True):
            error = denominator * parameter - value(numerator % multiple)
            # A nonzero trace shows at once what squaring would show with huge numbers.
            for _ in range(highest.bit_length()):
                check_time(_LABEL)
                if sum(error[i, i] for i in range(size)):
                    return False
                error *= error
            if any(error.entries()):
                return False
        return True

    def _evaluator(self, matrix: Any, degree: int) -> Callable[[Any], Any]:
        """The function that gives a polynomial of at most this degree at the matrix."""
        powers = [self.field.to_flint(self.field.identity(matrix.nrows()))]
        for _ in range(degree):
            check_time(_LABEL)
            powers.append(powers[-1] * matrix)

        def value(polynomial: Any) -> Any:
            terms = zip(polynomial.numer().coeffs(), powers, strict=False)
            return sum((c * power for c, power in terms), 0 * matrix) / polynomial.denom()

        return value

    def _on_kernel(self, singular: Any, matrices: list[Any]) -> list[Any]:
        """Matrices that commute with a singular one, as maps of its kernel."""
        field, size = self.field, singular.nrows()
        basis, free = field.kernel(field.from_flint(singular.entries()).reshape(size, size))
        rows, columns = field.to_flint(field.identity(size)[free]), field.to_flint(basis)
        return [rows * each * columns for each in matrices]
