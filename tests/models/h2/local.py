"""Independent routes in doubles: errors by a Lyapunov equation, and local methods."""

import numpy as np
from scipy import linalg, optimize, signal


def random_system(n, seed):
    rng = np.random.default_rng(seed)
    poles = -rng.uniform(0.05, 1.5, n // 2) + 1j * rng.uniform(0.2, 3, n // 2)
    return rng.standard_normal(n), np.poly([*poles, *poles.conj(), *[-1.0] * (n % 2)]).real


def realized(b, a):
    A = linalg.companion(a) if len(a) > 2 else -np.array([a[1:]]) / a[0]
    return A, np.eye(len(A), 1), np.r_[np.zeros(len(A) - len(b)), b][None] / a[0]


def lyapunov_error(b, a, top, below):
    (A, B, C), (Ar, Br, Cr) = realized(b, a), realized(top, below)
    A, B, C = linalg.block_diag(A, Ar), np.vstack([B, Br]), np.hstack([C, -Cr])
    return np.sqrt((C @ linalg.solve_continuous_lyapunov(A, -B @ B.T) @ C.T).item())


def least_error(b, a, below):
    """That of the best model with a denominator, from the Gramian of both systems' states."""
    (A, B, C), (Ar, Br, _) = realized(b, a), realized([1], below)
    n, inputs = len(A), np.vstack([B, Br])
    P = linalg.solve_continuous_lyapunov(linalg.block_diag(A, Ar), -inputs @ inputs.T)
    return np.sqrt(
        (C @ (P[:n, :n] - P[:n, n:] @ np.linalg.solve(P[n:, n:], P[n:, :n])) @ C.T).item()
    )


def irka(b, a, shifts):
    """The model at which the iterative rational Krylov algorithm stops; None if it does not."""
    A, B, C = realized(b, a)
    for _ in range(300):
        V = np.hstack([np.linalg.solve(s * np.eye(len(A)) - A, B) for s in shifts])
        W = np.vstack([C @ np.linalg.inv(s * np.eye(len(A)) - A) for s in shifts])
        W = np.linalg.lstsq(W @ V, W)[0]
        before, shifts = shifts, -np.linalg.eigvals(W @ A @ V)
        if np.allclose(np.poly(before), np.poly(shifts), rtol=1e-9, atol=0):
            below = np.poly(-shifts).real
            top = (np.poly(W @ A @ V - W @ B @ C @ V).real - below)[1:]
            return (top, below) if shifts.real.min() > 0 else None
    return None


def truncated_poles(b, a, r):
    """Of the balanced truncation."""
    A, B, C = realized(b, a)
    P, Q = (linalg.solve_continuous_lyapunov(X, -Y @ Y.T) for X, Y in ((A, B), (A.T, C.T)))
    values, T = np.linalg.eig(P @ Q)
    kept = np.argsort(-values.real)[:r]
    return np.linalg.eigvals(np.linalg.inv(T)[kept] @ A @ T[:, kept])


def descent(b, a, r, rng):
    """The error at which BFGS ends, from a random stable denominator."""
    omega = np.tan(np.pi / 2 * (np.arange(1500) + 0.5) / 1500)
    weights = np.sqrt((1 + omega**2) / 3000)  # the midpoint rule for (1/π)∫ dω
    full = signal.freqs(b, a, omega)[1] * weights

    def model(x):
        factors = [np.r_[1, np.exp(np.clip(x[i : i + 2], -9, 9))] for i in range(0, r, 2)]
        below = np.ones(1)
        for factor in factors:
            below = np.convolve(below, factor)
        basis = np.vander(1j * omega, r) * (weights / np.polyval(below, 1j * omega))[:, None]
        basis, target = np.vstack([basis.real, basis.imag]), np.r_[full.real, full.imag]
        top = np.linalg.lstsq(basis, target)[0]
        return top, below, np.linalg.norm(basis @ top - target)

    end = optimize.minimize(lambda x: np.log(model(x)[2]), rng.normal(0, 2, r)).x
    return lyapunov_error(b, a, *model(end)[:2])
