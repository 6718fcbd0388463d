"""Walsh's conditions for a stationary H2 error, as an RMEP."""

from itertools import combinations_with_replacement
from math import comb
from typing import Any

from flint import fmpq_mpoly_ctx, fmpq_poly

from rmeptk.models.assembly import Polynomial, as_problem, coefficient_column, monomial
from rmeptk.models.h2.transfer import TransferFunction, reduced_order, transfer_function
from rmeptk.models.rationals import to_fraction
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.entries import require_entries


def h2_problem(numerator: Any, denominator: Any, order: int) -> RMEP:
    """The RMEP for the models b̂/â of order r at which the H2 error ‖b/a − b̂/â‖ is stationary.

    With a and â monic, and n the degree of a, these obey

        b(s)·â(s) − a(s)·b̂(s) = â(−s)²·g(s)

    for some g of degree below n − r (Lagauw, Agudelo and De Moor, IEEE Control Systems Letters 7,
    2023). Only the real eigenvalues with a stable â are models.

    Parameters
    ----------
    numerator, denominator : array_like
        The real coefficients of b and a, with the highest power first, taken exactly. Both are
        divided by the first of a. The system need not be stable or minimal.
    order : int
        The order r, from 1 to n − 1.

    Returns
    -------
    RMEP
        Quadratic, and of size (n + r) × (n + 1). An eigenvalue holds the r coefficients of â after
        its leading 1, and its eigenvector is (1, b̂, g), each with the highest power first.

    Raises
    ------
    InputError
        If the system is zero or not strictly proper, or the order is not below the system's.
    TooLargeError
        If the problem would have too many entries.

    See Also
    --------
    reduce_h2 : The real, stable solutions, and the best of them.
    heine_stieltjes_problem : Another family that is too ill-conditioned for doubles.

    Examples
    --------
    >>> import rmeptk
    >>> problem = h2_problem([2, 1, 4], [1, 6, 11, 6], 2)
    >>> problem
    RMEP(5 × 4, 2 parameters, degree 2, real)
    >>> rmeptk.count(problem).finite
    7
    """
    system = transfer_function(numerator, denominator)
    return walsh_problem(system, reduced_order(order, system))


def generic_count(n: int, r: int) -> int:
    """How many eigenvalues the problem has for a generic system of order n."""
    return sum((1 << j) * comb(n - r - 1 + j, j) for j in range(r + 1))


def walsh_problem(system: TransferFunction, r: int) -> RMEP:
    """`h2_problem` of a checked system."""
    (b, a), n = system, system.order
    rows, s = n + r, fmpq_poly([0, 1])
    require_entries(comb(r + 2, 2) * rows * (n + 1), "the problem")
    # The terms of â: the parameters that each is a multiple of, and its power of s.
    terms = [((), r), *(((i,), r - 1 - i) for i in range(r))]
    matrix: Polynomial = {}
    for parameters, power in terms:
        matrix |= coefficient_column(b * s**power, monomial(r, *parameters), rows, 0)
    for column in range(1, r + 1):
        matrix |= coefficient_column(-a * s ** (r - column), monomial(r), rows, column)
    for (first, i), (second, j) in combinations_with_replacement(terms, 2):
        term = monomial(r, *first, *second)
        entry = -((-1) ** (i + j)) * (1 if i == j else 2)
        for column in range(r + 1, n + 1):
            matrix[term, rows - 1 - (i + j + n - column), column] = entry
    return as_problem(matrix, (rows, n + 1))


def problem_to_enclose(system: TransferFunction, r: int) -> Problem:
    """A problem whose first r parameters are those of `walsh_problem`, and that has its models.

    If â(−s)² and a share a factor of a degree above r, the matrix loses rank whatever b is. With a
    repeated pole and r ≥ 3 that can happen on a curve, which no list covers. None of those â is
    stable, so a further parameter t and the equation t·Res(f, â(−s)) = 1 rule them out, where f has
    each repeated pole once.
    """
    walsh, a = walsh_problem(system, r), system.denominator
    repeated = a.gcd(a.derivative())
    if r < 3 or not repeated.degree():
        return walsh
    repeated //= repeated.gcd(repeated.derivative())
    s, *coefficients, t = fmpq_mpoly_ctx.get(("x", r + 2), "lex").gens()
    f: Any = sum(each * s**power for power, each in enumerate(repeated.coeffs()))
    mirrored = sum(each * (-s) ** (r - i) for i, each in enumerate([1, *coefficients]))
    terms = (t * f.resultant(mirrored, 0) - 1).terms()
    coprime = {tuple(map(int, powers[1:])): [[to_fraction(value)]] for powers, value in terms}
    return System([{(*powers, 0): matrix for powers, matrix in walsh.terms.items()}, coprime])
