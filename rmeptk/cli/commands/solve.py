"""``rmeptk solve``."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import rmeptk
from rmeptk.base.arrays import Array
from rmeptk.cli import options, tables, terminal
from rmeptk.cli.activity import connected, working
from rmeptk.cli.inputs import load_problem
from rmeptk.cli.modes import show_modes
from rmeptk.cli.output import Output, eigenvalue_writers
from rmeptk.cli.plots.eigenvalues import draw_eigenvalues
from rmeptk.errors import InputError
from rmeptk.problem.entries import exact_number
from rmeptk.results import Modes, Spectrum


def _eigenvalues(result: Spectrum | Modes) -> Array:
    return result.eigenvalues


_FEW = 6
_WRITERS = eigenvalue_writers(_eigenvalues)


def run(
    problem_file: options.ProblemFile,
    method: options.Method = "auto",
    basis: options.Basis = None,
    k: options.Parameters = None,
    singular: options.Singular = False,
    rank_tol: Annotated[
        float | None,
        typer.Option(
            "--rank-tol",
            metavar="TOL",
            help="For a system, or with --singular: relative singular values up to this count "
            "as zero. By default 1e-13.",
        ),
    ] = None,
    near: Annotated[
        str | None,
        typer.Option(
            "--near",
            metavar="POINT",
            help="Find only the eigenvalues nearest to this point, such as 0,1+2i. "
            "The methods are then auto, sylvester, sparse and dense.",
        ),
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(
            "--count", metavar="N", min=1, help=f"How many, with --near; {_FEW} by default."
        ),
    ] = None,
    lowest: Annotated[
        int | None,
        typer.Option(
            "--lowest",
            metavar="COUNT",
            min=1,
            help="Find and enclose only this many modes of a linear square system: "
            "those in which one parameter has the least modulus.",
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option("--by", metavar="NAME", help="That parameter; the last by default."),
    ] = None,
    seed: options.Seed = 0,
    time_budget: options.TimeBudget = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    checkpoint: options.Checkpoint = None,
    show_all: options.ShowAll = False,
    as_json: options.AsJson = False,
    file: Annotated[Path | None, options.output_option("the eigenvalues", _WRITERS)] = None,
    plot: options.PlotFile = None,
    certificate: options.CertificateFile = None,
) -> None:
    """Find every eigenvalue of a problem in floating point, or a few, or the lowest modes."""
    output = Output(
        [problem_file],
        as_json=as_json,
        file=file,
        writers=_WRITERS,
        plot=plot,
        certificate=certificate,
    )
    if near is None and count is not None:
        raise InputError("--count says how many eigenvalues --near finds; give both")
    if lowest is None and (by is not None or certificate):
        raise InputError("--by and --certificate go with --lowest; verify proves all eigenvalues")
    if lowest is not None and (near is not None or method != "auto"):
        raise InputError("--lowest takes neither --near nor --method")
    few = "--lowest" if lowest is not None else "--near" if near is not None else ""
    if few and (singular or workers != 1 or scheduler or checkpoint):
        raise InputError(f"{few} takes none of --singular, --workers, --scheduler and --checkpoint")
    if few and rank_tol is not None:
        raise InputError(f"--rank-tol is for all eigenvalues, and does not go with {few}")
    with working("solving"):
        source = load_problem(problem_file, as_json=as_json, basis=basis, k=k, singular=singular)
        problem: Any = source.problem
        result: Spectrum | Modes
        if lowest is not None:
            parameter = -1 if by is None else by
            result = rmeptk.lowest(problem, lowest, parameter, time_budget=time_budget)
        elif near is not None:
            result = rmeptk.solve_near(
                problem,
                _point(near),
                count or _FEW,
                method=method,
                seed=seed,
                time_budget=time_budget,
            )
        else:
            with connected(scheduler, workers) as executor:
                result = rmeptk.solve(
                    problem,
                    method,
                    seed,
                    singular=singular,
                    time_budget=time_budget,
                    workers=workers,
                    executor=executor,
                    checkpoint=checkpoint,
                    rank_tol=rank_tol,
                )

    names = source.problem.parameters

    def show() -> None:
        terminal.say_problem(source)
        if isinstance(result, Modes):
            show_modes(result, names, show_all)
        else:
            show_spectrum(result, names, show_all)

    output.deliver(
        result,
        show,
        lambda figure: draw_eigenvalues(figure, result.eigenvalues, source.name, names),
        names,
    )


def _point(text: str) -> list[complex]:
    try:
        return [complex(exact_number(part.strip("[]() "))) for part in text.split(",")]
    except (InputError, OverflowError) as error:
        raise InputError(f"--near takes numbers between commas: {error}") from None


def show_spectrum(spectrum: Spectrum, names: Sequence[str], show_all: bool) -> None:
    """Print the eigenvalues and the summary, but for the warnings, which went to standard error."""
    accuracy = {
        "backward": spectrum.backward_errors.tolist(),
        "condition": spectrum.condition_numbers.tolist(),
    }
    numbers = tables.numbered(len(spectrum))
    tables.say_points(spectrum.eigenvalues, numbers, accuracy, show_all=show_all, names=names)
    summary = spectrum.summary_lines()
    terminal.say_summary(line for line in summary if not line.startswith("warning: "))
