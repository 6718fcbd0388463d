"""LAPACK's lists for ordinary problems with true and rounded zeros pass by the default atol."""

from collections import Counter

import numpy as np
import pytest
import scipy.linalg

from rmeptk import RMEP, System, verify
from tests.oracle.advice import advised_atol

MOST_REFUTED = 0.003


def standard(A):
    is_hermitian = np.array_equal(A, A.conj().T)
    values = np.linalg.eigvalsh(A) if is_hermitian else np.linalg.eigvals(A)
    return RMEP.linear(A, -np.eye(len(A))), values


def laplacian(weights):
    weights = np.triu(weights, 1) + np.triu(weights, 1).T
    return np.diag(weights.sum(axis=1)) - weights


def graph(rng, n, scale):
    """It may have several components. Its zeros are true ones, unless the scale rounds them."""
    return standard(scale * laplacian(rng.integers(0, 3, (n, n)) + np.eye(n, k=1) * (n < 4)))


def weighted_graph(rng, n, scale):
    return standard(laplacian(scale * 10 ** rng.uniform(-2, 0, (n, n))))


def markov_generator(rng, n, scale):
    rates = scale * rng.random((n, n)) * (1 - np.eye(n))
    return standard(rates - np.diag(rates.sum(axis=1)))


def covariance(rng, n, scale):
    data = rng.standard_normal((n, rng.integers(1, n)))
    return standard(scale * data @ data.T)


def skew(rng, n, scale):
    A = scale * rng.standard_normal((n | 1, n | 1))
    return standard(A - A.T)


def low_rank(rng, n, scale):
    left, right = rng.standard_normal((2, n, n - 1)) + 1j * rng.standard_normal((2, n, n - 1))
    return standard(scale * left @ right.T)


def free_chain(rng, n, scale):
    """Masses and springs that are fixed nowhere."""
    K = laplacian(scale * np.diag(rng.uniform(1, 10, n - 1), 1))
    M = np.diag(rng.uniform(1, 10, n))
    return RMEP.linear(K, -M), scipy.linalg.eigh(K, M, eigvals_only=True)


def two_parameters(rng, n, scale):
    """A system with an eigenvalue (0, μ), solved by QZ on its operator determinants."""
    (A, B, C), (D, E, F) = rng.standard_normal((2, 3, 2, 2))
    mu = rng.uniform(1, 2)
    A, D = (scale * (np.outer(each[0], each[1]) - mu * G) for each, G in ((A, C), (D, F)))
    delta = np.kron(B, F) - np.kron(C, E)
    first, second = np.kron(C, D) - np.kron(A, F), np.kron(A, E) - np.kron(B, D)
    values, left, right = scipy.linalg.eig(first, delta, left=True)
    others = np.diag(left.conj().T @ second @ right) / np.diag(left.conj().T @ delta @ right)
    return System([[A, B, C], [D, E, F]]), np.column_stack([values, others])


FAMILIES = [
    graph,
    weighted_graph,
    markov_generator,
    covariance,
    skew,
    low_rank,
    free_chain,
    two_parameters,
]


def verdicts(seeds):
    tally = Counter()
    for seed in seeds:
        rng, family = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
        problem, values = family(rng, int(rng.integers(2, 9)), 10.0 ** rng.integers(-9, 10))
        report = verify(problem, values)
        if report.verdict != "verified":
            atol = advised_atol(report)
            assert atol, f"{family.__name__} with the seed {seed}: {report}"
            assert verify(problem, values, atol=atol).verdict == "verified"
        tally[str(report.verdict)] += 1
    return tally


def test_a_sample():
    assert verdicts(range(48)) == {"verified": 48}


@pytest.mark.parametrize("power", [-200, -9, 0, 9, 200])
def test_a_graph_laplacian_at_any_scale(power):
    for family in (graph, weighted_graph):
        problem, values = family(np.random.default_rng(0), 6, 10.0**power)
        assert verify(problem, values).verdict == "verified"


@pytest.mark.slow
def test_four_thousand(record_tally):
    tally = verdicts(range(4000))
    record_tally("Verdicts on LAPACK's lists", dict(tally))
    assert tally["verified"] > (1 - MOST_REFUTED) * 4000
