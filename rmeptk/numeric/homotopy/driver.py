"""All the paths of a problem: in batches, again where they went astray, and accounted for."""

import os
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.neighbours import groups, overlapping, pairs_within, sizes
from rmeptk.base.progress import (
    OutOfWorkError,
    check_time,
    seconds_left,
    spend,
    time_budget,
    work_left,
)
from rmeptk.costs.floating import END_GAME
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.homotopy.batch import Batch, follow
from rmeptk.numeric.homotopy.checkpoint import Checkpoint, first_batch_size
from rmeptk.numeric.homotopy.effort import effort
from rmeptk.numeric.homotopy.ends import MARGIN, End, record_type
from rmeptk.numeric.homotopy.jumps import meetings
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.routes import Route, usable
from rmeptk.numeric.homotopy.system import TRACKING, System, build_system
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.parallel import run_batches
from rmeptk.results import plural

# Each level of care tracks a path with shorter steps. Past this one, rounding is the obstacle.
_LAST_CARE_LEVEL = 3
# Copies of each end point that are alive at once, here and while it is refined.
_COPIES = 10
# Ends are refined and enclosed even past a time budget. That takes this part of the time in which
# the fastest route found them, so tracking stops early enough to leave room for it...
_REFINING_PER_TRACKING = 0.65
# ...within this multiple of the budget, and these seconds more.
_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.15, 0.5
# An end with a larger error may be one of a cluster, and is refined by itself.
_CLEARLY_PAIRED = 1e-9
_SHORTFALLS = {
    End.LOST: "could not be followed to the end; another seed gives other paths",
    End.UNFINISHED: "had not been followed when the time budget ran out",
}


def homotopy(
    balanced: Balanced, rng: np.random.Generator, checkpoint: str | os.PathLike[str] | None = None
) -> Candidates:
    """Candidates from the ends of the paths of a random homotopy.

    The details count the `paths`, and those that end at a `simple` eigenvalue, at a `singular`
    point (mostly a multiple eigenvalue) or `at_infinity`, were `lost`, or were `unfinished` when
    the time ran out: these five add up. `retracked` paths were followed more than once, and
    `resumed` ones were read from the folder `checkpoint`. `compiled` says whether this process
    could use Numba's kernel, and chose to.

    Raises `OutOfTimeError` only if no path has reached a finite end by then.
    """
    polynomial = balanced.polynomial
    paths = fewest_paths(polynomial)
    what = f"The ends of {format_count(paths.count)} paths"
    require_memory(homotopy_bytes(polynomial, paths.count), what, "solve_near finds a few.")
    system = build_system(polynomial, paths, rng)
    saved = None if checkpoint is None else Checkpoint(checkpoint, balanced.problem, system)
    run = _Run(system, polynomial, saved)
    try:
        with time_budget(_seconds_for_tracking(run.route)):
            run.track_all()
    except (OutOfTimeError, OutOfWorkError):
        if not len(run.finite):
            raise
        run.label_meetings()
    run.lose_duplicates()

    tally = np.bincount(run.ends, minlength=len(End)).tolist()
    details = {
        "paths": paths.count,
        "simple": tally[End.SIMPLE],
        "singular": tally[End.SINGULAR],
        "at_infinity": tally[End.SIMPLE_AT_INFINITY] + tally[End.SINGULAR_AT_INFINITY],
        "lost": tally[End.LOST],
        "unfinished": tally[End.UNFINISHED],
        "retracked": int(np.count_nonzero(run.care)),
        "resumed": run.resumed,
        "compiled": run.route is not Route.NUMPY,
    }
    warnings = [
        f"{tally[end]:,} of {plural(paths.count, 'path')} {text}"
        for end, text in _SHORTFALLS.items()
        if tally[end]
    ]
    if saved is not None:
        warnings += saved.notes
    finite = run.finite
    points, vectors = _eigenpairs(system, run.records, finite)
    if polynomial.is_real:
        _pair_conjugates(
            points,
            vectors,
            run.ends[finite] == End.SIMPLE,
            _errors(system, run.records, finite, points),
        )
    return Candidates(points, details, vectors, tuple(warnings))


def homotopy_bytes(polynomial: MatrixPolynomial, paths: int) -> int:
    """The memory that solving by that many paths needs."""
    return _COPIES * 16 * (polynomial.n + polynomial.k + 5) * paths


def _seconds_for_tracking(route: Route) -> float | None:
    left = seconds_left()
    if route is not Route.SINGLE or not 0 < left < np.inf:
        return None
    return (_OVERRUN_FACTOR * left + _OVERRUN_SECONDS) / (1 + _REFINING_PER_TRACKING)


class _Run:
    """The latest record of each path, and the level of care with which it was followed.

    The records of unfinished paths are never touched, so they take neither memory nor time.
    """

    def __init__(self, system: System, polynomial: MatrixPolynomial, saved: Checkpoint | None):
        count = system.paths.count
        plan = effort(polynomial, system.paths)
        self._system, self._saved, self._batch = system, saved, plan.batch
        self._first_batch = first_batch_size(polynomial)
        self.route = usable(plan.route)
        self.records = np.zeros(count, dtype=record_type(system))
        self.ends = np.full(count, End.UNFINISHED, dtype=np.int8)
        self.care = np.zeros(count, dtype=np.int8)
        self.resumed = 0
        self._seconds_each = plan.seconds / max(count, 1)
        self._followed = self._labels = np.arange(0)

    @property
    def finite(self) -> Array:
        """The paths that have a finite end."""
        return np.flatnonzero((self.ends == End.SIMPLE) | (self.ends == End.SINGULAR))

    def track_all(self) -> None:
        """Follow every path, and then those that were lost or met another, until none is left."""
        again, label = np.ones(len(self.ends), dtype=bool), TRACKING
        while again.any():
            self._track(again, label)
            labels = self.label_meetings()
            # Of paths that meet, those followed with the least care are suspected.
            least = np.full(len(labels), _LAST_CARE_LEVEL, dtype=self.care.dtype)
            np.minimum.at(least, labels, self.care)
            met = (np.bincount(labels)[labels] > 1) & (self.care == least[labels])
            again = (met | (self.ends == End.LOST)) & (self.care < _LAST_CARE_LEVEL)
            self.care[again] += 1
            label = f"{TRACKING} again"

    def label_meetings(self) -> Array:
        """Labels of the paths that have been followed, equal for those that met."""
        self._followed = np.flatnonzero(self.ends != End.UNFINISHED)
        self._labels = meetings(self._system, self.records, self._followed)
        return self._labels

    def lose_duplicates(self) -> None:
        """Of paths that still meet, the one with the most accurate end keeps it."""
        order = np.argsort(self.records["error"][self._followed], kind="stable")
        firsts = order[np.unique(self._labels[order], return_index=True)[1]]
        self.ends[np.delete(self._followed, firsts)] = End.LOST

    def _track(self, chosen: Array, label: str) -> None:
        if self._saved is not None:
            chosen = self._resume(self._saved, chosen, self._first_batch)
        # Work is counted here, so that the result does not depend on who follows the paths.
        seconds = self._seconds_each * 2.0 ** self.care[chosen]
        spend(seconds.sum())
        patience = work_left() / max(END_GAME * seconds.sum(), 1e-9)
        waiting = [
            replace(batch, patience=patience)
            for batch in self._batches(chosen, self._batch)
            if self._saved is None or not self._load(self._saved, batch)
        ]

        def keep(index: int, records: Array) -> None:
            batch, finished = waiting[index], records["end"] != End.UNFINISHED
            self._store(batch.numbers[finished], records[finished])
            if self._saved is not None and finished.all():
                self._saved.save(batch.numbers, batch.care, records)
            cut.append(not finished.all())

        cut: list[bool] = []
        if waiting:
            run_batches(follow, self._system, waiting, label, keep)
        if any(cut) and patience < 1:
            check_time(label)
            spend(work_left() + 1)
        spend(END_GAME * seconds[self.ends[chosen] != End.SIMPLE].sum())

    def _resume(self, saved: Checkpoint, chosen: Array, size: int) -> Array:
        """Read what the checkpoint has in batches of that size; which chosen paths are left."""
        left = chosen.copy()
        for batch in self._batches(chosen, size):
            left[batch.numbers] = not self._load(saved, batch)
        return left

    def _load(self, saved: Checkpoint, batch: Batch) -> bool:
        records = saved.load(batch.numbers, batch.care)
        if records is not None:
            self._store(batch.numbers, records)
            if not batch.care:
                self.resumed += len(records)
        return records is not None

    def _store(self, numbers: Array, records: Array) -> None:
        self.records[numbers], self.ends[numbers] = records, records["end"]

    def _batches(self, chosen: Array, size: int) -> Iterator[Batch]:
        for care in range(_LAST_CARE_LEVEL + 1):
            numbers = np.flatnonzero(chosen & (self.care == care))
            if len(numbers):
                most = max(1, size >> care)  # care about doubles the work
                for part in np.array_split(numbers, -(-len(numbers) // most)):
                    yield Batch(part, care, self.route)


def _eigenpairs(system: System, records: Array, numbers: Array) -> tuple[Array, Array]:
    """λ and x of finite ends. Singular ends that agree get the λ of the most accurate one."""
    points = np.empty((len(numbers), system.target.k - 1), dtype=complex)
    vectors = np.empty((len(numbers), system.n), dtype=complex)
    for part in batches(len(numbers), system.n + system.target.k):
        points[part], vectors[part] = system.eigenpairs(records["point"][numbers[part]])
    singular = np.flatnonzero(records["end"][numbers] == End.SINGULAR)
    singular = singular[np.argsort(records["error"][numbers[singular]], kind="stable")]
    errors = _errors(system, records, numbers[singular], points[singular])
    labels = groups(len(singular), *overlapping(points[singular], MARGIN * errors))
    points[singular] = points[singular[np.unique(labels, return_index=True)[1][labels]]]
    return points, vectors


def _errors(system: System, records: Array, numbers: Array, points: Array) -> Array:
    """Estimates of the errors of `points`, which are the λ of these paths."""
    errors: Array = records["error"][numbers] / np.abs(records["point"][numbers, system.n])
    return errors * sizes(points)


def _pair_conjugates(points: Array, vectors: Array, simple: Array, errors: Array) -> None:
    """Make simple ends that are conjugate to within error exactly so; a pair is refined as one."""
    rows = np.flatnonzero(simple & (errors < _CLEARLY_PAIRED))
    some = points[rows]
    first, second = pairs_within(some.conj(), MARGIN * errors[rows], some)
    is_alone = np.bincount(first, minlength=len(rows)) == 1
    paired = (first < second) & is_alone[first] & is_alone[second]
    kept, replaced = rows[first[paired]], rows[second[paired]]
    points[replaced], vectors[replaced] = points[kept].conj(), vectors[kept].conj()
