"""The globally best ARMA model of a series."""

import math
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import optional_flag, whole_number
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.limits import require_memory
from rmeptk.errors import InputError, OutOfTimeError, TooLargeError
from rmeptk.models.arma.ar_boundary import is_limit_of_stable, minima_on_ar_boundary
from rmeptk.models.arma.cost import Profile, errors, one_step_predictions, stability_margin, zeros
from rmeptk.models.arma.elimination import Regression
from rmeptk.models.arma.search import add_descent, scan, search
from rmeptk.models.arma.triangle import points_in_triangle
from rmeptk.models.bounds.certificate import FitCertificate
from rmeptk.models.bounds.proof import bound_cost, require_bounded_length, with_model
from rmeptk.models.findings import ROUNDING_NOTE, Candidate, Findings, ProofError, by_cost
from rmeptk.models.fits import Fit, Kind
from rmeptk.models.series import ROUNDING, Series, as_series
from rmeptk.results import Evidence

#: Highest orders.
MAX_P, MAX_Q = 100, 10

# Exact arithmetic is chosen up to the first of these estimates, and on request up to the second.
_AUTOMATIC_SECONDS, _MOST_SECONDS = 6.0, 100.0
# An AR zero and an MA zero closer than this over √N cannot be told apart by the data.
_CANCELLING = 2.0
# The search's copies of the lagged values.
_BYTES_PER_VALUE = 8 * 8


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
        Taken exactly, with N at least 2p + q. Times in the index put the values in order.
    p, q : int
        The orders of the AR and the MA part.
    remove_mean : bool
        Subtract the mean first.
    prove : bool or None
        Whether to prove a `lower_bound`, and for q ≤ 2 that no point is missing. By default each
        is tried if it should take seconds. True allows minutes, or the bound the whole budget.
    seed : int
        For the starting points of the search when q ≥ 2.
    time_budget : float or None
        Seconds. If they run out before the points are found, `OutOfTimeError` is raised; after
        that, the `lower_bound` so far is returned.

    Returns
    -------
    Fit
        Its `best` is the best admissible local minimum. Its `boundary` may cost less, and is then
        `chosen` for the `forecast` if its AR part is stable.

    Raises
    ------
    InputError
        If the series or its times have a gap, or it is constant or too short.
    InconclusiveError
        If a proof that was asked for fails, as at a degenerate point with q = 2.
    TooLargeError
        If an order, the memory or a proof that was asked for is past its limit.

    See Also
    --------
    fit_lti : The nearest series that obeys a recurrence.
    rmeptk.models.arma_problem : The stationary points as eigenvalues.

    Examples
    --------
    >>> fit = fit_arma([0.41702, 0.72032, 0.01234, 0.30233, 0.14676, 0.09234, 0.18626], 2, 1)
    >>> [str(point.kind) for point in fit.points], str(fit.evidence)
    (['minimum', 'saddle', 'saddle'], 'proved')
    >>> round(fit.best.cost, 6), round(fit.boundary.cost, 6)
    (0.055204, 0.039246)
    """
    p, q, seed = whole_number(p, "p"), whole_number(q, "q"), whole_number(seed, "the seed")
    prove = optional_flag(prove, "prove")
    if not p + q:
        raise InputError("ARMA(0,0) has no parameter; make p or q at least 1")
    if p > MAX_P or q > MAX_Q:
        raise TooLargeError(f"the orders may be at most p = {MAX_P} and q = {MAX_Q}")
    with progress.time_budget(time_budget):
        series = as_series(y, max(2, 2 * p + max(q, 1)), f"ARMA({p},{q})", remove_mean)
        require_memory(_BYTES_PER_VALUE * len(series) * (p + q + 1), f"fitting ARMA({p},{q})")
        found = _find(series, p, q, prove, seed)

        met: list[Array] = []

        def refine(gamma: Array) -> None:
            met.append(gamma)
            if found.method in ("scan", "search"):
                add_descent(found, Profile(series.values, p), p, gamma)

        certificate = bound_cost(series, (p, q), found, prove, refine)
        limit = (
            _stable_limit(found, series, p, met[0], certificate) if certificate and met else None
        )
        with progress.overtime() if certificate else nullcontext():
            return _report(series, p, q, found, certificate, limit)


def _find(series: Series, p: int, q: int, prove: bool | None, seed: int) -> Findings:
    """Exact arithmetic if it is asked for and in reach, or is quick; otherwise floating point."""
    if prove and q <= 2 and _proof_takes_at_most(_MOST_SECONDS, series, p, q):
        return _prove(Regression(series, p), q)
    if prove:
        require_bounded_length(series)
    if prove is not False and _proof_takes_at_most(_AUTOMATIC_SECONDS, series, p, q):
        regression = Regression(series, p)
        if regression.fits_exactly or not q or (q <= 2 and not _is_noise_free(series, p)):
            with suppress(ProofError):
                return _prove(regression, q)
    return _estimate(series, p, q, seed)


def _prove(regression: Regression, q: int) -> Findings:
    p = regression.p
    if regression.fits_exactly or not q:
        notes = ["The series fits exactly."] if regression.fits_exactly else []
        found = _without_gamma(regression.autoregression(q), p, Evidence.PROVED, notes)
    elif q == 1:
        found = regression.stationary_points()
    else:
        found = points_in_triangle(regression)
    return _with_rank_noted(found, regression.rank, p)


def _estimate(series: Series, p: int, q: int, seed: int) -> Findings:
    profile = Profile(series.values, p)
    is_rounding = not profile.unit or series.obeys_to_rounding(profile.alpha)
    if is_rounding or not q:
        point = Candidate(
            [*profile.alpha, *np.zeros(q)],
            0.0 if is_rounding else profile.unit,
            Kind.DEGENERATE if q or profile.rank < p else Kind.MINIMUM,
            admissible=stability_margin(profile.alpha) > ROUNDING,
            is_minimum=True,
        )
        found = _without_gamma(point, p, Evidence.NUMERICAL, [ROUNDING_NOTE] if is_rounding else [])
    elif q == 1:
        found = scan(profile, p)
    else:
        found = search(profile, p, q, seed)
    return _with_rank_noted(found, profile.rank, p)


def _is_noise_free(series: Series, p: int) -> bool:
    """Whether the data are an AR model's in doubles, so that γ could only fit their rounding."""
    return series.seems_rounded and series.obeys_to_rounding(Profile(series.values, p).alpha)


def _proof_takes_at_most(seconds: float, series: Series, p: int, q: int) -> bool:
    """Whether the exact route takes roughly that at most. For q ≥ 3 it only finds exact fits."""

    def estimate(words: float) -> float:
        """For integers of that many 64-bit words; fitted to timings on one core."""
        regression = 2e-7 * len(series) * (p + 8) * words + 5e-9 * (p + 1) ** 4 * words**2
        per_word = 3e-4 * (p + 1) + 1.2e-6 * (p + 1) ** 4 * math.sqrt(words)
        if q == 2:
            return (len(series) / 20) ** 4 * (1 + (p + 2) ** 3 * words / 200)
        return regression + len(series) * words * per_word if q == 1 else regression

    # The first test spares a long series from being turned into integers.
    return estimate(0.5) <= seconds and estimate(series.bits / 64) <= seconds


def _without_gamma(point: Candidate, p: int, evidence: Evidence, notes: list[str]) -> Findings:
    """The findings when γ plays no part: there is none, or the cost is 0 whatever it is."""
    found = Findings(evidence, "least squares", [point], None, notes)
    if len(point.parameters) > p:
        found.notes.append("Every γ does equally well; γ = 0 stands for all.")
        parameters = [*point.parameters[:p], 1, *point.parameters[p + 1 :]]
        found.boundary = Candidate(parameters, 0.0, admissible=point.admissible)
    return found


def _with_rank_noted(found: Findings, rank: int, p: int) -> Findings:
    if rank < p:
        found.notes.append(
            f"The lagged values have rank {rank}, so α is not unique: each point stands "
            "for all with its γ and cost, and has the α of least norm. Try a lower p."
        )
        # Every exact fit shares the zeros that make the one of least norm unstable.
        if any(each.point.cost for each in _unstable_minima(found, p)):
            found.notes.append("A minimum is not admissible with that α, but may be with another.")
    return found


def _unstable_minima(found: Findings, p: int) -> list[Candidate]:
    """The local minima that only their AR part keeps from being admissible."""
    minima = (each for each in by_cost(found.points) if each.is_minimum and not each.admissible)
    return [each for each in minima if stability_margin(each.point.parameters[p:]) > 0]


def _stable_limit(
    found: Findings, series: Series, p: int, gamma: Array, certificate: FitCertificate
) -> Candidate | None:
    """A limit of stable models near this γ, with an AR unit root, if it beats those found."""
    known = found.least_admissible_cost()
    if not p or (known < math.inf and certificate.is_reached_by(known)):
        return None
    try:
        alpha = Profile(series.values, p)(gamma).alpha if gamma.size else np.zeros(p)
        models = minima_on_ar_boundary(series, p, [np.r_[alpha, gamma]])
    except OutOfTimeError:
        return None
    limits = (each for each in models if is_limit_of_stable(each, p))
    return next((each for each in limits if certificate.lower_bound <= each.cost < known), None)


def _proved_edge(found: Findings, certificate: FitCertificate) -> Candidate | None:
    """A stable model on the MA boundary that the bound shows to be the best admissible one."""
    stable = (each for each in [found.boundary, *found.other_edges] if each and each.admissible)
    return next((each for each in stable if certificate.is_reached_by(each.point.cost)), None)


def _note_unstable_minima(found: Findings, p: int, best: Candidate | None) -> list[Array]:
    """The parameters of the unstable local minima that undercut the best and the boundary model."""
    rivals = [each for each in (best, found.boundary) if each]
    cheaper = [x.point for x in _unstable_minima(found, p) if all(x.cost < y.cost for y in rivals)]
    if cheaper:
        found.notes.append(
            f"A local minimum whose AR part is not stable costs only {cheaper[0].cost:.7g}; "
            "the series may have a trend or a lasting cycle."
        )
    return [point.parameters for point in cheaper]


def _try_ar_boundary(found: Findings, series: Series, p: int, starts: list[Array]) -> bool:
    """If an unstable model is the cheapest, the stable ones may do best towards an AR unit root.

    Returns whether the boundary's model is now such a limit of stable ones.
    """
    lowest = minima_on_ar_boundary(series, p, starts[:3])[0]
    if found.boundary is None or lowest.cost < found.boundary.cost:
        found.boundary = lowest
        found.notes.append(
            "The boundary's value has an AR zero on the unit circle, and is numerical."
        )
    return found.boundary is lowest and is_limit_of_stable(lowest, p)


def _report(
    series: Series,
    p: int,
    q: int,
    found: Findings,
    certificate: FitCertificate | None,
    limit: Candidate | None,
) -> Fit:
    best = found.choose_best()
    edge = _proved_edge(found, certificate) if certificate else None
    starts = _note_unstable_minima(found, p, best)
    at_unit_root = bool(starts) and _try_ar_boundary(found, series, p, starts)
    if edge is not found.boundary:
        found.stable_boundary = edge
    if limit and not at_unit_root:
        numbers = ", ".join(f"{each:.6g}" for each in limit.point.parameters)
        found.notes.append(
            f"The cost of the stable models falls to {limit.cost:.7g} towards the parameters "
            f"({numbers}), which put an AR zero on the unit circle."
        )
    if certificate:
        stable = [each for each in (best, found.boundary, edge) if each and each.admissible]
        unit_root = found.boundary if at_unit_root else None
        certificate = with_model(
            certificate, min(stable, key=lambda x: x.point.cost, default=unit_root)
        )
    if best is None:
        return found.as_fit("ARMA", (p, q), series, None, certificate)
    if found.boundary and found.boundary.cost < best.cost:
        found.notes.append(
            f"The boundary is lower than the best point: {found.boundary.point.cost:.7g} against "
            f"{best.point.cost:.7g}. So that point is not the global minimum of the cost."
        )
    residuals = np.zeros(len(series) - p + q)
    if best.point.cost:
        alpha, gamma = np.split(best.point.parameters, [p])
        residuals = errors(series.filtered(best.parameters[:p]), gamma)
        gaps = np.abs(zeros(alpha)[:, None] - zeros(gamma))
        if gaps.min(initial=np.inf) < min(0.1, _CANCELLING / math.sqrt(len(series))):
            found.notes.append(
                "An AR and an MA zero of the best model nearly cancel; try lower orders."
            )
    fitted = frozen(one_step_predictions(series.values, p, residuals))
    return found.as_fit(
        "ARMA", (p, q), series, best, certificate, fitted=fitted, residuals=frozen(residuals)
    )
