"""A basis in which an ill-conditioned problem is better conditioned.

Most such problems are so only through their basis: monomials, say, in place of orthogonal
polynomials. Among all P·M(λ)·Q with determinants 1, and all affine changes of λ, the one whose
coefficients have the least norm does not depend on the basis that M came in. It is what scaling
the rows and columns is for diagonal P and Q, and is known as operator scaling (Gurvits; Kempf and
Ness). Newton's method finds it in doubles, a few digits at a time, and each such change is
applied to the exact entries.
"""

from collections.abc import Sequence
from math import comb

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import gammaln

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time, stage
from rmeptk.errors import InputError
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.problem.basis import Basis
from rmeptk.problem.degrees import entry_degrees
from rmeptk.problem.monomials import monomials_up_to

# A change whose matrices have a smaller condition number together is not worth making.
_WORTHWHILE = 1e3
# Past this one, rounding errors would mislead the next steps, and the exact entries are read anew.
_TRUSTED = 1e8
_MOST_STEPS = 30
# Where there is no least norm, as for triangular matrices, this keeps the steps short.
_RIDGE = 1e-4
# A step that changes the coefficients by less than this share is the last.
_SETTLED = 3e-3
# The parameters are left as they are if a change would bring in more monomials than this.
_MOST_MONOMIALS, _MOST_FILL = 200, 2
_CG_STEPS = 100
_LABEL = "seeking a better basis"


def better_basis(balanced: Balanced) -> Basis | None:
    """A change of basis for the problem as it was given; None if its own is about as good."""
    basis, current, steps = None, balanced, 0
    with stage(_LABEL, _MOST_STEPS) as advance, np.errstate(all="ignore"):
        while steps < _MOST_STEPS:
            change = _Change(current.polynomial)
            while steps < _MOST_STEPS and change.condition < _TRUSTED:
                steps = steps + 1 if change.step() > _SETTLED else _MOST_STEPS
                advance(1)
            if not _WORTHWHILE < change.condition < np.inf:
                break
            try:
                later = _scaling(current).followed_by(change.basis())
                whole = later if basis is None else basis.followed_by(later)
                if steps < _MOST_STEPS:
                    current = Balanced(whole.changed(balanced.problem))
            except (InputError, OverflowError):  # outside the range of doubles
                break
            basis = whole
    return basis


class _Change:
    """P, Q and G in doubles, and the equations in that basis."""

    def __init__(self, polynomial: MatrixPolynomial) -> None:
        self._given = polynomial.blocks
        self._affine = all(map(_stays_sparse, polynomial.blocks))
        self._forms = [_Form(block, self._affine) for block in polynomial.blocks]
        self._parameters = np.eye(polynomial.k + 1)
        self.condition = 1.0

    def step(self) -> float:
        """Improve the basis, and say by about how much the coefficients changed."""
        try:
            moved = max(form.equilibrate() for form in self._forms)
            if self._affine:
                generator = _affine_step(self._forms)
                self._parameters = self._parameters @ scipy.linalg.expm(generator)
                moved = max(moved, *(form.substitute(generator) for form in self._forms))
            self.condition = np.linalg.cond(self._parameters) * max(
                np.linalg.cond(form.rows) * np.linalg.cond(form.columns) for form in self._forms
            )
        except (np.linalg.LinAlgError, ValueError):
            self.condition, moved = np.inf, 0.0
        return moved

    def basis(self) -> Basis:
        """The change so far, but for unitary factors: these make P and Q keep the degrees."""
        rows, columns = [], []
        for block, form in zip(self._given, self._forms, strict=True):
            degrees = entry_degrees(block.exponents, block.stack)
            rows.append(_triangular(form.rows.T, degrees.max(axis=1)).T)
            columns.append(_triangular(form.columns, degrees.max(axis=0)))
        first_row = np.eye(len(self._parameters))[:1]
        affine = np.vstack([first_row, self._parameters[1:] / self._parameters[0, 0]])
        return Basis.of_doubles(rows, columns, affine)


class _Form:
    """One equation, homogeneous in z = (1, λ), in the basis of monomials that rotations respect."""

    def __init__(self, block: MatrixPolynomial, full: bool) -> None:
        k, d = block.k, block.degree
        exponents = np.array(monomials_up_to(k, d)) if full else block.exponents
        self._exponents = np.column_stack([d - exponents.sum(axis=1), exponents])
        weights = np.exp((gammaln(self._exponents + 1).sum(axis=1) - gammaln(d + 1)) / 2)
        self.stack = (block.full_stack() if full else block.stack) * weights[:, None, None]
        self.stack /= np.linalg.norm(self.stack)
        self.rows, self.columns = np.eye(block.rows), np.eye(block.n)
        #: For each i and j, the matrix of zⱼ·∂/∂zᵢ on the coefficients.
        self.derivations = _derivations(self._exponents) if full else np.empty(0)

    def equilibrate(self) -> float:
        """A Newton step for P and Q."""
        X, Y = _newton_step(self.stack)
        check_time(_LABEL)
        P, Q = scipy.linalg.expm(X), scipy.linalg.expm(Y)
        self.rows, self.columns = P @ self.rows, self.columns @ Q
        check_time(_LABEL)
        return self._replace(_left_product(P, self.stack) @ Q)

    def substitute(self, generator: Array) -> float:
        """Put exp(generator)·z for z."""
        change = scipy.linalg.expm(np.tensordot(generator, self.derivations, 2))
        return self._replace(np.tensordot(change, self.stack, 1))

    def _replace(self, stack: Array) -> float:
        before, self.stack = self.stack, stack / np.linalg.norm(stack)
        return float(np.linalg.norm(self.stack - before))


def _newton_step(stack: Array) -> tuple[Array, Array]:
    """Hermitian X and Y of trace 0 for which e^X·A·e^Y has about the least norm."""
    _, rows, n = stack.shape
    conjugates = stack.conj()

    def parts(vector: Array) -> tuple[Array, Array]:
        return vector[: rows * rows].reshape(rows, rows), vector[rows * rows :].reshape(n, n)

    def gradient(change: Array) -> Array:
        check_time(_LABEL)
        sides = (
            np.tensordot(change, conjugates, ((0, 2), (0, 2))),
            np.tensordot(conjugates, change, ((0, 1), (0, 1))),
        )
        return np.concatenate([_traceless(side + side.conj().T).ravel() / 2 for side in sides])

    def hessian(vector: Array) -> Array:
        X, Y = parts(vector)
        image: Array = gradient(_left_product(X, stack) + stack @ Y) + _RIDGE / rows * vector
        return image

    side = -gradient(stack) / 2
    operator = LinearOperator((len(side),) * 2, hessian, dtype=stack.dtype)
    X, Y = parts(cg(operator, side, rtol=0.03, maxiter=_CG_STEPS)[0])
    moved = np.abs(_left_product(X, stack) + stack @ Y).max() / np.abs(stack).max()
    damping = max(1, moved, np.linalg.norm(X, 2) / 2, np.linalg.norm(Y, 2) / 2)
    return X / damping, Y / damping


def _affine_step(forms: Sequence[_Form]) -> Array:
    """The generator of a change of z that leaves z₀ alone and lowers the norms."""
    gradient = np.zeros(forms[0].derivations.shape[:2])
    for form in forms:
        flat = form.stack.reshape(len(form.stack), -1)
        gradient = gradient + np.tensordot(form.derivations, flat.conj() @ flat.T, 2)
    degrees = np.trace(gradient).real
    highest = max(np.trace(form.derivations).max() for form in forms)
    values, vectors = np.linalg.eigh(gradient.conj() * len(gradient) / degrees)
    logs = np.clip(-np.log(np.maximum(values, 0) + _RIDGE) / 2, -1, 1) / highest
    change = (vectors * np.exp(logs)) @ vectors.conj().T
    # A unitary factor changes no norm, and makes the change lower triangular.
    lower = np.linalg.cholesky(change @ change.conj().T)
    generator: Array = np.tril(scipy.linalg.logm(lower))
    return generator


def _derivations(exponents: Array) -> Array:
    places = {tuple(exponent): place for place, exponent in enumerate(exponents.tolist())}
    count, size = exponents.shape
    matrices, unit = np.zeros((size, size, count, count)), np.eye(size, dtype=int)
    for place, i in np.argwhere(exponents).tolist():
        for j in range(size):
            target = exponents[place] - unit[i] + unit[j]
            matrices[i, j, places[tuple(target)], place] = np.sqrt(exponents[place, i] * target[j])
    return matrices


def _left_product(matrix: Array, stack: Array) -> Array:
    """``matrix @ stack`` as one product, which is much faster for many narrow matrices."""
    return np.tensordot(matrix, stack, (1, 1)).transpose(1, 0, 2)


def _traceless(matrix: Array) -> Array:
    result: Array = matrix - np.trace(matrix) / len(matrix) * np.eye(len(matrix))
    return result


def _triangular(matrix: Array, degrees: Array) -> Array:
    """The matrix times a unitary one, so that no column takes from one of higher degree."""
    order = np.argsort(degrees, kind="stable")
    triangle = np.empty_like(matrix)
    triangle[np.ix_(order, order)] = scipy.linalg.rq(matrix[order], mode="r")
    return triangle


def _stays_sparse(block: MatrixPolynomial) -> bool:
    full = comb(block.k + block.degree, block.k)
    return full <= min(_MOST_MONOMIALS, _MOST_FILL * len(block.stack)) and block.k <= 12


def _scaling(balanced: Balanced) -> Basis:
    """The balancing, as a change of basis."""
    scaling, polynomial = balanced.scaling, balanced.polynomial
    rows, columns = np.exp2(scaling.rows), np.exp2(scaling.columns)
    return Basis.of_doubles(
        [np.diag(rows[span]) for span in polynomial.row_spans],
        [np.diag(columns[span]) for span in polynomial.column_spans],
        np.diag(np.exp2([0, *scaling.parameters])),
    )
