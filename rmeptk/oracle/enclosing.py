"""From candidates to enclosures of simple eigenvalues, at the least precision that will do.

When the time budget runs out, a stage gives what it has proved by then.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.neighbours import below_real_axis, conjugate_where, distinct_rows, sizes
from rmeptk.base.progress import overtime
from rmeptk.errors import OutOfTimeError
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.krawczyk import Outcome, entries_each, krawczyk, refined_krawczyk
from rmeptk.oracle.precise import Simple, Start, enclose_eigenpair
from rmeptk.parallel import map_batches

#: Twice a double's digits, and a few to spare: enough to round an eigenvalue well.
FIRST_BITS = 112
#: Eigenvalues closer than this are left to exact algebra.
CLUSTER_BITS = 320
# Batches of the test in doubles, and starts in Arb, that are worth sending to another process.
_BATCHES_A_TASK = 16
_STARTS_A_TASK = 16
# The search starts this far from a cluster: outside it, and inside its basin.
_SCATTER = 1e-6
_STARTS_A_MEMBER = 8
# Each Newton step only halves the distance to a cluster, until it is resolved.
_CLUSTER_STEPS = 100
_LABEL = "enclosing eigenvalues"

_Result = TypeVar("_Result")


class Leftovers(NamedTuple):
    """Candidates that doubles could not enclose: single ones, and those that came repeated."""

    singles: tuple[Start, ...] = ()
    clusters: tuple[tuple[Start, int], ...] = ()


def enclose(
    certificate: Certificate, points: Array, vectors: Array
) -> tuple[Certificate, Leftovers]:
    """Add the simple eigenvalues that doubles can enclose near these approximate eigenpairs."""
    balls, is_real = certificate.balls, certificate.problem.is_real
    if certificate.problem.is_overdetermined or not len(points):
        return certificate, Leftovers()
    flipped = below_real_axis(points) & is_real
    first, inverse = distinct_rows(conjugate_where(points, flipped))
    copies = np.bincount(2 * inverse + flipped, minlength=2 * len(first)).reshape(-1, 2)
    points, vectors = (conjugate_where(each[first], flipped[first]) for each in (points, vectors))
    single = copies.max(axis=1) == 1

    with overtime(len(points)):  # the candidates would be lost
        outcome = _in_doubles(krawczyk, balls, points, vectors, _BATCHES_A_TASK)
    found, left = _disjoint_part(outcome, is_real)
    if (again := left & single).any():
        better = refined_in_doubles(balls, points[again], vectors[again])
        proved = np.isfinite(better.radii).all(axis=1)
        for whole, part in zip(outcome, better, strict=True):
            whole[np.flatnonzero(again)[proved]] = part[proved]
        found, left = _disjoint_part(outcome, is_real)

    def start(row: int) -> Start:
        return Start(Discs.about(points[row]), Discs.about(vectors[row]))

    leftovers = Leftovers(
        tuple(map(start, np.flatnonzero(left & single).tolist())),
        tuple((start(row), int(copies[row].sum())) for row in np.flatnonzero(~single).tolist()),
    )
    return merged(certificate, found), leftovers


def enclose_precisely(
    certificate: Certificate, starts: Sequence[Start], bits: int = FIRST_BITS
) -> Certificate:
    """Add the simple eigenvalues that Newton's method in Arb finds from these starts."""
    new = simple_enclosures(certificate.balls, refined_in_arb(certificate.balls, starts, bits))
    return separated(certificate, new, max(2 * bits, CLUSTER_BITS))


def split_clusters(
    certificate: Certificate, clusters: Sequence[tuple[Start, int]], rng: np.random.Generator
) -> Certificate:
    """Add the simple members of clusters, sought from random points near each."""
    for start, members in clusters:
        center, goal = np.array(start.point.doubles()[0]), certificate.found.total + members
        for _ in range(_STARTS_A_MEMBER * members):
            offset = rng.standard_normal(len(center)) + 1j * rng.standard_normal(len(center))
            point = Discs.about(center + _SCATTER * sizes(center[None]) * offset)
            near = Start(point, steps=_CLUSTER_STEPS)
            member = refined_in_arb(certificate.balls, [near], CLUSTER_BITS)
            if member == [None]:
                return certificate  # most likely a multiple eigenvalue, or the time has run out
            new = simple_enclosures(certificate.balls, member)
            certificate = separated(certificate, new, CLUSTER_BITS)
            if certificate.found.total >= goal or certificate.has_all_isolated:
                break
    return certificate


def merged(certificate: Certificate, disjoint: Enclosures) -> Certificate:
    """Add those of some pairwise disjoint enclosures that meet none of the certificate's."""
    if not len(certificate.found):
        return replace(certificate, found=disjoint)
    return replace(certificate, found=(certificate.found + disjoint).disjoint())


def separated(certificate: Certificate, new: Enclosures, bits: int) -> Certificate:
    """Add enclosures; those that collide are shrunk to `bits`, and dropped if they still do."""
    found = certificate.found + new
    if colliding := {row for pair in found.collisions() for row in pair}:
        rows = [row for row in sorted(colliding) if found.by_krawczyk[row]]
        found = refine_enclosures(certificate.balls, found, rows, bits).disjoint()
    return replace(certificate, found=found)


def refine_enclosures(
    balls: BallProblem, found: Enclosures, rows: Sequence[int], bits: int
) -> Enclosures:
    """Enclose the simple eigenpairs of these rows again, to `bits`.

    A row for which that succeeds moves to the end, and any other stays as it was. The caller must
    show that the result is still disjoint.
    """
    rows = [row for row in rows if not _has_bits(found, row, bits)]
    starts = [Start(found.discs(row), found.vector_discs(row)) for row in rows]
    results = refined_in_arb(balls, starts, bits)
    kept = np.ones(len(found), dtype=bool)
    kept[[row for row, result in zip(rows, results, strict=True) if result]] = False
    return found[kept] + simple_enclosures(balls, results)


def refined_in_doubles(balls: BallProblem, points: Array, vectors: Array) -> Outcome:
    """`refined_krawczyk` for these eigenpairs."""
    return _in_doubles(refined_krawczyk, balls, points, vectors, 1)


def refined_in_arb(balls: BallProblem, starts: Sequence[Start], bits: int) -> list[Simple | None]:
    """The simple eigenpair near each start, to `bits`; None where that fails or time runs out."""
    step = _STARTS_A_TASK
    tasks = [(starts[i : i + step], bits) for i in range(0, len(starts), step)]
    done = _in_time(_enclose_each, balls, tasks, f"enclosing at {bits:,} bits")
    pairs = zip(done, tasks, strict=True)
    return [result for batch, (part, _) in pairs for result in batch or [None] * len(part)]


def simple_enclosures(balls: BallProblem, results: Sequence[Simple | None]) -> Enclosures:
    """The enclosures among these results."""
    proved = [result for result in results if result is not None]
    points, real, vectors = zip(*proved, strict=True) if proved else ((), (), ())
    return Enclosures.of_discs(balls.problem, points, real, vectors)


def _has_bits(found: Enclosures, row: int, bits: int) -> bool:
    return found.discs(row).is_within(bits) and found.vector_discs(row).is_within(bits)


def _disjoint_part(outcome: Outcome, is_real: bool) -> tuple[Enclosures, Array]:
    """The enclosures, less those that meet an earlier one; and which rows failed or met any."""
    found = Enclosures.of_outcome(outcome, is_real)
    left = np.asarray(~np.isfinite(outcome.radii).all(axis=1))
    if colliding := [row for pair in found.collisions() for row in pair]:
        left[np.flatnonzero(~left)[colliding]] = True
        found = found.disjoint()
    return found, left


def _in_doubles(
    test: Callable[[BallProblem, tuple[Array, Array]], Outcome],
    balls: BallProblem,
    points: Array,
    vectors: Array,
    batches_a_task: int,
) -> Outcome:
    parts = list(batches(len(points), entries_each(balls) // batches_a_task))
    tasks = [(points[part], vectors[part]) for part in parts]
    whole = Outcome(
        points.copy(), np.full(points.shape, np.inf), vectors.copy(), np.ones(len(points))
    )
    for part, outcome in zip(parts, _in_time(test, balls, tasks, _LABEL), strict=True):
        for array, rows in zip(whole, outcome or (), strict=False):
            array[part] = rows
    return whole


def _in_time(
    function: Callable[[BallProblem, Any], _Result],
    balls: BallProblem,
    tasks: list[Any],
    label: str,
) -> list[_Result | None]:
    """`map_batches`, with None for the tasks that the time budget did not reach."""
    results: list[_Result | None] = [None] * len(tasks)
    if tasks:
        with suppress(OutOfTimeError):
            map_batches(function, balls, tasks, label, results.__setitem__)
    return results


def _enclose_each(balls: BallProblem, task: tuple[Sequence[Start], int]) -> list[Simple | None]:
    starts, bits = task
    return [enclose_eigenpair(balls, start, bits) for start in starts]
