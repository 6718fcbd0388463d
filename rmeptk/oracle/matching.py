"""Matching claims one to one with enclosed eigenvalues."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from rmeptk.base.arrays import EPS, Array, batches, times_power_of_two
from rmeptk.base.neighbours import groups, nearest, pairs_within
from rmeptk.base.precision import precision
from rmeptk.oracle.enclosures import LARGEST, MARGIN, SMALLEST, Enclosures
from rmeptk.oracle.tolerance import ONE_DIGIT, Allowances
from rmeptk.problem.entries import ExactMatrix

# Up to this many numbers, the eigenvalue that a wrong claim is nearest to is sought among all.
_ALL_PAIRS = 10**7
_LEAST_DOUBLE = 2.0**-1073


@dataclass(frozen=True, eq=False)
class Claims:
    """Claimed eigenvalues, exactly, and the powers of two of the balanced parameters."""

    given: ExactMatrix
    powers: Array

    def __len__(self) -> int:
        return len(self.given.rounded)

    @cached_property
    def doubles(self) -> Array:
        """The balanced claims, rounded. One past every enclosure is moved in, and stays past."""
        scaled = times_power_of_two(self.given.rounded.astype(complex), -self.powers)
        limit = 1e6 * LARGEST
        points: Array = np.clip(scaled.real, -limit, limit).astype(complex)
        points.imag = np.clip(scaled.imag, -limit, limit)
        return points

    @cached_property
    def rounding(self) -> Array:
        """Bounds on the errors of `doubles`."""
        underflow = times_power_of_two(np.full(len(self.powers), _LEAST_DOUBLE), -self.powers)
        return SMALLEST + np.where(self.given.differs(), EPS * np.abs(self.doubles) + underflow, 0)

    def balls(self, row: int, bits: int) -> list[Any]:
        """A balanced claim, whatever its size and digits."""
        with precision(bits):
            return [
                self.given[row, j].ball() * arb((1, -power))
                for j, power in enumerate(self.powers.tolist())
            ]


@dataclass(frozen=True, eq=False)
class Matching:
    """A largest one-to-one matching of claims with eigenvalues within the tolerance.

    Attributes
    ----------
    partners : (C,) ndarray
        Each claim's eigenvalue, or −1.
    touching : (C,) ndarray
        Whether the claim is surely within the tolerance of some eigenvalue.
    unsure_claims, unsure_eigenvalues : ndarray
        Whether a comparison that was too close to call could change its fate.
    borderline : (E,) ndarray
        The eigenvalues of those comparisons.
    """

    partners: Array
    touching: Array
    unsure_claims: Array
    unsure_eigenvalues: Array
    borderline: Array


def match(claims: Claims, found: Enclosures, allowed: Allowances) -> Matching:
    """Match claims with enclosures that stand for no mirror image.

    Every double here is finite, and `SMALLEST` covers underflow. What doubles leave open goes to
    ball arithmetic.
    """
    low, high = allowed.bounds(found)
    reach = 2 * np.max(high + found.radii + EPS * np.abs(found.centers), axis=1)
    values, rows = pairs_within(found.centers, reach, claims.doubles)
    gaps = np.abs(claims.doubles[rows] - found.centers[values])
    doubt = (1 + MARGIN) * (found.radii[values] + claims.rounding[rows])
    inside = np.all((1 + MARGIN) * gaps + doubt <= low[values], axis=1)
    outside = np.any((1 - MARGIN) * gaps - doubt > high[values], axis=1)
    for edge in np.flatnonzero(~inside & ~outside).tolist():
        claim, value = claims.balls(int(rows[edge]), allowed.bits), values[edge]
        inside[edge], outside[edge] = allowed.compare(claim, found.discs(value), value)
    unsure = ~inside & ~outside
    labels = groups(len(claims) + len(found), rows[~outside], len(claims) + values[~outside])
    doubtful = np.isin(labels, labels[rows[unsure]])
    rows, borderline, values = rows[inside], values[unsure], values[inside]
    errors = allowed.errors(claims.doubles[rows], found.centers[values], values)
    return Matching(
        _assign(rows, values, errors, len(claims), found.multiplicities),
        np.isin(np.arange(len(claims)), rows),
        doubtful[: len(claims)],
        doubtful[len(claims) :],
        np.isin(np.arange(len(found)), borderline),
    )


def closest(claims: Array, centers: Array, among: Array, allowed: Allowances) -> Array:
    """For each claim, the eigenvalue `among` the given ones for which its error is least."""
    if claims.size * len(among) > _ALL_PAIRS:
        return np.asarray(among[nearest(claims, centers[among])])
    best = np.empty(len(claims), dtype=int)
    for part in batches(len(claims), claims.shape[1] * len(among)):
        best[part] = allowed.errors(claims[part, None], centers[among], among).argmin(axis=1)
    return np.asarray(among[best])


def near_misses(claims: Array, centers: Array, vacancies: Array, allowed: Allowances) -> Array:
    """For each claim, the vacant eigenvalue of which it has a digit, or −1; closest first."""
    partners, vacancies = np.full(len(claims), -1), vacancies.copy()
    waiting = np.arange(len(claims))
    while len(waiting) and len(vacant := np.flatnonzero(vacancies)):
        wanted = closest(claims[waiting], centers, vacant, allowed)
        errors = allowed.errors(claims[waiting], centers[wanted], wanted)
        for i in np.argsort(errors, kind="stable"):
            if errors[i] <= ONE_DIGIT and vacancies[wanted[i]]:
                partners[waiting[i]] = wanted[i]
                vacancies[wanted[i]] -= 1
        waiting = waiting[(errors <= ONE_DIGIT) & (partners[waiting] < 0)]
    return partners


def _assign(rows: Array, values: Array, errors: Array, claims: int, multiplicities: Array) -> Array:
    """Hopcroft–Karp with a column for each copy of an eigenvalue, trying the closest first."""
    if not len(rows):
        return np.full(claims, -1)
    order = np.lexsort((errors, rows))
    rows, values = rows[order], values[order]
    copies = multiplicities[values]
    offsets = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
    columns = np.repeat((np.cumsum(multiplicities) - multiplicities)[values], copies) + offsets
    pointers = np.searchsorted(np.repeat(rows, copies), np.arange(claims + 1))
    graph = csr_array(
        (np.ones(len(columns)), columns.astype(np.int32), pointers.astype(np.int32)),
        shape=(claims, int(multiplicities.sum())),
    )
    matched = maximum_bipartite_matching(graph, perm_type="column")
    owners = np.repeat(np.arange(len(multiplicities)), multiplicities)
    return np.where(matched >= 0, owners[matched], -1)
