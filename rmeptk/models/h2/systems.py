"""The transfer function of a state-space model, and of SciPy's and python-control's systems.

Their own conversions round, and so leave spurious zeros. These are exact.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_mat, fmpq_poly

from rmeptk.base import progress
from rmeptk.errors import InputError, TooLargeError
from rmeptk.exact.characteristic import characteristic
from rmeptk.models.rationals import exact_reals, to_fmpq, to_fraction
from rmeptk.problem.entries import exact_number
from rmeptk.problem.parser.quotients import parse_quotient

#: Highest order of a system that is reduced.
MAX_ORDER = 200

_GRACE_SECONDS = 10
_NUMBER_CHARACTERS = frozenset("0123456789.eE+-/ ")
_ONE_CHANNEL = "only a system with one input and one output can be reduced"


class GivenSystem(NamedTuple):
    """Coefficients with the highest power first, and the kind of time; None if that is not told."""

    numerator: Any
    denominator: Any
    discrete: bool | None = None


@contextmanager
def reading_budget() -> Iterator[None]:
    """The time budget, but some seconds at least: there is no model before the system is read."""
    seconds = max(progress.seconds_left(), _GRACE_SECONDS)
    with progress.overtime(), progress.time_budget(seconds):
        yield


def is_system(value: Any) -> bool:
    """Whether this is a whole system, and no list of numbers.

    It is typed text, a tuple (A, B, C) or (A, B, C, D), or from scipy.signal or python-control.
    """
    if isinstance(value, GivenSystem):
        return True
    if isinstance(value, str):
        return "/" in value and not _NUMBER_CHARACTERS.issuperset(value)
    if isinstance(value, tuple):
        return len(value) in (3, 4) and np.asarray(value[0], dtype=object).ndim == 2
    return hasattr(value, "dt") and (hasattr(value, "ninputs") or hasattr(value, "outputs"))


def read_system(system: Any) -> GivenSystem:
    """What such a system says."""
    if isinstance(system, GivenSystem):
        return system
    if isinstance(system, str):
        return from_text(system)
    if isinstance(system, tuple):
        return GivenSystem(*from_state_space(*system))
    # None is continuous time in SciPy, and either kind in python-control.
    is_open = system.dt is None and hasattr(system, "ninputs")
    return GivenSystem(*_coefficients(system), None if is_open else bool(system.dt))


def _coefficients(system: Any) -> tuple[Any, Any]:
    is_control = hasattr(system, "ninputs")
    ports = (system.ninputs, system.noutputs) if is_control else (system.inputs, system.outputs)
    if ports != (1, 1):
        raise InputError(f"{_ONE_CHANNEL}, not with {ports[0]} and {ports[1]}; choose a channel")
    if hasattr(system, "A"):
        return from_state_space(system.A, system.B, system.C, system.D)
    if hasattr(system, "num"):
        return np.ravel(system.num), np.ravel(system.den)
    if hasattr(system, "gain"):
        numerator = _with_zeros(system.zeros, "zeros") * exact_reals(system.gain, "the gain")[0]
        return _listed(numerator), _listed(_with_zeros(system.poles, "poles"))
    raise InputError(f"a {type(system).__name__} has no transfer function; give a linear model")


def from_text(text: str) -> GivenSystem:
    """Text such as ``(2 s + 1) / (s^2 + 5 s + 6)``. In z or q it is in discrete time."""
    numerator, denominator, variable = parse_quotient(text)
    is_discrete = {"s": False, "z": True, "q": True}.get(variable.lower())
    return GivenSystem(numerator, denominator, is_discrete)


def from_state_space(A: Any, B: Any, C: Any, D: Any = 0) -> tuple[Any, Any]:
    """The coefficients of C(sI − A)⁻¹B + D.

    The characteristic polynomial of [A, B; C, 0] is det(sI − A)·(s − C(sI − A)⁻¹B).
    """
    # As objects, ragged lists are no error of NumPy's, and no number is rounded.
    A, B, C, D = (np.atleast_2d(np.asarray(each, dtype=object)) for each in (A, B, C, D))
    n = len(A)
    if A.shape != (n, n):
        raise InputError(f"A must be a square matrix, not of shape {A.shape}")
    require_order(n)
    if (np.size(B), np.size(C), np.size(D)) != (n, n, 1):
        shapes = ", ".join(str(np.shape(each)) for each in (B, C, D))
        raise InputError(f"{_ONE_CHANNEL}: A has order {n}, but B, C, D have the shapes {shapes}")
    state = fmpq_mat(n, n, exact_reals(A.ravel(), "A"))
    rows = [[*row, entry] for row, entry in zip(state.tolist(), exact_reals(B, "B"), strict=True)]
    bordered = fmpq_mat([*rows, [*exact_reals(C, "C"), 0]])
    s_plus_d = fmpq_poly([exact_reals(D, "D")[0], 1])
    denominator = characteristic(state)
    numerator = s_plus_d * denominator - characteristic(bordered)
    return _listed(numerator), _listed(denominator)


def require_order(n: int) -> None:
    """`TooLargeError` if a system of that order is past the limit."""
    if n > MAX_ORDER:
        raise TooLargeError(
            f"the system has order {n:,}, and the limit is {MAX_ORDER}; "
            "reduce it by balanced truncation first"
        )


def _with_zeros(zeros: Any, name: str) -> fmpq_poly:
    """The monic polynomial with these zeros."""
    require_order(np.size(zeros))
    real, imag = fmpq_poly([1]), fmpq_poly()
    for zero in np.ravel(zeros):
        x, y = map(to_fmpq, exact_number(zero))
        shifted = fmpq_poly([-x, 1])
        real, imag = real * shifted + imag * y, imag * shifted - real * y
    if not imag.is_zero():
        raise InputError(
            f"the complex {name} must come in exactly conjugate pairs, for a real system; if they "
            "do to rounding error, give the system's to_tf()"
        )
    return real


def _listed(polynomial: fmpq_poly) -> list[Any]:
    return [to_fraction(each) for each in polynomial.coeffs()[::-1]]
