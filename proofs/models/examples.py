"""The numbers in Examples 7, 9 and 10.

G = CCᵀ is positive definite at real parameters. So there an eigenvector cannot start with 0, and
is a multiple of that in `models.stationary`: the real eigenvalues are just the real stationary
points, which `fit_arma` and `fit_lti` list with a proof.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import flint
import sympy
from sympy.polys.matrices import DomainMatrix

from proofs.claims import Check, Method, claim
from proofs.models.counts import images, modular_total
from proofs.models.matrices import ARMA11_SERIES, ARMA21_SERIES, LTI2_SERIES, filter_matrix
from rmeptk import Evidence, fit_arma, fit_lti
from rmeptk.models import Fit, arma_problem, lti_problem

# By increasing cost: the kind, the parameters and the cost.
_ARMA11_POINTS = [
    ("minimum", "-0.5234", "0.0476", "13.85"),
    ("saddle", "0.3224", "0.7799", "17.58"),
    ("saddle", "-0.8305", "-0.8542", "23.78"),
]
_ARMA21_POINTS = [
    ("minimum", "0.08843", "-0.4188", "-0.1575", "0.055204"),
    ("saddle", "0.08749", "-0.4353", "-0.2483", "0.055219"),
    ("saddle", "0.06827", "-0.2921", "0.4172", "0.057668"),
]
_LTI2_UNROUNDED = [
    *("0.695816", "0.681954", "-0.24647", "0.504372", "-0.232066"),
    *("0.345587", "-0.196276", "0.205534", "-0.177369", "0.115429"),
]


def _agree(values: Sequence[Any], printed: Sequence[str]) -> bool:
    """Whether each value rounds to the printed one."""
    return all(
        abs(Fraction(value) - Fraction(text)) * 10 ** len(text.partition(".")[2]) <= 0.5
        for value, text in zip(values, printed, strict=True)
    )


def _check_points(check: Check, fit: Fit, table: Sequence[Sequence[str]]) -> None:
    check.equal([fit.evidence, len(fit.points)], [Evidence.PROVED, len(table)], "the real points")
    for point, (kind, *numbers) in zip(fit.points, table, strict=True):
        check.equal([point.kind, point.admissible], [kind, True], "the kind")
        check.that(_agree([*point.parameters, point.cost], numbers), f"the digits {numbers}")


def _cost(y: Sequence[str], alpha: Sequence[str], gamma: Sequence[str]) -> Fraction:
    y, alpha, gamma = ([sympy.Rational(x) for x in each] for each in (y, alpha, gamma))
    r = filter_matrix(alpha, len(y) - len(alpha)) * sympy.Matrix(y)
    C = filter_matrix(gamma, len(r))
    cost = r.dot((C * C.T).solve(r))
    return Fraction(cost.p, cost.q)


@claim("example7.count", "6.1", Method.MODULAR)
def example7_count(check: Check) -> None:
    """The ARMA(1,1) example has 147 eigenvalues, with multiplicity."""
    check.equal(modular_total(arma_problem(ARMA11_SERIES, 1, 1)), 147, "the count")


@claim("example7.points", "6.1", Method.EXACT)
def example7_points(check: Check) -> None:
    """Three eigenvalues are real, all admissible, with the printed digits, kinds and costs. The
    model that armax gave costs 14.39."""
    _check_points(check, fit_arma(ARMA11_SERIES, 1, 1), _ARMA11_POINTS)
    check.that(_agree([_cost(ARMA11_SERIES, ["-0.6868"], ["0.01091"])], ["14.39"]), "armax")


@claim("example9.points", "6.2", Method.EXACT, misprint=True)
def example9_points(check: Check) -> None:
    """Three eigenvalues are real, all admissible, with the printed digits, kinds and costs; but
    the first saddle's α₂ = −0.435348 is printed as −0.4354."""
    fit = fit_arma(ARMA21_SERIES, 2, 1)
    _check_points(check, fit, _ARMA21_POINTS)
    check.refute(_agree(fit.points[1].parameters[1:2], ["-0.4354"]), "the last digit of α₂")


@claim("example9.lines", "6.2", Method.EXACT)
def lines(check: Check) -> None:
    """The ARMA(2,1) example has a line of eigenvalues at each of the 10 roots γ of det G.

    The last columns of M map the last column u of adj G, which starts with γ⁴, to det G, zeros and
    rᵀu. At each root, rᵀu = 0 is a linear equation in α₁ and α₂ that holds α₁.
    """
    parameters = *alpha, gamma = sympy.symbols("alpha1 alpha2 gamma")
    C = filter_matrix([gamma], 5)
    G = (C * C.T).expand()
    u, d = G.adjugate()[:, -1].expand(), G.det().expand()
    check.equal([u[0], sympy.degree(d), sympy.gcd(d, gamma * d.diff())], [gamma**4, 10, 1], "roots")
    M = arma_problem(ARMA21_SERIES, 2, 1).to_sympy(parameters)[0]
    *others, last = (M[:, -5:] * u).expand()
    check.equal([each for each in others if each != 0], [d], "all rows but the last")
    linear = sympy.Poly(last, *alpha)
    slope = linear.coeff_monomial(alpha[0])
    check.equal([linear.total_degree(), sympy.gcd(slope, d)], [1, 1], "the equation of the line")


@claim("example9.isolated", "6.2", Method.MODULAR, [7], slow=[5, 6])
def isolated_points(check: Check, N: int) -> None:
    """The ARMA(2,1) example has infinitely many eigenvalues, of which 4N − 19 = 9 are isolated.

    Those are the complex stationary points. At each of the 2(N − 2) = 10 roots γ of det G there is
    one embedded point: the limit of the best α as γ tends to the root.
    """
    y, gamma, m = [sympy.Rational(x) for x in ARMA21_SERIES[:N]], sympy.Symbol("gamma"), N - 2
    ring, C = sympy.QQ[gamma], filter_matrix([gamma], m)
    G, Y = (
        DomainMatrix.from_Matrix(each).convert_to(ring).to_dense()
        for each in (C * C.T, sympy.Matrix([y[i : i + 3][::-1] for i in range(m)]))
    )
    adjugate, d = G.adj_det()
    normal = Y.transpose() * adjugate * Y
    # The best (1, α) is a multiple of these cofactors, and its cost is top / below.
    below, *above = (each.exquo(d) for each in normal.adjugate().to_list()[0])
    top = normal.det().exquo(d * d)
    slope = top.diff(ring.gens[0]) * below - top * below.diff(ring.gens[0])
    check.equal([slope.degree(), d.degree()], [4 * N - 19, 2 * m], "the degrees")
    for image in images(arma_problem(y, 2, 1)):
        check.equal(image.dimension, 1, "the dimension")
        ((isolated,), (special,)) = image.isolated, image.separated[1]
        found = [
            isolated.degree,
            isolated.multiplicity,
            image.finite_part.action.size,
            special.degree,
        ]
        check.equal(found, [4 * N - 19, 1, 6 * N - 23, 6 * N - 23], "isolated and embedded points")
        *alpha, at = special.coordinates()
        modulus = special.polynomial
        divisor, *numerators = (_at(each, at) for each in (below, *above))
        check.equal(divisor.gcd(modulus).degree(), 0, "the best α has a limit")
        gaps = [(a * divisor - b) % modulus for a, b in zip(alpha, numerators, strict=True)]
        check.that(all(gap.is_zero() for gap in gaps), "each has the best α")
        check.equal(_at(slope, at).gcd(modulus), isolated.polynomial, "the isolated are stationary")
        check.equal(_at(d, at).gcd(modulus).degree(), 2 * m, "the others have a singular G")


@claim("example10.count", "7.1", Method.MODULAR)
def example10_count(check: Check) -> None:
    """The LTI(2) example has 1059 eigenvalues, with multiplicity."""
    check.equal(modular_total(lti_problem(LTI2_SERIES, 2)), 1059, "the count")


@claim("example10.points", "7.1", Method.EXACT)
def example10_points(check: Check) -> None:
    """Eleven eigenvalues are real. The minimum 0.03991 is at (0.60077, −0.26572) for the printed
    series, and at the printed (0.60076, −0.26572) for one that rounds to it. The model that made
    the data costs no more than the noise."""
    fit = fit_lti(LTI2_SERIES, 2)
    check.equal([fit.evidence, len(fit.points)], [Evidence.PROVED, 11], "the real points")
    found = [*fit.best.parameters, fit.best.cost]
    check.that(_agree(found, ["0.60077", "-0.26572", "0.03991"]), "the minimum")
    check.that(_agree(_LTI2_UNROUNDED, LTI2_SERIES), "a series that rounds to the printed one")
    best = fit_lti(_LTI2_UNROUNDED, 2).best
    check.that(_agree([*best.parameters, best.cost], ["0.60076", "-0.26572", "0.03991"]), "its fit")
    planted = _cost(LTI2_SERIES, ["0.6", "-0.25"], ["0.6", "-0.25"])
    check.that(fit.best.cost < planted <= Fraction("0.05392"), "the model that made the data")


def _at(polynomial: Any, value: Any) -> Any:
    """A SymPy polynomial over Q at a FLINT polynomial over GF(p)."""
    total = 0 * value
    for each in polynomial.to_dense():
        ratio = flint.nmod(int(each.numerator), value.modulus()) / int(each.denominator)
        total = total * value + ratio
    return total
