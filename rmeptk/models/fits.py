"""The results of `fit_arma` and `fit_lti`."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from rmeptk.base.arrays import Array
from rmeptk.results import Evidence, Summarized, plural


class Kind(StrEnum):
    """What the Hessian of the cost says of a stationary point."""

    #: Positive definite.
    MINIMUM = "minimum"
    #: Regular and indefinite.
    SADDLE = "saddle"
    #: Negative definite.
    MAXIMUM = "maximum"
    #: Singular. The point may stand for a whole curve of them; the fit's notes say so.
    DEGENERATE = "degenerate"


@dataclass(frozen=True, eq=False)
class StationaryPoint:
    """Real parameters at which the gradient of the cost vanishes.

    Attributes
    ----------
    parameters : (p + q,) ndarray
        α₁, ..., α_p, then γ₁, ..., γ_q, with the signs of Σ α_i y_{k−i} = Σ γ_j e_{k−j}.
    cost : float
        The sum of the squared residuals.
    kind : Kind
    admissible : bool
        Whether the model is of interest. For ARMA, the zeros of both characteristic
        polynomials lie in the open unit disk.
    """

    parameters: Array
    cost: float
    kind: Kind
    admissible: bool


@dataclass(frozen=True, eq=False)
class BoundaryPoint:
    """The least cost with a zero of a characteristic polynomial on the unit circle.

    That is a zero of the MA polynomial, α being free. The AR polynomial's zeros are tried too
    when a model with an unstable AR part costs less than that and than the best point.
    """

    parameters: Array
    cost: float


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Summarized):
    """The real stationary points of a model's cost, and the best model among them.

    Attributes
    ----------
    model : str
        "ARMA" or "LTI".
    order : tuple of int
        (p, q) for ARMA, (p,) for LTI.
    points : tuple of StationaryPoint
        By increasing cost.
    best : StationaryPoint or None
        The best admissible local minimum.
    evidence : Evidence
        For no point being missing from `points`, and for their kinds.
    method : str
        The route that was taken.
    series : (N,) ndarray
        The data that were fitted: the input less `mean`.
    mean : float
        What was subtracted from the input; 0 unless its mean was removed.
    fitted : (N,) ndarray or None
        The best model's version of `series`. For ARMA it is y_k − e_k, and NaN for k ≤ p.
    residuals : ndarray or None
        The best model's errors, whose squares sum to its cost: N − p + q of them for ARMA,
        ending with e_N, and N for LTI.
    boundary : BoundaryPoint or None
        For ARMA. Its cost may be lower than that of `best`.
    notes : tuple of str
        What else there is to know, such as which points are listed.
    """

    model: str
    order: tuple[int, ...]
    points: tuple[StationaryPoint, ...]
    best: StationaryPoint | None
    evidence: Evidence
    method: str
    series: Array
    mean: float = 0.0
    fitted: Array | None = None
    residuals: Array | None = None
    boundary: BoundaryPoint | None = None
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """Such as ``ARMA(2,1)``."""
        return f"{self.model}({','.join(map(str, self.order))})"

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """Such as ``("α1", "α2", "γ1")``."""
        blocks = zip("αγ", self.order, strict=False)
        return tuple(f"{letter}{i}" for letter, count in blocks for i in range(1, count + 1))

    @property
    def statsmodels(self) -> dict[str, float] | None:
        """The best ARMA model under statsmodels' names and signs: ar.Li = −α_i, ma.Lj = γ_j."""
        if self.model != "ARMA" or self.best is None:
            return None
        p, values = self.order[0], self.best.parameters.tolist()
        named = {f"ar.L{i}": 0.0 - value for i, value in enumerate(values[:p], 1)}
        return named | {f"ma.L{j}": value for j, value in enumerate(values[p:], 1)}

    def summary_lines(self) -> list[str]:
        tally = Counter(point.kind for point in self.points)
        kinds = ", ".join(f"{tally[kind]:,} {kind}" for kind in Kind if tally[kind])
        lines = [
            f"Fit: {self.name} of {plural(len(self.series), 'value')}, "
            f"{plural(len(self.points), 'stationary point')} ({self.evidence})",
            *filter(None, [kinds]),
            f"best: {self._describe(self.best) if self.best else 'no admissible local minimum'}",
        ]
        if self.boundary:
            lines.append(f"boundary: {self._describe(self.boundary)}")
        return [*lines, *self.notes]

    def _describe(self, point: StationaryPoint | BoundaryPoint) -> str:
        pairs = zip(self.parameter_names, point.parameters, strict=True)
        return f"cost {point.cost:.7g} at " + ", ".join(f"{name} = {x:.6g}" for name, x in pairs)
