"""The sizes in Tables 5 and 6."""

import sympy

from proofs.claims import Check, Method, claim
from proofs.models.counts import modular_total
from proofs.models.matrices import random_series
from proofs.models.mixed import Compressed
from proofs.printed import TABLE_5, TABLE_6
from rmeptk import RMEP, counts
from rmeptk.models import arma_problem, lti_problem


def _check_sizes(check: Check, problem: RMEP, row: tuple[int, ...], degree: int) -> None:
    Compressed(problem).check_order(check, row[1])
    shape = counts.macaulay_shape(problem.n, problem.k, problem.degree, degree)
    check.equal([degree, *shape], row[2:], "the Macaulay matrix")


@claim("table5.sizes", "6.1", Method.EXACT, [4, 6, 8], slow=list(TABLE_5)[3:])
def table5(check: Check, N: int) -> None:
    """The order of D̃₀, and the shape of the Macaulay matrix of degree 6(N−1) + 1."""
    _check_sizes(check, arma_problem(random_series(N), 1, 1), TABLE_5[N], 6 * (N - 1) + 1)


@claim("table6.sizes", "7.1", Method.EXACT, [4, 6, 8], slow=list(TABLE_6)[3:])
def table6(check: Check, N: int) -> None:
    """The order of D̃₀, and the shape of the Macaulay matrix of degree 6(N−2)."""
    _check_sizes(check, lti_problem(random_series(N), 2), TABLE_6[N], 6 * (N - 2))


@claim("tables.column-order", "6.1", Method.MODULAR, misprint=True)
def column_order(check: Check) -> None:
    """In Tables 5 and 6 the order of D̃ is in the third column, and the number of eigenvalues in
    the second. The text of Examples 8 and 11 has them the other way round."""
    y = random_series(4)
    for table, problem in ((TABLE_5, arma_problem(y, 1, 1)), (TABLE_6, lti_problem(y, 2))):
        (second, third, *_), order = table[4], Compressed(problem).D.shape[0]
        check.refute(second == order, "the second column is the order")
        check.equal(third, order, "the third column")
        check.equal(modular_total(problem), second, "the second column")


@claim("tables.growth", "7.1", Method.EXACT)
def growth(check: Check) -> None:
    """By the formulas of Tables 5 and 6, D̃ grows as N² and the Macaulay matrix as N³. The
    eigenvalues' share of the order falls to 0 for ARMA(1,1), and rises to 1 for LTI(2)."""
    N = sympy.Symbol("N")
    for table, n, copies, degree, total, limit, sign in (
        (TABLE_5, 3 * N - 2, 1, 6 * N - 5, 14 * N - 21, 0, -1),
        (TABLE_6, 3 * N - 5, 2, 6 * N - 12, 18 * N**2 - 84 * N + 99, 1, 1),
    ):
        order, total = sympy.Poly(copies * n * (n + 1), N), sympy.Poly(total, N)
        rows = sympy.Poly((n + 1) * degree * (degree - 1) / 2, N)
        for length, row in table.items():
            columns, top = (int(each.subs(N, length)) for each in (n, degree))
            found = [formula(length) for formula in (total, order, rows)]
            check.equal(found, [row[0], row[1], row[3]], "the formulas, against the table")
            check.equal(found[2], counts.macaulay_shape(columns, 2, 2, top)[0], "the rows")
        check.equal([order.degree(), rows.degree()], [2, 3], "the growth")
        check.equal(total.nth(2) / order.nth(2), limit, "the limit")
        slope = sign * (total.diff() * order - total * order.diff()).shift(4)
        check.that(all(each > 0 for each in slope.all_coeffs()), "monotone from N = 4 on")
