"""Matrix polynomials in the Chebyshev or Legendre basis, converted exactly to monomials.

The exponent ω then stands for the product p_ω₁(λ₁) ⋯ p_ωₖ(λₖ) of polynomials with p(1) = 1.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import numpy as np

from rmeptk.base.arguments import one_of
from rmeptk.errors import TooLargeError
from rmeptk.problem.entries import ExactMatrix, ExactNumber, exact_matrix, require_entries
from rmeptk.problem.monomials import Exponent, monomial_order

BASES = ("monomial", "chebyshev", "legendre")
#: Past this total degree, the coefficients of the monomials are outside the range of doubles.
MAX_BASIS_DEGREE = 800
#: Most monomials in the expansions of all terms together.
MAX_EXPANSION = 500_000


def read_basis(name: object) -> str:
    """One of `BASES`, from its name in any case."""
    return one_of(name.strip().lower() if isinstance(name, str) else name, "the basis", BASES)


def expansions(exponents: Sequence[Exponent], basis: str) -> list[dict[Exponent, Fraction]]:
    """For each exponent, the coefficients of the monomials in its basis polynomial."""
    name = f"the {basis.capitalize()} basis"
    if (degree := max(map(sum, exponents))) > MAX_BASIS_DEGREE:
        raise TooLargeError(f"the degree is {degree:,}; the limit in {name} is {MAX_BASIS_DEGREE}")
    if sum(prod(power // 2 + 1 for power in each) for each in exponents) > MAX_EXPANSION:
        raise TooLargeError(f"the terms in {name} expand to over {MAX_EXPANSION:,} monomials")
    return [
        {
            tuple(power for power, _ in chosen): Fraction(prod(value for _, value in chosen))
            for chosen in product(*(_coefficients(basis, power) for power in exponent))
        }
        for exponent in exponents
    ]


def in_monomials(terms: Mapping[Exponent, ExactMatrix], basis: str) -> dict[Exponent, ExactMatrix]:
    """The matrices of the monomials, from those of a basis."""
    if basis == "monomial":
        return dict(terms)
    from rmeptk.problem.entries.irrationals import mapped_linearly

    return mapped_linearly(lambda rational: _converted(rational, basis), terms)


def _converted(terms: Mapping[Exponent, ExactMatrix], basis: str) -> dict[Exponent, ExactMatrix]:
    from flint import fmpq, fmpq_mat

    def rational(rows: list[list[Fraction]]) -> fmpq_mat:
        return fmpq_mat([[fmpq(each.numerator, each.denominator) for each in row] for row in rows])

    columns = expansions(list(terms), basis)
    monomials = sorted(set().union(*columns), key=monomial_order)
    shape = next(iter(terms.values())).rounded.shape
    require_entries(len(monomials) * max(prod(shape), len(terms)), "the problem in monomials")
    change = rational([[each.get(term, Fraction(0)) for each in columns] for term in monomials])
    given = [[entry for row in each.rational_rows() for entry in row] for each in terms.values()]
    parts = (
        (change * rational([[entry[part] for entry in row] for row in given])).entries()
        for part in (0, 1)
    )
    entries = (
        ExactNumber(*(Fraction(int(part.p), int(part.q)) for part in entry))
        for entry in zip(*parts, strict=True)
    )
    matrices = np.fromiter(entries, dtype=object).reshape(-1, *shape)
    return {
        term: exact_matrix(matrix.tolist(), f"the matrix of the monomial {term}")
        for term, matrix in zip(monomials, matrices, strict=True)
    }


@cache
def _coefficients(basis: str, degree: int) -> tuple[tuple[int, Fraction], ...]:
    """The powers in one basis polynomial, and their coefficients."""
    from flint import fmpq_poly, fmpz_poly

    family = fmpz_poly.chebyshev_t if basis == "chebyshev" else fmpq_poly.legendre_p
    values = enumerate(fmpq_poly(family(degree)).coeffs())
    return tuple((power, Fraction(int(each.p), int(each.q))) for power, each in values if each)
