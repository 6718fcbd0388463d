"""The globally best ARMA model of a series."""

import math
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.limits import require_memory
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.models.arma.ar_boundary import lowest_on_ar_edge
from rmeptk.models.arma.cost import Profile, errors, lagged, margin, zeros
from rmeptk.models.arma.elimination import Regression
from rmeptk.models.arma.search import count_starts, scan, search
from rmeptk.models.arma.triangle import points_in_triangle
from rmeptk.models.fits import BoundaryPoint, Fit, Found, Kind, StationaryPoint, by_cost
from rmeptk.models.series import Series, as_series, check_order
from rmeptk.results import Evidence

#: Highest orders.
MAX_P, MAX_Q = 100, 10
#: Up to this length, an exact fit also lists the points with |γ| > 1.
SHORT = 100

# Exact arithmetic is chosen up to the first of these estimates, and refused past the second.
_AUTOMATIC_SECONDS, _MOST_SECONDS = 6.0, 100.0
# Errors below this share of the values so far are what rounding the data to doubles leaves.
_ROUNDING = 1e-13
# An AR zero and an MA zero closer than this over √N cannot be told apart by the data.
_CANCELLING = 2.0
# The search's copies of the lagged values.
_BYTES_PER_VALUE = 8 * 8


class _Outcome(NamedTuple):
    found: Found
    evidence: Evidence
    method: str
    rank: int
    notes: list[str]


def fit_arma(
    y: Any,
    p: int,
    q: int,
    *,
    remove_mean: bool = False,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
) -> Fit:
    """The real stationary points of the least-squares ARMA(p, q) fit, and the best model.

    The model is y_k + α₁y_{k−1} + ... + α_p y_{k−p} = e_k + γ₁e_{k−1} + ... + γ_q e_{k−q} for
    k = p + 1, ..., N, and its cost the least ‖e‖² that meets these equations (Hochstenbach,
    Košir and Plestenjak, 2023, section 6). It is admissible when the zeros of both
    characteristic polynomials lie in the open unit disk.

    Parameters
    ----------
    y : (N,) array_like or pandas Series
        Taken exactly, with N at least 2p + q.
    p, q : int
        The orders of the AR and the MA part.
    remove_mean : bool
        Subtract the mean first.
    prove : bool or None
        For q ≤ 2, whether to use exact arithmetic. By default it is used if it takes seconds.
    seed : int
        For the starting points of the search when q ≥ 2.
    time_budget : float or None
        Seconds, after which `OutOfTimeError` is raised.

    Returns
    -------
    Fit
        Its `best` is the best admissible local minimum. Its `boundary` may cost less.

    Raises
    ------
    InputError
        If the series has a gap, is constant or too short, or a proof is asked for with q ≥ 3.
    InconclusiveError
        If a proof that was asked for with q = 2 fails, as at a degenerate point.
    TooLargeError
        If an order, the memory or a proof that was asked for is past its limit.

    Examples
    --------
    >>> fit = fit_arma([0.41702, 0.72032, 0.01234, 0.30233, 0.14676, 0.09234, 0.18626], 2, 1)
    >>> [str(point.kind) for point in fit.points], str(fit.evidence)
    (['minimum', 'saddle', 'saddle'], 'proved')
    >>> round(fit.best.cost, 6), round(fit.boundary.cost, 6)
    (0.055204, 0.039246)
    """
    p, q, seed = check_order(p, "p"), check_order(q, "q"), check_order(seed, "the seed")
    if not p + q:
        raise InputError("ARMA(0,0) has no parameter; make p or q at least 1")
    if p > MAX_P or q > MAX_Q:
        raise TooLargeError(f"the orders may be at most p = {MAX_P} and q = {MAX_Q}")
    if prove and q > 2:
        raise InputError("only fits with q ≤ 2 can be proved; for q ≥ 3 the search is numerical")
    with progress.time_budget(time_budget):
        series = as_series(y, max(2, 2 * p + max(q, 1)), f"ARMA({p},{q})", remove_mean)
        require_memory(_BYTES_PER_VALUE * len(series) * (p + q + 1), f"fitting ARMA({p},{q})")
        return _report(series, p, q, _route(series, p, q, prove, seed))


def _route(series: Series, p: int, q: int, prove: bool | None, seed: int) -> _Outcome:
    seconds = _MOST_SECONDS if prove else _AUTOMATIC_SECONDS
    is_exact = prove is not False and _is_within(seconds, series, p, q)
    if prove and not is_exact:
        raise TooLargeError(
            f"proving ARMA({p},{q}) on {len(series):,} values is past the reach of exact "
            "arithmetic; fit without a proof, or take fewer values or a lower order"
        )
    regression = Regression(series, p) if is_exact else None
    if regression and (regression.fits_exactly or not q):
        notes = ["The series fits exactly."] * regression.fits_exactly
        return _unmoved(regression.autoregression(q), p, Evidence.PROVED, regression.rank, notes)
    profile = Profile(series.values, p)
    is_rounding = not prove and _fits_to_rounding(series.values, profile)
    if is_rounding or not q:
        point = StationaryPoint(
            frozen(np.r_[profile.alpha, np.zeros(q)]),
            0.0 if is_rounding else profile.unit,
            Kind.DEGENERATE if q or profile.rank < p else Kind.MINIMUM,
            margin(profile.alpha) > _ROUNDING,
        )
        notes = ["The series fits to rounding error, which is reported as cost 0."] * is_rounding
        return _unmoved(point, p, Evidence.NUMERICAL, profile.rank, notes)
    if regression and q == 1:
        found = regression.stationary_points(outside=len(series) <= SHORT)
        notes = ["Only the points with |γ| < 1 are listed."] * (len(series) > SHORT)
        return _Outcome(found, Evidence.PROVED, "elimination", regression.rank, notes)
    if q == 1:
        found, resolved = scan(profile, p)
        notes = ["Only the points with |γ| < 1 are listed; a scan in floating point found them."]
        notes += ["Rounding errors blur the cost, so points may be missing or false."] * (
            not resolved
        )
        return _Outcome(found, Evidence.NUMERICAL, "scan", profile.rank, notes)
    if regression and q == 2:
        if proved := points_in_triangle(regression):
            notes = ["Only the points with an invertible MA part are listed."]
            return _Outcome(proved, Evidence.PROVED, "subdivision", regression.rank, notes)
        if prove:
            raise InconclusiveError(
                "the stationary points could not be told apart or classified, as happens when "
                "one is degenerate; fit without a proof"
            )
    note = (
        f"A search from {count_starts(profile.length, q)} starts found these points with an "
        "invertible MA part, and the boundary's value. It may have missed others, above all "
        "near the boundary."
    )
    return _Outcome(search(profile, p, q, seed), Evidence.NUMERICAL, "search", profile.rank, [note])


def _is_within(seconds: float, series: Series, p: int, q: int) -> bool:
    """Whether the exact route takes roughly that at most. For q ≥ 3 it only finds exact fits."""

    def estimate(words: float) -> float:
        """For integers of that many 64-bit words; fitted to timings on one core."""
        regression = 2e-7 * len(series) * (p + 8) * words + 5e-9 * (p + 1) ** 4 * words**2
        per_word = 3e-4 * (p + 1) + 1.2e-6 * (p + 1) ** 4 * math.sqrt(words)
        if q == 2:
            return (len(series) / 20) ** 4 * (1 + (p + 2) ** 3 * words / 200)
        return regression + (q == 1) * len(series) * words * per_word

    # The first test spares a long series from being turned into integers.
    return (
        estimate(0.5) <= seconds
        and estimate(max(map(abs, series.whole[0])).bit_length() / 64) <= seconds
    )


def _fits_to_rounding(values: Array, profile: Profile) -> bool:
    p = len(profile.alpha)
    residuals = np.r_[1.0, profile.alpha] @ lagged(values, p)
    sizes = np.maximum.accumulate(np.abs(values))[p:] * (1 + np.abs(profile.alpha).sum())
    return not profile.unit or bool(np.all(np.abs(residuals) <= _ROUNDING * sizes))


def _unmoved(
    point: StationaryPoint, p: int, evidence: Evidence, rank: int, notes: list[str]
) -> _Outcome:
    """The outcome when γ plays no part: there is none, or the cost is 0 whatever it is."""
    boundary = None
    if len(point.parameters) > p:
        notes = [*notes, "Every γ does equally well; γ = 0 stands for all."]
        parameters = point.parameters.copy()
        parameters[p] = 1
        boundary = BoundaryPoint(frozen(parameters), 0.0)
    return _Outcome(Found([point], [point], boundary), evidence, "least squares", rank, notes)


def _report(series: Series, p: int, q: int, outcome: _Outcome) -> Fit:
    points, minima, boundary = outcome.found
    notes = list(outcome.notes)
    if outcome.rank < p:
        notes.append(
            f"The lagged values have rank {outcome.rank}, so α is not unique: each point stands "
            "for all with its γ and cost, and has the α of least norm. Try a lower p."
        )
        # Every exact fit shares the zeros that make the one of least norm unstable.
        if any(x.cost and not x.admissible and margin(x.parameters[p:]) > 0 for x in minima):
            notes.append("A minimum is not admissible with that α, but may be with another.")
    best = next((point for point in by_cost(minima) if point.admissible), None)
    floor = min((each.cost for each in (best, boundary) if each), default=math.inf)
    unstable = [
        point
        for point in by_cost(minima)
        if point.cost < floor and margin(point.parameters[p:]) > 0
    ]
    if unstable:
        notes.append(
            f"A local minimum whose AR part is not stable costs only {unstable[0].cost:.7g}; "
            "the series may have a trend or a lasting cycle."
        )
        edge = lowest_on_ar_edge(series.values, p, [point.parameters for point in unstable[:3]])
        if boundary is None or edge.cost < boundary.cost:
            boundary = edge
            notes.append(
                "The boundary's value has an AR zero on the unit circle, and is numerical."
            )
    if best and boundary and boundary.cost < best.cost:
        notes.append(
            f"The boundary is lower than the best point: {boundary.cost:.7g} against "
            f"{best.cost:.7g}. So that point is not the global minimum of the cost."
        )
    fitted = residuals = None
    if best:
        alpha, gamma = best.parameters[:p], best.parameters[p:]
        residuals = frozen(errors(series.values, alpha, gamma) * bool(best.cost))
        fitted = frozen(np.r_[np.full(p, np.nan), series.values[p:] - residuals[q:]])
        gaps = np.abs(zeros(alpha)[:, None] - zeros(gamma))
        if best.cost and gaps.min(initial=np.inf) < min(0.1, _CANCELLING / math.sqrt(len(series))):
            notes.append("An AR and an MA zero of the best model nearly cancel; try lower orders.")
    return Fit(
        model="ARMA",
        order=(p, q),
        points=by_cost(points),
        best=best,
        evidence=outcome.evidence,
        method=outcome.method,
        series=series.values,
        mean=series.mean,
        fitted=fitted,
        residuals=residuals,
        boundary=boundary,
        notes=tuple(notes),
    )
