"""Results as the contents of files. `load_eigenvalues` reads each of them back."""

import dataclasses
import json
import math
from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.io.arrays import matlab, numpy_format
from rmeptk.io.arrays.variables import PARAMETERS_NAME
from rmeptk.io.json_format import VERSION
from rmeptk.io.numerals import double_text, rational_text
from rmeptk.io.text.cells import quote_formula
from rmeptk.results import Reference

TEXT_SUFFIXES = (".sol", ".csv", ".txt")

# Digits beyond those asked for, so that rounding to decimal spoils none of them.
_GUARD_DIGITS = 3
_UPWARD = Context(prec=2, rounding=ROUND_CEILING)


def eigenvalue_text(eigenvalues: Array) -> bytes:
    """One eigenvalue a line, its components separated by commas."""
    return "".join(",".join(map(double_text, row)) + "\n" for row in eigenvalues.tolist()).encode()


#: By suffix, how an (N, k) complex array is written bit for bit.
EIGENVALUE_WRITERS: Mapping[str, Callable[[Array], bytes]] = {
    **dict.fromkeys(TEXT_SUFFIXES, eigenvalue_text),
    ".npy": numpy_format.write_npy,
    ".mat": lambda eigenvalues: matlab.write_mat({"eigenvalues": eigenvalues}),
}


def with_names(data: bytes, suffix: str, names: Sequence[str]) -> bytes:
    """A file of eigenvalues with the names of their components, if its format has room for them."""
    if names and suffix in TEXT_SUFFIXES:
        return quote_formula(f"# {','.join(names)}\n").encode() + data
    if names and suffix == ".mat":  # its variables follow one another
        header = matlab.write_mat({})
        return data + matlab.write_mat({PARAMETERS_NAME: " ".join(names)})[len(header) :]
    return data


def result_json(result: Any, **replaced: Any) -> str:
    """The fields of a result as strict JSON in ASCII, with any that are added or replaced.

    A complex number is a pair [real, imaginary], and NaN or infinity is null. An mpmath number
    or a fraction is text that holds it exactly.
    """
    fields = {"format": f"rmeptk-{type(result).__name__.lower()}", "version": VERSION}
    fields |= _fields(result)
    fields.pop("certificate", None)  # it has a format of its own
    if hasattr(result, "evidence"):
        fields["evidence"] = result.evidence
    if isinstance(result, Reference):
        fields["eigenvalues"], fields["radii"] = decimal_reference(result)
        fields["eigenvectors"] = _decimal_vectors(result)
    lines = [f'  "{name}": {_dump(_plain(value))}' for name, value in (fields | replaced).items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def reference_text(reference: Reference) -> bytes:
    """As `eigenvalue_text`, with all the digits, and each line as often as its multiplicity."""
    eigenvalues, _ = decimal_reference(reference)
    lines = [
        ",".join(f"{real}{'+' * (imag[0] != '-')}{imag}i".removesuffix("+0i") for real, imag in row)
        for row in eigenvalues
    ]
    repeated = zip(lines, reference.multiplicities, strict=True)
    return "".join(f"{line}\n" * times for line, times in repeated).encode()


def decimal_reference(
    reference: Reference, guard_digits: int = _GUARD_DIGITS
) -> tuple[list[list[tuple[str, str]]], list[str]]:
    """The eigenvalues as pairs of decimals, and radii that also cover the rounding to decimal."""
    eigenvalues, radii = [], []
    for eigenvalue, given in zip(reference.eigenvalues, reference.radii, strict=True):
        radius, moved, row = _fraction(given), Fraction(0), []
        for component in eigenvalue:
            parts = [_fraction(component.real), _fraction(component.imag)]
            # The radius is that of the largest component; each has its own significant digits.
            noise = min(radius, max(map(abs, parts)) / 10 ** (reference.digits + 1))
            real, imag = (_round(part, reference.digits + guard_digits, noise) for part in parts)
            moved = max(moved, abs(Fraction(real) - parts[0]) + abs(Fraction(imag) - parts[1]))
            row.append((str(real).lower(), str(imag).lower()))
        eigenvalues.append(row)
        total = _decimal(radius + moved, _UPWARD)
        radii.append(f"{total:.1e}" if total else "0")
    return eigenvalues, radii


def _decimal_vectors(reference: Reference) -> list[Any]:
    """The bases of the kernels, each entry as a pair of decimals."""
    digits = reference.digits + _GUARD_DIGITS

    def pair(entry: Any) -> list[str]:
        parts = (_round(_fraction(part), digits, Fraction(0)) for part in (entry.real, entry.imag))
        return [str(part).lower() for part in parts]

    return [[list(map(pair, vector)) for vector in basis] for basis in reference.eigenvectors]


def _round(part: Fraction, digits: int, noise: Fraction) -> Decimal:
    """At most that many digits, and none far below the noise."""
    if abs(part) <= noise:
        return Decimal(0)
    if noise:
        known = _decimal(abs(part), _UPWARD).adjusted() - _decimal(noise, _UPWARD).adjusted()
        digits = min(digits, known + 2)
    return _decimal(part, Context(prec=digits))


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def _fraction(value: Any) -> Fraction:
    sign, mantissa, exponent, _ = value._mpf_
    return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def _fields(result: Any) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(result))
    return {name: getattr(result, name) for name in names if not name.startswith("_")}


def _plain(value: Any) -> Any:
    """The value in the types that JSON has."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "c":
            value = np.stack([value.real, value.imag], axis=-1)
        is_plain = value.dtype.kind in "biuf" and np.isfinite(value).all()
        return value.tolist() if is_plain else _plain(value.tolist())
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, complex) or hasattr(value, "_mpc_"):
        return [_plain(value.real), _plain(value.imag)]
    if hasattr(value, "_mpf_"):
        return rational_text(_fraction(value)) if value.context.isfinite(value) else None
    if dataclasses.is_dataclass(value):
        return _plain(_fields(value))
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, Sequence) else str(value)


def _dump(value: Any) -> str:
    """A list of lists or objects gets a line for each."""
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        rows = ",\n".join(f"    {json.dumps(row, allow_nan=False)}" for row in value)
        return f"[\n{rows}\n  ]"
    return json.dumps(value, allow_nan=False)
