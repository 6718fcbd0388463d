"""From the eigenpairs of a balanced problem to the `Spectrum` that a user gets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rmeptk.arguments import warn_of
from rmeptk.arrays import EPS, Array, batches, frozen
from rmeptk.numeric.eigenpairs import Balanced, Eigenpairs
from rmeptk.numeric.newton import unit_rows
from rmeptk.results import Spectrum, plural

#: Refinement reaches a few rounding units; a backward error above this is reported.
ACCURATE = 1e-12


def spectrum_of(
    balanced: Balanced,
    pairs: Eigenpairs,
    method: str,
    seed: int,
    details: Mapping[str, Any],
    notes: Sequence[str] = (),
) -> Spectrum:
    """The result in the problem's own scales. Warns of `notes`, and of a missed accuracy."""
    eigenvalues = balanced.scaling.from_balanced(pairs.points)
    in_range = np.isfinite(eigenvalues).all(axis=1)
    notes = list(notes)
    if not in_range.all():
        notes.append(
            f"{plural(int(np.sum(~in_range)), 'eigenvalue')} left out: too large for doubles"
        )
        pairs, eigenvalues = pairs[in_range], eigenvalues[in_range]
    vectors, errors = _original_vectors(balanced, pairs)
    if poor := int(np.sum(~(errors <= ACCURATE))):
        notes.append(
            f"the backward error of {plural(poor, 'eigenvalue')} is above {ACCURATE:g}, "
            f"up to {errors.max():.1e}"
        )
    warn_of(notes, depth=2)
    arrays = (frozen(each + 0.0) for each in (eigenvalues, vectors, errors, pairs.conditions))
    values, vectors, errors, conditions = arrays
    return Spectrum(values, vectors, errors, conditions, method, seed, tuple(notes), dict(details))


def _original_vectors(balanced: Balanced, pairs: Eigenpairs) -> tuple[Array, Array]:
    """Unit eigenvectors of the given problem, and their backward errors."""
    original = balanced.original
    with np.errstate(all="ignore"):
        vectors = balanced.original_vectors(pairs.vectors)
        errors = original.backward_errors(pairs.points, vectors)
        # The vector that is best for the balanced problem need not be best for the given one,
        # and the monomials of a huge eigenvalue may have overflowed.
        poor = np.flatnonzero(~(errors <= 20 * EPS))
        for part in batches(len(poor), original.rows**2):
            rows = poor[part]
            matrices = original.over_weight(pairs.points[rows])
            others = unit_rows(np.linalg.svd(matrices, full_matrices=False)[2][:, -1].conj())
            after = np.linalg.norm(matrices @ others[:, :, None], axis=(1, 2))
            better = ~(errors[rows] <= after)
            vectors[rows[better]], errors[rows[better]] = others[better], after[better]
    return vectors, errors
