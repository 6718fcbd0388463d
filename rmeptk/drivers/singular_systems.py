"""The regular eigenvalues of a system whose equations share a curve."""

from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import display_order, distinct_rows, pairs_within, sizes
from rmeptk.costs import exact as exact_costs
from rmeptk.drivers.options import CHECK_PATIENCE
from rmeptk.drivers.search.exact import counting_steps
from rmeptk.drivers.search.scheduler import search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import EXACT_STEPS
from rmeptk.drivers.solution import ACCURACY, Solution, enclosed_eigenpairs
from rmeptk.numeric.refinement.corrections import holds_entrywise, on_curve
from rmeptk.numeric.refinement.eigenpairs import Eigenpairs
from rmeptk.numeric.refinement.overdetermined import CLUSTER
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.sharpening import rounded_well
from rmeptk.problem.entries.rounding import may_be_rounded_to_doubles
from rmeptk.results import Count, plural


def regular_eigenvalues(state: State, found: Solution) -> Solution | None:
    """The list for a method that saw a curve; None if the exact count shows that there is none."""
    options = state.options
    if options.patience < np.inf:
        options = replace(options, patience=min(options.patience, CHECK_PATIENCE))
    state = search_to_end(replace(state, options=options), [counting_steps])
    if not _is_singular(state.certificate, found):
        return None
    found = _with_isolated(state, found)
    note = _singular_note(len(found.pairs), state.certificate.count)
    return replace(found, notes=(*found.notes, note))


def _is_singular(certificate: Certificate, found: Solution) -> bool:
    """Whether the curve that floating point saw is there, or was there before rounding."""
    is_regular = certificate.count is not None and certificate.count.finite is not None
    return bool(found.on_curve) and (
        not is_regular or may_be_rounded_to_doubles(certificate.problem.terms.values())
    )


def _with_isolated(state: State, found: Solution) -> Solution:
    """The staircase's points on the curve, and exact eigenvalues off it if those are quick."""
    count, balanced = state.certificate.count, state.balanced
    if count is not None and exact_costs.solution(balanced.problem, count.finite) <= CHECK_PATIENCE:
        state = search_to_end(state, EXACT_STEPS)
    if not state.certificate.has_all_isolated:
        note = "the list rests on rank decisions in floating point, which nothing has checked"
        return replace(found, notes=(*found.notes, note))

    polynomial, pairs = balanced.polynomial, found.pairs
    exact = enclosed_eigenpairs(balanced, rounded_well(state.certificate, ACCURACY))
    is_true = holds_entrywise(polynomial, pairs.points)
    pairs = pairs[is_true | on_curve(polynomial, pairs.points, state.options.rng())]
    if state.certificate.has_curve:
        pairs = _apart(pairs, np.maximum(pairs.radii, ACCURACY), exact) + exact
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
