"""From the eigenpairs of a balanced problem to the `Spectrum` that a user gets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rmeptk.base.arguments import warn_of
from rmeptk.base.arrays import frozen
from rmeptk.numeric.refinement.corrections import improve_vectors
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs
from rmeptk.results import Spectrum, plural

#: Refinement reaches a few rounding units; a backward error above this is reported.
ACCURATE = 1e-12
# At a singular pencil's eigenvalue, a new null vector may be one that every λ has. So a large one
# keeps its vectors up to this backward error.
_ENOUGH_IF_SINGULAR = 1e-9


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
    notes = list(notes)
    is_exact = np.isfinite(eigenvalues) & (
        balanced.scaling.to_balanced(eigenvalues) == pairs.points
    )
    if not is_exact.all():
        in_range = np.asarray(np.isfinite(eigenvalues).all(axis=1))
        if huge := int(np.sum(~in_range)):
            notes.append(f"{plural(huge, 'eigenvalue')} left out: too large for doubles")
            pairs, eigenvalues = pairs[in_range], eigenvalues[in_range]
        lost = np.abs(balanced.scaling.to_balanced(eigenvalues) - pairs.points)
        if tiny := int(np.any(lost > ACCURATE * np.abs(pairs.points), axis=1).sum()):
            notes.append(f"{plural(tiny, 'eigenvalue')} lost digits: too small for doubles")
    with np.errstate(all="ignore"):
        vectors = balanced.original_vectors(pairs.vectors)
        enough = _ENOUGH_IF_SINGULAR if "normal_rank" in details else ACCURATE
        errors = improve_vectors(balanced.original, pairs.points, vectors, enough)
    if poor := len(errors) - int(np.count_nonzero(errors <= ACCURATE)):
        notes.append(
            f"the backward error of {plural(poor, 'eigenvalue')} is above {ACCURATE:g}, "
            f"up to {errors.max():.1e}"
        )
    warn_of(notes)
    arrays = (frozen(each + 0.0) for each in (eigenvalues, vectors, errors, pairs.conditions))
    values, vectors, errors, conditions = arrays
    widths = tuple(n for _, n in balanced.problem.shapes)
    return Spectrum(
        values, vectors, errors, conditions, method, seed, tuple(notes), dict(details), widths
    )
