"""The steps that enclose, in ball arithmetic, the candidates which doubles left undecided."""

from collections.abc import Iterator
from dataclasses import replace

from rmeptk.costs import floating as costs
from rmeptk.drivers.search.scheduler import Step
from rmeptk.drivers.search.state import State
from rmeptk.oracle.enclosing import enclose_precisely, split_clusters


def precise_steps(state: State) -> Iterator[Step]:
    """Newton's method in Arb, from single candidates."""
    problem, singles = state.balanced.problem, state.leftovers.singles
    if singles:
        seconds = len(singles) * costs.precise_enclosure(problem.rows, problem.stack.size)
        yield Step("enclosing at a higher precision", seconds, _enclose_singles, repeats=True)


def splitting_steps(state: State) -> Iterator[Step]:
    """The same from around candidates that came repeated, and may be several simple ones."""
    problem, clusters = state.balanced.problem, state.leftovers.clusters
    count = state.certificate.count
    if clusters and (count is None or count.finite == count.distinct):
        members = sum(copies for _, copies in clusters)
        seconds = members * costs.cluster_member(problem.rows, problem.stack.size)
        yield Step("splitting clusters", seconds, _split_clusters, repeats=True)


def _enclose_singles(state: State) -> State:
    certificate = enclose_precisely(state.certificate, state.leftovers.singles)
    return replace(state, certificate=certificate, leftovers=state.leftovers._replace(singles=()))


def _split_clusters(state: State) -> State:
    certificate = split_clusters(state.certificate, state.leftovers.clusters, state.options.rng())
    return replace(state, certificate=certificate, leftovers=state.leftovers._replace(clusters=()))
