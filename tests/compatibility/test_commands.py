"""The released commands keep their flags, exit statuses and JSON fields."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rmeptk.cli import main

HERE = Path(__file__).parent
#: The folder of each released commit's files, and its record.
RELEASES = {
    folder: json.loads((HERE / record).read_text(encoding="utf-8"))
    for folder, record in (("files", "released.json"), ("files-d936461", "released-d936461.json"))
}
#: Fields whose values a program acts on. Of the others only the type is held.
FIXED = {
    *("format", "version", "verdict", "evidence", "statuses", "complete", "tol", "lines", "seed"),
    *("finite", "distinct", "dimension", "digits", "multiplicities", "parameter_names", "column"),
    *("cost", "kind", "admissible", "parameters"),
}
MESSAGES = {"notes", "warnings"}


@pytest.fixture
def folder():
    return "files"


@pytest.fixture(autouse=True)
def files(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / folder, tmp_path / "files"))


def recorded(part):
    """(folder, key, value) for each entry in this part of each record."""
    return [
        pytest.param(folder, key, value, id=f"{folder}: {key}")
        for folder, record in RELEASES.items()
        for key, value in record[part].items()
    ]


def json_type(value):
    return float if type(value) is int else type(value)


def json_breaks(old, new, path="", fixed=False):
    """What would stop a program that reads documents like `old`."""
    if json_type(old) is not json_type(new):
        yield f"{path} was {old!r} and is {new!r}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif not (key in MESSAGES and isinstance(new[key], list)):
                yield from json_breaks(value, new[key], f"{path}.{key}", key in FIXED)
    elif isinstance(old, list):
        if len(old) != len(new):
            yield f"{path} had {len(old)} items and has {len(new)}"
        for place, pair in enumerate(zip(old, new, strict=False)):
            yield from json_breaks(*pair, f"{path}[{place}]", fixed)
    elif fixed and new != (pytest.approx(old, rel=1e-6) if type(old) is float else old):
        yield f"{path} was {old!r} and is {new!r}"


def accepts(command, flag, takes_value, capsys):
    """The parser refuses a flag that is unknown or wrongly used before it looks at --help."""
    given = f"{flag}{'=' if flag.startswith('--') else ''}1" if takes_value else flag
    status = main([command, given, "--help"])
    return status == 0 and "usage" in capsys.readouterr().out.lower()


@pytest.mark.parametrize(("folder", "command", "flags"), recorded("flags"))
def test_flags(command, flags, capsys):
    assert [flag for flag in flags if not accepts(command, flag, flags[flag], capsys)] == []


@pytest.mark.parametrize(("folder", "line", "status"), recorded("statuses"))
def test_exit_statuses(line, status):
    assert main(shlex.split(line)) == status


@pytest.mark.parametrize(
    ("fault", "status"), [("ZeroDivisionError", 70), ("KeyboardInterrupt", 130)]
)
def test_exit_statuses_of_a_fault_and_of_an_interrupt(fault, status):
    code = f"""
import sys
from rmeptk.cli import main
def fail(event, arguments):
    if event == "open" and str(arguments[0]).endswith("linear.json"):
        raise {fault}
sys.addaudithook(fail)
sys.exit(main(["count", "linear.json"]))
"""
    code = f"import sys; sys.path[:0] = {[str(Path(each).resolve()) for each in sys.path]}\n{code}"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == status


@pytest.mark.parametrize(("folder", "name", "line"), recorded("results"))
def test_json_fields(name, line, capsys):
    main([*shlex.split(line), "--json", "-o", "new.json"])
    old = json.loads(Path(name).read_text())
    assert list(json_breaks(old, json.loads(capsys.readouterr().out))) == []
    assert list(json_breaks(old, json.loads(Path("new.json").read_text()))) == []


def test_control_flags(capsys):
    assert accepts("verify", "--tol", True, capsys)
    assert not accepts("verify", "--tol", False, capsys)
    assert not accepts("verify", "--json", True, capsys)
    assert not accepts("verify", "--no-such-flag", False, capsys)
    assert not accepts("no-such-command", "--json", False, capsys)


@pytest.mark.parametrize(
    ("change", "compatible"),
    [
        ({"added": 1, "reason": "other words", "notes": []}, True),
        ({"points": [{"cost": 2, "added": 1}]}, True),
        ({"verdict": "refuted"}, False),
        ({"reason": None}, False),
        ({"points": []}, False),
        ({"points": [{}]}, False),
        ({"points": [{"cost": "2"}]}, False),
        ({"points": [{"cost": 2.1}]}, False),
    ],
)
def test_control_json(change, compatible):
    old = {"verdict": "verified", "reason": "words", "notes": ["a"], "points": [{"cost": 2.0}]}
    assert (not list(json_breaks(old, old | change))) == compatible
