"""The steps of exact algebra: the count, and then the eigenvalues themselves."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from rmeptk.base.progress import Budget, budget
from rmeptk.costs import exact as costs
from rmeptk.drivers.search.scheduler import TUNING, Stage, Step
from rmeptk.drivers.search.state import State
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import counted, from_rounded, with_all, with_multiple
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.entries.irrationals import rounded_terms

_COUNTING = "counting"
# Irrational entries that exact algebra cannot take are rounded to fractions of these lengths...
_ROUNDED_BITS = (128, 1024)
# ...if solving for those is predicted to take no more than these seconds.
_ROUNDED_SECONDS = 30

_Algebra = Callable[[Certificate, bool | None, int], Certificate]


def counting_steps(state: State) -> Iterator[Step]:
    """The exact count, which the other exact steps wait for."""
    if state.certificate.count is None:
        seconds = costs.count(state.balanced.problem)
        yield Step(_COUNTING, seconds, partial(_run_algebra, counted), Stage.TRIAL)


def multiple_steps(state: State) -> Iterator[Step]:
    """The multiple eigenvalues alone, where that is clearly less work than all."""
    problem, certificate = state.balanced.problem, state.certificate
    count = certificate.count
    if count is None or problem.is_overdetermined:
        return
    if count.finite is not None and count.finite == count.distinct:
        return
    whole = costs.solution(problem, certificate.isolated, count.distinct)
    part = costs.multiple_eigenvalues(problem, certificate.isolated, count.distinct)
    if TUNING.growth * max(part, 2 * TUNING.quick) < whole:
        yield Step("locating the multiple eigenvalues", part, partial(_run_algebra, with_multiple))


def solving_steps(state: State) -> Iterator[Step]:
    """Every isolated eigenvalue."""
    certificate = state.certificate
    if certificate.count is not None:
        seconds = costs.solution(
            certificate.problem, certificate.isolated, certificate.count.distinct
        )
        stage = Stage.TRIAL if seconds < TUNING.small_exact else Stage.RACE
        yield Step("solving exactly", seconds, _solve_exactly, stage)


def rounded_steps(state: State) -> Iterator[Step]:
    """Where exact algebra cannot take the entries, it can still solve for long fractions."""
    problem, certificate = state.balanced.problem, state.certificate
    if certificate.count is not None or not (certificate.bound and state.has_ended(_COUNTING)):
        return
    if any(term.irrationals() for term in problem.terms.values()):
        for bits in _ROUNDED_BITS:
            equations = [rounded_terms(each.terms, bits) for each in problem.equations]
            rounded = System(equations) if isinstance(problem, System) else RMEP(equations[0])
            if (seconds := costs.solution(rounded)) < _ROUNDED_SECONDS:
                run = partial(_solve_rounded, rounded, bits)
                yield Step(f"solving at {bits} bits", seconds, run)


def _run_algebra(algebra: _Algebra, state: State) -> State:
    options = state.options
    with budget(work=options.patience, refusal=_given_up):
        return replace(state, certificate=algebra(state.certificate, options.prove, options.seed))


def _given_up(_: Budget) -> InconclusiveError:
    return InconclusiveError("exact algebra was given up as too slow; a time budget lets it go on")


def _solve_exactly(state: State) -> State:
    state = _run_algebra(with_all, state)
    return replace(state, method="exact", details={"completeness": state.certificate.completeness})


def _solve_rounded(rounded: Problem, bits: int, state: State) -> State:
    certificate = from_rounded(state.certificate, rounded, bits, state.options.seed)
    if not certificate.meets_bound:
        return replace(state, certificate=certificate)
    return replace(state, certificate=certificate, method="exact", details={})
