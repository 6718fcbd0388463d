"""Real critical points of a complex W, from a certificate of the problem of its Jordan chains.

That problem is `rmeptk.problem.chains.chain_problem`.
"""

from dataclasses import replace

import numpy as np

from rmeptk.base.precision import precision
from rmeptk.base.progress import seconds_left
from rmeptk.oracle.balls import BallProblem, column, normalized
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs


def with_real_by_symmetry(certificate: Certificate, bits: int) -> Certificate:
    """Mark the turning points that are their own mirror images, as far as the time allows.

    det W must have real coefficients. The mirror image of a critical point is then one too, and so
    an eigenvalue of the problem of chains.
    """
    found, real = certificate.found, certificate.found.real.copy()
    for row in np.flatnonzero(np.all(np.abs(found.centers.imag) <= found.radii, axis=1)).tolist():
        if seconds_left() < 0:
            break
        both = found.discs(row).joined_with(found.discs(row).conjugate())
        real[row] = _holds_no_other(certificate.balls, both, found.vector_discs(row), bits)
    return replace(certificate, found=replace(found, real=real))


def _holds_no_other(balls: BallProblem, discs: Discs, vector: Discs, bits: int) -> bool:
    """True only if the discs hold no eigenvalue but λ, whose eigenvector z is in `vector`.

    Scale the eigenvector z′ of another, λ′, to agree with z in one entry. Then M(λ′)(z′ − z) +
    (M(λ′) − M(λ))z = 0 makes a matrix singular that the Jacobian over the discs holds. If z′ has 0
    in that entry, the other columns of M(λ′) are dependent, which does the same.
    """
    with precision(bits):
        pivots = normalized(vector.centers, balls.factors)[1]
        jacobian = balls.linearized(discs.boxes(), vector.boxes(), pivots, bits)[1]
        solution = jacobian.solve(column([1] * jacobian.nrows()), nonstop=True, algorithm="precond")
        return all(entry.is_finite() for entry in solution.entries())
