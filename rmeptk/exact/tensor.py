"""A system as one matrix, for exact algebra."""

from math import prod

import numpy as np

from rmeptk.problem import RMEP, Problem, assembled_terms


def tensor_problem(problem: Problem) -> RMEP:
    """The matrices I ⊗ … ⊗ Wᵢ(λ) ⊗ … ⊗ I, stacked: the same eigenvalues and multiplicities."""
    if isinstance(problem, RMEP):
        return problem
    sizes = [equation.n for equation in problem.equations]
    columns = np.arange(prod(sizes))
    copies = []
    for i, equation in enumerate(problem.equations):
        places = np.moveaxis(columns.reshape(prod(sizes[:i]), sizes[i], -1), 1, 2)
        copies += [(equation, own) for own in places.reshape(-1, sizes[i])]
    return RMEP(assembled_terms(copies, len(columns)))
