import dataclasses
import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from rmeptk import Count, Enclosure, Evidence, Reference, Spectrum
from rmeptk.io import load_eigenvalues
from rmeptk.io.exports import EIGENVALUE_WRITERS, reference_text, result_json
from tests.io.samples import AWKWARD_EIGENVALUES, DATA, same_bits, write

SPECTRUM = Spectrum(
    AWKWARD_EIGENVALUES,
    np.eye(3, 2, dtype=complex),
    np.array([1e-16, 0, np.nan]),
    np.array([1, np.inf, 2]),
    "compression",
    0,
    details={"size": np.int64(3), "gaps": (0.5, np.inf), "shift": 1j},
)


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def roots_of_two():
    """(√2, i√2) twice and (1/2, 0) once, with noise far below the radius."""
    with mpmath.workdps(80):
        root = mpmath.sqrt(2)
        first = (mpmath.mpc(root, "1e-70"), mpmath.mpc(0, root))
        second = (mpmath.mpc(0.5), mpmath.mpc(0))
        return Reference(
            (first, second), (2, 1), (mpmath.mpf("1e-60"), mpmath.mpf(0)), 50, Evidence.PROVED
        )


@pytest.mark.parametrize("suffix", EIGENVALUE_WRITERS)
@pytest.mark.parametrize(
    "values", [AWKWARD_EIGENVALUES, AWKWARD_EIGENVALUES[:1], AWKWARD_EIGENVALUES[:, :1]]
)
def test_eigenvalues_read_back_bit_for_bit(tmp_path, suffix, values):
    path = write(tmp_path, f"a{suffix}", EIGENVALUE_WRITERS[suffix](values))
    assert same_bits(load_eigenvalues(path), values)


@pytest.mark.parametrize("suffix", EIGENVALUE_WRITERS)
def test_no_eigenvalues(tmp_path, suffix):
    path = write(tmp_path, f"a{suffix}", EIGENVALUE_WRITERS[suffix](np.empty((0, 3), complex)))
    assert load_eigenvalues(path, k=3).shape == (0, 3)


def test_a_spectrum_is_strict_json_with_all_its_fields(tmp_path):
    text = result_json(SPECTRUM)
    document = strict(text)
    names = {field.name for field in dataclasses.fields(Spectrum)}
    assert set(document) == names | {"format", "version", "evidence"}
    assert document["condition_numbers"] == [1, None, 2]
    assert document["details"] == {"size": 3, "gaps": [0.5, None], "shift": [0, 1]}
    assert same_bits(load_eigenvalues(write(tmp_path, "a.json", text)), AWKWARD_EIGENVALUES)


def test_a_spectrum_of_version_1_stays_readable():
    assert same_bits(load_eigenvalues(DATA / "version1_spectrum.json"), AWKWARD_EIGENVALUES)


def test_an_infinite_count():
    assert strict(result_json(Count(None, None, 1, Evidence.PROBABLE, ("λ is free",)))) == {
        "format": "rmeptk-count",
        "version": 1,
        "finite": None,
        "distinct": None,
        "dimension": 1,
        "evidence": "probable",
        "notes": ["λ is free"],
    }


def test_enclosures_are_exact():
    with mpmath.workprec(200):
        center = mpmath.mpc(1 + mpmath.ldexp(1, -150), -0.1)
    document = strict(result_json(Enclosure((center,), (mpmath.ldexp(3, -170),), 1, False)))
    assert list(map(Fraction, document["center"][0])) == [1 + Fraction(1, 2**150), Fraction(-0.1)]
    assert Fraction(document["radii"][0]) == Fraction(3, 2**170)


def test_the_radius_of_a_reference_covers_its_decimals():
    document = strict(result_json(roots_of_two()))
    (root, noise), _ = document["eigenvalues"][0]
    center, radius = Fraction(root), Fraction(document["radii"][0])
    assert (center - radius) ** 2 < 2 < (center + radius) ** 2
    assert radius < Fraction(1, 10**51)
    assert noise == "0"
    assert (document["eigenvalues"][1], document["radii"][1]) == ([["0.5", "0"], ["0", "0"]], "0")


def test_a_reference_reads_back_with_its_multiplicities(tmp_path):
    expected = [[2**0.5, 2**0.5 * 1j]] * 2 + [[0.5, 0]]
    text = reference_text(roots_of_two())
    assert text.startswith(b"1.4142135623730950488016887242096980785696718753769481,")
    assert load_eigenvalues(write(tmp_path, "a.sol", text)).tolist() == expected
    assert (
        load_eigenvalues(write(tmp_path, "a.json", result_json(roots_of_two()))).tolist()
        == expected
    )
