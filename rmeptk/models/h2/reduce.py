"""The globally best reduced model of a system, in the H2 norm.

Local methods give a model, a branch and bound shows that none is better or meets one that is, and
where it is quick, Walsh's equation gives every stationary model.
"""

from typing import Any

import numpy as np
from flint import arb

from rmeptk.base import progress
from rmeptk.base.arguments import optional_flag
from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.drivers.options import Options
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.models.h2 import transfer
from rmeptk.models.h2.bound import ErrorBound, bound_error
from rmeptk.models.h2.enclosed import EnclosedModel, by_error, refine_model
from rmeptk.models.h2.listing import Listing, is_listed, list_models
from rmeptk.models.h2.realization import BITS, realize
from rmeptk.models.h2.reduction import CLOSED_GAP, ReducedModel, Reduction, Workings
from rmeptk.models.h2.rounding import (
    error_as_rounded,
    is_in_range,
    round_lower_bound,
    round_model,
    to_doubles,
)
from rmeptk.models.h2.search import descend, local_minima
from rmeptk.models.h2.systems import (
    GivenSystem,
    is_system,
    read_system,
    reading_budget,
    require_order,
)
from rmeptk.models.h2.transfer import Plant, highest_first
from rmeptk.results import Evidence

#: Highest order of a reduced model.
MAX_REDUCED_ORDER = 30
#: The error is bounded up to this order by default, and with ``prove=True`` up to the second.
DEFAULT_BOUNDED_ORDER, MAX_BOUNDED_ORDER = 6, 8
#: Most boxes of a bound, and most entries of their vectors; the checker reads that many.
MAX_BOXES, MAX_ENTRIES = 199_000, 7 * 10**6

# Nominal seconds for the bound by default, and ahead of a listing that may make it needless.
_DEFAULT_SECONDS, _BRIEF_SECONDS = 10, 1.5
# Doubles choose no useful vector if the error is below this share of the norm.
_LEAST_SHARE = 1e-13
# Two refined denominators that agree to this share are one.
_SAME_MODEL = 2.0**-50
# Up to this order the poles and the zeros are compared, which takes long for a high one.
_COMPARED_ORDER = 50


def reduce_h2(
    numerator: Any,
    denominator: Any = None,
    order: int | None = None,
    *,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
    discrete: bool | None = None,
) -> Reduction:
    """The stable model b̂/â of an order with the least H2 error ‖b/a − b̂/â‖, and a proof of that.

    The search starts from balanced truncation and IRKA, and a branch and bound proves a
    `lower_bound` on the error of every stable model. Where it takes seconds, all the models at
    which the error is stationary are listed too.

    Parameters
    ----------
    numerator, denominator : array_like
        The real coefficients of b and a, with the highest power first, taken exactly. Or give a
        whole system in place of both, as in ``reduce_h2(system, order)``: one of scipy.signal or
        python-control, a tuple (A, B, C) or (A, B, C, D), or text such as "1 / (s^2 + 3s + 2)".
    order : int
        The order r, from 1 to one below the system's.
    prove : bool or None
        If True, bound the error and list the stationary models as far as the limits allow, and
        count eigenvalues as `rmeptk.count` then does.
    seed : int
        For the solver's random choices.
    time_budget : float or None
        Seconds, after which the best model so far is returned with the bound so far. The local
        methods always run to their end. The exact conversion of matrices gets 10 s at least, and
        raises `OutOfTimeError` if it is not done in time.
    discrete : bool or None
        Whether the system is in discrete time. By default it is only if it says so itself.

    Returns
    -------
    Reduction
        No stable model has an error below its `lower_bound`. Unless its `evidence` is `numerical`,
        its `models` are all the stationary ones, and its `best` is exactly the global optimum.

    Raises
    ------
    InputError
        If the system is unstable, has an infinite H2 norm or several inputs or outputs, or the
        order is not below its own.
    InconclusiveError
        If no model was found, or one is outside the range of doubles.
    TooLargeError
        If the order of the system or of the model is past its limit.

    See Also
    --------
    h2_problem : The stationary models as eigenvalues.

    Examples
    --------
    >>> reduction = reduce_h2([2, 1, 4], [1, 6, 11, 6], 1)
    >>> reduction.best.denominator.round(4), round(reduction.best.error, 4), str(reduction.evidence)
    (array([1.    , 7.2276]), 0.2325, 'proved')
    >>> reduction.lower_bound > (1 - 1e-6) * reduction.best.error
    True
    >>> from scipy import signal
    >>> reduce_h2(signal.dlti([1, 0.5], [1, -0.7, 0.1]), 1).best.poles.round(4)
    array([0.6999+0.j])
    """
    options = Options(seed, optional_flag(prove, "prove"))
    with progress.time_budget(time_budget):
        discrete = optional_flag(discrete, "discrete")
        with reading_budget():
            given, order = _system_and_order(numerator, denominator, order)
        with progress.overtime():
            plant, r, notes = _checked(given, order, discrete)
            search = _Search(plant, r)
        listing = search.run(options)
    with progress.overtime():
        return _reduction(search, listing, notes)


def _system_and_order(numerator: Any, denominator: Any, order: Any) -> tuple[GivenSystem, Any]:
    """From either form of the call."""
    if is_system(numerator):
        if denominator is not None and order is not None:
            raise InputError("a system has its own denominator: call reduce_h2(system, order)")
        return read_system(numerator), denominator if order is None else order
    if denominator is None or order is None:
        raise InputError(
            "give the numerator, the denominator and the order, or else a system of scipy.signal "
            "or python-control and the order"
        )
    return GivenSystem(numerator, denominator), order


def _checked(given: GivenSystem, order: Any, discrete: bool | None) -> tuple[Plant, int, list[str]]:
    """The system, the order, and the notes on the system."""
    if {discrete, given.discrete} == {True, False}:
        own = "discrete" if given.discrete else "continuous"
        raise InputError(
            f"the system says that it is in {own} time; leave out discrete (--discrete)"
        )
    discrete = bool(discrete or given.discrete)
    system = transfer.transfer_function(given.numerator, given.denominator, discrete)
    require_order(system.order)
    r = transfer.reduced_order(order, system)
    if r > MAX_REDUCED_ORDER:
        raise TooLargeError(f"the order {r} is too high: the limit is {MAX_REDUCED_ORDER}")
    plant, notes = transfer.stable_plant(system, discrete, r), []
    if plant.given.order < system.order:
        notes.append(
            f"Stable poles cancel zeros exactly, which lowers the system's order from "
            f"{system.order} to {plant.given.order}."
        )
    if plant.given.order <= _COMPARED_ORDER:
        notes += transfer.cancellation_notes(plant)
    return plant, r, notes


class _Search:
    """The models from local methods, which it starts with, and the best bound so far."""

    def __init__(self, plant: Plant, r: int) -> None:
        self.plant, self.r = plant, r
        self.realization = realize(plant.continuous)
        self.stationary: list[EnclosedModel] = []
        self.others: list[EnclosedModel] = []
        self.bound: ErrorBound | None = None
        self.postponed: tuple[float, int] | None = None
        for ratios in local_minima(self.realization, r, plant.discrete):
            self._add(ratios)

    def run(self, options: Options) -> Listing:
        """Bound the error, and list the stationary models."""
        system, prove = self.plant.continuous, options.prove
        # Boxes are quicker than a list, so they go first if the list may not be finished.
        may_be_cut = prove or self.r == 1 or progress.seconds_left() < np.inf
        if may_be_cut and is_listed(system, self.r, prove):
            self._bound(prove, _BRIEF_SECONDS)
        listing = list_models(system, self.realization, self.r, options)
        self.stationary = _distinct([*listing.models, *self.stationary])
        if self.is_closed():
            return listing
        if listing.evidence is not Evidence.PROVED:
            self._bound(prove, np.inf if prove else _DEFAULT_SECONDS)
        elif prove:  # the list closes the gap, but only boxes can stand in a certificate
            self._bound(prove, _DEFAULT_SECONDS)
        elif not may_be_cut:
            self.postponed = self._plan(prove, _BRIEF_SECONDS)
        return listing

    def is_closed(self) -> bool:
        """Whether the bound has reached the least error that is known."""
        return self.bound is not None and self.bound.share >= self._least() * (1 - CLOSED_GAP)

    def _least(self) -> float:
        """The least error so far, as a share of the norm."""
        with precision(BITS):
            errors = (model.error for model in (*self.stationary, *self.others))
            return min((float(error / self.realization.norm) for error in errors), default=1)

    def _plan(self, prove: bool | None, seconds: float) -> tuple[float, int] | None:
        """The error for a bound to reach, and the boxes that these seconds allow; None for none."""
        n, r, known = self.plant.continuous.order, self.r, self._least()
        if r > (MAX_BOUNDED_ORDER if prove else DEFAULT_BOUNDED_ORDER) or known < _LEAST_SHARE:
            return None
        seconds_a_box = 1e-4 + 1e-5 * 2**r + 1e-6 * n * r + 3e-9 * n**2 * r
        return known, int(min(seconds / seconds_a_box, MAX_BOXES, MAX_ENTRIES / n))

    def _bound(self, prove: bool | None, seconds: float) -> None:
        if (plan := self._plan(prove, seconds)) is None:
            return
        bound = bound_error(self.realization, self.r, *plan)
        if bound.share > (self.bound.share if self.bound else 0):
            self.bound = bound
        if bound.cheaper is not None:
            self._add(descend(self.realization, bound.cheaper))

    def _add(self, ratios: Array) -> None:
        with progress.overtime():
            refined = refine_model(self.plant.continuous, self.realization, ratios)
        if refined is not None:
            model, is_stationary = refined
            if is_stationary:
                self.stationary = _distinct([*self.stationary, model])
            else:
                self.others.append(model)


def _distinct(models: list[EnclosedModel]) -> list[EnclosedModel]:
    """Each model but those that repeat an earlier one."""
    kept: list[EnclosedModel] = []
    with precision(BITS):
        for model in models:
            pairs = (zip(model.denominator, each.denominator, strict=True) for each in kept)
            if not any(all(abs(x - y) < _SAME_MODEL * x for x, y in pair) for pair in pairs):
                kept.append(model)
    return kept


def _reduction(search: _Search, listing: Listing, system_notes: list[str]) -> Reduction:
    plant, notes = search.plant, [*listing.notes, *system_notes]
    with precision(BITS):
        norm = arb(plant.feedthrough) ** 2 + plant.own_norm(search.realization.norm) ** 2
        rounded_norm = float(to_doubles([norm.sqrt()])[0])
    found = listing.models
    if listing.evidence is Evidence.NUMERICAL:
        found = by_error(search.stationary)
        other = next(iter(by_error(search.others)), None)
        if other and all(other.error < each.error for each in found):
            found = [other, *found]
            notes.append("The best model is where a descent stopped, and may not be stationary.")
    if not found:
        raise InconclusiveError(f"no stable model was found. {' '.join(notes)}".rstrip(". "))
    models = tuple(round_model(plant, model) for model in found)
    lower_bound = _lower_bound(search, listing)
    if lower_bound is None:
        notes.append("No lower bound on the error was proved, so a better model may exist.")
    b, a = map(highest_first, plant.given)
    return Reduction(
        to_doubles(b, strict=False),
        to_doubles(a, strict=False),
        rounded_norm,
        search.r,
        models,
        models[0],
        listing.evidence,
        (*notes, *_rounding_notes(plant, models[0])),
        listing.certificate,
        lower_bound,
        plant.discrete,
        Workings(plant, search.bound, search.postponed),
    )


def _lower_bound(search: _Search, listing: Listing) -> float | None:
    """That of the boxes, which a certificate can show, unless only a whole list closes the gap."""
    with precision(BITS):
        errors = [search.realization.norm * (search.bound.share if search.bound else 0)]
    if listing.evidence is Evidence.PROVED and not search.is_closed():
        # Postponed boxes must be able to confirm the bound, so it leaves them their gap.
        share = 1 - 0.9 * CLOSED_GAP if search.postponed else 1
        with precision(BITS):
            errors = [model.error * share for model in listing.models]
    return min(round_lower_bound(search.plant, error) for error in errors) or None


def _rounding_notes(plant: Plant, best: ReducedModel) -> list[str]:
    notes = []
    if (error := error_as_rounded(plant, best)) > best.error * (1 + CLOSED_GAP):
        effect = f"has the error {error:.7g}" if np.isfinite(error) else "is not stable"
        notes.append(f"With its coefficients rounded to doubles, the best model {effect}.")
    if not all(is_in_range(each) for part in plant.given for each in part.coeffs()):
        notes.append(
            "Some of the system's coefficients are outside the range of doubles, and are shown as "
            "infinite or 0. The reduction used their exact values."
        )
    return notes
