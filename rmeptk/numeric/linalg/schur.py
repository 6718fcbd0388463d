"""The complex Schur form: its eigenvectors, its clusters of eigenvalues, and their subspaces."""

import numpy as np
import scipy.linalg
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.neighbours import groups
from rmeptk.base.progress import check_time

# Neighbours of an eigenvalue among which its cluster is sought.
_NEIGHBOURS = 12
# Rows of a back substitution that share one matrix product.
_BLOCK = 48


def complex_schur(matrix: Array) -> tuple[Array, Array]:
    """An upper triangular T and a unitary Q with matrix = QTQᴴ."""
    triangle, basis = scipy.linalg.schur(matrix, check_finite=False)
    if np.iscomplexobj(triangle):
        return triangle, basis
    # The real form is cheaper. Its blocks [a, b; c, a] are rotated all at once, where SciPy loops.
    first = np.flatnonzero(triangle.diagonal(-1))
    second = first + 1
    a, b, c = triangle[first, first], triangle[first, second], triangle[second, first]
    height = np.sqrt(np.abs(b)) * np.sqrt(np.abs(c))
    u, v = 1j * height / np.hypot(height, c), c / np.hypot(height, c)  # the vector of a + i·height
    triangle, basis = triangle.astype(complex, order="F"), basis.astype(complex, order="F")
    for each, own in ((triangle, u), (basis, u), (triangle.T, -u)):
        left, right = each[:, first], each[:, second]
        each[:, first], each[:, second] = left * own + right * v, -left * v - right * own
    triangle[second, first] = 0
    triangle[first, first], triangle[second, second] = a + 1j * height, a - 1j * height
    return triangle, basis


def triangular_eigenvectors(triangle: Array) -> tuple[Array, Array]:
    """Left eigenvectors as rows and right ones as columns, each with 1 on the diagonal.

    So the product of a pair is 1. Those of a defective eigenvalue may overflow.
    """
    flipped = np.ascontiguousarray(triangle[::-1, ::-1].T)
    left = _right_eigenvectors(flipped)[::-1, ::-1].T
    return np.ascontiguousarray(left), _right_eigenvectors(np.ascontiguousarray(triangle))


@np.errstate(all="ignore")
def _right_eigenvectors(triangle: Array) -> Array:
    values = triangle.diagonal()
    gaps = values - values[:, None]
    gaps[gaps == 0] = EPS * (np.abs(values).max() or 1)
    vectors = np.eye(len(values), dtype=complex)
    for stop in range(len(values), 0, -_BLOCK):
        start = max(stop - _BLOCK, 0)
        vectors[start:stop, stop:] = triangle[start:stop, stop:] @ vectors[stop:, stop:]
        for i in reversed(range(start, stop)):
            vectors[i, i + 1 :] += triangle[i, i + 1 : stop] @ vectors[i + 1 : stop, i + 1 :]
            vectors[i, i + 1 :] /= gaps[i, i + 1 :]
    return vectors


def cluster_labels(
    triangle: Array, noise: Array, rng: np.random.Generator, reach: Array | None = None
) -> Array:
    """Labels that join two neighbours if the point between them is an eigenvalue to within noise.

    Parameters
    ----------
    triangle : (N, N) ndarray
    noise : (N,) ndarray
        The norm of the error in the matrix, as each eigenvalue feels it.
    rng : numpy.random.Generator
    reach : (N,) ndarray, optional
        How far that error can move each. Neighbours out of each other's reach are not tested.
    """
    values = triangle.diagonal().copy()
    distinct, first, labels = np.unique(values, return_index=True, return_inverse=True)
    if len(distinct) == 1:
        return labels
    starts, ends = _shortest_links(distinct)
    if reach is not None:
        near = ~(abs(distinct[starts] - distinct[ends]) > reach[first[starts]] + reach[first[ends]])
        starts, ends = starts[near], ends[near]
    shifted = np.array(triangle, order="F")
    probes = rng.standard_normal((len(values), 2)).astype(complex)
    joined = np.zeros(len(starts), dtype=bool)
    for link, (i, j) in enumerate(zip(first[starts], first[ends], strict=True)):
        check_time("finding multiple eigenvalues")
        np.fill_diagonal(shifted, values - (values[i] + values[j]) / 2)
        solution, singular = scipy.linalg.lapack.ztrtrs(shifted, probes)
        joined[link] = singular or not np.abs(solution).max() * max(noise[i], noise[j]) < 1
    return groups(len(distinct), starts[joined], ends[joined])[labels]


def _shortest_links(values: Array) -> tuple[Array, Array]:
    """The edges of a minimum spanning tree of distinct complex numbers."""
    plane = np.column_stack([values.real, values.imag])
    gaps, nearest = KDTree(plane).query(plane, min(_NEIGHBOURS, len(plane)))
    sources = np.repeat(np.arange(len(plane)), nearest.shape[1])
    # Lengths only order the edges, and must not be taken for absent ones.
    lengths = np.log(np.maximum(gaps.ravel(), np.finfo(float).tiny)) + 1000
    ends = np.array([sources, nearest.ravel()], dtype=np.int32)  # SciPy 1.15 takes no other type
    tree = minimum_spanning_tree(coo_array((lengths, tuple(ends)))).tocoo()
    return tree.row, tree.col


def gather_clusters(triangle: Array, basis: Array, labels: Array) -> tuple[Array, Array, Array]:
    """The Schur form with equal labels side by side, and where each eigenvalue stood before.

    The given matrices may be overwritten.
    """
    order = np.arange(len(labels))
    for label in np.flatnonzero(np.bincount(labels) > 1):
        check_time("finding multiple eigenvalues")
        chosen = labels[order] == label
        chosen[: chosen.argmax()] = True  # it gathers at its first member, which splits no other
        triangle, basis = scipy.linalg.lapack.ztrsen(
            chosen, triangle, basis, job="N", overwrite_t=True, overwrite_q=True
        )[:2]
        order = np.concatenate([order[chosen], order[~chosen]])
    return triangle, basis, order


def invariant_subspaces(triangle: Array, span: slice) -> tuple[Array, Array]:
    """Y and X with YT = DY, TX = XD and YX = I, for the diagonal block D at these places."""
    start, stop, block = span.start, span.stop, triangle[span, span]
    right = np.eye(len(triangle), len(block), -start, dtype=complex)
    left = right.T.copy()
    right[:start] = _sylvester(triangle[:start, :start], block, -triangle[:start, span])
    left[:, stop:] = _sylvester(block, triangle[stop:, stop:], triangle[span, stop:])
    return left, right


def _sylvester(A: Array, B: Array, C: Array) -> Array:
    """The X with AX − XB = C, for upper triangular A and B."""
    if not C.size:
        return C
    solution, scale, _ = scipy.linalg.lapack.ztrsyl(A, B, C, isgn=-1)
    result: Array = solution / scale
    return result
