"""Where the isolated eigenvalues are, to any accuracy, with their multiplicities."""

from collections.abc import Iterator
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import flint

from rmeptk.base.arguments import flag
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, spend
from rmeptk.costs import exact as costs
from rmeptk.errors import InconclusiveError
from rmeptk.exact.counting import Quotients
from rmeptk.exact.modular import ModularImage, images_of, majority
from rmeptk.exact.pieces import Piece, total
from rmeptk.exact.rational import copies, real_form
from rmeptk.exact.roots.isolation import Roots, are_disjoint
from rmeptk.exact.roots.lifting import lift, shape
from rmeptk.problem import Problem
from rmeptk.problem.algebra.number_fields import NumberField
from rmeptk.problem.entries import common_field
from rmeptk.results import Count, Evidence

# Enough to tell i from −i, and for a double.
_LEAST_BITS = 64
_GUARD_BITS = 32
_LABEL = "enclosing the exact eigenvalues"


class Root(NamedTuple):
    """A distinct isolated eigenvalue.

    Attributes
    ----------
    point : tuple of flint.acb
        Each component has the relative accuracy asked for; one that is zero is exactly zero.
    multiplicity : int
    real : bool
        Whether the problem and the eigenvalue are real.
    enclosed : bool
        Whether the balls and `real` are as sure as the evidence says. If not, they are only
        probable while the count is proved; the eigenvalue is then simple, with n + k − 1 rows.
    """

    point: tuple[Any, ...]
    multiplicity: int
    real: bool
    enclosed: bool


class Located:
    """The isolated eigenvalues of a problem, held as polynomials over Q.

    Attributes
    ----------
    count : Count
    isolated : int
        The number of isolated eigenvalues, with multiplicity.
    evidence : Evidence
        For that number, the multiplicities, and the balls of the roots that are `enclosed`.
    """

    def __init__(
        self,
        count: Count,
        isolated: int,
        pieces: list[Piece],
        is_real: bool,
        enclosed: bool,
        field: NumberField | None = None,
    ) -> None:
        self.count, self.isolated, self.evidence = count, isolated, count.evidence
        self._pieces, self._is_real, self._enclosed = pieces, is_real, enclosed
        self._field = field

    def roots(self, bits: int) -> list[Root]:
        """The distinct isolated eigenvalues in disjoint balls of at least `bits` relative bits."""
        bits = max(bits, _LEAST_BITS)
        spend(sum(costs.roots(each.degree, each.bits, bits) for each in self._pieces))
        while True:
            roots = [root for orbit in self._orbits for root in self._roots_of(orbit, bits)]
            if are_disjoint([root.point for root in roots]):
                return roots
            bits *= 2

    @cached_property
    def _orbits(self) -> "list[_Points]":
        return [_Points(part) for piece in self._pieces for part in _split_at_zeros(piece)]

    def _roots_of(self, orbit: "_Points", bits: int) -> Iterator[Root]:
        if self._field:
            yield from self._own_roots(orbit, bits, self._field)
            return
        for point, is_real in orbit.enclose(bits):
            conjugate = tuple(value.conjugate(exact=True) for value in point)
            if self._is_real:
                points = [point] if is_real else [point, conjugate]
            else:
                points = [(point if point[-1].imag > 0 else conjugate)[:-1]]
            for each in points:
                yield Root(each, orbit.multiplicity, is_real, self._enclosed)

    def _own_roots(self, orbit: "_Points", bits: int, field: NumberField) -> list[Root]:
        """Those at which the last parameter is the field's own number, and no conjugate of it."""
        points = orbit.enclose(bits)
        points += [
            (tuple(value.conjugate(exact=True) for value in point), False)
            for point, is_real in points
            if not is_real
        ]
        are_own = [field.is_primitive(point[-1], bits) for point, _ in points]
        if None in are_own:
            return self._own_roots(orbit, 2 * bits, field)
        return [
            Root(point[:-1], orbit.multiplicity, is_real, self._enclosed)
            for point, is_real in compress(points, are_own)
        ]


def locate(
    problem: Problem,
    *,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
    simple: bool = True,
) -> Located:
    """Find the isolated eigenvalues exactly. The arguments and errors are those of `count`.

    With ``simple=False``, `Located.roots` gives the multiple eigenvalues only, which can be far
    less work; `Located.isolated` still counts all.
    """
    quotients = Quotients(problem, prove, seed)
    with quotients.time_budget(time_budget):
        least = 1 if flag(simple, "simple") else 2
        return quotients.cached(f"locate from {least}", lambda: _locate(quotients, least))


def _locate(quotients: Quotients, least: int) -> Located:
    problem = quotients.problem
    # A remembered count would leave the primes at another place, and the result up to history.
    count = quotients.cached("count", quotients.count, fresh=True)
    proved, times = count.evidence is Evidence.PROVED, copies(problem)

    def located(isolated: int, pieces: list[Piece], enclosed: bool) -> Located:
        wanted = [piece for piece in pieces if piece.multiplicity >= least]
        field = common_field(problem.terms.values())
        return Located(count, isolated, wanted, problem.is_real, enclosed, field)

    if count.finite is not None and count.finite == (count.distinct if least > 1 else 0):
        return located(count.finite, [], enclosed=True)
    if proved and (quotients.is_small or not quotients.one_prime_proves):
        pieces = quotients.rational.finite_part.isolated(quotients.rational.pieces)
        return located(total(pieces) // times, pieces, enclosed=True)

    real, generator = real_form(problem), quotients.generator
    images = quotients.images() if real is problem else images_of(real, generator)
    witnesses = majority(images, _pattern)
    known = witnesses[0].isolated
    isolated, distinct = total(known) // times, sum(piece.degree for piece in known) // times
    if witnesses[0].dimension != count.dimension or (
        count.finite is not None and (isolated, distinct) != (count.finite, count.distinct)
    ):
        raise InconclusiveError("the primes do not agree on the count; try another seed")
    return located(isolated, lift(real, witnesses, generator, least), enclosed=not proved)


def _pattern(image: ModularImage) -> tuple[Any, ...]:
    form, pieces = image.separated
    return (
        image.dimension,
        image.finite_part.action.size,
        form,
        shape(pieces),
        shape(image.isolated),
    )


def _split_at_zeros(piece: Piece) -> list[Piece]:
    """Parts on each of which t, and each λᵢ, is zero everywhere or nowhere.

    A ball could never give a zero its relative accuracy. A numerator becomes 0 where it vanishes.
    """
    parts = [piece]
    for index, divisor in enumerate((*piece.numerators, flint.fmpq_poly([0, 1]))):
        check_time(_LABEL)
        split = []
        for part in parts:
            common = part.polynomial.gcd(divisor)
            if common.degree():
                numerators = tuple(
                    0 * g if i == index else g for i, g in enumerate(part.numerators)
                )
                split.append(part._replace(polynomial=common, numerators=numerators))
            if common.degree() < part.degree:
                split.append(part._replace(polynomial=part.polynomial // common))
        parts = split
    return parts


class _Points:
    """The points of a piece, at those roots t that are not below the real axis."""

    def __init__(self, piece: Piece) -> None:
        self.multiplicity = piece.multiplicity
        self._functions = (piece.denominator, *piece.numerators)
        self._roots = Roots(piece.polynomial.numer())
        # Evaluating the functions loses about the same number of bits at every precision.
        self._loss = _GUARD_BITS

    def enclose(self, bits: int) -> list[tuple[tuple[Any, ...], bool]]:
        """Each point, and whether it is real."""
        while True:
            working = bits + self._loss
            points, worst = [], bits
            balls = self._roots.enclose(working)
            with precision(working + _GUARD_BITS):
                denominator, *numerators = map(flint.acb_poly, self._functions)
                for ball in balls:
                    check_time(_LABEL)
                    divisor = denominator(ball)
                    point = tuple(numerator(ball) / divisor for numerator in numerators)
                    worst = min(worst, *(value.rel_accuracy_bits() for value in point))
                    points.append((point, ball.imag.is_zero()))
            if worst == bits:
                return points
            self._loss += _GUARD_BITS + (bits - worst if worst > 0 else 2 * working)
