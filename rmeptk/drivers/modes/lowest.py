"""`lowest`: its arguments, and the choice between its two routes."""

import math
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

from rmeptk.base import progress
from rmeptk.base.arguments import warn_of, whole_number
from rmeptk.base.limits import format_count, plural, require_memory
from rmeptk.base.names import listed
from rmeptk.drivers.methods import blas_threads
from rmeptk.drivers.modes.by_index import modes_by_index
from rmeptk.drivers.modes.whole import modes_from_whole
from rmeptk.errors import InconclusiveError, InputError, OutOfTimeError, TooLargeError
from rmeptk.numeric.modes.orientation import orient
from rmeptk.problem import Problem, require_problem
from rmeptk.results import Modes

#: A system with at most this many eigenvalues is solved whole if its modes have no order by index.
MOST_SOLVED_WHOLE = 2500
#: With at most this many, it is solved whole also for the sake of a proof.
MOST_SOLVED_FOR_PROOF = 400
# The search, the enclosures and the result hold about this many copies of each eigenvector.
_COPIES = 12


def lowest(
    system: Problem, count: int, parameter: int | str = -1, *, time_budget: float | None = None
) -> Modes:
    """The `count` modes in which one parameter has the least modulus, each one enclosed.

    The modes are found one by one, by their oscillation indices, so nothing of size n₁⋯nₖ is
    formed. That takes a definite system in which the parameter grows with every index, as the
    frequency of a separable wave equation does. If its matrices are Hermitian, it is also proved
    that no mode is missed. Any other system is solved whole, if it is small.

    An `RMEPWarning` tells of a tie at the last place, of a short list, and of a mode that is not
    enclosed, or only widely.

    Parameters
    ----------
    system : System
        k linear equations with square matrices. Each may have either sign.
    count : int
    parameter : int or str
        Its place, from 0, or its name. By default it is the last.
    time_budget : float, optional
        Seconds. When they run out, the modes that were found are returned with a warning.

    Returns
    -------
    Modes
        Its `complete` says whether they are proved to be the lowest, and its `reason` why.

    Raises
    ------
    InputError
        If an argument is not valid, or the system is not linear and square.
    InconclusiveError
        If the modes have no order by index and n₁⋯nₖ is above 2,500, if the eigenvalues are not
        finitely many, or if the time budget runs out before a mode is found.

    See Also
    --------
    rmeptk.models.sturm_liouville : Hermitian systems from differential equations.
    solve_near : The eigenvalues nearest to a point, of any problem.

    Examples
    --------
    >>> from rmeptk import System
    >>> plate = System.parse("[1 - x, 0; 0, 4 - x], [2 + x - y, 0; 0, 8 + x - y]")
    >>> modes = lowest(plate, 3, "y")
    >>> modes.eigenvalues.real.round(9).tolist(), modes.indices.tolist()
    ([[1.0, 3.0], [4.0, 6.0], [1.0, 9.0]], [[0, 0], [1, 0], [0, 1]])
    >>> print(modes.complete, modes.evidence)
    True proved
    """
    require_problem(system, or_system=True)
    if not is_linear_and_square(system):
        raise InputError(
            f"lowest takes linear equations with square matrices, not {system!r}; "
            "solve_near takes any problem"
        )
    count = whole_number(count, "count", 1)
    place = _read_parameter(parameter, system.parameters)
    total = math.prod(n for _, n in system.shapes)
    require_memory(16 * _COPIES * system.n * min(count, total), f"{format_count(count)} modes")
    with progress.time_budget(time_budget), blas_threads(max(n for _, n in system.shapes)):
        modes = _by_either_route(system, count, place, total)

    notes = list(modes.warnings)
    if len(modes) < count and (len(modes) == total or not notes):
        notes.append(f"there are only {len(modes):,} of the {format_count(count)} modes asked for")
    if modes.tied:
        notes.append(
            f"the last mode ties with {modes.tied:,} more; ask for {len(modes) + modes.tied:,} "
            "to have them all"
        )
    if loose := int((~modes.enclosed).sum()):
        notes.append(f"{plural(loose, 'mode')} not enclosed: multiple, nearly so, or out of time")
    warn_of(notes)
    return replace(modes, warnings=tuple(notes))


def is_linear_and_square(problem: Problem) -> bool:
    """Whether `lowest` takes a problem of this form."""
    are_square = all(rows == n for rows, n in problem.shapes)
    return are_square and problem.degree <= 1 and not problem.is_overdetermined


def _by_either_route(system: Problem, count: int, parameter: int, total: int) -> Modes:
    try:
        modes = modes_by_index(system, count, parameter)
    except OutOfTimeError:
        raise
    except InconclusiveError as error:
        if total <= MOST_SOLVED_WHOLE:
            return modes_from_whole(system, count, parameter)
        raise InconclusiveError(
            f"the modes cannot be ordered by their indices: {error}. The {format_count(total)} "
            f"eigenvalues are too many to solve whole. {_advice(system, parameter)}"
        ) from None
    if not modes.complete and total <= MOST_SOLVED_FOR_PROOF:
        is_only_tied = modes.tied and modes.enclosed.all() and not modes.warnings
        with suppress(InconclusiveError, TooLargeError):  # what was found is better than nothing
            return modes if is_only_tied else modes_from_whole(system, count, parameter)
    return modes


def _advice(system: Problem, parameter: int) -> str:
    for other, name in enumerate(system.parameters):
        with suppress(InconclusiveError):
            if other != parameter and orient(system, other):
                return f"They can be ordered by {name}"
    return "solve_near finds those nearest to a point"


def _read_parameter(parameter: Any, names: tuple[str, ...]) -> int:
    if isinstance(parameter, str) and parameter in names:
        return names.index(parameter)
    is_whole = isinstance(parameter, Integral) and not isinstance(parameter, bool)
    if is_whole and -len(names) <= parameter < len(names):
        return int(parameter) % len(names)
    raise InputError(f"the parameter must be one of {listed(names)}, not {parameter!r:.60}")
