"""Dense factorizations that report trouble instead of warning about it."""

from typing import Any

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import Array


class LU:
    """An LU factorization, with an estimate `rcond` of the reciprocal condition number."""

    def __init__(self, matrix: Array) -> None:
        getrf, gecon, self._getrs = scipy.linalg.get_lapack_funcs(
            ("getrf", "gecon", "getrs"), (matrix,)
        )
        self._factors, self._pivots, singular = getrf(matrix)
        norm = np.abs(matrix).sum(axis=0).max()
        rcond = 0.0 if singular else float(gecon(self._factors, norm)[0])
        self.rcond = rcond if rcond > 0 else 0.0  # not NaN

    def solve(self, sides: Array) -> Array:
        """The solution for right-hand sides of the matrix's own type."""
        solution: Array = self._getrs(self._factors, self._pivots, sides)[0]
        return solution


def svd(matrix: Array, full: bool = True) -> tuple[Array, Array, Array]:
    """U, s and Vᴴ, by the slower algorithm if the fast one does not converge."""
    options: dict[str, Any] = {"full_matrices": full, "check_finite": False}
    try:
        left, values, right = scipy.linalg.svd(matrix, **options)
    except np.linalg.LinAlgError:
        left, values, right = scipy.linalg.svd(matrix, lapack_driver="gesvd", **options)
    return left, values, right
