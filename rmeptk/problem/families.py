"""Families of problems, which are written with one variable more than their conditions fix."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.problem import RMEP, PolynomialMatrix, Problem, System
from rmeptk.problem.entries import ExactMatrix, ExactNumber
from rmeptk.problem.entries.irrationals import mapped_linearly
from rmeptk.problem.monomials import Exponent

_ZERO = ExactNumber(Fraction(0))


def other_parameters(family: Problem, name: str) -> tuple[str, ...]:
    """The parameters that are left when this one is fixed; `InputError` unless there are some."""
    if name not in family.parameters:
        raise InputError(
            f"the problem has no variable {name!r:.60}, only {listed(family.parameters)}"
        )
    if family.k == 1:
        raise InputError(f"{name} is the problem's only variable, so nothing is left to solve for")
    return tuple(each for each in family.parameters if each != name)


def substitute(family: Problem, name: str, value: ExactNumber) -> Problem:
    """The problem in the other parameters when this one has that value, exactly."""
    names, place = other_parameters(family, name), family.parameters.index(name)
    equations = [_substituted(each, place, value) for each in family.equations]
    if isinstance(family, System):
        return System(equations, parameters=names)
    return RMEP(equations[0], parameters=names)


def _substituted(
    equation: PolynomialMatrix, place: int, value: ExactNumber
) -> dict[Exponent, ExactMatrix]:
    by_rest: dict[Exponent, dict[Exponent, ExactMatrix]] = {}
    for exponent, matrix in equation.terms.items():
        rest = exponent[:place] + exponent[place + 1 :]
        by_rest.setdefault(rest, {})[exponent[place],] = matrix
    return {
        rest: terms[0,]
        if list(terms) == [(0,)]
        else mapped_linearly(partial(_evaluated, value), terms)[0,]
        for rest, terms in by_rest.items()
    }


def _evaluated(
    value: ExactNumber, terms: Mapping[Exponent, ExactMatrix]
) -> dict[Exponent, ExactMatrix]:
    """A polynomial in one variable with rational matrices, as a constant one. By Horner's rule."""
    a, b = value
    sums: dict[tuple[int, int], ExactNumber] = {}
    for power in reversed(range(max(terms)[0] + 1)):
        sums = {at: ExactNumber(a * x - b * y, a * y + b * x) for at, (x, y) in sums.items()}
        for at, entry in terms[power,].rationals().items() if (power,) in terms else ():
            before = sums.get(at, _ZERO)
            sums[at] = ExactNumber(before.real + entry.real, before.imag + entry.imag)
    return {(0,): ExactMatrix.sparse(next(iter(terms.values())).rounded.shape, sums)}
