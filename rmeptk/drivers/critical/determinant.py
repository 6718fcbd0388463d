"""Critical points by exact algebra on f = det W, which decides what the chains leave open."""

from dataclasses import replace
from random import Random

import numpy as np

from rmeptk import exact
from rmeptk.base.arrays import Array
from rmeptk.drivers.certify import certify
from rmeptk.drivers.critical.result import CROSSING, TURNING, UNDECIDED
from rmeptk.drivers.options import CHECK_PATIENCE, Options
from rmeptk.drivers.solution import ACCURACY
from rmeptk.errors import InconclusiveError, InputError, NormalRankError, OutOfTimeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.sharpening import refine_in_doubles
from rmeptk.problem import RMEP, PolynomialMatrix, System

#: The determinant is expanded for at most this order, or half of it with irrational entries...
MAX_ORDER = 8
#: ...and this bound on the critical points.
MAX_POINTS = 120


def require_nonzero(equation: PolynomialMatrix) -> None:
    """`NormalRankError` if the determinant is 0 for all λ and μ."""
    try:
        exact.require_full_rank(_on_line(equation, 0))
    except NormalRankError:
        first, second = equation.parameters
        raise NormalRankError(
            f"the matrix is singular for every {first} and {second}, so every point is critical"
        ) from None


def require_no_repeated_factor(equation: PolynomialMatrix, seed: int) -> None:
    """`InputError` if W(·, μ) has a multiple eigenvalue at a random μ, and so at every μ.

    Entries like π leave that undecided.
    """
    system = _on_line(equation, Random(seed).getrandbits(40) + 1)
    try:
        count = exact.count(system, prove=False, seed=seed)
    except OutOfTimeError:
        raise
    except InconclusiveError:
        return
    if count.finite != count.distinct:
        first, second = equation.parameters
        raise InputError(
            f"the determinant has a repeated factor: some eigenvalue {first} is multiple for every "
            f"{second}, so whole curves are critical. If a symmetry repeats a block of the matrix, "
            "give that block once"
        )


def _on_line(equation: PolynomialMatrix, value: int) -> System:
    """W(λ, μ)x = 0 and μ = value."""
    return System([equation.exact_coefficients, {(0, 0): [[-value]], (0, 1): [[1]]}])


def is_small(equation: PolynomialMatrix, bound: int) -> bool:
    """Whether exact algebra is tried."""
    is_rational = not any(term.irrationals() for term in equation.terms.values())
    return equation.n <= (MAX_ORDER if is_rational else MAX_ORDER // 2) and bound <= MAX_POINTS


def certify_determinant(
    equation: PolynomialMatrix, candidates: Array, options: Options
) -> tuple[Certificate, tuple[str, ...]] | None:
    """The certificate of f = ∂f/∂λ = 0, and the kind of each point that it lists.

    None unless it has every isolated point.
    """
    from rmeptk.symbolic import MatrixPolynomial, maximal_minors

    polynomial = MatrixPolynomial(equation.exact_coefficients)
    options, symbols = replace(options, patience=CHECK_PATIENCE), polynomial.parameters
    try:
        f = maximal_minors(polynomial)[0]
        by_first, by_second = (f.diff(each) for each in symbols)
        critical = RMEP.from_sympy([f, by_first], symbols)
        singular = RMEP.from_sympy([f, by_first, by_second], symbols)
        certificate = refine_in_doubles(certify(critical, candidates, options), ACCURACY)
        if not certificate.has_all_isolated:
            return None
        return certificate, _kinds(certificate, singular, options)
    except InputError:  # the expansion is too long, or leaves the range of doubles
        return None


def _kinds(certificate: Certificate, singular: RMEP, options: Options) -> tuple[str, ...]:
    """A simple point is a turning point, and a multiple one is a crossing if ∂f/∂μ = 0 too."""
    multiple = np.flatnonzero(certificate.listed()[0].multiplicities > 1).tolist()
    discs = _own_discs(certificate)
    kinds = [TURNING] * len(discs)
    if not multiple:
        return tuple(kinds)
    crossings = certify(singular, None, options)
    if not crossings.has_all_isolated:
        return tuple(UNDECIDED if row in multiple else TURNING for row in range(len(discs)))
    for crossing in _own_discs(crossings):
        rows = [row for row in multiple if not discs[row].is_apart_from(crossing)]
        # Each crossing is a listed point, unless there is a line of others.
        is_sure = len(rows) == 1 and certificate.complete
        for row in rows:
            kinds[row] = CROSSING if is_sure else UNDECIDED
    return tuple(kinds)


def _own_discs(certificate: Certificate) -> list[Discs]:
    """The listed enclosures, in the problem's own parameters."""
    found, powers = certificate.listed()[0], certificate.scaling.parameters.tolist()
    return [found.discs(row).scaled(powers) for row in range(len(found))]
