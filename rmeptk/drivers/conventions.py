"""Whether a refuted list is right in another convention: order, signs or polynomial basis.

Each reading is first screened in doubles, and is reported only if the oracle then verifies it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice, permutations, product

import numpy as np

from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.names import listed
from rmeptk.base.progress import check_time, time_budget
from rmeptk.errors import RMEPError
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem import PolynomialMatrix, Problem, read_in_basis
from rmeptk.problem.entries import ExactMatrix, require_entries
from rmeptk.problem.orthogonal import BASES, expansions
from rmeptk.results import Report, Status, Verdict
from rmeptk.scaling import Scaling, balance

# Up to this many parameters, every order is tried with every choice of signs.
_FEW = 4
# The most readings in one basis that the oracle is asked about.
_TRIES = 4
# In another basis the problem is another one, and may be far harder.
_OTHER_BASIS_SECONDS = 10
# Far more than the relative rounding error in a singular value of M(λ).
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Reading:
    """Component j of an eigenvalue is ``signs[j]`` times component ``order[j]`` of a claim."""

    order: tuple[int, ...]
    signs: tuple[int, ...]

    @property
    def changes(self) -> int:
        moved = sum(place != source for place, source in enumerate(self.order))
        return moved + self.signs.count(-1)

    def points(self, claims: Array) -> Array:
        points: Array = claims[:, self.order] * self.signs
        return points

    def claims(self, given: ExactMatrix) -> ExactMatrix:
        signed, rows = {1: given, -1: -given}, np.arange(len(given.rounded))
        numbers = np.arange(len(self.order))
        parts = [
            (signed[sign].columns(numbers == source), rows, np.array([place]))
            for place, (source, sign) in enumerate(zip(self.order, self.signs, strict=True))
        ]
        moved = ExactMatrix.assembled((len(rows), len(numbers)), parts)
        return ExactMatrix(moved.rounded.astype(complex), moved.inexact)

    def sentence(self, names: Sequence[str], basis: str) -> str:
        k, parts = len(names), []
        if self.order != tuple(range(k)):
            sources = ", ".join(names[self.order.index(j)] for j in range(k))
            parts.append(
                f"with its components {'swapped' if k == 2 else 'reordered'} (read as {sources})"
            )
        if flipped := [name for name, sign in zip(names, self.signs, strict=True) if sign < 0]:
            every = len(flipped) == k
            parts.append(
                f"with {'every sign' if every else f'the sign of {listed(flipped)}'} flipped"
            )
        if basis != "monomial":
            parts.append(f'in the {basis.capitalize()} basis (basis="{basis}", --basis {basis})')
        return f"The list would be verified {' and '.join(parts)}."


def with_convention(
    report: Report,
    problem: Problem,
    claims: ExactMatrix,
    judge: Callable[[Problem, ExactMatrix], Report],
) -> Report:
    """The report, which names a convention in which `judge` verifies the list, if one is found."""
    if report.verdict is not Verdict.REFUTED or set(report.statuses) <= {Status.CORRECT}:
        return report
    for basis in BASES if problem.exponents.max() > 1 else BASES[:1]:
        seconds = None if basis == "monomial" else _OTHER_BASIS_SECONDS
        with suppress(RMEPError), time_budget(seconds), np.errstate(all="ignore"):
            reread = None
            for reading in islice(_plausible(report, problem, basis), _TRIES):
                reread = reread or read_in_basis(problem, basis)
                other = judge(reread, reading.claims(claims))
                if other.verdict is Verdict.VERIFIED:
                    hint = reading.sentence(problem.parameters, basis)
                    return replace(report, reason=f"{report.reason} {hint}")
    return report


def _plausible(report: Report, problem: Problem, basis: str) -> Iterator[_Reading]:
    """The readings under which every claim may be near an eigenvalue, the simplest first."""
    is_solved = report.complete and basis == "monomial"
    if is_solved and len(report.claimed) != report.multiplicities.sum():
        return
    scaling = balance(problem)
    slack = scaling.to_balanced(report.atol)
    known = scaling.to_balanced(report.eigenvalues)
    equations = [] if is_solved else _in_doubles(problem, scaling, basis)

    def may_be_near(point: Array) -> bool:
        size = max(1, np.max(np.abs(point) / scaling.units))
        radius = (2 * report.tol / (1 - report.tol) + _ROUNDING) * size * scaling.units + 2 * slack
        if is_solved:
            return not (np.abs(known - point) > radius).any(axis=1).all()
        return all(_may_lose_rank(equation, point[None], radius) for equation in equations)

    # Faulty claims come first, since they are the likeliest to rule a reading out.
    claims = report.claimed[np.argsort([each is Status.CORRECT for each in report.statuses])]
    for reading in _readings(problem.k)[basis == "monomial" :]:
        check_time("trying other conventions")
        if all(map(may_be_near, scaling.to_balanced(reading.points(claims)))):
            yield reading


def _readings(k: int) -> list[_Reading]:
    """Orders and signs, from no change up. For many parameters, only the usual slips."""
    same, plus = tuple(range(k)), (1,) * k
    if k <= _FEW:
        orders, signs = list(permutations(same)), list(product((1, -1), repeat=k))
    else:
        swaps = (tuple({i: j, j: i}.get(n, n) for n in same) for i, j in combinations(same, 2))
        orders = [same, same[::-1], (*same[1:], 0), (k - 1, *same[:-1]), *islice(swaps, 50)]
        signs = [plus, (-1,) * k, *((*plus[:j], -1, *plus[j + 1 :]) for j in same[:10])]
    return sorted((_Reading(*each) for each in product(orders, signs)), key=lambda r: r.changes)


def _in_doubles(problem: PolynomialMatrix, scaling: Scaling, basis: str) -> list[MatrixPolynomial]:
    """The equations in a basis, under the given scaling, with like monomials left apart."""
    exponents, stack = problem.exponents, problem.stack
    if basis != "monomial":
        expanded = expansions(list(problem.terms), basis)
        exponents = np.array([term for each in expanded for term in each])
        require_entries(len(exponents) * stack[0].size, "the expansion")
        pairs = zip(expanded, stack, strict=True)
        stack = np.array([float(value) * A for each, A in pairs for value in each.values()])
    stack = np.nan_to_num(times_power_of_two(stack, scaling.shifts(exponents)))
    return MatrixPolynomial(exponents, stack, problem.shapes).blocks


def _may_lose_rank(equation: MatrixPolynomial, point: Array, radius: Array) -> bool:
    """Whether the least singular value is within what M can change by, that near the point."""
    matrix = equation(point)[0]
    change = (1 + _ROUNDING) * equation.weights(np.abs(point) + radius) - equation.weights(point)
    if not np.isfinite(matrix).all():
        return True
    return not np.linalg.svd(matrix, compute_uv=False)[-1] > change[0]
