"""What is proved of a problem's eigenvalues, and what it rests on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import display_order
from rmeptk.counts import count_bound
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.problem import Problem
from rmeptk.results import Count, Evidence, Summarized, plural, weakest
from rmeptk.scaling import Scaling

if TYPE_CHECKING:
    from rmeptk.exact import Located
    from rmeptk.oracle.clusters.decomposition import Decomposition
    from rmeptk.oracle.matching import Claims
    from rmeptk.oracle.tolerance import Tolerance


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(Summarized):
    """Pairwise disjoint enclosures of eigenvalues, and the ground on which they are all.

    It never changes: each stage of a proof takes one and gives another.

    Attributes
    ----------
    balls : BallProblem
        The problem, and the scaling of the enclosures.
    found : Enclosures
    bound : int or None
        The most isolated eigenvalues that the degrees allow.
    count : Count or None
        The exact count, if it was needed.
    isolated : int or None
        The number of isolated eigenvalues with multiplicity, if exact algebra has told it.
    root_evidence : Evidence
        What the enclosures that come from exact algebra rest on.
    located : exact.Located or None
        The exact solution, which can shrink those enclosures.
    obstacle : str
        What stopped the work, if anything did.
    claims, tolerance, partial
        In the certificate of a report: what was judged, by what, and whether as a part of all.
    regular_part_of : RMEP or None
        The singular problem that was given, if `problem` is only its regular part.
    decomposition : Decomposition or None
        What gave the enclosures that are `by_gershgorin`, and can shrink them.
    """

    balls: BallProblem
    found: Enclosures
    bound: int | None
    count: Count | None = None
    isolated: int | None = None
    root_evidence: Evidence = Evidence.PROVED
    located: "Located | None" = None
    obstacle: str = ""
    claims: "Claims | None" = None
    tolerance: "Tolerance | None" = None
    partial: bool = False
    regular_part_of: Problem | None = None
    decomposition: "Decomposition | None" = None

    @classmethod
    def empty(cls, problem: Problem, scaling: Scaling) -> "Certificate":
        """Nothing proved yet but the bound."""
        return cls(BallProblem(problem, scaling), Enclosures.empty(problem), count_bound(problem))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "located": None}  # FLINT's balls cannot be pickled

    @property
    def problem(self) -> Problem:
        """The problem, as it was given."""
        return self.balls.problem

    @property
    def scaling(self) -> Scaling:
        """From the problem to the balanced one, in whose terms the enclosures are."""
        return self.balls.scaling

    @property
    def meets_bound(self) -> bool:
        """Whether as many eigenvalues as there can be are enclosed without exact algebra."""
        return bool(self.bound and not self._has_exact_roots and self.found.total == self.bound)

    @property
    def _has_exact_roots(self) -> bool:
        return not (self.found.by_krawczyk | self.found.by_gershgorin).all()

    @property
    def has_all_isolated(self) -> bool:
        """Whether every isolated eigenvalue is enclosed."""
        if self.meets_bound:
            return True
        if self.count is not None and self.count.finite is not None:
            if self.found.by_gershgorin.any():  # a cluster may hold several distinct ones
                return self.found.total == self.count.finite
            wanted = (self.count.finite, self.count.distinct)
            return (self.found.total, self.found.distinct) == wanted
        return self.found.total == self.isolated

    @property
    def complete(self) -> bool:
        """Whether the problem has no other eigenvalues."""
        return self.has_all_isolated and not self.has_curve

    @property
    def has_curve(self) -> bool:
        """Whether the problem is known to have infinitely many eigenvalues."""
        return not self.meets_bound and self.count is not None and self.count.finite is None

    @property
    def existence(self) -> Evidence:
        """What it rests on that each enclosure holds an eigenvalue of its multiplicity."""
        return self.root_evidence if self._has_exact_roots else Evidence.PROVED

    @property
    def completeness(self) -> Evidence:
        """What `has_all_isolated` rests on."""
        if self.meets_bound:
            return Evidence.PROVED
        if self.count is None or not self.has_all_isolated:
            return Evidence.NUMERICAL
        return weakest(
            self.count.evidence, self.root_evidence if self.has_curve else self.existence
        )

    def listed(self) -> tuple[Enclosures, Array]:
        """Every enclosure in the order of results, and the row of `found` that it is from."""
        full, sources = self.found.unfolded()
        order = display_order(full.centers)
        return full[order], sources[order]

    def explanation(self) -> str:
        """Why the list is complete, or why that is not known; and where it has only clusters."""
        return f"{self._completeness_in_words()}{self.cluster_note()}"

    def cluster_note(self) -> str:
        """A sentence to append if some eigenvalues of one enclosure are not known to be equal."""
        found = self.found
        clusters = found[found.by_gershgorin & (found.multiplicities > 1)].distinct
        distinct = self.count.distinct if self.count is not None and self.complete else None
        if not clusters or distinct == found.distinct:
            return ""
        return (
            f" The multiplicity of {plural(clusters, 'enclosure')} is that of a cluster, whose "
            "eigenvalues lie in its discs but may differ; reference tells exact multiplicities."
        )

    def _completeness_in_words(self) -> str:
        enclosed = plural(self.found.total, "eigenvalue")
        if self.meets_bound:
            return f"The problem can have at most {enclosed}, and that many are enclosed."
        if self.count is None:
            why = f": {self.obstacle}" if self.obstacle else ""
            return f"{enclosed} enclosed, but the number that there are is unknown{why}."
        if self.has_curve:
            rest = f" ({self.obstacle})" if self.obstacle else ""
            return (
                f"The eigenvalues form a set of dimension {self.count.dimension}, so no list is "
                f"complete; {plural(self.found.total, 'isolated eigenvalue')} enclosed{rest}."
            )
        total = f"The exact count is {self.count.finite:,}"
        if self.complete:
            return f"{total}, and that many are enclosed."
        return f"{total}, but {enclosed} enclosed: {self.obstacle}."

    def summary_lines(self) -> list[str]:
        evidence = self.completeness if self.complete else self.existence
        enclosures = plural(self.found.distinct, "enclosure")
        return [f"Certificate: {enclosures} for {self.problem!r} ({evidence})", self.explanation()]
