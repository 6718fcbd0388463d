"""Counts from SymPy's Gröbner basis of the maximal minors, a route that rmeptk does not take.

With n + k − 1 rows and finitely many eigenvalues, the quotient by the minors has the same length
as the quotient by the rows of M (Buchsbaum and Rim), so it counts with the same multiplicities.
"""

from itertools import combinations, product

import sympy
from sympy.polys.groebnertools import groebner
from sympy.polys.matrices import DomainMatrix


def minors_basis(problem):
    """The reduced basis; empty when the normal rank is below n."""
    matrix, symbols = problem.to_sympy()
    ring = sympy.ring(symbols, sympy.QQ if problem.is_real else sympy.QQ_I, "grevlex")[0]
    rows = [[ring(entry) for entry in row] for row in matrix.tolist()]
    minors = [
        DomainMatrix(list(chosen), (problem.n,) * 2, ring.to_domain()).det()
        for chosen in combinations(rows, problem.n)
    ]
    return groebner([each for each in minors if each], ring)


def standard_monomials(basis):
    """Those that no leading monomial divides; None if there are infinitely many."""
    leading = [each.LM for each in basis]
    powers = [[m[j] for m in leading if m[j] == sum(m)] for j in range(len(leading[0]))]
    if not all(powers):
        return None
    return [
        monomial
        for monomial in product(*(range(min(each)) for each in powers))
        if not any(all(a >= b for a, b in zip(monomial, m, strict=True)) for m in leading)
    ]


def eliminants(basis):
    """For each parameter, the coefficients of Π (t − λⱼ) over the eigenvalues, highest first."""
    monomials, ring = standard_monomials(basis), basis[0].ring
    found = []
    for parameter in ring.gens:
        images = [(parameter * ring({m: ring.domain.one})).rem(basis) for m in monomials]
        rows = [[image.get(m, ring.domain.zero) for m in monomials] for image in images]
        found.append(DomainMatrix(rows, (len(rows),) * 2, ring.domain).charpoly())
    return found


def groebner_counts(problem):
    """The number of eigenvalues with and without multiplicity; None if they are not finite."""
    basis = minors_basis(problem)
    monomials = standard_monomials(basis)
    if monomials is None:
        return None, None
    # Adding the squarefree parts of the eliminants gives the radical (Seidenberg).
    ring = basis[0].ring
    squarefree = []
    for parameter, coefficients in zip(ring.gens, eliminants(basis), strict=True):
        terms = (parameter**power * each for power, each in enumerate(reversed(coefficients)))
        squarefree.append(sum(terms, ring.zero).sqf_part().rem(basis))
    radical = groebner([*basis, *filter(None, squarefree)], ring)
    return len(monomials), len(standard_monomials(radical))
