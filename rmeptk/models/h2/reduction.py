"""The result of `reduce_h2`."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from rmeptk.base.arrays import Array
from rmeptk.models.prediction import poles_of
from rmeptk.results import Evidence, Summarized, plural

if TYPE_CHECKING:
    from rmeptk.models.h2.bound import ErrorBound
    from rmeptk.models.h2.transfer import Plant
    from rmeptk.oracle.certificate import Certificate

#: A gap up to this share of the error counts as closed.
CLOSED_GAP = 1e-6

# Of a longer polynomial only the ends are printed.
_SHOWN_TERMS = 8
_UPWARD, _DOWNWARD = Context(2, ROUND_CEILING), Context(7, ROUND_FLOOR)


class Workings(NamedTuple):
    """The exact system of a reduction, and the boxes that bound its error, if any do.

    Where the list of all models gave the bound, only a certificate needs boxes. `postponed` then
    has the last two arguments of `bound_error`.
    """

    plant: "Plant"
    bound: "ErrorBound | None"
    postponed: tuple[float, int] | None = None


@dataclass(frozen=True, eq=False)
class ReducedModel:
    """A real, stable model b̂/â at which the H2 error is stationary.

    Attributes
    ----------
    numerator : (r,) ndarray
    denominator : (r + 1,) ndarray
        The coefficients, with the highest power first. The denominator's first is 1. If a system
        in discrete time has a feedthrough, the numerator starts with that, and has r + 1.
    error : float
        The H2 norm of the system less this model, before its coefficients were rounded.

    Examples
    --------
    >>> from rmeptk.models import reduce_h2
    >>> reduce_h2([2, 1, 4], [1, 6, 11, 6], 1).best.denominator.round(4)
    array([1.    , 7.2276])
    """

    numerator: Array
    denominator: Array
    error: float

    @property
    def poles(self) -> Array:
        """The zeros of the denominator, by decreasing modulus."""
        return poles_of(self.denominator[1:])


@dataclass(frozen=True, eq=False, repr=False)
class Reduction(Summarized):
    """The stationary models of one order for a system, and the best of them.

    Attributes
    ----------
    numerator, denominator : ndarray
        The system, rounded to doubles; the work was done on its exact coefficients. The
        denominator's first is 1.
    norm : float
        Its H2 norm.
    order : int
        The order r of the models.
    models : tuple of ReducedModel
        By increasing error.
    best : ReducedModel
        The first of them. If none is missing, no stable model of order r or less is better.
    evidence : Evidence
        For no model being missing, and so for `best` being the global optimum. Where it is
        `numerical`, `lower_bound` may still prove that no model is better.
    notes : tuple of str
        What else there is to know, such as why the evidence is less than a proof.
    lower_bound : float or None
        Proved: no stable model of order r or less has a smaller error. None if no positive bound
        was proved.
    discrete : bool
        Whether the system and the models are in discrete time.

    Examples
    --------
    >>> from rmeptk.models import reduce_h2
    >>> reduction = reduce_h2([2, 1, 4], [1, 6, 11, 6], 1)
    >>> reduction.best is reduction.models[0], str(reduction.evidence)
    (True, 'proved')
    """

    numerator: Array
    denominator: Array
    norm: float
    order: int
    models: tuple[ReducedModel, ...]
    best: ReducedModel
    evidence: Evidence
    notes: tuple[str, ...]
    _certificate: "Certificate | None"
    lower_bound: float | None = None
    discrete: bool = False
    _workings: Workings | None = None

    @cached_property
    def certificate(self) -> "Certificate":
        """The enclosures of the eigenvalues of `h2_problem`, on which the evidence rests.

        It holds none if the models were not listed. For order 1, whose models are found without
        it, it is computed at its first use. In discrete time it is that of the system's image in
        continuous time.
        """
        from rmeptk.drivers.certify import certify
        from rmeptk.models.h2.walsh import problem_to_enclose

        if self._certificate is not None:
            return self._certificate
        assert self._workings is not None
        problem = problem_to_enclose(self._workings.plant.continuous, self.order)
        return certify(problem, complete=self.evidence is Evidence.PROVED)

    def summary_lines(self) -> list[str]:
        best, models = self.best, plural(len(self.models), "stable stationary model")
        return [
            f"Reduction: order {len(self.denominator) - 1} to {self.order}, {models} "
            f"({self.evidence})",
            f"best: {quotient_text(best.numerator, best.denominator, self.discrete)}",
            f"H2 error {best.error:.7g}, which is {100 * best.error / self.norm:.3g}% of the "
            f"system's norm {self.norm:.7g}",
            *self._bound_lines(),
            *self.notes,
        ]

    def _bound_lines(self) -> list[str]:
        if self.lower_bound is None:
            return []
        gap = 1 - self.lower_bound / self.best.error
        bound = f"lower bound: {float(_DOWNWARD.create_decimal(self.lower_bound)):.7g}"
        if gap <= CLOSED_GAP:
            return [f"{bound}; no model is better by more than 1e-6 of this error (proved)"]
        percent = (_UPWARD.create_decimal(gap) * 100).normalize()
        return [f"{bound} (proved); a gap of {percent:f}% of this error is left"]


def quotient_text(numerator: Array, denominator: Array, discrete: bool) -> str:
    """Such as ``(2 s - 1) / (s^2 + 3 s + 2)``."""
    letter = "z" if discrete else "s"
    return f"({_in_powers(numerator, letter)}) / ({_in_powers(denominator, letter)})"


def _in_powers(coefficients: Array, letter: str) -> str:
    terms = []
    for power, value in enumerate(coefficients[::-1]):
        variable = {0: "", 1: letter}.get(power, f"{letter}^{power}")
        if value:
            terms.append(variable if power and value == 1 else f"{value:.6g} {variable}".strip())
    if len(terms) > _SHOWN_TERMS:
        terms[2:-2] = ["..."]
    return " + ".join(terms[::-1]).replace("+ -", "- ") or "0"
