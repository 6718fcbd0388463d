"""Problems whose eigenvalues are known, and in which y is what remains when large terms cancel.

Each is p(x) = 0 and y = q(x), with planted roots of p. The eigenvalues come from evaluating q in
fractions, by the recurrences of its basis.
"""

from fractions import Fraction

from hypothesis import strategies as st

from rmeptk import RMEP
from rmeptk.problem.entries import exact_number
from rmeptk.testing import Planted

ROOTS = st.lists(st.fractions(-1, 1, max_denominator=30), min_size=1, max_size=3, unique=True)
REMAINDERS = st.sampled_from([0, 3, Fraction(-1, 7), Fraction(2, 10**9), Fraction(1, 10**40)])


def basis_values(basis, x, degree):
    values = [Fraction(1), x]
    for n in range(1, degree):
        if basis == "chebyshev":
            values.append(2 * x * values[n] - values[n - 1])
        else:
            values.append(((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1))
    return values[: degree + 1]


def planted(problem, points):
    return Planted(problem, tuple(tuple(map(exact_number, point)) for point in points))


def orthogonal_problem(basis, x, coefficients):
    """x is given, and y is the series with these coefficients in the basis."""
    terms = {(n, 0): [[0], [-each]] for n, each in enumerate(coefficients)}
    terms[0, 0][0], terms[1, 0][0], terms[0, 1] = [-x], [1], [[0], [1]]
    values = basis_values(basis, x, len(coefficients) - 1)
    y = sum(Fraction(a) * b for a, b in zip(coefficients, values, strict=True))
    return planted(RMEP(terms, basis=basis), [(x, y)])


@st.composite
def orthogonal_problems(draw, most_degree):
    """In the monomial basis their terms are up to 2.4^degree times as large as y."""
    basis, x = draw(st.sampled_from(["chebyshev", "legendre"])), draw(ROOTS)[0]
    degree = draw(st.integers(2, most_degree))
    tail = draw(st.lists(st.integers(-9, 9), min_size=degree, max_size=degree))
    value = sum(a * b for a, b in zip(tail, basis_values(basis, x, degree)[1:], strict=True))
    constant = draw(st.one_of(st.integers(-9, 9), REMAINDERS.map(lambda y: y - value)))
    return orthogonal_problem(basis, x, [constant, *tail])


@st.composite
def cancelling_problems(draw):
    """q is a multiple of p by up to 1e100, and a small remainder."""
    roots, remainder = draw(ROOTS), draw(REMAINDERS)
    scale, slope = 10 ** draw(st.integers(0, 12)), draw(st.sampled_from([0, 1, Fraction(1, 3)]))
    roots = [scale * root for root in roots]
    p = "*".join(f"(x - ({root}))" for root in roots)
    multiple = f"10^{draw(st.integers(0, 100))}*({p})^{draw(st.integers(1, 3))}"
    problem = RMEP.parse(f"{p}; y = {multiple} + ({slope})*(x - ({roots[0]})) + ({remainder})")
    return planted(problem, [(x, slope * (x - roots[0]) + remainder) for x in roots])
