"""Consecutive steps of a sweep: each is continued from the last, or else solved afresh."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import (
    below_real_axis,
    conjugate_where,
    display_order,
    distinct_rows,
    groups,
    one_to_one,
    overlapping,
    sizes,
)
from rmeptk.base.progress import check_time
from rmeptk.drivers.certify import Refined, certify
from rmeptk.drivers.methods import Outlook, predicted_costs
from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import balanced_problem
from rmeptk.drivers.solve import solution
from rmeptk.drivers.sweeps.branches import (
    REACHED,
    SAME,
    Branches,
    Position,
    distances,
    link_by_nearness,
)
from rmeptk.drivers.sweeps.curves import BranchEvent
from rmeptk.errors import OutOfTimeError, RMEPError
from rmeptk.numeric.continuation import Ends, correct, track
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.numeric.refinement.overdetermined import CLUSTER, holds
from rmeptk.problem import Problem
from rmeptk.results import Evidence

# A proof of completeness may cost this many times a fresh solution, or else these nominal seconds.
_PROOF_PER_SOLUTION, _LEAST_PROOF = 3, 0.1
# A path has passed through infinity if it stopped at this many times the size of both its ends.
_POLE = 2
# A scaling is kept until a balanced entry, which is about 1 or less, has changed by this much.
_LARGEST_DRIFT = 0.3
# More than a center and its radius can lose when they are scaled back.
_UNDERFLOW = 1e-322
_ABSENT = complex(np.nan, np.nan)


class Member(NamedTuple):
    """One problem of the family, and its place in the sweep."""

    step: int
    value: complex
    problem: Problem


@dataclass(frozen=True, eq=False)
class Row:
    """The result of one step, in the problem's own scales and the columns of its stretch.

    Attributes
    ----------
    points, radii : (B, k) ndarray
        NaN for an absent branch; the radii also for a point that is not enclosed.
    """

    step: int
    points: Array
    radii: Array
    is_complete: bool
    events: tuple[BranchEvent, ...]
    notes: tuple[str, ...]


class _List(NamedTuple):
    """The eigenpairs of one step, with multiplicity, in the scales of its balanced problem.

    One `is_simple` if it is enclosed alone, and has no other so near as to blur its eigenvector.
    """

    points: Array
    vectors: Array
    radii: Array
    is_simple: Array
    is_complete: bool
    lacks_some: bool
    notes: tuple[str, ...] = ()


def solve_stretch(
    members: Iterable[Member], options: Options
) -> tuple[list[Row], dict[int, Exception]]:
    """The rows of the steps that were finished in time, and the error of each that failed."""
    stretch, rows = _Stretch(options), []
    failures: dict[int, Exception] = {}
    try:
        for member in members:
            check_time("sweeping")
            try:
                rows.append(stretch.solve(member))
            except OutOfTimeError:
                raise
            except (RMEPError, np.linalg.LinAlgError) as error:
                failures[member.step] = error
    except OutOfTimeError:
        pass
    return rows, failures


class _Stretch:
    """What one step hands on to the next."""

    def __init__(self, options: Options) -> None:
        self._options, self._branches = options, Branches()
        # The numbers of all eigenvalues and of the simple ones, at each step so far.
        self._tallies: list[tuple[int, int]] = []
        self._was_complete = False
        # How many candidates there were when the work allowed for a proof last fell short.
        self._unproved: int | None = None
        self._just_left = np.zeros(0, dtype=int)
        self._last_scaled: Balanced | None = None

    def solve(self, member: Member) -> Row:
        """The next step."""
        balanced = self._balanced(member.problem)
        columns, ends, tracked = self._continued(member.value, balanced)
        found = self._from_continuation(balanced, columns, ends)
        if found is None:
            found = self._afresh(balanced)
        self._tallies.append((len(found.points), int(found.is_simple.sum())))
        self._was_complete = found.is_complete
        return self._linked(member, balanced, found, columns, ends, tracked)

    def _balanced(self, problem: Problem) -> Balanced:
        """The balanced problem, with an earlier step's scaling for as long as that still fits."""
        last = self._last_scaled
        form = problem.shapes, list(problem.terms)
        if last is not None and form == (last.problem.shapes, list(last.problem.terms)):
            drift = last.scaling.balanced_stack(problem) - last.polynomial.stack
            if np.abs(drift).max() < _LARGEST_DRIFT:
                return balanced_problem(problem, last.scaling)
        self._last_scaled = balanced_problem(problem)
        return self._last_scaled

    def _continued(self, value: complex, balanced: Balanced) -> tuple[Array, Ends, Array]:
        """The branches that were simple, where they are now, and which of them were tracked."""
        branches, problem = self._branches, balanced.problem
        columns = np.flatnonzero(branches.simple_ages)
        if not len(columns) or branches.past[0].balanced.problem.shapes != problem.shapes:
            none = np.zeros((0, problem.k), complex), np.zeros((0, problem.n), complex)
            return columns[:0], Ends(*none, np.zeros(0, dtype=bool)), columns[:0]
        previous = branches.past[0].balanced.problem
        # Of a conjugate pair, one is followed.
        points = branches.points(columns, balanced)
        is_lower = below_real_axis(points) & previous.is_real & problem.is_real
        first, inverse = distinct_rows(conjugate_where(points, is_lower))
        with np.errstate(all="ignore"):
            starts = branches.predicted_pairs(columns[first], value, balanced)
        ends = correct(balanced.polynomial, *starts)
        if (late := ~ends.arrived).any():
            stack = balanced.scaling.balanced_stack(previous)
            start = MatrixPolynomial(previous.exponents, stack, previous.shapes)
            vectors = branches.vectors(columns[first][late], balanced)
            tracked = track(start, balanced.polynomial, points[first][late], vectors)
            ends.points[late], ends.vectors[late], ends.arrived[late] = tracked
        is_mirrored = is_lower != is_lower[first][inverse]
        points, vectors = (conjugate_where(each[inverse], is_mirrored) for each in ends[:2])
        return columns, Ends(points, vectors, ends.arrived[inverse]), columns[late[inverse]]

    def _from_continuation(self, balanced: Balanced, columns: Array, ends: Ends) -> _List | None:
        """The list without solving; None unless there is reason to think that it lacks nothing."""
        if not (len(columns) and ends.arrived.all()):
            return None
        others = np.flatnonzero((self._branches.ages > 0) & (self._branches.simple_ages == 0))
        if len(others) and not self._stand_still(others, balanced):
            return None
        points = np.vstack([ends.points, self._branches.points(others, balanced)])
        vectors = np.vstack([ends.vectors, self._branches.vectors(others, balanced)])
        found = self._certified(balanced, points, vectors)
        if found.is_complete:
            return found
        # Without a proof, the last step must not have been special: it may have lacked a branch.
        tally = len(found.points), int(found.is_simple.sum())
        is_usual = self._tallies[-2:] == [tally, tally] and not self._was_complete
        return found if is_usual and not found.lacks_some else None

    def _stand_still(self, columns: Array, balanced: Balanced) -> bool:
        """Whether these branches, which Newton's method cannot follow, are where they have been."""
        if self._branches.ages[columns].min() < 2:
            return False
        last, before = (self._branches.points(columns, balanced, back) for back in (0, 1))
        if np.any(np.abs(last - before).max(axis=1) > SAME * sizes(last)):
            return False
        return bool(holds(balanced, last[distinct_rows(last)[0]]).all())

    def _afresh(self, balanced: Balanced) -> _List:
        solved = solution(balanced, self._options, "auto")
        check_time("sweeping")  # a list that the deadline has cut short is no finished step
        found = self._certified(balanced, solved.pairs.points, solved.pairs.vectors)
        return found if found.is_complete else found._replace(notes=solved.notes)

    def _certified(self, balanced: Balanced, points: Array, vectors: Array) -> _List:
        """The enclosures, and the candidates that none of them stands for."""
        effort = self._effort(balanced, len(points))
        certificate = certify(balanced, Refined(points, vectors), self._options, effort=effort)
        self._unproved = None if certificate.has_all_isolated else len(points)
        check_time("sweeping")
        found = certificate.found.unfolded()[0]
        rows = np.repeat(np.arange(len(found)), found.multiplicities)
        is_extra = np.zeros(len(points), dtype=bool)
        if not (certificate.has_all_isolated and len(points) <= len(rows)):
            is_extra = one_to_one(points, CLUSTER, found.centers[rows]) < 0
        extra = int(is_extra.sum())
        is_proved = certificate.complete and certificate.completeness is Evidence.PROVED
        radii = found.radii.copy()
        if certificate.existence is not Evidence.PROVED:  # exact algebra modulo primes
            radii[~(found.by_krawczyk | found.by_gershgorin)] = np.nan
        listed = np.vstack([found.centers[rows], points[is_extra]])
        is_simple = np.concatenate([found.by_krawczyk[rows], np.zeros(extra, dtype=bool)])
        is_simple[np.concatenate(overlapping(listed, SAME / 2 * sizes(listed)))] = False
        return _List(
            listed,
            np.vstack([found.vectors[rows], vectors[is_extra]]),
            np.vstack([radii[rows], np.full((extra, points.shape[1]), np.nan)]),
            is_simple,
            is_proved and not extra,
            len(rows) + extra < (certificate.isolated or 0),
        )

    def _effort(self, balanced: Balanced, candidates: int) -> float:
        """The nominal seconds for a proof beyond the enclosures of simple eigenvalues."""
        if self._options.prove:
            return np.inf
        if candidates == self._unproved:
            return 0
        offered = predicted_costs(balanced, self._options, Outlook()) if candidates else ()
        solving = min((seconds for _, seconds in offered), default=0)
        return max(_PROOF_PER_SOLUTION * solving, _LEAST_PROOF)

    def _linked(
        self,
        member: Member,
        balanced: Balanced,
        found: _List,
        columns: Array,
        ends: Ends,
        tracked: Array,
    ) -> Row:
        """Give each eigenvalue its column, and advance the branches."""
        branches, events = self._branches, []
        rows = np.full(len(branches.ages), -1)  # for each column, its row of `found`
        rows[columns[ends.arrived]] = _rows_reached(ends.points[ends.arrived], found.points)
        is_doubtful = np.zeros(len(rows), dtype=bool)
        disputed = branches.disputed(tracked, rows, found.points, member.value, balanced)
        reached = rows.copy()
        for group in disputed:
            rows[group] = -1
        unlinked = np.flatnonzero((rows < 0) & (branches.ages > 0))
        vacant = np.setdiff1d(np.arange(len(found.points)), rows)
        if len(unlinked) and len(vacant):
            with np.errstate(all="ignore"):
                guesses = branches.guessed_points(unlinked, member.value, balanced)
                sources, targets, doubts = link_by_nearness(guesses, found.points[vacant])
            rows[unlinked[sources]], vacant = vacant[targets], np.delete(vacant, targets)
            meetings = [unlinked[sources[group]] for group in doubts]
            for group in disputed:  # with the columns that now have their points
                meetings.append(np.union1d(group, np.flatnonzero(np.isin(rows, reached[group]))))
            for group in _merged(meetings, len(rows)):
                is_doubtful[group] = True
                events.append(BranchEvent(member.step, "meet", tuple(group.tolist())))
            stopped = ~ends.arrived & (rows[columns] >= 0)
            lost = columns[stopped]
            both = np.hstack([branches.points(lost, balanced), found.points[rows[lost]]])
            for column in lost[sizes(ends.points[stopped]) > _POLE * sizes(both)].tolist():
                is_doubtful[column] = True
                events.append(BranchEvent(member.step, "pole", (column,)))

        # What comes from infinity at once after a branch has gone there is taken to be that one.
        vacant = vacant[display_order(found.points[vacant])] if len(vacant) else vacant
        returning = self._just_left[: len(vacant)]
        self._just_left = np.flatnonzero((rows < 0) & (branches.ages > 0))
        rows[returning] = vacant[: len(returning)]
        rows = np.concatenate([rows, vacant[len(returning) :]])
        is_doubtful = np.pad(is_doubtful, (0, len(rows) - len(is_doubtful)))

        points, vectors = (_in_columns(each, rows, _ABSENT) for each in found[:2])
        radii = _in_columns(found.radii, rows, np.nan)
        position = Position(member.value, balanced, points, vectors)
        branches.advance(position, _in_columns(found.is_simple, rows, False), is_doubtful)
        return _in_own_scales(
            Row(member.step, points, radii, found.is_complete, tuple(events), found.notes), balanced
        )


def _rows_reached(ends: Array, points: Array) -> Array:
    """The row of `points` at each end, or −1. If too many end at one point, none of them has it."""
    rows = one_to_one(ends, REACHED, points)
    with np.errstate(all="ignore"):
        is_contested = (distances(ends[rows < 0], ends) < REACHED).any(axis=0)
    return np.where(is_contested, -1, rows)


def _merged(meetings: list[Array], width: int) -> list[Array]:
    """The groups of columns, with those that share a column made one."""
    if not meetings:
        return []
    members = np.concatenate(meetings)
    leaders = np.concatenate([np.full(len(group), group[0]) for group in meetings])
    labels = groups(width, members, leaders)
    return [np.flatnonzero(labels == label) for label in np.unique(labels[members])]


def _in_own_scales(row: Row, balanced: Balanced) -> Row:
    """The row of the given problem. An eigenvalue outside the range of doubles is left out."""
    points = balanced.scaling.from_balanced(row.points)
    radii = balanced.scaling.from_balanced(row.radii) + _UNDERFLOW
    is_huge = np.isinf(points).any(axis=1)
    if not is_huge.any():
        return replace(row, points=points, radii=radii)
    points[is_huge], radii[is_huge] = _ABSENT, np.nan
    notes = (*row.notes, "an eigenvalue is left out: too large for doubles")
    return replace(row, points=points, radii=radii, is_complete=False, notes=notes)


def _in_columns(array: Array, rows: Array, absent: complex) -> Array:
    """``array[rows]``, with `absent` where a row is −1."""
    return np.concatenate([array, np.full((1, *array.shape[1:]), absent)])[rows]
