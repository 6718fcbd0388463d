"""Counting with a symbolic size: binomial coefficients as polynomials, and induction on them."""

from collections.abc import Callable
from math import factorial, prod
from typing import Any

import flint

from proofs.claims import Check

#: The number of columns, the degree of M, and the degree of a Macaulay matrix.
n, d, m = flint.fmpq_mpoly_ctx.get(("n", "d", "m"), "lex").gens()
#: Where a proved polynomial is compared with the function of `rmeptk.counts` that states it.
SAMPLES = (*range(1, 9), 10**9)

#: A count, as a function of a size and of a number of factors.
Formula = Callable[[Any, int], Any]


def binomial(top: Any, k: int) -> Any:
    """C(top, k) as a polynomial."""
    return prod((top - i for i in range(k)), start=n**0) / factorial(k)


def multisets(size: Any, k: int) -> Any:
    """C(size + k − 1, k). `check_multisets` proves that it counts the sorted k-tuples."""
    return binomial(size + k - 1, k)


def obeys(formula: Formula, k: int, step: Formula) -> bool:
    """Whether f(n, 0) = 1, f(0, j) = 0 and f(n, j) = f(n − 1, j) + step(n, j) for j = 1, …, k.

    Where the step takes only values of f(·, j − 1), these equations determine f at every n ≥ 0.
    """
    return formula(n, 0) == 1 and all(
        formula(0 * n, j) == 0 and formula(n, j) == formula(n - 1, j) + step(n, j)
        for j in range(1, k + 1)
    )


def check_multisets(check: Check, k: int) -> None:
    """There are `multisets(n, k)` tuples 1 ≤ i₁ ≤ … ≤ iₖ ≤ n.

    Either iₖ < n, or iₖ = n follows any such tuple of k − 1 indices.
    """
    check.identity(
        lambda f: obeys(f, k, lambda n, j: f(n, j - 1)), multisets, without_repeats=binomial
    )


def check_subsets(check: Check, k: int) -> None:
    """There are `binomial(n, k)` tuples 1 ≤ i₁ < … < iₖ ≤ n.

    Either iₖ < n, or iₖ = n follows such a tuple of k − 1 indices up to n − 1.
    """
    check.identity(
        lambda f: obeys(f, k, lambda n, j: f(n - 1, j - 1)), binomial, with_repeats=multisets
    )


def check_function(check: Check, function: Callable[..., int], formula: Any, what: str) -> None:
    """`function(n)` has the values of a polynomial in n, at the `SAMPLES`."""
    expected = [formula(size, 0, 0) for size in SAMPLES]
    check.equal([function(size) for size in SAMPLES], expected, what)
