"""What `solve` lists for a system whose equations share a curve: its finite regular eigenvalues.

They come from floating point at every size. Exact algebra can only show that exact entries are
not singular after all, add an isolated eigenvalue whose scale doubles do not resolve, or show that
the list has the wrong length.
"""

from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import EPS, Array, times_power_of_two
from rmeptk.base.neighbours import display_order, distinct_rows, pairs_within, sizes
from rmeptk.costs import exact as exact_costs
from rmeptk.drivers.infinity import probable_regular_count
from rmeptk.drivers.options import CHECK_PATIENCE, Options
from rmeptk.drivers.resolving import resolve
from rmeptk.drivers.search.exact import counting_steps
from rmeptk.drivers.search.scheduler import TUNING, search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import EXACT_STEPS
from rmeptk.drivers.solution import (
    ACCURACY,
    Solution,
    enclosed_eigenpairs,
    refine_candidates,
)
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.numeric.center import far_center
from rmeptk.numeric.direct.systems import shares_curve, system_candidates, system_order
from rmeptk.numeric.pencils.staircase import SURELY_ZERO
from rmeptk.numeric.refinement.corrections import on_curve
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs
from rmeptk.numeric.refinement.overdetermined import CLUSTER
from rmeptk.oracle.certificate import Certificate
from rmeptk.problem import Problem, System
from rmeptk.problem.entries.rounding import may_be_rounded_to_doubles
from rmeptk.problem.translation import translate
from rmeptk.results import plural

# The nominal seconds of exact algebra that can only add to what floating point has found.
_QUICK = 0.15
# Entries whose sizes have a smaller ratio than this can hide each other in doubles.
_WIDE = 1e-10
# Larger relative errors in the entries leave no clear gap between a singular system and another.
_MOST_NOISE = 1e-5
# Up to this order of the operator determinants, a count modulo a prime adds little to the work.
_COUNTED_ORDER = 500
_CROWDED = (
    "they crowd around a point so far from 0 that they could not be told apart. Measure the "
    "parameters from that point, or build the matrices from integers or fractions"
)


def is_singular_system(certificate: Certificate) -> bool:
    """Whether the exact count has shown that the equations of a system share a curve."""
    is_counted = certificate.count is not None
    return isinstance(certificate.problem, System) and is_counted and certificate.has_curve


def list_before_search(state: State) -> Solution | None:
    """The list for a singular system that the search might take to exact algebra first.

    There rounded entries would give other eigenvalues. None for any other problem.
    """
    balanced, options, bound = state.balanced, state.options, state.certificate.bound
    polynomial = balanced.polynomial
    if not isinstance(balanced.problem, System):
        return None
    if system_order(polynomial) <= TUNING.order_per_bound * (bound or 0):
        return None
    try:
        if not shares_curve(polynomial, options.rng(), options.rank_tol):
            return None
    except (InconclusiveError, TooLargeError):  # the search meets the same limit, and reports it
        return None
    found = system_candidates(polynomial, options.rng(), options.rank_tol, is_singular=True)
    return list_if_singular(state, refine_candidates(balanced, found, "compression"))


def list_if_singular(state: State, found: Solution) -> Solution | None:
    """The list of a method that saw a curve; None if exact entries turn out to have none."""
    problem, options = state.balanced.problem, state.options
    if options.rank_tol is not None:
        found = _about_center(state.balanced, options, found)
        return _explained(state, found, f"at the rank tolerance {options.rank_tol:g}")
    is_rounded = may_be_rounded_to_doubles(problem.terms.values())
    patience = CHECK_PATIENCE if not is_rounded and _has_long_entries(problem) else _QUICK
    state = replace(state, options=replace(options, patience=patience))
    state = search_to_end(state, [counting_steps])
    count = state.certificate.count
    if count is not None and count.finite is not None and not is_rounded:
        return None
    found = _about_center(state.balanced, options, found)
    return _explained(state, _with_isolated(state, found))


def list_known_singular(state: State) -> Solution:
    """The list for a system in which the exact count has found a curve."""
    balanced, options = state.balanced, state.options
    polynomial = balanced.polynomial
    try:
        found = system_candidates(polynomial, options.rng(), options.rank_tol, is_singular=True)
    except (InconclusiveError, TooLargeError) as error:
        note = f"its regular eigenvalues on the curve could not be found. {error}".rstrip(".")
        isolated = enclosed_eigenpairs(balanced, resolve(state.certificate, ACCURACY))
        if not len(isolated):
            raise type(error)(f"the system is singular, and {note}") from None
        note = f"only isolated eigenvalues of this singular system are listed: {note}"
        return Solution(isolated, state.method, dict(state.details), (note,))
    solution = refine_candidates(balanced, found, state.method)
    solution = replace(solution, details={**state.details, **solution.details})
    solution = _about_center(balanced, options, solution)
    return _explained(state, _with_isolated(state, solution))


def _about_center(balanced: Balanced, options: Options, found: Solution) -> Solution:
    """The list found again about the center of the eigenvalues, if they crowd far from 0.

    Seen from 0, true and random eigenvalues are one cluster, and ranks have no gap.
    """
    center = far_center(balanced.polynomial)
    if center is None:
        return found
    tol, center = options.rank_tol, balanced.scaling.from_balanced(center[None])
    try:
        moved = Balanced(translate(balanced.problem, center[0]))
        if not shares_curve(moved.polynomial, options.rng(), tol):
            noise = (tol or 10 * EPS) * _cancellation(balanced, moved, center)
            if not noise <= max(_MOST_NOISE, tol or 0):
                return _with_doubt(found, _CROWDED)
            tol = max(noise, SURELY_ZERO)
        again = system_candidates(moved.polynomial, options.rng(), tol, is_singular=True)
    except (InconclusiveError, InputError, TooLargeError):  # time, memory or the range of doubles
        return _with_doubt(found, _CROWDED)
    points = balanced.scaling.to_balanced(moved.scaling.from_balanced(again.points) + center)
    solution = refine_candidates(balanced, replace(again, points=points), found.method)
    return replace(solution, details={**found.details, **solution.details})


def _cancellation(balanced: Balanced, moved: Balanced, center: Array) -> float:
    """The factor by which relative errors in the entries are larger about the center."""
    absolute = balanced.polynomial.with_stack(np.abs(balanced.polynomial.stack))
    terms = np.abs(absolute(np.abs(balanced.scaling.to_balanced(center)))[0])
    old, new = balanced.scaling, moved.scaling
    powers = (new.rows - old.rows)[:, None] + new.columns - old.columns
    return float(times_power_of_two(terms, powers).max())


def _with_doubt(found: Solution, cause: str) -> Solution:
    return replace(found, notes=(*found.notes, f"eigenvalues may be missing or spurious: {cause}"))


def _with_length_checked(state: State, found: Solution) -> Solution:
    """With a doubt if exact algebra expects another length, or cannot confirm an empty list."""
    balanced, options, length = state.balanced, state.options, len(found.pairs)
    is_rounded = may_be_rounded_to_doubles(balanced.problem.terms.values())
    is_exact = options.rank_tol is None and (
        is_singular_system(state.certificate) or not is_rounded
    )
    if length and not (is_exact and system_order(balanced.polynomial) <= _COUNTED_ORDER):
        return found
    expected = probable_regular_count(balanced.problem, options.seed)
    if expected == length or (length and expected is None):
        return found
    if is_exact and expected is not None:
        return _with_doubt(found, f"a count modulo a prime gives {expected:,}")
    return _with_doubt(found, "floating point sees none, which exact algebra does not confirm")


def _has_long_entries(problem: Problem) -> bool:
    """Whether rounding the entries to doubles, or beside each other, may have made the curve."""
    parts = np.abs(problem.stack[problem.stack != 0])
    is_wide = parts.min() < _WIDE * parts.max()
    return bool(is_wide) or any(term.differs().any() for term in problem.terms.values())


def _with_isolated(state: State, found: Solution) -> Solution:
    """The points on the curve, and the exact eigenvalues off it if those are at hand or quick."""
    count, balanced, options = state.certificate.count, state.balanced, state.options
    if (
        count is not None
        and exact_costs.solution(balanced.problem, count.finite) <= options.patience
    ):
        state = search_to_end(state, EXACT_STEPS)
    if not state.certificate.has_all_isolated:
        return found

    polynomial, pairs = balanced.polynomial, found.pairs
    exact = enclosed_eigenpairs(balanced, resolve(state.certificate, ACCURACY))
    if state.certificate.has_curve:
        pairs = _apart(pairs, np.maximum(pairs.radii, ACCURACY), exact)
    else:  # rounding has made eigenvalues out of the curve, and split those on it
        first, inverse = distinct_rows(exact.points)
        exact = exact[~on_curve(polynomial, exact.points[first], options.rng())[inverse]]
        exact = _apart(exact, CLUSTER, pairs)
    pairs += exact
    return replace(found, pairs=pairs[display_order(pairs.points)])


def _apart(pairs: Eigenpairs, reach: Array | float, others: Eigenpairs) -> Eigenpairs:
    """Those of `pairs` that have none of the others within this relative distance."""
    near = pairs_within(pairs.points, reach * sizes(pairs.points), others.points)[0]
    return pairs[~np.isin(np.arange(len(pairs)), near)]


def _explained(state: State, found: Solution, sense: str = "to rounding error") -> Solution:
    """With the note on what the list means; `InconclusiveError` if only doubts were found."""
    found, count = _with_length_checked(state, found), state.certificate.count
    if found.notes and not len(found.pairs):
        cause = "the system is singular, and its regular eigenvalues could not be found"
        raise InconclusiveError(f"{cause}; {found.notes[0]}")
    note = f"found {plural(len(found.pairs), 'finite regular eigenvalue')} of a "
    if count is not None and count.finite is None:
        note += (
            f"singular system: its equations hold on a set of dimension {count.dimension} "
            "(a curve or more), and verify proves isolated eigenvalues only"
        )
    else:
        note += f"system that is singular {sense}: its equations share a curve"
    if count is not None and count.finite is not None:
        note += (
            f". With its entries taken exactly it has {count.finite:,} eigenvalues instead, which "
            "rounding has split from these or made out of the curve. If the system is meant to be "
            "singular, use this list, or build the matrices from integers or fractions; if it is "
            f'not, method "exact" lists the {count.finite:,}, and verify judges by them'
        )
    return replace(found, notes=(*found.notes, note))
