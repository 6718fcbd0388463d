"""Which step of the search goes next, and how much work it may do.

Steps are offered with a stage and a predicted cost in nominal seconds. The order is:

1. The first step on offer goes at once if it is quick.
2. Otherwise the cheapest step of the earliest `Stage` goes.
3. Its share of work is the cost of its cheapest rival, or some times its own if that is more.
4. A step that uses up its share is dropped, and joins the race at a multiple of that share.

No choice reads the clock, so a seed fixes them all.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum
from math import inf
from typing import NamedTuple, TypeAlias

from rmeptk.base.progress import OutOfWorkError, check_time, seconds_left, work_share
from rmeptk.drivers.search.state import State
from rmeptk.errors import InconclusiveError, TooLargeError


@dataclass(frozen=True)
class Tuning:
    """The constants of the search. A poor one can only cost time.

    Attributes
    ----------
    quick : float
        A step below these seconds is not worth comparing with others. No share is smaller.
    growth : float
        A step may take this many times its prediction, and then asks for this many times as much.
    leeway : float
        The same for a method on a problem that shows no difficulty. It would have to start anew.
    small_exact : float
        Up to these predicted seconds, an exact solution gets a trial, and any trial its own cost.
    cheap_basis : float
        A better basis is sought at the start if that costs less than this part of one method.
    few_missing : int
        The most missing eigenvalues that are sought by traces, which blur when there are more.
    trace_attempts : int
        How often they are sought without a gain.
    order_per_bound : float
        A system is not generic if the order of its determinants is above this many times its bound.
    """

    quick: float = 0.05
    growth: float = 2
    leeway: float = 10
    small_exact: float = 0.5
    cheap_basis: float = 0.5
    few_missing: int = 24
    trace_attempts: int = 3
    order_per_bound: float = 4


TUNING = Tuning()


class Stage(IntEnum):
    """The order of the steps. Costs are compared only within a stage."""

    #: A step that finds and proves all eigenvalues for less than refining each would cost.
    DIRECT_PROOF = 0
    #: Floating point's first attempt at a problem that may be generic. Mostly it is all there is.
    FIRST_ATTEMPT = 1
    #: The first turn of an exact step. Its prediction holds for dense matrices and the longest
    #: numbers, and may be far too high. So a long one gets no more than its rival's cost.
    TRIAL = 2
    #: All else.
    RACE = 3


class Step(NamedTuple):
    """Work that may add to the certificate.

    Attributes
    ----------
    name : str
        What is being done, such as "counting". Once a step has ended, its name is not taken again.
    seconds : float
        The predicted cost.
    run : callable
    stage : Stage
    leeway : float
        How many times its prediction it may take.
    repeats : bool
        Whether it may run again under the same name. It must then use up what led to its offer.
    """

    name: str
    seconds: float
    run: Callable[[State], State]
    stage: Stage = Stage.RACE
    leeway: float = TUNING.growth
    repeats: bool = False


#: Yields the steps of one kind that are of use in a state.
Offer: TypeAlias = Callable[[State], Iterable[Step]]


def next_turn(steps: Iterable[Step], shares: Mapping[str, float]) -> tuple[Step, float] | None:
    """The step that goes next and its share of work; None if all have ended.

    `shares` has the work that each step used up at its last turn, or infinity if it ended.
    """
    waiting: list[Step] = []
    for step in steps:
        used = shares.get(step.name, 0)
        if used == inf and not step.repeats:
            continue
        if 0 < used < inf:
            seconds = TUNING.growth * used
            if step.stage is not Stage.TRIAL:
                seconds = max(seconds, step.seconds)
            step = step._replace(seconds=seconds, stage=Stage.RACE, leeway=TUNING.growth)
        if step.seconds < TUNING.quick and not waiting:
            return step, max(step.leeway * step.seconds, TUNING.quick)
        waiting.append(step)
    if not waiting:
        return None
    step, *others = sorted(waiting, key=lambda step: (step.stage, step.seconds))
    rival = min((each.seconds for each in others), default=inf)
    is_long_trial = step.stage is Stage.TRIAL and step.seconds >= TUNING.small_exact
    own = 0 if is_long_trial else step.leeway * step.seconds
    return step, max(own, rival, TUNING.quick)


def search(state: State, offers: Sequence[Offer]) -> Iterator[State]:
    """The states on the way to a certificate of every isolated eigenvalue, from `state` on.

    The last one has them all, or else has the error that stopped the last step.
    """
    yield state
    while not state.certificate.has_all_isolated:
        try:
            turn = next_turn((step for offer in offers for step in offer(state)), state.shares)
        except (InconclusiveError, TooLargeError) as error:
            yield state.stopped_by(error)
            return
        if turn is None:
            return
        state = _take_turn(state, *turn)
        yield state
        if state.error is not None and seconds_left() < 0:
            return


def search_to_end(state: State, offers: Sequence[Offer]) -> State:
    """The last state of the `search`."""
    for later in search(state, offers):
        state = later
    return state


def take_first_turn(state: State, offer: Offer) -> State:
    """The state after one turn of the first step on offer, with its own share of work.

    That is for a step which goes ahead of a search, and so has no rival to limit it. If it
    overruns, it joins the race of that search.
    """
    for step in offer(state):
        return _take_turn(state, step, step.leeway * step.seconds)
    return state


def _take_turn(state: State, step: Step, share: float) -> State:
    state = replace(state, shares={**state.shares, step.name: inf})
    try:
        if step.seconds:  # what costs nothing keeps results that would be lost
            check_time(step.name)
        with work_share(share) as budget, suppress(OutOfWorkError):
            state = step.run(state)
    except (InconclusiveError, TooLargeError) as error:
        return state.stopped_by(error)
    if budget.left:
        return state
    return replace(state, shares={**state.shares, step.name: share})
