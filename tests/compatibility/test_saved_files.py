"""Files that the released commits wrote are read as the same numbers."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import rmeptk

FILES = Path(__file__).with_name("files")
SECOND_FILES = Path(__file__).with_name("files-d936461")
PROBLEMS = {
    "doubles": {(0, 0): [[0.1], [-2]], (1, 0): [[1e-300], [3]], (0, 2): [[1], [2.5e200]]},
    "exact": {(0, 0): [["1/3"], ["0.1"]], (1, 0): [[2**70 + 1], [0]], (1, 1): [["1e-40"], [1]]},
    "complex": {0: [[0.1 + 2j, "1/3-1/7*I"], [1, 0]], 3: [[1j, 2**53 + 1], ["0.1+0.2i", -1]]},
}
PROBLEM_SUFFIXES = (".json", ".csv", ".npz", ".mat")
SYSTEM_SUFFIXES = (".json", ".npz", ".mat")
NAMED_SUFFIXES = (".json", ".txt", ".npz", ".mat")
NAMED = "[x - sqrt(2), 1/3; y, x*y; 2, y - 0.1]"
#: Its columns have the degrees 1 and 2, which takes version 2 of checkpoints.
WEIGHTED = "[x - 1, y^2 + 2; y + 3, x^2 - y; x + y - 5, x*y + 1]"
LISTS = [
    *(f"solve{suffix}" for suffix in (".sol", ".csv", ".txt", ".npy", ".mat", ".json")),
    *(f"reference{suffix}" for suffix in (".sol", ".csv", ".txt", ".json")),
    "verify.json",
]
#: −U·diag(a) − L·diag(b) + λU + μL has the eigenvalues (aᵢ, bⱼ) for i ≤ j.
LINEAR = [[["-1/3", 0], [-3, "-2-1i"], [0, -5]], np.eye(3, 2), np.eye(3, 2, -1)]
EIGENVALUES = np.array([[1 / 3, 3], [1 / 3, 5], [2 + 1j, 5]])


def is_the_spectrum(values):
    distances = np.abs(values[:, None] - EIGENVALUES).max(axis=2)
    return values.shape == EIGENVALUES.shape and distances.min(axis=0).max() < 1e-12


@pytest.mark.parametrize("suffix", PROBLEM_SUFFIXES)
@pytest.mark.parametrize("name", PROBLEMS)
def test_problems(name, suffix):
    assert rmeptk.load(FILES / f"{name}{suffix}") == rmeptk.RMEP(PROBLEMS[name])


def system():
    first = [[["1/3", 2], [0.1, -1]], [[1, 0], [0, 1]], [[0, 1], [2, 0]]]
    return rmeptk.System([first, [[["-3+1i"]], [[1]], [[2**70 + 1]]]], parameters="a, b")


@pytest.mark.parametrize("suffix", SYSTEM_SUFFIXES)
def test_systems(suffix):
    loaded = rmeptk.load(SECOND_FILES / f"system{suffix}")
    assert (loaded, loaded.parameters) == (system(), ("a", "b"))


@pytest.mark.parametrize("suffix", NAMED_SUFFIXES)
def test_names_and_irrational_entries(suffix):
    loaded = rmeptk.load(SECOND_FILES / f"named{suffix}")
    assert (loaded, loaded.parameters) == (rmeptk.RMEP.parse(NAMED, "y, x"), ("y", "x"))


@pytest.mark.parametrize("folder", [FILES, SECOND_FILES], ids=lambda folder: folder.name)
@pytest.mark.parametrize("name", LISTS)
def test_lists(name, folder):
    values = rmeptk.load_eigenvalues(folder / name)
    assert is_the_spectrum(values)
    if name.startswith("solve"):
        assert np.array_equal(values, np.load(folder / "solve.npy"))


def resume(folder):
    return rmeptk.solve(rmeptk.RMEP.linear(*LINEAR), "homotopy", checkpoint=folder)


def test_a_checkpoint_resumes_without_tracking(tmp_path):
    folder = shutil.copytree(FILES / "checkpoint", tmp_path / "checkpoint")
    before = {file.name: file.read_bytes() for file in folder.iterdir()}
    spectrum = resume(folder)
    assert spectrum.details["resumed"] == spectrum.details["paths"] == 3
    assert is_the_spectrum(spectrum.eigenvalues)
    assert {name: (folder / name).read_bytes() for name in before} == before


def resume_weighted(folder):
    return rmeptk.solve(rmeptk.RMEP.parse(WEIGHTED), "homotopy", checkpoint=folder)


def test_a_checkpoint_of_version_2_resumes_without_tracking(tmp_path):
    folder = shutil.copytree(SECOND_FILES / "weighted-checkpoint", tmp_path / "checkpoint")
    assert all(file.name.startswith("paths-2-") for file in folder.iterdir())
    spectrum = resume_weighted(folder)
    assert spectrum.details["resumed"] == spectrum.details["paths"] == len(spectrum) == 7


def test_controls(tmp_path):
    assert resume(tmp_path).details["resumed"] == 0
    assert not is_the_spectrum(EIGENVALUES.conj())
    rounded = rmeptk.RMEP(rmeptk.RMEP(PROBLEMS["exact"]).coefficients)
    assert rmeptk.load(FILES / "exact.mat") != rounded
