"""From the rows of overlapping stretches to one set of columns, and what happens to them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import groups, pairs_within, sizes
from rmeptk.drivers.sweeps.branches import REACHED, SAME, distances
from rmeptk.drivers.sweeps.curves import BranchEvent
from rmeptk.drivers.sweeps.stretch import Row

# Two branches cross if they come this near, relative to how far one moves against the other.
_CROSSING = 0.02
# The distance, in `distances`, at which a point is as far from another as from an absent one.
_UNRELATED = 1.0
# The weight of a shared step against the next. It decides only where that one has a crossing.
_EARLIER = 1e-4


def join_stretches(stretches: Sequence[Sequence[Row]]) -> list[Row]:
    """One row for each step, all with the same columns. Steps that stretches share link them."""
    joined: list[Row] = []
    width = 0
    for rows in filter(None, stretches):
        own_width = len(rows[-1].points)
        last_step = joined[-1].step if joined else -1
        earlier = {row.step: row for row in joined[-len(rows) :]}
        shared = [(earlier[row.step], row) for row in rows if row.step in earlier]
        is_guess = bool(joined and not shared)
        columns = _same_branches([(joined[-1], rows[0])] if is_guess else shared, width, own_width)
        linked = tuple(sorted(columns[columns >= 0].tolist()))
        doubted = linked if is_guess else _linked_otherwise(shared, columns)
        columns[columns < 0] = width + np.arange(own_width - len(linked))
        width += own_width - len(linked)
        new = [_moved(row, columns, width) for row in rows if row.step > last_step]
        if new and len(doubted) > 1:
            others = [event for event in new[0].events if not set(event.branches) <= set(doubted)]
            new[0] = replace(new[0], events=(*others, BranchEvent(new[0].step, "meet", doubted)))
        joined += new
    return [_moved(row, np.arange(width), width) for row in joined]


def find_events(rows: Sequence[Row]) -> Iterator[BranchEvent]:
    """Those that the steps have noted, and those that the points themselves show."""
    if not rows:
        return
    units = _units(np.concatenate([row.points for row in rows]))
    for before, after in pairwise(rows):
        yield from after.events
        was_there, is_there = (np.isfinite(row.points[:, 0]) for row in (before, after))
        if (entering := is_there & ~was_there).any():
            yield BranchEvent(after.step, "enter", tuple(np.flatnonzero(entering).tolist()))
        if (leaving := was_there & ~is_there).any():
            yield BranchEvent(after.step, "leave", tuple(np.flatnonzero(leaving).tolist()))
        is_smooth = was_there & is_there
        is_smooth[[column for event in after.events for column in event.branches]] = False
        columns = np.flatnonzero(is_smooth)
        for group in _crossings(before.points[columns] / units, after.points[columns] / units):
            yield BranchEvent(after.step, "cross", tuple(columns[group].tolist()))


def _same_branches(pairs: Sequence[tuple[Row, Row]], width: int, own_width: int) -> Array:
    """For each column of the second rows, that of the first rows with the same points, or −1."""
    gains = np.zeros((width, own_width))
    for first, second in pairs:
        gains *= _EARLIER
        units = _units(np.vstack([first.points, second.points]))
        with np.errstate(invalid="ignore"):
            gaps = np.nan_to_num(
                distances(first.points / units, second.points / units), nan=_UNRELATED
            )
        gains[: len(gaps), : gaps.shape[1]] += np.maximum(_UNRELATED - gaps, 0)
    old, own = linear_sum_assignment(gains, maximize=True)
    columns = np.full(own_width, -1)
    columns[own] = np.where(gains[old, own] > 0, old, -1)
    return columns


def _linked_otherwise(pairs: Sequence[tuple[Row, Row]], columns: Array) -> tuple[int, ...]:
    """The columns of the first rows that differ at some step from those that `columns` gives them.

    The second rows begin a stretch, which has no past to guide it, so they may have gone astray.
    """
    own = np.flatnonzero(columns >= 0)
    differing: set[int] = set()
    for first, second in pairs:
        both = own[(own < len(second.points)) & (columns[own] < len(first.points))]
        units = _units(np.vstack([first.points, second.points]))
        old, new = first.points[columns[both]] / units, second.points[both] / units
        is_apart = np.abs(old - new).max(axis=1, initial=0) > REACHED * sizes(old)
        differing.update(columns[both[is_apart]].tolist())
    return tuple(sorted(differing))


def _moved(row: Row, columns: Array, width: int) -> Row:
    """The row with its column j at ``columns[j]``."""
    points = np.full((width, row.points.shape[1]), complex(np.nan, np.nan))
    radii = np.full(points.shape, np.nan)
    places = columns[: len(row.points)]
    points[places], radii[places] = row.points, row.radii
    events = tuple(
        replace(event, branches=tuple(sorted(columns[list(event.branches)].tolist())))
        for event in row.events
    )
    return replace(row, points=points, radii=radii, events=events)


def _units(points: Array) -> Array:
    """A typical size of each component."""
    columns = (moduli[np.isfinite(moduli) & (moduli > 0)] for moduli in np.abs(points.T))
    return np.array([np.quantile(moduli, 0.75) if len(moduli) else 1.0 for moduli in columns])


def _crossings(before: Array, after: Array) -> list[Array]:
    """The groups of rows whose straight paths from `before` to `after` cross, after their start."""
    reach = 2 * np.abs(after - before).max(axis=1, initial=0)
    first, second = pairs_within(after, (1 + _CROSSING) * reach, after)
    start, end = before[first] - before[second], after[first] - after[second]
    motion = end - start
    with np.errstate(all="ignore"):
        speeds = np.vecdot(motion, motion).real
        times = -np.vecdot(motion, start).real / speeds
        gaps = np.abs(start + times[:, None] * motion).max(axis=1, initial=0)
    is_crossing = (times > 1e-6) & (times <= 1 + 1e-6) & (gaps < _CROSSING * np.sqrt(speeds))
    is_crossing &= np.sqrt(speeds) > SAME
    labels = groups(len(after), first[is_crossing], second[is_crossing])
    return [np.flatnonzero(labels == label) for label in np.unique(labels[first[is_crossing]])]
