"""The normal rank: the rank of M(λ) at almost every λ."""

import math
from itertools import islice
from random import Random

import flint
import numpy as np

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError, NormalRankError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.primes import fingerprint, random_primes
from rmeptk.problem import PolynomialMatrix, Problem, require_problem
from rmeptk.problem.entries import common_field

# A trial misses the normal rank with a chance of about n·d/2³⁰.
_TRIALS = 5
_BALL_BITS = (128, 4096)


def require_full_rank(problem: Problem) -> None:
    """Raise `NormalRankError` unless M(λ) has rank n for some λ.

    Rank n at one point modulo one prime proves it. The error is raised when five random points,
    each modulo a random prime of its own, all give less. Where no number field holds the entries,
    balls can only prove rank n, and the error is an `InconclusiveError`.
    """
    require_problem(problem, or_system=True)
    for number, equation in enumerate(problem.equations, 1):
        _require_full_rank(equation, "" if equation is problem else f"equation {number}: ")


def _require_full_rank(problem: PolynomialMatrix, name: str) -> None:
    generator = Random(b"rank" + fingerprint(problem, 0))
    if any(term.irrationals() for term in problem.terms.values()):
        if any(_has_rank_in_balls(problem, generator, bits) for bits in _BALL_BITS):
            return
        try:
            common_field(problem.terms.values())
        except InconclusiveError as error:
            if zeros := zero_columns(problem):
                raise NormalRankError(f"{name}{zeros}, so the normal rank is below n") from None
            raise type(error)(
                f"{name}the normal rank seems to be below n = {problem.n}: M(λ) is rank deficient "
                f"at a random λ, to {_BALL_BITS[-1]:,} bits; {error}"
            ) from None
    rank = 0
    for prime in islice(random_primes(problem, generator), _TRIALS):
        field = PrimeField(prime)
        point = [generator.randrange(prime) for _ in range(problem.k)]
        powers = [
            math.prod(pow(point[j], int(exponent[j]), prime) for j in exponent.nonzero()[0]) % prime
            for exponent in problem.exponents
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
    if problem.k == 1:
        message += ". singular=True (--singular) finds the λ at which the rank is lower still"
    raise NormalRankError(message)


def _has_rank_in_balls(problem: PolynomialMatrix, generator: Random, bits: int) -> bool:
    """Whether n combinations of the rows are proved independent at a random point."""
    rows, n = problem.shape
    shifts = np.zeros(problem.shape, dtype=int)
    check_time("checking the normal rank")
    with precision(bits):
        point = [flint.arb(generator.uniform(0.5, 1.5)) for _ in range(problem.k)]
        matrix = flint.acb_mat(rows, n)
        for exponent, term in problem.terms.items():
            monomial = math.prod(x**e for x, e in zip(point, exponent, strict=True))
            matrix += flint.acb_mat(rows, n, term.balls(shifts)) * monomial
        mixing = flint.acb_mat(n, rows, [generator.uniform(-1, 1) for _ in range(n * rows)])
        return bool((mixing * matrix).det().abs_lower() > 0)


def zero_columns(problem: PolynomialMatrix) -> str:
    """Words such as "Column 6 is zero", or none if no column is."""
    zeros = np.flatnonzero(~problem.stack.any(axis=(0, 1))) + 1
    if len(zeros) > 1:
        return f"Column {zeros[0]} and {len(zeros) - 1:,} more are zero"
    return f"Column {zeros[0]} is zero" if len(zeros) else ""
