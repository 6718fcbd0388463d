"""The globally best LTI model of a series."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from flint import arb

from rmeptk.base import progress
from rmeptk.base.arguments import optional_flag
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.limits import require_memory
from rmeptk.base.precision import precision
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.models.arma.cost import lagged
from rmeptk.models.arma.elimination import Regression
from rmeptk.models.fits import Fit, Kind, StationaryPoint, best_of, by_cost
from rmeptk.models.lti import exact, search
from rmeptk.models.lti.cost import Cost
from rmeptk.models.lti.polynomials import NARROWEST, chart_basis
from rmeptk.models.lti.search import ROUNDING, Estimate
from rmeptk.models.series import Series, as_series, check_order
from rmeptk.results import Evidence

#: Highest order.
MAX_ORDER = 20
#: By order, the longest series that is proved by default, and the longest on request.
REACH = {1: (1000, 5000), 2: (32, 60), 3: (10, 14)}

# Exact arithmetic takes data of at most this many bits, from the largest value to the last digit.
_MOST_BITS = 400
# A proof may take this many times the boxes that it usually needs; more if it was asked for.
_PATIENCE, _PATIENCE_ON_REQUEST = 6, 40
# A search cannot tell an a₀ below this from 0; at a degenerate point, below its square root.
_INFINITE = 1e-11
# Rounding errors above this share of the misfit deserve a note.
_BLURRED = 1e-3
# The complex arrays of the search, for each value and each coefficient of a model.
_BYTES_PER_VALUE = 12 * 16


@dataclass
class _Outcome:
    """What a route finds. `beyond` is the least cost that is known at a₀ = 0."""

    evidence: Evidence
    method: str
    notes: list[str] = field(default_factory=list)
    points: list[StationaryPoint] = field(default_factory=list)
    precise: dict[StationaryPoint, list[arb]] = field(default_factory=dict)
    beyond: float = math.inf
    is_blurred: bool = False
    is_exact: bool = False

    def add(self, alpha: Any, cost: float, kind: Kind) -> StationaryPoint:
        self.points.append(StationaryPoint(frozen(np.array(alpha) + 0.0), cost, kind, True))
        return self.points[-1]


def fit_lti(
    y: Any,
    order: int,
    *,
    remove_mean: bool = False,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
) -> Fit:
    """The real stationary points of the least-squares LTI(p) fit, and the best model.

    The cost of α is the least ‖y − ŷ‖² with ŷ_{k+p} + α₁ŷ_{k+p−1} + ... + α_pŷ_k = 0 for
    k = 1, ..., N − p (Hochstenbach, Košir and Plestenjak, 2023, section 7). Every real α is
    admissible, stable or not.

    Parameters
    ----------
    y : (N,) array_like or pandas Series
        Taken exactly, with N at least 2p.
    order : int
        The order p.
    remove_mean : bool
        Subtract the mean first.
    prove : bool or None
        Whether to try to prove that no point is missing. By default that is tried up to N = 1,000,
        32 and 10 for p = 1, 2 and 3. Otherwise a search lists local minima.
    seed : int
        For the starting points of the search.
    time_budget : float or None
        Seconds, after which `OutOfTimeError` is raised.

    Returns
    -------
    Fit
        Its `evidence` says whether the proof succeeded, and its `notes` why not.

    Raises
    ------
    InputError
        If the series has a gap, or is constant or too short.
    TooLargeError
        If the order, the memory or a proof that was asked for is past its limit.

    Examples
    --------
    >>> fit = fit_lti([8, 5, 2, 1, 1], 1)
    >>> fit.best.parameters.round(4), str(fit.evidence)
    (array([-0.5448]), 'proved')
    """
    p, seed = check_order(order, "the order", 1), check_order(seed, "the seed")
    prove = optional_flag(prove, "prove")
    if p > MAX_ORDER:
        raise TooLargeError(f"the order may be at most {MAX_ORDER}")
    with progress.time_budget(time_budget):
        series = as_series(y, 2 * p, f"LTI({p})", remove_mean)
        require_memory(_BYTES_PER_VALUE * len(series) * (p + 1), f"fitting LTI({p})")
        return _report(series, p, _route(series, p, prove, np.random.default_rng(seed)))


def _route(series: Series, p: int, prove: bool | None, rng: np.random.Generator) -> _Outcome:
    is_short = len(series) <= REACH.get(p, (0, 0))[bool(prove)]
    is_within = is_short and max(map(abs, series.whole[0])).bit_length() <= _MOST_BITS
    if prove and not is_within:
        longest = ", ".join(f"{most:,} for order {each}" for each, (_, most) in REACH.items())
        raise TooLargeError(
            f"proving LTI({p}) on these {len(series):,} values is past the reach of exact "
            f"arithmetic: at most {longest}, spanning {_MOST_BITS} bits; fit without a proof"
        )
    spread = np.linalg.svd(lagged(series.values, p) / np.abs(series.values).max(), compute_uv=False)
    spread = np.append(spread / spread[0], 0)
    is_narrow = spread[p - 1] < NARROWEST
    will_prove = bool(prove) or (prove is None and is_within and not is_narrow)
    regression = Regression(series, p) if prove is not False and spread[p] < ROUNDING else None
    is_exact = regression is not None and regression.fits_exactly
    if regression and is_exact and (regression.rank < p or not will_prove):
        return _exact_fit(regression.autoregression(0))
    if will_prove:
        outcome = _prove(series, p, _PATIENCE_ON_REQUEST if prove else _PATIENCE, rng)
        return replace(outcome, is_exact=is_exact)
    outcome = _Outcome(Evidence.NUMERICAL, "search")
    if is_within and prove is None:
        outcome.notes.append("No proof was tried, as a lower order fits nearly as well.")
    cost = Cost(series.values)
    _add_estimates(outcome, cost, p, search.minima(cost, p, rng))
    outcome.notes.append(
        f"Only local minima are listed. A search from {search.count_starts(len(series), p)} "
        "starts found them, and may have missed others."
    )
    return outcome


def _exact_fit(point: StationaryPoint) -> _Outcome:
    note = "The series fits exactly, and only the model of cost 0 is listed."
    outcome = _Outcome(Evidence.PROVED, "least squares", [note], is_exact=True)
    if point.kind is Kind.DEGENERATE:
        outcome.notes.append("It stands for many: α is not unique. Try a lower order.")
    outcome.add(point.parameters, 0.0, point.kind)
    return outcome


def _prove(series: Series, p: int, patience: int, rng: np.random.Generator) -> _Outcome:
    y, unit = series.whole
    if p == 1:
        outcome, proof = _Outcome(Evidence.PROVED, "root isolation"), exact.first_order(y)
    else:
        usual = 2500 + 2 ** (p + 1) * (len(y) - p) ** p
        outcome = _Outcome(Evidence.PROVED, "subdivision")
        proof = exact.higher_order(y, chart_basis(series.values, p), patience * usual)
    for point in proof.points:
        with precision(exact.BITS):
            value = float(point.cost * unit.numerator**2 / unit.denominator**2)
        value = 0.0 if point.cost.contains(0) else value
        if point.model[0].is_zero():
            outcome.beyond = min(outcome.beyond, value)
        else:
            alpha = exact.parameters(point.model)
            outcome.precise[outcome.add(alpha, value, point.kind)] = point.model
    if proof.undecided:
        cost = Cost(series.values)
        minima = [each for each in search.minima(cost, p, rng) if len(each.model) > p]
        found = search.stationary(cost, np.array(proof.undecided), minima, rng)
        known = [np.array(point.model, dtype=float) for point in proof.points]
        found = [x for x in found if not any(search.is_same(x.model, a) for a in known)]
        outcome.evidence = Evidence.NUMERICAL
        outcome.notes.append(
            "The proof did not finish, as happens at degenerate points and in narrow valleys. "
            "A search covered the rest, and may have missed points."
        )
        _add_estimates(outcome, cost, p, found)
    return outcome


def _add_estimates(outcome: _Outcome, cost: Cost, p: int, estimates: list[Estimate]) -> None:
    if not estimates and not outcome.points:
        raise InconclusiveError("no search converged; try a lower order or another seed")
    if estimates and len(estimates[0].model) <= p:
        model = estimates[0].model
        outcome.notes.append(f"Order {len(model) - 1} suffices, so one model stands for many.")
        padded = np.pad(model, (0, p + 1 - len(model)))
        estimates = [estimates[0]._replace(model=padded, kind=Kind.DEGENERATE)]
    elif any(each.kind is Kind.DEGENERATE for each in estimates):
        outcome.notes.append("A degenerate point stands for all of its cost, maybe a curve.")
    for model, misfit, _, kind in estimates:
        value = (misfit * cost.norm) ** 2
        if abs(model[0]) > _INFINITE ** (0.5 if kind is Kind.DEGENERATE else 1):
            outcome.add(model[1:] / model[0], value, kind)
        else:
            is_zero = search.is_rounding(misfit, len(cost.values))
            outcome.beyond = min(outcome.beyond, 0.0 if is_zero else value)
    outcome.is_blurred = bool(estimates) and estimates[0].noise > _BLURRED * estimates[0].misfit


def _fits_to_rounding(values: Array, point: StationaryPoint) -> bool:
    model = np.r_[1.0, point.parameters]
    p, misfit = len(model) - 1, math.sqrt(point.cost) / float(np.linalg.norm(values))
    sizes = np.maximum.accumulate(np.abs(values))[p:] * np.abs(model).sum()
    is_obeyed = np.all(np.abs(model @ lagged(values, p)) <= ROUNDING * sizes)
    return bool(is_obeyed) and search.is_rounding(misfit, len(values))


def _report(series: Series, p: int, outcome: _Outcome) -> Fit:
    points, notes = list(by_cost(outcome.points)), outcome.notes
    if outcome.is_exact:
        points[0] = replace(points[0], cost=0.0)
    elif points and _fits_to_rounding(series.values, points[0]):
        points[0] = replace(points[0], cost=0.0)
        notes.insert(0, "The series fits to rounding error, which is reported as cost 0.")
    elif outcome.is_blurred:
        notes.append("Rounding errors blur the least cost.")
    # The least cost of all is a minimum, even where the Hessian is singular.
    is_global = points and points[0].cost <= outcome.beyond * (1 + ROUNDING)
    best = points[0] if is_global else best_of(points)
    if not is_global:
        notes.append(
            f"The cost falls to {outcome.beyond:.7g} as α grows without bound, so it has no global "
            "minimum. Such a model fits the last value apart from the rest."
        )
    fitted = residuals = None
    if best:
        residuals = frozen(_residuals(series, best, outcome.precise.get(best)))
        fitted = frozen(series.values - residuals)
    return Fit(
        model="LTI",
        order=(p,),
        points=tuple(points),
        best=best,
        evidence=outcome.evidence,
        method=outcome.method,
        series=series.values,
        mean=series.mean,
        fitted=fitted,
        residuals=residuals,
        notes=tuple(notes),
    )


def _residuals(series: Series, point: StationaryPoint, precise: list[arb] | None) -> Array:
    if not point.cost:
        return np.zeros(len(series))
    if precise:
        return exact.residuals(*series.whole, precise)
    cost = Cost(series.values)
    return cost.norm * cost.residuals(np.r_[1.0, point.parameters])
