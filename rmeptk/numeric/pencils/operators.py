"""Operator determinants of a system of linear pencils, square or rectangular.

A pencil V₀ + λ₁V₁ + … + λₖVₖ is the (k + 1, rows, n) array of its matrices. With n + c − 1 rows,
losing rank is c conditions on λ, and the c of a system add up to k. The pencil stands for c equal
rows of the operator determinant, whose c × c minors are compressed as in Algorithm 2. So square
pencils give the Δⱼ of Atkinson, one rectangular pencil gives the Dⱼ of section 3.1, and a mixture
gives the D̃ⱼ of sections 6 and 7.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations, product
from math import comb, prod
from typing import TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.progress import stage
from rmeptk.errors import TooLargeError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.linalg.factorization import LU
from rmeptk.numeric.linalg.timing import require_time
from rmeptk.numeric.pencils.determinants import Reduce, compressed_determinants, determinant_entries
from rmeptk.numeric.pencils.joint import joint_eigenvalues
from rmeptk.numeric.pencils.staircase import regular_part
from rmeptk.numeric.pencils.vandermonde import NEARLY_SINGULAR
from rmeptk.numeric.polynomial import MatrixPolynomial

Shape: TypeAlias = tuple[int, int]
# The minors of some rows of the operator determinant, by their columns; zero ones are left out.
_Minors: TypeAlias = dict[tuple[int, ...], Array]
_KroneckerSum: TypeAlias = Callable[[Sequence[tuple[int, Array, Array]]], Array]

#: The expansion of several pencils visits all 2ᵏ⁺¹ sets of columns, however small the matrices.
MAX_COUPLED_PARAMETERS = 14
#: Besides copies of the determinants: the factors and workspace of an SVD or eigensolver.
WORK_MATRICES = 8


def conditions(shape: Sequence[int]) -> int:
    """How many conditions on λ it is that a matrix of this shape loses rank."""
    return shape[-2] - shape[-1] + 1


def determinant_size(shapes: Sequence[Shape]) -> int:
    """The order of the operator determinants of pencils with these shapes."""
    return prod(comb(shape[0], conditions(shape)) for shape in shapes)


def require_room(shapes: Sequence[Shape], itemsize: int, what: str, advice: str = "") -> None:
    """Refuse a system of pencils with these shapes that is past the memory or the time budget."""
    k, size = sum(map(conditions, shapes)), determinant_size(shapes)
    what = f"{what}, with matrices of order {format_count(size)},"
    require_memory(itemsize * (3 * k + 3 + WORK_MATRICES) * size**2, what, advice)
    if len(shapes) > 1 and k > MAX_COUPLED_PARAMETERS:
        raise TooLargeError(
            f"{what} has {k} parameters, and the limit is {MAX_COUPLED_PARAMETERS}. "
            f"{advice}".rstrip()
        )
    entries = max(determinant_entries(*shape, conditions(shape), 1) for shape in shapes)
    for last in range(1, len(shapes) + 1):
        sets = comb(k + 1, sum(map(conditions, shapes[:last])))
        entries = max(entries, 3 * sets * determinant_size(shapes[:last]) ** 2)
    require_memory(itemsize * entries, what, advice)
    require_time(size, itemsize < 16, what, advice)


def operator_determinants(
    pencils: Sequence[Array], product_sum: _KroneckerSum | None = None, reduce: Reduce = np.asarray
) -> list[Array]:
    """The matrices with Δⱼz = λⱼΔ₀z at every eigenvalue.

    z is the Kronecker product of one factor for each pencil: the monomials of degree c in the
    entries of its null vector x, which is x itself for a square pencil. A `product_sum` may
    take the place of `kronecker_sum`, to keep the matrices sparse. With `reduce`, they are found
    modulo a prime.
    """

    def reduced_sum(terms: Sequence[tuple[int, Array, Array]]) -> Array:
        return reduce(kronecker_sum(terms))

    columns = range(len(pencils[0]))
    dtype = np.result_type(*pencils)
    size = determinant_size([pencil.shape[1:] for pencil in pencils])
    with stage("building the operator determinants", len(pencils)) as advance:
        minors: _Minors = {(): np.ones((1, 1), dtype=dtype)}
        for pencil in pencils:
            minors = _expand(minors, _compressed_minors(pencil, reduce), product_sum or reduced_sum)
            advance(1)
    others = [tuple(i for i in columns if i != j) for j in columns]
    return [
        (-1) ** j * minors.pop(chosen) if chosen in minors else np.zeros((size, size), dtype)
        for j, chosen in enumerate(others)
    ]


def system_eigenvalues(pencils: Sequence[Array], rng: np.random.Generator) -> Candidates:
    """The finite eigenvalues of a system, through the staircase algorithm if it is singular."""
    matrices = operator_determinants(pencils)
    details: dict[str, object] = {"matrix_size": len(matrices[0])}
    factored: LU | None = LU(matrices[0])
    first, *others = (np.linalg.norm(matrix) for matrix in matrices)
    if factored and not factored.rcond * first > NEARLY_SINGULAR * max(first, *others):
        factored = None
        matrices, decisions = regular_part(matrices)
        details["rank_decisions"] = tuple(decisions)
    with stage(f"solving an eigenproblem of order {len(matrices[0]):,}"):
        points = joint_eigenvalues(matrices, rng, factored)
    return Candidates(points, {**details, "regular_size": len(points)})


def _compressed_minors(pencil: Array, reduce: Reduce) -> _Minors:
    """The c × c minors of c copies of the row V₀, …, Vₖ, between the matrices L and T."""
    c = conditions(pencil.shape)
    present = [j for j, matrix in enumerate(pencil) if matrix.any()]
    if c == 1:
        return {(j,): pencil[j] for j in present}
    if len(present) == c:
        present = sorted([*present, min(set(range(len(pencil))) - set(present))])
    linear = np.eye(c + 1, c, -1, dtype=int)
    minors: _Minors = {}
    for chosen in combinations(present, c + 1):
        subsets = [chosen[:j] + chosen[j + 1 :] for j in range(c + 1)]
        if not all(subset in minors for subset in subsets):
            found = compressed_determinants(MatrixPolynomial(linear, pencil[list(chosen)]), reduce)
            minors.update({subset: (-1) ** j * found[j] for j, subset in enumerate(subsets)})
    return minors


def _expand(upper: _Minors, lower: _Minors, product_sum: _KroneckerSum) -> _Minors:
    """Laplace expansion: the minors of two groups of rows together."""
    terms: dict[tuple[int, ...], list[tuple[int, Array, Array]]] = defaultdict(list)
    for (left, first), (right, second) in product(upper.items(), lower.items()):
        if set(left).isdisjoint(right):
            sign = (-1) ** sum(i > j for i in left for j in right)
            terms[tuple(sorted(left + right))].append((sign, first, second))
    return {columns: product_sum(own) for columns, own in terms.items()}


def kronecker_sum(terms: Sequence[tuple[int, Array, Array]]) -> Array:
    """Σ ±Xᵢ ⊗ Yᵢ for square matrices, as one matrix product."""
    signs, firsts, seconds = map(np.array, zip(*terms, strict=True))
    seconds *= signs[:, None, None]
    size = firsts.shape[1] * seconds.shape[1]
    return np.tensordot(firsts, seconds, (0, 0)).swapaxes(1, 2).reshape(size, size)
