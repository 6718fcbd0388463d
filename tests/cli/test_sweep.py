"""``rmeptk sweep``."""

import csv
import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.io

from rmeptk import RMEP, InputError, System
from rmeptk.cli import main
from rmeptk.problem.entries import ExactNumber
from rmeptk.problem.families import substitute
from rmeptk.problem.polynomial_matrix import spare_variable


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def swept(capsys, *arguments):
    assert main(["sweep", *arguments, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    return document, np.array(document["eigenvalues"], dtype=float) @ [1, 1j]


@pytest.mark.parametrize("kind", [RMEP, System])
def test_a_value_is_put_in_exactly(kind):
    text = "[{w}^2*x + sqrt(2)*{w}, 0.1; x*{w} - x, pi + {w}^3]"
    with spare_variable():
        family = kind.parse(text.format(w="w"))
    value = ExactNumber(Fraction(1, 3), Fraction(2))
    assert substitute(family, "w", value) == kind.parse(text.format(w="(1/3 + 2*I)"))
    with pytest.raises(InputError):
        kind.parse(text.format(w="w"))


def test_the_values_are_exact_fractions(capsys):
    document, eigenvalues = swept(capsys, "(w - 0.3)*x = 1", "--over", "w=0:1:11")
    assert np.flatnonzero(np.isnan(eigenvalues[:, 0, 0])).tolist() == [3]
    assert all(document["complete"])


def test_a_typed_system(capsys):
    document, eigenvalues = swept(
        capsys, "[a + b - t], [a - 1, 0; 0, a - 2*t]", "--over", "t=1,2,3"
    )
    assert (document["variable"], document["parameter_names"]) == ("t", ["a", "b"])
    assert eigenvalues[:, 1] == pytest.approx(np.outer([1, 2, 3], [2, -1]))


def test_a_saved_family(capsys):
    stack = np.array([np.diag([1.0, 2]), -np.eye(2), np.diag([3.0, 5])])
    np.savez("family.npz", A=stack, exponents=[[0, 0], [1, 0], [0, 1]])
    _, eigenvalues = swept(capsys, "family.npz", "--over", "lambda2=0:2:3")
    assert eigenvalues[:, :, 0] == pytest.approx(np.array([[1, 2], [4, 7], [7, 12]]))


def test_the_files_hold_the_curves():
    for name in ("c.csv", "c.mat", "c.npz"):
        assert main(["sweep", "x^2 = w", "--over", "w=1,4,-9", "-o", name]) == 0
    with open("c.csv") as file:
        rows = list(csv.DictReader(file))
    table = [complex(float(row["re_x"]), float(row["im_x"])) for row in rows]
    assert np.square(table) == pytest.approx([float(row["value"]) for row in rows])
    for arrays in (scipy.io.loadmat("c.mat"), np.load("c.npz")):
        assert arrays["eigenvalues"].ravel().tolist() == table


@pytest.mark.extras
@pytest.mark.parametrize("problem", ["w*x^2 + x = 1", "w*x = 1; y = 0"])
def test_the_diagram(problem, tmp_path):
    assert main(["sweep", problem, "--over", "w=-1:1:10", "--plot", "d.svg"]) == 0
    assert (tmp_path / "d.svg").stat().st_size > 5000


@pytest.mark.parametrize(
    ("problem", "over", "cause"),
    [
        ("x^2 = w", "q=1,2", "no variable 'q'"),
        ("x^2 = w", "w=0:1:0.1", "how many values"),
        ("x^2 = w", "w=0:1", "FIRST:LAST:COUNT"),
        ("x^2 = w", "w=a,b", "FIRST:LAST:COUNT"),
        ("x^2 = w", "w=0:1:99999999", "limit"),
        ("x^2 = 2", "x=1,2", "only variable"),
        ("x + y + z = w", "w=1,2", "too few rows"),
    ],
)
def test_bad_input(problem, over, cause, capsys):
    assert main(["sweep", problem, "--over", over]) == 2
    assert cause in capsys.readouterr().err
