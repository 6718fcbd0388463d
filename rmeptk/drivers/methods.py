"""The table of floating-point methods: when each applies, what it costs, and how it runs."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from rmeptk.base.limits import memory_limit
from rmeptk.costs import floating as costs
from rmeptk.counts import compression_size
from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import Solution, refine_candidates
from rmeptk.errors import InputError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct.compression import (
    compression,
    may_be_generic,
    regular_bytes,
    regular_compression,
    singular_bytes,
)
from rmeptk.numeric.direct.linearization import linearization
from rmeptk.numeric.direct.systems import system_candidates, system_order
from rmeptk.numeric.pencils.determinants import determinant_entries
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.parallel.jobs import one_blas_thread
from rmeptk.problem import RMEP, Problem, System

_MIDDLE_ORDERS = range(60, 750)


class Outlook(NamedTuple):
    """What is known of a problem that bears on the cost of a method.

    Attributes
    ----------
    is_generic : bool
        Whether it may have as many simple eigenvalues as its bound allows.
    is_ill_conditioned : bool
        Whether a method has run to its end on it, and left eigenvalues to be found.
    """

    is_generic: bool = True
    is_ill_conditioned: bool = False


@dataclass(frozen=True)
class Method:
    """A way from a balanced problem to candidates for all its eigenvalues.

    Attributes
    ----------
    name : str
        As `solve` takes it, and as a result reports it.
    applies_to : type
        The kind of problem.
    find : callable
        Gives the candidates, or None if the problem turns out not to suit.
    cost : callable, optional
        Predicts nominal seconds, or infinity where `auto` should not try the method. Without
        it, the method runs only when it is asked for by name.
    options : tuple of str
        The fields of `Options` that no other method takes.
    variant : str
        Names a form of the method for special problems, which only `auto` picks.
    """

    name: str
    applies_to: type[Problem]
    find: Callable[[Balanced, Options], Candidates | None]
    cost: Callable[[Balanced, Outlook], float] | None = None
    options: tuple[str, ...] = ()
    variant: str = ""

    @property
    def title(self) -> str:
        """The name of its step, which no other method for the same kind of problem has."""
        return "solving by " + f"{self.variant} {self.name}".strip()

    def run(self, balanced: Balanced, options: Options) -> Solution | None:
        """The refined candidates."""
        found = self.find(balanced, options)
        return None if found is None else refine_candidates(balanced, found, self.name)


def _regular_compression(balanced: Balanced, options: Options) -> Candidates | None:
    return regular_compression(balanced.polynomial, options.rng())


def _regular_compression_cost(balanced: Balanced, outlook: Outlook) -> float:
    M = balanced.polynomial
    if not (outlook.is_generic and may_be_generic(M)) or regular_bytes(M) > memory_limit():
        return inf
    entries = determinant_entries(M.rows, M.n, M.k, M.degree)
    return costs.regular_compression(M.n, M.k, M.degree, entries, M.is_real)


def _compression(balanced: Balanced, options: Options) -> Candidates:
    return compression(balanced.polynomial, options.rng())


def _compression_cost(balanced: Balanced, outlook: Outlook) -> float:
    M = balanced.polynomial
    if (outlook.is_generic and may_be_generic(M)) or singular_bytes(M) > memory_limit():
        return inf
    return costs.STAIRCASE * costs.eigenproblem(compression_size(M.n, M.k, M.degree), M.is_real)


def _operator_determinants(balanced: Balanced, options: Options) -> Candidates:
    return system_candidates(balanced.polynomial, options.rng(), options.rank_tol)


def _operator_determinants_cost(balanced: Balanced, _: Outlook) -> float:
    M = balanced.polynomial
    factor = costs.NORMAL_RANK if M.degree > 1 else 1
    return factor * costs.eigenproblem(system_order(M), M.is_real)


def _linearization(balanced: Balanced, options: Options) -> Candidates:
    return linearization(balanced, options.rng())


# The methods from here on load when they are first used, which keeps a command's start short.


def _projection(balanced: Balanced, options: Options) -> Candidates:
    from rmeptk.numeric.direct.projection import projection

    return projection(balanced, options.rng(), options.projections)


def _macaulay(balanced: Balanced, options: Options) -> Candidates:
    from rmeptk.numeric.direct.macaulay import macaulay

    return macaulay(balanced, options.rng())


def _homotopy(balanced: Balanced, options: Options) -> Candidates:
    from rmeptk.numeric.homotopy import homotopy

    return homotopy(balanced, options.rng(), options.checkpoint)


def _homotopy_cost(balanced: Balanced, outlook: Outlook) -> float:
    from rmeptk.numeric.homotopy.effort import effort
    from rmeptk.numeric.homotopy.paths import fewest_paths

    M = balanced.polynomial
    seconds = costs.ONE_CORE * effort(M, fewest_paths(M)).seconds
    if outlook.is_ill_conditioned:
        return costs.ILL_CONDITIONED_PATHS * seconds
    return seconds if outlook.is_generic else costs.SINGULAR_PATHS * seconds


TABLE = (
    Method("compression", RMEP, _regular_compression, _regular_compression_cost, variant="regular"),
    Method("compression", RMEP, _compression, _compression_cost),
    Method("projection", RMEP, _projection, options=("projections",)),
    Method("linearization", RMEP, _linearization),
    Method("macaulay", RMEP, _macaulay),
    Method("homotopy", RMEP, _homotopy, _homotopy_cost, options=("checkpoint",)),
    Method("compression", System, _operator_determinants, _operator_determinants_cost),
    Method("linearization", System, _operator_determinants),
)


def blas_threads(order: int) -> AbstractContextManager[None]:
    """One BLAS thread for matrices of a middle order, and else as many as the caller has.

    NumPy and SciPy each have their own threads, which spin and get in each other's way when short
    calls alternate. That doubles the time, where a second core would gain little.
    """
    return one_blas_thread if order in _MIDDLE_ORDERS else nullcontext()


def compression_order(problem: Problem) -> int:
    """The order of the matrices of method "compression"."""
    if isinstance(problem, System):
        return system_order(MatrixPolynomial(problem.exponents, problem.stack, problem.shapes))
    return compression_size(problem.n, problem.k, max(problem.degree, 1))


def methods_for(problem: Problem, options: Options) -> list[Method]:
    """The methods that apply to the problem, and that take all the options which are given."""
    given = {name for each in TABLE for name in each.options if getattr(options, name) is not None}
    applying = [each for each in TABLE if isinstance(problem, each.applies_to)]
    return [each for each in applying if given <= set(each.options)] or applying


def predicted_costs(
    balanced: Balanced, options: Options, outlook: Outlook
) -> Iterator[tuple[Method, float]]:
    """The methods that `auto` may try, each with its nominal seconds."""
    for method in methods_for(balanced.problem, options):
        if method.cost is not None and (seconds := method.cost(balanced, outlook)) < inf:
            yield method, seconds


def run_method(name: str, balanced: Balanced, options: Options) -> Solution:
    """The refined candidates of the method that the caller named."""
    methods = {
        each.name: each for each in methods_for(balanced.problem, options) if not each.variant
    }
    if name not in methods:
        choices = ", ".join(f'"{each}"' for each in ("auto", *methods))
        raise InputError(
            f'method "{name}" takes one rectangular matrix; '
            f'a System is solved by {choices} or "exact"'
        )
    found = methods[name].run(balanced, options)
    assert found is not None  # only a variant declines a problem
    return found
