"""Enclosures for a problem, from those of the same problem in another basis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import acb, acb_mat, arb

from rmeptk.base.precision import precision
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosing import Leftovers, merged
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.precise import Start
from rmeptk.problem import Problem
from rmeptk.problem.basis import Basis, RationalMatrix

# Far more than a change of basis can cancel.
_BITS = 512


@dataclass(frozen=True, eq=False)
class Equivalent:
    """A problem, and a change of its basis."""

    source: Problem
    basis: Basis

    @cached_property
    def problem(self) -> Problem:
        """The source in the new basis."""
        return self.basis.changed(self.source)

    @cached_property
    def is_invertible(self) -> bool:
        """Whether the change is proved to keep the eigenvalues and their multiplicities."""
        basis = self.basis
        with precision(_BITS):
            first_row = basis.parameters.balls().tolist()[0]
            matrices = (*basis.rows, *basis.columns, basis.parameters)
            regular = not any(each.balls().det().contains(0) for each in matrices)
            return regular and first_row[0] == 1 and all(each == 0 for each in first_row[1:])


def changed_back(
    outer: Certificate, inner: Certificate, leftovers: Leftovers, equivalent: Equivalent
) -> tuple[Certificate, Leftovers]:
    """Add the simple eigenvalues of `inner`, which is for the equivalent problem, to `outer`."""
    are_theirs = outer.problem is equivalent.source and inner.problem is equivalent.problem
    if not (are_theirs and equivalent.is_invertible):
        return outer, Leftovers()
    found = inner.found[inner.found.by_krawczyk]
    if outer.problem.is_real != inner.problem.is_real:
        return outer, Leftovers()

    def mapped(starts: Sequence[Start]) -> list[Start]:
        return _mapped(starts, equivalent.basis, inner, outer)

    pairs = mapped([Start(found.discs(row), found.vector_discs(row)) for row in range(len(found))])
    points, vectors = [each.point for each in pairs], [each.vector or each.point for each in pairs]
    new = Enclosures.of_discs(outer.problem, points, found.real.tolist(), vectors)
    singles = mapped(leftovers.singles) + [pairs[row] for pair in new.collisions() for row in pair]
    starts, copies = zip(*leftovers.clusters, strict=True) if leftovers.clusters else ((), ())
    clusters = tuple(zip(mapped(starts), copies, strict=True))
    return merged(outer, new.disjoint()), Leftovers(tuple(singles), clusters)


def _mapped(
    starts: Sequence[Start], basis: Basis, inner: Certificate, outer: Certificate
) -> list[Start]:
    """λ = G·(1, μ) and x = Q·y, between the balanced forms of the two problems."""
    if not starts:
        return []
    before, after = inner.scaling, outer.scaling
    with precision(_BITS):
        points = _images(
            basis.parameters,
            [[acb(1), *start.point.boxes()] for start in starts],
            [0, *before.parameters.tolist()],
            [0, *after.parameters.tolist()],
        )
        boxes = [(start.vector or start.point).boxes() for start in starts]
        vectors: list[list[Any]] = [[] for _ in starts]
        for Q, span in zip(basis.columns, outer.balls.factors, strict=True):
            powers = before.columns[span].tolist(), after.columns[span].tolist()
            factors = _images(Q, [x[span] for x in boxes], *powers)
            for vector, factor in zip(vectors, factors, strict=True):
                largest = max(entry.mid().abs_upper() for entry in factor)
                mantissa, exponent = largest.man_exp()
                unit = arb((1, -int(exponent + mantissa.bit_length())))
                vector += [entry * unit for entry in factor]
        pairs = zip(points, vectors, strict=True)
        return [Start(Discs.covering(point[1:]), Discs.covering(x)) for point, x in pairs]


def _images(
    matrix: RationalMatrix, vectors: list[list[Any]], before: list[int], after: list[int]
) -> list[list[Any]]:
    """diag(2^−after)·matrix·diag(2^before) times each vector."""
    scaled = [
        [entry * arb((1, b - a)) for entry, b in zip(row, before, strict=True)]
        for row, a in zip(matrix.balls().tolist(), after, strict=True)
    ]
    images: list[list[Any]] = (acb_mat(vectors) * acb_mat(scaled).transpose()).tolist()
    return images
