import numpy as np
import pytest

from rmeptk.numeric.linalg import schur


@pytest.mark.parametrize("order", [1, 2, 7, 110])
@pytest.mark.parametrize("unit", [0, 1j])
def test_the_form_and_its_eigenvectors(order, unit):
    real, imaginary = np.random.default_rng(order).standard_normal((2, order, order))
    matrix = real + unit * imaginary
    triangle, basis = schur.complex_schur(matrix)
    assert not np.tril(triangle, -1).any()
    assert np.abs(basis @ basis.conj().T - np.eye(order)).max() < 1e-13
    assert np.abs(basis @ triangle @ basis.conj().T - matrix).max() < 1e-12
    left, right = schur.triangular_eigenvectors(triangle)
    assert np.abs(left @ triangle @ right - np.diag(triangle.diagonal())).max() < 1e-9


def test_the_subspaces_of_a_scattered_jordan_block():
    rng = np.random.default_rng(0)
    jordan = np.diag([2.0, 2, 2, 5, -1, 2.01]) + np.diag([1.0, 1, 0, 0, 0], 1)
    mixing = rng.standard_normal((6, 6))
    triangle, basis = schur.complex_schur(np.linalg.solve(mixing, jordan @ mixing))
    labels = schur.cluster_labels(triangle, np.full(6, 1e-13), rng)
    assert sorted(np.bincount(labels)) == [1, 1, 1, 3]
    triangle, _, order = schur.gather_clusters(triangle, basis, labels)
    start = int(np.argmax(labels[order] == np.bincount(labels).argmax()))
    left, right = schur.invariant_subspaces(triangle, span := slice(start, start + 3))
    assert np.trace(block := triangle[span, span]) == pytest.approx(6, abs=1e-8)
    assert np.abs(triangle @ right - right @ block).max() < 1e-8
    assert np.abs(left @ triangle - block @ left).max() < 1e-8
