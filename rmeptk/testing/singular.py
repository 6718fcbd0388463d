"""Singular systems: a strategy that draws them, and their regular part by exact algebra."""

from typing import Any

import numpy as np
from hypothesis import strategies as st

from rmeptk.base.arguments import optional_flag
from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.errors import InputError, TooLargeError
from rmeptk.problem import RMEP, System
from rmeptk.testing.sizes import Range, read_range

# Past this order of the matrices, the exact regular part takes minutes.
_LARGEST = 5


def singular_systems(*, n: Range = (2, 3), real: bool | None = None) -> st.SearchStrategy[System]:
    """Systems of two square equations in (λ, μ) that share a curve, with small integer entries.

    `check_solver` expects their finite regular eigenvalues. With W = A + λB − μI, the equations
    are W and W², or W and [W, 0; −I, W], or two block triangular pencils with a common block.

    Parameters
    ----------
    n : int or (int, int)
        The order of the first equation, up to 5: one value, or the least and the greatest.
    real : bool, optional
        True for real systems, False for complex ones; by default both.

    Returns
    -------
    SearchStrategy

    Raises
    ------
    InputError
        If an argument is not valid.
    TooLargeError
        If n is above 5.

    See Also
    --------
    systems, check_solver

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> find(singular_systems(), lambda each: each.degree > 1, settings=settings(database=None))
    System(2 × 2 and 2 × 2, 2 parameters, degree 2, real)
    """
    orders = read_range("n", n)
    if orders[-1] > _LARGEST:
        raise TooLargeError(f"n goes up to {orders[-1]:,}; the limit is {_LARGEST}")
    return _systems(orders, optional_flag(real, "real"))


@st.composite
def _systems(draw: st.DrawFn, orders: range, real: bool | None) -> System:
    n = draw(st.sampled_from(orders))
    is_real = not draw(st.booleans()) if real is None else real

    def integers() -> Array:
        entries = draw(st.lists(st.integers(-4, 4), min_size=n * n, max_size=n * n))
        return np.reshape(entries, (n, n))

    identity, zero = np.eye(n), np.zeros((n, n))
    A = integers() if is_real else integers() + 1j * (integers() + 5 * identity)
    B = integers()
    form = draw(st.sampled_from(["common block", "chain", "square"]))
    second: Any
    if form == "square":
        second = {(0, 0): A @ A, (1, 0): A @ B + B @ A, (2, 0): B @ B}
        second |= {(0, 1): -2 * A, (1, 1): -2 * B, (0, 2): identity}
    elif form == "chain":
        second = [np.block([[A, zero], [-identity, A]]), np.kron(np.eye(2), B), -np.eye(2 * n)]
    else:
        # Both are block upper triangular, with the same leading block of order m.
        m = draw(st.integers(1, max(n - 1, 1)))
        A[m:, :m] = B[m:, :m] = 0
        own = np.arange(n) >= m
        second = [
            np.where(own, integers(), A),
            np.where(own, identity, B),
            np.where(own, integers(), -identity),
        ]
    return System([[A, B, -identity], second])


def regular_part(system: System) -> RMEP | None:
    """A problem whose eigenvalues are the finite regular ones of a system; None if it has none.

    This is the staircase algorithm in exact arithmetic. It leaves square Dⱼ with a nonsingular
    D₀, and the problem is the Dⱼ − λⱼD₀, one below another.
    """
    from sympy.polys.matrices import DomainMatrix

    from rmeptk import symbolic

    if any(rows != n for rows, n in system.shapes):
        raise InputError("the system has infinitely many eigenvalues, and is not square")
    pencils = [symbolic.linearize(each.terms) for each in system.equations]
    determinants = [
        DomainMatrix.from_Matrix(each, extension=True)
        for each in symbolic.operator_determinants(*pencils)
    ]
    matrices = [each.to_field() for each in determinants[0].unify(*determinants[1:])]
    for _ in range(2):  # first the rows in which D₀ vanishes, and then the columns
        matrices = _with_independent_rows(matrices)
        if not all(matrices[0].shape):
            return None
        matrices = [each.transpose() for each in matrices]
    first, *others = (np.array(each.to_Matrix()) for each in matrices)
    units = np.eye(system.k, dtype=int)
    terms = {tuple(unit.tolist()): np.kron(-unit[:, None], first).tolist() for unit in units}
    return RMEP({(0,) * system.k: np.vstack(others).tolist(), **terms})


def _with_independent_rows(matrices: list[Any]) -> list[Any]:
    """Less the rows in which D₀ vanishes and the columns that they rule out, until none is left."""
    while all(matrices[0].shape):
        check_time("finding the regular part")
        first, *others = matrices
        echelon, kept = first.transpose().rref()
        if len(kept) == first.shape[0]:
            break
        lost = echelon.nullspace_from_rref(kept)
        conditions = [lost * each for each in others]
        kernel = conditions[0].vstack(*conditions[1:]).nullspace(divide_last=True).transpose()
        columns = list(range(first.shape[1]))
        matrices = [each.extract(list(kept), columns) * kernel for each in matrices]
    return matrices
