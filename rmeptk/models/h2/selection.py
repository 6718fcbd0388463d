"""From enclosed eigenvalues of Walsh's equation to the real, stable models, in ball arithmetic.

Modulo â(−s) the equation reads a·b̂ ≡ b·â, which gives b̂, since a stable a and â(−s) are coprime.
The error is then orthogonal to the model, so its square is ‖b/a‖² − ‖b̂/â‖².
"""

from collections.abc import Iterator
from itertools import combinations
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, arb_mat, arb_poly, fmpq_poly

from rmeptk.base.precision import precision
from rmeptk.base.progress import overtime, seconds_left
from rmeptk.models.h2.routh import is_stable, squared_norm
from rmeptk.models.h2.transfer import TransferFunction, highest_first
from rmeptk.models.isolation.newton import resolved_or_zero
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.sharpening import sharpened

# The precisions to which an enclosure is shrunk, until it decides. The last shows a coefficient
# to be below the range of doubles.
_DEPTHS = (128, 256, 512, 1024, 2048, 4096)
# Each number of a model is known to this many bits before it is rounded.
_RESULT_BITS = 64


class EnclosedModel(NamedTuple):
    """Balls around a stable model's coefficients and H2 error, and the row of its enclosure."""

    numerator: list[arb]
    denominator: list[arb]
    error: arb
    row: int


class Selection(NamedTuple):
    """The stable models by increasing error, and how many enclosures could not be decided."""

    models: list[EnclosedModel]
    undecided: int
    certificate: Certificate

    @property
    def leaders(self) -> list[EnclosedModel]:
        """The models that no other is proved to be better than."""
        return [x for x in self.models if not any(y.error < x.error for y in self.models)]


def select_models(
    system: TransferFunction, r: int, norm: Any, certificate: Certificate
) -> Selection:
    """Shrink the enclosures that may hold a stable model; `norm` is the system's, squared."""
    rows = _maybe_stable(certificate, r, _DEPTHS[0])
    for bits in _DEPTHS:
        with overtime():  # a round is short, and what has been found would be lost
            chosen, rows, models = np.isin(range(len(certificate.found)), rows), [], []
            certificate = sharpened(certificate, chosen, bits)
            for row in _maybe_stable(certificate, r, bits):
                if model := _model(system, norm, certificate, r, row, bits):
                    models.append(model)
                elif not _is_on_the_axis(system, certificate, r, row, bits):
                    rows.append(row)
        selection = Selection(sorted(models, key=lambda x: x.error.mid()), len(rows), certificate)
        if len(selection.leaders) > 1:
            rows += [each.row for each in selection.leaders]
        if not rows or seconds_left() < 0:
            break
    return selection


def _maybe_stable(certificate: Certificate, r: int, bits: int) -> list[int]:
    """The rows that are not proved to be complex or unstable."""
    found = certificate.found
    # Most are told in doubles: a stable polynomial has real, positive coefficients.
    away = np.maximum(np.abs(found.centers.imag), -found.centers.real)
    rows = []
    with overtime(), precision(_working_bits(bits)):
        for row in np.flatnonzero(~np.any((away > found.radii)[:, :r], axis=1)).tolist():
            is_complex = found.discs(row).is_apart_from(found.discs(row).conjugate())
            if not is_complex and not _is_unstable(_denominator(certificate, r, row), bits):
                rows.append(row)
    return rows


def _working_bits(bits: int) -> int:
    return 2 * bits + 64


def _discs(certificate: Certificate, r: int, row: int) -> Discs:
    """Around the coefficients of â after the first, in the system's own units."""
    discs = certificate.found.discs(row).scaled(certificate.scaling.parameters.tolist())
    return Discs(discs.centers[:r], discs.radii[:r])


def _denominator(certificate: Certificate, r: int, row: int) -> list[arb]:
    """Balls around the coefficients of â, if that is real."""
    return [arb(1), *(box.real for box in _discs(certificate, r, row).boxes())]


def _is_unstable(denominator: list[arb], bits: int) -> bool:
    """True only if it is. A pivot of the Routh table may be exactly 0, but not after a shift."""
    size = max(each.abs_upper().root(power) for power, each in enumerate(denominator[1:], 1))
    shift = arb_poly([size.mid() * arb(2) ** -(bits // 4), 1])
    shifted = highest_first(arb_poly(denominator[::-1])(shift))
    return is_stable(denominator) is False or is_stable(shifted) is False


def _model(
    system: TransferFunction, norm: Any, certificate: Certificate, r: int, row: int, bits: int
) -> EnclosedModel | None:
    """The model in an enclosure; None unless it is proved real and stable, and known well."""
    with precision(_working_bits(bits)):
        denominator = _denominator(certificate, r, row)
        if not (certificate.found.real[row] and is_stable(denominator)):
            return None
        numerator = _best_numerator(system, denominator)
        error = (norm - squared_norm(numerator, denominator)).sqrt()
        resolved = resolved_or_zero(numerator, _RESULT_BITS)
        is_known = all(each.rel_accuracy_bits() >= _RESULT_BITS for each in (error, *denominator))
    return EnclosedModel(resolved, denominator, error, row) if resolved and is_known else None


def _best_numerator(system: TransferFunction, denominator: list[arb]) -> list[arb]:
    """The b̂ with a·b̂ ≡ b·â modulo â(−s); NaN if the balls are too wide."""
    r, below = len(denominator) - 1, arb_poly(denominator[::-1])
    b, a = (arb_poly(each.coeffs()) for each in system)
    mirrored = below(arb_poly([0, -1]))

    def remainder(polynomial: arb_poly) -> list[Any]:
        return [*(polynomial % mirrored).coeffs(), *[0] * r][:r]

    columns = arb_mat([remainder(a.left_shift(power)) for power in reversed(range(r))])
    right = arb_mat(r, 1, remainder(b * below))
    return list(columns.transpose().solve(right, nonstop=True).entries())


def _is_on_the_axis(
    system: TransferFunction, certificate: Certificate, r: int, row: int, bits: int
) -> bool:
    """True only if the â in an enclosure has its zeros on the imaginary axis.

    No ball can show that. But each such divisor of b is an eigenvalue, with b̂ = 0, and so is the
    one in this enclosure if it is in no other.
    """
    if not certificate.complete:
        return False
    rows = range(len(certificate.found))
    with precision(_working_bits(bits)):
        for divisor in _divisors_on_the_axis(system.numerator, r):
            point = Discs.covering(list(map(acb, highest_first(divisor)[1:])))
            if [i for i in rows if not point.is_apart_from(_discs(certificate, r, i))] == [row]:
                return True
    return False


def _divisors_on_the_axis(b: fmpq_poly, degree: int) -> Iterator[arb_poly]:
    """The real monic divisors of b of that degree whose zeros are all imaginary or 0."""
    symmetric = b.gcd(b(fmpq_poly([0, -1]))).coeffs()
    at_origin = next(power for power, each in enumerate(symmetric) if each)
    in_squares = fmpq_poly(symmetric[at_origin::2]).numer()
    pairs = [
        arb_poly([-square.real, 0, 1])
        for square, multiplicity in in_squares.complex_roots()
        if square.imag.is_zero() and square.real < 0
        for _ in range(multiplicity)
    ]
    for power in range(degree % 2, min(at_origin, degree) + 1, 2):
        for chosen in combinations(pairs, (degree - power) // 2):
            yield prod(chosen, start=arb_poly([1]).left_shift(power))
