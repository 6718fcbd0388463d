"""Arnoldi's method for every eigenvalue of an operator above a given modulus.

ARPACK needs their number in advance, and one start vector finds a single copy of an eigenvalue
that has several eigenvectors. Here the basis grows until the modulus is passed. What has
converged is then locked, and a new random start shows whether anything is left.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array

# The relative residual of a converged Ritz value. Newton's method does the rest later.
_CONVERGED = 1e-13
# That of the largest Ritz value left out: any larger eigenvalue would have shown by then.
_SETTLED = 1e-4
# Relative to the largest eigenvalue, a smaller one is lost in rounding errors.
_NEGLIGIBLE = 1e-11
# Ritz values whose moduli are relatively closer than this are kept or left together.
_TIE = 1e-6
# Eigenvalues this far below the floor are locked too, so that the next start settles sooner.
_MARGIN = 4
# Steps between two looks at the Ritz values, or an eighth of those taken if that is more.
_STEPS = 10


class Arnoldi:
    """An orthonormal basis of locked vectors, followed by a Krylov basis of what they leave.

    Attributes
    ----------
    steps : int
        How often the operator was applied.
    largest : float
        The largest modulus of a converged Ritz value.
    """

    def __init__(
        self,
        operator: Callable[[Array], Array],
        start: Callable[[], Array],
        capacity: int,
    ) -> None:
        self._operator, self._start = operator, start
        first = start()
        self._capacity = min(capacity, len(first))
        # Rows that are never written take no memory.
        self._basis = np.empty((self._capacity + 1, len(first)), dtype=first.dtype)
        self._hessenberg = np.zeros((self._capacity + 1, self._capacity), dtype=first.dtype)
        self._locked = self.steps = 0
        self.largest = 0.0
        self._begin(first)

    @property
    def is_full(self) -> bool:
        """Whether the basis could grow but for its capacity."""
        return self._length == self._capacity and not self._invariant

    def advance(self, wanted: int, floor: float) -> None:
        """Go on until `wanted` Ritz values have converged, or all those above `floor`."""
        while not (self._converged >= wanted or self.has_passed(floor) or self.is_full):
            taken = self._length - self._locked
            for _ in range(min(max(_STEPS, taken // 8), self._capacity - self._length)):
                self._step()
                if self._invariant:
                    break
            self._assess()

    def has_passed(self, floor: float) -> bool:
        """Whether every eigenvalue above `floor` that this start can find has converged."""
        if self._invariant:
            return True
        if self._converged == len(self._moduli):
            return bool(self._converged) and self._moduli[-1] < floor
        modulus, residual = self._moduli[self._converged], self._residuals[self._converged]
        return bool(modulus + residual < floor and residual < _SETTLED * floor)

    def has_found(self, floor: float) -> bool:
        """Whether this start has given an eigenvalue above `floor`."""
        return bool(self._converged) and self._moduli[0] > max(floor, _NEGLIGIBLE * self.largest)

    def subspace(self, floor: float) -> Array:
        """Orthonormal rows that span the locked and converged vectors, less those far below."""
        count = self._converged
        locked, active = self._basis[: self._locked], self._basis[self._locked : self._length]
        if not count:
            return locked.copy()
        between = self._moduli[count - 1 : count + 1].mean() if count < len(active) else 0.0
        cut = max(between, floor / _MARGIN, _NEGLIGIBLE * self.largest)
        triangle, vectors = scipy.linalg.schur(self._active(), check_finite=False)
        chosen = _schur_moduli(triangle) > cut
        trsen = scipy.linalg.get_lapack_funcs("trsen", (triangle,))
        vectors = trsen(chosen, triangle, vectors, job="N")[1]
        return np.vstack([locked, vectors[:, : chosen.sum()].T @ active])

    def restart(self, floor: float) -> None:
        """Lock `subspace(floor)`, and begin again with a new random vector."""
        kept = self.subspace(floor)
        self._locked = len(kept)
        self._basis[: len(kept)] = kept
        self._begin(self._start())

    def _begin(self, vector: Array) -> None:
        self._length, self._converged = self._locked, 0
        self._moduli = self._residuals = np.empty(0)
        self._hessenberg[:] = 0
        self._append(vector, self._locked)

    def _step(self) -> None:
        vector = self._operator(self._basis[self._length])
        self._length += 1
        self.steps += 1
        self._hessenberg[: self._length + 1, self._length - 1] = self._append(vector, self._length)

    def _append(self, vector: Array, place: int) -> Array:
        """Orthonormalize `vector` into the basis, and return its coordinates."""
        basis, before = self._basis[:place], np.linalg.norm(vector)
        coordinates = np.zeros(place + 1, dtype=vector.dtype)
        for _ in range(2):
            along = (basis @ vector.conj()).conj()
            vector = vector - along @ basis
            coordinates[:place] += along
        length = np.linalg.norm(vector)
        self._invariant = bool(place == len(vector) or length <= 100 * EPS * before)
        if not self._invariant:
            self._basis[place], coordinates[place] = vector / length, length
        return coordinates

    def _active(self) -> Array:
        return self._hessenberg[self._locked : self._length, self._locked : self._length]

    def _assess(self) -> None:
        values, vectors = scipy.linalg.eig(self._active(), check_finite=False)
        order = np.argsort(-np.abs(values))
        moduli = np.abs(values[order])
        residuals = np.abs(self._hessenberg[self._length, self._length - 1] * vectors[-1, order])
        count = int(np.sum(np.cumprod(residuals <= _CONVERGED * moduli)))
        while 0 < count < len(moduli) and moduli[count] > (1 - _TIE) * moduli[count - 1]:
            count -= 1
        self._moduli, self._residuals, self._converged = moduli, residuals, count
        if count:
            self.largest = max(self.largest, float(moduli[0]))


def _schur_moduli(triangle: Array) -> Array:
    """The moduli of the eigenvalues of a real or complex Schur form, in their order there."""
    products = np.abs(triangle.diagonal(1) * triangle.diagonal(-1))
    squares = np.abs(triangle.diagonal()) ** 2 + np.pad(products, (0, 1)) + np.pad(products, (1, 0))
    moduli: Array = np.sqrt(squares)
    return moduli
