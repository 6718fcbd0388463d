"""Examples 5 and 6, and Table 4: the three methods, run and measured."""

import numpy as np

from proofs.algebra import integers
from proofs.claims import Check, Method, claim
from proofs.instances import as_printed, normal_problem, random_problem
from proofs.printed import QUADRATIC, QUADRATIC_EIGENVALUES, TABLE_4
from rmeptk import RMEP, counts, solve, symbolic
from rmeptk.problem.monomials import monomials_up_to

SECTION_5 = ("projection", "linearization", "compression")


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


def _table4_row(n: int) -> tuple[int, ...]:
    orders = (counts.projection_size, counts.linearization_size, counts.compression_size)
    shape = counts.macaulay_shape(n, 2, 2, 2 * n + 1)
    return (*shape, *(order(n, 2, 2) for order in orders), counts.generic_count(n, 2, 2))


@claim("table4.sizes", "5.3", Method.EXACT, TABLE_4)
def table4(check: Check, n: int) -> None:
    """The entries are those of `rmeptk.counts`, with a Macaulay matrix of degree 2n + 1."""
    check.equal(_table4_row(n), TABLE_4[n], "the row")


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
    listed = [n for n in range(1, 21) if _table4_row(n) in TABLE_4.values()]
    check.equal(listed, [4, 8, 12, 16, 20], "the n whose sizes are a row")
    check.refute(2 in listed, "a row has the sizes for n = 2")
    check.equal(list(by_section.values()), TABLE_4[4][2:5], "the orders for n = 4")
    check.equal(symbolic.macaulay_matrix(problem, 9).matrix.shape, TABLE_4[4][:2], "Macaulay")
