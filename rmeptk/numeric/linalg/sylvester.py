"""The generalized Sylvester equation A₁·Z·C₂ᵀ − C₁·Z·A₂ᵀ = R."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse

from rmeptk.base.arrays import Array, solve_each
from rmeptk.numeric.linalg.timing import require_time

# LAPACK's triangular solver uses no matrix products, so it only gets blocks up to this order.
_BLOCK = 48
# A solver that leaves a larger relative residual corrects each solution once.
_ACCURATE = 1e-8
# Above this one, a correction is not enough.
_CORRECTABLE = 1e-6


class Sylvester:
    """Solves the equation in O(m³) operations, after two eigenvalue decompositions.

    Parameters
    ----------
    pencils : sequence of (ndarray, ndarray)
        Two square pairs (A₁, C₁) and (A₂, C₂): there is one solution exactly when they have no
        eigenvalue in common. Or one (m + 1) × m pair that stands for both, with R skew and Z
        symmetric: there is one solution exactly when no combination of A and C loses rank. Two
        random projections of the rows, as in Algorithm 1, then make the equation square.

    Attributes
    ----------
    growth : float
        By how much the solver lengthens a random right side; huge or NaN if it is singular.
    """

    def __init__(self, pencils: Sequence[tuple[Array, Array]], rng: np.random.Generator) -> None:
        # A rotation of (A, C) leaves the equation as it is, and gives C full rank.
        angle = rng.uniform(0.5, 1.0)
        self._A = [np.cos(angle) * A - np.sin(angle) * C for A, C in pencils]
        self._C = [np.sin(angle) * A + np.cos(angle) * C for A, C in pencils]
        self._is_skew = len(pencils) == 1
        if self._is_skew:
            first, second = _left_inverses(self._C[0], rng)
        else:
            first, second = map(np.linalg.inv, self._C)
        probe = rng.standard_normal((first.shape[1], second.shape[1])).astype(first.dtype)
        if self._is_skew:
            probe -= probe.T
        # Eigenvectors make each solve faster than Schur vectors do, unless they are too oblique.
        for form in (_Diagonal, _Triangular)[max(probe.shape) <= _BLOCK :]:
            require_time(max(probe.shape), np.isrealobj(probe), "Preparing a Sylvester equation")
            self._form: _Diagonal | _Triangular = form(first @ self._A[0], (second @ self._A[-1]).T)
            self._left = self._form.left_inverse @ first
            self._right = second.T @ self._form.right
            solution = self._solve(probe)
            self.growth = float(np.linalg.norm(solution) / np.linalg.norm(probe))
            missed = np.linalg.norm(self._residual(solution, probe))
            self._corrects = not missed <= _ACCURATE * np.linalg.norm(probe)
            if missed <= _CORRECTABLE * np.linalg.norm(probe):
                break

    def solve(self, side: Array) -> Array:
        """Z, for R = `side`."""
        solution = self._solve(side)
        if self._corrects:
            solution += self._solve(self._residual(solution, side))
        return solution

    def _solve(self, side: Array) -> Array:
        form = self._form
        found = form.left @ form.solve(self._left @ side @ self._right) @ form.right_inverse
        solution: Array = (found + found.T) / 2 if self._is_skew else found
        return solution

    def _residual(self, solution: Array, side: Array) -> Array:
        product = self._A[0] @ solution @ self._C[-1].T
        other = product.T if self._is_skew else self._C[0] @ solution @ self._A[1].T
        residual: Array = side - (product - other)
        return residual


class _Triangular:
    """S·X − X·T = R in the bases `left` and `right`, where S and T have Schur form."""

    def __init__(self, S: Array, T: Array) -> None:
        self._S, self.left = scipy.linalg.schur(S, check_finite=False)
        self._T, self.right = scipy.linalg.schur(T, check_finite=False)
        self.left_inverse, self.right_inverse = self.left.conj().T, self.right.conj().T

    def solve(self, side: Array) -> Array:
        _solve_triangular(self._S, self._T, side)
        return side


class _Diagonal:
    """The same in bases of eigenvectors; of their real and imaginary parts, for real matrices."""

    def __init__(self, S: Array, T: Array) -> None:
        first, self.left, rows = _eigenbasis(S)
        second, self.right, columns = _eigenbasis(T)
        if rows is not None:  # SciPy multiplies by a sparse matrix far faster from the left
            self._there, self._back = (rows.conj().T, columns.T), (rows, columns.conj())
        self.left_inverse, self.right_inverse = (
            solve_each(basis[None], np.eye(len(basis)))[0] for basis in (self.left, self.right)
        )
        self._factors = 1 / (first[:, None] - second)

    def solve(self, side: Array) -> Array:
        solution: Array
        if np.iscomplexobj(side):
            solution = side * self._factors
        else:
            inner = (self._there[1] @ (self._there[0] @ side).T) * self._factors.T
            solution = np.ascontiguousarray((self._back[0] @ (self._back[1] @ inner).T).real)
        return solution


def _eigenbasis(matrix: Array) -> tuple[Array, Array, Any]:
    """Eigenvalues, a basis of the matrix's type, and a sparse unitary that makes eigenvectors."""
    values, vectors = scipy.linalg.eig(matrix, check_finite=False)
    if np.iscomplexobj(matrix):
        return values, vectors, None
    upper, lower, half = values.imag > 0, values.imag < 0, np.sqrt(0.5)
    diagonal = np.select([upper, lower], [half, -1j * half], 1)
    mixing = scipy.sparse.diags_array(
        [1j * half * upper[:-1], diagonal, half * upper[:-1]], offsets=[-1, 0, 1], format="csr"
    )
    return values, np.ascontiguousarray((vectors @ mixing.conj().T).real), mixing


def _left_inverses(matrix: Array, rng: np.random.Generator) -> list[Array]:
    """Two random left inverses. Each vanishes on a vector that is well outside the range."""
    unitary, triangle = scipy.linalg.qr(matrix, check_finite=False)
    inside, outside = unitary[:, :-1].conj().T, unitary[:, -1].conj()
    return [
        scipy.linalg.solve_triangular(triangle[:-1], inside + np.outer(slope, outside))
        for slope in rng.standard_normal((2, len(inside))) * (2 / np.sqrt(len(inside)))
    ]


def _solve_triangular(S: Array, T: Array, side: Array) -> None:
    """Overwrite `side` with the X of S·X − X·T = side, for S and T in Schur form."""
    if max(side.shape) <= _BLOCK:
        trsyl = scipy.linalg.get_lapack_funcs("trsyl", (S, T, side))
        solution, scale, _ = trsyl(S, T, side, isgn=-1)
        side[:] = solution / scale
    elif len(S) >= len(T):
        half = _middle(S)
        _solve_triangular(S[half:, half:], T, side[half:])
        side[:half] -= S[:half, half:] @ side[half:]
        _solve_triangular(S[:half, :half], T, side[:half])
    else:
        half = _middle(T)
        _solve_triangular(S, T[:half, :half], side[:, :half])
        side[:, half:] += side[:, :half] @ T[:half, half:]
        _solve_triangular(S, T[half:, half:], side[:, half:])


def _middle(triangle: Array) -> int:
    """Where to cut a Schur form in two without cutting a 2 × 2 block."""
    half = len(triangle) // 2
    return half + bool(triangle[half, half - 1])
