"""The step that encloses all eigenvalues at once, and multiple ones as clusters."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import EPS, Array, times_power_of_two
from rmeptk.base.limits import memory_limit
from rmeptk.base.progress import stage
from rmeptk.costs import floating as costs
from rmeptk.drivers.search.scheduler import TUNING, Stage, Step
from rmeptk.drivers.search.state import State
from rmeptk.drivers.solution import unproved_solution
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.linalg.factorization import LU
from rmeptk.numeric.linalg.timing import require_time
from rmeptk.numeric.pencils.blocks import definite_blocks, diagonal_blocks
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.clusters.decomposition import Decomposition
from rmeptk.oracle.clusters.enclosing import enclose_clusters
from rmeptk.oracle.clusters.lifting import Lifting, lifted_order
from rmeptk.problem import Problem

_NAME = "enclosing all eigenvalues at once"
# From these columns on, that is faster than a test for each eigenvalue of a matrix polynomial.
_LEAST_COLUMNS = 32
# With a smaller reciprocal condition number of [L₁ … Lₖ], another chart is tried.
_WELL_CONDITIONED = 1e-7
# The complex matrices of order kN that the step holds at a time.
_WORK_MATRICES = 24


def cluster_steps(state: State) -> Iterator[Step]:
    """The step, for where the test of single eigenvalues has fallen short."""
    problem = state.balanced.problem
    order = lifted_order(problem)
    if not (state.options.clusters and order) or state.certificate.has_curve:
        return
    if state.equivalent is not None:  # doubles do not resolve the problem in its own basis
        return
    if 16 * _WORK_MATRICES * (problem.k * order) ** 2 <= memory_limit():
        yield Step(_NAME, costs.all_clusters(order, problem.k, problem.is_real), _enclose_all)


def first_cluster_steps(state: State) -> Iterator[Step]:
    """The same step, ahead of all others where it is the fastest way to simple eigenvalues too."""
    problem = state.balanced.problem
    if problem.k == 1 and problem.n >= _LEAST_COLUMNS and state.options.checkpoint is None:
        for step in cluster_steps(state):
            yield step._replace(stage=Stage.DIRECT_PROOF, leeway=TUNING.leeway)


def is_worth_all(problem: Problem, candidates: int) -> bool:
    """Whether enclosing all eigenvalues costs less than a test for each of so many candidates."""
    return candidates > 8 * problem.degree**3


def find_decomposition(
    balls: BallProblem, rng: np.random.Generator, may_tilt: bool = True
) -> Decomposition | None:
    """Blocks in doubles, for a problem with a `lifted_order`; None if no chart is regular."""
    k = balls.problem.k
    weights = np.ones(1) if k == 1 else _short(rng.uniform(0.3, 1, k) * rng.choice([-1, 1], k))
    tilt = _short(rng.uniform(0.2, 0.6, k) * rng.choice([-1, 1], k))
    best = None
    for chart in (np.zeros(k), tilt, -tilt)[: 3 if may_tilt else 1]:
        lifting = Lifting(balls, chart)
        dense = lifting.dense()
        leading, constant = dense[:, : len(dense)], dense[:, len(dense) :]
        factored = LU(leading)
        rcond = factored.rcond * min(1, np.abs(leading).max() / (np.abs(constant).max() or 1))
        if rcond > _WELL_CONDITIONED and (rows := lifting.hermitian_rows) is not None:
            pencil = (times_power_of_two(each, rows[:, None]) for each in (constant, leading))
            if blocks := definite_blocks(*pencil):
                return Decomposition(chart, weights, *blocks, price=costs.arb_products)
        if best is None or rcond > 100 * best[0]:
            best = rcond, chart, factored, constant
        if rcond > _WELL_CONDITIONED and (lifting.hermitian_rows is None):
            break
    assert best is not None
    rcond, chart, factored, constant = best
    if not rcond > 100 * EPS:
        return None
    commuting = -factored.solve(constant).reshape(k, -1, constant.shape[1])
    blocks = diagonal_blocks(commuting, weights, rng)
    return Decomposition(chart, weights, *blocks, price=costs.arb_products)


def _short(numbers: Array) -> Array:
    """With few bits, so that a certificate states them exactly."""
    return np.asarray(np.rint(numbers * 2**16) / 2**16)


def _enclose_all(state: State) -> State:
    problem, before = state.balanced.problem, state.certificate
    order = lifted_order(problem) or 0
    require_time(order, problem.is_real, f"An eigenproblem of order {order:,}")
    # With infinite eigenvalues that the bound does not see, exact algebra has to count anyway.
    may_tilt = problem.k == 1 or before.bound != order
    with stage(f"enclosing {order:,} eigenvalues at once"):
        decomposition = find_decomposition(before.balls, state.options.rng(), may_tilt)
        if decomposition is None:
            return state
        try:
            certificate = enclose_clusters(before, decomposition)
        except OutOfTimeError as error:
            if problem.k > 1 or state.best is not None:
                raise
            best = unproved_solution(state.balanced, before.balls, decomposition)
            return replace(state, best=best, method=best.method).stopped_by(error)
    if certificate is before:
        return state
    details = {"matrix_size": order, "regular_size": certificate.found.total}
    return replace(state, certificate=certificate, method="compression", details=details)
