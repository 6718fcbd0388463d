"""The matrices of the ARMA and LTI problems (sections 6 and 7), and the data of the examples.

`arma` and `lti` derive them from the costs. The `printed_*` functions copy the paper's blocks;
it prints none for ARMA(2,1) and LTI(3). A series may hold integers, fractions, decimal text or
SymPy symbols. For numbers, ``RMEP(result.coefficients)`` is the problem.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np
import sympy

from rmeptk.symbolic import MatrixPolynomial
from rmeptk.symbolic.matrices import Matrix, read_entry

ARMA11_SERIES = (
    *("2.4130", "1.0033", "1.2378", "-0.72191", "-0.81745", "-2.2918"),
    *("0.18213", "0.073557", "0.55248", "2.0180", "2.6593", "1.1791"),
)
ARMA21_SERIES = ("0.41702", "0.72032", "0.01234", "0.30233", "0.14676", "0.09234", "0.18626")
LTI2_SERIES = (
    *("0.69582", "0.68195", "-0.24647", "0.50437", "-0.23207"),
    *("0.34559", "-0.19628", "0.20553", "-0.17737", "0.11543"),
)
#: Whole numbers without a pattern, for claims that hold for almost every series.
SERIES = (31, -17, 44, 73, -58, 12, 96, -25, -81, 67, 39, -92)


def random_series(N: int) -> list[int]:
    """Seeded, and so large that a coincidence among them is unlikely."""
    return np.random.default_rng(N).integers(-999, 1000, N).tolist()


def whole(series: Sequence[str]) -> list[int]:
    """The least multiple of a series of decimals that holds whole numbers."""
    values = list(map(Fraction, series))
    return [int(value * lcm(*(each.denominator for each in values))) for value in values]


def arma(y: Sequence[Any], p: int, q: int = 1) -> MatrixPolynomial:
    """The problem of ARMA(p,q), in the parameters α₁, …, αₚ and then the γⱼ."""
    alpha = sympy.symbols(f"alpha1:{p + 1}")
    gamma = sympy.symbols("gamma," if q == 1 else f"gamma1:{q + 1}")
    residual = filter_matrix(alpha, len(y) - p) * _column(y)
    return _stationarity(residual, filter_matrix(gamma, len(y) - p), (*alpha, *gamma))


def lti(y: Sequence[Any], p: int) -> MatrixPolynomial:
    """The problem of LTI(p), in the parameters (α₁, …, αₚ)."""
    alpha = sympy.symbols(f"alpha1:{p + 1}")
    difference = filter_matrix(alpha, len(y) - p)
    return _stationarity(difference * _column(y), difference, alpha)


def filter_matrix(coefficients: Sequence[Any], rows: int) -> Matrix:
    """The matrix that maps z to the values zₜ + c₁zₜ₋₁ + … + cₚzₜ₋ₚ."""
    band = [*reversed(coefficients), 1]
    entries = {(i, i + j): value for i in range(rows) for j, value in enumerate(band)}
    return sympy.Matrix(sympy.SparseMatrix(rows, rows + len(coefficients), entries))


def printed_arma11(y: Sequence[Any]) -> MatrixPolynomial:
    """A₀₀, A₁₀, A₀₁ and A₀₂ as section 6.1 prints them, which is right."""
    m = len(y) - 1
    y1, y2, eye, R = _column(y[:-1]), _column(y[1:]), sympy.eye(m), stencil(m, 1)
    terms = {
        (0, 0): [
            [y2, eye, 0, 0],
            [y1, 0, eye, 0],
            [0, R, 0, eye],
            [0, y1.T, y2.T, 0],
            [0, 0, 0, y2.T],
        ],
        (1, 0): [[y1, 0, 0, 0], [0] * 4, [0] * 4, [0, 0, y1.T, 0], [0, 0, 0, y1.T]],
        (0, 1): [[0, R, 0, 0], [0, 0, R, 0], [0, 2 * eye, 0, R], [0] * 4, [0] * 4],
        (0, 2): _diagonal(eye),
    }
    matrices = {key: _blocks(rows, m) for key, rows in terms.items()}
    return MatrixPolynomial(matrices, sympy.symbols("alpha1 gamma"))


def printed_lti2(y: Sequence[Any]) -> MatrixPolynomial:
    """The matrices as section 7.1 prints them, but with A₁₁ = A₀₂·diag(1, R, R, R).

    The printed A₀₂·diag(R, R, R, R) is no product: the shapes do not fit.
    """
    m = len(y) - 2
    y1, y2, y3 = _column(y[:-2]), _column(y[1:-1]), _column(y[2:])
    eye, R, S = sympy.eye(m), stencil(m, 1), stencil(m, 2)
    terms = {
        (0, 0): [
            [y3, eye, 0, 0],
            [y2, R, eye, 0],
            [y1, S, 0, eye],
            [0, y2.T, y3.T, 0],
            [0, y1.T, 0, y3.T],
        ],
        (1, 0): [[y2, R, 0, 0], [0, 2 * eye, R, 0], [0, R, 0, R], [0, 0, y2.T, 0], [0, 0, 0, y2.T]],
        (0, 1): [[y1, S, 0, 0], [0, R, S, 0], [0, 2 * eye, 0, S], [0, 0, y1.T, 0], [0, 0, 0, y1.T]],
        (2, 0): _diagonal(eye),
        (0, 2): _diagonal(eye),
    }
    matrices = {key: _blocks(rows, m) for key, rows in terms.items()}
    matrices[1, 1] = matrices[0, 2] * sympy.diag(1, R, R, R)
    return MatrixPolynomial(matrices, sympy.symbols("alpha1:3"))


def stencil(order: int, distance: int) -> Matrix:
    """Ones at that distance from the diagonal: the paper's R for 1, and S for 2."""
    return sympy.Matrix(order, order, lambda i, j: int(abs(i - j) == distance))


def _stationarity(r: Matrix, C: Matrix, parameters: Sequence[Any]) -> MatrixPolynomial:
    """The problem whose eigenvector is (−1, f, ∂₁f, …, ∂ₖf), where f = G⁻¹r and G = CCᵀ.

    The least ‖e‖² with Ce = r is rᵀf. The rows say Gf = r, its k derivatives, and that the k
    derivatives of rᵀf vanish.
    """
    m, k, G = len(r), len(parameters), (C * C.T).expand()

    def row(first: Any, second: Any, own: Any, i: int) -> list[Any]:
        return [first, second, *(own if j == i else 0 for j in range(k))]

    rows = [[r, G, *[0] * k]]
    rows += [row(r.diff(each), G.diff(each), G, i) for i, each in enumerate(parameters)]
    rows += [row(0, r.diff(each).T, r.T, i) for i, each in enumerate(parameters)]
    return MatrixPolynomial.from_sympy(_blocks(rows, m), parameters)


def _blocks(rows: Sequence[Sequence[Any]], m: int) -> Matrix:
    """A block matrix with block columns of 1, m, …, m, and block rows of m, …, m, 1, …, 1."""
    k = len(rows[0]) - 2
    return sympy.Matrix.vstack(
        *(
            sympy.Matrix.hstack(
                *(
                    sympy.zeros(height, width) if block == 0 else block
                    for block, width in zip(row, [1] + [m] * (k + 1), strict=True)
                )
            )
            for row, height in zip(rows, [m] * (k + 1) + [1] * k, strict=True)
        )
    )


def _diagonal(block: Matrix) -> list[list[Any]]:
    return [[0, block, 0, 0], [0, 0, block, 0], [0, 0, 0, block], [0] * 4, [0] * 4]


def _column(values: Sequence[Any]) -> Matrix:
    return sympy.Matrix([read_entry(value) for value in values])
