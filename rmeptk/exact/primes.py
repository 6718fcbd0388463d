"""Random primes that depend on the seed and on every digit of the problem."""

import hashlib
from collections.abc import Iterator
from random import Random

import flint

from rmeptk.base.arguments import whole_number
from rmeptk.problem import PolynomialMatrix
from rmeptk.problem.entries import common_field

#: Counts use primes between half of this and this: the product of two residues fits a word.
COUNTING_LIMIT = 2**31


def fingerprint(problem: PolynomialMatrix, seed: int) -> bytes:
    """A SHA-256 hash of both. To seed with it keeps an input from being built against a prime."""
    seed = whole_number(seed, "the seed", 0)
    digest = hashlib.sha256(f"{seed:x} {problem.stack.shape} {problem.is_real}".encode())
    digest.update(problem.exponents.astype("<i8").tobytes())
    doubles = (problem.stack + 0.0).view(float)  # the sum turns −0 into 0
    digest.update(doubles.astype("<f8", copy=False).tobytes())
    for exponent, matrix in problem.exact_coefficients.items():
        for text in matrix.beyond_doubles():
            digest.update(f"{exponent} {text}".encode())
    return digest.digest()


def random_primes(
    problem: PolynomialMatrix, generator: Random, limit: int = COUNTING_LIMIT
) -> Iterator[int]:
    """Distinct primes in (limit/2, limit) modulo which every entry of the problem has a value.

    They divide no denominator, and are 1 modulo 4 for a complex problem. There must be many more
    such primes than the caller takes. Raises `InconclusiveError` if no number field holds the
    entries.
    """
    step = 2 if problem.is_real else 4
    field, used = common_field(problem.terms.values()), set()
    while True:
        candidate = generator.randrange(limit // (2 * step), limit // step) * step + 1
        if candidate in used or not flint.fmpz(candidate).is_prime():
            continue
        used.add(candidate)
        if all(matrix.has_residues(candidate, field) for matrix in problem.terms.values()):
            yield candidate
