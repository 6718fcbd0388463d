"""Exact commuting matrices G₁, …, Gₖ whose joint eigenvalues are those of a problem.

They are the paper's D₀⁻¹Dᵢ where D₀ is invertible. Otherwise they are the shifts in the null space
of a Macaulay matrix, which leave out what lies at infinity.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, count
from math import comb, prod
from typing import Any, TypeAlias

import sympy
from sympy.polys.constructor import construct_domain
from sympy.polys.matrices import DomainMatrix

from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.problem.monomials import Exponent
from rmeptk.symbolic.determinants import compressed_matrices
from rmeptk.symbolic.macaulay import Label, macaulay_matrix
from rmeptk.symbolic.matrices import Matrix
from rmeptk.symbolic.polynomial import MatrixPolynomial, divisors, times

#: A `DomainMatrix` over a field that holds the entries of the problem.
FieldMatrix: TypeAlias = Any

#: The largest order of the Gᵢ for rational entries: `mpmath.eig` then takes about a minute.
MAX_ORDER = 48
#: Most columns of a Macaulay matrix with rational entries.
MAX_COLUMNS = 360
#: The most rows times bits in a matrix to reduce exactly: SymPy then takes about 30 seconds.
MAX_ELIMINATION = 10**8
#: The highest degree of the number field of the entries.
MAX_FIELD_DEGREE = 16
#: What a refusal advises.
ADVICE = "use the default method of reference"


def commuting_matrices(equations: Sequence[MatrixPolynomial]) -> list[FieldMatrix]:
    """G₁, …, Gₖ. Each finite eigenvalue is a joint one of them, with the same multiplicity."""
    field = _field_of(equations)
    most = MAX_ORDER // _slowness(field)
    order = _compressed_order(equations)
    if order is not None and order <= most and (found := _compressed(equations, field)):
        return found
    # Eigenvalues at infinity may bring the order down, but seldom by more than half.
    if order is None or order <= 2 * most:
        found = _from_macaulay(equations, field)
        if (order := found[0].shape[0]) <= most:
            return found
    raise TooLargeError(
        f"the matrices have the order {order:,}, and mpmath is given at most {most} with such "
        f"entries: {ADVICE}"
    )


def solve_exactly(left: FieldMatrix, rights: Sequence[FieldMatrix]) -> list[FieldMatrix] | None:
    """For each of `rights` the X with left·X = right; None unless there is exactly one."""
    width = left.shape[1]
    reduced, pivots = left.hstack(*rights).rref()
    if pivots != tuple(range(width)):
        return None
    return [reduced[:width, i * width : (i + 1) * width] for i in range(1, len(rights) + 1)]


def _field_of(equations: Sequence[MatrixPolynomial]) -> Any:
    terms = [term for equation in equations for term in equation.coefficients.values()]
    entries = sympy.Tuple(sympy.S.One, *(entry for term in terms for entry in term.values()))
    constants = entries.atoms(sympy.Pow, sympy.Function)
    degree = prod(sympy.minpoly(c, polys=True).degree() for c in constants if c.is_algebraic)
    if degree > MAX_FIELD_DEGREE:
        raise TooLargeError(
            f"the irrational entries may need a field of degree {degree:,}, and SymPy is given at "
            f"most {MAX_FIELD_DEGREE}: {ADVICE}"
        )
    field = construct_domain(list(entries), field=True, extension=True)[0]
    if field.is_EX:
        raise InconclusiveError(f"SymPy has no exact field that holds these entries: {ADVICE}")
    return field


def _slowness(field: Any) -> int:
    """How many times smaller a matrix over this field must be, to take the time of a rational."""
    if field.is_QQ:
        return 1
    if field.is_QQ_I:
        return 2
    return 2 + field.mod.degree() // 2 if field.is_Algebraic else 9


def _require_quick(parts: Sequence[Matrix], rows: int, field: Any) -> None:
    """Refuse a long elimination on the matrix of these parts, since nothing could interrupt it."""
    entries = (entry for part in parts for entry in part.values())
    numbers = (number for entry in entries for number in entry.atoms(sympy.Rational))
    bits = sum(int(number.p).bit_length() + int(number.q).bit_length() for number in numbers)
    if rows * bits * _slowness(field) > MAX_ELIMINATION:
        raise TooLargeError(f"SymPy would take minutes on these exact matrices: {ADVICE}")


def _over(field: Any, matrix: Matrix) -> FieldMatrix:
    convert = cache(field.from_sympy)
    entries = {place: convert(entry) for place, entry in matrix.todok().items()}
    nonzero = {place: entry for place, entry in entries.items() if entry}
    return DomainMatrix.from_dok(nonzero, matrix.shape, field)


def _compressed_order(equations: Sequence[MatrixPolynomial]) -> int | None:
    """The order of the compressed matrices; None unless the paper has square ones."""
    k, degree = equations[0].k, max(each.degree for each in equations)
    conditions = [each.rows - each.n + 1 for each in equations]
    if sum(conditions) != k or degree > (2 if len(equations) == 1 else 1):
        return None
    sizes = (comb(each.rows, own) for each, own in zip(equations, conditions, strict=True))
    return prod(sizes) * (comb(2 * k, k) if degree == 2 else 1)


def _compressed(equations: Sequence[MatrixPolynomial], field: Any) -> list[FieldMatrix] | None:
    """D₀⁻¹Dᵢ; None if D₀ is singular."""
    try:
        matrices = compressed_matrices(*equations)
    except TooLargeError:  # many parameters make long expansions even for a small order
        return None
    _require_quick(matrices, matrices[0].rows, field)
    first, *others = (_over(field, each.expand()) for each in matrices)
    check_time("building the exact matrices")
    return solve_exactly(first, others)


def _from_macaulay(equations: Sequence[MatrixPolynomial], field: Any) -> list[FieldMatrix]:
    """Raise the degree of the Macaulay matrix until its shifts are those of the whole problem."""
    k, n = equations[0].k, prod(each.n for each in equations)
    most = MAX_COLUMNS // _slowness(field)
    for degree in count(max(1, *(each.degree for each in equations))):
        check_time("reducing the Macaulay matrix")
        if n * comb(degree + k, k) > most:
            break
        rows = _rows_on_products(equations)
        blocks = [macaulay_matrix(row, degree) for row in rows]
        _require_quick([each.matrix for each in blocks], sum(len(b.rows) for b in blocks), field)
        matrix = DomainMatrix.vstack(*(_over(field, block.matrix) for block in blocks))
        forms, basis = _normal_forms(matrix, blocks[0].columns)
        if basis is None:
            continue
        shifts = _shifts(forms, basis, k, field)
        if _are_whole(shifts, forms, basis, rows):
            return shifts
    raise TooLargeError(
        f"a Macaulay matrix of {most} columns does not show the eigenvalues, so they are too many "
        f"for mpmath, or infinitely many: {ADVICE}"
    )


def _rows_on_products(equations: Sequence[MatrixPolynomial]) -> list[MatrixPolynomial]:
    """The rows of each I ⊗ … ⊗ Wᵢ ⊗ … ⊗ I, which all annihilate x₁ ⊗ … ⊗ xₘ."""
    rows = []
    for i, equation in enumerate(equations):
        before = sympy.eye(prod(each.n for each in equations[:i]))
        after = sympy.eye(prod(each.n for each in equations[i + 1 :]))
        terms = {
            key: sympy.kronecker_product(before, term, after)
            for key, term in equation.coefficients.items()
        }
        for row in range(before.rows * equation.rows * after.rows):
            own = {key: term[row, :] for key, term in terms.items() if any(term[row, :])}
            rows += [MatrixPolynomial(own)] if own else []
    return rows


def _normal_forms(
    matrix: FieldMatrix, labels: Sequence[Label]
) -> tuple[dict[Label, FieldMatrix], list[Label] | None]:
    """Each λ^ω·xⱼ up to the gap as a row of coordinates in a basis, and that basis.

    The highest degrees are eliminated first. The gap is the lowest degree with no free column, and
    the basis is the free columns below it; None if there is no gap.
    """
    height, width = matrix.shape
    labels = labels[::-1]
    reduced, pivots = matrix.extract(range(height), range(width)[::-1]).rref()
    degrees = [sum(exponent) for exponent, _ in labels]
    free = sorted(set(range(width)) - set(pivots))
    gap = min(set(range(degrees[0] + 2)) - {degrees[column] for column in free})
    if gap > degrees[0]:
        return {}, None
    free = [column for column in free if degrees[column] < gap]
    identity = DomainMatrix.eye(len(free), matrix.domain)
    forms = {labels[column]: identity[i, :] for i, column in enumerate(free)}
    for row, column in enumerate(pivots):
        if degrees[column] <= gap:
            forms[labels[column]] = -reduced.extract([row], free)
    return forms, [labels[column] for column in free]


def _shifts(
    forms: dict[Label, FieldMatrix], basis: Sequence[Label], k: int, field: Any
) -> list[FieldMatrix]:
    """Row b of Gᵢ holds the coordinates of λᵢ·b."""
    empty = DomainMatrix.zeros((0, len(basis)), field)
    units = [tuple(int(i == j) for j in range(k)) for i in range(k)]
    return [empty.vstack(*(forms[times(key, unit), j] for key, j in basis)) for unit in units]


def _are_whole(
    shifts: Sequence[FieldMatrix],
    forms: dict[Label, FieldMatrix],
    basis: Sequence[Label],
    rows: Sequence[MatrixPolynomial],
) -> bool:
    """Whether no higher degree has more to say: the shifts commute and satisfy the equations."""
    if not basis:
        return True

    @cache
    def shifted(exponent: Exponent) -> FieldMatrix:
        """Row j holds the coordinates of λ^ω·xⱼ, as the shifts give them."""
        if not any(exponent):
            return DomainMatrix.vstack(*(forms[exponent, j] for j in range(rows[0].n)))
        i, lower = divisors(exponent)[0]
        return shifted(lower) * shifts[i]

    def is_satisfied(row: MatrixPolynomial) -> bool:
        field = shifts[0].domain
        first, *others = (_over(field, A) * shifted(key) for key, A in row.coefficients.items())
        return bool(sum(others, first).is_zero_matrix)

    return (
        all((shifted(key)[j, :] - forms[key, j]).is_zero_matrix for key, j in basis)
        and all(map(is_satisfied, rows))
        and all((G * H - H * G).is_zero_matrix for G, H in combinations(shifts, 2))
    )
