"""The point around which the eigenvalues crowd, if that is far from the origin."""

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.numeric.polynomial import MatrixPolynomial

# The center is far if a matrix is smaller there than at the origin by this factor...
_CANCELLED = 1e-2
# ...but from this factor on, it is only a common zero of all its entries.
_VANISHED = 100 * EPS
# Far from the center, a step on terms of degree d covers 1/d of the way.
_STEPS = 100


@np.errstate(all="ignore")
def far_center(polynomial: MatrixPolynomial) -> Array | None:
    """The c with the least ‖M(c)‖, by Gauss–Newton steps; None unless some Wᵢ(c) is small."""
    exponents, units = polynomial.exponents, np.eye(polynomial.k, dtype=int)
    # The sum of the terms with any weights has the norm of this triangle times the weights.
    triangle = np.linalg.qr(polynomial.stack.reshape(len(exponents), -1).T, mode="r")

    def monomials(point: Array, powers: Array = exponents) -> Array:
        return np.asarray(np.prod(point ** np.maximum(powers, 0), axis=-1))

    center = np.zeros(polynomial.k, dtype=polynomial.stack.dtype)
    residual = triangle @ monomials(center)
    for _ in range(_STEPS):
        slopes = exponents * monomials(center, exponents[:, None] - units)
        moved = center - np.linalg.lstsq(triangle @ slopes, residual)[0]
        rest = triangle @ monomials(moved)
        if not np.linalg.norm(rest) < np.linalg.norm(residual):
            break
        center, residual = moved, rest
    # A single entry vanishes on a whole hypersurface, so that it is small shows nothing.
    for block in [each for each in polynomial.blocks if each.rows > 1] or [polynomial]:
        there, here = np.linalg.norm(block(np.array([center, 0 * center])), axis=(1, 2))
        if _VANISHED * here < there < _CANCELLED * here:
            return center
    return None
