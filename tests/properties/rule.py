"""Which claims are right, in fractions, from all the eigenvalues and with no code of the oracle."""

from fractions import Fraction

TINY = Fraction(1, 10**13)


def square(z):
    return z[0] ** 2 + z[1] ** 2


def partners(points, claims, tol, atol):
    """For each claim, the eigenvalues with |claimed − true| ≤ max(tol·|true|, atol) throughout."""
    tol, atol = Fraction(repr(tol)), [Fraction(repr(each)) for each in atol]

    def is_near(claimed, true, absolute):
        error = square((Fraction(claimed.real) - true[0], Fraction(claimed.imag) - true[1]))
        return error <= max(tol**2 * square(true), absolute**2)

    return [
        [i for i, point in enumerate(points) if all(map(is_near, claim, point, atol))]
        for claim in claims
    ]


def is_lawful_default(points, tol, atol):
    """Whether each atol is at most max(tol, 1e-13·L), and leaves larger values half the digits."""
    tol = Fraction(repr(tol))
    for values, each in zip(zip(*points, strict=True), atol, strict=True):
        squares, allowed = list(map(square, values)), Fraction(repr(each)) ** 2
        least = TINY**2 * max(squares)
        if allowed > max(tol**2, least):
            return False
        if any(allowed > tol * size for size in squares if size and size >= least):
            return False
    return True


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
