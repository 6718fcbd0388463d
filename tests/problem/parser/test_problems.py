from fractions import Fraction

import pytest
import sympy
from sympy.abc import x, y, z

from rmeptk import RMEP, InputError, RMEPWarning, System, TooLargeError
from rmeptk.problem.algebra.budget import PRODUCT_SECONDS, limited

MATRIX = RMEP(
    {
        (0, 0): [[1, 0], [2, 0], [3, 0]],
        (1, 0): [[1, 0], [0, 0], [0, 1]],
        (0, 1): [[0, 2], [0, 0], [0, -1]],
        (1, 1): [[0, 0], [0, 1], [0, 0]],
    }
)
# (x + 2)(y − 3) = 0 and x² − y/2 = 0
EQUATIONS = RMEP(
    {
        (0, 0): [[-6], [0]],
        (1, 0): [[-3], [0]],
        (0, 1): [[2], ["-1/2"]],
        (1, 1): [[1], [0]],
        (2, 0): [[0], [1]],
    }
)


@pytest.mark.parametrize(
    "text",
    [
        "[1 + x, 2*y; 2, x*y; 3, x - y]",
        "[1+x 2*y\n 2 x*y\r\n 3 x-y]",
        "M = [1 + x, 2y;\n 2, x*y; % MATLAB\n 3, ...\n x − y];",
        "M(x, y) = [[1 + x, 2*y], [2, x*y], [3, x - y]]",
        "Matrix([\n[x + 1, 2*y],\n[2, x*y],\n[3, x - y]])",
        "[1 0; 2 0; 3 0] + x*[1 0; 0 0; 0 1] - y*[0 -2; 0 0; 0 1] +\n x*y*[0 0; 0 1; 0 0]",
        "M(x, y) = -2y*[0 -1; 0 0; 0 0] - [-1-x 0; -2 -x*y; -3 y-x]",
        "np.array([[1 + x, 2*y], [np.sqrt(4), x*y], [3, x - y]])",
        "{{1 + x, 2 y}, {2, x y}, {3, x - y}}",
        "\ufeff# as MATLAB prints it\n[x + 1, 2*y]\n[2, x*y]\n[3, x - y]\n",
    ],
)
def test_matrices(text):
    problem = RMEP.parse(text)
    assert (problem, problem.parameters) == (MATRIX, ("x", "y"))


@pytest.mark.parametrize(
    "text",
    [
        "(x+2)*(y-3)\nx^2 - y/2",
        "(x + 2)(y - 3) = 0\n\nx**2 == 0.5y\n",
        "x*y + 2y = 3x +\n 6; x² = y/2",
        "[(x+2)*(y-3), x^2 - 5e-1*y]",
        "{(x+2) (y-3) == 0, x^2 == 2^-1 y}",
        "(x+2)*(y-3), -y/2 - -x^2",
        "(x+2)*(y-3) = 0\n- y/2 + x^2 = 0",
        "(x+2)*(y-3);\n- y/2 + x^2",
        "(1) (x+2)(y-3) = 0\n(2) x^2 = y/2",
        "(x+2)(y-3) = 0,   (2.9)\nx^2 - y/2 = 0.   (2.10)",
        "x^2 - x^2 + (x+2)(y-3)   (1)\nx^2 = 0.5y   (2)",
        "1) (x+2)(y-3) = 0\n2) x^2 = y/2",
        "eq1: (x+2)(y-3) = 0\neq2: x^2 = y/2",
        "syms x y\neq1 = (x+2)*(y-3) == 0;\neq2 = x^2 == y/2;",
        "f := (x+2)*(y-3); g := x^2 = y/2;",
        "f(x, y) = (x+2)(y-3)\ng(x, y) = x^2 - y/2 = 0",
        "(x+2)(y-3) = 0 and x^{2} = y/2.",
        "{(x+2) (y-3) == 0 && x^2 == Sin[Pi/6] y}",
        "(x(1)+2)*(x(2)-3); x(1)^2 - x(2)/2",
        "[(x[0]+2)*(x[1]-3), x[0]**2 - x[1]/2]",
    ],
)
def test_equations(text):
    assert RMEP.parse(text) == EQUATIONS


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", "-4"),
        ("1/2/4", "1/8"),
        ("2*-3", "-6"),
        ("1 - 2 - 3", "-4"),
        ("0.1", "1/10"),
        ("(1 + I)^2", "2i"),
        ("1/(1 + 2i)", "1/5-2/5i"),
        ("3 + 2j", "3+2i"),
        ("1e30 + 1", str(10**30 + 1)),
    ],
)
def test_numbers_are_exact(text, value):
    assert RMEP.parse(f"x + ({text})") == RMEP({(0,): [[value]], (1,): [[1]]})


def test_the_order_of_parameters():
    assert RMEP.parse("x10; x2; B; a").parameters == ("a", "B", "x2", "x10")
    swapped = RMEP.parse("(y+2)*(x-3); y^2 - x/2")
    text = "(x+2)*(y-3); x^2 - y/2"
    for problem in (
        RMEP.parse(text, "y, x"),
        RMEP.parse(text, [y, x]),
        RMEP.parse(f"parameters: y, x\n{text}"),
    ):
        assert (problem, problem.parameters) == (swapped, ("y", "x"))
    assert RMEP.parse("E - 2", ["E"]) == RMEP.parse("x - 2")
    assert MATRIX.parameters == ("lambda1", "lambda2")


def test_letters_are_a_product_only_where_they_cannot_be_an_unknown():
    expected = RMEP.parse("x^2 - y - sqrt(2); x^2 + x*y - y^2")
    assert RMEP.parse("x² − y − √2 = x² + xy − y² = 0") == expected
    assert RMEP.parse("[2xy^2 -yx; x 1; y 2]") == RMEP.parse("[2*x*y^2, -x*y; x, 1; y, 2]")
    assert RMEP.parse("xy - 1; x; y", "x, xy, y").k == RMEP.parse("mu - 1; m; u").k == 3
    assert RMEP.parse("vx - 1; vy; x; y").k == 4
    assert RMEP.parse("xy - 1; x; y", "x, y") == RMEP.parse("x*y - 1; x; y")
    assert RMEP.parse("p - pi; i", "p, i") == RMEP.parse("x - pi; y")


def test_a_small_i_is_an_unknown_with_a_warning():
    with pytest.warns(RMEPWarning, match="i is taken as an unknown; the constant is I"):
        assert RMEP.parse("[1 + i, x; x, 1; 2, 3]").parameters == ("i", "x")
    assert RMEP.parse("d; e").k == RMEP.parse("i; x", "i, x").k == 2


def test_a_name_before_a_comma_is_no_label():
    assert RMEP.parse("y = x^2, x == 2") == RMEP.parse("y - x^2; x - 2")


def test_systems():
    system = System.parse("[a + b - 3]\n[a - 1, 0; 0, a - 2]")
    line, pencil = [[[-3]], [[1]], [[1]]], [[[-1, 0], [0, -2]], [[1, 0], [0, 1]], [[0, 0], [0, 0]]]
    assert system == System([line, pencil])
    assert system.parameters == System(system).parameters == ("a", "b")
    assert System([RMEP.parse("a - 1; b")]).parameters == ("a", "b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x + * 2", r"line 1, column 5, at '\* 2': expected a number"),
        ("x - 1\n(y + 2", "line 2, column 1.*never closed"),
        ("x - 1\r\ny $ 2", "line 2, column 3.*no meaning"),
        ("[x, 1; 2; 3, y]", "column 8.*row 2 has 1 entry"),
        ("1/x + y; x - y", "column 2.*clear the denominator"),
        ("x^-1 = 2", "clear the denominator"),
        ("2^x = 1", "exponent"),
        ("sin(x) = 0", "inside sin"),
        ("x^0.5 = 2", "whole"),
        ("x/(1 - 1)", "divides by zero"),
        ("2 = f(x)", "f is no function"),
        ("xy = 6; yz = 12; xz = 8", r"column 1.*one unknown or a product: write x\*y"),
        ("xy = 1; x = 2", "or a product"),
        ("x + y = 5; xy = 7; x - y = 1", "or a product"),
        ("2Ix = 1", "or a product"),
        ("1. x + y = 2\n2. x - y = 0", "may number the equation"),
        ("x + y = 2\nx - y = 1  (7)", "line 2.*may number the equation"),
        ("(3) x + y = 2\n(5) x - y = 1", "may number the equation"),
        ("Equations\nx = 1\ny = 2", "title"),
        ("a := 2*x; a^2 = 1", "expected an operator"),
        ("x = 1 or x = 2", "'or' has no meaning"),
        ("x = 0.(3)", "may repeat"),
        ("x^2 + y^2\n - 3x = 9\nx = y", "line 2.*end the line before with the -"),
        ("x^2 + y^2 = 9\n -3x\nx = y", "line 2.*end the line before with the -"),
        (r"\frac{1}{2} x = 1", "LaTeX"),
        ("[1 2; 3 4] - x*[1 0]", "one shape"),
        ("[1 2; 3 4] - x", "and a matrix"),
        ("[1 2; 3 4] * [x 0; 0 x]", "column 12"),
        ("y = 2*[x + 1]\nx = 3*[y - 1]", "group with round ones"),
        ("1/2x = 1", "ambiguous"),
        ("x^2^3", "ambiguous"),
        ("x = 1,5", "decimal"),
        ("x + NaN", "not finite"),
        ("x + 1e999", "range of doubles"),
        ("1 + I = pi", "no unknown"),
        ("sunspots\n5\n11", "line 1.*no equation"),
        ("xz - 1; x - y", r"3 unknowns \(x, xz, y\) need at least 3 equations"),
        ("[x, 1; 1, y], [x, y; 1, 2]", "System.parse"),
        ("__import__('os').getcwd()", "no meaning"),
        ("x + \x1b[2J", r"\\x1b"),
        (b"x - 1", "as text"),
    ],
)
def test_errors_show_the_cause_and_the_place(text, cause):
    with pytest.raises(InputError, match=cause):
        RMEP.parse(text)


@pytest.mark.parametrize(
    ("names", "cause"),
    [("x", "y is not one of the parameters"), ("x, x", "twice"), ([1, 2], "cannot name")],
)
def test_bad_names(names, cause):
    with pytest.raises(InputError, match=cause):
        RMEP.parse("x - 1; y", names)


@pytest.mark.parametrize(
    "build",
    [
        lambda: RMEP.parse("(x+y+z)^10000; x; y"),
        lambda: RMEP.parse("x + 9^(9^9)"),
        lambda: RMEP.parse("x^100000"),
        lambda: RMEP.parse("(" * 5000 + "x" + ")" * 5000),
        lambda: RMEP.parse("x + " + "sqrt(1 + " * 30 + "2" + ")" * 30),
        lambda: RMEP.from_sympy([(x + y + z) ** 10000, x, y]),
    ],
)
def test_limits_refuse_before_the_work(build):
    with limited() as budget, pytest.raises(TooLargeError):
        build()
    assert budget.spent < 5_000 * PRODUCT_SECONDS


def test_the_deepest_nesting_is_read():
    assert RMEP.parse("(" * 100 + "x" + ")" * 100) == RMEP.parse("x")


def test_from_sympy():
    rows = [[1 + x, 2 * y], [2, x * y], [Fraction(3), x - y]]
    assert RMEP.from_sympy(rows) == RMEP.from_sympy(sympy.Matrix(rows)) == MATRIX
    equations = [sympy.Poly((x + 2) * (y - 3)), sympy.Eq(x**2, 0.5 * y)]
    assert RMEP.from_sympy(equations) == EQUATIONS
    assert RMEP.from_sympy(equations).to_sympy()[1] == (x, y)
    assert RMEP.from_sympy(equations, [y, x]).parameters == ("y", "x")
    assert RMEP.from_sympy(x * (1 / x + 1)) == RMEP.parse("x + 1")
    twins = [x, sympy.Symbol("x", real=True)]
    assert RMEP.from_sympy(twins, twins) == RMEP.parse("a; b")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([1 / x - 1], "equation 1.*clear the denominator"),
        ([[x, 1], [1 / (x + 1), 2]], "row 2, column 1.*clear the denominator"),
        ([x == 1, y], "a == b"),
        ([x > 1], "not a polynomial"),
        ([sympy.Function("sin")(2) + x], "not finite|not rational"),
        ([x, sympy.Symbol("x", real=True)], "two different symbols"),
        ([x + sympy.oo], "not finite"),
        ([[x, 1], [1]], "row 2"),
        ([sympy.Integer(1)], "no symbol"),
        ("x - 1", "expected a SymPy matrix"),
    ],
)
def test_from_sympy_names_the_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        RMEP.from_sympy(given)
