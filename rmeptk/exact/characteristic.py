"""The characteristic polynomial over Q, in steps that a time budget or Ctrl-C can come between."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import flint

from rmeptk.base.progress import Advance, check_time, spend, stage
from rmeptk.costs import exact as costs

# The primes lie just above 2⁶², so that each fits a word.
_PRIME_BITS = 62
_LABEL = "computing a characteristic polynomial"


def characteristic(matrix: Any) -> Any:
    """That of an `fmpq_mat`, from as many primes as a bound on its coefficients asks for."""
    integers, denominator = matrix.numer_denom()
    # The moduli of the coefficients add up to at most Π (1 + the 1-norm of a row).
    bits = sum((1 + sum(map(abs, row), flint.fmpz())).bit_length() for row in integers.tolist())
    primes = list(islice(_word_primes(), 1 + (bits + 1) // _PRIME_BITS))
    with stage(_LABEL, len(primes)) as advance:
        residues, modulus = _modulo(integers, primes, advance)
        half, coefficients = modulus // 2, []
        for power, residue in enumerate(reversed(residues)):
            advance(0)
            coefficients.append(flint.fmpq((residue + half) % modulus - half, denominator**power))
    return flint.fmpq_poly(coefficients[::-1])


def has_simple_eigenvalues(matrix: Any) -> bool:
    """True only if all eigenvalues of an `fmpq_mat` differ, as they do modulo one prime."""
    check_time(_LABEL)
    spend(costs.characteristic_polynomial(matrix.nrows()))
    polynomial = flint.nmod_mat(matrix.numer_denom()[0], next(_word_primes())).charpoly()
    return not polynomial.gcd(polynomial.derivative()).degree()


def _modulo(matrix: Any, primes: list[int], advance: Advance) -> tuple[list[Any], Any]:
    """The coefficients modulo the product of the primes, and that product."""
    if len(primes) == 1:
        advance(1)
        spend(costs.characteristic_polynomial(matrix.nrows()))
        coefficients = flint.nmod_mat(matrix, primes[0]).charpoly().coeffs()
        return [flint.fmpz(int(each)) for each in coefficients], flint.fmpz(primes[0])
    lows, first = _modulo(matrix, primes[::2], advance)
    highs, second = _modulo(matrix, primes[1::2], advance)
    inverse = pow(first, -1, second)
    pairs = zip(lows, highs, strict=True)
    return [low + first * ((high - low) * inverse % second) for low, high in pairs], first * second


def _word_primes() -> Iterator[int]:
    return (odd for odd in count(2**_PRIME_BITS + 1, 2) if flint.fmpz(odd).is_prime())
