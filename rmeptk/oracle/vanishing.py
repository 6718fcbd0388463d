"""Proofs that a component of an eigenvalue, or its imaginary part, is exactly 0.

No enclosure shows that, however small it is. It takes a symmetry, or an exact count.
"""

from dataclasses import replace

import numpy as np
from flint import arb

from rmeptk import exact
from rmeptk.base.arrays import Array
from rmeptk.base.progress import seconds_left
from rmeptk.exact.tensor import tensor_problem
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import MARGIN, Enclosures
from rmeptk.oracle.kernels import is_alone_in
from rmeptk.problem import RMEP
from rmeptk.problem.entries import ExactMatrix
from rmeptk.problem.symmetry import is_hermitian
from rmeptk.results import Evidence


def prove_real(certificate: Certificate, found: Enclosures) -> Array:
    """Which of the listed enclosures of a certificate are proved to hold a real eigenvalue.

    If each equation has real or Hermitian matrices, then M(λ̄) is the conjugate or the adjoint of
    M(λ). So the mirror image of an eigenvalue is one too. If it can be no other, λ̄ = λ.
    """
    problem, real = certificate.problem, found.real.copy()
    if problem.is_real or not all(each.is_real or is_hermitian(each) for each in problem.equations):
        return real
    if certificate.completeness is Evidence.PROVED:
        real[:] = True
        for i, j in replace(found, paired=real.copy()).collisions():
            real[[i, j]] &= i == j
        may_be_pair = found.by_gershgorin & (found.multiplicities > 1)
        return np.asarray(found.real | real & ~may_be_pair)
    for row in np.flatnonzero(found.by_krawczyk & ~off_axis(found)).tolist():
        region = found.discs(row).joined_with(found.discs(row).conjugate())
        vector = found.vector_discs(row)
        real[row] = seconds_left() >= 0 and is_alone_in(certificate.balls, region, vector)
    return real


def off_axis(found: Enclosures) -> Array:
    """Which enclosures are proved to hold no real point."""
    is_off = np.asarray(np.any(np.abs(found.centers.imag) > (1 + MARGIN) * found.radii, axis=1))
    for row in np.flatnonzero(~is_off & ~found.real).tolist():
        is_off[row] = found.discs(row).is_apart_from(found.discs(row).conjugate())
    return is_off


def prove_zeros(certificate: Certificate, j: int) -> Certificate:
    """Shrink each disc of λⱼ about 0 to the point 0, if an exact count shows that they all are.

    The eigenvalues with λⱼ = 0 are those of M with the rows λⱼ·I below it. In a complete
    certificate each lies in an enclosure whose disc of λⱼ holds 0. If they are as many as those
    enclosures, and these have one eigenvalue each, then none is left for another value of λⱼ.
    """
    problem, found = certificate.problem, certificate.found
    is_all = certificate.complete and certificate.completeness is Evidence.PROVED
    rows = [row for row in range(len(found)) if may_vanish(found.discs(row), j)]
    is_single = all(
        found.multiplicities[row] == 1 or found.discs(row).radii[j] == 0 for row in rows
    )
    if not (is_all and rows and is_single):
        return certificate
    count = exact.count(_with_rows_of_parameter(tensor_problem(problem), j), prove=True)
    if count.distinct != len(rows) + found.paired[rows].sum():
        return certificate
    sharp = found.sharp.copy()
    for row in rows:
        centers, radii = list(found.discs(row).centers), list(found.discs(row).radii)
        centers[j], radii[j] = 0 * centers[j], arb(0)
        sharp[row] = Discs(tuple(centers), tuple(radii))
    return replace(certificate, found=replace(found, sharp=sharp))


def may_vanish(discs: Discs, j: int) -> bool:
    """False only if the disc of λⱼ does not hold 0."""
    zero = Discs.about([0])
    return not Discs(discs.centers[j : j + 1], discs.radii[j : j + 1]).is_apart_from(zero)


def _with_rows_of_parameter(problem: RMEP, j: int) -> RMEP:
    """M with λⱼ·I below it."""
    m, n = problem.shape
    columns = np.arange(n)
    parts = {exponent: [(A, np.arange(m), columns)] for exponent, A in problem.terms.items()}
    exponent_of_j = tuple(int(i == j) for i in range(problem.k))
    parts.setdefault(exponent_of_j, []).append((ExactMatrix(np.eye(n), {}), m + columns, columns))
    return RMEP({key: ExactMatrix.assembled((m + n, n), each) for key, each in parts.items()})
