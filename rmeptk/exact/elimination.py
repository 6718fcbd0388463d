"""Each parameter's eliminant: the polynomial whose roots are its values at the eigenvalues."""

from typing import Any

import flint

from rmeptk.base.progress import check_time
from rmeptk.errors import InputError, TooLargeError
from rmeptk.exact.characteristic import characteristic
from rmeptk.exact.counting import Quotients
from rmeptk.exact.modular import majority
from rmeptk.exact.rank import require_full_rank
from rmeptk.problem import Problem

#: The most eigenvalues of a real problem whose eliminants are computed; half as many if complex.
MAX_EIGENVALUES = 100
_LABEL = "computing an eliminant"


def eliminants(problem: Problem, *, time_budget: float | None = None) -> tuple[Any, ...]:
    """For each parameter λᵢ, the product of λᵢ − μᵢ over the eigenvalues μ, with multiplicity.

    They are computed over Q, so they are proved.

    Parameters
    ----------
    problem : RMEP or System
    time_budget : float, optional
        Seconds, after which `OutOfTimeError` is raised.

    Returns
    -------
    tuple of sympy.Poly
        Monic, over QQ or QQ_I, in the symbols of ``problem.to_sympy()``.

    Raises
    ------
    TooLargeError
        If there are more than 100 eigenvalues, or 50 for a complex problem.
    InputError
        If there are infinitely many, or an entry is irrational.

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> problem = RMEP.linear(
    ...     [[0, 0], [-1, 0], [0, 0]], [[1, 0], [0, 1], [0, 0]], [[0, 0], [1, 0], [0, 1]]
    ... )
    >>> [each.as_expr() for each in eliminants(problem)]
    [lambda1**3, lambda2**3 - lambda2**2]
    """
    import sympy

    quotients = Quotients(problem, None, 0)
    if any(term.irrationals() for term in problem.terms.values()):
        raise InputError("eliminants need rational entries, and the problem has an irrational one")
    with quotients.time_budget(time_budget):
        require_full_rank(problem)
        # The seed is fixed, so a refusal on the word of one unlucky prime could not be undone.
        images = majority(
            quotients.images(), lambda one: (one.dimension, len(one.quotient.standard))
        )
        image = images[0]
        size, limit = len(image.quotient.standard), MAX_EIGENVALUES // (1 if problem.is_real else 2)
        if image.dimension <= 0 and size > limit:
            raise TooLargeError(
                f"the problem has {size:,} eigenvalues, and the limit for eliminants is {limit}"
            )
        if image.dimension > 0 or quotients.rational.dimension > 0:
            raise InputError(
                "eliminants need finitely many eigenvalues, and this has infinitely many"
            )
        matrices, lists = quotients.rational.matrices, []
        for matrix in matrices[: problem.k]:
            check_time(_LABEL)
            if problem.is_real:
                lists.append([(each, 0) for each in reversed(characteristic(matrix).coeffs())])
            else:
                lists.append(_complex_charpoly(matrix, matrices[-1]))

    def rational(number: Any) -> Any:
        fraction = flint.fmpq(number)
        return sympy.QQ(int(fraction.p), int(fraction.q))

    domain = sympy.QQ if problem.is_real else sympy.QQ_I
    return tuple(
        sympy.Poly.from_list(
            [
                rational(a) if problem.is_real else domain(rational(a), rational(b))
                for a, b in pairs
            ],
            symbol,
            domain=domain,
        )
        for pairs, symbol in zip(lists, problem.to_sympy()[1], strict=True)
    )


def _complex_charpoly(matrix: Any, unit: Any) -> list[tuple[Any, Any]]:
    """The characteristic polynomial where `unit` acts as i, by Newton's identities.

    Its coefficients are pairs of a real and an imaginary part, the leading one first.
    """
    size = matrix.nrows()
    sums: list[tuple[Any, Any]] = []
    coefficients: list[tuple[Any, Any]] = [(1, 0)]
    power = matrix
    for order in range(1, size // 2 + 1):
        check_time(_LABEL)
        real, turned = (sum(each[i, i] for i in range(size)) for each in (power, power * unit))
        sums.append((real / 2, -turned / 2))
        pairs = list(zip(sums, reversed(coefficients), strict=True))
        coefficients.append(
            (
                -sum(a * c - b * d for (a, b), (c, d) in pairs) / order,
                -sum(a * d + b * c for (a, b), (c, d) in pairs) / order,
            )
        )
        power *= matrix
    return coefficients
