"""Matching claims one to one with enclosed eigenvalues."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from rmeptk.base.arrays import EPS, Array, batches, times_power_of_two
from rmeptk.base.neighbours import distinct_rows, groups, nearest, pairs_within
from rmeptk.base.precision import precision
from rmeptk.oracle.enclosures import LARGEST, MARGIN, SMALLEST, Enclosures
from rmeptk.oracle.tolerance import Tolerance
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


def match(claims: Claims, found: Enclosures, tolerance: Tolerance) -> Matching:
    """Match claims with enclosures that stand for no mirror image.

    Every double here is finite, and `SMALLEST` covers underflow. What doubles leave open goes to
    ball arithmetic.
    """
    low, high = tolerance.bounds(found)
    reach = 2 * np.max(high + found.radii + EPS * np.abs(found.centers), axis=1)
    values, rows = pairs_within(found.centers, reach, claims.doubles)
    gaps = np.abs(claims.doubles[rows] - found.centers[values])
    doubt = (1 + MARGIN) * (found.radii[values] + claims.rounding[rows])
    inside = np.all((1 + MARGIN) * gaps + doubt <= low[values], axis=1)
    outside = np.any((1 - MARGIN) * gaps - doubt > high[values], axis=1)
    for edge in np.flatnonzero(~inside & ~outside).tolist():
        claim, value = claims.balls(int(rows[edge]), tolerance.bits), values[edge]
        inside[edge], outside[edge] = tolerance.compare(claim, found.discs(value))
    unsure = ~inside & ~outside
    labels = groups(len(claims) + len(found), rows[~outside], len(claims) + values[~outside])
    doubtful = np.isin(labels, labels[rows[unsure]])
    rows, borderline, values = rows[inside], values[unsure], values[inside]
    errors = tolerance.errors(claims.doubles[rows], found.centers[values])
    return Matching(
        _assign(rows, values, errors, len(claims), found.multiplicities),
        np.isin(np.arange(len(claims)), rows),
        doubtful[: len(claims)],
        doubtful[len(claims) :],
        np.isin(np.arange(len(found)), borderline),
    )


def closest(claims: Array, centers: Array, among: Array, tolerance: Tolerance) -> Array:
    """For each claim, the eigenvalue `among` the given ones for which its error is least."""
    first, inverse = distinct_rows(claims)
    claims = claims[first]
    if claims.size * len(among) > _ALL_PAIRS:
        return np.asarray(among[nearest(claims, centers[among])[inverse]])
    best = np.empty(len(claims), dtype=int)
    for part in batches(len(claims), claims.shape[1] * len(among)):
        best[part] = tolerance.errors(claims[part, None], centers[among]).argmin(axis=1)
    return np.asarray(among[best[inverse]])


def near_misses(
    claims: Array, centers: Array, vacancies: Array, tolerance: Tolerance, most_error: float
) -> Array:
    """For each claim, a vacant eigenvalue within a relative `most_error`, or −1; closest first."""
    partners, vacancies = np.full(len(claims), -1), vacancies.copy()
    waiting = np.arange(len(claims))
    while len(waiting) and len(vacant := np.flatnonzero(vacancies)):
        wanted = closest(claims[waiting], centers, vacant, tolerance)
        errors = tolerance.errors(claims[waiting], centers[wanted])
        waiting, wanted, errors = (each[errors <= most_error] for each in (waiting, wanted, errors))
        is_placed = _closest_first(wanted, errors, vacancies)
        partners[waiting[is_placed]] = wanted[is_placed]
        vacancies -= np.bincount(wanted[is_placed], minlength=len(vacancies))
        waiting = waiting[~is_placed]
    return partners


def _closest_first(wanted: Array, errors: Array, capacities: Array) -> Array:
    """Which claims get the eigenvalue that they want, if each takes those with the least errors."""
    order = np.lexsort((errors, wanted))
    ranks = np.empty(len(order), dtype=int)
    ranks[order] = np.arange(len(order)) - np.searchsorted(wanted[order], wanted[order])
    return np.asarray(ranks < capacities[wanted])


def _assign(rows: Array, values: Array, errors: Array, claims: int, multiplicities: Array) -> Array:
    """Each claim's eigenvalue or −1, in a largest matching among the pairs (`rows`, `values`)."""
    # First each claim asks for its closest eigenvalue. As a rule that settles it.
    order = np.lexsort((errors, rows))
    best = order[np.unique(rows[order], return_index=True)[1]]
    taken = best[_closest_first(values[best], errors[best], multiplicities)]
    partners = np.full(claims, -1)
    partners[rows[taken]] = values[taken]
    if len(taken) == len(best) or len(best) == len(rows):
        return partners

    # Then a maximum flow moves claims on. It runs from a source to the free claims, along the
    # pairs that are not taken, back along those that are, and from the vacancies to a sink.
    nodes, is_taken = claims + values, partners[rows] == values
    source, sink = claims + len(multiplicities), claims + len(multiplicities) + 1
    free, eigenvalues = np.flatnonzero(partners < 0), np.arange(claims, source)
    vacancies = multiplicities - np.bincount(values[taken], minlength=len(multiplicities))
    tails = np.concatenate(
        [np.full(len(free), source), np.where(is_taken, nodes, rows), eigenvalues]
    )
    heads = np.concatenate([free, np.where(is_taken, rows, nodes), np.full(len(vacancies), sink)])
    capacities = np.concatenate([np.ones(len(free) + len(rows)), vacancies]).astype(np.int32)
    edges = tails.astype(np.int32), heads.astype(np.int32)
    network = csr_array((capacities, edges), shape=(sink + 1, sink + 1))
    flow = maximum_flow(network, source, sink).flow.tocoo()
    is_move = (flow.data > 0) & (flow.row < claims)
    partners[flow.row[is_move]] = flow.col[is_move] - claims
    return partners
