"""Problems whose eigenvalues are known in closed form."""

from itertools import combinations, product

import numpy as np

from rmeptk import RMEP, System


def product_problem(n, k, d=1, *, degrees=None, seed=0, complex_entries=False):
    """M(λ) = diag(pᵢ(λ))·B and its eigenvalues, where pᵢ is a product of random linear forms.

    M loses rank where k of the pᵢ vanish. `degrees` are those of the pᵢ, all d by default.
    """
    rng = np.random.default_rng(seed)

    def normal(*shape):
        real = rng.standard_normal(shape)
        return real + 1j * rng.standard_normal(shape) if complex_entries else real

    factors = [normal(degree, k + 1) for degree in degrees or [d] * (n + k - 1)]
    return problem_of_factors(factors, normal(n + k - 1, n))


def problem_of_factors(factors, B):
    """The same for given forms: the rows of `factors[i]` are those of pᵢ, constant first."""
    k = len(B) - B.shape[1] + 1
    sets = [forms for rows in combinations(factors, k) for forms in product(*rows)]
    return RMEP(_coefficients(factors, B, k)), _intersections(sets)


def product_system(equations, *, seed=0, complex_entries=False):
    """A system of such matrices, given as (columns, conditions, degree), and its eigenvalues."""
    rng, k = np.random.default_rng(seed), sum(conditions for _, conditions, _ in equations)
    matrices, choices = [], []
    for n, conditions, d in equations:
        factors = rng.standard_normal((n + conditions - 1, d, k + 1))
        if complex_entries:
            factors = factors + 1j * rng.standard_normal(factors.shape)
        B = rng.standard_normal((len(factors), n)).astype(factors.dtype)
        mixing = np.linalg.qr(rng.standard_normal((len(B), len(B))))[0]
        matrices.append({term: mixing @ A for term, A in _coefficients(factors, B, k).items()})
        sets = combinations(factors, conditions)
        choices.append([forms for rows in sets for forms in product(*rows)])
    return System(matrices), _intersections([sum(chosen, ()) for chosen in product(*choices)])


def _coefficients(factors, B, k):
    coefficients = {}
    for row, forms in enumerate(factors):
        for variables in product(range(k + 1), repeat=len(forms)):
            exponent = tuple(variables.count(j) for j in range(1, k + 1))
            matrix = coefficients.setdefault(exponent, np.zeros_like(B))
            matrix[row] += np.prod(forms[range(len(forms)), variables]) * B[row]
    return coefficients


def _intersections(sets_of_forms):
    systems = np.array(sets_of_forms)
    return np.linalg.solve(systems[:, :, 1:], -systems[:, :, :1])[:, :, 0]
