"""The real roots of an integer polynomial of high degree, each in an interval of its own.

Descartes' rule needs exact Taylor shifts, whose coefficients grow by the degree in bits with each
halving, and the roots of an ARMA cost crowd towards ±1. Here the polynomial is instead replaced,
on pieces that shrink towards ±1, by a few dozen terms of its Taylor series in ball arithmetic and
a bound on the rest. A piece is done when that shows it to be free of roots, or monotone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpz_poly

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.models.fits import Kind

_LABEL = "isolating the stationary points"
_START_BITS = 128
# A fresh Taylor model errs by at most the first share of its size, and is used up to the second.
_FRESH, _STALE = 2.0**-24, 2.0**-8
# Past this precision a value is likely to be exactly 0, which no ball can show.
_EXACT_AFTER_BITS = 2048


def value_at(polynomial: fmpz_poly, point: fmpq, bits: int = 64) -> arb:
    """A ball around the value with that relative accuracy; it is exactly 0 if the value is."""
    working = least = bits + 64 + point.q.bit_length()
    while working <= least + _EXACT_AFTER_BITS:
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

    @classmethod
    def at(cls, number: fmpq) -> "RealRoot":
        """A rational number."""
        return cls(fmpz_poly([-number.p, number.q]), number, number)

    @property
    def middle(self) -> fmpq:
        """The centre of the interval."""
        return (self.low + self.high) / 2

    def narrow(self, bits: int) -> None:
        """Shrink the interval to that relative accuracy, by Abbott's quadratic refinement."""
        gain = 2  # the bits that the next secant is expected to gain
        while (self.high - self.low) * 2**bits > abs(self.middle):
            check_time(_LABEL)
            left, right = (value_at(self.polynomial, x, gain + 8) for x in (self.low, self.high))
            with precision(gain + 16):
                steps = (left / (left - right) * 2**gain + 0.5).mid().floor().unique_fmpz()
            step = (self.high - self.low) / 2**gain
            guess = self.low + steps * step
            for point in (guess - step, guess + step):
                self._cut(point, 1 if left > 0 else -1)
            gain = (
                min(2 * gain, bits + 2) if self.high - self.low <= 2 * step else max(2, gain // 2)
            )

    def _cut(self, point: fmpq, sign_below: int) -> None:
        if self.low < point < self.high:
            sign = sign_at(self.polynomial, point)
            if sign != -sign_below:
                self.low = point
            if sign != sign_below:
                self.high = point

    def value_of(self, other: fmpz_poly, bits: int) -> arb:
        """A ball with that relative accuracy around `other` at the root; exactly 0 if that is."""
        working = first = bits + 64
        while self.low != self.high:
            self.narrow(working)
            with precision(working + 64):
                ball = other(arb(self.low).union(arb(self.high)))
            if ball.rel_accuracy_bits() >= bits:
                return ball
            if working == 2 * first:
                shared = other.gcd(self.polynomial)
                if sign_at(shared, self.low) != sign_at(shared, self.high):
                    return arb(0)
            working *= 2
        return value_at(other, self.low, bits)

    def quotients(self, above: Sequence[fmpz_poly], below: fmpz_poly, bits: int) -> list[arb]:
        """`value_of` for each of these polynomials over one that is not 0 at the root."""
        divisor, *values = (self.value_of(each, bits + 4) for each in (below, *above))
        with precision(bits + 8):
            return [each / divisor for each in values]

    def sign_of(self, other: fmpz_poly) -> int:
        """The exact sign of `other` at the root."""
        ball = self.value_of(other, 8)
        return int(ball > 0) - int(ball < 0)


class CriticalPoint(NamedTuple):
    """A zero of a function's derivative. A degenerate one may be a local minimum too."""

    root: RealRoot
    kind: Kind
    is_minimum: bool


def critical_points(above: fmpz_poly, below: fmpz_poly, outside: bool) -> Iterator[CriticalPoint]:
    """Those of above/below in [−1, 1], and if asked the others; `below` has no real root."""
    slope = above.derivative() * below - above * below.derivative()
    for factor, multiplicity in slope.factor_squarefree()[1]:
        leading = slope
        for _ in range(multiplicity):
            leading = leading.derivative()
        for root in roots_inside(factor) + (roots_outside(factor) if outside else []):
            is_minimum = multiplicity % 2 == 1 and root.sign_of(leading) > 0
            kind = Kind.MINIMUM if is_minimum else Kind.MAXIMUM
            yield CriticalPoint(root, kind if multiplicity == 1 else Kind.DEGENERATE, is_minimum)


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
