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

from rmeptk import RMEP, InputError, RMEPWarning, TooLargeError
from rmeptk.io import load, load_eigenvalues, save
from rmeptk.io.arrays.variables import UNREAD, dense
from rmeptk.io.contents import read_contents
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
        ("quadratic", QUADRATIC),
        ("letters", QUADRATIC),
        ("mixed", RMEP(MIXED)),
    ],
)
def test_problems_that_octave_wrote(name, expected):
    assert load(DATA / f"octave_{name}.mat") == expected


def test_the_rest_of_a_workspace_is_named():
    with pytest.warns(RMEPWarning, match="left out: opts.method, note, n, span, lambda$") as caught:
        assert load(DATA / "octave_workspace.mat") == LINEAR
    assert caught[0].filename == __file__


def test_octaves_text_holds_what_its_mat_file_holds():
    text, binary = (read_contents(DATA / f"octave_kinds.{x}", []).arrays for x in ("txt", "mat"))
    assert text.pop("add") is UNREAD
    assert sorted(text) == sorted(binary)
    assert {name for name in text if text[name] is UNREAD} == {"many", "nested"}
    pairs = [(text[name], binary[name]) for name in text if name != "cells"]
    for first, second in [*pairs, *zip(text["cells"].flat, binary["cells"].flat, strict=True)]:
        assert np.atleast_1d(dense(first)).tolist() == np.atleast_1d(dense(second)).tolist()
    assert dense(text["moved"]).tolist() == np.eye(3)[:, [1, 2, 0]].tolist()
    assert text["s.b.c"] == "text"


@pytest.mark.filterwarnings("ignore:.*left out")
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
        "save text.mat A exponents rmeptk*; save -binary binary.mat A; save -v4 old.mat exponents"
    )
    subprocess.run(["octave", "-qf", "--no-gui", "--eval", script], cwd=tmp_path, check=True)
    assert load(tmp_path / "theirs.mat") == AWKWARD
    assert load(tmp_path / "text.mat") == AWKWARD
    for name, kind in [("binary", "Octave's own binary format"), ("old", "version 4")]:
        with pytest.raises(InputError, match=f"{kind}.*-v7"):
            load(tmp_path / f"{name}.mat")


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"arr_0": A, "arr_1": B, "arr_2": C}, LINEAR),
        ({"A": A, "B1": B, "B2": C}, LINEAR),
        ({"A0": A, "A1": B, "A2": C}, LINEAR),
        ({"A00": A, "A20": B, "A11": C}, WITH_TABLE),
        ({"M_1_1": C, "M_0_0": A, "M_2_0": B}, WITH_TABLE),
        ({"stack": QUADRATIC.stack}, QUADRATIC),
        ({"coefficients": [A, B, C], "exponents": TABLE}, WITH_TABLE),
    ],
)
def test_layouts_of_npz(tmp_path, variables, expected):
    np.savez(tmp_path / "p.npz", **variables)
    assert load(tmp_path / "p.npz") == expected


def in_matlab(data):
    """The file as if MATLAB had written it."""
    return b"MATLAB 5.0 MAT-file, Platform: GLNXA64".ljust(116) + data[116:]


@pytest.mark.parametrize(
    ("variables", "expected", "note"),
    [
        ({"M": cell(A, B, C), "A": A, "B": B, "C": C}, LINEAR, "left out: A, B, C$"),
        ({"A": A, "B": B, "C": C, "X": A, "T": np.ones((2, 2, 2))}, LINEAR, "left out: X, T$"),
        ({"A": A, "B": B, "C": C, "lambda": [[1], [2], [3]]}, LINEAR, "left out: lambda$"),
        ({"A": cell(A, B, C), "names": cell("x", "y"), "o": {"exp": 2}}, LINEAR, "names, o.exp$"),
        ({"M": cell(A, B, C), "T": TABLE}, WITH_TABLE, "T is taken as the exponents of M"),
        ({"P": cell(A, B, C), "m": {"supp": TABLE}}, WITH_TABLE, "m.supp is taken as the exp"),
        ({"x": {"y": {"A": A, "B": B, "C": C}, "z": 1}}, LINEAR, r"left out: x\.z$"),
        (
            {"A": C, "B": B, "C": A, "m": {"mat": cell(A, B, C), "supp": TABLE}},
            WITH_TABLE,
            "left out: A, B, C$",
        ),
        ({"A": cell(A, B, C), "s": {"big": sparse.csc_array((10**9, 2))}}, LINEAR, r"s\.big$"),
        ({"A": np.dstack([A, B, C])}, LINEAR, "not the usual one: the last is taken"),
        ({"A": [A, B, C]}, LINEAR, "ambiguous: the first is taken"),
    ],
)
def test_what_is_left_out_or_guessed_is_named(tmp_path, variables, expected, note):
    with pytest.warns(RMEPWarning, match=note):
        assert load(write(tmp_path, "p.mat", mat_bytes(**variables))) == expected


def test_matlab_counts_the_terms_along_the_last_axis(tmp_path):
    assert load(write(tmp_path, "p.mat", in_matlab(mat_bytes(A=np.dstack([A, B, C]))))) == LINEAR
    first, second = np.arange(18).reshape(2, 3, 3)
    path = write(tmp_path, "q.mat", in_matlab(mat_bytes(A=np.dstack([first, second]))))
    with pytest.warns(RMEPWarning, match="ambiguous: the last is taken"):
        assert load(path) == RMEP.linear(first, second)


def test_a_cell_for_the_one_equation(tmp_path):
    data = mat_bytes(mep={"coef": np.fromiter([np.array([A, B, C])], object), "supp": TABLE})
    assert load(write(tmp_path, "p.mat", in_matlab(data))) == WITH_TABLE


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"x": A}, r"expected a cell array.*x \(3 × 2\)"),
        ({"x": {"A": cell(A, B, C)}, "y": {"A": cell(A, B, C)}}, "any of x.A, y.A"),
        ({"A": np.fromiter([{"a": 1}], object)}, r"A \(of a kind that is not read\)"),
        ({"A0": A, "A1": B, "A2": C, "A4": A}, "has A4 of the same shape"),
        ({"A": A, "B": B, "C": C, "F": A}, "has F of the same shape"),
        ({"A01": A, "A02": B, "A03": C}, "expected a cell array"),
        ({"A11": A, "A12": B, "A21": C}, "expected a cell array"),
        ({"A": cell(A, B, C), "basis": "hermite"}, "hermite"),
        ({"P": cell(A, B, C), "Q": cell(A, B, C)}, "any of P, Q"),
        ({"A": cell(A, B, C, A).reshape(2, 2)}, "is 2 × 2, but must be one row or column"),
        ({"A": cell(A, B, C, A)}, "takes 3 of them.*not 4.*'exponents'"),
        ({"A": cell(A, B, [[1.0]])}, r"shapes differ: A\{1\} is 3 × 2, and A\{3\} is 1 × 1"),
        ({"A": cell(A, B, np.full((3, 2), np.nan))}, r"A\{3\}, row 1, column 1: nan is not finite"),
        ({"A": cell([[1, 2]], [[3, 4]])}, "1 × 2 mean k = 2"),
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


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"\x89HDF\r\n\x1a\n", "HDF5, but no MATLAB"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\xd0\xcf\x11\xe0\xa1", "Excel 97"),
        (b"PAR1\x15", "Parquet"),
        (b"<!DOCTYPE html>\n1\n2\n", "HTML"),
    ],
)
@pytest.mark.parametrize("read", [load, load_eigenvalues])
def test_a_format_that_is_not_read_is_named(tmp_path, read, data, kind):
    with pytest.raises(InputError, match=kind):
        read(write(tmp_path, "file.dat", data))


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


@pytest.mark.filterwarnings("ignore::rmeptk.RMEPWarning")
def test_damage_to_a_mat_file_gives_an_input_error_or_a_problem(tmp_path):
    data = mat_bytes(
        A=cell(sparse.csc_array(np.array(A) * 1j), B, C), exponents=TABLE, s={"t": "u"}
    )
    rng, refused = random.Random(0), 0
    for trial in range(300):
        damaged = bytearray(data)
        damaged[rng.randrange(128, len(data), 4) + rng.choice([0, 0, 1, 3])] = rng.randrange(256)
        try:
            load(write(tmp_path, f"{trial}.mat", damaged))
        except InputError:
            refused += 1
    assert refused > 100


def test_matrices_named_after_m(tmp_path):
    terms = np.arange(18).reshape(3, 3, 2) ** 2
    np.savez(tmp_path / "p.npz", M2=terms[2], M0=terms[0], M1=terms[1])
    assert load(tmp_path / "p.npz") == RMEP.linear(*terms)


OCTAVE_SCRIPT = """
rand('seed', 1); A = 1; old.kept = find([1 0 1]); old.A = 2; cells = {find([0 1 1]), 5};
for i = 1:300
  base = round(2000 * rand - 1000) / 100; step = (round(40 * rand) - 20.5) / 10^mod(i, 4);
  limit = str2double(sprintf('%.10g', base + step * floor(12 * rand)));
  ranges.(sprintf('r%d', i)) = base:step:limit;
end
save('-text', 'all.txt'); save('-v7', 'all.mat');
"""


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_indices_and_ranges_as_octave_writes_them(tmp_path):
    command = ["octave-cli", "--norc", "--eval", OCTAVE_SCRIPT]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert "lazy_index" in (tmp_path / "all.txt").read_text()
    text, binary = (read_contents(tmp_path / f"all.{x}", []).arrays for x in ("txt", "mat"))
    assert sorted(text) == sorted(binary)
    assert text.pop("cells")[0, 0].tolist() == [[2, 3]]
    for name, value in text.items():
        assert value.tolist() == binary[name].tolist(), name


def test_a_variable_that_octave_appended_again_is_named(tmp_path):
    text = "".join(f"# name: A\n# type: scalar\n{value}\n\n\n" for value in (1, 2))
    with pytest.warns(RMEPWarning, match="the last is taken: A"):
        assert load(write(tmp_path, "a.txt", text)) == load("2 - x")
