"""The result of `reduce_h2`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rmeptk.base.arrays import Array
from rmeptk.models.prediction import poles_of
from rmeptk.results import Evidence, Summarized, plural

if TYPE_CHECKING:
    from rmeptk.oracle.certificate import Certificate

# Of a longer polynomial only the ends are printed.
_SHOWN_TERMS = 8


@dataclass(frozen=True, eq=False)
class ReducedModel:
    """A real, stable model b̂/â at which the H2 error is stationary.

    Attributes
    ----------
    numerator : (r,) ndarray
    denominator : (r + 1,) ndarray
        The coefficients, with the highest power first. The denominator's first is 1.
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
        The system, rounded to doubles. The denominator's first coefficient is 1.
    norm : float
        Its H2 norm.
    order : int
        The order r of the models.
    models : tuple of ReducedModel
        By increasing error.
    best : ReducedModel
        The first of them. If none is missing, no stable model of order r or less is better.
    evidence : Evidence
        For no model being missing, and so for `best` being the global optimum.
    notes : tuple of str
        What else there is to know, such as why the evidence is less than a proof.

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
    _certificate: "Certificate"

    @property
    def certificate(self) -> "Certificate":
        """The enclosures of the eigenvalues of `h2_problem`, on which the evidence rests."""
        return self._certificate

    def summary_lines(self) -> list[str]:
        best, models = self.best, plural(len(self.models), "stable stationary model")
        return [
            f"Reduction: order {len(self.denominator) - 1} to {self.order}, {models} "
            f"({self.evidence})",
            f"best: {quotient_text(best.numerator, best.denominator)}",
            f"H2 error {best.error:.7g}, which is {100 * best.error / self.norm:.3g}% of the "
            f"system's norm {self.norm:.7g}",
            *self.notes,
        ]


def quotient_text(numerator: Array, denominator: Array) -> str:
    """Such as ``(2 s - 1) / (s^2 + 3 s + 2)``."""
    return f"({_in_powers(numerator)}) / ({_in_powers(denominator)})"


def _in_powers(coefficients: Array) -> str:
    terms = []
    for power, value in enumerate(coefficients[::-1]):
        variable = {0: "", 1: "s"}.get(power, f"s^{power}")
        if value:
            terms.append(variable if power and value == 1 else f"{value:.6g} {variable}".strip())
    if len(terms) > _SHOWN_TERMS:
        terms[2:-2] = ["..."]
    return " + ".join(terms[::-1]).replace("+ -", "- ") or "0"
