"""Algorithm 1 and Table 1: the candidates of a projected problem."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from proofs.claims import Check, Method, claim
from proofs.instances import normal_problem
from proofs.printed import TABLE_1
from rmeptk import counts, solve

GAP_ROWS = {(n, k): (size, count) for n, k, size, count in TABLE_1}
# The smallest ratio of the last two columns of the first table is 1.3e7. Other random matrices
# move both columns by orders of magnitude.
CLEAR_GAP = 1e4


@claim(
    "methods.gap",
    "3",
    Method.NUMERICAL,
    [(10, 2), (10, 3)],
    slow=[(50, 2), (7, 4), (4, 5), (2, 10)],
)
def gap(check: Check, n: int, k: int) -> None:
    """The first table: of nᵏ candidates, C(n+k−1, k) are eigenvalues, with a clear gap in σₙ.

    Before any refinement, σₙ(M(λ)) is at least 10⁴ times larger at every other candidate.
    """
    details = solve(normal_problem(n, k), "projection").details
    values = np.sort([*details["kept_singular_values"], *details["rejected_singular_values"]])
    size, count = GAP_ROWS[n, k]
    check.equal([details["matrix_size"], len(values)], [size] * 2, "candidates")
    check.equal(details["kept_singular_values"].max(), values[count - 1], "those below the gap")
    check.that(values[count] > CLEAR_GAP * values[count - 1], "a gap after the eigenvalues")
    check.control(values[count + 1] > CLEAR_GAP * values[count], "a gap one place later")


@claim("methods.rank_test", "3", Method.NUMERICAL, [1, 2, 3], misprint=True)
def rank_test(check: Check, n: int) -> None:
    """Step 3 of Algorithm 1, σₙ(M(λ)) < tol·‖M(λ)‖, keeps no eigenvalue when n = 1.

    Then the two sides hold the same number. Relative to ‖A‖ + Σ |λⱼ|‖Bⱼ‖, the test keeps all.
    """
    problem = normal_problem(n, 2)
    points = solve(problem, "projection").eigenvalues
    check.equal(len(points), n * (n + 1) // 2, "the eigenvalues")
    values = np.linalg.svd(problem(points), compute_uv=False)
    norms = np.linalg.norm(problem.stack, 2, axis=(1, 2))
    printed = values[:, -1] < 1e-10 * values[:, 0]
    check.that(np.all(values[:, -1] < 1e-10 * (norms[0] + abs(points) @ norms[1:])), "corrected")
    if n == 1:
        check.refute(printed.any(), "the eigenvalue is kept")
    else:
        check.that(printed.all(), "the printed test for n > 1")


@claim("table1.sizes", "3", Method.EXACT, [row[:2] for row in TABLE_1])
def table1(check: Check, n: int, k: int) -> None:
    """The order of Δ and the number of eigenvalues. Their ratio falls from k = 1 to 10."""
    found = (n, k, counts.projection_size(n, k), counts.generic_count(n, k))
    check.that(found in TABLE_1, f"{found} is a row")
    ratios = (Fraction(counts.generic_count(n, j), n**j) for j in range(1, 11))
    check.that(all(a > b for a, b in pairwise(ratios)), "the ratio falls")
