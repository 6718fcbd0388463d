"""All the paths of a problem: in batches, again where they went astray, and accounted for."""

import os
from dataclasses import dataclass

import numpy as np

from rmeptk.arrays import Array
from rmeptk.limits import format_count, require_memory
from rmeptk.neighbours import groups, overlapping, sizes
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.eigenpairs import Balanced
from rmeptk.numeric.homotopy.batch import Batch, follow
from rmeptk.numeric.homotopy.checkpoint import Checkpoint
from rmeptk.numeric.homotopy.effort import Effort, effort
from rmeptk.numeric.homotopy.ends import MARGIN, End, blank_records
from rmeptk.numeric.homotopy.jumps import meetings
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.system import System, build_system
from rmeptk.numeric.homotopy.tracker import TRACKING
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.parallel import map_batches
from rmeptk.results import plural

# Past this level of care, shorter steps no longer help: rounding errors are the obstacle.
_MOST_CARE = 3
# Copies of each end point that are alive at once, here and while it is refined.
_COPIES = 10


def homotopy(
    balanced: Balanced, rng: np.random.Generator, checkpoint: str | os.PathLike[str] | None = None
) -> Candidates:
    """Candidates from the ends of the paths of a random linear-product homotopy.

    The details count the `paths`, and those of them that end at a `simple` eigenvalue, at a
    `singular` point (mostly a multiple eigenvalue), `at_infinity`, or were `lost`: these four add
    up. `retracked` paths were followed more than once, and `resumed` ones were read from the
    folder `checkpoint`. `compiled` says whether Numba's kernel was chosen.
    """
    polynomial = balanced.polynomial
    paths = fewest_paths(polynomial)
    what = f"The ends of {format_count(paths.count)} paths"
    require_memory(homotopy_bytes(polynomial, paths.count), what, "solve_near finds a few.")
    system = build_system(polynomial, paths, rng)
    saved = None if checkpoint is None else Checkpoint(checkpoint, balanced.problem, system)
    plan = effort(polynomial, paths.count)
    run = _Run(system, plan, saved, blank_records(system, paths.count))

    resumed = run.track(np.arange(paths.count), 0, TRACKING)
    care = np.zeros(paths.count, dtype=int)
    while True:
        labels = meetings(system, run.records)
        astray = (np.bincount(labels)[labels] > 1) | (run.records["end"] == End.LOST)
        again = astray & (care < _MOST_CARE)
        if not again.any():
            break
        care[again] += 1
        for level in np.unique(care[again]).tolist():
            run.track(np.flatnonzero(again & (care == level)), level, f"{TRACKING} again")
    ends = run.records["end"]
    ends[np.setdiff1d(np.arange(len(ends)), np.unique(labels, return_index=True)[1])] = End.LOST

    tally = np.bincount(ends, minlength=len(End)).tolist()
    details = {
        "paths": paths.count,
        "simple": tally[End.SIMPLE],
        "singular": tally[End.SINGULAR],
        "at_infinity": tally[End.SIMPLE_AT_INFINITY] + tally[End.SINGULAR_AT_INFINITY],
        "lost": tally[End.LOST],
        "retracked": int(np.count_nonzero(care)),
        "resumed": resumed,
        "compiled": plan.compiled,
    }
    lost = (
        f"{tally[End.LOST]:,} of {plural(paths.count, 'path')} could not be followed to the end, "
        "so eigenvalues may be missing; another seed gives other paths"
    )
    points, vectors = _eigenpairs(system, run.records[np.isin(ends, (End.SIMPLE, End.SINGULAR))])
    return Candidates(points, details, vectors, (lost,) if tally[End.LOST] else ())


def homotopy_bytes(polynomial: MatrixPolynomial, paths: int) -> int:
    """The memory that solving by that many paths needs."""
    return _COPIES * 16 * (polynomial.n + polynomial.k + 5) * paths


@dataclass(frozen=True, eq=False)
class _Run:
    system: System
    plan: Effort
    saved: Checkpoint | None
    records: Array

    def track(self, numbers: Array, care: int, label: str) -> int:
        """Fill in the records of these paths. Returns how many the checkpoint had."""
        parts = -(-len(numbers) * 2**care // self.plan.batch)
        waiting = []
        for part in np.array_split(numbers, min(parts, len(numbers))) if parts else ():
            known = None if self.saved is None else self.saved.load(part, care)
            if known is None:
                waiting.append(Batch(part, care, self.plan.compiled))
            else:
                self.records[part] = known

        def keep(index: int, records: Array) -> None:
            self.records[waiting[index].numbers] = records
            if self.saved is not None:
                self.saved.save(waiting[index].numbers, care, records)

        map_batches(follow, self.system, waiting, label, keep)
        return len(numbers) - sum(len(batch.numbers) for batch in waiting)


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
