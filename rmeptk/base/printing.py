"""mpmath numbers that print their own digits. A plain one prints 15, whatever it holds."""

from typing import Any

import mpmath


class Real(mpmath.mpf):  # type: ignore[misc]
    """An `mpmath.mpf` that prints `digits` digits. Arithmetic on it gives plain ones."""

    digits: int

    def __str__(self) -> str:
        return str(mpmath.nstr(self, self.digits))

    def __format__(self, layout: str) -> str:
        return str(super().__format__(layout)) if layout else str(self)

    def __repr__(self) -> str:
        return f"mpf('{self}')"

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bits, ("_mpf_", self._mpf_, self.digits)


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

    def __format__(self, layout: str) -> str:
        return str(super().__format__(layout)) if layout else str(self)

    def __repr__(self) -> str:
        return f"mpc(real='{self.real}', imag='{self.imag}')"

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bits, ("_mpc_", self._mpc_, self.digits)


def with_digits(number: Any, digits: int) -> Any:
    """The same mpmath number, unrounded, which prints that many digits.

    >>> third = with_digits(mpmath.fdiv(1, 3, dps=30), 20)
    >>> print(third, third + 0)
    0.33333333333333333333 0.333333333333333
    """
    field = "_mpc_" if isinstance(number, mpmath.mpc) else "_mpf_"
    return _from_bits(field, getattr(number, field), digits)


def _from_bits(field: str, bits: Any, digits: int) -> Any:
    """The number with mpmath's own form in that field. Its constructors and pickles would round."""
    same: Any = object.__new__(Complex if field == "_mpc_" else Real)
    setattr(same, field, bits)
    same.digits = digits
    return same
