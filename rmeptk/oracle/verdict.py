"""The verdict on claimed eigenvalues, from a certificate of the true ones."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import NamedTuple, overload

import numpy as np

from rmeptk.base.arrays import EPS, Array, frozen
from rmeptk.base.progress import seconds_left
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.enclosing import FIRST_BITS
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.kernels import has_full_rank_on, is_alone_in
from rmeptk.oracle.matching import Claims, Matching, closest, match, near_misses
from rmeptk.oracle.sharpening import refine_certificate
from rmeptk.oracle.tolerance import Tolerance
from rmeptk.oracle.vanishing import off_axis, prove_real, prove_zeros
from rmeptk.results import Enclosure, Evidence, Report, Status, Verdict, plural

# Precisions, beyond that of the tolerance, for comparisons that are too close to call.
_BORDERLINE_BITS = (112, 448, 1792)
# Errors below this are not measured well in doubles.
_BEYOND_DOUBLES = 1e-14
# These two only choose words. A larger relative error leaves no digit correct...
_ONE_DIGIT = 0.1
# ...and an error below this share of the largest value is small enough to suggest an atol for.
_SMALL = 1e-3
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
    certificate: Certificate, claims: Claims, tolerance: Tolerance, complete: bool = True
) -> Report:
    """The report on finite claims, by the rule of `tolerance`.

    With ``complete=False``, an eigenvalue without a claim is no fault.
    """
    comparison = _compare(certificate, claims, tolerance, complete)
    certificate, found, matching = comparison.certificate, comparison.found, comparison.matching
    statuses, partners, vacancies = _statuses(comparison)
    if not complete:
        vacancies[:] = 0

    reason = certificate.explanation() if complete else _NOT_CHECKED + certificate.cluster_note()
    if faults := _faults(statuses, vacancies):
        verdict, reason = Verdict.REFUTED, f"{faults}. {reason}{_atol_advice(comparison)}"
        evidence = _refutation_evidence(comparison, statuses, vacancies)
    elif not complete and _is_perfect(matching, found, complete):
        verdict, evidence = Verdict.VERIFIED, certificate.existence
        reason = f"Each claim stands for an eigenvalue of its own. {reason}"
    elif certificate.complete and _is_perfect(matching, found, complete):
        verdict, evidence = Verdict.VERIFIED, certificate.completeness
    else:
        verdict, evidence = Verdict.INCONCLUSIVE, Evidence.NUMERICAL
        if not complete:
            reason = f"{_undecided(comparison, statuses)} {reason}"
        elif matching.borderline.any():
            reason += f" {_TOO_CLOSE.capitalize()}."
        if len(_doubtful_zeros(comparison)):
            reason += " Where atol is 0, a claim of 0 needs a true 0, which was not proved."

    real = prove_real(certificate, found)
    eigenvalues = found.rounded(certificate.scaling.parameters)
    eigenvalues.imag[real] = 0
    return Report(
        verdict,
        evidence,
        reason,
        frozen(claims.given.rounded.astype(complex)),
        tuple(statuses),
        frozen(_errors(comparison, partners)),
        frozen(np.repeat(eigenvalues, vacancies, axis=0)),
        frozen(eigenvalues),
        frozen(found.multiplicities),
        frozen(real),
        EnclosureList(replace(found, real=real), certificate.scaling.parameters),
        complete and certificate.complete,
        tolerance.tol,
        replace(certificate, claims=claims, tolerance=tolerance, partial=not complete),
        frozen(tolerance.atol.copy()),
        _passed_by_atol=_count_passed_by_atol(comparison),
        _maybe_real=int(found.multiplicities[~real & ~off_axis(found)].sum()),
    )


class _Comparison(NamedTuple):
    """Claims beside the listed enclosures of a certificate, and the rows that those are from."""

    certificate: Certificate
    claims: Claims
    tolerance: Tolerance
    found: Enclosures
    sources: Array
    matching: Matching


def _compare(
    certificate: Certificate, claims: Claims, tolerance: Tolerance, complete: bool
) -> _Comparison:
    """The matching, after shrinking the enclosures that are too wide to decide it."""

    def compare_with(certificate: Certificate) -> _Comparison:
        found, sources = certificate.listed()
        matching = match(claims, found, tolerance)
        return _Comparison(certificate, claims, tolerance, found, sources, matching)

    def is_open(comparison: _Comparison) -> bool:
        is_perfect = _is_perfect(comparison.matching, comparison.found, complete)
        return not is_perfect and bool(comparison.matching.borderline.any()) and seconds_left() >= 0

    comparison = compare_with(certificate)
    for bits in _BORDERLINE_BITS:
        if not is_open(comparison):
            return comparison
        rows = comparison.sources[comparison.matching.borderline]
        chosen = np.isin(np.arange(len(certificate.found)), rows)
        certificate = refine_certificate(certificate, chosen, bits - int(np.log2(tolerance.tol)))
        comparison = compare_with(certificate)
    if is_open(comparison):
        with suppress(InconclusiveError, TooLargeError):
            for j in _doubtful_zeros(comparison).tolist():
                certificate = prove_zeros(certificate, j)
        comparison = compare_with(certificate)
    return comparison


def _doubtful_zeros(comparison: _Comparison) -> Array:
    """The parameters whose atol is 0, and in which an undecided enclosure is centered at 0."""
    centers = comparison.found.centers[comparison.matching.borderline]
    return np.flatnonzero((centers == 0).any(axis=0) & (comparison.tolerance.atol == 0))


def _is_perfect(matching: Matching, found: Enclosures, complete: bool) -> bool:
    is_all = len(matching.partners) == found.total
    return bool(np.all(matching.partners >= 0)) and (is_all or not complete)


def _statuses(comparison: _Comparison) -> tuple[Array, Array, Array]:
    """Each claim's status and its eigenvalue or −1, and how often each eigenvalue is missing."""
    certificate, claims, tolerance, found, _, matching = comparison
    partners = matching.partners.copy()
    statuses = np.array([Status.UNDECIDED] * len(claims), dtype=object)
    statuses[partners >= 0] = Status.CORRECT
    vacancies = _vacancies(found, partners)
    vacancies[matching.unsure_eigenvalues] = 0
    unmatched = (partners < 0) & ~matching.unsure_claims
    if not certificate.complete:
        unmatched = _shown(unmatched, partial(_has_no_other, comparison))
    statuses[unmatched & matching.touching] = Status.DUPLICATE
    wrong = np.flatnonzero(unmatched & ~matching.touching)
    points = claims.doubles[wrong]
    partners[wrong] = near_misses(points, found.centers, vacancies, tolerance, _ONE_DIGIT)
    inaccurate = wrong[partners[wrong] >= 0]
    statuses[wrong] = Status.SPURIOUS
    statuses[inaccurate] = Status.INACCURATE
    return statuses, partners, vacancies - np.bincount(partners[inaccurate], minlength=len(found))


def _vacancies(found: Enclosures, partners: Array) -> Array:
    """How many more claims each enclosure has room for."""
    taken = np.bincount(partners[partners >= 0], minlength=len(found))
    return np.asarray(found.multiplicities - taken)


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
        why = _TOO_CLOSE
    elif matching.touching[undecided].all():
        why = "another claim has the eigenvalue there, and a second so close was not ruled out"
    else:
        why = "no simple eigenvalue was enclosed there; it may be multiple"
    claims = plural(int(undecided.sum()), "claim")
    return f"{claims} undecided: {comparison.certificate.obstacle or why}."


def _count_passed_by_atol(comparison: _Comparison) -> int:
    """How many components of the correct claims are not within `tol` of a value other than 0."""
    _, claims, tolerance, found, _, matching = comparison
    rows = np.flatnonzero(matching.partners >= 0)
    true = found.centers[matching.partners[rows]]
    is_off = np.abs(claims.doubles[rows] - true) > max(tolerance.tol, _BEYOND_DOUBLES) * np.abs(
        true
    )
    return int(np.sum(is_off & (tolerance.atol > 0)))


def _atol_advice(comparison: _Comparison) -> str:
    """A sentence with the atol that passes the claims which are off by a small absolute error."""
    certificate, claims, tolerance, found, _, matching = comparison
    scaling = certificate.scaling
    with np.errstate(over="ignore"):
        largest = scaling.from_balanced(np.abs(found.centers).max(axis=0, initial=0))
    size = np.maximum(largest, np.minimum(scaling.scales, 1))  # a lone zero has none of its own
    small = np.clip(_SMALL * size, tolerance.tol, 1e300)
    lenient = replace(tolerance, atol=np.maximum(small, tolerance.atol))
    rows = np.flatnonzero(matching.partners < 0)
    vacancies = _vacancies(found, matching.partners)
    partners = near_misses(claims.doubles[rows], found.centers, vacancies, lenient, tolerance.tol)
    rows, partners = rows[partners >= 0], partners[partners >= 0]

    errors = np.abs(claims.doubles[rows] - found.centers[partners])
    errors = (1 + 1e3 * EPS) * (errors + claims.rounding[rows] + found.radii[partners])
    errors[errors <= tolerance.bounds(found[partners])[0]] = 0
    needed = scaling.from_balanced(errors).max(initial=0)
    if not 0 < needed < 1e300:
        return ""
    atol = Context(2, ROUND_CEILING).create_decimal(max(needed, tolerance.atol.max()))
    return f" With atol={float(atol):g}, {plural(len(rows), 'more claim')} would be correct."


def _refutation_evidence(comparison: _Comparison, statuses: Array, vacancies: Array) -> Evidence:
    certificate = comparison.certificate
    evidence = certificate.completeness if certificate.complete else certificate.existence
    # An eigenvalue without a claim refutes the list whatever the other eigenvalues are...
    is_short = bool(vacancies.any()) or Status.INACCURATE in statuses
    if evidence is Evidence.PROVED or (is_short and certificate.existence is Evidence.PROVED):
        return Evidence.PROVED
    # ...and so does a claim that is near none.
    is_wrong = (statuses == Status.INACCURATE) | (statuses == Status.SPURIOUS)
    is_far = _shown(is_wrong, partial(_is_far_from_any, comparison))
    return Evidence.PROVED if is_far.any() else evidence


def _shown(chosen: Array, test: Callable[[int], bool]) -> Array:
    """Which of the chosen claims pass a test, as far as the time allows."""
    passed = np.zeros_like(chosen)
    for row in np.flatnonzero(chosen).tolist():
        passed[row] = seconds_left() >= 0 and test(row)
    return passed


def _is_far_from_any(comparison: _Comparison, row: int) -> bool:
    """Whether M is proved to have full rank wherever the claim would be correct."""
    region = comparison.tolerance.reach(comparison.claims.balls(row, FIRST_BITS))
    return has_full_rank_on(comparison.certificate.balls, region)


def _has_no_other(comparison: _Comparison, row: int) -> bool:
    """Whether no eigenvalue that is not enclosed could give a place to an unmatched claim."""
    certificate, claims, tolerance, found, _, matching = comparison
    if not matching.touching[row] and _is_far_from_any(comparison, row):
        return True
    if not len(found):
        return False
    value = closest(claims.doubles[[row]], found.centers, np.arange(len(found)), tolerance)[0]
    if not found.by_krawczyk[value]:
        return False
    # The claim that has this eigenvalue must not be able to move to another one either.
    region = found.discs(value)
    for rival in [row, *np.flatnonzero(matching.partners == value).tolist()]:
        region = region.joined_with(tolerance.reach(claims.balls(rival, FIRST_BITS)))
    return is_alone_in(certificate.balls, region, found.vector_discs(value))


def _errors(comparison: _Comparison, partners: Array) -> Array:
    """Each claim's relative error for its partner, or else for the closest eigenvalue."""
    _, claims, tolerance, found, _, _ = comparison
    if not len(found):
        return np.full(len(claims), np.inf)
    alone, partners, every = partners < 0, partners.copy(), np.arange(len(found))
    partners[alone] = closest(claims.doubles[alone], found.centers, every, tolerance)
    errors = tolerance.errors(claims.doubles, found.centers[partners])
    if tolerance.tol < _BEYOND_DOUBLES:
        for row in np.flatnonzero(errors < _BEYOND_DOUBLES).tolist():
            claim = claims.balls(row, tolerance.bits)
            errors[row] = tolerance.precise_error(claim, found.discs(partners[row]))
    return errors
