"""A state-space form of a transfer function in which the H2 norm is the length of the state.

From the Routh table, G(s) = √(2/α₁)·e₁ᵀ(sI − A)⁻¹c, where cₖ = βₖ/√(2αₖ) and A is tridiagonal:

    A₁₁ = −1/α₁,    A_{k,k+1} = −A_{k+1,k} = 1/√(αₖαₖ₊₁).

Then ‖G‖ = ‖c‖, and the best model with a stable denominator q has the error ‖q(A)·q(−A)⁻¹·c‖. The
table is computed in balls from the exact coefficients, so A and c are right to their last bit,
however ill-conditioned the coefficients are.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb, arb_mat
from scipy.linalg import solve_banded

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.models.h2.routh import expansion
from rmeptk.models.h2.transfer import TransferFunction, balls_of

#: The accuracy of a realization's balls, and the precision of the work with them.
BITS = 192


@dataclass(frozen=True, eq=False)
class Realization:
    """A and c in balls, with a unit of time in which the poles' sizes lie around 1.

    Attributes
    ----------
    damping, couplings : arb, list of arb
        −A₁₁ and the entries above the diagonal.
    state : list of arb
        The vector c.
    norm : arb
        Its length.
    exponent : int
        A has been divided by 2^exponent, which changes no error.
    bits : int
        The precision that the Routh table needed.
    """

    damping: arb
    couplings: list[arb]
    state: list[arb]
    norm: arb
    exponent: int
    bits: int

    def matrix_of_balls(self) -> arb_mat:
        """A, at the working precision."""
        A = arb_mat(len(self.state), len(self.state))
        A[0, 0] = -self.damping
        for k, coupling in enumerate(self.couplings):
            A[k, k + 1], A[k + 1, k] = coupling, -coupling
        return A

    @cached_property
    def matrix(self) -> Array:
        """A in doubles."""
        above = np.diag(np.array(self.couplings, dtype=float), 1)
        A = above - above.T
        A[0, 0] = -float(self.damping)
        return np.asarray(A)

    @cached_property
    def unit_state(self) -> Array:
        """c/‖c‖ in doubles. Errors in doubles are all relative to the system's norm."""
        with precision(BITS):
            return np.array([each / self.norm for each in self.state], dtype=float)

    @cached_property
    def poles(self) -> Array:
        """The eigenvalues of A in doubles."""
        return np.linalg.eigvals(self.matrix).astype(complex)

    def times(self, vectors: Array) -> Array:
        """A·x for each x along the last axis."""
        above, product = np.diag(self.matrix, 1), vectors * np.diag(self.matrix)
        product[..., :-1] += above * vectors[..., 1:]
        product[..., 1:] -= above * vectors[..., :-1]
        return np.asarray(product)

    def solve(self, shifts: Array, vectors: Array) -> Array:
        """(σI − A)⁻¹·x for B shifts σ in the right half-plane, and (B, m, n) vectors x."""
        count, m, n = vectors.shape
        above = np.diag(self.matrix, 1)
        # The B matrices are the blocks of one tridiagonal matrix.
        bands = np.zeros((3, count, n), dtype=complex)
        bands[0, :, 1:] = -above
        bands[1] = shifts[:, None] - np.diag(self.matrix)
        bands[2, :, :-1] = above
        columns = vectors.transpose(0, 2, 1).reshape(count * n, m)
        solved = solve_banded((1, 1), bands.reshape(3, -1), columns, check_finite=False)
        return np.asarray(solved.reshape(count, n, m).transpose(0, 2, 1))

    @property
    def signs(self) -> Array:
        """The diagonal of the S with Aᵀ = S·A·S."""
        return np.asarray((-1.0) ** np.arange(len(self.state)))


def realize(system: TransferFunction) -> Realization:
    """The realization of a stable, strictly proper system."""
    bits = 2 * BITS
    while True:
        with precision(bits):
            b, a = map(balls_of, system)
            alphas, betas = zip(*expansion(b, a), strict=True)
            state = [beta / (2 * alpha).sqrt() for alpha, beta in zip(alphas, betas, strict=True)]
            norm = sum((each * each for each in state), arb(0)).sqrt()
            if all(each.rel_accuracy_bits() >= BITS for each in (*alphas, norm)):
                exponent = round(float(a[-1].log() / arb(2).log()) / system.order)
                alphas = tuple(alpha * arb(2) ** exponent for alpha in alphas)
                couplings = [1 / (alpha * after).sqrt() for alpha, after in pairwise(alphas)]
                return Realization(1 / alphas[0], couplings, state, norm, exponent, bits)
        bits *= 2
