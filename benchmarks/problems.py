"""The problems that more than one benchmark uses."""

import math
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np

import rmeptk
from rmeptk import RMEP, System
from rmeptk.problem.monomials import monomials_up_to

#: The d, k and n of random problems with 450 to 1,500 eigenvalues.
GENERIC = [(1, 2, 50), (1, 3, 20), (1, 4, 12), (1, 6, 6), (2, 2, 20), (2, 3, 6)]
#: The sizes of random square systems.
SQUARE = [(30, 30), (10, 10, 10)]
#: The number of points, and the degree.
HEINE_STIELTJES = [(3, 20), (3, 30), (4, 12), (4, 15), (5, 10)]
#: The system's order, and the model's.
H2 = [(20, 2), (30, 2), (14, 3), (8, 4), (10, 4)]
SEEDS = range(3)


def random_problem(d: int, k: int, n: int, seed: int = 0) -> RMEP:
    """Every monomial up to degree d, with standard normal entries."""
    rng = np.random.default_rng(seed)
    return RMEP({term: rng.standard_normal((n + k - 1, n)) for term in monomials_up_to(k, d)})


def random_system(sizes: tuple[int, ...]) -> System:
    """Linear, with standard normal entries."""
    rng = np.random.default_rng(0)
    return System([rng.standard_normal((len(sizes) + 1, n, n)) for n in sizes])


def stable_system(n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """`numerator_and_poles`, with the denominator's coefficients in doubles."""
    numerator, poles = numerator_and_poles(n, seed)
    return numerator, np.poly(poles).real


def numerator_and_poles(n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A standard normal numerator, and poles uniform in (−1.5, −0.2) ± (0.2, 2)i, or one real."""
    rng = np.random.default_rng(seed)
    poles = rng.uniform(-1.5, -0.2, n // 2) + 1j * rng.uniform(0.2, 2, n // 2)
    numerator = rng.standard_normal(n)
    return numerator, np.r_[poles, poles.conj(), rng.uniform(-1.5, -0.2, n % 2)]


def rod(n: int) -> tuple[np.ndarray, ...]:
    """A, B and C for convection and diffusion on a line."""
    weights = np.sqrt(np.arange(1.0, n + 1))[:, None]
    return 330 * np.eye(n, k=1) + 270 * np.eye(n, k=-1) - 700.1 * np.eye(n), weights, weights.T


def damped_modes(m: int) -> tuple[np.ndarray, ...]:
    """A, B and C of m oscillators with 2% of damping."""
    omega = np.arange(1.0, m + 1) ** 1.5 + 4
    A = np.block([[np.zeros((m, m)), np.eye(m)], [-np.diag(omega**2), -np.diag(0.04 * omega)]])
    weights = np.r_[np.zeros(m), np.ones(m)][:, None]
    return A, weights, weights.T


def polynomials() -> dict[str, RMEP]:
    """With exact coefficients, in the monomial basis."""
    named = {
        "Wilkinson, 50": math.prod(flint.fmpq_poly([-root, 1]) for root in range(1, 51)),
        "Legendre, 64": flint.fmpq_poly.legendre_p(64),
        "Chebyshev, 80": flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(80)),
    }
    return {
        name: RMEP({(j,): [[Fraction(int(c.p), int(c.q))]] for j, c in enumerate(f.coeffs()) if c})
        for name, f in named.items()
    }


def ill_conditioned() -> dict[str, list[RMEP]]:
    """Each is one problem, or one for each seed."""
    cases = {name: [problem] for name, problem in polynomials().items()}
    for m, n in HEINE_STIELTJES:
        problem = rmeptk.models.heine_stieltjes_problem(list(range(m)), Fraction(1, 2), n)
        cases[f"Heine–Stieltjes ({m}, {n})"] = [problem]
    problem = rmeptk.models.heine_stieltjes_problem([1, 2, 4], 1, 40)
    cases["Heine–Stieltjes at 1, 2, 4, degree 40"] = [problem]
    for n, r in H2:
        cases[f"H2 ({n}, {r})"] = [
            rmeptk.models.h2_problem(*stable_system(n, seed), r) for seed in SEEDS
        ]
    return cases


def stored(folder: Path) -> dict[str, RMEP]:
    """The problems in a folder of MacaulayLab's files; none if it is absent."""
    if not folder.is_dir():
        print(f"\n{folder} is absent, so its problems are skipped.")
    return {path.stem: rmeptk.load(path) for path in sorted(folder.glob("*.csv"))}
