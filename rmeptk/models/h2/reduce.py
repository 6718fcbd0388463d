"""The globally best reduced model of a system, in the H2 norm."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb

from rmeptk.base import progress
from rmeptk.base.arguments import optional_flag
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.precision import precision
from rmeptk.drivers.certify import certify
from rmeptk.drivers.options import Options
from rmeptk.errors import InconclusiveError, InputError, OutOfTimeError, TooLargeError
from rmeptk.models.h2 import transfer
from rmeptk.models.h2.reduction import ReducedModel, Reduction
from rmeptk.models.h2.routh import squared_norm
from rmeptk.models.h2.selection import Selection, select_models
from rmeptk.models.h2.systems import coefficients_of, is_system, require_order
from rmeptk.models.h2.transfer import TransferFunction, highest_first
from rmeptk.models.h2.walsh import generic_count, problem_to_enclose
from rmeptk.results import Evidence, plural

#: Most eigenvalues that Walsh's equation may have.
MAX_EIGENVALUES = 30_000


def reduce_h2(
    numerator: Any,
    denominator: Any = None,
    order: int | None = None,
    *,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
) -> Reduction:
    """Every real, stable model b̂/â of an order at which ‖b/a − b̂/â‖ is stationary, and the best.

    The norm is that of H2, in continuous time. The models are among the eigenvalues of
    `h2_problem`, which are all enclosed. A local method such as IRKA finds one of them.

    Parameters
    ----------
    numerator, denominator : array_like
        The real coefficients of b and a, with the highest power first, taken exactly. Or give a
        system of scipy.signal or python-control in place of both: ``reduce_h2(system, order)``.
    order : int
        The order r, from 1 to one below the system's.
    prove : bool or None
        As for `rmeptk.count`, where the eigenvalues have to be counted.
    seed : int
        For the solver's random choices.
    time_budget : float or None
        Seconds, after which the models found so far are returned as `numerical`.

    Returns
    -------
    Reduction
        Its `best` is the global optimum, unless its `evidence` is `numerical`.

    Raises
    ------
    InputError
        If the system is unstable, is not strictly proper, has a pole that cancels a zero, has
        several inputs or outputs or is in discrete time, or the order is not below its own.
    InconclusiveError
        If no model was found, or one is outside the range of doubles; `OutOfTimeError` if for
        lack of time.
    TooLargeError
        If the system's order or the number of eigenvalues is past its limit.

    See Also
    --------
    h2_problem : The stationary models as eigenvalues.

    Examples
    --------
    >>> reduction = reduce_h2([2, 1, 4], [1, 6, 11, 6], 1)
    >>> reduction.best.denominator.round(4), round(reduction.best.error, 4), str(reduction.evidence)
    (array([1.    , 7.2276]), 0.2325, 'proved')
    >>> from scipy import signal
    >>> reduce_h2(signal.lti([], [-1, -3], 2), 1).best.poles.round(4)
    array([-0.5352+0.j])
    """
    options = Options(seed, optional_flag(prove, "prove"))
    with progress.time_budget(time_budget):
        system, r = _checked(numerator, denominator, order)
        notes = transfer.cancellation_notes(system)
        b, a = map(highest_first, system)
        norm = squared_norm(b, a)
        with precision(128):
            rounded = _doubles(b), _doubles(a), float(_doubles([arb(norm).sqrt()])[0])
        certificate = certify(problem_to_enclose(system, r), options=options)
        selection = select_models(system, r, norm, certificate)
        evidence, doubts = _evidence(selection)
        if not selection.models:
            kind = OutOfTimeError if progress.seconds_left() < 0 else InconclusiveError
            why = doubts[-1] if selection.undecided else selection.certificate.explanation()
            raise kind(f"no stable model was found. {why}".rstrip("."))
    models = tuple(
        ReducedModel(_doubles(top), _doubles(below), float(_doubles([error])[0]))
        for top, below, error, _ in selection.models
    )
    return Reduction(
        *rounded, r, models, models[0], evidence, (*doubts, *notes), selection.certificate
    )


def _checked(numerator: Any, denominator: Any, order: Any) -> tuple[TransferFunction, int]:
    if is_system(numerator):
        if denominator is not None and order is not None:
            raise InputError("a system has its own denominator: call reduce_h2(system, order)")
        order = denominator if order is None else order
        numerator, denominator = coefficients_of(numerator)
    elif denominator is None or order is None:
        raise InputError(
            "give the numerator, the denominator and the order, or else a system of scipy.signal "
            "or python-control and the order"
        )
    system = transfer.transfer_function(numerator, denominator)
    require_order(system.order)
    transfer.require_minimal_and_stable(system)
    n, r = system.order, transfer.reduced_order(order, system)
    if generic_count(n, r) > MAX_EIGENVALUES:
        most = max(each for each in range(1, r) if generic_count(n, each) <= MAX_EIGENVALUES)
        raise TooLargeError(
            f"the order {r} is too high for a system of order {n}: that is a problem with "
            f"{generic_count(n, r):,} eigenvalues, and the limit is {MAX_EIGENVALUES:,}. "
            f"Orders up to {most} are within it."
        )
    return system, r


def _evidence(selection: Selection) -> tuple[Evidence, list[str]]:
    """What it rests on that no model is missing, and the notes that go with that."""
    certificate, notes = selection.certificate, []
    if not certificate.complete:
        notes.append(f"A model may be missing, even the best. {certificate.explanation()}")
    if selection.undecided:
        notes.append(
            f"Left out: {plural(selection.undecided, 'eigenvalue')} that could not be shown to be "
            "a real, stable model, nor to be none."
        )
    evidence = Evidence.NUMERICAL if notes else certificate.completeness
    if evidence is Evidence.PROBABLE:
        notes.append("The eigenvalues were counted modulo primes; prove=True (--prove) does more.")
    if len(selection.leaders) > 1:
        notes.append("Another model has the same error as the best, to 17 digits.")
    return evidence, notes


def _doubles(numbers: Sequence[Any]) -> Array:
    """Balls or rational numbers, each rounded to its last bit."""
    with precision(128):
        balls = list(map(arb, numbers))
        for ball in balls:
            if not (ball.is_zero() or sys.float_info.min < abs(ball) < sys.float_info.max):
                raise InconclusiveError(
                    f"a coefficient or a norm, {ball.str(3, radius=False)}, is outside the range "
                    "of doubles; rescale the system's gain or its unit of time"
                )
    return frozen(np.array(balls, dtype=float))
