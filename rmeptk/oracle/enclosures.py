"""A list of enclosed eigenvalues, in doubles where they suffice."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import overlapping
from rmeptk.oracle.discs import Discs

#: Far more than the relative rounding error of a distance or a sum of radii in doubles.
MARGIN = 1e-14
#: Differences of numbers below this do not overflow. Larger eigenvalues are not listed.
LARGEST = 1e300
#: Far more than underflow can lose.
SMALLEST = 1e-300


@dataclass(frozen=True, eq=False)
class Enclosures:
    """Products of discs in the balanced parameters, each proved to hold an eigenvalue.

    Attributes
    ----------
    centers, radii : (E, k) ndarray
    sharp : (E,) object ndarray
        Smaller `Discs` inside those, or None.
    multiplicities, real : (E,) ndarray
    paired : (E,) ndarray
        Whether the row also stands for its mirror image, which is not listed.
    tested : (E,) ndarray
        Whether the Krawczyk test gave it, and not exact algebra.
    vectors : (E, n) ndarray
        Approximate eigenvectors, or NaN.
    """

    centers: Array
    radii: Array
    sharp: Array
    multiplicities: Array
    real: Array
    paired: Array
    tested: Array
    vectors: Array

    @classmethod
    def simple(cls, centers: Array, radii: Array, vectors: Array, is_real: bool) -> "Enclosures":
        """What the Krawczyk test in doubles proved, for a problem that may be real."""
        real = np.asarray(~np.hstack([centers, vectors]).imag.any(axis=1) & is_real)
        zero = np.abs(centers) <= radii  # such a component is given as 0, in a larger disc
        centers, radii = np.where(zero, 0, centers), np.where(zero, 2.001 * radii, radii)
        ones = np.ones(len(centers), dtype=int)
        sharp = np.full(len(centers), None)
        return cls(centers, radii, sharp, ones, real, ~real & is_real, ones > 0, vectors)

    @classmethod
    def of_discs(
        cls, discs: Sequence[Discs], vectors: Array, k: int, **columns: Any
    ) -> "Enclosures":
        """From `Discs`, with a list or one value for each other attribute."""
        sharp = np.full(len(discs), None)
        sharp[:] = [each.with_zeros() for each in discs]
        doubles = [each.doubles() for each in sharp]
        centers = np.array([pair[0] for pair in doubles], dtype=complex).reshape(-1, k)
        radii = np.array([pair[1] for pair in doubles], dtype=float).reshape(-1, k)
        arrays = {
            name: np.full(len(discs), values, dtype=int if name == "multiplicities" else bool)
            for name, values in columns.items()
        }
        found = cls(centers, radii, sharp, vectors=vectors, **arrays)
        return found[np.all((np.abs(centers) < LARGEST) & (radii < LARGEST), axis=1)]

    def __len__(self) -> int:
        return len(self.centers)

    def __getitem__(self, rows: Array) -> "Enclosures":
        return Enclosures(*(getattr(self, each.name)[rows] for each in fields(self)))

    def __add__(self, other: "Enclosures") -> "Enclosures":
        names = [each.name for each in fields(self)]
        return Enclosures(*(np.concatenate([getattr(self, a), getattr(other, a)]) for a in names))

    @property
    def distinct(self) -> int:
        """How many products there are, mirror images included."""
        return len(self) + int(self.paired.sum())

    @property
    def total(self) -> int:
        """The same with multiplicity."""
        return int(np.sum(self.multiplicities * (1 + self.paired)))

    def discs(self, row: int) -> Discs:
        """The smallest discs of a row."""
        sharp: Discs | None = self.sharp[row]
        return sharp or Discs.about(self.centers[row].tolist(), self.radii[row].tolist())

    def unfolded(self) -> tuple["Enclosures", Array]:
        """The list with its mirror images written out, and the row that each comes from."""
        half = self[self.paired]
        sharp = half.sharp.copy()
        sharp[:] = [each and each.conjugate() for each in half.sharp]
        both = self + replace(
            half, centers=half.centers.conj(), vectors=half.vectors.conj(), sharp=sharp
        )
        sources = np.concatenate([np.arange(len(self)), np.flatnonzero(self.paired)])
        return replace(both, paired=np.zeros(len(both), dtype=bool)), sources

    def collisions(self) -> list[tuple[int, int]]:
        """The pairs of rows that are not proved disjoint; a row may meet its own mirror image."""
        full, sources = self.unfolded()
        first, second = overlapping(full.centers, full.radii.max(axis=1))
        gaps = np.abs(full.centers[first] - full.centers[second])
        close = ~np.any(gaps > (1 + MARGIN) * (full.radii[first] + full.radii[second]), axis=1)
        return [
            (int(sources[i]), int(sources[j]))
            for i, j in zip(first[close], second[close], strict=True)
            if not full.discs(i).is_apart_from(full.discs(j))
        ]

    def disjoint(self) -> "Enclosures":
        """The list without the later of every two rows that collide."""
        kept = np.ones(len(self), dtype=bool)
        for i, j in sorted(map(sorted, self.collisions())):
            kept[j] &= not kept[i]
        return self[kept]
