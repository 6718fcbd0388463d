"""What the staircase algorithm finds in Examples 7, 9 and 10, in floating point.

Each claim runs on the first N values of the example's series; the largest N is the example.
"""

import numpy as np

from proofs.claims import Check, Method, claim
from proofs.models.matrices import ARMA11_SERIES, ARMA21_SERIES, LTI2_SERIES
from proofs.printed import TABLE_5, TABLE_6
from rmeptk import RMEP, symbolic
from rmeptk.base.arrays import Array
from rmeptk.models import arma_problem, lti_problem
from rmeptk.numeric.pencils.operators import system_eigenvalues
from rmeptk.symbolic.polynomial import pencil_matrices

# Far below the distances between the eigenvalues of Example 9, and far above their errors.
_SAME = 1e-6


def _staircase(problem: RMEP) -> tuple[int, Array]:
    """The order of the D̃ᵢ, and the eigenvalues of their regular part without the ξ."""
    equations = symbolic.mixed_linearization(problem).equations
    pencils = [np.array([m.tolist() for m in pencil_matrices(each)], float) for each in equations]
    found = system_eigenvalues(pencils, np.random.default_rng(0))
    return found.details["matrix_size"], found.points[:, : problem.k]


@claim("example7.staircase", "6.1", Method.NUMERICAL, [4], slow=[12])
def arma11(check: Check, N: int) -> None:
    """For ARMA(1,1) it finds the number in Table 5: 147 eigenvalues at order 1190 for N = 12."""
    order, points = _staircase(arma_problem(ARMA11_SERIES[:N], 1, 1))
    check.equal([len(points), order], TABLE_5[N][:2], "the count and the order")


@claim("example9.twenty-nine", "6.2", Method.NUMERICAL, [5], slow=[7])
def twenty_nine(check: Check, N: int) -> None:
    """For ARMA(2,1) it finds 8N − 27 eigenvalues, which is the paper's 29 for N = 7.

    It lists one point twice at each of the 2(N − 2) roots γ of det G = 1 + γ² + … + γ²⁽ᴺ⁻²⁾. The
    others are distinct, as many as example9.isolated counts: 29 = 2·10 + 9.
    """
    problem = arma_problem(ARMA21_SERIES[:N], 2, 1)
    points = _staircase(problem)[1]
    check.equal(len(points), 8 * N - 27, "the count")
    values = np.linalg.svd(problem(points), compute_uv=False)
    check.that(np.all(values[:, -1] < _SAME * values[:, 0]), "all are eigenvalues")
    copies = np.sum(abs(points - points[:, None]).max(axis=2) < _SAME, axis=1)
    at_root = abs(points[:, 2:] - np.roots(([1, 0] * (N - 1))[:-1])) < _SAME
    check.equal([copies[each] for each in at_root.T], [[2, 2]] * (2 * N - 4), "those at the roots")
    check.equal(copies[~at_root.any(axis=1)], [1] * (4 * N - 19), "the others")


@claim("example10.staircase", "7.1", Method.NUMERICAL, [4], slow=[10])
def lti2(check: Check, N: int) -> None:
    """For LTI(2) it finds the number in Table 6: 1059 eigenvalues at order 1300 for N = 10."""
    order, points = _staircase(lti_problem(LTI2_SERIES[:N], 2))
    check.equal([len(points), order], TABLE_6[N][:2], "the count and the order")
