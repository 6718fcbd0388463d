"""Every real stationary point of the LTI cost, with its kind, by exact and ball arithmetic.

A model with a₀ = 0, whose α is infinite, is a `Candidate` without parameters.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpz_mat, fmpz_poly

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, stage
from rmeptk.models.findings import Candidate, ProofError
from rmeptk.models.fits import Kind
from rmeptk.models.isolation.newton import RANGE_BITS, Enclosure, Quotients, resolved_or_zero
from rmeptk.models.isolation.subdivision import point_in, real_zeros
from rmeptk.models.isolation.univariate import critical_points
from rmeptk.models.lti.polynomials import (
    chart_basis,
    chart_cubes,
    cost_polynomials,
    gradient_numerators,
    in_basis,
)
from rmeptk.models.rationals import to_fmpq
from rmeptk.models.series import Series


def first_order(series: Series) -> list[Candidate]:
    """The roots of one polynomial. The model a = (0, 1) is added, be it stationary or not."""
    y, bits = series.in_integers[0], series.proof_bits
    S, D = (_univariate(each) for each in cost_polynomials(y, 1))
    points = [Candidate([], series.unscaled_cost(arb(sum(each * each for each in y[:-1]))))]
    for root, kind, is_minimum in critical_points(S, D, outside=True):
        cost = series.unscaled_cost(*root.quotients([S], D, bits))
        alpha = root.value_of(fmpz_poly([0, 1]), bits)
        points.append(Candidate([alpha], cost, kind, is_minimum=is_minimum))
    return points


def higher_order(series: Series, p: int, budget: float) -> tuple[list[Candidate], list[Array]]:
    """The points proved within a budget of boxes, and a model a from each undecided region."""
    y, basis = series.in_integers[0], chart_basis(series.values, p)
    degree = 2 * (len(y) - p)
    S, D = (in_basis(each, degree, basis) for each in cost_polynomials(y, p))
    cubes = [chart_cubes(each, 2 * degree - 1) for each in gradient_numerators(S, D)]
    systems = [[each[i] for j, each in enumerate(cubes) if j != i] for i in range(p + 1)]
    with stage("isolating the stationary points") as advance:
        zeros = real_zeros(systems, budget, advance)
    pairs = zip(chart_cubes(S, degree), chart_cubes(D, degree), strict=True)
    charts = [Quotients([above], below) for above, below in pairs]
    points, undecided = [], list(zeros.undecided)
    for box, estimate in zeros.isolated:
        read = partial(_candidate, series, basis, box[-1])
        if point := charts[box[-1]].refine(box, estimate, series.proof_bits, read):
            points.append(point)
        else:
            undecided.append(box)
    # Only a model in the kernel of the Hankel matrix costs nothing, and it is stationary.
    hankel = fmpz_mat([y[i : i + p + 1] for i in range(len(y) - p)])
    if sum(point.cost.is_zero() for point in points) > p + 1 - hankel.rank():
        raise ProofError("a cost is below the range of doubles; rescale, or fit without a proof")
    return points, [basis @ np.insert(point_in(box), box[-1], 1) for box in undecided]


def residuals(series: Series, alpha: Sequence[arb]) -> Array:
    """The series less its nearest that obeys a model, to the last bit."""
    (y, unit), p = series.in_integers, len(alpha)
    alpha, bits = [each.mid() for each in alpha], 4 * series.proof_bits
    while True:
        check_time("finding the residuals")
        with precision(bits):
            response = [arb(0)] * (p - 1) + [arb(1)]
            for _ in y[1:]:
                lags = zip(alpha, response[: -p - 1 : -1], strict=True)
                response.append(-sum(a * x for a, x in lags))
            shifts = arb_mat([response[j : j + len(y)] for j in range(p)])
            column, basis = arb_mat(len(y), 1, y), shifts.transpose()
            errors = column - basis * (shifts * basis).solve(shifts * column, nonstop=True)
            if all(each.rad() < arb(2) ** -series.proof_bits for each in errors.entries()):
                return np.array((errors * to_fmpq(unit)).entries(), dtype=float)
        bits *= 2


def _candidate(series: Series, basis: Array, chart: int, found: Enclosure) -> Candidate | None:
    """The model at a stationary point of a chart, or None if the balls are too wide."""
    b = [*found.point[:chart], arb(1), *found.point[chart:]]
    first, *rest = (arb_mat(basis.tolist()) * arb_mat(len(b), 1, b)).entries()
    cost = resolved_or_zero([series.unscaled_cost(found.values[0])], series.proof_bits)
    if any(abs(first) * arb(2) ** RANGE_BITS < abs(each) for each in rest):
        alpha: list[arb] | None = []
    else:
        alpha = resolved_or_zero([each / first for each in rest], series.proof_bits)
    if cost is None or alpha is None:
        return None
    if not all(map(math.isfinite, alpha)):
        alpha = []
    return Candidate(alpha, cost[0], found.kind, is_minimum=found.kind is Kind.MINIMUM)


def _univariate(polynomial: Any) -> fmpz_poly:
    terms = {int(exponent): value for (exponent,), value in polynomial.terms()}
    return fmpz_poly([terms.get(i, 0) for i in range(max(terms, default=0) + 1)])
