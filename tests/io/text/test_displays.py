"""Pasted output. Python's is printed here; the rest is typed as those programs print it."""

import numpy as np
import pandas as pd
import pytest

from rmeptk import InputError, RMEPWarning, load_eigenvalues
from rmeptk.io.eigenvalues import read_claims
from tests.io.samples import write

EXPECTED = [[1.5 - 2j, 0.25], [3j, -4], [500, 1e-3]]
DISPLAYS = {
    "MATLAB": """lambda =

   1.0e+02 *

   0.01500 - 0.02000i   0.00250 + 0.00000i
   0.00000 + 0.03000i  -0.04000 + 0.00000i
   5.00000 + 0.00000i   0.00001 + 0.00000i
""",
    "blocks": "e =\n 1.0e-01 *\n Column 1\n 15 - 20i\n 0 + 30i\n 5000\n Column 2\n2.5\n-40\n.01",
    "two results": "lambda =\n 1.5 - 2i\n 0 + 3i\n 500 + 0i\nmu =\n 1.0e+01 *\n.025\n-.4\n1e-4",
    "MATLAB, rows": "lambda =\n 1.5 - 2i  0 + 3i  500 + 0i\nmu =\n 0.25  -4  0.001",
    "MATLAB, typed": "E = [1.5-2i 0.25; 3i -4; 500 1e-3];",
    "MATLAB, typed on lines": "[1.5-2i, 0.25\n 3i, -4\n 500, 1e-3]",
    "MATLAB, single": "a =\n 3×2 single matrix\n 1.5 - 2i 0.25\n 0 + 3i -4\n 500 1e-3",
    "Julia": "3×2 Matrix{ComplexF64}:\n 1.5-2.0im  0.25+0.0im\n 0.0+3.0im  -4.0+0.0im\n 500.0  "
    "1//1000",
    "Julia, vectors": "3-element Vector{Vector{ComplexF64}}:\n [1.5 - 2.0im, 0.25 + 0.0im]\n"
    " [0.0 + 3.0im, -4.0 - 0.0im]\n [500.0 + 0.0im, 0.001 + 0.0im]",
    "Julia, tuples": "3-element Vector{Tuple{Any, Any}}:\n"
    " (1.5 - 2.0im, 0.25)\n (3im, -4)\n (500, 1e-3)",
    "Julia, printed": "ComplexF64[1.5 - 2.0im 0.25 + 0.0im; 0.0 + 3.0im -4.0 + 0.0im; 500 0.001]",
    "Mathematica": "Out[3]= {{1.5 - 2. I, 1/4}, {0. + 3. I, -4}, {5.*^2,\n  1.`20.*^-3}}",
    "Mathematica, rules": r"{{\[Lambda] -> 1.5 - 2.*I, \[Mu] -> 0.25}, {\[Mu] -> -4, \[Lambda] ->"
    "\n 3 I}, {\\[Lambda] -> 500, \\[Mu] -> 1.*10^-3}}",
    "Mathematica, exact": "{{3/2 - (4*I)/2, 1/4}, {(6 I)/2, -4}, {5.×10^2, 1/1000}}",
    "MATLAB, live": "e = 3×2 complex\n10^2 ×\n .015 - .02i .0025\n 0 + .03i -.04\n 5 .00001",
    "MATLAB, continued": "E = [\n1.5-2i 0.25; ...\n 3i -4; ...\n 500 1e-3\n];",
    "Julia, single": "[1.5f0-2.0f0im 0.25f0; 3im -4; 5.0f2 1.0f-3]",
    "R": "     [,1]   [,2]\n[1,] 1.5-2i 0.25\n[2,] 0+3i -4\n[3,] 500+0i 0.001",
    "R, a list": "$lambda\n[1] 1.5-2i 0+3i\n[3] 500+0i\n\n$mu\n[1] 0.25 -4 0.001",
    "counted lines": "Eigenvalue 1: 1.5-2i, 0.25\nEigenvalue 2: 3i, -4\nEigenvalue 3: 500, 1e-3",
    "names in brackets": "(x, y) = (1.5-2i, 0.25)\n(x, y) = (3i, -4)\n(x, y) = (500, 1e-3)",
    "Python, by rows": "\n".join(str(tuple(map(complex, row))) for row in EXPECTED),
    "pandas": str(pd.DataFrame(EXPECTED, columns=["λ₁", "λ₂"])),
    "pandas, unnamed": str(pd.DataFrame(EXPECTED)),
    "quoted names": '"x = 1.5-2i","y = 0.25"\n"x = 3i","y = -4"\n"x = 500","y = 1e-3"',
    "colours": "\x1b[1m1.5-2i\x1b[0m\xa00.25\n3i\xa0-4\n５００ 1e-3",
    "SymPy": "[{x: 1.5 - 2*I, y: 1/4}, {x: 3*I, y: -4}, {x: 500, y: 1/1000}]",
    "a name a line": "x = 1.5-2i\ny = 0.25\n\nx = 3i\ny = -4\n\nx = 500\ny = 1e-3",
    "numbered lines": "1: a=1.5-2i b=0.25\n2: a=3i b=-4\n3: a=500 b=1e-3",
    "numbered names": "e(1) = (1.5-2i, 0.25)\ne(2) = (3i, -4)\ne(3) = (500, 1e-3)",
    "Python": repr([tuple(map(complex, row)) for row in EXPECTED]),
    "NumPy's scalars": repr([list(row) for row in np.array(EXPECTED)]),
    "NumPy's columns": "lam = {}\nmu = {}".format(*np.array(EXPECTED).T),
}


@pytest.fixture
def read(tmp_path):
    return lambda text, k=None: load_eigenvalues(write(tmp_path, "out.txt", text), k=k).tolist()


@pytest.mark.parametrize("name", DISPLAYS)
def test_displays(read, name):
    assert read(DISPLAYS[name]) == read(DISPLAYS[name], 2) == EXPECTED


@pytest.mark.parametrize("show", [str, repr])
@pytest.mark.parametrize("shape", [(1,), (40,), (36,), (1, 2), (2, 2), (5, 1), (3, 17)])
@pytest.mark.parametrize("dtype", [float, complex, np.complex64, int])
@pytest.mark.parametrize("scale", [1, 2**20])
def test_whatever_numpy_prints(read, show, shape, dtype, scale):
    real, imag = np.random.default_rng(0).integers(-99, 99, (2, *shape)) / 8 * scale
    array = (real + 1j * imag if np.issubdtype(dtype, np.complexfloating) else real).astype(dtype)
    rows = array.reshape(len(array), -1)
    np.testing.assert_allclose(read(show(array), rows.shape[1]), rows, rtol=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        str(np.array([np.inf, 2, complex(np.nan, np.nan), 3j])),
        "x =\n Inf -  Infi\n 2 +  0i\n NaN +  NaNi\n 0 +  3i",
        "x =\n 1.0e+01 *\n Inf + 0.0i\n 0.2 + 0.0i\n NaN + NaNi\n 0.0 + 0.3i",
        "{ComplexInfinity, 2, Indeterminate, 3 I}",
    ],
)
def test_values_that_are_not_finite(tmp_path, text):
    with pytest.warns(RMEPWarning, match="infinite or NaN"):
        assert read_claims(write(tmp_path, "a.txt", text), 1).values.tolist() == [[2], [3j]]


def test_commands_and_other_results_are_named(read):
    text = ">> [lambda, X] = solve(A, 3)\nlambda =\n 1 2\n 3 4\n 5 6\nX =\n 1 0 1\n 0 1 1\nn = 2"
    with pytest.warns(RMEPWarning, match=r"left out: line 1 .*line 7 \('X'\), line 9 \('n'\)$"):
        assert read(text, 2) == [[1, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize("text", ["x = [](0x2)", "x =\n  0×2 empty double matrix", "[]"])
def test_empty_displays(read, text):
    assert read(text, 2) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (str(np.ones((2000, 2))), "line 4: the display leaves values out"),
        ("9×2 Matrix{Float64}:\n 1.0 2.0\n ⋮\n 3.0 4.0", "line 3: the display leaves values out"),
        ("3×2 Matrix{Float64}:\n 1.0 2.0\n 3.0 4.0", "3 rows are announced, but 2 follow"),
        ("(x, y) = (1, 2)\n(y, x) = (3, 4)", "different names"),
        ("[[1. 2.]\n [3. 4", "not closed"),
        ("x =\n Column 1\n1\n2\n Column 2\n3", "from line 6 have 1 rows, but .* line 3 have 2"),
        ("ans =\n1\n2\nans =\n3\n4", "'ans' is shown more than once"),
        ("(1.5,-2) (0.25,0)\n(0,3) (-4,0) (1,1)", "line 2: the brackets may hold rows, complex"),
        ("x = 1, y = 2\nx = 3, y = oops\nx = 5, y = 6", "'y' has 2 values"),
        ("x = 1, y = 2\nx = 3\nx = 5, y = 6", "'y' has 2 values, but 'x' has 3"),
        ("{{x -> Sqrt[2], y -> 1}}", "formulas"),
    ],
)
def test_faulty_displays(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, 2)


FRAME = pd.DataFrame({"λ₂": [0.25, -4, 7], "λ₁": [1.5, 3, 500]}, index=[7, 2, 4])


@pytest.mark.parametrize(
    "text",
    [
        str(FRAME),
        FRAME.to_csv(),
        FRAME.to_json(orient="split"),
        FRAME.to_json(orient="records", lines=True),
        "0 1.5 0.25\n1 3 -4\n2 500 7",
        "(mu, lambda) = (0.25, 1.5)\n(mu, lambda) = (-4, 3)\n(mu, lambda) = (7, 500)",
        "| # | μ | λ |\n|---|---|---|\n| 1 | 0.25 | 1.5 |\n| 2 | -4 | 3 |\n| 3 | 7 | 500 |",
        "mu_i,mu_r,lambda_r,lambda_i\n0,.25,1.5,0\n0,-4,3,0\n0,7,500,0",
        "a.json: 3 × 2, 2 parameters, degree 1, real\n\n# lambda1 lambda2 backward\n1 1.5 0.25 0\n"
        "2 3 -4 0\n3 500 7 0\n\nSpectrum: 3 eigenvalues, 3 real (numerical)",
    ],
)
def test_rows_with_labels_and_columns_in_another_order(read, text):
    with pytest.warns(RMEPWarning, match="left out|in the order"):
        assert read(text, 2) == [[1.5, 0.25], [3, -4], [500, 7]]


def test_a_column_of_multiplicities(read):
    assert read("x,multiplicity,y\n1.5,2,7\n3,1,8", 2) == [[1.5, 7], [1.5, 7], [3, 8]]


@pytest.mark.parametrize("text", ["x;y\n123 456,5;2", 'x,y\n"1,23,456.5",2'])
def test_thousands_in_france_and_india(read, text):
    assert read(text, 2) == [[123456.5, 2]]


def test_decimal_commas_are_no_count_of_the_rows(read):
    with pytest.raises(InputError, match="decimal commas"):
        read("1,5\n2,25\n3,75", 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x =\n  1.0e+03 *\n 1.5 2\nx =\n 3 4", [[1500, 2000], [3, 4]]),
        ("x =\n 1.5 2\nx =\n  1.0e+03 *\n 3 4", [[1.5, 2], [3000, 4000]]),
        ("x =\n 1.0e+01 *\n 1.5\nx =\n 1.0e-01 *\n 5", [[15], [0.5]]),
        ("ans = 1.0e+03  *\n 1.5\n 3", [[1500], [3000]]),
        ("x = 1.5\nx = -i\nx = i", [[1.5], [-1j], [1j]]),
        ("x ≈ 1.5 and y ≈ −2\nx ≈ 3 and y ≈ 4", [[1.5, -2], [3, 4]]),
        ("x == 1.5 || x == 2", [[1.5], [2]]),
        ("[[x=1.5,y=2],[x=3,y=-2*%i]]", [[1.5, 2], [3, -2j]]),
        ("tensor([1.5+0.j, 2.-1.j], dtype=torch.complex128)", [[1.5], [2 - 1j]]),
    ],
)
def test_values_under_names_and_factors(tmp_path, text, expected):
    assert load_eigenvalues(write(tmp_path, "a.txt", text)).tolist() == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(1.5,-2)\n( 3.0E+00 , 0 )", [[1.5 - 2j], [3]]),
        ("(1.5,2) (3,4)\n(1,1) (2,-2)", [[1.5 + 2j, 3 + 4j], [1 + 1j, 2 - 2j]]),
        ("[[1.5+1.j 0. +0.j]\n [0. +0.j 2. +0.j]]", [[1.5 + 1j], [2]]),
        ("D =\n 1.0e+01 *\n 1.5 0 0\n 0 0 0\n 0 -0 2", [[15], [0], [20]]),
    ],
)
def test_what_only_k_decides_is_named(tmp_path, text, expected):
    with pytest.warns(RMEPWarning, match="is taken"):
        found = load_eigenvalues(write(tmp_path, "a.txt", text), k=len(expected[0]))
    assert found.tolist() == expected


def test_a_wrapped_list_of_tuples_holds_no_complex_pairs(read):
    assert read("[(1, 2),\n (3, 4), (5, 6),\n (7, 8), (9, 0),\n (1, 1)]", 2)[1:3] == [
        [3, 4],
        [5, 6],
    ]


def test_a_stored_diagonal_matrix(tmp_path):
    np.save(tmp_path / "a.npy", np.diag([1j, 2]))
    with pytest.warns(RMEPWarning, match="diagonal"):
        assert load_eigenvalues(tmp_path / "a.npy", k=1).tolist() == [[1j], [2]]
    assert load_eigenvalues(tmp_path / "a.npy", k=2).tolist() == [[1j, 0], [0, 2]]


@pytest.mark.parametrize(
    ("text", "k"),
    [(repr(np.linalg.eig([[1.5, 0], [0, 2.5]])), 1), ("(1,2) (3,4)", 2), ("1.5 0.01\n0 2.5", 1)],
)
def test_what_is_no_list_is_refused(tmp_path, text, k):
    with pytest.raises(InputError):
        load_eigenvalues(write(tmp_path, "a.txt", text), k=k)


@pytest.mark.parametrize("label", ["ans = ", "Eigenvalues: ", "found=", "lambda = "])
@pytest.mark.parametrize("between", [" ", ", ", "\t"])
@pytest.mark.parametrize("count", [2, 3])
def test_the_row_beside_a_name_is_the_first(read, label, between, count):
    rows = [[2.6, 3.0], [-1.5, 4], [7, 0.5]][:count]
    assert read(label + "\n".join(between.join(map(str, row)) for row in rows), 2) == rows


def test_one_number_beside_a_name_is_data_unless_it_is_a_setting(read):
    assert read("ans = 2.6\n-1.5\n7", 1) == [[2.6], [-1.5], [7]]
    for setting in ("n = 3", "tol = 0.001", "size = 3 1"):
        with pytest.warns(RMEPWarning, match="left out: line 1"):
            assert read(f"{setting}\n2.6\n-1.5\n7", 1) == [[2.6], [-1.5], [7]]


@pytest.mark.parametrize(
    "text",
    [
        "The eigenvalues are: 2.6 3.0\n1 2\n3 4",
        "2.6 3 found after many steps\n1 2\n3 4",
        "1 2\n3 4\nand finally 2.6 - 1i 3.0",
        "x =\n1 2\n3 4\nand finally 2.6 3.0",
    ],
)
def test_a_row_among_words_is_never_dropped(read, text):
    with pytest.raises(InputError, match="holds a row of numbers among words"):
        read(text, 2)
