"""The sizes of the pencils that shift and invert works on, for one equation or several."""

from math import comb, prod

from rmeptk.numeric.polynomial import MatrixPolynomial


def most_eigenvalues(polynomial: MatrixPolynomial) -> int:
    """The number of eigenvalues if every equation is generic for its shape and degree."""
    return prod(int(d**c) * comb(n + c - 1, c) for n, c, d in _equations(polynomial))


def pencil_order(polynomial: MatrixPolynomial) -> int:
    """The length of an eigenvector of the pencils: monomials in λ times those in each xᵢ."""
    equations = _equations(polynomial)
    in_parameters = comb(sum(c * d for _, c, d in equations), polynomial.k)
    return in_parameters * prod(comb(n + c - 1, c) for n, c, _ in equations)


def _equations(polynomial: MatrixPolynomial) -> list[tuple[int, int, int]]:
    """The columns, the conditions on λ and the degree of each."""
    return [(each.n, each.rows - each.n + 1, each.degree) for each in polynomial.blocks]
