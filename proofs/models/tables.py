"""The sizes in Tables 5 and 6."""

import sympy

from proofs.claims import Check, Method, claim
from proofs.models.matrices import SERIES, printed_arma11, printed_lti2
from proofs.models.mixed import shapes
from proofs.printed import TABLE_5, TABLE_6
from rmeptk import counts


@claim("table5.sizes", "6.1", Method.EXACT, TABLE_5)
def table5(check: Check, N: int) -> None:
    """The order n(n+1) of D̃, the degree 6(N−1) + 1 and the Macaulay shape, for n = 3N − 2.

    The numbers of eigenvalues rise by 14 with N, and are below the generic n(n+1).
    """
    n, degree = 3 * N - 2, 6 * (N - 1) + 1
    found = [14 * N - 21, 2 * counts.compression_size(n, 2), degree]
    check.equal([*found, *counts.macaulay_shape(n, 2, 2, degree)], TABLE_5[N], "the row")
    check.that(found[0] < found[1] == n * (n + 1), "fewer eigenvalues than a generic problem")


@claim("table6.sizes", "7.1", Method.EXACT, TABLE_6)
def table6(check: Check, N: int) -> None:
    """The order 2n(n+1) of D̃, the degree 6(N−2) and the Macaulay shape, for n = 3N − 5.

    The numbers of eigenvalues follow the quadratic 18N² − 84N + 99.
    """
    n, degree = 3 * N - 5, 6 * (N - 2)
    found = [18 * N**2 - 84 * N + 99, 4 * counts.compression_size(n, 2), degree]
    check.equal([*found, *counts.macaulay_shape(n, 2, 2, degree)], TABLE_6[N], "the row")


@claim("tables.column-order", "6.1", Method.EXACT, misprint=True)
def column_order(check: Check) -> None:
    """In Tables 5 and 6 the order of D̃ is in the third column, and the number of eigenvalues in
    the second. The text of Examples 8 and 11 has them the other way round."""
    for table, problem in ((TABLE_5, printed_arma11), (TABLE_6, printed_lti2)):
        (second, third, *_), order = table[4], shapes(problem(SERIES[:4]))["D"][0]
        check.refute(second == order, "the second column is the order")
        check.equal(third, order, "the third column")


@claim("tables.growth", "7.1", Method.EXACT)
def growth(check: Check) -> None:
    """By the formulas of Tables 5 and 6, D̃ grows as N² and the Macaulay matrix as N³. The
    eigenvalues' share of the order falls to 0 for ARMA(1,1), and rises to 1 for LTI(2)."""
    N = sympy.Symbol("N")
    for n, copies, degree, total, limit, sign in (
        (3 * N - 2, 1, 6 * N - 5, 14 * N - 21, 0, -1),
        (3 * N - 5, 2, 6 * N - 12, 18 * N**2 - 84 * N + 99, 1, 1),
    ):
        order, total = sympy.Poly(copies * n * (n + 1), N), sympy.Poly(total, N)
        rows = sympy.Poly((n + 1) * degree * (degree - 1) / 2, N)
        check.equal([order.degree(), rows.degree()], [2, 3], "the growth")
        check.equal(total.nth(2) / order.nth(2), limit, "the limit")
        slope = sign * (total.diff() * order - total * order.diff()).shift(4)
        check.that(all(each > 0 for each in slope.all_coeffs()), "monotone from N = 4 on")
