"""What `solve` lists: by the driver, by one method, or from the exact solution."""

from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import display_order, distinct_rows, pairs_within, sizes
from rmeptk.base.progress import time_budget
from rmeptk.drivers.methods import Options, Solution, eigenpairs_at, run_method
from rmeptk.drivers.search import search
from rmeptk.drivers.state import State
from rmeptk.errors import InconclusiveError, RMEPError, TooLargeError
from rmeptk.exact import costs as exact_costs
from rmeptk.numeric.refinement.corrections import holds_entrywise, on_curve
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs
from rmeptk.numeric.refinement.overdetermined import CLUSTER
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import counted, with_all
from rmeptk.oracle.enclosing import enclose, enclose_precisely
from rmeptk.oracle.sharpening import rounded_well
from rmeptk.problem.entries.rounding import may_be_rounded_to_doubles
from rmeptk.results import Count, plural
from rmeptk.scaling import MAX_SHIFT

#: A component with a larger relative error than this is refined at a higher precision.
ROUGH = 1e-9
#: Seconds for the exact count that checks a method which the caller chose.
CHECK_SECONDS = 20
#: Seconds for each exact step of method "auto", unless the caller gave a time budget.
EXACT_SECONDS = 300
_ADVICE = 'methods "auto" and "exact" do not depend on rank decisions'


def by_search(balanced: Balanced, options: Options) -> Solution:
    """Method "auto": all eigenvalues, by the cheapest routes that show that they are all."""
    for state in search(State.start(balanced, options)):
        found = state.fresh
        if found is None:
            continue
        if found.on_curve:  # exact algebra would leave these out, or split them
            state = with_count(state)
            if _is_singular(state.certificate, found):
                return _checked(state.certificate, _with_isolated(state, found))
        if found.meets(state.certificate.bound) and (better := _polished(state, found)):
            return better
    certificate, best = state.certificate, state.best
    if certificate.has_all_isolated or best is None or certificate.found.total > len(best.pairs):
        return from_certificate(state)
    return _checked(certificate, best)


def by_method(balanced: Balanced, options: Options, method: str) -> Solution:
    """The eigenvalues that one method finds, with a note if they are not all or not accurate."""
    state, found = State.start(balanced, options), run_method(method, balanced, options)
    if not found.meets(state.certificate.bound):
        found = _checked(with_count(state).certificate, found)
    if better := _polished(state, found):
        return better
    rough = plural(int(_rough(found.pairs).sum()), "eigenvalue")
    note = f"{rough} may have a relative error above {ROUGH:g}; {_ADVICE}"
    return replace(found, notes=found.notes or (note,))


def exactly(balanced: Balanced, options: Options) -> Solution:
    """Method "exact": every isolated eigenvalue, of the entries taken exactly."""
    return from_certificate(solved_exactly(State.start(balanced, options)))


def with_count(state: State, seconds: float | None = None) -> State:
    """With the exact count, or with the obstacle to it."""
    options = state.options
    if state.certificate.count is not None:
        return state
    try:
        with time_budget(options.exact_seconds and (seconds or CHECK_SECONDS)):
            return replace(
                state, certificate=counted(state.certificate, options.prove, options.seed)
            )
    except (InconclusiveError, TooLargeError) as error:
        return state.stopped_by(error)


def solved_exactly(state: State) -> State:
    """With every isolated eigenvalue from exact algebra, or with the obstacle."""
    state, options = with_count(state, EXACT_SECONDS), state.options
    if state.certificate.count is None:
        return state
    try:
        with time_budget(options.exact_seconds):
            certificate = with_all(state.certificate, options.prove, options.seed)
    except (InconclusiveError, TooLargeError) as error:
        return state.stopped_by(error)
    details = {"completeness": certificate.completeness}
    return replace(state, certificate=certificate, method="exact", details=details)


def from_certificate(state: State) -> Solution:
    """The centers of the enclosures. If there are none for an error, that is raised."""
    certificate = rounded_well(state.certificate, ROUGH)
    notes = []
    if certificate.count is not None and certificate.has_curve:
        notes.append(curve_note(certificate.count))
    if not certificate.has_all_isolated:
        if state.error is not None and not len(certificate.found):
            raise _with_count_named(state.error, certificate)
        notes.append(f"eigenvalues may be missing. {certificate.explanation().rstrip('.')}")
    pairs = _centers(state.balanced, certificate)
    return Solution(pairs, state.method, dict(state.details), tuple(notes))


def curve_note(count: Count) -> str:
    """The warning for a problem with infinitely many eigenvalues."""
    return f"{_infinite(count)}, and only isolated ones are listed"


def _with_count_named(error: RMEPError, certificate: Certificate) -> RMEPError:
    if certificate.count is None or certificate.count.finite is None:
        return error
    cause = str(error).partition(";")[0].rstrip(".")
    return type(error)(f"{cause}; the problem has {plural(certificate.count.finite, 'eigenvalue')}")


def _centers(balanced: Balanced, certificate: Certificate) -> Eigenpairs:
    found = certificate.found.unfolded()[0]
    rows = np.repeat(np.arange(len(found)), found.multiplicities)
    return eigenpairs_at(balanced, found.centers[rows], found.vectors[rows])


def _rough(pairs: Eigenpairs) -> Array:
    """Which simple eigenvalues have a component that may lack the accuracy `ROUGH`."""
    with np.errstate(over="ignore"):
        errors = pairs.errors * sizes(pairs.points)
        rough: Array = errors > ROUGH * np.abs(pairs.points).min(axis=1, initial=np.inf)
    return rough & pairs.simple


def _polished(state: State, found: Solution) -> Solution | None:
    """With the rough eigenvalues refined on the exact entries; None if that loses one."""
    pairs, rough = found.pairs, _rough(found.pairs)
    if not rough.any():
        return found
    empty = Certificate.empty(state.balanced.problem, state.balanced.scaling)
    certificate, leftovers = enclose(empty, pairs.points[rough], pairs.vectors[rough])
    certificate = rounded_well(enclose_precisely(certificate, leftovers.singles), ROUGH)
    whole = pairs[~rough] + _centers(state.balanced, certificate)
    if len(whole) != len(pairs) or whole.simple.sum() != pairs.simple.sum():
        return None
    return replace(found, pairs=whole[display_order(whole.points)])


def _checked(certificate: Certificate, found: Solution) -> Solution:
    """`found`, compared with the exact count, if the certificate has one."""
    count, pairs = certificate.count, found.pairs
    if _is_singular(certificate, found):
        return replace(found, notes=(*found.notes, _singular_note(len(pairs), count)))
    if count is not None and (rows := _matching_rows(pairs, count)) is not None:
        return replace(found, pairs=pairs[rows])
    if count is None:
        note = (
            f"found {plural(len(pairs), 'eigenvalue')}, and cannot tell how many there are: "
            f"{certificate.obstacle}"
        )
    elif count.finite is None:
        pairs = pairs[pairs.simple | _repeated(pairs)]
        note = (
            f"{_infinite(count)}; method {found.method} found {len(pairs):,}, which may not be all "
            "the isolated ones, and a multiple one may not be isolated"
        )
    else:
        distinct = len(distinct_rows(pairs.points)[0])
        note = f"method {found.method} found {plural(len(pairs), 'eigenvalue')}"
        if len(pairs) != count.finite:
            note += f", but the problem has {count.finite:,}"
            if certificate.scaling.parameters.max() >= MAX_SHIFT:
                note += ", and some may be too large for doubles"
        elif distinct != count.distinct:
            note += f", {distinct:,} distinct, but the problem has {count.distinct:,} distinct ones"
        else:
            note += f", but {int(np.sum(~pairs.simple)):,} are too sensitive to be sure of"
        note += f"; {certificate.obstacle or _ADVICE}"
    return replace(found, pairs=pairs, notes=(*found.notes, note))


def _is_singular(certificate: Certificate, found: Solution) -> bool:
    """Whether the curve that floating point saw is there, or was there before rounding."""
    is_regular = certificate.count is not None and certificate.count.finite is not None
    return bool(found.on_curve) and (
        not is_regular or may_be_rounded_to_doubles(certificate.problem.terms.values())
    )


def _with_isolated(state: State, found: Solution) -> Solution:
    """The staircase's points on the curve, and exact eigenvalues off it if those are quick."""
    count, balanced = state.certificate.count, state.balanced
    if count is not None and exact_costs.solution(balanced.problem, count.finite) <= CHECK_SECONDS:
        state = solved_exactly(state)
    if not state.certificate.has_all_isolated:
        note = "the list rests on rank decisions in floating point, which nothing has checked"
        return replace(found, notes=(*found.notes, note))

    polynomial, pairs = balanced.polynomial, found.pairs
    exact = _centers(balanced, rounded_well(state.certificate, ROUGH))
    is_true = holds_entrywise(polynomial, pairs.points)
    pairs = pairs[is_true | on_curve(polynomial, pairs.points, state.options.rng())]
    if state.certificate.has_curve:
        pairs = _apart(pairs, np.maximum(pairs.radii, ROUGH), exact) + exact
    else:  # rounding has made eigenvalues out of the curve, and split those on it
        first, inverse = distinct_rows(exact.points)
        exact = exact[~on_curve(polynomial, exact.points[first], state.options.rng())[inverse]]
        pairs += _apart(exact, CLUSTER, pairs)
    if (lost := len(found.pairs) - len(pairs)) > 0:
        note = f"left out {plural(lost, 'point')} at which the equations do not hold"
        found = replace(found, notes=(*found.notes, note))
    return replace(found, pairs=pairs[display_order(pairs.points)])


def _apart(pairs: Eigenpairs, reach: Array | float, others: Eigenpairs) -> Eigenpairs:
    """Those of `pairs` that have none of the others within this relative distance."""
    near = pairs_within(pairs.points, reach * sizes(pairs.points), others.points)[0]
    return pairs[~np.isin(np.arange(len(pairs)), near)]


def _singular_note(found: int, count: Count | None) -> str:
    listed = f"found {plural(found, 'finite regular eigenvalue')}"
    if count is not None and count.finite is None:
        return (
            f"{listed} of a singular system: its equations hold on a set of dimension "
            f"{count.dimension} (a curve or more), and verify proves isolated eigenvalues only"
        )
    note = f"{listed} of a system that is singular to rounding error: its equations share a curve"
    if count is None:
        return note
    return (
        f"{note}. With its entries taken exactly it has {count.finite:,} eigenvalues instead, "
        "which rounding has split from these or made out of the curve. If the system is meant to "
        "be singular, use this list, or build the matrices from integers or fractions; if it is "
        f'not, method "exact" lists the {count.finite:,}, and verify judges by them'
    )


def _matching_rows(pairs: Eigenpairs, count: Count) -> Array | None:
    """The sure eigenvalues among `pairs`, if they agree with the exact count.

    A point that is neither simple nor repeated is then an infinite eigenvalue, moved by rounding.
    """
    sure: Array = pairs.simple | _repeated(pairs)
    distinct = len(distinct_rows(pairs.points[sure])[0])
    return sure if (sure.sum(), distinct) == (count.finite, count.distinct) else None


def _infinite(count: Count) -> str:
    return f"the eigenvalues form a set of dimension {count.dimension} (a curve or more)"


def _repeated(pairs: Eigenpairs) -> Array:
    places = distinct_rows(pairs.points)[1]
    repeated: Array = np.bincount(places)[places] > 1
    return repeated
