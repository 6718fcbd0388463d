"""Systems that are far from generic: leaky waves in plates, and double eigenvalues."""

from functools import cache
from pathlib import Path

import numpy as np
import scipy.io

from rmeptk import System

#: For each plate: what each outside wave travels in, a fluid or a solid; the number of simple
#: eigenvalues; and the multiplicity of the wavenumber 0.
PLATES = {
    "brass-water": ("f", 84, 0),
    "brass-teflon": ("ss", 340, 16),
    "titanium": ("ssss", 928, 64),
}


_matrices = cache(scipy.io.loadmat)


def leaky_plate(file: Path, megahertz: float) -> System:
    """Leaky waves as a linear system in ik, one parameter for each outside wave, and (ik)².

    The file has the matrices of Gravenkamp, Plestenjak, Kiefer and Jarlebring (2024).
    """
    data, media, omega = _matrices(file), PLATES[file.stem][0], 2 * np.pi * megahertz
    zero = np.zeros((2, 2))
    equations = [
        [omega**2 * data["M"] - data["E2"], data["E1"], *data["R"].ravel(), data["E0"]],
        [[[0, 0], [0, 1]], [[0, 1], [1, 0]], *[zero] * len(media), [[1, 0], [0, 0]]],
    ]
    for j, (medium, speed) in enumerate(zip(media, data["c"].ravel(), strict=True)):
        constant = [[0, -((omega / speed) ** 2)], [medium == "f", 0]]
        own = [np.eye(2) if i == j else zero for i in range(len(media))]
        equations.append([constant, zero, *own, [[0, -1], [medium == "s", 0]]])
    return System([[np.asarray(matrix, float) for matrix in each] for each in equations])


def random_pencil(n: int, seed: int, integers: bool = False) -> np.ndarray:
    """A and B, of shape (2, n, n)."""
    rng = np.random.default_rng([n, seed])
    return rng.integers(-9, 10, (2, n, n)) if integers else rng.standard_normal((2, n, n))


def double_eigenvalue_systems(A: np.ndarray, B: np.ndarray) -> tuple[System, System]:
    """Singular systems whose n(n − 1) regular eigenvalues make μ a double eigenvalue of A + λB.

    With W = A + λB − μI, the second equation is W² in one, and [W, 0; −I, W] in the other.
    """
    identity = np.eye(len(A), dtype=A.dtype)
    square = {(0, 0): A @ A, (1, 0): A @ B + B @ A, (2, 0): B @ B}
    square |= {(0, 1): -2 * A, (1, 1): -2 * B, (0, 2): identity}
    chain = [np.kron(np.eye(2, dtype=int), matrix) for matrix in (A, B, -identity)]
    chain[0][len(A) :, : len(A)] = -identity
    return System([[A, B, -identity], square]), System([[A, B, -identity], chain])


def double_eigenvalues(A: np.ndarray, B: np.ndarray, points: np.ndarray) -> int:
    """At how many different points (λ, μ) two eigenvalues of A + λB are μ, to about 8 digits."""
    sizes = 1 + np.abs(points).sum(axis=1)
    offsets = np.linalg.eigvals(A + points[:, :1, None] * B) - points[:, 1:]
    pair = np.take_along_axis(offsets, np.abs(offsets).argsort(axis=1)[:, :2], axis=1)
    pair /= sizes[:, None]
    is_double = (np.abs(pair.sum(axis=1)) < 1e-8) & (np.abs(pair.prod(axis=1)) < 1e-8)
    is_near = np.abs(points[:, None] - points).max(axis=2) < 1e-7 * sizes
    return int(np.sum(is_double & ~np.tril(is_near, -1).any(axis=1)))
