"""The step that seeks the last few eigenvalues of a generic problem, without starting again."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import memory_limit
from rmeptk.base.precision import precision
from rmeptk.costs import floating as costs
from rmeptk.counts import generic_count
from rmeptk.drivers.search.scheduler import TUNING, Step
from rmeptk.drivers.search.state import State
from rmeptk.numeric.direct.compression import regular_bytes
from rmeptk.numeric.pencils.operators import determinant_size, operator_determinants
from rmeptk.numeric.pencils.traces import missing_eigenvalues
from rmeptk.numeric.pencils.vandermonde import regular_pencils
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosing import enclose_precisely
from rmeptk.oracle.precise import Start
from rmeptk.problem import System


def last_few_steps(state: State) -> Iterator[Step]:
    """Estimates from traces, and Newton's method in Arb. It is offered again after a gain.

    Without one, it gets a few more attempts, since the estimates depend on a random combination.
    """
    problem, certificate = state.balanced.problem, state.certificate
    order, count = _order(state.balanced), certificate.count
    if order != certificate.bound or (count is not None and count.distinct != order):
        return
    missing = order - certificate.found.total
    is_few = 0 < missing <= min(TUNING.few_missing, order / 4)
    # Candidates that are still to be tried may be the missing ones.
    if is_few and not any(state.leftovers) and 16 * (missing + 8) * order**2 <= memory_limit():
        seconds = costs.traces(order, problem.k, missing)
        seconds += missing * costs.precise_enclosure(problem.rows, problem.stack.size)
        for attempt in range(TUNING.trace_attempts):
            name = f"seeking the last {missing}, attempt {attempt + 1}"
            if not state.has_ended(name):
                yield Step(name, seconds, partial(_seek, attempt))
                break


def _order(balanced: Balanced) -> int:
    """That of regular matrices D₀, …, Dₖ; 0 if there are none, or no room for them."""
    problem = balanced.problem
    if not problem.degree:
        return 0
    if isinstance(problem, System):
        return determinant_size(problem.shapes) if problem.degree == 1 else 0
    if regular_bytes(balanced.polynomial) > memory_limit():
        return 0
    return generic_count(problem.n, problem.k, problem.degree)


def _seek(attempt: int, state: State) -> State:
    balanced = state.equivalent[1] if state.equivalent else state.balanced
    if isinstance(balanced.problem, System):
        matrices = operator_determinants([each.full_stack() for each in balanced.polynomial.blocks])
    elif (regular := regular_pencils(balanced.polynomial)) is not None:
        matrices = list(regular)
    else:
        return state
    found = state.certificate.found.unfolded()[0]
    offset, matrix = _change_of_parameters(state)
    known = np.linalg.solve(
        matrix, (np.repeat(found.centers, found.multiplicities, 0) - offset).T
    ).T
    rng = state.options.rng().spawn(attempt)[-1] if attempt else state.options.rng()
    points = offset + missing_eigenvalues(matrices, known, rng) @ matrix.T
    starts = [Start(Discs.about(point)) for point in points]
    return replace(state, certificate=enclose_precisely(state.certificate, starts))


def _change_of_parameters(state: State) -> tuple[Array, Array]:
    """The b and A of λ = b + Aμ, from the better basis to the problem's own; both are balanced."""
    k = state.balanced.problem.k
    if state.equivalent is None:
        return np.zeros(k), np.eye(k)
    equivalent, balanced = state.equivalent
    with precision(64):
        G = np.array(equivalent.basis.parameters.balls().tolist(), dtype=complex)
    images = state.balanced.scaling.to_balanced(G[1:].T)
    return images[0], balanced.scaling.from_balanced(images[1:].T)
