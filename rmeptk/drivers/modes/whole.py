"""The lowest modes of a small system, picked from all its eigenvalues."""

from itertools import cycle, product

import numpy as np

from rmeptk.base.arrays import EPS, Array, frozen
from rmeptk.drivers.modes.listing import count_ties, counting_signs, require_in_range
from rmeptk.drivers.verify import verify
from rmeptk.errors import InconclusiveError
from rmeptk.numeric.modes.orientation import is_nearly_hermitian
from rmeptk.problem import PolynomialMatrix, Problem
from rmeptk.results import Evidence, Modes, plural

# Relative to the largest, a singular value or an imaginary part below this counts as 0.
_NEGLIGIBLE = 1e-10
_SWEEPS = 10


def modes_from_whole(problem: Problem, count: int, parameter: int) -> Modes:
    """The lowest modes. `InconclusiveError` says why not all the eigenvalues are known."""
    report = verify(problem)
    if not report.complete:
        raise InconclusiveError(f"the lowest modes are not known. {report.reason.rstrip('.')}")
    points = report.eigenvalues
    require_in_range(points)
    radii = np.reshape([list(map(float, each.radii)) for each in report.enclosures], points.shape)
    # The terms in EPS cover the rounding to doubles, and that of the comparison below.
    radii = (1 + 4 * EPS) * radii + 4 * EPS * np.abs(points) + np.finfo(float).tiny
    moduli = np.abs(points[:, parameter])
    order = np.argsort(moduli, kind="stable")
    rows, rest = np.split(np.repeat(order, report.multiplicities[order]), [min(count, 2**62)])

    reach = (moduli + radii[:, parameter])[rows].max(initial=0)
    is_apart = bool(np.all((moduli - radii[:, parameter])[rest] > reach))
    total = plural(len(rows) + len(rest), "eigenvalue")
    reason, tied = f"They are picked from all {total}, which are enclosed", 0
    if len(rest):
        tied = count_ties(moduli[rows[-1]], radii[rows[-1], parameter], moduli[rest])

    vectors = np.empty((len(rows), problem.n), dtype=complex)
    indices = np.empty((len(rows), problem.k), dtype=int)
    signs = counting_signs(problem, points[rows[0]]) if len(rows) else np.empty(0)
    for row in np.unique(rows):
        most = int(report.multiplicities[row])
        both = zip(problem.equations, signs, strict=True)
        kernels = [_kernel(equation, int(sign), points[row], most) for equation, sign in both]
        for place, choice in zip(np.flatnonzero(rows == row), cycle(product(*kernels))):
            indices[place] = [index for index, _ in choice]
            vectors[place] = np.concatenate([vector for _, vector in choice])
    return Modes(
        eigenvalues=frozen(points[rows]),
        indices=frozen(indices),
        eigenvectors=frozen(vectors),
        radii=frozen(radii[rows]),
        parameter=parameter,
        complete=is_apart,
        evidence=report.certificate.completeness if is_apart else Evidence.NUMERICAL,
        reason=f"{reason}." if is_apart else f"{reason}, but the next is too near to the last.",
        tied=tied,
        warnings=(),
        widths=tuple(n for _, n in problem.shapes),
        certificate=report,
    )


def _kernel(
    equation: PolynomialMatrix, sign: int, point: Array, most: int
) -> list[tuple[int, Array]]:
    """Up to `most` orthonormal vectors of the kernel of W(λ), each with its index or −1."""
    matrix = sign * equation(point)
    monomials = np.prod(np.abs(point) ** equation.exponents, axis=1)
    sizes = np.tensordot(monomials, np.abs(equation.stack), axes=1)
    units = np.ones(len(matrix))
    if is_nearly_hermitian(equation.stack):  # a congruence then keeps the index
        units = _equilibrated(sizes)
    matrix, scale = units[:, None] * matrix * units, (units[:, None] * sizes * units).max()
    _, singular_values, vectors = np.linalg.svd(matrix)
    size = np.clip(np.sum(singular_values <= _NEGLIGIBLE * scale), 1, most)
    values = np.sort(np.linalg.eigvals(matrix))
    places = np.sort(np.argsort(np.abs(values))[:size])
    if point.imag.any() or np.abs(values[: places[-1] + 1].imag).max() > _NEGLIGIBLE * scale:
        places[:] = -1
    basis = np.linalg.qr(units[:, None] * vectors[-size:].conj().T)[0]
    return list(zip(places.tolist(), basis.T, strict=True))


def _equilibrated(sizes: Array) -> Array:
    """The diagonal of a D with which each row of D·sizes·D has about 1 as its largest entry."""
    units = np.ones(len(sizes))
    for _ in range(_SWEEPS):
        largest = (units[:, None] * sizes * units).max(axis=1)
        units /= np.sqrt(np.where(largest > 0, largest, 1))
    return units
