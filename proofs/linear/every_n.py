"""Section 3.1 for every n: T, Lemma 2, the compression identity and the order of the Dᵢ.

Write A₀, …, Aₖ for A, B₁, …, Bₖ, and z for x ⊗ … ⊗ x. Since (V₁ ⊗ … ⊗ Vₖ)z = V₁x ⊗ … ⊗ Vₖx, the
vector Δ̃ᵢz is the operator determinant of the columns y_c = A_c·x. Its entry (i₁, …, iₖ) is one
polynomial in the entries i₁, …, iₖ of the y_c, the same for every n, and at most k of those rows
differ. So columns y_c of k indeterminates stand for any k rows of any problem: an identity in them
stays true when the entries of A_c·x are put in.
"""

from itertools import combinations, combinations_with_replacement, product

import numpy as np

from proofs.algebra import (
    are_multiples,
    combination,
    indeterminates,
    is_zero,
    kron,
    symmetric_power,
)
from proofs.claims import Check, Method, claim, same
from proofs.induction import check_function, check_multisets, check_subsets, multisets, n
from rmeptk import counts, symbolic
from rmeptk.base.arrays import Array
from rmeptk.symbolic.kronecker import delta_matrices

PARAMETERS = (2, 3, 4, 5)


@claim("compression.T-every-n", "3.1", Method.EVERY_N, PARAMETERS)
def right_compression(check: Check, k: int) -> None:
    """T·w = x ⊗ … ⊗ x for every n, and the entries of w are distinct monomials.

    By definition, row (i₁, …, iₖ) of T has a single 1, in the column of the sorted indices. The
    row names at most k entries of x. Numbering those 1, 2, … in their order commutes with sorting,
    and turns the row, and its equation, into one for n = k. There, T is checked to be as defined,
    and the identity is expanded. A monomial gives back its sorted indices in the same way.
    """
    (x,), ones = indeterminates(k), symbolic.right_compression(k, k).todok()
    w, labels = symmetric_power(x, k), list(combinations_with_replacement(range(k), k))
    rows, columns = np.transpose(sorted(ones))
    check.equal([rows, set(ones.values())], [list(range(k**k)), {1}], "a single 1 in each row")
    check.equal([labels[q] for q in columns], list(map(sorted, product(range(k), repeat=k))), "T")
    z = kron(*[x] * k)
    check.identity(lambda columns: same(w[columns], z), columns, wrong_rows=np.roll(columns, 1))
    check.equal(len(set(map(str, w))), len(labels), "the distinct monomials")


@claim("lemma2.every-n", "3.1", Method.EVERY_N, PARAMETERS)
def lemma2(check: Check, k: int) -> None:
    """Lemma 2 (a) and (b) for every n, and for each Δ̃ᵢT.

    The entries of w are distinct monomials and Tw = z, by compression.T-every-n. So the entries
    of a row of Δ̃ᵢT are the coefficients in x of that entry of Δ̃ᵢz, and a relation between rows
    holds if it holds between those entries. They involve k rows of the A_c only, through the
    entries of the A_c·x, which are taken as indeterminates. Of the kᵏ entries, those with a
    repeated index are zero, and the others are the sign of their permutation times the first.
    """
    y, other = indeterminates((k + 1, k, 1), (k + 1, k, 1))
    # The sign of a permutation, which is 0 where an index is repeated.
    indices = np.array(list(product(range(k), repeat=k)))
    signs = np.prod([np.sign(b - a) for a, b in combinations(indices.T, 2)], axis=0)
    increasing = np.flatnonzero(signs)[0]

    def alternates(entries: Array, signs: Array = signs) -> bool:
        first = entries[increasing, 0]
        values = {0: 0, 1: first, -1: -first}
        return first != 0 and same(entries[:, 0], [values[sign] for sign in signs])

    images = delta_matrices([list(y)] * k)
    for i, image in enumerate(images):
        check.that(alternates(image), f"the rows of Δ̃ᵢT for i = {i}")
    check.control(alternates(images[0], abs(signs)), "without the sign")
    repeated = [(0, *range(k - 1))]
    unsymmetric = delta_matrices([list(other), *[list(y)] * (k - 1)], repeated)
    check.control(is_zero(unsymmetric[0]), "another vector as the first factor of z")


@claim("compression.eigenvector-every-n", "3.1", Method.EVERY_N, (*PARAMETERS, 6))
def eigenvector(check: Check, k: int) -> None:
    """Dᵢw = λᵢD₀w at every eigenpair, for every n.

    Dᵢw = L·Δ̃ᵢ·Tw lists the entries i₁ < … < iₖ of Δ̃ᵢz, by compression.T-every-n. Each involves k
    rows only, where the Bⱼx have any values and M(λ)x = 0 says Ax = −Σ λⱼBⱼx. So it is enough to
    expand one entry, with the λⱼ and those entries of the Bⱼx as indeterminates.
    """
    y, point = indeterminates((k, k, 1), k)

    def holds(first: Array) -> bool:
        return are_multiples(delta_matrices([[first, *y]] * k, [tuple(range(k))]), point)

    check.identity(holds, -combination(point, y), no_eigenpair=combination(point, y))


@claim("compression.order-every-n", "3.1", Method.EVERY_N, (*PARAMETERS, 6, 10))
def order(check: Check, k: int) -> None:
    """The Dᵢ are square, of order C(n+k−1, k), for every n.

    T has a column for each sorted k-tuple of n indices, and L a row for each strictly increasing
    k-tuple of n + k − 1. Each number is fixed by a recurrence in n, on whether the last index is
    the largest. The formulas, as polynomials in n, obey these recurrences.
    """
    check_multisets(check, k)
    check_subsets(check, k)
    check_function(check, lambda n: counts.compression_size(n, k), multisets(n, k), "the order")
