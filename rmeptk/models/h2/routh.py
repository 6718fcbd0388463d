"""Stability and the H2 norm from the Routh table, in rational numbers or in balls.

See Åström, Introduction to Stochastic Control Theory (1970), chapter 5. Coefficients come with
the highest power first, and the denominator's first is positive.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from rmeptk.base.progress import check_time


def is_stable(denominator: Sequence[Any]) -> bool | None:
    """Whether every zero has a negative real part; None if the balls do not tell."""
    for row in _routh_rows(denominator):
        if not row[1] > 0:
            return False if row[1] <= 0 else None
    return True


def squared_norm(numerator: Sequence[Any], denominator: Sequence[Any]) -> Any:
    """(1/2π)·∫|b(iω)/a(iω)|² dω, for a stable a of a higher degree than b."""
    return sum(beta * beta / (2 * alpha) for alpha, beta in expansion(numerator, denominator))


def expansion(numerator: Sequence[Any], denominator: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """The pairs (αₖ, βₖ) with b/a = Σ βₖ·Rₖ/a, for the rows Rₖ₋₁ = αₖ·s·Rₖ + Rₖ₊₁ of the table.

    The functions Rₖ/a are orthogonal, and their squared norms are 1/(2αₖ).
    """
    b = [0] * (len(denominator) - 1 - len(numerator)) + list(numerator)
    for row in _routh_rows(denominator):
        yield row[0] / row[1], b[0] / row[1]
        b = _eliminated(b, row)


def _routh_rows(denominator: Sequence[Any]) -> Iterator[list[Any]]:
    """Two rows of the table at a time, interleaved: a polynomial of each degree down to 1."""
    row = list(denominator)
    while len(row) > 1:
        check_time("computing an H2 norm")
        yield row
        row = _eliminated(row, row)


def _eliminated(polynomial: list[Any], row: list[Any]) -> list[Any]:
    """Less the multiple of (row[1], 0, row[3], 0, ...) that removes its first coefficient."""
    result, factor = list(polynomial), polynomial[0] / row[1]
    for i in range(2, len(row) - 1, 2):
        result[i] -= factor * row[i + 1]
    return result[1:]
