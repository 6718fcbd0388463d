"""The routes that the driver chooses from: when each is open, what it costs, and what it does."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import inf

from rmeptk.base.limits import memory_limit
from rmeptk.base.progress import time_budget
from rmeptk.counts import compression_size
from rmeptk.drivers.methods import Options, Solution, refined, run_method
from rmeptk.drivers.state import Route, State
from rmeptk.errors import InputError
from rmeptk.exact import costs as exact_costs
from rmeptk.numeric.conditioning import better_basis, conditioning_seconds
from rmeptk.numeric.costs import compression_seconds, homotopy_seconds
from rmeptk.numeric.direct.compression import (
    may_be_generic,
    regular_bytes,
    regular_compression,
    singular_bytes,
)
from rmeptk.numeric.direct.linearization import linearized_shape
from rmeptk.numeric.linalg.timing import eigenproblem_seconds
from rmeptk.numeric.pencils.operators import determinant_size
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import counted, from_rounded, with_all, with_multiple
from rmeptk.oracle.enclosing import Leftovers, enclose, enclose_precisely, split_clusters
from rmeptk.oracle.equivalence import Equivalent, changed_back
from rmeptk.oracle.sharpening import to_last_digit
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.degrees import bound_weights
from rmeptk.problem.entries.irrationals import rounded_terms

# Deflating singular pencils takes about as long as this many eigenproblems of their order.
_STAIRCASE = 8
# By default a dense eigensolver has every core and tracking has one, so a tie is no win.
_CLEAR_GAIN = 1.5
# A better basis is sought first if that costs less than this share of solving once.
_CHEAP_BASIS = 0.5
# Only the staircase finds the regular eigenvalues of a singular system, so up to these seconds it
# goes before exact algebra, which may be faster.
_SEES_SINGULAR = 1
# A method starts anew at each turn, so it may have several times its predicted work at once.
_LEEWAY = 10
# Changing the basis back can cancel digits, so an enclosure must have these first.
_ROUGH = 1e-12
# Irrational entries are rounded to these lengths, for candidates that take no longer than this.
_ROUNDED_BITS, _ROUNDED_SECONDS = (128, 1024), 30
# A sparse problem's bound says little about the work of its count, so a share has to find out.
_FIRST_COUNT = 0.02
# The estimate of an exact solution holds for the longest numbers that it can have. Below these
# seconds, little is lost by trying whether it takes this part of them.
_SMALL, _HOPE = 0.5, 0.1
# Paths take this many times as long if some end at infinity or meet, and where compression failed.
_SINGULAR_PATHS, _ILL_CONDITIONED_PATHS = 12, 50

COUNTING, MULTIPLE, EXACT = "counting", "locating the multiple eigenvalues", "solving exactly"
_BASIS = "seeking a better basis"


def open_routes(state: State) -> Iterator[Route]:
    """The routes that may add to the certificate, those for a generic problem first."""
    if state.fresh is not None:
        yield Route("enclosing", 0, _enclose_fresh)
        return
    is_generic = False
    if state.certificate.bound and _may_have_simple(state.certificate):
        is_generic = _looks_generic(state)
        floating = [each for each in _floating_routes(state, is_generic) if _is_open(state, each)]
        yield from floating
        # A count is of no use until the bound has been missed.
        is_generic &= bool(floating) and not state.spent.keys() - {_BASIS, COUNTING}
    yield from _precise_routes(state)
    yield from (each for each in _exact_routes(state, is_generic) if _is_open(state, each))


def _is_open(state: State, route: Route) -> bool:
    return state.spent.get(route.name, 0) < inf


def _may_have_simple(certificate: Certificate) -> bool:
    """Whether simple eigenvalues may be missing."""
    if certificate.count is None or certificate.count.finite is None:
        return True
    count = certificate.count
    multiple = 0 if count.finite == count.distinct else 1
    return certificate.found.distinct + (0 if certificate.located else multiple) < (
        count.distinct or 0
    )


def _looks_generic(state: State) -> bool:
    """Whether the problem may have as many simple eigenvalues as its bound allows."""
    certificate = state.certificate
    if certificate.count is not None:
        return certificate.count.distinct == certificate.bound
    balanced = state.equivalent[1] if state.equivalent else state.balanced
    return isinstance(balanced.problem, System) or may_be_generic(
        balanced.polynomial, bound_weights(balanced.problem.exponents, balanced.problem.stack)
    )


def _floating_routes(state: State, is_generic: bool) -> Iterator[Route]:
    """Each method, in the better basis too; and the search for that basis."""
    own = list(_methods(state.balanced, state.options, is_generic))
    if state.equivalent is not None:
        for method, seconds in _methods(state.equivalent[1], state.options, is_generic):
            name = f"{method}, in a better basis"
            yield Route(name, seconds, partial(_solve_anew, method), _LEEWAY)
    elif is_generic and own and state.options.checkpoint is None:
        solving = min(seconds for _, seconds in own)
        seeking = conditioning_seconds(state.balanced.polynomial)
        if seeking < _CHEAP_BASIS * solving:
            yield Route(_BASIS, seeking, _seek_basis)
        elif any(method in state.spent for method, _ in own):
            yield Route(_BASIS, seeking + solving, _seek_basis)
    # Where there is a better basis, a method is likely to fail without it.
    odds = 1 if state.equivalent is None else 4
    for method, seconds in own:
        factor = max(odds, _slowdown(state, is_generic) if method == "homotopy" else 1)
        yield Route(method, factor * seconds, partial(_solve, method), max(2, _LEEWAY / factor))


def _slowdown(state: State, is_generic: bool) -> float:
    """How many times as long as those of a random problem the paths are likely to take."""
    if any(name.endswith("compression") for name in state.spent):
        return _ILL_CONDITIONED_PATHS
    return 1 if is_generic else _SINGULAR_PATHS


def prefers_homotopy(balanced: Balanced) -> bool:
    """Whether the homotopy is the first method for a generic problem of this shape."""
    costs = dict(_methods(balanced, Options(), is_generic=True))
    return min(costs, key=costs.__getitem__) == "homotopy"


def _methods(balanced: Balanced, options: Options, is_generic: bool) -> Iterator[tuple[str, float]]:
    problem, polynomial = balanced.problem, balanced.polynomial
    if isinstance(problem, System):
        order = determinant_size([linearized_shape(block) for block in polynomial.blocks])
        singular = _STAIRCASE if problem.degree > 1 else 1
        seconds = singular * eigenproblem_seconds(order, problem.is_real)
        yield "compression", 0 if seconds < _SEES_SINGULAR else seconds
        return
    if options.checkpoint is None:
        if is_generic and may_be_generic(polynomial):
            if regular_bytes(polynomial) <= memory_limit():
                yield "regular compression", (seconds := compression_seconds(polynomial))
                if seconds < 0.02:  # so short that the paths are not worth counting
                    return
        elif singular_bytes(polynomial) <= memory_limit():
            order = compression_size(problem.n, problem.k, problem.degree)
            yield "compression", _STAIRCASE * eigenproblem_seconds(order, problem.is_real)
    yield (
        "homotopy",
        _CLEAR_GAIN * homotopy_seconds(polynomial) if options.checkpoint is None else 0,
    )


def _solution(method: str, balanced: Balanced, options: Options) -> Solution | None:
    if method != "regular compression":
        return run_method(method, balanced, options)
    found = regular_compression(balanced.polynomial, options.rng())
    return None if found is None else refined(balanced, found, "compression", options)


def _solve(method: str, state: State) -> State:
    return replace(state, fresh=_solution(method, state.balanced, state.options))


def _enclose_fresh(state: State) -> State:
    found, best = state.fresh, state.best
    assert found is not None
    certificate, leftovers = enclose(state.certificate, found.pairs.points, found.pairs.vectors)
    if best is None or found.pairs.simple.sum() > best.pairs.simple.sum():
        best = found
    return _credited(replace(state, fresh=None, best=best), certificate, leftovers, found)


def _seek_basis(state: State) -> State:
    if (basis := better_basis(state.balanced)) is None:
        return state
    equivalent = Equivalent(state.balanced.problem, basis)
    try:
        return replace(state, equivalent=(equivalent, Balanced(equivalent.problem)))
    except InputError:  # an entry is outside the range of doubles
        return state


def _solve_anew(method: str, state: State) -> State:
    assert state.equivalent is not None
    equivalent, balanced = state.equivalent
    if (found := _solution(method, balanced, state.options)) is None:
        return state
    inner = Certificate.empty(balanced.problem, balanced.scaling)
    inner, leftovers = enclose(inner, found.pairs.points, found.pairs.vectors)
    inner = to_last_digit(inner, _ROUGH)
    return _credited(state, *changed_back(state.certificate, inner, leftovers, equivalent), found)


def _credited(
    state: State, certificate: Certificate, leftovers: Leftovers, found: Solution
) -> State:
    """The state with a new certificate, and the method's name if that added to it."""
    if certificate.found.total > state.certificate.found.total or not len(certificate.found):
        state = replace(state, method=found.method, details=found.details)
    return replace(state, certificate=certificate, leftovers=leftovers)


def _precise_routes(state: State) -> Iterator[Route]:
    """Newton's method in Arb, from the candidates that doubles left."""
    problem, (singles, clusters) = state.balanced.problem, state.leftovers
    step = 3e-4 + 1e-7 * problem.rows**3 + 1e-7 * problem.stack.size
    if singles:
        yield Route("enclosing at a higher precision", 12 * step * len(singles), _enclose_singles)
    count = state.certificate.count
    if clusters and (count is None or count.finite == count.distinct):
        members = sum(copies for _, copies in clusters)
        yield Route("splitting clusters", 200 * step * members, _split_clusters)


def _enclose_singles(state: State) -> State:
    certificate = enclose_precisely(state.certificate, state.leftovers.singles)
    return replace(state, certificate=certificate, leftovers=state.leftovers._replace(singles=()))


def _split_clusters(state: State) -> State:
    certificate = split_clusters(state.certificate, state.leftovers.clusters, state.options.rng())
    return replace(state, certificate=certificate, leftovers=state.leftovers._replace(clusters=()))


def _exact_routes(state: State, is_generic: bool) -> Iterator[Route]:
    certificate, problem = state.certificate, state.balanced.problem
    count = certificate.count

    def route(name: str, seconds: float, stage: "_Stage") -> Route:
        return Route(name, seconds, partial(_exactly, name, stage))

    if count is None:
        if is_generic:
            seconds = exact_costs.solution(problem, certificate.bound)
        else:
            seconds = min(exact_costs.count(problem), _FIRST_COUNT)
        yield route(COUNTING, seconds, counted)
        if state.spent.get(COUNTING) == inf and certificate.bound:
            yield from _rounded_routes(state)
        return
    size, distinct = certificate.isolated, count.distinct
    seconds = exact_costs.solution(problem, size, distinct)
    if size is None or distinct is None:
        multiple = seconds / 3
    else:
        multiple = exact_costs.solution(problem, size, min(distinct, size - distinct))
    has_multiple = count.finite is None or count.finite != distinct
    if has_multiple and not problem.is_overdetermined and max(2 * multiple, 0.2) < seconds:
        yield route(MULTIPLE, multiple, with_multiple)
    yield route(EXACT, seconds * (_HOPE if seconds < _SMALL else 1), with_all)


def _rounded_routes(state: State) -> Iterator[Route]:
    """Where exact algebra cannot take the entries, it can still solve for long fractions."""

    def run(rounded: Problem, bits: int, state: State) -> State:
        certificate = from_rounded(state.certificate, rounded, bits, state.options.seed)
        if not certificate.meets_bound:
            return replace(state, certificate=certificate)
        return replace(state, certificate=certificate, method="exact", details={})

    problem = state.balanced.problem
    if any(term.irrationals() for term in problem.terms.values()):
        for bits in _ROUNDED_BITS:
            equations = [rounded_terms(each.terms, bits) for each in problem.equations]
            rounded = System(equations) if isinstance(problem, System) else RMEP(equations[0])
            if (seconds := exact_costs.solution(rounded)) < _ROUNDED_SECONDS:
                yield Route(f"solving at {bits} bits", seconds, partial(run, rounded, bits))


_Stage = Callable[[Certificate, bool | None, int], Certificate]


def _exactly(name: str, stage: _Stage, state: State) -> State:
    options = state.options
    with time_budget(options.exact_seconds):
        certificate = stage(state.certificate, options.prove, options.seed)
    state = replace(state, certificate=certificate)
    if name != EXACT:
        return state
    return replace(state, method="exact", details={"completeness": certificate.completeness})
