"""What floating point and ball arithmetic cost, from the sizes of a problem."""

from math import comb

from rmeptk.counts import generic_count

#: Complex matrices take this many times as long as real ones.
COMPLEX = 3
#: Deflating singular pencils takes about as long as this many eigenproblems of their order.
STAIRCASE = 8
#: Projecting them to their normal rank and solving them takes as long as this many.
NORMAL_RANK = 4
#: Paths are tracked on one core, which is this much slower than a dense eigensolver on all.
ONE_CORE = 1.5
#: How many times as long paths take if some end at infinity or meet...
SINGULAR_PATHS = 12
#: ...and if the problem is too ill-conditioned for an eigensolver.
ILL_CONDITIONED_PATHS = 50
#: A path that needs the end game takes about as long as this many others.
END_GAME = 60
#: With several groups of columns, the zeros of the start system are found by tracking too.
SEVERAL_GROUPS = 2.5
#: The part of a compiled path's time that is left when it starts in single precision.
SINGLE_PRECISION = 0.68
#: The seconds of the calls of one homotopy in NumPy, however few its paths.
STARTING_PATHS = 0.02
#: The seconds of importing Numba and loading the compiled kernel.
LOADING_KERNEL = 0.6


def eigenproblem(order: int, is_real: bool) -> float:
    """A dense matrix's eigenvalues, with eigenvectors."""
    size = float(min(order, 10**50))
    seconds = 4.5e-7 * size**2 + 3e-10 * size**3
    return seconds if is_real else COMPLEX * seconds


def regular_compression(n: int, k: int, d: int, entries: int, is_real: bool) -> float:
    """Building the regular compressed pencils, through so many entries, and solving them."""
    seconds = eigenproblem(generic_count(n, k, d), is_real=True) + 1.6e-8 * entries
    if d > 1:  # the widest block that is eliminated to make the pencils regular
        seconds += 3e-10 * (comb(n + k - 1, k) * comb(k * d - 1, k - 1)) ** 3
    return seconds if is_real else COMPLEX * seconds


def traces(order: int, k: int, missing: int) -> float:
    """Estimating so many missing eigenvalues of k + 1 matrices: complex products, mostly."""
    return (k + missing + 1) * (1e-4 + 2e-8 * order**2 + 1.5e-10 * order**3)


def all_clusters(order: int, k: int, is_real: bool) -> float:
    """Enclosing all eigenvalues at once, and refining a few clusters in Arb."""
    return 0.1 + 3 * eigenproblem(order, is_real) + 1e-9 * float(min(k * order, 10**50)) ** 3


def arb_products(count: float, bits: int) -> float:
    """So many products of complex balls, within products of matrices."""
    return float(1e-7 * count * (1 + (bits / 700) ** 1.6))


def path_in_numpy(unknowns: int, entries: int) -> float:
    """Tracking one path of a problem whose matrices have so many entries."""
    return 2.5e-4 + 3.5e-6 * unknowns**2 + 1.5e-8 * unknowns**3 + 2e-8 * entries


def compiled_path(unknowns: int, nonzero_entries: int) -> float:
    """Tracking one path with Numba's kernel."""
    return 6e-5 + 1.4e-8 * unknowns**3 + 3e-8 * nonzero_entries


def better_basis(rows: int, entries: int) -> float:
    """Finding a better basis for one equation, and changing to it exactly."""
    return 0.1 + 1e-4 * entries + 2e-6 * entries * rows


def precise_enclosure(rows: int, entries: int) -> float:
    """Newton's method and the Krawczyk test in Arb, for one eigenvalue."""
    return 12 * _precise_step(rows, entries)


def cluster_member(rows: int, entries: int) -> float:
    """The same for a member of a tight cluster, where Newton's method converges slowly."""
    return 200 * _precise_step(rows, entries)


def _precise_step(rows: int, entries: int) -> float:
    return 3e-4 + 1e-7 * rows**3 + 1e-7 * entries
