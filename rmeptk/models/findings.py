"""What a method finds of a cost, before it is rounded to the doubles of a `Fit`."""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from rmeptk.base.arrays import frozen
from rmeptk.errors import InconclusiveError
from rmeptk.models.bounds.certificate import FitCertificate
from rmeptk.models.fits import BoundaryPoint, Fit, Kind, StationaryPoint
from rmeptk.models.series import Series
from rmeptk.results import Evidence

ROUNDING_NOTE = "The series fits to rounding error, which is reported as cost 0."


class ProofError(InconclusiveError):
    """A proof did not succeed. Floating point may still give an answer."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model and its cost: balls if they are proved, and doubles otherwise.

    Comparing two costs with ``<`` is thus true only if what is known of them shows it.
    """

    parameters: Sequence[Any]
    cost: Any
    kind: Kind = Kind.DEGENERATE
    #: On the boundary, whether the AR part is stable.
    admissible: bool = True
    #: Whether it is a local minimum, which a degenerate point may be.
    is_minimum: bool = False

    def __post_init__(self) -> None:
        if not self.is_proved:
            return
        underflows = not self.cost.is_zero() and float(self.cost) < sys.float_info.min
        if underflows or not all(map(math.isfinite, [self.cost, *self.parameters])):
            raise ProofError(
                f"a model's cost, {self.cost.str(3, radius=False)}, or one of its parameters is "
                "outside the range of doubles; rescale the series, or fit without a proof"
            )

    @property
    def is_proved(self) -> bool:
        """Whether the numbers are balls."""
        return isinstance(self.cost, arb)

    @cached_property
    def point(self) -> StationaryPoint:
        """The same in doubles."""
        parameters = frozen(np.array(self.parameters, dtype=float) + 0.0)
        return StationaryPoint(parameters, float(self.cost), self.kind, self.admissible)


@dataclass
class Findings:
    """The stationary points that a method found, and the cheapest model on the boundary."""

    evidence: Evidence
    method: str
    points: list[Candidate]
    boundary: Candidate | None = None
    notes: list[str] = field(default_factory=list)
    #: More local minima on the boundary. They matter if the AR part of `boundary` is unstable.
    other_edges: list[Candidate] = field(default_factory=list)
    stable_boundary: Candidate | None = None

    def choose_best(self) -> Candidate | None:
        """The cheapest admissible local minimum. If a proof leaves a tie, a note says so."""
        tied = cheapest(each for each in self.points if each.is_minimum and each.admissible)
        if len(tied) > 1 and self.evidence is Evidence.PROVED:
            self.notes.append("Another local minimum costs the same as the best, to 17 digits.")
        return tied[0] if tied else None

    def least_admissible_cost(self) -> float:
        """Among the points and the boundary; infinite if none is admissible."""
        models = filter(None, [*self.points, self.boundary, *self.other_edges])
        return min((each.point.cost for each in models if each.admissible), default=math.inf)

    def as_fit(
        self,
        model: str,
        order: tuple[int, ...],
        series: Series,
        best: Candidate | None,
        certificate: FitCertificate | None,
        **rest: Any,
    ) -> Fit:
        """The result, with the `rest` of its fields."""
        points = tuple(each.point for each in by_cost(self.points))
        for name, edge in (("boundary", self.boundary), ("stable_boundary", self.stable_boundary)):
            if edge:
                rest[name] = BoundaryPoint(edge.point.parameters, edge.point.cost, edge.admissible)
        if certificate:
            rest |= {"lower_bound": certificate.lower_bound, "certificate": certificate}
        found = points, best.point if best else None, self.evidence, self.method
        notes = tuple(dict.fromkeys([*self.notes, *series.notes]))
        rest["times"] = series.times
        return Fit(model, order, *found, series.values, series.mean, notes=notes, **rest)


def by_cost(candidates: Iterable[Candidate]) -> list[Candidate]:
    """In the order of `Fit.points`."""
    return sorted(candidates, key=lambda each: (each.point.cost, each.point.parameters.tolist()))


def cheapest(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Those that no other is known to undercut."""
    ordered = by_cost(candidates)
    return [each for each in ordered if not any(other.cost < each.cost for other in ordered)]
