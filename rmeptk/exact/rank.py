"""The normal rank: the rank of M(λ) at almost every λ."""

import math
from itertools import islice
from random import Random

import numpy as np

from rmeptk.errors import NormalRankError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.primes import fingerprint, random_primes
from rmeptk.problem import PolynomialMatrix, Problem, require_problem

# A trial misses the normal rank with a chance of about n·d/2³⁰.
_TRIALS = 5


def require_full_rank(problem: Problem) -> None:
    """Raise `NormalRankError` unless M(λ) has rank n for some λ.

    Rank n at one point modulo one prime proves it. The error is raised when five random points,
    each modulo a random prime of its own, all give less.
    """
    require_problem(problem, or_system=True)
    for number, equation in enumerate(problem.equations, 1):
        _require_full_rank(equation, "" if equation is problem else f"equation {number}: ")


def _require_full_rank(problem: PolynomialMatrix, name: str) -> None:
    generator = Random(b"rank" + fingerprint(problem, 0))
    rank = 0
    for prime in islice(random_primes(problem, generator), _TRIALS):
        field = PrimeField(prime)
        point = [generator.randrange(prime) for _ in range(problem.k)]
        powers = [
            math.prod(pow(x, e, prime) for x, e in zip(point, exponent, strict=True)) % prime
            for exponent in problem.exponents.tolist()
        ]
        terms = field.coefficients(problem).reshape(len(powers), -1)
        matrix = field.product(field.from_flint(powers)[None], terms).reshape(problem.shape)
        rank = max(rank, len(field.echelon(matrix)[0]))
        if rank == problem.n:
            return
    message = (
        f"{name}the normal rank is {rank}, below n = {problem.n}: "
        "M(λ) is rank deficient for every λ"
    )
    if zeros := zero_columns(problem):
        message += f". {zeros}; the other columns may be solved on their own"
    raise NormalRankError(message)


def zero_columns(problem: PolynomialMatrix) -> str:
    """Words such as "Column 6 is zero", or none if no column is."""
    zeros = np.flatnonzero(~problem.stack.any(axis=(0, 1))) + 1
    if len(zeros) > 1:
        return f"Column {zeros[0]} and {len(zeros) - 1:,} more are zero"
    return f"Column {zeros[0]} is zero" if len(zeros) else ""
