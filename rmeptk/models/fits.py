"""The results of `fit_arma` and `fit_lti`."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from rmeptk.base.arguments import flag, whole_number
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.times.indexes import dated_sequel
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.models.arma.cost import errors, one_step_predictions, pulled_inside
from rmeptk.models.bounds.certificate import FitCertificate
from rmeptk.models.prediction import continued, describe_poles, poles_of
from rmeptk.models.series import MAX_LENGTH, lagged
from rmeptk.results import Evidence, Summarized, plural

# statsmodels cannot start from an MA zero on the unit circle, and hardly moves from one very near.
_START_RADIUS = 0.99


class Kind(StrEnum):
    """What the Hessian of the cost says of a stationary point.

    Attributes
    ----------
    MINIMUM
        Positive definite.
    SADDLE
        Regular and indefinite.
    MAXIMUM
        Negative definite.
    DEGENERATE
        Singular. The point may stand for a whole curve of them; the fit's notes say so.

    Examples
    --------
    >>> import rmeptk
    >>> print(rmeptk.fit_lti([8, 5, 2, 1, 1], 1).best.kind)
    minimum
    """

    MINIMUM = "minimum"
    SADDLE = "saddle"
    MAXIMUM = "maximum"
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

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.fit_lti([8, 5, 2, 1, 1], 1).points[0].parameters.round(4)
    array([-0.5448])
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

    Attributes
    ----------
    parameters : (p + q,) ndarray
    cost : float
    stable : bool
        Whether the zeros of the AR polynomial lie in the open unit disk.

    Examples
    --------
    >>> import rmeptk
    >>> y = [0.41702, 0.72032, 0.01234, 0.30233, 0.14676, 0.09234, 0.18626]
    >>> boundary = rmeptk.fit_arma(y, 2, 1).boundary
    >>> round(boundary.cost, 6), float(boundary.parameters[2])
    (0.039246, -1.0)
    """

    parameters: Array
    cost: float
    stable: bool = True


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
        For ARMA. Its cost may be lower than that of `best`; see `chosen`.
    notes : tuple of str
        What else there is to know, such as which points are listed.
    lower_bound : float or None
        Proved: no admissible model costs less, whatever the `evidence`. None if it was not sought.
    certificate : object or None
        What that rests on, for `rmeptk.io.certificates.save_certificate`. Its fields are internal.
    times : pandas Index or None
        The index of a pandas input. It is oldest first, as all arrays here are.
    stable_boundary : BoundaryPoint or None
        If `boundary` is not stable: a stable model with an MA zero on the unit circle, if the
        `lower_bound` shows that it is the best admissible one.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.fit_lti([1, 1, 2, 3, 5, 8], 2).poles.real.round(4)
    array([ 1.618, -0.618])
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
    lower_bound: float | None = None
    certificate: FitCertificate | None = None
    times: Any = None
    stable_boundary: BoundaryPoint | None = None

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
    def chosen(self) -> StationaryPoint | BoundaryPoint | None:
        """The cheapest of `best`, a stable `boundary` and `stable_boundary`; None without any.

        The summary leads with it, and `forecast`, `poles` and `start_params` use it.
        """
        best, boundary = self.best, self.stable_boundary or self.boundary
        if boundary and boundary.stable and (best is None or boundary.cost < best.cost):
            return boundary
        return best

    @property
    def poles(self) -> Array | None:
        """The zeros of the `chosen` model's tᵖ + α₁tᵖ⁻¹ + ... + α_p, by decreasing modulus.

        A complex pole z oscillates with the period 2π/|arg z|, in steps of the series.
        """
        return poles_of(self.chosen.parameters[: self.order[0]]) if self.chosen else None

    @property
    def statsmodels(self) -> dict[str, float] | None:
        """The `best` ARMA model under statsmodels' names and signs: ar.Li = −α_i, ma.Lj = γ_j."""
        return in_statsmodels_signs(self, self.best)

    @property
    def start_params(self) -> Array | None:
        """The `chosen` ARMA model as a start for statsmodels' ``ARIMA(y, order=(p, 0, q)).fit``.

        It holds `mean`, the AR and the MA coefficients, and the errors' variance. With
        ``trend="n"``, leave out the first. The MA zeros of a boundary model are moved just inside
        the unit circle, since statsmodels cannot start on it.
        """
        if self.model != "ARMA" or self.chosen is None:
            return None
        alpha, gamma = np.split(self.chosen.parameters, self.order[:1])
        if self.chosen is not self.best:
            gamma = pulled_inside(gamma, _START_RADIUS)
        variance = self.chosen.cost / (len(self.series) - len(alpha))
        return frozen(np.r_[self.mean, 0.0 - alpha, gamma, variance])

    def forecast(self, steps: int, *, dated: bool = False) -> Any:
        """The values that the `chosen` model expects after the series, with `mean` put back.

        An ARMA model continues the data, with its errors so far and none to come. An LTI model
        continues `fitted`.

        Parameters
        ----------
        steps : int
            How many values.
        dated : bool
            Return a pandas Series, whose index continues `times`.

        Returns
        -------
        (steps,) ndarray or pandas Series

        Raises
        ------
        InputError
            If `steps` is not a positive integer, an unstable LTI model overflows, or a `dated`
            forecast has no `times`.
        InconclusiveError
            If no model is `chosen`.
        TooLargeError
            If `steps` is past the limit for a series.

        Examples
        --------
        >>> import rmeptk
        >>> rmeptk.fit_lti([1, 1, 2, 3, 5, 8], 2).forecast(3)
        array([13., 21., 34.])
        """
        steps = forecast_steps(steps)
        if flag(dated, "dated") and self.times is None:
            raise InputError("a dated forecast needs the fit of a pandas Series")
        if self.chosen is None:
            lack = "no local minimum; try another order"
            if self.model == "ARMA":
                lack = "no stable model; if the series has a trend, fit its differences"
            raise InconclusiveError(f"there is no forecast, as the fit has {lack}")
        alpha, gamma = np.split(self.chosen.parameters, self.order[:1])
        residuals = residuals_of(self, self.chosen)
        past = self.series if self.model == "ARMA" else self.series - residuals
        values = self.mean + continued(past, alpha, residuals, gamma, steps)
        return dated_sequel(self.times, values) if dated else values

    def summary_lines(self) -> list[str]:
        headline = (
            f"Fit: {self.name} of {plural(len(self.series), 'value')}, "
            f"{plural(len(self.points), 'stationary point')} ({self.evidence})"
        )
        models = [
            f"best: {self._describe(self.best) if self.best else 'no admissible local minimum'}"
        ]
        if self.boundary:
            line = f"boundary: {self._describe(self.boundary)}"
            if not self.boundary.stable:
                line += "; its AR part is unstable"
            models.insert(0 if self.chosen is self.boundary else 1, line)
        if self.chosen and self.chosen is self.stable_boundary:
            models.insert(0, f"stable boundary: {self._describe(self.chosen)}")
        if self.poles is not None and self.poles.size:
            models.insert(1, f"poles: {describe_poles(self.poles)}")
        is_rounding = self.chosen and not self.chosen.cost and self.evidence is not Evidence.PROVED
        if self.certificate and not is_rounding:
            # It follows the model that it speaks of.
            place = 1 + bool(self.order[0]) if self.chosen else len(models)
            costs = [each.cost for each in (*self.points, self.boundary) if each]
            models.insert(place, self.certificate.describe(min(costs, default=np.inf)))
        if self.model == "ARMA":
            models.insert(0, f"chosen: {self._choice()}")
        tally = Counter(point.kind for point in self.points)
        kinds = ", ".join(f"{tally[kind]:,} {kind}" for kind in Kind if tally[kind])
        return [headline, *models, *filter(None, [kinds]), *self.notes]

    def _choice(self) -> str:
        if self.chosen is None:
            return "none, as no stable model was found"
        if self.chosen is self.best:
            return "the best local minimum"
        name = "boundary" if self.chosen is self.boundary else "stable boundary"
        return f"the {name} model, which has an MA zero on the unit circle"

    def _describe(self, point: StationaryPoint | BoundaryPoint) -> str:
        pairs = zip(self.parameter_names, point.parameters, strict=True)
        return f"cost {point.cost:.7g} at " + ", ".join(f"{name} = {x:.6g}" for name, x in pairs)


def forecast_steps(steps: object) -> int:
    """`steps`, if a forecast may have that many."""
    count = whole_number(steps, "the number of steps to forecast", 1)
    if count > MAX_LENGTH:
        raise TooLargeError(f"a forecast may have at most {MAX_LENGTH:,} steps")
    return count


def residuals_of(fit: Fit, model: StationaryPoint | BoundaryPoint) -> Array:
    """`Fit.residuals` for the fit's best or its boundary model."""
    if model is fit.best and fit.residuals is not None:
        return fit.residuals
    alpha, gamma = np.split(model.parameters, fit.order[:1])
    return errors(np.r_[1.0, alpha] @ lagged(fit.series, len(alpha)), gamma)


def fitted_by(fit: Fit, model: StationaryPoint | BoundaryPoint) -> Array:
    """`Fit.fitted` for the fit's best or its boundary model."""
    if model is fit.best and fit.fitted is not None:
        return fit.fitted
    return one_step_predictions(fit.series, fit.order[0], residuals_of(fit, model))


def in_statsmodels_signs(
    fit: Fit, model: StationaryPoint | BoundaryPoint | None
) -> dict[str, float] | None:
    """`Fit.statsmodels` for any model of the fit."""
    if fit.model != "ARMA" or model is None:
        return None
    p, values = fit.order[0], model.parameters.tolist()
    named = {f"ar.L{i}": 0.0 - value for i, value in enumerate(values[:p], 1)}
    return named | {f"ma.L{j}": value for j, value in enumerate(values[p:], 1)}
