"""Shrinking enclosures. Where they are clusters, exact algebra takes turns with that."""

from collections.abc import Callable
from contextlib import suppress
from math import inf

import numpy as np

from rmeptk.base.progress import OutOfWorkError, seconds_left, spend, work_share
from rmeptk.costs.floating import precise_enclosure
from rmeptk.drivers.options import AUTO_PATIENCE
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import with_all
from rmeptk.oracle.matching import Claims
from rmeptk.oracle.sharpening import resolve_components, unresolved_rows
from rmeptk.oracle.tolerance import Tolerance
from rmeptk.oracle.verdict import judge
from rmeptk.results import Report, Verdict

# The nominal seconds of the turns that refining clusters and exact algebra take.
_SHARES = (2, 30, inf)

#: Refines a certificate for some purpose, and tells whether the result serves it.
_Attempt = Callable[[Certificate], tuple[Certificate, bool]]


def resolve(certificate: Certificate, error: float) -> Certificate:
    """`resolve_components`, by exact algebra if clusters fail or are slower."""

    def attempt(certificate: Certificate) -> tuple[Certificate, bool]:
        certificate = resolve_components(certificate, error)
        is_open = unresolved_rows(certificate, error) & certificate.found.by_gershgorin
        return certificate, not is_open.any()

    if certificate.found.by_gershgorin.any():
        certificate = _take_turns(certificate, attempt)
    if certificate.found.by_gershgorin.any():
        return certificate
    return resolve_components(certificate, error)


def decide(
    certificate: Certificate, claims: Claims, tolerance: Tolerance, complete: bool
) -> Report:
    """The report of `judge`, by exact algebra if clusters leave the verdict open."""
    reports: list[Report] = []

    def attempt(certificate: Certificate) -> tuple[Certificate, bool]:
        reports.append(report := judge(certificate, claims, tolerance, complete))
        return report.certificate or certificate, report.verdict is not Verdict.INCONCLUSIVE

    if certificate.found.by_gershgorin.any() and certificate.has_all_isolated:
        certificate = _take_turns(certificate, attempt)
    if reports and certificate.found.by_gershgorin.any():
        return reports[-1]
    return judge(certificate, claims, tolerance, complete)


def _take_turns(certificate: Certificate, attempt: _Attempt) -> Certificate:
    """The clusters after the last attempt on them, or the exact solution in their place."""
    for share in _SHARES:
        is_done = False
        with suppress(OutOfWorkError), work_share(share) as used:
            certificate, is_done = attempt(certificate)
        if is_done or seconds_left() < 0:
            break
        has_failed = used.left > 0  # so more work would not help
        if solved := _solve_exactly(certificate, AUTO_PATIENCE if has_failed else share):
            return solved
        if has_failed:
            break
    return certificate


def _solve_exactly(certificate: Certificate, work: float) -> Certificate | None:
    """With the proved exact solution in place of clusters; None if that takes more work."""
    problem, simple = certificate.problem, int(np.sum(certificate.found.multiplicities == 1))
    with suppress(InconclusiveError, TooLargeError), work_share(work):
        spend(simple * precise_enclosure(problem.rows, problem.stack.size))
        solved = with_all(certificate, True, 0)
        if solved.has_all_isolated and not solved.found.by_gershgorin.any():
            return solved
    return None
