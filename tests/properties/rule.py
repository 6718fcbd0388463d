"""Which claims are right, in fractions, from all the eigenvalues and with no code of the oracle.

The rule of `verify` rests on each component's own scale σ, which `verify` only estimates. So there
are two readings. In the strict one a component is within tol·|λⱼ|. The lenient one has the largest
error that the rule allows for any σ up to `SAFETY` times the true one.
"""

from fractions import Fraction
from itertools import combinations
from math import isqrt, prod

NOISE = Fraction(100, 2**52)
SAFETY = 4
#: Stands for the σ of a component that no row depends on to first order.
UNBOUNDED = Fraction(10) ** 1000
ZERO, ONE = (Fraction(0), Fraction(0)), (Fraction(1), Fraction(0))


def times(a, b):
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def minus(a, b):
    return a[0] - b[0], a[1] - b[1]


def square(z):
    return z[0] ** 2 + z[1] ** 2


def root(value):
    """The square root, rounded up by at most 2⁻⁶⁴ of it."""
    top, bottom = value.numerator, value.denominator
    shift = max(0, 66 - (top.bit_length() - bottom.bit_length()) // 2)
    return Fraction(isqrt((top << 2 * shift) // bottom) + 1, 1 << shift) if top else value


def modulus(z):
    return root(square(z)) if z[1] else abs(z[0])


def evaluated(terms, point):
    total = None
    for exponent, matrix in terms.items():
        factor = minus(ZERO, ONE)
        for z, power in zip(point, exponent, strict=True):
            for _ in range(power):
                factor = times(factor, z)
        total = total or [[ZERO] * len(row) for row in matrix]
        total = [subtracted(old, factor, row) for old, row in zip(total, matrix, strict=True)]
    return total


def subtracted(row, factor, other):
    return [a if b == ZERO else minus(a, times(factor, b)) for a, b in zip(row, other, strict=True)]


def kernel(rows):
    """A basis, by elimination on the unit vectors."""
    n = len(rows[0])
    basis = [[ONE if i == j else ZERO for j in range(n)] for i in range(n)]
    for row in rows:
        images = [tuple(map(sum, zip(*map(times, row, x), strict=True))) for x in basis]
        pivot = next((i for i, image in enumerate(images) if image != ZERO), None)
        if pivot is not None:
            z, along = images.pop(pivot), basis.pop(pivot)
            inverse = z[0] / square(z), -z[1] / square(z)
            basis = [
                subtracted(x, times(image, inverse), along)
                for x, image in zip(basis, images, strict=True)
            ]
    return basis


def eigenvectors(terms, point):
    """The eigenvector; of a larger space, those with the most zeros and one with the fewest."""
    matrix = evaluated(terms, point)
    basis = kernel(matrix)
    assert basis, f"{point} is no eigenvalue"
    if len(basis) == 1:
        return basis
    units = kernel([[ZERO] * len(basis[0])])
    found = [x for zeros in combinations(units, len(basis) - 1) for x in kernel([*matrix, *zeros])]
    mixed = basis[0]
    for weight, x in enumerate(basis[1:], 2):
        mixed = subtracted(mixed, (Fraction(weight, 7), 0), x)
    return [*found, mixed]


def own_scales(terms, point, x):
    """σ of each component: the least, over the rows, of the terms without it over those with."""
    sizes, weights = list(map(modulus, point)), list(map(modulus, x))
    loads = {
        exponent: [sum(modulus(a) * w for a, w in zip(row, weights, strict=True)) for row in matrix]
        for exponent, matrix in terms.items()
    }
    scales = []
    for j in range(len(point)):
        without, with_it = [], []
        for exponent, load in loads.items():
            lowered = [max(power - (i == j), 0) for i, power in enumerate(exponent)]
            factor = prod(map(pow, sizes, lowered))
            (with_it if exponent[j] else without).append([factor * each for each in load])
        rows = range(len(load))
        sums = [(sum(t[i] for t in without), sum(t[i] for t in with_it)) for i in rows]
        scales.append(min((above / below for above, below in sums if below), default=UNBOUNDED))
    return scales


class Rule:
    """Both readings, for a problem with all its eigenvalues `points` and its `balanced` scales."""

    def __init__(self, problem, points, balanced, tol):
        terms = {exponent: each.tolist() for exponent, each in problem.exact_coefficients.items()}
        self.points, self.tol = points, Fraction(tol)
        self.balanced = [SAFETY * Fraction(each) for each in balanced]
        # For each eigenvalue and component, the σ of each eigenvector.
        self.scales = {}
        for point in dict.fromkeys(points):
            found = [own_scales(terms, point, x) for x in eigenvectors(terms, point)]
            self.scales[point] = [[SAFETY * s for s in each] for each in zip(*found, strict=True)]
        components = range(problem.k)
        self.least = [self._least_not_negligible(j) for j in components]
        self.strict = [[self.tol**2 * square(z) for z in point] for point in points]
        self.lenient = [
            [max(self._allowed(p[j], j, s) for s in self.scales[p][j]) ** 2 for j in components]
            for p in points
        ]
        self._near = {}

    def _least_not_negligible(self, j):
        sizes = ((modulus(point[j]), max(scales[j])) for point, scales in self.scales.items())
        return min((size for size, scale in sizes if size > NOISE * scale), default=UNBOUNDED)

    def _allowed(self, z, j, scale):
        tol, size = self.tol, modulus(z)
        # With a smaller σ a negligible component may not be so; hence this is always a reading.
        error = max(tol * size, min(tol * scale, max(root(tol) * size, NOISE * scale), size / 10))
        if size > NOISE * scale:
            return error
        size = min(scale or self.balanced[j], self.least[j])
        return max(error, tol * size, min(tol * scale, NOISE * scale, size / 10))

    def partners(self, claims):
        """For each claim the eigenvalues that it may stand for: strictly, and leniently."""
        pairs = [self._partners(tuple(claim)) for claim in claims]
        return [each[0] for each in pairs], [each[1] for each in pairs]

    def _partners(self, claim):
        if claim not in self._near:
            exact = [(Fraction(z.real), Fraction(z.imag)) for z in claim]
            gaps = [list(map(square, map(minus, exact, point))) for point in self.points]
            self._near[claim] = [
                [i for i, gap in enumerate(gaps) if all(map(Fraction.__le__, gap, limits[i]))]
                for limits in (self.strict, self.lenient)
            ]
        return self._near[claim]


def most_matched(partners):
    """The size of a largest one-to-one matching, by augmenting paths."""
    owners = {}

    def place(claim, visited):
        for each in partners[claim]:
            if each not in visited:
                visited.add(each)
                if each not in owners or place(owners[each], visited):
                    owners[each] = claim
                    return True
        return False

    return sum(place(claim, set()) for claim in range(len(partners)))
