"""The LTI cost and its derivatives in floating point, in O(N) operations.

Let a(z) = Σ aᵢzⁱ. A series x obeys the model a exactly when, at the N points with z^N = c,
Σ x_k z^k = b(z)/a(z) for some b of degree below p. So after one FFT the cost is that of a linear
least-squares problem in b, alike for stable and unstable models, and for a₀ = 0.
"""

from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches
from rmeptk.base.progress import check_time

# c = exp(2πi·_OFFSET). It is irrational, so that no simple model has a zero at one of the points.
_OFFSET = 5**0.5 - 2


class Local(NamedTuple):
    """The cost near each of n models, along p directions in which its Hessian is diagonal.

    A unit step changes the residuals by about 1 in norm, or the model by 1/√cost if that is less.

    Attributes
    ----------
    misfit, noise : (n,) ndarray
        The norm of the residuals, and about how much rounding changes it.
    slopes, curvatures : (n, p) ndarray
        Half the first and second derivatives of the cost.
    directions : (n, p + 1, p) ndarray
    """

    misfit: Array
    noise: Array
    slopes: Array
    curvatures: Array
    directions: Array


class Cost:
    """The cost of a series that is scaled to norm 1. Models are rows (a₀, ..., a_p) of norm 1."""

    def __init__(self, values: Array) -> None:
        self.norm = float(np.linalg.norm(values))
        self.values = values / self.norm
        turns = np.arange(len(values)) / len(values)
        self._twist = np.exp(2j * np.pi * _OFFSET * turns)
        self._grid = np.exp(2j * np.pi * turns) * self._twist[1]
        self._data = np.fft.ifft(self.values * self._twist, norm="ortho")

    def residuals(self, model: Array) -> Array:
        """The series less its nearest that obeys one model."""
        errors = self._project(model[None])[2][0, :, 0]
        return np.asarray(np.fft.fft(errors, norm="ortho") / self._twist).real

    def misfits(self, models: Array) -> Array:
        """The norm of each model's residuals."""
        parts = batches(len(models), len(self.values) * models.shape[1])
        return np.concatenate([_norms(self._project(models[part])[2]) for part in parts])

    def local(self, models: Array) -> Local:
        """The derivatives at each model."""
        parts = batches(len(models), 4 * len(self.values) * models.shape[1])
        results = [self._local(models[part]) for part in parts]
        return Local(*map(np.concatenate, zip(*results, strict=True)))

    def _project(self, models: Array) -> tuple[Array, Array, Array]:
        """The functions zⁱ/a(z), an orthonormal basis of the model's series, and the residuals."""
        check_time("searching for models")
        powers = np.vander(self._grid, models.shape[1], increasing=True)
        below = models @ powers.T
        below[below == 0] = EPS
        ratios = powers * (1 / below)[..., None]
        basis = np.linalg.qr(ratios[..., :-1]).Q
        data = self._data[:, None]
        return ratios, basis, data - basis @ (_adjoint(basis) @ data)

    def _local(self, models: Array) -> Local:
        ratios, basis, errors = self._project(models)
        misfit, fitted, back = _norms(errors), self._data[:, None] - errors, _adjoint(basis)
        noise = 4 * EPS * _norms(np.abs(ratios[..., :1]) * (np.abs(fitted) + np.abs(errors)))
        tangents = np.linalg.qr(models[..., None], "complete").Q[..., 1:]
        ratios = ratios @ tangents
        moved, pulled = ratios * fitted, ratios.conj() * errors
        along, turned = back @ moved, back @ pulled
        across = moved - basis @ along
        first, second = (_adjoint(across) @ across).real, (_adjoint(turned) @ turned).real
        mixed = (_adjoint(along) @ turned - _adjoint(pulled) @ moved).real
        scales, axes = np.linalg.eigh(first + second)
        floor = misfit[:, None] ** 2 + EPS * scales[:, -1:] + EPS**2
        axes /= np.sqrt(np.abs(scales) + floor)[:, None]
        curvatures, turns = np.linalg.eigh(axes.mT @ (first - second + mixed + mixed.mT) @ axes)
        axes = axes @ turns
        slopes = ((_adjoint(errors) @ across).real @ axes)[:, 0]
        return Local(misfit, noise + 4 * EPS, slopes, curvatures, tangents @ axes)


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().mT


def _norms(columns: Array) -> Array:
    result: Array = np.linalg.norm(columns[..., 0], axis=1)
    return result
