"""The verdict on claimed eigenvalues, from a census of the true ones."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import overload

import numpy as np

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.census import FIRST_BITS, Census
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.matching import Claims, Matching, closest, match, near_misses
from rmeptk.oracle.tolerance import Allowances, Tolerance
from rmeptk.results import Enclosure, Evidence, Report, Status, Verdict, plural

# Precisions, beyond that of the tolerance, for comparisons that are too close to call.
_BORDERLINE_BITS = (112, 448, 1792)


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
    census: Census, claims: Claims, tolerance: Tolerance, remark: Callable[[Array], str]
) -> Report:
    """The report on finite claims. `remark`, given the wrong ones, adds to the reason."""
    found, allowed, matching = _matched(census, claims, tolerance)
    statuses, partners, vacancies = _statuses(census, claims, tolerance, found, allowed, matching)
    wrong = np.flatnonzero((statuses == Status.INACCURATE) | (statuses == Status.SPURIOUS))

    reason = census.explanation()
    if faults := _faults(statuses, vacancies):
        verdict, reason = Verdict.REFUTED, f"{faults}. {reason}"
        evidence = census.completeness if census.complete else census.existence
        # Either of these refutes the list whatever the other eigenvalues are.
        is_short = vacancies.any() or Status.INACCURATE in statuses
        if evidence is not Evidence.PROVED and (
            (is_short and census.existence is Evidence.PROVED)
            or len(_far_from_any(census, claims, wrong, tolerance))
        ):
            evidence = Evidence.PROVED
    elif census.complete and _is_perfect(matching, found):
        verdict, evidence = Verdict.VERIFIED, census.completeness
    else:
        verdict, evidence = Verdict.INCONCLUSIVE, Evidence.NUMERICAL
        if matching.borderline.any():
            reason += " The error of a claim is too close to the tolerance to call."

    errors = np.full(len(claims), np.inf)
    if len(found):
        alone = partners < 0
        everyone = np.arange(len(found))
        partners[alone] = closest(claims.doubles[alone], found.centers, everyone, allowed)
        errors = allowed.errors(claims.doubles, found.centers[partners], partners)
    claimed = claims.given.rounded.astype(complex)
    eigenvalues = census.scaling.from_balanced(found.centers) + 0.0
    return Report(
        verdict,
        evidence,
        f"{reason} {remark(claimed[wrong])}".strip(),
        frozen(claimed),
        tuple(statuses),
        frozen(errors),
        frozen(np.repeat(eigenvalues, vacancies, axis=0)),
        frozen(eigenvalues),
        frozen(found.multiplicities),
        frozen(found.real),
        EnclosureList(found, census.scaling.parameters),
        census.complete,
        tolerance.tol,
    )


def _matched(
    census: Census, claims: Claims, tolerance: Tolerance
) -> tuple[Enclosures, Allowances, Matching]:
    """The matching, after shrinking the enclosures that are too wide to decide it."""
    found = census.listed()[0]
    allowed = tolerance.relative(len(found))
    matching = match(claims, found, allowed)
    if _is_perfect(matching, found):
        return found, allowed, matching
    for bits in (*_BORDERLINE_BITS, None):
        scales = census.scales()
        found, sources = census.listed()
        allowed = tolerance.allowances(scales[sources])
        matching = match(claims, found, allowed)
        if bits is None or _is_perfect(matching, found) or not matching.borderline.any():
            break
        try:
            chosen = np.isin(np.arange(len(census.found)), sources[matching.borderline])
            census.sharpen(chosen, bits - int(np.log2(tolerance.tol)))
        except InconclusiveError:  # out of time: what is not settled stays undecided
            break
    return found, allowed, matching


def _is_perfect(matching: Matching, found: Enclosures) -> bool:
    return len(matching.partners) == found.total and bool(np.all(matching.partners >= 0))


def _statuses(
    census: Census,
    claims: Claims,
    tolerance: Tolerance,
    found: Enclosures,
    allowed: Allowances,
    matching: Matching,
) -> tuple[Array, Array, Array]:
    """Each claim's status and its eigenvalue or −1, and how often each eigenvalue is missing."""
    partners = matching.partners.copy()
    statuses = np.full(len(claims), Status.UNDECIDED, dtype=object)
    statuses[partners >= 0] = Status.CORRECT
    vacancies = found.multiplicities - np.bincount(partners[partners >= 0], minlength=len(found))
    vacancies[matching.unsure_eigenvalues] = 0
    unmatched = (partners < 0) & ~matching.unsure_claims
    wrong = np.flatnonzero(unmatched & ~matching.touching)
    if census.complete:
        statuses[unmatched & matching.touching] = Status.DUPLICATE
    else:
        wrong = _far_from_any(census, claims, wrong, tolerance)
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


def _far_from_any(census: Census, claims: Claims, rows: Array, tolerance: Tolerance) -> Array:
    """Those of `rows` near whose claim M is proved to have full rank."""
    proved = []
    with suppress(InconclusiveError):
        for row in rows.tolist():
            check_time("excluding claims")
            if census.balls.has_full_rank_on(tolerance.reach(claims.balls(row, FIRST_BITS))):
                proved.append(row)
    return np.array(proved, dtype=int)
