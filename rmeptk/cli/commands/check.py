"""``rmeptk check``."""

import json
import os
import re
import shlex
import signal
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import rmeptk
from rmeptk.base.arguments import one_of, tolerance
from rmeptk.base.files import as_path, check_target, read_bytes, write_atomically
from rmeptk.base.limits import plural
from rmeptk.cli import options, terminal
from rmeptk.cli.activity import working
from rmeptk.cli.program import Program, filled_in
from rmeptk.cli.streams import ExitStatus
from rmeptk.errors import InputError
from rmeptk.io.json_format import VERSION
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.monomials import monomials_up_to

if TYPE_CHECKING:
    from rmeptk.testing.search import Attempt, Failure, Search

_FORMATS = ("json", "mat", "npz")
_RANGE = re.compile(r"([0-9]{1,9})(?:(?:-|:|\.\.|,)([0-9]{1,9}))?")
_SHOWN_LINES = 10
# MATLAB's writematrix wants a suffix that it knows. The format is told from the contents.
_ANSWER = "answer.txt"


def _range_option(name: str, meaning: str) -> Any:
    return typer.Option(name, metavar="RANGE", help=f"{meaning}: one number, or a range like 1-3.")


def run(
    command: Annotated[
        list[str],
        typer.Argument(
            metavar="COMMAND",
            help="After --, the solver's words. It reads the file {problem}, and writes its list "
            "to the file {answer}.",
        ),
    ],
    kinds: Annotated[
        list[str] | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="generic, planted, shared, multiple, clustered, infinite, sparse or scaled, by "
            "default all; or ill-conditioned, wide-triangular, wide-bidiagonal or wide-products. "
            "Repeat it, or use commas.",
        ),
    ] = None,
    n: Annotated[str | None, _range_option("--n", "The columns")] = None,
    k: Annotated[str | None, _range_option("--k", "The parameters")] = None,
    degree: Annotated[str | None, _range_option("--degree", "The degree")] = None,
    max_eigenvalues: Annotated[
        int | None,
        typer.Option("--max-eigenvalues", metavar="N", help="Leave out sizes that have more."),
    ] = None,
    real: Annotated[
        bool | None, typer.Option("--real/--complex", help="Only such entries; by default both.")
    ] = None,
    square: Annotated[
        bool, typer.Option("--square", help="Draw systems of k square equations.")
    ] = False,
    mixed: Annotated[
        bool, typer.Option("--mixed", help="Draw systems with a rectangular equation.")
    ] = False,
    examples: Annotated[
        int, typer.Option("--examples", metavar="N", min=1, help="The number of problems.")
    ] = 100,
    seed: options.Seed = 0,
    tol: Annotated[
        float,
        typer.Option("--tol", metavar="TOL", help="The relative error that is always allowed."),
    ] = 1e-8,
    oracle: Annotated[
        str, typer.Option("--oracle", metavar="NAME", help="What judges: exact or mpmath.")
    ] = "exact",
    file_format: Annotated[
        str, typer.Option("--format", metavar="NAME", help="Of {problem}: json, mat or npz.")
    ] = "json",
    timeout: Annotated[
        float, typer.Option("--timeout", metavar="SECONDS", help="The time for one problem.")
    ] = 60,
    shrink_time: Annotated[
        float,
        typer.Option("--shrink-time", metavar="SECONDS", help="The time for shrinking a failure."),
    ] = 120,
    keep_alive: Annotated[
        bool,
        typer.Option(
            "--keep-alive",
            help="Start the command once. It must loop: wait until {problem} exists, write "
            "{answer}, and delete {problem}.",
        ),
    ] = False,
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Where a counterexample goes.")
    ] = Path(),
    as_json: options.AsJson = False,
) -> None:
    """Test any solver on generated problems, and shrink a failure.

    For example: rmeptk check --kind generic -- ./my_solver {problem} {answer}
    """
    from rmeptk.testing.expectation import ORACLES
    from rmeptk.testing.search import Search

    suffix = "." + one_of(file_format, "--format", _FORMATS)
    one_of(oracle, "--oracle", ORACLES)
    if not 0 < timeout < inf or not shrink_time >= 0:
        raise InputError("--timeout must be a positive number, and --shrink-time at least 0")
    folder = as_path(folder)
    check_target(_free_names(folder, suffix)[0], [suffix])
    ranges = {"n": n, "k": k, "degree": degree}
    problems = _strategy(kinds, ranges, square, mixed, real=real, max_eigenvalues=max_eigenvalues)
    with tempfile.TemporaryDirectory(prefix="rmeptk-") as scratch, ExitStack() as stack:
        file = Path(scratch, "problem" + suffix)
        program = Program(command, file, file.with_name(_ANSWER), timeout, keep_alive)
        attempt = partial(_attempt, program, file)
        search = Search(attempt, tolerance(tol, "--tol"), shrink_time, oracle)
        try:
            stack.enter_context(_ended_as_by_ctrl_c())
            stack.callback(program.stop)
            with working("checking"):
                search.run(problems, examples, seed)
        finally:
            stack.close()
            # After Ctrl-C too, the simplest failure so far is kept.
            if search.failure:
                files = _keep(search.failure, folder, suffix)
                _report(search, files, [] if keep_alive else command, as_json)
    if search.failure:
        raise typer.Exit(ExitStatus.REFUTED)
    _report(search, [], [], as_json)


def _strategy(
    kinds: list[str] | None, ranges: dict[str, str | None], square: bool, mixed: bool, **rest: Any
) -> Any:
    from rmeptk.testing import rmeps, systems

    if square and mixed:
        raise InputError("give --square or --mixed, not both")
    for name, text in ranges.items():
        if text is not None:
            if not (match := _RANGE.fullmatch(text)):
                raise InputError(f"--{name} must be a number or a range like 1-3, not {text!r:.60}")
            rest[name] = int(match[1]), int(match[2] or match[1])
    names = [name.strip() for each in kinds for name in each.split(",")] if kinds else None
    return systems(names, mixed=mixed, **rest) if square or mixed else rmeps(names, **rest)


def _attempt(program: Program, file: Path, problem: Problem) -> "Attempt":
    """One run. Its trace is the answer's file, and what the program printed."""
    from rmeptk.testing.search import Attempt

    for old in filter(Path.is_file, file.parent.glob(_ANSWER + "*")):
        old.unlink()
    rmeptk.save(_with_every_monomial(problem), waiting := file.with_stem("next"))
    mishap, answer, written = program.solve(waiting), None, None
    # NumPy's save adds a suffix of its own.
    found = min(filter(Path.is_file, file.parent.glob(_ANSWER + "*")), default=None)
    if not mishap and found is None:
        mishap = "it wrote no answer; an empty file is the empty list"
    elif not mishap and found:
        try:
            written = read_bytes(found)
            answer = rmeptk.load_eigenvalues(found, k=problem.k)
        except InputError as error:
            mishap = f"its answer is refused: {str(error).removeprefix(f'{found}: ')}"
    printed = [line for line in program.output.splitlines() if line.strip()][-_SHOWN_LINES:]
    remarks = ["it printed:", *(f"  {line}" for line in printed)] if printed else []
    return Attempt(answer, mishap, remarks, trace=written)


def _with_every_monomial(problem: Problem) -> Problem:
    """The same, with zero matrices for absent monomials: solvers go by a matrix's place."""
    monomials = monomials_up_to(problem.k, problem.degree)
    equations = [
        {**dict.fromkeys(monomials, np.zeros(each.shape)), **each.exact_coefficients}
        for each in problem.equations
    ]
    return System(equations) if isinstance(problem, System) else RMEP(equations[0])


def _free_names(folder: Path, suffix: str) -> tuple[Path, Path]:
    """For a problem and its answer, so that nothing is overwritten."""
    stems = ("counterexample" + (f"-{number}" if number > 1 else "") for number in count(1))
    pairs = ((folder / (stem + suffix), folder / f"{stem}.answer") for stem in stems)
    return next(pair for pair in pairs if not any(map(os.path.lexists, pair)))


def _keep(failure: "Failure", folder: Path, suffix: str) -> list[Path]:
    """Save the problem, and the answer as it was written, if there is one."""
    problem, answer = _free_names(folder, suffix)
    rmeptk.save(_with_every_monomial(failure.problem), problem)
    if failure.attempt.trace is None:
        return [problem]
    write_atomically(answer, failure.attempt.trace)
    return [problem, answer]


def _report(search: "Search", files: list[Path], command: Sequence[str], as_json: bool) -> None:
    """`command` is empty if it cannot be run on one problem."""
    from rmeptk.testing.faults import snippet

    failure = search.failure
    if as_json:
        fields = {"passed": not failure, "problems": search.problems, "shrinks": search.shrinks}
        problem, answer = [*map(str, files), None, None][:2]
        found = {"kind": failure and failure.kind, "problem": problem, "answer": answer}
        faults = {"faults": failure.lines() if failure else []}
        header = {"format": "rmeptk-check", "version": VERSION}
        print(json.dumps(header | fields | found | faults, indent=2))
    elif failure is None:
        terminal.say(f"Check: passed on {plural(search.problems, 'problem')}", "bold green")
    else:
        terminal.say(snippet(failure.problem).partition("\n")[2])
        if failure.attempt.mishap:
            again = filled_in(command, files[0], files[0].with_suffix(f".{_ANSWER}"))
        else:
            again = ["rmeptk", "verify", *map(str, files), "--tol", f"{search.tol:g}"]
        headline = (
            f"Check: failed on problem {search.problems:,}, shrunk in "
            f"{plural(search.shrinks, 'more run')}"
        )
        lines = [*failure.lines(), f"saved: {' and '.join(map(str, files))}"]
        if again:
            lines.append(f"to see it again: {shlex.join(again)}")
        terminal.say_summary([headline], "bold red")
        for line in lines:
            terminal.say(f"  {line}")


@contextmanager
def _ended_as_by_ctrl_c() -> Iterator[None]:
    """The solver has a session of its own, so it would outlive a plain end of this process."""
    with ExitStack() as stack:
        for name in ("SIGTERM", "SIGHUP", "SIGQUIT"):
            number = getattr(signal, name, None)
            is_main = threading.current_thread() is threading.main_thread()
            if number and is_main and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, signal.default_int_handler)
                stack.callback(signal.signal, number, signal.SIG_DFL)
        yield
