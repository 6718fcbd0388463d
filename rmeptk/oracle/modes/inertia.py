"""The number of negative eigenvalues of a Hermitian matrix, with every rounding error bounded."""

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array

_UNIT = EPS / 2
# Covers the rounding of the bounds themselves, and the terms of second order in the rounding unit.
_UPWARD = 1 + 2.0**-20
# Far above what underflow can lose, as long as no entry of X is above _LARGEST.
_FLOOR = 2.0**-200
_LARGEST = 2.0**250
# Covers the underflow of a weight's own rounding error.
_LEAST_WEIGHT = 2.0**-1000


@np.errstate(all="ignore")
def count_negative(stack: Array, weights: Array, radii: Array | float = 0.0) -> int | None:
    """The number of negative eigenvalues of H = Σ tⱼAⱼ, for all real |tⱼ − weightⱼ| ≤ radiusⱼ.

    A number also proves that each such H is regular; None proves nothing. The (T, n, n) `stack`
    holds Hermitian matrices Aⱼ, each entry within one rounding.

    For any X, let the diagonal of XᴴHX outweigh the rest of each row. Then X and H are regular, and
    by Gershgorin's theorem and Sylvester's law of inertia, that diagonal has the signs of H.
    """
    terms, n, _ = stack.shape
    if n == 0:
        return 0
    H = np.tensordot(weights, stack, axes=1)
    # One rounding of each entry, its sum, and two complex inner products of length n.
    gamma = 3 * (terms + 2 * n + 6) * _UNIT
    spread = np.tensordot(gamma * np.abs(weights) + radii + _LEAST_WEIGHT, np.abs(stack), axes=1)
    if not (np.isfinite(H).all() and np.isfinite(spread).all()):
        return None

    scales = spread.max(axis=1) ** -0.5
    try:
        X = scales[:, None] * _diagonalizer(np.nan_to_num(scales[:, None] * H * scales))
    except np.linalg.LinAlgError:
        return None
    moduli = np.abs(X)
    if not moduli.max() < _LARGEST:
        return None

    product = X.conj().T @ (H @ X)
    diagonal = product.diagonal().real
    rest = np.abs(product - np.diag(diagonal)).sum(axis=1)
    errors = moduli.T @ (spread @ moduli.sum(axis=1))
    is_dominant = (np.abs(diagonal) > _UPWARD * (rest + errors) + _FLOOR) & np.isfinite(diagonal)
    return int(np.sum(diagonal < 0)) if is_dominant.all() else None


def _diagonalizer(H: Array) -> Array:
    """An X for which XᴴHX is nearly diagonal with entries ±1, from H = LDLᴴ."""
    L, D, order = scipy.linalg.ldl(H)
    invert = scipy.linalg.get_lapack_funcs("trtri", (L,))
    X: Array = invert(L[order], lower=True)[0].conj().T[np.argsort(order)]
    values = D.diagonal().real.copy()
    for first in np.flatnonzero(D.diagonal(1)):  # D has blocks of order 1 and 2
        block = slice(first, first + 2)
        values[block], vectors = np.linalg.eigh(D[block, block])
        X[:, block] = X[:, block] @ vectors
    X /= np.sqrt(np.abs(values))
    return X
