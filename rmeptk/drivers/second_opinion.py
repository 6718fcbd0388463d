"""`reference` by the mpmath oracle, which shares nothing with the proofs."""

from rmeptk.base.arguments import flag, optional_flag
from rmeptk.errors import InputError
from rmeptk.problem import Problem, require_problem
from rmeptk.results import Evidence, Reference

_NOTE = "Two runs of mpmath.eig agree to these digits. The radii are estimates."


def reference_by_mpmath(
    problem: Problem, digits: int, singular: object, prove: object
) -> Reference:
    """The eigenvalues of `rmeptk.symbolic.eigenvalues`, without eigenvectors."""
    from rmeptk.symbolic.spectrum import distinct_eigenvalues

    require_problem(problem, or_system=True)
    if optional_flag(prove, "prove"):
        raise InputError("the method mpmath proves nothing: use the default method for a proof")
    if flag(singular, "singular"):
        raise InputError("the method mpmath takes no singular pencil: use the default method")
    found = distinct_eigenvalues(problem, digits)
    return Reference(
        tuple(each.components for each in found),
        tuple(each.multiplicity for each in found),
        tuple(each.difference for each in found),
        digits,
        Evidence.NUMERICAL,
        (_NOTE,),
    )
