"""Which kinds of step each kind of search may take, in the order in which they are offered."""

from collections.abc import Iterator

from rmeptk.drivers.search.clusters import cluster_steps, first_cluster_steps
from rmeptk.drivers.search.exact import counting_steps, multiple_steps, rounded_steps, solving_steps
from rmeptk.drivers.search.floating import enclosing_steps, method_steps
from rmeptk.drivers.search.last_few import last_few_steps
from rmeptk.drivers.search.precise import precise_steps, splitting_steps
from rmeptk.drivers.search.scheduler import Offer, Stage, Step
from rmeptk.drivers.search.state import State

#: Whatever leads to all eigenvalues.
ALL_STEPS: tuple[Offer, ...] = (
    enclosing_steps,
    first_cluster_steps,
    method_steps,
    precise_steps,
    splitting_steps,
    last_few_steps,
    counting_steps,
    multiple_steps,
    solving_steps,
    cluster_steps,
    rounded_steps,
)
#: What checks the answer of one method, without running another.
CHECKING_STEPS = tuple(offer for offer in ALL_STEPS if offer not in (method_steps, last_few_steps))
#: What encloses given candidates, without solving the problem.
LOCAL_STEPS: tuple[Offer, ...] = (enclosing_steps, precise_steps)
#: Exact algebra alone.
EXACT_STEPS: tuple[Offer, ...] = (counting_steps, solving_steps)


def affordable_steps(seconds: float) -> tuple[Offer, ...]:
    """`LOCAL_STEPS`, and those of `CHECKING_STEPS` that may take no more than these seconds."""

    def others(state: State) -> Iterator[Step]:
        for offer in CHECKING_STEPS:
            for step in () if offer in LOCAL_STEPS else offer(state):
                if step.stage is Stage.TRIAL or step.seconds <= seconds:
                    yield step

    return (*LOCAL_STEPS, others) if seconds else LOCAL_STEPS
