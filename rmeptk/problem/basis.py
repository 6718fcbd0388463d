"""Exact changes of basis: P·M(λ)·Q with (1, λ) = G·(1, μ) has the eigenvalues of M, in μ."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb_mat, fmpq, fmpq_mat, fmpq_mpoly_ctx

from rmeptk.base.arrays import Array
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.entries import ExactMatrix, ExactNumber, exact_matrix
from rmeptk.problem.entries.irrationals import Terms, mapped_linearly
from rmeptk.problem.monomials import Exponent


@dataclass(frozen=True, eq=False)
class RationalMatrix:
    """A complex matrix as two of FLINT's rational ones."""

    real: Any
    imag: Any

    @classmethod
    def of(cls, rows: Sequence[Sequence[ExactNumber]]) -> "RationalMatrix":
        """From exact entries."""
        parts = ([[_fmpq(entry[part]) for entry in row] for row in rows] for part in (0, 1))
        return cls(*map(fmpq_mat, parts))

    @classmethod
    def of_doubles(cls, matrix: Array) -> "RationalMatrix":
        """From doubles, exactly."""
        return cls.of(ExactMatrix(matrix, {}).rational_rows())

    def __matmul__(self, other: "RationalMatrix") -> "RationalMatrix":
        return RationalMatrix(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def entries(self) -> list[ExactNumber]:
        """Row by row."""
        pairs = zip(self.real.entries(), self.imag.entries(), strict=True)
        return [ExactNumber(_fraction(real), _fraction(imag)) for real, imag in pairs]

    def balls(self) -> Any:
        """At the working precision."""
        return acb_mat(arb_mat(self.real)) + acb_mat(arb_mat(self.imag)) * acb(0, 1)


@dataclass(frozen=True, eq=False)
class Basis:
    """The matrices P and Q of each equation, and G, whose first row is (1, 0, …, 0)."""

    rows: tuple[RationalMatrix, ...]
    columns: tuple[RationalMatrix, ...]
    parameters: RationalMatrix

    @classmethod
    def of_doubles(
        cls, rows: Sequence[Array], columns: Sequence[Array], parameters: Array
    ) -> "Basis":
        """From doubles, exactly."""
        exactly = RationalMatrix.of_doubles
        return cls(tuple(map(exactly, rows)), tuple(map(exactly, columns)), exactly(parameters))

    def followed_by(self, later: "Basis") -> "Basis":
        """This change, and then another."""
        return Basis(
            tuple(b @ a for a, b in zip(self.rows, later.rows, strict=True)),
            tuple(a @ b for a, b in zip(self.columns, later.columns, strict=True)),
            self.parameters @ later.parameters,
        )

    def changed(self, problem: Problem) -> Problem:
        """The problem in this basis, exactly.

        Raises `InputError` if an entry is outside the range of doubles or, for irrational ones,
        too long or not to be told from zero.
        """
        triples = zip(self.rows, problem.equations, self.columns, strict=True)
        equations = [
            mapped_linearly(partial(_changed, P, Q, self.parameters), each.terms)
            for P, each, Q in triples
        ]
        return System(equations) if isinstance(problem, System) else RMEP(equations[0])


def _changed(
    P: RationalMatrix, Q: RationalMatrix, G: RationalMatrix, terms: Terms
) -> dict[Exponent, ExactMatrix]:
    products = [P @ RationalMatrix.of(term.rational_rows()) @ Q for term in terms.values()]
    flat = RationalMatrix(
        fmpq_mat([each.real.entries() for each in products]),
        fmpq_mat([each.imag.entries() for each in products]),
    )
    exponents, substitution = _substitution(list(terms), G)
    entries = np.fromiter((substitution @ flat).entries(), dtype=object)
    matrices = entries.reshape(len(exponents), P.real.nrows(), Q.real.ncols())
    return {
        exponent: exact_matrix(matrix.tolist(), "a matrix in the new basis")
        for exponent, matrix in zip(exponents, matrices, strict=True)
    }


def _substitution(
    exponents: list[Exponent], G: RationalMatrix
) -> tuple[list[Exponent], RationalMatrix]:
    """The monomials of μ in the λ^ω, and their coefficients: a column for each ω."""
    unit, *variables = fmpq_mpoly_ctx.get(("z", G.real.nrows())).gens()
    images = [
        sum((a + b * unit) * each for a, b, each in zip(real, imag, [1, *variables], strict=True))
        for real, imag in zip(G.real.tolist()[1:], G.imag.tolist()[1:], strict=True)
    ]
    coefficients: dict[Exponent, list[list[Any]]] = {}
    for place, exponent in enumerate(exponents):
        powers = (image**power for image, power in zip(images, exponent, strict=True))
        for (of_unit, *monomial), value in (prod(powers) % (unit**2 + 1)).terms():
            blank = [[0] * len(exponents) for _ in range(2)]
            coefficients.setdefault(tuple(map(int, monomial)), blank)[of_unit][place] = value
    parts = (fmpq_mat([each[part] for each in coefficients.values()]) for part in (0, 1))
    return list(coefficients), RationalMatrix(*parts)


def _fmpq(number: Fraction) -> Any:
    return fmpq(number.numerator, number.denominator)


def _fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))
