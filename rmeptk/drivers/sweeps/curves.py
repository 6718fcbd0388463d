"""The result of `sweep`."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.results import Summarized, plural

EventKind: TypeAlias = Literal["cross", "meet", "enter", "leave", "pole"]

_WORDS: dict[EventKind, str] = {
    "cross": "branches cross",
    "meet": "branches meet or cannot be told apart",
    "enter": "branches enter",
    "leave": "branches leave",
    "pole": "branches pass through infinity",
}


@dataclass(frozen=True, order=True)
class BranchEvent:
    """What happens to some branches of a sweep on the way to a step. Its evidence is numerical.

    Attributes
    ----------
    step : int
        It happens after the last solved step before this one, and no later than this one.
    kind : str
        ``"cross"``: they cross, or pass closer than the steps resolve, and each column keeps its
        direction. ``"meet"``: they meet or cannot be told apart, so that which is which from here
        on is a guess. ``"enter"`` and ``"leave"``: they come from infinity or go there, unless a
        list is not complete. ``"pole"``: it passes through infinity.
    branches : tuple of int
        The columns.

    Examples
    --------
    >>> import rmeptk
    >>> rmeptk.sweep(lambda w: rmeptk.RMEP({0: [[-w]], 2: [[1]]}), [-3, -1, 1, 3]).events
    (BranchEvent(step=2, kind='meet', branches=(0, 1)),)
    """

    step: int
    kind: EventKind
    branches: tuple[int, ...]

    @property
    def description(self) -> str:
        """The kind, in words."""
        return _WORDS[self.kind]


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Summarized):
    """The eigenvalues at S steps of a sweep, with a column for each of B branches.

    Attributes
    ----------
    values : (S,) ndarray
    eigenvalues : (S, B, k) complex ndarray
        NaN where a branch is absent. A multiple eigenvalue stands in as many columns.
    enclosed : (S, B) ndarray
        Whether discs about the point are proved to hold an eigenvalue that no other column has.
    radii : (S, B, k) ndarray
        Of those discs; NaN where there are none.
    complete : (S,) ndarray
        Whether the enclosed points are proved to be all eigenvalues of the step.
    solved : (S,) ndarray
        False where the step failed, or the time ran out before it.
    events : tuple of BranchEvent
        In the order of the steps.
    warnings : tuple of str
        The text of each `RMEPWarning` about this result.

    Examples
    --------
    >>> import rmeptk
    >>> curves = rmeptk.sweep(lambda w: rmeptk.RMEP({0: [[-w]], 2: [[1]]}), [1, 4, 9])
    >>> curves.eigenvalues[:, :, 0].real.round(12).tolist(), curves.complete.tolist()
    ([[-1.0, 1.0], [-2.0, 2.0], [-3.0, 3.0]], [True, True, True])
    """

    values: Array
    eigenvalues: Array
    enclosed: Array
    radii: Array
    complete: Array
    solved: Array
    events: tuple[BranchEvent, ...] = ()
    warnings: tuple[str, ...] = ()

    def summary_lines(self) -> list[str]:
        steps, branches = self.enclosed.shape
        points = int(np.isfinite(self.eigenvalues[:, :, 0]).sum())
        lines = [
            f"Curves: {branches:,} branch{'es' * (branches != 1)} at {plural(steps, 'step')}",
            f"{int(self.enclosed.sum()):,} of {plural(points, 'point')} enclosed (proved)",
            f"proved complete at {int(self.complete.sum()):,} of {plural(steps, 'step')}",
        ]
        tally = Counter(kind for _, kind in {(each.step, each.kind) for each in self.events})
        for kind, words in _WORDS.items():
            if tally[kind]:
                lines.append(f"{words} at {plural(tally[kind], 'step')}")
        return lines + [f"warning: {text}" for text in self.warnings]
