"""Mathieu's system for the modes of an elliptic membrane; run it to write mathieu.json and .sol.

In elliptic coordinates, the modes that are even about both axes are F(ξ)·G(η), where

    G″ + (a − 2q·cos 2η)·G = 0,     G′(0) = G′(π/2) = 0,
    F″ − (a − 2q·cosh 2ξ)·F = 0,    F′(0) = F(ξ₀) = 0.

With the foci at ±h, the rim is ξ = ξ₀ and the wave number is 2√q / h. The eigenvalues are (a, q).
"""

from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev

import rmeptk


def mathieu_system(angular: int, radial: int, major: float = 2, minor: float = 1) -> rmeptk.System:
    """Chebyshev collocation with this many inner points, for an ellipse with these semi-axes."""
    eta, second_eta = _collocation(angular, np.pi / 2, is_fixed=False)
    xi, second_xi = _collocation(radial, np.arctanh(minor / major), is_fixed=True)
    return rmeptk.System(
        [
            [second_eta, np.eye(angular), np.diag(-2 * np.cos(2 * eta))],
            [second_xi, -np.eye(radial), np.diag(2 * np.cosh(2 * xi))],
        ],
        parameters="a, q",
    )


def _collocation(inner: int, length: float, *, is_fixed: bool) -> tuple[np.ndarray, np.ndarray]:
    """The inner points of [0, length], and the second derivative of functions given there.

    The derivative is zero at 0. At the other end the value is zero if it is fixed, else the
    derivative. These conditions give the values at the ends from the inner ones.
    """
    unit = chebyshev.chebpts2(inner + 2)
    weights = (-1.0) ** np.arange(inner + 2)
    weights[[0, -1]] /= 2
    first = weights / weights[:, None] / (unit[:, None] - unit + np.eye(inner + 2)) * (2 / length)
    first -= np.diag(first.sum(axis=1))
    conditions = np.array([first[0], np.eye(inner + 2)[-1] if is_fixed else first[-1]])
    ends = -np.linalg.solve(conditions[:, [0, -1]], conditions[:, 1:-1])
    second = (first @ first)[1:-1]
    return (unit[1:-1] + 1) * (length / 2), second[:, 1:-1] + second[:, [0, -1]] @ ends


if __name__ == "__main__":
    system, stem = mathieu_system(14, 14), Path(__file__)
    rmeptk.save(system, stem.with_suffix(".json"))
    eigenvalues = sorted(rmeptk.solve(system).eigenvalues.tolist(), key=lambda each: abs(each[1]))
    lines = (",".join(f"{z if z.imag else z.real:.13g}" for z in each) for each in eigenvalues)
    stem.with_suffix(".sol").write_text("\n".join(lines) + "\n")
