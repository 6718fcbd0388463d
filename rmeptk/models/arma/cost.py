"""The ARMA cost in floating point, in O(N) operations.

With r = Y·(1, α), the cost is the least ‖e‖² with Σ γ_j e_{k−j} = r_k. Filtering r gives one
solution e; the others differ by q free responses of the filter, which are projected out. This is
stable while the zeros of the MA polynomial lie in the closed unit disk.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.signal import lfilter

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.progress import check_time
from rmeptk.models.series import lagged

# Added to inputs of about size 1, whose responses would otherwise decay into slow subnormals.
_FLOOR = 1e-100


def cost_factor(rows: Array, gamma: Array) -> Array:
    """The upper triangular R for which ‖R·w‖² is the cost of the right-hand side ``w @ rows``."""
    q = len(gamma)
    return _factor(_responses(rows, gamma))[q:, q:]


def errors(right: Array, gamma: Array) -> Array:
    """The N − p + q errors of least norm for the right-hand side r."""
    scale = float(np.abs(right).max())
    return scale * _least(_responses(right[None] / (scale or 1), gamma))[1]


def one_step_predictions(values: Array, p: int, errors: Array) -> Array:
    """y_k − e_k, and NaN for the first p values, which are taken as given."""
    return np.concatenate([np.full(p, np.nan), values[p:] - errors[p - len(values) :]])


class Evaluation(NamedTuple):
    """The best α for some γ, its cost in units of `Profile.unit`, and the gradient in γ."""

    alpha: Array
    cost: float
    gradient: Array


class Profile:
    """The cost as a function of γ alone, α being the best for it.

    Attributes
    ----------
    alpha : (p,) ndarray
        The least-squares AR model, of least norm if there are several.
    rank : int
        The numerical rank of the lagged values; α is unique if it is p.
    unit : float
        The cost at γ = 0.
    """

    def __init__(self, values: Array, p: int) -> None:
        scale = np.abs(values).max()
        rows = lagged(values / scale, p)
        self.length = rows.shape[1]
        left, sizes, right = np.linalg.svd(rows[1:], full_matrices=False)
        keep = sizes > 8 * EPS * np.sqrt(self.length) * sizes.max(initial=0)
        # An orthonormal basis keeps a trend or a large mean from spoiling every evaluation.
        basis, back = right[keep], left[:, keep] / sizes[keep]
        weights = basis @ rows[0]
        weights += basis @ (rows[0] - weights @ basis)
        residual = rows[0] - weights @ basis
        size = float(scipy.linalg.norm(residual))
        self.rank, self.alpha, self.unit = len(basis), -back @ weights, float(size * scale) ** 2
        self._rows, self._back = np.vstack([basis, residual / (size or 1)]), back * size

    def __call__(self, gamma: Array) -> Evaluation:
        q = len(gamma)
        weights, e = _least(_responses(self._rows, gamma))
        multipliers = lfilter([1.0], np.concatenate([[1.0], gamma]), e[q:][::-1])[::-1]
        gradient = np.array([-2 * multipliers @ e[q - j : -j] for j in range(1, q + 1)])
        return Evaluation(self.alpha + self._back @ weights[q:], float(e @ e), gradient)


def from_reflections(reflections: Array) -> tuple[Array, Array]:
    """The γ with these reflection coefficients, and its Jacobian.

    The cube [−1, 1]^q maps onto the γ whose polynomial has its zeros in the closed unit disk.
    """
    q = len(reflections)
    gamma, jacobian = np.zeros(q, reflections.dtype), np.zeros((q, q), reflections.dtype)
    for j, reflection in enumerate(reflections):
        jacobian[:j] += reflection * jacobian[:j][::-1]
        jacobian[:j, j], jacobian[j, j] = gamma[:j][::-1], 1
        gamma[:j] += reflection * gamma[:j][::-1]
        gamma[j] = reflection
    return gamma, jacobian


def to_reflections(gamma: Array) -> Array:
    """About the inverse of `from_reflections`, for zeros in the open unit disk."""
    result = np.array(gamma, dtype=float)
    with np.errstate(all="ignore"):  # at a multiple zero near the circle, these may be 0/0
        for j in range(len(result) - 1, 0, -1):
            result[:j] = (result[:j] - result[j] * result[:j][::-1]) / (1 - result[j] ** 2)
    return np.asarray(np.nan_to_num(result).clip(-1, 1))


def zeros(coefficients: Array) -> Array:
    """Of tⁿ + c₁tⁿ⁻¹ + ... + c_n."""
    return np.roots(np.r_[1.0, coefficients])


def stability_margin(coefficients: Array) -> float:
    """How far inside the unit circle the outermost of those zeros is."""
    return 1 - float(np.abs(zeros(coefficients)).max(initial=0))


def pulled_inside(coefficients: Array, radius: float) -> Array:
    """The same with the zeros scaled alike, so that none lies beyond that radius."""
    shrink = radius / max(1 - stability_margin(coefficients), radius)
    return np.asarray(coefficients * shrink ** np.arange(1, len(coefficients) + 1))


def _responses(rows: Array, gamma: Array) -> Array:
    """The q free responses of the filter, then its response to each row."""
    check_time("evaluating the cost")
    q, (count, length) = len(gamma), rows.shape
    inputs = np.full((q + count, q + length), _FLOOR)
    inputs[q:, q:] += rows
    inputs[range(q), range(q)] = 1
    result: Array = lfilter([1.0], np.concatenate([[1.0], gamma]), inputs) if q else inputs
    return result


def _factor(rows: Array) -> Array:
    packed = scipy.linalg.lapack.dgeqrf(rows.T)[0]
    return np.asarray(np.triu(packed[: len(rows)]))


def _least(rows: Array) -> tuple[Array, Array]:
    """The weights of the other rows that make the last one shortest, and that shortest row."""
    count = len(rows) - 1
    if not count:
        return np.zeros(0), rows[0]
    packed = scipy.linalg.lapack.dgeqrf(rows.T)[0]
    weights = scipy.linalg.lapack.dtrtrs(packed[:count, :count], -packed[:count, count])[0]
    return weights, rows[-1] + weights @ rows[:-1]
