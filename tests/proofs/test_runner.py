import re
from pathlib import Path

import numpy as np
import pytest

import proofs
from proofs.__main__ import main
from proofs.claims import Method, claim, same
from proofs.runner import Verdict, discover, run

BY_NAME = {each.name: each for each in discover()}


def made(body, name="made.up", method=Method.EXACT, sizes=(2,), **options):
    def function(check, n):
        """A statement."""
        body(check, n)

    return claim(name, "1", method, sizes, **options)(function)


def true(check, n):
    check.that(n > 0, "n is positive")


def refuting(check, n):
    true(check, n)
    check.refute(n < 0, "n is negative")


@pytest.mark.parametrize(
    ("broken", "reason"),
    [
        (made(lambda c, n: c.that(n < 3, "small"), sizes=[2, 3]), "n = 3: false: small"),
        (made(lambda c, n: c.equal([n], [n, n], "lists")), "found [2], expected [2, 2]"),
        (made(lambda c, n: c.that([False], "a list")), "must be True or False"),
        (made(lambda c, n: None), "nothing was confirmed"),
        (made(lambda c, n: 1 / 0), "ZeroDivisionError"),
        (made(true, method=Method.IDENTITY), "needs a negative control"),
        (made(true, method=Method.EVERY_N), "needs a negative control"),
        (made(lambda c, n: c.identity(bool, n)), "needs a negative control"),
        (made(lambda c, n: c.identity(bool, n, negated=-n)), "negative control passed: negated"),
        (made(lambda c, n: c.refute(n > 0, "it"), misprint=True), "the printed form holds"),
        (made(true, misprint=True), "must refute"),
        (made(refuting), "must refute"),
    ],
)
def test_a_false_or_empty_claim_is_a_surprise(broken, reason, capsys):
    assert main([], [made(true, "fine"), broken]) == 1
    output = capsys.readouterr().out
    assert reason in output
    assert output.endswith("hold: 1, misprints (see docs/theory/errata.md): 0, surprises: 1\n")


def test_an_error_is_told_from_a_failed_check():
    assert run(made(lambda c, n: c.that(n < 0, "negative"))).noticed
    assert not run(made(lambda c, n: 1 / 0)).noticed
    assert not run(made(true)).noticed


def test_the_table_has_the_chosen_claims_and_sizes(capsys):
    claims = [made(true, "a.one", slow=[9]), made(refuting, "a.two", misprint=True), made(None)]
    assert main(["a."], claims) == 0
    _, one, two, *_ = (line.split() for line in capsys.readouterr().out.splitlines())
    assert one[:5] + one[6:] == ["a.one", "1", "holds", "exact", "computation", "n", "=", "2"]
    assert two[:3] == ["a.two", "1", "misprint"]
    assert main(["one", "--slow", "--verbose"], claims) == 0
    assert "n = 2 9\n    A statement.\n" in capsys.readouterr().out


def test_an_unknown_name_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["nothing"], [made(true)])
    assert "no claim has 'nothing'" in capsys.readouterr().err


def test_a_module_that_cannot_be_imported_is_a_surprise(tmp_path, monkeypatch):
    (tmp_path / "broken_claims").mkdir()
    (tmp_path / "broken_claims" / "topic.py").write_text("raise ImportError('no such library')\n")
    monkeypatch.syspath_prepend(tmp_path)
    (outcome,) = map(run, discover("broken_claims"))
    assert outcome.verdict is Verdict.SURPRISE
    assert "no such library" in outcome.reason


def test_claims_are_found_in_folders_with_and_without_an_init_file(tmp_path, monkeypatch):
    files = ["top.py", "part/__init__.py", "part/_private.py", "part/bare/deep.py"]
    for name in files:
        file = tmp_path / "nested_claims" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(
            f"from {claim.__module__} import Method, claim\n"
            f"@claim({name!r}, '1', Method.EXACT)\n"
            "def one(check): 'A statement.'\n"
        )
    monkeypatch.syspath_prepend(tmp_path)
    assert sorted(each.name for each in discover("nested_claims")) == sorted(files)


def test_every_claim_in_the_source_is_found():
    """Two functions of one name in a module would hide the first claim."""
    source = "".join(file.read_text("utf-8") for file in Path(proofs.__path__[0]).rglob("*.py"))
    written = re.findall(r'^\s*@claim\(\s*"(.*?)"', source, re.M)
    assert len(written) == source.count("@claim(")
    assert sorted(written) == sorted(BY_NAME)


def test_equality_takes_shapes_into_account():
    assert same(np.eye(2, dtype=int), [[1, 0], (0, 1)])
    assert not same(np.zeros((2, 1)), [0, 0])
    assert not same(np.zeros(2), 0)
