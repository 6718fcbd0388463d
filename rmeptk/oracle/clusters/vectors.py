"""Approximate eigenvectors of a problem in one parameter, from its decomposition."""

import numpy as np

from rmeptk.base.arrays import EPS, Array, solve_each
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.decomposition import Decomposition
from rmeptk.oracle.clusters.gershgorin import approximate_inverse
from rmeptk.oracle.clusters.lifting import Lifting


@np.errstate(all="ignore")
def eigentriples(certificate: Certificate) -> tuple[Array, Array, Array]:
    """The centers, each as often as its multiplicity, and their right and left vectors as rows.

    Every row of the certificate must be `by_gershgorin`. The vectors are not proved.
    """
    found, decomposition, n = certificate.found, certificate.decomposition, certificate.problem.n
    assert decomposition is not None
    X = decomposition.basis
    Y = approximate_inverse(Lifting(certificate.balls, decomposition.chart), X)[:, :n]
    rights, lefts = [], []
    for row, number in enumerate(found.blocks.tolist()):
        span, copies = decomposition.spans[number], int(found.multiplicities[row])
        right, left = _within_block(decomposition, span, found.centers[row, 0], copies)
        # The companion's vector holds x, λx, …, of which the largest is the most accurate.
        part = slice(n) if abs(found.centers[row, 0]) < 1 else slice(-n, None)
        rights.append((X[part, span] @ right).T)
        lefts.append(left @ Y[span])
    points, paired = (np.repeat(a, found.multiplicities, 0) for a in (found.centers, found.paired))
    triple = points, np.vstack(rights, dtype=complex), np.vstack(lefts, dtype=complex)
    points, right, left = (np.vstack([each, each[paired].conj()]) for each in triple)
    return points, right, left


def _within_block(
    decomposition: Decomposition, span: slice, point: complex, copies: int
) -> tuple[Array, Array]:
    """Right and left eigenvectors of a block, by one step of inverse iteration."""
    size = span.stop - span.start
    starts = np.eye(size)
    if size == 1:
        return starts, starts
    if copies < size:
        starts = np.random.default_rng(0).standard_normal((size, copies))
    value = point / (1 - decomposition.chart[0] * point) + 2 * EPS * max(1, abs(point))
    shifted = decomposition.matrices[0, span, span] - value * np.eye(size)
    right, left = solve_each(np.array([shifted, shifted.T]), starts)
    return right, left.T
