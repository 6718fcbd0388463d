"""Problems that many tests use, with values from the paper, and a way to compare spectra."""

from fractions import Fraction

import numpy as np
from scipy.optimize import linear_sum_assignment

from rmeptk import RMEP, System
from rmeptk.problem.monomials import monomials_up_to

A = [[1, 2], [3, 4], [3, 1]]
B = [[1, 3], [5, 1], [1, 4]]
C = [[4, 1], [1, 3], [4, 1]]

LINEAR = RMEP.linear(A, B, C)
LINEAR_PRINTED = np.array([(2.6393, 3.0435), (-1.3577, 0.4365), (0.4553, -1.8007)])

QUADRATIC = RMEP(
    {
        (0, 0): A,
        (1, 0): B,
        (0, 1): C,
        (2, 0): [[2, 3], [1, 1], [1, 2]],
        (1, 1): [[1, 1], [2, 2], [2, 3]],
        (0, 2): [[3, 1], [3, 2], [1, 2]],
    }
)
_PAIRS = np.array(
    [
        (-7.5148 + 10.2523j, -3.8435 - 2.4388j),
        (-7.6951 + 1.3198j, 6.3264 + 2.2203j),
        (0.3122 + 0.1675j, -0.6460 - 1.2328j),
        (-0.1483 + 0.8975j, -0.8786 + 0.1559j),
        (-0.8086 + 0.3135j, -0.1788 + 0.6154j),
    ]
)
QUADRATIC_PRINTED = np.vstack([_PAIRS, _PAIRS.conj(), [(0.6829, 0.7594), (-0.9391, -1.0037)]])


def random_problem(n, k, d=1, seed=0, complex_entries=False):
    """Every monomial up to degree d, with standard normal entries."""
    rng = np.random.default_rng(seed)

    def matrix():
        real = rng.standard_normal((n + k - 1, n))
        return real + 1j * rng.standard_normal(real.shape) if complex_entries else real

    return RMEP({exponent: matrix() for exponent in monomials_up_to(k, d)})


def with_degrees(degrees, seed=0):
    """Standard normal entries of these degrees; the shape fixes the number of parameters."""
    degrees, rng = np.array(degrees), np.random.default_rng(seed)
    terms = monomials_up_to(degrees.shape[0] - degrees.shape[1] + 1, int(degrees.max()))
    return RMEP({t: rng.standard_normal(degrees.shape) * (sum(t) <= degrees) for t in terms})


def distance(found, expected):
    """The largest error, relative to max(1, size), when the lists are matched one to one."""
    found, expected = np.asarray(found, dtype=complex), np.asarray(expected, dtype=complex)
    assert found.shape == expected.shape, f"found {found.shape}, expected {expected.shape}"
    gaps = np.abs(found[:, None] - expected).max(axis=2) / np.maximum(1, abs(expected).max(axis=1))
    return gaps[linear_sum_assignment(gaps)].max(initial=0)


def with_roots(*roots):
    """The 1 × 1 problem Π (λ − root), for rational roots."""
    coefficients = [Fraction(1)]
    for root in roots:
        coefficients = [
            b - root * a for a, b in zip([*coefficients, 0], [0, *coefficients], strict=True)
        ]
    return RMEP({(power,): [[value]] for power, value in enumerate(coefficients)})


def scaled(problem, rows=1.0, columns=1.0, parameters=1.0):
    """diag(rows)·M(λ / parameters)·diag(columns), whose eigenvalues are `parameters` times M's."""
    rows, units = np.reshape(rows, (-1, 1)), np.broadcast_to(parameters, problem.k)
    terms = problem.coefficients.items()
    return RMEP({key: rows * matrix * columns / np.prod(units**key) for key, matrix in terms})


#: (0, 0) twice and (0, 1) once.
DOUBLE = RMEP.linear([[0, 0], [-1, 0], [0, 0]], [[1, 0], [0, 1], [0, 0]], [[0, 0], [1, 0], [0, 1]])
#: λ(λ − 1) = λ(μ − 2) = 0: the line λ = 0, and the point (1, 2).
LINE_AND_POINT = RMEP({(2, 0): [[1], [0]], (1, 1): [[0], [1]], (1, 0): [[-1], [-2]]})


def bidiagonal(a, b):
    """A problem whose eigenvalues are the (aᵢ, bⱼ) with i ≤ j, and the list of those."""
    n = len(a)
    upper, lower = (np.eye(n + 1, n, -shift, dtype=int).astype(object) for shift in (0, 1))
    constant = -upper * np.array(a, dtype=object) - lower * np.array(b, dtype=object)
    values = [(a[i], b[j]) for j in range(n) for i in range(j + 1)]
    return RMEP.linear(constant.tolist(), upper.tolist(), lower.tolist()), values


def loaded_plate(n, seed=0):
    """Waves in a plate with a fluid on both sides, linear in x, y and z = x², where x² + y² = −3.

    The last two unknowns are the fluid's. Only they have y, and their rows have no x or z.
    """
    rng = np.random.default_rng(seed)
    constant, linear, square = rng.integers(-9, 10, (3, n + 2, n + 2))
    solid = np.arange(n + 2) < n
    inner = np.outer(solid, solid)
    plate = [constant, linear * inner, np.diag(1 * ~solid), square * inner]
    zero, one = np.zeros((2, 2), int), np.eye(2, dtype=int)
    definition = [np.diag([0, 1]), 1 - one, zero, np.diag([1, 0])]
    return System([plate, definition, [[[0, -3], [1, 0]], zero, one, [[0, -1], [0, 0]]]])


def grid(m):
    """The five-point Laplacian on an m × m grid, most of whose eigenvalues are double."""
    line = 2 * np.eye(m) - np.eye(m, k=1) - np.eye(m, k=-1)
    return RMEP.linear(np.kron(line, np.eye(m)) + np.kron(np.eye(m), line), -np.eye(m * m))


def disguised_pencil(values, chained=()):
    """A dense pencil with these eigenvalues. Those `chained` share a Jordan block with the next."""
    n = len(values)
    jordan = np.diag(np.array(values, dtype=object))
    for place in chained:
        jordan[place, place + 1] = 1
    upper = np.triu(np.ones((n, n), int))
    lower = np.eye(n, dtype=int) - 2 * np.eye(n, k=-1, dtype=int)
    return RMEP.linear((upper @ jordan @ lower).tolist(), -upper @ lower)
