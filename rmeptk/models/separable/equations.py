"""Reading one equation −(p·y′)′ + q·y = Σ λⱼwⱼ·y with its interval and its ends."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.errors import InputError

Coefficient: TypeAlias = Callable[[Array], Array]

_KEYS = ("interval", "p", "q", "weights", "ends")
_DEFAULTS = {"p": 1, "q": 0, "ends": ("dirichlet", "dirichlet")}
# Each end as the (α, β) of α·y + β·y′ = 0. Where p vanishes, p·y′ = 0 is the natural condition.
_ENDS = {"dirichlet": (1.0, 0.0), "neumann": (0.0, 1.0), "natural": (0.0, 1.0)}
_END = '"dirichlet", "neumann", "natural", or a pair (α, β) for α·y + β·y′ = 0'


class BoundaryValueProblem(NamedTuple):
    """One equation. Each coefficient maps an array of points to as many finite real values.

    Attributes
    ----------
    interval : (float, float)
    p, q, weights
    ends : pair of (float, float)
        The (α, β) of α·y + β·y′ = 0, at the left end and at the right.
    """

    interval: tuple[float, float]
    p: Coefficient
    q: Coefficient
    weights: tuple[Coefficient, ...]
    ends: tuple[tuple[float, float], ...]


def read_equation(given: Any, k: int) -> BoundaryValueProblem:
    """The equation of a mapping, or of a tuple with all its values in order."""
    if isinstance(given, tuple | list) and len(given) == len(_KEYS):
        given = dict(zip(_KEYS, given, strict=True))
    if not isinstance(given, Mapping):
        raise InputError(f"expected a dict with the keys {', '.join(_KEYS)}, not {given!r:.60}")
    values = {**_DEFAULTS, **given}
    if unknown := [key for key in values if key not in _KEYS]:
        raise InputError(f"the key {unknown[0]!r:.60} is none of {', '.join(_KEYS)}")
    if missing := [key for key in _KEYS if key not in values]:
        raise InputError(f"the key {missing[0]!r} is missing")

    start, end = (_real(each, "an end of the interval") for each in _items(values, "interval", 2))
    if not 0 < end - start < np.inf:
        raise InputError(f"the interval must run from a number to a larger one, not {start, end}")
    weights = enumerate(_items(values, "weights", k), 1)
    return BoundaryValueProblem(
        (start, end),
        _coefficient(values["p"], "p"),
        _coefficient(values["q"], "q"),
        tuple(_coefficient(weight, f"weight {number}") for number, weight in weights),
        tuple(map(_end, _items(values, "ends", 2))),
    )


def _items(values: Mapping[str, Any], key: str, length: int) -> list[Any]:
    value = values[key]
    is_list = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if not is_list or len(value) != length:
        meaning = ", one for each equation" if key == "weights" else ""
        raise InputError(f"{key!r} must be a list of length {length}{meaning}, not {value!r:.60}")
    return list(value)


def _real(value: Any, name: str) -> float:
    try:
        number = complex("nan" if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = complex("nan")
    if number.imag or not np.isfinite(number):
        raise InputError(f"{name} must be a finite real number, not {value!r:.60}")
    return number.real


def _end(value: Any) -> tuple[float, float]:
    if isinstance(value, str) and value.lower() in _ENDS:
        return _ENDS[value.lower()]
    if isinstance(value, tuple | list) and len(value) == 2:
        alpha, beta = (_real(each, "each of α and β in α·y + β·y′ = 0") for each in value)
        if alpha or beta:
            return alpha, beta
    raise InputError(f"an end must be {_END}, not {value!r:.60}")


def _coefficient(value: Any, name: str) -> Coefficient:
    function = _function(value, name)

    def evaluate(points: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                result = function(points)
            except (TypeError, ValueError, AttributeError):  # it takes one number, as math.cos does
                result = [function(point) for point in points.tolist()]
        try:
            values = np.broadcast_to(np.asarray(result, dtype=complex), points.shape)
        except (TypeError, ValueError):
            raise InputError(f"{name} must give one number for each point") from None
        if (is_bad := ~np.isfinite(values) | (values.imag != 0)).any():
            raise InputError(f"{name} is not a finite real number at {points[is_bad][0]:.6g}")
        return values.real

    return evaluate


def _function(value: Any, name: str) -> Callable[[Any], Any]:
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(value, sympy.Expr) and not isinstance(value, sympy.Lambda):
        symbols = sorted(value.free_symbols, key=str)
        if len(symbols) > 1 or value.atoms(sympy.core.function.AppliedUndef):
            raise InputError(f"{name} must be a known function of one symbol, not {value!s:.60}")
        if symbols:
            return partial(_expression_at, value, symbols[0])
    elif callable(value):
        return value  # type: ignore[no-any-return]
    elif not isinstance(value, Number):
        raise InputError(
            f"{name} must be a number, a function or a SymPy expression, not {value!r:.60}"
        )
    number = _real(value, name)
    return lambda _: number


def _expression_at(expression: Any, symbol: Any, points: Any) -> Any:
    from sympy import lambdify

    try:
        return lambdify(symbol, expression, "scipy", dummify=True)(points)
    except (NameError, NotImplementedError):  # SciPy lacks one of its functions
        return np.vectorize(lambda t: expression.evalf(subs={symbol: t}), [object])(points)
