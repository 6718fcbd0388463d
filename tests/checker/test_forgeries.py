"""No certificate that states something false passes, and no file ends in a traceback."""

import copy
import json
from functools import cache, reduce
from operator import getitem

import mpmath
import pytest
from flint import acb, arb

from rmeptk import RMEP, System, checker, reference
from rmeptk.io.json_format import read_problem
from rmeptk.problem.entries import parse_number
from tests.checker.rechecking import certified, recheck, with_claims
from tests.problems import DOUBLE, LINEAR, with_roots

PROBLEMS = {
    "real": LINEAR,
    "conjugates": RMEP({(0,): [["-3/7"]], (1,): [[2]], (3,): [[1]]}),
    "complex system": System([[[[-3]], [[1]], [["1+2i"]]], {(0, 0): [[5]], (2, 0): [[1]]}]),
}
STRANGERS = [None, True, False, [], {}, "", "λ\ud800", "nan", "1/0", "1e999999", 10**30, -1, 0, 2]


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def replacements(value):
    yield from STRANGERS
    if isinstance(value, list) and value:
        yield from (value[1:], value[:-1], value[::-1], [*value, value[0]], [value[-1], *value[1:]])
    elif isinstance(value, dict):
        yield {**value, "note": "all is well"}
        yield from ({key: value[key] for key in value if key != gone} for gone in value)
    elif isinstance(value, str) and value[-1].isalpha() and not value[-2].isdigit():
        yield from ("verified", "refuted", "inconclusive", "bound", "count", "rmeptk-system")
    elif isinstance(value, int | str) and not isinstance(value, bool):
        z = complex(parse_number(str(value)))
        changed = [-z, z.conjugate(), z + 1, z * 1j, z / 1e9, z * 1e15]
        for each in changed + [z * (1 + error) for error in (1e-15, 1e-11, 3e-8, 1e-3)]:
            is_whole = not each.imag and each.real.is_integer()
            yield int(each.real) if is_whole else f"{each.real!r}{each.imag:+}i"


def changed(document, path, value):
    result = {"": copy.deepcopy(document)}
    reduce(getitem, ("", *path)[:-1], result)[("", *path)[-1]] = value
    return result[""]


@cache
def solved(text):
    """The eigenvalues, by code that the checker does not use."""
    return reference(read_problem(text), 40)


def exact(text):
    if "e999999" in str(text):
        return mpmath.mpf(text)
    real, imag = parse_number(str(text))
    return mpmath.mpc(mpmath.mpmathify(real), mpmath.mpmathify(imag))


def assert_true(document):
    truth = solved(json.dumps(document["problem"]))
    values, claims = list(truth.eigenvalues), document["claims"]
    assert set(truth.multiplicities) == {1}
    assert claims["verdict"] != "refuted"
    assert int(document["completeness"]["count"]) == len(values) == len(document["enclosures"])
    held = set()
    for entry in document["enclosures"]:
        discs = [(exact(c), exact(r)) for c, r in zip(entry["center"], entry["radii"], strict=True)]
        (place,) = (
            place
            for place, value in enumerate(values)
            if all(abs(z - c) <= r.real for z, (c, r) in zip(value, discs, strict=True))
        )
        held.add(place)
        assert int(entry["multiplicity"]) == 1
        assert entry["real"] in (None, not any(z.imag for z in values[place]))
    assert len(held) == len(values) == len(claims["values"])
    tol, atol = exact(claims["tol"]).real, [exact(each).real for each in claims["atol"]]
    for claim in claims["values"]:
        value = min(values, key=lambda value: abs(value[0] - exact(claim[0])))
        values.remove(value)
        for c, z, slack in zip(claim, value, atol, strict=True):
            assert abs(exact(c) - z) <= max(tol * abs(z), slack)


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n == "conjugates" else pytest.mark.slow) for n in PROBLEMS]
)
def test_every_field_is_changed(name, record_tally):
    document, statuses = certified(PROBLEMS[name]), dict.fromkeys(range(4), 0)
    for path in places(document):
        for value in replacements(reduce(getitem, path, document)):
            forged = changed(document, path, value)
            status, text = recheck(forged)
            statuses[status] += 1
            assert text.isascii(), (path, value)
            if status == 0:
                with mpmath.workdps(60):
                    assert_true(forged)
    assert all(statuses.values())
    record_tally("changed certificates", {f"status {s}": n for s, n in statuses.items()})


@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        (("problem", "terms", 0, "matrix", 0, 0), "1.000000001", "enclosure 1 fails the test"),
        (("enclosures", 1, "center", 0), "0.4553", "enclosure 2 fails the test"),
        (("enclosures", 1, "radii"), ["1e-30", "1e-30"], "enclosure 2 fails the test"),
        (("enclosures", 1, "radii"), [9, 9], "enclosure 1 and enclosure 2 are not disjoint"),
        (("enclosures", 2, "real"), False, "enclosure 3 may be real"),
        (("enclosures", 0, "multiplicity"), 2, "the count is not the 4"),
        (("completeness", "weights", 0, "rows"), [1, 1, 0], "the weights give no bound"),
        (("completeness", "weights", 0, "rows"), [1, 1, 2], "3 is not the bound"),
        (("claims", "values", 2, 1), "3.0435", "claim 3 has no eigenvalue of its own"),
        (("claims", "tol"), "1e-20", "claim 1 has no eigenvalue"),
        (("claims", "verdict"), "refuted", "the claims are not refuted"),
    ],
)
def test_what_is_false_is_named(path, value, named):
    status, text = recheck(changed(certified(LINEAR), path, value))
    assert status == 1
    assert f"FALSE: {named}" in text


def test_a_shorter_list_cannot_be_made_to_look_complete():
    document = certified(LINEAR)
    del document["enclosures"][0], document["claims"]["values"][0]
    assert recheck(document).status == 1
    document["completeness"]["count"] = 2
    assert recheck(document).status == 1
    for ground, count in (("count", 2), (None, None)):
        document["completeness"] = {"ground": ground, "count": count, "weights": None}
        assert recheck(document).status == 3


def test_two_enclosures_cannot_share_an_eigenvalue():
    document = certified(with_roots(1, 2))
    document["enclosures"][1] |= {"center": ["1.001"], "radii": ["0.0009"]}
    assert "enclosure 2 fails the test" in recheck(with_claims(document, [[1], [1]])).text


def test_a_mirror_image_is_no_eigenvalue_of_a_complex_problem():
    document = certified(RMEP({(0,): [[2]], (1,): [["-3i"]], (2,): [[-1]]}))  # −i and −2i
    document["enclosures"].sort(
        key=lambda each: len(each["center"][0]) + ("2" in each["center"][0])
    )
    for entry, center in zip(document["enclosures"], ("-1i", "1i"), strict=True):
        entry["center"] = [center]
    assert "enclosure 2 fails the test" in recheck(with_claims(document, [[-1j], [1j]])).text


@pytest.mark.parametrize("constant", ["1e-60", "-1+1e-60i"], ids=["pair", "complex problem"])
def test_nearly_real_is_not_real(constant):
    document = certified(RMEP({(0,): [[constant]], (2,): [[1]]}))
    assert recheck(document).status == 0
    document["enclosures"][0]["real"] = True
    assert recheck(document).status == 1


def test_a_multiple_eigenvalue_cannot_pass_for_a_simple_one():
    document = certified(DOUBLE)
    document["completeness"] = {"ground": None, "count": None, "weights": None}
    double = document["enclosures"][0]
    double["hint"]["vector"] = [0, 1]
    assert "enclosure 1 has a vector, but is not of a simple" in recheck(document).text
    double["multiplicity"] = 1
    assert "enclosure 1 fails the test" in recheck(document).text


@pytest.mark.parametrize(
    ("rows", "columns", "status"), [([0, 0, 2], [-1, 1], 2), ([0, 0, 1], [0, 1], 1)]
)
def test_weights_cannot_hide_a_curve(rows, columns, status):
    """[0, x; 0, y; x + y − 1, 0] has the simple eigenvalue (0, 0), and a line of others."""
    line = RMEP.linear(
        [[0, 0], [0, 0], [-1, 0]], [[0, 1], [0, 0], [1, 0]], [[0, 0], [0, 1], [1, 0]]
    )
    weights = [{"rows": rows, "columns": columns}]
    ground = {"ground": "bound", "count": 1, "weights": weights}
    assert recheck(certified(line) | {"completeness": ground}).status == status


def test_a_zero_in_a_row_and_a_column_of_weight_zero_is_refused():
    """diag(λ − 1, λ − 2) with its columns exchanged; such weights are outside the theorem."""
    document = certified(RMEP.linear([[0, -1], [-2, 0]], [[0, 1], [1, 0]]))
    document["completeness"]["weights"] = [{"rows": [0, 1], "columns": [0, 1]}]
    assert "the weights give no bound" in recheck(document).text


@pytest.mark.parametrize("power", [-3000, -40, 40, 3000])
@pytest.mark.parametrize(("roots", "claimed"), [([0], [1e-3]), ([0, 1], [1e-3, 1]), ([1e-9], [0])])
def test_hints_cannot_loosen_the_tolerance(roots, claimed, power):
    document = certified(RMEP(with_roots(*roots).terms))
    document["scaling"]["parameters"] = [power]
    forged = with_claims(document, [[claim] for claim in claimed])
    assert recheck(forged).status in (1, 3)


@pytest.mark.parametrize("power", [0, 900])
def test_a_tiny_root_is_not_taken_for_zero_at_a_low_precision(power):
    document = certified(RMEP({(0,): [["1e-150"]], (1,): [["-1/3"]], (2,): [[1]]}))
    tiny, other = document["enclosures"]
    tiny |= {"center": [0], "radii": ["1e-3"], "hint": {"bits": 64, "vector": [1]}}
    other["hint"]["bits"] = 1024
    document["scaling"] = {"rows": [0], "columns": [0], "parameters": [power]}
    assert recheck(with_claims(document, [[3e-150], [1 / 3]])).status in (0, 3)
    assert recheck(with_claims(document, [[0], [1 / 3]])).status in (1, 3)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "cannot be read as JSON"),
        (b"\xff\xfe\xfd", "cannot be read as JSON"),
        (b"[" * 10**6, "cannot be read as JSON"),
        (b'{"format": "rmeptk-certificate", "version": 1, "pro', "cannot be read as JSON"),
        (b'{"format": "rmeptk-certificate", "version": 3}', "of version 1"),
        (b'{"version": 1, "version": 1}', "a key is given twice"),
        (b"9" * 10**6, "no rmeptk-certificate"),
    ],
    ids=lambda each: repr(each[:12]),
)
def test_unreadable_files(data, cause):
    status, text = recheck(data)
    assert status == 2
    assert cause in text


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("enclosures", 0, "hint", "bits"), 10**9, "is not in 64..131072"),
        (("problem", "terms", 1, "exponent", 0), 10**9, "is not in 0..10000"),
        (("claims", "values"), [[1, 1]] * 200_000, "at most 100000 items"),
        (("claims", "tol"), "0." + "1" * 10**6, "is not a number"),
        (("claims", "tol"), "(" * 10**4 + "1" + ")" * 10**4, "is not a number"),
        (("claims", "tol"), "9^9^9^9^9", "is not a number"),
    ],
    ids=lambda each: each[-1] if isinstance(each, tuple) else "",
)
def test_work_past_a_limit_is_refused(path, value, cause):
    status, text = recheck(changed(certified(LINEAR), path, value))
    assert status == 2
    assert cause in text


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_MEMORY"])
def test_a_file_too_large_for_memory_is_refused(limit, monkeypatch):
    document = certified(LINEAR)
    monkeypatch.setattr(checker, limit, 1000)
    assert recheck(document).status == 2


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-1.5e-3", -0.0015),
        ("1/4i", 0.25j),
        ("-1/2-3e2i", -0.5 - 300j),
        ("1-3/2*sqrt(2)*I", 1 - 1.5j * 2**0.5),
        ("-2^(1/3)*E^2", -(2 ** (1 / 3)) * 7.38905609893065),
        ("cos(1/3*pi)+log(exp(2))+sin(4*atan(1))", 2.5),
    ],
)
def test_numbers(text, value):
    assert (checker.number(text) + acb(arb(0, 1e-14), arb(0, 1e-14))).contains(acb(value))


@pytest.mark.parametrize(
    "text", ["i", "1i+2", "[1+/-2]", "inf", "True", "1.5*2", "2//1", "exit(1)", "log(0)", "٣", "1+"]
)
def test_what_is_no_number(text):
    with pytest.raises(checker.Stop, match="is not a number"):
        checker.number(text)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("bits", [64, 128, 1024])
@pytest.mark.parametrize("power", [20, 80])
@pytest.mark.parametrize("claim", [1e6, 0, -3])
def test_wide_discs_and_few_bits_make_no_zero(claim, power, bits, version):
    document = certified(RMEP.parse(f"3*x - 1; y - 10^{power}*(3*x - 1) - 3"))
    document["version"] = version
    document["enclosures"][0]["radii"] = ["1e-3", "1e200"]
    document["enclosures"][0]["hint"]["bits"] = bits
    assert recheck(with_claims(document, [[1 / 3, claim]])).status in (1, 3)


@pytest.mark.parametrize(
    ("text", "claims", "status"),
    [
        ("3*x - 1; y - 1e14*(3*x - 1)", [[1 / 3, 1e-17]], 0),
        ("3*x - 1; y - 1e14*(3*x - 1)", [[1 / 3, 1e6]], 1),
        ("x - 10; (y - (x - 10)^14 - 3)/2", [[10, -3]], 1),
        ("3*x = 10^80; 3*y = 10^80; z = 10^80*(x - y) + 3", [[1e80 / 3, 1e80 / 3, 1e100]], 1),
        ("3*x = 1; y = 10^80*(3*x - 1) + 1e-30", [[1 / 3, 1e-9]], 1),
        ("x^2 - 1e9*x + 1", [[0], [1e9]], 1),
        ("x*(x - 1e-40)*(x - 1)", [[0], [0], [1]], 1),
        ("x*(x - 1e-40)*(x - 1)", [[1e-50], [1e-40], [1]], 0),
        ("[1 - x, 1; 1, 1 + 1e-16 - x]", [[0], [2]], 0),
        ("[1 - x, 1; 1, 1 + 1e-12 - x]", [[0], [2]], 1),
    ],
)
def test_version_one_gets_the_default_atol_of_verify(text, claims, status):
    problem = RMEP.parse(text)
    document = certified(problem, atol=0) | {"version": 1}
    forged = with_claims(document, claims, units=["1e300"] * problem.k)
    assert recheck(forged).status == status
    assert recheck(certified(problem, claims)).status == status
    assert recheck(forged | {"version": 2}).status == 2
