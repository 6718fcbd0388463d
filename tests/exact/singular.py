"""Counts and multiplicities from Singular, which shares nothing with rmeptk."""

import shutil
import subprocess
from typing import NamedTuple

INSTALLED = shutil.which("Singular") is not None
# Singular factors only below 2²⁹. This is 3 modulo 4, so i² + 1 stays irreducible.
PRIME = 536870879

# The length of N at a zero-dimensional prime P is where that of N/PʲN stops growing.
_DESCRIBE = """
LIB "primdec.lib";
proc describe(module M, matrix A) {
  string line = string(dim(std(M))) + " " + string(vdim(std(M)));
  if (dim(std(M)) >= 0 && dim(std(M)) < nvars(basering)) {
    list primes = minAssGTZ(std(quotient(M, freemodule(ncols(A)))));
    int c, last; ideal P; module Q;
    for (c = 1; c <= size(primes); c++) {
      P = std(primes[c]);
      if (dim(P) == 0) {
        Q = freemodule(ncols(A)); last = -1;
        while (vdim(Q) != last) { last = vdim(Q); Q = std(M + P * Q); }
        line = line + " " + string(vdim(P)) + " " + string(last div vdim(P));
      }
    }
  }
  print(line);
}
"""


class Answer(NamedTuple):
    dimension: int
    finite: int | None
    multiplicities: list[int]  # of each isolated eigenvalue, sorted


def definitions(problem, characteristic=PRIME):
    """Singular's commands for the ring, the matrix A, and the module M of its rows.

    For a system, M presents the tensor product of the equations' quotients.
    """
    field = characteristic if problem.is_real else f"({characteristic},i)"
    first, *others = (_matrix(each, f"W{index}") for index, each in enumerate(problem.equations))
    products = (
        f"{each} M = module(tensor(matrix(M), unitmat(ncols(W{index}))))"
        f" + module(tensor(unitmat(nrows(M)), transpose(W{index})));"
        for index, each in enumerate(others, 1)
    )
    return f"""
        {'LIB "matrix.lib";' if others else ""}
        ring R = {field}, (x(1..{problem.k})), (dp,C);
        {"" if problem.is_real else "minpoly = i^2+1;"}
        {first} module M = transpose(W0); {"".join(products)}
        matrix A = transpose(matrix(M));
    """


def _matrix(equation, name):
    entries = [["0"] * equation.n for _ in range(equation.rows)]
    for exponent, matrix in equation.exact_coefficients.items():
        monomial = "".join(f"*x({i})^{power}" for i, power in enumerate(exponent, 1) if power)
        for (row, column), (real, imag) in matrix.nonzero().items():
            number = _number(real) + (f"+{_number(imag)}*i" if imag else "")
            entries[row][column] += f"+({number}){monomial}"
    listed = ",".join(entry for row in entries for entry in row)
    return f"matrix {name}[{equation.rows}][{equation.n}] = {listed};"


def run(script):
    """The lines that Singular prints."""
    command = ["Singular", "-q", "--no-rc"]
    done = subprocess.run(
        command, input=script + "quit;", capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0 and "?" not in done.stdout, done.stdout + done.stderr
    return [line for line in done.stdout.splitlines() if not line.startswith("//")]


def answers(problems):
    """The `Answer` modulo `PRIME` for each problem; none may have a column of zeros."""
    script = "".join(f"{definitions(each)} describe(M, A); kill R;" for each in problems)
    found = []
    for line in run(_DESCRIBE + script):
        dimension, finite, *pairs = map(int, line.split())
        listed = [
            m for points, m in zip(pairs[::2], pairs[1::2], strict=True) for _ in range(points)
        ]
        found.append(Answer(dimension, finite if finite >= 0 else None, sorted(listed)))
    assert len(found) == len(problems)
    return found


def _number(fraction):
    return f"number({fraction.numerator})/number({fraction.denominator})"
