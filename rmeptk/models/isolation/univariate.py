"""The real roots of an integer polynomial of high degree, each in an interval of its own.

Descartes' rule needs exact Taylor shifts, whose coefficients grow by the degree in bits with each
halving, and the roots of an ARMA cost crowd towards ±1. Here the polynomial is instead replaced,
on pieces that shrink towards ±1, by a few dozen terms of its Taylor series in ball arithmetic and
a bound on the rest. A piece is done when that shows it to be free of roots, or monotone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpz_poly

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time

_LABEL = "isolating the stationary points"
_START_BITS = 128
# A fresh Taylor model errs by at most the first share of its size, and is used up to the second.
_FRESH, _STALE = 2.0**-24, 2.0**-8
# Past this precision a value is likely to be exactly 0, which no ball can show.
_EXACT_AFTER_BITS = 2048


def value_at(polynomial: fmpz_poly, point: fmpq, bits: int = 64) -> arb:
    """A ball around the value with that relative accuracy; it is exactly 0 if the value is."""
    working = bits + 64
    while working <= bits + _EXACT_AFTER_BITS:
        with precision(working):
            ball = polynomial(arb(point))
        if ball.is_zero() or ball.rel_accuracy_bits() >= bits:
            return ball
        working *= 2
    with precision(bits + 8):
        return arb(polynomial(point))


def sign_at(polynomial: fmpz_poly, point: fmpq) -> int:
    """−1, 0 or 1."""
    ball = value_at(polynomial, point, 8)
    return int(ball > 0) - int(ball < 0)


@dataclass
class RealRoot:
    """The only root of a squarefree polynomial in [low, high]; at an end only if they are equal."""

    polynomial: fmpz_poly
    low: fmpq
    high: fmpq

    @property
    def middle(self) -> fmpq:
        """The centre of the interval."""
        return (self.low + self.high) / 2

    def narrow(self, bits: int) -> None:
        """Bisect until the interval has that relative accuracy."""
        left = sign_at(self.polynomial, self.low)
        while (self.high - self.low) * 2**bits > abs(self.middle):
            check_time(_LABEL)
            middle = self.middle
            sign = sign_at(self.polynomial, middle)
            if sign != -left:
                self.low = middle
            if sign != left:
                self.high = middle

    def enclose(self, other: fmpz_poly, bits: int) -> arb:
        """A ball around the value of `other` at the root, once that is known to `bits`."""
        self.narrow(bits)
        with precision(bits + 64):
            return other(arb(self.low).union(arb(self.high)))

    def sign_of(self, other: fmpz_poly) -> int:
        """The exact sign of `other` at the root."""
        bits = 64
        while self.low != self.high:
            ball = self.enclose(other, bits)
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
            if bits == _START_BITS:
                shared = other.gcd(self.polynomial)
                if sign_at(shared, self.low) != sign_at(shared, self.high):
                    return 0
            bits *= 2
        return sign_at(other, self.low)


def roots_inside(polynomial: fmpz_poly) -> list[RealRoot]:
    """The roots in [−1, 1] of a squarefree polynomial, in increasing order."""
    if polynomial.degree() < 1:
        return []
    intervals = set()
    for low, high in _monotone_pieces(polynomial):
        signs = {end: sign_at(polynomial, end) for end in (low, high)}
        intervals |= {(end, end) for end, sign in signs.items() if sign == 0}
        if signs[low] * signs[high] < 0:
            intervals.add((low, high))
    return [RealRoot(polynomial, low, high) for low, high in sorted(intervals)]


def roots_outside(polynomial: fmpz_poly) -> list[RealRoot]:
    """The real roots outside [−1, 1] of a squarefree polynomial."""
    inverses = roots_inside(fmpz_poly(polynomial.coeffs()[::-1]))
    for inverse in inverses:
        inverse.narrow(1)  # away from 0
    return [
        RealRoot(polynomial, 1 / inverse.high, 1 / inverse.low)
        for inverse in inverses
        if abs(inverse.middle) != 1
    ]


class _Model(NamedTuple):
    """On −1 ≤ t ≤ 1, the function and its derivative are within `error` of those of `terms`."""

    terms: arb_poly
    error: arb

    def half(self, side: int) -> "_Model":
        return _Model(self.terms(arb_poly([side / 2, 0.5])), self.error)

    def is_accurate(self, share: float) -> bool:
        terms = self.terms.coeffs()
        noise = sum((term.rad() for term in terms), self.error)
        return bool(noise < share * sum((abs(term.mid()) for term in terms), arb(0)))

    def keeps_sign(self, derivative: bool) -> bool:
        first, *rest = (self.terms.derivative() if derivative else self.terms).coeffs() or [arb(0)]
        return bool(abs(first) > sum(map(abs, rest), self.error))


class _Expander:
    """Makes Taylor models of one polynomial."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.derivatives = [polynomial]
        self.majorant = fmpz_poly([abs(each) for each in polynomial.coeffs()])
        self.bits = _START_BITS

    def model(self, center: fmpq, radius: fmpq) -> _Model | None:
        """The model of t ↦ F(center + radius·t), or None if its series would converge slowly."""
        degree = self.majorant.degree()
        reach = max(1 - abs(center), fmpq(8, degree))
        if 3 * radius > reach:
            return None
        # With F(center + s) = Σ c_k s^k, the sum Σ |c_k| reach^k is at most `bound`.
        bound, ratio = self.majorant(arb(abs(center) + reach)), arb(radius / reach)
        while True:
            with precision(self.bits):
                model = self._expand(arb(center), arb(radius), bound, ratio)
            if model.is_accurate(2 * _FRESH):
                return model
            self.bits *= 2

    def _expand(self, center: arb, radius: arb, bound: arb, ratio: arb) -> _Model:
        terms, size, weight = [], arb(0), arb(1)
        for k in range(self.majorant.degree() + 1):
            check_time(_LABEL)
            if k == len(self.derivatives):
                self.derivatives.append(self.derivatives[-1].derivative())
            terms.append(self.derivatives[k](center) * weight)
            weight *= radius / (k + 1)
            size += terms[-1].abs_upper()
            # j·ratio^j falls as j grows, so this bounds the rest and its derivative.
            rest = (k + 1) * bound * ratio ** (k + 1)
            if rest < _FRESH * size:
                return _Model(arb_poly(terms), rest.abs_upper())
        return _Model(arb_poly(terms), arb(0))


def _monotone_pieces(polynomial: fmpz_poly) -> list[tuple[fmpq, fmpq]]:
    """Closed intervals, on each of which it is strictly monotone, that hold its roots."""
    expander = _Expander(polynomial)

    def pieces() -> Iterator[tuple[fmpq, fmpq]]:
        half = fmpq(1, 2)
        pending: list[tuple[fmpq, fmpq, _Model | None]] = [(-half, half, None), (half, half, None)]
        while pending:
            check_time(_LABEL)
            center, radius, model = pending.pop()
            if model is None or not model.is_accurate(_STALE):
                model = expander.model(center, radius)
            if model is not None and model.keeps_sign(derivative=False):
                continue
            if model is not None and model.keeps_sign(derivative=True):
                yield center - radius, center + radius
                continue
            for side in (-1, 1):
                pending.append((center + side * radius / 2, radius / 2, model and model.half(side)))

    with precision(_START_BITS):
        return list(pieces())
