"""The steps that run a floating-point method, in the problem's own basis or in a better one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf

from rmeptk.costs import floating as costs
from rmeptk.drivers.methods import TABLE, Method, Outlook, predicted_costs
from rmeptk.drivers.search.scheduler import TUNING, Stage, Step
from rmeptk.drivers.search.state import State
from rmeptk.drivers.solution import Solution
from rmeptk.errors import InputError
from rmeptk.numeric.conditioning import better_basis
from rmeptk.numeric.direct.compression import may_be_generic
from rmeptk.numeric.direct.systems import system_order
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.enclosing import Leftovers, enclose
from rmeptk.oracle.equivalence import Equivalent, changed_back
from rmeptk.oracle.sharpening import refine_in_doubles
from rmeptk.problem import System
from rmeptk.problem.degrees import bound_weights

# Changing the basis back can cancel digits, so an enclosure must have this relative error first.
_BEFORE_CHANGING_BACK = 1e-12
_IN_BETTER_BASIS = ", in a better basis"
_METHOD_STEPS = {each.title + basis for each in TABLE for basis in ("", _IN_BETTER_BASIS)}


def enclosing_steps(state: State) -> Iterator[Step]:
    """The Krawczyk test in doubles, on what a method has just found."""
    if state.fresh is not None:
        yield Step("enclosing", 0, _enclose_fresh, repeats=True)


def method_steps(state: State) -> Iterator[Step]:
    """Each method that has a cost, and the search for a better basis.

    Once there is such a basis, the problem's own is left until every method has ended there.
    """
    if not (state.certificate.bound and _may_lack_simple(state.certificate)):
        return
    is_generic = _looks_generic(state)
    is_first = is_generic and _METHOD_STEPS.isdisjoint(state.shares)
    stage = Stage.FIRST_ATTEMPT if is_first else Stage.RACE
    if state.equivalent is not None:
        offered = predicted_costs(state.equivalent[1], state.options, Outlook(is_generic))
        steps = [
            Step(name, seconds, partial(_solve_in_better_basis, method), stage, TUNING.leeway)
            for method, seconds in offered
            if not state.has_ended(name := method.title + _IN_BETTER_BASIS)
        ]
        if steps:
            yield from steps
            return
    outlook = Outlook(is_generic, state.has_failed or state.equivalent is not None)
    leeway = TUNING.leeway if outlook == Outlook() else TUNING.growth
    for method, seconds in predicted_costs(state.balanced, state.options, outlook):
        yield Step(method.title, seconds, partial(_solve, method), stage, leeway)
    if is_first and isinstance(state.balanced.problem, System):
        return  # whether it is singular to rounding error shows only in its own basis
    if is_generic and state.options.checkpoint is None:
        yield from _basis_steps(state, stage)


def _basis_steps(state: State, stage: Stage) -> Iterator[Step]:
    offered = predicted_costs(state.balanced, state.options, Outlook())
    solving = min((seconds for _, seconds in offered), default=inf)
    blocks = state.balanced.polynomial.blocks
    seeking = sum(costs.better_basis(block.rows, block.stack.size) for block in blocks)
    if seeking < TUNING.cheap_basis * solving:
        yield Step("seeking a better basis", seeking, _seek_basis, stage)
    elif stage is Stage.RACE:  # where it competes with steps that give eigenvalues
        yield Step("seeking a better basis", seeking + solving, _seek_basis)


def _may_lack_simple(certificate: Certificate) -> bool:
    """Whether simple eigenvalues may be missing."""
    count = certificate.count
    if count is None or count.distinct is None:
        return True
    has_unlocated_multiple = count.finite != count.distinct and not certificate.located
    return certificate.found.distinct + has_unlocated_multiple < count.distinct


def _looks_generic(state: State) -> bool:
    """Whether the problem may have as many simple eigenvalues as its bound allows."""
    certificate = state.certificate
    if certificate.count is not None:
        return certificate.count.distinct == certificate.bound
    balanced = state.equivalent[1] if state.equivalent else state.balanced
    if isinstance(balanced.problem, System):
        return system_order(balanced.polynomial) <= TUNING.order_per_bound * (
            certificate.bound or 0
        )
    return may_be_generic(
        balanced.polynomial, bound_weights(balanced.problem.exponents, balanced.problem.stack)
    )


def _solve(method: Method, state: State) -> State:
    return replace(state, fresh=method.run(state.balanced, state.options), has_failed=True)


def _enclose_fresh(state: State) -> State:
    found, best = state.fresh, state.best
    assert found is not None
    if best is None or found.trusted.sum() > best.trusted.sum():
        best = found
    certificate, leftovers = enclose(state.certificate, found.pairs.points, found.pairs.vectors)
    return _with_enclosures(replace(state, fresh=None, best=best), certificate, leftovers, found)


def _seek_basis(state: State) -> State:
    if (basis := better_basis(state.balanced)) is None:
        return state
    equivalent = Equivalent(state.balanced.problem, basis)
    try:
        return replace(state, equivalent=(equivalent, Balanced(equivalent.problem)))
    except InputError:  # an entry is outside the range of doubles
        return state


def _solve_in_better_basis(method: Method, state: State) -> State:
    assert state.equivalent is not None
    equivalent, balanced = state.equivalent
    if (found := method.run(balanced, state.options)) is None:
        return state
    inner = Certificate.empty(balanced.problem, balanced.scaling)
    inner, leftovers = enclose(inner, found.pairs.points, found.pairs.vectors)
    inner = refine_in_doubles(inner, _BEFORE_CHANGING_BACK)
    certificate, leftovers = changed_back(state.certificate, inner, leftovers, equivalent)
    return _with_enclosures(state, certificate, leftovers, found)


def _with_enclosures(
    state: State, certificate: Certificate, leftovers: Leftovers, found: Solution
) -> State:
    """The state with a new certificate, and the method's name if that added to it."""
    if certificate.found.total > state.certificate.found.total or not len(certificate.found):
        state = replace(state, method=found.method, details=found.details)
    return replace(state, certificate=certificate, leftovers=leftovers)
