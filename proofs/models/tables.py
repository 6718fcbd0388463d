"""The sizes in Tables 1 and 3 to 6, against `rmeptk.counts` and the matrices themselves."""

from fractions import Fraction
from itertools import pairwise

import sympy

from proofs.framework.algebra import integers
from proofs.framework.claims import Check, Method, claim
from proofs.framework.instances import random_problem
from proofs.models.matrices import SERIES, printed_arma11, printed_lti2
from proofs.models.mixed import shapes
from rmeptk import counts, symbolic

#: n, k, the order of Δ and the number of eigenvalues.
TABLE_1 = [
    (10, 2, 100, 55),
    (50, 2, 2500, 1275),
    (10, 3, 1000, 220),
    (7, 4, 2401, 210),
    (4, 5, 1024, 56),
    (2, 10, 1024, 11),
]
#: By n: the rows of the Macaulay matrix and the orders in Algorithms 1 and 2, for k = 2, 3 and 4.
TABLE_3 = {
    2: (9, 4, 3, 16, 8, 4, 25, 16, 5),
    4: (50, 16, 10, 120, 64, 20, 245, 256, 35),
    6: (147, 36, 21, 448, 216, 56, 1134, 1296, 126),
    8: (324, 64, 36, 1200, 512, 120, 3630, 4096, 330),
    10: (605, 100, 55, 2640, 1000, 220, 9295, 10000, 715),
    12: (1014, 144, 78, 5096, 1728, 364, 20475, 20736, 1365),
    14: (1575, 196, 105, 8960, 2744, 560, 40460, 38416, 2380),
    16: (2312, 256, 136, 14688, 4096, 816, 73644, 65536, 3876),
    18: (3249, 324, 171, 22800, 5832, 1140, 125685, 104976, 5985),
    20: (4410, 400, 210, 33880, 8000, 1540, 203665, 160000, 8855),
}
#: By n: the shape of the Macaulay matrix, the three orders, and the number of eigenvalues.
TABLE_4 = {
    4: (180, 220, 144, 78, 60, 40),
    8: (1224, 1368, 576, 300, 216, 144),
    12: (3900, 4212, 1296, 666, 468, 312),
    16: (8976, 9520, 2304, 1176, 816, 544),
    20: (17220, 18060, 3600, 1830, 1260, 840),
}
#: By N: the number of eigenvalues, the order of D̃, and the Macaulay matrix's degree and shape.
TABLE_5 = {
    4: (35, 110, 19, 1881, 2100),
    6: (63, 272, 31, 7905, 8448),
    8: (91, 506, 43, 20769, 21780),
    10: (119, 812, 55, 43065, 44688),
    12: (147, 1190, 67, 77385, 79764),
    14: (175, 1640, 79, 126321, 129600),
    16: (203, 2162, 91, 192465, 196788),
    18: (231, 2756, 103, 278409, 283920),
    20: (259, 3422, 115, 386745, 393588),
}
#: As `TABLE_5`.
TABLE_6 = {
    4: (51, 112, 12, 528, 637),
    6: (243, 364, 24, 3864, 4225),
    8: (579, 760, 36, 12600, 13357),
    10: (1059, 1300, 48, 29328, 30625),
    12: (1683, 1984, 60, 56640, 58621),
}


@claim("table1.sizes", "3", Method.EXACT, [row[:2] for row in TABLE_1])
def table1(check: Check, n: int, k: int) -> None:
    """The order of Δ and the number of eigenvalues. Their ratio falls as k grows."""
    found = (n, k, counts.projection_size(n, k), counts.generic_count(n, k))
    check.that(found in TABLE_1, f"{found} is a row")
    ratios = (Fraction(counts.generic_count(n, j), n**j) for j in range(1, 11))
    check.that(all(a > b for a, b in pairwise(ratios)), "the ratio falls")


@claim("table3.sizes", "3.2", Method.EXACT, TABLE_3)
def table3(check: Check, n: int) -> None:
    """All entries. The Macaulay matrix of degree n has fewer rows than columns, and n + k − 1
    times as many as D. For k = 4, Δ is the larger one just for n = 4 to 12."""
    found = []
    for k in (2, 3, 4):
        rows, columns = counts.macaulay_shape(n, k, 1, n)
        found += [rows, counts.projection_size(n, k), counts.compression_size(n, k)]
        check.that(rows < columns and rows == (n + k - 1) * found[-1], "the rows")
        check.equal(found[-2] > rows, k == 4 and 4 <= n <= 12, "whether Δ is larger")
    check.equal(found, TABLE_3[n], "the row")


@claim("table4.sizes", "5.3", Method.EXACT, TABLE_4)
def table4(check: Check, n: int) -> None:
    """All entries, the formulas of the last row, and those of Example 6."""
    orders = (counts.projection_size, counts.linearization_size, counts.compression_size)
    found = [*counts.macaulay_shape(n, 2, 2, 2 * n + 1), *(order(n, 2, 2) for order in orders)]
    check.equal([*found, counts.generic_count(n, 2, 2)], TABLE_4[n], "the row")
    m = n * (n + 1)
    formulas = [m * (2 * n + 1), m * (2 * n + 3), 9 * n**2, 3 * n * (3 * n + 1) // 2, 3 * m, 2 * m]
    check.equal(formulas, TABLE_4[n], "the last row")
    check.equal([2 * n**3 + 3 * n**2 + n, 2 * n**3 + 5 * n**2 + 3 * n], found[:2], "Example 6")


@claim("table4.headings", "5.3", Method.EXACT, misprint=True)
def table4_headings(check: Check) -> None:
    """The columns headed "Sec. 5.2", "5.3" and "5.4" belong to sections 5.1, 5.2 and 5.3, and the
    rows are n = 4, 8, …, 20, where the caption says n = 2, 4, …, 20."""
    problem = symbolic.MatrixPolynomial(random_problem(4, 2, 2))
    square = [symbolic.linearize(symbolic.project(problem, P)) for P in integers(2, 4, 5)]
    by_section = {
        "5.1": symbolic.operator_determinants(*square)[0].rows,
        "5.2": symbolic.compressed_matrices(symbolic.linearize(problem))[0].rows,
        "5.3": symbolic.compressed_matrices(problem)[0].rows,
    }
    printed = dict(zip(("5.2", "5.3", "5.4"), TABLE_4[4][2:5], strict=True))
    check.refute(any(printed.get(key) == order for key, order in by_section.items()), "a heading")
    check.refute(list(TABLE_4) == list(range(2, 21, 2)), "the caption")
    check.equal(list(by_section.values()), TABLE_4[4][2:5], "the orders for n = 4")
    check.equal(symbolic.macaulay_matrix(problem, 9).matrix.shape, TABLE_4[4][:2], "Macaulay")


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
