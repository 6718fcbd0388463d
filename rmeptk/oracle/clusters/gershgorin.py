"""Gershgorin's theorem for blocks, with every rounding error bounded.

Let G = [L₁X … LₖX] and R = L₀X + Σ LⱼXΛⱼ. In the basis X, the commuting matrices are Λⱼ + Eⱼ, and
the Eⱼ stand one below another in −G⁻¹R. The 1-norm ε of a block's columns of that gives its discs.
The letters and the argument are those of docs/theory/clusters.md.
"""

from collections.abc import Iterator
from itertools import accumulate, islice, repeat
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, arb

from rmeptk.base.arrays import EPS, Array, spans, times_power_of_two
from rmeptk.base.neighbours import overlapping
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.oracle.clusters.decomposition import (
    Decomposition,
    PreciseBlock,
    column_norm,
    midpoints,
)
from rmeptk.oracle.clusters.lifting import Lifting, as_arb, as_array
from rmeptk.oracle.clusters.products import FLOOR, UPWARD, dot_error
from rmeptk.oracle.discs import Discs

# A recheck finds its own discs, with other rounding errors, and they must lie inside these.
_ROOM = 2
# Higher powers of a block are not looked at once one is this near to what ε alone explains.
_NEARLY_ZERO = 64


class Cluster(NamedTuple):
    """Discs for the μⱼ and, last, for Σ wⱼμⱼ.

    If the last discs of all clusters are disjoint, the others hold `size` eigenvalues.

    Attributes
    ----------
    block : int
        The block that it is, or is a part of.
    power : int
        The highest power of its matrices that the radii rest on.
    """

    block: int
    size: int
    discs: Discs
    power: int

    @property
    def combination(self) -> Discs:
        """The last disc. If it meets the real axis, it is enlarged to have its center there."""
        return Discs(self.discs.centers[-1:], self.discs.radii[-1:]).with_zeros()


def approximate_inverse(lifting: Lifting, basis: Array) -> Array:
    """Y ≈ G⁻¹; NaN if G is singular."""
    G = np.hstack([lifting.image(j, basis) for j in range(1, lifting.k + 1)])
    try:
        return np.linalg.inv(G)
    except np.linalg.LinAlgError:
        return np.full_like(G, np.nan)


@np.errstate(all="ignore")
def gershgorin_clusters(
    lifting: Lifting, decomposition: Decomposition, Y: Array
) -> list[Cluster] | None:
    """The discs of every block, for any matrix Y; None unless Y shows that G is nonsingular."""
    X, parameters = decomposition.basis, range(1, lifting.k + 1)
    G = np.hstack([lifting.image(j, X) for j in parameters])
    G_error = np.hstack([lifting.image_error(j, X) for j in parameters])
    gains, eta = UPWARD * np.abs(Y).sum(axis=0) + FLOOR, dot_error(len(Y))
    defects = np.abs(np.eye(len(Y)) - Y @ G).sum(axis=0) + gains @ (eta * np.abs(G) + G_error)
    alpha = UPWARD * defects.max() + FLOOR
    if not alpha < 0.5:
        return None
    check_time("enclosing all eigenvalues")
    R, R_error = decomposition.residual(lifting)
    # Now ‖G⁻¹r‖ ≤ ‖Yr‖ / (1 − α) for any r.
    epsilons = np.abs(Y @ R).sum(axis=0) + gains @ (eta * np.abs(R) + R_error) + FLOOR
    epsilons *= UPWARD / (1 - alpha)
    if not (np.isfinite(epsilons).all() and np.abs(decomposition.matrices).max() < 1 / FLOOR):
        return None
    clusters = []
    for number, span in enumerate(decomposition.spans):
        if block := decomposition.precise.get(number):
            with precision(block.bits):
                moduli = np.abs(block.residual(lifting)) * gains[:, None].astype(object)
                rounding = float(gains.sum()) * arb((1, -block.bits))
                epsilon = (column_norm(moduli) + rounding) * UPWARD / (1 - float(alpha))
                clusters += split_clusters(number, block, decomposition.weights, epsilon)
        else:
            blocks, epsilon = decomposition.matrices[:, span, span], float(epsilons[span].max())
            clusters.append(_cluster_in_doubles(number, blocks, decomposition.weights, epsilon))
    return clusters if all(map(_is_finite, clusters)) else None


def split_block(block: PreciseBlock) -> tuple[Array, Any]:
    """The V⁻¹ΛⱼV for the splitting V, and ‖V⁻¹‖. The caller works at the block's bits.

    V times that number changes the block's basis without enlarging the ε of any other block.
    """
    V = as_arb(block.splitting)
    inverse = V.solve(acb_mat(V.nrows(), V.nrows(), 1), nonstop=True)
    similar = np.array([as_array(inverse * as_arb(each) * V) for each in block.matrices])
    return similar, column_norm(as_array(inverse))


def split_clusters(number: int, block: PreciseBlock, weights: Array, epsilon: Any) -> list[Cluster]:
    """The discs of the parts of a precise block, whose columns of G⁻¹R have the norm ε at most.

    The caller works at the block's bits. Radii are infinite if the splitting is singular.
    """
    similar, stretch = split_block(block)
    clusters = []
    for part in spans(block.sizes):
        own, rest = midpoints(similar[:, part, part]), similar[:, :, part].copy()
        rest[:, part] -= own
        error = epsilon * stretch * column_norm(block.splitting[:, part])
        error += column_norm(rest.reshape(-1, rest.shape[2]))
        error += len(own[0]) * column_norm(own.reshape(-1, 1)) * arb((1, 4 - block.bits))
        combination = np.tensordot(weights.astype(object), own, 1)
        discs = [_disc_in_arb(as_arb(each), error) for each in (*own, combination)]
        clusters.append(_cluster(number, len(combination), discs))
    return clusters


def wider_of_colliding(discs: list[Discs]) -> set[int]:
    """The wider of every two discs, of one component each, that are not proved apart."""
    centers, radii = map(np.array, zip(*(each.doubles() for each in discs), strict=True))
    pairs = zip(*(each.tolist() for each in overlapping(centers, radii[:, 0])), strict=True)
    return {
        i if discs[i].radii[0] > discs[j].radii[0] else j
        for i, j in pairs
        if not discs[i].is_apart_from(discs[j])
    }


@np.errstate(all="ignore")
def is_definite(lifting: Lifting, X: Array) -> bool:
    """True only if the problem is a Hermitian pencil whose L₁ is definite: all its λ are real.

    XᴴL₁X is then Hermitian too. It is definite if the diagonal has one sign and dominates.
    """
    if lifting.hermitian_rows is None:
        return False
    left = times_power_of_two(X.conj().T, lifting.hermitian_rows)
    G = lifting.image(1, X)
    error = dot_error(len(X)) * np.abs(G) + lifting.image_error(1, X)
    H = left @ G
    diagonal = H.diagonal().real * np.sign(H[0, 0].real)
    np.fill_diagonal(H, 0)
    others = np.abs(H).sum(axis=0) + (np.abs(left).sum(axis=0) + FLOOR) @ error + FLOOR
    return bool(np.all((UPWARD * others < diagonal) & np.isfinite(diagonal)))


class _Disc(NamedTuple):
    center: Any
    radius: Any
    power: int


def _cluster(number: int, size: int, discs: list[_Disc]) -> Cluster:
    centers, radii, powers = zip(*discs, strict=True)
    return Cluster(number, size, Discs(centers, radii), max(powers))


def _is_finite(cluster: Cluster) -> bool:
    return all(abs(each) < 1 / FLOOR for each in (*cluster.discs.centers, *cluster.discs.radii))


def _cluster_in_doubles(number: int, blocks: Array, weights: Array, epsilon: float) -> Cluster:
    size = blocks.shape[1]
    # The error of the combination. A center may be rounded too, which a recheck does otherwise.
    rounding = dot_error(len(weights) + size) * float(np.abs(blocks).sum(axis=(0, 1)).max())
    discs = [_disc_in_doubles(each, epsilon + (size > 1) * rounding) for each in blocks]
    if weights.tolist() == [1]:
        return _cluster(number, size, 2 * discs)
    discs.append(_disc_in_doubles(np.tensordot(weights, blocks, 1), UPWARD * (epsilon + rounding)))
    return _cluster(number, size, discs)


def _disc_in_doubles(matrix: Array, epsilon: float) -> _Disc:
    if len(matrix) == 1:
        return _Disc(acb(complex(matrix[0, 0])), arb(2 * _ROOM * epsilon), 1)
    center = np.trace(matrix) / len(matrix)
    N = matrix - center * np.eye(len(matrix))

    def norms() -> Iterator[Any]:
        step = UPWARD * np.linalg.norm(N, 1)
        power, error = N, EPS * step
        while True:
            check_time("enclosing all eigenvalues")
            norm = UPWARD * np.linalg.norm(power, 1)
            yield arb(UPWARD * (norm + error))
            power, error = power @ N, UPWARD * (error + dot_error(len(N)) * norm) * step + FLOOR

    return _Disc(acb(complex(center)), *_radius(arb(epsilon), islice(norms(), len(N))))


def _disc_in_arb(matrix: Any, epsilon: Any) -> _Disc:
    size = matrix.nrows()
    center = (matrix.trace() / size).mid()
    N = matrix - acb_mat(size, size, center)
    powers = accumulate(repeat(N, size), mul)
    return _Disc(center, *_radius(epsilon, (column_norm(as_array(power)) for power in powers)))


def _radius(epsilon: Any, norms: Iterator[Any]) -> tuple[Any, int]:
    """An r with ε·‖(w − N)⁻¹‖ < 1 for all |w| ≥ r, from bounds on ‖N‖, ‖N²‖, …; and their number.

    For any q, it is enough that ε/r + ε‖N‖/r² + … + (ε‖N^(q−1)‖ + ‖N^q‖)/r^q < 1. That holds if
    the p-th term is at most 2⁻ᵖ.
    """
    best, earlier_terms, previous, q = arb.pos_inf(), arb(0), arb(1), 0
    for q, norm in enumerate(norms, 1):
        radius = earlier_terms.max((epsilon * previous + norm).upper().root(q)).upper()
        best = radius if radius < best else best
        if not norm > _NEARLY_ZERO * q * epsilon * previous:
            break
        earlier_terms = earlier_terms.max((epsilon * previous).upper().root(q))
        previous = norm
    return (2 * _ROOM * best).upper(), q
