"""The one driver: it takes the cheapest route to what is still missing, until nothing is.

Costs are predicted seconds, and the exact routes count their work, so a seed fixes every choice.
"""

from collections.abc import Iterator
from dataclasses import replace

from rmeptk.base.progress import check_time, seconds_left
from rmeptk.drivers.routes import Route, State, open_routes
from rmeptk.errors import InconclusiveError, TooLargeError

# A route that is predicted to take less than this is taken without a look at the others.
_SHORT = 0.05


def search(state: State) -> Iterator[State]:
    """The states on the way to a certificate of every isolated eigenvalue, from `state` on.

    The last one has them all, or else has the error that stopped the search.
    """
    yield state
    while not state.certificate.has_all_isolated and (choice := _cheapest(state)):
        route, rival = choice
        state = replace(state, spent={**state.spent, route.name: float("inf")})
        try:
            if route.seconds:
                check_time(route.name)
            state = route.run(state, rival)
        except (InconclusiveError, TooLargeError) as error:
            state = state.stopped_by(error)
            if seconds_left() < 0:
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
        if route.seconds < _SHORT and not routes:
            return route, _SHORT
        routes.append(route)
    routes.sort(key=lambda route: route.seconds)
    if not routes:
        return None
    return routes[0], routes[1].seconds if len(routes) > 1 else float("inf")
