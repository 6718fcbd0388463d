"""Section 1: square multiparameter problems and their operator determinants."""

from math import prod

from proofs.algebra import (
    are_multiples,
    combination,
    indeterminates,
    kron,
    leading_one,
    with_eigenvector,
)
from proofs.claims import Check, Method, claim
from proofs.instances import (
    characteristic_system,
    check_joint_spectrum,
    proved_count,
    random_terms,
)
from rmeptk import symbolic
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.symbolic.kronecker import delta_matrices

ORDERS = ("2×2", "2×3", "4×3", "2×2×2", "2×3×2")


def _orders(text: str) -> list[int]:
    return [int(each) for each in text.split("×")]


@claim("square.eigenvector", "1", Method.IDENTITY, ORDERS)
def eigenvector(check: Check, orders: str) -> None:
    """If Wᵢ(λ)xᵢ = 0 for each i, then Δᵢz = λᵢΔ₀z for z = x₁ ⊗ … ⊗ xₖ."""
    sizes = _orders(orders)
    k = len(sizes)
    point, *rest = indeterminates(k, *sizes, *((k + 1, n, n) for n in sizes))
    vectors, pencils = [leading_one(x) for x in rest[:k]], rest[k:]
    for V, x in zip(pencils, vectors, strict=True):
        V[0] = with_eigenvector(V[0], combination(point, V[1:]), x)
    images = [delta @ kron(*vectors) for delta in delta_matrices([list(V) for V in pencils])]
    check.identity(
        lambda images: are_multiples(images, point),
        images,
        sign_flipped=[*images[:-1], -images[-1]],
    )


@claim("square.spectrum", "1", Method.WITNESS, ORDERS)
def spectrum(check: Check, orders: str) -> None:
    """A generic system is nonsingular, and the Δ₀⁻¹Δᵢ commute. Their n₁⋯nₖ joint eigenvalues are
    the common zeros of the det Wᵢ(λ)."""
    sizes = _orders(orders)
    exponents = monomials_up_to(len(sizes), 1)
    system = [random_terms(n, n, exponents, seed) for seed, n in enumerate(sizes)]
    deltas = symbolic.operator_determinants(*system)
    check.equal(deltas[0].shape, [prod(sizes)] * 2, "the shape of Δ₀")
    check_joint_spectrum(check, deltas, characteristic_system(system))


@claim("square.quadratic-count", "1", Method.WITNESS, [(1, 1), (2, 2), (2, 3)])
def quadratic_count(check: Check, n1: int, n2: int) -> None:
    """A generic quadratic two-parameter problem has 4n₁n₂ eigenvalues, which is Bézout's bound."""
    system = [random_terms(n, n, monomials_up_to(2, 2), seed) for seed, n in enumerate((n1, n2))]
    check.equal(proved_count(characteristic_system(system)), [4 * n1 * n2] * 2, "the count")
