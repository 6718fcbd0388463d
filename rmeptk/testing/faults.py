"""What is wrong with a list of eigenvalues, in words."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from rmeptk.base.arrays import Array
from rmeptk.problem import PolynomialMatrix, Problem, System
from rmeptk.problem.entries import ExactMatrix
from rmeptk.results import plural
from rmeptk.testing.expectation import MOST_ALLOWED, Expectation

_MOST_LINES = 20


def find_faults(expected: Expectation, claimed: Any) -> list[str]:
    """A headline and a line for each fault; nothing if the claims match one to one."""
    k = expected.eigenvalues.shape[1]
    claims = _as_array(claimed, k)
    if claims.ndim != 2 or claims.shape[1] != k:
        found = f"one of shape {claims.shape}" if claims.ndim else f"{claimed!r:.60}"
        return [f"expected an array of shape (N, {k}), not {found}"]
    parts, allowed = expected.errors(claims), expected.allowed
    errors, within = parts.max(axis=2), np.all(parts <= allowed, axis=2)
    right = _matching(errors, within)
    if len(right) == len(claims) == len(allowed):
        return []
    near = errors <= MOST_ALLOWED  # a claim with a right digit was meant for that eigenvalue
    near[list(right)] = near[:, list(right.values())] = False
    meant = _matching(errors, near)
    lines = [
        f"missing:    {_text(expected.eigenvalues[j])}"
        for j in sorted({*range(len(allowed))} - {*right.values(), *meant.values()})
    ]
    for i in sorted({*range(len(claims))} - {*right}):
        if (j := meant.get(i)) is not None:
            worst = np.argmax(parts[i, j] / allowed[j])
            lines.append(
                f"inaccurate: {_text(claims[i])} for {_text(expected.eigenvalues[j])}: "
                + _comparison(parts[i, j, worst], allowed[j, worst])
            )
        else:
            status = "duplicate: " if within[i].any() else "spurious:  "
            lines.append(f"{status} {_text(claims[i])}")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"... and {len(lines) - _MOST_LINES:,} more"]
    headline = (
        f"the problem has {plural(len(allowed), 'eigenvalue')}, and the list has "
        f"{len(claims):,}, with {len(right):,} right:"
    )
    return [headline, *(f"  {line}" for line in lines)]


def excess(expected: Expectation, claimed: Any) -> float:
    """How plainly a list is wrong: its worst error as a multiple of the allowed one."""
    claims = _as_array(claimed, expected.eigenvalues.shape[1])
    if claims.shape != expected.eigenvalues.shape:
        return np.inf
    with np.errstate(over="ignore"):
        ratios = (expected.errors(claims) / expected.allowed).max(axis=2)
    pairs = linear_sum_assignment(np.clip(ratios, 1, 1e6))
    return float(ratios[pairs].max(initial=0))


def snippet(problem: Problem) -> str:
    """Python that builds exactly this problem."""
    if isinstance(problem, System):
        equations = ", ".join(map(_terms, problem.equations))
        return f"from rmeptk import System\nproblem = System([{equations}])"
    return f"from rmeptk import RMEP\nproblem = RMEP({_terms(problem)})"


def _terms(equation: PolynomialMatrix) -> str:
    terms = equation.exact_coefficients.items()
    return "{\n" + "".join(f"    {key}: {_entries(matrix)},\n" for key, matrix in terms) + "}"


def _as_array(claimed: Any, k: int) -> Array:
    """The claims, of shape (N, k) if they can be read so. MATLAB's [] is of shape (0, 0)."""
    try:
        claims = np.asarray(getattr(claimed, "eigenvalues", claimed), dtype=complex)
    except (TypeError, ValueError, OverflowError):
        return np.array(0j)
    return claims.reshape(-1, k) if not claims.size or (claims.ndim == 1 and k == 1) else claims


def _comparison(error: float, allowed: float) -> str:
    """With as many digits as tell the two apart."""
    digits = next((d for d in range(1, 16) if f"{error:.{d}e}" != f"{allowed:.{d}e}"), 16)
    return f"the error is {error:.{digits}e}, and {allowed:.{digits}e} is allowed"


def _matching(errors: Array, permitted: Array) -> dict[int, int]:
    """From claims to eigenvalues, as many permitted pairs as there can be, and the nearest such."""
    costs = np.where(permitted, np.minimum(errors, 1), 1 + len(errors))
    pairs = zip(*linear_sum_assignment(costs), strict=True)
    return {int(i): int(j) for i, j in pairs if permitted[i, j]}


def _entries(matrix: ExactMatrix) -> list[list[Any]]:
    differs = matrix.differs()

    def literal(i: int, j: int, value: complex) -> Any:
        if differs[i, j]:
            return str(matrix[i, j])
        if value.imag:
            return value
        return int(value.real) if value.real.is_integer() and abs(value) < 1e16 else value.real

    rows = enumerate(matrix.rounded.tolist())
    return [[literal(i, j, value) for j, value in enumerate(row)] for i, row in rows]


def _text(point: Array) -> str:
    parts = (f"{z.real + 0:.12g}" + f"{z.imag:+.12g}j" * bool(z.imag) for z in point.tolist())
    return f"({', '.join(parts)})"
