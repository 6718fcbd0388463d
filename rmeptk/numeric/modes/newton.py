"""The mode with given oscillation indices.

The eigenvalue φᵢ of Hᵢ(λ) at a given position is a continuous function of λ, and the mode solves
φ₁ = … = φₖ = 0. Newton's method on these is Eisenmann's (arXiv 2408.04194).
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError
from rmeptk.numeric.modes.equations import ComplexEigenvalueError, Eigenpair, Equation

Index: TypeAlias = tuple[int, ...]

# Newton's method has converged when each φᵢ is within this many of its rounding errors.
_ROUNDING_ERRORS = 16
_QUICK_STEPS = 7
_CAREFUL_STEPS = 60
_HALVINGS = 20
# A step must end below the largest of this many earlier residuals, and not below the last alone.
_MEMORY = 4
# A whole step must gain this part of that residual, or the steps may go round in a cycle.
_LEAST_GAIN = 0.5
LABEL = "finding the lowest modes"


class Mode(NamedTuple):
    """A real eigenvalue of the system, with the eigenpair of each Hᵢ(λ) for 0."""

    point: Array
    pairs: tuple[Eigenpair, ...]

    def errors(self) -> Array:
        """About how far from the true mode Newton's method may have stopped, in each parameter."""
        jacobian = np.array([pair.quotients[1:] for pair in self.pairs])
        noise = np.array([pair.noise for pair in self.pairs])
        errors: Array = 2 * _ROUNDING_ERRORS * np.abs(np.linalg.pinv(jacobian)) @ noise
        return errors


def find_mode(equations: Sequence[Equation], index: Index, guesses: Sequence[Array]) -> Mode:
    """The mode with this index, from the first of the `guesses` that leads to it.

    Raises `InconclusiveError` if none does.
    """
    with np.errstate(all="ignore"):
        with suppress(np.linalg.LinAlgError, ComplexEigenvalueError):
            mode = _nearest_mode(equations, guesses[0])
            places = zip(equations, index, strict=True)
            if mode and all(equation.has_index(mode.point, place) for equation, place in places):
                return mode
        why = "Newton's method does not converge"
        for guess in guesses:
            try:
                if mode := _mode_by_index(equations, index, guess):
                    return mode
            except np.linalg.LinAlgError:
                why = "the system is singular there"
            except ComplexEigenvalueError as error:
                why = str(error)
    raise InconclusiveError(f"no mode with the indices {index} is found, as {why}")


def _nearest_mode(equations: Sequence[Equation], point: Array) -> Mode | None:
    """Some mode near the point. A step takes one factorization for each equation."""
    starts: Sequence[Eigenpair | None] = [None] * len(equations)
    for _ in range(_QUICK_STEPS):
        check_time(LABEL)
        both = zip(equations, starts, strict=True)
        pairs = tuple(equation.nearest_eigenpair(point, start=start) for equation, start in both)
        if _has_converged(pairs) and starts[0] is not None:
            return Mode(point, pairs)
        point, starts = point + _newton_step(pairs), pairs
    return None


def _mode_by_index(equations: Sequence[Equation], index: Index, point: Array) -> Mode | None:
    """Damped Newton's method. A step takes the eigenvalues of each matrix."""

    def evaluate(point: Array) -> tuple[Eigenpair, ...]:
        check_time(LABEL)
        places = zip(equations, index, strict=True)
        return tuple(equation.eigenpair_at(point, place) for equation, place in places)

    pairs = evaluate(point)
    residuals = [_residual(pairs)]
    for _ in range(_CAREFUL_STEPS):
        if _has_converged(pairs):
            return Mode(point, pairs)
        step = _newton_step(pairs)
        for halvings in range(_HALVINGS):
            pairs = evaluate(point + step)
            goal = (1 - _LEAST_GAIN / 2**halvings) * max(residuals[-_MEMORY:])
            if _residual(pairs) < goal or _has_converged(pairs):
                break
            step = step / 2
        else:
            return None
        point = point + step
        residuals.append(_residual(pairs))
    return None


def _newton_step(pairs: Sequence[Eigenpair]) -> Array:
    jacobian = np.array([pair.quotients[1:] for pair in pairs])
    step: Array = np.linalg.solve(jacobian, [-pair.value for pair in pairs])
    if not np.isfinite(step).all():
        raise np.linalg.LinAlgError
    return step


def _residual(pairs: Sequence[Eigenpair]) -> float:
    return max(abs(pair.value) for pair in pairs)


def _has_converged(pairs: Sequence[Eigenpair]) -> bool:
    return all(abs(pair.value) <= _ROUNDING_ERRORS * pair.noise for pair in pairs)
