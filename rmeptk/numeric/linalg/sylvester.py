"""The equation A·Z·Cᵀ − C·Z·Aᵀ = R, for (m + 1) × m matrices, skew R and symmetric Z."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse

from rmeptk.base.arrays import Array, solve_each

# LAPACK's triangular solver uses no matrix products, so it only gets blocks up to this order.
_BLOCK = 48
# A solver that leaves a larger relative residual corrects each solution once.
_ACCURATE = 1e-8
# Above this one, a correction is not enough.
_CORRECTABLE = 1e-6


class SkewSylvester:
    """Solves the equation in O(m³) operations, after two eigenvalue decompositions.

    It has one solution exactly when no combination of A and C loses rank. Two random
    projections of the rows, as in Algorithm 1, turn it into a square Sylvester equation.

    Attributes
    ----------
    growth : float
        By how much the solver lengthens a random right side; huge or NaN if it is singular.
    """

    def __init__(self, A: Array, C: Array, rng: np.random.Generator) -> None:
        # A rotation of (A, C) leaves the equation as it is, and gives C full rank.
        angle = rng.uniform(0.5, 1.0)
        self._A = np.cos(angle) * A - np.sin(angle) * C
        self._C = np.sin(angle) * A + np.cos(angle) * C
        first, second = _left_inverses(self._C, rng)
        probe = rng.standard_normal((len(A), len(A))).astype(A.dtype)
        probe -= probe.T
        # Eigenvectors make each solve faster than Schur vectors do, unless they are too oblique.
        for form in (_Diagonal, _Triangular)[len(A) <= _BLOCK :]:
            self._form: _Diagonal | _Triangular = form(first @ self._A, (second @ self._A).T)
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
        solution = form.left @ form.solve(self._left @ side @ self._right) @ form.right_inverse
        symmetric: Array = (solution + solution.T) / 2
        return symmetric

    def _residual(self, solution: Array, side: Array) -> Array:
        product = self._A @ solution @ self._C.T
        residual: Array = side - (product - product.T)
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
        first, self.left, self._rows = _eigenbasis(S)
        second, self.right, self._columns = _eigenbasis(T)
        self.left_inverse, self.right_inverse = (
            solve_each(basis[None], np.eye(len(S)))[0] for basis in (self.left, self.right)
        )
        self._factors = 1 / (first[:, None] - second)

    def solve(self, side: Array) -> Array:
        solution: Array
        if np.iscomplexobj(side):
            solution = side * self._factors
        else:
            rows, columns = self._rows, self._columns
            inner = (rows.conj().T @ side @ columns) * self._factors
            solution = np.ascontiguousarray((rows @ inner @ columns.conj().T).real)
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
