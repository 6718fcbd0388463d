import flint
import numpy as np
import pytest

from rmeptk.exact.characteristic import characteristic, has_simple_eigenvalues
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.residues import Residues

PRIMES = pytest.mark.parametrize("prime", [7, 2**28 - 57, 2**31 - 1])


def residues(array, prime):
    return (array.astype(np.int64) % prime).tolist()


@PRIMES
@pytest.mark.parametrize("width", [1, 63, 64, 5000])
def test_products_of_the_largest_residues_are_exact(prime, width):
    field, rng = PrimeField(prime), np.random.default_rng(0)
    left, right = (prime // 2 - rng.integers(3, size=shape) for shape in ((2, width), (width, 3)))
    expected = left.astype(object) @ right.astype(object) % prime
    assert residues(field.product(left * 1.0, right * 1.0), prime) == expected.tolist()
    column = field.multiplier(left * 1.0)(right[:, :1] * 1.0)
    assert residues(column, prime) == expected[:, :1].tolist()


@pytest.mark.parametrize("call_work", [10, 10**9])
def test_several_primes_at_once(monkeypatch, call_work):
    monkeypatch.setattr("rmeptk.exact.residues._CALL_WORK", call_work)
    primes, matrix = [7, 2**28 - 57, 2**31 - 1], np.array([[7, 3, 1], [2, 5, 8], [1, 1, 9]])
    arithmetic = Residues(primes)
    stack = arithmetic.reduce(np.array([matrix] * 3) * 1.0)
    squares, (inverses, failed) = arithmetic.product(stack, stack), arithmetic.inverse(stack)
    assert failed.tolist() == [True, False, False]
    for prime, square, inverse in list(zip(primes, squares, inverses, strict=True))[1:]:
        assert residues(square, prime) == (matrix @ matrix).tolist()
        assert residues(inverse @ matrix, prime) == np.eye(3).tolist()


@PRIMES
@pytest.mark.parametrize(("rows", "columns", "rank"), [(5, 9, 5), (70, 50, 31), (40, 40, 40)])
def test_the_echelon_form_is_flints(prime, rows, columns, rank):
    field, rng = PrimeField(prime), np.random.default_rng(0)
    factor = rng.integers(-2, 3, (rank, columns)) * (rng.random((rank, columns)) < 0.2)
    mixing = rng.integers(prime, size=(rows, rank)) * (rng.random((rows, rank)) < 0.3)
    matrix = mixing @ factor % prime
    expected, found = flint.nmod_mat(matrix.tolist(), prime).rref()
    pivots, reduced = field.echelon(field.reduce(matrix * 1.0))
    assert residues(reduced, prime) == [list(map(int, row)) for row in expected.tolist()[:found]]
    assert pivots == (reduced != 0).argmax(axis=1).tolist()


@pytest.mark.parametrize("scale", [1, 2**61, -(10**90)])
def test_the_characteristic_polynomial_is_flints(scale):
    pairs = np.random.default_rng(0).integers(1, 50, (36, 2)).tolist()
    matrix = flint.fmpq_mat(6, 6, [flint.fmpq((a - 25) * scale, b) for a, b in pairs])
    assert characteristic(matrix) == matrix.charpoly()
    assert has_simple_eigenvalues(matrix)
    assert not has_simple_eigenvalues(flint.fmpq_mat([[scale, 1], [0, scale]]))
