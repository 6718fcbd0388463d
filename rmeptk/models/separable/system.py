"""Sturm–Liouville equations that share their parameters, as a Hermitian system."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmeptk.base.arguments import whole_number
from rmeptk.base.arrays import Array
from rmeptk.base.files import located
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.models.separable.equations import read_equation
from rmeptk.models.separable.galerkin import Basis, galerkin_matrices
from rmeptk.numeric.modes.equations import Equation
from rmeptk.numeric.modes.newton import find_mode
from rmeptk.problem import System
from rmeptk.results import Modes, Report

#: Most functions for one equation.
MAX_SIZE = 1000
# Points for each basis function, at which the largest value of a mode's function is sought.
_SAMPLES_EACH = 8
# A sample below this part of the largest may be a rounded zero, and has no sign.
_VISIBLE = 1e-3


def sturm_liouville(
    equations: Sequence[Any],
    size: int | Sequence[int],
    *,
    parameters: str | Sequence[str] | None = None,
) -> "SturmLiouville":
    """k equations −(p·y′)′ + q·y = (λ₁w₁ + … + λₖwₖ)·y as a Hermitian `System`.

    It is a spectral Galerkin method. It converges faster than any power of `size` if the
    coefficients are smooth, also where they behave like powers of a square root at an end. What
    `rmeptk.lowest` proves is about the matrices, and not about the differential equations.

    Parameters
    ----------
    equations : sequence of dict
        Each has the ``interval`` (a, b) and the k ``weights``, and may have ``p`` (1 by default),
        ``q`` (0) and two ``ends`` (both Dirichlet). A coefficient is a real number, a function
        or a SymPy expression in one symbol. An end is ``"dirichlet"``, ``"neumann"``,
        ``"natural"`` for a bounded y where p vanishes, or (α, β) for α·y + β·y′ = 0.
    size : int or sequence of int
        The number of functions, for all equations or for each; at most 1,000.
    parameters : str or sequence of str, optional
        Their names.

    Returns
    -------
    SturmLiouville

    Raises
    ------
    InputError
        If an equation is not valid, a coefficient is not finite, p is not positive, or the
        condition at an end cannot be imposed.

    See Also
    --------
    rmeptk.lowest : The lowest modes of the result.

    Examples
    --------
    >>> import numpy as np, rmeptk
    >>> string = sturm_liouville([{"interval": (0, np.pi), "weights": [1]}], 20)
    >>> rmeptk.lowest(string, 3).eigenvalues.real.round(9).ravel()
    array([1., 4., 9.])
    """
    if not isinstance(equations, list | tuple) or not equations:
        raise InputError("the equations must be a list, with a dict for each")
    bases, stacks, finer = [], [], []
    sizes = _read_sizes(size, len(equations))
    for number, (given, count) in enumerate(zip(equations, sizes, strict=True), 1):
        with located(f"equation {number}"):
            equation = read_equation(given, len(equations))
            bases.append(Basis.of(equation))
            stacks.append(galerkin_matrices(equation, bases[-1], count))
            finer.append(galerkin_matrices(equation, bases[-1], count + max(count // 2, 4)))
    system = SturmLiouville(stacks, parameters=parameters)
    system._bases, system._finer = tuple(bases), tuple(finer)
    return system


class SturmLiouville(System):
    """The `System` from `sturm_liouville`, which also knows its functions.

    Attributes
    ----------
    equations : tuple
        Each is K − λ₁M₁ − … − λₖMₖ, with the stiffness matrix K and a mass matrix for each weight.

    Examples
    --------
    >>> import numpy as np, rmeptk
    >>> string = sturm_liouville([{"interval": (0, np.pi), "weights": [1]}], 20)
    >>> isinstance(string, rmeptk.System), string.shapes
    (True, ((20, 20),))
    """

    _bases: tuple[Basis, ...]
    _finer: tuple[Array, ...]

    def functions(self, modes: Modes, row: int) -> tuple[Callable[[ArrayLike], Array], ...]:
        """The k functions y of one mode. Each starts positive, and its largest modulus is about 1.

        Parameters
        ----------
        modes : Modes
            From `rmeptk.lowest`, for this system.
        row : int
            The place of the mode in that list, from 0.

        Returns
        -------
        tuple of callable
            Each takes a point of its interval, or an array of them.

        Raises
        ------
        InputError
            If the modes are not of this system, or have no such row.

        Examples
        --------
        >>> import numpy as np, rmeptk
        >>> string = sturm_liouville([{"interval": (0, np.pi), "weights": [1]}], 20)
        >>> (y,) = string.functions(rmeptk.lowest(string, 3), 0)
        >>> y([np.pi / 6, np.pi / 2]).round(9)
        array([0.5, 1. ])
        """
        self._require_own(modes)
        if whole_number(row, "row", -len(modes)) >= len(modes):
            raise InputError(f"row must be below {len(modes)}, the number of modes, not {row}")
        factors = (factor[row] for factor in modes.factors)
        return tuple(map(_ModeFunction.normalized, self._bases, factors))

    def errors(self, modes: Modes) -> Array:
        """An estimate of the discretization error: how the modes move at 1.5 times the size.

        Parameters
        ----------
        modes : Modes
            From `rmeptk.lowest`, for this system.

        Returns
        -------
        (N, k) ndarray
            The absolute change of each component, or its radius if that is larger. It is infinite
            for a mode that is not real, or is not found at the larger size.

        Raises
        ------
        InputError
            If the modes are not of this system.

        Examples
        --------
        >>> import numpy as np, rmeptk
        >>> string = sturm_liouville([{"interval": (0, np.pi), "weights": [1]}], 12)
        >>> (string.errors(rmeptk.lowest(string, 8)) < 1e-4).ravel().tolist()
        [True, True, True, True, False, False, False, False]
        """
        self._require_own(modes)
        finer = [Equation(stack, is_hermitian=True) for stack in self._finer]
        errors = np.full(modes.eigenvalues.shape, np.inf)
        for row in np.flatnonzero(~modes.eigenvalues.imag.any(axis=1)):
            point = modes.eigenvalues[row].real
            levels = (np.linalg.eigvalsh(equation(point)) for equation in self.equations)
            zeros = tuple(int(np.abs(values).argmin()) for values in levels)
            with suppress(InconclusiveError):
                errors[row] = np.abs(find_mode(finer, zeros, [point]).point - point)
        rounding = np.where(
            modes.enclosed[:, None], modes.radii, np.spacing(abs(modes.eigenvalues))
        )
        return errors.clip(min=rounding)

    def _require_own(self, modes: Modes) -> None:
        proof = modes.certificate if isinstance(modes, Modes) else None
        if isinstance(proof, Report):  # the system was solved whole
            proof = proof.certificate
        if proof is None or proof.problem != self:
            raise InputError("expected the modes that rmeptk.lowest gave for this system")


@dataclass(frozen=True, eq=False)
class _ModeFunction:
    """The function of t with these coefficients in a basis."""

    basis: Basis
    coefficients: Array

    @classmethod
    def normalized(cls, basis: Basis, coefficients: Array) -> "_ModeFunction":
        s = -np.cos(np.linspace(0, np.pi, _SAMPLES_EACH * len(coefficients) + 1))
        samples = basis.values(s, len(coefficients))[0] @ coefficients
        sizes = np.abs(samples)
        first = samples[np.argmax(sizes > _VISIBLE * sizes.max())]
        return cls(basis, np.real_if_close(coefficients * abs(first) / first / sizes.max()))

    def __call__(self, t: ArrayLike) -> Array:
        (a, b), points = self.basis.interval, np.asarray(t)
        slack = 4 * np.spacing(max(abs(a), abs(b)))
        if points.dtype.kind not in "iuf" or not np.all(
            (points >= a - slack) & (points <= b + slack)
        ):
            raise InputError(f"the points must be real numbers from {a:.6g} to {b:.6g}")
        distinct, places = np.unique(np.clip(points, a, b), return_inverse=True)
        s = self.basis.variable(distinct)[0]
        values: Array = self.basis.values(s, len(self.coefficients))[0] @ self.coefficients
        return values[places].reshape(points.shape)


def _read_sizes(size: Any, k: int) -> list[int]:
    is_list = isinstance(size, list | tuple) or (isinstance(size, np.ndarray) and size.ndim > 0)
    sizes = [whole_number(each, "size", 1) for each in (size if is_list else [size] * k)]
    if len(sizes) != k:
        raise InputError(f"size must be one number, or one for each of the {k} equations")
    if max(sizes) > MAX_SIZE:
        raise TooLargeError(f"size must be at most {MAX_SIZE:,}, not {max(sizes):,}")
    return sizes
