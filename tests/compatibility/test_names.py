"""The released names, signatures, attributes and enum members may grow, and may not shrink."""

import dataclasses
import enum
import functools
import inspect
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import rmeptk

RECORDS = {
    "bc82597": Path(__file__).with_name("released.json"),
    "d936461": Path(__file__).with_name("released-d936461.json"),
}
PROTOCOLS = {"__call__", "__len__", "__iter__", "__getitem__", "__contains__", "__bool__"}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@functools.cache
def released(commit):
    return json.loads(RECORDS[commit].read_text(encoding="utf-8"))


def is_literal(value):
    if isinstance(value, tuple):
        return all(map(is_literal, value))
    return value is None or isinstance(value, int | float | str)


def parameters(function):
    """[name, kind, default] of each parameter. The default is None where it is required."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return json.dumps(value) if is_literal(value) else "any"

    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in found]


def attribute(cls, name):
    """The parameters of a method, or None for a field, property or constant."""
    value = getattr(cls, name, None)
    if not (inspect.isfunction(value) or inspect.ismethod(value)):
        return None
    takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
    return parameters(value)[1:] if takes_self else parameters(value)


def describe(value):
    """All that a caller can rely on, in the types of JSON."""
    if inspect.ismodule(value):
        return {"kind": "module"}
    if not inspect.isclass(value):
        if inspect.isroutine(value):
            return {"kind": "function", "parameters": parameters(value)}
        return {"kind": "value"}
    bases = [each.__name__ for each in value.__mro__[1:]]
    if issubclass(value, enum.Enum):
        members = {name: member.value for name, member in value.__members__.items()}
        return {"kind": "enum", "members": members, "bases": sorted({"str", "int"} & {*bases})}
    if issubclass(value, BaseException):
        return {"kind": "exception", "bases": bases}
    is_data = dataclasses.is_dataclass(value)
    fields = [each.name for each in dataclasses.fields(value)] if is_data else []
    names = sorted(name for name in {*dir(value), *fields} if name[0] != "_" or name in PROTOCOLS)
    return {
        "kind": "class",
        "parameters": parameters(value),
        "fields": [name for name in fields if name[0] != "_"],
        "attributes": {name: attribute(value, name) for name in names},
        "bases": sorted({"tuple", "Sequence", "Mapping"} & {*bases}),
    }


def parameter_breaks(old, new):
    by_name = {name: (kind, default) for name, kind, default in new}
    kinds = {kind for _, kind, _ in new}
    kept = set()
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            moved = kind == "VAR_POSITIONAL" and [k for _, k, _ in new[place:][:1]] != [kind]
            if moved or kind not in kinds:
                yield f"*{name} is gone or has moved"
            continue
        if kind == "POSITIONAL_ONLY" and place < len(new):
            name = new[place][0]
        kept.add(name)
        if name not in by_name:
            yield f"the parameter {name} is gone"
            continue
        new_kind, new_default = by_name[name]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        elif kind in POSITIONAL and list(by_name).index(name) != place:
            yield f"{name} has moved"
        if (
            default is not None
            and new_default != default
            and not (default == "any" and new_default)
        ):
            yield f"the default of {name} was {default} and is {new_default}"
    for name, kind, default in new:
        if name not in kept and default is None and not kind.startswith("VAR_"):
            yield f"the new parameter {name} is required"


def breaks(old, new):
    """What would stop a caller who was written for the description `old`."""
    if old["kind"] != new["kind"]:
        return [f"a {old['kind']} became a {new['kind']}"]
    found = list(parameter_breaks(old.get("parameters", []), new.get("parameters", [])))
    found += [f"it is no {base}" for base in old.get("bases", []) if base not in new["bases"]]
    for name, value in old.get("members", {}).items():
        if new["members"].get(name) != value:
            found.append(f"the member {name} is gone or changed")
    if old.get("fields") and new["fields"][: len(old["fields"])] != old["fields"]:
        found.append(f"the fields no longer begin with {old['fields']}")
    for name, method in old.get("attributes", {}).items():
        if name not in new["attributes"]:
            found.append(f"the attribute {name} is gone")
        elif (method is None) != (new["attributes"][name] is None):
            found.append(f"{name} changed between method and value")
        elif method is not None:
            found += [f"{name}: {x}" for x in parameter_breaks(method, new["attributes"][name])]
    return found


def instance_attributes():
    """The attributes that only an instance shows."""
    problem = rmeptk.RMEP.linear([[1], [2]], [[1], [0]], [[0], [1]])
    polynomial = rmeptk.symbolic.MatrixPolynomial.from_sympy(*problem.to_sympy())
    return {
        name: [each for each in dir(instance) if each[0] != "_"]
        for name, instance in {"RMEP": problem, "MatrixPolynomial": polynomial}.items()
    }


def pytest_generate_tests(metafunc):
    if "path" in metafunc.fixturenames:
        names = [(commit, path) for commit in RECORDS for path in released(commit)["names"]]
        metafunc.parametrize(("commit", "path"), names)
    elif "commit" in metafunc.fixturenames:
        metafunc.parametrize("commit", RECORDS)


def test_a_released_name_takes_the_calls_that_it_took(commit, path):
    assert breaks(released(commit)["names"][path], describe(pkgutil.resolve_name(path))) == []


def test_star_imports_give_the_released_names(commit):
    for package, names in released(commit)["all"].items():
        assert set(names) <= set(pkgutil.resolve_name(package).__all__), package


def test_a_name_with_two_paths_is_one_object(commit):
    for paths in released(commit)["aliases"]:
        first, *others = map(pkgutil.resolve_name, paths)
        assert all(other is first for other in others), paths


def test_instances_keep_their_attributes(commit):
    now = instance_attributes()
    for name, attributes in released(commit)["instances"].items():
        assert set(attributes) <= set(now[name])


def test_a_bare_import_reaches_the_packages():
    names = [
        "counts",
        "errors",
        "problem",
        "results",
        "models",
        "square",
        "symbolic",
        "testing",
        "__version__",
    ]
    code = f"import rmeptk; [getattr(rmeptk, name) for name in {names}]"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, d=0, *, e=0, c=2, **more: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda a, b=1: 0, False),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=3, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (3, False),
    ],
)
def test_control_functions(new, compatible):
    assert (not breaks(describe(lambda a, b=1, *, c=2: 0), describe(new))) == compatible


def test_control_star_arguments():
    old = describe(lambda a, *rest: 0)
    assert not breaks(old, describe(lambda a, *others, b=0: 0))
    assert breaks(old, describe(lambda a, b=0, *rest: 0))
    assert breaks(old, describe(lambda a: 0))


def test_control_classes():
    def result(*fields, **attributes):
        return describe(dataclasses.make_dataclass("Result", fields, namespace=attributes))

    kept = {"size": property(len), "scaled": lambda self, by: 0, "__len__": lambda self: 0}
    old = result("a", "b", **kept)
    assert not breaks(old, result(("a", int), "b", ("c", int, 0), more=1, **kept))
    for fields in (["b", "a"], ["a"], ["a", "b", "c"]):
        assert breaks(old, result(*fields, **kept))
    for name in kept:
        assert breaks(old, result("a", "b", **{key: kept[key] for key in kept if key != name}))
    assert breaks(old, result("a", "b", **kept | {"size": lambda self: 0}))
    assert breaks(old, result("a", "b", **kept | {"scaled": lambda self, factor: 0}))


def test_control_enums_and_exceptions():
    old = describe(enum.StrEnum("Kind", "A B"))
    assert not breaks(old, describe(enum.StrEnum("Kind", "A C B")))
    assert breaks(old, describe(enum.StrEnum("Kind", "A")))
    assert breaks(old, describe(enum.StrEnum("Kind", {"A": "a", "B": "other"})))
    assert breaks(old, describe(enum.Enum("Kind", {"A": "a", "B": "b"})))
    error = describe(type("Error", (ValueError,), {}))
    assert not breaks(error, describe(type("Error", (UnicodeError,), {})))
    assert breaks(error, describe(type("Error", (Exception,), {})))
