"""Enclosing every eigenvalue of a problem, and showing that none is left out."""

from collections.abc import Sequence
from math import floor, log2, sqrt
from typing import Any, TypeAlias

import numpy as np
from flint import arb

from rmeptk import exact
from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import (
    below_real_axis,
    conjugate_where,
    display_order,
    distinct_rows,
    sizes,
)
from rmeptk.base.precision import precision
from rmeptk.base.progress import overtime
from rmeptk.counts import count_bound
from rmeptk.errors import InconclusiveError, RMEPError, TooLargeError
from rmeptk.oracle.balls import BallProblem, Simple
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import LARGEST, Enclosures
from rmeptk.oracle.krawczyk import RoundedProblem, krawczyk_radii
from rmeptk.oracle.scales import Scales, measure_scales
from rmeptk.parallel import map_batches
from rmeptk.problem import RMEP
from rmeptk.results import Count, Evidence, plural, weakest
from rmeptk.scaling import Scaling

_Start: TypeAlias = tuple[Discs, Array | None]

# Twice a double's digits, and a few to spare: enough to round an eigenvalue well.
FIRST_BITS = 112
# Eigenvalues closer than this are left to exact algebra...
_CLUSTER_BITS = 320
# ...and that is given up at this precision.
_LAST_BITS = 1 << 16
# Up to this many eigenvalues, exact algebra splits a cluster sooner than a search does.
_SMALL = 60
# The search starts this far from a cluster: outside it, and inside its basin.
_SCATTER = 1e-6
# Each Newton step only halves the distance to a cluster, until it is resolved.
_CLUSTER_STEPS = 100
_STARTS_A_TASK = 32
# Precisions at which a tiny component is told from zero, and a tiny entry of an eigenvector too.
_DEPTHS = (64, 256, 1024, 4096, 16384)
# A size is needed to a few digits only.
_SCALE_BITS = 12


class Census:
    """Pairwise disjoint enclosures of a problem's eigenvalues, and what is known of the rest.

    Attributes
    ----------
    found : Enclosures
    count : Count or None
        The exact count, if it was needed.
    located : exact.Located or None
        The exact solution, or that of the multiple eigenvalues alone, if it was needed.
    solved_exactly : bool
        Whether it was needed for the simple eigenvalues.
    error : RMEPError or None
        What stopped the work, if anything did.
    """

    def __init__(
        self, problem: RMEP, scaling: Scaling, prove: bool | None = None, seed: int = 0
    ) -> None:
        self.problem, self.scaling = problem, scaling
        self.balls = BallProblem(problem, scaling)
        self._prove, self._seed = prove, seed
        self._bound = count_bound(problem)
        self.found = self._of_simple([])
        self.count: Count | None = None
        self.located: exact.Located | None = None
        self.solved_exactly = False
        self.error: RMEPError | None = None

    @property
    def obstacle(self) -> str:
        """The message of `error`."""
        return str(self.error or "").rstrip(".")

    @property
    def meets_bound(self) -> bool:
        """Whether the Krawczyk test alone found as many eigenvalues as there can be."""
        return bool(self._bound and self.found.tested.all() and self.found.distinct == self._bound)

    @property
    def has_all_isolated(self) -> bool:
        """Whether every isolated eigenvalue is enclosed."""
        if self.meets_bound:
            return True
        if self.count is not None and self.count.finite is not None:
            wanted = (self.count.finite, self.count.distinct)
            return (self.found.total, self.found.distinct) == wanted
        return self.located is not None and self.found.total == self.located.isolated

    @property
    def isolated(self) -> int | None:
        """The number of isolated eigenvalues with multiplicity, if exact algebra has told it."""
        if self.located is not None:
            return self.located.isolated
        return None if self.count is None else self.count.finite

    @property
    def complete(self) -> bool:
        """Whether the problem has no other eigenvalues."""
        return self.has_all_isolated and not self.has_curve

    @property
    def has_curve(self) -> bool:
        """Whether the problem is known to have infinitely many eigenvalues."""
        return not self.meets_bound and self.count is not None and self.count.finite is None

    @property
    def existence(self) -> Evidence:
        """What it rests on that each enclosure holds an eigenvalue of its multiplicity."""
        if self.located is None or self.found.tested.all():
            return Evidence.PROVED
        return self.located.evidence

    @property
    def completeness(self) -> Evidence:
        """What `has_all_isolated` rests on."""
        if self.meets_bound:
            return Evidence.PROVED
        if self.count is None or not self.has_all_isolated:
            return Evidence.NUMERICAL
        if self.has_curve and self.located is not None:
            return weakest(self.count.evidence, self.located.evidence)
        return weakest(self.count.evidence, self.existence)

    def explanation(self) -> str:
        """Why the list is complete, or why that is not known."""
        enclosed = plural(self.found.total, "eigenvalue")
        if self.meets_bound:
            return f"The problem can have at most {enclosed}, and that many are enclosed."
        if self.count is None:
            return (
                f"{enclosed} enclosed, but the number that there are is unknown: {self.obstacle}."
            )
        if self.has_curve:
            rest = f" ({self.obstacle})" if self.obstacle else ""
            return (
                f"The eigenvalues form a set of dimension {self.count.dimension}, so no list is "
                f"complete; {plural(self.found.total, 'isolated eigenvalue')} enclosed{rest}."
            )
        total = f"The exact count is {self.count.finite:,}"
        if self.complete:
            return f"{total}, and that many are enclosed."
        return f"{total}, but {enclosed} enclosed: {self.obstacle}."

    def enclose(self, points: Array, vectors: Array) -> None:
        """Enclose the simple eigenvalues that these approximate eigenpairs lead to."""
        problem = self.problem
        if problem.is_overdetermined or not len(points):
            return
        flipped = below_real_axis(points) & problem.is_real
        first, inverse = distinct_rows(conjugate_where(points, flipped))
        copies = np.bincount(2 * inverse + flipped, minlength=2 * len(first)).reshape(-1, 2)
        upper = conjugate_where(points, flipped)[first]
        vectors = conjugate_where(vectors, flipped)[first]
        rounded = RoundedProblem(problem.exponents, self.scaling.balanced_stack(problem))
        radii = krawczyk_radii(rounded, upper, vectors)
        passed = np.asarray(np.isfinite(radii).all(axis=1))
        found = Enclosures.simple(upper, radii, vectors, problem.is_real)[passed]
        retry = np.flatnonzero(~passed & (copies.max(axis=1) == 1))
        starts = [(_at(upper[i]), vectors[i]) for i in retry]
        self._add(found + self._of_simple(self._refined(starts, FIRST_BITS)), _CLUSTER_BITS)
        if _SMALL < len(points) == self._bound and not self.meets_bound:
            unsure = ~passed | (copies.max(axis=1) > 1)
            self._search(upper[unsure], copies[unsure].sum(axis=1))

    def restart(self, points: Array, vectors: Array) -> None:
        """`enclose`, in place of the simple eigenvalues found before, unless those were more."""
        earlier, self.found = self.found, self.found[~self.found.tested]
        try:
            self.enclose(points, vectors)
        finally:
            if self.found.total < earlier.total:
                self.found = earlier

    def listed(self) -> tuple[Enclosures, Array]:
        """Every enclosure in the order of results, and the row of `found` that it is from."""
        full, sources = self.found.unfolded()
        order = display_order(full.centers)
        return full[order], sources[order]

    def take_count(self) -> None:
        """Count exactly, if time and memory allow."""
        if self.count is None:
            try:
                self.count = exact.count(self.problem, prove=self._prove, seed=self._seed)
            except (InconclusiveError, TooLargeError) as error:
                self.error = error

    def take_multiple(self) -> None:
        """Enclose the multiple eigenvalues exactly, which is often far less work than all."""
        try:
            located = exact.locate(self.problem, prove=self._prove, seed=self._seed, simple=False)
            roots = self._of_roots(located.roots(FIRST_BITS))
            self.located, self.found = located, self.found[self.found.tested]
            self._add(roots, _CLUSTER_BITS)
        except (InconclusiveError, TooLargeError) as error:
            self.error = error

    def finish(self) -> None:
        """Count exactly, unless the bound is met, and find what is still missing."""
        if self.meets_bound:
            return
        self.take_count()
        if self.count is None:
            return
        self.error = None
        try:
            bits = FIRST_BITS
            while not self.has_all_isolated:
                if bits > _LAST_BITS or self.found.total > (self.count.finite or np.inf):
                    raise InconclusiveError("the enclosures and the exact count do not agree")
                self._take_roots(bits)
                bits *= 2
        except (InconclusiveError, TooLargeError) as error:
            self.error = error

    def sharpen_to(self, error: float) -> None:
        """Shrink the enclosures until each component is negligible or has this relative error."""
        bits = -floor(log2(error))
        for depth in _DEPTHS:
            found = self.found
            rough = np.asarray(np.any(found.radii > error * np.abs(found.centers), axis=1))
            rough[rough] = ~measure_scales(self.balls, found[rough], bits, depth).known
            if not rough.any():
                return
            self.sharpen(rough, bits + depth)

    def scales(self) -> Scales:
        """The scales at the rows of `found`, which are shrunk as far as that takes."""
        for depth in _DEPTHS:
            with overtime():  # linear in the number of eigenvalues
                scales = measure_scales(self.balls, self.found, _SCALE_BITS, depth)
            if scales.known.all() or depth == _DEPTHS[-1]:
                break
            try:
                self.sharpen(~scales.known, 2 * depth)
            except InconclusiveError:
                break
        return scales

    def sharpen(self, chosen: Array, bits: int) -> None:
        """Shrink the chosen rows of `found` to `bits`, if possible. Rows may change places."""
        before = self.found
        rows = [i for i in np.flatnonzero(chosen).tolist() if not before.discs(i).is_within(bits)]
        after = self._sharpened(before, [i for i in rows if before.tested[i]], bits)
        if self.located is not None and not before.tested[rows].all():
            after = self._of_roots(self.located.roots(bits + 8)) + after[after.tested]
        same = (after.total, after.distinct) == (before.total, before.distinct)
        if rows and same and not after.collisions():
            self.found = after

    def _take_roots(self, bits: int) -> None:
        """Start anew from the exact solution."""
        self.located = exact.locate(self.problem, prove=self._prove, seed=self._seed)
        roots = self.located.roots(bits)
        self.solved_exactly = True
        points = [self._balanced(root) for root in roots if self._can_test(root)]
        starts: list[_Start] = [(p, None) for p in points if self._represents(p, bits)]
        earlier = self.found
        self.found = self._of_roots(roots)
        try:
            self._add(self._of_simple(self._refined(starts, bits)), 2 * bits)
        finally:
            if self.found.total < earlier.total:
                self.found = earlier
        if not self.has_all_isolated and any(map(self._is_too_large, roots)):
            raise InconclusiveError(
                f"an eigenvalue is above {LARGEST:g} times the problem's own scale"
            )

    def _search(self, centers: Array, counts: Array) -> None:
        """Look for the members of clusters, from random points near each."""
        rng = np.random.default_rng(self._seed)
        for center, count in zip(centers, counts.tolist(), strict=True):
            for _ in range(8 * count):
                offset = rng.standard_normal(len(center)) + 1j * rng.standard_normal(len(center))
                start = center + _SCATTER * sizes(center[None]) * offset
                member = self.balls.enclose(start.tolist(), None, _CLUSTER_BITS, _CLUSTER_STEPS)
                if member is None:
                    return  # most likely a multiple eigenvalue, which only exact algebra can prove
                self._add(self._of_simple([member]), _CLUSTER_BITS)
                if self.meets_bound:
                    return

    def _add(self, new: Enclosures, bits: int) -> None:
        """Add enclosures; those that collide are shrunk to `bits`, and dropped if they still do."""
        found = self.found + new
        if colliding := {row for pair in found.collisions() for row in pair}:
            rows = [row for row in sorted(colliding) if found.tested[row]]
            found = self._sharpened(found, rows, bits).disjoint()
        self.found = found

    def _sharpened(self, found: Enclosures, rows: Sequence[int], bits: int) -> Enclosures:
        results = self._refined([(found.discs(i), found.vectors[i]) for i in rows], bits)
        kept = np.ones(len(found), dtype=bool)
        kept[[row for row, result in zip(rows, results, strict=True) if result]] = False
        return found[kept] + self._of_simple(results)

    def _refined(self, starts: list[_Start], bits: int) -> list[Simple | None]:
        step = _STARTS_A_TASK
        tasks = [(starts[i : i + step], bits) for i in range(0, len(starts), step)]
        done = map_batches(_enclose_each, self.balls, tasks, f"enclosing at {bits:,} bits")
        return [result for batch in done for result in batch]

    def _of_simple(self, results: Sequence[Simple | None]) -> Enclosures:
        proved = [result for result in results if result is not None]
        return Enclosures.of_discs(
            [each.discs for each in proved],
            np.array([each.vector for each in proved], dtype=complex).reshape(-1, self.problem.n),
            self.problem.k,
            multiplicities=1,
            real=[each.real for each in proved],
            paired=[self.problem.is_real and not each.real for each in proved],
            tested=True,
        )

    def _of_roots(self, roots: Sequence[exact.Root]) -> Enclosures:
        """The roots that exact algebra has enclosed and that the Krawczyk test cannot."""
        taken = [root for root in roots if root.enclosed and not self._can_test(root)]
        return Enclosures.of_discs(
            [self._balanced(root) for root in taken],
            np.full((len(taken), self.problem.n), np.nan, dtype=complex),
            self.problem.k,
            multiplicities=[root.multiplicity for root in taken],
            real=[self.problem.is_real and root.real for root in taken],
            paired=False,
            tested=False,
        ).disjoint()

    def _can_test(self, root: exact.Root) -> bool:
        return root.multiplicity == 1 and not self.problem.is_overdetermined

    def _is_too_large(self, root: exact.Root) -> bool:
        with precision(64):
            return any(abs(center) > LARGEST for center in self._balanced(root).centers)

    def _balanced(self, root: exact.Root) -> Discs:
        with precision(64):
            return Discs.covering(root.point).scaled((-self.scaling.parameters).tolist())

    def _represents(self, point: Discs, bits: int) -> bool:
        """False for the second of a conjugate pair, whose enclosure is a mirror image."""
        with precision(64):
            height = sum(sqrt(2 + j) * each.imag for j, each in enumerate(point.centers))
            noise = arb((1, -(bits // 2))) * (1 + sum(map(abs, point.centers)))
            return not (self.problem.is_real and height < -noise)


def _at(point: Array) -> Discs:
    return Discs.about(point.tolist(), [0.0] * len(point))


def _enclose_each(balls: BallProblem, task: tuple[list[_Start], int]) -> list[Any]:
    starts, bits = task
    return [balls.enclose(start.centers, vector, bits) for start, vector in starts]
