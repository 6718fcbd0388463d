"""What the search has at each step, and a step that it can take."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rmeptk.drivers.methods import Options, Solution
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
        The result with the most simple eigenvalues.
    method, details
        Of the last route that added to the certificate.
    leftovers : Leftovers
        Candidates that a higher precision may enclose.
    equivalent : (Equivalent, Balanced) or None
        The problem in a better basis.
    spent : mapping
        The work that each route has had without an end; infinite once it is closed.
    error : RMEPError or None
        What stopped the last route that failed.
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
    spent: Mapping[str, float] = field(default_factory=dict)
    error: RMEPError | None = None

    @classmethod
    def start(cls, balanced: Balanced, options: Options) -> "State":
        """Nothing known yet."""
        return cls(balanced, options, Certificate.empty(balanced.problem, balanced.scaling))

    def stopped_by(self, error: RMEPError) -> "State":
        """The same, with the error as its obstacle."""
        certificate = replace(self.certificate, obstacle=str(error).rstrip("."))
        return replace(self, certificate=certificate, error=error)


class Route(NamedTuple):
    """A step, its predicted seconds, and how many times those it may take at its first turn."""

    name: str
    seconds: float
    run: Callable[[State], State]
    leeway: float = 2
