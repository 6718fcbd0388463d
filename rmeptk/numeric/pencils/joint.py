"""The joint eigenvalues of a regular system of pencils, Dⱼw = λⱼD₀w."""

from collections.abc import Sequence

import numpy as np
import scipy.linalg
from scipy.spatial import KDTree

from rmeptk.base.arrays import EPS, Array, norms
from rmeptk.numeric.linalg.factorization import LU
from rmeptk.numeric.linalg.schur import cluster_labels, complex_schur, gather_clusters

# The relative error that forming the matrices may leave; closer eigenvalues are one.
_NOISE = 100 * EPS
# Random probes per estimate: with this many, all of them being small is not a concern.
_PROBES = 6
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
    combination = factored.solve(combination_of(others, random_weights(len(others), rng)))
    points = simple_eigenvalues(matrices, combination, rng)
    if points is None:
        return _clustered(combination, [factored.solve(matrix) for matrix in others], rng)
    return points


def random_weights(count: int, rng: np.random.Generator) -> Array:
    """Real numbers with moduli between 0.5 and 1.5."""
    weights = rng.uniform(-1, 1, count)
    result: Array = weights + np.copysign(0.5, weights)
    return result


def combination_of(matrices: Sequence[Array], weights: Array) -> Array:
    """The sum of the matrices, each times its weight."""
    return np.asarray(sum(weight * each for weight, each in zip(weights, matrices, strict=True)))


def simple_eigenvalues(
    matrices: Sequence[Array], combination: Array, rng: np.random.Generator
) -> Array | None:
    """The joint eigenvalues, from a combination of the D₀⁻¹Dⱼ; None unless all are simple."""
    values, vectors = _eig(combination)
    real = not np.iscomplexobj(combination)
    if not _are_simple(values, vectors, float(norms(combination.ravel("K"))), rng):
        return None
    # A few random rows determine each λⱼ as well as all N do, at the cost N² instead of N³.
    probes = rng.standard_normal((_PROBES, len(values)))
    images = np.array([probes @ matrix for matrix in matrices]) @ vectors
    if real:
        upper, lower = (values.imag > 0).nonzero()[0], (values.imag < 0).nonzero()[0]
        images = images.astype(complex)
        images.imag[:, :, upper] = images.real[:, :, lower]
    products = np.vecdot(images[0].T, images.transpose(0, 2, 1))
    if not products[0].real.all():  # the squares have underflowed
        return None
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
    triangle, basis = complex_schur(combination)
    noise = np.full(len(triangle), _NOISE * np.linalg.norm(triangle))
    labels = cluster_labels(triangle, noise, rng)
    triangle, basis, order = gather_clusters(triangle, basis, labels)
    labels = labels[order]
    points = np.column_stack([np.sum(basis.conj() * (each @ basis), axis=0) for each in commuting])
    for label in np.flatnonzero(np.bincount(labels) > 1):
        points[labels == label] = points[labels == label].mean(axis=0)
    return points
