"""Eliminating α in exact arithmetic, and the fits with q ≤ 1 that this proves.

The cost is rᵀD⁻¹r, with r = Y·(1, α) and D = tridiag(γ, 1 + γ², γ) of size m = N − p. D is positive
definite for every real γ. So the normal matrix of α is singular either for all γ or for none, and
once that is dealt with, the best α is A(γ)/Q(γ) and its cost P(γ)/Q(γ), with integer polynomials
and Q > 0. The stationary points are the real roots of P′Q − PQ′. The Hessian is positive definite
in α, and its Schur complement is (P/Q)″, so the kind follows from that root alone.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from operator import mul
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpz_mat, fmpz_poly

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, stage
from rmeptk.models.findings import Candidate, Findings
from rmeptk.models.fits import Kind
from rmeptk.models.isolation.univariate import RealRoot, critical_points
from rmeptk.models.series import Series
from rmeptk.results import Evidence

# Ball arithmetic gets these tries at admissibility before exact arithmetic, which is far dearer.
_STABILITY_BITS = (80, 320)
# Up to this length, the points with |γ| > 1 are listed too.
_SHORT = 100


class Solution(NamedTuple):
    """The best α is `numerators` / `denominator`, and its cost `cost` / `denominator`.

    They are polynomials in one variable, for the integers of `series`.
    """

    numerators: list[fmpz_poly]
    denominator: fmpz_poly
    cost: fmpz_poly
    series: Series

    def at(self, root: RealRoot, gamma: Sequence[fmpz_poly]) -> tuple[list[arb], arb]:
        """The parameters and the cost, where the variable is `root`; γ are polynomials in it."""
        bits = self.series.proof_bits
        cost, *alpha = root.quotients([self.cost, *self.numerators], self.denominator, bits)
        return [*alpha, *(root.value_of(each, bits) for each in gamma)], self.series.unscaled_cost(
            cost
        )

    def on_boundary(self, root: RealRoot, gamma: Sequence[fmpz_poly]) -> Candidate:
        """The model `at` a root where the MA polynomial has a zero on the unit circle."""
        return Candidate(*self.at(root, gamma), admissible=self.is_stable(root))

    def is_stable(self, root: RealRoot) -> bool:
        """Whether the zeros of the AR polynomial lie in the open unit disk."""
        polynomials = [self.denominator, *self.numerators]
        for bits in _STABILITY_BITS:
            balls = [root.value_of(each, bits) for each in polynomials]
            with precision(bits + 64):
                answer = schur_cohn(balls)
            if answer is not None:
                return answer
        return bool(schur_cohn(polynomials, lambda x: root.sign_of(x) > 0))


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
        self.series, self.integers, self.p = series, series.in_integers[0], p
        #: Exceeds the degree in γ₁ of every polynomial of a `Solution`.
        self.stride = 2 * len(self.integers) + 1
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
        #: The inner products of those.
        self.gram = mixing * fmpz_mat(gram) * mixing.transpose()
        self.fits_exactly = self.gram.rank() == self.rank

    def kind(self, profile: Kind) -> Kind:
        """The kind of a point in (α, γ), from its kind in γ when α is the best."""
        if self.rank < self.p:
            return Kind.DEGENERATE
        return Kind.SADDLE if profile is Kind.MAXIMUM and self.p else profile

    def least_squares(self) -> list[fmpq]:
        """The α of `autoregression`, exactly."""
        solution = self._without_gamma()
        return [fmpq(each[0], solution.denominator[0]) for each in solution.numerators]

    def autoregression(self, q: int) -> Candidate:
        """The best model with γ = 0: stationary if q is 0 or the series fits exactly."""
        solution = self._without_gamma()
        zero, kind = RealRoot.at(fmpq(0)), self.kind(Kind.DEGENERATE if q else Kind.MINIMUM)
        model = solution.at(zero, [fmpz_poly()] * q)
        return Candidate(*model, kind, solution.is_stable(zero), is_minimum=True)

    def _without_gamma(self) -> Solution:
        *rows, last = self.gram.tolist()
        weights, below = [], 1
        if rows:
            solved = fmpz_mat([row[:-1] for row in rows]).solve(fmpz_mat([r[-1:] for r in rows]))
            above, below = solved.numer_denom()
            weights = above.entries()
        cost = last[-1] * below - sum(map(mul, weights, last))
        constants = [fmpz_poly([each]) for each in (below, cost, *weights)]
        return self._solution(constants[2:], constants[0], constants[1])

    def stationary_points(self) -> Findings:
        """For q = 1, unless the series fits exactly."""
        solution, gamma = self.eliminate(1), [fmpz_poly([0, 1])]
        ends = [solution.on_boundary(RealRoot.at(fmpq(end)), gamma) for end in (1, -1)]
        boundary = ends[0] if ends[0].cost < ends[1].cost else ends[1]
        found = Findings(Evidence.PROVED, "elimination", [], boundary, other_edges=ends)
        outside = len(self.series) <= _SHORT
        if not outside:
            found.notes.append("Only the points with |γ| < 1 are listed.")
        with stage("isolating the stationary points"):
            # None lies at ±1, where cost(1/γ) = γ²·cost(γ) gives the slope ∓cost.
            for point in critical_points(solution.cost, solution.denominator, outside):
                admissible = abs(point.root.middle) < 1 and solution.is_stable(point.root)
                model, kind = solution.at(point.root, gamma), self.kind(point.kind)
                found.points.append(Candidate(*model, kind, admissible, point.is_minimum))
        return found

    def _solution(
        self, weights: Sequence[fmpz_poly], denominator: fmpz_poly, cost: fmpz_poly
    ) -> Solution:
        numerators = [
            -sum((row[i] * w for row, w in zip(self.basis, weights, strict=True)), fmpz_poly())
            for i in range(self.p)
        ]
        return Solution(numerators, denominator, cost, self.series)

    def eliminate(self, q: int) -> Solution:
        """The best α and its cost for q = 1, or for q = 2 with γ₂ written as γ₁^`self.stride`."""
        m = len(self.integers) - self.p
        lags = [fmpz_poly(self.integers[self.p - i :][:m]) for i in range(self.p + 1)]
        vectors = [sum(map(mul, row, lags), fmpz_poly()) for row in self.mixing]
        if q == 1:
            # Bareiss' elimination of [[D, Y], [Yᵀ, 0]] continues from where D is eliminated.
            upper = _upper_triangle(vectors, lambda u, v: _adjugate_form(u, v, m))
            return self._solution(*_bareiss(upper, fmpz_poly([1, 0] * m + [1]), self.rank))
        # The errors are the filtered right-hand side plus any two free responses of the filter.
        inputs = [fmpz_poly([1]), fmpz_poly([0, 1]), *(each.left_shift(2) for each in vectors)]
        responses = [_filtered(_padded(each, m + 2), self.stride) for each in inputs]
        upper = _upper_triangle(responses, lambda u, v: sum(map(mul, u, v), fmpz_poly()))
        return self._solution(*_bareiss(upper, fmpz_poly([1]), self.rank))


def _upper_triangle(
    vectors: Sequence[Any], inner: Callable[[Any, Any], fmpz_poly]
) -> list[dict[int, fmpz_poly]]:
    upper: list[dict[int, fmpz_poly]] = [{} for _ in vectors]
    for i, j in combinations_with_replacement(range(len(vectors)), 2):
        check_time("eliminating α")
        upper[i][j] = inner(vectors[i], vectors[j])
    return upper


def _bareiss(
    upper: list[dict[int, fmpz_poly]], previous: fmpz_poly, wanted: int
) -> tuple[list[fmpz_poly], fmpz_poly, fmpz_poly]:
    """Solve bordered normal equations: the last `wanted` weights, their denominator, the cost."""
    size = len(upper)
    with stage("eliminating α", size - 1) as advance:
        for k, row in enumerate(upper[:-1]):
            for i, j in combinations_with_replacement(range(k + 1, size), 2):
                check_time("eliminating α")
                upper[i][j] = (row[k] * upper[i][j] - row[i] * row[j]) / previous
            previous = row[k]
            advance(1)
    weights: dict[int, fmpz_poly] = {}
    for i in range(size - 2, size - 2 - wanted, -1):
        check_time("eliminating α")
        known = sum((upper[i][j] * weight for j, weight in weights.items()), fmpz_poly())
        weights[i] = (previous * upper[i][size - 1] - known) / upper[i][i]
    return list(weights.values())[::-1], previous, upper[-1][size - 1]


def _filtered(values: list[Any], stride: int) -> list[fmpz_poly]:
    """The e with e_k + γ₁e_{k−1} + γ₂e_{k−2} = values_k, started from rest."""
    response = [fmpz_poly(), fmpz_poly()]
    for value in values:
        response.append(value - response[-1].left_shift(1) - response[-2].left_shift(stride))
    return response[2:]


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
    correlation = _padded(u * fmpz_poly(_padded(v, m)[::-1]), 2 * m - 1)
    folded = fmpz_poly(correlation[m - 1 :]) + fmpz_poly([0, *correlation[: m - 1][::-1]])
    half = _padded(folded - (u * v).left_shift(2), 2 * m + 3)
    total = [a + b for a, b in zip(half, reversed(half), strict=True)]
    total[1::2] = [-each for each in total[1::2]]
    return fmpz_poly(total) // fmpz_poly([1, 0, -2, 0, 1])


def _padded(polynomial: fmpz_poly, length: int) -> list[Any]:
    return [*polynomial.coeffs(), *[0] * (length - polynomial.length())]


def _is_positive_ball(ball: arb) -> bool | None:
    return True if ball > 0 else False if ball <= 0 else None


def schur_cohn(
    row: list[Any], is_positive: Callable[[Any], bool | None] = _is_positive_ball
) -> bool | None:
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
