"""Block Macaulay matrices with labelled rows and columns (section 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

import sympy

from rmeptk.errors import InputError
from rmeptk.problem.monomials import Exponent, monomials_up_to
from rmeptk.symbolic.matrices import Matrix, Typeset, assemble, place, read_matrix
from rmeptk.symbolic.polynomial import (
    MatrixPolynomial,
    as_polynomial,
    monomial,
    nonzero_terms,
    times,
)
from rmeptk.symbolic.sizes import require_size, require_whole

#: The exponent of a monomial, and a row of M or an entry of x, counted from 0.
Label = tuple[Exponent, int]


@dataclass(frozen=True, repr=False)
class MacaulayMatrix(Typeset):
    """A block Macaulay matrix; see `macaulay_matrix`.

    Attributes
    ----------
    matrix : SymPy matrix
    rows : tuple of (exponent, int)
        (ν, i) labels λ^ν times row i of M, counted from 0.
    columns : tuple of (exponent, int)
        (ω, j) labels λ^ω times entry j of x.
    problem : MatrixPolynomial

    Examples
    --------
    >>> macaulay_matrix([[[-2]], [[1]]], 2).rows
    (((0,), 0), ((1,), 0))
    """

    matrix: Matrix
    rows: tuple[Label, ...]
    columns: tuple[Label, ...]
    problem: MatrixPolynomial

    def null_vector(self, point: Any = None, x: Any = None) -> Matrix:
        """The Vandermonde vector [x; λ₁x; λ₂x; λ₁²x; …], a null vector when M(λ)x = 0.

        Parameters
        ----------
        point : sequence, optional
            λ; the parameters by default.
        x : sequence, optional
            The symbols x1, x2, … by default.

        Returns
        -------
        sympy.ImmutableMatrix

        Raises
        ------
        InputError
            If `point` does not have k entries, or `x` does not have n.

        Examples
        --------
        >>> macaulay_matrix([[[-2]], [[1]]], 2).null_vector([2], [1]).T
        Matrix([[1, 2, 4]])
        """
        n = self.problem.n
        values = _vector(self.problem.parameters if point is None else point, self.problem.k, "λ")
        entries = _vector(sympy.symbols(f"x1:{n + 1}") if x is None else x, n, "x")
        return sympy.ImmutableMatrix(
            [monomial(values, key) * entries[j] for key, j in self.columns]
        )

    def __repr__(self) -> str:
        degree = sum(self.columns[-1][0])
        return f"MacaulayMatrix({len(self.rows)} × {len(self.columns)}, degree {degree})"

    def _latex(self, printer: Any) -> str:
        def labels(pairs: Sequence[Label], letter: str) -> list[str]:
            return [
                (printer._print(monomial(self.problem.parameters, key)) if any(key) else "")
                + f" {letter}_{{{index + 1}}}"
                for key, index in pairs
            ]

        lines = [
            " & ".join([label, *map(printer._print, row)])
            for label, row in zip(labels(self.rows, "M"), self.matrix.tolist(), strict=True)
        ]
        head = " & ".join(["", *labels(self.columns, "x")])
        body = r" \\ ".join(lines)
        return (
            rf"\begin{{array}}{{c|{'c' * len(self.columns)}}}{head} \\ \hline {body}\end{{array}}"
        )


def macaulay_matrix(problem: Any, degree: int) -> MacaulayMatrix:
    """The rows λ^ν·M(λ), written in the monomials up to `degree`.

    Parameters
    ----------
    problem : RMEP, MatrixPolynomial, mapping or list
        As `MatrixPolynomial` takes it.
    degree : int

    Returns
    -------
    MacaulayMatrix

    Raises
    ------
    InputError
        If `degree` is below the problem's.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> macaulay_matrix([[[-2]], [[1]]], 2).matrix.tolist()
    [[-2, 1, 0], [0, -2, 1]]
    """
    polynomial = as_polynomial(problem)
    k, d, (height, n) = polynomial.k, polynomial.degree, polynomial.shape
    require_whole(d, degree=degree)
    shape = height * comb(degree - d + k, k), n * comb(degree + k, k)
    require_size("the Macaulay matrix", entries=shape[0] * shape[1])
    shifts, monomials = monomials_up_to(k, degree - d), monomials_up_to(k, degree)
    rows = tuple((key, i) for key in shifts for i in range(height))
    columns = tuple((key, j) for key in monomials for j in range(n))
    start = {key: number * n for number, key in enumerate(monomials)}
    entries: dict[tuple[int, int], Any] = {}
    for exponent, term in nonzero_terms(polynomial).items():
        for number, shift in enumerate(shifts):
            place(entries, term, number * height, start[times(shift, exponent)])
    return MacaulayMatrix(assemble((len(rows), len(columns)), entries), rows, columns, polynomial)


def _vector(data: Any, length: int, name: str) -> Matrix:
    vector = read_matrix(data if isinstance(data, sympy.MatrixBase) else [data], name)
    if len(vector) != length:
        raise InputError(f"{name} must have {length} components, not {len(vector)}")
    return vector
