"""The one door to a proof: from a problem and any candidates to a `Certificate`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.drivers.methods import blas_threads, compression_order
from rmeptk.drivers.options import Options
from rmeptk.drivers.search.clusters import first_cluster_steps, is_worth_all
from rmeptk.drivers.search.scheduler import search_to_end, take_first_turn
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import ALL_STEPS, LOCAL_STEPS, affordable_steps
from rmeptk.drivers.solution import balanced_problem, enclosed_eigenpairs, refine_candidates
from rmeptk.errors import InconclusiveError, OutOfTimeError, RMEPError, TooLargeError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.numeric.refinement.spectra import spectrum_of
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.enclosing import enclose
from rmeptk.problem import Problem

_DEFAULTS = Options()


class Refined(NamedTuple):
    """Candidates that need no Newton step: eigenpairs of the balanced problem, one to a row."""

    points: Array
    vectors: Array


def certify(
    problem: Problem | Balanced,
    candidates: Array | Refined | None = None,
    options: Options = _DEFAULTS,
    *,
    vectors: Array | None = None,
    complete: bool = True,
    effort: float | None = None,
    strict: bool = False,
) -> Certificate:
    """Enclose the eigenvalues near the candidates, find the others, and show that they are all.

    Whatever the candidates are, the certificate holds only what is proved. If it falls short, as
    when the time budget runs out, its `obstacle` and `explanation` say why.

    Parameters
    ----------
    problem : RMEP or System, or its balanced form
    candidates : (N, k) ndarray or Refined, optional
        Approximate eigenvalues, in the problem's own parameters. Good ones spare the solver.
    options : Options
    vectors : (N, n) ndarray, optional
        Their approximate eigenvectors.
    complete : bool
        If False, only enclose the candidates.
    effort : float, optional
        If given, run no method, and take no step towards completeness that needs more than these
        nominal seconds.
    strict : bool
        Raise what stopped the work, unless every isolated eigenvalue is enclosed.

    Raises
    ------
    TooLargeError
        If no step fits in memory, so that nothing is known.
    InconclusiveError
        Only if `strict`. An `OutOfTimeError` has the enclosed eigenvalues as its `partial`.
    """
    balanced = problem if isinstance(problem, Balanced) else balanced_problem(problem)
    offers = ALL_STEPS if complete else LOCAL_STEPS
    if effort is not None:
        offers = affordable_steps(effort)
        options = replace(options, patience=min(options.patience, effort))
    with blas_threads(compression_order(balanced.problem)):
        state = State.start(balanced, options)
        if isinstance(candidates, np.ndarray) and (
            complete or is_worth_all(balanced.problem, len(candidates))
        ):
            state = take_first_turn(state, first_cluster_steps)
        if not (
            candidates is None or balanced.problem.is_overdetermined or state.certificate.found
        ):
            if not isinstance(candidates, Refined):
                candidates = _refined(balanced, candidates, vectors)
            certificate, leftovers = enclose(state.certificate, *candidates)
            state = replace(state, certificate=certificate, leftovers=leftovers)
        state = search_to_end(state, offers)
    certificate = state.certificate
    is_blank = certificate.count is None and not len(certificate.found)
    if is_blank and isinstance(state.error, TooLargeError):
        raise state.error
    if strict and not certificate.has_all_isolated:
        raise _shortfall(state)
    return certificate


def _shortfall(state: State) -> RMEPError:
    kind = InconclusiveError if state.error is None else type(state.error)
    error = kind(state.certificate.explanation().rstrip("."))
    if isinstance(error, OutOfTimeError):
        pairs = enclosed_eigenpairs(state.balanced, state.certificate)
        error.partial = spectrum_of(state.balanced, pairs, state.method, state.options.seed, {})
    return error


def _refined(balanced: Balanced, candidates: Array, vectors: Array | None) -> Refined:
    scaling = balanced.scaling
    points = scaling.to_balanced(np.asarray(candidates, dtype=complex))
    if vectors is not None:
        vectors = times_power_of_two(vectors, scaling.columns.min() - scaling.columns)
    pairs = refine_candidates(balanced, Candidates(points, vectors=vectors), "given").pairs
    pairs = pairs[pairs.representatives]
    return Refined(pairs.points, pairs.vectors)
