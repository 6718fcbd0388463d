"""A few eigenvalues near a target, for problems too large to solve whole."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from rmeptk.base import progress
from rmeptk.base.arguments import one_of, warn_of, whole_number
from rmeptk.base.arrays import EPS, Array, frozen
from rmeptk.drivers.modes.lowest import is_linear_and_square
from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import balanced_problem
from rmeptk.drivers.solve import solve
from rmeptk.errors import InconclusiveError, InputError, OutOfTimeError, TooLargeError
from rmeptk.numeric.near.matrix_free import MatrixFreePencils
from rmeptk.numeric.near.shift_invert import Pencils, nearest_eigenpairs
from rmeptk.numeric.near.sizes import most_eigenvalues, pencil_order
from rmeptk.numeric.near.sparse_pencils import SparsePencils
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.spectra import spectrum_of
from rmeptk.problem import Problem, System, require_problem
from rmeptk.results import Spectrum, plural

NEAR_METHODS = ("auto", "sylvester", "sparse", "dense")

_PENCILS: dict[str, type[Pencils]] = {"sylvester": MatrixFreePencils, "sparse": SparsePencils}
# Up to this order of the D matrices, or this many times the count, iterating saves nothing.
_SMALL, _SMALL_EACH = 150, 12
# Up to this order, the whole spectrum is an affordable way out when the iteration is in doubt.
_AFFORDABLE = 2500


def solve_near(
    problem: Problem,
    target: ArrayLike,
    count: int,
    *,
    method: str = "auto",
    seed: int = 0,
    time_budget: float | None = None,
) -> Spectrum:
    """The `count` eigenvalues λ with the least ‖λ − target‖₂, nearest first.

    A multiple eigenvalue counts as often as its multiplicity. If the iteration cannot rule out
    a nearer eigenvalue, or cannot tell a multiple eigenvalue from a tight cluster, or fewer are
    found than asked for, an `RMEPWarning` says so.

    Parameters
    ----------
    problem : RMEP or System
    target : (k,) array_like
        Real or complex. It may be an eigenvalue.
    count : int
    method : str
        ``"sylvester"`` (k = 2) iterates without forming the D or Δ matrices, ``"sparse"``
        iterates on their factorizations, and ``"dense"`` picks from the result of `solve`.
        ``"auto"`` takes the first of these that applies, or the last if the problem is small.
    seed : int
    time_budget : float, optional
        Seconds. When they run out, what was found is returned with a warning.

    Returns
    -------
    Spectrum
        Its ``details["distances"]`` are the distances from the target.

    Raises
    ------
    InputError
        If an argument is not valid, the method does not apply, or the normal rank is not full.
    TooLargeError
        If the work would not fit in memory.
    InconclusiveError
        If the pencils are singular, or the time budget runs out before anything is found.

    See Also
    --------
    lowest : The modes of a linear square system in which one parameter is least.
    verify : With ``complete=False``, proves these eigenvalues without solving the problem.

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> circle_and_line = RMEP({(0, 0): [[-25], [-3]], (1, 0): [[0], [1]],
    ...                         (2, 0): [[1], [0]], (0, 2): [[1], [0]]})
    >>> solve_near(circle_and_line, [0, -1], 1).eigenvalues.real.round(12)
    array([[ 3., -4.]])
    """
    require_problem(problem, or_system=True)
    point = _read_target(target, problem.k)
    count = whole_number(count, "count", 1)
    chosen = _choose(problem, count, one_of(method, "the method", NEAR_METHODS))
    with progress.time_budget(time_budget), _pointing_to_lowest(problem):
        if chosen == "dense":
            return _from_whole_spectrum(problem, point, count, seed)
        options, balanced = Options(seed), balanced_problem(problem)
        may_fall_back = method == "auto" and _order(problem) <= _AFFORDABLE
        try:
            found = nearest_eigenpairs(
                balanced,
                balanced.scaling.to_balanced(point),
                min(count, most_eigenvalues(balanced.polynomial)),
                _PENCILS[chosen],
                options.rng(),
            )
        except InconclusiveError as error:
            if isinstance(error, OutOfTimeError) or not may_fall_back:
                raise
            return _from_whole_spectrum(problem, point, count, seed)
        if (found.doubt or found.unresolved) and may_fall_back:
            with suppress(OutOfTimeError, TooLargeError):  # what was found is better than nothing
                progress.check_time("solving the whole problem")
                return _from_whole_spectrum(problem, point, count, seed)
    notes = [_shortfall(len(found.pairs), count)] if len(found.pairs) < count else []
    if found.doubt:
        notes.append(f"a nearer eigenvalue may be missing: {found.doubt}")
    if found.unresolved:
        notes.append(
            f"{plural(found.unresolved, 'eigenvalue')} may stand for a tight cluster, which the "
            'iteration cannot tell from a multiple eigenvalue at its mean; method "dense" can'
        )
    distances = _distances(balanced.scaling.from_balanced(found.pairs.points), point)
    details = {**found.details, "distances": frozen(distances)}
    return spectrum_of(balanced, found.pairs, chosen, options.seed, details, notes)


@contextmanager
def _pointing_to_lowest(problem: Problem) -> Iterator[None]:
    """Add `lowest` to the advice of a refusal, if it takes the problem."""
    try:
        yield
    except TooLargeError as error:
        if not (isinstance(problem, System) and is_linear_and_square(problem)):
            raise
        raise TooLargeError(
            f"{str(error).rstrip('.')}. For the modes in which one parameter is least, "
            "rmeptk.lowest (solve --lowest) needs far less."
        ) from None


def _from_whole_spectrum(problem: Problem, target: Array, count: int, seed: int) -> Spectrum:
    whole = solve(problem, seed=seed)
    chosen = _nearest_first(whole.eigenvalues, target, count)
    distances = _distances(whole.eigenvalues[chosen], target)
    notes = (_shortfall(len(chosen), count),) if len(chosen) < count else ()
    warn_of(notes)
    return replace(
        whole,
        eigenvalues=frozen(whole.eigenvalues[chosen]),
        eigenvectors=frozen(whole.eigenvectors[chosen]),
        backward_errors=frozen(whole.backward_errors[chosen]),
        condition_numbers=frozen(whole.condition_numbers[chosen]),
        method="dense",
        warnings=whole.warnings + notes,
        details={**whole.details, "solver": whole.method, "distances": frozen(np.sort(distances))},
    )


def _choose(problem: Problem, count: int, method: str) -> str:
    if method == "auto":
        usable = [each for each in _PENCILS if not _obstacle(problem, each)]
        return (
            usable[0] if usable and _order(problem) > max(_SMALL, _SMALL_EACH * count) else "dense"
        )
    if method != "dense" and (obstacle := _obstacle(problem, method)):
        raise InputError(f'method "{method}" needs {obstacle}')
    return method


def _obstacle(problem: Problem, method: str) -> str:
    """What an iterative method needs and this problem lacks; empty if it applies."""
    if problem.is_overdetermined or not all(each.degree for each in problem.equations):
        return 'exactly n + k − 1 rows and a degree of at least 1; method "dense" does not'
    if method == "sylvester" and problem.k != 2:
        return f'2 parameters, not {problem.k}; method "sparse" takes any'
    if method == "sparse" and len(problem.equations) > 1 and problem.degree > 1:
        return (
            f'a system to be linear; method "{"sylvester" if problem.k == 2 else "dense"}" does not'
        )
    return ""


def _read_target(target: ArrayLike, k: int) -> Array:
    try:
        given = np.asarray(target)
        if given.dtype.kind not in "iufcO" or target is None:
            raise TypeError
        point = np.atleast_1d(given.astype(complex))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the target must be {plural(k, 'number')}, not {target!r:.60}") from None
    if point.shape != (k,):
        raise InputError(
            f"the target must have one component for each parameter, so the shape ({k},), "
            f"not {given.shape}"
        )
    if not np.isfinite(point).all():
        raise InputError(f"the target must be finite, not {target!r:.60}")
    return point


def _order(problem: Problem) -> int:
    return pencil_order(MatrixPolynomial(problem.exponents, problem.stack, problem.shapes))


def _distances(points: Array, target: Array) -> Array:
    with np.errstate(over="ignore"):
        distances: Array = np.hypot.reduce(np.abs(points - target), axis=1)
    return distances


def _nearest_first(points: Array, target: Array, count: int) -> Array:
    """The indices of the nearest points. From a far target all distances round to one double."""

    def exact_square(index: int) -> Fraction:
        parts = zip(points[index].view(float), target.view(float), strict=True)
        return sum(((Fraction(a) - Fraction(b)) ** 2 for a, b in parts), Fraction(0))

    points = np.ascontiguousarray(points, dtype=complex)
    distances = _distances(points, target)
    last = np.sort(distances)[:count].max(initial=0)
    # Each of the k components adds at most a few rounding errors to a distance.
    contenders = np.flatnonzero(distances * (1 - 8 * len(target) * EPS) <= last)
    return np.array(sorted(contenders.tolist(), key=exact_square)[:count], dtype=int)


def _shortfall(found: int, count: int) -> str:
    return f"found {plural(found, 'eigenvalue')}, fewer than the {count:,} asked for"
