"""Sections 2, 3 and 5: what running Algorithm 1 and the methods for quadratic problems shows."""

import numpy as np

from proofs.framework.claims import Check, Method, claim
from proofs.models.tables import TABLE_1, TABLE_4
from proofs.printed import CANDIDATES, LINEAR, QUADRATIC, QUADRATIC_EIGENVALUES
from rmeptk import RMEP, solve
from rmeptk.arrays import Array
from rmeptk.monomials import monomials_up_to

SECTION_5 = ("projection", "linearization", "compression")
GAP_ROWS = {(n, k): (size, count) for n, k, size, count in TABLE_1}
# The smallest ratio of the last two columns of the first table is 1.3e7. Other random matrices
# move both columns by orders of magnitude.
CLEAR_GAP = 1e4


def normal_problem(n: int, k: int, d: int = 1) -> RMEP:
    """Standard normal entries, as in the paper."""
    rng = np.random.default_rng(0)
    return RMEP({term: rng.standard_normal((n + k - 1, n)) for term in monomials_up_to(k, d)})


def as_printed(points: Array) -> set[tuple[complex, ...]]:
    """The points, rounded to four decimal places."""
    return set(map(tuple, np.round(np.array(points, dtype=complex), 4).tolist()))


@claim("methods.candidates", "2", Method.NUMERICAL)
def candidates(check: Check) -> None:
    """Algorithm 1 with the two row selections finds the four printed candidates and keeps three."""
    spectrum = solve(RMEP.linear(*LINEAR), "projection", projections=[[0, 1], [1, 2]])
    rejected = spectrum.details["rejected"]
    check.equal([spectrum.details["matrix_size"], len(spectrum), len(rejected)], [4, 3, 1], "sizes")
    check.equal(as_printed(spectrum.eigenvalues), as_printed(CANDIDATES[:3]), "kept")
    check.equal(as_printed(rejected), as_printed(CANDIDATES[3:]), "rejected")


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
    values = np.linalg.svd(problem(points), compute_uv=False)
    norms = np.linalg.norm(problem.stack, 2, axis=(1, 2))
    printed = values[:, -1] < 1e-10 * values[:, 0]
    check.that(np.all(values[:, -1] < 1e-10 * (norms[0] + abs(points) @ norms[1:])), "corrected")
    if n == 1:
        check.refute(printed.any(), "the eigenvalue is kept")
    else:
        check.that(printed.all(), "the printed test for n > 1")


@claim("methods.quadratic_example", "5.3", Method.NUMERICAL)
def quadratic_example(check: Check) -> None:
    """Sections 5.1, 5.2 and 5.3 all give the 12 printed eigenvalues, from orders 36, 21 and 18."""
    problem = RMEP(dict(zip(monomials_up_to(2, 2), QUADRATIC, strict=True)))
    printed = as_printed(np.vstack([QUADRATIC_EIGENVALUES, np.conj(QUADRATIC_EIGENVALUES)]))
    for method, size in zip(SECTION_5, (36, 21, 18), strict=True):
        spectrum = solve(problem, method)
        check.equal([spectrum.details["matrix_size"], len(spectrum)], [size, 12], method)
        check.equal(as_printed(spectrum.eigenvalues), printed, f"the eigenvalues by {method}")


@claim("methods.quadratic_table", "5.3", Method.NUMERICAL, [4, 8], slow=[12])
def quadratic_table(check: Check, n: int) -> None:
    """The three methods solve a random quadratic problem with matrices of the tabulated orders.

    The regular part has order 4n² in section 5.1. In sections 5.2 and 5.3 nothing is redundant.
    """
    *sizes, count = TABLE_4[n][2:]
    problem = normal_problem(n, 2, 2)
    for method, size, regular in zip(SECTION_5, sizes, (4 * n**2, count, count), strict=True):
        spectrum = solve(problem, method)
        found = [spectrum.details["matrix_size"], spectrum.details["regular_size"], len(spectrum)]
        check.equal(found, [size, regular, count], method)
        check.equal(len(as_printed(spectrum.eigenvalues)), count, "distinct eigenvalues")
        check.that(spectrum.backward_errors.max() < 1e-13, "all are eigenvalues")
