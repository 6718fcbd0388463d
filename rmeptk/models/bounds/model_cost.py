"""A proved upper bound on the cost of one model, which is tight however ill-conditioned that is.

For any u, e = Tᵀu leaves the residual ρ = r − T·e, so √cost ≤ ‖e‖ + ‖ρ‖/σ, where σ is the least
singular value of T. Tᵀ multiplies by a polynomial a of degree d and gives n coefficients. Each
factor (z − ζ)/max(1, |ζ|) of a has a left inverse of norm n at most, and Mahler's measure of a is
at least ‖a‖₁/2^d. So σ ≥ ‖a‖₁/(2n)^d.
"""

import decimal
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from rmeptk.base.precision import precision
from rmeptk.models.rationals import to_fmpq, to_fraction
from rmeptk.models.series import Series

# Digits beyond those that the condition of T·Tᵀ and the bound on σ take.
_SPARE_DIGITS = 25


def most_cost(series: Series, alpha: Sequence[Fraction], gamma: Sequence[Fraction]) -> Fraction:
    """At least the cost of an ARMA model. That of an LTI model is the same with γ = α."""
    y, unit = series.in_integers
    p, d, m = len(alpha), len(gamma), len(y) - len(alpha)
    a = [fmpq(1), *map(to_fmpq, gamma)]
    right = (fmpq_poly([1, *map(to_fmpq, alpha)]) * fmpq_poly(y)).right_shift(p).truncate(m)
    if right.is_zero():
        return Fraction(0)
    forward, backward, growth = fmpq_poly(a), fmpq_poly(a[::-1]), (2 * (m + d)) ** d
    digits = _SPARE_DIGITS + 3 * len(str(growth))
    errors = backward * _solve((forward * backward).right_shift(d), right, m, digits)
    residual = right - (forward * errors).right_shift(d).truncate(m)
    with precision(80):
        root = _norm(errors) + _norm(residual) * growth / arb(sum(map(abs, a)))
        return to_fraction((root * root).upper().fmpq()) * unit**2


def _norm(vector: fmpq_poly) -> arb:
    entries = vector.numer().coeffs()
    return arb(sum(map(mul, entries, entries))).sqrt() / vector.denom()


def _solve(bands: fmpq_poly, right: fmpq_poly, m: int, digits: int) -> fmpq_poly:
    """About D⁻¹·right, for the Toeplitz matrix D of size m with these bands: Schur's algorithm."""
    with decimal.localcontext(decimal.Context(prec=digits)):
        first = [Decimal(int(each)) for each in bands.numer().coeffs()]
        second, entries = [*first[1:], Decimal(0)], right.numer()
        x = [Decimal(int(entries[k])) for k in range(m + len(first))]
        columns = []
        for k in range(m):
            columns.append(first)
            ratio = x[k] / first[0]
            for j in range(1, len(first)):
                x[k + j] -= ratio * first[j]
            reflection = second[0] / first[0]
            pairs = list(zip(first, second, strict=True))
            first = [f - reflection * s for f, s in pairs]
            second = [s - reflection * f for f, s in pairs[1:]] + [Decimal(0)]
        x[m:] = [Decimal(0)] * len(first)
        for k in reversed(range(m)):
            pivot, *rest = columns[k]
            x[k] = (x[k] - sum(map(mul, rest, x[k + 1 : k + len(first)]))) / pivot
        shift = digits - max(map(abs, x)).adjusted()
        whole = fmpz_poly([int(each.scaleb(shift)) for each in x])
    return fmpq_poly(whole) * fmpq(10) ** -shift * bands.denom() / right.denom()
