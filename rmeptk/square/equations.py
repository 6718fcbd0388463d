"""A system of matrix equations Wᵢ(λ)xᵢ = 0: reading it, balancing it, and counting exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import comb, prod
from typing import Any

import numpy as np

from rmeptk import exact
from rmeptk.base.arrays import Array
from rmeptk.base.entries import ExactMatrix, require_entries
from rmeptk.base.monomials import Exponent, monomials_up_to
from rmeptk.errors import InputError, NormalRankError
from rmeptk.numeric.pencils.operators import conditions
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem import RMEP, _read_terms
from rmeptk.results import plural
from rmeptk.scaling import Scaling, balance

_EQUATION = "a list of matrices [V0, V1, ..., Vk] or a mapping from exponents to matrices"


@dataclass(frozen=True, eq=False)
class Equation:
    """One matrix polynomial W of a system, exactly and in doubles."""

    terms: Mapping[Exponent, ExactMatrix]
    polynomial: MatrixPolynomial

    @property
    def shape(self) -> tuple[int, int]:
        return self.polynomial.rows, self.polynomial.n


def read_equations(equations: Any) -> list[Equation]:
    """The equations of a system whose conditions add up to its number of parameters."""
    if not _is_list(equations) or not len(equations):
        raise InputError(f"a system must be a list of equations, each {_EQUATION}")
    read = []
    for number, equation in enumerate(equations, 1):
        try:
            read.append(_read_equation(equation))
        except InputError as error:
            raise type(error)(f"equation {number}: {error}") from None
        if (k := read[-1].polynomial.k) != read[0].polynomial.k:
            raise InputError(
                f"equation {number} has {plural(k, 'parameter')}, "
                f"but equation 1 has {read[0].polynomial.k}"
            )
    total = sum(conditions(equation.shape) for equation in read)
    if total != k:
        raise InputError(
            f"the equations put {plural(total, 'condition')} on {plural(k, 'parameter')}, and the "
            "numbers must be equal: a square matrix puts one, and each further row one more"
        )
    return read


def require_full_ranks(equations: Sequence[Equation]) -> None:
    """Raise `NormalRankError` if the matrix of an equation is rank deficient for every λ."""
    for number, equation in enumerate(equations, 1):
        try:
            exact.require_full_rank(_block_diagonal([equation]))
        except NormalRankError as error:
            raise NormalRankError(f"equation {number}: {error}") from None


def scalings(equations: Sequence[Equation]) -> list[Scaling]:
    """A scaling that balances each equation; all agree on the parameters."""
    whole = balance(_block_diagonal(equations))
    rows, columns = np.cumsum([equation.shape for equation in equations], axis=0).T
    parts = zip(np.split(whole.rows, rows)[:-1], np.split(whole.columns, columns)[:-1], strict=True)
    return [Scaling(*part, whole.parameters, whole.scales) for part in parts]


def bezout_number(equations: Sequence[Equation]) -> int:
    """The most isolated eigenvalues that a system with these shapes and degrees can have."""
    return prod(
        int(each.polynomial.degree ** conditions(each.shape))
        * comb(each.shape[0], conditions(each.shape))
        for each in equations
    )


def tensor_problem(equations: Sequence[Equation]) -> RMEP:
    """The matrices I ⊗ … ⊗ Wᵢ(λ) ⊗ … ⊗ I, stacked: the same eigenvalues and multiplicities."""
    sizes = [equation.polynomial.n for equation in equations]
    columns = np.arange(prod(sizes))
    places, top = [], 0
    for i, equation in enumerate(equations):
        copies = np.moveaxis(columns.reshape(prod(sizes[:i]), sizes[i], -1), 1, 2)
        for own in copies.reshape(-1, sizes[i]):
            places.append((equation, top, own))
            top += equation.polynomial.rows
    return _assembled(places, top, len(columns))


def _block_diagonal(equations: Sequence[Equation]) -> RMEP:
    """diag(W₁, W₂, …), above as many rows of zeros as an `RMEP` needs."""
    places, top, left = [], 0, 0
    for equation in equations:
        rows, n = equation.shape
        places.append((equation, top, left + np.arange(n)))
        top, left = top + rows, left + n
    return _assembled(places, left + equations[0].polynomial.k - 1, left)


def _assembled(places: Sequence[tuple[Equation, int, Array]], rows: int, n: int) -> RMEP:
    """The problem with copies of equations, each from a given row down and in given columns."""
    exponents = {exponent for equation, _, _ in places for exponent in equation.terms}
    require_entries(len(exponents) * rows * n, "the system, as one problem,")
    dtype = np.result_type(*{equation.polynomial.stack.dtype for equation, _, _ in places})
    terms = {exponent: ExactMatrix(np.zeros((rows, n), dtype), {}) for exponent in exponents}
    for equation, top, columns in places:
        for exponent, matrix in equation.terms.items():
            terms[exponent].rounded[top : top + len(matrix.rounded), columns] = matrix.rounded
            for (i, j), value in matrix.inexact.items():
                terms[exponent].inexact[top + i, int(columns[j])] = value
    return RMEP(terms)


def _read_equation(equation: Any) -> Equation:
    if isinstance(equation, RMEP):
        equation = equation.exact_coefficients
    elif _is_list(equation) and len(equation) > 1:
        equation = dict(zip(monomials_up_to(len(equation) - 1, 1), equation, strict=True))
    if not isinstance(equation, Mapping) or not equation:
        raise InputError(f"an equation must be {_EQUATION}")
    terms = {key: term for key, term in _read_terms(equation).items() if term.rounded.any()}
    if not terms:
        raise NormalRankError("every matrix is zero, so the normal rank is 0")
    stack = np.array([term.rounded for term in terms.values()])
    if stack.shape[1] < stack.shape[2]:
        raise InputError(f"the matrices are {stack.shape[1]} × {stack.shape[2]}: too few rows")
    return Equation(terms, MatrixPolynomial(np.array(list(terms), dtype=np.int64), stack))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
