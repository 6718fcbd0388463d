"""Closed-form counts and sizes, for n columns, k parameters and degree d.

The source is Hochstenbach, Košir and Plestenjak (2023), "the paper" throughout rmeptk.
"""

from math import comb, prod

from rmeptk.base.arguments import whole_number
from rmeptk.errors import InputError
from rmeptk.problem import Problem, require_problem
from rmeptk.problem.bezout import bezout_bound
from rmeptk.problem.degrees import bound_weights, entry_degrees


def generic_count(n: int, k: int, d: int = 1) -> int:
    """dᵏ·C(n+k−1, k): the number of eigenvalues of a generic problem (Theorem 3).

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.

    Returns
    -------
    int

    Raises
    ------
    InputError
        If an argument is not a positive integer.

    Examples
    --------
    >>> generic_count(2, 2, 2)
    12
    """
    _require_positive(n, k, d)
    return int(d**k) * comb(n + k - 1, k)


def compression_size(n: int, k: int, d: int = 1) -> int:
    """C(kd, k)·C(n+k−1, k): the order of the compressed matrices (sections 3.1 and 5.3).

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.

    Returns
    -------
    int

    Raises
    ------
    InputError
        If an argument is not a positive integer.

    Examples
    --------
    >>> compression_size(4, 2, 2)
    60
    """
    _require_positive(n, k, d)
    return comb(k * d, k) * comb(n + k - 1, k)


def projection_size(n: int, k: int, d: int = 1) -> int:
    """The order of the Δ matrices of Algorithm 1 and section 5.1: nᵏ for d = 1.

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.

    Returns
    -------
    int

    Raises
    ------
    InputError
        If an argument is not a positive integer.

    Examples
    --------
    >>> projection_size(4, 2, 2)
    144
    """
    return int(_linearized_columns(n, k, d) ** k)


def linearization_size(n: int, k: int, d: int = 1) -> int:
    """The order of the compressed matrices of the linearized problem (section 5.2).

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.

    Returns
    -------
    int

    Raises
    ------
    InputError
        If an argument is not a positive integer.

    Examples
    --------
    >>> linearization_size(4, 2, 2)
    78
    """
    return generic_count(_linearized_columns(n, k, d), k)


def macaulay_shape(n: int, k: int, d: int, degree: int) -> tuple[int, int]:
    """The shape of the block Macaulay matrix whose columns go up to `degree` (Lemma 3).

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.
    degree : int
        That of the Macaulay matrix.

    Returns
    -------
    tuple of int
        The rows and the columns.

    Raises
    ------
    InputError
        If n, k or d is not a positive integer, or `degree` is below d.

    Examples
    --------
    >>> macaulay_shape(4, 2, 2, 9)
    (180, 220)
    """
    _require_positive(n, k, d)
    if degree < d:
        raise InputError(f"a Macaulay matrix needs a degree of at least d = {d}, not {degree}")
    return (n + k - 1) * comb(degree - d + k, k), n * comb(degree + k, k)


def row_degrees(problem: Problem) -> list[int]:
    """The total degree of each row of M; 0 for a row of zeros.

    Parameters
    ----------
    problem : RMEP or System

    Returns
    -------
    list of int

    Raises
    ------
    InputError
        If `problem` is neither an RMEP nor a System.

    Examples
    --------
    >>> import rmeptk
    >>> row_degrees(rmeptk.RMEP.parse("x^2 = y; x + y = 1"))
    [2, 1]
    """
    require_problem(problem, or_system=True)
    return [int(degree) for degree in entry_degrees(problem.exponents, problem.stack).max(axis=1)]


def count_bound(problem: Problem) -> int | None:
    """The most isolated eigenvalues that a problem with entries of these degrees can have.

    For weights with deg Mᵢⱼ ≤ aᵢ + bⱼ, this is the coefficient of tᵏ in Π(1 + aᵢt) / Π(1 − bⱼt).
    For square equations it is Bézout's number for the degrees that their zero entries allow the
    determinants, if that is less. If it is positive and a problem has that many isolated
    eigenvalues, it has no others. docs/theory/evidence.md has the proofs.

    Parameters
    ----------
    problem : RMEP or System

    Returns
    -------
    int or None
        The bound, with multiplicity. None for a problem with more than n + k − 1 rows.

    Raises
    ------
    InputError
        If `problem` is neither an RMEP nor a System.

    See Also
    --------
    generic_count : The bound when all entries have the same degree.
    rmeptk.count : The exact number.

    Examples
    --------
    The columns of this 3 × 2 matrix have the degrees 1 and 2. Its rows alone would allow 12.

    >>> from rmeptk import RMEP
    >>> first, second = [[1, 0], [2, 0], [3, 0]], [[0, 1], [0, 5], [0, 7]]
    >>> count_bound(RMEP({(0, 0): [[1, 2], [4, 3], [5, 9]], (1, 0): first, (0, 2): second}))
    7
    """
    require_problem(problem, or_system=True)
    if problem.is_overdetermined:
        return None
    number = prod(bound_weights(each.exponents, each.stack).number for each in problem.equations)
    bezout = bezout_bound(problem)
    return number if bezout is None else min(number, bezout.number)


def _linearized_columns(n: int, k: int, d: int) -> int:
    _require_positive(n, k, d)
    return n * comb(k + d - 1, k)


def _require_positive(n: int, k: int, d: int) -> None:
    for name, value in (("n", n), ("k", k), ("d", d)):
        whole_number(value, name, 1)
