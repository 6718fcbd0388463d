"""A spectral Galerkin method for one equation −(p·y′)′ + q·y = Σ λⱼwⱼ·y on [a, b].

The functions are polynomials in s ∈ [−1, 1]. Next to an end where a coefficient is singular, t is
quadratic in s, which makes every power of √(t − a) or √(b − t) analytic.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import beta as beta_function
from scipy.special import roots_legendre

from rmeptk.base.arrays import Array
from rmeptk.errors import InputError
from rmeptk.models.separable.equations import BoundaryValueProblem

# Gauss points beyond two for each function.
_SPARE_POINTS = 40
# An end is singular if, on this part of the interval next to it...
_END_PART = 1e-3
# ...Gauss rules with these numbers of points disagree by this much on a coefficient.
_END_POINTS = (6, 12)
_END_DISAGREEMENT = 1e-9
# The power with which a coefficient vanishes at an end is measured at these parts of the interval.
_NEAR_END = np.array([1e-10, 1e-7])
# A measured power may be this far from the true one.
_POWER_ERROR = 0.01
# Above this |α/β|·(b − a), the term of a Robin end rounds away most digits of the stiffness matrix.
_STIFFEST_END = 1e10


@dataclass(frozen=True)
class Basis:
    """Orthonormal polynomials in s, lowest first.

    Attributes
    ----------
    interval : (float, float)
    is_fixed, is_singular : (bool, bool)
        For each end, whether the functions vanish there, and whether t is quadratic in s.
    """

    interval: tuple[float, float]
    is_fixed: tuple[bool, ...]
    is_singular: tuple[bool, ...]

    @classmethod
    def of(cls, equation: BoundaryValueProblem) -> "Basis":
        """The basis that suits an equation."""
        for end in (0, 1):
            _require_possible(equation, end)
        is_fixed = tuple(beta == 0 for _, beta in equation.ends)
        is_singular = tuple(_is_singular(equation, end) for end in (0, 1))
        return cls(equation.interval, is_fixed, is_singular)

    def points(self, s: Array) -> Array:
        """t at s, strictly inside the interval."""
        (a, b), u = self.interval, (1 + s) / 2
        match self.is_singular:
            case True, True:
                u = np.sin(np.pi / 2 * u) ** 2
            case True, False:
                u = u**2
            case False, True:
                u = 1 - (1 - u) ** 2
        t: Array = np.clip(a + (b - a) * u, np.nextafter(a, b), np.nextafter(b, a))
        return t

    def variable(self, t: Array) -> tuple[Array, Array]:
        """s and dt/ds at t.

        They are taken from the rounded t, so that a root in dt/ds cancels one in a coefficient.
        """
        a, b = self.interval
        left, right = np.sqrt((t - a) / (b - a)), np.sqrt((b - t) / (b - a))
        match self.is_singular:
            case True, True:
                u, slope = 2 / np.pi * np.arctan2(left, right), np.pi * left * right
            case True, False:
                u, slope = left, 2 * left
            case False, True:
                u, slope = 1 - right, 2 * right
            case _:
                u, slope = (t - a) / (b - a), np.ones(t.shape)
        return 2 * u - 1, (b - a) / 2 * slope

    def values(self, s: Array, size: int) -> tuple[Array, Array]:
        """The first `size` functions and their derivatives by s, with a row for each s."""
        left, right = map(int, self.is_fixed)
        # The factor that vanishes at the fixed ends, times Jacobi polynomials by their recurrence.
        a, b, n = 2 * right, 2 * left, np.arange(1, size + 1)
        m = 2 * n + a + b
        centers = np.append((b - a) / (a + b + 2), (b**2 - a**2) / (m * (m + 2)))
        links = np.append(0, 2 / m * np.sqrt(n * (n + a) * (n + b) * (n + a + b) / (m**2 - 1)))
        norm = np.sqrt(2 ** (a + b + 1) * beta_function(a + 1, b + 1))
        values, slopes = np.zeros((2, size + 1, len(s)))
        values[0] = (1 + left * s) * (1 - right * s) / norm
        slopes[0] = (left - right - 2 * left * right * s) / norm
        for j in range(size - 1):
            shifted, back, ahead = s - centers[j], links[j], links[j + 1]
            values[j + 1] = (shifted * values[j] - back * values[j - 1]) / ahead
            slopes[j + 1] = (shifted * slopes[j] + values[j] - back * slopes[j - 1]) / ahead
        return values[:size].T, slopes[:size].T


def galerkin_matrices(equation: BoundaryValueProblem, basis: Basis, size: int) -> Array:
    """The exactly symmetric K, −M₁, …, −Mₖ of ∫ p·y′v′ + q·y·v = Σ λⱼ ∫ wⱼ·y·v."""
    s, rule = roots_legendre(2 * size + _SPARE_POINTS)
    t = basis.points(s)
    slope = basis.variable(t)[1]
    values, derivatives = basis.values(s, size)
    p = equation.p(t)
    if not np.all(p > 0):
        raise InputError(f"p must be positive inside the interval, but is {p.min():.6g} there")

    def integrals(functions: Array, weight: Array) -> Array:
        products: Array = functions.T * (rule * weight) @ functions
        return products

    stiffness = integrals(derivatives, p / slope) + integrals(values, equation.q(t) * slope)
    for side, end, (alpha, beta) in zip((-1, 1), equation.interval, equation.ends, strict=True):
        if alpha and beta:
            at_end = basis.values(np.array([side]), size)[0]
            stiffness += (
                side * alpha / beta * equation.p(np.array([end])) * np.outer(at_end, at_end)
            )
    masses = [integrals(values, weight(t) * slope) for weight in equation.weights]
    stack = np.array([stiffness, *(-mass for mass in masses)])
    symmetric: Array = (stack + stack.mT) / 2
    return symmetric


def _require_possible(equation: BoundaryValueProblem, end: int) -> None:
    """Refuse a condition on the value of y at an end, if it cannot be imposed.

    With d the distance to the end, a Robin term is lost where p vanishes at all. If it does like
    d or faster, a bounded y takes no given value, but is 0 by itself if q is as large as p/d².
    """
    alpha, beta = equation.ends[end]
    here, there = equation.interval[end], equation.interval[1 - end]
    t = here + (there - here) * _NEAR_END
    d = np.abs(t - here)
    if beta and abs(alpha / beta * (there - here)) > _STIFFEST_END:
        raise InputError(f'α/β at {here:.6g} is too large for doubles; make that end "dirichlet"')
    if not alpha or not d[0]:
        return

    def power(values: Array) -> float:
        with np.errstate(all="ignore"):
            return float(np.log(values[1] / values[0]) / np.log(d[1] / d[0]))

    of_p = power(equation.p(t))
    if beta:
        is_impossible = of_p > _POWER_ERROR and not equation.p(np.array([here]))[0] > 0
    else:
        is_zero_by_itself = power(equation.q(t)) <= of_p - 2 + _POWER_ERROR
        is_impossible = of_p >= 1 - _POWER_ERROR and not is_zero_by_itself
    if is_impossible:
        raise InputError(
            f'p vanishes at {here:.6g}, so y cannot be prescribed there; make that end "natural"'
        )


def _is_singular(equation: BoundaryValueProblem, end: int) -> bool:
    """Whether a coefficient is not smooth at an end: 0 for the left, and 1 for the right."""
    here, there = equation.interval[end], equation.interval[1 - end]
    integrals = []
    for count in _END_POINTS:
        s, rule = roots_legendre(count)
        t = here + _END_PART * (there - here) * (1 + s) / 2
        samples = np.array([each(t) for each in (equation.p, equation.q, *equation.weights)])
        integrals.append(samples @ rule)
    sizes = np.abs(samples) @ rule
    return bool(np.any(np.abs(integrals[0] - integrals[1]) > _END_DISAGREEMENT * sizes))
