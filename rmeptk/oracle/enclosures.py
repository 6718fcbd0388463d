"""A list of enclosed eigenvalues, in doubles where they suffice."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.neighbours import overlapping
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.krawczyk import Outcome
from rmeptk.problem import Problem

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
    multiplicities : (E,) ndarray
        That of the eigenvalue; for a row `by_gershgorin`, the sum over all that it holds.
    real : (E,) ndarray
        Whether they are proved to be real.
    paired : (E,) ndarray
        Whether the row also stands for its mirror image, which is not listed.
    by_krawczyk : (E,) ndarray
        Whether the Krawczyk test gave it, and not exact algebra or Gershgorin's theorem.
    vectors, vector_radii : (E, n) and (E,) ndarray
        For those, discs that hold an eigenvector; NaN for the others. Where the test ran on the
        problem itself, the largest entry of each factor is its pivot, and is exactly 1.
    sharp_vectors : (E,) object ndarray
        Smaller `Discs` inside those, or None.
    blocks : (E,) ndarray
        The block of the certificate's decomposition that gave the row, or −1.
    """

    centers: Array
    radii: Array
    sharp: Array
    multiplicities: Array
    real: Array
    paired: Array
    by_krawczyk: Array
    vectors: Array
    vector_radii: Array
    sharp_vectors: Array
    blocks: Array

    @classmethod
    def empty(cls, problem: Problem) -> "Enclosures":
        """None at all."""
        k, n, flags, none = problem.k, problem.n, np.empty(0, bool), np.empty(0, object)
        points = np.empty((0, k), complex), np.empty((0, k)), none
        vectors = np.empty((0, n), complex), np.empty(0), none
        return cls(*points, np.empty(0, int), flags, flags, flags, *vectors, np.empty(0, int))

    @classmethod
    def of_outcome(cls, outcome: Outcome, is_real: bool) -> "Enclosures":
        """What the Krawczyk test in doubles proved, for a problem that may be real."""
        proved = np.isfinite(outcome.radii).all(axis=1)
        centers, radii, vectors, vector_radii = (each[proved] for each in outcome)
        real = np.asarray(~np.hstack([centers, vectors]).imag.any(axis=1) & is_real)
        zero = np.abs(centers) <= radii  # such a component is given as 0, in a larger disc
        centers, radii = np.where(zero, 0, centers), np.where(zero, 2.001 * radii, radii)
        ones, none = np.ones(len(centers), dtype=int), np.full(len(centers), None)
        paired = ~real & is_real
        flags = real, paired, ones > 0
        return cls(centers, radii, none, ones, *flags, vectors, vector_radii, none, -ones)

    @classmethod
    def of_discs(
        cls,
        problem: Problem,
        points: Sequence[Discs],
        real: Sequence[bool],
        vectors: Sequence[Discs] | None = None,
        multiplicities: Sequence[int] | int = 1,
    ) -> "Enclosures":
        """Simple eigenvalues with their `vectors`, or without those, roots of exact algebra.

        Of a conjugate pair, the first kind has one member and the second kind has both.
        """
        count, sharp = len(points), _objects([each.with_zeros() for each in points])
        centers, radii = _doubles(sharp, problem.k)
        simple = np.full(count, vectors is not None)
        sharp_vectors = _objects([None] * count if vectors is None else vectors)
        middles, spreads = _doubles(sharp_vectors, problem.n)
        is_real = np.array(real, dtype=bool) & problem.is_real
        found = cls(
            centers,
            radii,
            sharp,
            np.full(count, multiplicities, dtype=int),
            is_real,
            simple & ~is_real & problem.is_real,
            simple,
            middles,
            spreads.max(axis=1),
            sharp_vectors,
            np.full(count, -1),
        )
        return found[np.all((np.abs(centers) < LARGEST) & (radii < LARGEST), axis=1)]

    @property
    def by_gershgorin(self) -> Array:
        """Whether each row is a cluster: its eigenvalues are counted, and may not be equal."""
        return np.asarray(self.blocks >= 0)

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
        return sharp or Discs.about(self.centers[row], self.radii[row])

    def rounded(self, powers: Array) -> Array:
        """The centers times these powers of two, in doubles, even where `centers` underflow."""
        values = times_power_of_two(self.centers, powers)
        for row in self.underflowing_rows():
            centers = self.discs(row).scaled(powers.tolist()).centers
            values[row] = [complex(center) for center in centers]
        return values + 0.0

    def underflowing_rows(self) -> list[int]:
        """The rows with a component that is not 0, but is too small for `centers`."""
        places = np.argwhere(np.abs(self.centers) < np.finfo(float).tiny).tolist()
        return sorted({row for row, j in places if not self.discs(row).centers[j].is_zero()})

    def vector_discs(self, row: int) -> Discs:
        """The smallest discs of the eigenvector of a row that is `by_krawczyk`."""
        sharp: Discs | None = self.sharp_vectors[row]
        return sharp or Discs.about(self.vectors[row], self.vector_radii[row])

    def unfolded(self) -> tuple["Enclosures", Array]:
        """The list with its mirror images written out, and the row that each comes from."""
        half = self[self.paired]
        both = self + replace(
            half,
            centers=half.centers.conj(),
            vectors=half.vectors.conj(),
            sharp=_objects([each and each.conjugate() for each in half.sharp]),
            sharp_vectors=_objects([each and each.conjugate() for each in half.sharp_vectors]),
        )
        sources = np.concatenate([np.arange(len(self)), np.flatnonzero(self.paired)])
        return replace(both, paired=np.zeros(len(both), dtype=bool)), sources

    def collisions(self) -> list[tuple[int, int]]:
        """The pairs of rows that are not proved disjoint; a row may meet its own mirror image."""
        # Only the centers and radii matter, and the vectors are most of the memory.
        full, sources = replace(self, vectors=self.vectors[:, :0]).unfolded()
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


def _objects(items: Sequence[Discs | None]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items))


def _doubles(products: Array, width: int) -> tuple[Array, Array]:
    """The centers and radii of `Discs` in doubles; NaN in place of None."""
    centers = np.full((len(products), width), np.nan, dtype=complex)
    radii = np.full(centers.shape, np.nan)
    for row, discs in enumerate(products):
        if discs is not None:
            centers[row], radii[row] = discs.doubles()
    return centers, radii
