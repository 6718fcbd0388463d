"""All the real, stable stationary models, from the solutions of Walsh's equation."""

from collections.abc import Iterator
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np
from flint import acb, arb, arb_poly, fmpq, fmpq_poly

from rmeptk.base.precision import precision
from rmeptk.base.progress import overtime, seconds_left
from rmeptk.models.h2.enclosed import (
    DEPTHS,
    EnclosedModel,
    by_error,
    enclose_model,
    leaders,
    working_bits,
)
from rmeptk.models.h2.realization import Realization
from rmeptk.models.h2.routh import is_stable
from rmeptk.models.h2.transfer import TransferFunction, highest_first, substitute
from rmeptk.models.isolation.univariate import roots_inside
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.sharpening import refine_certificate


class Selection(NamedTuple):
    """The stable models by increasing error, and how many solutions could not be decided.

    The certificate encloses the solutions. It is None if they were found without one.
    """

    models: list[EnclosedModel]
    undecided: int
    certificate: Certificate | None


def models_of_order_one(system: TransferFunction, realization: Realization) -> Selection:
    """The denominators are the s + σ with σ > 0 and G(σ) + 2σ·G′(σ) = 0."""
    (b, a), s = system, fmpq_poly([0, 1])
    condition = b * a + 2 * s * (b.derivative() * a - b * a.derivative())
    # As t runs from −1 to 1, σ = unit·(1 + t)/(1 − t) runs from 0 to infinity.
    unit = fmpq(2) ** realization.exponent
    in_t = substitute(condition, condition.degree(), unit * (1 + s), 1 - s).numer()
    roots = roots_inside(in_t // in_t.gcd(in_t.derivative()))
    roots = [root for root in roots if root.middle != -1]
    for depth in DEPTHS:
        models = []
        with overtime(), precision(working_bits(realization, depth)):
            for root in roots:
                root.narrow(depth + realization.bits)
                t = arb(root.low).union(arb(root.high))
                if model := enclose_model(system, [arb(1), unit * (1 + t) / (1 - t)]):
                    models.append(model)
        if (len(models) == len(roots) and len(leaders(models)) == 1) or seconds_left() < 0:
            break
    return Selection(by_error(models), len(roots) - len(models), None)


def select_models(
    system: TransferFunction, realization: Realization, r: int, certificate: Certificate
) -> Selection:
    """Shrink the enclosures that may hold a stable model, until each is decided."""
    rows = _maybe_stable(certificate, r, DEPTHS[0])
    for bits in DEPTHS:
        with overtime():  # a round is short, and what has been found would be lost
            chosen, rows, by_row = np.isin(range(len(certificate.found)), rows), [], {}
            certificate = refine_certificate(certificate, chosen, bits)
            for row in _maybe_stable(certificate, r, bits):
                with precision(working_bits(realization, bits)):
                    denominator = _denominator(certificate, r, row)
                    model = certificate.found.real[row] and enclose_model(system, denominator)
                if model:
                    by_row[row] = model
                elif not _is_on_the_axis(system, certificate, r, row, bits):
                    rows.append(row)
        selection = Selection(by_error(list(by_row.values())), len(rows), certificate)
        if len(tied := leaders(selection.models)) > 1:
            rows += [row for row, model in by_row.items() if model in tied]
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
