"""Projections and linearizations of a polynomial problem (sections 2 and 5 to 7)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from math import comb
from types import MappingProxyType
from typing import Any

import sympy

from rmeptk.errors import InputError, TooLargeError
from rmeptk.problem.monomials import Exponent, monomial_order, monomials_up_to
from rmeptk.symbolic.matrices import Matrix, Typeset, assemble, place, read_matrix
from rmeptk.symbolic.polynomial import (
    MatrixPolynomial,
    as_polynomial,
    divisors,
    monomial,
    nonzero_terms,
    read_exponents,
)
from rmeptk.symbolic.sizes import require_size


def project(problem: Any, P: Any) -> MatrixPolynomial:
    """P·M(λ): one equation of the square system of Algorithm 1 and section 5.1.

    Parameters
    ----------
    problem : RMEP, MatrixPolynomial, mapping or list
        As `MatrixPolynomial` takes it.
    P : matrix

    Returns
    -------
    MatrixPolynomial

    Raises
    ------
    InputError
        If P does not have a column for each row of M.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> project([[[1], [2]], [[3], [4]], [[5], [6]]], [[1, -1]]).matrix
    Matrix([[-lambda1 - lambda2 - 1]])
    """
    polynomial, left = as_polynomial(problem), read_matrix(P, "P")
    if left.cols != polynomial.rows:
        raise InputError(f"P has {left.cols} columns, but the problem has {polynomial.rows} rows")
    products = len(polynomial.coefficients) * len(left) * polynomial.n
    require_size("the projection", products=products)
    terms = {key: left * term for key, term in polynomial.coefficients.items()}
    return MatrixPolynomial(terms, polynomial.parameters)


def linearize(problem: Any, basis: Iterable[Exponent] | None = None) -> MatrixPolynomial:
    """A linear problem with the same eigenvalues and the eigenvector z = u ⊗ x (section 5.2).

    Its first block row is M(λ)x. Each monomial of u after 1 adds a block row that says how it
    arises from an earlier one.

    Parameters
    ----------
    problem
        Of any shape. A square one gives the pencils of section 5.1.
    basis : list of exponents, optional
        The monomials u; all those of degree below d by default. ``[(0, 0), (0, 1)]`` gives the
        pencil of the paper's Example 2.

    Returns
    -------
    MatrixPolynomial

    Raises
    ------
    InputError
        If `basis` lacks 1, or a monomial of it or of M is no parameter times one in `basis`.

    Examples
    --------
    >>> linearize({(0,): [[-4]], (2,): [[1]]}).matrix.tolist()
    [[-4, lambda1], [lambda1, -1]]
    """
    polynomial = as_polynomial(problem)
    k, n, top, below = polynomial.k, polynomial.n, polynomial.rows, max(polynomial.degree - 1, 0)
    given = None if basis is None else sorted(read_exponents(basis, k), key=monomial_order)
    blocks = comb(k + below, k) if given is None else len(given)
    shape = top + (blocks - 1) * n, blocks * n
    require_size("the linearization", entries=(k + 1) * shape[0] * shape[1])
    start = {key: number * n for number, key in enumerate(given or monomials_up_to(k, below))}
    if (0,) * k not in start:
        raise InputError(f"the basis must hold the exponent {(0,) * k}")
    entries: list[dict[tuple[int, int], Any]] = [{} for _ in range(k + 1)]

    def place_as_product(exponent: Exponent, block: Matrix, row: int) -> None:
        for j, quotient in divisors(exponent):
            if quotient in start:
                return place(entries[j + 1], block, row, start[quotient])
        raise InputError(f"the monomial {exponent} is no parameter times a monomial of the basis")

    for exponent, term in nonzero_terms(polynomial).items():
        if exponent in start:
            place(entries[0], term, 0, start[exponent])
        else:
            place_as_product(exponent, term, 0)
    for exponent, column in list(start.items())[1:]:
        place(entries[0], -sympy.eye(n), top - n + column, column)
        place_as_product(exponent, sympy.eye(n), top - n + column)
    return MatrixPolynomial([assemble(shape, each) for each in entries], polynomial.parameters)


@dataclass(frozen=True)
class MixedSystem(Typeset):
    """Linear equations in λ and new parameters ξ; see `mixed_linearization`.

    Attributes
    ----------
    equations : tuple of MatrixPolynomial
        A 2 × 2 pencil for each ξ, and then the problem itself.
    definitions : mapping
        Each ξ as a polynomial in λ.

    Examples
    --------
    >>> dict(mixed_linearization({(0,): [[-4]], (2,): [[1]]}).definitions)
    {xi1: lambda1**2}
    """

    equations: tuple[MatrixPolynomial, ...]
    definitions: Mapping[Any, Any]

    def _latex(self, printer: Any) -> str:
        lines = [printer._print(equation) for equation in self.equations]
        lines += [printer._print(sympy.Eq(*pair)) for pair in self.definitions.items()]
        return r"\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}"


def mixed_linearization(problem: Any) -> MixedSystem:
    """The linear system of sections 6 and 7, with new parameters ξ for the nonlinear terms.

    The pencil [[a, c], [1, b]] is singular when c = ab, with the null vector [b, −1]. Quadratic
    monomials with equal matrices share one ξ if their sum is a product of two linear forms, or
    becomes one with twice the earlier ξ: α₁² + α₂² + 2ξ₁ = (α₁ + α₂)².

    Parameters
    ----------
    problem : RMEP, MatrixPolynomial, mapping or list
        As `MatrixPolynomial` takes it.

    Returns
    -------
    MixedSystem

    Raises
    ------
    InputError
        If the problem is not valid.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> mixed_linearization({(0,): [[-4]], (2,): [[1]]}).equations[0].matrix.tolist()
    [[lambda1, xi1], [1, lambda1]]
    """
    polynomial = as_polynomial(problem)
    terms, old = nonzero_terms(polynomial), polynomial.parameters
    lifting = _Lifting(old, set().union(*(term.free_symbols for term in terms.values())))
    groups: dict[Matrix, list[Exponent]] = {}
    for exponent, term in terms.items():
        if sum(exponent) == 2:
            groups.setdefault(term, []).append(exponent)
    linear = [(monomial(old, key), term) for key, term in terms.items() if sum(key) < 2]
    single = [key for key in terms if sum(key) > 2]
    for complete in (False, True):
        for term, exponents in list(groups.items()):
            if (xi := lifting.of_sum(exponents, complete)) is not None:
                linear.append((xi, term))
                del groups[term]
    single += [key for exponents in groups.values() for key in exponents]
    linear += [(lifting.of_monomial(key), terms[key]) for key in sorted(single, key=monomial_order)]
    parameters = (*old, *lifting.definitions)
    zero, by_factor = assemble(polynomial.shape, {}), dict(linear)
    last = MatrixPolynomial([by_factor.get(each, zero) for each in (1, *parameters)], parameters)
    pencils = (MatrixPolynomial.from_sympy(pencil, parameters) for pencil in lifting.pencils)
    return MixedSystem((*pencils, last), MappingProxyType(lifting.definitions))


class _Lifting:
    """The new parameters so far, and their pencils."""

    # Each new parameter doubles the operator determinants, so more are of no use.
    MOST = 100

    def __init__(self, parameters: tuple[Any, ...], used: set[Any]) -> None:
        self.parameters = parameters
        self.definitions: dict[Any, Any] = {}
        self.pencils: list[Matrix] = []
        fresh = (sympy.Symbol(f"xi{number}") for number in count(1))
        self._names: Iterator[Any] = (xi for xi in fresh if xi not in {*used, *parameters})

    def of_sum(self, exponents: list[Exponent], complete: bool) -> Any:
        """A ξ for a sum of quadratic monomials; None if it does not factor."""
        value = sympy.Add(*(monomial(self.parameters, key) for key in exponents))
        earlier = sympy.Add(*(2 * xi for xi in self.definitions if complete))
        scale, factors = sympy.factor_list(value + earlier.xreplace(self.definitions))
        forms = [form for form, power in factors for _ in range(power)]
        if len(forms) != 2:
            return None
        forms.sort(key=lambda form: min(map(self.parameters.index, form.free_symbols)))
        return self._add(value, scale * forms[0], forms[1], earlier)

    def of_monomial(self, exponent: Exponent) -> Any:
        """The parameter that stands for a monomial, with new ones for it and its divisors."""
        value = monomial(self.parameters, exponent)
        known = {meaning: xi for xi, meaning in self.definitions.items()}
        if sum(exponent) == 1 or value in known:
            return known.get(value, value)
        self._require_room(sum(exponent) - 1)
        j, quotient = divisors(exponent)[0]
        return self._add(value, self.parameters[j], self.of_monomial(quotient), 0)

    def _add(self, value: Any, a: Any, b: Any, earlier: Any) -> Any:
        self._require_room(len(self.definitions) + 1)
        xi = next(self._names)
        self.definitions[xi] = value
        self.pencils.append(sympy.Matrix([[a, xi + earlier], [1, b]]))
        return xi

    def _require_room(self, parameters: int) -> None:
        if parameters > self.MOST:
            raise TooLargeError(f"the mixed system needs more than {self.MOST} new parameters")
