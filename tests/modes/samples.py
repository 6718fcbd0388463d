"""Systems whose modes have, or nearly have, an order by index."""

import numpy as np
from hypothesis import strategies as st

from rmeptk import System

KINDS = ("ordered", "both signs", "complex", "unordered", "indefinite", "not Hermitian")


def hermitian(rng, n, is_complex=False):
    matrix = rng.standard_normal((n, n)) + (1j * rng.standard_normal((n, n)) if is_complex else 0)
    return (matrix + matrix.conj().T) / 2


def random_system(kind, orders, seed):
    """Equation i has the weights 1, T, T², …, where T has its eigenvalues in (i, i + 1).

    By Vandermonde's determinant it is definite, and the last parameter is monotone in each index.
    """
    rng, k, equations = np.random.default_rng(seed), len(orders), []
    for i, n in enumerate(orders):
        unitary = np.linalg.eigh(hermitian(rng, n, kind == "complex"))[1]
        nodes = i + rng.uniform(0.02, 0.98, n)
        weights = [unitary * nodes**j @ unitary.conj().T for j in range(k)]
        stiffness = hermitian(rng, n, kind == "complex")
        if kind != "both signs":
            stiffness = stiffness @ stiffness + np.eye(n)
        if kind == "indefinite" or (kind == "unordered" and i == 0):
            weights[0] = hermitian(rng, n) / (1 if kind == "indefinite" else 10)
        stack = np.array([stiffness, *((-1) ** (k - i) * weight for weight in weights)])
        stack = (stack + stack.conj().mT) / 2
        if kind == "not Hermitian":
            stack[0] += rng.choice([1e-3, 0.3, 3]) * rng.standard_normal((n, n))
        equations.append(rng.choice([-1, 1]) * stack)
    return System(equations)


@st.composite
def cases(draw):
    """A kind, a system of it, a count and a parameter."""
    kind, k = draw(st.sampled_from(KINDS)), draw(st.integers(1, 3))
    orders = draw(st.lists(st.integers(1, 8 - 2 * k + (k == 3)), min_size=k, max_size=k))
    system = random_system(kind, orders, draw(st.integers(0, 2**32)))
    count = draw(st.integers(1, int(np.prod(orders))))
    return kind, system, count, draw(st.sampled_from([k - 1, k - 1, *range(k)]))


def second_difference(n):
    """Its eigenvalues are `levels(n)`."""
    return 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)


def levels(n):
    return 2 - 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1))


def rectangle(m, n, shift=0.0):
    """The five-point Laplacian less a shift: μ + shift is the sum of two levels."""
    first = [second_difference(m), -np.eye(m), np.zeros((m, m))]
    return System([first, [second_difference(n) - shift * np.eye(n), np.eye(n), -np.eye(n)]])
