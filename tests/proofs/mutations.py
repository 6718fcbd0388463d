"""Faults to plant in the code that the claims cover, and the claims that must notice each.

``python -m tests.proofs.mutations`` plants each in turn, and prints how those claims come out.
``NAME [PATTERN ...]`` after it plants one, for the claims that match. The exit status is 1 if a
claim misses its fault.
"""

import multiprocessing
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial

import numpy as np

from proofs.models.matrices import filter_matrix
from proofs.runner import discover, run
from rmeptk import RMEP, counts, fit_arma, fit_lti, symbolic
from rmeptk.errors import RMEPWarning
from rmeptk.exact import count, locate
from rmeptk.models import arma_problem, linear_model_problem, lti_problem
from rmeptk.numeric.pencils.joint import joint_eigenvalues
from rmeptk.numeric.pencils.staircase import regular_part
from rmeptk.symbolic import compression, kronecker

CLAIMS = discover()
MUTATIONS = {}


@dataclass(frozen=True)
class Mutation:
    """``faulty(original, *arguments)`` stands in for each function in `originals`."""

    originals: tuple[Callable, ...]
    faulty: Callable
    patterns: list[str]

    def plant(self):
        """Replace the functions, for good, in each module that holds them."""
        modules = [m for name, m in sys.modules.items() if name.startswith(("rmeptk", "proofs"))]
        for module in modules:
            for name, value in list(vars(module).items()):
                if any(value is original for original in self.originals):
                    setattr(module, name, partial(self.faulty, value))


def mutation(functions, *patterns):
    originals = functions if isinstance(functions, tuple) else (functions,)

    def register(faulty):
        MUTATIONS[faulty.__name__] = Mutation(originals, faulty, " ".join(patterns).split())

    return register


def matching(patterns):
    return [each for each in CLAIMS if any(fnmatchcase(each.name, p) for p in patterns)]


def outcomes(name, patterns):
    """Plant a fault in this process, and run the claims."""
    warnings.simplefilter("ignore", RMEPWarning)
    MUTATIONS[name].plant()
    return {each.name: run(each) for each in matching(patterns or MUTATIONS[name].patterns)}


def main(chosen=None, *patterns):
    missed = 0
    for name in [chosen] if chosen else MUTATIONS:
        # A process for each fault keeps its wrong results out of the caches of the next.
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
            found = process.submit(outcomes, name, patterns).result()
        print(name.replace("_", " "))
        for claim, outcome in found.items():
            verdict = "noticed" if outcome.noticed else "MISSED"
            reason = " ".join(outcome.reason.split()) or "holds"
            print(f"  {verdict:7}  {claim}: {reason:.100}", flush=True)
            missed += not outcome.noticed
    return int(missed > 0)


# Operator determinants and their compression


@mutation(
    kronecker.delta_matrices,
    "square.spectrum *.eigenvector* theorem2.spectrum vandermonde.delta2 arma11.delta0-delta1",
    "arma?1.linearization lti?.linearization",
)
def delta0_has_the_wrong_sign(right, *arguments):
    first, *others = right(*arguments)
    return [-first, *others]


@mutation(kronecker.delta_matrices, "compression.index-range")
def the_last_delta_is_missing(right, *arguments):
    return right(*arguments)[:-1]


@mutation(
    kronecker.block_minors,
    "lemma2.* compression.invariant-subspace theorem2.shifted-commute arma11.delta2",
)
def a_block_of_the_determinant_is_doubled(right, blocks, *wanted):
    (*first, last), *others = blocks
    return right([[*first, 2 * last], *others], *wanted)


@mutation(
    kronecker.block_minors,
    "*.singular theorem?.nonsingular compression.example compression.projection arma11.delta*",
)
def the_determinant_has_a_stray_term(right, *arguments):
    minors = right(*arguments)
    return {key: each + np.eye(*each.shape, dtype=int) for key, each in minors.items()}


@mutation(
    compression.symmetric_columns,
    "compression.T* compression.enumerations lemma2.*-index example*.sizes",
)
def two_rows_of_t_are_swapped(right, n, k):
    columns = right(n, k)
    return [*columns[1::-1], *columns[2:]]


@mutation(
    compression.vandermonde_columns,
    "vandermonde.T vandermonde.rows-? vandermonde.eigenvector example5.matrices",
)
def the_rows_of_the_vandermonde_t_are_shifted(right, *sizes):
    first, *others = right(*sizes)
    return [*others, first]


@mutation(
    symbolic.left_compression,
    "compression.enumerations compression.example compression.eigenvector",
)
def two_rows_of_l_are_swapped(right, n, k):
    return right(n, k).permute([[0, 1]])


@mutation(
    compression.vandermonde_rows, "*.order table4.headings tables.column-order table7.quadratic"
)
def l_loses_a_row(right, *sizes):
    return right(*sizes)[:-1]


@mutation(
    compression.vandermonde_rows,
    "*.order example*.sizes table[56].sizes vandermonde.selection vandermonde.regular",
)
def l_selects_a_row_of_zeros(right, n, k, d):
    return [(0,) * k, *right(n, k, d)[1:]]


@mutation(compression._one_in_each_row, "vandermonde.[KSRT]")
def the_ones_are_listed_backwards(right, columns, *width):
    return right(columns[::-1], *width)


# Linearizations and Macaulay matrices


@mutation(symbolic.linearize, "example2.linearization projected.linearization linearized.pencil")
def the_linearization_swaps_the_parameters(right, *arguments):
    pencil = right(*arguments)
    terms = {key[::-1]: term for key, term in pencil.coefficients.items()}
    return symbolic.MatrixPolynomial(terms, pencil.parameters)


@mutation(symbolic.mixed_linearization, "arma?1.linearization lti?.linearization")
def the_small_pencils_are_transposed(right, problem):
    system = right(problem)
    *pencils, last = system.equations
    turned = (symbolic.MatrixPolynomial.from_sympy(p.matrix.T, p.parameters) for p in pencils)
    return replace(system, equations=(*turned, last))


@mutation(symbolic.project, "example1.eigenvalues")
def the_projection_repeats_a_row(right, problem, P):
    return right(problem, [P[0], *P[:-1]])


@mutation(symbolic.macaulay_matrix, "lemma3.size table4.headings")
def the_macaulay_matrix_lacks_a_degree(right, problem, degree):
    return right(problem, max(degree - 1, 2))


@mutation(symbolic.macaulay_matrix, "macaulay.printed macaulay.null-vector macaulay.least_degree")
def the_macaulay_columns_run_backwards(right, *arguments):
    found = right(*arguments)
    return replace(found, matrix=found.matrix[:, ::-1])


# Formulas and exact counts


@mutation(counts.generic_count, "theorem3.every-n table1.sizes table4.*")
def the_count_has_one_column_more(right, n, *others, **options):
    return right(n + 1, *others, **options)


@mutation(counts.compression_size, "compression.order-every-n table3.sizes table4.*")
def the_order_has_one_column_more(right, n, *others, **options):
    return right(n + 1, *others, **options)


@mutation(counts.macaulay_shape, "lemma3.* table[3-6].sizes tables.growth")
def the_macaulay_shape_has_one_degree_more(right, n, k, d, degree):
    return right(n, k, d, degree + 1)


@mutation(
    (count, locate),
    "square.quadratic-count example?.eigenvalues lemma1.* theorem1.full-rank",
    "theorem3.zero-matrix projected.count table7.* example*.count models.dimension",
)
def the_exact_solver_misses_a_row(right, problem, **options):
    return right(_with_zeros(problem, np.s_[:, -1]), **options)


@mutation(count, "theorem3.count theorem3.pure-powers lti2.compact")
def the_exact_count_misses_the_last_term(right, problem, **options):
    return right(_with_zeros(problem, -1), **options)


def _with_zeros(problem, where):
    stack = problem.stack.copy()
    stack[where] = 0
    return RMEP(dict(zip(map(tuple, problem.exponents.tolist()), stack, strict=True)))


# Floating point


@mutation(
    joint_eigenvalues,
    "methods.* macaulay.linear_degree macaulay.quadratic_degree *.staircase",
    "example9.twenty-nine",
)
def the_eigensolver_loses_an_eigenvalue(right, *arguments, **options):
    return right(*arguments, **options)[1:]


@mutation(regular_part, "methods.quadratic_* *.staircase example9.twenty-nine")
def the_staircase_takes_small_singular_values_for_zero(right, matrices, *_, **__):
    return right(matrices, 0.3)


# Models


MODELS = arma_problem, lti_problem, linear_model_problem


@mutation(MODELS, "models.built models.stationary table6.degree example9.isolated")
def the_derivative_of_a_square_lacks_its_factor(right, *arguments):
    M, parameters = right(*arguments).to_sympy()
    return RMEP.from_sympy(M.xreplace({2 * t: t for t in parameters}), parameters)


@mutation(MODELS, "example*.count example9.twenty-nine table[56].count* table5.degree")
def the_last_equation_lacks_its_parameters(right, *arguments):
    M, parameters = right(*arguments).to_sympy()
    last = M[-1:, :].subs(dict.fromkeys(parameters, 0))
    return RMEP.from_sympy(M[:-1, :].col_join(last), parameters)


@mutation(MODELS, "arma11.columns table?.degree lti3.smallest")
def the_model_drops_a_value(right, y, *orders):
    return right(y[:-1], *orders)


@mutation(MODELS, "arma.quadratic lti1.square models.curves example9.lines")
def the_model_lacks_its_squares(right, *arguments):
    M, parameters = right(*arguments).to_sympy()
    return RMEP.from_sympy(M.xreplace({t**2: 0 for t in parameters}), parameters)


# These claims compare the paper's matrices with a derivation in proofs/, not with rmeptk.
@mutation(filter_matrix, "arma11.matrices lti2.matrices")
def the_derivation_lists_the_lags_backwards(right, coefficients, rows):
    return right(coefficients, rows)[:, ::-1]


@mutation((fit_arma, fit_lti), "arma.global-minimizer example*.points")
def the_fit_drops_a_value(right, y, *orders):
    return right(y[1:], *orders)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
