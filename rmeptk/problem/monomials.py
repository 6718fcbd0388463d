"""Monomials as tuples of exponents, in the paper's order: 1, λ, μ, λ², λμ, μ², ..."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import TypeAlias

Exponent: TypeAlias = tuple[int, ...]


def monomials_of_degree(variables: int, degree: int) -> list[Exponent]:
    """All monomials of exactly that total degree."""
    found = []
    for factors in combinations_with_replacement(range(variables), degree):
        exponent = [0] * variables
        for factor in factors:
            exponent[factor] += 1
        found.append(tuple(exponent))
    return found


def monomials_up_to(variables: int, degree: int) -> list[Exponent]:
    """All monomials of that total degree or less."""
    return [term for total in range(degree + 1) for term in monomials_of_degree(variables, total)]


def monomial_order(exponent: Sequence[int]) -> tuple[int, ...]:
    """The sort key of the order above."""
    return (sum(exponent), *(-power for power in exponent))
