"""What a fitted recurrence says beyond its data: its poles, and the values that follow."""

import math

import numpy as np
from flint import fmpq_poly
from scipy.signal import lfilter, lfiltic

from rmeptk.base.arrays import Array, frozen
from rmeptk.errors import InputError
from rmeptk.models.rationals import exact_reals, zeros_of

# A summary names so many poles, a conjugate pair counting once.
_SHOWN_POLES = 6


def poles_of(alpha: Array) -> Array:
    """The zeros of tᵖ + α₁tᵖ⁻¹ + ... + α_p, by decreasing modulus."""
    zeros = np.array(zeros_of(fmpq_poly(exact_reals([*alpha[::-1], 1], "α"))), dtype=complex)
    return frozen(zeros[np.lexsort((-zeros.imag, -np.abs(zeros)))])


def describe_poles(poles: Array) -> str:
    """Each pole or pair, with the period in steps at which it oscillates."""
    texts = []
    for pole in poles[poles.imag >= 0]:
        text = f"{pole.real + 0:.6g}"
        if pole.imag:
            period = 2 * math.pi / np.angle(pole)
            text += f" ± {pole.imag:.6g}i (modulus {abs(pole):.4g}, period {period:.4g})"
        elif pole.real < 0:
            text += " (period 2)"
        texts.append(text)
    if len(texts) > _SHOWN_POLES:
        texts[_SHOWN_POLES:] = ["and smaller ones"]
    return ", ".join(texts)


def continued(values: Array, alpha: Array, errors: Array, gamma: Array, steps: int) -> Array:
    """The next values of Σ α_i y_{k−i} = Σ γ_j e_{k−j}, if the errors to come are 0.

    Both `values` and `errors` end at the present.
    """
    ar, ma = np.r_[1.0, alpha], np.r_[1.0, gamma]
    state = lfiltic(ma, ar, values[::-1][: len(alpha)], errors[::-1][: len(gamma)])
    future: Array = lfilter(ma, ar, np.zeros(steps), zi=state)[0]
    if not np.isfinite(future).all():
        raise InputError(
            "the model is not stable, and its forecast leaves the range of doubles after "
            f"{np.isfinite(future).argmin():,} steps; ask for fewer"
        )
    return future
