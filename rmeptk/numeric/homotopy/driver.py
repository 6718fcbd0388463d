"""All the paths of a problem: in batches, again where they went astray, and accounted for."""

import os
from collections.abc import Iterator

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.neighbours import groups, overlapping, sizes
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.homotopy.batch import Batch, follow
from rmeptk.numeric.homotopy.checkpoint import Checkpoint
from rmeptk.numeric.homotopy.effort import Effort, effort
from rmeptk.numeric.homotopy.ends import MARGIN, End, blank_records
from rmeptk.numeric.homotopy.jumps import meetings
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.system import System, build_system
from rmeptk.numeric.homotopy.tracker import TRACKING
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.parallel import map_batches
from rmeptk.results import plural

# Past this level of care, shorter steps no longer help: rounding errors are the obstacle.
_MOST_CARE = 3
# Copies of each end point that are alive at once, here and while it is refined.
_COPIES = 10
_SHORTFALLS = {
    End.LOST: "could not be followed to the end; another seed gives other paths",
    End.UNFINISHED: "had not been followed when the time budget ran out",
}


def homotopy(
    balanced: Balanced, rng: np.random.Generator, checkpoint: str | os.PathLike[str] | None = None
) -> Candidates:
    """Candidates from the ends of the paths of a random linear-product homotopy.

    The details count the `paths`, and those that end at a `simple` eigenvalue, at a `singular`
    point (mostly a multiple eigenvalue) or `at_infinity`, were `lost`, or were `unfinished` when
    the time ran out: these five add up. `retracked` paths were followed more than once, and
    `resumed` ones were read from the folder `checkpoint`. `compiled` says whether Numba's kernel
    was chosen.
    """
    polynomial = balanced.polynomial
    paths = fewest_paths(polynomial)
    what = f"The ends of {format_count(paths.count)} paths"
    require_memory(homotopy_bytes(polynomial, paths.count), what, "solve_near finds a few.")
    system = build_system(polynomial, paths, rng)
    saved = None if checkpoint is None else Checkpoint(checkpoint, balanced.problem, system)
    plan = effort(polynomial, paths.count)
    run = _Run(system, plan, saved)
    try:
        run.track_all()
    except OutOfTimeError:
        if not np.any(run.records["end"] == End.SIMPLE):
            raise
    ends = run.records["end"]
    # Of paths that still meet, one is right.
    firsts = np.unique(meetings(system, run.records), return_index=True)[1]
    ends[np.setdiff1d(np.arange(len(ends)), firsts)] = End.LOST

    tally = np.bincount(ends, minlength=len(End)).tolist()
    details = {
        "paths": paths.count,
        "simple": tally[End.SIMPLE],
        "singular": tally[End.SINGULAR],
        "at_infinity": tally[End.SIMPLE_AT_INFINITY] + tally[End.SINGULAR_AT_INFINITY],
        "lost": tally[End.LOST],
        "unfinished": tally[End.UNFINISHED],
        "retracked": int(np.count_nonzero(run.care)),
        "resumed": run.resumed,
        "compiled": plan.compiled,
    }
    warnings = tuple(
        f"{tally[end]:,} of {plural(paths.count, 'path')} {text}"
        for end, text in _SHORTFALLS.items()
        if tally[end]
    )
    points, vectors = _eigenpairs(system, run.records[np.isin(ends, (End.SIMPLE, End.SINGULAR))])
    return Candidates(points, details, vectors, warnings)


def homotopy_bytes(polynomial: MatrixPolynomial, paths: int) -> int:
    """The memory that solving by that many paths needs."""
    return _COPIES * 16 * (polynomial.n + polynomial.k + 5) * paths


class _Run:
    """The latest record of each path, and the level of care with which it was followed."""

    def __init__(self, system: System, plan: Effort, saved: Checkpoint | None) -> None:
        self._system, self._plan, self._saved = system, plan, saved
        self.records = blank_records(system, system.paths.count)
        self.records["end"] = End.UNFINISHED
        self.care = np.zeros(len(self.records), dtype=int)
        self.resumed = 0

    def track_all(self) -> None:
        """Follow every path, and then those that were lost or met another, until none is left."""
        again, label = np.ones(len(self.records), dtype=bool), TRACKING
        while again.any():
            self._track(again, label)
            labels = meetings(self._system, self.records)
            # Of paths that meet, those followed with the least care are suspected.
            least = np.full(len(labels), _MOST_CARE)
            np.minimum.at(least, labels, self.care)
            met = (np.bincount(labels)[labels] > 1) & (self.care == least[labels])
            again = (met | (self.records["end"] == End.LOST)) & (self.care < _MOST_CARE)
            self.care[again] += 1
            label = f"{TRACKING} again"

    def _track(self, chosen: Array, label: str) -> None:
        waiting = []
        for batch in self._batches(chosen):
            known = None if self._saved is None else self._saved.load(batch.numbers, batch.care)
            if known is None:
                waiting.append(batch)
            else:
                self.records[batch.numbers] = known
                self.resumed += 0 if batch.care else len(known)

        def keep(index: int, records: Array) -> None:
            batch = waiting[index]
            self.records[batch.numbers] = records
            if self._saved is not None:
                self._saved.save(batch.numbers, batch.care, records)

        if waiting:
            map_batches(follow, self._system, waiting, label, keep)

    def _batches(self, chosen: Array) -> Iterator[Batch]:
        for care in np.unique(self.care[chosen]).tolist():
            numbers = np.flatnonzero(chosen & (self.care == care))
            size = max(1, self._plan.batch >> care)  # care about doubles the work
            for part in np.array_split(numbers, -(-len(numbers) // size)):
                yield Batch(part, care, self._plan.compiled)


def _eigenpairs(system: System, records: Array) -> tuple[Array, Array]:
    """λ and x of finite ends. Singular ends that agree get the λ of the most accurate one."""
    vectors, heights, z = np.split(records["point"], [system.n, system.n + 1], axis=1)
    points = z / heights
    singular = np.flatnonzero(records["end"] == End.SINGULAR)
    singular = singular[np.argsort(records["error"][singular], kind="stable")]
    errors = records["error"][singular] / np.abs(heights[singular, 0]) * sizes(points[singular])
    labels = groups(len(singular), *overlapping(points[singular], MARGIN * errors))
    points[singular] = points[singular[np.unique(labels, return_index=True)[1][labels]]]
    return points, vectors
