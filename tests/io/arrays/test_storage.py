"""Every way in which a .mat file can store a number gives that number back.

The files are built here byte by byte, after MathWorks' "MAT-File Format".
"""

import itertools
import struct
import zlib
from fractions import Fraction

import pytest

import rmeptk
from rmeptk import RMEP, InputError, RMEPWarning
from rmeptk.io.series import read_series

#: The code of each storage type, its letter in `struct`, and numbers at the ends of its range.
STORAGE = {
    "int8": (1, "b", [-128, 127, 3]),
    "uint8": (2, "B", [255, 128, 3]),
    "int16": (3, "h", [-32768, 32767, 3]),
    "uint16": (4, "H", [65535, 32768, 3]),
    "int32": (5, "i", [-(2**31), 2**31 - 1, 2**24 + 1]),
    "uint32": (6, "I", [2**32 - 1, 2**31 + 1, 2**24 + 1]),
    "single": (7, "f", [13421773 / 2**27, -(2.0**127), 2.0**-149]),
    "double": (9, "d", [0.1, -1e100, 2.0**53 + 2]),
    "int64": (12, "q", [-(2**63), 2**63 - 1, 2**53 + 1]),
    "uint64": (13, "Q", [2**64 - 1, 2**63 + 1, 2**53 + 1]),
}
CELL, CHAR, SPARSE, DOUBLE, UINT8 = 1, 4, 5, 6, 9
#: Sparse, double, single and uint64, and in the slow tests the other integer classes.
CLASSES = [SPARSE, DOUBLE, 7, 15, *(pytest.param(x, marks=pytest.mark.slow) for x in range(8, 15))]
COMPLEX, LOGICAL = 0x800, 0x200
PAIRS = list(itertools.product(STORAGE, [None, *STORAGE]))


class Writer:
    def __init__(self, order, path):
        self.order, self.path = order, path

    def pack(self, letter, values):
        return struct.pack(f"{self.order}{len(values)}{letter}", *values)

    def element(self, code, data):
        if 0 < len(data) <= 4:
            return self.pack("I", [len(data) << 16 | code]) + data.ljust(4, b"\0")
        return self.pack("I", [code, len(data)]) + data + bytes(-len(data) % 8)

    def numbers(self, storage, values):
        code, letter, _ = STORAGE[storage]
        return self.element(code, self.pack(letter, values))

    def array(self, name, flags, shape, *elements):
        head = [self.numbers("uint32", [flags, 3]), self.numbers("int32", shape)]
        return self.element(14, b"".join([*head, self.element(1, name.encode()), *elements]))

    def sparse(self, name, flags, shape, rows, starts, *parts):
        indices = [self.numbers("int32", each) for each in (rows, starts)]
        return self.array(name, SPARSE | flags, shape, *indices, *parts)

    def matrix(self, name, kind, shape, real, imag=None):
        """The entries of `entries`, column by column."""
        flags = COMPLEX if imag else 0
        parts = [(each, STORAGE[each][2]) for each in (real, imag) if each]
        if kind != SPARSE:
            dense = [self.numbers(each, [a, b, 0, c]) for each, (a, b, c) in parts]
            return self.array(name, kind | flags, shape, *dense)
        rows, starts = ([0, 1, 1], [0, 2, 3]) if shape == (2, 2) else ([0, 1, 3], [0, 3])
        return self.sparse(name, flags, shape, rows, starts, *(self.numbers(*x) for x in parts))

    def identity(self, name):
        return self.array(name, DOUBLE, (2, 2), self.numbers("uint8", [1, 0, 0, 1]))

    def file(self, *arrays, compressed=False):
        if compressed:
            arrays = [self.pack("I", [15, len(x)]) + x for x in map(zlib.compress, arrays)]
        header = b"MATLAB 5.0 MAT-file".ljust(124) + self.pack("H", [0x0100, 0x4D49])
        self.path.write_bytes(header + b"".join(arrays))
        return self.path


@pytest.fixture(params=["<", ">"], ids=["little-endian", "big-endian"])
def mat(request, tmp_path):
    return Writer(request.param, tmp_path / "file.mat")


def entries(real, imag=None):
    parts = zip(STORAGE[real][2], STORAGE[imag][2] if imag else [0] * 3, strict=True)
    a, b, c = [(Fraction(x), Fraction(y)) for x, y in parts]
    return [a, b, (0, 0), c]


def constant_term(path):
    matrix = rmeptk.load(path).exact_coefficients[0,]
    return [matrix[i, j] for j in range(2) for i in range(2)]


@pytest.mark.parametrize("in_cell", [False, True], ids=["variables", "cell"])
@pytest.mark.parametrize("kind", CLASSES)
def test_problems(mat, kind, in_cell):
    for pair in PAIRS:
        if in_cell:
            cells = [mat.matrix("", kind, (2, 2), *pair), mat.identity("")]
            path = mat.file(mat.array("A", CELL, (1, 2), *cells), compressed=True)
        else:
            path = mat.file(mat.matrix("A", kind, (2, 2), *pair), mat.identity("B"))
        assert constant_term(path) == entries(*pair), pair


@pytest.mark.parametrize("kind", CLASSES)
def test_lists_hold_the_nearest_doubles(mat, kind):
    for pair in PAIRS:
        found = rmeptk.load_eigenvalues(mat.file(mat.matrix("lambda", kind, (2, 2), *pair)))
        nearest = [complex(float(x), float(y)) for x, y in entries(*pair)]
        assert found.T.ravel().tolist() == nearest, pair


@pytest.mark.parametrize("kind", CLASSES)
def test_series(mat, kind):
    for pair in PAIRS:
        values = read_series(mat.file(mat.matrix("y", kind, (4, 1), *pair))).values.tolist()
        assert [(Fraction(x.real), Fraction(x.imag)) for x in values] == entries(*pair), pair


def test_a_sparse_matrix_beside_a_series_is_read_only_by_name(mat):
    path = mat.file(
        mat.matrix("S", SPARSE, (4, 1), "uint8"), mat.matrix("y", DOUBLE, (4, 1), "int8")
    )
    with pytest.warns(RMEPWarning, match="left out: S"):
        assert read_series(path).values.tolist() == [-128, 127, 0, 3]
    with pytest.warns(RMEPWarning, match="left out: y"):
        assert read_series(path, "S").values.tolist() == [255, 128, 0, 3]


def test_a_fit_sees_the_last_digits_of_a_series(mat):
    stored = mat.numbers("uint64", [2**63 + each for each in (1, -1, 1, -1)])
    values = read_series(mat.file(mat.array("y", 15, (1, 4), stored))).values
    assert rmeptk.fit_lti(values, 1, remove_mean=True).series.tolist() == [1, -1, 1, -1]


@pytest.mark.parametrize("form", ["dense", "sparse", "bytes declared as doubles", "doubles"])
def test_logicals(mat, form):
    def logical(name):
        if form == "dense":
            return mat.array(name, UINT8 | LOGICAL, (2, 2), mat.numbers("uint8", [1, 1, 0, 1]))
        code, letter = {"sparse": (2, "B"), "doubles": (9, "d")}.get(form, (9, "B"))
        ones = mat.element(code, mat.pack(letter, [1, 1, 1]))
        return mat.sparse(name, LOGICAL, (2, 2), [0, 1, 1], [0, 2, 3], ones)

    path = mat.file(logical("A"), mat.identity("B"))
    assert constant_term(path) == [(1, 0), (1, 0), (0, 0), (1, 0)]
    assert rmeptk.load_eigenvalues(mat.file(logical("lambda"))).tolist() == [[1, 0], [1, 1]]
    with pytest.warns(RMEPWarning, match="left out: y:1"):
        assert read_series(mat.file(logical("y")), "y:2").values.tolist() == [0, 1]


def test_the_true_root_is_verified_where_the_real_part_is_stored_as_int32(mat):
    parts = [mat.numbers("int32", [16777217]), mat.numbers("uint8", [1])]
    one = mat.array("B", DOUBLE, (1, 1), mat.numbers("uint8", [1]))
    problem = rmeptk.load(mat.file(mat.array("A", DOUBLE | COMPLEX, (1, 1), *parts), one))
    assert problem == RMEP.linear([[16777217 + 1j]], [[1]])
    assert rmeptk.verify(problem, [[-16777217 - 1j]]).verdict == "verified"


def test_sparse_entries_at_one_place_add_up_and_spare_room_is_ignored(mat):
    stored = mat.numbers("uint8", [200, 100, 7])
    path = mat.file(mat.sparse("A", 0, (2, 2), [1, 1, 0], [0, 2, 2], stored), mat.identity("B"))
    assert constant_term(path) == [(0, 0), (300, 0), (0, 0), (0, 0)]


@pytest.mark.parametrize(("storage", "letter"), {2: "B", 4: "H", 16: "B", 17: "H", 18: "I"}.items())
def test_exact_entries_are_read_from_text_of_every_type(mat, storage, letter):
    stored = mat.element(storage, mat.pack(letter, b"1,1,1=0.1"))
    text = mat.array("rmeptk_exact", CHAR, (1, 9), stored)
    path = mat.file(mat.matrix("A", DOUBLE, (2, 2), "double"), mat.identity("B"), text)
    assert constant_term(path)[0] == (Fraction(1, 10), 0)
    with pytest.raises(InputError, match="longer than it declares"):
        rmeptk.load(mat.file(mat.array("rmeptk_exact", CHAR, (1, 8), stored)))


@pytest.mark.parametrize(
    ("rows", "starts"),
    [
        ([0, 2], [0, 1, 2]),
        ([0, -1], [0, 1, 2]),
        ([0, 1], [0, 2, 1]),
        ([0, 1], [1, 1, 2]),
        ([0, 1], [0, 2]),
        ([0, 1, 1], [0, 2, 3]),
    ],
)
def test_damaged_sparse_matrices_are_refused(mat, rows, starts):
    damaged = mat.sparse("A", 0, (2, 2), rows, starts, mat.numbers("double", [1, 2]))
    with pytest.raises(InputError, match="damaged"):
        rmeptk.load(mat.file(damaged, mat.identity("B")))


@pytest.mark.parametrize(("real", "imag"), [(4, 1), (3, 4), (5, 5)])
def test_parts_of_the_wrong_length_are_refused(mat, real, imag):
    parts = [mat.numbers("double", [1] * length) for length in (real, imag)]
    with pytest.raises(InputError, match="damaged"):
        rmeptk.load(mat.file(mat.array("A", DOUBLE | COMPLEX, (2, 2), *parts), mat.identity("B")))


def test_nan_beside_a_long_integer_is_refused(mat):
    parts = [mat.numbers("int64", [2**60 + 1] * 4), mat.numbers("double", [float("nan")] * 4)]
    with pytest.raises(InputError, match="not finite"):
        rmeptk.load(mat.file(mat.array("A", DOUBLE | COMPLEX, (2, 2), *parts), mat.identity("B")))
