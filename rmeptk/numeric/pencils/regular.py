"""The finite regular eigenvalues of pencils Δⱼ − λⱼΔ₀ of any shape and rank.

With S = c₀Δ₀ + … + cₖΔₖ, the `Projection` of Δ₀ − θS has the eigenvalue θ = 1/(c₀ + c·λ) for each
regular eigenvalue λ, zero for those at infinity, and random ones. Only the first two kinds have
left and right eigenvectors that are null vectors without the projection too (Hochstenbach, Mehl
and Plestenjak, 2019 and 2023).

For bases Y and X of the left and right subspaces of one θ, with YSX = I, λⱼ is the trace of YΔⱼX
over that of YΔ₀X. The copies of a multiple eigenvalue scatter, but these traces are accurate.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, norms
from rmeptk.base.neighbours import nearest
from rmeptk.base.progress import check_time, stage
from rmeptk.numeric.linalg.schur import (
    cluster_labels,
    complex_schur,
    gather_clusters,
    invariant_subspaces,
    triangular_eigenvectors,
)
from rmeptk.numeric.linalg.timing import require_time
from rmeptk.numeric.pencils.joint import combination_of, random_weights, simple_eigenvalues
from rmeptk.numeric.pencils.normal_rank import Pencils, Projection, without_infinite
from rmeptk.numeric.pencils.staircase import RankDecision

# An estimate of an error may be too low by this factor.
_SAFETY = 20
# Without the projection, the residual of a true eigenvalue grows by less than this factor...
_TRUE = 3e3
# ...and within this factor of that, it does not tell the kind.
_DOUBT = 5
_LABEL = "telling true eigenvalues from random ones"


@dataclass(frozen=True, eq=False)
class RegularEigenvalues:
    """What one attempt finds.

    Attributes
    ----------
    points : (N, k) ndarray
        Identical rows stand for a multiple eigenvalue.
    scattered : (N, k) ndarray
        The same, with the copies of a multiple eigenvalue as they were computed.
    vectors : (N, n) ndarray or None
        Null vectors at `scattered`, if they were computed.
    normal : (k,) ndarray or None
        If the pencils were projected, the c for which c·λ is more accurate than λ itself.
    decisions : tuple of RankDecision, or None
        None if Δ₀ is nonsingular.
    doubts : int
        How many candidates may have been taken for the wrong kind.
    is_tight : (N,) bool ndarray, or True
        False for the members of a cluster that is wider than one multiple eigenvalue would be.
    has_clear_rank : bool
        Whether the singular values that make the normal rank are well above the tolerance.
    """

    points: Array
    scattered: Array
    vectors: Array | None = None
    normal: Array | None = None
    decisions: tuple[RankDecision, ...] | None = None
    doubts: int = 0
    is_tight: Array | bool = True
    has_clear_rank: bool = True


def regular_eigenvalues(pencils: Pencils, rng: np.random.Generator) -> Iterator[RegularEigenvalues]:
    """Attempts without end, each with other random choices; the first is nearly always right."""
    matrices = pencils.matrices
    label = f"solving an eigenproblem of order {len(matrices[0]):,}"
    if factors := pencils.factored(matrices[0]):
        with stage(label):
            combination = combination_of(matrices[1:], random_weights(len(matrices) - 1, rng))
            points = simple_eigenvalues(matrices, factors.solve(combination), rng)
        if points is not None:
            yield RegularEigenvalues(points, points)
    else:
        pencils = without_infinite(pencils, rng)
    while True:
        with stage(label):
            found = _by_projection(pencils, rng)
        yield replace(found, decisions=None) if factors else found


class _Subspaces(NamedTuple):
    """For each cluster of eigenvalues θ, or each single one, what its Y and X show.

    Attributes
    ----------
    traces : (N, k + 1) ndarray
        Of the YΔⱼX.
    errors : (N,) ndarray
        What the noise of the matrices makes of a trace.
    growth : (N,) ndarray
        The residual without the projection, over the one with it.
    """

    traces: Array
    errors: Array
    growth: Array


@np.errstate(all="ignore")
def _by_projection(pencils: Pencils, rng: np.random.Generator) -> RegularEigenvalues:
    projection = Projection(pencils, rng) if pencils.matrices[0].size else None
    if projection is None or not projection.order:
        nothing = np.empty((0, len(pencils.matrices) - 1), dtype=complex)
        return RegularEigenvalues(nothing, nothing, decisions=pencils.decisions)
    pencils, is_real = projection.pencils, not np.iscomplexobj(projection.S)
    require_time(projection.order, is_real, f"An eigenproblem of order {projection.order:,}")
    quotient, inverse = projection.quotients()
    triangle, basis = complex_schur(quotient)
    check_time(_LABEL)
    values = triangle.diagonal().copy()

    def lifted(left: Array, right: Array, basis: Array) -> tuple[Array, Array]:
        """Vectors of the pencils, from those of a Schur form."""
        Y, X = _product(inverse.T, (left @ basis.conj().T).T).T, basis @ right
        return Y, X if projection.V is None else _product(projection.V, X)

    # Of a real pencil's conjugate eigenvalues, the one above the axis speaks for both.
    indices, conjugates = np.arange(len(values)), nearest(values.conj()[:, None], values[:, None])
    is_below = is_real & (values.imag < 0) & (conjugates[conjugates] == indices)
    own, places = np.unique(np.where(is_below, conjugates, indices), return_inverse=True)
    flipped = (is_below & (conjugates != indices))[:, None]
    left, right = triangular_eigenvectors(triangle)
    left, right = left[own], right[:, own]
    Y, X = lifted(left, right, basis)
    singles = _Subspaces(*(each[places] for each in _examined(projection, Y, X, values[own])))
    traces = np.where(flipped, singles.traces.conj(), singles.traces)
    scattered = traces[:, 1:] / traces[:, :1]

    # The error of each θ is measured: a bound from the norm of `quotient` would join too many.
    errors = singles.errors * (1 + np.abs(values))
    errors += np.abs(traces[:, 0] - values * (traces @ projection.weights))
    noise = _SAFETY * errors / (norms(left) * norms(right.T))[places]
    noise[~np.isfinite(noise)] = _SAFETY * EPS * np.linalg.norm(triangle)
    labels = cluster_labels(triangle, noise, rng, reach=4 * _SAFETY * errors)
    triangle, basis, order = gather_clusters(triangle, basis, labels)
    copies, errors, growth = np.bincount(labels), singles.errors, singles.growth
    is_tight = np.ones(len(values), dtype=bool)
    for label in np.flatnonzero(copies > 1):
        check_time(_LABEL)
        start, *_, last = np.flatnonzero(labels[order] == label)
        span = slice(start, last + 1)
        bases = lifted(*invariant_subspaces(triangle, span), basis)
        members = order[span]
        traces[members], errors[members], growth[members] = _examined(
            projection, *bases, triangle[span, span]
        )
        is_tight[members] = _is_one_eigenvalue(triangle[span, span], errors[members[0]])

    is_finite = np.abs(traces[:, 0]) > _SAFETY * errors
    kept = is_finite & (growth < _TRUE)
    # Random eigenvalues are simple, so a cluster that fails may hide a true one.
    doubts = (
        is_finite & (growth > _TRUE / _DOUBT) & ((growth < _TRUE * _DOUBT) | (copies[labels] > 1))
    )
    vectors = reduce(lambda X, factor: _product(factor, X), reversed(pencils.columns), X).T[places]
    points = traces[:, 1:] / traces[:, :1]
    if is_real:
        is_own_conjugate = labels == labels[conjugates]
        points[is_own_conjugate] = points[is_own_conjugate].real
    return RegularEigenvalues(
        points[kept],
        scattered[kept],
        np.where(flipped, vectors.conj(), vectors)[kept],
        None if projection.U is None else projection.weights[1:],
        pencils.decisions,
        int(doubts.sum()),
        is_tight[kept],
        projection.has_clear_rank,
    )


def _examined(projection: Projection, Y: Array, X: Array, D: Array) -> _Subspaces:
    """For one cluster with YΔ₀X = D or, if D is a vector, for each of these single eigenvalues."""
    pencils, is_cluster = projection.pencils, D.ndim == 2

    def sizes(rows: Array) -> Array:
        return norms(rows.reshape(1, -1) if is_cluster else rows)

    images = [_product(each, X) for each in pencils.matrices]
    traces = np.array([np.einsum("ij,ji->i", Y, each) for each in images]).T
    if is_cluster:
        traces = traces.sum(axis=0, keepdims=True)
    errors = pencils.noise * pencils.norm * sizes(Y) * sizes(X.T)
    if projection.U is None or projection.V is None:
        return _Subspaces(traces, errors, np.ones(len(errors)))
    check_time(_LABEL)
    SX = combination_of(images, projection.weights)
    YB, YS = (_product(each.T, Y.T).T for each in (pencils.matrices[0], projection.S))
    right = images[0] - (SX @ D if is_cluster else SX * D)
    left = (YB - (D @ YS if is_cluster else D[:, None] * YS)).T
    whole = np.maximum(sizes(right.T) / sizes(X.T), sizes(left.T) / sizes(Y))
    projected = np.maximum(
        sizes(_product(projection.U, right).T) / sizes(X.T),
        sizes(_product(projection.V.T, left).T) / sizes(Y),
    )
    floor = pencils.noise * pencils.norm * (1 + np.abs(D[0, 0] if is_cluster else D))
    return _Subspaces(traces, errors, whole / (projected + floor))


def _is_one_eigenvalue(block: Array, error: float) -> bool:
    """Whether the triangle, less its mean, has a square of trace zero, as a nilpotent one has."""
    mean = block.diagonal().mean()
    rest = block - mean * np.eye(len(block))
    error *= _SAFETY * (1 + abs(mean))
    return bool(abs(np.sum(rest.diagonal() ** 2)) <= error * (error + np.linalg.norm(rest)))


def _product(matrix: Array, vectors: Array) -> Array:
    """With complex vectors, for which a real matrix takes half the work."""
    if np.iscomplexobj(matrix):
        result: Array = matrix @ vectors
    else:
        result = (matrix @ np.ascontiguousarray(vectors).view(float)).view(complex)
    return result
