"""The lowest modes one by one: walk the lattice of indices, enclose them, and prove the list."""

import math
from dataclasses import replace

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arrays import EPS, Array, frozen
from rmeptk.base.neighbours import overlapping
from rmeptk.drivers.certify import certify
from rmeptk.drivers.modes.listing import count_ties, counting_signs, require_in_range
from rmeptk.errors import InconclusiveError, OutOfTimeError
from rmeptk.numeric.modes.lattice import Walk
from rmeptk.numeric.modes.orientation import OrientedSystem, orient
from rmeptk.oracle.modes.completeness import ModesCertificate, prove_lowest
from rmeptk.oracle.modes.enclosing import EnclosedModes, enclose_modes, with_enclosures_of
from rmeptk.oracle.modes.ordering import Ordering, prove_indices, prove_ordering
from rmeptk.problem import Problem
from rmeptk.results import Evidence, Modes, plural

# The search may take this part of a time budget. The rest is for enclosing what it found.
_SEARCH_SHARE = 0.6
# Above this sum of the orders, ball arithmetic takes too long for a mode that doubles fail on.
_MOST_COLUMNS_IN_ARB = 200
# Modes that agree to this relative error are multiple as far as doubles can tell.
_SAME = 1e-13
# A radius above this part of the largest modulus is warned of.
_WIDE = 1e-6
# A point of the frontier lies this far from the last mode towards a next one. The number is not
# simple, lest a matrix with simple entries be singular there.
_PART_OF_GAP = (3 - math.sqrt(5)) / 2


def modes_by_index(problem: Problem, count: int, parameter: int) -> Modes:
    """The lowest modes. `InconclusiveError` says why they have no order by index."""
    system, name = orient(problem, parameter), problem.parameters[parameter]
    walk, notes = _walk(system, count)
    found = [walk.modes[index] for index in walk.taken]
    following = np.reshape([walk.modes[index].point for index in walk.frontier], (-1, problem.k))
    with np.errstate(over="ignore"):
        points = np.array([mode.point for mode in found]) * system.units
        following = following * system.units
    require_in_range(np.concatenate([points, following]))
    vectors = np.array([system.eigenvector(mode) for mode in found])
    signs, widths = counting_signs(problem, points[0]), tuple(n for _, n in problem.shapes)
    indices = np.where(signs == system.signs, walk.taken, np.subtract(widths, 1) - walk.taken)
    last = np.abs(points[:, parameter]).max()

    enclosed = enclose_modes(problem, points, vectors, system.units)
    proof = ModesCertificate(problem, parameter, enclosed, signs)
    try:
        ordering = prove_ordering(
            problem, parameter, system.signs, system.directions * system.units
        )
        indexed = prove_indices(ordering, proof.modes, walk.taken)
        proof = replace(
            proof, modes=indexed.enclosed, ordering=ordering, is_bracketed=indexed.is_bracketed
        )
        if notes:
            raise OutOfTimeError("the time budget ran out")
        frontier = _frontier(ordering, last, following)
        prove_lowest(ordering, indexed, frontier)
        proof = replace(proof, frontier=frontier)
        reason = f"The system is definite, and by inertia every other mode has a larger |{name}|."
    except InconclusiveError as error:
        reason = f"It is not proved that no mode is missed: {error}."
        proof = replace(proof, modes=_enclose_the_rest(problem, proof.modes))

    enclosed, is_complete = proof.modes, proof.frontier is not None
    others = np.abs(following[:, parameter])
    widest = enclosed.radii[np.isfinite(enclosed.radii[:, parameter]), parameter].max(initial=0)
    if widest > _WIDE * max(last, others.max(initial=0), EPS * abs(system.units[parameter])):
        notes += (f"rounding errors leave {name} uncertain by up to {widest:.1e}",)
    return Modes(
        eigenvalues=frozen(enclosed.centers.astype(complex)),
        indices=frozen(indices),
        eigenvectors=frozen(vectors.astype(complex)),
        radii=frozen(enclosed.radii),
        parameter=parameter,
        complete=is_complete,
        evidence=Evidence.PROVED if is_complete else Evidence.NUMERICAL,
        reason=reason,
        tied=count_ties(last, enclosed.radii[-1, parameter], others),
        warnings=notes,
        widths=widths,
        certificate=proof,
    )


def _walk(system: OrientedSystem, count: int) -> tuple[Walk, tuple[str, ...]]:
    """The walk up to `count` modes, and a warning if the time allowed only fewer."""
    walk = None
    try:
        with progress.time_budget(max(_SEARCH_SHARE * progress.seconds_left(), 1e-9)):
            walk = Walk(system)
            with progress.stage("finding the lowest modes", count) as advance:
                while len(walk.taken) < count and walk.frontier:
                    walk.take_next()
                    advance(1)
    except OutOfTimeError:
        if walk is None or not walk.taken:
            raise
        found = plural(len(walk.taken), "mode")
        return walk, (f"the time budget ran out after {found} of the {count:,} asked for",)
    return walk, ()


def _enclose_the_rest(problem: Problem, enclosed: EnclosedModes) -> EnclosedModes:
    """Try a higher precision for the simple modes that have no enclosure."""
    points, vectors = enclosed.centers, enclosed.vectors
    left = np.isinf(enclosed.radii[:, 0])
    relative = points / np.maximum(np.abs(points).max(axis=0), np.finfo(float).tiny)
    left[np.concatenate(overlapping(relative, np.full(len(points), _SAME)))] = False
    if not left.any() or problem.n > _MOST_COLUMNS_IN_ARB or progress.seconds_left() < 0:
        return enclosed
    certificate = certify(problem, points[left], vectors=vectors[left], complete=False)
    return with_enclosures_of(enclosed, certificate)


def _frontier(ordering: Ordering, last: float, following: Array) -> Array:
    """Move each following mode along the first direction, until it is part of the way to `last`."""
    direction, values = ordering.directions[0], following[:, ordering.parameter]
    targets = np.sign(values) * (last + _PART_OF_GAP * (np.abs(values) - last))
    points: Array = following + np.outer(
        (targets - values) / direction[ordering.parameter], direction
    )
    return points
