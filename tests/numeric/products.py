"""Problems whose eigenvalues are known in closed form."""

from itertools import combinations, product

import numpy as np

from rmeptk import RMEP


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
    coefficients = {}
    for row, forms in enumerate(factors):
        for variables in product(range(k + 1), repeat=len(forms)):
            exponent = tuple(variables.count(j) for j in range(1, k + 1))
            matrix = coefficients.setdefault(exponent, np.zeros_like(B))
            matrix[row] += np.prod(forms[range(len(forms)), variables]) * B[row]
    systems = np.array([forms for rows in combinations(factors, k) for forms in product(*rows)])
    return RMEP(coefficients), np.linalg.solve(systems[:, :, 1:], -systems[:, :, :1])[:, :, 0]
