"""Every example in the README, the docs and the docstrings runs, and shows what it says."""

import doctest
import inspect
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest
import typer

from rmeptk.cli import main
from rmeptk.cli.app import app

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
# By file, since `pkgutil` passes over a folder without an __init__.py.
MODULES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted((ROOT / "rmeptk").rglob("*.py"))
    if ">>>" in file.read_text("utf-8")
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page_name(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")


def run_doctest(test):
    report = []
    result = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert not result.failed, "".join(report)


def run_console(text, capsys):
    for command, shown in re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE
    ):
        words = shlex.split(command.replace("\\\n", " "), comments=True)
        if Path(words[0]).name != "rmeptk":
            continue
        capsys.readouterr()
        try:
            status = main(words[1:])
        except SystemExit as stop:
            status = stop.code
        output = " ".join(" ".join(capsys.readouterr()).split())
        assert status in (0, 1, 3) or "error" in shown.lower(), f"{command}\n{output}"
        for line in shown.splitlines():
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            assert re.search(pattern, output), f"{command} does not show {line!r}:\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_page(page, scratch, capsys):
    names = {"__name__": "example"}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(text, capsys)
        elif language in ("python", "pycon") and ">>>" in text:
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            run_doctest(test)
            names = test.globs
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([^)]+))?\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{target}#{anchor}"


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name, scratch):
    tests = doctest.DocTestFinder().find(import_module(name))
    assert any(test.examples for test in tests)
    for test in tests:
        run_doctest(test)


def api_members():
    """Each module of the API reference, with the names that it shows."""
    pages = "".join(page.read_text("utf-8") for page in PAGES if page.parent.name == "api")
    for name, chosen in re.findall(r"^::: (\S+)(?:\s+options:\s+members: \[(.*)\])?", pages, re.M):
        module = import_module(name)
        own = [
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", None) == name and key[0] != "_"
        ]
        yield module, chosen.split(", ") if chosen else getattr(module, "__all__", own)


def public_objects():
    """Those functions and classes, and the methods of the classes."""
    for module, names in api_members():
        for name in names:
            value = getattr(module, name)
            if callable(value):
                yield pytest.param(value, id=f"{module.__name__}.{name}")
            if inspect.isclass(value):
                for method, function in inspect.getmembers(value, inspect.isroutine):
                    is_ours = (getattr(function, "__module__", "") or "").startswith("rmeptk")
                    if is_ours and method[0] != "_" and method != "summary_lines":
                        yield pytest.param(function, id=f"{module.__name__}.{name}.{method}")


def sections_of(value):
    parts = re.split(r"^([A-Z][\w ]+)\n-+\n", inspect.cleandoc(value.__doc__), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def names_in(section):
    heads = re.findall(r"^(\S.*?)(?: : .*)?$", section, re.MULTILINE)
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("value", list(public_objects()))
def test_public_docstring_is_whole(value):
    sections = sections_of(value)
    assert ">>> " in sections["Examples"]
    if inspect.isclass(value) and issubclass(value, Exception):
        return
    if inspect.isclass(value) and "Parameters" not in sections:  # a result, which users only read
        fields = getattr(value, "__members__", None) or value.__annotations__
        assert {name for name in fields if name[0] != "_"} <= names_in(sections["Attributes"])
        return
    signature = inspect.signature(value)
    assert names_in(sections["Parameters"]) == set(signature.parameters) - {"self"}
    assert "Error" in sections["Raises"]
    assert "Returns" in sections or signature.return_annotation is None


def test_the_api_reference_lists_every_name():
    shown = {name for _, names in api_members() for name in names}
    offered = {name for module, _ in api_members() for name in getattr(module, "__all__", ())}
    assert offered - shown == {"counts"}  # a module, with its own page


def test_the_command_line_page_lists_each_flag_with_its_commands():
    page = (ROOT / "docs/reference/cli.md").read_text("utf-8")
    commands = typer.main.get_command(app).commands
    assert set(re.findall(r"^\| `rmeptk (\w+)", page, re.MULTILINE)) == set(commands)
    listed = set()
    for flags, names in re.findall(r"^\| (`-.*?) \| (.*?) \|", page, re.MULTILINE):
        takers = set(commands) - {"recheck"} if names == "all" else names.split(", ")
        listed |= {(name, flag) for name in takers for flag in re.findall(r"`(-[\w-]+)", flags)}
    assert listed == {
        (name, flag)
        for name, command in commands.items()
        for option in command.params
        for flag in option.opts + option.secondary_opts
        if flag.startswith("-")
    }
