"""The globally best LTI model of a series."""

import math
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import optional_flag, whole_number
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.limits import require_memory
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.models.arma.elimination import Regression
from rmeptk.models.bounds.certificate import FitCertificate
from rmeptk.models.bounds.proof import bound_cost, require_bounded_length, with_model
from rmeptk.models.findings import ROUNDING_NOTE, Candidate, Findings, ProofError, by_cost, cheapest
from rmeptk.models.fits import Fit, Kind
from rmeptk.models.lti import exact, search
from rmeptk.models.lti.cost import Cost
from rmeptk.models.lti.polynomials import NARROWEST
from rmeptk.models.series import ROUNDING, Series, as_series, lagged
from rmeptk.results import Evidence

#: Highest order.
MAX_ORDER = 20
#: By order, the longest series whose points are all listed by default, and on request.
REACH = {1: (1000, 5000), 2: (32, 60), 3: (10, 14)}

# Exact arithmetic takes data of at most this many bits, from the largest value to the last digit.
_MOST_BITS = 400
# A proof may take this many times the boxes that it usually needs; more if it was asked for.
_PATIENCE, _PATIENCE_ON_REQUEST = 6, 40
# Models that only see an end of the series below this share of its peak all cost nearly the same.
# Subdivision then needs many times its usual boxes, which matters past so few values.
_FAINT, _FEW = 1e-5, 8
# A search cannot tell an a₀ below this from 0; at a degenerate point, below its square root.
_INFINITE = 1e-11
# Rounding errors above this share of the misfit deserve a note.
_BLURRED = 1e-3
# A minimum is new if it is cheaper than the others by this share.
_CHEAPER = 1e-7
# The complex arrays of the search, for each value and each coefficient of a model.
_BYTES_PER_VALUE = 12 * 16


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
        Taken exactly, with N at least 2p. Times in the index put the values in order.
    order : int
        The order p.
    remove_mean : bool
        Subtract the mean first.
    prove : bool or None
        Whether to prove a `lower_bound`, and for a short series that no point is missing. By
        default each is tried if it should take seconds. True allows minutes, or the bound the
        whole budget.
    seed : int
        For the starting points of the search.
    time_budget : float or None
        Seconds. If they run out before the points are found, `OutOfTimeError` is raised; after
        that, the `lower_bound` so far is returned.

    Returns
    -------
    Fit
        Its `evidence` says whether all points are listed, and its `notes` why not.

    Raises
    ------
    InputError
        If the series or its times have a gap, or it is constant or too short.
    InconclusiveError
        If no search converges, or a proof that was asked for leaves the range of doubles.
    TooLargeError
        If the order, the memory or a proof that was asked for is past its limit.

    See Also
    --------
    fit_arma : A model of a noisy process.
    rmeptk.models.lti_problem : The stationary points as eigenvalues.

    Examples
    --------
    >>> fit = fit_lti([8, 5, 2, 1, 1], 1)
    >>> fit.best.parameters.round(4), str(fit.evidence)
    (array([-0.5448]), 'proved')
    """
    p, seed = whole_number(order, "the order", 1), whole_number(seed, "the seed")
    prove = optional_flag(prove, "prove")
    if p > MAX_ORDER:
        raise TooLargeError(f"the order may be at most {MAX_ORDER}")
    with progress.time_budget(time_budget):
        series = as_series(y, 2 * p, f"LTI({p})", remove_mean)
        require_memory(_BYTES_PER_VALUE * len(series) * (p + 1), f"fitting LTI({p})")
        found = _find(series, p, prove, np.random.default_rng(seed))
        refine = partial(_add_descent, found, series)
        certificate = bound_cost(series, (p,), found, prove, refine)
        with progress.overtime() if certificate else nullcontext():
            return _report(series, p, found, certificate)


def _find(series: Series, p: int, prove: bool | None, rng: np.random.Generator) -> Findings:
    """A proof if it is asked for, or is quick and likely to succeed; otherwise a search."""
    if prove is False:
        return _search(series, p, rng, [])
    by_default, on_request = REACH.get(p, (0, 0))
    is_within = len(series) <= (on_request if prove else by_default) and series.bits <= _MOST_BITS
    if prove:
        require_bounded_length(series)
    spread = np.linalg.svd(lagged(series.values, p) / np.abs(series.values).max(), compute_uv=False)
    spread = np.append(spread / spread[0], 0)
    obstacle = _obstacle(series.values, p, spread[p - 1]) if is_within and not prove else None
    will_prove = is_within and not obstacle
    notes = [f"No list of all points was tried, as {obstacle}."] if obstacle else []
    try:
        regression = Regression(series, p) if spread[p] < ROUNDING else None
        if regression and regression.fits_exactly and (regression.rank < p or not will_prove):
            return _exact_fit(regression)
        if will_prove:
            return _prove(series, p, _PATIENCE_ON_REQUEST if prove else _PATIENCE, rng)
    except ProofError:
        if prove:
            raise
    return _search(series, p, rng, notes)


def _obstacle(values: Array, p: int, narrowness: float) -> str | None:
    """Why listing every point would take long and probably fail, if it would."""
    if narrowness < NARROWEST:
        return "a lower order fits nearly as well"
    sizes = np.abs(values)
    faintest_end = min(sizes[: p + 1].max(), sizes[-p - 1 :].max())
    peak = np.sort(sizes)[-2]  # a lone outlier does no harm
    if p > 1 and len(values) > _FEW and faintest_end < _FAINT * peak:
        return "the series fades towards one end, which leaves much of the cost flat"
    return None


def _exact_fit(regression: Regression) -> Findings:
    point = replace(regression.autoregression(0), admissible=True)
    notes = ["The series fits exactly, and only the model of cost 0 is listed."]
    if point.kind is Kind.DEGENERATE:
        notes.append("It stands for many: α is not unique. Try a lower order.")
    return Findings(Evidence.PROVED, "least squares", [point], None, notes)


def _search(series: Series, p: int, rng: np.random.Generator, notes: list[str]) -> Findings:
    found, cost = Findings(Evidence.NUMERICAL, "search", [], None, notes), Cost(series.values)
    _add_estimates(found, series, p, search.minima(cost, p, rng))
    found.notes.append(
        f"Only local minima are listed. A search from {search.count_starts(len(series), p)} "
        "starts found them, and may have missed others."
    )
    return found


def _prove(series: Series, p: int, patience: int, rng: np.random.Generator) -> Findings:
    if p == 1:
        return Findings(Evidence.PROVED, "root isolation", exact.first_order(series))
    usual = 2500 + 2 ** (p + 1) * (len(series) - p) ** p
    points, undecided = exact.higher_order(series, p, patience * usual)
    if not undecided:
        return Findings(Evidence.PROVED, "subdivision", points)
    cost = Cost(series.values)
    minima = [each for each in search.minima(cost, p, rng) if len(each.model) > p]
    estimates = search.stationary(cost, np.array(undecided), minima, rng)
    known = [np.r_[1.0, each.point.parameters] for each in points if each.parameters]
    new = [each for each in estimates if not any(search.is_same(each.model, a) for a in known)]
    note = (
        "The proof did not finish, as happens at degenerate points and in narrow valleys. "
        "A search covered the rest, and may have missed points."
    )
    found = Findings(Evidence.NUMERICAL, "subdivision", points, None, [note])
    _add_estimates(found, series, p, new)
    return found


def _add_descent(found: Findings, series: Series, start: Array) -> None:
    """Add the minimum below a model (a₀, ..., a_p), if it is cheaper than all that are known."""
    if found.evidence is Evidence.PROVED:
        return
    least = found.least_admissible_cost() * (1 - _CHEAPER)
    ends = search.descend(Cost(series.values), start)
    if new := [each for each in ends if _candidate(series, each).cost < least]:
        _add_estimates(found, series, len(start) - 1, new)


def _add_estimates(found: Findings, series: Series, p: int, new: list[search.Estimate]) -> None:
    if not new and not found.points:
        raise InconclusiveError("no search converged; try a lower order or another seed")
    if new and len(model := new[0].model) <= p:
        found.notes.append(f"Order {len(model) - 1} suffices, so one model stands for many.")
        new = [new[0]._replace(model=np.pad(model, (0, p + 1 - len(model))), kind=Kind.DEGENERATE)]
    elif any(each.kind is Kind.DEGENERATE for each in new):
        found.notes.append("A degenerate point stands for all of its cost, maybe a curve.")
    found.points += [_candidate(series, each) for each in new]
    first = next(iter(by_cost(each for each in found.points if each.parameters)), None)
    if first is None:
        return
    if not first.is_proved and not first.cost:
        found.notes.insert(0, ROUNDING_NOTE)
    elif new and new[0].noise > _BLURRED * new[0].misfit:
        found.notes.append("Rounding errors blur the least cost.")
    # The least cost of all is a minimum, even where the Hessian is singular.
    if not any(each.cost < first.cost for each in found.points):
        found.points[found.points.index(first)] = replace(first, is_minimum=True)


def _candidate(series: Series, estimate: search.Estimate) -> Candidate:
    model, misfit, _, kind = estimate
    cost = (misfit * float(np.linalg.norm(series.values))) ** 2
    is_rounding = search.is_rounding(misfit, len(series))
    if abs(model[0]) <= (math.sqrt(_INFINITE) if kind is Kind.DEGENERATE else _INFINITE):
        # An infinite α must be cheaper by more than rounding error to count as cheaper.
        return Candidate([], 0.0 if is_rounding else cost * (1 + ROUNDING))
    alpha = model[1:] / model[0]
    if is_rounding and series.obeys_to_rounding(alpha):
        cost = 0.0
    return Candidate(alpha.tolist(), cost, kind, is_minimum=kind is Kind.MINIMUM or not cost)


def _report(series: Series, p: int, found: Findings, certificate: FitCertificate | None) -> Fit:
    infinite = cheapest(each for each in found.points if not each.parameters)
    found.points = [each for each in found.points if each.parameters]
    best = found.choose_best()
    if infinite and (best is None or infinite[0].cost < best.cost):
        found.notes.append(
            f"The cost falls to {infinite[0].point.cost:.7g} as α grows without bound, so it has "
            "no global minimum. Such a model fits the last value apart from the rest."
        )
    if certificate:
        certificate = with_model(certificate, best)
    if best is None:
        return found.as_fit("LTI", (p,), series, None, certificate)
    residuals = frozen(_residuals(series, best))
    fitted = frozen(series.values - residuals)
    return found.as_fit("LTI", (p,), series, best, certificate, fitted=fitted, residuals=residuals)


def _residuals(series: Series, model: Candidate) -> Array:
    if not model.point.cost:
        return np.zeros(len(series))
    if model.is_proved:
        return exact.residuals(series, model.parameters)
    cost = Cost(series.values)
    return cost.norm * cost.residuals(np.r_[1.0, model.parameters])
