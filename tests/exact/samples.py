"""Problems for the tests of the exact layer."""

from itertools import combinations

import flint
import numpy as np
import sympy

from rmeptk import RMEP, NormalRankError, System
from rmeptk.problem.monomials import monomials_up_to

x, y, z = sympy.symbols("x y z")


def matrix(rows, symbols=(x, y)):
    return RMEP.from_sympy(sympy.Matrix(rows), symbols)


def system(*polynomials, symbols=(x, y)):
    return matrix([[each] for each in polynomials], symbols)


def degenerate(seed, count):
    """Sparse problems with tiny entries: many have curves, multiple eigenvalues or none."""
    rng, problems = np.random.default_rng(seed), []
    while len(problems) < count:
        n, k, d = rng.integers(1, 4), rng.integers(1, 4), rng.integers(1, 4)
        if n * k * d > 9:
            continue
        terms = monomials_up_to(int(k), int(d))
        shape = (len(terms), n + k - 1 + (rng.random() < 0.2), n)
        entries = rng.choice([-2, -1, 1, 1, 2], shape)
        if rng.random() < 0.2:
            entries = entries * rng.choice([1, 1j], shape)
        entries = entries * (rng.random(shape) < rng.uniform(1, 3) / (len(terms) * n**0.7))
        if entries.any(axis=(0, 1)).all():
            try:
                problems.append(RMEP(dict(zip(terms, entries, strict=True))))
            except NormalRankError:
                continue
    return problems


def degenerate_systems(seed, count):
    """The same for square and mixed systems in two or three parameters."""
    rng, systems = np.random.default_rng(seed), []
    while len(systems) < count:
        conditions = [(1, 1), (1, 1), (1, 2), (1, 1, 1)][rng.integers(4)]
        terms = monomials_up_to(sum(conditions), int(rng.integers(1, 5 - sum(conditions))))
        unit = rng.choice([1, 1, 1, 1, 1j])
        stacks = []
        for own in conditions:
            n = rng.integers(1, 3)
            entries = rng.choice([-2, -1, 1, 1, 2 * unit], (len(terms), n + own - 1, n))
            stacks.append(entries * (rng.random(entries.shape) < 2 / (len(terms) * n**0.7)))
        if all(stack.any(axis=(0, 1)).all() for stack in stacks):
            systems.append(System([dict(zip(terms, stack, strict=True)) for stack in stacks]))
    return systems


def disguised(problem, seed):
    """The same module, with polynomial multiples of rows added to others: degrees fall far."""
    rng = np.random.default_rng(seed)
    rows, symbols = problem.to_sympy()
    rows = sympy.Matrix(rows)
    for _ in range(3 if problem.rows > 1 else 0):
        target, source = rng.choice(problem.rows, 2, replace=False).tolist()
        factor = sympy.prod(rng.choice(symbols, 2)) + int(rng.integers(-2, 3))
        rows[target, :] += factor * rows[source, :]
    return RMEP.from_sympy(rows.expand(), symbols)


def minors_vanish(problem, point, bits):
    """Whether the ball of every maximal minor of M at these balls holds zero."""
    with flint.ctx.workprec(2 * bits):
        rows = [[flint.acb(0)] * problem.n for _ in range(problem.rows)]
        for exponent, term in problem.exact_coefficients.items():
            monomial = flint.acb(1)
            for value, power in zip(point, exponent, strict=True):
                monomial *= value**power
            for (i, j), number in term.nonzero().items():
                parts = (flint.fmpq(part.numerator, part.denominator) for part in number)
                rows[i][j] += flint.acb(*parts) * monomial
        minors = (flint.acb_mat(list(chosen)).det() for chosen in combinations(rows, problem.n))
        return all(minor.contains(0) for minor in minors)
