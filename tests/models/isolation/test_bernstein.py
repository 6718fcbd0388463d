from fractions import Fraction
from math import comb

import numpy as np
import pytest

from rmeptk.models.isolation import fixed_point
from rmeptk.models.isolation.bernstein import Boxes, Converter, edge

exactly = np.vectorize(Fraction, otypes=[object])


def exact_form(cube, nodes):
    """By the blossom: coefficient i of xʲ is the mean product of j of i ends and d − i starts."""
    d = len(cube) - 1
    for node in nodes:
        a, b = edge(int(node))
        rows = [
            [
                sum(comb(i, m) * comb(d - i, j - m) * b**m * a ** (j - m) for m in range(j + 1))
                / comb(d, j)
                for i in range(d + 1)
            ]
            for j in range(d + 1)
        ]
        cube = np.tensordot(cube, np.array(rows, dtype=object), (0, 0))
    return cube


def cancelling_cube(degree):
    """(3x − 1)^d·(2y + 1)^d + x·y, whose values span many orders of magnitude."""
    x = [comb(degree, j) * 3**j * (-1) ** (degree - j) for j in range(degree + 1)]
    y = [comb(degree, j) * 2**j for j in range(degree + 1)]
    cube = np.outer(np.array(x, dtype=object), np.array(y, dtype=object))
    cube[1, 1] += 1
    return cube


def test_the_parts_of_an_edge_tile_it():
    assert edge(1) == (-1, 1)
    for node in (1, 2, 3, 77):
        (start, cut), (same, end) = edge(2 * node), edge(2 * node + 1)
        assert (start, end) == edge(node)
        assert start < cut == same < end


def test_the_error_bounds_hold_through_conversion_and_splits():
    rng = np.random.default_rng(0)
    system = [cancelling_cube(9), rng.integers(-(10**18), 10**18, (10, 10)).astype(object) ** 3]
    converter, nodes = Converter([system]), np.array([1, 1, 0])
    values, magnitudes = converter.form(nodes)
    boxes = Boxes(values[None], magnitudes[None], nodes[None], 0)
    for axis, half in [(0, 1), (1, 0), (0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]:
        boxes = boxes.split(np.array([axis])).take([half])
    fresh = converter.form(boxes.nodes[0])
    for i, cube in enumerate(system):
        true = exact_form(cube, boxes.nodes[0, :2]) / np.abs(cube).sum()
        for values, magnitudes in (fresh, (boxes.values[0], boxes.magnitudes[0])):
            errors = np.abs(exactly(values[i]) - true)
            assert np.all(errors <= exactly(boxes.rounding / 2 * magnitudes[i]))
        assert np.all(np.abs(exactly(fresh[0][i]) / true - 1) < 1e-10)


def test_boxes_split_along_their_own_axes():
    system = [cancelling_cube(3), cancelling_cube(3).T]
    converter, nodes = Converter([system]), np.array([[2, 3, 0], [3, 1, 0], [1, 2, 0]])
    values, magnitudes = map(np.array, zip(*map(converter.form, nodes), strict=True))
    parts = Boxes(values, magnitudes, nodes, 0).split(np.array([1, 0, 0]))
    assert parts.nodes[:, :2].tolist() == [[2, 6], [6, 1], [2, 2], [2, 7], [7, 1], [3, 2]]
    for box, found in zip(parts.nodes, parts.values, strict=True):
        assert found == pytest.approx(converter.form(box)[0], abs=1e-14)


def test_a_sign_within_the_error_bound_separates_nothing():
    values = np.array([[[1.0, 1e-3]], [[1.0, 1e-17]], [[1.0, 1.0]]])
    boxes = Boxes(values, np.ones_like(values), np.ones((3, 2), dtype=int), 0)
    assert boxes.separated(np.array([[1.0], [1.0], [np.nan]])).tolist() == [True, False, False]


def test_digit_products_keep_their_bound_and_small_numbers_their_accuracy():
    rng, length, n = np.random.default_rng(1), 9, 5
    left, right = (exactly(rng.uniform(-1, 1, (n, c))) / 7 for c in (3, 4))
    left[:, 0], right[0, 0] = -Fraction(1, 3 * 10**15), Fraction(-1)

    def digits(matrix):
        ratios = [each.as_integer_ratio() for each in matrix.flat]
        return fixed_point.digits_of(ratios, length).reshape(length, n, -1)

    found = fixed_point.product(digits(left), digits(right))
    total = sum(exactly(each) / 2 ** (16 * place) for place, each in enumerate(found))
    assert np.abs(total - left.T @ right).max() < Fraction(2 * n * length, 2 ** (16 * length - 32))
    assert np.abs(exactly(fixed_point.doubles(found)) / (left.T @ right) - 1).max() < 4.5e-16
