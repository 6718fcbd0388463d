"""The joint eigenvalues of a regular system of pencils, Dⱼw = λⱼD₀w."""

from collections.abc import Sequence

import numpy as np
import scipy.linalg
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial import KDTree

from rmeptk.base.arrays import EPS, Array, norms
from rmeptk.numeric.linalg.factorization import LU

# The relative error that forming the matrices may leave; closer eigenvalues are one.
_NOISE = 100 * EPS
# Random probes per estimate: with this many, all of them being small is not a concern.
_PROBES = 6
# Neighbours of an eigenvalue among which its cluster is sought.
_NEIGHBOURS = 12
# Up to this many eigenvalues, comparing all pairs is faster than building a tree.
_FEW = 60


def joint_eigenvalues(
    matrices: Sequence[Array], rng: np.random.Generator, factored: LU | None = None
) -> Array:
    """The (N, k) joint eigenvalues of D₀, …, Dₖ, where D₀ is nonsingular.

    One random combination of the commuting matrices D₀⁻¹Dⱼ separates any two distinct
    eigenvalues, even if they share a component, and its eigenvectors serve every Dⱼ. A multiple
    eigenvalue is returned as identical rows. For real matrices with simple eigenvalues, the
    result is exactly closed under conjugation.

    Parameters
    ----------
    matrices : sequence of k + 1 (N, N) ndarrays, all real or all complex
    rng : numpy.random.Generator
    factored : LU, optional
        The factorization of D₀, if it is at hand.
    """
    first, *others = matrices
    if not len(first):
        return np.empty((0, len(others)), dtype=complex)
    factored = factored or LU(first)
    weights = rng.uniform(-1, 1, len(others))
    weights += np.copysign(0.5, weights)
    terms = (weight * matrix for weight, matrix in zip(weights, others, strict=True))
    combination = factored.solve(np.asarray(sum(terms)))
    values, vectors = _eig(combination)
    real = not np.iscomplexobj(combination)
    if not _are_simple(values, vectors, float(norms(combination.ravel("K"))), rng):
        del vectors
        return _clustered(combination, [factored.solve(matrix) for matrix in others], rng)
    # A few random rows determine each λⱼ as well as all N do, at the cost N² instead of N³.
    probes = rng.standard_normal((_PROBES, len(first)))
    images = np.array([probes @ matrix for matrix in matrices]) @ vectors
    if real:
        upper, lower = (values.imag > 0).nonzero()[0], (values.imag < 0).nonzero()[0]
        images = images.astype(complex)
        images.imag[:, :, upper] = images.real[:, :, lower]
    products = np.vecdot(images[0].T, images.transpose(0, 2, 1))
    points: Array = (products[1:] / products[0].real).T
    if real:
        points = np.concatenate([points[values.imag >= 0], points[upper].conj()])
    return points


def _eig(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues and unit eigenvectors, as LAPACK has them.

    For a conjugate pair of a real matrix, two columns hold the real and the imaginary part of the
    first one's vector.
    """
    geev, geev_lwork = scipy.linalg.get_lapack_funcs(("geev", "geev_lwork"), (matrix,))
    work = int(geev_lwork(len(matrix), compute_vl=False)[0].real)
    *parts, _, vectors, failed = geev(matrix, compute_vl=False, lwork=work)
    if failed:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")
    return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1], vectors


def _are_simple(values: Array, vectors: Array, norm: float, rng: np.random.Generator) -> bool:
    """Whether every eigenvalue is further from the others than rounding can move it."""
    if len(values) == 1:
        return True
    basis = LU(vectors)
    if not basis.rcond:
        return False
    # The rows of the inverse are the left eigenvectors, and their norms the condition numbers.
    conditions = np.abs(basis.solve(rng.standard_normal((len(values), _PROBES)))).max(axis=1)
    if len(values) <= _FEW:
        distances = np.abs(values[:, None] - values)
        distances.sort(axis=1)
        gaps = distances[:, 1]
    else:
        plane = np.column_stack([values.real, values.imag])
        gaps = KDTree(plane).query(plane, 2)[0][:, 1]
    return bool((gaps > conditions * (_NOISE * norm)).all())


def _clustered(combination: Array, commuting: list[Array], rng: np.random.Generator) -> Array:
    """Joint eigenvalues from traces over the invariant subspace of each cluster.

    The computed copies of an eigenvalue of multiplicity m scatter by ε^(1/m), but their mean is
    accurate to ε.
    """
    triangle, basis = scipy.linalg.schur(combination, check_finite=False)
    if not np.iscomplexobj(triangle):  # cheaper than a complex Schur form from the start
        triangle, basis = scipy.linalg.rsf2csf(triangle, basis, check_finite=False)
    labels = _cluster_labels(triangle, rng)
    multiple = np.flatnonzero(np.bincount(labels) > 1)
    for label in multiple:  # a cluster gathers at its first member, which splits no other
        chosen = labels == label
        chosen[: chosen.argmax()] = True
        triangle, basis = scipy.linalg.lapack.ztrsen(
            chosen, triangle, basis, job="N", overwrite_t=True, overwrite_q=True
        )[:2]
        labels = np.concatenate([labels[chosen], labels[~chosen]])
    points = np.column_stack([np.sum(basis.conj() * (each @ basis), axis=0) for each in commuting])
    for label in multiple:
        points[labels == label] = points[labels == label].mean(axis=0)
    return points


def _cluster_labels(triangle: Array, rng: np.random.Generator) -> Array:
    """Join two neighbours when the point between them is an eigenvalue too, to within noise."""
    size = len(triangle)
    values = triangle.diagonal().copy()
    noise = _NOISE * np.linalg.norm(triangle)
    distinct, labels = np.unique(values, return_inverse=True)
    if len(distinct) == 1:
        return labels
    plane = np.column_stack([distinct.real, distinct.imag])
    gaps, nearest = KDTree(plane).query(plane, min(_NEIGHBOURS, len(plane)))
    sources = np.repeat(np.arange(len(plane)), nearest.shape[1])
    # Lengths only order the edges, and must not be taken for absent ones.
    lengths = np.log(np.maximum(gaps.ravel(), np.finfo(float).tiny)) + 1000
    ends = np.array([sources, nearest.ravel()], dtype=np.int32)  # SciPy 1.15 takes no other type
    tree = minimum_spanning_tree(coo_array((lengths, tuple(ends)))).tocoo()
    shifted = np.array(triangle, order="F")
    probes = rng.standard_normal((size, 2)).astype(complex)
    joined = np.zeros(tree.nnz, dtype=bool)
    for edge, (i, j) in enumerate(zip(tree.row, tree.col, strict=True)):
        np.fill_diagonal(shifted, values - (distinct[i] + distinct[j]) / 2)
        solution, singular = scipy.linalg.lapack.ztrtrs(shifted, probes)
        joined[edge] = singular or not np.abs(solution).max() * noise < 1
    links = coo_array((np.ones(joined.sum()), (tree.row[joined], tree.col[joined])), tree.shape)
    components: Array = connected_components(links, directed=False)[1]
    return components[labels]
