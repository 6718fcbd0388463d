"""How the parameters act on a vector space, stored so that a product costs little."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time, spend
from rmeptk.costs import exact as costs
from rmeptk.exact.fields import Field
from rmeptk.exact.residues import LABEL


class Action(NamedTuple):
    """The products of each parameter with the first basis vectors. Vectors are rows.

    Attributes
    ----------
    places : (k, count) integer ndarray
        Where λᵢ times a basis vector is: the index of another, or ~index of a row of `forms`.
    forms : (any, size) ndarray
    """

    field: Field
    places: Array
    forms: Array

    @property
    def size(self) -> int:
        """The dimension of the space."""
        return int(self.forms.shape[1])

    def times(self, i: int, vectors: Array) -> Array:
        """λᵢ times vectors that hold only the first basis vectors."""
        return self.combine(self.places[i], vectors)

    def multiples(self, vector: Array) -> Array:
        """Each λᵢ times one vector."""
        weights = self.field.zeros(len(self.places), len(self.forms) + self.size)
        np.put_along_axis(weights, self.places + len(self.forms), vector[None], axis=1)
        outside, inside = np.split(weights, [len(self.forms)], axis=1)
        return self.field.product(outside[:, ::-1], self.forms, inside)

    def combine(self, places: Array, weights: Array) -> Array:
        """For each row of `weights`, that combination of the vectors at these distinct places."""
        used = (weights[:, : len(places)] != 0).any(axis=0)
        inside, outside = np.flatnonzero(used & (places >= 0)), np.flatnonzero(used & (places < 0))
        result = self.field.zeros(len(weights), self.size)
        result[:, places[inside]] = weights[:, inside]
        if not len(outside):
            return result
        return self.field.product(weights[:, outside], self.forms[~places[outside]], result)

    def vectors(self, places: Array) -> Array:
        """The vectors at these places."""
        vectors = self.field.zeros(len(places), self.size)
        inside = places >= 0
        vectors[inside, places[inside]] = 1
        vectors[~inside] = self.forms[~places[~inside]]
        return vectors

    def matrix(self, form: Sequence[int]) -> Array:
        """The matrix of Σ cᵢλᵢ, for integers 0 ≤ cᵢ < 2²²."""
        total = self.field.zeros(self.places.shape[1], self.size)
        for weight, places in zip(form, self.places, strict=True):
            if weight:
                check_time(LABEL)
                spend(costs.arrays(8, total.size))
                total = self.field.reduce(total + weight * self.vectors(places))
        return total
