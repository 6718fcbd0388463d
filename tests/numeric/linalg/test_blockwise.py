import numpy as np
import pytest
from scipy.linalg import block_diag

from rmeptk.numeric.linalg.blockwise import blockwise_svd, product


def scattered_blocks(shapes, unit):
    """Random blocks, two equal ones, a singular one and zeros, with rows and columns shuffled."""
    rng = np.random.default_rng(0)
    blocks = [rng.standard_normal(shape) + unit * rng.standard_normal(shape) for shape in shapes]
    matrix = block_diag(*blocks, blocks[0], np.ones((3, 3)), np.eye(5), np.zeros((7, 4)))
    return rng.permutation(rng.permutation(matrix), axis=1)


@pytest.mark.parametrize("unit", [1, 1j])
@pytest.mark.parametrize("shapes", [[(9, 4), (3, 6)] * 12, [(2, 7), (5, 5)] * 15])
def test_it_is_a_singular_value_decomposition(shapes, unit):
    matrix = scattered_blocks(shapes, unit)
    left, values, right = blockwise_svd(matrix)
    size = min(matrix.shape)
    assert np.allclose(values, np.linalg.svd(matrix, compute_uv=False))
    assert np.allclose(left[:, :size] * values @ right[:size], matrix)
    assert np.allclose(left @ left.conj().T, np.eye(len(left)))
    assert np.count_nonzero(left) < left.size / 10
    for vectors in (right, blockwise_svd(matrix, left=False)[2]):
        assert np.allclose(vectors @ vectors.conj().T, np.eye(len(vectors)))
        lengths = np.linalg.norm(matrix @ vectors.conj().T, axis=0)
        assert np.allclose(lengths, np.pad(values, (0, len(vectors) - size)))


def test_a_matrix_of_zeros():
    left, values, right = blockwise_svd(np.zeros((120, 110)))
    assert (left.shape, values.tolist(), right.shape) == ((120, 120), [0] * 110, (110, 110))


def test_a_sparse_product():
    first, second = np.eye(120, 130, 3) * 1j, np.random.default_rng(0).standard_normal((130, 4))
    assert np.array_equal(product(first, second), 1j * second[3:123])
