"""One square equation W(λ, μ), and the rectangular problem of its Jordan chains in λ."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import plural
from rmeptk.errors import InputError
from rmeptk.problem.entries import ExactMatrix, ExactNumber, exact_matrix, require_entries
from rmeptk.problem.monomials import Exponent, monomials_up_to
from rmeptk.problem.polynomial_matrix import PolynomialMatrix, spare_variable
from rmeptk.problem.rmep import RMEP

_Terms = Mapping[Exponent, ExactMatrix]
_NEEDED = "critical points need one square matrix in two parameters"


def read_square_equation(given: Any) -> RMEP:
    """W from typed text, a SymPy matrix, a list [A, B, C] or a mapping from exponents."""
    with spare_variable():
        terms, names = _terms_and_names(given)
        equation = PolynomialMatrix(terms, parameters=names)
        if equation.k != 2 or equation.rows != equation.n:
            raise InputError(
                f"{_NEEDED}, but this one is {equation.rows} × {equation.n} "
                f"and has {plural(equation.k, 'parameter')}"
            )
        return RMEP(equation.exact_coefficients, parameters=names)


def _terms_and_names(given: Any) -> tuple[Any, Any]:
    if isinstance(given, str):
        from rmeptk.problem.parser.problems import parse_problem

        names, matrices = parse_problem(given)
        return _the_only(matrices), names
    if hasattr(given, "free_symbols"):
        from rmeptk.problem.parser.trees import read_sympy

        names, matrices = read_sympy(given)
        return _the_only(matrices), names
    if isinstance(given, PolynomialMatrix):
        return _the_only(given.equations).exact_coefficients, given.parameters
    if isinstance(given, Mapping):
        return given, None
    if not (isinstance(given, list | tuple) or np.ndim(given) == 3) or len(given) != 3:
        raise InputError(
            f"{_NEEDED}: give text, a mapping from exponents to matrices, or a list [A, B, C] for "
            "A + λB + μC"
        )
    return dict(zip(monomials_up_to(2, 1), given, strict=True)), None


def _the_only(equations: Any) -> Any:
    if len(equations) != 1:
        raise InputError(f"{_NEEDED}, but there are {len(equations)} matrices")
    return equations[0]


def chain_problem(equation: PolynomialMatrix, border: Array) -> RMEP:
    """The (2n + 1) × 2n problem [W, 0; ∂W/∂λ, W; 0, cᵀ] in (λ, μ), where c is the `border`.

    Its simple eigenvalues are ordinary turning points of W, and their eigenvectors (x, y) are
    Jordan chains; see docs/theory/evidence.md.
    """
    n = equation.n
    require_entries(2 * len(equation.terms) * (2 * n + 1) * 2 * n, "the problem of Jordan chains")
    first, second = np.arange(n), np.arange(n, 2 * n)
    parts: dict[Exponent, list[tuple[ExactMatrix, Array, Array]]] = {
        (0, 0): [(exact_matrix(border[None], "the border"), np.array([2 * n]), second)]
    }
    for exponent, term in equation.terms.items():
        parts.setdefault(exponent, []).extend([(term, first, first), (term, second, second)])
    for exponent, term in derivative(equation.terms, 0).items():
        parts.setdefault(exponent, []).append((term, second, first))
    terms = {key: ExactMatrix.assembled((2 * n + 1, 2 * n), own) for key, own in parts.items()}
    return RMEP(terms, parameters=equation.parameters)


def derivative(terms: _Terms, j: int) -> dict[Exponent, ExactMatrix]:
    """The terms of the derivative by parameter j, exactly."""
    from rmeptk.problem.entries.irrationals import mapped_linearly

    def of_rationals(rational: _Terms) -> _Terms:
        return {
            (*key[:j], key[j] - 1, *key[j + 1 :]): _times(term, key[j])
            for key, term in rational.items()
            if key[j]
        }

    return mapped_linearly(of_rationals, terms)


def _times(matrix: ExactMatrix, factor: int) -> ExactMatrix:
    entries = matrix.rationals().items()
    scaled = {place: ExactNumber(factor * z.real, factor * z.imag) for place, z in entries}
    return ExactMatrix.sparse(matrix.rounded.shape, scaled)
