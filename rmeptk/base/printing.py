"""mpmath numbers that print their own digits. A plain one prints 15, whatever it holds."""

from typing import Any

import mpmath


class Real(mpmath.mpf):  # type: ignore[misc]
    """An `mpmath.mpf` that prints `digits` digits. Arithmetic on it gives plain ones."""

    digits: int

    def __str__(self) -> str:
        return str(mpmath.nstr(self, self.digits))

    def __repr__(self) -> str:
        return f"mpf('{self}')"

    def __reduce__(self) -> tuple[Any, ...]:
        return with_digits, (mpmath.mp.make_mpf(self._mpf_), self.digits)


class Complex(mpmath.mpc):  # type: ignore[misc]
    """The same for an `mpmath.mpc`, and for its two parts."""

    digits: int

    @property
    def real(self) -> Any:
        return with_digits(super().real, self.digits)

    @property
    def imag(self) -> Any:
        return with_digits(super().imag, self.digits)

    def __str__(self) -> str:
        return str(mpmath.nstr(self, self.digits))

    def __repr__(self) -> str:
        return f"mpc(real='{self.real}', imag='{self.imag}')"

    def __reduce__(self) -> tuple[Any, ...]:
        return with_digits, (mpmath.mp.make_mpc(self._mpc_), self.digits)


def with_digits(number: Any, digits: int) -> Any:
    """The same mpmath number, unrounded, which prints that many digits.

    >>> third = with_digits(mpmath.fdiv(1, 3, dps=30), 20)
    >>> print(third, third + 0)
    0.33333333333333333333 0.333333333333333
    """
    kind, value = (Complex, "_mpc_") if isinstance(number, mpmath.mpc) else (Real, "_mpf_")
    same: Any = object.__new__(kind)
    setattr(same, value, getattr(number, value))
    same.digits = digits
    return same
