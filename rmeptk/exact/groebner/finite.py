"""The part of the quotient N that lies at finitely many points, and which of those are isolated."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, stage
from rmeptk.exact.fields import ConcreteField
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.groebner.quotient import ENTRY_BYTES, Quotient
from rmeptk.exact.pieces import Piece
from rmeptk.problem.monomials import Exponent

_LABEL = "separating the isolated eigenvalues"


class FinitePart:
    """The largest submodule T of N that has a finite dimension, from a completed `Quotient`.

    T is N when there are finitely many eigenvalues. Otherwise it is the sum of the isolated
    eigenvalues' parts of N, and of parts that are embedded in a curve or a surface.
    """

    def __init__(self, quotient: Quotient, dimension: int) -> None:
        self._quotient = quotient
        self._basis: Array | None = None
        self.action = quotient.action
        if dimension > 0:
            self._basis, self.action = _invariant_subspace(quotient)

    def isolated(self, pieces: Iterable[Piece]) -> list[Piece]:
        """The pieces of T, less the points that are not isolated eigenvalues."""
        if self._basis is None:
            return list(pieces)
        kept = []
        for piece in pieces:
            factor = piece.polynomial
            for irreducible, _ in piece.polynomial.factor()[1]:
                if not self._is_isolated(piece.restricted(irreducible, 1), self._basis):
                    factor //= irreducible
            if factor.degree() > 0:
                kept.append(piece.restricted(factor, piece.multiplicity))
        return kept

    def _is_isolated(self, point: Piece, basis: Array) -> bool:
        """Whether N/T vanishes there: whether the rows of M and of T have rank n at the point."""
        quotient, modulus = self._quotient, point.polynomial
        field, order = quotient.field, quotient.order
        assert isinstance(field, ConcreteField)
        powers = [[modulus**0, coordinate] for coordinate in point.coordinates()]

        def evaluate(coefficients: Array, exponents: Sequence[Exponent]) -> list[Any]:
            values = field.zeros(len(exponents), point.degree)
            for row, exponent in zip(values, exponents, strict=True):
                value = modulus**0
                for known, power in zip(powers, exponent, strict=True):
                    while len(known) <= power:
                        known.append(known[-1] * known[1] % modulus)
                    value = value * known[power] % modulus
                row[: value.length()] = field.from_flint(value.coeffs())
            return [field.polynomial(row) for row in field.product(coefficients, values)]

        terms = quotient.standard[: basis.shape[1]]
        columns = []
        for j in range(order.n):
            check_time(_LABEL)
            own = [index for index, term in enumerate(terms) if term % order.n == j]
            columns.append(evaluate(basis[:, own], [order.exponent(terms[i]) for i in own]))
        stack = quotient.stack
        entries = evaluate(stack.reshape(len(stack), -1).T, quotient.exponents.tolist())
        rows = (entries[start : start + order.n] for start in range(0, len(entries), order.n))
        return _has_rank(chain(rows, zip(*columns, strict=True)), order.n, modulus)


def _invariant_subspace(quotient: Quotient) -> tuple[Array, Action]:
    """A basis of T, as coefficients of the first standard terms, and the action on it.

    The largest leading term in T has no standard multiple, which bounds the degrees in T. Within
    that bound, T is the largest subspace that every parameter maps to itself.
    """
    field, k = quotient.field, quotient.order.k
    highest = quotient.leading_terms().corner_degree()
    with stage(_LABEL) as advance:
        while quotient.degree <= highest:
            quotient.step()
            advance(1)
        size = bisect_left(quotient.standard, quotient.order.first_of_degree(highest + 1))
        require_memory(ENTRY_BYTES * k * size * len(quotient.standard), _LABEL)
        basis = field.identity(size)
        images = [quotient.action.vectors(places[:size]) for places in quotient.action.places]
        inside = [image[:, :size] for image in images]
        outside = np.hstack([image[:, size:] for image in images])
        while (outside != 0).any():
            columns, free = field.kernel(outside.T)
            kernel, rest = columns.T, np.delete(np.arange(len(basis)), free)
            basis = field.product(kernel, basis)
            images = [field.product(kernel, matrix) for matrix in inside]
            inside = [image[:, free] for image in images]
            residues = [
                field.difference(image[:, rest], field.product(image[:, free], kernel[:, rest]))
                for image in images
            ]
            outside = np.hstack(residues)
            advance(1)
    places = ~np.arange(k * len(basis)).reshape(k, len(basis))
    return basis, Action(field, places, np.vstack(inside))


def _has_rank(rows: Iterable[Sequence[Any]], rank: int, modulus: Any) -> bool:
    """Whether rows of polynomials, modulo an irreducible one, have at least this rank."""
    echelon: list[tuple[int, list[Any]]] = []
    for row in rows:
        for pivot, earlier in echelon:
            check_time(_LABEL)
            if factor := row[pivot] % modulus:
                row = [a - factor * b for a, b in zip(row, earlier, strict=True)]
        row = [entry % modulus for entry in row]
        if any(row):
            if len(echelon) + 1 == rank:
                return True
            pivot = next(j for j, entry in enumerate(row) if entry)
            inverse = row[pivot].xgcd(modulus)[1]
            echelon.append((pivot, [entry * inverse % modulus for entry in row]))
    return False
