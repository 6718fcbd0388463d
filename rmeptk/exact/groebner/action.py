"""How the parameters act on a vector space, stored so that a product costs little."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.exact.fields import Field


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
        places = self.places[i]
        inside, outside = np.flatnonzero(places >= 0), np.flatnonzero(places < 0)
        if not len(outside):
            result = self.field.zeros(len(vectors), self.size)
            result[:, places] = vectors[:, inside]
            return result
        result = self.field.product(vectors[:, outside], self.forms[~places[outside]])
        result[:, places[inside]] += vectors[:, inside]
        return self.field.reduce(result)

    def vectors(self, places: Array) -> Array:
        """The vectors at these places."""
        vectors = self.field.zeros(len(places), self.size)
        inside = places >= 0
        vectors[inside, places[inside]] = 1
        vectors[~inside] = self.forms[~places[~inside]]
        return vectors

    def matrix(self, form: Sequence[int]) -> Array:
        """The matrix of Σ cᵢλᵢ, for integers 0 ≤ cᵢ < 2²¹."""
        total = self.field.zeros(self.places.shape[1], self.size)
        for weight, places in zip(form, self.places, strict=True):
            if weight:
                total = self.field.reduce(total + weight * self.vectors(places))
        return total
