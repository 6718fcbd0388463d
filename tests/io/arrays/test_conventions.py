"""Matrices whose equation is a convention: lists, vibrations, one matrix, and Matrix Market."""

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

from rmeptk import RMEP, InputError, RMEPWarning, load
from tests.cli.running import run
from tests.io.samples import write

K, C, M = np.array([[[2, -1], [-1, 3]], [[1, 0], [4, 1]], [[5, 0], [0, 7]]], dtype=float)
TALL = np.arange(24.0).reshape(4, 3, 2) ** 2
BANNER = "%%MatrixMarket matrix "


def polynomial(*matrices):
    return RMEP({(power,): matrix for power, matrix in enumerate(matrices)})


def saved(folder, variables):
    savemat(folder / "p.mat", variables)
    return folder / "p.mat"


@pytest.mark.parametrize(
    ("variables", "problem", "equation"),
    [
        ({"M": M, "C": C, "K": K}, polynomial(K, C, M), "λ²M + λC + K"),
        ({"M": M, "D": C, "K": sparse.csc_array(K)}, polynomial(K, C, M), "λ²M + λD + K"),
        ({"K": K, "M": M}, polynomial(K, -M), "K − λM, as in eig(K, M)"),
        ({"beam": {"K": K, "M": M}}, polynomial(K, -M), "beam.K − λ beam.M"),
        ({"H": C}, polynomial(C, -np.eye(2)), "H − λI"),
        ({"A": K, "B": M}, polynomial(K, M), "A + λB; the eigenvalues of eig(A, B) have the other"),
        ({"A": K, "B": C, "C": M}, polynomial(K, C, M), "A + λB + λ²C"),
        (dict(zip("ABC", TALL, strict=False)), RMEP.linear(*TALL[:3]), "A + λB + μC"),
    ],
)
def test_the_header_shows_what_was_read(tmp_path, variables, problem, equation):
    file = saved(tmp_path, variables)
    assert load(file) == problem
    assert f"\n  {equation}" in run("count", file).out


def test_with_json_a_doubtful_sign_is_a_note(tmp_path):
    assert "A + λB" in run("solve", saved(tmp_path, {"A": K, "B": M}), "--json").err


@pytest.mark.parametrize(
    "variables",
    [
        {"K": K, "M": M, "G": C},
        {"K": K, "M": M, "V": C, "D": M},
        {"K": K, "M": M, "C": 0.1},
        {"K": K, "M": 2.0},
        {"K": K, "C": C},
        {"P": K, "Q": M},
        {"A": K, "other": {"B": M}},
        {"A": TALL[0]},
        {"E0": K, "M": M, "R": np.fromiter([C], object)},
        {"eigenvalues": K},
    ],
)
def test_no_matrix_that_may_be_a_term_is_left_out(tmp_path, variables):
    with pytest.raises(InputError, match=r"but the file has|shapes differ|not 1"):
        load(saved(tmp_path, variables))


def test_k_says_how_many_parameters_a_list_has(tmp_path):
    np.savez(tmp_path / "stack.npz", A=TALL)
    np.savez(tmp_path / "list.npz", *TALL)
    assert load(tmp_path / "list.npz", k=1) == polynomial(*TALL)
    with pytest.warns(RMEPWarning, match="the first is taken"):
        assert load(tmp_path / "stack.npz", k=1) == polynomial(*TALL)
    with pytest.raises(InputError, match="not 4; for any other problem give --k"):
        load(tmp_path / "list.npz")


@pytest.mark.parametrize(("k", "cause"), [(1, "has 2 parameters, not k = 1"), (0, "k"), (1.5, "k")])
def test_k_must_agree_with_a_problem_that_tells_its_own(k, cause):
    with pytest.raises(InputError, match=cause):
        load("x = 1; y = 2", k=k)


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize("matrix", [K, C, C - C.T, K.astype(int), K / 3 + 1j * (C - C.T)])
def test_what_scipy_writes_is_read(tmp_path, kind, matrix):
    mmwrite(tmp_path / "a.mtx", kind(matrix))
    assert load(tmp_path / "a.mtx") == polynomial(matrix, -np.eye(2))


@pytest.mark.parametrize(
    ("terms", "problem"),
    [
        ({"M": M, "K": K, "C": C}, polynomial(K, C, M)),
        ({"bcsstm01": M, "bcsstk01": K}, polynomial(K, -M)),
        ({"beam_mass": M, "Damping": C, "stiffness1": K}, polynomial(K, C, M)),
        ({"P1": M, "P2": K}, polynomial(M, K)),
        ({"B": M, "A": K}, polynomial(K, M)),
        ({"one": M, "two": K, "three": C}, polynomial(M, K, C)),
        ({"A00": TALL[0], "A01": TALL[2], "A10": TALL[1]}, RMEP.linear(*TALL[:3])),
    ],
)
def test_a_file_for_each_term(tmp_path, terms, problem):
    files = [tmp_path / f"{name}.mtx" for name in terms]
    for file, matrix in zip(files, terms.values(), strict=True):
        mmwrite(file, matrix)
    assert load(files) == load(",".join(map(str, files))) == problem
    assert run("solve", *files, "-o", tmp_path / "found.sol").status == 0
    assert run("verify", *files, tmp_path / "found.sol").status == 0


@pytest.mark.parametrize("names", ["A0 A2", "P2 P1 P0", "P0 P1 P10 P2"])
def test_numbered_files_that_are_no_list_in_order_are_refused(tmp_path, names):
    files = [tmp_path / f"{name}.mtx" for name in names.split()]
    for file in files:
        mmwrite(file, K)
    with pytest.raises(InputError, match="skip or go back"):
        load(files)


def octave_text(**blocks):
    return "".join(f"# name: {name}\n# type: {block}\n\n\n" for name, block in blocks.items())


def test_a_workspace_with_an_empty_cell_array_and_a_text(tmp_path):
    text = octave_text(
        A="scalar\n2",
        B="scalar\n3",
        log="cell\n# rows: 0\n# columns: 0",
        note="string\n# elements: 1\n# length: 17\nλ\n# type: scalar",
    )
    with pytest.warns(RMEPWarning, match="left out: log, note"):
        assert load(write(tmp_path, "p.txt", text)) == RMEP.parse("2 + 3*x")


def test_a_variable_within_a_text_is_not_taken(tmp_path):
    inner = "# name: B\n# type: scalar\n7\n"
    note = f"string\n# elements: 1\n# length: {len(inner)}\n{inner}"
    with pytest.raises(InputError, match=r"'note' .* holds variables"):
        load(write(tmp_path, "p.txt", octave_text(A="scalar\n2", B="scalar\n3", note=note)))


def test_a_loosely_written_file_is_read(tmp_path):
    text = "\ufeff%%matrixmarket MATRIX Array Real General\r\n%\n\n 2\t2\n+1D0\n4\n0\n.1e+1"
    assert load(write(tmp_path, "a.txt", text)) == polynomial(C, -np.eye(2))


def test_rounding_is_told(tmp_path):
    with pytest.warns(RMEPWarning, match=r"0\.1 are rounded to doubles"):
        load(write(tmp_path, "a.mtx", f"{BANNER}array real general\n1 1\n0.1\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("array real general\n1 1\n1,5", "line 3: '1,5' is no entry"),
        ("array integer general\n1 1\n1.5", "line 3"),
        ("coordinate real general\n1 1 1\n1 1 2 3", "line 3"),
        ("array real symmetric\n2 2\n1\n2", "3 entries are announced, and 2 follow"),
        ("coordinate real general\n2 2 9999999999\n1 1 2", "announced"),
        ("coordinate real general\n2 2 1\n3 1 2", "damaged"),
        ("coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5", "one triangle"),
        ("coordinate real general\n99999 99999 1\n1 1 2", "the limit is"),
        ("array real general\n0 0", "is empty"),
        (f"coordinate integer general\n1 1 2\n1 1 {2**63 - 1}\n1 1 3", "too large"),
        ("coordinate real", "damaged"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(write(tmp_path, "a.mtx", BANNER + text))
