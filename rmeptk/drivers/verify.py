"""`verify` and `reference`: eigenvalues that are proved."""

import os
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import flag, one_of, optional_flag, whole_number
from rmeptk.base.arrays import Array
from rmeptk.drivers.atol import default_atol, read_atol
from rmeptk.drivers.certify import certify
from rmeptk.drivers.claims import read_claims
from rmeptk.drivers.conventions import with_convention
from rmeptk.drivers.methods import blas_threads, compression_order
from rmeptk.drivers.options import CHECK_PATIENCE, Options
from rmeptk.drivers.resolving import decide, resolve
from rmeptk.drivers.second_opinion import reference_by_mpmath
from rmeptk.drivers.singular import subject_of
from rmeptk.drivers.solve import solution
from rmeptk.errors import InconclusiveError, InputError, OutOfTimeError, TooLargeError
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.numeric.refinement.overdetermined import holds
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.digits import to_digits
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosing import FIRST_BITS, enclose_precisely
from rmeptk.oracle.matching import Claims
from rmeptk.oracle.precise import Start
from rmeptk.oracle.sharpening import unresolved_rows
from rmeptk.oracle.tolerance import Tolerance
from rmeptk.parallel import using
from rmeptk.problem import Problem, require_problem
from rmeptk.problem.entries import ExactMatrix
from rmeptk.results import Evidence, Reference, Report, Status, Verdict, plural
from rmeptk.scaling import balance

#: Claims in doubles could not meet a smaller tolerance...
LEAST_TOLERANCE = 1e-15
#: ...and with more digits, this is the least.
LEAST_EXACT_TOLERANCE = 1e-300
#: Most digits that `reference` gives.
MAX_DIGITS = 100_000
_EXACT_ENTRIES = "There are more than n + k − 1 rows, and the entries are taken exactly"
# Each component is enclosed to this share of `tol`, so that few comparisons are too close to call.
_SHARE_OF_TOL = 1 / 64
# Starts that reach the same eigenvalue are compared in pairs, so they are taken in batches.
_STARTS_AT_ONCE = 64


class _Request(NamedTuple):
    """What the caller of `verify` asked for. An `atol` of None stands for the default."""

    tol: float
    atol: Array | None
    complete: bool


def verify(
    problem: Problem,
    claimed: Any = None,
    tol: float = 1e-8,
    *,
    atol: Any = None,
    complete: bool = True,
    singular: bool = False,
    seed: int = 0,
    time_budget: float | None = None,
    prove: bool = False,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Report:
    """Say whether a list of eigenvalues is right and complete; see docs/theory/evidence.md.

    Parameters
    ----------
    problem : RMEP or System
    claimed : (C, k) array_like or Spectrum, optional
        Each eigenvalue as often as its multiplicity, in any order. By default, rmeptk's own.
        Text, fractions and mpmath numbers keep all their digits. A row that is infinite or NaN is
        left out, and the reason says so.
    tol : float
        A claim is correct when |claimed − true| ≤ max(tol·|true|, atol) in every component.
    atol : float or (k,) array_like, optional
        By default 0, unless the component is zero in some eigenvalue, or is zero but for rounding
        errors in the entries. It is then at most max(tol, 1e-13 × its largest size), and the
        report states it.
    complete : bool
        If False, prove only that each claim stands for an eigenvalue of its own, without solving
        the problem. A multiple eigenvalue is then undecided.
    singular : bool
        For one parameter and a normal rank below n: the λ at which the rank is lower still.
    time_budget : float, optional
        Seconds. When they run out, the report has what was enclosed by then.
    prove : bool
        Take an exact count over Q even where that is slow, for "proved" instead of "probable".
    seed, workers, executor, checkpoint
        As for `solve`.

    Returns
    -------
    Report

    Raises
    ------
    InputError
        If a claim is not k numbers, or the normal rank is below n.

    See Also
    --------
    reference : The eigenpairs to any number of digits.

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> problem = RMEP({(0,): [[-2]], (2,): [[1]]})
    >>> report = verify(problem, [[1.41421356], [1.5]])
    >>> print(report.verdict, *report.statuses, report.missing.real.round(4))
    refuted correct spurious [[-1.4142]]
    """
    require_problem(problem, or_system=True)
    given, infinite, are_doubles = (None, 0, True)
    if claimed is not None:
        given, infinite, are_doubles = read_claims(claimed, problem.k)
    request = _Request(_checked_tolerance(tol, are_doubles), read_atol(atol, problem.k), complete)
    if not flag(complete, "complete") and (given is None or not len(given.rounded)):
        raise InputError("to verify a part of the eigenvalues, give at least one finite claim")
    options = Options(
        seed, optional_flag(prove, "prove") or None, checkpoint=checkpoint, clusters=True
    )

    def judged(problem: Problem, given: ExactMatrix | None, options: Options) -> Report:
        try:
            subject = subject_of(problem, singular)
        except InconclusiveError as error:
            if not singular:
                raise
            return _blank_report(problem, given, request, str(error))
        report = _report(subject.balanced, options, given, request)
        if subject.given and report.certificate:
            report = replace(
                report, certificate=replace(report.certificate, regular_part_of=problem)
            )
        return _with_remark(report, " ".join(subject.notes))

    threads = blas_threads(compression_order(problem))
    with progress.time_budget(time_budget), using(workers, executor), threads:
        report = judged(problem, given, options)
        if given is not None:
            again = partial(judged, options=replace(options, checkpoint=None))
            report = with_convention(report, problem, given, again)
    if not infinite:
        return report
    return _with_remark(report, f"{plural(infinite, 'claim')} left out: infinite or NaN.")


def reference(
    problem: Problem,
    digits: int = 50,
    *,
    singular: bool = False,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    method: str = "auto",
) -> Reference:
    """Every distinct isolated eigenvalue to `digits` correct digits, with its eigenvectors.

    Parameters
    ----------
    problem : RMEP or System
    digits : int
        Each component has this many significant digits, unless it is given as exactly zero.
    singular, prove, seed, time_budget
        As for `count`.
    workers, executor
        As for `solve`.
    method : str
        ``"mpmath"`` gives the second opinion of `rmeptk.symbolic.eigenvalues` on a small problem.
        Its evidence is numerical, and it has no eigenvectors.

    Returns
    -------
    Reference

    Raises
    ------
    InconclusiveError
        If not all could be found; `OutOfTimeError` if for lack of time.

    See Also
    --------
    verify : The verdict on a list of eigenvalues.

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> exact = reference(RMEP({(0,): [[-2]], (2,): [[1]]}), digits=30)
    >>> print(exact.eigenvalues[1][0].real)
    1.41421356237309504880168872421
    """
    digits = whole_number(digits, "digits", 1)
    if digits > MAX_DIGITS:
        raise TooLargeError(f"{digits:,} digits were asked for; the limit is {MAX_DIGITS:,}")
    with progress.time_budget(time_budget), using(workers, executor):
        if one_of(method, "method", ("auto", "mpmath")) == "mpmath":
            return reference_by_mpmath(problem, digits, singular, prove)
        options = Options(seed, optional_flag(prove, "prove"))
        subject = subject_of(problem, singular)
        certificate = certify(subject.balanced, options=options, strict=True)
        result = to_digits(certificate, digits, subject.given)
    return replace(result, notes=subject.notes + result.notes)


def _checked_tolerance(tol: Any, are_doubles: bool) -> float:
    least = LEAST_TOLERANCE if are_doubles else LEAST_EXACT_TOLERANCE
    if not (isinstance(tol, Real) and tol < 1 and not tol < 0 and least <= float(tol) < 1):
        message = f"tol must be at least {least:g} and below 1, not {tol!r:.60}"
        if are_doubles:
            message += "; a smaller one needs claims with more digits, as text, fractions or mpmath"
        raise InputError(message)
    return float(tol)


def _report(
    balanced: Balanced, options: Options, given: ExactMatrix | None, request: _Request
) -> Report:
    if given is None:
        return _own_report(balanced, options, request)
    claims = Claims(given, balanced.scaling.parameters)
    certificate = certify(balanced, given.rounded, options, complete=request.complete)
    if not request.complete:
        return _partial_report(certificate, claims, request)
    report = _judge(certificate, claims, request)
    is_wrong = [status in (Status.INACCURATE, Status.SPURIOUS) for status in report.statuses]
    return _with_remark(report, _rounding_remark(balanced, report.claimed[is_wrong]))


def _judge(certificate: Certificate, claims: Claims, request: _Request) -> Report:
    """Resolve the eigenvalues, settle the tolerance, and ask the oracle."""
    tol, atol, complete = request
    certificate = resolve(certificate, _SHARE_OF_TOL * tol)
    if atol is None:
        atol = np.array([default_atol(certificate, j, tol) for j in range(certificate.problem.k)])
    tolerance = Tolerance(tol, atol, certificate.scaling.parameters)
    report = decide(certificate, claims, tolerance, complete)
    # The default takes a disc about 0 for a zero. That must not pass a list if the disc is wide.
    rests_on_default = report.verdict is Verdict.VERIFIED and request.atol is None and atol.any()
    if rests_on_default and unresolved_rows(certificate, error=0.5).any():
        report = replace(report, verdict=Verdict.INCONCLUSIVE, evidence=Evidence.NUMERICAL)
        return _with_remark(report, "A small component was not told from 0; give an atol.")
    return report


def _with_remark(report: Report, remark: str) -> Report:
    return replace(report, reason=f"{report.reason} {remark}".strip())


def _blank_report(
    problem: Problem, given: ExactMatrix | None, request: _Request, obstacle: str
) -> Report:
    """The inconclusive report on a singular problem whose regular part is not known."""
    scaling = balance(problem)
    claims = Claims(given or ExactMatrix(np.empty((0, problem.k), complex), {}), scaling.parameters)
    certificate = replace(Certificate.empty(problem, scaling), obstacle=obstacle)
    return _judge(certificate, claims, request._replace(complete=True))


def _partial_report(certificate: Certificate, claims: Claims, request: _Request) -> Report:
    """The report from the eigenvalues near the claims alone."""
    if certificate.problem.is_overdetermined:
        obstacle = "with more than n + k − 1 rows, only the whole solution proves an eigenvalue"
        certificate = replace(certificate, obstacle=obstacle)
    report = _judge(certificate, claims, request)
    rows = [row for row, status in enumerate(report.statuses) if status is Status.UNDECIDED]
    if not rows or certificate.obstacle:
        return report
    bits = FIRST_BITS - int(np.log2(request.tol))
    distinct = {tuple(claims.given[row, j] for j in range(len(claims.powers))): row for row in rows}
    starts = [Start(Discs.covering(claims.balls(row, bits))) for row in distinct.values()]
    for first in range(0, len(starts), _STARTS_AT_ONCE):
        certificate = enclose_precisely(certificate, starts[first : first + _STARTS_AT_ONCE])
    if progress.seconds_left() < 0:
        certificate = replace(certificate, obstacle="the time budget ran out")
    return _judge(certificate, claims, request)


def _own_report(balanced: Balanced, options: Options, request: _Request) -> Report:
    """The report on the enclosed eigenvalues, rounded well enough for the tolerance."""
    certificate = resolve(certify(balanced, options=options), _SHARE_OF_TOL * request.tol)
    found = certificate.listed()[0]
    values = np.repeat(found.rounded(certificate.scaling.parameters), found.multiplicities, axis=0)
    own = values[np.isfinite(values).all(axis=1)]
    claims = Claims(ExactMatrix(own, {}), certificate.scaling.parameters)
    report = _judge(certificate, claims, request)
    if certificate.complete:
        report = _with_remark(report, _unlisted_remark(balanced, options, len(own)))
    if len(own) == len(values) and report.verdict is not Verdict.REFUTED:
        return report
    reason = f"Not every eigenvalue is in the range of doubles; use reference. {report.reason}"
    return replace(report, verdict=Verdict.INCONCLUSIVE, evidence=Evidence.NUMERICAL, reason=reason)


def _rounding_remark(balanced: Balanced, wrong: Array) -> str:
    """Why claims that hold to rounding error were refuted."""
    if not balanced.problem.is_overdetermined or not len(wrong):
        return ""
    near = 0
    with suppress(OutOfTimeError), progress.overtime(len(wrong)), np.errstate(all="ignore"):
        near = int(holds(balanced, balanced.scaling.to_balanced(wrong)).sum())
    if not near:
        return ""
    return f"{_EXACT_ENTRIES}: {near:,} of the wrong claims hold to rounding error only."


def _unlisted_remark(balanced: Balanced, options: Options, listed: int) -> str:
    """Why `solve` lists more than was verified."""
    more = 0
    if balanced.problem.is_overdetermined:
        with suppress(InconclusiveError, TooLargeError), progress.work_share(CHECK_PATIENCE):
            more = len(solution(balanced, options, "auto").pairs) - listed
    if more <= 0:
        return ""
    return f"{_EXACT_ENTRIES}: solve lists {more:,} more, which hold to rounding error only."
