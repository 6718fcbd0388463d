"""What the lower bound of a fit rests on, and what it says of the fit's model."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from rmeptk.base.arrays import Array
from rmeptk.models.series import Series

#: A model is called the best if none is cheaper by more than this share of its cost.
GAP = Fraction(1, 10**6)


@dataclass(frozen=True, eq=False, repr=False)
class FitCertificate:
    """A proof that no admissible model costs less than `lower_bound`, and a model near that.

    Attributes
    ----------
    series : Series
    order : tuple of int
        (p, q) for ARMA, (p,) for LTI.
    lower_bound : float
    basis : ndarray of Fraction or None
        `Basis.matrix`, scaled so that it takes the series itself to W.
        A bound of 0 needs no proof, so it may have None.
    trees : tuple of str
        `Cover.trees`; empty without a basis.
    factor_degree : int
        That of `ArmaBounds`. It means nothing for LTI.
    parameters : tuple of Fraction or None
        An admissible model, if the fit has one: the chosen one, or else one with an AR zero on the
        unit circle. It is moved just inside if it is on the boundary.
    cost : float
        At least the cost of that model, and the cost that the fit reports for it; or infinite.
    """

    series: Series
    order: tuple[int, ...]
    lower_bound: float
    basis: Array | None = None
    trees: tuple[str, ...] = ()
    factor_degree: int = 2
    parameters: tuple[Fraction, ...] | None = None
    cost: float = math.inf

    @property
    def gap(self) -> float | None:
        """No admissible model is cheaper by more than this share of `cost`. None without one."""
        if self.cost == math.inf:
            return None
        return rounded_up(1 - Fraction(self.lower_bound) / Fraction(self.cost)) if self.cost else 0

    def is_reached_by(self, cost: float) -> bool:
        """Whether the bound is within `GAP` of a cost."""
        return self.lower_bound >= Fraction(cost) * (1 - GAP)

    def describe(self, least_listed: float) -> str:
        """The line of the summary that follows the model's.

        `least_listed` is the least cost among the fit's models, be they admissible or not.
        """
        bound = float(Context(7, ROUND_FLOOR).create_decimal(self.lower_bound))
        if self.gap is None:
            claim = "no admissible model costs less"
        elif self.gap <= GAP:
            claim = "no model is better by more than 1e-6 of this cost"
            if least_listed < self.lower_bound:
                claim = f"among the admissible ones, {claim}"
        else:
            percent = Context(2, ROUND_CEILING).create_decimal(self.gap) * 100
            claim = f"a gap of {percent.normalize():f}% of this cost is left"
            return f"lower bound: {bound:.7g} (proved); {claim}"
        return f"lower bound: {bound:.7g}; {claim} (proved)"


def rounded_up(value: Fraction) -> float:
    """The least double that is not below the value."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)
