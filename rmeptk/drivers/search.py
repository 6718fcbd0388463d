"""The one driver: it takes the cheapest route to what is still missing, until nothing is.

Costs are predicted seconds. A route whose prediction can be far too low counts its work, and when
its share is used up, waits for a larger one. No choice reads the clock, so a seed fixes them all.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

from rmeptk.base.progress import OutOfWorkError, check_time, seconds_left, work_share
from rmeptk.drivers.routes import open_routes
from rmeptk.drivers.state import Route, State
from rmeptk.errors import InconclusiveError, TooLargeError

# A route that is predicted to take less than this is taken without a look at the others.
_SHORT = 0.05


def search(state: State) -> Iterator[State]:
    """The states on the way to a certificate of every isolated eigenvalue, from `state` on.

    The last one has them all, or else has the error that stopped the search.
    """
    yield state
    while not state.certificate.has_all_isolated:
        choice = None
        try:
            if (choice := _cheapest(state)) is None:
                return
            route, rival = choice
            share = max(route.leeway * route.seconds, rival)
            state = replace(state, spent={**state.spent, route.name: inf})
            if route.seconds:
                check_time(route.name)
            with work_share(share) as meter, suppress(OutOfWorkError):
                state = route.run(state)
            if not meter.left:
                state = replace(state, spent={**state.spent, route.name: share})
        except (InconclusiveError, TooLargeError) as error:
            state = state.stopped_by(error)
            if seconds_left() < 0 or choice is None:
                yield state
                return
        yield state


def finished(state: State) -> State:
    """The last state of the search."""
    for state in search(state):  # noqa: B007, B020
        pass
    return state


def _cheapest(state: State) -> tuple[Route, float] | None:
    """The next route, and the cost of the next best."""
    routes: list[Route] = []
    for route in open_routes(state):
        # After a share that was too small, the next is several times as large.
        if 0 < (had := state.spent.get(route.name, 0)) < inf:
            route = route._replace(seconds=max(route.seconds, 2 * had), leeway=2)
        if route.seconds < _SHORT and not routes:
            return route, _SHORT
        routes.append(route)
    routes.sort(key=lambda route: route.seconds)
    if not routes:
        return None
    return routes[0], routes[1].seconds if len(routes) > 1 else inf
