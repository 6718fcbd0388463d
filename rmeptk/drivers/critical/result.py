"""The result of `critical_points`, and what it rests on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rmeptk.base.arrays import Array
from rmeptk.base.limits import plural
from rmeptk.oracle.certificate import Certificate
from rmeptk.problem import PolynomialMatrix
from rmeptk.problem.discriminant import CriticalBound
from rmeptk.results import Enclosure, Evidence, Summarized

TURNING, CROSSING, UNDECIDED = "turning", "crossing", "undecided"


class CriticalProof(NamedTuple):
    """All that the file of a certificate is written from.

    Attributes
    ----------
    equation : PolynomialMatrix
    bound : CriticalBound
    border : (n,) ndarray
    chains : Certificate
        Of the problem of Jordan chains with that border. It holds turning points only.
    determinant : Certificate or None
        Of det W = ∂(det W)/∂λ = 0, if that was solved exactly. It then holds the whole list.
    """

    equation: PolynomialMatrix
    bound: CriticalBound
    border: Array
    chains: Certificate
    determinant: Certificate | None = None


@dataclass(frozen=True, eq=False, repr=False)
class CriticalPoints(Summarized):
    """The points (λ, μ) at which λ is a multiple eigenvalue of W(·, μ).

    Attributes
    ----------
    eigenvalues : (N, 2) complex ndarray
        The distinct points that were enclosed.
    real : (N,) ndarray
        Which of them are proved real.
    complete : bool
        Whether W is shown to have no other.
    evidence : Evidence
        What the enclosures rest on and, if they are complete, that too.
    kinds : tuple of str
        For each point, ``"turning"`` where the curve det W = 0 is smooth, so that dμ/dλ = 0;
        ``"crossing"`` where its branches meet; or ``"undecided"``.
    multiplicities : (N,) ndarray
        As solutions of det W = ∂(det W)/∂λ = 0: 1 for an ordinary turning point, and 2 for an
        ordinary crossing.
    enclosures : sequence of Enclosure
    undecided : (U, 2) complex ndarray
        Further points that floating point found and nothing could enclose: crossings, as a rule.
    bound : int
        The most isolated points, with multiplicity, that the degrees allow.
    notes : tuple of str
        Why the list is complete, or why that is not known.
    certificate : object
        What `rmeptk.io.save_certificate` writes.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.critical_points("[x - y, 0; 0, x^2 + y - 2]").kinds
    ('crossing', 'turning', 'crossing')
    """

    eigenvalues: Array
    real: Array
    complete: bool
    evidence: Evidence
    kinds: tuple[str, ...]
    multiplicities: Array
    enclosures: Sequence[Enclosure]
    undecided: Array
    bound: int
    notes: tuple[str, ...] = ()
    certificate: Any = None

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def summary_lines(self) -> list[str]:
        tally = Counter(self.kinds)
        tally[UNDECIDED] += len(self.undecided)
        parts = [plural(tally[TURNING], "turning point")]
        parts += [plural(tally[CROSSING], "crossing")] if tally[CROSSING] else []
        parts += [f"{tally[UNDECIDED]:,} undecided"] if tally[UNDECIDED] else []
        extent = "and no others" if self.complete else "not known to be all"
        return [
            f"CriticalPoints: {len(self):,} enclosed, {extent} ({self.evidence})",
            f"{', '.join(parts)}; {int(self.real.sum()):,} proved real",
            *self.notes,
        ]
