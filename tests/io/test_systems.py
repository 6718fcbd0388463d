import numpy as np
import pytest
from scipy.io import savemat

from rmeptk import InputError, RMEPWarning, System, load, save
from tests.cli.running import run
from tests.io.samples import AWKWARD, write

MIXED = System(
    [
        {(*exponent, 1): matrix for exponent, matrix in AWKWARD.exact_coefficients.items()},
        [[["1/7"]], [[0]], [[2j]], [[0.1]]],
    ]
)
# 3 = λ + μ, and 1 or 2 = λ − μ: the eigenvalues are (2, 1) and (2.5, 0.5).
TWO = {
    "A1": [[3]],
    "B1": [[1]],
    "C1": [[1]],
    "A2": [[1, 5], [0, 2]],
    "B2": np.eye(2),
    "C2": -np.eye(2),
}


def mat(folder, variables):
    savemat(folder / "system.mat", variables)
    return folder / "system.mat"


def in_cells(variables, k):
    return np.fromiter(map(np.array, variables.values()), object).reshape(k, k + 1)


@pytest.mark.parametrize("suffix", [".json", ".npz", ".mat"])
@pytest.mark.parametrize("system", [MIXED, System([AWKWARD])], ids=repr)
def test_saving_and_loading_loses_nothing(tmp_path, system, suffix):
    save(system, tmp_path / f"s{suffix}")
    loaded = load(tmp_path / f"s{suffix}")
    assert isinstance(loaded, System)
    for found, given in zip(loaded.equations, system.equations, strict=True):
        assert dict(found.exact_coefficients) == dict(given.exact_coefficients)


def test_macaulaylabs_csv_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot hold a System"):
        save(MIXED, tmp_path / "s.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("variables", [TWO, {"A": in_cells(TWO, 2)}, {"mep": TWO}])
def test_multipareigs_signs(tmp_path, variables):
    line, pencil = load(mat(tmp_path, variables)).equations
    assert line([2, 1]) == line([2.5, 0.5]) == 0
    assert pencil([2, 1]).tolist() == [[0, 5], [0, 1]]


def test_three_parameters_and_long_integers(tmp_path):
    numbers = iter(range(2**60 + 1, 2**60 + 13))
    variables = {f"{letter}{i}": [[next(numbers)]] for i in "123" for letter in "ABCD"}
    for each in (variables, {"M": in_cells(variables, 3)}):
        third = load(mat(tmp_path, each)).equations[2].exact_coefficients
        assert [term[0, 0].real for term in third.values()] == [
            2**60 + 9,
            *(-(2**60 + i) for i in (10, 11, 12)),
        ]


def test_a_quadratic_system_has_its_terms_on_one_side(tmp_path):
    variables = {f"{letter}{i}": [[10**j]] for i in "12" for j, letter in enumerate("ABCDEF")}
    assert load(mat(tmp_path, variables)).equations[0]([2, 3]) == 964321


def test_a_workspace(tmp_path):
    with pytest.warns(RMEPWarning, match="left out: A, X1, lambda$"):
        system = load(mat(tmp_path, {**TWO, "A": [[1]], "X1": [[1]], "lambda": [2, 2.5]}))
    assert system.shapes == ((1, 1), (2, 2))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({name: TWO[name] for name in list(TWO)[:-1]}, "MultiParEig's system, but lack C2"),
        ({**TWO, "D1": [[1]]}, "has D1 of the same shape"),
        ({**TWO, "B1": np.eye(2)}, "equation 1: the shapes differ: A1 is 1 × 1, and B1 is 2 × 2"),
        (dict.fromkeys(TWO, np.ones((3, 2))), "3 × 2, but MultiParEig's are square"),
        ({"equation2": {"A": [[[1]]]}}, "skip a number"),
    ],
)
def test_bad_variables(tmp_path, variables, cause):
    with pytest.raises(InputError, match=cause):
        load(mat(tmp_path, variables))


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ("[[1]]", "list of objects"),
        ("[]", "a list of equations"),
        ('[{"terms": [1]}]', "equation 1: term 1: it must be an object"),
        ('[{"terms": [{"exponent": [1, 0], "matrix": [[1]]}]}]', "1 condition on 2 parameters"),
    ],
)
def test_bad_json(tmp_path, equations, cause):
    with pytest.raises(InputError, match=cause):
        load(write(tmp_path, "s.json", f'{{"equations": {equations}}}'))


def test_a_command_prints_the_equations(tmp_path):
    path = mat(tmp_path, TWO)
    status, out, err = run("count", path)
    assert (status, err) == (0, "")
    assert "a system, 1 × 1 and 2 × 2, 2 parameters" in out
    assert "A2 x2 = λ B2 x2 + μ C2 x2" in out
    outcome = run("count", path, "--json")
    assert outcome.json["finite"] == 2
    assert "A1 x1 = λ B1 x1 + μ C1 x1" in outcome.err
