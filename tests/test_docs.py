"""Every example in the README, the docs and the docstrings runs, and shows what it says."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from rmeptk.cli import main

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
