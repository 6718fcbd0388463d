"""The signs with which one parameter grows with every index, and directions that show it.

Write each equation as Hᵢ(λ) = Hᵢ(0) − Gᵢ(λ), with Gᵢ linear. The parameter λₚ grows with every
index if all Gᵢ(α) are positive definite for some α with αₚ > 0, and each other pattern of positive
and negative definite Gᵢ(α) occurs for some α with αₚ = 0. docs/theory/evidence.md has the proof.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy.linalg
from scipy.optimize import linprog

from rmeptk.base.arrays import Array, norms, spans
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError
from rmeptk.numeric.modes.equations import Equation, smallest_row
from rmeptk.numeric.modes.newton import LABEL, Mode
from rmeptk.problem import Problem
from rmeptk.problem.system import linear_stack

#: There are 2ᵏ⁻¹ directions to find.
MAX_EQUATIONS = 12
# A matrix is searched as Hermitian if it is so to this relative error.
_NEARLY_HERMITIAN = 1e-13
# Collocation at a point that two intervals share leaves a Gᵢ(α) singular: so the least of its
# eigenvalues may be this far below 0.
_SEMIDEFINITE = 1e-12
# The unknowns of the linear program are about this large, since its tolerance is absolute.
_PROGRAM_SCALE = 1e6
_MOST_CUTS = 100
_BALANCING_SWEEPS = 20


@dataclass(frozen=True, eq=False)
class OrientedSystem:
    """A system in which the parameter grows with every index, scaled by powers of two.

    Attributes
    ----------
    equations : tuple of Equation
        sign·D·W(`units` ∘ μ)·D times a positive number, for each equation W of the problem.
    parameter : int
    signs : (k,) ndarray
    units : (k,) ndarray
        That of the parameter is negative if it falls with every index in the problem itself.
    columns : tuple of ndarray
        The diagonal of each D.
    directions : (2ᵏ⁻¹, k) ndarray
        The α, in the scaled parameters μ. The first makes every Gᵢ positive. If the system
        is Hermitian, the others are long enough for their ±Gᵢ to exceed those.
    """

    equations: tuple[Equation, ...]
    parameter: int
    signs: Array
    units: Array
    columns: tuple[Array, ...]
    directions: Array

    def eigenvector(self, mode: Mode) -> Array:
        """The unit factors of a mode, in the problem itself, one after another."""
        factors = [scale * pair.right for scale, pair in zip(self.columns, mode.pairs, strict=True)]
        return np.concatenate([factor / norms(factor) for factor in factors])


@np.errstate(all="ignore")
def orient(problem: Problem, parameter: int) -> OrientedSystem:
    """Orient a linear square system. `InconclusiveError` says why its modes have no such order."""
    if problem.k > MAX_EQUATIONS:
        raise InconclusiveError(f"the search by indices takes at most {MAX_EQUATIONS} equations")
    stacks = [linear_stack(equation) for equation in problem.equations]
    are_hermitian = [is_nearly_hermitian(stack) for stack in stacks]
    for number, (stack, is_hermitian) in enumerate(zip(stacks, are_hermitian, strict=True), 1):
        if not is_hermitian and (np.iscomplexobj(stack) or not is_nearly_hermitian(stack[1:])):
            raise InconclusiveError(
                f"equation {number} is not Hermitian, nor real and symmetric but for its constant"
            )
    factors, units = _balance(stacks)
    columns = []
    for i, is_hermitian in enumerate(are_hermitian):
        stack = stacks[i] * (factors[i] * np.append(1, units))[:, None, None]
        weights = np.abs(stack[1:].diagonal(axis1=1, axis2=2)).sum(axis=0)
        columns.append(_power_of_two(weights**-0.5 if is_hermitian else np.ones(len(weights))))
        stacks[i] = stack * columns[i][:, None] * columns[i]
    if not all(np.isfinite(stack).all() for stack in stacks):
        raise InconclusiveError("the entries differ too much in size")

    name = problem.parameters[parameter]
    disorder = InconclusiveError(f"the system is not definite with {name} growing with each index")
    # The traces give a mean of the modes. The indices count from the end that is nearer to zero.
    traces = np.array([stack.trace(axis1=1, axis2=2).real for stack in stacks])
    if np.linalg.matrix_rank(traces[:, 1:]) < problem.k:
        raise disorder
    slopes = np.linalg.inv(-traces[:, 1:])[parameter]
    growth = 1 if slopes @ traces[:, 0] >= 0 else -1
    signs = np.where(growth * slopes > 0, 1, -1)
    units[parameter] *= growth
    for stack, sign in zip(stacks, signs, strict=True):
        stack *= sign
        stack[1 + parameter] *= growth

    directions = np.zeros((2 ** (problem.k - 1), problem.k))
    for row, pattern in enumerate(product([1], *[[1, -1]] * (problem.k - 1))):
        free = np.flatnonzero((np.arange(problem.k) != parameter) | (row == 0))
        families = [-sign * stack[1 + free] for sign, stack in zip(pattern, stacks, strict=True)]
        direction = _definite_direction(families)
        if direction is None:
            raise disorder
        directions[row, free] = direction
        if row and all(are_hermitian):
            directions[row] *= _stretch(stacks, pattern, directions[row], directions[0])
    if not directions[0, parameter] > 0:
        raise disorder
    equations = tuple(map(Equation, stacks, are_hermitian))
    return OrientedSystem(equations, parameter, signs, units, tuple(columns), directions)


def _definite_direction(families: Sequence[Array]) -> Array | None:
    """An α for which Σ αⱼGⱼ is positive semidefinite for each family G, and definite if it can be.

    Each vector x gives a linear condition Σ αⱼ·xᴴGⱼx ≥ 0. A linear program meets those that are
    known by the widest margin, and the eigenvectors of the least eigenvalues give the next ones.
    """
    diagonals = [family.diagonal(axis1=1, axis2=2).real.T for family in families]
    conditions = np.concatenate(diagonals)
    conditions = conditions / np.where(norms(conditions) > 0, norms(conditions), 1)[:, None]
    blocks = spans(map(len, diagonals))
    means = np.array([conditions[block].mean(axis=0) for block in blocks])
    direction, least = None, -np.inf
    for _ in range(_MOST_CUTS):
        check_time(LABEL)
        direction, margin = _widest_margin(conditions, means.mean(axis=0))
        if not margin >= -_SEMIDEFINITE or not np.all(means @ direction > _SEMIDEFINITE):
            return None
        cuts = np.array([_weakest_condition(family, direction) for family in families])
        least = (cuts @ direction).min()
        if least >= margin / 2 - _SEMIDEFINITE:
            break
        conditions = np.concatenate([conditions, cuts])
    return direction if least >= -2 * _SEMIDEFINITE else None


def _stretch(stacks: Sequence[Array], pattern: Sequence[int], mixed: Array, first: Array) -> float:
    """A factor for the mixed direction, with which each ±Gᵢ is twice that of the first, or more."""
    ratios = [1.0]
    for stack, sign in zip(stacks, pattern, strict=True):
        with suppress(np.linalg.LinAlgError):  # it is only semidefinite, and no proof will pass
            pencil = np.tensordot([-first, -sign * mixed], stack[1:], axes=1)
            ratios.append(scipy.linalg.eigvalsh(*pencil).max())
    return 2 * max(ratios)


def _widest_margin(conditions: Array, mean: Array) -> tuple[Array, float]:
    """The α with mean·α = 1 whose least product with a condition is largest, and that product.

    Both are divided by the length of α.
    """
    count, k = conditions.shape
    result = linprog(
        np.append(np.zeros(k), -1),
        A_ub=np.hstack([-conditions, np.ones((count, 1))]),
        b_ub=np.zeros(count),
        A_eq=[np.append(mean / (norms(mean) or 1), 0)],
        b_eq=[_PROGRAM_SCALE],
        bounds=(None, None),
        options={"presolve": False},
    )
    if not result.success:
        return np.zeros(k), -np.inf
    direction = result.x[:k] / norms(result.x[:k])
    return direction, (conditions @ direction).min()


def _weakest_condition(family: Array, direction: Array) -> Array:
    """The xᴴGⱼx, at unit length, for the x of the least eigenvalue of Σ αⱼGⱼ."""
    x = np.linalg.eigh(np.tensordot(direction, family, axes=1))[1][:, 0]
    condition: Array = (family @ x @ x.conj()).real
    return condition / (norms(condition) or 1)


def is_nearly_hermitian(stack: Array) -> bool:
    """Whether each matrix is Hermitian but for rounding errors."""
    errors = np.abs(stack - stack.conj().mT).max(axis=(1, 2))
    return bool(np.all(errors <= _NEARLY_HERMITIAN * np.abs(stack).max(axis=(1, 2))))


def _balance(stacks: Sequence[Array]) -> tuple[Array, Array]:
    """Factors for the equations and units for the parameters, with which the terms are near 1.

    Least squares on the logarithms undo any units that the system was given in. The sizes of the
    parameters' terms are then made to sum to about 1, in each equation and for each parameter.
    """
    k = len(stacks)
    sizes = np.array([np.abs(stack[1:]).max(axis=(1, 2)) for stack in stacks])
    terms = np.column_stack([[smallest_row(stack[0]) for stack in stacks], sizes])
    equation, term = np.nonzero(terms)
    incidence = np.hstack([np.eye(k)[equation], np.eye(k + 1)[term, 1:]])
    shifts = np.linalg.lstsq(incidence, -np.log2(terms[equation, term]))[0]
    columns = _power_of_two(np.exp2(shifts[k:]))
    for _ in range(_BALANCING_SWEEPS):
        rows = _power_of_two(1 / (sizes @ columns))
        columns = _power_of_two(1 / (rows @ sizes))
    return rows, columns


def _power_of_two(sizes: Array) -> Array:
    """The nearest powers of two; 1 in place of 0 or infinity."""
    powers: Array = np.exp2(np.rint(np.nan_to_num(np.log2(sizes), posinf=0, neginf=0)))
    return powers
