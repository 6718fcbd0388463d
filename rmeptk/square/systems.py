"""Systems Wᵢ(λ)xᵢ = 0 by their operator determinants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.drivers import solve as driver
from rmeptk.numeric.direct.linearization import system_pencils
from rmeptk.numeric.pencils import operators
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem import System
from rmeptk.results import Evidence, Summarized, plural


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
        `matrix_size`, `regular_size`, `rank_decisions` if Δ₀ is singular, and `singular` if the
        equations share a curve.

    Examples
    --------
    >>> found = solve([[[[-3]], [[1]], [[1]]], [[[-1]], [[1]], [[-1]]]])
    >>> found.eigenvalues.real.round(12), len(found.factors)
    (array([[2., 1.]]), 2)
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
    7 of the paper. Polynomials are linearized, and singular pencils reduced to their regular part.
    This is ``rmeptk.solve(System(equations), "compression")``, with Kronecker products for vectors.

    Parameters
    ----------
    equations : sequence
        Each is a list ``[V0, V1, ..., Vk]`` for W(λ) = V₀ + λ₁V₁ + … + λₖVₖ, or a mapping from
        exponents to matrices as for `RMEP`.
    seed : int
    time_budget : float, optional
        Seconds. An eigenproblem that would not fit in them is refused at once.

    Returns
    -------
    SystemSpectrum

    Warns
    -----
    RMEPWarning
        If the number of eigenvalues differs from the exact count or cannot be checked, or
        some are inaccurate.

    Raises
    ------
    InputError
        If an equation is not valid or lacks full normal rank, the conditions do not add up
        to k, or the operator determinants would not fit in memory.
    OutOfTimeError

    Examples
    --------
    >>> line = [[[-3]], [[1]], [[1]]]                           # λ + μ = 3
    >>> pencil = [[[-1, 0], [0, -2]], [[1, 0], [0, 1]], [[0, 0], [0, 0]]]   # λ = 1 or 2
    >>> solve([line, pencil]).eigenvalues.real.round(12)
    array([[1., 2.],
           [2., 1.]])
    """
    found = driver.solve(System(equations), "compression", seed, time_budget=time_budget)
    return SystemSpectrum(
        found.eigenvalues.copy(),
        tuple(factor.copy() for factor in found.factors),
        found.backward_errors.copy(),
        found.seed,
        found.warnings,
        {"matrix_size": 0, "regular_size": 0, **found.details},
    )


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

    Returns
    -------
    tuple of k + 1 (N, N) ndarray

    Raises
    ------
    InputError
        If the system is not valid, or the matrices would not fit in memory.

    Examples
    --------
    >>> D0, D1, D2 = operator_determinants([[[[-3]], [[1]], [[1]]], [[[-1]], [[1]], [[-1]]]])
    >>> (D1 / D0).item(), (D2 / D0).item()      # λ + μ = 3 and λ − μ = 1
    (2.0, 1.0)
    """
    system = System(equations)
    polynomial = MatrixPolynomial(system.exponents, system.stack, system.shapes)
    return tuple(operators.operator_determinants(system_pencils(polynomial)))
