"""Real critical points of a complex W, from a certificate of the problem of its Jordan chains.

That problem is `rmeptk.problem.chains.chain_problem`.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import lcm

import numpy as np
from flint import acb, acb_mat

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.errors import OutOfTimeError
from rmeptk.oracle.balls import BallProblem, column, normalized
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.problem import PolynomialMatrix
from rmeptk.problem.discriminant import critical_bound
from rmeptk.problem.symmetry import is_hermitian


def with_real_by_symmetry(certificate: Certificate, W: PolynomialMatrix, bits: int) -> Certificate:
    """Mark the turning points that are their own mirror images, as far as the time allows.

    If det W is real but for a constant factor, the mirror image of a critical point is one too, and
    so an eigenvalue of the problem of chains.
    """
    found, real = certificate.found, certificate.found.real.copy()
    rows = np.flatnonzero(np.all(np.abs(found.centers.imag) <= found.radii, axis=1)).tolist()
    with suppress(OutOfTimeError):
        for row in rows if rows and (is_hermitian(W) or _has_real_determinant(W)) else ():
            check_time("proving points real")
            both = found.discs(row).joined_with(found.discs(row).conjugate())
            real[row] = _holds_no_other(certificate.balls, both, found.vector_discs(row), bits)
    return replace(certificate, found=replace(found, real=real))


def _has_real_determinant(W: PolynomialMatrix) -> bool:
    """True only if the values of det W lie on one line through 0, on a grid that determines it."""
    if any(term.irrationals() for term in W.terms.values()):
        return False
    entries = [(key, *each) for key, term in W.terms.items() for each in term.rationals().items()]
    denominator = lcm(*(part.denominator for *_, number in entries for part in number))
    whole = [(key, place, [int(denominator * part) for part in z]) for key, place, z in entries]
    degrees = [side.degree for side in critical_bound(W).sides[:2]]
    direction = (0, 0)
    for first, second in product(*(range(degree + 1) for degree in degrees)):
        check_time("proving points real")
        parts = np.zeros((W.n, W.n, 2), dtype=object)
        for (a, b), place, number in whole:
            parts[place] += [first**a * second**b * part for part in number]
        value = _gaussian_determinant(parts)
        if value is None or value[0] * direction[1] != value[1] * direction[0]:
            return False
        direction = value if any(value) else direction
    return True


def _gaussian_determinant(parts: Array) -> tuple[int, int] | None:
    """Of a matrix of pairs of whole numbers, exactly; None if its ball is too wide to tell."""
    n = len(parts)
    with precision(2 * n * (int(np.abs(parts).max()) * n).bit_length() + 64):
        value = acb_mat([[acb(*pair) for pair in row] for row in parts.tolist()]).det()
        real, imag = value.real.unique_fmpz(), value.imag.unique_fmpz()
    return None if real is None or imag is None else (int(real), int(imag))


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
