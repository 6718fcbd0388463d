"""AR(p), ARMA(p,1) and MA(1) in exact arithmetic.

The cost is rᵀD⁻¹r, with r = Y·(1, α) and D = tridiag(γ, 1 + γ², γ) of size m = N − p. D is positive
definite for every real γ. So the normal matrix of α is singular either for all γ or for none, and
once that is dealt with, the best α is A(γ)/Q(γ) and its cost P(γ)/Q(γ), with integer polynomials
and Q > 0. The stationary points are the real roots of P′Q − PQ′. The Hessian is positive definite
in α, and its Schur complement is (P/Q)″, so the kind follows from that root alone.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx, fmpq, fmpz_mat, fmpz_poly

from rmeptk.arrays import frozen
from rmeptk.models.arma_roots import RealRoot, roots_inside, roots_outside, value_at
from rmeptk.models.fits import BoundaryPoint, Found, Kind, StationaryPoint
from rmeptk.models.series import Series
from rmeptk.progress import check_time, stage

# γ is found to this many bits, so that α and the cost are right as doubles.
_ROOT_BITS = 80
# Ball arithmetic gets these tries at admissibility before exact arithmetic, which is far dearer.
_STABILITY_BITS = (_ROOT_BITS, 320)


class _Solution(NamedTuple):
    """The best α is `numerators` / `denominator`, and its cost `unit`² · `cost` / `denominator`."""

    numerators: list[fmpz_poly]
    denominator: fmpz_poly
    cost: fmpz_poly
    unit: Fraction

    def at(self, gamma: fmpq) -> tuple[list[float], float]:
        below = value_at(self.denominator, gamma)
        with ctx.workprec(_ROOT_BITS):
            alpha = [float(value_at(each, gamma) / below) for each in self.numerators]
            unit = arb(fmpq(self.unit.numerator, self.unit.denominator))
            cost = value_at(self.cost, gamma) / below * unit**2
        return alpha, float(cost)

    def point(self, root: RealRoot, q: int, kind: Kind) -> StationaryPoint:
        """The point whose γ₁, if it has one, is `root`."""
        root.narrow(_ROOT_BITS)
        alpha, cost = self.at(root.middle)
        gamma = [float(Fraction(int(root.middle.p), int(root.middle.q))), *[0.0] * q][:q]
        admissible = abs(root.middle) < 1 and self._is_stable(root)
        return StationaryPoint(frozen(np.array(alpha + gamma)), cost, kind, admissible)

    def _is_stable(self, root: RealRoot) -> bool:
        polynomials = [self.denominator, *self.numerators]
        for bits in _STABILITY_BITS:
            balls = [root.enclose(each, bits) for each in polynomials]
            with ctx.workprec(bits + 64):
                answer = _schur_cohn(balls, lambda x: True if x > 0 else False if x <= 0 else None)
            if answer is not None:
                return answer
        return bool(_schur_cohn(polynomials, lambda x: root.sign_of(x) > 0))


class Regression:
    """The least-squares problem of α at γ = 0.

    Attributes
    ----------
    rank : int
        Of the lagged values. Below p, α is not unique, and that of least norm stands for all.
    fits_exactly : bool
        Whether the cost is 0, which it then is for every γ.
    """

    def __init__(self, series: Series, p: int) -> None:
        self.integers, self.unit = series.whole
        self.p = p
        gram = _gram(self.integers, p)
        lags = fmpz_mat([row[1:] for row in gram[1:]]) if p else fmpz_mat(0, 0)
        self.rank = lags.rank()
        # α is sought among the combinations of these rows, which span the lags' row space.
        if self.rank == p:
            self.basis = [[int(i == j) for j in range(p)] for i in range(p)]
        else:
            rows = [[int(x) for x in row] for row in lags.rref()[0].tolist()[: self.rank]]
            self.basis = [[x // math.gcd(*row) for x in row] for row in rows]
        #: Takes (y_k, ..., y_{k−p}) to the regressors, followed by y_k.
        self.mixing = [[0, *row] for row in self.basis] + [[1] + [0] * p]
        mixing = fmpz_mat(self.mixing)
        self._gram = mixing * fmpz_mat(gram) * mixing.transpose()
        self.fits_exactly = self._gram.rank() == self.rank

    def autoregression(self, q: int) -> StationaryPoint:
        """The best model with γ = 0: stationary if q is 0 or the series fits exactly."""
        *rows, last = self._gram.tolist()
        weights, below = [], 1
        if rows:
            solved = fmpz_mat([row[:-1] for row in rows]).solve(fmpz_mat([r[-1:] for r in rows]))
            above, below = solved.numer_denom()
            weights = above.entries()
        cost = last[-1] * below - sum(map(mul, weights, last))
        constants = [fmpz_poly([each]) for each in (below, cost, *weights)]
        solution = self._solution(constants[2:], constants[0], constants[1])
        kind = Kind.MINIMUM if self.rank == self.p and not q else Kind.DEGENERATE
        return solution.point(RealRoot(fmpz_poly([0, 1]), fmpq(0), fmpq(0)), q, kind)

    def stationary_points(self, outside: bool) -> Found:
        """For q = 1, unless it fits exactly: the points with |γ| < 1, and the others if asked."""
        solution = self._eliminate()
        cost, below = solution.cost, solution.denominator
        points, minima = [], []
        with stage("isolating the stationary points"):
            # This has no root at ±1, where cost(1/γ) = γ²·cost(γ) gives the slope ∓cost.
            slope = cost.derivative() * below - cost * below.derivative()
            for factor, multiplicity in slope.factor_squarefree()[1]:
                leading = slope
                for _ in range(multiplicity):
                    leading = leading.derivative()
                for root in roots_inside(factor) + (roots_outside(factor) if outside else []):
                    is_minimum = multiplicity % 2 == 1 and root.sign_of(leading) > 0
                    kind = Kind.MINIMUM if is_minimum else Kind.SADDLE if self.p else Kind.MAXIMUM
                    if multiplicity > 1 or self.rank < self.p:
                        kind = Kind.DEGENERATE
                    points.append(solution.point(root, 1, kind))
                    minima += points[-1:] * is_minimum
        ends = [(*solution.at(fmpq(end)), end) for end in (-1, 1)]
        alpha, least, end = min(ends, key=lambda each: each[1])
        return Found(points, minima, BoundaryPoint(frozen(np.array([*alpha, end], float)), least))

    def _solution(
        self, weights: Sequence[fmpz_poly], denominator: fmpz_poly, cost: fmpz_poly
    ) -> _Solution:
        numerators = [
            -sum((row[i] * w for row, w in zip(self.basis, weights, strict=True)), fmpz_poly())
            for i in range(self.p)
        ]
        return _Solution(numerators, denominator, cost, self.unit)

    def _eliminate(self) -> _Solution:
        """Bareiss' elimination of [[D, Y], [Yᵀ, 0]], continued from where D is eliminated."""
        m, size = len(self.integers) - self.p, self.rank + 1
        lags = [fmpz_poly(self.integers[self.p - i :][:m]) for i in range(self.p + 1)]
        vectors = [sum(map(mul, row, lags), fmpz_poly()) for row in self.mixing]
        with stage("eliminating α", size) as advance:
            upper = [
                {j: _adjugate_form(vectors[i], vectors[j], m) for j in range(i, size)}
                for i in range(size)
            ]
            previous = fmpz_poly([1, 0] * m + [1])  # det D
            for k, row in enumerate(upper[:-1]):
                advance(1)
                for i in range(k + 1, size):
                    check_time("eliminating α")
                    for j in range(i, size):
                        upper[i][j] = (row[k] * upper[i][j] - row[i] * row[j]) / previous
                previous = row[k]
            weights: dict[int, fmpz_poly] = {}
            for i in reversed(range(self.rank)):
                check_time("eliminating α")
                known = sum((upper[i][j] * weight for j, weight in weights.items()), fmpz_poly())
                weights[i] = (previous * upper[i][self.rank] - known) / upper[i][i]
        return self._solution(
            [weights[i] for i in range(self.rank)], previous, upper[-1][self.rank]
        )


def _gram(y: list[int], p: int) -> list[list[int]]:
    """Entry (i, j) is Σ y_{k−i}·y_{k−j}; it differs from its upper left neighbour in two terms."""
    gram = [[0] * (p + 1) for _ in range(p + 1)]
    for lag in range(p + 1):
        check_time("summing the lagged products")
        total = sum(map(mul, y[p:], y[p - lag :]))
        for i, j in enumerate(range(lag, p + 1)):
            if i:
                total += y[p - i] * y[p - j] - y[-i] * y[-j]
            gram[i][j] = gram[j][i] = total
    return gram


def _adjugate_form(u: fmpz_poly, v: fmpz_poly, m: int) -> fmpz_poly:
    """uᵀ·adj(D)·v as a polynomial in γ, for vectors of length m given as coefficients.

    With x = −γ, M = m + 1 and indices from 1, (1 − x²)²·adj(D)_ij is
    x^|i−j| − x^(i+j) − x^(2M−i−j) + x^(2M−|i−j|): a correlation, a convolution and their mirrors.
    """
    check_time("eliminating α")
    correlation = _padded(u * fmpz_poly(_padded(v, m)[::-1]), 2 * m - 1)
    folded = fmpz_poly(correlation[m - 1 :]) + fmpz_poly([0, *correlation[: m - 1][::-1]])
    half = _padded(folded - (u * v).left_shift(2), 2 * m + 3)
    total = [a + b for a, b in zip(half, reversed(half), strict=True)]
    total[1::2] = [-each for each in total[1::2]]
    return fmpz_poly(total) // fmpz_poly([1, 0, -2, 0, 1])


def _padded(polynomial: fmpz_poly, length: int) -> list[Any]:
    return [*polynomial.coeffs(), *[0] * (length - polynomial.length())]


def _schur_cohn(row: list[Any], is_positive: Callable[[Any], bool | None]) -> bool | None:
    """Whether the zeros of row[0]·tⁿ + ... + row[n] lie in the open unit disk; None if unknown.

    From the third step on, each row is divisible by the leading entry of the last but one.
    """
    leaders: list[Any] = []
    while len(row) > 1:
        check_time("deciding admissibility")
        row = [row[0] * a - row[-1] * b for a, b in zip(row[:-1], row[:0:-1], strict=True)]
        if len(leaders) >= 2:
            row = [each / leaders[-2] for each in row]
        if not (answer := is_positive(row[0])):
            return answer
        leaders.append(row[0])
    return True
