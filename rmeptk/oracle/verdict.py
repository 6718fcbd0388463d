"""The verdict on claimed eigenvalues, from a certificate of the true ones."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, overload

import numpy as np

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.progress import seconds_left
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.enclosing import FIRST_BITS
from rmeptk.oracle.enclosures import MARGIN, Enclosures
from rmeptk.oracle.kernels import has_full_rank_on, is_alone_in
from rmeptk.oracle.matching import Claims, Matching, closest, match, near_misses
from rmeptk.oracle.sharpening import rounded_well, sharpened, with_scales
from rmeptk.oracle.tolerance import ONE_DIGIT, Allowances, Tolerance
from rmeptk.results import Enclosure, Evidence, Report, Status, Verdict, plural

# Precisions, beyond that of the tolerance, for comparisons that are too close to call.
_BORDERLINE_BITS = (112, 448, 1792)
# Errors below this are not measured well in doubles.
_BEYOND_DOUBLES = 1e-14
_TOO_CLOSE = "the error of a claim is too close to the tolerance to call"
_NOT_CHECKED = "Completeness was not checked: the problem may have other eigenvalues."


class EnclosureList(Sequence[Enclosure]):
    """Enclosures in mpmath numbers and in the problem's own scales, made when asked for."""

    def __init__(self, found: Enclosures, powers: Array) -> None:
        self._found, self._powers = found, powers.tolist()

    def __len__(self) -> int:
        return len(self._found)

    @overload
    def __getitem__(self, index: int) -> Enclosure: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Enclosure]: ...

    def __getitem__(self, index: int | slice) -> Enclosure | Sequence[Enclosure]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        found = self._found
        center, radii = found.discs(index).scaled(self._powers).in_mpmath()
        return Enclosure(center, radii, int(found.multiplicities[index]), bool(found.real[index]))

    def __repr__(self) -> str:
        return f"<{plural(len(self), 'enclosure')}>"


def judge(
    certificate: Certificate,
    claims: Claims,
    tolerance: Tolerance,
    remark: Callable[[Array], str],
    complete: bool = True,
) -> Report:
    """The report on finite claims. `remark`, given the wrong ones, adds to the reason.

    With ``complete=False``, an eigenvalue without a claim is no fault.
    """
    comparison = _compared(certificate, claims, tolerance, complete)
    certificate, found = comparison.certificate, comparison.found
    statuses, partners, vacancies = _statuses(comparison, claims, tolerance)
    if not complete:
        vacancies[:] = 0
    wrong = np.flatnonzero((statuses == Status.INACCURATE) | (statuses == Status.SPURIOUS))

    reason = certificate.explanation() if complete else _NOT_CHECKED
    if faults := _faults(statuses, vacancies):
        verdict, reason = Verdict.REFUTED, f"{faults}. {reason}"
        is_short = bool(vacancies.any()) or Status.INACCURATE in statuses
        evidence = _refutation_evidence(certificate, claims, tolerance, wrong, is_short)
    elif not complete and _is_perfect(comparison.matching, found, complete):
        verdict, evidence = Verdict.VERIFIED, certificate.existence
        reason = f"Each claim stands for an eigenvalue of its own. {reason}"
    elif certificate.complete and _is_perfect(comparison.matching, found, complete):
        verdict, evidence = Verdict.VERIFIED, certificate.completeness
    else:
        verdict, evidence = Verdict.INCONCLUSIVE, Evidence.NUMERICAL
        if not complete:
            reason = f"{_undecided(comparison, statuses)} {reason}"
        elif comparison.matching.borderline.any():
            reason += f" {_TOO_CLOSE.capitalize()}."

    if verdict is Verdict.VERIFIED:
        reason += _without_a_digit(comparison, claims, tolerance)

    claimed = claims.given.rounded.astype(complex)
    eigenvalues = certificate.scaling.from_balanced(found.centers) + 0.0
    return Report(
        verdict,
        evidence,
        f"{reason} {remark(claimed[wrong])}".strip(),
        frozen(claimed),
        tuple(statuses),
        frozen(_errors(comparison, claims, partners)),
        frozen(np.repeat(eigenvalues, vacancies, axis=0)),
        frozen(eigenvalues),
        frozen(found.multiplicities),
        frozen(found.real),
        EnclosureList(found, certificate.scaling.parameters),
        complete and certificate.complete,
        tolerance.tol,
        replace(certificate, claims=claims, tolerance=tolerance, partial=not complete),
    )


class _Comparison(NamedTuple):
    """Claims beside the listed enclosures of a certificate."""

    certificate: Certificate
    found: Enclosures
    allowed: Allowances
    matching: Matching


def _compared(
    certificate: Certificate, claims: Claims, tolerance: Tolerance, complete: bool
) -> _Comparison:
    """The matching, after shrinking the enclosures that are too wide to decide it."""
    certificate = rounded_well(certificate, tolerance.tol / 64)
    found = certificate.listed()[0]
    allowed = tolerance.relative(len(found))
    matching = match(claims, found, allowed)
    for bits in () if _is_perfect(matching, found, complete) else (*_BORDERLINE_BITS, None):
        certificate, scales = with_scales(certificate)
        found, sources = certificate.listed()
        allowed = tolerance.allowances(scales[sources], complete or certificate.complete)
        matching = match(claims, found, allowed)
        is_decided = _is_perfect(matching, found, complete) or not matching.borderline.any()
        if bits is None or is_decided or seconds_left() < 0:
            break
        chosen = np.isin(np.arange(len(certificate.found)), sources[matching.borderline])
        certificate = sharpened(certificate, chosen, bits - int(np.log2(tolerance.tol)))
    return _Comparison(certificate, found, allowed, matching)


def _is_perfect(matching: Matching, found: Enclosures, complete: bool) -> bool:
    is_all = len(matching.partners) == found.total
    return bool(np.all(matching.partners >= 0)) and (is_all or not complete)


def _statuses(
    comparison: _Comparison, claims: Claims, tolerance: Tolerance
) -> tuple[Array, Array, Array]:
    """Each claim's status and its eigenvalue or −1, and how often each eigenvalue is missing."""
    certificate, found, allowed, matching = comparison
    partners = matching.partners.copy()
    statuses = np.array([Status.UNDECIDED] * len(claims), dtype=object)
    statuses[partners >= 0] = Status.CORRECT
    vacancies = found.multiplicities - np.bincount(partners[partners >= 0], minlength=len(found))
    vacancies[matching.unsure_eigenvalues] = 0
    unmatched = (partners < 0) & ~matching.unsure_claims
    if not certificate.complete:
        unmatched = _shown(unmatched, partial(_has_no_other, comparison, claims, tolerance))
    statuses[unmatched & matching.touching] = Status.DUPLICATE
    wrong = np.flatnonzero(unmatched & ~matching.touching)
    partners[wrong] = near_misses(claims.doubles[wrong], found.centers, vacancies, allowed)
    inaccurate = wrong[partners[wrong] >= 0]
    statuses[wrong] = Status.SPURIOUS
    statuses[inaccurate] = Status.INACCURATE
    return statuses, partners, vacancies - np.bincount(partners[inaccurate], minlength=len(found))


def _faults(statuses: Array, vacancies: Array) -> str:
    """What is wrong with the list, in words; nothing if nothing is shown to be."""
    tally = Counter(statuses.tolist())
    kinds = (Status.INACCURATE, Status.DUPLICATE, Status.SPURIOUS)
    faults = [f"{plural(tally[status], 'claim')} {status}" for status in kinds if tally[status]]
    if vacancies.any():
        faults.append(f"{plural(int(vacancies.sum()), 'eigenvalue')} missing")
    return ", ".join(faults)


def _undecided(comparison: _Comparison, statuses: Array) -> str:
    """Why some claims were not proved, where the problem was not solved."""
    undecided, matching = statuses == Status.UNDECIDED, comparison.matching
    if matching.borderline.any():
        why = f"{_TOO_CLOSE}; near zero that depends on the other eigenvalues, unless atol is given"
    elif matching.touching[undecided].all():
        why = "another claim has the eigenvalue there, and a second so close was not ruled out"
    else:
        why = "no simple eigenvalue was enclosed there; it may be multiple"
    claims = plural(int(undecided.sum()), "claim")
    return f"{claims} undecided: {comparison.certificate.obstacle or why}."


def _without_a_digit(comparison: _Comparison, claims: Claims, tolerance: Tolerance) -> str:
    """A sentence on the correct claims that have no digit of a component that is not zero."""
    found, partners = comparison.found, comparison.matching.partners
    true, radii = found.centers[partners], found.radii[partners]
    with np.errstate(all="ignore"):
        errors, sizes = np.abs(claims.doubles - true), np.abs(true)
        excused = (errors > ONE_DIGIT * sizes) & (sizes > 2 * radii)
        excused &= errors > (1 + MARGIN) * np.exp2(tolerance.atol)
    if not excused.any():
        return ""
    return (
        f" In {plural(int(excused.any(axis=1).sum()), 'claim')}, a component has no correct digit, "
        "but is negligible: changing the entries in their 14th digit can make it zero."
    )


def _refutation_evidence(
    certificate: Certificate, claims: Claims, tolerance: Tolerance, wrong: Array, is_short: bool
) -> Evidence:
    evidence = certificate.completeness if certificate.complete else certificate.existence
    # Either of these refutes the list whatever the other eigenvalues are.
    if evidence is Evidence.PROVED or (is_short and certificate.existence is Evidence.PROVED):
        return Evidence.PROVED
    chosen = np.isin(np.arange(len(claims)), wrong)
    is_far = partial(_is_far_from_any, certificate, claims, tolerance)
    return Evidence.PROVED if _shown(chosen, is_far).any() else evidence


def _shown(chosen: Array, test: Callable[[int], bool]) -> Array:
    """Which of the chosen claims pass a test, as far as the time allows."""
    passed = np.zeros_like(chosen)
    for row in np.flatnonzero(chosen).tolist():
        passed[row] = seconds_left() >= 0 and test(row)
    return passed


def _is_far_from_any(
    certificate: Certificate, claims: Claims, tolerance: Tolerance, row: int
) -> bool:
    """Whether M is proved to have full rank wherever the claim would be correct."""
    return has_full_rank_on(certificate.balls, tolerance.reach(claims.balls(row, FIRST_BITS)))


def _has_no_other(comparison: _Comparison, claims: Claims, tolerance: Tolerance, row: int) -> bool:
    """Whether no eigenvalue that is not enclosed could give a place to an unmatched claim."""
    certificate, found, allowed, matching = comparison
    if not matching.touching[row] and _is_far_from_any(certificate, claims, tolerance, row):
        return True
    if not len(found):
        return False
    value = closest(claims.doubles[[row]], found.centers, np.arange(len(found)), allowed)[0]
    if not found.by_krawczyk[value]:
        return False
    # The claim that has this eigenvalue must not be able to move to another one either.
    region = found.discs(value)
    for rival in [row, *np.flatnonzero(matching.partners == value).tolist()]:
        region = region.joined_with(tolerance.reach(claims.balls(rival, FIRST_BITS)))
    return is_alone_in(certificate.balls, region, found.vector_discs(value))


def _errors(comparison: _Comparison, claims: Claims, partners: Array) -> Array:
    """Each claim's relative error for its partner, or else for the closest eigenvalue."""
    _, found, allowed, _ = comparison
    if not len(found):
        return np.full(len(claims), np.inf)
    alone, partners = partners < 0, partners.copy()
    partners[alone] = closest(claims.doubles[alone], found.centers, np.arange(len(found)), allowed)
    errors = allowed.errors(claims.doubles, found.centers[partners], partners)
    if allowed.tol < _BEYOND_DOUBLES:
        for row in np.flatnonzero(errors < _BEYOND_DOUBLES).tolist():
            claim, value = claims.balls(row, allowed.bits), partners[row]
            errors[row] = allowed.precise_error(claim, found.discs(value), value)
    return errors
