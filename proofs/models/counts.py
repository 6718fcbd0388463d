"""The problems that `rmeptk.models` builds, their eigenvalues, and Tables 5 and 6."""

from itertools import islice
from typing import Any

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from proofs.algebra import integers
from proofs.claims import Check, Method, claim
from proofs.instances import proved_count
from proofs.models import matrices as model_matrices
from proofs.models.matrices import filter_matrix
from proofs.printed import TABLE_5, TABLE_6
from rmeptk import RMEP, count
from rmeptk.exact.counting import Survey
from rmeptk.exact.modular import Image
from rmeptk.exact.rational import Rational
from rmeptk.models import arma_problem, linear_model_problem, lti_problem

_MODELS = [("ARMA", 1), ("ARMA", 2), ("LTI", 1), ("LTI", 2)]
# Small entries keep the numbers in a Gröbner basis over Q short.
_DIGITS = [3, 1, -4, 1, 5, -9, 2, 6]


def images(problem: RMEP) -> list[Image]:
    """The problem's Gröbner bases modulo two random primes."""
    return list(islice(Survey(problem, prove=False, seed=0).images(), 2))


def modular_totals(problem: RMEP) -> list[int | None]:
    """The number of eigenvalues with multiplicity, modulo each of two primes."""
    return [each.part.action.size if each.dimension == 0 else None for each in images(problem)]


def _rational_total(problem: RMEP) -> int | None:
    """As `proved_count`, without the far dearer number of distinct eigenvalues."""
    found = Rational(problem)
    return found.part.action.size if found.dimension == 0 else None


def _series(N: int) -> list[int]:
    """Seeded, and so large that a coincidence among them is unlikely."""
    return np.random.default_rng(N).integers(-999, 1000, N).tolist()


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
    y = _series(m + p)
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
    check.equal(TABLE_5[N][0], 14 * N - 21, "the table")
    for image in images(arma_problem(_series(N), 1, 1)):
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
    if N in TABLE_6:
        check.equal(TABLE_6[N][0], 18 * N**2 - 84 * N + 99, "the table")
    expected = {1: 8 * N**2 - 44 * N + 59, 5: 2 * (N - 2) ** 2}
    check.equal(expected[1] + 5 * expected[5], 18 * N**2 - 84 * N + 99, "their sum")
    for image in images(lti_problem(_series(N), 2)):
        check.equal(_multiplicities(image), expected, "the eigenvalues")


@claim("lti2.compact", "7.1", Method.INSTANCES, [5, 6, 7, 8])
def compact(check: Check, N: int) -> None:
    """The compact problem [Ty, TTᵀT̃ᵀ] has (9N² − 57N + 86)/2 eigenvalues, all simple.

    The paper's other simple eigenvalues are as many as the stationary points whose ŷ has a lower
    order: C(N − 1, 2) with ŷ = 0, and N − 3 for each of the 3N − 5 of the compact LTI(1) problem.
    """
    first, second = (proved_count(lti_problem(_series(N), p, compact=True)) for p in (1, 2))
    check.equal([first, second], [[3 * N - 5] * 2, [(9 * N**2 - 57 * N + 86) // 2] * 2], "counts")
    lower = (N - 1) * (N - 2) // 2 + (N - 3) * (3 * N - 5)
    check.equal(second[0] + lower, 8 * N**2 - 44 * N + 59, "the simple eigenvalues")


@claim("models.curves", "6.2", Method.INSTANCES, [("ARMA", 2, 7), ("LTI", 3, 7)])
def curves(check: Check, model: str, p: int, N: int) -> None:
    """The eigenvalues of ARMA(2,1) and of LTI(3) include whole curves.

    The last m = N − p columns of M are zero but for the m + 1 rows [G; rᵀ]. Where such a matrix
    loses rank in C³, it does so on a curve at least. It does, as it has eigenvalues on the plane
    α₁ = 2. They are finitely many, and G is singular there, so none is real.
    """
    theta, m = sympy.symbols("theta:3"), N - p
    block = _built(model, integers(N).tolist(), p).to_sympy(theta)[0][:, -m:]
    used = [i for i in range(block.rows) if any(block.row(i))]
    check.equal(len(used), m + 1, "the rows that are not zero")
    section = RMEP.from_sympy(block[used, :].subs(theta[0], 2), theta[1:])
    check.that(proved_count(section)[0] > 0, "there are eigenvalues on the plane")


@claim(
    "models.dimension",
    "6.2",
    Method.MODULAR,
    [("ARMA", 2, 5), ("LTI", 3, 5)],
    slow=[("ARMA", 2, 8), ("LTI", 3, 6), ("LTI", 3, 7)],
)
def dimension(check: Check, model: str, p: int, N: int) -> None:
    """The eigenvalues of ARMA(2,1) and of LTI(3) form a set of dimension 1, and no more."""
    check.equal(count(_built(model, _series(N), p), prove=False).dimension, 1, "the dimension")


def _multiplicities(image: Image) -> dict[int, int]:
    """How many isolated eigenvalues have each multiplicity."""
    pieces = image.isolated
    return {
        each.multiplicity: sum(x.degree for x in pieces if x.multiplicity == each.multiplicity)
        for each in pieces
    }
