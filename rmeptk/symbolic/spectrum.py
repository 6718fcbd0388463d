"""The eigenvalues of a small problem by `mpmath.eig`: a second opinion on the exact oracle."""

import random
from collections.abc import Iterator, Sequence
from itertools import count
from math import ceil, log2
from typing import Any, NamedTuple

import mpmath
import numpy as np
import scipy.linalg
import sympy
from sympy.polys.matrices import DomainMatrix

from rmeptk.base.arguments import whole_number
from rmeptk.base.arrays import Array
from rmeptk.base.printing import with_digits
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.problem import RMEP, System
from rmeptk.symbolic.commuting import ADVICE, FieldMatrix, commuting_matrices, solve_exactly
from rmeptk.symbolic.polynomial import MatrixPolynomial, as_polynomial

#: A run of `mpmath.eig` that is predicted to take more seconds is not begun.
MAX_SECONDS = 30
# Two runs agree when they share this many more digits than were asked for.
_SPARE_DIGITS = 3
# The first run has this many bits to lose to the condition of the eigenvalues.
_GUARD_BITS = 64
# Random weights this long tell distinct eigenvalues apart, but for one chance in millions.
_WEIGHT_BITS = 32
# Each run perturbs the matrices at random, by so many bits more than rounding does.
_NOISY_BITS = 12
# Far more than the relative backward error of eigenvalues in doubles.
_PERTURBATION = 1e-11


class Eigenvalue(NamedTuple):
    """A distinct eigenvalue, and the most by which a component differed in the last two runs."""

    components: tuple[Any, ...]
    multiplicity: int
    difference: Any


class _Context(mpmath.MPContext):  # type: ignore[misc]
    """A precision of its own. It reads the time budget at each rotation of the QR algorithm."""

    def hypot(self, x: Any, y: Any) -> Any:
        check_time("running mpmath.eig")
        return super().hypot(x, y)


def eigenvalues(problem: Any, digits: int = 50) -> tuple[tuple[Any, ...], ...]:
    """The finite eigenvalues of a small problem, by SymPy's exact matrices and `mpmath.eig`.

    The precision rises until two runs agree, so the evidence is numerical. No code is shared with
    the solvers or the proofs.

    Parameters
    ----------
    problem : RMEP, System, MatrixPolynomial, mapping or list
        Its entries must be numbers.
    digits : int
        Each component has this many significant digits, or is exactly zero.

    Returns
    -------
    tuple of tuples of mpmath.mpc
        A row of k components for each eigenvalue, as often as its multiplicity, in ascending order.

    Raises
    ------
    InputError
        If an entry holds a symbol, or there are too few rows.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md, as it is for a curve of
        eigenvalues.
    InconclusiveError
        If no two runs within those limits agree.

    See Also
    --------
    rmeptk.reference : Proved digits, much faster.

    Examples
    --------
    >>> import rmeptk
    >>> x, y = eigenvalues(rmeptk.RMEP.parse("x^2 = 2; x*y = 1"), digits=30)[1]
    >>> print(y.real)
    0.707106781186547524400844362105
    """
    found = distinct_eigenvalues(problem, digits)
    return tuple(each.components for each in found for _ in range(each.multiplicity))


def distinct_eigenvalues(problem: Any, digits: int) -> list[Eigenvalue]:
    """What `eigenvalues` lists, each once."""
    digits = whole_number(digits, "digits", 1)
    generator = random.Random(0)
    found = []
    for matrices, multiplicity in _simple_parts(commuting_matrices(_read(problem)), generator):
        for row, difference in _converged(matrices, digits, generator):
            components = tuple(with_digits(_shared(value), digits) for value in row)
            found.append(Eigenvalue(components, multiplicity, _shared(difference).real))
    return sorted(found, key=_ascending)


def _read(problem: Any) -> list[MatrixPolynomial]:
    if isinstance(problem, RMEP | System):
        return [MatrixPolynomial(each.exact_coefficients) for each in problem.equations]
    polynomial = as_polynomial(problem)
    if symbols := set().union(*(term.free_symbols for term in polynomial.coefficients.values())):
        raise InputError(f"the entries must be numbers, but one holds {min(symbols, key=str)}")
    if polynomial.rows < polynomial.n:
        raise InputError(f"a matrix with {polynomial.n} columns needs at least as many rows")
    return _read(RMEP(polynomial.coefficients))


def _simple_parts(
    matrices: Sequence[FieldMatrix], generator: random.Random
) -> Iterator[tuple[Sequence[FieldMatrix], int]]:
    """For each multiplicity, commuting matrices that have each such eigenvalue once.

    The QR algorithm would give an m-fold eigenvalue an m-th of the digits, or not converge.
    """
    order, field = matrices[0].shape[0], matrices[0].domain
    if not order:
        return
    first, *others = (each * field(_weight(generator)) for each in matrices)
    combination = sum(others, first)
    if _is_plainly_simple(combination):
        yield matrices, 1
        return
    for factor, multiplicity in _characteristic(combination).sqf_list()[1]:
        check_time("separating the multiple eigenvalues")
        if factor.degree() == order:
            yield matrices, 1
            return
        # The joint eigenvectors for the roots of this factor span a kernel. The Krylov space of a
        # random vector in it holds one for each root.
        conditions = [_evaluated(_characteristic(G).sqf_part(), G) for G in matrices]
        kernel = _evaluated(factor, combination).vstack(*conditions).nullspace().transpose()
        weights = [[field(_weight(generator))] for _ in range(kernel.shape[1])]
        vectors = [kernel * DomainMatrix(weights, (len(weights), 1), field)]
        while len(vectors) < factor.degree():
            vectors.append(combination * vectors[-1])
        space = DomainMatrix.hstack(*vectors)
        restricted = solve_exactly(space, [G * space for G in matrices])
        if restricted is None:
            raise InconclusiveError("a random combination did not separate the eigenvalues")
        yield restricted, multiplicity


def _is_plainly_simple(matrix: FieldMatrix) -> bool:
    """Whether doubles show that no eigenvalue is multiple, which spares slow exact algebra."""
    if (balanced := _in_doubles(matrix)) is None:
        return False
    values, left, right = scipy.linalg.eig(balanced, left=True)
    gaps = np.abs(values[:, None] - values)
    np.fill_diagonal(gaps, np.finfo(float).max)
    # A perturbation moves an eigenvalue by about its own size over this cosine.
    cosines = np.abs(np.sum(left.conj() * right, axis=0))
    return bool(np.all(gaps.min(axis=1) * cosines > _PERTURBATION * np.linalg.norm(balanced)))


def _nullity(matrix: FieldMatrix) -> int:
    """By slow exact algebra, unless doubles show that the matrix is invertible."""
    if (balanced := _in_doubles(matrix)) is not None:
        values = scipy.linalg.svdvals(balanced)
        if values[-1] > _PERTURBATION * values[0]:
            return 0
    check_time("counting the components that are zero")
    return int(matrix.shape[0] - matrix.rank())


def _in_doubles(matrix: FieldMatrix) -> Array | None:
    """A similar matrix that is balanced; None if the entries are very large or very small."""
    rounded = np.array(matrix.to_Matrix().tolist(), dtype=complex)
    if not 1e-100 < np.abs(rounded).max() < 1e100:
        return None
    return np.asarray(scipy.linalg.lapack.zgebal(rounded, scale=1)[0])


def _weight(generator: random.Random) -> int:
    return 1 + generator.getrandbits(_WEIGHT_BITS)


def _characteristic(matrix: FieldMatrix) -> Any:
    check_time("expanding a characteristic polynomial")
    coefficients = matrix.to_dense().charpoly()
    return sympy.Poly.from_list(coefficients, sympy.Dummy(), domain=matrix.domain)


def _evaluated(polynomial: Any, matrix: FieldMatrix) -> FieldMatrix:
    check_time("separating the multiple eigenvalues")
    return matrix.to_dense().eval_poly(polynomial.rep.to_list())


def _converged(
    matrices: Sequence[FieldMatrix], digits: int, generator: random.Random
) -> list[tuple[list[Any], Any]]:
    """The simple joint eigenvalues, each with its difference from the run before."""
    order = matrices[0].shape[0]
    exact = [each.to_Matrix() for each in matrices]
    needed = ceil((digits + _SPARE_DIGITS) * log2(10))
    if _seconds(order, needed + 2 * _GUARD_BITS) > MAX_SECONDS:
        raise TooLargeError(
            f"mpmath would take minutes for {digits:,} digits at the order {order}: {ADVICE}"
        )
    zeros = [_nullity(each) for each in matrices]
    before = None
    for doubling in count():
        context = _Context()
        context.prec = needed + (_GUARD_BITS << doubling)
        if _seconds(order, context.prec) > MAX_SECONDS:
            break
        rows = _joint_eigenvalues(context, exact, zeros, generator)
        if rows and before and (gaps := _differences(rows, before, context.ldexp(1, -needed))):
            chopped = [[_chopped(context, value, needed) for value in row] for row in rows]
            return list(zip(chopped, gaps, strict=True))
        before = rows
    raise InconclusiveError(f"no two runs of mpmath.eig agreed to {digits:,} digits: {ADVICE}")


def _seconds(order: int, bits: int) -> float:
    """About how long one run takes."""
    return float(2e-4 * order**3 * (1 + (bits / 1000) ** 1.7))


def _joint_eigenvalues(
    context: Any, exact: Sequence[Any], zeros: Sequence[int], generator: random.Random
) -> list[list[Any]] | None:
    """One run: the Rayleigh quotients at the eigenvectors of a new random combination.

    The combination tells apart eigenvalues that share a component. Of component i, `zeros[i]`
    values are known to be zero. None if the precision is plainly too low.
    """
    matrices = [_perturbed(context, each, generator) for each in exact]
    weights = [_weight(generator) / (context.mnorm(G, 1) or 1) for G in matrices]
    first, *others = (G * weight for G, weight in zip(matrices, weights, strict=True))
    try:
        vectors = context.eig(sum(others, first))[1]
    except (RuntimeError, ZeroDivisionError):  # the QR algorithm did not converge
        return None
    columns = []
    for G, zero_count in zip(matrices, zeros, strict=True):
        images = G * vectors
        pairs = [(images[:, j], vectors[:, j]) for j in range(G.cols)]
        column = [context.fdot(y, x, True) / context.fdot(x, x, True) for y, x in pairs]
        for j in sorted(range(G.cols), key=lambda j: abs(column[j]))[:zero_count]:
            column[j] = context.zero
        if column.count(0) != zero_count:
            return None
        columns.append(column)
    rows = [list(row) for row in zip(*columns, strict=True)]
    return rows if len(set(map(tuple, rows))) == len(rows) else None


def _perturbed(context: Any, exact: Any, generator: random.Random) -> Any:
    """The matrix with random errors, larger in norm than those of rounding and of the QR algorithm.

    Those can be the same in every run, as when 10³⁰⁰ + 1 loses its 1. Wrong answers would agree.
    """
    matrix = context.matrix([[_rounded(context, entry) for entry in row] for row in exact.tolist()])
    noise = [[generator.uniform(-1, 1) for _ in range(exact.cols)] for _ in range(exact.rows)]
    size = context.ldexp(context.mnorm(matrix, 1), _NOISY_BITS - context.prec)
    return matrix + context.matrix(noise) * size


def _rounded(context: Any, entry: Any) -> Any:
    if entry.is_Rational:
        return context.mpf(int(entry.p)) / int(entry.q)
    parts = entry.evalf(context.dps + 5, maxn=2 * context.dps).as_real_imag()
    return context.mpc(*map(context.convert, parts))


def _differences(rows: list[list[Any]], before: list[list[Any]], tolerance: Any) -> list[Any]:
    """Each row's distance from a row of its own in `before`; empty unless all of them agree."""
    unmatched, differences = list(before), []
    for row in rows:
        for other in unmatched:
            gaps = [abs(new - old) for new, old in zip(row, other, strict=True)]
            if all(gap <= tolerance * abs(new) for gap, new in zip(gaps, row, strict=True)):
                unmatched.remove(other)
                differences.append(max(*gaps, tolerance * max(map(abs, row))))
                break
        else:
            return []
    return differences


def _chopped(context: Any, value: Any, bits: int) -> Any:
    """With 0 for a real or imaginary part that is below the last bit of the other."""
    noise = context.ldexp(abs(value), -bits)
    return context.mpc(*(part if abs(part) > noise else 0 for part in (value.real, value.imag)))


def _shared(value: Any) -> Any:
    """A number of a private context as an `mpmath.mpc`, without rounding."""
    return mpmath.mp.make_mpc((value.real._mpf_, value.imag._mpf_))


def _ascending(eigenvalue: Eigenvalue) -> list[tuple[float, float]]:
    return [(float(value.real), float(value.imag)) for value in eigenvalue.components]
