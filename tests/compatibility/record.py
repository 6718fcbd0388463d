"""Write released.json and files/ with the rmeptk that Python imports.

They hold version 0.1.0, commit bc82597, and are never written again to make a test pass:

    PYTHONPATH=CHECKOUT_OF_THAT_COMMIT python tests/compatibility/record.py
"""

import contextlib
import inspect
import io
import json
import os
import pkgutil
import re
import shlex
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import test_names
import test_saved_files as saved

import rmeptk
from rmeptk.cli import main

MODULES = [f"rmeptk.{name}" for name in ("problem", "results", "errors", "counts", "scaling")]
#: What the docs show, beyond those modules and the packages' ``__all__``.
DOCUMENTED = [
    "rmeptk.oracle",
    "rmeptk.models.formulations:arma_problem",
    *(f"proofs.algebra:{name}" for name in ("indeterminates", "kron")),
    *(f"proofs.claims:{name}" for name in ("Method", "claim", "same")),
    "proofs.runner:run",
]
COMMANDS = ("solve", "verify", "count", "reference", "arma", "lti")
RESULTS = {
    "solve.json": "solve linear.json --method compression",
    "homotopy.json": "solve linear.json --method homotopy",
    "verify.json": "verify linear.json solve.sol",
    "refuted.json": "verify linear.json faulty.sol",
    "count.json": "count linear.json --prove",
    "reference.json": "reference linear.json --digits 20",
    "arma.json": "arma series.csv -p 1 -q 1 --prove",
    "lti.json": "lti series.csv --order 1 --prove",
}
RUNS = [
    "--version",
    "--help",
    "solve linear.json --seed 1 --all --workers 1 --time-budget 600 --output new.npy",
    "solve linear.json --method homotopy --checkpoint checkpoint",
    *(
        f"solve linear.json --method {method}"
        for method in ("auto", "projection", "linearization", "macaulay", "exact")
    ),
    "verify linear.json --prove -o new.sol",
    "verify linear.json solve.mat --tol 1e-6",
    "verify linear.json faulty.sol",
    "reference linear.json -o new.csv",
    "arma series.csv --p 1 --q 0 --column y --remove-mean --no-prove -o new.csv",
    "lti series.csv -p 1 --column 1 -o new.csv",
    "verify curve.json",
    "solve absent.json",
    "solve linear.json --method unknown",
    "solve linear.json -o linear.json",
    *COMMANDS,
]


def run(line):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = main(shlex.split(line))
    return status, output.getvalue()


def write_files():
    for name, terms in saved.PROBLEMS.items():
        for suffix in saved.PROBLEM_SUFFIXES:
            rmeptk.save(rmeptk.RMEP(terms), name + suffix)
    rmeptk.save(rmeptk.RMEP.linear(*saved.LINEAR), "linear.json")
    rmeptk.save(rmeptk.RMEP.linear([[0], [0]], [[1], [2]], [[-1], [-2]]), "curve.json")
    Path("series.csv").write_text("y\n3\n1\n-4\n2\n5\n-1\n")
    Path("faulty.sol").write_text("2+1i,5\n2+1i,5\n0.33333,3\n40,-70\n")
    for name in saved.LISTS:
        run(f"{RESULTS[Path(name).stem + '.json']} -o {name}")
    for name, line in RESULTS.items():
        run(f"{line} -o {name}")
    saved.resume("checkpoint")


def flags(command):
    """Whether each flag in the command's help takes a value."""
    found = {}
    for usage in re.findall(r"^  (-\S+(?: \S+)*)", run(f"{command} --help")[1], re.MULTILINE):
        words = re.split(r"[ ,/]+", usage)
        found |= {word: words[-1][0] != "-" for word in words if word[0] == "-"}
    return found


def names():
    found = pkgutil.walk_packages(rmeptk.__path__, "rmeptk.")
    packages = [rmeptk, *(import_module(each.name) for each in found if each.ispkg)]
    listed = {each.__name__: each.__all__ for each in packages if hasattr(each, "__all__")}
    paths = [f"{package}:{name}" for package in listed for name in listed[package]]
    for module in MODULES:
        for name, value in inspect.getmembers(import_module(module)):
            if name[0] != "_" and getattr(value, "__module__", None) == module:
                paths.append(f"{module}:{name}")
    objects = {path: pkgutil.resolve_name(path) for path in sorted(paths + DOCUMENTED)}
    aliases = defaultdict(list)
    for path, value in objects.items():
        if inspect.isclass(value):
            aliases[value].append(path)
    return {
        "all": listed,
        "names": {path: test_names.describe(value) for path, value in objects.items()},
        "aliases": [paths for paths in aliases.values() if len(paths) > 1],
        "instances": test_names.instance_attributes(),
    }


def dump(value, depth=0):
    """JSON with a line for each name."""
    if not isinstance(value, dict) or depth == 2:
        return json.dumps(value)
    indent = "  " * depth
    lines = [f"{indent}  {json.dumps(key)}: {dump(each, depth + 1)}" for key, each in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    saved.FILES.mkdir()
    os.chdir(saved.FILES)
    write_files()
    record = names() | {
        "flags": {command: flags(command) for command in COMMANDS},
        "statuses": {line: run(line)[0] for line in RUNS},
        "results": RESULTS,
    }
    for file in Path().glob("new.*"):
        file.unlink()
    test_names.RECORDS["bc82597"].write_text(dump(record) + "\n", encoding="utf-8")
