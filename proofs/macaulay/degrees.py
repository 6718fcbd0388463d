"""Sections 3.2 and 5.3: the degrees that the block Macaulay method needs."""

from math import comb

import numpy as np
from flint import fmpz_mat

from proofs.claims import Check, Method, claim
from rmeptk import RMEP, symbolic
from rmeptk.numeric.direct.macaulay import macaulay
from rmeptk.numeric.refinement.eigenpairs import Balanced, eigenpairs
from rmeptk.problem.monomials import monomials_up_to


def normal_problem(n: int, k: int, d: int) -> Balanced:
    """A problem with standard normal entries, as in the paper's experiments."""
    rng = np.random.default_rng([n, k, d])
    terms = monomials_up_to(k, d)
    return Balanced(RMEP({term: rng.standard_normal((n + k - 1, n)) for term in terms}))


@claim(
    "macaulay.linear_degree",
    "3.2",
    Method.NUMERICAL,
    [(n, k) for k, largest in ((2, 10), (3, 6), (4, 4)) for n in range(2, largest + 1, 2)],
)
def linear_degree(check: Check, n: int, k: int) -> None:
    """For a random linear problem with k ≥ 2, the first gap appears at degree n."""
    _check_run(check, n, k, 1, n, ((n + k - 1) * comb(n + k - 1, k), n * comb(n + k, k)))


@claim("macaulay.quadratic_degree", "5.3", Method.NUMERICAL, [1, 2, 4, 8])
def quadratic_degree(check: Check, n: int) -> None:
    """For a random quadratic problem with k = 2, the first gap appears at degree 2n + 1."""
    shape = (2 * n**3 + 3 * n**2 + n, 2 * n**3 + 5 * n**2 + 3 * n)
    _check_run(check, n, 2, 2, 2 * n + 1, shape)


@claim(
    "macaulay.least_degree",
    "3.2",
    Method.WITNESS,
    [(2, 2, 1), (3, 2, 1), (5, 2, 1), (3, 3, 1), (2, 4, 1), (1, 2, 2), (2, 2, 2), (3, 2, 2)],
)
def least_degree(check: Check, n: int, k: int, d: int) -> None:
    """The conjectured degrees m = n (d = 1) and m = 2n + 1 (k = d = 2) are the least that suffice.

    At m the nullity is the number N of eigenvalues, and the columns of degree m are independent,
    so the lower rows of the null space have rank N and can be shifted. Any matrix with columns up
    to m − 2 has fewer than N null vectors, so no lower degree will do.
    """
    degree, count = n if d == 1 else 2 * n + 1, d**k * comb(n + k - 1, k)
    rng = np.random.default_rng([n, k, d])
    problem = RMEP({term: rng.integers(-99, 100, (n + k - 1, n)) for term in monomials_up_to(k, d)})
    entries = np.array(symbolic.macaulay_matrix(problem, degree).matrix.tolist(), dtype=np.int64)

    def nullity(top: int, lowest: int = 0) -> int:
        """Of the columns from degree `lowest` on, in the matrix of degree `top`."""
        rows = (n + k - 1) * comb(top - d + k, k) if top >= d else 0
        part = entries[:rows, n * comb(lowest - 1 + k, k) : n * comb(top + k, k)]
        return int(part.shape[1] - (fmpz_mat(part.tolist()).rank() if rows else 0))

    check.equal([nullity(degree), nullity(degree, degree)], [count, 0], "the nullities at m")
    check.that(all(nullity(top) < count for top in range(degree - 1)), "too few up to m − 2")
    check.control(nullity(degree - 1, degree - 1) == 0, "independent last columns at m − 1")


def _check_run(check: Check, n: int, k: int, d: int, degree: int, shape: tuple[int, int]) -> None:
    balanced, count = normal_problem(n, k, d), d**k * comb(n + k - 1, k)
    found = macaulay(balanced, np.random.default_rng(0))
    check.equal(found.details["degree"], degree, "the degree")
    check.equal(found.details["matrix_shape"], shape, "the shape of the matrix")
    check.equal(int(eigenpairs(balanced, found.points).simple.sum()), count, "the eigenvalues")
    check.control(found.details["ranks"][degree - 2] == count, "room for a gap one degree lower")
