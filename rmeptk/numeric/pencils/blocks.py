"""A basis that makes commuting matrices block diagonal, with a block for each cluster."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array, norms, spans
from rmeptk.base.neighbours import overlapping
from rmeptk.numeric.linalg.factorization import LU
from rmeptk.numeric.linalg.schur import (
    cluster_labels,
    complex_schur,
    gather_clusters,
    invariant_subspaces,
    triangular_eigenvectors,
)

# Eigenvalues that this relative change of the matrix can join share a block. It is well above
# rounding, so that Newton's method converges on each block.
_NOISE = 2000 * EPS
_PROBES = 6


class Blocks(NamedTuple):
    """X with columns of norm 1, the (k, N, N) block diagonal Λⱼ ≈ X⁻¹CⱼX, and the blocks' sizes."""

    basis: Array
    matrices: Array
    sizes: Array


def diagonal_blocks(commuting: Array, weights: Array, rng: np.random.Generator) -> Blocks:
    """The blocks of a stack of matrices Cⱼ, from the clusters of the eigenvalues of Σ wⱼCⱼ."""
    combination = np.tensordot(weights, commuting, 1)
    noise = _NOISE * np.linalg.norm(combination)
    basis, sizes = _simple_basis(combination, noise, rng) or _clustered_basis(
        combination, noise, rng
    )
    images = commuting @ basis
    matrices = np.zeros_like(images)
    for span in spans(sizes.tolist()):  # each block has orthonormal columns
        matrices[:, span, span] = basis[:, span].conj().T @ images[:, :, span]
    return Blocks(basis, matrices, sizes)


def definite_blocks(A: Array, B: Array) -> Blocks | None:
    """The blocks of the Hermitian pencil A + λB; None unless B is definite."""
    sign = np.sign(B[0, 0].real)
    try:
        values, basis = scipy.linalg.eigh(-sign * A, sign * B, check_finite=False)
    except np.linalg.LinAlgError:
        return None
    starts = np.flatnonzero(np.diff(values) > _NOISE * np.linalg.norm(values)) + 1
    sizes = np.diff([0, *starts, len(values)])
    return Blocks(basis / norms(basis.T), np.diag(values)[None].astype(basis.dtype), sizes)


def _simple_basis(
    matrix: Array, noise: float, rng: np.random.Generator
) -> tuple[Array, Array] | None:
    """The eigenvectors, if the noise can join no two eigenvalues."""
    values, basis = scipy.linalg.eig(matrix, check_finite=False)
    factored = LU(basis)
    if not factored.rcond > _NOISE:
        return None
    # The rows of the inverse are the left eigenvectors, and their norms the condition numbers.
    probes = rng.standard_normal((len(values), _PROBES)).astype(basis.dtype)
    reach = noise * np.abs(factored.solve(probes)).max(axis=1)
    if len(overlapping(values[:, None], reach)[0]):
        return None
    return basis, np.ones(len(values), dtype=int)


@np.errstate(all="ignore")
def _clustered_basis(matrix: Array, noise: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Orthonormal bases of the clusters' invariant subspaces, which make the blocks triangular."""
    triangle, unitary = complex_schur(matrix)
    labels = cluster_labels(triangle, np.full(len(matrix), noise), rng)
    triangle, unitary, order = gather_clusters(triangle, unitary, labels)
    sizes = np.diff([0, *(np.flatnonzero(np.diff(labels[order])) + 1), len(matrix)])
    basis = triangular_eigenvectors(triangle)[1]
    basis /= norms(basis.T)
    for span in spans(sizes.tolist()):
        if span.stop - span.start > 1:
            subspace = invariant_subspaces(triangle, span)[1]
            basis[:, span] = np.linalg.qr(subspace)[0]
    return unitary @ basis, sizes
