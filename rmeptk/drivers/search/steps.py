"""Which kinds of step each kind of search may take, in the order in which they are offered."""

from rmeptk.drivers.search.exact import counting_steps, multiple_steps, rounded_steps, solving_steps
from rmeptk.drivers.search.floating import enclosing_steps, method_steps
from rmeptk.drivers.search.precise import precise_steps
from rmeptk.drivers.search.scheduler import Offer

#: Whatever leads to all eigenvalues.
ALL_STEPS: tuple[Offer, ...] = (
    enclosing_steps,
    method_steps,
    precise_steps,
    counting_steps,
    multiple_steps,
    solving_steps,
    rounded_steps,
)
#: What checks the answer of one method, without running another.
CHECKING_STEPS = tuple(offer for offer in ALL_STEPS if offer is not method_steps)
#: What encloses given candidates, without solving the problem.
LOCAL_STEPS: tuple[Offer, ...] = (enclosing_steps, precise_steps)
#: Exact algebra alone.
EXACT_STEPS: tuple[Offer, ...] = (counting_steps, solving_steps)
