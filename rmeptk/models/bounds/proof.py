"""The lower bound of a fit: when it is sought, for how long, and its certificate."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb

from rmeptk.base import progress
from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.errors import OutOfTimeError, TooLargeError
from rmeptk.models.arma.elimination import Regression, schur_cohn
from rmeptk.models.bounds.basis import orthonormal_basis
from rmeptk.models.bounds.branching import branch_and_bound
from rmeptk.models.bounds.certificate import GAP, FitCertificate, rounded_up
from rmeptk.models.bounds.duality import ArmaBounds, LtiBounds
from rmeptk.models.bounds.model_cost import most_cost
from rmeptk.models.findings import Candidate, Findings
from rmeptk.models.rationals import to_fmpq, to_fraction
from rmeptk.models.series import Series

#: The longest series that gets a lower bound.
MAX_BOUNDED_LENGTH = 250_000

# In nominal seconds: the bound is sought by default if it usually takes the first at most, and it
# then gets the second. On request it gets the third, or else the time budget.
_USUAL_SECONDS, _DEFAULT_SECONDS, _REQUESTED_SECONDS = 5.0, 10.0, 120.0
# The memory of so many boxes is below 1 GB.
_MOST_BOXES = 4_000_000
# The doubles in the largest array of a batch of boxes, and how many such arrays there are.
_BATCH_ENTRIES, _ARRAYS = 150_000, 8
# The share by which both bounds are weakened, so that a recheck may round differently.
_LEEWAY = Fraction(1, 10**9)
# A model on the boundary has its zeros shrunk by the first share 2^−k that makes it admissible.
_SHRINKING_BITS = (64, 48, 40, 32, 28, 24, 20, 16, 12, 8, 4, 2, 1, 0)


def require_bounded_length(series: Series) -> None:
    """Refuse a proof for a series that is too long for a lower bound."""
    if len(series) > MAX_BOUNDED_LENGTH:
        raise TooLargeError(
            f"{len(series):,} values are past the reach of a proof, which is "
            f"{MAX_BOUNDED_LENGTH:,}; fit without one, or take fewer values"
        )


def bound_cost(
    series: Series,
    order: tuple[int, ...],
    found: Findings,
    prove: bool | None,
    refine: Callable[[Array], None],
) -> FitCertificate | None:
    """A lower bound for ARMA of order (p, q) or LTI of order (p,), if one is wanted.

    If a model is met that may be cheaper than those `found`, it is given to `refine`: as γ for
    ARMA, and as (a₀, ..., a_p) for LTI. If time runs out, the bound so far is returned.
    """
    if prove is False or len(series) > MAX_BOUNDED_LENGTH:
        return None
    nothing = FitCertificate(series, order, 0.0)
    if not found.least_admissible_cost():
        return nothing
    if not prove and _usual_seconds(series, order) > _USUAL_SECONDS:
        return None
    with suppress(OutOfTimeError):
        return _search_boxes(nothing, found, _allowed_boxes(series, order, prove), refine)
    return nothing


def with_model(certificate: FitCertificate, model: Candidate | None) -> FitCertificate:
    """The certificate with a model, admissible or on the boundary of those, and its proved cost."""
    if model is None:
        return certificate
    series, p, reported = certificate.series, certificate.order[0], model.point.cost
    parameters = list(map(_exactly, model.parameters))
    if not reported and model.is_proved:
        parameters[:p] = map(to_fraction, Regression(series, p).least_squares())
    alpha, gamma = parameters[:p], parameters[p:]
    if len(certificate.order) == 1:
        cost = most_cost(series, alpha, alpha)
    else:
        alpha, gamma = _just_stable(alpha), _just_stable(gamma)
        cost = most_cost(series, alpha, gamma)
    return replace(
        certificate,
        lower_bound=min(certificate.lower_bound, reported),
        parameters=(*alpha, *gamma),
        cost=max(rounded_up(cost * (1 + _LEEWAY)), reported),
    )


def _search_boxes(
    nothing: FitCertificate, found: Findings, most_boxes: int, refine: Callable[[Array], None]
) -> FitCertificate:
    series, order = nothing.series, nothing.order
    p, is_lti = order[0], len(order) == 1
    entries = _entries_per_box(series, order)
    require_memory(8 * _ARRAYS * entries, "bounding the cost")
    regression = Regression(series, p)
    if regression.fits_exactly or (is_lti and regression.rank < p):
        return nothing
    basis = orthonormal_basis(regression)
    known_cost, degree = found.least_admissible_cost(), _factor_degree(found, order)
    bounds = LtiBounds(basis) if is_lti else ArmaBounds(basis, order[1], degree)
    unit = bounds.unit * series.in_integers[1] ** 2
    cover = branch_and_bound(
        bounds,
        bounds.cubes,
        bounds.dimension,
        rounded_up(Fraction(known_cost) / unit) if known_cost < math.inf else math.inf,
        gap=float(GAP) / 2,  # the rest is for the rounding errors in the bound and in the model
        most_boxes=most_boxes,
        batch=max(1, _BATCH_ENTRIES // entries),
    )
    if cover.cheaper is not None:
        with progress.overtime():
            refine(bounds.model(cover.cheaper))
    lower_bound = 0.0 - rounded_up(-Fraction(cover.lower_bound) * unit * (1 - _LEEWAY))
    matrix = basis.matrix / (2**basis.bits * series.in_integers[1])
    return FitCertificate(series, order, lower_bound, matrix, cover.trees, degree)


def _factor_degree(found: Findings, order: tuple[int, ...]) -> int:
    """One factor takes the fewest boxes, unless the best model is on the boundary.

    There, whole curves of its reflection coefficients may give the same γ, and each of their points
    needs small boxes. With quadratic factors, such curves run along an axis.
    """
    is_lowest = found.boundary and found.boundary.point.cost <= found.least_admissible_cost()
    return 2 if is_lowest else max(order[-1], 2)


def _allowed_boxes(series: Series, order: tuple[int, ...], prove: bool | None) -> int:
    if prove and progress.seconds_left() < math.inf:
        return _MOST_BOXES
    seconds = _REQUESTED_SECONDS if prove else _DEFAULT_SECONDS
    return min(_MOST_BOXES, int(seconds / _seconds_per_box(series, order)))


def _entries_per_box(series: Series, order: tuple[int, ...]) -> int:
    p, d = order[0], order[-1]
    return len(series) * (max(p, d) + 1) + (1 << d) * (d + 1)


def _seconds_per_box(series: Series, order: tuple[int, ...]) -> float:
    """Fitted to timings on one core, as is `_usual_seconds`."""
    d, sides = order[-1], 1 if len(order) == 1 else order[0] + 1
    return 2e-6 + 7e-9 * len(series) * (d + 2) * (sides + 2) + 15e-9 * (1 << d) * (d + 1) ** 2


def _usual_seconds(series: Series, order: tuple[int, ...]) -> float:
    p, d, words = order[0], order[-1], 1 + series.bits / 128
    exact = 4e-7 * len(series) * (2 * p + 8 * d + 16) * words + 5e-9 * (p + 1) ** 4 * words**2
    return exact + 6 * 10.0**d * _seconds_per_box(series, order)


def _exactly(number: Any) -> Fraction:
    return to_fraction(number.mid().fmpq()) if isinstance(number, arb) else Fraction(number)


def _just_stable(coefficients: Sequence[Fraction]) -> list[Fraction]:
    """Those of a monic polynomial, its zeros shrunk alike until they are in the open unit disk."""
    radii = [Fraction(1), *(1 - Fraction(1, 2**bits) for bits in _SHRINKING_BITS)]
    shrunk = ([c * radius**i for i, c in enumerate(coefficients, 1)] for radius in radii)
    return next(each for each in shrunk if schur_cohn([1, *map(to_fmpq, each)]))
