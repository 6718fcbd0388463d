"""The RMEP of the Heine–Stieltjes polynomials."""

from math import prod
from typing import Any

from flint import fmpq_poly

from rmeptk.base.arguments import whole_number
from rmeptk.base.limits import MAX_PARAMETERS
from rmeptk.errors import InputError, TooLargeError
from rmeptk.models.assembly import Polynomial, as_problem, coefficient_column, monomial
from rmeptk.models.rationals import exact_reals
from rmeptk.problem import RMEP
from rmeptk.problem.entries import require_entries


def heine_stieltjes_problem(points: Any, charges: Any, degree: int) -> RMEP:
    """The RMEP for the V with which A·S″ + B·S′ + V·S = 0 has a solution S of degree at most n.

    Here A(z) = Π(z − aᵢ) and B(z) = A(z)·Σ ρᵢ/(z − aᵢ), for m points aᵢ with charges ρᵢ, and the
    Van Vleck polynomial V has degree m − 2. By Stieltjes' theorem there are C(n + m − 1, m − 1)
    such V, all real.

    Parameters
    ----------
    points : (m,) array_like
        At least two distinct real numbers, taken exactly.
    charges : (m,) array_like or number
        Positive, and taken exactly. One number stands for all.
    degree : int
        The highest degree n of S.

    Returns
    -------
    RMEP
        Linear, and of size (n + m − 1) × (n + 1). An eigenvalue holds the m − 1 coefficients of V,
        and its eigenvector those of S, each with the highest power first.

    Raises
    ------
    InputError
        If the points are not real and distinct, or there is not one positive charge for each.
    TooLargeError
        If the problem would have too many parameters or entries.

    See Also
    --------
    h2_problem : Another family that is too ill-conditioned for doubles.

    Examples
    --------
    Legendre's equation has V = −j(j + 1):

    >>> import rmeptk
    >>> problem = heine_stieltjes_problem([-1, 1], [1, 1], 3)
    >>> sorted(round(-value.real) for value, in rmeptk.solve(problem).eigenvalues)
    [0, 2, 6, 12]
    >>> heine_stieltjes_problem([0, 1, 2], "1/2", 20)
    RMEP(22 × 21, 2 parameters, degree 1, real)
    """
    n = whole_number(degree, "the degree")
    a, rho = _checked(exact_reals(points, "the points"), charges)
    k = len(a) - 1
    if k > MAX_PARAMETERS:
        raise TooLargeError(f"there are {len(a):,} points; the limit is {MAX_PARAMETERS + 1:,}")
    require_entries((k + 1) * (n + k) * (n + 1), "the problem")
    z = fmpq_poly([0, 1])
    A = prod(z - point for point in a)
    B = sum(charge * (A // (z - point)) for point, charge in zip(a, rho, strict=True))
    constant, parameters = monomial(k), [monomial(k, i) for i in range(k)]
    matrix: Polynomial = {}
    for column in range(n + 1):
        S = z ** (n - column)
        image = A * S.derivative().derivative() + B * S.derivative()
        matrix |= coefficient_column(image, constant, n + k, column)
        matrix |= {(term, column + i, column): 1 for i, term in enumerate(parameters)}
    return as_problem(matrix, (n + k, n + 1))


def _checked(points: list[Any], charges: Any) -> tuple[list[Any], list[Any]]:
    if len(points) < 2:
        raise InputError(f"there must be at least 2 points, not {len(points)}")
    if len(set(points)) < len(points):
        raise InputError("the points must be distinct; add up the charges of a repeated one")
    rho = exact_reals(charges, "the charges")
    if not hasattr(charges, "__len__") or isinstance(charges, str):
        rho *= len(points)
    if len(rho) != len(points):
        raise InputError(f"each of the {len(points)} points needs a charge, but {len(rho)} given")
    if min(rho) <= 0:
        raise InputError(
            f"the charges must be positive, but entry {rho.index(min(rho)) + 1} is not"
        )
    return points, rho
