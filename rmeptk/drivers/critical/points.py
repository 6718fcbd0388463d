"""The public call: candidates in floating point, and their proof."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import optional_flag
from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.limits import plural
from rmeptk.base.neighbours import below_real_axis, display_order, nearest
from rmeptk.drivers.certify import Refined, certify
from rmeptk.drivers.critical import determinant
from rmeptk.drivers.critical.result import TURNING, CriticalPoints, CriticalProof
from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import ACCURACY
from rmeptk.errors import OutOfTimeError, TooLargeError
from rmeptk.numeric.critical.newton import (
    Estimates,
    jordan_chains,
    refine_critical_points,
    starts_for_partners,
)
from rmeptk.numeric.critical.resultant import Branches, critical_values
from rmeptk.numeric.pencils.staircase import SURELY_ZERO
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.chains import with_real_by_symmetry
from rmeptk.oracle.enclosing import FIRST_BITS
from rmeptk.oracle.sharpening import refine_in_doubles
from rmeptk.oracle.verdict import EnclosureList
from rmeptk.problem import PolynomialMatrix
from rmeptk.problem.chains import chain_problem, read_square_equation
from rmeptk.problem.discriminant import critical_bound
from rmeptk.problem.symmetry import is_hermitian
from rmeptk.results import Evidence

#: The highest total degree. Past it, the resultant's coefficients are too far apart for doubles.
MAX_DEGREE = 200
# While points are missing, the resultant is solved about these multiples of the scale of λ in turn.
_SHIFTS = (1, -1 / 30, 30)
# A smaller relative difference of two matrices is put down to rounding.
_ROUNDING = 1e-12
_LINE = "A branch is constant, so a whole line of points is critical, and is left out."
_SINGULAR = (
    "To rounding error the matrix is singular everywhere, so these points may be due to rounding."
)
_REPEATED = (
    "To rounding error the determinant has a repeated factor, which makes whole curves critical. "
    "If a symmetry repeats a block of the matrix, give that block once."
)


def critical_points(
    equation: Any, *, seed: int = 0, prove: bool | None = None, time_budget: float | None = None
) -> CriticalPoints:
    """The points (λ, μ) at which λ is a multiple eigenvalue of a square W(·, μ), with a proof.

    They solve det W = ∂(det W)/∂λ = 0. They are the points of zero group velocity of a waveguide,
    and the exceptional points of a family of matrices.

    Parameters
    ----------
    equation : list, mapping, str or sympy.Matrix
        ``[A, B, C]`` for A + λB + μC, a mapping from exponents to matrices as for `RMEP`, or a
        typed matrix. λ is the first parameter; typed ones are in alphabetical order.
    seed, prove
        As for `count`.
    time_budget : float, optional
        Seconds. When they run out, the result has what was enclosed by then.

    Returns
    -------
    CriticalPoints

    Raises
    ------
    InputError
        If W is not square in two parameters, or its determinant is 0 or has a repeated factor.
    TooLargeError
        If the degree is above 200, or the work would not fit in memory.

    See Also
    --------
    solve : The eigenvalues of a system that you build yourself.

    Examples
    --------
    >>> found = critical_points("[y - x, 1; 1, -1 - x]")
    >>> found.eigenvalues.round(6)
    array([[-1.+1.j, -1.+2.j],
           [-1.-1.j, -1.-2.j]])
    >>> print(found.complete, found.evidence)
    True proved
    """
    options = Options(seed, optional_flag(prove, "prove"))
    with progress.time_budget(time_budget):
        W = read_square_equation(equation)
        if W.degree > MAX_DEGREE:
            raise TooLargeError(
                f"the degree is {W.degree:,}, and the limit for critical points is {MAX_DEGREE}"
            )
        with progress.overtime():
            determinant.require_nonzero(W)
        balanced = Balanced(W)
        bound = critical_bound(W)
        estimates, remarks = _estimate_points(balanced, bound.total, options)
        border = _border(balanced, options)
        chains = _turning_points(balanced, border, estimates, options)
        proof = CriticalProof(W, bound, border, replace(chains, bound=bound.total))
        points = balanced.scaling.from_balanced(estimates.points)
        warnings = [_SINGULAR] * _is_singular_to_rounding(balanced.polynomial)
        if proof.chains.meets_bound:
            return _result(proof, points[:0], (), warnings)
        with suppress(OutOfTimeError):
            if determinant.is_small(W, bound.total):
                solved = determinant.certify_determinant(W, points[estimates.simple], options)
                if solved is not None:
                    proof = proof._replace(determinant=solved[0])
                    return _result(proof, points[:0], solved[1], warnings)
        remarks += warnings
        if progress.seconds_left() < 0:
            remarks.append("The time budget ran out.")
        return _result(proof, points[~_are_enclosed(estimates, balanced, chains)], (), remarks)


def _estimate_points(
    balanced: Balanced, bound: int, options: Options
) -> tuple[Estimates, list[str]]:
    """The critical points in floating point, and what may explain that there are too few."""
    W, rng, remarks = balanced.polynomial, options.rng(), []
    found = Estimates(np.empty((0, 2), complex), np.empty(0), np.empty(0, bool))
    try:
        branches = Branches(W)
        determinant.require_no_repeated_factor(balanced.problem, options.seed)
        remarks += [_REPEATED] * branches.are_repeated + [_LINE] * bool(len(branches.constants))
        for multiple in _SHIFTS if bound else ():
            shift = multiple * rng.uniform(0.5, 1) * balanced.scaling.units[0]
            values = critical_values(branches, shift, rng)
            starts = branches.starts(values[values.imag >= 0] if W.is_real else values)
            starts = starts[~found.are_near(starts)]
            before, found = found, found.joined_with(refine_critical_points(W, starts))
            if found.least_total < bound:
                starts = starts_for_partners(W, found, rng)
                found = found.joined_with(refine_critical_points(W, starts))
            if found.least_total >= bound or found.least_total == before.least_total > 0:
                break
    except OutOfTimeError as error:
        if progress.seconds_left() > 0:  # a long step was not begun
            remarks.append(str(error))
    return found, remarks


def _is_singular_to_rounding(W: MatrixPolynomial) -> bool:
    """Whether W is so at two points that have nothing special."""
    points = np.exp(1j * np.sqrt([[2, 3], [5, 7]]))
    values = np.linalg.svd(W(points) / W.row_sizes(points)[:, :, None], compute_uv=False)
    return bool(np.all(values[:, -1] < SURELY_ZERO))


def _border(balanced: Balanced, options: Options) -> Array:
    """A random row, in the scales of the columns. It picks one y among the y + t·x of a chain."""
    rng, n = options.rng(), balanced.problem.n
    whole = rng.integers(2**9, 2**10, n) * rng.choice([-1.0, 1.0], n)
    return times_power_of_two(whole, np.maximum(balanced.columns, -1000))


def _turning_points(
    balanced: Balanced, border: Array, estimates: Estimates, options: Options
) -> Certificate:
    """The certificate of the problem of chains, with the turning points near the estimates."""
    W, own = balanced.problem, balanced.scaling
    chains = Balanced(chain_problem(W, border))
    points = estimates.points[estimates.simple]
    points = points[~(below_real_axis(points) & W.is_real)]
    vectors = jordan_chains(
        balanced.polynomial, points, times_power_of_two(border, -balanced.columns)
    )
    # From the scales of W to those of the chains. As a derivative, y has that of λ too.
    powers = np.concatenate([own.columns, own.columns - own.parameters[0]]) - chains.scaling.columns
    vectors = times_power_of_two(vectors, powers - powers.max())
    points = times_power_of_two(points, own.parameters - chains.scaling.parameters)
    usable = np.isfinite(vectors).all(axis=1)
    certificate = certify(chains, Refined(points[usable], vectors[usable]), options, complete=False)
    simple = certificate.found[certificate.found.by_krawczyk]
    certificate = refine_in_doubles(replace(certificate, found=simple), ACCURACY)
    return certificate if W.is_real else with_real_by_symmetry(certificate, W, FIRST_BITS)


def _are_enclosed(estimates: Estimates, balanced: Balanced, chains: Certificate) -> Array:
    """Which estimates stand for a point of the certificate."""
    centers = chains.scaling.from_balanced(chains.listed()[0].centers)
    is_enclosed = np.zeros(len(estimates.points), dtype=bool)
    if len(centers):
        is_enclosed[nearest(balanced.scaling.to_balanced(centers), estimates.points)] = True
    return is_enclosed


def _result(
    proof: CriticalProof, undecided: Array, kinds: Sequence[str] = (), remarks: Sequence[str] = ()
) -> CriticalPoints:
    certificate = proof.determinant or proof.chains
    found = certificate.listed()[0]
    evidence = certificate.completeness if certificate.complete else certificate.existence
    is_blank = not (len(found) or certificate.has_all_isolated)
    return CriticalPoints(
        certificate.scaling.from_balanced(found.centers) + 0.0,
        found.real,
        certificate.complete,
        Evidence.NUMERICAL if is_blank else evidence,
        tuple(kinds) or (TURNING,) * len(found),
        found.multiplicities,
        EnclosureList(found, certificate.scaling.parameters),
        undecided[display_order(undecided)],
        proof.bound.total,
        (_explanation(proof, len(undecided)), *remarks, *_remarks_on_symmetry(proof.equation)),
        proof,
    )


def _explanation(proof: CriticalProof, undecided: int) -> str:
    """Why the list is complete, or why that is not known."""
    if proof.determinant and proof.determinant.has_curve:
        return f"{_LINE} The others are all listed."
    if proof.determinant:
        return f"The exact count, with multiplicity, is {proof.determinant.found.total:,}."
    allowed = f"The degrees allow at most {plural(proof.bound.total, 'point')}"
    if proof.chains.meets_bound:
        return f"{allowed}, and that many are enclosed."
    if proof.chains.found.total + 2 * undecided == proof.bound.total > 0:
        return f"{allowed}. If the undecided ones are crossings, which count twice, that is all."
    return f"{allowed}; some of those may be at infinity, or count several times."


def _remarks_on_symmetry(W: PolynomialMatrix) -> list[str]:
    defects, sizes = (
        np.abs(each).max(axis=(1, 2)) for each in (W.stack - W.stack.conj().mT, W.stack)
    )
    if W.is_real or np.any(defects > _ROUNDING * sizes) or is_hermitian(W):
        return []
    return [
        "The matrices are Hermitian only to rounding error, so no point need be exactly real. "
        "Give (A + Aᴴ)/2 for each A to have the real ones proved."
    ]
