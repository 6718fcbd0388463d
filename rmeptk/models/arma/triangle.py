"""ARMA(p,2) and MA(2) in exact arithmetic, on the triangle of the invertible γ.

With α eliminated the cost is P(γ)/Q(γ), with Q > 0, and the stationary points are the zeros of
Q·∇P − P·∇Q. Subdivision isolates them in the square of reflection coefficients, which
γ = (s·(1 + t), t) maps onto the triangle, one to one inside. None lies on its sides: there,
mirroring a zero z of the MA polynomial multiplies the cost by |z|², so the cost has a slope.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpz_mpoly_ctx, fmpz_poly

from rmeptk.base.arrays import Array
from rmeptk.base.progress import stage
from rmeptk.models.arma.elimination import Regression, Solution, schur_cohn
from rmeptk.models.findings import Candidate, Findings, ProofError, cheapest
from rmeptk.models.fits import Kind
from rmeptk.models.isolation.newton import Enclosure, Quotients, resolved_or_zero
from rmeptk.models.isolation.subdivision import real_zeros
from rmeptk.models.isolation.univariate import RealRoot, critical_points
from rmeptk.results import Evidence

_RING = fmpz_mpoly_ctx.get(("g", 2), "lex")
# Subdivision gives up after this much work for each degree, ten times what it usually needs.
_WORK_PER_DEGREE = 300
_UNDECIDED = (
    "the stationary points could not be told apart or classified, as happens when one is "
    "degenerate; fit without a proof"
)


def points_in_triangle(regression: Regression) -> Findings:
    """All stationary points with an invertible MA part. `ProofError` if that is not proved."""
    polynomials = _cost_polynomials(regression)
    Q, P = polynomials[:2]
    boxes = _isolate([P.derivative(i) * Q - P * Q.derivative(i) for i in range(2)])
    tables = _on_square(polynomials, spare=1)
    points = _refine(regression, tables, boxes)
    edges = list(_minima_on_sides(regression, tables))
    notes = ["Only the points with an invertible MA part are listed."]
    return Findings(Evidence.PROVED, "subdivision", points, cheapest(edges)[0], notes, edges)


def _cost_polynomials(regression: Regression) -> list[Any]:
    """Q, P and the numerators of the best α over Q, as polynomials in (γ₁, γ₂)."""
    solution = regression.eliminate(2)
    packed = [solution.denominator, solution.cost, *solution.numerators]
    return [_unpacked(each, regression.stride) for each in packed]


def _isolate(gradient: list[Any]) -> list[tuple[Array, Array]]:
    """For each zero, a box in the square that holds it alone, and an estimate."""
    # At the least degree, half the Bernstein coefficients are 0, which looks like lost digits.
    system = _on_square(gradient, spare=2)
    with stage("isolating the stationary points") as advance:
        zeros = real_zeros([system], _WORK_PER_DEGREE * len(system[0]), advance)
    if zeros.undecided:
        raise ProofError(_UNDECIDED)
    return zeros.isolated


def _refine(
    regression: Regression, tables: list[Array], boxes: list[tuple[Array, Array]]
) -> list[Candidate]:
    """The model at the stationary point of each box."""
    denominator, *numerators = tables
    quotients, read = Quotients(numerators, denominator), partial(_candidate, regression)
    points = []
    for box, estimate in boxes:
        point = quotients.refine(box, estimate, regression.series.proof_bits, read)
        if point is None:
            raise ProofError(_UNDECIDED)
        points.append(point)
    return points


def _candidate(regression: Regression, enclosure: Enclosure) -> Candidate | None:
    """The model at a stationary point, or None if the balls are too wide."""
    (s, t), (cost, *alpha), kind = enclosure
    series = regression.series
    parameters = resolved_or_zero([*alpha, s * (1 + t), t], series.proof_bits)
    is_stable = schur_cohn([arb(1), *alpha])
    if parameters is None or is_stable is None or cost.rel_accuracy_bits() < series.proof_bits:
        return None
    is_minimum = kind is Kind.MINIMUM
    return Candidate(
        parameters, series.unscaled_cost(cost), regression.kind(kind), is_stable, is_minimum
    )


def _minima_on_sides(regression: Regression, tables: list[Array]) -> Iterator[Candidate]:
    """The corners, and the local minima of the cost along the sides s = ±1 and t = 1."""
    x, one = fmpz_poly([0, 1]), fmpz_poly([1])
    signs = np.array([(-1) ** i for i in range(len(tables[0]))], dtype=object)
    sides = [
        ([each.sum(axis=0) for each in tables], [1 + x, x]),
        ([signs @ each for each in tables], [-1 - x, x]),
        ([each.sum(axis=1) for each in tables], [2 * x, one]),
    ]
    for rows, gamma in sides:
        Q, P, *numerators = (fmpz_poly(row.tolist()) for row in rows)
        solution = Solution(numerators, Q, P, regression.series)
        minima = [each.root for each in critical_points(P, Q, outside=False) if each.is_minimum]
        for root in (RealRoot.at(fmpq(-1)), RealRoot.at(fmpq(1)), *minima):
            yield solution.on_boundary(root, gamma)


def _unpacked(polynomial: fmpz_poly, stride: int) -> Any:
    terms = enumerate(polynomial.coeffs())
    return _RING.from_dict({(at % stride, at // stride): value for at, value in terms if value})


def _on_square(polynomials: list[Any], spare: int) -> list[Array]:
    """Polynomials in γ as tables of coefficients in (s, t), `spare` larger than the degree."""
    s, t = _RING.gens()
    size = spare + max(int(each.total_degree()) for each in polynomials)
    tables = [np.zeros((size, size), dtype=object) for _ in polynomials]
    for table, polynomial in zip(tables, polynomials, strict=True):
        for (i, j), value in polynomial.compose(s * (1 + t), t).terms():
            table[int(i), int(j)] = int(value)
    return tables
