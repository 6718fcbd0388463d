"""Problems with more than n + k − 1 rows: eigenvalues that hold to rounding error."""

from fractions import Fraction

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.neighbours import groups, overlapping, pairs_within, sizes
from rmeptk.base.progress import check_time
from rmeptk.counts import row_degrees
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs, eigenpairs
from rmeptk.numeric.refinement.multiplicity import local_multiplicity
from rmeptk.numeric.refinement.newton import relative_residuals
from rmeptk.problem import RMEP
from rmeptk.problem.entries import ExactNumber

#: The relative residual that entries written with 15 digits can leave.
HOLDS = 1e-13
#: Rounding splits a double eigenvalue by about 1e-8, and a triple one by 1e-5.
CLUSTER = 1e-4
# Weights are multiples of 1/_STEPS: varied enough to be generic, short enough for exact work.
_STEPS = 1024
_NOISE = 4 * EPS


def combined_rows(balanced: Balanced, rng: np.random.Generator) -> RMEP:
    """The balanced problem with its extra rows added, exactly, to the others at random.

    It has n + k − 1 rows, and every eigenvalue of the problem among its own. The rows of lowest
    degree are the extra ones, so that no row's degree grows. An irrational entry is rounded
    first, which `holding` allows for.
    """
    problem = balanced.problem
    order = np.argsort(-np.array(row_degrees(problem)), kind="stable")
    kept = problem.n + problem.k - 1
    extra = rng.integers(_STEPS // 4, _STEPS, (kept, problem.rows - kept))
    weights = (extra * rng.choice([-1, 1], extra.shape)).astype(object)
    terms: dict[tuple[int, ...], list[list[ExactNumber]]] = {}
    for exponent, shifts in zip(
        map(tuple, problem.exponents.tolist()),
        balanced.scaling.shifts(problem.exponents),
        strict=True,
    ):
        parts = np.zeros((2, *problem.shape), dtype=object)
        for (i, j), entry in problem.exact_coefficients[exponent].rationals().items():
            parts[:, i, j] = [part * Fraction(2) ** int(shifts[i, j]) / _STEPS for part in entry]
        rows = terms[exponent] = []
        for own, row_weights in zip(order[:kept], weights, strict=True):
            check_time("combining the rows")
            row = _STEPS * parts[:, own] + row_weights @ parts[:, order[kept:]]
            rows.append([ExactNumber(Fraction(a), Fraction(b)) for a, b in row.T])
    return RMEP(terms)


@np.errstate(all="ignore")
def holding(balanced: Balanced, points: Array) -> Eigenpairs:
    """Those eigenvalues of the combined rows at which all rows hold, with their multiplicity."""
    polynomial = balanced.polynomial
    labels = groups(len(points), *overlapping(points, CLUSTER * sizes(points)))
    counts = np.bincount(labels)
    candidates = [points[counts[labels] == 1]]
    for label in np.flatnonzero(counts > 1):
        members = points[labels == label]
        same = np.all(members == members[0])
        center = members[0] if same else members.mean(axis=0)
        if not same and np.abs(center.imag).max() < HOLDS * np.abs(center).max(initial=1):
            center = center.real + 0j
        copies = local_multiplicity(polynomial, center, len(members))
        merged = same or (copies > 1 and holds(balanced, np.tile(center, (2, 1))).all())
        candidates.append(np.tile(center, (copies, 1)) if merged else members)
    starts = np.vstack(candidates)
    pairs = eigenpairs(balanced, starts)
    # A step that is all rounding error gains nothing, and takes the digits of a tiny component.
    rows, sources = pairs_within(pairs.points, _NOISE * sizes(pairs.points), starts)
    alone = np.bincount(rows)[rows] == 1
    pairs.points[rows[alone]] = starts[sources[alone]]
    pairs = pairs[relative_residuals(polynomial, pairs.points, pairs.vectors) <= HOLDS]
    # Gauss–Newton may draw a candidate that is no eigenvalue onto one that is.
    kept = np.ones(len(pairs), dtype=bool)
    for label in np.flatnonzero(np.bincount(pairs.labels) > 1):
        rows = np.flatnonzero(pairs.labels == label)
        copies = local_multiplicity(polynomial, pairs.points[rows[0]], len(rows))
        kept[rows[copies:]] = False
    return pairs[kept]


def holds(balanced: Balanced, points: Array) -> Array:
    """Whether all rows hold at each point, to rounding error; in the order of results."""
    pairs = eigenpairs(balanced, points, refine=False)
    result: Array = relative_residuals(balanced.polynomial, pairs.points, pairs.vectors) <= HOLDS
    return result


def holds_term_by_term(balanced: Balanced, pairs: Eigenpairs) -> Array:
    """Whether each row of M(λ)x is small beside its own terms, and not just beside the matrices."""
    M = balanced.polynomial
    terms = M.with_stack(np.abs(M.stack)).residuals(np.abs(pairs.points), np.abs(pairs.vectors))
    result: Array = np.all(np.abs(M.residuals(pairs.points, pairs.vectors)) <= EPS**0.5 * terms, 1)
    return result
