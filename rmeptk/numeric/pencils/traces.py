"""The few eigenvalues that a list lacks, from traces.

For the commuting matrices Cⱼ = D₀⁻¹Dⱼ and any polynomial φ, the trace of φ(C) is the sum of φ over
all eigenvalues. Less the sum over the known ones, it is the sum over the m missing ones. Those sums
determine them, as moments determine the nodes of a quadrature rule. A trace stays accurate where
the eigenvalues of C are far too sensitive for an eigensolver.
"""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import Array
from rmeptk.base.progress import stage
from rmeptk.numeric.linalg.factorization import LU


@np.errstate(all="ignore")
def missing_eigenvalues(matrices: Sequence[Array], known: Array, rng: np.random.Generator) -> Array:
    """Estimates of the joint eigenvalues of D₀, …, Dₖ that are not among the `known` ones.

    Parameters
    ----------
    matrices : sequence of k + 1 (N, N) ndarrays
    known : (N − m, k) ndarray
        With multiplicity, and more than m of them.
    """
    first, *others = matrices
    factored, missing = LU(first), len(first) - len(known)
    commuting = [factored.solve(matrix) for matrix in others]
    # A complex combination z spreads even real eigenvalues over the plane.
    weights = np.exp(2j * np.pi * rng.random(len(others))) / (known.std(axis=0) + 1e-300)
    combination = sum(weight * C for weight, C in zip(weights, commuting, strict=True))
    at_matrix, at_known, recurrence = _orthogonal_polynomials(
        np.asarray(combination), known @ weights, missing
    )

    def sums(factor: Array, values: Array) -> Array:
        """Σ φₐ(z)·f over the missing ones, for each a < m, from f(C) and f at the known ones."""
        traces = at_matrix[:-1].reshape(missing, -1) @ factor.T.ravel()
        return np.asarray(traces - at_known[:-1] @ values)

    # Row b has the sums of φₐ·φ_b, and the recurrence gives those of φₐ·z·φ_b.
    products = np.array([sums(P, p) for P, p in zip(at_matrix, at_known, strict=True)])
    moments, shifted = products[:-1], recurrence @ products
    if not np.isfinite(shifted).all():
        return known[:0]
    # An eigenvector holds the polynomial that vanishes at all missing eigenvalues but one.
    selectors = scipy.linalg.eig(shifted, moments)[1].T
    components = np.column_stack(
        [sums(C, values) for C, values in zip(commuting, known.T, strict=True)]
    )
    points: Array = selectors @ components / (selectors @ moments[:, :1] / at_known[0, 0])
    return points[np.isfinite(points).all(axis=1)]


def _orthogonal_polynomials(matrix: Array, nodes: Array, m: int) -> tuple[Array, Array, Array]:
    """φ₀, …, φₘ, orthonormal on the nodes: at the matrix, at the nodes, and their recurrence.

    Row b of the recurrence holds the coefficients of z·φ_b in these polynomials.
    """
    at_matrix = np.empty((m + 1, *matrix.shape), dtype=complex)
    at_nodes = np.empty((m + 1, len(nodes)), dtype=complex)
    recurrence = np.zeros((m, m + 1), dtype=complex)
    at_matrix[0], at_nodes[0] = np.eye(len(matrix)) / len(nodes) ** 0.5, 1 / len(nodes) ** 0.5
    with stage("seeking the missing eigenvalues", m) as advance:
        for degree in range(1, m + 1):
            values = nodes * at_nodes[degree - 1]
            parts = at_nodes[:degree].conj() @ values
            values -= parts @ at_nodes[:degree]
            norm = np.linalg.norm(values)
            recurrence[degree - 1, : degree + 1] = *parts, norm
            at_nodes[degree] = values / norm
            lower = np.tensordot(parts, at_matrix[:degree], 1)
            at_matrix[degree] = (matrix @ at_matrix[degree - 1] - lower) / norm
            advance(1)
    return at_matrix, at_nodes, recurrence
