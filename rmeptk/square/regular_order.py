"""The order of the regular part of pencils, by eliminations that take no small entry for zero.

Singular values are judged against a norm, so a huge eigenvalue passes for an infinite one. The
steps of the staircase algorithm are repeated here for a second opinion: exactly if the entries are
exact, and else on copies with perturbed entries, where zero is what the copies do not agree on
(Vignes' stochastic arithmetic).
"""

from collections.abc import Sequence
from functools import partial

import flint
import numpy as np

from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.progress import check_time
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.staircase import staircase_order
from rmeptk.problem.entries import ExactMatrix

# Far above the rounding errors of the entries, so that the copies do not agree on them by chance.
_PERTURBATION = 1e-11
_COPIES = 3
# It is 1 modulo 4, so −1 has a square root.
_PRIME = 2_147_483_629


def regular_order(matrices: Sequence[ExactMatrix], powers: Array, rng: np.random.Generator) -> int:
    """How many finite eigenvalues the entries determine. The Dⱼ have about the sizes 2^powers."""
    stack = times_power_of_two(np.array([D.rounded for D in matrices]), -powers[:, None, None])
    copies = [_perturbed(np.array([D] * _COPIES), rng) for D in stack]
    with np.errstate(all="ignore"):
        order = staircase_order(copies, partial(_kernel_of_copies, rng=rng), np.matmul)
    if any(D.differs().any() for D in matrices) or all(map(_holds_integers, matrices)):
        prime = _prime_for(matrices)
        field = PrimeField(prime)
        residues = [field.reduce(D.residues(prime).astype(float)) for D in matrices]
        order = max(order, staircase_order(residues, field.kernel, field.product))
    return order


def _kernel_of_copies(copies: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Gauss–Jordan elimination, each pivot the largest entry that the copies agree on."""
    size = copies.shape[2]
    work, columns, rank = copies.copy(), np.arange(size), 0
    while (sizes := _significant(work[:, rank:, rank:])).any():
        check_time("checking the order of the regular part")
        i, j = np.add(np.unravel_index(sizes.argmax(), sizes.shape), rank)
        work[:, [rank, i]] = work[:, [i, rank]]
        work[:, :, [rank, j]] = work[:, :, [j, rank]]
        columns[[rank, j]] = columns[[j, rank]]
        # Dividing by a tiny pivot would turn the noise beside it into large numbers.
        row, column = work[:, rank, rank:], work[:, :, rank]
        row = _perturbed(np.where(_significant(row), row, 0) / row[:, :1], rng)
        touched = np.flatnonzero(_significant(column))
        work[:, touched, rank:] -= column[:, touched, None] * row[:, None]
        work[:, rank, rank:] = row
        rank += 1
    basis = np.zeros((len(work), size, size - rank), dtype=work.dtype)
    basis[:, columns[:rank]] = -work[:, :rank, rank:]
    basis[:, columns[rank:]] = np.eye(size - rank)
    return _perturbed(basis, rng), columns[rank:]


def _perturbed(copies: Array, rng: np.random.Generator) -> Array:
    """Each step does this anew, or its own rounding errors could agree among the copies."""
    copies[1:] *= 1 + _PERTURBATION * rng.standard_normal(copies[1:].shape)
    return copies


def _significant(copies: Array) -> Array:
    """The moduli of the entries, or 0 where the copies differ by as much."""
    sizes = np.abs(copies[0])
    return np.where(sizes > np.abs(copies[1:] - copies[0]).max(axis=0), sizes, 0)


def _holds_integers(matrix: ExactMatrix) -> bool:
    values = matrix.rounded
    return bool(np.all((values == values.round()) & (np.abs(values) <= 2**53)))


def _prime_for(matrices: Sequence[ExactMatrix]) -> int:
    candidates = (p for p in range(_PRIME, 1, -4) if flint.fmpz(p).is_prime())
    return next(p for p in candidates if all(D.has_residues(p) for D in matrices))
