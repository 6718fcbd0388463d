"""Problems with more than n + k − 1 rows."""

from collections.abc import Callable

import numpy as np

from rmeptk.base.neighbours import pairs_within, sizes
from rmeptk.base.progress import overtime
from rmeptk.drivers.listing import best_list, curve_note
from rmeptk.drivers.options import Options
from rmeptk.drivers.search.scheduler import search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import EXACT_STEPS
from rmeptk.drivers.solution import Solution, balanced_problem, eigenpairs_at
from rmeptk.errors import InputError
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.numeric.refinement.overdetermined import (
    CLUSTER,
    combined_rows,
    holding,
    holds_term_by_term,
)
from rmeptk.problem.entries.rounding import may_be_rounded_to_doubles
from rmeptk.results import plural


def to_rounding_error(
    balanced: Balanced,
    options: Options,
    method: str,
    route: Callable[[Balanced, Options, str], Solution],
) -> Solution:
    """The points at which all rows hold to rounding error; `route` solves n + k − 1 of them."""
    if options.projections is not None:
        raise InputError("projections can be given only for a problem with n + k − 1 rows")
    smaller = balanced_problem(combined_rows(balanced, options.rng()))
    inner = route(smaller, options, method)
    with overtime():  # the work is linear in the number of candidates, which would be lost
        pairs = holding(balanced, smaller.scaling.from_balanced(inner.pairs.points))
    state = search_to_end(State.start(balanced, options), EXACT_STEPS)
    certificate, count = state.certificate, state.certificate.count
    notes = [f"with the rows combined to n + k − 1: {note}" for note in inner.notes]
    if certificate.has_all_isolated:
        # The eigenvalues of the exact entries are known better, and so is their multiplicity.
        sure = best_list(state).pairs.points
        reach = np.where(pairs.simple, pairs.radii, CLUSTER) * sizes(pairs.points)
        known = pairs_within(pairs.points, reach, sure)[0]
        # A point that holds to rounding error cannot be told from one on a curve.
        others = ~np.isin(np.arange(len(pairs)), known) & certificate.complete
        others &= others.any() and may_be_rounded_to_doubles(balanced.problem.terms.values())
        # Rounding seldom leaves an exact eigenvalue, so with one the entries may be meant exactly.
        is_doubtful = len(sure) and not holds_term_by_term(balanced, pairs[others]).all()
        pairs = eigenpairs_at(balanced, np.vstack([sure, pairs.points[others]]))
        if is_doubtful:
            notes.append(
                f"the exact entries have {plural(len(sure), 'eigenvalue')}, which method "
                '"exact" lists; some other points hold only beside the largest entries'
            )
    if count is None:
        notes.append(f"nothing confirms this list: {certificate.obstacle}")
    elif count.finite is None:
        notes = [curve_note(count)]
    elif not certificate.complete and len(pairs) != count.finite:
        notes.append(f"found {plural(len(pairs), 'eigenvalue')}, but there are {count.finite:,}")
    details = {**inner.details, "exact_count": None if count is None else count.finite}
    return Solution(pairs, inner.method, details, tuple(notes))
