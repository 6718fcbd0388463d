"""Prove again what a certificate of rmeptk states. Usage: python checker.py CERTIFICATE.json

This file stands alone: it needs python-flint 0.9, and nothing of rmeptk. All numbers are Arb balls,
for which a comparison is true only if it holds for every point. A file's hints (scaling, bits,
vectors, weights) only say where to look: a wrong hint can make a proof fail, but never pass.

The sections go from reading a file, over the tools of a proof, to a check for each kind of
certificate. The table `FORMATS` at the end names those checks; start reading at one of them.

Exit status: 0 all is proved; 1 a statement, a proof or a claim is false; 2 the file is unreadable;
3 a part is not rechecked. The format: docs/reference/certificates.md.
"""

import json
import operator
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache, partial, reduce
from itertools import chain, combinations, combinations_with_replacement, groupby, pairwise, product
from math import comb, prod
from string import ascii_lowercase
from typing import Any, NamedTuple

from flint import (
    acb,
    acb_mat,
    arb,
    arb_mat,
    arb_poly,
    arf,
    ctx,
    fmpq,
    fmpq_mat,
    fmpq_mpoly_ctx,
    fmpq_poly,
    fmpz,
    fmpz_poly,
)

HOLDS, FALSE, UNREADABLE, NOT_RECHECKED = range(4)

MAX_BYTES = 10**8  # of a file
MAX_LENGTH = 10**5  # of a list
MAX_DIGITS = 2 * 10**5  # of a numeral
MAX_DEGREE = 10**4
MAX_BITS = 2**17  # of a precision
MAX_MEMORY = 2**34  # in bits
MAX_ORDER = 4000  # of the matrices for clusters
MAX_GROUPS = 12  # of parameters, in Bézout's bound
MAX_EXPANSION = 4 * 10**6  # the work of expanding a determinant

Balls = list[Any]
Exponent = tuple[int, ...]


# Outcomes
# ========


class Finding(NamedTuple):
    """A line of the report: a statement that is confirmed, or else is not rechecked."""

    is_confirmed: bool
    text: str


class Stop(Exception):
    """The end of a recheck. Its arguments are an exit status and the reason."""


def require(condition: object, reason: str, status: int = UNREADABLE) -> None:
    if not condition:
        raise Stop(status, reason)


# Reading JSON, whose numbers all arrive as text
# ==============================================


def fields(value: Any, keys: str, optional: str = "") -> list[Any]:
    """The values at these keys. Any other key must be `optional`: nothing is passed over."""
    reason = f"expected an object with the keys: {keys}"
    require(isinstance(value, dict), reason)
    require(set(value) - set(optional.split()) == set(keys.split()), reason)
    return [value[key] for key in keys.split()]


def items(value: Any, length: int | None = None) -> Any:
    """A list, which must have the `length` if one is given."""
    reason = f"expected a list of {length or f'at most {MAX_LENGTH}'} items"
    require(isinstance(value, list) and len(value) <= MAX_LENGTH, reason)
    require(length is None or len(value) == length, reason)
    return value


def whole(text: Any, least: int, most: int) -> int:
    """A whole number in a range."""
    reason = f"{text!a:.60} is not in {least}..{most}"
    require(isinstance(text, str) and re.fullmatch("-?[0-9]{1,18}", text), reason)
    require(least <= int(text) <= most, reason)
    return int(text)


def without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object of JSON. Two readers of a file could take different values for a repeated key."""
    require(len(dict(pairs)) == len(pairs), "a key is given twice")
    return dict(pairs)


# Reading numbers
# ===============

# A decimal, and its denominator if it has one.
RATIONAL = r"([+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,6})?)(?:/([0-9]+))?"
# A real part, an imaginary part, or both.
NUMERAL = re.compile(rf"(?=.)(?:{RATIONAL}(?=[+-]|\Z))?(?:{RATIONAL}i)?")
TOKEN = re.compile(r"[0-9]+|[A-Za-z]+|.", re.DOTALL)
CONSTANTS = {"I": lambda: acb(0, 1), "pi": acb.pi, "E": lambda: acb(1).exp()}
FUNCTIONS = ("sqrt", "exp", "log", "cos", "sin", "atan")


def number(text: Any) -> Any:
    """A complex ball that holds a number such as 3, -1.5e-7, 1/3+2/7i or 1+sqrt(2)*I."""
    if not isinstance(text, str):
        value = acb("nan")
    elif len(text) <= MAX_DIGITS and (match := NUMERAL.fullmatch(text)):
        real = arb(match[1] or 0) / arb(match[2] or 1)
        imaginary = arb(match[3] or 0) / arb(match[4] or 1)
        value = acb(real, imaginary)
    else:
        value = formula(text)
    if not value.is_finite():
        raise Stop(UNREADABLE, f"{text!a:.60} is not a number")
    return value


def formula(text: str) -> Any:
    """A ball that holds the value of a formula, or NaN. Cancellation raises the precision."""
    wanted = ctx.prec
    for spare_bits in (64, 1024, 16384, MAX_BITS):
        tokens = deque([*TOKEN.findall(text), ""])  # the empty token marks the end
        try:
            with ctx.workprec(wanted + spare_bits):
                value = read_sum(tokens)
            take(tokens, "")
        except (SyntaxError, RecursionError):
            return acb("nan")
        if value.is_finite() and value.rel_accuracy_bits() >= wanted:
            break
    return value


def take(tokens: deque[str], expected: str) -> None:
    if tokens.popleft() != expected:
        raise SyntaxError


def read_sum(tokens: deque[str]) -> Any:
    """Products between + and −. The first may have a minus."""
    total = acb(0) if tokens[0] == "-" else read_product(tokens)
    while tokens[0] in ("+", "-"):
        sign = 1 if tokens.popleft() == "+" else -1
        total += sign * read_product(tokens)
    return total


def read_product(tokens: deque[str]) -> Any:
    """Powers between * and /."""
    product = read_power(tokens)
    while tokens[0] in ("*", "/"):
        operation = operator.mul if tokens.popleft() == "*" else operator.truediv
        product = operation(product, read_power(tokens))
    return product


def read_power(tokens: deque[str]) -> Any:
    """An atom, or an atom to the power of another."""
    base = read_atom(tokens)
    if tokens[0] != "^":
        return base
    take(tokens, "^")
    return base ** read_atom(tokens)


def read_atom(tokens: deque[str]) -> Any:
    """A whole number, a constant, a function of a sum, or a sum in brackets."""
    token = tokens.popleft()
    if token.isascii() and token.isdigit():
        return acb(arb(token))
    if token in CONSTANTS:
        return CONSTANTS[token]()
    if token in FUNCTIONS:
        take(tokens, "(")
    elif token != "(":
        raise SyntaxError
    value = read_sum(tokens)
    take(tokens, ")")
    return getattr(value, token)() if token in FUNCTIONS else value


def length(value: Any) -> Any:
    """The real ball of a radius or a tolerance."""
    require(value.imag == 0 and value.real >= 0, "a radius or tolerance is negative")
    return value.real


# Balls
# =====


def column(entries: Balls) -> Any:
    return acb_mat(len(entries), 1, entries)


def square(radius: Any) -> Any:
    """A ball that holds the disc of this radius about 0, and is its own mirror image."""
    interval = arb(0, radius.abs_upper())
    return acb(interval, interval)


def power_of_two(exponent: int) -> Any:
    return arb((1, exponent))


def monomial(point: Balls, exponent: Exponent) -> Any:
    """λ^ω."""
    return prod(z**power for z, power in zip(point, exponent) if power)


def monomial_slope(point: Balls, exponent: Exponent, j: int) -> Any:
    """The derivative of λ^ω by λⱼ."""
    if exponent[j] == 0:
        return 0
    lowered = (*exponent[:j], exponent[j] - 1, *exponent[j + 1 :])
    return exponent[j] * monomial(point, lowered)


# The problem
# ===========


class Block(NamedTuple):
    """Where an equation lies in M."""

    rows: range
    columns: range


class Problem:
    """The equations as the blocks of one block diagonal M(λ) = Σ λ^ω A_ω, of size m × n.

    An eigenvalue is a point λ of Cᵏ at which every block loses rank. The rows, the columns and the
    parameters are scaled by powers of two. That changes no statement, since `point` scales every λ
    of the file likewise.
    """

    def __init__(self, document: Any, scaling: Any) -> None:
        self.row_shifts, self.column_shifts, self.parameter_shifts = (
            [whole(shift, -(10**8), 10**8) for shift in items(shifts)]
            for shifts in fields(scaling, "rows columns parameters")
        )
        self.m = self.n = 0
        self.k = len(self.parameter_shifts)
        self.blocks: list[Block] = []
        # For each ω, the text of each entry of A_ω that is not 0, by its row and column.
        self.entries: dict[Exponent, dict[tuple[int, int], str]] = {}
        self.is_real = True
        self.matrices = lru_cache(5)(self._matrices)
        for terms in equations_of(document):
            self._add_equation(terms)

        is_fitting = (self.m, self.n) == (len(self.row_shifts), len(self.column_shifts))
        require(self.entries and is_fitting, "M is 0, or not of its scaling")
        conditions = sum(len(block.rows) - len(block.columns) + 1 for block in self.blocks)
        require(0 < self.k <= conditions, "there are fewer conditions than parameters")
        self.is_overdetermined = conditions > self.k

    def _add_equation(self, terms: Any) -> None:
        matrices = {}
        for term in items(terms):
            powers, matrix = fields(term, "exponent matrix")
            exponent = tuple(whole(power, 0, MAX_DEGREE) for power in items(powers, self.k))
            require(exponent not in matrices, "an exponent is given twice")
            matrices[exponent] = items(matrix)
        require(matrices and all(matrices.values()), "an equation has no matrix")
        first = next(iter(matrices.values()))
        m, n = len(first), len(items(first[0]))
        require(m >= n > 0, "a matrix has no columns, or too few rows")

        block = Block(range(self.m, self.m + m), range(self.n, self.n + n))
        self.blocks.append(block)
        self.m += m
        self.n += n
        for exponent, matrix in matrices.items():
            for i, row in zip(block.rows, items(matrix, m)):
                for j, text in zip(block.columns, items(row, n)):
                    value = number(text)
                    if not value.is_zero():
                        self.entries.setdefault(exponent, {})[i, j] = text
                    if not value.imag.is_zero():
                        self.is_real = False

    def point(self, texts: Any) -> Balls:
        """A point of the file, in the scaled parameters."""
        pairs = zip(items(texts, self.k), self.parameter_shifts)
        return [number(text) * power_of_two(-shift) for text, shift in pairs]

    def _matrices(self, bits: int) -> dict[Exponent, Any]:
        """Each scaled A_ω. The caller works at `bits`."""
        memory = (len(self.entries) + 4) * self.m * (self.n + self.k) * (bits + 512)
        require(memory <= MAX_MEMORY, f"the problem is too large for {bits} bits", NOT_RECHECKED)
        matrices = {}
        for exponent, entries in self.entries.items():
            A = matrices[exponent] = acb_mat(self.m, self.n)
            term_shift = sum(map(operator.mul, exponent, self.parameter_shifts))
            for (i, j), text in entries.items():
                shift = term_shift + self.row_shifts[i] + self.column_shifts[j]
                A[i, j] = number(text) * power_of_two(shift)
        return matrices

    def matrix(self, point: Balls) -> Any:
        """M(λ)."""
        terms = self.matrices(ctx.prec).items()
        return reduce(operator.add, (A * monomial(point, exponent) for exponent, A in terms))

    def image(self, point: Balls, x: Balls) -> Any:
        """The entries of M(λ)x."""
        terms = self.matrices(ctx.prec).items()
        parts = (A * column(x) * monomial(point, exponent) for exponent, A in terms)
        return reduce(operator.add, parts).entries()

    def image_slope(self, point: Balls, x: Balls, j: int) -> Any:
        """The entries of the derivative of M(λ)x by λⱼ."""
        terms = self.matrices(ctx.prec).items()
        parts = (A * column(x) * monomial_slope(point, exponent, j) for exponent, A in terms)
        return reduce(operator.add, parts).entries()


def equations_of(document: Any) -> list[Any]:
    """The terms of each equation of a problem or a system in rmeptk's JSON."""
    if isinstance(document, dict) and "equations" in document:
        name, version, listed = fields(document, "format version equations", "parameters")
        is_known = name == "rmeptk-system"
        equations = [fields(equation, "terms")[0] for equation in items(listed)]
    else:
        name, version, terms = fields(document, "format version terms", "parameters")
        is_known = name == "rmeptk-problem"
        equations = [terms]
    require(is_known and version == "1", "the problem has an unknown format or version")
    return equations


# One zero of a map: the Krawczyk test
# ====================================


def krawczyk(
    F: Callable[[Balls], Balls],
    jacobian: Callable[[Balls], Any],
    start: Balls,
    is_real: bool,
    rounds: int,
) -> Balls | None:
    """Balls near `start` that hold a simple zero of the analytic map F, or None.

    Take any point z, any matrix Y and any box X about 0. If

        K = −Y·F(z) + (I − Y·F′(z + X))·X

    is in the interior of X, then F has exactly one zero in z + X, that zero is in z + K, and F′ is
    regular there (Krawczyk, Rump).

    `is_real` is for a real F only, and makes z real. The mirror image of the zero is then a zero
    in z + X too. There is only one, so it is real.
    """
    size = len(start)
    identity = acb_mat(size, size, 1)

    # Newton's method chooses z and Y. The proof needs only that `step` is Y·F(z).
    z, step = start, acb_mat(size, 1)
    for _ in range(rounds):
        Y = jacobian(z).solve(identity, nonstop=True, algorithm="approx").mid()
        for _ in range(3):
            z = (column(z) - step).mid().entries()
            if is_real:
                z = [acb(entry.real) for entry in z]
            step = Y * column(F(z))

    # X is a few times as large as the last step.
    weights = [max(arb(1), entry.abs_upper()) for entry in z]
    step_size = max((entry / weight).abs_upper() for entry, weight in zip(step, weights))
    radius = 4 * step_size + power_of_two(-ctx.prec)
    X = column([square(radius * weight) for weight in weights])

    box = (column(z) + X).entries()
    K = (identity - Y * jacobian(box)) * X - step
    is_inside = all(k.is_finite() and x.contains_interior(k) for x, k in zip(X, K))
    return (column(z) + K).entries() if is_inside else None


class Eigenpair(NamedTuple):
    """An eigenvalue λ, and the vectors of all the equations as one x."""

    point: Balls
    x: Balls


def enclose_eigenpair(
    problem: Problem, start: Eigenpair, is_real: bool, rounds: int
) -> Eigenpair | None:
    """Balls near `start` that hold a simple eigenpair, or None. M must not be overdetermined.

    The unknowns are z = (x, λ). F(z) = 0 says that M(λ)x = 0, and that one entry of x for each
    equation, its pivot, is 1. The eigenvalue is simple because F′ is regular.
    """
    n, k = problem.n, problem.k
    pivots = [max(block.columns, key=lambda j: start.x[j].abs_upper()) for block in problem.blocks]
    pivot_rows = [[int(j == pivot) for j in range(n + k)] for pivot in pivots]

    def F(z: Balls) -> Balls:
        x, point = z[:n], z[n:]
        return [*problem.image(point, x), *(x[pivot] - 1 for pivot in pivots)]

    def jacobian(z: Balls) -> Any:
        x, point = z[:n], z[n:]
        by_x = problem.matrix(point).tolist()
        by_point = zip(*(problem.image_slope(point, x, j) for j in range(k)))
        rows = [[*left, *right] for left, right in zip(by_x, by_point)]
        return acb_mat(rows + pivot_rows)

    z = krawczyk(F, jacobian, start.x + start.point, is_real, rounds)
    return None if z is None else Eigenpair(point=z[n:], x=z[:n])


# Enclosures
# ==========


class Disc(NamedTuple):
    center: Any
    radius: Any


class Enclosure:
    """The file's statement that a product of discs holds `multiplicity` eigenvalues."""

    def __init__(self, problem: Problem, entry: Any, place: int) -> None:
        center, radii, count, real, hint = fields(entry, "center radii multiplicity real hint")
        bits, self.vector = fields(hint, "bits vector")
        self.name = f"enclosure {place}"
        self.multiplicity = whole(count, 1, 10**9)
        self.bits = whole(bits, 64, MAX_BITS)
        require(8 * place * problem.k * self.bits <= MAX_MEMORY, "the enclosures are too large")
        with ctx.workprec(self.bits):
            lengths = map(length, problem.point(radii))
            self.discs = list(map(Disc, problem.point(center), lengths))
            self.box = column([disc.center + square(disc.radius) for disc in self.discs])

        require(real is None or isinstance(real, bool), "real is not true, false or null")
        self.is_real = real is True
        if real is False:
            is_off_axis = any(abs(disc.center.imag) > disc.radius for disc in self.discs)
            require(is_off_axis, f"{self.name} may be real", FALSE)

    def holds(self, point: Balls) -> bool:
        return all(abs(z - disc.center) <= disc.radius for z, disc in zip(point, self.discs))

    def is_apart_from(self, other: "Enclosure") -> bool:
        if not self.box.overlaps(other.box):
            return True
        pairs = zip(self.discs, other.discs)
        return any(abs(a.center - b.center) > a.radius + b.radius for a, b in pairs)


class Proved(NamedTuple):
    """An enclosure whose statement is proved. The balls `point` hold each of its eigenvalues."""

    enclosure: Enclosure
    point: Balls
    x: Balls


def require_disjoint(enclosures: list[Enclosure]) -> None:
    """No eigenvalue is counted twice."""
    for a, b in combinations(enclosures, 2):
        if not a.is_apart_from(b):
            raise Stop(FALSE, f"{a.name} and {b.name} are not disjoint")


def prove_simple(problem: Problem, enclosure: Enclosure, bits: int) -> Proved:
    """The enclosure holds a simple eigenvalue, which is real if the file says so."""
    name = enclosure.name
    can_be_simple = enclosure.multiplicity == 1 and not problem.is_overdetermined
    require(can_be_simple, f"{name} has a vector, but is not of a simple eigenvalue", FALSE)
    require(problem.is_real or not enclosure.is_real, f"{name} is not shown to be real", FALSE)
    with ctx.workprec(bits):
        x = [number(text) for text in items(enclosure.vector, problem.n)]
    start = Eigenpair([disc.center for disc in enclosure.discs], x)

    for doubling in range(5):
        with ctx.workprec(bits << doubling):
            pair = enclose_eigenpair(problem, start, enclosure.is_real, rounds=1 + 2 * doubling)
            if pair is None:
                continue
            if enclosure.holds(pair.point):
                return Proved(enclosure, pair.point, pair.x)
            if not enclosure.box.overlaps(column(pair.point)):
                break  # the hint leads to another eigenvalue, at any precision
    raise Stop(FALSE, f"{name} fails the test for its simple eigenvalue")


def prove_by_mirror(problem: Problem, enclosure: Enclosure, other: Proved) -> Proved | None:
    """A shortcut: for a real M, the mirror image of an eigenvalue is one of the same kind."""
    is_alike = enclosure.multiplicity == other.enclosure.multiplicity
    if not problem.is_real or enclosure.is_real or not is_alike:
        return None
    point = [entry.conjugate(exact=True) for entry in other.point]
    x = [entry.conjugate(exact=True) for entry in other.x]
    return Proved(enclosure, point, x) if enclosure.holds(point) else None


def prove_enclosures(problem: Problem, enclosures: list[Enclosure]) -> list[Proved]:
    """The proof of each enclosure that has a hint for one."""
    proved: list[Proved] = []
    for enclosure in enclosures:
        if enclosure.vector is not None:
            mirrored = prove_by_mirror(problem, enclosure, proved[-1]) if proved else None
            proved.append(mirrored or prove_simple(problem, enclosure, enclosure.bits))
    return proved


# Clusters of eigenvalues: Gershgorin's theorem
# =============================================
# The letters and the arguments are those of docs/theory/clusters.md.

Pencil = list[dict[tuple[int, int], Any]]  # the entries of V₀, …, Vₖ that are not 0


def linear_equations(problem: Problem) -> Iterator[tuple[Pencil, Block]]:
    """Pencils V₀ + Σ λⱼVⱼ with the eigenvalues of the problem, and the places of their entries.

    In one parameter, M of degree d gives its companion pencil for the vector x, λx, …, λ^(d−1)x.
    """
    degree, n = max(map(sum, problem.entries)), problem.n
    is_liftable = degree == 1 or (degree > 1 and problem.k == 1)
    require(is_liftable and not problem.is_overdetermined, "M has no commuting matrices", FALSE)
    require(degree * n <= MAX_ORDER, "the problem is too large for clusters", NOT_RECHECKED)
    pencil: Pencil = [{} for _ in range(problem.k + 1)]
    for exponent, A in problem.matrices(ctx.prec).items():
        power = sum(exponent)
        j = 1 + exponent.index(degree) if power == degree else 0
        for row, place in problem.entries[exponent]:
            pencil[j][row, min(power, degree - 1) * n + place] = A[row, place]
    for row in range(n, degree * n):  # λ·λ^(p−1)x − λ^p x = 0
        pencil[1][row, row - n], pencil[0][row, row] = acb(1), acb(-1)
    whole_pencil = Block(range(degree * n), range(degree * n))
    for block in problem.blocks if degree == 1 else [whole_pencil]:
        yield pencil, block


def lifted_matrices(problem: Problem, chart: Balls) -> list[Any]:
    """The kN × N matrices L₀, …, Lₖ, with (L₀ + Σ μⱼLⱼ)z = 0 at each eigenvalue λ = μ / (1 + s·μ).

    An entry of z is a monomial in the x, of degree c in those of an equation with c conditions. A
    row is a row of an equation, times a monomial whose degree in that equation's x is c − 1.
    """
    equations = list(linear_equations(problem))
    blocks = [block for _, block in equations]
    size = prod(comb(len(block.rows), len(block.columns) - 1) for block in blocks)
    require(problem.k * size <= MAX_ORDER, "the problem is too large for clusters", NOT_RECHECKED)
    memory = (problem.k + 1) * problem.k * size**2 * (ctx.prec + 512)
    require(memory <= MAX_MEMORY, f"the problem is too large for {ctx.prec} bits", NOT_RECHECKED)

    def monomials(lowered: Block | None) -> list[tuple[int, ...]]:
        degrees = [len(each.rows) - len(each.columns) + (each != lowered) for each in blocks]
        factors = (combinations_with_replacement(b.columns, c) for b, c in zip(blocks, degrees))
        return [sum(parts, ()) for parts in product(*factors)]

    place_in_z = {term: place for place, term in enumerate(monomials(None))}
    L = [acb_mat(problem.k * size, size) for _ in range(problem.k + 1)]
    top = 0
    for pencil, block in equations:
        for multiplier in monomials(block):
            places = {i: place_in_z[tuple(sorted((i, *multiplier)))] for i in block.columns}
            for lifted, entries in zip(L, pencil):
                for (row, i), entry in entries.items():
                    if row in block.rows:
                        lifted[top + row - block.rows.start, places[i]] = entry
            top += len(block.rows)
    return [L[0], *(matrix + L[0] * s for matrix, s in zip(L[1:], chart))]


class BlockHint(NamedTuple):
    """Columns X and small matrices Λⱼ with L₀X + Σ LⱼXΛⱼ ≈ 0, and how to work with them."""

    bits: int
    power: int
    X: Any
    matrices: list[Any]


def read_block(entry: Any, k: int, size: int) -> BlockHint:
    bits, power, basis, matrices = fields(entry, "bits power basis matrices")
    m = len(items(basis))
    require(0 < m <= size, "a block has no columns, or too many")

    def exact_matrix(rows: Any, width: int) -> Any:
        return acb_mat(
            [[number(text).mid() for text in items(row, width)] for row in items(rows, m)]
        )

    with ctx.workprec(whole(bits, 64, MAX_BITS)):
        small = [exact_matrix(matrix, m) for matrix in items(matrices, k)]
        return BlockHint(
            int(bits), whole(power, 1, m), exact_matrix(basis, size).transpose(), small
        )


def side_by_side(matrices: list[Any]) -> Any:
    return acb_mat([row for matrix in matrices for row in matrix.transpose().tolist()]).transpose()


def column_sums(matrix: Any) -> Balls:
    return [sum(map(abs, entries), arb(0)).abs_upper() for entries in matrix.transpose().tolist()]


def block_errors(problem: Problem, chart: Balls, blocks: list[BlockHint]) -> Balls:
    """For each block, the 1-norm ε of its columns of G⁻¹R. The blocks must be sorted by bits.

    G is [L₁X … LₖX] and R is L₀X + Σ LⱼXΛⱼ. Since G is nonsingular, the commuting matrices exist.
    In the basis X they are Λⱼ + Eⱼ, and the Eⱼ stand one below another in −G⁻¹R.
    """
    residuals = []
    for bits, group in groupby(blocks, key=lambda block: block.bits):
        alike = list(group)
        with ctx.workprec(bits):
            L = lifted_matrices(problem, chart)
            R = L[0] * side_by_side([block.X for block in alike])
            for j in range(problem.k):
                R += L[j + 1] * side_by_side([block.X * block.matrices[j] for block in alike])
        residuals.append(R)
    X = side_by_side([block.X for block in blocks])
    G = side_by_side([matrix * X for matrix in lifted_matrices(problem, chart)[1:]])
    sums = deque(column_sums(G.solve(side_by_side(residuals), nonstop=True, algorithm="precond")))
    require(all(each.is_finite() for each in sums), "the basis of the clusters is singular", FALSE)
    return [max(sums.popleft() for _ in range(block.X.ncols())) for block in blocks]


def gershgorin_disc(matrix: Any, epsilon: Any, power: int) -> Disc:
    """A disc outside which ε·‖(z − matrix)⁻¹‖ < 1.

    With N = matrix − center and r = |z − center|, that is so if, for some q,

        ε/r + ε‖N‖/r² + … + (ε‖N^(q−1)‖ + ‖N^q‖)/r^q < 1,

    which holds if the p-th term is at most 2⁻ᵖ.
    """
    m = matrix.nrows()
    center = (matrix.trace() / m).mid()
    N, N_to_q = matrix - acb_mat(m, m, center), acb_mat(m, m, 1)
    roots: Balls = []
    previous, radii = arb(1), []
    for q in range(1, power + 1):
        N_to_q *= N
        norm = max(column_sums(N_to_q))
        radii.append(max([*roots, (epsilon * previous + norm).abs_upper().root(q).abs_upper()]))
        roots.append((epsilon * previous).abs_upper().root(q).abs_upper())
        previous = norm
    return Disc(center, 2 * min(radii))


def is_apart(a: Disc, b: Disc) -> bool:
    return bool(abs(a.center - b.center) > a.radius + b.radius)


def is_definite_pencil(problem: Problem, chart: Balls) -> bool:
    """True only if M is a Hermitian pencil with a definite L₁, so that every eigenvalue is real."""
    if problem.k > 1 or max(problem.entries) != (1,):
        return False
    for texts in problem.entries.values():
        for (i, j), text in texts.items():
            if not are_conjugates(text, texts.get((j, i), "0")):
                return False
    # This undoes the scaling of the rows, and gives them that of the columns.
    units = acb_mat(problem.n, problem.n)
    for i in range(problem.n):
        units[i, i] = power_of_two(problem.column_shifts[i] - problem.row_shifts[i])
    B = units * lifted_matrices(problem, chart)[1]
    return count_negative(B) in (0, problem.n)


class Cluster(NamedTuple):
    """Balls that hold `size` eigenvalues, and whether those are proved to be real."""

    size: int
    point: Balls
    is_real: bool


def enclose_clusters(problem: Problem, hint: Any) -> list[Cluster]:
    """All eigenvalues, but for the clusters that may be at infinity.

    Each eigenvalue lies in the discs of one block, for every μⱼ and for Σ wⱼμⱼ. If the discs for
    that sum are disjoint, each has as many eigenvalues as its block has columns.
    """
    bits, *vectors, entries = fields(hint, "bits chart weights blocks")
    with ctx.workprec(whole(bits, 64, MAX_BITS)):
        chart, weights = (
            [number(text).real.mid() for text in items(v, problem.k)] for v in vectors
        )
        require(all(abs(weight) <= 1 for weight in weights), "a weight is above 1")
        size = lifted_matrices(problem, chart)[0].ncols()
        blocks = sorted(
            (read_block(e, problem.k, size) for e in items(entries)), key=lambda b: b.bits
        )
        is_whole = sum(block.X.ncols() for block in blocks) == size
        require(is_whole, f"the blocks do not have {size} columns", FALSE)
        errors = block_errors(problem, chart, blocks)
        is_all_real = is_definite_pencil(problem, chart)

    sums, points = [], []
    for block, epsilon in zip(blocks, errors):
        with ctx.workprec(block.bits):
            combination = reduce(operator.add, map(operator.mul, block.matrices, weights))
            sums.append(gershgorin_disc(combination, epsilon, block.power))
            discs = [gershgorin_disc(matrix, epsilon, block.power) for matrix in block.matrices]
            mu = [disc.center + square(disc.radius) for disc in discs]
            points.append([z / (1 + sum(map(operator.mul, chart, mu))) for z in mu])
    require(all(is_apart(*pair) for pair in combinations(sums, 2)), "two clusters overlap", FALSE)

    clusters = []
    for block, disc, point in zip(blocks, sums, points):
        # If the mirror image of a single eigenvalue can be in no other disc, it is that eigenvalue.
        mirror = Disc(disc.center.conjugate(exact=True), disc.radius)
        is_single = problem.is_real and block.X.ncols() == 1
        is_real = is_single and all(is_apart(mirror, other) for other in sums if other is not disc)
        if all(z.is_finite() for z in point):
            clusters.append(Cluster(block.X.ncols(), point, is_real or is_all_real))
    return clusters


def prove_cluster(problem: Problem, enclosure: Enclosure, clusters: list[Cluster]) -> Proved:
    """The enclosure holds its eigenvalues, which are real if the file says so.

    For a real M, the mirror images of the clusters will do as well.
    """
    choices = [clusters]
    if problem.is_real:
        mirror = [[z.conjugate(exact=True) for z in each.point] for each in clusters]
        choices.append([each._replace(point=point) for each, point in zip(clusters, mirror)])
    for choice in choices:
        with ctx.workprec(enclosure.bits):
            inside = [each for each in choice if enclosure.holds(each.point)]
            if sum(each.size for each in inside) == enclosure.multiplicity:
                is_real = all(each.is_real for each in inside)
                reason = f"{enclosure.name} is not shown to be real"
                require(is_real or not enclosure.is_real, reason, FALSE)
                components = zip(*(each.point for each in inside))
                return Proved(enclosure, [reduce(acb.union, balls) for balls in components], [])
    raise Stop(FALSE, f"{enclosure.name} is not shown to hold {enclosure.multiplicity} eigenvalues")


# No other eigenvalue: the bound
# ==============================


def count_bound(problem: Problem, weights: Any) -> int:
    """A number N such that N > 0 isolated eigenvalues leave no room for another, nor for a curve.

    It is Bézout's number, or the product of the equations' Thom–Porteous numbers. Proof:
    docs/theory/evidence.md.
    """
    if isinstance(weights, dict):
        return bezout_number(problem, weights)
    hints = items(weights, len(problem.blocks))
    return prod(porteous_number(problem, *each) for each in zip(problem.blocks, hints))


def porteous_number(problem: Problem, block: Block, hint: Any) -> int:
    """The coefficient of tᶜ in Π(1 + aᵢt) / Π(1 − bⱼt), for c = rows − columns + 1."""
    row_weights, column_weights = fields(hint, "rows columns")
    a = read_weights(row_weights, block.rows)
    b = read_weights(column_weights, block.columns)
    varying = [
        (i, j, sum(exponent))
        for exponent, entries in problem.entries.items()
        for i, j in entries
        if any(exponent) and i in block.rows
    ]
    reason = "the weights give no bound for this problem"

    # The theorem needs deg Mᵢⱼ ≤ aᵢ + bⱼ.
    require(all(degree <= a[i] + b[j] for i, j, degree in varying), reason, FALSE)

    # It also needs aᵢ + bⱼ ≥ 1. If all rows of weight 0 are constant, or all such columns, then
    # eliminating them brings that about, and keeps the number.
    rows_are_constant = all(a[i] > 0 for i, _, _ in varying)
    columns_are_constant = all(b[j] > 0 for _, j, _ in varying)
    require(rows_are_constant or columns_are_constant, reason, FALSE)

    c = len(a) - len(b) + 1
    series = fmpz_poly([1])
    for weight in a.values():
        series = series.mul_low(fmpz_poly([1, weight]), c + 1)
    for weight in b.values():
        geometric_series = fmpz_poly([weight**power for power in range(c + 1)])
        series = series.mul_low(geometric_series, c + 1)
    return int(series[c])


def read_weights(texts: Any, places: range) -> dict[int, int]:
    weights = [whole(text, 0, MAX_DEGREE) for text in items(texts, len(places))]
    return dict(zip(places, weights))


def bezout_number(problem: Problem, hint: Any) -> int:
    """The bound for square equations. A single column is one such equation for each row.

    Each grading gives whole weights wⱼ to a group of k_g parameters, and the degree dᵢ_g to the
    i-th determinant. The bound is the coefficient of Π t_g^(k_g) in Πᵢ Σ_g dᵢ_g·t_g, over Πwⱼ.
    """
    squares = []
    for rows, columns in problem.blocks:
        require(len(columns) in (1, len(rows)), "an equation is not square", FALSE)
        squares += [
            Block(rows[i : i + len(columns)], columns) for i in range(0, len(rows), len(columns))
        ]
    texts, potentials = fields(hint, "gradings potentials")
    gradings = [list(read_weights(each, range(problem.k)).values()) for each in items(texts)]
    groups = [[j for j, weight in enumerate(grading) if weight] for grading in gradings]
    is_partition = all(groups) and sorted(chain(*groups)) == list(range(problem.k))
    require(is_partition, "the gradings do not part the parameters into groups", FALSE)
    require(len(groups) <= MAX_GROUPS, f"there are more than {MAX_GROUPS} groups")

    ring = fmpq_mpoly_ctx.get(("t", len(groups)))
    terms = ring.constant(1)
    for block, witnesses in zip(squares, items(potentials, len(squares))):
        if witnesses is None:
            support = determinant_support(problem, block)
            degrees = [max(weighted_degree(term, each) for term in support) for each in gradings]
        else:
            pairs = zip(gradings, items(witnesses, len(gradings)))
            degrees = [degree_by_potentials(problem, block, *pair) for pair in pairs]
        terms *= sum(map(operator.mul, degrees, ring.gens()))
        # Only the terms that can still give the coefficient are kept.
        kept = {e: c for e, c in terms.terms() if all(p <= len(g) for p, g in zip(e, groups))}
        terms = ring.from_dict(kept)
    return int(terms[tuple(map(len, groups))]) // prod(map(sum, zip(*gradings)))


def weighted_degree(exponent: Exponent, grading: list[int]) -> int:
    return int(sum(map(operator.mul, exponent, grading)))


def degree_by_potentials(problem: Problem, block: Block, grading: list[int], hint: Any) -> int:
    """If deg Mᵢⱼ ≤ aᵢ + bⱼ wherever Mᵢⱼ ≠ 0, no term of the determinant exceeds Σa + Σb."""
    a, b = (
        {i: whole(text, -(10**9), 10**9) for i, text in zip(places, items(texts, len(places)))}
        for texts, places in zip(fields(hint, "rows columns"), block)
    )
    for exponent, entries in problem.entries.items():
        degree = weighted_degree(exponent, grading)
        is_covered = all(degree <= a[i] + b[j] for i, j in entries if i in block.rows)
        require(is_covered, "the potentials give no bound for this problem", FALSE)
    return sum(a.values()) + sum(b.values())


def determinant_support(problem: Problem, block: Block) -> list[Exponent]:
    """The exponents of the determinant of a block, by Bareiss's elimination.

    The entries have rational parts. The imaginary unit is one more variable, until the end.
    """
    n, degree = len(block.rows), max(map(sum, problem.entries))
    work = n**3 * comb(n * degree + problem.k, problem.k) * (1 if problem.is_real else n + 1)
    require(work <= MAX_EXPANSION, "a determinant is too large to expand", NOT_RECHECKED)
    ring = fmpq_mpoly_ctx.get(("x", problem.k + 1))

    def entry(i: int, j: int) -> Any:
        coefficients: dict[Exponent, Any] = {}
        for exponent, texts in problem.entries.items():
            real, imaginary = rational_parts(texts.get((i, j), "0"))
            coefficients |= {(*exponent, 0): real, (*exponent, 1): imaginary}
        return ring.from_dict(coefficients)

    rows, last_pivot = [[entry(i, j) for j in block.columns] for i in block.rows], ring.constant(1)
    while rows:
        rows.sort(key=lambda row: row[0].is_zero())
        (pivot, *first), *others = rows
        require(not pivot.is_zero(), "a determinant is 0", FALSE)
        rows = [
            [(pivot * z - row[0] * above) / last_pivot for z, above in zip(row[1:], first)]
            for row in others
        ]
        last_pivot = pivot
    determinant = last_pivot % (ring.gen(problem.k) ** 2 + 1)
    require(not determinant.is_zero(), "a determinant is 0", FALSE)
    return [exponent[:-1] for exponent in determinant.monoms()]


def rational_parts(text: str) -> list[Any]:
    """The exact real and imaginary part of a numeral."""
    match = NUMERAL.fullmatch(text)
    if not match:
        raise Stop(UNREADABLE, f"{text!a:.60} does not have rational parts")
    return [rational(f"{match[top] or 0}/{match[top + 1] or 1}") for top in (1, 3)]


def read_ground(problem: Problem, completeness: Any, total: int) -> Any:
    """Why the file's `total` eigenvalues are all: "bound", which is checked, "count" or None."""
    ground, count, weights = fields(completeness, "ground count weights")
    require(ground in ("bound", "count", None), f"the ground {ground!a:.60} is unknown")
    is_consistent = count is None if ground is None else whole(count, 0, 10**17) == total
    require(is_consistent, f"the count is not the {total} that the enclosures hold", FALSE)
    if ground == "bound":
        is_met = not problem.is_overdetermined and 0 < total == count_bound(problem, weights)
        require(is_met, f"{total} is not the bound that the degrees give", FALSE)
    return ground


# The claims
# ==========


class Claims:
    """The claimed eigenvalues, the tolerance, and what `verify` said of them."""

    def __init__(self, problem: Problem, entry: Any, version: str) -> None:
        unused = "units" if version == "1" else ""
        verdict, is_partial, tol, atol, rows = fields(
            entry, "verdict partial tol atol values", unused
        )
        require(verdict in ("verified", "refuted", "inconclusive"), "the verdict is unknown")
        require(isinstance(is_partial, bool), "partial is not true or false")
        require(len(items(rows)) * problem.k * ctx.prec <= MAX_MEMORY, "the claims are too large")
        self.verdict, self.is_partial = verdict, is_partial
        self.tol, self.tol_text = length(number(tol)), tol
        require(0 < self.tol < 1, "tol is out of range")
        self.set_atol(problem, atol)
        self.points = [problem.point(row) for row in rows]
        self.texts = [tuple(row) for row in rows]

    def set_atol(self, problem: Problem, texts: Any) -> None:
        self.atol = [length(value) for value in problem.point(texts)]
        self.atol_texts = texts

    def allowed_errors(self, point: Balls) -> Balls:
        """THE RULE: a claim is correct if |claimed − true| ≤ max(tol·|true|, atol) in each λⱼ."""
        return [(self.tol * abs(z)).max(atol) for z, atol in zip(point, self.atol)]


def compare_claims(claims: Claims, proved: list[Proved]) -> tuple[list[list[int]], list[list[int]]]:
    """For each claim, the enclosures for which it is surely correct, and for which it may be."""
    allowed = [claims.allowed_errors(each.point) for each in proved]
    # A claim outside its box is surely not correct. That is quick to test.
    boxes = [
        column([z + square(error) for z, error in zip(each.point, errors)])
        for each, errors in zip(proved, allowed)
    ]
    surely: dict[tuple[str, ...], list[int]] = {}
    possibly: dict[tuple[str, ...], list[int]] = {}
    for text, claim in dict(zip(claims.texts, claims.points)).items():  # equal claims only once
        surely[text], possibly[text] = [], []
        as_column = column(claim)
        for place in (place for place, box in enumerate(boxes) if box.overlaps(as_column)):
            errors = [abs(claimed - true) for claimed, true in zip(claim, proved[place].point)]
            if all(error <= limit for error, limit in zip(errors, allowed[place])):
                surely[text].append(place)
            if not any(error > limit for error, limit in zip(errors, allowed[place])):
                possibly[text].append(place)
    return [surely[text] for text in claims.texts], [possibly[text] for text in claims.texts]


def largest_matching(choices: list[list[int]], capacities: list[int]) -> dict[int, int]:
    """The most pairs {claim: place} with `place` in `choices[claim]`, and no place over capacity.

    Each claim in turn seeks a chain of moves that ends at a place with room. If it finds none,
    no later claim will make one (Berge), so the matching is a largest one.
    """
    place_of: dict[int, int] = {}
    holders: list[set[int]] = [set() for _ in capacities]
    closed: set[int] = set()  # full places from which no chain leads to room
    for newcomer in range(len(choices)):
        wanted_by: dict[int, int] = {}  # for each place reached, the claim that would move there
        waiting, room = deque([newcomer]), None
        while waiting and room is None:
            claim = waiting.popleft()
            reached = [p for p in choices[claim] if p not in wanted_by and p not in closed]
            wanted_by.update(dict.fromkeys(reached, claim))
            room = next((p for p in reached if len(holders[p]) < capacities[p]), None)
            if room is None:
                waiting.extend(holder for place in reached for holder in holders[place])
        if room is None:
            closed.update(wanted_by)

        # Each claim of the chain moves on, and leaves room for the one before it.
        while room is not None:
            claim = wanted_by[room]
            left = place_of.get(claim)
            place_of[claim] = room
            holders[room].add(claim)
            if left is not None:
                holders[left].remove(claim)
            room = left
    return place_of


def check_claims(
    claims: Claims, proved: list[Proved], total: int, is_complete: bool
) -> Iterator[Finding]:
    """The claims match the `total` eigenvalues of the file one to one, with multiplicity."""
    count = len(claims.points)
    capacities = [each.enclosure.multiplicity for each in proved]
    surely, possibly = compare_claims(claims, proved)
    correct = len(largest_matching(surely, capacities))
    tolerance = f"tol = {claims.tol_text} or atol = [{', '.join(claims.atol_texts)}]"
    yield Finding(True, f"claims within {tolerance}: {correct} of {count}")

    # What is left over even when every doubt is decided in favour of the claims, is false.
    place_of = largest_matching(possibly, capacities)
    faults = []
    if is_complete:
        unmatched = (claim for claim in range(count) if claim not in place_of)
        faults += [f"claim {claim + 1} has no eigenvalue of its own" for claim in unmatched]
    if not claims.is_partial:
        vacancies = list(capacities)
        for place in place_of.values():
            vacancies[place] -= 1
        vacant = (each.enclosure for each, vacancy in zip(proved, vacancies) if vacancy)
        faults += [f"{enclosure.name} has no claim" for enclosure in vacant]
    require(not faults, "; ".join(faults[:6]) + ("; ..." if faults[6:] else ""), FALSE)

    # The verdict of the file must not contradict what is shown here.
    reason = f"the claims are not {claims.verdict}, as the file says they are"
    if claims.verdict == "verified":
        require(claims.is_partial or count == total, reason, FALSE)
    if claims.verdict == "refuted":
        lacks_none = claims.is_partial or (is_complete and count == total)
        require(not (correct == count and lacks_none), reason, FALSE)

    if not correct == count == total:
        text = f"a claim for each enclosure and no more (the file says: {claims.verdict})"
        yield Finding(False, text)


# The atol of a certificate of version 1
# ======================================
# Such a file does not state what `verify` allowed near zero. It gets the default atol of today's
# `verify`. No proof rests on this section: it only picks a number, which the report prints.

TINY = 1e-13  # a share of the largest size
ROUNDING = 100 * 2.0**-52  # a relative change of the entries that is put down to rounding
ZERO_BITS = 1100  # no double is this far below 1


def default_atol(problem: Problem, proved: list[Proved], j: int, tol: Any) -> Any:
    """0 if no λⱼ is negligible, and otherwise min(tol·S, max(tol, TINY·L)), in the file's units.

    L is the largest |λⱼ|, and S is the least that is not negligible, or 1.
    """
    unit = power_of_two(problem.parameter_shifts[j])
    sizes = [(each.point[j] * unit).abs_upper() for each in proved]
    largest = max(sizes, default=arb(0))
    significant = []
    for each, size in zip(proved, sizes):
        is_zero = each.point[j].contains(0) and size < power_of_two(-ZERO_BITS)
        is_rounding = size < TINY * largest and moves_by_rounding(problem, each, j)
        if not is_zero and not is_rounding:
            significant.append(size)
    if len(significant) == len(sizes):
        return arb(0)
    return (tol * min(significant, default=arb(1))).min(tol.max(TINY * largest))


def moves_by_rounding(problem: Problem, proved: Proved, j: int) -> bool:
    """Whether the eigenpair with λⱼ halved is one of a problem with rounded entries.

    Half the way to 0 may take half the ROUNDING. That suffices if each row has
    |M(λ)x| ≤ ROUNDING/2 · Σ |λ^ω|·|A_ω|·|x| (Oettli and Prager).
    """
    x = [acb(0) if entry.contains(0) else entry.mid() for entry in proved.x]
    point = [acb(0) if entry.contains(0) else entry.mid() for entry in proved.point]
    point[j] /= 2
    limits = [arb(0)] * problem.m
    for exponent, A in problem.matrices(ctx.prec).items():
        for row, place in problem.entries[exponent]:
            term = monomial(point, exponent) * A[row, place] * x[place]
            limits[row] += ROUNDING / 2 * abs(term)
    return all(abs(entry) <= limit for entry, limit in zip(problem.image(point, x), limits))


def fill_in_atol(problem: Problem, claims: Claims, proved: list[Proved]) -> None:
    """Give the claims the default atol, for each parameter for which they state none."""
    sharp = []
    for each in proved:
        if any(entry.contains(0) for entry in each.point):  # it may only be small
            each = prove_simple(problem, each.enclosure, each.enclosure.bits + 2 * ZERO_BITS)
        sharp.append(each)
    texts = list(claims.atol_texts)
    for j in range(problem.k):
        if claims.atol[j].is_zero():
            texts[j] = default_atol(problem, sharp, j, claims.tol).str(6, radius=False)
    claims.set_atol(problem, texts)


# Certificates of all the eigenvalues
# ===================================


def check_eigenvalues(document: Any) -> Iterator[Finding]:
    """Four steps prove a list of claims.

    The enclosures are disjoint, each holds its eigenvalue, the degrees allow no more, and the
    claims match them one to one.
    """
    version = document.get("version")
    require(version in ("1", "2"), "this is no rmeptk-certificate of version 1 or 2")
    keys = "format version problem scaling enclosures completeness claims"
    fields(
        document, keys, optional="regular_part_of" if version == "1" else "regular_part_of clusters"
    )
    problem = Problem(document["problem"], document["scaling"])
    entries = enumerate(items(document["enclosures"]), 1)
    enclosures = [Enclosure(problem, entry, place) for place, entry in entries]
    total = sum(each.multiplicity for each in enclosures)
    ground = read_ground(problem, document["completeness"], total)

    require_disjoint(enclosures)
    shapes = " and ".join(f"{len(rows)} x {len(columns)}" for rows, columns in problem.blocks)
    yield Finding(True, f"disjoint enclosures: {len(enclosures)} (M is {shapes}, k = {problem.k})")
    if "regular_part_of" in document:
        yield Finding(False, "that M is the regular part of the singular problem that was given")

    proved = prove_enclosures(problem, enclosures)
    real = sum(each.enclosure.is_real for each in proved)
    yield Finding(True, f"enclosures that hold a simple eigenvalue: {len(proved)} (real: {real})")
    unproved = [each for each in enclosures if each.vector is None]
    if "clusters" in document:
        clusters = enclose_clusters(problem, document["clusters"])
        proved += [prove_cluster(problem, each, clusters) for each in unproved]
        held, real = sum(e.multiplicity for e in unproved), sum(e.is_real for e in unproved)
        text = f"enclosures that hold a cluster: {len(unproved)} (real: {real}), with {held} in all"
        yield Finding(True, text)
        unproved = []
    if unproved:
        text = f"enclosures that rest on exact algebra: {len(unproved)} (first: {unproved[0].name})"
        yield Finding(False, text)

    is_complete = ground == "bound" and not unproved
    if is_complete:
        yield Finding(True, f"no other eigenvalue: the bound is {total}")
    elif ground is None:
        yield Finding(False, "no other eigenvalue: the file does not say so")
    else:
        yield Finding(False, "no other eigenvalue: that rests on exact algebra")

    ctx.prec = 2 * max((each.bits for each in enclosures), default=64)  # until `recheck` ends
    claims = Claims(problem, document["claims"], version)
    if version == "1" and claims.verdict == "verified":
        fill_in_atol(problem, claims, proved)
    yield from check_claims(claims, proved, total, is_complete)


# Exact numbers, and covers of a cube
# ===================================

LEAF = "."
Box = tuple[list[Any], list[Any]]  # a centre and radii, all of them rational


def rational(text: Any) -> Any:
    """The exact value of a decimal or a fraction."""
    match = isinstance(text, str) and len(text) <= MAX_DIGITS and re.fullmatch(RATIONAL, text)
    if not match or fmpz(match[2] or 1) == 0:
        raise Stop(UNREADABLE, f"{text!a:.60} is not a rational number")
    return fmpq(*Decimal(match[1]).as_integer_ratio()) / fmpz(match[2] or 1)


def cover_boxes(tree: Any, dimension: int) -> Iterator[Box]:
    """The boxes that a text lists. If no error is raised at the end, they cover [−1, 1]^d.

    A box is a LEAF, or the letter of the axis along which it is halved and then its two halves.
    """
    letters = ascii_lowercase[:dimension]
    is_valid = isinstance(tree, str) and set(tree) <= {LEAF, *letters}
    require(is_valid, f"a cover must be text of the characters {LEAF}{letters}")
    waiting: list[Box] = [([fmpq(0)] * dimension, [fmpq(1)] * dimension)]
    for letter in tree:
        require(waiting, "the cover goes on after its last box", FALSE)
        if letter == LEAF:
            yield waiting.pop()
        else:
            waiting += reversed(halves(waiting.pop(), letters.index(letter)))
            require(len(waiting) <= 64 * dimension, "a box of the cover is too small")
    require(not waiting, "the boxes do not cover the cube", FALSE)


def halves(box: Box, axis: int) -> list[Box]:
    """The lower and the upper half."""
    centre, radii = box
    step = radii[axis] / 2
    narrower = [*radii[:axis], step, *radii[axis + 1 :]]
    middles = (centre[axis] - step, centre[axis] + step)
    return [([*centre[:axis], middle, *centre[axis + 1 :]], narrower) for middle in middles]


def corners(box: Box) -> list[list[Any]]:
    ends = [(middle - radius, middle + radius) for middle, radius in zip(*box)]
    return [list(corner) for corner in product(*ends)]


# The cost of a model of a series
# ===============================
#
# Row k of Y holds y_k, ..., y_{k−p}, and T(a) convolves with a filter a. A cost is the least ‖e‖²
# with T(a)·e = r. For ARMA, r = Y·(1, α) and a = (1, γ). For LTI, a = (1, α) and r = Y·a.

MAX_VALUES = 250_000
MAX_P = 100
MAX_FILTER_DEGREE = 20
MAX_RETRIES = 3  # of a box in parts


def lagged_sum(y: list[Any], weights: list[Any]) -> list[Any]:
    """Y·weights, exactly."""
    convolution = fmpq_poly(y) * fmpq_poly(weights)
    return [convolution[k] for k in range(len(weights) - 1, len(y))]


def autocorrelation(a: list[Any]) -> list[Any]:
    """The bands of the Toeplitz matrix T(a)·T(a)ᵀ."""
    return [sum(map(operator.mul, a, a[lag:])) for lag in range(len(a))]


def solve_toeplitz(bands: list[Any], sides: list[list[Any]]) -> list[list[Any]]:
    """About D⁻¹ times each side, by Schur's algorithm. No proof depends on its accuracy."""
    m, d, zero = len(sides[0]), len(bands) - 1, bands[0] * 0
    first, second = bands, [*bands[1:], zero]
    pivots, multipliers = [], []  # D = L·diag(pivots)·Lᵀ, and these stand below L's diagonal
    for _ in range(m):
        pivots.append(first[0])
        multipliers.append([entry / first[0] for entry in first[1:]])
        reflection = second[0] / first[0]
        pairs = list(zip(first, second))
        first = [f - reflection * s for f, s in pairs]
        second = [s - reflection * f for f, s in pairs[1:]] + [zero]
    solutions = []
    for side in sides:
        x = side + [zero] * d
        for k in range(m):
            for j, multiplier in enumerate(multipliers[k], k + 1):
                x[j] -= multiplier * x[k]
        x[m:] = [zero] * d
        for k in reversed(range(m)):
            x[k] = x[k] / pivots[k] - sum(map(operator.mul, multipliers[k], x[k + 1 : k + 1 + d]))
        solutions.append(x[:m])
    return solutions


def long_float(value: Any) -> Any:
    """About the value, at the working precision. It computes like a float, with no radius."""
    return arf(arb(value).mid().man_exp())


def norm(vector: Balls) -> Any:
    return sum((entry * entry for entry in vector), arb(0)).upper().sqrt()


def most_cost(y: list[Any], alpha: list[Any], a: list[Any]) -> Any:
    """A ball whose upper end is at least the cost with r = Y·(1, α) and the filter a.

    For any e, √cost ≤ ‖e‖ + ‖r − T·e‖/σ, where σ is the least singular value of T. Tᵀ multiplies by
    a polynomial of degree d and gives n coefficients. Each of its factors (z − ζ)/max(1, |ζ|) has a
    left inverse of norm n at most, and Mahler's measure is at least ‖a‖₁/2^d. So σ ≥ ‖a‖₁/(2n)^d.
    """
    r = lagged_sum(y, [1, *alpha])
    d = len(a) - 1
    growth = (2 * (len(r) + d)) ** d
    with ctx.workprec(128 + 3 * growth.bit_length()):
        bands = list(map(long_float, autocorrelation(a)))
        (u,) = solve_toeplitz(bands, [list(map(long_float, r))])
        e = arb_poly(a[::-1]) * arb_poly(u)
        image = arb_poly(a) * e
        residual = [entry - image[k] for k, entry in enumerate(r, d)]
        root = norm(e.coeffs()) + norm(residual) * growth / sum(map(abs, a))
        return root * root


def from_reflections(reflections: list[Any]) -> list[Any]:
    """The filter (1, γ) with these reflection coefficients. It is affine in each of them."""
    a = [fmpq(1)]
    for reflection in reflections:
        a = [x + reflection * z for x, z in zip([*a, 0], [0, *reversed(a)])]
    return a


def from_factors(reflections: list[Any], degree: int) -> list[Any]:
    """The product of the filters for each `degree` coefficients. It is affine in each of them."""
    groups = [reflections[i : i + degree] for i in range(0, len(reflections), degree)]
    a = prod((fmpq_poly(from_reflections(group)) for group in groups), start=fmpq_poly([1]))
    return [a[i] for i in range(len(reflections) + 1)]


def is_stable(a: list[Any]) -> bool:
    """Whether a monic polynomial has all zeros in the open unit disc: Schur and Cohn's test.

    It undoes `from_reflections`. So every stable filter comes from a point of the cube [−1, 1]^d.
    """
    while len(a) > 1:
        reflection = a[-1]
        if abs(reflection) >= 1:
            return False
        a = [(x - reflection * z) / (1 - reflection**2) for x, z in zip(a[:-1], reversed(a))]
    return True


# A lower bound on a box of models
# ================================
#
# Every vector u gives uᵀr = (T(a)ᵀu)ᵀe ≤ ‖T(a)ᵀu‖·√cost. On a box, r and a are convex combinations
# of their values at the corners, with the same weights, and norms are convex. So a bound that one u
# gives at all corners holds on the whole box. A good u solves D·u = r, where D is the mean of
# T(a)·T(a)ᵀ over the corners. It is found in the arithmetic of `rough`: float or `long_float`.


def basis_vectors(y: list[Any], basis: Any) -> Any:
    """The columns of W = Y·basis, as the rows of a matrix of balls."""
    return arb_mat([lagged_sum(y, weights) for weights in basis.transpose().tolist()])


class LtiModels:
    """The LTI models of a series, as a = basis·x. Cube i holds the x with x_i = 1.

    A factor of a does not change its cost, so with a regular basis the cubes hold every model.
    """

    def __init__(self, y: list[Any], basis: Any) -> None:
        require(basis.rank() == basis.nrows(), "the basis is singular", FALSE)
        self.basis, self.vectors = basis, basis_vectors(y, basis)

    def shows(self, floor: Any, cube: int, box: Box, rough: Callable[[Any], Any]) -> bool:
        """Whether √cost ≥ floor on a box."""
        points = [[*corner[:cube], 1, *corner[cube:]] for corner in corners(box)]
        filters = (fmpq_mat(points) * self.basis.transpose()).tolist()
        centre = arb_mat([[*box[0][:cube], 1, *box[0][cube:]]])
        u = solve_mean(filters, (centre * self.vectors).tolist(), rough)
        products = arb_mat(points) * (self.vectors * u.transpose())  # uᵀr at each corner
        pairs = zip(products.entries(), filtered_norms(filters, u))
        return all(inner > floor * length for inner, length in pairs)


class ArmaModels:
    """The ARMA models of a series. By `from_factors`, one cube holds every invertible γ.

    For that, there must be one factor, or quadratic ones: every real polynomial splits into those.

    Each r is W·x/scale for some x that ends in 1. If α is stable, then cᵀx ≥ 0 for each row c of
    `conditions`. So with μ ≥ 0 and g = Wᵀu − μ·c, we have scale·uᵀr ≥ gᵀx. All but the last entry
    of g are made nearly 0, and ‖x‖ ≤ 2‖W·x‖ ≤ 2·scale·‖a‖₁·√cost bounds what is left of them.
    """

    def __init__(self, y: list[Any], basis: Any, factor_degree: int) -> None:
        self.vectors, self.factor_degree = basis_vectors(y, basis), factor_degree
        p, size = basis.nrows() - 1, basis.ncols()
        *zeros, self.scale = basis.tolist()[0]
        require(self.scale > 0 and not any(zeros), "the basis mixes y_k with its lags", FALSE)

        # Gershgorin's discs of WᵀW lie above 1/4, so ‖x‖ ≤ 2‖W·x‖ and W has full rank.
        for i, row in enumerate((self.vectors * self.vectors.transpose()).tolist()):
            least = row[i] - sum(abs(entry) for j, entry in enumerate(row) if j != i)
            require(4 * least > 1, "the basis is far from orthonormal", FALSE)
        lags = fmpq_mat([y[p - i : len(y) - i] for i in range(1, p + 1)])
        rank = (lags * lags.transpose()).rank()
        require(rank == size - 1, "the basis does not span the lagged values", FALSE)

        # With a square basis, (1, α) = basis·x/scale. A stable polynomial does not change its sign
        # beyond ±1, and the product of its zeros is at most 1 in size.
        rows = [[0] * (p + 1)]
        if rank == p > 0:
            rows += [[sign**i for i in range(p + 1)] for sign in (1, -1)]
            rows += [[1, *[0] * (p - 1), sign] for sign in (1, -1)]
        self.conditions = [arb_mat(size, 1, row) for row in (fmpq_mat(rows) * basis).tolist()]
        self.last = arb_mat(size, 1, [0] * (size - 1) + [1])
        self.sides = self.vectors.tolist()

    def shows(self, floor: Any, cube: int, box: Box, rough: Callable[[Any], Any]) -> bool:
        """Whether √cost ≥ floor on a box, for every stable α."""
        filters = [from_factors(corner, self.factor_degree) for corner in corners(box)]
        solved = solve_mean(filters, self.sides, rough)
        inverse = (self.vectors * solved.transpose()).inv()
        for c in self.conditions:
            # The best x is a multiple of inverse·(last + μ·c), where μ makes cᵀx zero if need be.
            pull = c.transpose() * inverse
            violation = -(pull * self.last)[0, 0]
            mu = (violation / (pull * c)[0, 0]).mid() if violation > 0 else arb(0)
            if mu > 0 or (mu == 0 and c is self.conditions[0]):
                u = ((inverse * (self.last + c * mu)).transpose() * solved).mid()
                *rest, inner = (self.vectors * u.transpose() - c * mu).entries()
                slack = 2 * norm(rest) * max(sum(map(abs, a)) for a in filters)
                lengths = filtered_norms(filters, u)
                if all(inner > floor * self.scale * (length + slack) for length in lengths):
                    return True
        return False


def solve_mean(filters: list[Any], sides: list[Any], rough: Callable[[Any], Any]) -> Any:
    """A matrix whose rows are about a common multiple of D⁻¹ times each side."""
    bands = [sum(band) for band in zip(*map(autocorrelation, filters))]
    scaled = [rough(band / bands[0]) for band in bands]
    return arb_mat(solve_toeplitz(scaled, [list(map(rough, side)) for side in sides]))


def filtered_norms(filters: list[Any], u: Any) -> Balls:
    """‖T(a)ᵀu‖ for each filter a, or a little more. Its square is Σ aᵢ·aⱼ·Σ u_k·u_{k+i−j}."""
    size, entries = len(filters[0]), u.entries()
    shifted = arb_mat([entries[lag:] + [0] * min(lag, len(entries)) for lag in range(size)])
    sums = (shifted * u.transpose()).entries()
    gram = arb_mat([[sums[abs(i - j)] for j in range(size)] for i in range(size)])
    images = (arb_mat(filters) * gram).tolist()
    squares = [arb(sum(map(operator.mul, a, image))) for a, image in zip(filters, images)]
    return [square.upper().sqrt() for square in squares]


def holds_on_box(
    models: LtiModels | ArmaModels, floor: Any, cube: int, box: Box, depth: int = 0
) -> bool:
    """Whether √cost ≥ floor on a box.

    The file's author rounded differently, and may have found a luckier u. So a box that nearly
    passes, or is so thin that D may be ill-conditioned, is tried again in parts.
    """

    def shows(value: Any, rough: Callable[[Any], Any]) -> bool:
        try:
            return models.shows(value, cube, box, rough)
        except ZeroDivisionError:
            return False

    if shows(floor, float) or shows(floor, long_float):
        return True
    is_thin = any(radius * 2**20 < 1 for radius in box[1])
    if depth == MAX_RETRIES or not (is_thin or shows(floor * 0.999, long_float)):
        return False
    parts = [box]
    for axis in range(len(box[0])):
        parts = [half for part in parts for half in halves(part, axis)]
    return all(holds_on_box(models, floor, cube, part, depth + 1) for part in parts)


# Certificates of the best model of a series
# ==========================================


def check_fit(document: Any) -> Iterator[Finding]:
    keys = "format version model order series remove_mean lower_bound parameters cost"
    *stated, basis, factor_degree, cover = fields(document, f"{keys} basis factor_degree cover")
    _, version, name, order, series, remove_mean, lower_bound, parameters, cost = stated
    whole(version, 1, 1)
    require(name in ("ARMA", "LTI"), "the model is not ARMA or LTI")
    is_arma = name == "ARMA"
    p = whole(items(order, 1 + is_arma)[0], 0, MAX_P)
    d = whole(order[-1], 0, MAX_FILTER_DEGREE)
    is_valid = isinstance(series, list) and p < len(series) <= MAX_VALUES
    require(is_valid, f"the series must be a list of {p + 1} to {MAX_VALUES} values")
    require(isinstance(remove_mean, bool), "remove_mean is not true or false")
    y = list(map(rational, series))
    mean = sum(y) / len(y) if remove_mean else 0
    y = [value - mean for value in y]
    title = f"{name}({','.join(order)}) model of these {len(y)} values"

    least = rational(lower_bound)
    require(least >= 0, "the lower bound is negative")
    if parameters is not None:
        model = list(map(rational, items(parameters, p + d * is_arma)))
        alpha, a = model[:p], [fmpq(1), *model[len(model) - d :]]
        is_admissible = not is_arma or (is_stable([1, *alpha]) and is_stable(a))
        require(is_admissible, "the model is not stable and invertible", FALSE)
        most = rational(cost)
        require(most_cost(y, alpha, a) <= most, f"the model costs more than {cost:.60}", FALSE)
        yield Finding(True, f"the model is admissible, and costs at most {cost:.60}")
        require(least <= most, "the lower bound is above the model's cost", FALSE)
    else:
        require(cost is None, "there is a cost but no model")

    if least > 0:
        trees = items(cover, 1 if is_arma else p + 1)
        count = sum(1 for tree in trees for _ in cover_boxes(tree, d))
        yield Finding(True, f"boxes that cover every {title}: {count}")
        matrix, degree = read_basis(basis, p), whole(factor_degree, 1, MAX_FILTER_DEGREE)
        require(not is_arma or degree == 2 or degree >= d, "such factors miss some models", FALSE)
        height = max(entry.height_bits() for entry in matrix.entries())
        with ctx.workprec(min(256 + height, MAX_BITS)):
            models = ArmaModels(y, matrix, degree) if is_arma else LtiModels(y, matrix)
            check_boxes(models, trees, d, arb(least).sqrt())
    else:
        require(basis is None and cover == [], "a lower bound of 0 has no basis and no cover")
    yield Finding(True, f"no admissible {title} costs less than {lower_bound:.60}")

    if parameters is None:
        yield Finding(False, "that any model is near the bound: the file gives none")
    elif (most - least) * 10**6 > most:
        percent = float(100 * (1 - least / most))
        yield Finding(False, f"that the model is the best: a gap of {percent:.3g}% is left")


def read_basis(rows: Any, p: int) -> Any:
    width = len(items(items(rows, p + 1)[0]))
    require(1 <= width <= p + 1, "the basis has no column, or too many")
    return fmpq_mat([list(map(rational, items(row, width))) for row in rows])


def check_boxes(models: LtiModels | ArmaModels, trees: Any, d: int, floor: Any) -> None:
    for cube, tree in enumerate(trees):
        for place, box in enumerate(cover_boxes(tree, d), 1):
            reason = f"the lower bound fails on box {place} of cube {cube + 1}"
            require(holds_on_box(models, floor, cube, box), reason, FALSE)


# Certificates of the best reduced model
# ======================================
#
# The rows of the Routh table of a stable a obey R_{k−1} = α_k·s·R_k + R_{k+1}, and the functions
# √(2α_k)·R_k/a are orthonormal in H2 (Åström, Introduction to Stochastic Control Theory, ch. 5).
# Let c hold the coordinates of b/a in them, and A be the tridiagonal matrix of that recurrence.
# The models with a stable denominator q are the orthogonal complement of the multiples of
# q(−s)/q(s), so the least error among them is ‖q(A)·q(−A)⁻¹·c‖. By Cauchy and Schwarz, every vector
# v shows that this is at least vᵀq(A)c / ‖vᵀq(−A)‖. A model of a lower order has a denominator that
# divides such a q.

MAX_SYSTEM_ORDER = 1000
MAX_MODEL_ORDER = 100
MAX_COVERED_ORDER = 12
DOUBLE = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def read_quotient(value: Any, most: int, is_discrete: bool) -> tuple[Any, Any]:
    """The polynomials b and a of a transfer function whose order is at most `most`."""
    lists = fields(value, "numerator denominator")
    b, a = (fmpq_poly([rational(text) for text in reversed(items(each))]) for each in lists)
    require(1 <= a.degree() <= most, f"a denominator's degree is not in 1..{most}")
    require(b.degree() < a.degree() + is_discrete, "a numerator's degree is too high", FALSE)
    return b, a


def continuous_image(b: Any, a: Any) -> tuple[Any, Any]:
    """G(z)/(1 − s) at z = (1 + s)/(1 − s), for a strictly proper G = b/a in discrete time.

    The map keeps the order and stability, and halves the squared norm: dθ = 2·dω/|1 − iω|².
    """
    above, below, n = fmpq_poly([1, 1]), fmpq_poly([1, -1]), a.degree()
    numerator = sum(b[k] * above**k * below ** (n - 1 - k) for k in range(n))
    denominator: Any = sum(a[k] * above**k * below ** (n - k) for k in range(n + 1))
    require(denominator.degree() == n, "there is a pole at z = -1", FALSE)
    return numerator, denominator


def routh_table(b: Any, a: Any, name: str) -> tuple[Balls, Balls]:
    """The α_k and the coordinates c_k of b/a, which is stable just if all α_k are positive."""
    row = [arb(each) for each in reversed(a.coeffs())]  # R_{k−1} and R_k, interleaved
    rest = [arb(b[power]) for power in reversed(range(a.degree()))]  # what is left of b
    alphas, coordinates = [], []
    while rest:
        alpha, beta = row[0] / row[1], rest[0] / row[1]
        require(not (alpha <= 0 or row[1] == 0), f"the {name} is not stable", FALSE)
        alphas.append(alpha)
        coordinates.append(beta / (2 * alpha).sqrt())
        for i in range(2, len(row) - 1, 2):
            row[i] -= alpha * row[i + 1]
            rest[i] -= beta * row[i + 1]
        row, rest = row[1:], rest[1:]
    return alphas, coordinates


def realize(b: Any, a: Any, is_discrete: bool, name: str) -> tuple[Balls, Balls]:
    """The Routh table of a strictly proper b/a, to 192 bits, and scaled so that ‖c‖ is its norm."""
    if is_discrete:
        b, a = continuous_image(b, a)
    bits = 512
    while bits <= MAX_BITS:
        with ctx.workprec(bits):
            alphas, c = routh_table(b, a, name)
            c = [entry * arb(1 + is_discrete).sqrt() for entry in c]
            total: Any = sum(entry * entry for entry in c)
            if all(each > 0 and each.rel_accuracy_bits() >= 192 for each in [*alphas, total]):
                return alphas, c
        bits *= 2
    raise Stop(NOT_RECHECKED, f"that the {name} is stable and not zero")


def recurrence_matrix(alphas: Balls) -> Any:
    A = arb_mat(len(alphas), len(alphas))
    A[0, 0] = -1 / alphas[0]
    for k in range(len(alphas) - 1):
        A[k, k + 1] = 1 / (alphas[k] * alphas[k + 1]).sqrt()
        A[k + 1, k] = -A[k, k + 1]
    return A


def stable_denominator(point: list[Any]) -> list[Any]:
    """The coefficients of q, from the constant one on, for a point of the cube [−1, 1]^r.

    Each k gives a pair ((1 + k)², (1 − k)²), whose ratio takes every positive value. So the factors
    below are all the stable ones of degree 2 and 1, up to their scale, and every stable q is such a
    product. It is linear in each pair, and a pair is a combination of those at the ends of an
    interval with weights that are not negative. So on a box, q is such a combination of the
    corners' q. The bound is linear above and convex below, so the corners decide for the box.
    """
    pairs = [((1 + k) ** 2, (1 - k) ** 2) for k in point]
    q = fmpq_poly(list(pairs.pop())) if len(pairs) % 2 else fmpq_poly([1])
    for (x0, x1), (y0, y1) in zip(pairs[::2], pairs[1::2]):
        q *= fmpq_poly([x0 * y1, (x0 + x1) * y0, x1 * y1])
    return [q[power] for power in range(len(point) + 1)]


def is_out_of_order(box: Box) -> bool:
    """Whether a quadratic factor's x is nowhere in the box below that of the next one.

    Such a box is needless. The factors can be sorted, so the q with increasing x are dense among
    the stable ones. They lie in the other boxes, and the error is continuous.
    """
    sides = list(zip(*box))
    firsts = sides[: len(sides) - 1 : 2]
    return any(x - dx >= later + dlater for (x, dx), (later, dlater) in pairwise(firsts))


def check_denominators(A: Any, c: Balls, r: int, tree: Any, vectors: Any, least: Any) -> None:
    """Show that no stable denominator of degree r leaves an error below `least`."""
    require(r <= MAX_COVERED_ORDER, f"a cover's order is above {MAX_COVERED_ORDER}")
    count = sum(1 for _ in cover_boxes(tree, r))
    require(len(items(vectors)) == count, "there is not one vector for each box", FALSE)
    columns = [arb_mat(len(c), 1, c)]  # the Aʲc
    for _ in range(r):
        columns.append(A * columns[-1])
    states, minus_a = arb_mat([column.entries() for column in columns]), -A
    for place, (box, texts) in enumerate(zip(cover_boxes(tree, r), vectors), 1):
        if is_out_of_order(box):
            continue
        require(texts is not None, f"box {place} has no vector", FALSE)
        is_valid = all(isinstance(text, str) and DOUBLE.fullmatch(text) for text in items(texts))
        require(is_valid and len(texts) == len(c), f"a vector must be {len(c)} decimals")
        rows = [arb_mat([list(map(float, texts))])]  # the vᵀ(−A)ʲ
        for _ in range(r):
            rows.append(rows[-1] * minus_a)
        q = arb_mat(list(map(stable_denominator, corners(box))))
        above = (q * (states * rows[0].transpose())).entries()
        below = map(norm, (q * arb_mat([row.entries() for row in rows])).tolist())
        holds = all(inner > least * length for inner, length in zip(above, below))
        require(holds, f"the lower bound fails on box {place}", FALSE)


def check_reduction(document: Any) -> Iterator[Finding]:
    keys = "format version discrete system model error lower_bound exponent cover vectors"
    _, version, is_discrete, system, model, error, lower_bound, *proof = fields(document, keys)
    exponent, tree, vectors = proof
    whole(version, 1, 1)
    require(isinstance(is_discrete, bool), "discrete is not true or false")
    b, a = read_quotient(system, MAX_SYSTEM_ORDER, is_discrete)
    top, below = read_quotient(model, MAX_MODEL_ORDER, is_discrete)
    most, least, r = rational(error), rational(lower_bound), below.degree()
    require(least >= 0, "the lower bound is negative")

    # A feedthrough is orthogonal to the rest, so leaving it out makes no error larger.
    alphas, c = realize(b % a, a, is_discrete, "system")
    # In discrete time, a delay keeps the norm and makes the difference strictly proper.
    delay = fmpq_poly([0, 1] if is_discrete else [1])
    _, difference = realize(b * below - a * top, a * below * delay, is_discrete, "model")
    require(norm(difference) <= most, f"the model's error is above {error:.60}", FALSE)
    yield Finding(True, f"the model is stable, and its H2 error is at most {error:.60}")

    if least > 0:
        # Scaling A is a change of the unit of time, which maps the stable q onto themselves.
        A = recurrence_matrix(alphas) / arb(2) ** whole(exponent, -(10**6), 10**6)
        check_denominators(A, c, r, tree, vectors, least)
    title = f"stable model of order {r} for this system of order {a.degree()}"
    yield Finding(True, f"no {title} has an H2 error below {lower_bound:.60}")
    if (most - least) * 10**6 > most:
        percent = float(100 * (1 - least / most))
        yield Finding(False, f"that the model is the best: a gap of {percent:.3g}% is left")


# A certificate of the lowest modes
# =================================

Index = tuple[int, ...]


def require_hermitian(problem: Problem) -> None:
    """Each entry is written as the conjugate of its mirror image in the diagonal."""
    for entries in problem.entries.values():
        for (i, j), text in entries.items():
            is_mirrored = are_conjugates(text, entries.get((j, i), "0"))
            require(is_mirrored, "the matrices are not written as Hermitian ones", FALSE)


def are_conjugates(first: str, second: str) -> bool:
    """Whether two texts are the same real number, or differ only in the sign of the i."""
    if number(first).imag.is_zero():
        return first == second
    a, b = NUMERAL.fullmatch(first), NUMERAL.fullmatch(second)
    if not (a and b and b[3]) or a.group(1, 2, 4) != b.group(1, 2, 4):
        return False
    is_opposite = a[3].startswith("-") != b[3].startswith("-")
    return is_opposite and a[3].lstrip("+-") == b[3].lstrip("+-")


def submatrix(entries: list[Balls], rows: Any, columns: Any) -> Any:
    return acb_mat([[entries[i][j] for j in columns] for i in rows])


def count_negative(H: Any) -> int | None:
    """The number of negative eigenvalues of each Hermitian matrix in the balls, or None.

    A number also shows that the matrix is regular. [A, B; C, D] is congruent to the block diagonal
    matrix of A and D − CA⁻¹B, and congruence keeps the signs of the eigenvalues (Sylvester).
    """
    n = H.nrows()
    if n == 1:
        return 1 if H[0, 0].real < 0 else 0 if H[0, 0].real > 0 else None
    entries, top, bottom = H.tolist(), range(n // 2), range(n // 2, n)
    A, B = submatrix(entries, top, top), submatrix(entries, top, bottom)
    C, D = submatrix(entries, bottom, top), submatrix(entries, bottom, bottom)
    first = count_negative(A)
    second = None if first is None else count_negative(D - C * A.solve(B, nonstop=True))
    return None if first is None or second is None else first + second


def at_rising_precision(attempt: Callable[[], Any], bits: int, failure: str) -> Any:
    """The first result that is not None, at these bits and at a few multiples."""
    for doubling in range(4):
        with ctx.workprec(bits << doubling):
            if (result := attempt()) is not None:
                return result
    raise Stop(FALSE, failure)


class Ordering:
    """The proof that one parameter λₚ orders the modes of a Hermitian system by their indices.

    Let Hᵢ(λ) = Hᵢ(0) − Gᵢ(λ) be the i-th equation times its sign, with Gᵢ linear. An eigenvalue has
    the index m if each Hᵢ has its eigenvalue 0 in place mᵢ, from below. For any unit vectors xᵢ,
    let V be the matrix with (Vd)ᵢ = xᵢᴴGᵢ(d)xᵢ. The file's directions α, the first being a, show:

    1. V is regular. The Gᵢ(α) are definite in every pattern of signs, so no y ≠ 0 has yᵀV = 0.
       Hence every eigenvalue is real, and there is exactly one for each index (Atkinson).
    2. If Vd > 0, then dₚ has the sign `growth`. Let yᵀV be the p-th unit row. Each mixed pattern
       has an α with yᵀVα = αₚ = 0, so all yᵢ have one sign, which is that of aₚ.
    3. If |Vd| ≤ Va, then |dⱼ| is at most the largest |αⱼ|. Let yᵀV be the j-th unit row, and α
       have the pattern of y. As |Vα| ≥ Va, we have |dⱼ| ≤ |y|ᵀVa ≤ |yᵀVα| = |αⱼ|.
    """

    def __init__(self, problem: Problem, p: int, signs: Any, directions: Any) -> None:
        require_hermitian(problem)
        self.problem, self.p = problem, p
        self.signs = read_signs(signs, problem.k)
        self.parts = [block.rows for block in problem.blocks]
        self.equations = lru_cache(5)(self._equations)
        self.directions = items(directions, 2 ** (problem.k - 1))
        for pattern, texts in zip(product([1], *[[1, -1]] * (problem.k - 1)), self.directions):
            component = self.real_point(texts)[p]
            is_fitting = component == 0 if -1 in pattern else component != 0
            require(is_fitting, "a direction does not fit its pattern of signs", FALSE)
            self.require_definite(texts, pattern)
        self.growth = 1 if self.real_point(self.directions[0])[p] > 0 else -1

    def real_point(self, texts: Any) -> Balls:
        point = self.problem.point(texts)
        require(all(z.imag.is_zero() for z in point), "a direction or a point is not real")
        return [z.real for z in point]

    def _equations(self, bits: int) -> list[dict[Exponent, Any]]:
        """The matrices of each XᵀHᵢX, which has the inertia of Hᵢ. The caller works at `bits`.

        X has no structure, so that no leading block is singular by accident.
        """
        terms = {exponent: A.tolist() for exponent, A in self.problem.matrices(bits).items()}
        equations = []
        for part, sign in zip(self.parts, self.signs):
            X = acb_mat([[(i == j) + 1 / (i + 2.5 * j + 3) for j in part] for i in part])
            blocks = {exponent: submatrix(A, part, part) for exponent, A in terms.items()}
            equations.append({key: X.transpose() * A * X * sign for key, A in blocks.items()})
        return equations

    def matrix(self, i: int, point: Balls) -> Any:
        """XᵀHᵢ(λ)X."""
        terms = self.equations(ctx.prec)[i].items()
        return reduce(operator.add, (A * monomial(point, exponent) for exponent, A in terms))

    def slopes(self, i: int, direction: Any) -> Any:
        """XᵀGᵢ(α)X."""
        origin = [arb(0)] * self.problem.k
        return self.matrix(i, origin) - self.matrix(i, self.real_point(direction))

    def require_definite(self, direction: Any, pattern: Index) -> None:
        """Gᵢ(a) is positive definite; for a mixed pattern σ, so is σᵢGᵢ(α) − Gᵢ(a)."""
        failure = "the system is not shown to be definite"

        def attempt(i: int, sigma: int) -> int | None:
            G = self.slopes(i, direction) * sigma
            if -1 in pattern:
                G -= self.slopes(i, self.directions[0])
            return count_negative(G)

        for i, sigma in enumerate(pattern):
            count = at_rising_precision(partial(attempt, i, sigma), ctx.prec, failure)
            require(count == 0, failure, FALSE)

    def counts_at(self, point: Callable[[], Balls], bits: int) -> Index:
        """The numbers of negative eigenvalues of the Hᵢ at a real point, where all are regular."""

        def attempt(i: int) -> int | None:
            return count_negative(self.matrix(i, point()))

        failure = "a matrix is not shown to be regular"
        equations = range(self.problem.k)
        return tuple(at_rising_precision(partial(attempt, i), bits, failure) for i in equations)

    def is_bracketed(self, enclosure: Enclosure, center: Balls, index: Index) -> bool:
        """True only if the enclosure holds the mode of this index, which may be multiple.

        Let each Hᵢ have at most mᵢ negative eigenvalues at c − t·a, and more at c + t·a. For the
        mode c + d, the quotient xᴴGᵢ(d)x / xᴴGᵢ(a)x is then above −t for some x, and below t for
        some, so between them for some xᵢ. Thus |Vd| ≤ t·Va, and 3 bounds d. Any real c will do.
        """
        c = [z.real.mid() for z in center]
        with ctx.workprec(enclosure.bits):
            rooms = [disc.radius - abs(z - disc.center) for z, disc in zip(c, enclosure.discs)]
        if not all(room > 0 for room in rooms):
            return False
        columns = zip(*map(self.real_point, self.directions))
        largest = [max(entry.abs_upper() for entry in entries) for entries in columns]
        t = min((room / size).lower() for room, size in zip(rooms, largest))

        def moved(step: Any) -> Balls:
            return [z + step * a for z, a in zip(c, self.real_point(self.directions[0]))]

        before = self.counts_at(partial(moved, -t), enclosure.bits)
        after = self.counts_at(partial(moved, t), enclosure.bits)
        return t > 0 and all(b <= m < a for b, m, a in zip(before, index, after))


def guesses(problem: Problem, enclosure: Enclosure) -> Iterator[Balls]:
    """Centers for a bracket, each dearer and nearer to the mode. No proof rests on them."""
    center = [disc.center for disc in enclosure.discs]
    if enclosure.vector is None:
        yield center
        return
    with ctx.workprec(enclosure.bits):
        x = [number(text) for text in items(enclosure.vector, problem.n)]
        quotient = rayleigh_quotient(problem, x)
    yield quotient
    for doubling in range(1, 4):
        with ctx.workprec(enclosure.bits << doubling):
            pair = enclose_eigenpair(problem, Eigenpair(center, x), False, rounds=2 * doubling)
        if pair is not None:
            yield pair.point


def rayleigh_quotient(problem: Problem, x: Balls) -> Balls:
    """The λ with every xᵢᴴWᵢ(λ)xᵢ = 0. If the Wᵢ are Hermitian, it has twice the digits of x."""
    slopes, constants = acb_mat(problem.k, problem.k), acb_mat(problem.k, 1)
    for exponent, A in problem.matrices(ctx.prec).items():
        image = (A * column(x)).entries()
        for i, block in enumerate(problem.blocks):
            value = sum(x[j].conjugate() * image[j] for j in block.rows)
            if any(exponent):
                slopes[i, exponent.index(1)] = value
            else:
                constants[i, 0] = -value
    point: Balls = slopes.solve(constants, nonstop=True, algorithm="approx").entries()
    return point


def read_signs(texts: Any, k: int) -> list[int]:
    require(all(text in ("1", "-1") for text in items(texts, k)), "a sign is not 1 or -1")
    return list(map(int, texts))


def uncovered(orders: Index, above: list[Index], below: list[Index]) -> Iterator[Index]:
    """The indices that are neither ≥ one `above` in all places, nor < one `below` in all."""
    if any(not any(counts) for counts in above) or orders in below:
        return
    if not orders:
        yield ()
        return
    for first in range(orders[0]):
        still_above = [counts[1:] for counts in above if first >= counts[0]]
        still_below = [counts[1:] for counts in below if first < counts[0]]
        for rest in uncovered(orders[1:], still_above, still_below):
            yield (first, *rest)


def require_none_missed(
    ordering: Ordering, frontier: Any, moduli: Balls, indices: list[Index]
) -> None:
    """Every eigenvalue that is not listed has a larger |λₚ| than the `moduli` of those that are.

    Let the Hᵢ(ν) be regular, with cᵢ negative eigenvalues. If a mode λ has an index of at least c
    in all places, then by dimensions some xᵢ has xᵢᴴHᵢ(λ)xᵢ ≤ 0 < xᵢᴴHᵢ(ν)xᵢ. So V(λ − ν) > 0, and
    λₚ − νₚ has the sign `growth`. If the index is less than c in all places, it has the other sign.
    """
    above, below = [], []
    for texts in items(frontier):
        value = ordering.real_point(texts)[ordering.p]
        is_beyond = all(abs(value) > modulus for modulus in moduli)
        require(is_beyond, "a point of the frontier is not beyond every mode", FALSE)
        counts = ordering.counts_at(partial(ordering.real_point, texts), ctx.prec)
        if value * ordering.growth > 0:
            above.append(counts)
        else:
            below.append(counts)
    listed = set(indices)
    for index in uncovered(tuple(map(len, ordering.parts)), above, below):
        require(index in listed, "the frontier leaves room for a mode that is not listed", FALSE)


def read_linear_system(document: Any, orders: list[int]) -> Problem:
    """A linear system of square matrices of these orders. A scaling would not keep it Hermitian."""
    k, n = len(orders), sum(orders)
    require(n <= MAX_LENGTH, "the matrices are too large")
    problem = Problem(document, {"rows": ["0"] * n, "columns": ["0"] * n, "parameters": ["0"] * k})
    shapes = [(len(rows), len(columns)) for rows, columns in problem.blocks]
    require(shapes == list(zip(orders, orders)), "the matrices are not square, of these orders")
    require(all(sum(exponent) <= 1 for exponent in problem.entries), "the system is not linear")
    return problem


def check_modes(document: Any) -> Iterator[Finding]:
    """Three steps prove the lowest modes of a linear square system.

    The parameter orders the modes by their indices, each enclosure holds the mode of its own
    indices, and every other index belongs to a mode beyond those.
    """
    require(document.get("version") == "1", "this is no rmeptk-modes-certificate of version 1")
    fields(document, "format version problem orders parameter signs enclosures witnesses")
    orders = [whole(order, 1, MAX_DEGREE) for order in items(document["orders"])]
    problem = read_linear_system(document["problem"], orders)
    p = whole(document["parameter"], 0, problem.k - 1)
    signs = read_signs(document["signs"], problem.k)
    entries, enclosures, stated = items(document["enclosures"]), [], []
    for place, entry in enumerate(entries, 1):
        fields(entry, "indices center radii multiplicity real hint")
        texts = items(entry.pop("indices"), problem.k)
        stated.append([whole(text, 0, order - 1) for text, order in zip(texts, orders)])
        enclosures.append(Enclosure(problem, entry, place))
        require(enclosures[-1].multiplicity == 1, "a mode has one entry for each of its indices")
    require(enclosures, "the file lists no mode", NOT_RECHECKED)

    if document["witnesses"] is None:
        require_disjoint(enclosures)
        for enclosure in enclosures:
            prove_simple(problem, enclosure, enclosure.bits)
        yield Finding(True, f"disjoint enclosures that hold a simple eigenvalue: {len(enclosures)}")
        yield Finding(False, "their indices, and that none is missed: the file does not say so")
        return

    own_signs, directions, frontier = fields(document["witnesses"], "signs directions frontier")
    ordering = Ordering(problem, p, own_signs, directions)
    yield Finding(True, f"a definite Hermitian system, whose modes parameter {p + 1} orders")

    indices, moduli = [], []
    for enclosure, given in zip(enclosures, stated):
        # The opposite sign of an equation counts from the other end.
        places = zip(given, orders, signs, ordering.signs)
        index = tuple(i if sign == own else order - 1 - i for i, order, sign, own in places)
        centers = guesses(problem, enclosure)
        is_held = any(ordering.is_bracketed(enclosure, center, index) for center in centers)
        require(is_held, f"{enclosure.name} is not shown to hold the mode of its indices", FALSE)
        moduli.append(abs(enclosure.discs[p].center) + enclosure.discs[p].radius)
        indices.append(index)
    require(len(set(indices)) == len(indices), "a mode is listed twice", FALSE)
    yield Finding(True, f"enclosures that hold the mode of their indices: {len(indices)}")

    require(frontier is not None, "that none is missed: the file does not say so", NOT_RECHECKED)
    require_none_missed(ordering, frontier, moduli, indices)
    yield Finding(True, f"every other eigenvalue has a larger modulus of parameter {p + 1}")


# Certificates of critical points
# ===============================
#
# W(λ, μ) is square, and f = det W. A critical point has f = ∂f/∂λ = 0.


class Chains(Problem):
    """M = [W, 0; ∂W/∂λ, W; 0, c] for the file's W, of order n, and any row c.

    M loses rank at every critical point. A simple eigenpair has x ≠ 0 in its vector (x, y), since
    otherwise W is singular and the first n rows of the Jacobian are [W, 0]. So it is a Jordan
    chain, W(λ + t, μ)·(x + t·y) = O(t²), and its eigenvalue is an isolated critical point.
    """

    def __init__(self, document: Any, border: Any, scaling: Any) -> None:
        n = self.order = len(items(border))
        matrices: dict[Exponent, list[list[Any]]] = {}

        def place(exponent: Exponent, top: int, left: int, rows: Any) -> None:
            if exponent not in matrices:
                size = (len(matrices) + 1) * (2 * n + 1) ** 2
                require(512 * size <= MAX_MEMORY, "the problem is too large", NOT_RECHECKED)
                matrices[exponent] = [["0"] * (2 * n) for _ in range(2 * n + 1)]
            for i, row in enumerate(rows, top):
                matrices[exponent][i][left : left + n] = items(row, n)

        self.W: dict[Exponent, Any] = {}
        for term in items(items(equations_of(document), 1)[0]):
            powers, matrix = fields(term, "exponent matrix")
            a, b = (whole(power, 0, MAX_DEGREE) for power in items(powers, 2))
            require((a, b) not in self.W, "an exponent is given twice")
            self.W[a, b] = items(matrix, n)
            place((a, b), 0, 0, matrix)
            place((a, b), n, n, matrix)
            if a > 0:
                place((a - 1, b), n, 0, matrix)  # `_matrices` multiplies it by a
        place((0, 0), 2 * n, n, [border])
        terms = [{"exponent": list(map(str, key)), "matrix": A} for key, A in matrices.items()]
        super().__init__({"format": "rmeptk-problem", "version": "1", "terms": terms}, scaling)

    def _matrices(self, bits: int) -> dict[Exponent, Any]:
        matrices, n = super()._matrices(bits), self.order
        for (a, _), A in matrices.items():
            for i, j in product(range(n, 2 * n), range(n)):
                A[i, j] *= a + 1
        return matrices

    def is_hermitian(self) -> bool:
        """True only if every matrix of W is. Then f has real coefficients."""
        pairs = list(product(range(self.order), repeat=2))
        return all(are_conjugates(A[i][j], A[j][i]) for A in self.W.values() for i, j in pairs)


def is_own_mirror_image(problem: Chains, proved: Proved) -> bool:
    """True only if no other eigenvalue of M lies in a box around the point and its mirror image.

    Let (p′, z′) be another eigenpair there, with z′ scaled to agree with z in one entry. Then
    M(p′)·(z′ − z) + (M(p′) − M(p))·z = 0, so a matrix is singular that the Jacobian over the box
    holds. If z or z′ has 0 in that entry, it shows such a matrix to be singular by itself.
    """
    box = [entry.union(entry.conjugate(exact=True)) for entry in proved.point]
    pivot = max(range(problem.n), key=lambda j: proved.x[j].abs_upper())
    by_point = zip(*(problem.image_slope(box, proved.x, j) for j in range(2)))
    rows = [[*left, *right] for left, right in zip(problem.matrix(box).tolist(), by_point)]
    jacobian = acb_mat([*rows, [int(j == pivot) for j in range(problem.n + 2)]])
    solution = jacobian.solve(column([1] * (problem.n + 2)), nonstop=True, algorithm="precond")
    return all(entry.is_finite() for entry in solution.entries())


def read_side(problem: Chains, side: Any) -> tuple[int, int, int]:
    """(p, q, D) such that every term λᵃμᵇ of f has p·a + q·b ≤ D."""
    n = problem.order
    weights, *by_place = fields(side, "weights rows columns")
    p, q = (whole(weight, 0, 10**9) for weight in items(weights, 2))
    rows, columns = (
        [whole(text, -(10**17), 10**17) for text in items(each, n)] for each in by_place
    )

    # A term of f is a product of terms of W, one from each row and from each column.
    for (a, b), entries in problem.entries.items():
        is_covered = all(p * a + q * b <= rows[i] + columns[j] for i, j in entries if i < n)
        require(is_covered, "the weights give no bound for this problem", FALSE)
    return p, q, sum(rows) + sum(columns)


def critical_bound(problem: Chains, sides: Any) -> int:
    """A number N such that N > 0 turning points leave no room for another critical point.

    Let f = Σ aⱼ(μ)λʲ with j ≤ m and deg aⱼ ≤ h(j). Then N is 2·Σ h(j) over 0 < j < m, which
    bounds the degree of the discriminant. Proof: docs/theory/evidence.md.
    """
    degrees = [read_side(problem, side) for side in items(sides)]
    in_first = [D for p, q, D in degrees if (p, q) == (1, 0)]
    slanted = [(p, q, D) for p, q, D in degrees if q > 0]
    require(in_first and slanted, "the weights give no bound for this problem", FALSE)
    m = min(in_first)
    require(m * len(slanted) <= 100 * MAX_LENGTH, "the degrees are too large", NOT_RECHECKED)
    heights = (min(fmpq(D - p * j, q) for p, q, D in slanted) for j in range(1, m))
    total = fmpq(sum(h for h in heights if h > 0))
    return int((2 * total).floor())


def check_critical_points(document: Any) -> Iterator[Finding]:
    """The enclosures are disjoint, each holds a Jordan chain, and the degrees allow no more."""
    keys = "format version problem border scaling enclosures completeness"
    _, version, equation, border, scaling, entries, completeness = fields(document, keys)
    require(version == "1", "this is no rmeptk-critical-certificate of version 1")
    problem = Chains(equation, border, scaling)
    n = problem.order
    enclosures = [Enclosure(problem, each, place) for place, each in enumerate(items(entries), 1)]
    total = sum(each.multiplicity for each in enclosures)
    ground, count, sides = fields(completeness, "ground count sides")
    require(ground in ("bound", "count", None), f"the ground {ground!a:.60} is unknown")
    is_consistent = count is None if ground is None else whole(count, 0, 10**17) == total
    require(is_consistent, f"the count is not the {total} that the enclosures hold", FALSE)
    if ground == "bound":
        is_met = 0 < total == critical_bound(problem, sides)
        require(is_met, f"{total} is not the bound that the degrees give", FALSE)

    require_disjoint(enclosures)
    yield Finding(True, f"disjoint enclosures: {len(enclosures)} (W is {n} x {n})")

    # The Krawczyk test shows a point to be real only for a real M.
    said_real = {each.name for each in enclosures if each.is_real}
    for enclosure in enclosures:
        enclosure.is_real &= problem.is_real
    proved = prove_enclosures(problem, enclosures)

    # The mirror image of a critical point of a real f is one too, and so an eigenvalue of M.
    doubtful = [e for e in proved if e.enclosure.name in said_real and not e.enclosure.is_real]
    for each in doubtful if doubtful and problem.is_hermitian() else ():
        with ctx.workprec(each.enclosure.bits):
            each.enclosure.is_real = is_own_mirror_image(problem, each)
    real = sum(each.enclosure.is_real for each in proved)
    yield Finding(True, f"enclosures that hold a turning point: {len(proved)} (real: {real})")
    if not all(each.enclosure.is_real for each in doubtful):
        yield Finding(False, "that all the points are real which the file calls so")

    unproved = [each.name for each in enclosures if each.vector is None]
    if unproved:
        text = f"enclosures that rest on exact algebra: {len(unproved)} (first: {unproved[0]})"
        yield Finding(False, text)
    if ground == "bound" and not unproved:
        yield Finding(True, f"no other critical point: the bound is {total}")
    elif ground is None:
        yield Finding(False, "no other critical point: the file does not say so")
    else:
        yield Finding(False, "no other critical point: that rests on exact algebra")


# The kinds of certificate
# ========================


class Format(NamedTuple):
    """The check of a kind of certificate, and what is proved if it confirms every finding."""

    check: Callable[[Any], Iterator[Finding]]
    conclusion: str


FORMATS = {
    "rmeptk-certificate": Format(
        check_eigenvalues, "the claims are all the eigenvalues of the problem"
    ),
    "rmeptk-fit-certificate": Format(
        check_fit, "no admissible model is better than the file's by more than 1e-6 of its cost"
    ),
    "rmeptk-h2-certificate": Format(
        check_reduction, "no stable model is better than the file's by more than 1e-6 of its error"
    ),
    "rmeptk-modes-certificate": Format(check_modes, "these are the lowest modes of the system"),
    "rmeptk-critical-certificate": Format(
        check_critical_points, "the enclosures hold all the critical points of the equation"
    ),
}


def read_certificate(path: str) -> tuple[Any, Format]:
    """The document in a file, and its kind."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, "the file is over 100 MB")
        document = json.loads(
            data, parse_int=str, parse_float=str, object_pairs_hook=without_repeated_keys
        )
    except (OSError, ValueError, RecursionError, MemoryError) as error:
        raise Stop(UNREADABLE, f"cannot be read as JSON: {error!s:.200}") from None
    name = document.get("format") if isinstance(document, dict) else None
    if not isinstance(name, str) or name not in FORMATS:
        raise Stop(UNREADABLE, f"this is no {' or '.join(FORMATS)}")
    return document, FORMATS[name]


def recheck(path: str) -> tuple[int, list[str]]:
    """The exit status for the certificate in a file, and the lines of the report."""
    status, lines = HOLDS, []
    try:
        document, kind = read_certificate(path)
        with ctx.workprec(256):
            for is_confirmed, text in kind.check(document):
                lines.append(f"confirmed: {text}" if is_confirmed else f"not rechecked: {text}")
                if not is_confirmed:
                    status = NOT_RECHECKED
    except (RecursionError, MemoryError):
        return UNREADABLE, ["the file is nested too deeply, or too large for the memory"]
    except Stop as stop:
        status, reason = stop.args
        if status == UNREADABLE:
            return status, [reason]
        if status == FALSE:
            return status, [*lines, f"FALSE: {reason}"]
        lines.append(f"not rechecked: {reason}")
    outcome = "Proved" if status == HOLDS else "NOT proved here"
    return status, [*lines, f"{outcome}: {kind.conclusion}."]


if __name__ == "__main__":
    if len(sys.argv) == 2:
        status, lines = recheck(sys.argv[1])
    else:
        status, lines = UNREADABLE, ["usage: checker.py FILE"]
    print(*lines, sep="\n", file=sys.stderr if status == UNREADABLE else sys.stdout)
    sys.exit(status)
