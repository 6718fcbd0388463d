"""Solving systems Wᵢ(λ)xᵢ = 0 of square and rectangular matrix polynomials."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmeptk import exact
from rmeptk.base import progress
from rmeptk.base.arguments import warn_of, whole_number
from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.neighbours import display_order, distinct_rows
from rmeptk.drivers.floating import CHECK_SECONDS
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.numeric.direct.linearization import linearized, linearized_shape
from rmeptk.numeric.pencils import operators
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.corrections import improve_vectors
from rmeptk.numeric.refinement.eigenpairs import NO_EIGENVALUE
from rmeptk.numeric.refinement.newton import unit_rows
from rmeptk.numeric.refinement.spectra import ACCURATE
from rmeptk.results import Evidence, Summarized, plural
from rmeptk.scaling import Scaling
from rmeptk.square.equations import (
    Equation,
    bezout_number,
    read_equations,
    require_full_ranks,
    scalings,
    tensor_problem,
)
from rmeptk.square.refinement import refine

# The default tolerance of `verify`: a larger estimated error gets a warning.
_ACCURACY = 1e-8


@dataclass(frozen=True, eq=False, repr=False)
class SystemSpectrum(Summarized):
    """The eigenvalues of a system Wᵢ(λ)xᵢ = 0, in floating point.

    Attributes
    ----------
    eigenvalues : (N, k) complex ndarray
        The finite eigenvalues, each as often as its multiplicity.
    factors : tuple of (N, nᵢ) complex ndarray
        For each equation, unit rows xᵢ with Wᵢ(λ)xᵢ ≈ 0.
    backward_errors : (N,) ndarray
        The largest ‖Wᵢ(λ)xᵢ‖ / Σ |λ^ω| ‖Vᵢω‖ among the equations, in the 2-norm.
    seed : int
    warnings : tuple of str
        The text of each `RMEPWarning` about this result.
    details : mapping
        `matrix_size`, `regular_size` and, for a singular system, `rank_decisions`.
    """

    eigenvalues: Array
    factors: tuple[Array, ...]
    backward_errors: Array
    seed: int
    warnings: tuple[str, ...]
    details: Mapping[str, Any]

    @property
    def eigenvectors(self) -> Array:
        """The products x₁ ⊗ x₂ ⊗ …, one to a row."""
        vectors, *others = self.factors
        for factor in others:
            width = vectors.shape[1] * factor.shape[1]
            vectors = (vectors[:, :, None] * factor[:, None, :]).reshape(len(self), width)
        return vectors

    @property
    def evidence(self) -> Evidence:
        """Always numerical."""
        return Evidence.NUMERICAL

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def summary_lines(self) -> list[str]:
        real = int(np.sum(~self.eigenvalues.imag.any(axis=1)))
        return [
            f"SystemSpectrum: {plural(len(self), 'eigenvalue')}, {real:,} real ({self.evidence})",
            *([f"backward error ≤ {self.backward_errors.max():.1e}"] if len(self) else []),
            f"matrices of order {self.details['matrix_size']:,}, seed {self.seed}",
            *(f"warning: {text}" for text in self.warnings),
        ]


def solve(
    equations: Sequence[Any], seed: int = 0, *, time_budget: float | None = None
) -> SystemSpectrum:
    """All finite λ ∈ Cᵏ at which every matrix Wᵢ(λ) of a system loses rank.

    With k square matrices this is the standard multiparameter eigenvalue problem. A matrix with
    n columns and n + c − 1 rows stands for c square ones, and is compressed as in sections 6 and
    7 of the paper. Polynomials are linearized, and singular problems are found out and deflated.

    Parameters
    ----------
    equations : sequence
        Each is a list ``[V0, V1, ..., Vk]`` for W(λ) = V₀ + λ₁V₁ + … + λₖVₖ, or a mapping from
        exponents to matrices as for `RMEP`.
    seed : int
    time_budget : float, optional
        Seconds, checked between steps.

    Raises
    ------
    InputError
        If an equation is not valid or lacks full normal rank, the conditions do not add up
        to k, or the operator determinants would not fit in memory.
    OutOfTimeError

    Warns
    -----
    RMEPWarning
        If the number of eigenvalues differs from the exact count or cannot be checked, or
        some are inaccurate.

    Examples
    --------
    >>> line = [[[-3]], [[1]], [[1]]]                           # λ + μ = 3
    >>> pencil = [[[-1, 0], [0, -2]], [[1, 0], [0, 1]], [[0, 0], [0, 0]]]   # λ = 1 or 2
    >>> solve([line, pencil]).eigenvalues.real.round(12)
    array([[1., 2.],
           [2., 1.]])
    """
    seed = whole_number(seed, "the seed")
    rng = np.random.default_rng(seed)
    with progress.time_budget(time_budget):
        system = read_equations(equations)
        _require_room(system)
        require_full_ranks(system)
        scales = scalings(system)
        balanced = [_balanced(*pair) for pair in zip(system, scales, strict=True)]
        candidates = operators.system_eigenvalues([linearized(each) for each in balanced], rng)
        with np.errstate(all="ignore"):
            found = refine(balanced, candidates.points)
            points = scales[0].from_balanced(found.points)
            kept = np.flatnonzero((found.residuals < NO_EIGENVALUE) & np.isfinite(points).all(1))
            kept = kept[display_order(found.points[kept])]
            points = points[kept]
            factors = tuple(
                unit_rows(times_power_of_two(factor[kept], scale.columns - scale.columns.max()))
                for factor, scale in zip(found.factors, scales, strict=True)
            )
            pairs = zip(system, factors, strict=True)
            errors = np.max([improve_vectors(W.polynomial, points, x) for W, x in pairs], axis=0)
        notes = (
            *_count_doubts(system, found.points[kept], seed),
            *_accuracy_doubts(found.errors[kept], errors),
        )
    warn_of(notes)
    return SystemSpectrum(points, factors, errors, seed, notes, candidates.details)


def operator_determinants(equations: Sequence[Any]) -> tuple[Array, ...]:
    """The matrices Δ₀, …, Δₖ of a system, with Δⱼz = λⱼΔ₀z at every eigenvalue.

    For k square pencils, Δ₀ is the determinant of the array of matrices Vᵢⱼ, j ≥ 1, with
    Kronecker products; Δⱼ has −Vᵢ₀ in column j; and z = x₁ ⊗ … ⊗ xₖ. For a pencil with
    n + c − 1 rows, the factor of z holds the monomials of degree c in the entries of x, in
    lexicographic order. For a polynomial of degree d, x stands for the λ^α·x with |α| < d.

    Parameters
    ----------
    equations : sequence
        As for `solve`. They are not balanced.

    Raises
    ------
    InputError
        If the system is not valid, or the matrices would not fit in memory.
    """
    system = read_equations(equations)
    _require_room(system)
    return tuple(operators.operator_determinants([linearized(each.polynomial) for each in system]))


def _require_room(system: Sequence[Equation]) -> None:
    shapes = [linearized_shape(equation.polynomial) for equation in system]
    itemsize = max(equation.polynomial.stack.itemsize for equation in system)
    operators.require_room(shapes, itemsize, "This system")


def _balanced(equation: Equation, scaling: Scaling) -> MatrixPolynomial:
    exponents, stack = equation.polynomial.exponents, equation.polynomial.stack
    return MatrixPolynomial(exponents, times_power_of_two(stack, scaling.shifts(exponents)))


def _count_doubts(system: Sequence[Equation], points: Array, seed: int) -> list[str]:
    """Why the problem may have more or fewer eigenvalues than these; nothing if it has not."""
    found, distinct = len(points), len(distinct_rows(points)[0])
    if found == distinct == bezout_number(system):
        return []
    begin = f"found {plural(found, 'eigenvalue')}"
    try:
        total = exact.count(tensor_problem(system), seed=seed, time_budget=CHECK_SECONDS)
    except (InconclusiveError, TooLargeError) as error:
        progress.check_time("counting the eigenvalues")
        return [f"{begin}, and cannot tell how many the system has: {error}"]
    if total.finite is None:
        return [f"{begin}, but there are infinitely many: a set of dimension {total.dimension}"]
    exactly = "but with its entries taken exactly the system has"
    if total.finite != found:
        return [f"{begin}, {exactly} {total.finite:,}"]
    if total.distinct != distinct:
        return [f"{begin}, {distinct:,} distinct, {exactly} {total.distinct:,} distinct ones"]
    return []


def _accuracy_doubts(errors: Array, backward_errors: Array) -> list[str]:
    return [
        f"{plural(poor, 'eigenvalue')} may have a {kind} error above {limit:g}"
        for kind, values, limit in (
            ("relative", errors, _ACCURACY),
            ("backward", backward_errors, ACCURATE),
        )
        if (poor := int(np.sum(~(values <= limit))))
    ]
