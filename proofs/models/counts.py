"""The problems that `rmeptk.models` builds, their eigenvalues, and Tables 5 and 6."""

from itertools import islice
from typing import Any

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from proofs.algebra import integers
from proofs.claims import Check, Method, claim
from proofs.instances import enclosed_eigenvalues, proved_count
from proofs.models import matrices as model_matrices
from proofs.models.matrices import filter_matrix, random_series
from proofs.printed import TABLE_5, TABLE_6
from rmeptk import RMEP, count
from rmeptk.exact.counting import Quotients
from rmeptk.exact.modular import ModularImage
from rmeptk.exact.rational import RationalQuotient
from rmeptk.models import arma_problem, linear_model_problem, lti_problem

_MODELS = [("ARMA", 1), ("ARMA", 2), ("LTI", 1), ("LTI", 2)]
# Small entries keep the numbers in a Gröbner basis over Q short.
_DIGITS = [3, 1, -4, 1, 5, -9, 2, 6]


def images(problem: RMEP) -> list[ModularImage]:
    """The problem's Gröbner bases modulo two random primes."""
    return list(islice(Quotients(problem, prove=False, seed=0).images(), 2))


def modular_total(problem: RMEP) -> int | None:
    """The number of eigenvalues with multiplicity, on which two random primes agree."""
    return count(problem, prove=False).finite


def _rational_total(problem: RMEP) -> int | None:
    """As `proved_count`, without the far dearer number of distinct eigenvalues."""
    found = RationalQuotient(problem)
    return found.finite_part.action.size if found.dimension == 0 else None


def _built(model: str, y: Any, p: int) -> RMEP:
    return arma_problem(y, p, 1) if model == "ARMA" else lti_problem(y, p)


@claim("models.built", "6", Method.INSTANCES, _MODELS, slow=[("LTI", 3)])
def built(check: Check, model: str, p: int) -> None:
    """`arma_problem` and `lti_problem` give the printed matrices of ARMA(1,1) and LTI(2), and the
    derived ones where none are printed. All are affine in y, and agree at N + 1 series that are
    affinely independent; N is p + 3."""
    y = sympy.symbols(f"y:{p + 3}")
    printed = {("ARMA", 1): model_matrices.printed_arma11, ("LTI", 2): model_matrices.printed_lti2}
    derive = model_matrices.arma if model == "ARMA" else model_matrices.lti
    matrices = printed.get((model, p), lambda y: derive(y, p))(y).coefficients
    for series in [*np.eye(len(y), dtype=int).tolist(), list(range(2, len(y) + 2))]:
        values = dict(zip(y, map(sympy.Integer, series), strict=True))
        expected = RMEP({term: each.xreplace(values) for term, each in matrices.items()})
        check.that(_built(model, series, p) == expected, "the matrices")
    check.control(_built(model, series[::-1], p) == expected, "the series reversed")


@claim(
    "models.stationary",
    "6",
    Method.INSTANCES,
    [
        *[("ARMA", p, q) for p, q in [(1, 0), (0, 1), (1, 1), (2, 1), (1, 2)]],
        *[("LTI", p, 0) for p in (1, 2, 3)],
        ("general", 1, 1),
    ],
)
def stationary(check: Check, model: str, p: int, q: int) -> None:
    """Stationary points are eigenvalues, also for the general model of section 8.

    Let G = CCᵀ, d = det G and f = −G⁻¹r. For all parameters, M times d²·(1, f, ∂₁f, …, ∂ₖf) is
    zero but for its last k entries, which are −d² times the gradient of the cost rᵀG⁻¹r.
    """
    m, theta = 3, sympy.symbols(f"theta:{p + q}")
    y = random_series(m + p)
    if model == "general":
        A, C = integers(2, m, m + 1), integers(2, m, m + 1, seed=1)
        problem = linear_model_problem(y, list(A), list(C))
        left, right = (
            sympy.Matrix(each[0]) + t * sympy.Matrix(each[1])
            for each, t in zip((A, C), theta, strict=True)
        )
    else:
        problem = arma_problem(y, p, q) if model == "ARMA" else lti_problem(y, p)
        left = filter_matrix(theta[:p], m)
        right = filter_matrix(theta[p:], m) if model == "ARMA" else left
    ring = sympy.ZZ[theta]

    def over_ring(matrix: Any) -> Any:
        return DomainMatrix.from_Matrix(matrix).convert_to(ring).to_dense()

    def slope(numerator: Any, t: Any) -> Any:
        return numerator.diff(t) * d - numerator * d.diff(t)

    r, G = over_ring(left * sympy.Matrix(y)), over_ring(right * right.T)
    adjugate, d = G.adj_det()
    F, top = (-adjugate * r).flat(), (r.transpose() * adjugate * r)[0, 0].element
    F = [ring.convert(each) for each in F]
    x = [d * d, *(each * d for each in F), *(slope(each, t) for t in ring.gens for each in F)]
    M = over_ring(problem.to_sympy(theta)[0]).to_list()
    expected = [ring.zero] * (len(x) - 1) + [-slope(top, t) for t in ring.gens]
    check.identity(
        lambda x: [sum(a * b for a, b in zip(row, x, strict=True)) for row in M] == expected,
        x,
        sign_flipped=[-x[0], *x[1:]],
    )


@claim("table5.count-over-Q", "6.1", Method.INSTANCES, [3, 4, 5], slow=[6, 7, 8])
def arma_over_rationals(check: Check, N: int) -> None:
    """ARMA(1,1) has 14N − 21 eigenvalues with multiplicity, by a Gröbner basis over Q."""
    check.equal(_rational_total(arma_problem(_DIGITS[:N], 1, 1)), 14 * N - 21, "the count")


@claim("table5.count", "6.1", Method.MODULAR, [4, 6, 8, 10], slow=[12, 14, 16, 18, 20])
def arma_count(check: Check, N: int) -> None:
    """Table 5's numbers are 14N − 21. Only 6N − 13 are distinct: 4N − 11 simple eigenvalues, and
    2(N − 1) of multiplicity 5."""
    for image in images(arma_problem(random_series(N), 1, 1)):
        check.equal([image.finite_part.action.size] * 2, [TABLE_5[N][0], 14 * N - 21], "the count")
        check.equal(_multiplicities(image), {1: 4 * N - 11, 5: 2 * N - 2}, "the eigenvalues")


@claim("table6.count-over-Q", "7.1", Method.INSTANCES, [4, 5, 6], slow=[7])
def lti_over_rationals(check: Check, N: int) -> None:
    """LTI(2) has 18N² − 84N + 99 eigenvalues with multiplicity, by a Gröbner basis over Q."""
    total = _rational_total(lti_problem(_DIGITS[:N], 2))
    check.equal(total, 18 * N**2 - 84 * N + 99, "the count")


@claim("table6.count", "7.1", Method.MODULAR, [4, 5, 6], slow=[8, 10, 12])
def lti_count(check: Check, N: int) -> None:
    """Table 6's numbers are 18N² − 84N + 99. Of the distinct eigenvalues, 2(N − 2)² have
    multiplicity 5, and 8N² − 44N + 59 are simple."""
    expected = {1: 8 * N**2 - 44 * N + 59, 5: 2 * (N - 2) ** 2}
    for image in images(lti_problem(random_series(N), 2)):
        check.equal(image.finite_part.action.size, 18 * N**2 - 84 * N + 99, "the count")
        if N in TABLE_6:
            check.equal(image.finite_part.action.size, TABLE_6[N][0], "the table")
        check.equal(_multiplicities(image), expected, "the eigenvalues")


@claim("lti2.compact", "7.1", Method.INSTANCES, [5, 6, 7, 8])
def compact(check: Check, N: int) -> None:
    """The compact problem [Ty, TTᵀT̃ᵀ] has (9N² − 57N + 86)/2 eigenvalues, all simple.

    The simple eigenvalues of table6.count are more: by C(N − 1, 2), and by N − 3 for each of the
    3N − 5 eigenvalues of the compact LTI(1) problem.
    """
    first, second = (proved_count(lti_problem(random_series(N), p, compact=True)) for p in (1, 2))
    check.equal([first, second], [[3 * N - 5] * 2, [(9 * N**2 - 57 * N + 86) // 2] * 2], "counts")
    lower = (N - 1) * (N - 2) // 2 + (N - 3) * first[0]
    check.equal(second[0] + lower, 8 * N**2 - 44 * N + 59, "the simple eigenvalues")


@claim("models.curves", "6.2", Method.INSTANCES, [("ARMA", 2, 7), ("LTI", 3, 7)])
def curves(check: Check, model: str, p: int, N: int) -> None:
    """The eigenvalues of ARMA(2,1) and of LTI(3) include whole curves, which have no real point.

    The last m = N − p columns of M are zero but for the m + 1 rows [G; rᵀ]. Where such a matrix
    loses rank in C³, it does so on a curve at least. It does, as it has eigenvalues on the plane
    α₁ = 2. At a real point it does not: G = CCᵀ, and the last m columns of C have determinant 1.
    The balls around the eigenvalues on the plane show this again: none is real.
    """
    theta, m = sympy.symbols("theta:3"), N - p
    block = _built(model, integers(N).tolist(), p).to_sympy(theta)[0][:, -m:]
    used = [i for i in range(block.rows) if any(block.row(i))]
    check.equal(len(used), m + 1, "the rows that are not zero")
    C = filter_matrix(theta[2:] if model == "ARMA" else theta, m)
    check.equal([block[used[:m], :].expand(), C[:, -m:].det()], [(C * C.T).expand(), 1], "G = CCᵀ")
    section = block[used, :].subs(theta[0], 2)

    def real_ones(matrix: Any) -> list[bool]:
        """For each eigenvalue, whether its ball holds a real point."""
        points = enclosed_eigenvalues(RMEP.from_sympy(matrix, theta[1:]))
        return [all(z.imag.contains(0) for z in point) for point in points]

    found = real_ones(section)
    check.that(len(found) > 0, "there are eigenvalues on the plane")
    check.that(not any(found), "none of them is real")
    small = section[-3:, -2:].as_mutable()
    small[:, 0] -= small[:, 0].subs(dict.fromkeys(theta, 1))
    check.control(not any(real_ones(small)), "a corner of the matrix, with an eigenvalue planted")


@claim(
    "models.dimension",
    "6.2",
    Method.MODULAR,
    [("ARMA", 2, 5), ("LTI", 3, 5)],
    slow=[("ARMA", 2, 8), ("LTI", 3, 6), ("LTI", 3, 7)],
)
def dimension(check: Check, model: str, p: int, N: int) -> None:
    """The eigenvalues of ARMA(2,1) and of LTI(3) form a set of dimension 1, and no more."""
    found = count(_built(model, random_series(N), p), prove=False)
    check.equal(found.dimension, 1, "the dimension")


def _multiplicities(image: ModularImage) -> dict[int, int]:
    """How many isolated eigenvalues have each multiplicity."""
    pieces = image.isolated
    return {
        each.multiplicity: sum(x.degree for x in pieces if x.multiplicity == each.multiplicity)
        for each in pieces
    }
