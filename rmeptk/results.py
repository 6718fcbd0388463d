"""The results of `solve`, `count`, `reference` and `verify`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import plural as plural

# An imaginary part below this share of its number may be a rounding error.
_NEARLY_REAL = 1e-14


class Evidence(StrEnum):
    """What a statement rests on.

    Attributes
    ----------
    PROVED
        Exact arithmetic, or ball arithmetic with every rounding error bounded.
    PROBABLE
        Proved, but for a count taken modulo two or more random primes, which agreed.
    NUMERICAL
        Floating-point evidence only.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.count(rmeptk.RMEP.parse("x^2 = 2")).evidence == "proved"
    True
    """

    PROVED = "proved"
    PROBABLE = "probable"
    NUMERICAL = "numerical"


class Verdict(StrEnum):
    """Whether a list of eigenvalues is right and complete.

    Attributes
    ----------
    VERIFIED
        Every claim is correct and, unless the list was given as partial, none is missing.
    REFUTED
        A claim is shown to be wrong, or an eigenvalue to be missing.
    INCONCLUSIVE
        Neither could be shown.

    Examples
    --------
    >>> import rmeptk
    >>> print(rmeptk.verify(rmeptk.RMEP.parse("x^2 = 2"), [2**0.5]).verdict)
    refuted
    """

    VERIFIED = "verified"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"


class Status(StrEnum):
    """What one claimed eigenvalue is.

    Attributes
    ----------
    CORRECT
        Within the tolerance of a true eigenvalue that no other claim stands for.
    INACCURATE
        Within the tolerance of none, but near one that no other claim stands for.
    DUPLICATE
        Within the tolerance of a true eigenvalue that other claims already stand for.
    SPURIOUS
        Within the tolerance of no eigenvalue, and stands for none.
    UNDECIDED
        None of these could be shown.

    Examples
    --------
    >>> import rmeptk
    >>> print(*rmeptk.verify(rmeptk.RMEP.parse("x^2 = 2"), [2**0.5, -1.41, 7]).statuses)
    correct inaccurate spurious
    """

    CORRECT = "correct"
    INACCURATE = "inaccurate"
    DUPLICATE = "duplicate"
    SPURIOUS = "spurious"
    UNDECIDED = "undecided"


def weakest(*evidence: Evidence) -> Evidence:
    """The evidence of a statement that rests on all of these."""
    return max(evidence, key=list(Evidence).index)


class Summarized:
    """A result that prints as a short summary, in a terminal and in a notebook."""

    def summary_lines(self) -> list[str]:
        """The headline, and the lines below it."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n  ".join(self.summary_lines())


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Summarized):
    """Eigenvalues in floating point. `verify` proves them.

    Attributes
    ----------
    eigenvalues : (N, k) complex ndarray
        The finite eigenvalues, each as often as its multiplicity.
    eigenvectors : (N, n) complex ndarray
        Unit rows x with M(λ)x ≈ 0. For a `System`, the unit `factors` one after another.
    backward_errors : (N,) ndarray
        ‖M(λ)x‖ / Σ |λ^ω| ‖A_ω‖, in the 2-norm; for a `System`, the largest among its equations.
    condition_numbers : (N,) ndarray
        To first order, the error of λ, relative to its largest component or to the balanced
        scales, is at most this times the backward error. Huge or infinite if λ is multiple.
    method, seed
        What was run; the same pair gives the same result.
    warnings : tuple of str
        The text of each `RMEPWarning` about this result.
    details : mapping
        What the method reports of its work, such as the size of its matrices.
    widths : tuple of int
        The number of columns of each equation.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.solve(rmeptk.RMEP.parse("x^2 = 2")).eigenvalues.real.round(4).tolist()
    [[-1.4142], [1.4142]]
    """

    eigenvalues: Array
    eigenvectors: Array
    backward_errors: Array
    condition_numbers: Array
    method: str
    seed: int
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    widths: tuple[int, ...] = ()

    @property
    def factors(self) -> tuple[Array, ...]:
        """For each equation Wᵢ, the (N, nᵢ) unit rows xᵢ with Wᵢ(λ)xᵢ ≈ 0."""
        return _split(self.eigenvectors, self.widths)

    @property
    def evidence(self) -> Evidence:
        """Always numerical."""
        return Evidence.NUMERICAL

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def summary_lines(self) -> list[str]:
        heights = np.abs(self.eigenvalues.imag)
        is_real = np.all(heights <= _NEARLY_REAL * np.abs(self.eigenvalues), axis=1)
        real = f"{is_real.sum():,} real{' to rounding error' if heights[is_real].any() else ''}"
        lines = [f"Spectrum: {plural(len(self), 'eigenvalue')}, {real} ({self.evidence})"]
        if len(self):
            lines.append(
                f"backward error ≤ {self.backward_errors.max():.1e}, "
                f"condition number ≤ {self.condition_numbers.max():.1e}"
            )
        lines.append(f"method {self.method}, seed {self.seed}")
        return lines + [f"warning: {text}" for text in self.warnings]


@dataclass(frozen=True, repr=False)
class Count(Summarized):
    """How many eigenvalues a problem has.

    Attributes
    ----------
    finite : int or None
        Finite eigenvalues with multiplicity; None when there are infinitely many.
    distinct : int or None
        The same without multiplicity.
    dimension : int
        Of the set of eigenvalues: −1 when it is empty, 0 for points, 1 for a curve, and so on.
    evidence : Evidence
    notes : tuple of str

    Examples
    --------
    >>> import rmeptk
    >>> total = rmeptk.count(rmeptk.RMEP.parse("x^3 = x^2"))
    >>> total.finite, total.distinct, total.dimension
    (3, 2, 0)
    """

    finite: int | None
    distinct: int | None
    dimension: int
    evidence: Evidence
    notes: tuple[str, ...] = ()

    def summary_lines(self) -> list[str]:
        if self.finite is None:
            headline = f"infinitely many eigenvalues, a set of dimension {self.dimension}"
        else:
            headline = f"{plural(self.finite, 'eigenvalue')}, {self.distinct:,} distinct"
        return [f"Count: {headline} ({self.evidence})", *self.notes]


@dataclass(frozen=True, eq=False, repr=False)
class Reference(Summarized):
    """Eigenvalues to many digits.

    Attributes
    ----------
    eigenvalues : tuple of tuples of mpmath.mpc
        The distinct eigenvalues. These numbers, and those of the vectors, print all their digits.
    multiplicities : tuple of int
    radii : tuple of mpmath.mpf
        No component of an eigenvalue is further than this from the true one.
    digits : int
    evidence : Evidence
        For the list being complete, with these multiplicities.
    notes : tuple of str
    eigenvectors : tuple of tuples of tuples of mpmath.mpc
        For each eigenvalue, a basis of the kernel of M: mostly one vector. Its largest entry is 1,
        and every entry has `digits` correct decimals. For a `System`, a vector holds x₁, …, xₘ one
        after another, each scaled in that way.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.reference(rmeptk.RMEP.parse("x^3 = x^2")).multiplicities
    (2, 1)
    """

    eigenvalues: tuple[tuple[Any, ...], ...]
    multiplicities: tuple[int, ...]
    radii: tuple[Any, ...]
    digits: int
    evidence: Evidence
    notes: tuple[str, ...] = ()
    eigenvectors: tuple[tuple[tuple[Any, ...], ...], ...] = ()

    def summary_lines(self) -> list[str]:
        return [
            f"Reference: {plural(len(self.eigenvalues), 'distinct eigenvalue')} "
            f"to {self.digits:,} digits ({self.evidence})",
            f"{sum(self.multiplicities):,} with multiplicity",
            *self.notes,
        ]


@dataclass(frozen=True)
class Enclosure:
    """A product of discs that is proved to hold an eigenvalue, and meets no other enclosure.

    Attributes
    ----------
    center : tuple of mpmath.mpc
    radii : tuple of mpmath.mpf
        One for each component.
    multiplicity : int
    real : bool
        True only when the eigenvalue is proved to be real, which takes real or Hermitian matrices.

    Examples
    --------
    >>> import rmeptk
    >>> first = rmeptk.verify(rmeptk.RMEP.parse("x^2 = 2")).enclosures[0]
    >>> first.real, first.radii[0] < 1e-10
    (True, True)
    """

    center: tuple[Any, ...]
    radii: tuple[Any, ...]
    multiplicity: int
    real: bool


@dataclass(frozen=True, eq=False, repr=False)
class Report(Summarized):
    """The verdict on a list of claimed eigenvalues.

    Attributes
    ----------
    verdict : Verdict
    evidence : Evidence
        What the verdict rests on; numerical when it is inconclusive.
    reason : str
        Why, in a sentence or two.
    claimed : (C, k) complex ndarray
    statuses : tuple of Status
        One for each claim.
    errors : (C,) ndarray
        Each claim's relative distance from the eigenvalue that it stands for, or else from the
        nearest one found; infinite if none was.
    missing : (M, k) complex ndarray
        True eigenvalues that no claim stands for, each as often as it is missing.
    eigenvalues : (E, k) complex ndarray
        The distinct eigenvalues that were enclosed, rounded to doubles.
    multiplicities, real : (E,) ndarray
        Their multiplicities, and which of them are proved real.
    enclosures : sequence of Enclosure
        Their enclosures, at the precision that the proof needed.
    complete : bool
        Whether the problem is shown to have no other eigenvalues.
    tol : float
    certificate : Certificate
        All that the proof used.
    atol : (k,) ndarray
        A claim is correct if |claimed − true| ≤ max(tol·|true|, atol) in every component.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.verify(rmeptk.RMEP.parse("x^2 = 2"), [2**0.5]).missing.real.round(4)
    array([[-1.4142]])
    """

    verdict: Verdict
    evidence: Evidence
    reason: str
    claimed: Array
    statuses: tuple[Status, ...]
    errors: Array
    missing: Array
    eigenvalues: Array
    multiplicities: Array
    real: Array
    enclosures: Sequence[Enclosure]
    complete: bool
    tol: float
    certificate: Any = None
    atol: Array = field(default_factory=lambda: np.zeros(0))
    # For the summary: a number of components, and one of eigenvalues.
    _passed_by_atol: int = field(default=0, kw_only=True)
    _maybe_real: int = field(default=0, kw_only=True)

    def summary_lines(self) -> list[str]:
        tally = Counter(self.statuses)
        parts = [f"{tally[status]:,} {status}" for status in Status if tally[status]]
        lines = [
            f"Report: {self.verdict} ({self.evidence})",
            f"{plural(len(self.statuses), 'claim')} at tolerance {self.tol:g}{self._atol_text()}: "
            + ", ".join([*parts, f"{len(self.missing):,} missing"]),
        ]
        if self._passed_by_atol:
            lines.append(f"{plural(self._passed_by_atol, 'component')} passed by atol alone")
        total = plural(int(self.multiplicities.sum()), "eigenvalue")
        return [*lines, f"{total} enclosed, {self._real_text()}", self.reason]

    def _atol_text(self) -> str:
        texts = [f"{each:g}" for each in self.atol]
        if len(set(texts)) > 1:
            return f" and atol ({', '.join(texts)})"
        return f" and atol {texts[0]}" if texts else ""

    def _real_text(self) -> str:
        real = int(self.multiplicities[self.real].sum())
        if not self._maybe_real:
            return f"{real:,} real"
        if not real:
            return f"of which {self._maybe_real:,} may be real"
        return f"{real:,} real and {self._maybe_real:,} more that may be"


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Summarized):
    """The modes of a system in which one parameter has the least modulus, lowest first.

    Attributes
    ----------
    eigenvalues : (N, k) complex ndarray
        Each as often as its multiplicity.
    indices : (N, k) integer ndarray
        The oscillation indices: for a Sturm–Liouville equation, the zeros inside its interval.
        They are −1 where the matrix Wᵢ(λ) has eigenvalues that are not real.
    eigenvectors : (N, n) complex ndarray
        The unit `factors`, one after another.
    radii : (N, k) ndarray
        Proved bounds on the errors of `eigenvalues`; infinite for a mode that is not `enclosed`.
    parameter : int
        The column of `eigenvalues` by which they are ordered.
    complete : bool
        Whether it is shown that every other eigenvalue has a larger modulus of that parameter.
    evidence : Evidence
        For these being the lowest modes; numerical unless `complete`.
    reason : str
        Why the list is complete, or what is not known.
    tied : int
        How many modes that are left out tie with the last.
    warnings : tuple of str
        The text of each `RMEPWarning` about this result.
    widths : tuple of int
        The number of columns of each equation.
    certificate
        All that the proof used, for `rmeptk.io.certificates.save_certificate`.

    Examples
    --------
    >>> import rmeptk
    >>> modes = rmeptk.lowest(rmeptk.System.parse("[2 - x, 1; 1, 2 - x]"), 1)
    >>> modes.eigenvalues.real.round(9).tolist(), modes.indices.tolist(), modes.complete
    ([[1.0]], [[0]], True)
    """

    eigenvalues: Array
    indices: Array
    eigenvectors: Array
    radii: Array
    parameter: int
    complete: bool
    evidence: Evidence
    reason: str
    tied: int
    warnings: tuple[str, ...]
    widths: tuple[int, ...]
    certificate: Any = None

    @property
    def factors(self) -> tuple[Array, ...]:
        """For each equation Wᵢ, the (N, nᵢ) unit rows xᵢ with Wᵢ(λ)xᵢ ≈ 0."""
        return _split(self.eigenvectors, self.widths)

    @property
    def enclosed(self) -> Array:
        """For each mode, whether it is proved to be an eigenvalue, to within its `radii`."""
        return np.asarray(np.isfinite(self.radii).all(axis=1))

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def summary_lines(self) -> list[str]:
        headline = f"Modes: the lowest {len(self):,} ({self.evidence})"
        enclosed = f"{plural(int(self.enclosed.sum()), 'mode')} enclosed"
        return [headline, enclosed, self.reason, *(f"warning: {text}" for text in self.warnings)]


def _split(eigenvectors: Array, widths: Sequence[int]) -> tuple[Array, ...]:
    return tuple(np.split(eigenvectors, np.cumsum(widths[:-1], dtype=int), axis=1))
