"""Prove again what a certificate of rmeptk states. Usage: python checker.py CERTIFICATE.json

This file stands alone: it needs python-flint 0.9, and nothing of rmeptk. An eigenvalue is a point
λ at which each equation's matrix M(λ) = Σ λ^ω A_ω loses rank. Four steps prove a list of claims:
the enclosures are disjoint, each holds a simple eigenvalue, the degrees allow no more, and the
claims match them one to one. All numbers are Arb balls, for which a comparison is true only if it
holds for every point. The file's hints (scaling, bits, vectors, weights) only say where to look.

Exit status: 0 the claims are all the eigenvalues; 1 a statement, a proof or a claim is false;
2 the file is unreadable; 3 a part is not rechecked. Format: docs/reference/certificates.md.
"""

import ast
import json
import operator
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, reduce
from itertools import combinations
from math import prod
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpz_poly

HOLDS, FALSE, UNREADABLE, NOT_RECHECKED = range(4)
MAX_BYTES, MAX_LENGTH, MAX_DEGREE, MAX_BITS, MAX_MEMORY = 10**8, 10**5, 10**4, 2**17, 2**34
ROUNDING = 100 * 2.0**-52  # a relative change of the entries that is put down to rounding
SPARE = 2**14  # bits that the terms of an expression may lose by cancellation
RATIONAL = r"([+-]?[0-9]++(?:\.[0-9]++)?+(?:[eE][+-]?[0-9]{1,6}+)?+)(?:/([0-9]++))?+"
NUMBER = re.compile(rf"(?=.)(?:{RATIONAL}(?=[+-]|\Z))?(?:{RATIONAL}i)?")
LONG = re.compile(r"(?=.*(?:[./]|e-)).*?[1-9][0-9.]{11,40}[1-9]")  # no integer, and many digits
OPERATORS = {"Add": "add", "Sub": "sub", "Mult": "mul", "Div": "truediv", "Pow": "pow"}
Balls = list[Any]


class Stop(Exception):
    """The end of a recheck, with an exit status and its reason."""


def require(condition: object, reason: str, status: int = UNREADABLE) -> None:
    if not condition:
        raise Stop(status, reason)


def fields(value: Any, keys: str, optional: str | None = None) -> list[Any]:
    """The values of an object that has these keys, and no other: nothing is passed over."""
    is_valid = isinstance(value, dict) and set(value) - {optional} == set(keys.split())
    require(is_valid, f"expected an object with the keys: {keys}")
    return [value[key] for key in keys.split()]


def items(value: Any, length: int | None = None) -> Any:
    is_valid = isinstance(value, list) and length in (None, len(value)) and len(value) <= MAX_LENGTH
    require(is_valid, f"expected a list of {length or f'at most {MAX_LENGTH}'} items")
    return value


def whole(text: Any, least: int, most: int) -> int:
    is_valid = isinstance(text, str) and re.fullmatch("-?[0-9]{1,18}", text)
    require(is_valid and least <= int(text) <= most, f"{text!a:.60} is not in {least}..{most}")
    return int(text)


def number(text: Any) -> Any:
    """A complex ball that holds the number, such as 3, -1.5e-7, 1/3+2/7i or 1+sqrt(2)*I."""
    value = acb("nan")
    if isinstance(text, str) and len(text) <= 2 * MAX_LENGTH:
        if match := NUMBER.fullmatch(text):
            value = acb(*(arb(match[i] or 0) / arb(match[i + 1] or 1) for i in (1, 3)))
        elif re.fullmatch(r"[\w()+*/^-]+", text, re.ASCII):
            with suppress(SyntaxError, RecursionError, MemoryError), ctx.workprec(ctx.prec + SPARE):
                value = constant(ast.parse(text.replace("^", "**"), mode="eval").body)
    require(value.is_finite(), f"{text!a:.60} is not a number")
    return value


def constant(node: ast.expr) -> Any:
    match node:
        case ast.Constant(int(value)) if not isinstance(value, bool):
            return acb(value)
        case ast.Name("I" | "pi" | "E" as name):
            return {"I": acb(0, 1), "pi": acb.pi(), "E": acb(1).exp()}[name]
        case ast.UnaryOp(ast.USub(), operand):
            return -constant(operand)
        case ast.BinOp(left, sign, right) if known := OPERATORS.get(type(sign).__name__):
            return getattr(operator, known)(constant(left), constant(right))
        case ast.Call(ast.Name("sqrt" | "exp" | "log" | "cos" | "sin" | "atan" as name), [x], []):
            return getattr(constant(x), name)()
    return acb("nan")


def lengths(values: Balls) -> Balls:
    require(all(v.imag == 0 and v.real >= 0 for v in values), "a radius or tolerance is negative")
    return [value.real for value in values]


def column(entries: Balls) -> Any:
    return acb_mat(len(entries), 1, entries)


def square(radius: Any) -> Any:
    """A ball that holds the disc of this radius about 0, and is its own mirror image."""
    return acb(arb(0, radius.abs_upper()), arb(0, radius.abs_upper()))


def monomial(point: Balls, exponent: tuple[int, ...], j: int = 0, over: int = 0) -> Any:
    """λ^ω / λⱼ^over, which is taken as 0 if that is no monomial."""
    powers = [power - over * (i == j) for i, power in enumerate(exponent)]
    return 0 if powers[j] < 0 else prod(z**power for z, power in zip(point, powers) if power)


class Problem:
    """The equations as one block diagonal M. Its rows, columns and parameters are scaled by
    powers of two, which changes no statement, since `point` scales every λ likewise."""

    def __init__(self, document: Any, scaling: Any, units: Any) -> None:
        is_system = isinstance(document, dict) and "equations" in document
        name, key = ("rmeptk-system", "equations") if is_system else ("rmeptk-problem", "terms")
        *head, body = fields(document, f"format version {key}", optional="parameters")
        require(head == [name, "1"], "the problem has an unknown format or version")
        shifts = map(items, fields(scaling, "rows columns parameters"))
        self.shifts = [[whole(power, -(10**8), 10**8) for power in each] for each in shifts]
        self.m, self.n, self.k = map(len, self.shifts)
        self.entries: dict[tuple[int, ...], dict[tuple[int, int], str]] = {}  # those that are not 0
        self.blocks: list[tuple[range, range]] = []  # the rows and columns of each equation
        self.is_real, self.terms, top, left = True, lru_cache(5)(self._terms), 0, 0
        for terms in [fields(each, "terms")[0] for each in items(body)] if is_system else [body]:
            pairs = [fields(term, "exponent matrix") for term in items(terms)]
            require(pairs and items(pairs[0][1]), "an equation has no matrix")
            m, n = len(pairs[0][1]), len(items(pairs[0][1][0]))
            exponents = [tuple(whole(p, 0, MAX_DEGREE) for p in items(e, self.k)) for e, _ in pairs]
            require(len(set(exponents)) == len(pairs), "an exponent is given twice")
            require(m >= n > 0, "a matrix has no columns, or too few rows")
            for exponent, (_, matrix) in zip(exponents, pairs):
                for i, row in enumerate(items(matrix, m), top):
                    for j, text in enumerate(items(row, n), left):
                        if not (value := number(text)).is_zero():
                            self.entries.setdefault(exponent, {})[i, j] = text
                            self.is_real &= value.imag.is_zero()
            self.blocks.append((range(top, top := top + m), range(left, left := left + n)))
        require(self.entries and (top, left) == (self.m, self.n), "M is 0, or not of its scaling")
        self.excess = self.m - self.n + len(self.blocks) - self.k  # conditions beyond parameters
        require(self.k > 0 and self.excess >= 0, "there are fewer conditions than parameters")
        self.is_rounded = any(LONG.match(z) for A in self.entries.values() for z in A.values())
        self.units = lengths(self.point(units))
        require(all(unit > 0 for unit in self.units), "a unit is out of range")

    def limit(self, point: Balls, j: int) -> Any:
        """The size at which the scale of λⱼ is cut off."""
        return max(1, *((z / u).abs_upper() for z, u in zip(point, self.units))) * self.units[j]

    def point(self, texts: Any) -> Balls:
        return [number(z) * arb((1, -p)) for z, p in zip(items(texts, self.k), self.shifts[2])]

    def _terms(self, bits: int) -> list[Any]:
        """Each ω, A_ω and |A_ω|. The caller works at `bits`."""
        size = (len(self.entries) + 4) * self.m * (self.n + self.k) * (bits + 512)
        require(size <= MAX_MEMORY, f"the problem is too large for {bits} bits")
        (rows, columns, parameters), terms = self.shifts, []
        for exponent, entries in self.entries.items():
            A, shift = acb_mat(self.m, self.n), sum(map(operator.mul, exponent, parameters))
            for (i, j), text in entries.items():
                A[i, j] = number(text) * arb((1, rows[i] + columns[j] + shift))
            terms.append((exponent, A, arb_mat(self.m, self.n, list(map(abs, A.entries())))))
        return terms

    def values(self, z: Balls, j: int = 0, order: int = 0) -> Any:
        """The entries of M(λ)x at z = (x, λ); for order 1, of its derivative by λⱼ."""
        x, point, terms = column(z[: self.n]), z[self.n :], self.terms(ctx.prec)
        parts = (A * x * (monomial(point, e, j, order) * e[j] ** order) for e, A, _ in terms)
        return reduce(operator.add, parts).entries()

    def jacobian(self, z: Balls, pivots: list[int]) -> Any:
        """The derivative by z of M(λ)x, and of the pivots of x."""
        M = reduce(operator.add, (A * monomial(z[self.n :], e) for e, A, _ in self.terms(ctx.prec)))
        slopes = (self.values(z, j, 1) for j in range(self.k))
        rows = [row + slope for row, *slope in zip(M.tolist(), *slopes)]
        return acb_mat(rows + [[int(j == pivot) for j in range(len(z))] for pivot in pivots])


def krawczyk(problem: Problem, z: Balls, is_real: bool, rounds: int) -> Any:
    """Balls near z that hold a simple eigenpair (x, λ), or None. `is_real` is for a real M only.

    F(z) = 0 says that M(λ)x = 0, and that one entry of x for each equation is 1. Take any matrix Y
    and any box X about 0. If K = −Y·F(z) + (I − Y·F′(z + X))·X is in the interior of X, then F has
    exactly one zero in z + X, that zero is in z + K, and F′ is regular there (Krawczyk, Rump).
    If F and z are real, the mirror image of that zero is a zero in z + X too: so it is real.
    """
    pivots = [max(block, key=lambda j: z[j].abs_upper()) for _, block in problem.blocks]
    identity, step = acb_mat(len(z), len(z), 1), acb_mat(len(z), 1)
    for _ in range(rounds):  # Newton's method, on which the proof does not rest
        Y = problem.jacobian(z, pivots).solve(identity, nonstop=True, algorithm="approx").mid()
        for _ in range(3):
            z = [acb(v.real) if is_real else v for v in (column(z) - step).mid().entries()]
            step = Y * column(problem.values(z) + [z[pivot] - 1 for pivot in pivots])
    weights = [max(arb(1), entry.abs_upper()) for entry in z]
    length = max((entry / weight).abs_upper() for entry, weight in zip(step.entries(), weights))
    X = column([square((4 * length + arb((1, -ctx.prec))) * weight) for weight in weights])
    K = (identity - Y * problem.jacobian((column(z) + X).entries(), pivots)) * X - step
    is_inside = all(k.is_finite() and x.contains_interior(k) for x, k in zip(X, K))
    return (column(z) + K).entries() if is_inside else None


def own_scales(problem: Problem, pair: Balls) -> Balls:
    """|λⱼ|, σⱼ and ρⱼ for each j, with what may be 0 set to 0; [] unless rounding explains that.

    In a row of M(λ)x, let f sum the moduli of the terms without λⱼ, and |λⱼ|·g those with it.
    σⱼ is the least f/g, up to its limit. ρⱼ is less if g grows as each |λᵢ| is raised to σᵢ.
    """
    z = [acb(0) if entry.contains(0) else entry.mid() for entry in pair]
    x, sizes = arb_mat([[abs(entry)] for entry in z[: problem.n]]), list(map(abs, z[problem.n :]))
    images = arb_mat([(moduli * x).entries() for *_, moduli in problem.terms(ctx.prec)]).transpose()

    def ratios(j: int, at: Balls) -> Balls:
        both = [[0 if e[j] else monomial(sizes, e), monomial(at, e, j, 1)] for e in problem.entries]
        return [(f / g).abs_lower() for f, g in (images * arb_mat(both)).tolist() if g > 0]

    totals = images * arb_mat([[monomial(sizes, e)] for e in problem.entries])
    own = [min(*ratios(j, sizes) or [arb(0)], problem.limit(sizes, j)) for j in range(problem.k)]
    raised = list(map(arb.max, sizes, own))
    sure = [min([s, *(r for r in ratios(j, raised) if r > 0)]) for j, s in enumerate(own)]
    is_rounding = all(abs(r) <= ROUNDING * total for r, total in zip(problem.values(z), totals))
    return list(zip(sizes, own, sure)) if is_rounding else []


class Enclosure:
    """The statement that a product of discs holds an eigenvalue, and its proof once it is made."""

    def __init__(self, problem: Problem, entry: Any, place: int) -> None:
        self.name, self.point, self.scales = f"enclosure {place}", Balls(), Balls()
        center, radii, count, self.real, hint = fields(entry, "center radii multiplicity real hint")
        bits, self.vector = fields(hint, "bits vector")
        self.bits, self.multiplicity = whole(bits, 64, MAX_BITS), whole(count, 1, 10**9)
        require(self.real is None or isinstance(self.real, bool), "real is not true, false or null")
        require(64 * place * problem.k * self.bits <= MAX_MEMORY, "the enclosures are too large")
        with ctx.workprec(self.bits):
            self.discs = list(zip(problem.point(center), lengths(problem.point(radii))))
            self.box = column([center + square(radius) for center, radius in self.discs])
        is_off_axis = any(abs(center.imag) > radius for center, radius in self.discs)
        require(is_off_axis or self.real is not False, f"{self.name} may be real", FALSE)

    def holds(self, point: Balls) -> bool:
        return all(abs(z - center) <= radius for z, (center, radius) in zip(point, self.discs))

    def prove(self, problem: Problem, previous: "Enclosure") -> None:
        """Set `point` and `scales`. For a real M, the mirror image of the previous ones may do."""
        is_simple = self.multiplicity == 1 and not problem.excess
        require(is_simple, f"{self.name} has a vector, but is not of a simple eigenvalue", FALSE)
        with ctx.workprec(self.bits):
            start = [*map(number, items(self.vector, problem.n)), *(c for c, _ in self.discs)]
        require(problem.is_real or not self.real, f"{self.name} is not shown to be real", FALSE)
        mirror = [entry.conjugate(exact=True) for entry in previous.point]
        if problem.is_real and not self.real and mirror and self.holds(mirror):
            self.point, self.scales = mirror, previous.scales
        for doubling in range(0 if self.point else 5):
            with ctx.workprec(self.bits << doubling):
                pair = krawczyk(problem, start, bool(self.real), rounds=1 + 2 * doubling)
                if pair and self.holds(point := pair[problem.n :]):
                    self.point, self.scales = point, own_scales(problem, pair)
            if self.scales or (pair and not self.box.overlaps(column(point))):
                break
        require(self.point, f"{self.name} fails the test for its simple eigenvalue", FALSE)


def count_bound(problem: Problem, weights: Any) -> int:
    """A number N such that N > 0 simple eigenvalues leave no room for another, nor for a curve.

    It is the product of the equations' Thom–Porteous numbers: the coefficient of tᶜ in
    Π(1 + aᵢt) / Π(1 − bⱼt), for c = rows − columns + 1. That takes deg Mᵢⱼ ≤ aᵢ + bⱼ and
    aᵢ + bⱼ ≥ 1 for all i and j. If all rows of weight 0 are constant, or all such columns, their
    elimination brings the second about, and keeps the number. Proof: docs/theory/evidence.md.
    """
    total, terms = 1, [(sum(e), entries) for e, entries in problem.entries.items() if any(e)]
    for (rows, columns), hint in zip(problem.blocks, items(weights, len(problem.blocks))):
        pairs = zip((rows, columns), fields(hint, "rows columns"))
        a, b = ({i: whole(w, 0, MAX_DEGREE) for i, w in zip(s, items(h, len(s)))} for s, h in pairs)
        varying = [(i, j, degree) for degree, entries in terms for i, j in entries if i in rows]
        is_covered = all(degree <= a[i] + b[j] for i, j, degree in varying)
        is_positive = all(a[i] for i, _, _ in varying) or all(b[j] for _, j, _ in varying)
        require(is_covered and is_positive, "the weights give no bound for this problem", FALSE)
        c, series = len(a) - len(b) + 1, fmpz_poly([1])
        geometric = [[weight**power for power in range(c + 1)] for weight in b.values()]
        for factor in [[1, weight] for weight in a.values()] + geometric:
            series = series.mul_low(fmpz_poly(factor), c + 1)
        total *= int(series[c])
    return total


def targets(values: list[Enclosure], j: int, rule: Any, lenient: bool) -> Iterator[Any]:
    """Each λⱼ, with an error that is surely allowed; if `lenient`, one past which none is. The
    rule is in docs/theory/evidence.md. Lest false `units` loosen it, the first has ρⱼ for σⱼ."""
    (tol, atol, problem, is_complete), rows = rule, []
    for each in values:
        size, own, sure = each.scales[j] if each.scales else (abs(each.point[j]), arb(0), arb(0))
        own = (own * 1.01).upper() if lenient else sure
        doubt = tol * problem.limit(each.point, j) if lenient and not each.scales else 0
        is_excused = lenient or problem.is_rounded or abs(each.point[j]).contains(0)
        rows.append((each.point[j], own, is_excused and size <= ROUNDING * own, doubt))
    least = sorted(z.abs_lower() for z, _, is_negligible, _ in rows if not is_negligible)[:1]
    for z, own, is_negligible, doubt in rows:
        scale, floor = abs(z), tol.sqrt() * abs(z)
        if is_negligible and (own > 0 or lenient or (is_complete and least)):
            scale = min([own if own > 0 else problem.units[j].upper(), *least])
            floor = tol * scale if lenient or is_complete else arb(0)  # `least` may be too large
        elif is_negligible:  # a zero to which nothing that is proved gives a scale
            z = scale = floor = arb(0)
        lost = (tol * own).min(floor.max(ROUNDING * own)).min(scale / 10)
        error = (tol * abs(z)).max(atol[j]).max(lost).max(floor if is_negligible else doubt)
        yield z, error.abs_upper() * (1 + 1e-9) if lenient else error.abs_lower()


def matching(values: list[Enclosure], claims: list[Balls], rule: Any, lenient: bool) -> Any:
    """The most pairs {eigenvalue: claim} that are surely right; if `lenient`, that may be."""
    columns, neighbours = [column(claim) for claim in claims], []
    for row in zip(*(targets(values, j, rule, lenient) for j in range(len(rule[1])))):
        box = column([z + square(error) for z, error in row])
        near = {c for c, claim in enumerate(columns) if box.overlaps(claim)}
        gaps = [(c, abs(x - z), error) for c in near for x, (z, error) in zip(claims[c], row)]
        neighbours.append(near - {c for c, d, e in gaps if (d > e if lenient else not d <= e)})
    claim_of, owner = dict[int, Any](), dict[int, int]()
    for first in range(len(values)):  # seek a path to a free claim, and shift the pairs along it
        queue, source, free = [first], dict[int, int](), None
        while queue and free is None:
            source |= (reached := dict.fromkeys(neighbours[queue[0]] - source.keys(), queue.pop(0)))
            queue += [owner[c] for c in reached if c in owner]
            free = next((c for c in reached if c not in owner), None)
        while free is not None:
            owner[free] = value = source[free]
            free, claim_of[value] = claim_of.get(value), free
    return claim_of


def findings(document: Any) -> Iterator[tuple[bool, str]]:
    """Each statement of the file, and whether it is confirmed or else not rechecked."""
    head = list(map(document.get, ("format", "version"))) if isinstance(document, dict) else None
    require(head == ["rmeptk-certificate", "1"], "this is no rmeptk-certificate of version 1")
    keys = "problem scaling enclosures completeness claims format version"
    given, scaling, entries, completeness, said = fields(document, keys, "regular_part_of")[:5]
    verdict, partial, tol, atol, units, rows = fields(said, "verdict partial tol atol units values")
    problem = Problem(given, scaling, units)
    listed = [Enclosure(problem, entry, place) for place, entry in enumerate(items(entries), 1)]
    total = sum(each.multiplicity for each in listed)
    ground, count, weights = fields(completeness, "ground count weights")
    require(ground in ("bound", "count", None), f"the ground {ground!a:.60} is unknown")
    is_all = count is None if ground is None else whole(count, 0, 10**17) == total
    require(is_all, f"the count is not the {total} that the enclosures hold", FALSE)
    if ground == "bound":
        is_met = not problem.excess and 0 < total == count_bound(problem, weights)
        require(is_met, f"{total} is not the bound that the degrees give", FALSE)
    for a, b in (pair for pair in combinations(listed, 2) if pair[0].box.overlaps(pair[1].box)):
        is_apart = any(abs(c - d) > r + s for (c, r), (d, s) in zip(a.discs, b.discs))
        require(is_apart, f"{a.name} and {b.name} are not disjoint", FALSE)
    shapes = " and ".join(f"{len(i)} x {len(j)}" for i, j in problem.blocks)
    yield True, f"disjoint enclosures: {len(listed)} (M is {shapes}, k = {problem.k})"
    if "regular_part_of" in document:
        yield False, "that M is the regular part of the singular problem that was given"
    for place, each in enumerate(proved := [each for each in listed if each.vector is not None]):
        each.prove(problem, proved[place - 1])
    real = sum(each.real is True for each in proved)
    yield True, f"enclosures that hold a simple eigenvalue: {len(proved)} (real: {real})"
    if rest := [each.name for each in listed if each.vector is None]:
        yield False, f"enclosures that rest on exact algebra: {len(rest)} (first: {rest[0]})"
    is_complete = ground == "bound" and not rest
    why = "that rests on exact algebra" if ground else "the file does not say so"
    yield is_complete, f"no other eigenvalue: {f'the bound is {total}' if is_complete else why}"

    ctx.prec = 2 * max((each.bits for each in listed), default=64)  # until `recheck` ends
    require(verdict in ("verified", "refuted", "inconclusive"), "the verdict is unknown")
    require(isinstance(partial, bool), "partial is not true or false")
    require(len(items(rows)) * problem.k * ctx.prec <= MAX_MEMORY, "the claims are too large")
    rule: Any = *lengths([number(tol)]), lengths(problem.point(atol)), problem, is_complete
    require(0 < rule[0] < 1, "tol is out of range")
    points, atol = [problem.point(each) for each in rows], ", ".join(atol)
    right = len(matching(proved, points, rule, lenient=False))
    yield True, f"claims within tol = {tol} or atol = [{atol}]: {right} of {len(points)}"
    if right < max(len(points), len(proved)):
        possible = matching(proved, points, rule, lenient=True)
        wrong = set(range(len(points))) - set(possible.values()) if is_complete else ()
        faults = [f"claim {c + 1} has no eigenvalue of its own" for c in sorted(wrong)]
        if not partial:
            faults += [f"{e.name} has no claim" for i, e in enumerate(proved) if i not in possible]
        require(not faults, "; ".join(faults[:6]) + ("; ..." if faults[6:] else ""), FALSE)
    is_right = right == len(points) and (partial or (is_complete and right == total))
    is_false = {"verified": not partial and len(points) != total, "refuted": is_right}.get(verdict)
    require(not is_false, f"the claims are not {verdict}, as the file says they are", FALSE)
    if not right == len(points) == total:
        yield False, f"a claim for each enclosure and no more (the file says: {verdict})"


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key is given twice")
    return dict(pairs)


def recheck(path: str) -> tuple[int, list[str]]:
    """The exit status for the certificate in a file, and the lines of the report."""
    status, lines = HOLDS, []
    try:
        with open(path, "rb") as file:
            require(len(data := file.read(MAX_BYTES + 1)) <= MAX_BYTES, "the file is over 100 MB")
        document = json.loads(data, parse_int=str, parse_float=str, object_pairs_hook=unique)
        with ctx.workprec(256):
            for is_confirmed, text in findings(document):
                status = status if is_confirmed else NOT_RECHECKED
                lines.append(f"{'confirmed' if is_confirmed else 'not rechecked'}: {text}")
    except (OSError, UnicodeError, json.JSONDecodeError, RecursionError, MemoryError) as error:
        return UNREADABLE, [f"cannot be read as JSON: {error!s:.200}"]
    except Stop as stop:
        status, reason = stop.args
        return status, [reason] if status == UNREADABLE else [*lines, f"FALSE: {reason}"]
    last = "Proved" if status == HOLDS else "NOT proved here"
    return status, [*lines, f"{last}: the claims are all the eigenvalues of the problem."]


if __name__ == "__main__":
    status, lines = recheck(sys.argv[1]) if len(sys.argv) == 2 else (2, ["usage: checker.py FILE"])
    print(*lines, sep="\n", file=sys.stderr if status == UNREADABLE else sys.stdout)
    sys.exit(status)
