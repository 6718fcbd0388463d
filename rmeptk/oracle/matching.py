"""Matching claims one to one with enclosed eigenvalues."""

from dataclasses import dataclass

import numpy as np
from flint import acb, arb
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from rmeptk.arrays import Array
from rmeptk.neighbours import groups, nearest, pairs_within
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import MARGIN, Enclosures
from rmeptk.precision import precision

#: A claim with one correct digit still stands for an eigenvalue; a worse one stands for none.
NEAR = 0.1


@dataclass(frozen=True, eq=False)
class Metric:
    """The error of c as a claim for λ: max |cⱼ − λⱼ|/sⱼ over max(1, max |λⱼ|/sⱼ).

    Attributes
    ----------
    units : (k,) ndarray
        The problem's own scales sⱼ, in the balanced parameters.
    tol : float
    """

    units: Array
    tol: float

    def sizes(self, points: Array) -> Array:
        """The denominators."""
        result: Array = np.max(np.abs(points) / self.units, axis=1, initial=1.0)
        return result

    def errors(self, claims: Array, points: Array) -> Array:
        """The errors row by row, rounded."""
        result: Array = np.max(np.abs(claims - points) / self.units, axis=1) / self.sizes(points)
        return result

    def compare(self, claims: Array, centers: Array, radii: Array) -> tuple[Array, Array]:
        """Row by row: is the error surely within the tolerance, and is it surely not?"""
        gaps, moduli = np.abs(claims - centers), np.abs(centers)
        up, down = (1 + MARGIN) / self.units, (1 - MARGIN) / self.units
        most = np.max((gaps + radii) * up, axis=1)
        least = np.max(gaps * down - radii * up, axis=1)
        largest = np.max((moduli + radii) * up, axis=1, initial=1 + MARGIN)
        smallest = np.max(moduli * down - radii * up, axis=1, initial=1 - MARGIN)
        return most <= self.tol * smallest, least > self.tol * largest

    def compare_closely(self, claim: Array, discs: Discs) -> tuple[bool, bool]:
        """The same for one claim, in ball arithmetic."""
        with precision(512):
            gap, size = arb(0), arb(1)
            for value, center, radius, unit in zip(
                claim.tolist(), discs.centers, discs.radii, self.units.tolist(), strict=True
            ):
                gap = gap.max((abs(acb(value) - center) + arb(0, radius)) / unit)
                size = size.max((abs(center) + arb(0, radius)) / unit)
            return bool(gap <= self.tol * size), bool(gap > self.tol * size)

    def reach(self, claim: Array) -> Discs:
        """Discs that hold every λ for which the claim is within the tolerance."""
        size = self.sizes(claim[None])[0] / (1 - self.tol)
        return Discs.about(claim.tolist(), ((1 + MARGIN) * self.tol * size * self.units).tolist())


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


def match(claims: Array, found: Enclosures, metric: Metric) -> Matching:
    """Match claims, in the balanced parameters, with enclosures that stand for no mirror image."""
    spread = np.max(found.radii / metric.units, axis=1)
    reach = (metric.tol * (metric.sizes(found.centers) + spread) + spread) * metric.units.max()
    values, rows = pairs_within(found.centers, 2 * reach, claims)
    inside, outside = metric.compare(claims[rows], found.centers[values], found.radii[values])
    for edge in np.flatnonzero(~inside & ~outside):
        discs = found.discs(values[edge])
        inside[edge], outside[edge] = metric.compare_closely(claims[rows[edge]], discs)
    unsure = ~inside & ~outside
    labels = groups(len(claims) + len(found), rows[~outside], len(claims) + values[~outside])
    doubtful = np.isin(labels, labels[rows[unsure]])
    errors = metric.errors(claims[rows[inside]], found.centers[values[inside]])
    return Matching(
        _assign(rows[inside], values[inside], errors, len(claims), found.multiplicities),
        np.isin(np.arange(len(claims)), rows[inside]),
        doubtful[: len(claims)],
        doubtful[len(claims) :],
        np.isin(np.arange(len(found)), values[unsure]),
    )


def near_misses(claims: Array, centers: Array, vacancies: Array, metric: Metric) -> Array:
    """For each claim, the vacant eigenvalue that it stands for, or −1. The closest go first."""
    partners, vacancies = np.full(len(claims), -1), vacancies.copy()
    waiting = np.arange(len(claims))
    while len(waiting) and len(vacant := np.flatnonzero(vacancies)):
        wanted = vacant[nearest(claims[waiting] / metric.units, centers[vacant] / metric.units)]
        errors = metric.errors(claims[waiting], centers[wanted])
        for i in np.argsort(errors, kind="stable"):
            if errors[i] <= NEAR and vacancies[wanted[i]]:
                partners[waiting[i]] = wanted[i]
                vacancies[wanted[i]] -= 1
        waiting = waiting[(errors <= NEAR) & (partners[waiting] < 0)]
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
