"""Approximate eigenvectors of a problem in one parameter, from its decomposition."""

import numpy as np

from rmeptk.base.arrays import EPS, Array, solve_each
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.decomposition import Decomposition
from rmeptk.oracle.clusters.gershgorin import approximate_inverse
from rmeptk.oracle.clusters.lifting import Lifting

# An imaginary part, or the denominator of the chart, below this relative size is taken for 0.
_NOISE = 1e-10


def eigentriples(certificate: Certificate) -> tuple[Array, Array, Array]:
    """The centers, each as often as its multiplicity, and their right and left vectors as rows.

    Every row of the certificate must be `by_gershgorin`. The vectors are not proved.
    """
    found, decomposition = certificate.found, certificate.decomposition
    assert decomposition is not None
    rows = found.blocks, found.centers, found.multiplicities, found.paired
    return _triples(certificate.balls, decomposition, *rows)


def unproved_triples(
    balls: BallProblem, decomposition: Decomposition
) -> tuple[Array, Array, Array]:
    """The same before anything is enclosed, from the mean eigenvalue of each finite block."""
    diagonal = decomposition.matrices[0].diagonal().astype(complex)
    means = np.array([diagonal[span].mean() for span in decomposition.spans])
    denominators = 1 + decomposition.chart[0] * means
    is_kept, paired = np.abs(denominators) > _NOISE, np.zeros(len(means), dtype=bool)
    if balls.problem.is_real:
        means.imag[np.abs(means.imag) < _NOISE * np.maximum(1, np.abs(means))] = 0
        is_kept, paired = is_kept & (means.imag >= 0), means.imag > 0
    blocks = np.flatnonzero(is_kept)
    centers = (means[blocks] / (1 + decomposition.chart[0] * means[blocks]))[:, None]
    return _triples(
        balls, decomposition, blocks, centers, decomposition.sizes[blocks], paired[blocks]
    )


@np.errstate(all="ignore")
def _triples(
    balls: BallProblem,
    decomposition: Decomposition,
    blocks: Array,
    centers: Array,
    copies: Array,
    paired: Array,
) -> tuple[Array, Array, Array]:
    """For each center, its copies with vectors from its block, and their conjugates if paired."""
    X, n = decomposition.basis, balls.problem.n
    Y = approximate_inverse(Lifting(balls, decomposition.chart), X)[:, :n]
    rights, lefts = [np.empty((0, n))], [np.empty((0, n))]
    for row, number in enumerate(blocks.tolist()):
        span = decomposition.spans[number]
        right, left = _within_block(decomposition, span, centers[row, 0], int(copies[row]))
        # The companion's vector holds x, λx, …, of which the largest is the most accurate.
        part = slice(n) if abs(centers[row, 0]) < 1 else slice(-n, None)
        rights.append((X[part, span] @ right).T)
        lefts.append(left @ Y[span])
    points, paired = (np.repeat(a, copies, 0) for a in (centers, paired))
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
    solutions = solve_each(np.array([shifted, shifted.T]), starts)
    right, left = solutions if np.isfinite(solutions).all() else (starts, starts)
    return right, left.T
