from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from rmeptk import InputError, RMEPWarning, TooLargeError
from rmeptk.drivers.claims import read_claims as exact_claims
from rmeptk.io import load_eigenvalues
from rmeptk.io.eigenvalues import read_claims
from rmeptk.io.numerals import double_text, parse_double
from tests.io.samples import EXAMPLES, same_bits, write
from tests.problems import LINEAR_PRINTED, distance

EXPECTED = [[1.5 - 2j, 0.25], [3j, -4]]


def test_the_example_is_the_papers():
    assert distance(load_eigenvalues(EXAMPLES / "linear.sol"), LINEAR_PRINTED) < 1e-4


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.sol", "1.5-2i,0.25\n3i,-4\n"),
        ("a.sol", "1.5 − 2i, 1/4\n0 + 3*I, -4.0D0\n"),
        ("numpy.txt", " (1.5e+00-2.0e+00j)  (2.5e-01+0.0e+00j)\n (0e+00+3e+00j)  (-4e+00+-0e+00j)"),
        ("matlab.txt", "lambda =\n\n   1.5 - 2.0i   0.25 + 0i\n   0 + 3.0i  -4 + 0i\n"),
        ("julia.txt", "1.5 - 2.0im\t0.25 + 0.0im\n0.0 + 3.0im\t-4.0 + 0.0im\n"),
        ("excel.csv", "\ufeffλ;μ\r\n1,5-2i;0,25;\r\n\r\n3i;-4;\r\n"),
        ("pandas.csv", ",0,1\n0,(1.5-2j),(0.25+0j)\n1,3j,(-4+0j)\n"),
        ("counted.csv", "No.,a,b\n1,1.5-2i,0.25\n2,3i,-4\n"),
        ("pasted.csv", "```csv\n1.5-2i,0.25\n3i,-4\n```\n"),
        ("pasted.json", '```json\n[["1.5-2i", 0.25], ["3j", -4]]\n```'),
        ("parts.csv", "re1,im1,Re(mu),Im(mu)\n1.5,-2,0.25,0\n0,3,-4,0\n"),
        ("a.json", '[["1.5-2i", 0.25], ["3j", -4]]'),
        ("a.json", '{"eigenvalues": [[[1.5, -2], [0.25, 0]], [{"re": 0, "im": 3}, -4]]}'),
        ("parts.csv", "lambda_re,mu_re,mu_im,lambda_im\n1.5,0.25,0,-2\n0,-4,0,3\n"),
        ("comment.txt", "# run 7\n# re1 im1 re2 im2\n1.5 -2 0.25 0\n0 3 -4 0\n"),
        ("table.md", "| x | y |\n|---|---:|\n| 1.5-2i | 0.25 |\n| 3i | -4 |\n"),
        ("frame.txt", "   lambda    mu\n0  1.5-2.0j  0.25\n1  3.0j  -4\n"),
        ("records.json", '[{"lambda": "1.5-2i", "mu": 0.25}, {"mu": -4, "lambda": [0, 3]}]'),
        ("columns.json", '{"lambda": ["1.5-2i", "3i"], "mu": [0.25, -4]}'),
        ("json.txt", '[[{"imag": -2, "real": 1.5}, "1/4"], ["3i", -4],]'),
    ],
)
def test_spellings(tmp_path, name, text):
    path = write(tmp_path, name, text)
    assert load_eigenvalues(path).tolist() == load_eigenvalues(path, k=2).tolist() == EXPECTED


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("lambda_1,residual,lambda_2,note\n1.5-2i,0,0.25,good\n3i,0,-4", "'residual', 'note'$"),
        ("lambda,mu,Remarks\n1.5-2i,0.25,checked\n3i,-4\n", "columns left out: 'Remarks'"),
        ("lambda1,lambda2,x1,x2\n1.5-2i,0.25,1,0\n3i,-4,0,1\n", "columns left out: 'x1', 'x2'"),
        ("mu,lambda\n0.25,1.5-2i\n-4,3i\n", "in the order lambda, mu"),
        ("% μ λ\n0.25,1.5-2i\n-4,3i\n", "in the order lambda, mu"),
        ("# columns: y, x\n0.25 1.5-2i\n-4 3i\n", "in the order x, y"),
        ("mu,lambda\n(0.25, 1.5-2i)\n(-4, 3i)\n", "in the order lambda, mu"),
        ("re(mu),im(mu),re(λ),im(λ)\n0.25,0,1.5,-2\n-4,0,0,3\n", "in the order lambda, mu"),
        ("2 eigenvalues found\n1.5-2i,0.25\n3i,-4\n", r"left out: line 1 \('2 eigenvalues"),
        ("n = 2\n1.5-2i,0.25\n3i,-4\n", r"left out: line 1 \('n = 2'\)"),
        ("about 7,about 8\n1.5-2i,0.25\n3i,-4\n", "left out: line 1"),
        ("1.5-2i,0.25\n# 7,8\n3i,-4\n", r"left out: line 2 \('7,8'\)"),
        ("1.5-2i 0.25\n3i -4\nElapsed time is 0.2 seconds.\n", "left out: line 3"),
        ('{"eigenvalues": [["1.5-2i", 0.25], ["3j", -4]], "x": 1}', "keys left out: x"),
    ],
)
def test_what_is_left_out_or_reordered_is_named(tmp_path, text, note):
    with pytest.warns(RMEPWarning, match=note):
        assert load_eigenvalues(write(tmp_path, "a.txt", text), k=2).tolist() == EXPECTED


def test_a_header_may_use_the_problems_own_names(tmp_path):
    path = write(tmp_path, "a.csv", "error,E\n0.25,1.5-2i\n-4,3i\n")
    with pytest.warns(RMEPWarning, match="in the order E, error"):
        assert read_claims(path, 2, ("E", "error")).values.tolist() == EXPECTED


def test_variables(tmp_path):
    savemat(tmp_path / "a.mat", {"lambda": [1, 2], "mu": [3, 4], "eta": [5, 6], "X": np.eye(2)})
    with pytest.warns(RMEPWarning, match="variables left out: X$"):
        assert load_eigenvalues(tmp_path / "a.mat").tolist() == [[1, 3, 5], [2, 4, 6]]
    savemat(tmp_path / "b.mat", {"out": {"eigenvalues": [1, 2]}, "multiplicities": [2, 1]})
    assert load_eigenvalues(tmp_path / "b.mat", k=1).tolist() == [[1], [1], [2]]


@pytest.mark.parametrize(
    "row", ["Inf,Inf", "1,NaN", "(inf+nanj),2", "-∞,NaN + NaNi", "NA,NA", "Inf + Inf*im,1"]
)
def test_claims_leave_out_rows_that_are_not_finite(tmp_path, row):
    path = write(tmp_path, "a.sol", f"{row}\n1.5-2i,0.25\n{row}\n3i,-4\n")
    with pytest.warns(RMEPWarning, match="infinite or NaN: line 1, line 3$"):
        claims = read_claims(path, 2)
    assert (claims.values.tolist(), claims.lines) == (EXPECTED, [2, 4])
    assert exact_claims(claims.given, 2)[0][1, 1] == (-4, 0)


def test_claims_from_an_array_keep_their_rows(tmp_path):
    np.save(tmp_path / "a.npy", scipy.linalg.eigvals(np.diag([1.0, 2]), np.diag([0.0, 1])))
    with pytest.warns(RMEPWarning, match="infinite or NaN: row 1$"):
        claims = read_claims(tmp_path / "a.npy", 1)
    assert (claims.values.tolist(), claims.places.tolist(), claims.lines) == ([[2]], [2], None)


LONG = "0." + "1234567890" * 6


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG}-0.1i,1e-400\n",
        f"re,im,re,im\n{LONG},-0.1,1e-400,0\n",
        f'{{"eigenvalues": [[[{LONG}, -0.1], 1e-400]]}}',
        f"{{{{x -> {LONG[:30]}\\\n{LONG[30:]}`60. - 0.1`60. I, y -> 1.`20*^-400}}}}",
        f"[(mpc(real='{LONG}', imag='-0.1'), mpf('1e-400'))]",
    ],
)
def test_claims_keep_all_their_digits(tmp_path, text):
    exact = exact_claims(read_claims(write(tmp_path, "a.txt", text), 2).given, 2)[0]
    assert exact.tolist() == [[(Fraction(LONG), Fraction(-1, 10)), (Fraction(1, 10**400), 0)]]
    assert exact.rounded.tolist() == [[float(LONG) - 0.1j, 0]]


def test_claims_keep_long_integers(tmp_path):
    np.save(tmp_path / "a.npy", np.array([2**60 + 1]))
    assert exact_claims(read_claims(tmp_path / "a.npy").given, 1)[0][0, 0] == (2**60 + 1, 0)


def test_claims_know_their_lines(tmp_path):
    path = write(tmp_path, "a.sol", "# run 1\nlambda,mu\n\n1,2\r\n\r\n3,4\n")
    assert read_claims(path).lines == [4, 6]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.sol", ""), ("a.sol", "\n# none\n"), ("a.csv", "lambda,mu\n"), ("a.json", "[]")],
)
def test_an_empty_file_is_a_list_of_no_claims(tmp_path, name, text):
    path = write(tmp_path, name, text)
    assert load_eigenvalues(path, k=2).shape == (0, 2)
    assert load_eigenvalues(path).shape == (0, 0)


def test_a_flat_list_is_one_parameter_unless_k_says_otherwise(tmp_path):
    np.save(tmp_path / "a.npy", np.array([1, 2], dtype=np.float32))
    for path in (tmp_path / "a.npy", write(tmp_path, "a.json", "[1, 2]")):
        assert load_eigenvalues(path).tolist() == [[1], [2]]
        assert load_eigenvalues(path, k=2).tolist() == [[1, 2]]
        assert load_eigenvalues(path).dtype == complex


def test_a_number_that_may_be_two_needs_k(tmp_path):
    path = write(tmp_path, "a.txt", "1.5 -2i\n")
    assert load_eigenvalues(path, k=2).tolist() == [[1.5, -2j]]
    for k in (None, 1):
        with pytest.raises(InputError, match=r"line 1: '1\.5 -2i' may be one number or two"):
            load_eigenvalues(path, k=k)


@pytest.mark.parametrize(
    ("name", "text", "k", "cause"),
    [
        ("a.sol", "1,2\n\n3\n", None, "line 3: .*1 component, but the first has 2.*truncated"),
        ("a.sol", "1,2,3\n", 2, "line 1: .*3 components, but the problem has 2 parameters"),
        ("a.sol", "1,5\n2,5\n", 1, "decimal commas"),
        ("a.sol", "1,2\n3,4e", 2, "line 2: '4e' is not a number"),
        ("a.sol", "NaN,NaN\n1,2\n", 2, "line 1 is not finite"),
        ("a.sol", "1,2\n1e999,2\n", 2, "line 2: '1e999' is outside the range"),
        ("a.sol", "1,2\n1e999i,2\n", 2, "outside the range"),
        ("a.sol", "1,,2\n", 2, "line 1: a component is empty"),
        ("a.sol", "1_0,2\n", 2, "'1_0' is not a number"),
        ("a.sol", "Error: the solver failed\n", 2, "holds no numbers"),
        ("a.sol", "# 1.5,2\n", 2, r"holds no numbers.*line 1 \('1.5,2'\)"),
        ("a.sol", "x1,y2\nx3,y4\n", 2, "holds no numbers"),
        ("a.sol", "1,2,3\n4,5,6\n", 2, "is the list transposed"),
        ("a.sol", "Inf,oops\n1,2\n", 2, "line 1: 'oops' is not a number"),
        ("a.csv", "lambda1\n1,5\n", 1, "line 2: the eigenvalue has 2 components"),
        ("a.csv", "lambda,mu,note\n1,2,3,4\n", 2, "line 2 has 4 values, but the header has 3"),
        ("a.csv", "re,im\n1,2i\n", 1, "line 2: .* is not a number"),
        ("a.csv", "re,im\n,2\n3,4\n", 1, "line 2: .* is not a number"),
        ("a.json", "[[1, true]]", 2, "row 1: a value must be a number.*true"),
        ("a.json", "[[1, 2], [3", 2, "truncated"),
        ("a.json", "[[1, 2], [3]]", None, "row 2: .*1 component"),
        ("a.json", "[[1, null]]", 2, "row 1 is not finite"),
        ("a.json", "[[1, [null, 0]]]", 2, "row 1 is not finite"),
        ("a.csv", "lambda,mu,eta\n1,2,3\n", 2, "line 2: .*3 components"),
        ("a.json", "[[1, Infinity]]", 2, "not finite"),
        ("a.json", '{"terms": []}', 2, "is this a problem file"),
        ("a.json", '{"format": "rmeptk-spectrum", "version": 2}', 2, "upgrade rmeptk"),
        ("a.json", '{"eigenvalues": [[1]], "multiplicities": []}', 1, "one number for each"),
        ("a.sol", "1", 0, "k must be a positive integer"),
    ],
)
def test_bad_text(tmp_path, name, text, k, cause):
    with pytest.raises(InputError, match=cause):
        load_eigenvalues(write(tmp_path, name, text), k=k)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones((2, 5)), "5 components.*transposed"),
        (np.ones((2, 2, 2)), "N × k array"),
        (np.array([[1, 2], [3, np.inf]]), "row 2 is not finite"),
        (np.array([["a", "b"]]), "expected one array of numbers"),
    ],
)
def test_bad_arrays(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=cause):
        load_eigenvalues(tmp_path / "a.npy", k=2)


def test_a_huge_multiplicity_is_refused(tmp_path):
    path = write(tmp_path, "a.json", '{"eigenvalues": [[1]], "multiplicities": [1e12]}')
    with pytest.raises(TooLargeError):
        load_eigenvalues(path)


@given(st.complex_numbers(allow_nan=False, allow_infinity=False))
def test_doubles_read_back_bit_for_bit(value):
    assert same_bits(np.array(parse_double(double_text(value))), np.array(value))


@pytest.mark.parametrize("first", ["l.5,O.2", "-,-"])
def test_a_garbled_first_line_is_no_header(tmp_path, first):
    with pytest.raises(InputError, match=r"line 1: .* is not a number"):
        load_eigenvalues(write(tmp_path, "a.sol", f"{first}\n1,2\n"))
