import numpy as np
import pytest

from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.corrections import local_equations, settled

# λ + μ = 0 and λ² = 0: a double eigenvalue at 0, whose Jacobian does not see the direction (1, −1).
TANGENT = MatrixPolynomial(
    np.array([(1, 0), (0, 1), (2, 0)]), np.array([[[1.0], [0]], [[1], [0]], [[0], [1]]])
)


def test_a_multiple_eigenvalue_loses_the_error_that_leaves_a_residual():
    points = settled(TANGENT, np.array([(3e-9, 1e-9)] * 2, dtype=complex))
    assert np.array_equal(points[0], points[1])
    assert np.abs(points[0] - (1e-9, -1e-9)).max() < 1e-15


@pytest.mark.parametrize("points", [[(1e-3, 0)], [(1e200, 0)]])
def test_a_distant_candidate_stays(points):
    assert np.array_equal(settled(TANGENT, np.array(points, dtype=complex)), points)


def test_a_point_at_which_the_matrix_overflows_is_no_eigenvalue():
    with np.errstate(all="ignore"):
        local = local_equations(TANGENT, np.array([(1e200, 0), (0, 0)], dtype=complex))
    assert local.residuals.tolist() == [np.inf, 0]
