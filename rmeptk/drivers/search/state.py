"""What the search has by now."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf

from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import Solution
from rmeptk.errors import RMEPError
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.enclosing import Leftovers
from rmeptk.oracle.equivalence import Equivalent


@dataclass(frozen=True, eq=False)
class State:
    """What the search has by now.

    Attributes
    ----------
    fresh : Solution or None
        The result of a method, before it is enclosed.
    best : Solution or None
        The result with the most trusted eigenvalues, for when the search does not finish.
    method, details
        Of the last step that added to the certificate.
    leftovers : Leftovers
        Candidates that a higher precision may enclose.
    equivalent : (Equivalent, Balanced) or None
        The problem in a better basis.
    has_failed : bool
        Whether a method has run to its end on the problem in its own basis.
    shares : mapping
        For each step that has had a turn, the work that it used up; infinite once it has ended.
    error : RMEPError or None
        What stopped the last step that failed.
    """

    balanced: Balanced
    options: Options
    certificate: Certificate
    fresh: Solution | None = None
    best: Solution | None = None
    method: str = "exact"
    details: Mapping[str, object] = field(default_factory=dict)
    leftovers: Leftovers = field(default_factory=Leftovers)
    equivalent: tuple[Equivalent, Balanced] | None = None
    has_failed: bool = False
    shares: Mapping[str, float] = field(default_factory=dict)
    error: RMEPError | None = None

    @classmethod
    def start(cls, balanced: Balanced, options: Options) -> "State":
        """Nothing known yet."""
        return cls(balanced, options, Certificate.empty(balanced.problem, balanced.scaling))

    def has_ended(self, step: str) -> bool:
        """Whether the step of that name has run to its end, or to an error."""
        return self.shares.get(step) == inf

    def stopped_by(self, error: RMEPError) -> "State":
        """The same, with the error as its obstacle."""
        certificate = replace(self.certificate, obstacle=str(error).rstrip("."))
        return replace(self, certificate=certificate, error=error)
