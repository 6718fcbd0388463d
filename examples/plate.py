"""Lamb waves in a free isotropic plate, by a Galerkin method with Legendre polynomials.

The plate fills −1 ≤ z ≤ 1, and its density and shear modulus are 1. A wave has the displacements
u(z)·cos(kx − ωt) along the plate and w(z)·sin(kx − ωt) across it. With the coefficients of u and w
as one vector v, it satisfies

    (L0 + k·L1 + k²·L2 − ω²·M) v = 0.
"""

import numpy as np

#: The square of the speed of pressure waves. Poisson's ratio is 1/3, as in aluminium.
PRESSURE = 4


def plate_matrices(polynomials=13):
    """The real symmetric L0, L1, L2 and M, each of order 2·polynomials."""
    i, j = np.indices((polynomials, polynomials))
    lower, is_even = np.minimum(i, j), (i + j) % 2 == 0
    # The integrals of Pᵢ·Pⱼ, of Pᵢ·Pⱼ′ and of Pᵢ′·Pⱼ′.
    values = (i == j) * 2 / (2 * i + 1)
    mixed = 2.0 * ((j > i) & ~is_even)
    slopes = lower * (lower + 1.0) * is_even
    zero, coupling = np.zeros_like(values), mixed.T - (PRESSURE - 2) * mixed
    return (
        np.block([[slopes, zero], [zero, PRESSURE * slopes]]),
        np.block([[zero, coupling], [coupling.T, zero]]),
        np.block([[PRESSURE * values, zero], [zero, values]]),
        np.block([[values, zero], [zero, values]]),
    )
