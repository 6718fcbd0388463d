"""The verdict on claimed eigenvalues, from a census of the true ones."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import sqrt
from typing import overload

import numpy as np

from rmeptk.arrays import Array, frozen
from rmeptk.errors import InconclusiveError
from rmeptk.neighbours import nearest
from rmeptk.oracle.census import FIRST_BITS, Census
from rmeptk.oracle.enclosures import LARGEST, Enclosures
from rmeptk.oracle.matching import Matching, Metric, match, near_misses
from rmeptk.progress import check_time
from rmeptk.results import Enclosure, Evidence, Report, Status, Verdict, plural

_SCALES_SHOWN = 4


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


def judge(census: Census, claimed: Array, tol: float, remark: Callable[[Array], str]) -> Report:
    """The report on (C, k) finite claims. `remark`, given the wrong ones, adds to the reason."""
    scaling = census.scaling
    metric = Metric(scaling.units, tol)
    balanced = scaling.to_balanced(claimed)
    # A claim this large is far from every listed eigenvalue, wherever exactly it is put.
    real, imag = (
        np.clip(part, -1e6 * LARGEST, 1e6 * LARGEST) for part in (balanced.real, balanced.imag)
    )
    claims = real + 1j * imag
    found, matching = _settled(census, claims, metric)

    partners = matching.partners.copy()
    statuses = np.full(len(claims), Status.UNDECIDED, dtype=object)
    statuses[partners >= 0] = Status.CORRECT
    vacancies = found.multiplicities - np.bincount(partners[partners >= 0], minlength=len(found))
    vacancies[matching.unsure_eigenvalues] = 0
    # A vacant eigenvalue refutes the list whatever the other eigenvalues are.
    is_short = bool(vacancies.any())
    unmatched = (partners < 0) & ~matching.unsure_claims
    if census.complete:
        statuses[unmatched & matching.touching] = Status.DUPLICATE
    wrong = np.flatnonzero(unmatched & ~matching.touching)
    excluded = not census.complete
    if excluded:
        wrong = _far_from_any(census, claims, wrong, metric)
    partners[wrong] = near_misses(claims[wrong], found.centers, vacancies, metric)
    statuses[wrong] = Status.SPURIOUS
    inaccurate = wrong[partners[wrong] >= 0]
    statuses[inaccurate] = Status.INACCURATE
    vacancies -= np.bincount(partners[inaccurate], minlength=len(found))

    tally = Counter(statuses.tolist())
    faults = [
        f"{plural(tally[status], 'claim')} {status}"
        for status in (Status.INACCURATE, Status.DUPLICATE, Status.SPURIOUS)
        if tally[status]
    ]
    faults += [f"{plural(int(vacancies.sum()), 'eigenvalue')} missing"] * bool(vacancies.any())
    if faults:
        verdict, reason = Verdict.REFUTED, f"{', '.join(faults)}. {census.explanation()}"
        evidence = census.completeness if census.complete else census.existence
        if evidence is not Evidence.PROVED and (
            (is_short and census.existence is Evidence.PROVED)
            or len(wrong if excluded else _far_from_any(census, claims, wrong, metric))
        ):
            evidence = Evidence.PROVED
    elif census.complete and tally[Status.CORRECT] == len(claims) == found.total:
        verdict, evidence, reason = Verdict.VERIFIED, census.completeness, census.explanation()
    else:
        verdict, evidence, reason = Verdict.INCONCLUSIVE, Evidence.NUMERICAL, census.explanation()
        if matching.borderline.any():
            reason += " The error of a claim is too close to the tolerance to call."

    errors = np.full(len(claims), np.inf)
    if len(found) and len(claims):
        alone = partners < 0
        partners[alone] = nearest(claims[alone] / metric.units, found.centers / metric.units)
        errors = metric.errors(claims, found.centers[partners])
    correct = np.flatnonzero(statuses == Status.CORRECT)
    reason += _scale_remark(claims[correct], found[partners[correct]], metric, scaling.scales)
    eigenvalues = scaling.from_balanced(found.centers) + 0.0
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
        EnclosureList(found, scaling.parameters),
        census.complete,
        tol,
    )


def _scale_remark(claims: Array, partners: Enclosures, metric: Metric, scales: Array) -> str:
    """A sentence on the correct claims with under half the digits of a small, nonzero partner."""
    gaps, moduli, radii = (
        np.max(np.abs(each) / metric.units, axis=1)
        for each in (claims - partners.centers, partners.centers, partners.radii)
    )
    rough = int(np.sum((moduli > radii) & (gaps - radii > sqrt(metric.tol) * moduli)))
    if not rough:
        return ""
    shown = ", ".join(f"{scale:.1e}" for scale in scales[:_SCALES_SHOWN])
    shown += ", ..." * (len(scales) > _SCALES_SHOWN)
    return (
        f" {plural(rough, 'claim')} correct only relative to the problem's own scale ({shown}), "
        "not to the size of the eigenvalue, which is far smaller."
    )


def _settled(census: Census, claims: Array, metric: Metric) -> tuple[Enclosures, Matching]:
    """The matching, after shrinking the enclosures that are too wide to decide it."""
    found, sources = census.listed()
    matching = match(claims, found, metric)
    with suppress(InconclusiveError):  # out of time: what is not settled stays undecided
        for bits in (FIRST_BITS, 4 * FIRST_BITS):
            if matching.borderline.any():
                chosen = np.isin(np.arange(len(census.found)), sources[matching.borderline])
                census.sharpen(chosen, bits + census.spare_bits)
                found, sources = census.listed()
                matching = match(claims, found, metric)
    return found, matching


def _far_from_any(census: Census, claims: Array, rows: Array, metric: Metric) -> Array:
    """Those of `rows` near whose claim M is proved to have full rank."""
    proved = []
    with suppress(InconclusiveError):
        for row in rows:
            check_time("excluding claims")
            exact = np.abs(claims[row]).max() < LARGEST
            if exact and census.balls.has_full_rank_on(metric.reach(claims[row])):
                proved.append(row)
    return np.array(proved, dtype=int)
