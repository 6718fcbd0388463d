"""What `solve` lists: from the search, from one method, or from the exact solution."""

from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import display_order, distinct_rows, one_to_one, sizes
from rmeptk.costs import exact as exact_costs
from rmeptk.drivers.infinity import probable_bound
from rmeptk.drivers.methods import run_method
from rmeptk.drivers.options import Options
from rmeptk.drivers.resolving import resolve
from rmeptk.drivers.search.clusters import first_cluster_steps
from rmeptk.drivers.search.scheduler import TUNING, search, search_to_end, take_first_turn
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import ALL_STEPS, CHECKING_STEPS, EXACT_STEPS
from rmeptk.drivers.singular_systems import (
    is_singular_system,
    list_before_search,
    list_if_singular,
    list_known_singular,
)
from rmeptk.drivers.solution import ACCURACY, Solution, enclosed_eigenpairs
from rmeptk.errors import RMEPError
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.enclosing import split_uneven_clusters
from rmeptk.oracle.enclosing import enclose, enclose_precisely
from rmeptk.oracle.sharpening import unresolved_rows
from rmeptk.results import Count, plural
from rmeptk.scaling import MAX_SHIFT

# A multiple eigenvalue of a method stands for an enclosure within this relative distance.
_SAME = 1e-8
_ONE_DIGIT = 0.1
_ADVICE = 'methods "auto" and "exact" do not depend on rank decisions'


def list_by_search(balanced: Balanced, options: Options) -> Solution:
    """Method "auto": the first answer that floating point can stand for, or else the proved one."""
    start = State.start(balanced, options)
    if answer := list_before_search(start):
        return answer
    for state in search(start, ALL_STEPS):
        if state.fresh is not None and (answer := _without_proof(state, state.fresh)):
            return answer
    return _whole_answer(state)


def list_by_method(balanced: Balanced, options: Options, method: str) -> Solution:
    """The eigenvalues that one method finds, with a note unless they are all and are right."""
    start = take_first_turn(State.start(balanced, options), first_cluster_steps)
    if start.certificate.complete or start.best is not None:  # that step is compression itself
        return best_list(start)
    found = run_method(method, balanced, options)
    start = replace(start, fresh=found)
    if answer := _without_proof(start, found):
        return answer
    for state in search(start, CHECKING_STEPS):
        certificate = state.certificate
        if certificate.has_curve or len(found.pairs) < (certificate.isolated or 0):
            break  # no more work could confirm the list
    if is_singular_system(certificate):
        return replace(list_known_singular(state), method=method)
    certificate = resolve(certificate, ACCURACY)
    enclosed = enclosed_eigenpairs(balanced, certificate)
    found = replace(found, notes=(*found.notes, *_accuracy_notes(certificate)))
    partners = _partners(found.pairs, enclosed)
    confirmed = int(np.sum(partners >= 0))
    if certificate.complete and confirmed == len(enclosed):
        return replace(found, pairs=enclosed)
    is_refined = (partners >= 0) & found.pairs.simple
    is_kept = ~is_refined & (found.trusted | (not certificate.has_curve))
    pairs = enclosed[partners[is_refined]] + found.pairs[is_kept]
    note = _shortfall_note(certificate, method, pairs, confirmed)
    return replace(found, pairs=pairs[display_order(pairs.points)], notes=(*found.notes, note))


def list_exactly(balanced: Balanced, options: Options) -> Solution:
    """Method "exact": every isolated eigenvalue, of the entries taken exactly."""
    return _whole_answer(search_to_end(State.start(balanced, options), EXACT_STEPS))


def _whole_answer(state: State) -> Solution:
    """The `best_list`, with the regular eigenvalues on the curve if a system has one."""
    if is_singular_system(state.certificate):
        return list_known_singular(state)
    return best_list(state)


def best_list(state: State) -> Solution:
    """The centers of the enclosures and, unless those are all, the rest of the best float answer.

    If there is nothing to list because of an error, that is raised.
    """
    certificate = resolve(split_uneven_clusters(state.certificate), ACCURACY)
    best = state.best
    pairs, notes = enclosed_eigenpairs(state.balanced, certificate), _accuracy_notes(certificate)
    if certificate.count is not None and certificate.has_curve:
        notes.append(curve_note(certificate.count))
    if certificate.has_all_isolated:
        return Solution(pairs, state.method, dict(state.details), tuple(notes))

    doubt = f"eigenvalues may be missing. {certificate.explanation().rstrip('.')}"
    if best is not None:
        is_new = _partners(best.pairs, pairs) < 0
        rows = np.flatnonzero(is_new & (best.trusted | (not certificate.has_curve)))
        room = (certificate.isolated or certificate.bound or len(best.pairs)) - len(pairs)
        rows = rows[np.argsort(~best.trusted[rows], kind="stable")][: max(room, 0)]
        if len(rows):
            pairs += best.pairs[rows]
            notes += best.notes
            doubt += f". Listed too: {len(rows):,} from method {best.method}, unconfirmed"
    if state.error is not None and not len(pairs):
        raise _with_count_named(state.error, certificate)
    pairs = pairs[display_order(pairs.points)]
    return Solution(pairs, state.method, dict(state.details), (*notes, doubt))


def curve_note(count: Count) -> str:
    """The warning for a problem with infinitely many eigenvalues."""
    return f"{_curve(count)}, and only isolated ones are listed"


def _curve(count: Count) -> str:
    return f"the eigenvalues form a set of dimension {count.dimension} (a curve or more)"


def _without_proof(state: State, found: Solution) -> Solution | None:
    """The answer from what a method has found, if it needs no certificate."""
    if found.is_singular:
        return list_if_singular(state, found)
    return _polished(state, found) if _is_whole(state, found) else None


def _is_whole(state: State, found: Solution) -> bool:
    """Whether these can be taken for all eigenvalues without an exact count."""
    problem, bound, total = state.balanced.problem, state.certificate.bound, len(found.pairs)
    if total == bound and found.pairs.simple.all():
        return found.is_sound(bound)
    # Only exact algebra tells a multiple eigenvalue from a tight cluster, so it does where quick.
    if not found.is_sound(total) or exact_costs.solution(problem) < TUNING.small_exact:
        return False
    return total == bound or total == probable_bound(problem, state.options.seed)


def _polished(state: State, found: Solution) -> Solution | None:
    """With the rough eigenvalues refined on the exact entries; None if that loses one."""
    pairs, rough = found.pairs, _rough(found.pairs)
    if not rough.any():
        return found
    empty = Certificate.empty(state.balanced.problem, state.balanced.scaling)
    certificate, leftovers = enclose(empty, pairs.points[rough], pairs.vectors[rough])
    certificate = resolve(enclose_precisely(certificate, leftovers.singles), ACCURACY)
    whole = pairs[~rough] + enclosed_eigenpairs(state.balanced, certificate)
    found = replace(found, notes=(*found.notes, *_accuracy_notes(certificate)))
    if len(whole) != len(pairs) or whole.simple.sum() != pairs.simple.sum():
        return None
    return replace(found, pairs=whole[display_order(whole.points)])


def _accuracy_notes(certificate: Certificate) -> list[str]:
    """A warning if a listed component may have no correct digit, such as a 0 that is not one."""
    found = certificate.found
    is_lost = unresolved_rows(certificate, _ONE_DIGIT)
    is_lost[found.underflowing_rows()] = True
    if not is_lost.any():
        return []
    lost = plural(found[is_lost].total, "eigenvalue")
    return [f"in {lost}, a small component was not told from 0; reference gives its digits"]


def _rough(pairs: Eigenpairs) -> Array:
    """Which simple eigenvalues have a component that may lack the `ACCURACY`."""
    with np.errstate(over="ignore"):
        errors = pairs.errors * sizes(pairs.points)
        rough: Array = errors > ACCURACY * np.abs(pairs.points).min(axis=1, initial=np.inf)
    return rough & pairs.simple


def _partners(pairs: Eigenpairs, enclosed: Eigenpairs) -> Array:
    """For each of `pairs`, the row of `enclosed` that it stands for, or −1. No two share one."""
    reach = np.maximum(_SAME, np.where(pairs.simple, pairs.radii, 0))
    return one_to_one(pairs.points, reach, enclosed.points)


def _shortfall_note(
    certificate: Certificate, method: str, pairs: Eigenpairs, confirmed: int
) -> str:
    """Why the list of a method is not shown to be right and complete."""
    count, found = certificate.count, f"found {plural(len(pairs), 'eigenvalue')}"
    if count is None:
        return f"{found}, and cannot tell how many there are: {certificate.obstacle}"
    if count.finite is None:
        return (
            f"{_curve(count)}; method {method} found {len(pairs):,}, which may not be all "
            "the isolated ones, and a multiple one may not be isolated"
        )
    distinct = len(distinct_rows(pairs.points)[0])
    if len(pairs) != count.finite:
        fault = f"but the problem has {count.finite:,}"
        if certificate.scaling.parameters.max() >= MAX_SHIFT:
            fault += ", and some may be too large for doubles"
    elif distinct != count.distinct:
        fault = f"{distinct:,} distinct, but the problem has {count.distinct:,} distinct ones"
    else:
        fault = f"but {len(pairs) - confirmed:,} are too sensitive to be sure of"
    return f"method {method} {found}, {fault}; {certificate.obstacle or _ADVICE}"


def _with_count_named(error: RMEPError, certificate: Certificate) -> RMEPError:
    if certificate.count is None or certificate.count.finite is None:
        return error
    cause = str(error).partition(";")[0].rstrip(".")
    return type(error)(f"{cause}; the problem has {plural(certificate.count.finite, 'eigenvalue')}")
