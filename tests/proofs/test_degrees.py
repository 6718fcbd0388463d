import numpy as np
import pytest

from proofs.algebra import array
from proofs.instances import modular
from proofs.models.degrees import added_ranks
from rmeptk import symbolic
from rmeptk.models import arma_problem, lti_problem


@pytest.mark.parametrize(
    ("problem", "top"),
    [(arma_problem([3, 1, -4], 1, 1), 14), (lti_problem([3, 1, -4, 7], 2), 13)],
    ids=["ARMA", "LTI"],
)
def test_the_ranks_are_those_of_the_whole_macaulay_matrix(problem, top):
    """Degree j adds as much rank as the columns from j on have more nullity than those after."""
    added = added_ranks(problem, top)
    for degree in (2, 3, 7, top):
        matrix = array(symbolic.macaulay_matrix(problem, degree).matrix)
        tails = [matrix[:, problem.n * j * (j + 1) // 2 :] for j in range(degree + 1)]
        nullities = [tail.shape[1] - modular(tail).rank() for tail in tails]
        assert added[degree, : degree + 1].tolist() == (-np.diff([*nullities, 0])).tolist()
    assert not added[top].all(), "the comparison reaches a gap"


def test_a_problem_of_another_form_is_refused():
    with pytest.raises(ValueError, match="the matrix of μ²"):
        added_ranks(lti_problem([3, 1, -4, 7, 2], 2, compact=True), 5)
