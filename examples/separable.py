"""An elliptic membrane and an ellipsoid, as equations for `rmeptk.models.sturm_liouville`."""

import numpy as np


def membrane(major: float, minor: float) -> list[dict]:
    """The modes that are even about both axes, in (λ, μ). The wave number is 2√μ / √(a² − b²)."""
    angular = {
        "interval": (0, np.pi / 2),
        "weights": [1, lambda t: -2 * np.cos(2 * t)],
        "ends": ("neumann", "neumann"),
    }
    radial = {
        "interval": (0, np.arctanh(minor / major)),
        "weights": [-1, lambda s: 2 * np.cosh(2 * s)],
        "ends": ("neumann", "dirichlet"),
    }
    return [angular, radial]


def ellipsoid(x: float, y: float, z: float) -> list[dict]:
    """The modes that are even about all three planes, in (λ, μ, η), for semi-axes x < y < z.

    The wave number is 2√η / √(z² − y²).
    """
    c, e = (z**2 - x**2) / (z**2 - y**2), z**2 / (z**2 - y**2)

    def p(t: np.ndarray) -> np.ndarray:
        return np.sqrt(abs(t * (t - 1) * (t - c)))

    def equation(interval: tuple[float, float], sign: int, last_end: str) -> dict:
        weights = [lambda t, power=power: sign * t**power / p(t) for power in range(3)]
        return {"interval": interval, "p": p, "weights": weights, "ends": ("natural", last_end)}

    return [
        equation((c, e), 1, "dirichlet"),
        equation((1, c), -1, "natural"),
        equation((0, 1), 1, "natural"),
    ]
