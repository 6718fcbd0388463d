import io
import pickle
import random
import shutil
import struct
import subprocess
import zipfile
import zlib

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat, savemat

from rmeptk import RMEP, InputError, TooLargeError
from rmeptk.io import load, load_eigenvalues, save
from tests.io.samples import AWKWARD, DATA, write
from tests.problems import LINEAR, QUADRATIC, A, B, C

TABLE = np.array([[0, 0], [2, 0], [1, 1]])
WITH_TABLE = RMEP({(0, 0): A, (2, 0): B, (1, 1): C})


def cell(*matrices):
    array = np.empty(len(matrices), dtype=object)
    array[:] = [each if sparse.issparse(each) else np.array(each) for each in matrices]
    return array


def mat_bytes(**variables):
    buffer = io.BytesIO()
    savemat(buffer, variables)
    return buffer.getvalue()


def npy_header(shape):
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        buffer, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return buffer.getvalue()


MIXED = {
    (0, 0): [[0, 2j], [0, 0], [1, 0]],
    (3, 0): [[0.5, 1], [2, 3], [4, 5]],
    (1, 2): [[1, 0], [0, -1], [0, 0]],
    (0, 1): [[1, 1], [0, 0], [0, 1]],
}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("linear", LINEAR),
        ("workspace", LINEAR),
        ("quadratic", QUADRATIC),
        ("letters", QUADRATIC),
        ("mixed", RMEP(MIXED)),
    ],
)
def test_problems_that_octave_wrote(name, expected):
    assert load(DATA / f"octave_{name}.mat") == expected


def test_eigenvalues_that_octave_wrote():
    assert load_eigenvalues(DATA / "octave_workspace.mat").tolist() == [
        [1.5 - 2j, 0.1],
        [-3, 1e-300j],
    ]
    assert load_eigenvalues(DATA / "octave_lambda_mu.mat").tolist() == [[1 + 2j, 0.25], [3, -1j]]


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_a_problem_survives_octave(tmp_path):
    save(AWKWARD, tmp_path / "ours.mat")
    script = (
        "load ours.mat; assert(A{1}(2, 2) == 2 - 3i); save -v7 theirs.mat A exponents rmeptk*;"
        "save text.mat A; save -binary binary.mat A;"
    )
    subprocess.run(["octave", "-qf", "--no-gui", "--eval", script], cwd=tmp_path, check=True)
    assert load(tmp_path / "theirs.mat") == AWKWARD
    for kind in ("text", "binary"):
        with pytest.raises(InputError, match=f"Octave's own {kind} format.*-v7"):
            load(tmp_path / f"{kind}.mat")


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"arr_0": A, "arr_1": B, "arr_2": C}, LINEAR),
        ({"A": A, "B1": B, "B2": C}, LINEAR),
        ({"A0": A, "A1": B, "A2": C}, LINEAR),
        ({"stack": [A, B, C]}, LINEAR),
        ({"coefficients": [A, B, C], "exponents": TABLE, "other": [[[1]]]}, WITH_TABLE),
        ({"M": [A, B, C], "any_name": TABLE}, WITH_TABLE),
    ],
)
def test_layouts_of_npz(tmp_path, variables, expected):
    np.savez(tmp_path / "p.npz", **variables)
    assert load(tmp_path / "p.npz") == expected


def test_a_workspace_may_hold_the_matrices_twice(tmp_path):
    assert load(write(tmp_path, "p.mat", mat_bytes(M=cell(A, B, C), A=A, B=B, C=C))) == LINEAR


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"x": A}, r"expected a cell array.*x \(3 × 2\)"),
        ({"x": {"A": cell(A, B, C)}}, "structs and objects are not read"),
        ({"P": cell(A, B, C), "Q": cell(A, B, C)}, "any of P, Q"),
        ({"A": cell(A, B, C, A).reshape(2, 2)}, "is 2 × 2, but must be one row or column"),
        ({"A": cell(A, B, C, A)}, "takes 3 of them.*not 4.*'exponents'"),
        ({"A": cell(A, B, [[1.0]])}, r"shapes differ: A\{1\} is 3 × 2, and A\{3\} is 1 × 1"),
        ({"A": cell(A, B, np.full((3, 2), np.nan))}, r"A\{3\}, row 1, column 1: nan is not finite"),
        ({"A": cell([[1, 2]], [[3, 4]])}, "too few rows"),
        ({"A": cell(A, B, C), "exponents": TABLE.T}, "2 × 3, but needs a row for each"),
        ({"A": cell(A, B, C), "exponents": TABLE / 4}, "non-negative integers"),
        ({"A": cell(A, B, C), "exponents": -TABLE}, "non-negative integers"),
        ({"A": cell(A, B, C), "exponents": TABLE * 0}, "same row twice"),
        ({"A": cell(A, B, C), "T": TABLE, "n": 2}, "T may be a table of exponents"),
        ({"A": cell(A, B, C), "rmeptk_version": 2}, "format version 2.*upgrade"),
        ({"A": cell(A, B, C), "rmeptk_exact": "4,1,1=1/3"}, "is not matrix,row,column"),
    ],
)
def test_bad_mat_files(tmp_path, variables, cause):
    with pytest.raises(InputError, match=cause):
        load(write(tmp_path, "bad.mat", mat_bytes(**variables)))


def test_exact_entries_never_override_doubles_that_were_edited(tmp_path):
    variables = {k: v for k, v in loadmat(DATA / "version1.mat").items() if k[0] != "_"}
    variables["A"][0, 0][0, 0] = 0.5
    with pytest.raises(InputError, match="matrix 1 was changed"):
        load(write(tmp_path, "edited.mat", mat_bytes(**variables)))


def test_version_7_3_is_named(tmp_path):
    header = b"MATLAB 7.3 MAT-file, HDF5 schema 1.00 .".ljust(124) + b"\x00\x02IM"
    with pytest.raises(InputError, match=r"v7\.3.*save\('-v7'"):
        load(write(tmp_path, "new.mat", header.ljust(512, b"\0") + b"\x89HDF\r\n\x1a\n"))


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


@pytest.mark.parametrize("read", [load, load_eigenvalues])
def test_pickles_are_never_loaded(tmp_path, read):
    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "b.npz", A=np.array([Trap()]))
    write(tmp_path, "c.npy", pickle.dumps(Trap()))
    write(tmp_path, "d.pkl", pickle.dumps(Trap()))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=r": .*pickle.*never loaded"):
            read(path)


def test_declared_sizes_are_checked_first(tmp_path):
    with pytest.raises(TooLargeError, match="1,000,000,000,000 entries"):
        load_eigenvalues(write(tmp_path, "a.npy", npy_header((10**6, 10**6))))
    with pytest.raises(InputError, match="too short for an array of shape"):
        load_eigenvalues(write(tmp_path, "b.npy", npy_header((10**6, 2))))
    tall = sparse.csc_array((2 * 10**9, 2))
    with pytest.raises(TooLargeError, match="4,000,000,000 entries"):
        load(write(tmp_path, "c.mat", mat_bytes(A=cell(tall, tall))))
    many = mat_bytes(A=cell(A, B, C)).replace(
        struct.pack("<ii", 1, 3), struct.pack("<ii", 1, 10**7)
    )
    with pytest.raises(TooLargeError, match="10,000,000 matrices"):
        load(write(tmp_path, "d.mat", many))


def test_packed_files_are_not_unpacked_past_the_memory_limit(tmp_path, monkeypatch):
    zeros = np.zeros((2, 400, 400))
    np.savez_compressed(tmp_path / "a.npz", A=zeros)
    savemat(tmp_path / "b.mat", {"A": cell(*zeros)}, do_compression=True)
    monkeypatch.setenv("RMEPTK_MAX_MEMORY_GB", "0.001")
    for path in tmp_path.iterdir():
        with pytest.raises(TooLargeError, match=r"the unpacked file would take 2\.56 MB"):
            load(path)


def test_a_variable_that_unpacks_to_more_than_it_declares(tmp_path):
    plain = mat_bytes(A=A)
    packed = zlib.compress(plain[128:] + bytes(10**6))
    data = plain[:128] + struct.pack("<II", 15, len(packed)) + packed
    with pytest.raises(InputError, match="not the size that it declares"):
        load(write(tmp_path, "a.mat", data))


def test_a_workbook_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    with pytest.raises(InputError, match="workbook"):
        load(tmp_path / "book.xlsx")


def test_damage_to_a_mat_file_gives_an_input_error_or_a_problem(tmp_path):
    data = mat_bytes(A=cell(sparse.csc_array(np.array(A) * 1j), B, C), exponents=TABLE, note="text")
    rng, refused = random.Random(0), 0
    for trial in range(300):
        damaged = bytearray(data)
        damaged[rng.randrange(128, len(data), 4) + rng.choice([0, 0, 1, 3])] = rng.randrange(256)
        try:
            load(write(tmp_path, f"{trial}.mat", damaged))
        except InputError:
            refused += 1
    assert refused > 100
